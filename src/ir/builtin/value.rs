//! Built-in annotations as typed values.
//!
//! Lowering reads each annotation's arguments once, here. No later stage looks up an argument by
//! its name: it asks `Notes` for the typed value.

use std::borrow::Cow;
use std::sync::Arc;

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};
use serde_json::Number;

use super::{
    Auth, Builtin, HttpRoute, Paged, Placement, SecurityScheme, ServerUrl, StatusRange, Webhook,
};
use crate::formats::pattern::Pattern;
use crate::ir::{Size, Value};

/// A built-in annotation with its arguments. The `.stone` files in this folder document each one.
#[derive(Clone, Debug)]
pub(crate) enum BuiltinValue {
    Deprecated,
    Preview,
    /// The permission that a caller needs to see the member.
    Omitted(String),
    Redacted(Redactor),
    /// The kinds of declaration that an annotation type may be applied to.
    Target(Vec<String>),
    Once,
    ReplacedBy(String),
    JsonName(String),
    Case(NameCase),
    Representation(Representation),
    Extra,
    Closed,
    WriteNull,
    Clearable,
    NotNull,
    Patch,
    AsString,
    SchemaName(String),
    Format(String),
    /// The name of a JSON Schema type, such as `string`.
    Type(String),
    Ignore,
    Inline,
    ReadOnly,
    WriteOnly,
    ExternalDocs(ExternalDocs),
    Extension(Extension),
    Unique,
    MultipleOf(Number),
    Above(Number),
    Below(Number),
    Entries(Size),
    Route(HttpRoute),
    Placement(Placement),
    Status(StatusRange),
    Paged(Box<Paged>),
    Idempotent,
    Server(ServerUrl),
    Scheme(Box<SecurityScheme>),
    Auth(Auth),
    Public,
    /// The name of the routes' error type, as written.
    Errors(String),
    MediaType(String),
    ByStatus,
    /// The header that carries the key.
    IdempotencyKey(String),
    /// The number of seconds.
    Timeout(f64),
    /// The data that ends a stream.
    StreamEnd(String),
    Webhook(Box<Webhook>),
}

/// `RedactedBlot` or `RedactedHash`: how logs hide a value.
#[derive(Clone, Debug)]
pub(crate) struct Redactor {
    /// True if logs show the value's hash, false if they show asterisks.
    pub hashes: bool,
    /// The pattern whose groups stay visible.
    pub visible: Option<Arc<Pattern>>,
}

/// `json.Case`: the rule that derives wire names from the spec's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NameCase {
    Camel,
    Pascal,
    Kebab,
    Snake,
}

/// How a union, or a struct with subtypes, marks which member a value is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Representation {
    /// `json.Tag`, with the key that contains the tag.
    Tagged(String),
    /// `json.Enum`.
    Enum,
    /// `json.Untagged`.
    Untagged,
}

/// `schema.ExternalDocs`.
#[derive(Clone, Debug)]
pub(crate) struct ExternalDocs {
    pub url: String,
    pub description: Option<String>,
}

/// `schema.Extension`.
#[derive(Clone, Debug)]
pub(crate) struct Extension {
    pub name: String,
    pub value: Value,
}

impl NameCase {
    /// The wire name of a member called `name`.
    pub(crate) fn apply(self, name: &str) -> Cow<'_, str> {
        let cased = match self {
            Self::Camel => name.to_lower_camel_case(),
            Self::Pascal => name.to_upper_camel_case(),
            Self::Kebab => name.to_kebab_case(),
            Self::Snake => name.to_snake_case(),
        };
        // A name of underscores alone has no words to change.
        if cased.is_empty() {
            name.into()
        } else {
            cased.into()
        }
    }

    /// The rule that `json.Case` calls `name`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "camel" => Self::Camel,
            "pascal" => Self::Pascal,
            "kebab" => Self::Kebab,
            "snake" => Self::Snake,
            _ => return None,
        })
    }
}

