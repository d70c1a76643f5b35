//! Picks the value that `Mock-Example` or `Mock-Error` asks for: an example's label, a tag, or a
//! path of tags.

use percent_encoding::percent_decode_str;
use serde_json::Value as Json;

use crate::ir::{ExampleBody, FieldId, Type, TypeId};
use crate::support::limits::{MOCK_STREAM_ITEMS, NESTING};
use crate::support::text::{clip, one_of};
use crate::wire::{Shape, Wire};

/// The label that every type accepts, whether or not it has such an example.
pub(crate) const DEFAULT: &str = "default";

/// Why there is no value, with a message for the caller.
pub(crate) enum NoPick {
    /// The type has no such label or tag.
    Unknown(String),
    /// No valid value could be made.
    NoValue(String),
}

/// The type's first valid example, or else a sample.
pub(crate) fn default_value(wire: &Wire<'_>, ty: &Type) -> Result<Json, NoPick> {
    let streamed = wire
        .api
        .stream_behind(ty)
        .and_then(|list| every_kind(wire, &list.item));
    streamed
        .or_else(|| wire.sample(ty))
        .ok_or_else(|| no_value(wire, ty))
}

/// The items of a stream that shows all that it can have: each valid example, or else each tag.
fn every_kind(wire: &Wire<'_>, item: &Type) -> Option<Json> {
    let id = wire.api.type_behind(item)?;
    let mut items: Vec<Json> = wire
        .valid_examples(id)
        .take(MOCK_STREAM_ITEMS)
        .map(|it| it.1)
        .collect();
    if items.is_empty() {
        let tags = choices(wire, id)
            .into_iter()
            .skip(1)
            .take(MOCK_STREAM_ITEMS);
        items.extend(tags.filter_map(|tag| Some(with_tag(wire, id, tag, None)?.ok()?.value)));
    }
    (!items.is_empty()).then(|| items.into())
}

fn no_value(wire: &Wire<'_>, ty: &Type) -> NoPick {
    NoPick::NoValue(format!(
        "no valid value of `{}` was found; give it an example",
        wire.api.describe(ty)
    ))
}

/// A value that a header selects.
pub(crate) struct Picked {
    pub value: Json,
    /// The union's member that the value was made for, which an untagged value does not show.
    pub tag: Option<FieldId>,
}

/// The value of `ty` that `wanted` selects. In a path such as `path/not_found`, each part but the
/// last is a tag, and the next part selects that tag's value.
pub(crate) fn pick(wire: &Wire<'_>, ty: &Type, wanted: &str) -> Result<Picked, NoPick> {
    if wanted.matches('/').count() > NESTING {
        let message = format!("`{}` has more than {NESTING} tags", clip(wanted));
        return Err(NoPick::Unknown(message));
    }
    if let Some(list) = wire.api.stream_behind(ty) {
        let items = wanted
            .split(',')
            .take(MOCK_STREAM_ITEMS)
            .map(|it| Ok(pick(wire, &list.item, it.trim())?.value));
        return Ok(Picked {
            value: items.collect::<Result<_, NoPick>>()?,
            tag: None,
        });
    }
    let named = wire.api.type_behind(ty);
    if let Some(id) = named {
        let mut examples = wire.valid_examples(id);
        if let Some((id, value)) = examples.find(|(example, _)| wire.api[*example].label == wanted)
        {
            let tag = tag_of(&wire.api[id].body);
            return Ok(Picked { value, tag });
        }
        // A tag may contain `/`, so the longest start that is a tag wins. Percent-encoding settles
        // any doubt, and lets a browser name a tag that is not ASCII.
        let ends = wanted.rmatch_indices('/').map(|(at, _)| at);
        for end in [wanted.len()].into_iter().chain(ends) {
            let (start, rest) = (&wanted[..end], wanted.get(end + 1..));
            let rest = rest.filter(|rest| !rest.is_empty());
            let decoded = || match start.contains('/') {
                true => None,
                false => with_tag(
                    wire,
                    id,
                    &percent_decode_str(start).decode_utf8().ok()?,
                    rest,
                ),
            };
            if let Some(found) = with_tag(wire, id, start, rest).or_else(decoded) {
                return found;
            }
        }
    }
    if wanted == DEFAULT {
        let value = default_value(wire, ty)?;
        let example = named.and_then(|id| wire.first_example(id));
        let example = example.filter(|example| example.value == value);
        let tag = example.and_then(|example| tag_of(&wire.api[example.id].body));
        return Ok(Picked { value, tag });
    }
    let known = named.map_or_else(|| vec![DEFAULT], |id| choices(wire, id));
    Err(NoPick::Unknown(format!(
        "`{}` has no valid example or tag `{}`; use {}",
        wire.api.describe(ty),
        clip(wanted),
        one_of(known)
    )))
}

/// A value with this tag, or `None` if the type has no such tag. `rest` selects the tag's value.
fn with_tag(
    wire: &Wire<'_>,
    id: TypeId,
    tag: &str,
    rest: Option<&str>,
) -> Option<Result<Picked, NoPick>> {
    let api = wire.api;
    let (value, tag) = match wire.shape(id) {
        Shape::Record(_) => return None,
        Shape::Family(family) => {
            let child = Type::Named(family.variant(tag)?.entry.child);
            let child = pick(wire, &child, rest.unwrap_or(DEFAULT));
            (child.map(|child| family.with_value(tag, child.value)), None)
        }
        Shape::Union(union) => {
            let member = union.member(tag)?;
            let (ty, tag) = (&api[member.field].ty, Some(member.field));
            let mut examples = wire.valid_examples(id);
            let value = match (rest, examples.find(|(it, _)| tag_of(&api[*it].body) == tag)) {
                (Some(rest), _) => {
                    pick(wire, ty, rest).map(|it| union.with_value(member, it.value))
                }
                (None, Some((_, example))) => Ok(example),
                (None, None) => wire
                    .field_sample(member.field)
                    .map(|value| union.with_value(member, value))
                    .ok_or_else(|| no_value(wire, ty)),
            };
            (value, tag)
        }
    };
    Some(value.map(|value| Picked { value, tag }))
}

fn tag_of(example: &ExampleBody) -> Option<FieldId> {
    match example {
        ExampleBody::Tag(field, _) => Some(*field),
        _ => None,
    }
}

/// Every label and tag that selects a value of the type.
pub(crate) fn choices<'w>(wire: &'w Wire<'_>, id: TypeId) -> Vec<&'w str> {
    let mut known = indexmap::IndexSet::from([DEFAULT]);
    known.extend(
        wire.valid_examples(id)
            .map(|(example, _)| wire.api[example].label.as_str()),
    );
    match wire.shape(id) {
        Shape::Record(_) => {}
        Shape::Family(family) => known.extend(family.variants.iter().map(|variant| &*variant.tag)),
        Shape::Union(union) => known.extend(union.members.iter().map(|member| &*member.tag)),
    }
    known.into_iter().collect()
}
