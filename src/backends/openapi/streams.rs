//! Responses that are server-sent events or JSON lines.
//!
//! OpenAPI 3.2 has `itemSchema` for them, and sees an event as an object of its fields. For older
//! versions, tools take a stream's `schema` to be that of one item.

use serde_json::Value as Json;

use super::operation::Operations;
use crate::backends::markdown::code;
use crate::backends::schema::append_paragraph;
use crate::ir::{CATCH_ALL, StreamFormat, TypeKind};
use crate::support::json;
use crate::support::tree::{Node, Object, object};
use crate::wire::Shape;
use crate::wire::http::media_type::JSON;
use crate::wire::http::{EventData, Message, NamedEvent, Stream};

/// The name of an event that has no `event` field.
const UNNAMED: &str = "message";

/// The description of a response that is a stream.
pub(super) fn description(stream: &Stream<'_>) -> String {
    let (sentence, unit) = match (stream.format, &stream.named) {
        (StreamFormat::Lines, _) => ("A stream of JSON values, one on each line.", "line"),
        (_, Some(_)) => (
            "A stream of server-sent events. Each one's name is a tag, and its data is that tag's value.",
            "data",
        ),
        _ if stream.is_text => (
            "A stream of server-sent events, whose data is text.",
            "data",
        ),
        _ => (
            "A stream of server-sent events, whose data is JSON.",
            "data",
        ),
    };
    match stream.end {
        Some(end) => format!("{sentence} It ends with the {unit} {}.", code(end)),
        None => sentence.to_owned(),
    }
}

impl<'s> Operations<'s> {
    /// OpenAPI 3's media type object for a stream.
    pub(super) fn stream_media(&self, stream: &'s Stream<'s>) -> Object<'s> {
        let is_3_2 = self.lowering.is_oas3_2();
        let item = || self.lowering.schema(stream.item, stream.span);
        let schema = match stream.format {
            // The schema of the data alone could not tie a name to its value.
            StreamFormat::Events if is_3_2 || stream.named.is_some() => self.event(stream),
            StreamFormat::Events => item(),
            StreamFormat::Lines => match stream.end.map(json::parse::<Json>) {
                Some(Ok(end)) => object! {"anyOf": Node::list([item(), object! {"const": end}])},
                _ => item(),
            },
        };
        let key = if is_3_2 { "itemSchema" } else { "schema" };
        object! {key: schema}
    }

    /// The schema of one parsed event.
    fn event(&self, stream: &'s Stream<'s>) -> Object<'s> {
        let branch = |name: Option<(Object<'s>, bool)>, mut data: Object<'s>| {
            // Validators do not look at `contentSchema`, so it would not keep the end apart.
            data.set_some("not", stream.end.map(|end| object! {"const": end}));
            event_with(name, data)
        };
        let mut branches = Vec::new();
        if let Some(named) = &stream.named {
            for event in &named.events {
                let name = object! {"type": "string", "const": &*event.name};
                let mut schema = branch(Some((name, event.name != UNNAMED)), self.data(event));
                let doc = self.api[event.field].notes.doc.as_ref();
                schema.set_some("description", doc.map(|doc| self.lowering.prose(doc)));
                branches.push(schema);
            }
            let union = self.api.type_behind(stream.item);
            let is_open = union.is_some_and(|id| self.api[id].kind == TypeKind::Union);
            if is_open && !self.lowering.is_strict() {
                let names = || named.events.iter().map(|it| &*it.name);
                let mut name = object! {"type": "string"};
                if !named.events.is_empty() {
                    name.push("not", object! {"enum": Node::list(names())});
                }
                let is_required = names().any(|it| it == UNNAMED);
                let mut schema = branch(Some((name, is_required)), object! {"type": "string"});
                append_paragraph(&mut schema, "An event that was added later.");
                branches.push(schema);
            } else if let Some(Shape::Union(union)) = union.map(|id| self.lowering.wire.shape(id))
                && self.lowering.lists_other(union)
            {
                let name = object! {"type": "string", "const": CATCH_ALL};
                branches.push(branch(Some((name, true)), object! {"type": "string"}));
            }
        } else {
            let item = self.lowering.schema(stream.item, stream.span);
            let data = if stream.is_text { item } else { as_json(item) };
            branches.push(branch(None, data));
        }
        branches.extend(stream.end.map(|end| {
            let mut schema = event_with(None, object! {"type": "string", "const": end});
            append_paragraph(&mut schema, "The end of the stream.");
            schema
        }));
        match branches.len() {
            0 => object! {"not": Object::default()},
            1 => branches.remove(0),
            _ => object! {"oneOf": Node::list(branches)},
        }
    }

    /// The schema of a named event's `data`.
    fn data(&self, event: &NamedEvent<'_>) -> Object<'s> {
        let value = || self.lowering.member(event.field);
        match event.data {
            EventData::Void => object! {"type": "string"},
            EventData::Text => value(),
            // A struct that is unset adds no key to its tag.
            EventData::Spread if self.api.is_nullable(&self.api[event.field].ty) => {
                let unset = object! {"type": "object", "maxProperties": 0_u32};
                as_json(object! {"anyOf": Node::list([value(), unset])})
            }
            EventData::Spread | EventData::Nested => as_json(value()),
        }
    }

    /// For `import`: a stream's format, its end, and its type as the spec writes it.
    pub(super) fn add_stream_origin(&self, response: &mut Object<'s>, message: &'s Message<'s>) {
        let Some(stream) = message.body.items() else {
            return;
        };
        self.lowering.extend(response, "x-stone-stream", || {
            let mut data = object! {"format": stream.format.name()};
            data.set_some("end", stream.end);
            let schema = match &stream.field {
                Some(field) => self.lowering.member(field.id),
                None => self.lowering.schema(message.ty, message.span),
            };
            data.push("schema", schema);
            data
        });
    }
}

/// The schema of a string that contains JSON.
fn as_json(value: Object<'_>) -> Object<'_> {
    object! {"type": "string", "contentMediaType": JSON, "contentSchema": value}
}

/// The schema of an event. `name` is the schema of its name, and whether it must have one.
fn event_with<'s>(name: Option<(Object<'s>, bool)>, data: Object<'s>) -> Object<'s> {
    let (mut properties, mut required) = (Object::default(), Vec::new());
    if let Some((schema, is_required)) = name {
        properties.push("event", schema);
        required.extend(is_required.then_some("event"));
    }
    properties.push("data", data);
    required.push("data");
    object! {"type": "object", "properties": properties, "required": Node::list(required)}
}
