//! Prints docs as rustdoc comments. The author's text is escaped, so that rustdoc does not take any
//! of it for a link, an HTML tag, a list or a doctest.

use super::file::RustFile;
use crate::backends::clients::docs::{Piece, wrap};
use crate::backends::markdown;
use crate::ir::{Doc, Named, NamespaceId, Notes, RouteId};

const WIDTH: usize = 100;
/// A placeholder for a space where a line must not break. It is replaced after wrapping.
const UNBREAKABLE: char = '\u{1}';

impl RustFile<'_, '_> {
    /// The doc comment of a type or an alias.
    pub(super) fn item_comment(&self, notes: &Notes) -> String {
        self.comment("///", notes, &[])
    }

    /// The indented doc comment of a field, a variant or a method.
    pub(super) fn member_comment(&self, notes: &Notes, remarks: &[String]) -> String {
        self.comment("    ///", notes, remarks)
    }

    /// A comment whose lines each start with `marker`, or `""` if there is nothing to say.
    /// `remarks` are paragraphs to add at the end, which are already escaped.
    pub(super) fn comment(&self, marker: &str, notes: &Notes, remarks: &[String]) -> String {
        let mut text = notes
            .doc
            .as_ref()
            .map(|doc| self.markdown(doc))
            .unwrap_or_default();
        if notes.is_preview() {
            text.push_str(
                "\n**Preview:** this may still change, so production code should not rely on it.",
            );
        }
        for remark in remarks {
            text.extend(["\n", remark]);
        }
        let mut comment = String::new();
        for line in wrap(&text, WIDTH) {
            // Escape a character that would start a list, a heading, its underline or a table.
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
        if comment.contains(UNBREAKABLE) {
            comment.replace(UNBREAKABLE, " ")
        } else {
            comment
        }
    }

    /// A link to an item. If the item's Cargo feature may be off, a link could break, so this is
    /// a code span instead.
    fn link(&self, title: &str, kind: &str, namespace: NamespaceId, path: &str) -> String {
        match self.namespace == Some(namespace) {
            true => format!("[`{title}`]({kind}@self::{path})"),
            false if self.dependencies.contains(&namespace) => {
                format!("[`{title}`]({kind}@{})", self.path(namespace, path))
            }
            false => format!("`{}::{title}`", self.model.module_name(namespace)),
        }
    }

    /// A link to a route's method, or the name of a webhook's variant.
    pub(super) fn route_link(&self, id: RouteId) -> String {
        if let Some(variant) = self.layout.webhooks.get(&id) {
            return format!("`Webhook::{variant}`");
        }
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
                Piece::Link { title, uri } if uri.contains(':') && uri.chars().all(is_url_char) => {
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
                    let name = self.members_type_name(owner);
                    let (kind, member) = match self.constant_of(id) {
                        _ if !api[owner].is_struct() => ("variant", model.member_name(id).into()),
                        Some(_) => ("const", self.constant_name(id)),
                        None => ("field", model.member_name(id).into()),
                    };
                    let path = [name, "::", &member].concat();
                    self.link(&path, kind, api[owner].namespace, &path)
                }
                Piece::Route(id) => self.route_link(id),
            };
            // Without a space, two code spans would merge, and `![` would start an image.
            out.extend([if out.ends_with(['`', '!']) { " " } else { "" }, &written]);
        }
        out
    }
}

/// The first sentence of a doc, as Markdown on one line.
pub(super) fn summary(notes: &Notes) -> String {
    notes
        .doc
        .as_ref()
        .map(|doc| line(&markdown::summary(doc)))
        .unwrap_or_default()
}

/// Escapes any text as Markdown that can be put in the middle of a line.
pub(super) fn line(text: &str) -> String {
    let mut out = String::new();
    push_prose(&mut out, text);
    out.replace([UNBREAKABLE, '\n'], " ")
}

/// A code span that shows `text` and is never split across lines.
pub(super) fn code(text: &str) -> String {
    let text = if text.trim().is_empty() || text.contains("``") {
        format!("{text:?}")
    } else {
        text.to_owned()
    };
    // Two backticks would need a fence of three, which starts a code block.
    let spaced = markdown::code(&text.replace("``", r"\u{60}\u{60}"));
    spaced
        .chars()
        .map(|c| {
            if c == ' ' || is_invisible(c) {
                UNBREAKABLE
            } else {
                c
            }
        })
        .collect()
}

/// True for control characters and for the marks that change the direction of text, which rustc
/// rejects in comments.
fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn is_url_char(c: char) -> bool {
    c.is_ascii_graphic() && !"<>\\`\"|".contains(c)
}

/// Appends escaped text, except that the author's code spans are kept and URLs become links.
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
                let word = &rest[..rest.find(|c| !is_url_char(c)).unwrap_or(rest.len())];
                let url = word.trim_end_matches(['.', ',', ';', ':', ')', ']', '!', '?', '\'']);
                out.extend(["<", url, ">"]);
                url.len()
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