/// An annotation's arguments, by the names of its parameters.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a>(&'a [(String, Value)]);

impl<'a> Arguments<'a> {
    pub(super) fn get(self, name: &str) -> Option<&'a Value> {
        Some(&self.0.iter().find(|(param, _)| param == name)?.1)
    }

    pub(super) fn word(self, name: &str) -> Option<&'a str> {
        self.get(name)?.as_text()
    }

    pub(super) fn text(self, name: &str) -> Option<String> {
        self.word(name).map(str::to_owned)
    }

    /// The items of a list. There are none if it is `null`.
    pub(super) fn list(self, name: &str) -> &'a [Value] {
        match self.get(name) {
            Some(Value::List(items)) => items,
            _ => &[],
        }
    }
}

impl BuiltinValue {
    /// Reads the arguments of an annotation of type `kind`. Returns `None` if a required one is
    /// missing or has the wrong type, which lowering has then already reported.
    pub(crate) fn read(kind: Builtin, args: &[(String, Value)]) -> Option<Self> {
        let args = Arguments(args);
        let (arg, word, text) = (
            |name| args.get(name),
            |name| args.word(name),
            |name| args.text(name),
        );
        let number = |name| args.get(name)?.as_number();
        let count = |name| number(name)?.as_u64();
        Some(match kind {
            Builtin::Deprecated => Self::Deprecated,
            Builtin::Preview => Self::Preview,
            Builtin::Omitted => Self::Omitted(text("omitted_caller")?),
            Builtin::RedactedBlot | Builtin::RedactedHash => Self::Redacted(Redactor {
                hashes: kind == Builtin::RedactedHash,
                visible: match word("regex").filter(|regex| !regex.is_empty()) {
                    Some(regex) => Some(Arc::new(Pattern::new(regex).ok()?)),
                    None => None,
                },
            }),
            Builtin::Target => match arg("targets")? {
                Value::List(targets) => {
                    let names = targets.iter().filter_map(Value::as_text);
                    Self::Target(names.map(str::to_owned).collect())
                }
                _ => return None,
            },
            Builtin::Once => Self::Once,
            Builtin::ReplacedBy => Self::ReplacedBy(text("name")?),
            Builtin::JsonName => Self::JsonName(text("name")?),
            Builtin::Case => Self::Case(NameCase::named(word("style")?)?),
            Builtin::Tag => Self::Representation(Representation::Tagged(text("key")?)),
            Builtin::Enum => Self::Representation(Representation::Enum),
            Builtin::Untagged => Self::Representation(Representation::Untagged),
            Builtin::Extra => Self::Extra,
            Builtin::Closed => Self::Closed,
            Builtin::WriteNull => Self::WriteNull,
            Builtin::Clearable => Self::Clearable,
            Builtin::NotNull => Self::NotNull,
            Builtin::Patch => Self::Patch,
            Builtin::AsString => Self::AsString,
            Builtin::WriteOnly => Self::WriteOnly,
            Builtin::SchemaName => Self::SchemaName(text("name")?),
            Builtin::Format => Self::Format(text("format")?),
            Builtin::Type => Self::Type(text("type")?),
            Builtin::Ignore => Self::Ignore,
            Builtin::Inline => Self::Inline,
            Builtin::ReadOnly => Self::ReadOnly,
            Builtin::ExternalDocs => Self::ExternalDocs(ExternalDocs {
                url: text("url")?,
                description: text("description"),
            }),
            Builtin::Extension => Self::Extension(Extension {
                name: text("name")?,
                value: arg("value")?.clone(),
            }),
            Builtin::Unique => Self::Unique,
            Builtin::MultipleOf => Self::MultipleOf(number("n")?),
            Builtin::Above => Self::Above(number("n")?),
            Builtin::Below => Self::Below(number("n")?),
            Builtin::Entries => Self::Entries(Size {
                min: count("min"),
                max: count("max"),
            }),
            _ => return super::http::read(kind, args),
        })
    }
}
