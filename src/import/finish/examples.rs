//! Turns the document's examples into Stone's, keeping only those that match their types.

use rustc_hash::FxHashSet;

use super::labels::{self, Accepted};
use super::values::{Entries, LiteralBuilder};
use crate::backends::markdown::code;
use crate::import::document::{Kind, Node};
use crate::import::model::{Body, DefId, ExampleId, Model, Struct, Style, Ty};
use crate::import::notes::{Literal, Notes};

/// The most examples that a type keeps, unless stonec generated the document. Some documents have
/// hundreds of nearly identical ones.
const MAX_EXAMPLES: usize = 3;

/// Adds examples to types. `steps` limits the work.
pub(super) fn add(model: &mut Model<'_>, steps: usize) {
    let mut values = LiteralBuilder::new(model, steps);
    let (mut accepted, mut counts) = (Vec::new(), vec![0; model.defs.len()]);
    let (mut dropped, mut has_too_many) = (Vec::new(), FxHashSet::default());
    let named: Vec<Ty> = (0..model.defs.len()).map(Ty::Named).collect();
    let of_defs = model.defs.iter().zip(&named).filter(|(def, _)| def.is_live);
    let of_defs = of_defs.flat_map(|(def, ty)| def.samples.iter().map(move |sample| (ty, *sample)));
    let of_routes = model
        .routes
        .iter()
        .flat_map(|route| &route.samples)
        .map(|(ty, sample)| (ty, *sample));
    for (mut ty, mut sample) in of_defs.chain(of_routes) {
        // Only structs and unions have examples, so a list's first item is used for its item type.
        while let (Ty::List(item, _), Some(first)) = (model.resolve(ty).0, sample.value.item(0)) {
            (ty, sample.value) = (item, first);
        }
        let Some(owner) = model
            .struct_or_union(ty)
            .filter(|id| model.defs[*id].is_live && !sample.value.is_list())
        else {
            continue;
        };
        let style = model.defs[owner].body.style();
        // A choice has no examples, so its sample becomes an example of the member that it fits.
        let converted =
            (style == Some(Style::Choice)).then(|| values.sample_of_choice(owner, sample.value));
        let owner = match converted {
            Some(Ok(Literal::Example(id))) => values.examples[id].0,
            Some(Ok(_)) => continue,
            _ => owner,
        };
        if counts[owner] >= MAX_EXAMPLES
            && !model.namespaces[model.defs[owner].namespace].is_restored
        {
            if has_too_many.insert(owner) {
                let name = &model.defs[owner].name;
                let text = format!("the examples of `{name}` after the first three were dropped");
                dropped.push((owner, sample.value, text));
            }
            continue;
        }
        let id = match converted.unwrap_or_else(|| values.named(owner, sample.value)) {
            Ok(Literal::Example(id)) => id,
            Ok(Literal::Tag(tag))
                if sample.label.is_some() && !style.is_some_and(Style::is_enum) =>
            {
                values
                    .examples
                    .insert_full((owner, vec![(tag, Literal::Null)]))
                    .0
            }
            Ok(_) => continue,
            Err(part) => {
                let message = format!(
                    "an example of `{}` was dropped, because this value does not match its type",
                    model.defs[owner].name
                );
                dropped.push((owner, part, message));
                continue;
            }
        };
        counts[owner] += 1;
        accepted.push(Accepted {
            id,
            sample: Some(sample),
        });
    }
    let mut is_composed = vec![false; model.defs.len()];
    for id in (0..model.defs.len()).filter(|id| model.defs[*id].is_live && counts[*id] == 0) {
        let composed = compose(&mut values, id);
        is_composed[id] = composed.is_some();
        accepted.extend(composed.map(|id| Accepted { id, sample: None }));
    }
    let drafts = values.examples.into_iter().collect();
    let rivals = values.rivals.into_iter().collect();
    labels::assign(model, drafts, rivals, &accepted);
    for (owner, at, text) in dropped {
        model.defs[owner].notes.warn_dropped(at, text);
    }
    for (id, def) in model
        .defs
        .iter_mut()
        .enumerate()
        .filter(|(_, def)| def.is_live)
    {
        let fields = def
            .body
            .members_mut()
            .iter_mut()
            .filter(|_| counts[id] == 0 && !is_composed[id]);
        fields.for_each(|field| {
            mention_example(&mut field.notes, field.given_example.map(|it| it.0))
        });
        if matches!(def.body, Body::Alias(_)) || def.body.style() == Some(Style::Choice) {
            mention_example(
                &mut def.notes,
                def.samples.first().map(|sample| sample.value),
            );
        }
    }
}

/// Adds a short scalar example to a doc, for when it cannot be a Stone example.
fn mention_example(notes: &mut Notes, value: Option<Node<'_>>) {
    const MAX_LENGTH: usize = 200;
    let text = value
        .filter(|value| value.kind() != Kind::Null)
        .and_then(Node::scalar_text);
    if let Some(text) = text.filter(|text| (1..MAX_LENGTH).contains(&text.len())) {
        notes.add_paragraph(&format!("Example: {}.", code(text)));
    }
}

/// Builds a struct's example from those of its fields, if every required field has one and so do
/// more than half of all fields.
fn compose<'m>(values: &mut LiteralBuilder<'m, '_>, id: DefId) -> Option<ExampleId> {
    let model = values.model;
    let Body::Struct(Struct {
        subtypes: None,
        fields,
        ..
    }) = &model.defs[id].body
    else {
        return None;
    };
    fields.iter().find_map(|field| field.given_example)?;
    let (mut entries, mut constants) = (Entries::new(), 0);
    for field in model.all_members(id) {
        if !field.is_optional && matches!(model.resolve(&field.ty), (Ty::Const(_), false)) {
            constants += 1;
            continue;
        }
        let of_alias = || match field.ty.clone().without_null() {
            Ty::Named(inner) => model.defs[inner].samples.first().map(|sample| sample.value),
            _ => None,
        };
        let given = field.given_example.map(|it| it.0).or_else(of_alias);
        match given.and_then(|given| values.of_member(field, given).ok()) {
            Some(literal) => entries.push((field.name.clone(), literal)),
            None if field.is_extra => entries.push((field.name.clone(), Literal::Map(Vec::new()))),
            None if field.is_optional || model.resolve(&field.ty).1 => {}
            None => return None,
        }
    }
    (2 * entries.len() > model.all_members(id).count() - constants)
        .then(|| values.examples.insert_full((id, entries)).0)
}
