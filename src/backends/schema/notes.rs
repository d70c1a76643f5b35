//! What describes a value: docs, deprecation, defaults, examples and extensions.

use super::uses::Reach;
use super::{Dialect, Lowering};
use crate::backends::markdown::{self, code};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{
    Builtin, CATCH_ALL, Doc, ExampleId, FieldId, Named, Notes, Type, TypeId, TypeKind, Value,
};
use crate::support::tree::{Node, Object, object};
use crate::wire::{Reader, Shape, Style};

/// Holds sentences for the end of the description, which a nearer doc must not replace.
/// `finish` moves them there.
pub const REMARKS: &str = "x-stone-remarks";

pub fn remark(schema: &mut Object<'_>, sentence: String) {
    append(schema, REMARKS, &sentence);
}

pub fn append_paragraph(schema: &mut Object<'_>, paragraph: &str) {
    append(schema, "description", paragraph);
}

fn append(schema: &mut Object<'_>, key: &'static str, paragraph: &str) {
    match schema.get(key).and_then(Node::as_text) {
        _ if paragraph.is_empty() => {}
        Some(earlier) => schema.set(key, [earlier, "\n\n", paragraph].concat()),
        None => schema.push(key, paragraph.to_owned()),
    }
}

/// Percent-encodes what a browser takes in a URL and RFC 3986 does not.
fn as_uri(url: &str) -> String {
    let host = url.find("://").map_or(0, |at| at + 3);
    let (path, fragment) = (
        url[host..].find(['/', '?', '#']).map(|at| host + at),
        url.find('#'),
    );
    let mut uri = String::with_capacity(url.len());
    for (at, byte) in url.bytes().enumerate() {
        let is_allowed = match byte {
            b'%' => url
                .as_bytes()
                .get(at + 1..at + 3)
                .is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit)),
            b'#' => fragment == Some(at),
            b'[' | b']' => path.is_none_or(|path| at < path),
            _ => byte.is_ascii_alphanumeric() || b"-._~:/?@!$&'()*+,;=".contains(&byte),
        };
        if is_allowed {
            uri.push(byte.into())
        } else {
            uri.push_str(&format!("%{byte:02X}"))
        }
    }
    uri
}

