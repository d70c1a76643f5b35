//! Restores streams: their types, their media types and the text that ends them.

use indexmap::IndexMap;

use super::damaged;
use crate::import::document::Node;
use crate::import::model::{Body, Model, NamespaceId, Ty};
use crate::import::notes::{Annotation, Notes};
use crate::import::schemas::{Converter, NameHint, SchemaSet, Typed};
use crate::ir::{Builtin, StreamFormat, is_http_argument};
use crate::support::limits::CHAIN;
use crate::wire::http::media_type::{EVENTS, LINES};

const STREAM: &str = "x-stone-stream";
const MEDIA_TYPE: &str = "http.MediaType";
const STREAM_END: &str = "http.StreamEnd";

/// A response that is a stream.
pub(crate) struct StreamedBody<'d> {
    /// The schema of the whole stream, and not of one item.
    pub schema: Node<'d>,
    /// The media type, unless it is the usual one and the spec did not give it.
    pub label: Option<&'d str>,
}

/// The format of a schema that is a stream. A spec's own namespace `http` may have a type of the
/// same name, but that is no plain array.
pub(super) fn format_of(schema: Node<'_>) -> Option<StreamFormat> {
    let format = match schema.text_at("x-stone-type")? {
        "http.Events" => StreamFormat::Events,
        "http.Lines" => StreamFormat::Lines,
        _ => return None,
    };
    (schema.has("items") && !schema.has("x-stone-members")).then_some(format)
}

fn label_of(node: Node<'_>) -> Option<&str> {
    node.text_at("x-stone-media-type")
}

/// Adds `http.StreamEnd` for the text at `end`.
pub(super) fn restore_end(end: Node<'_>, notes: &mut Notes) {
    let is_valid = |text: &&str| is_http_argument(Builtin::StreamEnd, "text", text);
    match end.text().filter(is_valid) {
        Some(text) => notes.annotate(STREAM_END, [text.into()]),
        None => notes.warn_malformed(end, "one line of text without spaces around it"),
    }
}

impl<'d> Converter<'d> {
    /// The type of a schema that is a stream.
    pub(super) fn restore_stream(&mut self, node: Node<'d>, hint: NameHint<'d>) -> Option<Typed> {
        let format = format_of(node)?;
        let merged = self.merge(&SchemaSet::of(node));
        let Typed { ty, notes } = self.list(&merged, hint);
        let Ty::List(item, _) = ty else { return None };
        let hint = NameHint {
            word: "Item",
            ..hint
        };
        let item = self.with_media_type(*item, node.get("items")?, hint);
        let ty = Ty::Stream(format, Box::new(item));
        Some(Typed { ty, notes })
    }

    /// Gives a string an alias again, if one with a media type was dissolved into its `schema`.
    /// Without that, an event's data would be JSON and not text.
    pub(super) fn with_media_type(&mut self, ty: Ty, schema: Node<'d>, hint: NameHint<'d>) -> Ty {
        let (Ty::Text(..), Some(label)) = (&ty, label_of(schema)) else {
            return ty;
        };
        let id = self.reserve(hint, schema, None);
        let def = &mut self.model.defs[id];
        def.body = Body::Alias(ty);
        def.notes.annotate(MEDIA_TYPE, [label.into()]);
        Ty::Named(id)
    }

    /// The format of a schema that is a stream or refers to one.
    fn format_behind(&mut self, schema: Node<'d>) -> Option<StreamFormat> {
        let merged = self.merge(&SchemaSet::of(schema));
        merged.parts.iter().find_map(|it| format_of(*it))
    }

    /// Restores the media type of a field that is a stream, which may be no route's body.
    pub(super) fn restore_stream_label(&mut self, field: Node<'d>, notes: &mut Notes) {
        if let Some(label) = label_of(field).filter(|_| self.format_behind(field).is_some()) {
            notes.annotate(MEDIA_TYPE, [label.into()]);
        }
    }

