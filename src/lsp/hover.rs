//! Hovers: the declaration and the doc of the name under the pointer.

use gen_lsp_types::{Contents, Hover, MarkupContent};

use super::analysis::{Analysis, Cursor};
use super::client::{Client, markup_kind};
use super::describe::{self, signature};
use super::primitives::Primitive;
use super::route_facts;
use crate::backends::markdown;
use crate::ir::{Annotation, Api, Entity, FieldId, TypeId, View};
use crate::support::limits::HOVER_LINES;
use crate::support::pretty;
use crate::support::text::clip;
use crate::wire::http::Protocol;
use crate::wire::{Shape, Wire};

/// The hover for the name or built-in type at the cursor.
pub(super) fn hover(at: Cursor<'_>, client: &Client) -> Option<Hover> {
    let mut card = Card {
        parts: Vec::new(),
        is_markdown: client.hover_markdown,
    };
    let range = match at.meaning() {
        Some(mention) => {
            card.describe(at.document.analysis, mention.entity);
            mention.span.range()
        }
        None => {
            let word = at.words()?.pop()?;
            let primitive = Primitive::named(word.text)?;
            card.code("stone", [primitive.signature(word.text)]);
            card.parts.push(primitive.doc);
            word.range()
        }
    };
    let content = MarkupContent {
        kind: markup_kind(card.is_markdown),
        value: card.parts.join("\n\n"),
    };
    Some(Hover {
        contents: Contents::MarkupContent(content),
        range: Some(at.document.range(range)),
    })
}

/// The paragraphs and code blocks of one hover.
struct Card {
    parts: Vec<String>,
    is_markdown: bool,
}

impl Card {
    fn describe(&mut self, analysis: &Analysis, entity: Entity) {
        let api = analysis.api();
        let annotations = describe::notes(api, entity)
            .into_iter()
            .flat_map(|notes| &notes.annotations);
        // Lowering gives a patch `json.Patch`, with the span of the type expression that makes it one.
        let is_written = |it: &&Annotation| {
            let before = &analysis.compilation.sources[it.span.file].text[..it.span.range().start];
            before.trim_end_matches([' ', '\t']).ends_with('@')
        };
        let annotations = annotations.filter(is_written);
        let annotations =
            annotations.filter_map(|annotation| describe::written(analysis, annotation.span));
        let annotations = annotations.map(|call| format!("@{}", call.trim_start_matches('@')));
        let members = members(api, entity);
        let body = annotations.chain(
            members
                .iter()
                .map(|id| signature(analysis, Entity::Field(*id))),
        );
        self.code(
            "stone",
            [signature(analysis, entity)]
                .into_iter()
                .chain(body.map(|line| format!("    {line}"))),
        );
        self.parts
            .extend(describe::doc(api, entity, self.is_markdown));
        if let Entity::Parameter(owner, _) = entity {
            let owner = markdown::code(&clip(&api[owner].name));
            self.parts.push(format!("A type parameter of {owner}."));
        }
        if let Entity::AnnotationType(_) = entity {
            let line = |id: &FieldId| {
                let doc = describe::doc(api, Entity::Field(*id), self.is_markdown)?;
                Some(format!(
                    "- `{}`: {}",
                    api[*id].name,
                    doc.replace("\n\n", " ")
                ))
            };
            let lines: Vec<String> = members.iter().filter_map(line).take(HOVER_LINES).collect();
            self.parts
                .extend((!lines.is_empty()).then(|| lines.join("\n")));
        }
        if let Some(api) = analysis.compilation.api() {
            self.on_the_wire(&Wire::new(api, View::default()), entity);
        }
    }

    fn on_the_wire(&mut self, wire: &Wire<'_>, entity: Entity) -> Option<()> {
        // A generic type's definition has no JSON; only its expansions have.
        let is_generic = |id: TypeId| !wire.api[id].params.is_empty();
        match entity {
            Entity::Example(id) if is_generic(wire.api[id].owner) => {}
            Entity::Field(id)
                if is_generic(wire.api[id].owner?) || wire.api[id].value.is_some() => {}
            Entity::Example(id) => {
                let json = pretty::document(wire.example(id)?).concat();
                self.code("json", String::from_utf8_lossy(&json).lines().map(clip));
            }
            Entity::Route(id) => {
                let plan = wire.plan(id, Protocol::detect(wire.api));
                self.parts.extend(route_facts::paragraphs(wire.api, &plan));
            }
            Entity::Field(id) => {
                let key = match wire.shape(wire.api[id].owner?) {
                    Shape::Union(union) => {
                        &union.members.iter().find(|member| member.field == id)?.tag
                    }
                    shape => {
                        &shape
                            .record()?
                            .properties
                            .iter()
                            .find(|property| property.field == id)?
                            .key
                    }
                };
                self.parts.extend(
                    (*key != wire.api[id].name)
                        .then(|| format!("In JSON: {}", markdown::code(key))),
                );
            }
            _ => {}
        }
        Some(())
    }

    /// Adds a code block. No line of `lines` starts with a backtick, so none can close the block.
    fn code(&mut self, language: &str, lines: impl IntoIterator<Item = String>) {
        let mut lines: Vec<String> = lines.into_iter().take(HOVER_LINES + 1).collect();
        if let Some(last) = lines.get_mut(HOVER_LINES) {
            *last = "    ...".to_owned();
        }
        let text = lines.join("\n");
        self.parts.push(if self.is_markdown {
            format!("```{language}\n{text}\n```")
        } else {
            text
        });
    }
}

fn members(api: &Api, entity: Entity) -> Vec<FieldId> {
    match entity {
        Entity::Type(id) if !api[id].is_choice() => api.all_fields(id).collect(),
        Entity::Alias(id) if let Some(it) = api.expansion_named_by(id) => {
            members(api, Entity::Type(it))
        }
        Entity::AnnotationType(id) => api[id].params.clone(),
        _ => Vec::new(),
    }
}
