//! The value that a request's header asks for: a tag, a path of tags, or an example's label.

use serde_json::Value as Json;

use super::Refusal;
use crate::ir::{ExampleBody, Type, TypeId};
use crate::support::limits::NESTING;
use crate::support::text::{clip, one_of};
use crate::wire::{Shape, Wire};

/// Every type answers to this label, with or without such an example.
const DEFAULT: &str = "default";

/// The first valid example, or else a sample.
pub fn usual(wire: &Wire<'_>, ty: &Type) -> Result<Json, Refusal> {
    wire.sample(ty).ok_or_else(|| no_value(wire, ty))
}

fn no_value(wire: &Wire<'_>, ty: &Type) -> Refusal {
    Refusal::unanswerable(format!(
        "no valid value of `{}` was found; give it an example",
        wire.api.describe(ty)
    ))
}

/// `wanted` is as `path/not_found`: each part but the last is a tag, and the next part is about what it holds.
pub fn pick(wire: &Wire<'_>, ty: &Type, wanted: &str) -> Result<Json, Refusal> {
    if wanted.matches('/').count() > NESTING {
        return Err(format!("`{}` has more than {NESTING} tags", clip(wanted)).into());
    }
    let (first, rest) = wanted
        .split_once('/')
        .map_or((wanted, None), |(first, rest)| (first, Some(rest)));
    let named = wire.api.type_behind(ty);
    if let Some(id) = named {
        let labelled = wire
            .valid_examples(id)
            .find(|(example, _)| wire.api[*example].label == wanted);
        if let Some((_, example)) = labelled {
            return Ok(example);
        }
        if let Some(found) = with_tag(wire, id, first, rest.filter(|rest| !rest.is_empty())) {
            return found;
        }
    }
    if wanted == DEFAULT {
        return usual(wire, ty);
    }
    let known = named.map_or_else(|| vec![DEFAULT], |id| choices(wire, id));
    Err(format!(
        "`{}` has no valid example or tag `{}`; use {}",
        wire.api.describe(ty),
        clip(wanted),
        one_of(known)
    )
    .into())
}

/// `None` if the type has no such tag.
fn with_tag(
    wire: &Wire<'_>,
    id: TypeId,
    tag: &str,
    rest: Option<&str>,
) -> Option<Result<Json, Refusal>> {
    let api = wire.api;
    Some(match wire.shape(id) {
        Shape::Record(_) => return None,
        Shape::Family(family) => {
            let child = Type::Named(family.variant(tag)?.entry.child);
            pick(wire, &child, rest.unwrap_or(DEFAULT)).map(|child| family.holding(tag, child))
        }
        Shape::Union(union) => {
            let member = union.member(tag)?;
            let ty = &api[member.field].ty;
            let shows_it = |body: &ExampleBody| matches!(body, ExampleBody::Tag(field, _) if *field == member.field);
            match (
                rest,
                wire.valid_examples(id)
                    .find(|(example, _)| shows_it(&api[*example].body)),
            ) {
                (Some(rest), _) => pick(wire, ty, rest).map(|held| union.holding(member, held)),
                (None, Some((_, example))) => Ok(example),
                (None, None) => wire
                    .field_sample(member.field)
                    .map(|held| union.holding(member, held))
                    .ok_or_else(|| no_value(wire, ty)),
            }
        }
    })
}

fn choices<'w>(wire: &'w Wire<'_>, id: TypeId) -> Vec<&'w str> {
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
