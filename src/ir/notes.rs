//! The docs and annotations on a declaration.

use std::ops::{Deref, Range};

use super::builtin::{
    BuiltinValue, Extension, ExternalDocs, HttpRoute, NameCase, Paged, Placement, Redactor,
    Representation, StatusRange, Webhook,
};
use super::{AnnotationDefId, AnnotationTypeId, Builtin, FieldId, RouteId, TypeId, Value};
use crate::source::Span;

/// A declaration's doc and annotations.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub doc: Option<Doc>,
    /// The annotations, in the order written.
    pub annotations: Vec<Annotation>,
}

/// A doc string.
#[derive(Clone, Debug)]
pub(crate) struct Doc {
    /// The text with its lines joined, and `\n` between paragraphs. It is never empty.
    pub text: String,
    pub span: Span,
    /// The references in the text, in order. They do not overlap.
    pub refs: Vec<DocRef>,
}

/// A reference in a doc, such as ``:type:`Pet` ``.
#[derive(Clone, Debug)]
pub(crate) struct DocRef {
    /// Where the whole reference is in the doc's text.
    pub range: Range<usize>,
    /// Where the part between the backticks is in the doc's text.
    pub value: Range<usize>,
    pub target: DocTarget,
    /// The generic type that it names, or whose member it names. No output has that type, so
    /// `target` is then `DocTarget::Code`.
    pub generic: Option<TypeId>,
}

/// What a reference in a doc points at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DocTarget {
    Type(TypeId),
    Field(FieldId),
    Route(RouteId),
    /// A web link. The reference's value is a title, a space and a URI.
    Link,
    /// A literal, the tag `other`, or an unknown name in a doc that is not checked.
    Code,
}

/// An annotation applied to a declaration, or the value of an `annotation` declaration.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub kind: AnnotationTypeId,
    pub builtin: Option<Builtin>,
    /// What the annotation says, if it is built in. `None` for the spec's own annotation types.
    pub value: Option<BuiltinValue>,
    /// The `annotation` declaration that it was applied through, if any.
    pub definition: Option<AnnotationDefId>,
    /// One argument for each parameter, in order, with defaults and nulls filled in. It is for
    /// outputs that list annotations; to act on a built-in one, use `value`.
    pub args: Vec<(String, Value)>,
    pub span: Span,
}

/// A built-in annotation's value, and where the spec applies it.
pub(crate) struct Applied<'a, T> {
    pub value: &'a T,
    pub span: Span,
}

impl<T> Clone for Applied<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Applied<'_, T> {}

impl<T> Deref for Applied<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value
    }
}

