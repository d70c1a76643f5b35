//! The keywords that describe a value: docs, deprecation, defaults, examples and extensions.

use super::uses::Inlining;
use super::{Dialect, Lowering};
use crate::backends::markdown::{self, code};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{
    Annotation, BuiltinValue, CATCH_ALL, Doc, ExampleId, FieldId, Named, Notes, Type, TypeForm,
    TypeId, TypeKind, Value,
};
use crate::support::tree::{Node, Object, object};
use crate::wire::http::StatusRange;
use crate::wire::{Shape, Strictness, Style};

/// A temporary key for sentences that end the description. They are kept apart so that a field's
/// doc, which replaces its alias's, does not replace them. `finish` moves them to the description.
pub(super) const REMARKS: &str = "x-stone-remarks";

/// Adds a sentence for the end of the schema's description.
pub(super) fn remark(schema: &mut Object<'_>, sentence: String) {
    append(schema, REMARKS, &sentence);
}

/// Adds a paragraph to the object's `description`.
pub(crate) fn append_paragraph(schema: &mut Object<'_>, paragraph: &str) {
    append(schema, "description", paragraph);
}

fn append(schema: &mut Object<'_>, key: &'static str, paragraph: &str) {
    match schema.get(key).and_then(Node::as_text) {
        _ if paragraph.is_empty() => {}
        Some(earlier) => schema.set(key, [earlier, "\n\n", paragraph].concat()),
        None => schema.push(key, paragraph.to_owned()),
    }
}

/// Percent-encodes the characters that a browser accepts in a URL but RFC 3986 does not.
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

/// For `import`: a tag's `http.Status` or `http.AnyStatus`.
pub(crate) fn status_data(range: StatusRange) -> Object<'static> {
    if range == StatusRange::ANY {
        return object! {"status": "default"};
    }
    let mut data = object! {"status": u32::from(range.first)};
    data.set_some(
        "through",
        (range.width() > 0).then_some(u32::from(range.last)),
    );
    data
}

fn has_null(value: &Node<'_>) -> bool {
    match value {
        Node::Null => true,
        Node::List(items) => items.iter().any(has_null),
        Node::Object(entries) => entries.0.iter().any(|(_, value)| has_null(value)),
        _ => false,
    }
}

