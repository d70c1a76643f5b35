//! Chooses the one media type that a route keeps for a body, and converts the body's schema.

use super::RouteBuilder;
use super::keys::Object;
use crate::import::document::{ByValue, Node};
use crate::import::model::{DefId, Sample, Ty};
use crate::import::notes::Notes;
use crate::import::schemas::{NameHint, Role, SchemaSet};
use crate::support::text::clip;
use crate::wire::http::media_type::MERGE_PATCH;

const JSON: &str = "application/json";
/// The media type of raw bytes.
pub(super) const RAW: &str = "application/octet-stream";

/// How a body is encoded, from most to least preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Encoding {
    Json,
    Form,
    Multipart,
    Raw,
}

/// The media type that was chosen for a body.
#[derive(Clone, Copy)]
pub(super) struct Content<'d> {
    pub encoding: Encoding,
    pub schema: Option<Node<'d>>,
    /// The object that contains the schema and its examples.
    pub media: Node<'d>,
}

/// Whether a body belongs to the request or to a response.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Request,
    Response,
}

impl Side {
    /// The key under which OpenAPI 2 lists the media types.
    fn key(self) -> &'static str {
        match self {
            Self::Request => "consumes",
            Self::Response => "produces",
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Request => "request's one media type",
            Self::Response => "response's one media type",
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

    /// Chooses the media type of `owner`, a request body or a response. Returns `None` if it has no
    /// content.
    pub(crate) fn content(&mut self, owner: Node<'d>, side: Side) -> Option<Content<'d>> {
        // Each media type's name, the node to report it at, and the object with its schema.
        let mut offers: Vec<(&'d str, Node<'d>, Node<'d>)> = owner
            .entries_at("content")
            .map(|media| (media.key(), media, media))
            .collect();
        if self.api.is_v2 && owner.has("schema") {
            offers.extend(
                self.listed_media_types(side)
                    .filter_map(|name| Some((name.text()?, name, owner))),
            );
            offers.extend(offers.is_empty().then_some(("*/*", owner, owner)));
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
                Encoding::Form | Encoding::Multipart
                    if side == Side::Response || self.api.is_v2 =>
                {
                    Encoding::Raw
                }
                encoding => encoding,
            };
            let default = if encoding == Encoding::Raw { RAW } else { JSON };
            ranked.push((
                (encoding, essence(name) != default || has_parameters(name)),
                name,
                at,
                media,
            ));
        }
        let &((encoding, is_nonstandard), name, at, media) =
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
        match encoding {
            Encoding::Raw if !is_nonstandard || name == "*/*" => {
                let lost = self.rules_on_bytes(media.get("schema"));
                self.notes.comments.extend(lost.comments);
            }
            _ if !is_nonstandard || name == "*/*" => {}
            Encoding::Json
                if side == Side::Request
                    && essence(name) == MERGE_PATCH
                    && !has_parameters(name) =>
            {
                self.merge_patch = Some(at.span());
            }
            Encoding::Json if side == Side::Request && !name.ends_with('*') => {
                self.notes.warn_widened(
                    at,
                    format!("the body will be sent as `{JSON}`, not as `{}`", clip(name)),
                );
            }
            Encoding::Json if !name.ends_with('*') => self.notes.warn_widened(
                at,
                format!(
                    "the response was imported as `{JSON}`, not as `{}`",
                    clip(name)
                ),
            ),
            Encoding::Raw => self.notes.warn_widened(
                at,
                format!("`{}` was imported as raw bytes (`{RAW}`)", clip(name)),
            ),
            _ => {}
        }
        Some(Content {
            encoding,
            schema: media.get("schema"),
            media,
        })
    }

    /// A warning for each constraint of a schema that is imported as `Bytes`, which takes none.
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
                "`{}` was dropped, because `Bytes` has no rules",
                keyword.key()
            );
            notes.warn_widened(keyword, text);
        }
        notes
    }

    /// True if a schema means raw bytes, in the syntax of OpenAPI before 3.1.
    fn is_file(&mut self, schema: Node<'d>) -> bool {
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
            return Ty::Bytes;
        }
        let (schema_set, mut notes) = (
            SchemaSet::all(Vec::from_iter(content.schema)),
            Notes::default(),
        );
        let name = &self.api.converter.model.defs[enclosing].name;
        let word = if enclosing != self.enclosing && name.ends_with(word) {
            ""
        } else {
            word
        };
        let ty = self.api.converter.nested(
            schema_set,
            NameHint {
                enclosing,
                word,
                role: Role::Body,
            },
            false,
            &mut notes,
        );
        self.notes.comments.append(&mut notes.comments);
        if !self.api.is_generated {
            self.add_samples(content.media, &ty);
        }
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
                        value: example.get("value")?,
                    })
                }),
            });
        }
        self.samples
            .extend(samples.into_iter().map(|sample| (ty.clone(), sample)));
    }
}
