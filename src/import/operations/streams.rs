//! Finds the stream among an operation's successes, and converts it to a result.

use super::RouteBuilder;
use super::content::{Side, essence};
use super::labels::{MEDIA_TYPE, is_text_label};
use super::result::Statuses;
use crate::import::document::Node;
use crate::import::finish::NameTable;
use crate::import::model::{Binding, Member, Route, Struct, Ty};
use crate::import::notes::Notes;
use crate::ir::StreamFormat;
use crate::support::text::clip;
use crate::wire::http::media_type::{EVENTS, JSONL, LINES, is_json};

/// The key with which Fern declares a stream.
pub(super) const FERN: &str = "x-fern-streaming";

/// A success that can come as a stream.
#[derive(Clone, Copy)]
pub(super) struct Offer<'d> {
    pub format: StreamFormat,
    statuses: Statuses,
    pub response: Node<'d>,
    /// The media type, unless only another tool's key says that this is a stream.
    pub name: Option<&'d str>,
    /// The object that has the schema.
    pub media: Node<'d>,
    /// The schema of the whole stream, or of one item.
    pub schema: Option<Node<'d>>,
    /// True if the same response can also come whole.
    pub has_rival: bool,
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
}