impl Lowering<'_> {
    pub fn prose(&self, doc: &Doc) -> String {
        markdown::render(self.api, doc, self.markup())
    }

    /// What the format has no keyword for, as the first sentences of a description.
    fn status(&self, notes: &Notes, has_keyword: bool) -> String {
        let sentences =
            notes
                .annotations
                .iter()
                .filter_map(|annotation| match annotation.builtin? {
                    Builtin::Deprecated if !has_keyword => Some("Deprecated.".to_owned()),
                    Builtin::Preview => Some(
                        "Preview: this may still change, so do not rely on it in production."
                            .to_owned(),
                    ),
                    Builtin::Omitted => Some(format!(
                        "Only for callers with the permission {}.",
                        code(annotation.text("omitted_caller")?)
                    )),
                    _ => None,
                });
        sentences.collect::<Vec<_>>().join(" ")
    }

    /// Adds the doc and the annotations that describe. `has_keyword` says whether `deprecated` exists here.
    pub fn describe_with<'s>(
        &'s self,
        target: &mut Object<'s>,
        notes: &'s Notes,
        has_keyword: bool,
    ) {
        target.set_some("description", notes.doc.as_ref().map(|doc| self.prose(doc)));
        if notes.annotations.is_empty() {
            return;
        }
        let status = self.status(notes, has_keyword);
        if !status.is_empty() {
            let doc = target
                .get("description")
                .and_then(Node::as_text)
                .unwrap_or_default();
            target.set(
                "description",
                format!("{status} {doc}").trim_end().to_owned(),
            );
        }
        for annotation in &notes.annotations {
            match annotation.builtin {
                Some(Builtin::Deprecated) if has_keyword => target.set("deprecated", true),
                Some(Builtin::Deprecated) => self.extend(target, "x-stone-deprecated", || true),
                Some(Builtin::Preview) => self.extend(target, "x-stone-preview", || true),
                Some(Builtin::Omitted) => self.extend(target, "x-stone-omitted", || {
                    annotation.text("omitted_caller")
                }),
                Some(Builtin::ReadOnly) => target.set("readOnly", true),
                Some(Builtin::ExternalDocs) => {
                    let mut link = object! {"url": annotation.text("url").map(as_uri)};
                    link.set_some("description", annotation.text("description"));
                    target.set("externalDocs", link);
                }
                _ => {}
            }
        }
        // An alias's annotations come first, and its user's are added.
        let mut data = if let Some(Node::List(earlier)) = target.remove("x-stone-annotations") {
            earlier
        } else {
            Vec::new()
        };
        data.extend(
            notes
                .redactor()
                .into_iter()
                .chain(notes.custom())
                .map(|annotation| self.api.annotation_json(annotation).into()),
        );
        self.extend(target, "x-stone-annotations", || data);
        for extension in notes
            .annotations
            .iter()
            .filter(|annotation| annotation.builtin == Some(Builtin::Extension))
        {
            target.set(
                extension.text("name").unwrap_or("x-"),
                self.api.plain_json(extension.arg("value")),
            );
        }
    }

    pub(super) fn describe<'s>(&'s self, schema: &mut Object<'s>, notes: &'s Notes) {
        self.describe_with(schema, notes, !self.is_oas2());
    }

    pub(super) fn add_default<'s>(&'s self, schema: &mut Object<'s>, id: FieldId, reach: Reach) {
        let field = &self.api[id];
        let Some(default) = (if reach == Reach::Simple {
            self.wire.parameter_default(id)
        } else {
            self.wire.default(id)
        }) else {
            return;
        };
        // Stone lets through a few defaults that no reader accepts, and validators refuse a document with one.
        let may_be_invalid = matches!(
            self.api.resolve(&field.ty).0,
            Type::String(_) | Type::Timestamp(_)
        ) || field.default == Some(Value::CatchAll);
        let reader = if self.is_oas2() {
            Reader::Lenient
        } else {
            self.settings.reader
        };
        let is_valid = match default {
            // OpenAPI 2 wants a default to be of the schema's type, and has no type for null.
            Node::Null if self.is_oas2() => false,
            _ => {
                !may_be_invalid
                    || self
                        .wire
                        .validate_field(id, &default.to_json(), reader)
                        .is_empty()
            }
        };
        if !self.suits_override(id, &default) {
            let warning = Diagnostic::new(
                Code::DroppedKeyword,
                field.span,
                "the default is dropped: it does not fit the schema's new type",
            );
            self.warn(warning.help("remove the default, or the `schema.Type` or `schema.Format`"));
        } else if is_valid {
            schema.set("default", default);
        } else {
            remark(
                schema,
                format!("Defaults to {}.", code(&default.to_json().to_string())),
            );
            schema.set_some(
                "x-stone-default",
                self.writes_extensions().then_some(default),
            );
        }
    }

    /// A struct's or a union's tags, examples and parent.
    pub(super) fn describe_type<'s>(&'s self, schema: &mut Object<'s>, id: TypeId) {
        let lines = self.describe_tags(schema, id);
        append_paragraph(schema, &lines);
        let parent = self.api[id]
            .parent
            .map(Named::Type)
            .filter(|parent| self.wire.view.shows(*parent));
        self.extend(schema, "x-stone-parent", || {
            parent.map(|parent| self.api.qualified(parent))
        });
        self.add_examples(schema, id);
    }

    /// Adds the tags' docs as data, and returns them as a Markdown list.
    pub(super) fn describe_tags<'s>(&'s self, schema: &mut Object<'s>, id: TypeId) -> String {
        let (api, def) = (self.api, &self.api[id]);
        let (tags, open): (Vec<(&str, &Notes)>, _) = match self.wire.shape(id) {
            Shape::Record(_) => (Vec::new(), None),
            Shape::Family(family) => (
                family
                    .variants
                    .iter()
                    .map(|variant| (&*variant.tag, &api[variant.entry.child].notes))
                    .collect(),
                Some(family.open),
            ),
            Shape::Union(union) => (
                union
                    .members
                    .iter()
                    .map(|member| (&*member.tag, &api[member.field].notes))
                    .collect(),
                Some(def.kind == TypeKind::Union),
            ),
        };
        let doc = |notes: &Notes| {
            let line = notes
                .doc
                .as_ref()
                .map(|doc| markdown::render_line(api, doc, self.markup()))
                .unwrap_or_default();
            if notes.annotations.is_empty() {
                line
            } else {
                format!("{} {line}", self.status(notes, false))
                    .trim()
                    .to_owned()
            }
        };
        let docs: Vec<(&str, String)> = tags
            .into_iter()
            .map(|(tag, notes)| (tag, doc(notes)))
            .filter(|(_, doc)| !doc.is_empty())
            .collect();
        let mut lines = String::new();
        for (tag, doc) in &docs {
            let tag = if crate::parser::is_identifier(tag) {
                (*tag).to_owned()
            } else {
                code(tag)
            };
            lines.extend([
                if lines.is_empty() { "- " } else { "\n- " },
                &tag,
                ": ",
                doc,
            ]);
        }
        self.extend(schema, "x-stone-enum-desc", || Object::from_iter(docs));
        self.extend(schema, "x-stone-closed", || open.map(|open| !open));
        self.extend(schema, "x-stone-tags", || self.tag_data(id));
        lines
    }

    /// The names and statuses of the tags that have their own.
    fn tag_data(&self, id: TypeId) -> Object<'_> {
        let Shape::Union(union) = self.wire.shape(id) else {
            return Object::default();
        };
        let entries = union.members.iter().filter_map(|member| {
            let (field, mut data) = (&self.api[member.field], Object::default());
            data.set_some(
                "field",
                (field.name != member.tag && union.style != Style::Untagged).then_some(&field.name),
            );
            data.set_some(
                "status",
                field
                    .notes
                    .has(Builtin::Status)
                    .then(|| u32::from(self.wire.error_status(member.field))),
            );
            (!data.is_empty()).then_some((
                if union.style == Style::Untagged && !self.is_oas2() {
                    &*field.name
                } else {
                    &*member.tag
                },
                data,
            ))
        });
        entries.collect()
    }

    /// OpenAPI 2 lists a union's tags as an `enum`, which cannot say that there may be more.
    pub(super) fn remark_open(&self, schema: &mut Object<'_>, style: Style<'_>) {
        let noun = if style == Style::Enum {
            "values"
        } else {
            "tags"
        };
        remark(
            schema,
            format!("More {noun} may be added. Read one that you do not know as `{CATCH_ALL}`."),
        );
    }

    fn add_examples<'s>(&'s self, schema: &mut Object<'s>, id: TypeId) {
        let examples: Vec<_> = self.wire.examples(id).collect();
        let mut values = examples.iter().map(|(_, value)| value.clone());
        match self.settings.dialect {
            Dialect::Oas2 => schema.set_some("example", values.next()),
            _ => schema.set_filled("examples", Node::list(values)),
        }
        self.extend(schema, "x-stone-examples", || self.labelled(examples));
    }

    /// The examples of a body's type, for an OpenAPI 3 media type.
    pub fn body_examples(&self, ty: &Type) -> Object<'_> {
        let is_shown = |id: &TypeId| {
            self.wire.view.shows_type(ty) && !super::overrides::replaces_shape(&self.api[*id].notes)
        };
        self.labelled(
            self.api
                .type_behind(ty)
                .filter(is_shown)
                .into_iter()
                .flat_map(|id| self.wire.examples(id)),
        )
    }

    /// Examples as OpenAPI 3's example objects, by label.
    fn labelled<'s>(
        &'s self,
        examples: impl IntoIterator<Item = (ExampleId, Node<'s>)>,
    ) -> Object<'s> {
        let labelled = |(id, value): (ExampleId, Node<'s>)| {
            let mut example = Object::default();
            example.set_some(
                "description",
                self.wire.example_doc(id).map(|doc| self.prose(doc)),
            );
            example.push("value", value);
            (&self.api[id].label, example)
        };
        examples.into_iter().map(labelled).collect()
    }
}
