//! Docs as comments for rustdoc. An author's text stays text: no link, tag, list or doctest grows out of it.

use super::module::Writer;
use crate::backends::clients::docs::{Piece, wrap};
use crate::backends::markdown;
use crate::ir::{Builtin, Doc, Named, NamespaceId, Notes, RouteId};

const WIDTH: usize = 100;
/// Stands for a space that no line may break at, until the lines are made.
const TIE: char = '\u{1}';

impl Writer<'_, '_> {
    /// Whole lines that start with `marker`, or nothing. `more` are paragraphs that are safe already.
    pub fn comment(&self, marker: &str, notes: &Notes, more: &[String]) -> String {
        let mut text = notes
            .doc
            .as_ref()
            .map(|doc| self.markdown(doc))
            .unwrap_or_default();
        if notes.has(Builtin::Preview) {
            text.push_str(
                "\n**Preview:** this may still change, so production code should not rely on it.",
            );
        }
        more.iter()
            .for_each(|paragraph| text.extend(["\n", paragraph]));
        let mut comment = String::new();
        for line in wrap(&text, WIDTH) {
            // What would start a list, a quote, a heading's underline or a table.
            let (digits, rest) = line.split_at(
                line.find(|c: char| !c.is_ascii_digit())
                    .unwrap_or(line.len()),
            );
            let starts_block = match digits {
                "" => rest.starts_with(['-', '+', '=', '#', ':']),
                _ => rest.starts_with(['.', ')']) && !rest[1..].starts_with(|c: char| c != ' '),
            };
            let gap = if line.is_empty() { "" } else { " " };
            comment.extend([
                marker,
                gap,
                digits,
                if starts_block { "\\" } else { "" },
                rest,
                "\n",
            ]);
        }
        if comment.contains(TIE) {
            comment.replace(TIE, " ")
        } else {
            comment
        }
    }

    /// A link to a namespace whose feature may be off would break, so that is only code.
    fn link(&self, title: &str, kind: &str, namespace: NamespaceId, path: &str) -> String {
        match self.home == Some(namespace) {
            true => format!("[`{title}`]({kind}@self::{path})"),
            false if self.needs.contains(&namespace) => {
                format!("[`{title}`]({kind}@{})", self.path(namespace, path))
            }
            false => format!("`{}::{title}`", self.model.module_name(namespace)),
        }
    }

    pub fn route_link(&self, id: RouteId) -> String {
        let name = self.model.method_name(id);
        self.link(
            name,
            "method",
            self.model.api[id].namespace,
            &format!("Routes::{name}"),
        )
    }

    fn markdown(&self, doc: &Doc) -> String {
        let (model, api) = (self.model, self.model.api);
        let mut out = String::with_capacity(doc.text.len());
        for piece in model.doc_pieces(doc) {
            let written = match piece {
                Piece::Text(text) => {
                    push_prose(&mut out, text);
                    continue;
                }
                Piece::Code(text) => code(text),
                Piece::Link { title, uri }
                    if uri.contains(':') && uri.chars().all(is_in_address) =>
                {
                    let mut text = String::new();
                    push_escaped(&mut text, title);
                    format!("[{}](<{uri}>)", text.replace([' ', '\n'], "\u{1}"))
                }
                Piece::Link { title, uri } => format!("{} ({})", line(title), code(uri)),
                Piece::Type(id) => {
                    let name = model.type_name(Named::Type(id));
                    self.link(name, "type", api[id].namespace, name)
                }
                Piece::Member(owner, id) => {
                    let name = self
                        .layout
                        .bases
                        .get(&owner)
                        .map_or(model.type_name(Named::Type(owner)), String::as_str);
                    let path = [name, "::", model.member_name(id)].concat();
                    self.link(
                        &path,
                        if api[owner].is_struct() {
                            "field"
                        } else {
                            "variant"
                        },
                        api[owner].namespace,
                        &path,
                    )
                }
                Piece::Route(id) => self.route_link(id),
            };
            // Two code spans would run together, and `![` starts an image.
            out.extend([if out.ends_with(['`', '!']) { " " } else { "" }, &written]);
        }
        out
    }
}

/// The first sentence, as Markdown on one line.
pub fn summary(notes: &Notes) -> String {
    notes
        .doc
        .as_ref()
        .map(|doc| line(&markdown::summary(doc)))
        .unwrap_or_default()
}

/// Any text as Markdown, for the middle of a line.
pub fn line(text: &str) -> String {
    let mut out = String::new();
    push_prose(&mut out, text);
    out.replace([TIE, '\n'], " ")
}

pub fn code(text: &str) -> String {
    let text = if text.trim().is_empty() || text.contains("``") {
        format!("{text:?}")
    } else {
        text.to_owned()
    };
    // A fence of three would start a block.
    let spaced = markdown::code(&text.replace("``", r"\u{60}\u{60}"));
    spaced
        .chars()
        .map(|c| if c == ' ' || is_invisible(c) { TIE } else { c })
        .collect()
}

/// rustc refuses the marks that change the direction of text.
fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn is_in_address(c: char) -> bool {
    c.is_ascii_graphic() && !"<>\\`\"|".contains(c)
}

/// Keeps the author's code spans, and makes links of web addresses.
fn push_prose(out: &mut String, mut text: &str) {
    loop {
        let start = [text.find('`'), text.find("http://"), text.find("https://")]
            .into_iter()
            .flatten()
            .min();
        let (before, rest) = text.split_at(start.unwrap_or(text.len()));
        push_escaped(out, before);
        let length = match rest.strip_prefix('`') {
            _ if rest.is_empty() => return,
            Some(after) => match after
                .find(['`', '\n'])
                .filter(|end| *end > 0 && after[*end..].starts_with('`'))
            {
                Some(end) => {
                    out.extend([
                        if out.ends_with('`') { " " } else { "" },
                        &code(&after[..end]),
                    ]);
                    end + 2
                }
                None => {
                    out.push_str("&#96;");
                    1
                }
            },
            None => {
                let word = &rest[..rest.find(|c| !is_in_address(c)).unwrap_or(rest.len())];
                let address = word.trim_end_matches(['.', ',', ';', ':', ')', ']', '!', '?', '\'']);
                out.extend(["<", address, ">"]);
                address.len()
            }
        };
        text = &rest[length..];
    }
}

fn push_escaped(out: &mut String, text: &str) {
    for (at, c) in text.char_indices() {
        match c {
            '_' if out.ends_with(char::is_alphanumeric)
                && text[at + 1..].starts_with(char::is_alphanumeric) =>
            {
                out.push(c);
            }
            '\\' | '[' | ']' | '<' | '>' | '*' | '_' | '~' | '|' | '&' | '`' => {
                out.extend(['\\', c])
            }
            '\n' => out.push(c),
            _ if is_invisible(c) => out.push(' '),
            _ => out.push(c),
        }
    }
}
