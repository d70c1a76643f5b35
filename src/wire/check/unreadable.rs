//! Warns of a member of a choice that is never read, because an earlier one takes all its values.

use rustc_hash::FxHashMap;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Constant, Field, Type};
use crate::support::limits::CHOICE_COMPARISONS;
use crate::wire::{JsonKind, Narrowing, Record, Shape, Strictness, Wire};

pub(super) fn check(wire: &Wire<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let api = wire.api;
    // Each distinct layout has a number, so that a large struct is described only once.
    let (mut numbers, mut number_of) = (FxHashMap::default(), FxHashMap::default());
    let mut comparisons_left = CHOICE_COMPARISONS;
    for (id, _) in api
        .types
        .iter()
        .filter(|(_, def)| def.is_choice() && def.expansion.is_none())
    {
        let Shape::Union(union) = wire.shape(id) else {
            continue;
        };
        let Some(choice) = wire.choice(union) else {
            continue;
        };
        let fields = union.members.iter().map(|member| &api[member.field]);
        let members: Vec<_> = fields.zip(&choice.members).collect();
        let mut layouts = FxHashMap::default();
        for (at, &(member, narrowing)) in members.iter().enumerate() {
            let compared = at.min(comparisons_left);
            comparisons_left -= compared;
            let mut earlier = members[..compared].iter().map(|(field, _)| *field);
            let winner = match api.type_behind(&member.ty).map(|id| (id, wire.shape(id))) {
                Some((id, Shape::Record(record))) => {
                    let number = *number_of.entry(id).or_insert_with(|| {
                        let next = numbers.len();
                        *numbers.entry(layout(wire, record)).or_insert(next)
                    });
                    let first = *layouts.entry(number).or_insert(at);
                    (first != at).then(|| members[first].0)
                }
                _ => None,
            };
            let winner =
                winner.or_else(|| earlier.find(|it| takes_all(wire, it, member, narrowing)));
            diagnostics.extend(winner.map(|winner| {
                let [name, other] = [member, winner].map(|it| api.describe(&it.ty));
                let message = format!("`{name}` is never read, because `{other}` comes first and takes all its values");
                Diagnostic::new(Code::UnreadableMember, member.span, message)
                    .related(winner.span, "this one wins")
                    .help("put the narrower member first, or tell two structs apart with a `json.Const` field")
            }));
        }
    }
}

/// What two structs have in common if no value tells them apart.
fn layout(wire: &Wire<'_>, record: &Record<'_>) -> (Vec<String>, bool) {
    let describe = |key: &str, field: &Field| {
        let rules: Vec<_> = crate::wire::Constraints::of_annotations(&field.notes)
            .rules()
            .collect();
        format!("{key:?} {} {rules:?}", wire.api.type_key(&field.ty))
    };
    let properties = record.properties.iter();
    let properties = properties.map(|it| {
        format!(
            "{} {:?}",
            describe(&it.key, &wire.api[it.field]),
            it.presence
        )
    });
    let extras = record
        .extras
        .iter()
        .map(|it| describe("", &wire.api[it.field]));
    let mut parts: Vec<String> = properties.chain(extras).collect();
    parts.sort_unstable();
    (parts, record.closed)
}

/// True if `earlier` fits every value of `member`, and knows all its keys.
fn takes_all(wire: &Wire<'_>, earlier: &Field, member: &Field, narrowing: &Narrowing) -> bool {
    let (api, kinds) = (wire.api, &narrowing.kinds[..]);
    let wide = api.resolve(&earlier.ty).0;
    if matches!(wide, Type::Const(_)) || kinds.is_empty() {
        return false;
    }
    // Only short lists are tried, because each value takes a whole validation.
    if (1..=8).contains(&narrowing.values.len()) && !matches!(wide, Type::Unresolved) {
        let fits = |value: &Constant| {
            wire.validate(
                &earlier.ty,
                earlier.span,
                &value.to_json(),
                Strictness::Strict,
            )
            .is_empty()
        };
        return narrowing.values.iter().all(fits);
    }
    let has_rules = || {
        wire.constraints(&earlier.ty, earlier.span, None)
            .rules()
            .any(|it| it.is_annotation())
    };
    match (wide, api.resolve(&member.ty).0) {
        (Type::Any, _) => true,
        (Type::String(text), _) => !text.is_constrained() && kinds == [JsonKind::String],
        (Type::Integer(wide), Type::Integer(narrow)) => {
            let ((least, most), (low, high)) = (wide.range(), narrow.range());
            wide.as_string == narrow.as_string && least <= low && high <= most && !has_rules()
        }
        (Type::Float(float), _) => {
            float.range() == (-f64::MAX, f64::MAX) && kinds == [JsonKind::Number] && !has_rules()
        }
        _ => false,
    }
}
