//! Converts the schema of a stream to the type of its items. For server-sent events, the schema
//! may describe the data alone, or objects with `event` and `data`.

use indexmap::IndexMap;

use super::RouteBuilder;
use super::streams::Offer;
use crate::import::document::Node;
use crate::import::model::{Body, Member, Style, Ty};
use crate::import::notes::is_writable;
use crate::import::schemas::{Kinds, Merged, SchemaSet};
use crate::import::words;
use crate::ir::{CATCH_ALL, StreamFormat};
use crate::support::text::clip;
use crate::wire::TAG_KEY;
use crate::wire::http::media_type::{TEXT, is_json};

/// The fields of a server-sent event.
const EVENT_FIELDS: [&str; 4] = ["event", "data", "id", "retry"];
/// The name of an event that is sent without one.
const UNNAMED: &str = "message";

/// One kind of event that a schema describes.
struct Event<'d> {
    /// Empty if the schema lists none.
    names: Vec<&'d str>,
    /// The schemas of its data.
    data: Vec<Node<'d>>,
    /// The data, if it is always the same text.
    constant: Option<&'d str>,
    doc: Option<&'d str>,
}

impl Event<'_> {
    /// A named event with constant data may also be a heartbeat.
    fn is_end(&self) -> bool {
        let says_so = |text: &&str| {
            let ends = [
                "done", "end", "eof", "close", "complete", "finished", "stop",
            ];
            words::snake(text, "")
                .split('_')
                .any(|it| ends.contains(&it))
        };
        self.constant.is_some_and(|it| {
            self.names.is_empty() || says_so(&it) || self.names.iter().any(says_so)
        })
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The type of a stream's items, and the data that ends it, if the schema has that.
    pub(super) fn stream_item(&mut self, offer: Offer<'d>) -> (Ty, Option<&'d str>) {
        let converter = &mut *self.api.converter;
        let mut schemas = SchemaSet::all(Vec::from_iter(offer.schema));
        let is_item = offer.schema.is_some_and(|it| it.key() == "itemSchema");
        if !is_item && converter.kinds_of(&schemas).without(Kinds::NULL) == Kinds::ARRAY {
            schemas = SchemaSet::all(converter.expanded(&schemas).values_of("items").collect());
        }
        if offer.format == StreamFormat::Lines {
            // A string stands for the text of all the lines.
            let is_whole_text = !is_item
                && offer.schema.as_slice() == schemas.nodes
                && converter.kinds_of(&schemas) == Kinds::STRING;
            return match is_whole_text {
                true => (Ty::Any, None),
                false => (self.nested_body(schemas, self.enclosing, "Item"), None),
            };
        }
        let Some(mut events) = self.events_in(&schemas, is_item) else {
            return (self.data_type(schemas.nodes, "Event"), None);
        };
        let ends: Vec<usize> = (0..events.len())
            .filter(|at| events[*at].is_end())
            .collect();
        let end = match ends[..] {
            [only] if events.len() > 1 => events.remove(only).constant,
            _ => None,
        };
        (self.event_type(&events, offer), end)
    }

    /// The events that `schemas` describe, or `None` if they describe only the data.
    fn events_in(&mut self, schemas: &SchemaSet<'d>, is_item: bool) -> Option<Vec<Event<'d>>> {
        let converter = &mut *self.api.converter;
        let outer = converter.expanded(schemas);
        let branches: Vec<Node<'d>> = outer
            .choices
            .iter()
            .take(1)
            .flat_map(|it| it.items())
            .collect();
        let mut kinds = Vec::new();
        for branch in branches {
            kinds.push(converter.expanded(&SchemaSet::of(branch)));
        }
        let has_branches = !kinds.is_empty();
        kinds.extend((!has_branches).then(|| outer.clone()));
        let (mut events, mut has_data) = (Vec::new(), false);
        for kind in kinds {
            let parts: &[&Merged<'d>] = if has_branches {
                &[&outer, &kind]
            } else {
                &[&kind]
            };
            let mut keys = parts.iter().flat_map(|it| it.properties.keys()).peekable();
            if keys.peek().is_none() || !keys.all(|key| EVENT_FIELDS.contains(key)) {
                return None;
            }
            let property = |key: &str| -> Vec<Node<'d>> {
                let found = parts.iter().filter_map(|it| it.properties.get(key));
                found.flatten().copied().collect()
            };
            let mut texts = |key: &str| -> Vec<&'d str> {
                let listed = converter.expanded(&SchemaSet::all(property(key))).listed();
                listed
                    .into_iter()
                    .flat_map(|it| it.1)
                    .filter_map(Node::text)
                    .collect()
            };
            let (names, values, data) = (texts("event"), texts("data"), property("data"));
            has_data |= !data.is_empty();
            converter
                .spend(16 * (1 + names.len()), self.node)
                .then_some(())?;
            events.push(Event {
                names,
                data,
                constant: values.first().copied().filter(|_| values.len() == 1),
                doc: kind.text_at("description").filter(|_| has_branches),
            });
        }
        (has_data || is_item).then_some(events)
    }

    /// A union with a tag for each name, or the type of the data if no event has a name.
    fn event_type(&mut self, events: &[Event<'d>], offer: Offer<'d>) -> Ty {
        let mut by_name: IndexMap<&'d str, Vec<&Event<'d>>> = IndexMap::new();
        for event in events {
            let unnamed = event.names.is_empty().then_some(UNNAMED);
            for name in event.names.iter().copied().chain(unnamed) {
                by_name.entry(name).or_default().push(event);
            }
        }
        if events.iter().all(|it| it.names.is_empty()) {
            return self.data_of_all(&Vec::from_iter(events), "Event");
        }
        let mut tags = Vec::new();
        for (name, events) in by_name {
            if name.is_empty() || name == CATCH_ALL || name.contains('\n') || !is_writable(name) {
                let text = format!(
                    "the event {:?} was dropped, because no tag can have that name",
                    clip(name)
                );
                self.notes.warn_dropped(offer.media, text);
                continue;
            }
            let is_void = |it: &&Event<'d>| it.data.is_empty() || it.constant.is_some();
            let mut tag = Member {
                name: words::snake(name, "event"),
                wire: Some(name.to_owned()),
                ..Member::default()
            };
            if !events.iter().all(is_void) {
                tag.ty = self.data_of_all(&events, name);
            }
            tag.notes.add_paragraph(events[0].doc.unwrap_or_default());
            tags.push(tag);
        }
        let Some(key) = self.free_tag_key(&tags) else {
            let text = "the events were imported as text, because their keys leave none for a tag";
            self.notes.warn_widened(offer.media, text);
            return self.event_text();
        };
        let id = self.define_for_route("Event");
        self.api.converter.model.defs[id].body = Body::union(Style::Tagged(key), false, tags);
        Ty::Named(id)
    }

    /// A key for the union's tag that the data of no event has. It is never sent in a stream.
    fn free_tag_key(&mut self, tags: &[Member<'d>]) -> Option<&'static str> {
        self.api.converter.drain_queue();
        let model = &self.api.converter.model;
        // A choice may yet be left with one member.
        let leaves = model.leaves(tags.iter().map(|it| &it.ty));
        let is_free = |key: &&str| {
            let ids = leaves.iter().filter_map(|it| model.plain_struct(it));
            let fields = ids.flat_map(|id| model.all_members(id));
            fields.chain(tags).all(|it| it.wire.as_deref() != Some(key))
        };
        [TAG_KEY, ".event"].into_iter().find(is_free)
    }

    /// The type of the data of `events`, which have one name. It is text if that of any is.
    fn data_of_all(&mut self, events: &[&Event<'d>], word: &'d str) -> Ty {
        if let [only] = events {
            return self.data_type(only.data.clone(), word);
        }
        let schemas = events.iter().map(|it| self.json_in(it.data.clone()));
        let Some(schemas) = schemas.collect::<Option<Vec<_>>>() else {
            return self.event_text();
        };
        let member = |schemas| Member {
            ty: self.nested_body(schemas, self.enclosing, "Data"),
            ..Member::default()
        };
        let members: Vec<Member<'d>> = schemas.into_iter().map(member).collect();
        self.api.converter.drain_queue();
        let model = &self.api.converter.model;
        let is_struct =
            |it: &Member<'d>| !model.resolve(&it.ty).1 && model.plain_struct(&it.ty).is_some();
        if !members.iter().all(is_struct) {
            let text =
                "the events' data was imported as `json.Any`, because it is of several kinds";
            self.notes.warn_widened(self.node, text);
            return Ty::Any;
        }
        let id = self.define_for_route(&words::pascal(word));
        self.api.converter.model.defs[id].body = Body::union(Style::Choice, true, members);
        Ty::Named(id)
    }

    fn data_type(&mut self, data: Vec<Node<'d>>, word: &'d str) -> Ty {
        match self.json_in(data) {
            Some(schemas) => self.nested_body(schemas, self.enclosing, word),
            None => self.event_text(),
        }
    }

    /// The schemas of the JSON in an event's data, or `None` if the data is text.
    fn json_in(&mut self, data: Vec<Node<'d>>) -> Option<SchemaSet<'d>> {
        let (converter, mut schemas) = (&mut *self.api.converter, SchemaSet::all(data));
        let merged = converter.expanded(&schemas);
        let inner: Vec<Node<'d>> = merged
            .parts
            .iter()
            .filter_map(|it| it.get("contentSchema"))
            .collect();
        if !inner.is_empty() || merged.text_at("contentMediaType").is_some_and(is_json) {
            return Some(SchemaSet::all(inner));
        }
        // What all events say of their data may be only that it is a string.
        let mut is_json = |node: &Node<'d>| {
            let kinds = converter.kinds_of(&SchemaSet::of(*node));
            kinds != Kinds::ALL && kinds.without(Kinds::NULL) != Kinds::STRING
        };
        schemas
            .nodes
            .retain(|it| it.text_at("type") != Some("file") && is_json(it));
        Some(schemas).filter(|it| !it.nodes.is_empty())
    }

    fn event_text(&mut self) -> Ty {
        let name = "EventText".to_owned();
        let id = self.define(name.clone(), self.node);
        self.share(id, name, true);
        self.labelled_alias(id, Ty::string(), TEXT)
    }
}
