//! Docstrings, in reStructuredText with Sphinx's cross-references.

use super::literals::{is_plain, push_char};
use super::names::{Derived, Names};
use crate::backends::clients::docs::{Piece, wrap};
use crate::ir::{Doc, Named, NamespaceId, Notes};

const WIDTH: usize = 100;

/// Turns the spec's docs into docstrings that link to the package's names.
pub(super) struct Docs<'m, 'a> {
    pub names: &'m Names<'m, 'a>,
    /// The name that users import.
    pub package: &'m str,
}

impl Docs<'_, '_> {
    /// A docstring whose later lines are indented by `indent`.
    pub(super) fn of(&self, notes: &Notes, indent: usize) -> Option<String> {
        docstring(&self.text(notes), indent)
    }

    /// The doc, then notices such as "Deprecated", with `\n` between paragraphs.
    pub(super) fn text(&self, notes: &Notes) -> String {
        let mut text = notes
            .doc
            .as_ref()
            .map(|doc| self.linked(doc))
            .unwrap_or_default();
        if notes.is_deprecated() {
            text.push_str("\n**Deprecated.** New code should not use this.");
        }
        if notes.is_preview() {
            text.push_str("\n**Preview.** This may still change; do not rely on it in production.");
        }
        if let Some(permission) = notes.permission() {
            text.extend([
                "\nOnly for callers with the permission ``",
                permission,
                "``.",
            ]);
        }
        text
    }

    /// The doc without markup, on one line, for a validation error to quote.
    pub(super) fn plain(doc: &Doc) -> String {
        let (mut text, mut from) = (String::new(), 0);
        for reference in &doc.refs {
            text.extend([
                &doc.text[from..reference.range.start],
                &doc.text[reference.value.clone()],
            ]);
            from = reference.range.end;
        }
        (text + &doc.text[from..]).replace('\n', " ")
    }

    /// A cross-reference to `path` in a namespace's module. `role` is Sphinx's, such as `class`.
    pub(super) fn link(&self, role: &str, namespace: NamespaceId, path: &str) -> String {
        format!(
            ":{role}:`~{}.{}.{path}`",
            self.package,
            self.names.model.module_name(namespace)
        )
    }

    fn linked(&self, doc: &Doc) -> String {
        let (model, api) = (self.names.model, self.names.model.api);
        let mut text = String::with_capacity(doc.text.len());
        for piece in model.doc_pieces_with_webhooks(doc) {
            match piece {
                Piece::Text(words) => text.push_str(words),
                Piece::Code(code) => text.extend(["``", python_word(code), "``"]),
                Piece::Link { title, uri } => text.extend(["`", title, " <", uri, ">`__"]),
                Piece::Type(id) => {
                    text += &self.link("obj", api[id].namespace, model.type_name(Named::Type(id)))
                }
                Piece::Member(owner, field) if api[owner].is_struct() => {
                    let path = [self.names.class(owner), ".", model.member_name(field)].concat();
                    text += &self.link("attr", api[owner].namespace, &path);
                }
                Piece::Member(owner, member) if api[owner].is_enum() => {
                    let name = self.names.derived(Derived::Member(owner, member));
                    let path = [self.names.class(owner), ".", name].concat();
                    text += &self.link("attr", api[owner].namespace, &path);
                }
                Piece::Member(owner, _) if api[owner].is_choice() => {
                    text += &self.link("obj", api[owner].namespace, self.names.class(owner));
                }
                Piece::Member(owner, tag) => {
                    text += &self.link(
                        "class",
                        api[owner].namespace,
                        self.names.derived(Derived::Tag(owner, tag)),
                    );
                }
                Piece::Route(id) if api[id].notes.webhook().is_some() => {
                    let class = self.names.derived(Derived::Webhook(id));
                    text += &self.link("class", api[id].namespace, class);
                }
                Piece::Route(id) => {
                    let (module, method) =
                        (model.module_name(api[id].namespace), model.method_name(id));
                    text += &format!(":meth:`~{}._routes.{module}.Routes.{method}`", self.package);
                }
            }
        }
        text
    }
}

fn python_word(code: &str) -> &str {
    match code {
        "null" => "None",
        "true" => "True",
        "false" => "False",
        _ => code,
    }
}

/// A docstring whose later lines are indented by `indent`. `None` if the text is blank.
pub(super) fn docstring(text: &str, indent: usize) -> Option<String> {
    let lines = Some(wrap(text, WIDTH)).filter(|lines| !lines.is_empty())?;
    let margin = " ".repeat(indent);
    let mut out = String::with_capacity(text.len() + 32);
    out.push_str(r#"""""#);
    for (index, line) in lines.iter().enumerate() {
        if index > 0 {
            out.extend(["\n", if line.is_empty() { "" } else { &margin }]);
        }
        if is_plain(line) && !line.starts_with('#') {
            out.push_str(line);
            continue;
        }
        for (at, c) in line.char_indices() {
            match c {
                '"' if at + 1 == line.len() || line[at + 1..].starts_with('"') => {
                    out.push_str(r#"\""#)
                }
                // mypy reads a line that starts with `# mypy:` as settings, even in a string.
                '#' if at == 0 && indent == 0 => out.push_str(r"\x23"),
                _ => push_char(&mut out, c),
            }
        }
    }
    if lines.len() > 1 {
        out.extend(["\n", &margin]);
    }
    Some(out + r#"""""#)
}
