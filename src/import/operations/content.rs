//! Chooses the one media type that a route keeps for a body, and converts the body's schema.

use super::RouteBuilder;
use super::keys::Object;
use super::labels::{is_label, is_text_label};
use super::streams::format_of;
use crate::import::document::{ByValue, Node};
use crate::import::model::{DefId, Sample, Ty};
use crate::import::notes::Notes;
use crate::import::restore;
use crate::import::schemas::{Kinds, NameHint, Role, SchemaSet};
use crate::support::text::clip;
use crate::wire::http::media_type::{MERGE_PATCH, is_json};

const JSON: &str = "application/json";
/// The media type of raw bytes.
pub(super) const RAW: &str = "application/octet-stream";

/// How a body is encoded, from most to least preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Encoding {
    Json,
    Form,
    Multipart,
    Text,
    Raw,
}

/// The media type that was chosen for a body.
#[derive(Clone, Copy)]
pub(super) struct Content<'d> {
    pub encoding: Encoding,
    pub schema: Option<Node<'d>>,
    /// The object that contains the schema and its examples.
    pub media: Node<'d>,
    /// The media type as the document writes it.
    pub name: &'d str,
    /// The media type, if the body needs `http.MediaType` to have it.
    pub label: Option<&'d str>,
    pub side: Side,
}

/// Whether a body belongs to the request or to a response.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Request,
    Response,
    /// A response that is a failure, and so cannot be a file.
    Error,
}

impl Side {
    /// The key under which OpenAPI 2 lists the media types.
    fn key(self) -> &'static str {
        match self {
            Self::Request => "consumes",
            Self::Response | Self::Error => "produces",
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Request => "request's one media type",
            Self::Response | Self::Error => "response's one media type",
        }
    }
}

/// A media type without its parameters, in lower case.
pub(super) fn essence(media_type: &str) -> String {
    media_type
        .split(';')
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
}

/// True if a media type has a parameter other than `charset`, such as `; version=2`.
fn has_parameters(media_type: &str) -> bool {
    media_type
        .split(';')
        .skip(1)
        .map(essence)
        .any(|it| !it.is_empty() && !it.starts_with("charset="))
}

