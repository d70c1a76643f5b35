//! Turns doc strings into paragraphs. The author's inline Markdown is parsed and printed again, so
//! nothing reaches a page unescaped.

use pulldown_cmark::{Event, LinkType, Parser, Tag, TagEnd, TextMergeStream};

use super::markup::Format;
use super::site::Page;
use crate::backends::clients::docs::Piece;
use crate::backends::markdown::{self, is_harmless};
use crate::ir::{Doc, Named, Notes};
use crate::support::limits::DOCS_REPEATED_TEXT;
use crate::support::text::clip;

/// Surrounds a reference's number while Markdown is parsed. It is a Unicode noncharacter, which is
/// reserved for internal use.
const PLACEHOLDER: char = '\u{fdd0}';
/// Put before each paragraph, so that none is parsed as a heading, a rule or a block of HTML.
const PREFIX: &str = ". ";
const SUMMARY_CHARS: usize = 160;

impl Page<'_> {
    /// A doc, and the link of `schema.ExternalDocs`. Empty without either.
    pub(super) fn prose(&self, notes: &Notes) -> String {
        let mut paragraphs = notes
            .doc
            .as_ref()
            .map(|doc| self.paragraphs(doc))
            .unwrap_or_default();
        if let Some(external) = notes.external_docs().filter(|it| is_absolute_link(&it.url)) {
            let url = &external.url;
            let label = external.description.as_ref().unwrap_or(url);
            paragraphs.push((
                false,
                format!("See {}.", self.format.link(&self.format.text(label), url)),
            ));
        }
        self.join(&paragraphs)
    }

    /// Like `prose`, for a doc that is repeated away from its declaration. A long one is shortened.
    pub(super) fn repeated_prose(&self, notes: &Notes) -> String {
        match &notes.doc {
            Some(doc) if doc.text.len() > DOCS_REPEATED_TEXT => {
                self.join(&[(false, self.format.text(&clip(&doc.text)))])
            }
            _ => self.prose(notes),
        }
    }

    pub(super) fn doc(&self, doc: &Doc) -> String {
        self.join(&self.paragraphs(doc))
    }

    /// Each paragraph's markup, and whether it is an item of a list.
    fn paragraphs(&self, doc: &Doc) -> Vec<(bool, String)> {
        let mut pieces = Vec::with_capacity(doc.refs.len());
        let mut source = String::with_capacity(doc.text.len());
        for piece in self.model.doc_pieces_with_webhooks(doc) {
            if let Piece::Text(text) = piece {
                source.push_str(&text.replace([PLACEHOLDER, '\r'], " "));
            } else {
                source.push_str(&format!("{PLACEHOLDER}{}{PLACEHOLDER}", pieces.len()));
                pieces.push((piece, &doc.text[doc.refs[pieces.len()].value.clone()]));
            }
        }
        let paragraph = |line: &str| {
            let item = line.strip_prefix("- ").or_else(|| line.strip_prefix("* "));
            let mut printer = ParagraphPrinter {
                page: self,
                pieces: &pieces,
                out: String::new(),
                links: Vec::new(),
            };
            printer.paragraph(item.unwrap_or(line).trim_start());
            (item.is_some(), printer.out)
        };
        source
            .split('\n')
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .map(paragraph)
            .collect()
    }

    fn join(&self, paragraphs: &[(bool, String)]) -> String {
        let group = |alike: &[(bool, String)]| {
            let texts = alike
                .iter()
                .map(|(_, text)| text.as_str())
                .collect::<Vec<_>>();
            match (self.format, alike[0].0) {
                (Format::Html, false) => format!("<p>{}</p>", texts.join("</p><p>")),
                (Format::Html, true) => format!("<ul><li>{}</li></ul>", texts.join("</li><li>")),
                (Format::Markdown, false) => texts.join("\n\n"),
                (Format::Markdown, true) => format!("- {}", texts.join("\n- ")),
            }
        };
        paragraphs
            .chunk_by(|a, b| a.0 == b.0)
            .map(group)
            .collect::<Vec<_>>()
            .join(self.format.pick("", "\n\n"))
    }
}

/// The first sentence as plain text, cut to about a line.
pub(super) fn summary(notes: &Notes) -> String {
    let sentence = notes
        .doc
        .as_ref()
        .map(markdown::summary)
        .unwrap_or_default()
        .replace('`', "");
    match sentence.char_indices().nth(SUMMARY_CHARS) {
        Some((end, _)) => format!(
            "{}…",
            &sentence[..sentence[..end].rfind(' ').unwrap_or(end)]
        ),
        None => sentence,
    }
}

/// True for a web or mail address. A relative link would be broken on this site.
fn is_absolute_link(uri: &str) -> bool {
    is_harmless(uri)
        && uri
            .split(['/', '?', '#'])
            .next()
            .is_some_and(|start| start.contains(':'))
}

/// Prints one paragraph as markup.
struct ParagraphPrinter<'w, 'a> {
    page: &'w Page<'a>,
    /// The references, each with how it was written.
    pieces: &'w [(Piece<'w>, &'w str)],
    out: String,
    /// For each open link: where its label starts in `out`, and its address.
    links: Vec<(usize, String)>,
}

