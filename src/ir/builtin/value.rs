//! Built-in annotations as typed values.
//!
//! Lowering reads each annotation's arguments once, here. No later stage looks up an argument by
//! its name: it asks `Notes` for the typed value.

use std::borrow::Cow;
use std::sync::Arc;

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};
use serde_json::Number;

use super::Builtin;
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
    Status(u16),
    Paged(Box<Paged>),
    Idempotent,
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

/// `http.Route`.
#[derive(Clone, Debug)]
pub(crate) struct HttpRoute {
    /// The HTTP method, in capitals.
    pub method: String,
    /// The path template as written. `wire` parses it and reports its errors.
    pub path: String,
    pub status: u16,
}

/// Where a field of a REST route's argument or result is sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    /// `http.Query`.
    Query { style: ListStyle, allow_empty: bool },
    /// `http.Header`, with the header's name.
    Header(String),
    /// `http.Form`.
    Form,
    /// `http.Body`.
    Body,
}

/// How a list is written outside JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListStyle {
    /// One value, with this character between the items.
    Joined(char),
    /// The parameter is repeated for each item.
    Repeated,
}

/// `http.Paged`, with the names of the fields that link pages.
#[derive(Clone, Debug)]
pub(crate) struct Paged {
    pub items: String,
    pub cursor: String,
    pub param: Option<String>,
    pub more: Option<String>,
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

impl ListStyle {
    const NAMES: [(&str, Self); 5] = [
        ("csv", Self::Joined(',')),
        ("ssv", Self::Joined(' ')),
        ("tsv", Self::Joined('\t')),
        ("pipes", Self::Joined('|')),
        ("multi", Self::Repeated),
    ];

    fn named(name: &str) -> Option<Self> {
        let found = Self::NAMES.iter().find(|(known, _)| *known == name);
        found.map(|(_, style)| *style)
    }

    /// The style's name in `http.Query` and in OpenAPI 2.
    pub(crate) fn name(self) -> &'static str {
        let found = Self::NAMES.iter().find(|(_, style)| *style == self);
        found.map_or("csv", |(name, _)| name)
    }
}

impl BuiltinValue {
    /// Reads the arguments of an annotation of type `kind`. Returns `None` if a required one is
    /// missing or has the wrong type, which lowering has then already reported.
    pub(crate) fn read(kind: Builtin, args: &[(String, Value)]) -> Option<Self> {
        let arg = |name: &str| Some(&args.iter().find(|(param, _)| param == name)?.1);
        let word = |name: &str| arg(name)?.as_text();
        let text = |name: &str| word(name).map(str::to_owned);
        let number = |name: &str| arg(name)?.as_number();
        let count = |name: &str| number(name)?.as_u64();
        let status = |name: &str| u16::try_from(count(name)?).ok();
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
            Builtin::Route => Self::Route(HttpRoute {
                method: word("method")?.to_ascii_uppercase(),
                path: text("path")?,
                status: status("status")?,
            }),
            Builtin::Query => Self::Placement(Placement::Query {
                style: ListStyle::named(word("style")?)?,
                allow_empty: *arg("allow_empty")? == Value::Bool(true),
            }),
            Builtin::Header => Self::Placement(Placement::Header(text("name")?)),
            Builtin::Form => Self::Placement(Placement::Form),
            Builtin::Body => Self::Placement(Placement::Body),
            Builtin::Status => Self::Status(status("code")?),
            Builtin::Paged => Self::Paged(Box::new(Paged {
                items: text("items")?,
                cursor: text("cursor")?,
                param: text("param"),
                more: text("more"),
            })),
            Builtin::Idempotent => Self::Idempotent,
        })
    }
}
