//! Makes each choice one that Stone accepts without a warning: no member is nullable, the narrower
//! members come first, and those that could never be read are left out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::openness::{Listing, lists_all_values};
use crate::import::model::{Body, DefId, Member, Model, Origin, Struct, Style, Ty};
use crate::import::notes::{Annotation, Literal};
use crate::import::words;
use crate::ir::{FloatWidth, Size};
use crate::support::graph;
use crate::support::limits::{CHAIN, CHOICE_MEMBERS};

/// Of two members with the same identity, a reader never takes the second.
#[derive(PartialEq, Eq, Hash)]
enum Identity<'m> {
    Values(Listing),
    /// A type without its aliases, and the constraints that those add.
    Type(&'m Ty, Vec<&'m Annotation>),
    /// An integer's range.
    Range((i128, i128)),
    /// A struct's fields, sorted by key, and whether it is closed.
    Fields(Vec<(Option<&'m str>, Ty, bool, Vec<&'m Annotation>)>, bool),
}

/// The choices to simplify. Inner ones come first, so that they are ready when they are flattened.
fn inner_first(model: &Model<'_>) -> Vec<DefId> {
    let is_choice = |id: DefId| {
        model.defs[id].is_live
            && model.defs[id].body.style() == Some(Style::Choice)
            && !model.is_restored(id)
    };
    let mut order = graph::walk(model.defs.len(), |id, found| {
        let members = model.defs[id]
            .body
            .members()
            .iter()
            .filter(|_| is_choice(id));
        found.extend(members.filter_map(|it| inner_choice(model, &it.ty)));
    })
    .order;
    order.retain(|id| is_choice(*id));
    order
}

/// Makes an untagged union of each choice that has too many members, and of all that are left once
/// `steps` members and fields have been flattened. Such a union accepts the same values, and the
/// compiler does not flatten it.
pub(super) fn limit(model: &mut Model<'_>, mut steps: usize) {
    // For each choice or struct: how many members it stands for, and the work of comparing them.
    let mut sizes: FxHashMap<DefId, (usize, usize)> = FxHashMap::default();
    for id in inner_first(model) {
        let (mut count, mut work) = (0, 0);
        for member in model.defs[id].body.members() {
            let size = model.struct_or_union(&member.ty).map_or((1, 1), |inner| {
                *sizes
                    .entry(inner)
                    .or_insert_with(|| (1, 1 + model.all_members(inner).count()))
            });
            (count, work) = (count + size.0, work + size.1);
        }
        // The compiler compares each member with the earlier ones.
        let cost = work + count.saturating_mul(count) / 8;
        if count <= CHOICE_MEMBERS && cost <= steps {
            steps -= cost;
            sizes.insert(id, (count, work));
        } else if let Body::Union(union) = &mut model.defs[id].body {
            (union.style, union.is_closed) = (Style::Untagged, true);
        }
    }
}

/// Simplifies every choice. True if one has changed.
pub(super) fn simplify(model: &mut Model<'_>) -> bool {
    let order = inner_first(model).into_iter();
    order.filter(|id| simplify_one(model, *id)).count() > 0
}

fn simplify_one(model: &mut Model<'_>, id: DefId) -> bool {
    let mut members = model.defs[id].body.members().to_vec();
    members
        .iter_mut()
        .for_each(|member| remove_null(model, id, member));
    let mut seen = FxHashSet::default();
    members.retain(|member| seen.insert(member.ty.clone()));
    put_narrow_first(model, &mut members);

    let flat: Vec<Member<'_>> = flattened(model, &members).into_iter().cloned().collect();
    let mut readable = flat.clone();
    put_narrow_first(model, &mut readable);
    let comments = drop_unreadable(model, &mut readable);
    let is_open = |id: DefId| matches!(&model.defs[id].body, Body::Union(it) if !it.is_closed);
    let mut is_closed = !is_open(id);
    // The compiler flattens inner choices, so they keep their names unless that causes a warning.
    if readable != flat || repeats_an_inner_member(model, &members) {
        is_closed &= !members
            .iter()
            .filter_map(|it| inner_choice(model, &it.ty))
            .any(is_open);
        members = readable;
    }

    let def = &mut model.defs[id];
    comments
        .into_iter()
        .for_each(|it| def.notes.add_comment(it));
    for member in &mut members {
        def.notes.comments.append(&mut member.notes.comments);
    }
    let body = match &mut members[..] {
        [] => Body::union(Style::Strings, true, members),
        [only] if is_closed => Body::Alias(std::mem::take(&mut only.ty)),
        _ => Body::union(Style::Choice, is_closed, members),
    };
    std::mem::replace(&mut def.body, body) != def.body
}

