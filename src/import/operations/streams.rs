//! Finds the stream among an operation's successes, and what in the request asks for it.

use super::RouteBuilder;
use super::content::{Side, essence};
use super::labels::{MEDIA_TYPE, is_text_label};
use super::result::Statuses;
use crate::diagnostics::Suggester;
use crate::import::document::Node;
use crate::import::finish::NameTable;
use crate::import::model::{Binding, DefId, Member, Model, Route, Struct, Switch, Ty};
use crate::import::notes::{Literal, Notes, READ_ONLY};
use crate::import::schemas::SchemaSet;
use crate::import::words;
use crate::ir::{Builtin, StreamFormat, is_http_argument};
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;
use crate::wire::http::media_type::{EVENTS, JSONL, LINES, is_json};

const FERN: &str = "x-fern-streaming";
/// The end that documents mention without declaring it.
const USUAL_END: &str = "[DONE]";
/// The search for that mention reads at most this many values.
const MAX_SEARCHED: usize = 400;
/// The usual names of a switch, best first, without case and punctuation.
const SWITCHES: [&str; 8] = [
    "stream",
    "streaming",
    "isstream",
    "streamresponse",
    "enablestreaming",
    "sse",
    "streamformat",
    "alt",
];

/// A success that can come as a stream.
#[derive(Clone, Copy)]
pub(super) struct Offer<'d> {
    pub format: StreamFormat,
    statuses: Statuses,
    response: Node<'d>,
    /// The media type, unless only another tool's key says that this is a stream.
    pub name: Option<&'d str>,
    /// The object that has the schema.
    pub media: Node<'d>,
    /// The schema of the whole stream, or of one item.
    pub schema: Option<Node<'d>>,
    /// True if the same response can also come whole.
    has_rival: bool,
}

/// Which routes an operation with a stream becomes.
pub(super) enum Delivery {
    Whole,
    Streamed,
    Both(Switch),
}

