//! Prints the spec's docs as Javadoc comments.

use std::fmt::Write;

use super::file::JavaFile;
use super::names::{Class, WEBHOOK};
use crate::backends::clients::docs::{Piece, wrap};
use crate::ir::{Named, Notes, RouteId};

const WIDTH: usize = 110;

/// Escapes text so that it cannot become HTML, a Javadoc tag, a Unicode escape or the end of the
/// comment.
pub(super) fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\n' => out.push(c),
            _ if c.is_control() => out.push(' '),
            _ if matches!(c, '@' | '\\' | '*') || !c.is_ascii() => {
                let _ = write!(out, "&#{};", u32::from(c));
            }
            _ => out.push(c),
        }
    }
    out
}

/// Any text as inline code.
pub(super) fn code(text: &str) -> String {
    let escaped = escape(text);
    match escaped == text && !text.contains(['{', '}']) {
        true => ["{@code ", text, "}"].concat(),
        false => ["<code>", &escaped, "</code>"].concat(),
    }
}

pub(super) fn link(target: &str) -> String {
    ["{@link ", target, "}"].concat()
}

impl JavaFile<'_, '_> {
    /// A doc's paragraphs, with `\n` between them.
    pub(super) fn prose(&self, notes: &Notes) -> String {
        let mut out = String::new();
        for piece in notes
            .doc
            .iter()
            .flat_map(|doc| self.model.doc_pieces_with_webhooks(doc))
        {
            out.push_str(&match piece {
                Piece::Text(text) => escape(text),
                Piece::Code(text) => code(text),
                Piece::Link { title, uri } => {
                    format!(
                        "<a href=\"{}\">{}</a>",
                        escape(uri).replace('"', "%22"),
                        escape(title)
                    )
                }
                Piece::Type(id) => link(&self.mention(Class::Named(Named::Type(id)))),
                Piece::Member(owner, id) => {
                    let class = self.mention(Class::Named(Named::Type(owner)));
                    match self.model.api[owner].is_struct() {
                        true => link(&format!("{class}#{}()", self.names.field(self.model, id))),
                        false if self.model.api[owner].is_enum() => {
                            link(&[&class, "#", self.names.member(self.model, id)].concat())
                        }
                        false => link(&format!("{class} {}", self.model.api[id].name)),
                    }
                }
                Piece::Route(id) => self.route_link(id),
            });
        }
        if notes.is_preview() {
            out.push_str(
                "\n<b>Preview:</b> this may still change, \
                 so production code should not rely on it.",
            );
        }
        out
    }

    pub(super) fn route_link(&self, id: RouteId) -> String {
        if self.model.api[id].notes.webhook().is_some() {
            let record = self.names.webhook(self.model, id);
            return link(&[&self.names.root, WEBHOOK, record].join("."));
        }
        let class = self.mention(Class::Routes(self.model.api[id].namespace));
        link(&[&class, "#", self.model.method_name(id)].concat())
    }

    pub(super) fn comment(&self, notes: &Notes, indent: usize) -> String {
        comment(&self.prose(notes), &[], indent)
    }
}

/// A Javadoc comment followed by the indentation of the next line, or `""` if there is nothing to
/// say. `tags` are block tags, such as `@param`.
pub(super) fn comment(prose: &str, tags: &[String], indent: usize) -> String {
    let (lines, margin) = (wrap(prose, WIDTH - indent), " ".repeat(indent));
    match lines[..] {
        [] if tags.is_empty() => return String::new(),
        [line] if tags.is_empty() => return ["/** ", line, " */\n", &margin].concat(),
        _ => {}
    }
    let (mut out, mut opener) = ("/**\n".to_owned(), " * ");
    for line in &lines {
        out.extend([
            margin.as_str(),
            if line.is_empty() { " *" } else { opener },
            line,
            "\n",
        ]);
        opener = if line.is_empty() { " * <p>" } else { " * " };
    }
    if !lines.is_empty() && !tags.is_empty() {
        out.extend([&margin, " *\n"]);
    }
    for tag in tags {
        for (index, line) in wrap(tag, WIDTH - indent)
            .into_iter()
            .filter(|line| !line.is_empty())
            .enumerate()
        {
            out.extend([
                margin.as_str(),
                if index == 0 { " * " } else { " *     " },
                line,
                "\n",
            ]);
        }
    }
    out.extend([&margin, " */\n", &margin]);
    out
}