/// Defines a method of `Notes` for each built-in annotation, by the kind of value that it has.
macro_rules! accessors {
    (
        flags { $($(#[$flag_doc:meta])* $flag:ident: $Flag:ident,)* }
        texts { $($(#[$text_doc:meta])* $text:ident: $Text:ident,)* }
        values { $($(#[$value_doc:meta])* $value:ident: $Value:ident($ty:ty),)* }
    ) => {
        $($(#[$flag_doc])*
        pub(crate) fn $flag(&self) -> bool {
            self.builtins().any(|value| matches!(value, BuiltinValue::$Flag))
        })*

        $($(#[$text_doc])*
        pub(crate) fn $text(&self) -> Option<&str> {
            self.builtins().find_map(|value| match value {
                BuiltinValue::$Text(text) => Some(text.as_str()),
                _ => None,
            })
        })*

        $($(#[$value_doc])*
        pub(crate) fn $value(&self) -> Option<Applied<'_, $ty>> {
            self.annotations.iter().find_map(|annotation| match &annotation.value {
                Some(BuiltinValue::$Value(value)) => {
                    Some(Applied::<$ty> { value, span: annotation.span })
                }
                _ => None,
            })
        })*
    };
}

impl Notes {
    accessors! {
        flags {
            /// True with `Deprecated`.
            is_deprecated: Deprecated,
            /// True with `Preview`.
            is_preview: Preview,
            /// True with `meta.Once`.
            is_once: Once,
            /// True with `json.Extra`.
            is_extra: Extra,
            /// True with `json.Closed`.
            is_closed: Closed,
            /// True with `schema.Ignore`.
            is_ignored: Ignore,
            /// True with `schema.ReadOnly`.
            is_read_only: ReadOnly,
            /// True with `schema.WriteOnly`.
            is_write_only: WriteOnly,
            /// True with `json.WriteNull`.
            writes_null: WriteNull,
            /// True with `json.Clearable`.
            is_clearable: Clearable,
            /// True with `json.NotNull`.
            refuses_null: NotNull,
            /// True with `json.Patch`.
            is_patch: Patch,
            /// True with `schema.Inline`.
            is_inline: Inline,
            /// True with `http.Idempotent`.
            is_idempotent: Idempotent,
            /// True with `http.Public`.
            is_public: Public,
            /// True with `http.ByStatus`.
            is_by_status: ByStatus,
        }
        texts {
            /// The permission that `Omitted` requires.
            permission: Omitted,
            /// The successor that `meta.ReplacedBy` names.
            replaced_by: ReplacedBy,
            /// The wire name that `json.Name` gives.
            json_name: JsonName,
            /// The definition key that `schema.Name` gives.
            schema_name: SchemaName,
            /// The string format that `schema.Format` gives.
            schema_format: Format,
            /// The JSON type that `schema.Type` gives.
            schema_type: Type,
        }
        values {
            /// `RedactedBlot` or `RedactedHash`.
            redaction: Redacted(Redactor),
            /// The kinds of declaration that `meta.Target` allows.
            targets: Target(Vec<String>),
            /// The naming rule that `json.Case` gives.
            name_case: Case(NameCase),
            /// `json.Tag`, `json.Enum` or `json.Untagged`.
            representation: Representation(Representation),
            /// `schema.ExternalDocs`.
            external_docs: ExternalDocs(ExternalDocs),
            /// `http.Route`.
            http_route: Route(HttpRoute),
            /// `http.Query`, `http.Header`, `http.Form` or `http.Body`.
            placement: Placement(Placement),
            /// The statuses that `http.Status` or `http.AnyStatus` gives a tag.
            http_status: Status(StatusRange),
            /// The type that `http.Errors` names.
            default_error: Errors(String),
            /// `http.MediaType`.
            media_type: MediaType(String),
            /// The header of `http.IdempotencyKey`.
            idempotency_key: IdempotencyKey(String),
            /// The seconds of `http.Timeout`.
            timeout: Timeout(f64),
            /// `http.Paged`, or another kind of paging.
            paged: Paged(Paged),
            /// The text of `http.StreamEnd`.
            stream_end: StreamEnd(String),
            /// `http.Webhook`.
            webhook: Webhook(Webhook),
        }
    }

    /// The values of the built-in annotations, in the order written.
    pub(crate) fn builtins(&self) -> impl Iterator<Item = &BuiltinValue> {
        self.annotations.iter().filter_map(|it| it.value.as_ref())
    }

    /// The values that `pick` takes from the built-in annotations, in the order written. It is for
    /// annotations that may be repeated.
    pub(crate) fn all<T: 'static>(
        &self,
        pick: fn(&BuiltinValue) -> Option<&T>,
    ) -> impl Iterator<Item = Applied<'_, T>> {
        self.annotations.iter().filter_map(move |it| {
            Some(Applied {
                value: pick(it.value.as_ref()?)?,
                span: it.span,
            })
        })
    }

    /// Every `schema.Extension`, in the order written.
    pub(crate) fn extensions(&self) -> impl Iterator<Item = &Extension> {
        self.builtins().filter_map(|value| match value {
            BuiltinValue::Extension(extension) => Some(extension),
            _ => None,
        })
    }

    /// The annotation of a built-in type, for a diagnostic to name and point at.
    pub(crate) fn find(&self, wanted: Builtin) -> Option<&Annotation> {
        self.annotations
            .iter()
            .find(|annotation| annotation.builtin == Some(wanted))
    }

    /// The annotations whose types the spec declares itself.
    pub(crate) fn custom(&self) -> impl Iterator<Item = &Annotation> {
        self.annotations
            .iter()
            .filter(|annotation| annotation.builtin.is_none())
    }

    /// The doc's text, with its references as written.
    pub(crate) fn doc_text(&self) -> Option<&str> {
        self.doc.as_ref().map(|doc| doc.text.as_str())
    }
}
