//! The one media type of a body that a route keeps, and its type.

use super::Binder;
use crate::import::document::{Data, Node};
use crate::import::model::{DefId, Sample, Ty};
use crate::import::notes::Notes;
use crate::import::schemas::{Ask, Hint, Role};
use crate::support::text::clip;

const JSON: &str = "application/json";
pub const RAW: &str = "application/octet-stream";

/// In the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoding {
    Json,
    Form,
    Multipart,
    Raw,
}

#[derive(Clone, Copy)]
pub struct Content<'d> {
    pub encoding: Encoding,
    pub schema: Option<Node<'d>>,
    /// What holds the schema and its examples.
    pub media: Node<'d>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Request,
    Response,
}

pub fn essence(media_type: &str) -> String {
    media_type
        .split(';')
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
}

/// Whether it says more than its essence and a character set, as `; version=2` does.
fn has_parameters(media_type: &str) -> bool {
    media_type
        .split(';')
        .skip(1)
        .map(essence)
        .any(|it| !it.is_empty() && !it.starts_with("charset="))
}

pub fn encoding_of(media_type: &str) -> Encoding {
    match essence(media_type).as_str() {
        "application/x-www-form-urlencoded" => Encoding::Form,
        "multipart/form-data" => Encoding::Multipart,
        name if name.ends_with("/json") || name.ends_with("+json") || name.ends_with("/*") => {
            Encoding::Json
        }
        _ => Encoding::Raw,
    }
}

impl<'d> Binder<'_, '_, 'd> {
    /// OpenAPI 2's `consumes` or `produces`.
    pub(super) fn listed_media_types(
        &self,
        side: Side,
    ) -> impl Iterator<Item = Node<'d>> + use<'d> {
        let key = if side == Side::Request {
            "consumes"
        } else {
            "produces"
        };
        self.node
            .get(key)
            .or(self.api.root.get(key))
            .into_iter()
            .flat_map(Node::items)
    }

    /// `owner` is a request's body or a response. `None` if it has no content.
    pub(super) fn content(&mut self, owner: Node<'d>, side: Side) -> Option<Content<'d>> {
        // Each with its name, its place, and what holds its schema.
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
            let usual = if encoding == Encoding::Raw { RAW } else { JSON };
            ranked.push((
                (encoding, essence(name) != usual || has_parameters(name)),
                name,
                at,
                media,
            ));
        }
        let &((encoding, is_unusual), name, at, media) =
            ranked.iter().min_by_key(|offer| offer.0)?;
        let is_alike = |other: &str, holder: Node<'d>| {
            essence(other) == essence(name)
                && holder.get("schema").map(Data) == media.get("schema").map(Data)
        };
        for (other, at, _) in offers
            .into_iter()
            .filter(|offer| offer.0 != name && !is_alike(offer.0, offer.2))
        {
            if !other.ends_with("/*") && self.api.spurned_media_types.insert(other) {
                let text = format!(
                    "`{}` is left out wherever a body has a media type that suits better",
                    clip(other)
                );
                self.api.preface.ignore(at, text);
            }
        }
        match encoding {
            _ if !is_unusual || name == "*/*" => {}
            Encoding::Json if side == Side::Request && !name.ends_with('*') => {
                self.notes.widen(
                    at,
                    format!("the body is sent as `{JSON}`, not as `{}`", clip(name)),
                );
            }
            Encoding::Raw => self.notes.widen(
                at,
                format!("`{}` is read as any bytes, `{RAW}`", clip(name)),
            ),
            _ => {}
        }
        Some(Content {
            encoding,
            schema: media.get("schema"),
            media,
        })
    }

    /// Raw bytes, as OpenAPI spelt them before 3.1.
    fn is_file(&mut self, schema: Node<'d>) -> bool {
        let schema = self
            .api
            .converter
            .behind_references(&Ask::of(schema))
            .0
            .nodes[0];
        schema.text_at("type") == Some("file") || schema.text_at("format") == Some("binary")
    }

    pub(super) fn is_binary(&mut self, schema: Node<'d>) -> bool {
        let schema = self
            .api
            .converter
            .behind_references(&Ask::of(schema))
            .0
            .nodes[0];
        self.is_file(schema)
            || (schema.has("contentMediaType")
                && !schema.has("contentEncoding")
                && !schema.has("contentSchema"))
    }

    /// `word` follows the holder's name, should the type need one.
    pub(super) fn body_type(&mut self, content: Content<'d>, holder: DefId, word: &'d str) -> Ty {
        if content.encoding == Encoding::Raw {
            return Ty::Bytes;
        }
        let (ask, mut notes) = (Ask::all(Vec::from_iter(content.schema)), Notes::default());
        let name = &self.api.converter.model.defs[holder].name;
        let word = if holder != self.holder && name.ends_with(word) {
            ""
        } else {
            word
        };
        let ty = self.api.converter.nested(
            ask,
            Hint {
                holder,
                word,
                role: Role::Body,
            },
            false,
            &mut notes,
        );
        self.notes.comments.append(&mut notes.comments);
        if !self.api.is_own {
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
