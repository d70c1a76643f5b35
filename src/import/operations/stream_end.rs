//! Finds the data that ends a stream.

use super::RouteBuilder;
use super::streams::{FERN, Offer};
use crate::diagnostics::Suggester;
use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::import::schemas::SchemaSet;
use crate::ir::{Builtin, StreamFormat, is_http_argument};
use crate::support::text::clip;

/// The end that documents mention without declaring it.
const USUAL_END: &str = "[DONE]";
/// The search for that mention reads at most this many values.
const MAX_SEARCHED: usize = 400;

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// Gives `notes` the stream's end, if it has one. `in_schema` is the one that its events have.
    pub(super) fn add_end(
        &mut self,
        offer: Offer<'d>,
        in_schema: Option<&'d str>,
        notes: &mut Notes,
    ) {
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