    /// The body of a generated response, if it is a stream.
    pub(crate) fn streamed_body(&mut self, response: Node<'d>) -> Option<StreamedBody<'d>> {
        let data = response.get(STREAM);
        let data = data.filter(|_| self.generated.contains(response))?;
        let schema = data.get("schema").filter(|it| it.is_map())?;
        let format = self.format_behind(schema);
        let usual = match format.filter(|it| data.text_at("format") == Some(it.name()))? {
            StreamFormat::Events => EVENTS,
            StreamFormat::Lines => LINES,
        };
        let listed = response.entries_at("content").next().map(Node::key);
        let label = (listed.filter(|it| *it != usual))
            .or(label_of(response))
            .or(label_of(schema));
        Some(StreamedBody { schema, label })
    }

    /// Adds the end of an operation's stream to its route's `notes`. Returns false if no response
    /// is a stream.
    pub(super) fn restore_streamed(&mut self, operation: Node<'d>, notes: &mut Notes) -> bool {
        let mut is_streamed = false;
        for response in operation.entries_at("responses") {
            let Some(data) = response.get(STREAM) else {
                continue;
            };
            if self.streamed_body(response).is_none() {
                let message =
                    format!("`{STREAM}` must have a `format`, and the `schema` of such a stream");
                self.errors.push(damaged(data, message));
            } else if !std::mem::replace(&mut is_streamed, true)
                && let Some(end) = data.get("end")
            {
                restore_end(end, notes);
            }
        }
        is_streamed
    }
}

fn is_stream(model: &Model<'_>, ty: &Ty) -> bool {
    matches!(model.resolve(ty).0, Ty::Stream(..))
}

/// A field that is a stream must be an `http.Body`, which only a route's response would show.
pub(super) fn mark_bodies(model: &mut Model<'_>) {
    for id in 0..model.defs.len() {
        if !model.is_restored(id) || !matches!(model.defs[id].body, Body::Struct(_)) {
            continue;
        }
        for at in 0..model.defs[id].body.members().len() {
            if is_stream(model, &model.defs[id].body.members()[at].ty) {
                let field = &mut model.defs[id].body.members_mut()[at];
                field.notes.annotate("http.Body", []);
            }
        }
    }
}

fn end_in(notes: &Notes) -> Option<&Annotation> {
    notes.annotations.iter().find(|it| it.name == STREAM_END)
}

/// If `result` is a stream or has one, the end that its field or an alias gives it.
fn end_of_type<'m>(model: &'m Model<'_>, result: &'m Ty) -> Option<Option<&'m Annotation>> {
    let (ty, of_field) = match model.plain_struct(result) {
        Some(id) => {
            let field = model.all_members(id).find(|it| is_stream(model, &it.ty))?;
            (&field.ty, end_in(&field.notes))
        }
        None => (is_stream(model, result).then_some(result)?, None),
    };
    let definition = |ty: &Ty| match ty {
        Ty::Named(id) => Some(&model.defs[*id]),
        _ => None,
    };
    let aliases = std::iter::successors(definition(ty), |def| match &def.body {
        Body::Alias(target) => definition(target),
        _ => None,
    });
    Some(of_field.or_else(|| aliases.take(CHAIN).find_map(|def| end_in(&def.notes))))
}

/// The document repeats the end on every response. This takes it off the routes whose types give
/// it, and moves it to their namespace if the others all have the same.
pub(super) fn move_ends(model: &mut Model<'_>) {
    let (mut repeating, mut deciding) = (Vec::new(), IndexMap::<NamespaceId, Vec<usize>>::new());
    for (at, route) in model.routes.iter().enumerate() {
        match end_of_type(model, &route.types[1]) {
            _ if !model.namespaces[route.namespace].is_restored => {}
            Some(None) => deciding.entry(route.namespace).or_default().push(at),
            Some(end) if end == end_in(&route.notes) => repeating.push(at),
            _ => {}
        }
    }
    for (namespace, routes) in deciding {
        let end = |at: &usize| end_in(&model.routes[*at].notes);
        let is_shared = routes.len() > 1 && routes.iter().all(|at| end(at) == end(&routes[0]));
        if let Some(shared) = end(&routes[0]).filter(|_| is_shared).cloned() {
            model.namespaces[namespace].notes.annotations.push(shared);
            repeating.extend(routes);
        }
    }
    for at in repeating {
        let annotations = &mut model.routes[at].notes.annotations;
        annotations.retain(|it| it.name != STREAM_END);
    }
}
