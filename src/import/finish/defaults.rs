//! Turns the document's defaults into Stone's, keeping only those that match their types.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::values::LiteralBuilder;
use crate::backends::markdown::code;
use crate::diagnostics::Code;
use crate::import::document::{ByValue, Node};
use crate::import::model::{Member, Model, Ty};
use crate::import::notes::{Literal, is_writable};
use crate::support::text::clip;

fn as_code(value: Node<'_>) -> String {
    code(&clip(&value.to_text()))
}

/// Adds defaults to fields. `steps` limits the work.
pub(super) fn add(model: &mut Model<'_>, steps: usize) {
    let (mut values, mut outcomes) = (LiteralBuilder::new(model, steps), Vec::new());
    for (id, def) in model.defs.iter().enumerate().filter(|(_, def)| def.is_live) {
        // In a patch, an absent field keeps its value, and does not get its default.
        let is_patch = def.notes.has("json.Patch") && !model.is_restored(id);
        for (at, field) in def.body.members().iter().enumerate() {
            let Some(ByValue(given)) = field.given_default else {
                continue;
            };
            let fit = match values.of_member(field, given) {
                // The original spec's default may match only the start of its pattern, which Stone
                // allows.
                Err(_) if given.key() == "x-stone-default" && given.text().is_some() => {
                    Literal::of(given).ok_or(given)
                }
                fit => fit,
            };
            outcomes.push((
                id,
                at,
                given,
                fit.map(|literal| as_default(model, field, literal).filter(|_| !is_patch)),
            ));
        }
    }
    for (id, at, given, outcome) in outcomes {
        let field = &mut model.defs[id].body.members_mut()[at];
        match outcome {
            Ok(Some(literal)) => field.default = Some(literal),
            Ok(None) if matches!(field.ty, Ty::Const(_)) => {}
            Ok(None) => field
                .notes
                .add_paragraph(&format!("Defaults to {}.", as_code(given))),
            Err(_) => {
                let text = format!(
                    "the default {} does not match the field's type, so it was dropped",
                    as_code(given)
                );
                field.notes.warn(Code::IgnoredKeyword, given.span(), text);
            }
        }
    }
}

/// The literal to write as a field's default, or `None` if Stone allows no default there.
fn as_default(model: &Model<'_>, field: &Member<'_>, literal: Literal) -> Option<Literal> {
    match model.resolve(&field.ty) {
        (Ty::Any | Ty::Const(_), _) | (_, true) => None,
        _ if field.notes.has("json.Clearable") => None,
        _ if !field.is_optional || literal == Literal::Null => None,
        _ => as_written(model, &field.ty, literal),
    }
}

/// A default, or a part of one, as Stone writes it. It cannot refer to an example.
fn as_written(model: &Model<'_>, ty: &Ty, literal: Literal) -> Option<Literal> {
    match (model.resolve(ty).0, literal) {
        // A default for `Bytes` is written as the decoded text, not as base64.
        (Ty::Bytes, Literal::Text(encoded)) => String::from_utf8(STANDARD.decode(encoded).ok()?)
            .ok()
            .filter(|text| is_writable(text))
            .map(Literal::Text),
        (Ty::List(item, _), Literal::List(items)) => {
            let items = items.into_iter().map(|it| as_written(model, item, it));
            items.collect::<Option<_>>().map(Literal::List)
        }
        (Ty::Map(_, item), Literal::Map(entries)) => {
            let entry = |(key, value)| Some((key, as_written(model, item, value)?));
            let entries = entries.into_iter().map(entry);
            entries.collect::<Option<_>>().map(Literal::Map)
        }
        (ty, literal) => {
            // In a choice, `Bytes` would take a string that is meant for another member.
            let mut is_plain = true;
            let has_bytes = model.leaves([ty].into_iter()).contains(&&Ty::Bytes);
            literal.for_each_leaf(&mut |leaf| {
                is_plain &= match leaf {
                    Literal::Example(_) => false,
                    Literal::Text(_) => !has_bytes,
                    _ => true,
                }
            });
            is_plain.then_some(literal)
        }
    }
}
