//! Picks the value that `Mock-Example` or `Mock-Error` asks for: an example's label, a tag, or a
//! path of tags.

use serde_json::Value as Json;

use super::HttpError;
use crate::ir::{ExampleBody, Type, TypeId};
use crate::support::limits::NESTING;
use crate::support::text::{clip, one_of};
use crate::wire::{Shape, Wire};

/// The label that every type accepts, whether or not it has such an example.
const DEFAULT: &str = "default";

/// The type's first valid example, or else a sample.
pub(super) fn default_value(wire: &Wire<'_>, ty: &Type) -> Result<Json, HttpError> {
    wire.sample(ty).ok_or_else(|| no_value(wire, ty))
}

fn no_value(wire: &Wire<'_>, ty: &Type) -> HttpError {
    HttpError::not_implemented(format!(
        "no valid value of `{}` was found; give it an example",
        wire.api.describe(ty)
    ))
}

/// The value of `ty` that `wanted` selects. In a path such as `path/not_found`, each part but the
/// last is a tag, and the next part selects that tag's value.
pub(super) fn pick(wire: &Wire<'_>, ty: &Type, wanted: &str) -> Result<Json, HttpError> {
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
        return default_value(wire, ty);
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

/// A value with this tag, or `None` if the type has no such tag. `rest` selects the tag's value.
fn with_tag(
    wire: &Wire<'_>,
    id: TypeId,
    tag: &str,
    rest: Option<&str>,
) -> Option<Result<Json, HttpError>> {
    let api = wire.api;
    Some(match wire.shape(id) {
        Shape::Record(_) => return None,
        Shape::Family(family) => {
            let child = Type::Named(family.variant(tag)?.entry.child);
            pick(wire, &child, rest.unwrap_or(DEFAULT)).map(|child| family.with_value(tag, child))
        }
        Shape::Union(union) => {
            let member = union.member(tag)?;
            let ty = &api[member.field].ty;
            let has_tag = |body: &ExampleBody| match body {
                ExampleBody::Tag(field, _) => *field == member.field,
                _ => false,
            };
            match (
                rest,
                wire.valid_examples(id)
                    .find(|(example, _)| has_tag(&api[*example].body)),
            ) {
                (Some(rest), _) => {
                    pick(wire, ty, rest).map(|value| union.with_value(member, value))
                }
                (None, Some((_, example))) => Ok(example),
                (None, None) => wire
                    .field_sample(member.field)
                    .map(|value| union.with_value(member, value))
                    .ok_or_else(|| no_value(wire, ty)),
            }
        }
    })
}

/// Every label and tag that selects a value of the type.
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