impl Lowering<'_> {
    pub(crate) fn prose(&self, doc: &Doc) -> String {
        markdown::render(self.api, doc, self.markup())
    }

    /// Sentences that start a description, for the annotations that have no keyword.
    fn status(&self, notes: &Notes, has_keyword: bool) -> String {
        let sentences = notes.builtins().filter_map(|value| match value {
            BuiltinValue::Deprecated if !has_keyword => Some("Deprecated.".to_owned()),
            BuiltinValue::Preview => Some(
                "Preview: this may still change, so do not rely on it in production.".to_owned(),
            ),
            BuiltinValue::Omitted(permission) => Some(format!(
                "Only for callers with the permission {}.",
                code(permission)
            )),
            _ => None,
        });
        sentences.collect::<Vec<_>>().join(" ")
    }

    /// Adds the doc and the descriptive annotations. `has_keyword` is true if `target` may have the
    /// keyword `deprecated`.
    pub(crate) fn describe_with<'s>(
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
        for value in notes.builtins() {
            match value {
                BuiltinValue::Deprecated if has_keyword => target.set("deprecated", true),
                BuiltinValue::Deprecated => self.extend(target, "x-stone-deprecated", || true),
                BuiltinValue::Preview => self.extend(target, "x-stone-preview", || true),
                BuiltinValue::Omitted(name) => self.extend(target, "x-stone-omitted", || name),
                BuiltinValue::ReadOnly if !self.is_for_webhooks() => target.set("readOnly", true),
                BuiltinValue::WriteOnly => self.mark_write_only(target),
                BuiltinValue::WriteNull => self.extend(target, "x-stone-null", || "WriteNull"),
                BuiltinValue::Clearable => self.extend(target, "x-stone-null", || "Clearable"),
                BuiltinValue::NotNull => self.extend(target, "x-stone-null", || "NotNull"),
                BuiltinValue::Patch => self.extend(target, "x-stone-patch", || true),
                BuiltinValue::ByStatus => self.extend(target, "x-stone-by-status", || true),
                BuiltinValue::MediaType(it) => self.extend(target, "x-stone-media-type", || it),
                BuiltinValue::ExternalDocs(docs) => {
                    let mut link = object! {"url": as_uri(&docs.url)};
                    link.set_some("description", docs.description.as_ref());
                    target.set("externalDocs", link);
                }
                _ => {}
            }
        }
        // An alias's annotations come first, then those of the member that uses it.
        let mut data = if let Some(Node::List(earlier)) = target.remove("x-stone-annotations") {
            earlier
        } else {
            Vec::new()
        };
        let is_redactor = |it: &&Annotation| matches!(it.value, Some(BuiltinValue::Redacted(_)));
        let listed = notes
            .annotations
            .iter()
            .filter(is_redactor)
            .chain(notes.custom());
        data.extend(listed.map(|annotation| self.api.annotation_json(annotation).into()));
        self.extend(target, "x-stone-annotations", || data);
        for extension in notes.extensions() {
            target.set(
                extension.name.as_str(),
                self.api.plain_json(&extension.value),
            );
        }
    }

    pub(crate) fn describe<'s>(&'s self, schema: &mut Object<'s>, notes: &'s Notes) {
        self.describe_with(schema, notes, !self.is_oas2());
        self.extend(schema, "x-stone-stream-end", || {
            notes.stream_end().map(|it| it.value)
        });
    }

    pub(super) fn mark_write_only(&self, schema: &mut Object<'_>) {
        match self.is_oas2() {
            true => self.extend(schema, "x-stone-write-only", || true),
            false => schema.set("writeOnly", true),
        }
    }

    pub(super) fn add_default<'s>(
        &'s self,
        schema: &mut Object<'s>,
        id: FieldId,
        inlining: Inlining,
    ) {
        let field = &self.api[id];
        let Some(default) = (if inlining == Inlining::Simple {
            self.wire.parameter_default(id)
        } else {
            self.wire.default(id)
        }) else {
            return;
        };
        // Stone allows a few defaults that no decoder accepts. A validator would reject a document
        // that had one as its `default`.
        let may_be_invalid = matches!(
            self.api.resolve(&field.ty).0,
            Type::String(_) | Type::Timestamp(_)
        ) || matches!(
            field.default,
            Some(Value::CatchAll | Value::List(_) | Value::Map(_) | Value::Member(..))
        );
        let strictness = if self.is_oas2() {
            Strictness::Lenient
        } else {
            self.settings.strictness
        };
        let is_valid = match default {
            // OpenAPI 2 wants a default to be of the schema's type, and has no type for null.
            _ if self.is_oas2() && has_null(&default) => false,
            _ => {
                !may_be_invalid
                    || self
                        .wire
                        .validate_field(id, &default.to_json(), strictness)
                        .is_empty()
            }
        };
        if !self.suits_overrides(&field.ty, Some(&field.notes), &default) {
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

    /// Adds the docs of a type's tags, its examples and its parent.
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
        self.extend(schema, "x-stone-form", || match def.form {
            TypeForm::Plain => None,
            TypeForm::Enum => Some("enum"),
            TypeForm::Choice => Some("choice"),
        });
        self.extend(schema, "x-stone-tags", || self.tag_data(id));
        lines
    }

    /// For each tag, its name in the spec if that differs from the wire, and its `http.Status`.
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
            if let Some(range) = field.notes.http_status() {
                data.set_all(status_data(*range));
            }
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

    /// Says in words that more tags may be added, since OpenAPI 2's `enum` cannot express that.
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
        let examples: Vec<_> = self.examples(id).collect();
        let mut values = examples.iter().map(|(_, value)| value.clone());
        match self.settings.dialect {
            Dialect::Oas2 => schema.set_some("example", values.next()),
            _ => schema.set_filled("examples", Node::list(values)),
        }
        self.extend(schema, "x-stone-examples", || self.labelled(examples));
    }

    /// The examples of a body's type, for an OpenAPI 3 media type.
    pub(crate) fn body_examples(&self, ty: &Type) -> Object<'_> {
        let is_shown = |id: &TypeId| {
            self.wire.view.shows_type(ty) && !super::overrides::replaces_shape(&self.api[*id].notes)
        };
        self.labelled(
            self.api
                .type_behind(ty)
                .filter(is_shown)
                .into_iter()
                .flat_map(|id| self.examples(id)),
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
