//! Docs as Go comments that `gofmt` leaves alone.

use super::file::Writer;
use super::layout::Part;
use crate::backends::clients::docs::{Piece, wrap};
use crate::backends::clients::model::Module;
use crate::ir::{Builtin, Doc, Named, NamespaceId, Notes, RouteId};

const WIDTH: usize = 100;
pub const DEPRECATED: &str = "Deprecated:";

impl Writer<'_, '_> {
    /// A comment on `name`, with its last line break. `unsaid` follows the name where the spec has no doc.
    pub fn comment(
        &self,
        name: &str,
        notes: &Notes,
        unsaid: &str,
        more: &[&str],
        indent: &str,
    ) -> String {
        let mut text = match &notes.doc {
            Some(doc) => [name, ": ", &self.prose(doc)].concat(),
            None => [name, " ", unsaid].concat(),
        };
        if notes.has(Builtin::Preview) {
            text.push_str(
                "\nPreview: this may still change, so production code should not rely on it.",
            );
        }
        more.iter()
            .for_each(|paragraph| text.extend(["\n", paragraph]));
        if notes.has(Builtin::Deprecated)
            && !more
                .iter()
                .any(|paragraph| paragraph.starts_with(DEPRECATED))
        {
            text.extend(["\n", DEPRECATED, " the API may drop it."]);
        }
        layout(&text, indent)
    }

    pub fn package_doc(&self, module: &Module<'_>) -> String {
        let namespace = &self.model.api[module.namespace];
        let doc = namespace
            .notes
            .doc
            .as_ref()
            .map(|doc| self.prose(doc))
            .unwrap_or_default();
        layout(
            &format!(
                "Package {} is the API's namespace {}.\n{doc}",
                module.name, namespace.name
            ),
            "",
        )
    }

    /// By its whole path where it is in another package, which the file need not import.
    pub fn link(&self, namespace: NamespaceId, name: &str) -> String {
        if self.home == Some(namespace) && self.layout.place(namespace).circle.is_none() {
            ["[", name, "]"].concat()
        } else {
            format!(
                "[{}/{}.{name}]",
                self.model.package.name,
                self.model.module_name(namespace)
            )
        }
    }

    pub fn type_link(&self, named: Named) -> String {
        self.link(self.model.namespace_of(named), self.model.type_name(named))
    }

    pub fn route_link(&self, id: RouteId) -> String {
        let namespace = self.model.api[id].namespace;
        self.link(
            namespace,
            &[
                &self.layout.place(namespace).client,
                ".",
                self.model.method_name(id),
            ]
            .concat(),
        )
    }

    fn prose(&self, doc: &Doc) -> String {
        let (model, api) = (self.model, self.model.api);
        let mut out = String::with_capacity(doc.text.len());
        for piece in model.doc_pieces(doc) {
            match piece {
                Piece::Text(text) | Piece::Code(text) => out.push_str(text),
                Piece::Link { title, uri } => out.extend([title, " (", uri, ")"]),
                Piece::Type(id) => out.push_str(&self.type_link(Named::Type(id))),
                Piece::Route(id) => out.push_str(&self.route_link(id)),
                Piece::Member(owner, field) => {
                    let name = match (api[owner].is_struct(), &api[owner].subtypes) {
                        (false, _) => self.layout.part_name(owner, Part::Tag(field)).to_owned(),
                        (_, None) => [
                            model.type_name(Named::Type(owner)),
                            ".",
                            model.member_name(field),
                        ]
                        .concat(),
                        _ => [
                            self.layout.part_name(owner, Part::Base),
                            ".",
                            model.member_name(field),
                        ]
                        .concat(),
                    };
                    out.push_str(&self.link(api[owner].namespace, &name));
                }
            }
        }
        out
    }
}

/// Lines of a comment, each with its line break.
pub fn layout(text: &str, indent: &str) -> String {
    let text = inert(text);
    let lines = wrap(&text, WIDTH);
    let mut out = String::with_capacity(text.len() + 8 * lines.len());
    for (index, line) in lines.iter().enumerate() {
        // The first would be a build constraint, and the second a heading.
        let escape = if line.starts_with("+build") || line.starts_with("# ") {
            "\\"
        } else {
            ""
        };
        let stands_alone =
            index > 0 && lines[index - 1].is_empty() && lines.get(index + 1) == Some(&"");
        // So would a paragraph of one line without a full stop.
        let stop = if stands_alone && line.ends_with(char::is_alphanumeric) {
            "."
        } else {
            ""
        };
        out.extend([
            indent,
            if line.is_empty() { "//" } else { "// " },
            escape,
            line,
            stop,
            "\n",
        ]);
    }
    out
}

/// Without what Go refuses in a file, and what `gofmt` would take for a quotation mark or a link's definition.
fn inert(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' => out.push(c),
            '\'' | '`' if out.ends_with(c) => {
                out.pop();
                out.push_str("\"\"");
            }
            ':' if out.ends_with(']') => out.push_str(" :"),
            _ if c.is_control() || c == '\u{feff}' => out.push(' '),
            _ => out.push(c),
        }
    }
    out
}
