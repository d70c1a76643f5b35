//! The namespaces that ship inside stonec. They are ordinary Stone, compiled with every spec.

mod http;
mod value;

pub(crate) use self::http::{
    Auth, Encoding, HttpRoute, KeyPlace, ListStyle, Paged, PagingKind, Placement, SchemeKind,
    SecurityScheme, ServerUrl, SignatureKind, StatusRange, Webhook,
};
pub(crate) use self::value::{
    BuiltinValue, Extension, ExternalDocs, NameCase, Redactor, Representation,
};
use crate::source::{FileKind, SourceFile};

/// The namespace whose annotation types need no import.
pub(crate) const PRELUDE: &str = "prelude";

const FILES: [(&str, &str); 5] = [
    (PRELUDE, include_str!("prelude.stone")),
    ("meta", include_str!("meta.stone")),
    ("json", include_str!("json.stone")),
    ("schema", include_str!("schema.stone")),
    ("http", include_str!("http.stone")),
];

/// True if `name` is the name of a built-in namespace.
pub(crate) fn is_namespace(name: &str) -> bool {
    FILES.iter().any(|(known, _)| *known == name)
}

/// The source files of the built-in namespaces.
pub(crate) fn files() -> impl Iterator<Item = SourceFile> {
    FILES.iter().map(|(name, text)| {
        SourceFile::new(format!("<built-in>/{name}.stone"), FileKind::BuiltIn, *text)
    })
}

macro_rules! builtins {
    ($($variant:ident = $namespace:literal $name:literal,)*) => {
        /// A built-in annotation type. `BuiltinValue` is one together with its arguments.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            /// The built-in annotation type `namespace.name`, if there is one.
            pub(crate) fn named(namespace: &str, name: &str) -> Option<Self> {
                match (namespace, name) {
                    $(($namespace, $name) => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

builtins! {
    Deprecated = "prelude" "Deprecated",
    Preview = "prelude" "Preview",
    Omitted = "prelude" "Omitted",
    RedactedBlot = "prelude" "RedactedBlot",
    RedactedHash = "prelude" "RedactedHash",
    Target = "meta" "Target",
    Once = "meta" "Once",
    ReplacedBy = "meta" "ReplacedBy",
    JsonName = "json" "Name",
    Case = "json" "Case",
    Tag = "json" "Tag",
    Enum = "json" "Enum",
    Untagged = "json" "Untagged",
    Extra = "json" "Extra",
    Closed = "json" "Closed",
    WriteNull = "json" "WriteNull",
    Clearable = "json" "Clearable",
    NotNull = "json" "NotNull",
    Patch = "json" "Patch",
    AsString = "json" "AsString",
    SchemaName = "schema" "Name",
    Format = "schema" "Format",
    Type = "schema" "Type",
    Ignore = "schema" "Ignore",
    Inline = "schema" "Inline",
    ReadOnly = "schema" "ReadOnly",
    WriteOnly = "schema" "WriteOnly",
    ExternalDocs = "schema" "ExternalDocs",
    Extension = "schema" "Extension",
    Unique = "schema" "Unique",
    MultipleOf = "schema" "MultipleOf",
    Above = "schema" "Above",
    Below = "schema" "Below",
    Entries = "schema" "Entries",
    Route = "http" "Route",
    Query = "http" "Query",
    Header = "http" "Header",
    Form = "http" "Form",
    Body = "http" "Body",
    Status = "http" "Status",
    Paged = "http" "Paged",
    PagedAfter = "http" "PagedAfter",
    PagedByOffset = "http" "PagedByOffset",
    PagedByNumber = "http" "PagedByNumber",
    PagedByLink = "http" "PagedByLink",
    StreamEnd = "http" "StreamEnd",
    Webhook = "http" "Webhook",
    Idempotent = "http" "Idempotent",
    Server = "http" "Server",
    ApiKey = "http" "ApiKey",
    Bearer = "http" "Bearer",
    Basic = "http" "Basic",
    OAuth2 = "http" "OAuth2",
    Auth = "http" "Auth",
    Public = "http" "Public",
    Errors = "http" "Errors",
    Cookie = "http" "Cookie",
    MediaType = "http" "MediaType",
    ByStatus = "http" "ByStatus",
    AnyStatus = "http" "AnyStatus",
    IdempotencyKey = "http" "IdempotencyKey",
    Timeout = "http" "Timeout",
}

/// The kinds of declaration that can have annotations, as `meta.Target` names them.
const TARGETS: [&str; 8] = [
    "namespace",
    "struct",
    "union",
    "field",
    "tag",
    "alias",
    "route",
    "annotation_type",
];

/// In each group, the annotation types that cannot be applied to the same declaration.
const GROUPS: [&[Builtin]; 10] = [
    &[
        Builtin::Paged,
        Builtin::PagedAfter,
        Builtin::PagedByOffset,
        Builtin::PagedByNumber,
        Builtin::PagedByLink,
        Builtin::Webhook,
    ],
    &[Builtin::Status, Builtin::AnyStatus],
    &[Builtin::ByStatus, Builtin::Enum, Builtin::Untagged],
    // A whole body has no key that could be absent or `null`.
    &[Builtin::WriteNull, Builtin::Clearable, Builtin::Body],
    &[Builtin::ReadOnly, Builtin::WriteOnly],
    &[
        Builtin::WriteNull,
        Builtin::Clearable,
        Builtin::NotNull,
        Builtin::Extra,
    ],
    &[Builtin::Deprecated, Builtin::Preview],
    &[Builtin::RedactedBlot, Builtin::RedactedHash],
    &[Builtin::Tag, Builtin::Enum, Builtin::Untagged],
    &[
        Builtin::Query,
        Builtin::Header,
        Builtin::Cookie,
        Builtin::Form,
        Builtin::Body,
        Builtin::Extra,
    ],
];

impl Builtin {
    /// The parameter that accepts only certain words, if the type has one, and those words.
    pub(crate) fn choices(self) -> Option<(&'static str, &'static [&'static str])> {
        Some(match self {
            Self::Target => ("targets", &TARGETS),
            Self::Case => ("style", &["camel", "pascal", "kebab", "snake"]),
            Self::Type => (
                "type",
                &["string", "integer", "number", "boolean", "array", "object"],
            ),
            Self::Route => (
                "method",
                &["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"],
            ),
            Self::Query | Self::Form => (
                "style",
                &["csv", "ssv", "tsv", "pipes", "multi", "deep", "json"],
            ),
            Self::Webhook => ("signature", &["standard", "stripe", "hmac-sha256", "none"]),
            _ => return None,
        })
    }

    /// True for an argument that leaves a parameter, which the first release did not have, at its
    /// default. A saved IR leaves it out, so that it stays the same for a spec that does not change.
    pub(crate) fn is_unused_addition(self, param: &str, value: &super::Value) -> bool {
        match (self, param) {
            (Self::Route, "also") | (Self::Status, "through") => *value == super::Value::Null,
            (Self::Form, "style") => value.as_text() == Some("multi"),
            _ => false,
        }
    }

    /// True if another annotation on the same declaration can rule this one out, `meta.Once` aside.
    pub(super) fn can_conflict(self) -> bool {
        self == Self::Extension || GROUPS.iter().any(|group| group.contains(&self))
    }

    /// True if the two annotation types cannot be applied to the same declaration.
    pub(super) fn excludes(self, other: Self) -> bool {
        self != other
            && GROUPS
                .iter()
                .any(|group| group.contains(&self) && group.contains(&other))
    }
}
