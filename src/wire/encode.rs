//! Encodes examples and defaults as the JSON that would be sent.
//!
//! Members that the view hides are left out. A value that is invalid without them has no JSON.

use std::borrow::Cow;

use super::shape::{self, Payload, Presence, Record, Shape, Style};
use super::{Wire, bytes};
use crate::ir::{CATCH_ALL, Doc, ExampleBody, ExampleId, FieldId, Type, TypeId, Value};
use crate::support::tree::{Node, Object, object};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Literals {
    AsWritten,
    /// `Bytes` in base64, and timestamps as an encoder writes them.
    Encoded,
    /// Like `Encoded`, but text for `Bytes` is their content even if it looks like base64.
    EncodedDefault,
}

struct Encoder<'w, 'a> {
    wire: &'w Wire<'a>,
    literals: Literals,
}

impl<'a> Wire<'a> {
    /// An example as an encoder would write it.
    pub(crate) fn example(&self, id: ExampleId) -> Option<Node<'_>> {
        Encoder {
            wire: self,
            literals: Literals::Encoded,
        }
        .example(id)
    }

    /// An example with its literals unchanged, as the Python compiler reports it.
    pub(crate) fn example_as_written(&self, id: ExampleId) -> Option<Node<'_>> {
        Encoder {
            wire: self,
            literals: Literals::AsWritten,
        }
        .example(id)
    }

    /// An example's doc. For a struct with subtypes, the doc of the subtype's example comes first.
    pub(crate) fn example_doc(&self, id: ExampleId) -> Option<&'a Doc> {
        let example = &self.api[id];
        match example.body {
            ExampleBody::Subtype(child) => self.api[child].doc.as_ref().or(example.doc.as_ref()),
            _ => example.doc.as_ref(),
        }
    }

    /// A type's examples, the one labelled `default` first.
    pub(crate) fn examples(&self, id: TypeId) -> impl Iterator<Item = (ExampleId, Node<'_>)> {
        let mut ids = self.api[id].examples.clone();
        ids.sort_by_key(|id| self.api[*id].label != "default");
        ids.into_iter()
            .filter_map(|id| Some((id, self.example(id)?)))
    }

    /// A field's default as JSON.
    pub(crate) fn default(&self, field: FieldId) -> Option<Node<'_>> {
        Encoder {
            wire: self,
            literals: Literals::Encoded,
        }
        .default(field)
    }

    /// A field's default for a URL, a header or a form, where a void tag is a plain string.
    pub(crate) fn parameter_default(&self, field: FieldId) -> Option<Node<'_>> {
        let is_tag = |value: &Value| match value {
            Value::Tag(tag) => self.api[*tag].value.is_none(),
            other => *other == Value::CatchAll,
        };
        let plain = |value: &Value| match value {
            Value::Tag(tag) if self.view.shows_field(*tag) => {
                Some(Node::from(shape::wire_name(self.api, *tag)))
            }
            _ => None,
        };
        match self.api[field].default.as_ref()? {
            value if is_tag(value) => plain(value),
            Value::List(items) if items.iter().all(is_tag) => {
                Some(Node::list(items.iter().filter_map(plain)))
            }
            _ => self.default(field),
        }
    }
}

