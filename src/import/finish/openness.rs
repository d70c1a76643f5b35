//! Opens the enums and choices that responses hold, so that a value which the server gains later
//! does not cost a client the whole response.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::choices::flattened;
use super::directions::{Held, is_foreign};
use crate::import::model::{Body, DefId, Model, Style, Ty};
use crate::import::notes::{Literal, WRITE_ONLY};

/// How many keys, one after the other, are tried for telling a choice's structs apart.
const MAX_KEYS: usize = 3;

/// The values of a constant or an enum.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Listing {
    /// True for strings, and false for integers and booleans.
    pub has_strings: bool,
    /// The values as text, sorted.
    pub values: Vec<String>,
}

impl Listing {
    /// The listing of `ty`, if it is a constant or an enum.
    pub(super) fn of(model: &Model<'_>, ty: &Ty) -> Option<Self> {
        let (has_strings, mut values) = match model.resolve(ty).0 {
            Ty::Const(value) => (
                matches!(value, Literal::Text(_)),
                vec![value.to_plain_text()],
            ),
            Ty::Named(id)
                if let Body::Union(union) = &model.defs[*id].body
                    && union.style.is_enum() =>
            {
                let values = union.tags.iter().filter_map(|it| it.wire.clone());
                (union.style == Style::Strings, values.collect())
            }
            _ => return None,
        };
        values.sort_unstable();
        Some(Self {
            has_strings,
            values,
        })
    }
}

/// The kinds of JSON value in which the members of a choice can differ by their constants.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    String,
    Number,
    Object,
}

/// Opens what is worth opening.
pub(super) fn open(model: &mut Model<'_>, held: &Held) {
    let (mut opened, mut kept_closed) = (Vec::new(), FxHashSet::default());
    for route in model.routes.iter().filter(|route| is_foreign(model, route)) {
        opened.extend(route.types[1..].iter().filter_map(|ty| enum_in(model, ty)));
    }
    for (id, def) in model
        .defs
        .iter()
        .enumerate()
        .filter(|(id, _)| held.by_response(*id))
    {
        if def.body.style() != Some(Style::Choice) || model.is_restored(id) {
            let sent = def
                .body
                .members()
                .iter()
                .filter(|it| !it.notes.has(WRITE_ONLY));
            opened.extend(sent.filter_map(|member| enum_in(model, &member.ty)));
            continue;
        }
        let members = flattened(model, def.body.members());
        let of_kind = |kind| -> Vec<&Ty> {
            let types = members.iter().map(|member| &member.ty);
            types.filter(|ty| kind_of(model, ty) == kind).collect()
        };
        let containers = members
            .iter()
            .filter(|it| model.struct_or_union(&it.ty).is_none());
        opened.extend(containers.filter_map(|member| enum_in(model, &member.ty)));
        // `other` takes only a value that the constants of every member of its kind rule out.
        let mut is_open = false;
        for kind in [Kind::String, Kind::Number] {
            match &of_kind(Some(kind))[..] {
                [] => {}
                [only] => opened.extend(enum_in(model, only)),
                // An open enum would take the values of the others, so the choice is opened.
                several => is_open |= several.iter().all(|ty| lists_all_values(model, ty)),
            }
        }
        let objects = of_kind(Some(Kind::Object));
        let structs: Vec<DefId> = objects
            .iter()
            .filter_map(|ty| model.plain_struct(ty))
            .collect();
        is_open |= structs.len() == objects.len()
            && (structs.len() > 1 || (structs.len() == 1 && members.len() == 1))
            && structs.iter().all(|id| has_constant(model, *id));
        opened.extend(is_open.then_some(id));
        find_telling_enums(model, &structs, MAX_KEYS, &mut kept_closed);
    }
    for id in opened {
        let may_open = !kept_closed.contains(&id) && !model.is_restored(id);
        if let Body::Union(union) = &mut model.defs[id].body {
            union.is_closed &= !may_open || union.tags.is_empty();
        }
    }
}

/// The enum that `ty` is, or is a list or a map of.
fn enum_in<'m>(model: &'m Model<'_>, mut ty: &'m Ty) -> Option<DefId> {
    while let Ty::List(inner, _) | Ty::Map(_, inner) | Ty::Stream(_, inner) = model.resolve(ty).0 {
        ty = inner;
    }
    let id = model.struct_or_union(ty)?;
    model.defs[id].body.style()?.is_enum().then_some(id)
}

fn kind_of(model: &Model<'_>, ty: &Ty) -> Option<Kind> {
    Some(match model.resolve(ty).0 {
        Ty::Integer(..) | Ty::Float(..) | Ty::Const(Literal::Number(_)) => Kind::Number,
        Ty::Boolean | Ty::Const(Literal::Bool(_)) | Ty::List(..) => return None,
        Ty::Named(id) => match model.defs[*id].body.style() {
            Some(Style::Strings) => Kind::String,
            Some(Style::Integers) => Kind::Number,
            _ => Kind::Object,
        },
        Ty::Map(..) | Ty::Any => Kind::Object,
        _ => Kind::String,
    })
}

/// True for a constant or a closed enum.
pub(super) fn lists_all_values(model: &Model<'_>, ty: &Ty) -> bool {
    match model.resolve(ty).0 {
        Ty::Named(id) => {
            matches!(&model.defs[*id].body, Body::Union(it) if it.style.is_enum() && it.is_closed)
        }
        ty => matches!(ty, Ty::Const(_)),
    }
}

fn has_constant(model: &Model<'_>, id: DefId) -> bool {
    let mut listings = model
        .all_members(id)
        .filter_map(|field| Listing::of(model, &field.ty));
    listings.any(|listing| listing.values.len() == 1)
}

/// Adds the enums whose values tell the `structs` of a choice apart. If those were open, a value
/// would be read as the wrong member. One with a single value rules members out even when open.
fn find_telling_enums(
    model: &Model<'_>,
    structs: &[DefId],
    keys_left: usize,
    found: &mut FxHashSet<DefId>,
) {
    if structs.len() < 2 || keys_left == 0 {
        return;
    }
    // For each key, the structs that have each listing there, with the field's type.
    type Holders<'t> = Vec<(DefId, &'t Ty)>;
    let mut keys: IndexMap<&str, IndexMap<Listing, Holders<'_>>> = IndexMap::new();
    for &id in structs {
        for field in model.all_members(id) {
            if let (Some(key), Some(listing)) = (&field.wire, Listing::of(model, &field.ty)) {
                keys.entry(key)
                    .or_default()
                    .entry(listing)
                    .or_default()
                    .push((id, &field.ty));
            }
        }
    }
    let telling = keys.into_values().filter(|groups| {
        let (mut values, mut seen) = (
            groups.keys().flat_map(|it| &it.values),
            FxHashSet::default(),
        );
        groups.len() > 1 && values.all(|value| seen.insert(value))
    });
    let constants =
        |groups: &IndexMap<Listing, _>| groups.keys().filter(|it| it.values.len() == 1).count();
    let best = telling
        .rev()
        .max_by_key(|groups| (groups.len(), constants(groups)));
    for (listing, group) in best.into_iter().flatten() {
        let (alike, types): (Vec<DefId>, Vec<&Ty>) = group.into_iter().unzip();
        let enums = types.into_iter().filter_map(|ty| model.struct_or_union(ty));
        found.extend(enums.filter(|_| listing.values.len() > 1));
        find_telling_enums(model, &alike, keys_left - 1, found);
    }
}
