//! Prints the spec's docs as XML documentation comments.

use std::borrow::Cow;

use super::file::CSharpFile;
use super::names::routes_class;
use crate::backends::clients::docs::{Piece, wrap};
use crate::ir::{FieldId, Named, Notes, RouteId, TypeId};

const WIDTH: usize = 110;
/// Stands for a space inside a tag until the text is wrapped. `escape` removes any other.
const GLUE: &str = "\u{1}";
pub(super) const OBSOLETE: &str = "[global::System.Obsolete]\n";

/// Escapes text so that it cannot become markup, or end the comment's line.
pub(super) fn escape(text: &str) -> Cow<'_, str> {
    let is_plain =
        |byte| matches!(byte, b' '..=b'~' | b'\n') && !matches!(byte, b'&' | b'<' | b'>');
    if text.bytes().all(is_plain) {
        return text.into();
    }
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\n' => out.push(c),
            '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}' => out.push(' '),
            _ if c.is_control() => out.push(' '),
            _ => out.push(c),
        }
    }
    out.into()
}

/// Any text as inline code.
pub(super) fn code(text: &str) -> String {
    ["<c>", &escape(text).replace('\n', " "), "</c>"].concat()
}

pub(super) fn link(target: &str) -> String {
    ["<see", GLUE, "cref=\"", target, "\"/>"].concat()
}

/// Appends a comment whose summary is the first paragraph of `prose`, unless that is empty.
pub(super) fn comment(out: &mut String, prose: &str, margin: &str) {
    let mut paragraphs = prose.split('\n').map(str::trim).filter(|it| !it.is_empty());
    let Some(first) = paragraphs.next() else {
        return;
    };
    let mut element = |name: &str, text: &str| {
        let is_short = text.len() + margin.len() + 20 < WIDTH;
        let gap = |out: &mut String| out.extend(["\n", margin, "/// "]);
        out.extend([margin, "/// <", name, ">"]);
        for line in wrap(text, WIDTH - margin.len()) {
            if !line.is_empty() {
                if !is_short {
                    gap(out);
                }
                match line.contains(GLUE) {
                    true => out.push_str(&line.replace(GLUE, " ")),
                    false => out.push_str(line),
                }
            }
        }
        if !is_short {
            gap(out);
        }
        out.extend(["</", name, ">\n"]);
    };
    element("summary", first);
    match paragraphs.collect::<Vec<_>>()[..] {
        [] => {}
        [only] => element("remarks", only),
        ref several => {
            let joined = several.join("</para>\n<para>");
            element("remarks", &["<para>", &joined, "</para>"].concat());
        }
    }
}

/// Appends what precedes a declaration: its comment, and an attribute if it is deprecated.
pub(super) fn introduce(out: &mut String, prose: &str, notes: &Notes, margin: &str) {
    comment(out, prose, margin);
    if notes.is_deprecated() {
        out.extend([margin, OBSOLETE]);
    }
}

impl CSharpFile<'_, '_> {
    /// A doc's paragraphs, with `\n` between them.
    pub(super) fn prose(&self, notes: &Notes) -> String {
        let (model, mut out) = (self.model, String::new());
        let full = |id: TypeId| {
            let module = model.module_name(model.api[id].namespace);
            self.qualified(module, model.type_name(Named::Type(id)))
        };
        for piece in notes.doc.iter().flat_map(|doc| model.doc_pieces(doc)) {
            out.push_str(&match piece {
                Piece::Text(text) => escape(text),
                Piece::Code(text) => code(text).into(),
                Piece::Link { title, uri } => {
                    let uri = escape(uri).replace('"', "%22").replace(['\n', ' '], "%20");
                    let title = escape(title).replace('\n', " ");
                    format!("<see{GLUE}href=\"{uri}\">{title}</see>").into()
                }
                Piece::Type(id) => link(&full(id)).into(),
                Piece::Member(owner, id) => {
                    let name = match model.api[owner].is_struct() {
                        true => self.field_name(owner, id),
                        false => self.tag_name(owner, id),
                    };
                    link(&[&full(owner), ".", &name].concat()).into()
                }
                Piece::Route(id) => self.route_link(id).into(),
            });
        }
        if notes.is_preview() {
            out.push_str(
                "\n<b>Preview:</b> this may still change, so production code should not rely on it.",
            );
        }
        out
    }

    pub(super) fn route_link(&self, id: RouteId) -> String {
        let (model, namespace) = (self.model, self.model.api[id].namespace);
        match model.modules.iter().find(|it| it.namespace == namespace) {
            Some(module) => {
                let class = self.qualified(&module.name, &routes_class(module));
                link(&[&class, ".", model.method_name(id), "Async"].concat())
            }
            None => code(&model.api.qualified_route(id)),
        }
    }

    /// The doc of a field or a tag, with its default and whether it is sent.
    pub(super) fn member_prose(&self, id: FieldId) -> String {
        let (wire, mut prose) = (self.model.wire, self.prose(&self.model.api[id].notes));
        if let Some(default) = wire.default(id) {
            prose.extend([" Defaults to ", &code(&default.to_json().to_string()), "."]);
        }
        if wire.is_read_only(id) {
            prose.push_str(match self.names.path_fields.contains(&id) {
                true => " Read-only: it is not sent, except in a path.",
                false => " Read-only: it is not sent.",
            });
        }
        if wire.is_write_only(id) {
            prose.push_str(" Write-only: a response does not have it.");
        }
        prose
    }
}
