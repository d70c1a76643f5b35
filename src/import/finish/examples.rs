//! Turns the document's defaults and examples into Stone's, keeping only those that match their
//! types.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::NameTable;
use super::values::{Entries, LiteralBuilder};
use crate::backends::markdown::code;
use crate::diagnostics::Code;
use crate::import::document::{ByValue, Kind, Node};
use crate::import::model::{Body, DefId, Example, ExampleId, Member, Model, Sample, Struct, Ty};
use crate::import::notes::{Literal, Notes, is_writable};
use crate::import::words;
use crate::parser::is_identifier;
use crate::support::text::clip;

/// The most examples that a type keeps, unless stonec generated the document. Some documents have
/// hundreds of nearly identical ones.
const MAX_EXAMPLES: usize = 3;

/// An example that is valid for its type.
struct Accepted<'d> {
    id: ExampleId,
    sample: Option<Sample<'d>>,
}

/// Adds defaults to fields and examples to types. `steps` limits the work on each.
pub(super) fn add(model: &mut Model<'_>, steps: usize) {
    add_defaults(model, steps);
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
        let id = match values.named(owner, sample.value) {
            Ok(Literal::Example(id)) => id,
            Ok(Literal::Tag(tag)) if sample.label.is_some() => {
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
    label(model, drafts, &accepted);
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
        if matches!(def.body, Body::Alias(_)) {
            mention_example(
                &mut def.notes,
                def.samples.first().map(|sample| sample.value),
            );
        }
    }
}

fn as_code(value: Node<'_>) -> String {
    code(&clip(&value.to_text()))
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

fn add_defaults(model: &mut Model<'_>, steps: usize) {
    let (mut values, mut outcomes) = (LiteralBuilder::new(model, steps), Vec::new());
    for (id, def) in model.defs.iter().enumerate().filter(|(_, def)| def.is_live) {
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
                fit.map(|literal| as_default(model, field, literal)),
            ));
        }
    }
    for (id, at, given, outcome) in outcomes {
        let field = &mut model.defs[id].body.members_mut()[at];
        match outcome {
            Ok(Some(literal)) => field.default = Some(literal),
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
    match (model.resolve(&field.ty), literal) {
        ((Ty::Any, _) | (_, true), _) => None,
        _ if !field.is_optional => None,
        // A default for `Bytes` is written as the decoded text, not as base64.
        ((Ty::Bytes, _), Literal::Text(encoded)) => {
            String::from_utf8(STANDARD.decode(encoded).ok()?)
                .ok()
                .filter(|text| is_writable(text))
                .map(Literal::Text)
        }
        (_, Literal::Null | Literal::List(_) | Literal::Map(_) | Literal::Example(_)) => None,
        (_, literal) => Some(literal),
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
    let mut entries = Entries::new();
    for field in model.all_members(id) {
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
    (2 * entries.len() > model.all_members(id).count())
        .then(|| values.examples.insert_full((id, entries)).0)
}

/// Labels the accepted examples, and then names the examples nested in them after them. The other
/// drafts get no label and are never written.
fn label(model: &mut Model<'_>, drafts: Vec<(DefId, Entries)>, accepted: &[Accepted<'_>]) {
    let blank = |(owner, entries)| Example {
        owner,
        entries,
        label: String::new(),
        doc: String::new(),
    };
    model.examples = drafts.into_iter().map(blank).collect();
    let mut tables: FxHashMap<DefId, (NameTable, FxHashSet<String>)> = FxHashMap::default();
    let mut assign_label = |model: &mut Model<'_>, id: ExampleId, preferred: &str| {
        let owner = model.examples[id].owner;
        let (table, void_tags) = tables.entry(owner).or_insert_with(|| {
            let void_tags = model
                .all_members(owner)
                .filter(|tag| *model.resolve(&tag.ty).0 == Ty::Void);
            (
                NameTable::default(),
                void_tags.map(|tag| tag.name.clone()).collect(),
            )
        });
        // A label hides the void tag with the same name, so only that tag's own example may use it.
        let hides_tag = |label: &str| {
            let is_own = model.examples[id]
                .entries
                .first()
                .is_some_and(|(tag, _)| tag == label);
            !is_own && void_tags.contains(label)
        };
        let mut label = table.take_first_free(vec![preferred.to_owned()], "_");
        while hides_tag(&label) {
            label = table.numbered(preferred, "_");
        }
        model.examples[id].label = label;
        model.defs[owner].examples.push(id);
    };
    let mut labelled = Vec::new();
    for &Accepted { mut id, sample } in accepted {
        let is_restored =
            model.namespaces[model.defs[model.examples[id].owner].namespace].is_restored;
        let label = match sample.and_then(|sample| sample.label).unwrap_or("default") {
            label if is_restored && is_identifier(label) => label.to_owned(),
            label => words::snake(label, "sample"),
        };
        match (model.examples[id].label.is_empty(), is_restored) {
            (true, _) => {}
            (false, false) => continue,
            (false, true) => {
                model.examples.push(model.examples[id].clone());
                id = model.examples.len() - 1;
            }
        }
        assign_label(
            model,
            id,
            &if words::is_keyword(&label) {
                label + "_example"
            } else {
                label
            },
        );
        model.examples[id].doc = sample
            .and_then(|sample| sample.doc)
            .unwrap_or_default()
            .to_owned();
        labelled.push(id);
    }
    let mut next = 0;
    while let Some(&outer) = labelled.get(next) {
        let mut parts = Vec::new();
        model.examples[outer]
            .entries
            .iter()
            .for_each(|(_, value)| value.for_each_example(&mut |id| parts.push(id)));
        let preferred = model.examples[outer]
            .label
            .trim_end_matches(|c: char| c.is_ascii_digit());
        let preferred = preferred
            .strip_suffix('_')
            .filter(|stem| !words::is_keyword(stem) && !stem.is_empty());
        let preferred = preferred.unwrap_or(&model.examples[outer].label).to_owned();
        for id in parts {
            if model.examples[id].label.is_empty() {
                assign_label(model, id, &preferred);
                labelled.push(id);
            }
        }
        next += 1;
    }
}
