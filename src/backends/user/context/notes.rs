//! Docs and annotations, as template values.

use tera::Value;

use super::{ContextBuilder, data};
use crate::backends::clients::docs::Piece;
use crate::ir::{Annotation, Named, Notes};

impl ContextBuilder<'_> {
    pub(crate) fn notes(&self, notes: &Notes) -> [(&'static str, Value); 3] {
        let pieces = notes.doc.iter().flat_map(|doc| self.model.doc_pieces(doc));
        let parts = self.list(pieces.map(|piece| self.doc_part(piece)));
        let doc = match parts.as_array().unwrap_or_default() {
            [] => Value::none(),
            [only] if only.is_string() => only.clone(),
            parts => {
                let mut doc = String::new();
                for part in parts {
                    let get = |key: &'static str| {
                        part.get_from_path(key)
                            .and_then(Value::as_str)
                            .unwrap_or_default()
                    };
                    match part.as_str() {
                        Some(text) => doc.push_str(text),
                        None if get("kind") == "link" => {
                            doc.extend([get("text"), " (", get("target"), ")"])
                        }
                        None => doc.push_str(get("text")),
                    }
                }
                doc.into()
            }
        };
        let annotations = self.list(
            notes
                .annotations
                .iter()
                .map(|annotation| self.annotation(annotation)),
        );
        [
            ("doc", doc),
            ("doc_parts", parts),
            ("annotations", annotations),
        ]
    }

    fn doc_part(&self, piece: Piece<'_>) -> Value {
        let api = self.api;
        let (kind, text, target, namespace, owner, name) = match piece {
            Piece::Text(text) => return text.into(),
            Piece::Code(text) => ("code", text.to_owned(), None, None, None, None),
            Piece::Link { title, uri } => (
                "link",
                title.to_owned(),
                Some(uri.to_owned()),
                None,
                None,
                None,
            ),
            Piece::Type(id) => {
                let (def, target) = (&api[id], api.qualified(Named::Type(id)));
                (
                    "type",
                    def.name.clone(),
                    Some(target),
                    Some(def.namespace),
                    None,
                    Some(&def.name),
                )
            }
            Piece::Member(owner, id) => {
                let (def, name, target) = (
                    &api[owner],
                    &api[id].name,
                    api.qualified(Named::Type(owner)),
                );
                (
                    "field",
                    format!("{}.{name}", def.name),
                    Some(target),
                    Some(def.namespace),
                    Some(&def.name),
                    Some(name),
                )
            }
            Piece::Route(id) => (
                "route",
                api[id].label(),
                Some(api.qualified_route(id)),
                Some(api[id].namespace),
                None,
                Some(&api[id].name),
            ),
        };
        record! {
            kind: kind,
            text: text,
            target: target,
            namespace: namespace.map(|id| api[id].name.as_str()),
            owner: owner.map(String::as_str),
            name: name.map(String::as_str),
        }
    }

    fn annotation(&self, annotation: &Annotation) -> Value {
        let args = data(&self.api.annotation_json(annotation).get("args"));
        record! {name: self.api.annotation_name(annotation.kind), args: args}
    }
}