fn inner_choice(model: &Model<'_>, ty: &Ty) -> Option<DefId> {
    let id = model.struct_or_union(ty)?;
    (model.defs[id].body.style() == Some(Style::Choice)).then_some(id)
}

/// The members, with each choice among them replaced by its own. No type comes twice.
pub(super) fn flattened<'m, 'd>(
    model: &'m Model<'d>,
    members: &'m [Member<'d>],
) -> Vec<&'m Member<'d>> {
    let (mut pending, mut flat) = (vec![members.iter()], Vec::new());
    let mut seen = FxHashSet::default();
    while let Some(members) = pending.last_mut() {
        match members.next() {
            None => _ = pending.pop(),
            Some(member) if !seen.insert(&member.ty) => {}
            Some(member) => match inner_choice(model, &member.ty) {
                Some(id) => pending.push(model.defs[id].body.members().iter()),
                None => flat.push(member),
            },
        }
    }
    flat
}

/// True if a member is also one of an earlier inner choice.
fn repeats_an_inner_member(model: &Model<'_>, members: &[Member<'_>]) -> bool {
    let mut seen = FxHashSet::default();
    members
        .iter()
        .any(|member| match inner_choice(model, &member.ty) {
            Some(id) => {
                let inner = flattened(model, model.defs[id].body.members());
                seen.extend(inner.into_iter().map(|it| &it.ty));
                false
            }
            None => seen.contains(&member.ty),
        })
}

/// The constraints that the aliases of `ty` add.
fn constraints<'m>(model: &'m Model<'_>, mut ty: &'m Ty) -> Vec<&'m Annotation> {
    let mut found = Vec::new();
    for _ in 0..2 * CHAIN {
        match ty {
            Ty::Nullable(inner) => ty = inner,
            Ty::Named(id) if let Body::Alias(target) = &model.defs[*id].body => {
                found.extend(
                    model.defs[*id]
                        .notes
                        .annotations
                        .iter()
                        .filter(|it| is_rule(it)),
                );
                ty = target;
            }
            _ => break,
        }
    }
    found
}

/// True if the annotation changes which JSON a reader accepts, or what it writes back.
fn is_rule(annotation: &Annotation) -> bool {
    annotation.is_narrowing()
        || matches!(
            &*annotation.name,
            "json.AsString" | "json.WriteNull" | "json.Clearable"
        )
}

/// Replaces a nullable member by its type without `null`. Each use of the choice has the `?`.
fn remove_null(model: &mut Model<'_>, choice: DefId, member: &mut Member<'_>) {
    let (bare, true) = model.resolve(&member.ty) else {
        return;
    };
    let rules: Vec<Annotation> = constraints(model, &member.ty)
        .into_iter()
        .cloned()
        .collect();
    member.ty = bare.clone();
    if !rules.is_empty() {
        let alias = Body::Alias(std::mem::take(&mut member.ty));
        let id = model.define_inside(choice, &words::pascal(&member.name), alias);
        (model.defs[id].notes.annotations, member.ty) = (rules, Ty::Named(id));
    }
}

fn range_of(ty: &Ty) -> Option<(i128, i128)> {
    let Ty::Integer(width, bounds) = ty else {
        return None;
    };
    Some((
        bounds[0].unwrap_or(width.range().0),
        bounds[1].unwrap_or(width.range().1),
    ))
}