impl<'w> Encoder<'w, '_> {
    fn default(&self, id: FieldId) -> Option<Node<'w>> {
        let field = &self.wire.api[id];
        let literals = match self.literals {
            Literals::AsWritten => Literals::AsWritten,
            Literals::Encoded | Literals::EncodedDefault => Literals::EncodedDefault,
        };
        Self { literals, ..*self }.value(field.default.as_ref()?, &field.ty)
    }

    fn value(&self, value: &'w Value, ty: &'w Type) -> Option<Node<'w>> {
        let api = self.wire.api;
        let is_encoded = self.literals != Literals::AsWritten;
        Some(match (value, api.resolve(ty).0) {
            (Value::Example(id), _) => self.example(*id)?,
            (Value::Member(member, value), _) => {
                let is_shown = self.wire.view.shows_field(*member);
                is_shown.then(|| self.value(value, &api[*member].ty))??
            }
            (Value::Int(whole), Type::Integer(integer)) if integer.as_string => {
                whole.to_string().into()
            }
            (Value::Tag(tag), Type::Named(union)) => {
                self.tagged(*union, Some(*tag), &Value::Null)?
            }
            (Value::CatchAll, Type::Named(union)) => self.tagged(*union, None, &Value::Null)?,
            (Value::List(items), Type::List(list)) => {
                let items: Vec<Node<'w>> = items
                    .iter()
                    .filter_map(|item| self.value(item, &list.item))
                    .collect();
                list.broken_rule(items.len())
                    .is_none()
                    .then_some(items)?
                    .into()
            }
            (Value::Map(entries), Type::Map(map)) => Node::Object(
                entries
                    .iter()
                    .filter_map(|(key, value)| Some((key, self.value(value, &map.value)?)))
                    .collect(),
            ),
            (Value::Text(text), Type::Bytes) if self.literals == Literals::EncodedDefault => {
                bytes::encode(text).into()
            }
            (Value::Text(text), Type::Bytes) if is_encoded && !bytes::is_canonical(text) => {
                bytes::encode(text).into()
            }
            (Value::Text(text), Type::File) if is_encoded => super::file::of_text(text),
            (Value::Text(text), Type::Timestamp(format)) if is_encoded => {
                format.read(text)?.canonical.into()
            }
            _ => api.plain_json(value),
        })
    }

    fn example(&self, id: ExampleId) -> Option<Node<'w>> {
        let example = &self.wire.api[id];
        match (&example.body, self.wire.shape(example.owner)) {
            (ExampleBody::Fields(entries), Shape::Record(record)) => {
                self.record(record, entries).map(Node::Object)
            }
            (ExampleBody::Tag(tag, value), _) => self.tagged(example.owner, Some(*tag), value),
            (ExampleBody::CatchAll, _) => self.tagged(example.owner, None, &Value::Null),
            (ExampleBody::Subtype(child), Shape::Family(family)) => {
                let (api, subtype) = (self.wire.api, self.wire.api[*child].owner);
                let tag = shape::in_case_of(api, example.owner, &api.subtype_entry(subtype)?.tag);
                let variant = family
                    .variant(&tag)
                    .filter(|it| it.entry.child == subtype)?;
                Some(beside(
                    family.tag_key,
                    variant.tag.as_ref().into(),
                    self.example(*child)?,
                ))
            }
            _ => None,
        }
    }

    /// Required fields come first, and unset ones with a default are filled in.
    fn record(
        &self,
        record: &'w Record<'_>,
        entries: &'w [(FieldId, Value)],
    ) -> Option<Object<'w>> {
        let api = self.wire.api;
        let given = |field: FieldId| {
            entries
                .binary_search_by_key(&field, |(id, _)| *id)
                .ok()
                .map(|at| &entries[at].1)
        };
        let mut object = Object(Vec::with_capacity(record.properties.len() + 1));
        for property in record
            .properties
            .iter()
            .filter(|property| property.required || property.presence == Presence::Constant)
        {
            let ty = &api[property.field].ty;
            let value = match api.resolve(ty).0 {
                Type::Const(constant) => constant.to_node(),
                _ => self.value(given(property.field)?, ty)?,
            };
            object.push(property.key.as_ref(), value);
        }
        for property in record
            .properties
            .iter()
            .filter(|property| !property.required && property.presence != Presence::Constant)
        {
            let value = match given(property.field) {
                Some(Value::Null) if property.presence == Presence::Clearable => Some(Node::Null),
                Some(Value::Null) | None if property.presence == Presence::WriteNull => {
                    Some(Node::Null)
                }
                Some(Value::Null) => None,
                Some(value) => self.value(value, &api[property.field].ty),
                None => self.default(property.field),
            };
            object
                .0
                .extend(value.map(|value| (property.key.as_ref().into(), value)));
        }
        for extra in &record.extras {
            if let Some(Node::Object(more)) =
                given(extra.field).and_then(|value| self.value(value, &api[extra.field].ty))
            {
                let more: Vec<_> = more
                    .0
                    .into_iter()
                    .filter(|(key, _)| record.property(key).is_none() && !object.has(key))
                    .collect();
                object.0.extend(more);
            }
        }
        Some(object)
    }

    /// A union's JSON for one tag and its value. `tag` is `None` for the catch-all tag `other`.
    fn tagged(&self, union: TypeId, tag: Option<FieldId>, value: &'w Value) -> Option<Node<'w>> {
        let (api, Shape::Union(union)) = (self.wire.api, self.wire.shape(union)) else {
            return None;
        };
        if tag.is_some_and(|tag| !self.wire.view.shows_field(tag)) {
            return None;
        }
        let member = tag.map(|tag| shape::member(api, tag, union.style));
        let name: Cow<'w, str> = member
            .as_ref()
            .map_or(CATCH_ALL.into(), |member| member.tag.clone());
        Some(match (union.style, member) {
            (Style::Enum, Some(member)) if union.has_integers => {
                api[member.field].value.as_ref()?.to_node()
            }
            (Style::Enum, _) => name.into(),
            (Style::Untagged, member) => self.value(value, &api[member?.field].ty)?,
            (Style::Tagged(key), Some(member))
                if !(member.may_be_bare() && *value == Value::Null) =>
            {
                let inner = self.value(value, &api[member.field].ty)?;
                match member.payload {
                    Payload::Flattened(_) => beside(key, name, inner),
                    _ => object! {key: name.clone(), name: inner}.into(),
                }
            }
            (Style::Tagged(key), _) => object! {key: name}.into(),
        })
    }
}

fn beside<'w>(key: &'w str, tag: Cow<'w, str>, mut node: Node<'w>) -> Node<'w> {
    if let Node::Object(object) = &mut node {
        object.remove(key);
        object.0.insert(0, (key.into(), tag.into()));
    }
    node
}