/// The kind of stream that a media type names.
pub(super) fn format_of(media_type: &str) -> Option<StreamFormat> {
    let essence = essence(media_type);
    let subtype = essence.split_once('/')?.1.trim_start_matches("x-");
    match subtype.rsplit('+').next()? {
        _ if essence == EVENTS => Some(StreamFormat::Events),
        _ if subtype == "stream+json" => Some(StreamFormat::Lines),
        "ndjson" | "x-ndjson" | "jsonl" | "jsonlines" | "json-lines" | "ldjson" => {
            Some(StreamFormat::Lines)
        }
        _ => None,
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The first stream among `successes`.
    pub(super) fn stream_offer(&mut self, successes: &[(Statuses, Node<'d>)]) -> Option<Offer<'d>> {
        if self.api.is_generated || self.node.key() == "head" {
            return None;
        }
        let has_body = |it: &&(Statuses, Node<'d>)| {
            it.0.first() < 300 && !matches!(it.0, Statuses::One(204 | 205))
        };
        let mut candidates = successes.iter().filter(has_body);
        candidates.find_map(|it| self.offer_in(it.0, it.1))
    }

    fn offer_in(&mut self, statuses: Statuses, entry: Node<'d>) -> Option<Offer<'d>> {
        let response = self.api.converter.dereference(entry)?;
        let all = self.media_types(response, Side::Response);
        let fern = self.node.get(FERN).filter(|it| it.as_flag() != Some(false));
        let listed = all.iter().find_map(|it| Some((format_of(it.0)?, it)));
        let (format, name, media) = match listed {
            Some((format, (name, _, media))) => (format, Some(*name), *media),
            None => {
                let format = match fern?.text_at("format") {
                    Some("sse") => StreamFormat::Events,
                    _ => StreamFormat::Lines,
                };
                let json = all.iter().find(|it| is_json(it.0));
                (format, None, json.map_or(response, |it| it.2))
            }
        };
        let schema = (fern.and_then(|it| it.get("response-stream")))
            .or(media.get("itemSchema"))
            .or(media.get("schema"));
        // Such lines are a file to download.
        if format == StreamFormat::Lines && schema.is_some_and(|it| self.is_file(it)) {
            return None;
        }
        Some(Offer {
            format,
            statuses,
            response,
            name,
            media,
            schema,
            has_rival: match fern {
                Some(fern) => fern.has("stream-condition"),
                None => (all.iter()).any(|it| format_of(it.0).is_none() && it.0 != "*/*"),
            },
        })
    }

    /// Decides between the stream and the whole response. `key` is that of the operation's path.
    pub(super) fn delivery(&mut self, offer: Offer<'d>, argument: &Ty, key: &str) -> Delivery {
        if !offer.has_rival {
            return Delivery::Streamed;
        }
        self.api.converter.drain_queue();
        let model = &self.api.converter.model;
        let named = self
            .node
            .get(FERN)
            .and_then(|it| it.text_at("stream-condition"));
        let named = named.map(|it| words::letters(it.trim_start_matches("$request.")));
        let fields = request_fields(model, argument);
        let mut names = named.as_deref().into_iter().chain(SWITCHES);
        let found = names.find_map(|name| {
            let mut alike = fields.iter().filter(|it| words::letters(&it.name) == name);
            let field = alike.next().filter(|_| alike.next().is_none())?;
            delivery_by(model, field)
        });
        let last = key.rsplit(['/', '#', ':', '?']).next().unwrap_or_default();
        let is_for_streams = !last.contains('{')
            && (words::snake(last, "").split('_')).any(|it| matches!(it, "stream" | "sse"));
        self.stream_in = Some(offer.response);
        match found.filter(|_| self.merge_patch.is_none()) {
            Some(delivery) => delivery,
            None if is_for_streams => Delivery::Streamed,
            None => {
                let text = "the stream was dropped, because nothing in the request asks for it";
                self.notes.warn_dropped(offer.media, text);
                Delivery::Whole
            }
        }
    }

    /// The route that streams beside `whole`, without its error. `names` are those of its namespace.
    pub(super) fn streamed_route(
        &mut self,
        whole: &Route<'d>,
        binding: &Binding,
        names: &mut NameTable,
        offer: Offer<'d>,
        successes: &[(Statuses, Node<'d>)],
    ) -> Route<'d> {
        let mut notes = Notes {
            doc: format!("Like `{}`, but the result comes as a stream.", whole.name),
            annotations: whole.notes.annotations.clone(),
            comments: Vec::new(),
        };
        let stem = format!(
            "{}Stream",
            self.api.converter.model.defs[self.enclosing].name
        );
        let own = self.define(stem, self.node);
        let (outer, mut binding) = (std::mem::replace(&mut self.enclosing, own), binding.clone());
        let result = self.stream_result(offer, successes, &mut binding, &mut notes);
        self.enclosing = outer;
        Route {
            name: names.take_first_free(vec![format!("{}_stream", whole.name)], "_"),
            version: 1,
            namespace: whole.namespace,
            notes,
            types: [whole.types[0].clone(), result, Ty::Void],
            binding: Some(binding),
            is_deprecated: whole.is_deprecated,
            ..Route::default()
        }
    }

    /// Warns of what is lost if the operation's only route is the stream.
    pub(super) fn report_unstreamed(
        &mut self,
        offer: Offer<'d>,
        successes: &[(Statuses, Node<'d>)],
    ) {
        let reason = "was dropped, because the result is a stream";
        for (name, at, _) in self.media_types(offer.response, Side::Response) {
            if offer.name.is_some_and(|it| it != name) && name != "*/*" {
                let text = format!("`{}` {reason}", clip(name));
                self.notes.warn_dropped(at, text);
            }
        }
        for (statuses, entry) in successes {
            if ![offer.statuses, Statuses::One(204)].contains(statuses) {
                let text = format!("the response `{}` {reason}", entry.key());
                self.notes.warn_dropped(*entry, text);
            }
        }
    }

    /// The result of the route that streams. Also sets its statuses in `binding`, and gives
    /// `notes` the stream's end.
    pub(super) fn stream_result(
        &mut self,
        offer: Offer<'d>,
        successes: &[(Statuses, Node<'d>)],
        binding: &mut Binding,
        notes: &mut Notes,
    ) -> Ty {
        binding.status = offer.statuses.first();
        let (item, declared_end) = self.stream_item(offer);
        self.add_end(offer, declared_end, notes);
        let stream = Ty::Stream(offer.format, Box::new(item));
        // Clients accept both of the usual names for lines.
        let is_usual = |name: &str| [EVENTS, LINES].contains(&&*essence(name));
        let label = offer.name.filter(|it| !is_usual(it) && is_text_label(it));
        let mut fields = self.headers(offer.response);
        if fields.is_empty() {
            let is_empty = |it: &(Statuses, Node<'d>)| it.0 == Statuses::One(204);
            binding.also = Vec::from_iter(successes.iter().any(is_empty).then_some(204));
            return match label {
                Some(label) => {
                    let word = if essence(label) == JSONL {
                        "Jsonl"
                    } else {
                        "Lines"
                    };
                    let id = self.define_for_route(word);
                    self.labelled_alias(id, stream, label)
                }
                None => stream,
            };
        }
        let mut body = Member {
            name: "body".to_owned(),
            ty: stream,
            ..Member::default()
        };
        body.notes.annotate("http.Body", []);
        if let Some(label) = label {
            body.notes.annotate(MEDIA_TYPE, [label.into()]);
        }
        fields.push(body);
        let record = Struct {
            fields,
            ..Struct::default()
        };
        self.message_struct(record, None, "Result", "result")
    }

    fn add_end(&mut self, offer: Offer<'d>, in_schema: Option<&'d str>, notes: &mut Notes) {
        let mut owners = [offer.media, self.node].into_iter().chain(offer.schema);
        let declared = (owners.find_map(|it| it.text_at("x-speakeasy-sse-sentinel")))
            .or(self.node.get(FERN).and_then(|it| it.text_at("terminator")))
            .or(in_schema);
        let end = match declared {
            Some(end) if is_http_argument(Builtin::StreamEnd, "text", end) => end,
            Some(end) => {
                let text = format!("{:?} cannot end a stream, so it was dropped", clip(end));
                return notes.warn_dropped(offer.media, text);
            }
            None if offer.format == StreamFormat::Events && self.mentions_end(offer) => {
                notes.add_comment(format!(
                    "The stream's end is a guess: the document mentions `{USUAL_END}`."
                ));
                USUAL_END
            }
            None => return,
        };
        notes.annotate("http.StreamEnd", [end.into()]);
    }

    /// True if `[DONE]` is in the docs of the operation, of its stream, or of the parts of its
    /// request that are about streaming.
    fn mentions_end(&mut self, offer: Offer<'d>) -> bool {
        let is_about_streams = |name: &str| name.to_ascii_lowercase().contains("stream");
        let converter = &mut *self.api.converter;
        let mut pending = vec![offer.media];
        let parameters = self.node.items_at("parameters");
        let parameters = parameters.filter_map(|it| converter.dereference(it));
        pending.extend(parameters.filter(|it| it.text_at("name").is_some_and(is_about_streams)));
        let body = self.node.get("requestBody");
        let body = body.and_then(|it| converter.dereference(it));
        let schemas = body.into_iter().flat_map(|it| it.entries_at("content"));
        for schema in schemas.filter_map(|it| it.get("schema")) {
            let merged = converter.expanded(&SchemaSet::of(schema));
            let properties = merged.properties.iter();
            pending.extend(
                properties
                    .filter(|it| is_about_streams(it.0))
                    .flat_map(|it| it.1),
            );
        }
        let mut next = 0;
        while let Some(&node) = pending.get(next).filter(|_| next < MAX_SEARCHED) {
            next += 1;
            match node.key() {
                "$ref" if node.text().is_some() => pending.extend(
                    converter
                        .documents
                        .resolve(node, &Suggester::default())
                        .ok(),
                ),
                _ => pending.extend(node.entries().chain(node.items()).take(MAX_SEARCHED)),
            }
        }
        let docs = [self.node, offer.response].map(|it| it.get("description"));
        let searched = pending[..next]
            .iter()
            .copied()
            .chain(docs.into_iter().flatten());
        let texts: Vec<&str> = searched.filter_map(Node::text).collect();
        let steps = next + texts.iter().map(|it| it.len() / 64).sum::<usize>();
        converter.spend(steps, self.node) && texts.into_iter().any(affirms_end)
    }
}

/// True if `text` mentions the usual end in a sentence that does not deny it.
fn affirms_end(text: &str) -> bool {
    let denies = |word: &str| {
        let word = word.to_ascii_lowercase();
        matches!(&*word, "no" | "not" | "never" | "without" | "unlike") || word.ends_with("n't")
    };
    let mut sentences = text.split(". ").flat_map(|it| it.split(".\n"));
    text.contains(USUAL_END)
        && sentences.any(|it| it.contains(USUAL_END) && !it.split_whitespace().any(denies))
}

/// The fields of an argument, with those of its `http.Body` field.
fn request_fields<'m, 'd>(model: &'m Model<'d>, argument: &Ty) -> Vec<&'m Member<'d>> {
    // One of a struct's listed subtypes cannot be extended.
    let can_extend = |id: &DefId| {
        model
            .ancestry(*id)
            .all(|it| model.defs[it].body.subtypes().is_none())
    };
    let fields = |ty: &Ty| {
        (model.plain_struct(ty).filter(can_extend).into_iter()).flat_map(|id| model.all_members(id))
    };
    let bodies = fields(argument).filter(|it| it.notes.has("http.Body"));
    (fields(argument).chain(bodies.flat_map(|it| fields(&it.ty)))).collect()
}

/// What `field` says about streaming, if it can be a switch.
fn delivery_by(model: &Model<'_>, field: &Member<'_>) -> Option<Delivery> {
    let is_selector = matches!(
        field.place,
        None | Some(ParameterPlace::Query | ParameterPlace::Form)
    );
    let key = (field.wire.clone()).filter(|_| is_selector && !field.notes.has(READ_ONLY))?;
    let (on, off) = match model.resolve(&field.ty).0 {
        Ty::Const(Literal::Bool(false)) => return Some(Delivery::Whole),
        Ty::Const(value) if !field.is_optional => {
            return [Literal::Bool(true), "true".into(), "sse".into()]
                .contains(value)
                .then_some(Delivery::Streamed);
        }
        Ty::Boolean => (Literal::Bool(true), Literal::Bool(false)),
        Ty::Named(id) if model.defs[*id].body.style()?.is_enum() => {
            let values = model.all_members(*id).filter_map(|it| it.wire.as_deref());
            match values.collect::<Vec<_>>()[..] {
                [on @ ("sse" | "true"), off] | [off, on @ ("sse" | "true")] => {
                    (on.into(), off.into())
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    let default = field.given_default.and_then(|it| Literal::constant(it.0));
    let must_be_sent = !field.is_optional || default.as_ref() == Some(&on);
    Some(Delivery::Both(Switch {
        key,
        on,
        off: must_be_sent.then_some(off),
    }))
}