impl ParagraphPrinter<'_, '_> {
    fn paragraph(&mut self, line: &str) {
        if !line.contains(['*', '_', '`', '[', '<', '\\', '&']) {
            return self.text(line);
        }
        let (format, source) = (self.page.format, [PREFIX, line].concat());
        for (index, event) in TextMergeStream::new(Parser::new(&source))
            .skip(1)
            .enumerate()
        {
            match event {
                Event::Text(text) if index == 0 => {
                    self.text(text.strip_prefix(PREFIX).unwrap_or(&text))
                }
                Event::Text(text) | Event::InlineHtml(text) => self.text(&text),
                Event::Code(text) => self.code(&text),
                Event::Start(Tag::Emphasis) => self.out.push_str(format.pick("<em>", "*")),
                Event::End(TagEnd::Emphasis) => self.out.push_str(format.pick("</em>", "*")),
                Event::Start(Tag::Strong) => self.out.push_str(format.pick("<strong>", "**")),
                Event::End(TagEnd::Strong) => self.out.push_str(format.pick("</strong>", "**")),
                // An image would need the network, so it becomes a link to the image.
                Event::Start(
                    Tag::Link {
                        link_type,
                        dest_url,
                        ..
                    }
                    | Tag::Image {
                        link_type,
                        dest_url,
                        ..
                    },
                ) => {
                    let scheme = if link_type == LinkType::Email {
                        "mailto:"
                    } else {
                        ""
                    };
                    self.links
                        .push((self.out.len(), [scheme, &dest_url].concat()));
                }
                Event::End(TagEnd::Link | TagEnd::Image) => self.end_link(),
                _ => {}
            }
        }
    }

    fn end_link(&mut self) {
        let Some((start, url)) = self.links.pop() else {
            return;
        };
        if is_absolute_link(&url) && self.links.is_empty() {
            let label = self.out.split_off(start);
            let label = if label.trim().is_empty() {
                self.page.format.text(&url)
            } else {
                label
            };
            self.out.push_str(&self.page.format.link(&label, &url));
        } else if !self.out[start..].eq(&self.page.format.text(&url)) {
            self.text(&format!(" ({url})"));
        }
    }

    fn text(&mut self, text: &str) {
        for (index, part) in text.split(PLACEHOLDER).enumerate() {
            match part
                .parse()
                .ok()
                .filter(|_| index % 2 == 1)
                .and_then(|number: usize| self.pieces.get(number))
            {
                Some(&(piece, written)) => self.reference(piece, written),
                None => self.words(part),
            }
        }
    }

    /// Text without references, in which a web address becomes a link.
    fn words(&mut self, text: &str) {
        let (format, mut from) = (self.page.format, 0);
        // Markdown would read an indented paragraph as code.
        let text = if self.out.is_empty() {
            text.trim_start()
        } else {
            text
        };
        for (at, _) in text.match_indices("http").filter(|_| self.links.is_empty()) {
            if at < from
                || !["http://", "https://"]
                    .iter()
                    .any(|scheme| text[at..].starts_with(scheme))
            {
                continue;
            }
            let url = text[at..]
                .split([' ', '"', '<', '>'])
                .next()
                .unwrap_or_default();
            let url = url.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', '\'']);
            format.push_text(&mut self.out, &text[from..at]);
            self.out.push_str(&format.link(&format.text(url), url));
            from = at + url.len();
        }
        format.push_text(&mut self.out, &text[from..]);
    }

    fn code(&mut self, text: &str) {
        // In Markdown, a bracket could end a link's label, and the backticks of two adjacent code
        // spans would merge.
        if text.contains(PLACEHOLDER) || (!self.links.is_empty() && text.contains(['[', ']'])) {
            return self.text(text);
        }
        self.out.extend(self.out.ends_with('`').then_some(' '));
        self.out.push_str(&self.page.format.code(text));
    }

    fn reference(&mut self, piece: Piece<'_>, written: &str) {
        let (page, format) = (self.page, self.page.format);
        let (label, url) = match piece {
            Piece::Text(_) => return,
            Piece::Code(text) => return self.code(text),
            Piece::Link { title, uri } if is_absolute_link(uri) && self.links.is_empty() => {
                return self.out.push_str(&format.link(&format.text(title), uri));
            }
            Piece::Link { title, uri } => return self.words(&format!("{title} ({uri})")),
            Piece::Type(id) => page.named_target(Named::Type(id)),
            Piece::Member(owner, field) => {
                let qualifier = &written[..written.rfind('.').map_or(0, |dot| dot + 1)];
                (
                    [qualifier, page.key_of(owner, field)].concat(),
                    page.member_url(owner, field),
                )
            }
            Piece::Route(id) => page.route_target(id),
        };
        if self.links.is_empty() && !label.contains(['[', ']']) {
            self.out.push_str(&format.link(&format.code(&label), &url));
        } else {
            self.code(&label);
        }
    }
}
