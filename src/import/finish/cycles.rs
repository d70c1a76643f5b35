//! Breaks the cycles that Stone forbids. A schema may contain itself in any way, but an alias
//! cannot, and an untagged union or a choice cannot do so directly.

use crate::diagnostics::Code;
use crate::import::model::{Body, DefId, Member, Model, Style, Ty, Union};
use crate::support::graph;
use crate::support::limits::{CHAIN, UNTAGGED_CHAIN};

/// Rewrites aliases and untagged unions that form a cycle or too long a chain.
pub(super) fn cut(model: &mut Model<'_>) {
    cut_aliases(model);
    cut_untagged(model);
}

/// Replaces such an alias with an untagged union of one member, which is the same on the wire and
/// may be recursive.
fn cut_aliases(model: &mut Model<'_>) {
    let targets = |model: &Model<'_>, id: DefId| match &model.defs[id].body {
        alias @ Body::Alias(_) => alias.ids(),
        _ => Vec::new(),
    };
    let walk = graph::walk(model.defs.len(), |id, found| {
        found.extend(targets(model, id))
    });
    walk.cycles.iter().for_each(|cycle| wrap(model, cycle.to));
    let mut depths = vec![0; model.defs.len()];
    for id in walk.order {
        let Body::Alias(target) = &model.defs[id].body else {
            continue;
        };
        depths[id] = 1 + depth(target, &depths);
        if depths[id] > CHAIN {
            depths[id] = 0;
            wrap(model, id);
        }
    }
}

fn depth(ty: &Ty, depths: &[usize]) -> usize {
    match ty {
        Ty::Named(id) => depths[*id],
        Ty::Nullable(inner) => depth(inner, depths),
        Ty::List(item, _) | Ty::Stream(_, item) => 1 + depth(item, depths),
        Ty::Map(key, value) => 1 + depth(key, depths).max(depth(value, depths)),
        _ => 0,
    }
}

fn wrap(model: &mut Model<'_>, id: DefId) {
    let def = &mut model.defs[id];
    let Body::Alias(ty) = &mut def.body else {
        return;
    };
    let name = match ty.clone().without_null() {
        Ty::List(..) => "list",
        Ty::Map(..) => "map",
        _ => "value",
    };
    let mut member = Member {
        name: name.to_owned(),
        ty: std::mem::take(ty),
        ..Member::default()
    };
    member.notes.annotations = def.notes.take_constraints();
    def.body = Body::untagged(vec![member]);
}

/// Changes a member to `json.Any` where choices or untagged unions form a cycle or a long chain.
fn cut_untagged(model: &mut Model<'_>) {
    let member_types = |model: &Model<'_>, id: DefId| -> Vec<Option<DefId>> {
        match &model.defs[id].body {
            Body::Union(Union {
                style: Style::Untagged | Style::Choice,
                tags,
                ..
            }) => tags
                .iter()
                .map(|tag| model.struct_or_union(&tag.ty))
                .collect(),
            _ => Vec::new(),
        }
    };
    let walk = graph::walk(model.defs.len(), |id, found| {
        found.extend(member_types(model, id).into_iter().flatten())
    });
    // Members are visited first, so one that has no depth yet is part of a cycle.
    let mut depths: Vec<Option<usize>> = vec![None; model.defs.len()];
    for id in walk.order {
        let mut deepest = 0;
        for (at, inner) in member_types(model, id).into_iter().enumerate() {
            let reason = match inner.map(|inner| depths[inner]) {
                None => continue,
                Some(Some(depth)) if depth < UNTAGGED_CHAIN => {
                    deepest = deepest.max(depth + 1);
                    continue;
                }
                Some(Some(_)) => format!("more than {UNTAGGED_CHAIN} choices are nested"),
                Some(None) => "the choice contains itself".to_owned(),
            };
            let def = &mut model.defs[id];
            let tag = &mut def.body.members_mut()[at];
            tag.ty = Ty::Any;
            tag.notes.warn(
                Code::WidenedType,
                def.span,
                format!("this member was imported as `json.Any`, because {reason}"),
            );
        }
        depths[id] = Some(deepest);
    }
}
