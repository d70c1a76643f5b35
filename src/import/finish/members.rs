//! Names fields and tags, and preserves their wire names with as few annotations as possible.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::NameTable;
use crate::import::model::{Body, DefId, Member, Model, Struct, Style, Subtypes, Union};
use crate::import::notes::{Literal, Notes};
use crate::ir::CATCH_ALL;
use crate::ir::builtin::NameCase;
use crate::parser::is_identifier;
use crate::support::graph;
use crate::wire::http::ParameterPlace;
use crate::wire::in_case;

/// The argument of `json.Case`, or `None` for no such annotation.
type Case = Option<&'static str>;

const CASES: [Case; 5] = [
    None,
    Some("snake"),
    Some("camel"),
    Some("pascal"),
    Some("kebab"),
];

/// True if `case` turns the member's name into its wire name, or it has no wire name.
fn fits(member: &Member<'_>, case: Case) -> bool {
    member
        .wire
        .as_ref()
        .is_none_or(|wire| in_case(case.and_then(NameCase::named), &member.name) == **wire)
}

fn is_literal(name: &str) -> bool {
    matches!(name, "true" | "false" | "null")
}

/// Finds the `json.Case` that turns the names of subtypes into their tags, since subtypes cannot
/// have `json.Name`. If no case does, renames them to their tags and returns `Some(None)`, or
/// `None` if those are not valid names.
pub(crate) fn case_of(entries: &mut [Member<'_>]) -> Option<Case> {
    let are_legal = |entries: &[Member<'_>]| {
        entries
            .iter()
            .all(|it| is_identifier(&it.name) && !is_literal(&it.name))
    };
    let case = CASES[1..]
        .iter()
        .find(|case| entries.iter().all(|entry| fits(entry, **case)));
    if let Some(case) = case.filter(|_| are_legal(entries)) {
        return Some(*case);
    }
    entries
        .iter_mut()
        .for_each(|entry| entry.name = entry.wire.clone().unwrap_or_default());
    are_legal(entries).then_some(None)
}

/// Makes member names unique, and adds `json.Case` and `json.Name` where needed.
pub(super) fn name(model: &mut Model<'_>) {
    let mut order = graph::walk(model.defs.len(), |id, found| {
        found.extend(model.defs[id].body.parent())
    })
    .order;
    let has_names =
        |body: &Body<'_>| !matches!(body, Body::Alias(_)) && body.style() != Some(Style::Choice);
    order.retain(|id| model.defs[*id].is_live && has_names(&model.defs[*id].body));
    order.iter().for_each(|id| make_distinct(model, *id));
    let misses = |id: &DefId| (*id, CASES.map(|case| misses(&model.defs[*id].body, case)));
    let misses: FxHashMap<DefId, [usize; 5]> = order.iter().map(misses).collect();

    let mut costs = vec![[0_usize; 5]; model.namespaces.len()];
    // A namespace's case also renames the fields that are added later. So enums do not decide it,
    // nor do the names of a path's parameters, which are never sent.
    let is_enum = |id: DefId| model.defs[id].body.style().is_some_and(Style::is_enum);
    for (id, misses) in misses.iter().filter(|(id, _)| !is_enum(**id)) {
        let members = model.defs[*id].body.members().iter();
        let in_path = members.filter(|it| it.place == Some(ParameterPlace::Path));
        let unsent = |at: usize| in_path.clone().filter(|it| !fits(it, CASES[at])).count();
        let misses: [usize; 5] = std::array::from_fn(|at| misses[at] - unsent(at));
        // A type can override its namespace's case with another case, but not with none.
        let overridden = misses[1..].iter().min().map_or(0, |least| least + 1);
        costs[model.defs[*id].namespace]
            .iter_mut()
            .zip(misses)
            .for_each(|(cost, it)| *cost += overridden.min(it));
    }
    let namespace_cases: Vec<usize> = costs.iter().map(|costs| cheapest(costs, 0, 0)).collect();
    for (namespace, case) in model.namespaces.values_mut().zip(&namespace_cases) {
        annotate(&mut namespace.notes, CASES[*case]);
    }
    let mut own_cases: FxHashMap<DefId, usize> = FxHashMap::default();
    for id in order {
        let def = &mut model.defs[id];
        let inherited = def
            .body
            .parent()
            .and_then(|parent| own_cases.get(&parent).copied());
        let given = inherited.unwrap_or(namespace_cases[def.namespace]);
        let chosen = cheapest(&misses[&id], given, 1);
        annotate(&mut def.notes, CASES[chosen].filter(|_| chosen != given));
        own_cases.extend((chosen != given || inherited.is_some()).then_some((id, chosen)));
        match def.body.style() {
            Some(Style::Strings) => give_strings(def.body.members_mut(), CASES[chosen]),
            Some(Style::Integers) => give_integers(def.body.members_mut()),
            _ => keep_wire_names(def.body.members_mut(), CASES[chosen]),
        }
    }
}

/// The index in [`CASES`] to use: `given`, unless another case saves more than `margin`
/// annotations.
fn cheapest(costs: &[usize; 5], given: usize, margin: usize) -> usize {
    let best = (1..CASES.len())
        .min_by_key(|case| costs[*case])
        .unwrap_or(given);
    if costs[best] + margin < costs[given] {
        best
    } else {
        given
    }
}

fn annotate(notes: &mut Notes, case: Case) {
    case.into_iter()
        .for_each(|case| notes.annotate("json.Case", [case.into()]));
}

/// How many members would need `json.Name` or a value under `case`. The cost is prohibitive if a
/// subtype would.
fn misses(body: &Body<'_>, case: Case) -> usize {
    const PROHIBITIVE: usize = u32::MAX as usize;
    let count =
        |members: &[Member<'_>]| members.iter().filter(|member| !fits(member, case)).count();
    let misses_subtype = body
        .subtypes()
        .is_some_and(|subtypes| count(&subtypes.entries) > 0);
    count(body.members()) + if misses_subtype { PROHIBITIVE } else { 0 }
}

fn make_distinct(model: &mut Model<'_>, id: DefId) {
    let mut table = NameTable::default();
    let entries = model.defs[id]
        .body
        .subtypes()
        .into_iter()
        .flat_map(|Subtypes { entries, .. }| entries);
    table.reserve(entries.map(|entry| entry.name.as_str()));
    let inherited = model.defs[id]
        .body
        .parent()
        .into_iter()
        .flat_map(|parent| model.all_members(parent));
    table.reserve(inherited.map(|member| member.name.as_str()));
    let is_restored = model.namespaces[model.defs[id].namespace].is_restored;
    let (members, reserves_other) = match &mut model.defs[id].body {
        Body::Struct(Struct { fields, .. }) => (fields, false),
        Body::Union(Union { tags, style, .. }) => {
            tags.iter_mut()
                .filter(|_| *style == Style::Untagged)
                .for_each(|tag| tag.wire = None);
            (tags, !style.is_enum())
        }
        Body::Alias(_) => return,
    };
    // A member whose name equals its wire name gets that name first.
    let mut order: Vec<&mut Member<'_>> = members.iter_mut().collect();
    order.sort_by_key(|member| {
        (
            member.wire.is_none(),
            member.wire.as_ref() != Some(&member.name),
        )
    });
    let mut seen = FxHashSet::default();
    for member in order {
        let name = member.name.as_str();
        if is_literal(name)
            || (reserves_other && name == CATCH_ALL)
            || (name == "example" && !is_restored)
        {
            member.name.push_str("_value");
        }
        // Restored names come from a valid spec, so they may differ only in case.
        if is_restored && seen.insert(member.name.clone()) {
            continue;
        }
        let place = member.place.map(|place| match place {
            ParameterPlace::Path => "path",
            ParameterPlace::Query => "query",
            ParameterPlace::Header => "header",
            ParameterPlace::Cookie => "cookie",
            ParameterPlace::Form => "form",
        });
        if !table.take(&member.name) {
            let placed = place
                .map(|place| format!("{place}_{}", member.name))
                .filter(|name| table.take(name));
            member.name = placed.unwrap_or_else(|| table.numbered(&member.name, "_"));
        }
    }
}

/// Gives a value to each member of an enum that is not sent as its name.
fn give_strings(members: &mut [Member<'_>], case: Case) {
    for member in members.iter_mut().filter(|member| !fits(member, case)) {
        member.default = member.wire.as_deref().map(Literal::from);
    }
}

fn give_integers(members: &mut [Member<'_>]) {
    for member in members {
        let value = member.wire.as_ref().and_then(|digits| digits.parse().ok());
        member.default = value.map(Literal::Number);
    }
}

fn keep_wire_names(members: &mut [Member<'_>], case: Case) {
    for member in members.iter_mut().filter(|member| !fits(member, case)) {
        member
            .notes
            .annotate("json.Name", member.wire.as_deref().map(Into::into));
    }
    if !members
        .iter()
        .any(|member| member.wire.is_none() && !member.is_extra)
    {
        return;
    }
    // A path or header field still has a JSON key, which must differ from every other field's.
    let mut keys: FxHashSet<String> = members
        .iter()
        .filter_map(|member| member.wire.clone())
        .collect();
    for member in members
        .iter_mut()
        .filter(|member| member.wire.is_none() && !member.is_extra)
    {
        let mut key = in_case(case.and_then(NameCase::named), &member.name).into_owned();
        if !keys.insert(key.clone()) {
            while !keys.insert(key.clone()) {
                key.push('_');
            }
            member.notes.annotate("json.Name", [key.as_str().into()]);
        }
    }
}
