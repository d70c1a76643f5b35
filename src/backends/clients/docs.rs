//! Splits docs into text and references, so that each language can escape the text and write its
//! own kind of link.

use super::model::Model;
use crate::backends::markdown::is_harmless;
use crate::ir::{Doc, DocTarget, FieldId, Named, RouteId, TypeId};

/// A part of a doc. A reference to something that is not in the package becomes `Code`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece<'a> {
    /// Any text, with `\n` between paragraphs. Escape it.
    Text(&'a str),
    /// Any text without a backtick or a line break. Escape it.
    Code(&'a str),
    /// A link to a web or mail address. Escape both parts.
    Link {
        title: &'a str,
        uri: &'a str,
    },
    Type(TypeId),
    /// A field or a tag, and the type that declares it.
    Member(TypeId, FieldId),
    Route(RouteId),
}

impl Model<'_> {
    /// Splits a doc into its text and its resolved references. A webhook has no method to link to.
    pub(crate) fn doc_pieces<'d>(&self, doc: &'d Doc) -> Vec<Piece<'d>> {
        self.pieces(doc, false)
    }

    /// Like `doc_pieces`, for an output in which webhooks can be linked to.
    pub(crate) fn doc_pieces_with_webhooks<'d>(&self, doc: &'d Doc) -> Vec<Piece<'d>> {
        self.pieces(doc, true)
    }

    fn pieces<'d>(&self, doc: &'d Doc, links_webhooks: bool) -> Vec<Piece<'d>> {
        let view = &self.wire.view;
        let mut pieces = Vec::with_capacity(2 * doc.refs.len() + 1);
        let mut from = 0;
        for reference in &doc.refs {
            pieces.push(Piece::Text(&doc.text[from..reference.range.start]));
            let value = &doc.text[reference.value.clone()];
            let link = match reference.target {
                DocTarget::Type(id) => self.defines(Named::Type(id)).then_some(Piece::Type(id)),
                DocTarget::Route(id) => {
                    let is_linked = links_webhooks || self.api[id].notes.webhook().is_none();
                    (is_linked && view.shows_route(id)).then_some(Piece::Route(id))
                }
                DocTarget::Field(id) => {
                    let owner = self.api[id]
                        .owner
                        .filter(|owner| view.shows_field(id) && self.defines(Named::Type(*owner)));
                    owner.map(|owner| Piece::Member(owner, id))
                }
                DocTarget::Link => value
                    .rsplit_once(' ')
                    .filter(|(_, uri)| is_harmless(uri))
                    .map(|(title, uri)| Piece::Link { title, uri }),
                DocTarget::Code => None,
            };
            pieces.push(link.unwrap_or(Piece::Code(value)));
            from = reference.range.end;
        }
        pieces.push(Piece::Text(&doc.text[from..]));
        pieces.retain(|piece| *piece != Piece::Text(""));
        pieces
    }
}

/// Wraps text into lines of about `width` characters, with an empty line between paragraphs.
pub(crate) fn wrap(text: &str, width: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    for paragraph in text
        .split('\n')
        .map(str::trim)
        .filter(|paragraph| !paragraph.is_empty())
    {
        lines.extend((!lines.is_empty()).then_some(""));
        let mut rest = paragraph;
        while let Some(limit) = start_of_char(rest, width) {
            let Some(at) = rest[..limit].rfind(' ').or_else(|| rest.find(' ')) else {
                break;
            };
            lines.push(rest[..at].trim_end());
            rest = rest[at..].trim_start();
        }
        lines.push(rest);
    }
    lines
}

fn start_of_char(text: &str, index: usize) -> Option<usize> {
    if text.as_bytes().get(..=index)?.is_ascii() {
        Some(index)
    } else {
        Some(text.char_indices().nth(index)?.0)
    }
}