/// The value of an Example Object. OpenAPI 3.2 calls it `dataValue`.
pub(super) fn example_value(example: Node<'_>) -> Option<Node<'_>> {
    example.get("dataValue").or(example.get("value"))
}

/// The encoding that a media type implies.
pub(super) fn encoding_of(media_type: &str) -> Encoding {
    match essence(media_type).as_str() {
        "application/x-www-form-urlencoded" => Encoding::Form,
        "multipart/form-data" => Encoding::Multipart,
        name if name.ends_with("/json") || name.ends_with("+json") || name.ends_with("/*") => {
            Encoding::Json
        }
        _ => Encoding::Raw,
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The media types in OpenAPI 2's `consumes` or `produces`.
    pub(super) fn listed_media_types(
        &self,
        side: Side,
    ) -> impl Iterator<Item = Node<'d>> + use<'d> {
        let key = side.key();
        self.node
            .get(key)
            .or(self.api.root.get(key))
            .into_iter()
            .flat_map(Node::items)
    }

    /// The media types of `owner`: each one's name, the node to report it at, and the object with
    /// its schema.
    pub(super) fn media_types(
        &mut self,
        owner: Node<'d>,
        side: Side,
    ) -> Vec<(&'d str, Node<'d>, Node<'d>)> {
        let is_v31 = self.is_v31();
        let mut offers = Vec::new();
        for at in owner.entries_at("content") {
            let shared = is_v31.then(|| self.api.converter.dereference(at)).flatten();
            offers.push((at.key(), at, shared.unwrap_or(at)));
        }
        if let Some(name) = owner
            .text_at("x-stone-media-type")
            .filter(|_| self.api.is_v2)
        {
            offers.push((name, owner, owner));
        } else if self.api.is_v2 && owner.has("schema") {
            offers.extend(
                self.listed_media_types(side)
                    .filter_map(|name| Some((name.text()?, name, owner))),
            );
            offers.extend(offers.is_empty().then_some(("*/*", owner, owner)));
        }
        offers
    }

    /// Chooses the media type of `owner`, a request body or a response. Returns `None` if it has no
    /// content.
    pub(crate) fn content(&mut self, owner: Node<'d>, side: Side) -> Option<Content<'d>> {
        if let Some(stream) = self.api.converter.streamed_body(owner) {
            let (encoding, schema, label) = (Encoding::Json, Some(stream.schema), stream.label);
            return Some(Content {
                encoding,
                schema,
                media: owner,
                name: JSON,
                label,
                side,
            });
        }
        let mut offers = self.media_types(owner, side);
        if self.stream_in == Some(owner) {
            offers.retain(|it| format_of(it.0).is_none());
        }
        let mut ranked = Vec::new();
        for &(name, at, media) in &offers {
            let schema = media.get("schema");
            let is_vague =
                name.ends_with("/*") && (schema.is_none() || !name.starts_with(['*', 'a']));
            let encoding = match encoding_of(name) {
                // The media type wins over a `contentMediaType` that contradicts it.
                Encoding::Json
                    if !name.ends_with("/*")
                        && !schema.is_some_and(|schema| self.is_file(schema)) =>
                {
                    Encoding::Json
                }
                _ if is_vague || schema.is_some_and(|schema| self.is_binary(schema)) => {
                    Encoding::Raw
                }
                Encoding::Form | Encoding::Multipart if side != Side::Request || self.api.is_v2 => {
                    Encoding::Raw
                }
                Encoding::Raw if self.is_text(name, schema) => Encoding::Text,
                encoding => encoding,
            };
            let default = if encoding == Encoding::Raw { RAW } else { JSON };
            ranked.push((
                (
                    encoding,
                    // OpenAPI 2 lists the media type of a file together with that of the errors.
                    name == "*/*" || (encoding == Encoding::Raw && is_json(name)),
                    essence(name) != default || has_parameters(name),
                ),
                name,
                at,
                media,
            ));
        }
        let &((encoding, _, is_nonstandard), name, at, media) =
            ranked.iter().min_by_key(|offer| offer.0)?;
        let is_alike = |other: &str, enclosing: Node<'d>| {
            essence(other) == essence(name)
                && enclosing.get("schema").map(ByValue) == media.get("schema").map(ByValue)
        };
        // A warning points into the operation, even if the media types are the whole document's.
        let (is_v2, operation) = (self.api.is_v2, self.node);
        let place = |at: Node<'d>| {
            if is_v2 && !operation.has(side.key()) {
                owner
            } else {
                at
            }
        };
        self.api
            .converter
            .spend(4 * offers.len(), owner)
            .then_some(())?;
        for (other, at, _) in offers
            .into_iter()
            .filter(|offer| offer.0 != name && !is_alike(offer.0, offer.2))
            .filter(|offer| !offer.0.ends_with("/*") && !self.api.is_generated)
        {
            let (other, name) = (clip(other), clip(name));
            let text = format!(
                "`{other}` was dropped, because the {} is `{name}`",
                side.noun()
            );
            self.notes.warn_dropped(place(at), text);
        }
        if media != owner {
            self.report_unread(Object::MediaType, media);
        }
        let at = place(at);
        // A webhook's `schema` may be a copy without its read-only and write-only fields' marks.
        let usual = media
            .get("x-stone-schema")
            .filter(|_| self.api.is_generated);
        let (schema, mut label) = (usual.or(media.get("schema")), None);
        if encoding == Encoding::Raw {
            let lost = self.rules_on_bytes(schema);
            self.notes.comments.extend(lost.comments);
        }
        match encoding {
            _ if !is_nonstandard || name == "*/*" => {}
            Encoding::Form | Encoding::Multipart => {}
            Encoding::Json if name.ends_with('*') => {}
            Encoding::Json
                if side == Side::Request
                    && essence(name) == MERGE_PATCH
                    && !has_parameters(name) =>
            {
                self.merge_patch = Some(at.span());
            }
            Encoding::Json if !is_json(name) || !is_text_label(name) => {
                let text = format!("the body was imported as `{JSON}`, not as `{}`", clip(name));
                self.notes.warn_widened(at, text);
            }
            Encoding::Raw if !is_label(name) => {
                let text = format!(
                    "`{}` is not a valid media type, so it was dropped",
                    clip(name)
                );
                self.notes.warn_dropped(at, text);
            }
            _ => label = Some(name),
        }
        Some(Content {
            encoding,
            schema,
            media,
            name,
            label,
            side,
        })
    }

    /// True if a body that is not JSON is a `String`, and false if it is a file.
    fn is_text(&mut self, name: &str, schema: Option<Node<'d>>) -> bool {
        let is_string = schema.is_some_and(|it| self.is_string(it));
        let name_of = essence(name);
        let is_textual =
            name_of.starts_with("text/") || name_of.ends_with("xml") || name_of.ends_with("yaml");
        is_text_label(name)
            && match self.api.is_generated {
                true => is_string,
                // A stream of events has no end to wait for.
                false if name_of == "text/event-stream" => false,
                false => name_of.starts_with("text/") || (is_textual && is_string),
            }
    }

    fn is_string(&mut self, schema: Node<'d>) -> bool {
        let kinds = self.api.converter.kinds_of(&SchemaSet::of(schema));
        kinds.without(Kinds::NULL) == Kinds::STRING
    }

    /// A warning for each constraint of a schema that is imported as raw bytes, which take none.
    pub(super) fn rules_on_bytes(&mut self, schema: Option<Node<'d>>) -> Notes {
        let merged = self
            .api
            .converter
            .expanded(&SchemaSet::all(Vec::from_iter(schema)));
        let mut notes = Notes::default();
        let properties = merged
            .parts
            .iter()
            .filter_map(|part| part.get("properties"));
        let rules = merged.rules.iter().map(|rule| rule.value);
        for keyword in rules
            .chain(properties)
            .chain(merged.choices.iter().copied())
        {
            let text = format!(
                "`{}` was dropped, because raw bytes have no rules",
                keyword.key()
            );
            notes.warn_widened(keyword, text);
        }
        notes
    }

    /// True if a schema means raw bytes, in the syntax of OpenAPI before 3.1.
    pub(super) fn is_file(&mut self, schema: Node<'d>) -> bool {
        let schema = self
            .api
            .converter
            .follow_sole_references(&SchemaSet::of(schema))
            .0
            .nodes[0];
        schema.text_at("type") == Some("file") || schema.text_at("format") == Some("binary")
    }

    /// True if a schema means raw bytes, in the syntax of any OpenAPI version.
    pub(super) fn is_binary(&mut self, schema: Node<'d>) -> bool {
        let schema = self
            .api
            .converter
            .follow_sole_references(&SchemaSet::of(schema))
            .0
            .nodes[0];
        self.is_file(schema)
            || (schema.has("contentMediaType")
                && !schema.has("contentEncoding")
                && !schema.has("contentSchema"))
    }

    /// The type of a body. If it needs a definition, its name is that of `enclosing` plus `word`.
    pub(super) fn body_type(
        &mut self,
        content: Content<'d>,
        enclosing: DefId,
        word: &'d str,
    ) -> Ty {
        if content.encoding == Encoding::Raw {
            let is_file = match self.api.is_generated {
                true => content.schema.is_some_and(restore::is_file),
                false => content.side != Side::Error,
            };
            return if is_file { Ty::File } else { Ty::Bytes };
        }
        let name = &self.api.converter.model.defs[enclosing].name;
        let word = if enclosing != self.enclosing && name.ends_with(word) {
            ""
        } else {
            word
        };
        let schema_set = SchemaSet::all(Vec::from_iter(content.schema));
        let ty = self.nested_body(schema_set, enclosing, word);
        if content.encoding == Encoding::Text {
            self.api.converter.drain_queue();
            match (self.api.converter.model.resolve(&ty), content.schema) {
                ((Ty::Text(..), false), _) => return ty,
                ((Ty::Text(..) | Ty::Any, _), _) | (_, None) => {}
                (_, Some(schema)) => {
                    let text = "the body was imported as a `String`, because it is sent as text";
                    self.notes.warn_widened(schema, text);
                }
            }
            return Ty::string();
        }
        if !self.api.is_generated {
            self.add_samples(content.media, &ty);
            self.api.json_bodies.push((ty.clone(), content.name));
        }
        ty
    }

    /// Converts the schema of a body, and notes on the route what is lost of it.
    pub(super) fn nested_body(
        &mut self,
        schemas: SchemaSet<'d>,
        enclosing: DefId,
        word: &'d str,
    ) -> Ty {
        let hint = NameHint {
            enclosing,
            word,
            role: Role::Body,
        };
        let mut notes = Notes::default();
        let ty = self.api.converter.nested(schemas, hint, false, &mut notes);
        self.notes.comments.append(&mut notes.comments);
        ty
    }

    fn add_samples(&mut self, media: Node<'d>, ty: &Ty) {
        let mut samples = Vec::from_iter(media.get("example").map(|value| Sample {
            label: None,
            doc: None,
            value,
        }));
        for entry in media.entries_at("examples") {
            samples.extend(match self.api.is_v2 {
                true => (encoding_of(entry.key()) == Encoding::Json).then_some(Sample {
                    label: None,
                    doc: None,
                    value: entry,
                }),
                false => self.api.converter.dereference(entry).and_then(|example| {
                    Some(Sample {
                        label: Some(entry.key()),
                        doc: example.text_at("summary"),
                        value: example_value(example)?,
                    })
                }),
            });
        }
        self.samples
            .extend(samples.into_iter().map(|sample| (ty.clone(), sample)));
    }
}
