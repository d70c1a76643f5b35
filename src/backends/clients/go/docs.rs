//! Prints the spec's docs as Go comments, in a form that `gofmt` leaves unchanged.

use super::choices::{Form, forms_of};
use super::file::GoFile;
use super::layout::{Part, parts_of};
use crate::backends::clients::docs::{Piece, wrap};
use crate::backends::clients::model::Module;
use crate::ir::{Doc, FieldId, Named, NamespaceId, Notes, RouteId, TypeForm, TypeId};
use crate::wire::{Presence, Shape};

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

    /// A doc link to a route's method, or to a webhook's struct.
    pub(super) fn route_link(&self, id: RouteId) -> String {
        if self.model.api[id].notes.webhook().is_some() {
            let name = self.layout.webhook_name(id);
            return match self.namespace {
                Some(_) => format!("[{}.{name}]", self.model.package.name),
                None => ["[", name, "]"].concat(),
            };
        }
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

    /// The comment on a type. That of an interface lists its implementations.
    pub(super) fn type_doc(&self, id: TypeId, shape: &Shape<'_>) -> String {
        let (api, named) = (self.model.api, Named::Type(id));
        let (kind, values) = match shape {
            Shape::Union(union) if union.form == TypeForm::Enum => {
                let newer = "A value may also be one that is newer than this package.";
                ("enum", union.open.then(|| newer.to_owned()))
            }
            Shape::Union(union) if union.form == TypeForm::Choice => {
                ("choice", self.members_doc(id, shape, union.open))
            }
            Shape::Union(_) => ("union", self.cases_doc(id, shape)),
            _ => ("struct", self.cases_doc(id, shape)),
        };
        let constants = self.constants_doc(shape);
        let more: Vec<&str> = values
            .iter()
            .chain(&constants)
            .map(String::as_str)
            .collect();
        self.comment(
            self.model.type_name(named),
            &api[id].notes,
            &format!("is the {kind} {}.", api.qualified(named)),
            &more,
            "",
        )
    }

    /// The sentence that lists a union's tags, or a struct's subtypes.
    fn cases_doc(&self, id: TypeId, shape: &Shape<'_>) -> Option<String> {
        let mut cases = Vec::new();
        if let Shape::Family(family) = shape {
            let children = family.variants.iter().map(|it| it.entry.child);
            cases.extend(children.map(|child| self.type_link(Named::Type(child))));
        }
        let parts = parts_of(self.model, shape).into_iter();
        let parts = parts.filter(|part| *part != Part::Base);
        cases.extend(parts.map(|part| self.part_link(id, part)));
        (!cases.is_empty())
            .then(|| format!("A value is a pointer to one of: {}.", cases.join(", ")))
    }

    /// The sentence that lists the Go types of a choice's members.
    fn members_doc(&self, id: TypeId, shape: &Shape<'_>, is_open: bool) -> Option<String> {
        let pointer = |link: String| link.replacen('[', "[*", 1);
        let mut links = Vec::new();
        for (member, form) in forms_of(self.model, shape) {
            let own = || self.part_link(id, Part::Tag(member.field));
            links.push(match form {
                Form::Direct(ty) if self.model.api[ty].is_enum() => self.type_link(Named::Type(ty)),
                Form::Direct(ty) => pointer(self.type_link(Named::Type(ty))),
                Form::Named => own(),
                Form::Wrapped => pointer(own()),
            });
        }
        links.extend(is_open.then(|| pointer(self.part_link(id, Part::Other))));
        (!links.is_empty()).then(|| format!("A value is one of: {}.", links.join(", ")))
    }

    /// The sentence that lists a struct's constants, which have no fields to carry their docs.
    fn constants_doc(&self, shape: &Shape<'_>) -> Option<String> {
        let pairs = shape.record()?.properties.iter().filter_map(|property| {
            let value = self.constant_of(property.field)?.to_json();
            Some(format!("{:?}: {value}", property.key))
        });
        let pairs: Vec<String> = pairs.collect();
        (!pairs.is_empty()).then(|| format!("Its JSON also has {}.", pairs.join(", ")))
    }

    /// The comment on a part of type `id`.
    pub(super) fn part_doc(&self, id: TypeId, part: Part) -> String {
        let (api, name, owner) = (
            self.model.api,
            self.layout.part_name(id, part),
            self.type_link(Named::Type(id)),
        );
        match part {
            Part::Tag(tag) => {
                let fallback = match api[id].form {
                    TypeForm::Plain => format!("is the tag {} of {owner}.", api[tag].name),
                    TypeForm::Enum => format!("is the member {} of {owner}.", api[tag].name),
                    TypeForm::Choice => {
                        format!("is the member {} of {owner}.", api.describe(&api[tag].ty))
                    }
                };
                self.comment(name, &api[tag].notes, &fallback, &[], "")
            }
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
        let model = self.model;
        let mut out = String::with_capacity(doc.text.len());
        for piece in model.doc_pieces(doc) {
            match piece {
                Piece::Text(text) | Piece::Code(text) => out.push_str(text),
                Piece::Link { title, uri } => out.extend([title, " (", uri, ")"]),
                Piece::Type(id) => out.push_str(&self.type_link(Named::Type(id))),
                Piece::Route(id) => out.push_str(&self.route_link(id)),
                Piece::Member(owner, field) => out.push_str(&self.member_link(owner, field)),
            }
        }
        out
    }

    /// A doc link to a field or a tag, or to its owner if Go declares nothing for it.
    fn member_link(&self, owner: TypeId, field: FieldId) -> String {
        let (model, def) = (self.model, &self.model.api[owner]);
        let own = model.type_name(Named::Type(owner));
        let field_of = |holder: &str| [holder, ".", model.member_name(field)].concat();
        let name = match () {
            () if def.is_choice() => own.to_owned(),
            () if !def.is_struct() => self.layout.part_name(owner, Part::Tag(field)).to_owned(),
            () if model.wire.presence(field) == Presence::Constant => own.to_owned(),
            () if def.subtypes.is_some() => field_of(self.layout.part_name(owner, Part::Base)),
            () => field_of(own),
        };
        self.link(def.namespace, &name)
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