/// Sorts the strings among themselves, and so the numbers and the booleans, and moves `json.Any` to
/// the end. A reader takes the first member that fits, so a wider one would capture their values.
fn put_narrow_first(model: &Model<'_>, members: &mut [Member<'_>]) {
    members.sort_by_key(|it| *model.resolve(&it.ty).0 == Ty::Any);
    type Width = (u8, u128);
    let mut groups: FxHashMap<&str, Vec<(Width, usize)>> = FxHashMap::default();
    for (at, Member { ty, .. }) in members.iter().enumerate() {
        let (bare, rules) = (model.resolve(ty).0, constraints(model, ty));
        let (kind, width) = match (bare, Listing::of(model, ty)) {
            (Ty::Const(Literal::Bool(_)), _) => ("boolean", (0, 0)),
            (Ty::Boolean, _) => ("boolean", (1, 0)),
            (
                _,
                Some(Listing {
                    has_strings,
                    values,
                }),
            ) => {
                let width = (u8::from(!lists_all_values(model, ty)), values.len() as u128);
                (if has_strings { "string" } else { "number" }, width)
            }
            _ if let Some((least, most)) = range_of(bare) => {
                let is_text = rules.iter().any(|it| it.name == "json.AsString");
                let rank = if rules.iter().any(|it| it.is_narrowing()) {
                    2
                } else {
                    3
                };
                (
                    if is_text { "string" } else { "number" },
                    (rank, most.abs_diff(least)),
                )
            }
            (Ty::Float(FloatWidth::Float64, [None, None]), _) if rules.is_empty() => {
                ("number", (5, 0))
            }
            (Ty::Float(..), _) => ("number", (4, 0)),
            (Ty::Text(length, None), _) if *length == Size::default() => ("string", (5, 0)),
            (Ty::Any | Ty::List(..) | Ty::Map(..) | Ty::Named(_), _) => continue,
            _ => ("string", (4, 0)),
        };
        groups.entry(kind).or_default().push((width, at));
    }
    for mut group in groups.into_values() {
        let places: Vec<usize> = group.iter().map(|(_, at)| *at).collect();
        group.sort_unstable();
        let sorted: Vec<Member<'_>> = group.iter().map(|(_, at)| members[*at].clone()).collect();
        places
            .into_iter()
            .zip(sorted)
            .for_each(|(at, member)| members[at] = member);
    }
}

fn identity<'m>(model: &'m Model<'_>, ty: &'m Ty) -> Identity<'m> {
    let (bare, rules) = (model.resolve(ty).0, constraints(model, ty));
    if let Some(id) = model.plain_struct(ty) {
        let describe = |field: &'m Member<'_>| {
            let rules = field.notes.annotations.iter().filter(|it| is_rule(it));
            let may_lack = field.is_optional || model.resolve(&field.ty).1;
            (
                field.wire.as_deref(),
                field.ty.clone().without_null(),
                may_lack,
                rules.collect(),
            )
        };
        let mut fields: Vec<_> = model.all_members(id).map(describe).collect();
        fields.sort_by_key(|field| field.0);
        let is_closed = |id: DefId| {
            matches!(
                model.defs[id].body,
                Body::Struct(Struct {
                    is_closed: true,
                    ..
                })
            )
        };
        return Identity::Fields(fields, model.ancestry(id).any(is_closed));
    }
    match (Listing::of(model, ty), range_of(bare)) {
        (Some(listing), _) if lists_all_values(model, ty) => Identity::Values(listing),
        (_, Some(range)) if rules.is_empty() => Identity::Range(range),
        _ => Identity::Type(bare, rules),
    }
}

/// Drops each member that an earlier one is identical to. Returns a comment for each that the
/// document names.
fn drop_unreadable(model: &Model<'_>, members: &mut Vec<Member<'_>>) -> Vec<String> {
    let (mut seen, mut comments) = (FxHashSet::default(), Vec::new());
    let is_new: Vec<bool> = members
        .iter()
        .map(|it| seen.insert(identity(model, &it.ty)))
        .collect();
    drop(seen);
    let mut is_new = is_new.into_iter();
    for member in members.extract_if(.., |_| is_new.next() == Some(false)) {
        if let Ty::Named(id) = member.ty
            && matches!(model.defs[id].origin, Origin::Declared { .. })
        {
            let name = &model.defs[id].name;
            comments.push(format!(
                "`{name}` is left out, because another member has the same values."
            ));
        }
    }
    comments
}
