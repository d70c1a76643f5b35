//! Prints the spec's docs as Go comments, in a form that `gofmt` leaves unchanged.

use super::file::GoFile;
use super::layout::{Part, parts_of};
use crate::backends::clients::docs::{Piece, wrap};
use crate::backends::clients::model::Module;
use crate::ir::{Doc, Named, NamespaceId, Notes, RouteId, TypeId};
use crate::wire::Shape;

const WIDTH: usize = 100;
/// How a paragraph must start for Go's tools to treat the declaration as deprecated.
pub(super) const DEPRECATED: &str = "Deprecated:";
/// The paragraph for something that is deprecated and has no successor.
pub(super) const DEPRECATION: &str = "Deprecated: the API may drop it.";

impl GoFile<'_, '_> {
    /// The comment on `name`, ending in a line break. `fallback` follows the name if the spec has
    /// no doc, and `more` are further paragraphs.
    pub(super) fn comment(
        &self,
        name: &str,
        notes: &Notes,
        fallback: &str,
        more: &[&str],
        indent: &str,
    ) -> String {
        let mut text = match &notes.doc {
            Some(doc) => [name, ": ", &self.prose(doc)].concat(),
            None => [name, " ", fallback].concat(),
        };
        if notes.is_preview() {
            text.push_str(
                "\nPreview: this may still change, so production code should not rely on it.",
            );
        }
        more.iter()
            .for_each(|paragraph| text.extend(["\n", paragraph]));
        if notes.is_deprecated()
            && !more
                .iter()
                .any(|paragraph| paragraph.starts_with(DEPRECATED))
        {
            text.extend(["\n", DEPRECATION]);
        }
        comment_lines(&text, indent)
    }

    /// The comment on a namespace's package.
    pub(super) fn package_doc(&self, module: &Module<'_>) -> String {
        let namespace = &self.model.api[module.namespace];
        let doc = namespace
            .notes
            .doc
            .as_ref()
            .map(|doc| self.prose(doc))
            .unwrap_or_default();
        comment_lines(
            &format!(
                "Package {} is the API's namespace {}.\n{doc}",
                module.name, namespace.name
            ),
            "",
        )
    }

    /// A doc link to `name` in a namespace's package. A link to another package has the whole
    /// import path, so that it works without an import.
    fn link(&self, namespace: NamespaceId, name: &str) -> String {
        if self.namespace == Some(namespace)
            && self.layout.package(namespace).import_cycle.is_none()
        {
            ["[", name, "]"].concat()
        } else {
            format!(
                "[{}/{}.{name}]",
                self.model.package.name,
                self.model.module_name(namespace)
            )
        }
    }

    /// A doc link to a struct, a union or an alias.
    pub(super) fn type_link(&self, named: Named) -> String {
        self.link(self.model.namespace_of(named), self.model.type_name(named))
    }

    /// A doc link to a route's method.
    pub(super) fn route_link(&self, id: RouteId) -> String {
        let namespace = self.model.api[id].namespace;
        let client = &self.layout.package(namespace).client;
        self.link(
            namespace,
            &[client, ".", self.model.method_name(id)].concat(),
        )
    }

    fn part_link(&self, id: TypeId, part: Part) -> String {
        self.link(
            self.model.api[id].namespace,
            self.layout.part_name(id, part),
        )
    }

    /// The comment on a struct or an interface. That of an interface lists its implementations.
    pub(super) fn type_doc(&self, id: TypeId, shape: &Shape<'_>) -> String {
        let (api, named) = (self.model.api, Named::Type(id));
        let mut cases = Vec::new();
        if let Shape::Family(family) = shape {
            cases.extend(
                family
                    .variants
                    .iter()
                    .map(|it| self.type_link(Named::Type(it.entry.child))),
            );
        }
        cases.extend(
            parts_of(shape)
                .into_iter()
                .filter(|part| *part != Part::Base)
                .map(|part| self.part_link(id, part)),
        );
        let cases = (!cases.is_empty())
            .then(|| format!("A value is a pointer to one of: {}.", cases.join(", ")));
        let fallback = format!(
            "is the {} {}.",
            if api[id].is_struct() {
                "struct"
            } else {
                "union"
            },
            api.qualified(named)
        );
        self.comment(
            self.model.type_name(named),
            &api[id].notes,
            &fallback,
            cases.as_deref().as_slice(),
            "",
        )
    }

    /// The comment on one of the structs that belong to the interface of type `id`.
    pub(super) fn part_doc(&self, id: TypeId, part: Part) -> String {
        let (api, name, owner) = (
            self.model.api,
            self.layout.part_name(id, part),
            self.type_link(Named::Type(id)),
        );
        match part {
            Part::Tag(tag) => self.comment(
                name,
                &api[tag].notes,
                &format!("is the tag {} of {owner}.", api[tag].name),
                &[],
                "",
            ),
            Part::Other => comment_lines(
                &format!("{name} is any {owner} that is newer than this package."),
                "",
            ),
            Part::Base => comment_lines(
                &format!("{name} contains the fields that every {owner} has."),
                "",
            ),
        }
    }

    /// A doc's text, with its references as doc links.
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

/// Wraps `text` into `//` lines, each ending in a line break.
pub(super) fn comment_lines(text: &str, indent: &str) -> String {
    let text = sanitize(text);
    let lines = wrap(&text, WIDTH);
    let mut out = String::with_capacity(text.len() + 8 * lines.len());
    for (index, line) in lines.iter().enumerate() {
        // `gofmt` would take `+build` for a build constraint, and `# ` for a heading.
        let escape = if line.starts_with("+build") || line.starts_with("# ") {
            "\\"
        } else {
            ""
        };
        let stands_alone =
            index > 0 && lines[index - 1].is_empty() && lines.get(index + 1) == Some(&"");
        // It also takes a one-line paragraph without a full stop for a heading.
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

/// Replaces the characters that Go rejects in a source file, and the sequences that `gofmt` would
/// rewrite: doubled quotes, which it curls, and `]:`, which it takes for a link definition.
fn sanitize(text: &str) -> String {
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
