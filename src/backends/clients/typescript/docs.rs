//! Prints the spec's docs as JSDoc comments.

use super::file::TypeScriptFile;
use super::naming::{field_name, route_variable};
use crate::backends::clients::docs::{Piece, wrap};
use crate::backends::markdown;
use crate::ir::{Doc, Named, Notes, RouteId};

const WIDTH: usize = 100;
/// A placeholder for a space that must not become a line break. `layout` replaces it.
const NO_BREAK: char = '\u{1}';
pub(super) const DEPRECATED: &str = "@deprecated";

impl TypeScriptFile<'_, '_> {
    /// A doc comment followed by the next line's indentation, or `""` if there is nothing to say.
    /// `more` has further paragraphs, which must already be escaped.
    pub(super) fn comment(&self, notes: &Notes, more: &[&str], indent: usize) -> String {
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
        more.iter()
            .for_each(|paragraph| text.extend(["\n", paragraph]));
        if notes.is_deprecated()
            && !more
                .iter()
                .any(|paragraph| paragraph.starts_with(DEPRECATED))
        {
            text.extend(["\n", DEPRECATED]);
        }
        layout(&text, indent)
    }

    /// A JSDoc link to a route. A webhook has no variable to link to, so it is only named.
    pub(super) fn route_link(&self, id: RouteId) -> String {
        let namespace = self.model.api[id].namespace;
        if self.model.api[id].notes.webhook().is_some() {
            code(&self.model.api.qualified_route(id))
        } else if self.defines(namespace) {
            link(&route_variable(self.model, id))
        } else {
            link(&[&self.import(namespace), ".", self.model.method_name(id)].concat())
        }
    }

    fn markdown(&self, doc: &Doc) -> String {
        let api = self.model.api;
        let mut out = String::with_capacity(doc.text.len());
        for piece in self.model.doc_pieces(doc) {
            out.push_str(&match piece {
                Piece::Text(text) => plain(text),
                Piece::Code(text) => code(text),
                Piece::Link { title, uri } => {
                    let title = markdown::escape(
                        &title
                            .replace('\\', r"\\")
                            .replace('[', r"\[")
                            .replace(']', r"\]"),
                    );
                    let escape = |c: char| match c {
                        '(' | ')' | '<' | '>' | '\\' | '*' => format!("%{:02X}", u32::from(c)),
                        _ => c.to_string(),
                    };
                    escape_comment(&format!(
                        "[{title}]({})",
                        uri.chars().map(escape).collect::<String>()
                    ))
                }
                Piece::Type(id) => link(&self.reference(Named::Type(id))),
                Piece::Member(owner, id) if api[owner].is_struct() => {
                    let name = field_name(self.model, id);
                    link(&format!(
                        "{}.{name}{NO_BREAK}{name}",
                        self.fields_type(owner)
                    ))
                }
                Piece::Member(owner, id) => link(&format!(
                    "{}{NO_BREAK}{}",
                    self.reference(Named::Type(owner)),
                    api[id].name
                )),
                Piece::Route(id) => self.route_link(id),
            });
        }
        out
    }
}

fn link(target: &str) -> String {
    format!("{{@link{NO_BREAK}{target}}}")
}

/// Any text in a comment.
pub(super) fn plain(text: &str) -> String {
    escape_comment(&markdown::escape(text))
}

/// Any text as inline code in a comment.
pub(super) fn code(text: &str) -> String {
    escape_comment(&markdown::code(text))
}

/// Escapes text so that it can neither end a comment nor be read as a JSDoc tag. `tsc` finds
/// `@internal` even inside a word.
fn escape_comment(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        match c {
            '/' if out.ends_with('*') => out.push_str(r"\/"),
            '@' if !out.ends_with(char::is_alphanumeric) || text[at..].starts_with("@internal") => {
                out.push_str("&#64;");
            }
            '\n' => out.push(c),
            _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => out.push(' '),
            _ => out.push(c),
        }
    }
    out
}

/// Wraps text into a comment, and appends the next line's indentation.
fn layout(text: &str, indent: usize) -> String {
    let margin = " ".repeat(indent);
    let comment = match wrap(text, WIDTH - indent - " * ".len())[..] {
        [] => return String::new(),
        [line] if indent + line.len() + "/**  */".len() <= WIDTH => {
            ["/** ", line, " */\n", &margin].concat()
        }
        ref lines => {
            let mut comment = "/**\n".to_owned();
            for line in lines {
                comment.extend([
                    margin.as_str(),
                    if line.is_empty() { " *" } else { " * " },
                    line,
                    "\n",
                ]);
            }
            comment.extend([&margin, " */\n", &margin]);
            comment
        }
    };
    if comment.contains(NO_BREAK) {
        comment.replace(NO_BREAK, " ")
    } else {
        comment
    }
}
