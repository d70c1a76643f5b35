//! Describes types and their constraints in words.

use std::fmt::Display;

use super::site::Page;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Annotation, BuiltinValue, Named, Notes, Size, Type, Value};
use crate::support::limits::DOCS_REPEATED_TEXT;
use crate::support::text::clip;
use crate::wire::Rule;

/// What the site says of a field with `schema.ReadOnly`.
pub(super) const READ_ONLY: &str = "set by the server";
/// What the site says of a field with `schema.WriteOnly`.
pub(super) const WRITE_ONLY: &str = "never returned";

impl Page<'_> {
    /// A type in words with links, such as `list of Item`. It does not say whether the type itself
    /// is nullable.
    pub(super) fn type_words(&self, ty: &Type) -> String {
        let inner = |ty: &Type| match ty {
            Type::Nullable(_) => format!("({} or null)", self.type_words(ty)),
            _ => self.type_words(ty),
        };
        match ty {
            Type::Const(value) => {
                format!("always {}", self.short_code(&value.to_json().to_string()))
            }
            Type::Void | Type::Unresolved => "null".to_owned(),
            Type::File => "file".to_owned(),
            Type::Any => "any JSON".to_owned(),
            Type::Integer(integer) if integer.as_string => {
                format!("{} in a string", integer.width.name().to_lowercase())
            }
            Type::String(text) if text.is_decimal => "decimal in a string".to_owned(),
            Type::Boolean | Type::Bytes | Type::Integer(_) | Type::Float(_) => {
                self.api.describe(ty).to_lowercase()
            }
            Type::String(text) => if text.is_uuid { "uuid" } else { "string" }.to_owned(),
            Type::Timestamp(_) => "timestamp".to_owned(),
            Type::List(list) if list.stream.is_some() => format!("stream of {}", inner(&list.item)),
            Type::List(list) => format!("list of {}", inner(&list.item)),
            Type::Map(map) => format!("map from {} to {}", inner(&map.key), inner(&map.value)),
            Type::Nullable(ty) => self.type_words(ty),
            Type::Named(id) => self.named_link(Named::Type(*id)),
            Type::Alias(id) => self.named_link(Named::Alias(*id)),
        }
    }

    /// Like `type_words`, but an alias is followed by its target, which saves a click.
    pub(super) fn resolved_words(&self, ty: &Type) -> String {
        match self.api.alias_chain(ty).next() {
            Some(_) => format!(
                "{} ({})",
                self.type_words(ty),
                self.type_words(self.api.resolve(ty).0)
            ),
            None => self.type_words(ty),
        }
    }

    /// The constraints of `ty` and of its aliases, then what `notes` adds.
    pub(super) fn rules(&self, ty: &Type, notes: &Notes) -> Vec<String> {
        let mut rules = self.constraints(ty, 0);
        rules.extend(self.annotations(notes));
        rules
    }

    /// The annotations in words, without those that the page shows in another way.
    pub(super) fn annotations(&self, notes: &Notes) -> Vec<String> {
        notes
            .annotations
            .iter()
            .filter_map(|annotation| self.annotation(annotation))
            .collect()
    }

    /// The constraints of `ty` and of its items. `depth` counts the lists and maps around `ty`. A
    /// deeply nested alias is not expanded, since its link leads to its constraints.
    fn constraints(&self, ty: &Type, depth: usize) -> Vec<String> {
        if depth > 1 && self.api.alias_chain(ty).next().is_some() {
            return Vec::new();
        }
        let within = |label: &'static str, ty: &Type| {
            self.constraints(ty, depth + 1)
                .into_iter()
                .map(move |rule| format!("{label}: {rule}"))
        };
        let resolved = self.api.resolve(ty).0;
        let mut rules: Vec<String> = Rule::of_type(resolved)
            .filter_map(|rule| self.rule(rule))
            .collect();
        match resolved {
            Type::Bytes => rules.push("base64".to_owned()),
            Type::Timestamp(format) => rules.push(match &**format {
                TimeFormat::Custom(custom) => {
                    format!("format {}", self.format.code(&custom.source))
                }
                TimeFormat::DateTime => "RFC 3339 date and time".to_owned(),
                TimeFormat::Date => "RFC 3339 date".to_owned(),
            }),
            Type::List(list) => rules.extend(within("each", &list.item)),
            Type::Map(map) => {
                rules.extend(within("keys", &map.key).chain(within("values", &map.value)));
            }
            _ => {}
        }
        let of_aliases = self
            .api
            .alias_chain(ty)
            .flat_map(|alias| &alias.notes.annotations);
        rules.extend(
            of_aliases
                .filter(|it| it.builtin.is_some())
                .filter_map(|it| self.annotation(it)),
        );
        rules
    }

    /// A rule in words, or `None` if the type's name already says it all.
    fn rule(&self, rule: Rule<'_>) -> Option<String> {
        let number = |number: &serde_json::Number| number.as_f64().map(Number);
        Some(match rule {
            Rule::Integer(bounds) => range(bounds.min, bounds.max)?,
            Rule::Float(bounds) => range(bounds.min.map(Number), bounds.max.map(Number))?,
            Rule::Length(length) => size(length, "character")?,
            Rule::Pattern { is_uuid: true, .. }
            | Rule::Pattern {
                is_decimal: true, ..
            } => return None,
            Rule::Pattern { pattern, .. } => {
                format!("matches {}", self.format.code(pattern.source()))
            }
            Rule::Items(items) => size(items, "item")?,
            Rule::Above(bound) => format!("above {}", number(bound)?),
            Rule::Below(bound) => format!("below {}", number(bound)?),
            Rule::MultipleOf(step) => format!("a multiple of {}", number(step)?),
            Rule::Unique => "no item twice".to_owned(),
            Rule::Entries(entries) => size(entries, "key")?,
        })
    }

    /// An annotation in words. One that changes the JSON or the HTTP gives `None`, because the page
    /// shows its effect instead.
    fn annotation(&self, annotation: &Annotation) -> Option<String> {
        if annotation.builtin.is_none() {
            let given = annotation
                .args
                .iter()
                .filter(|(_, value)| *value != Value::Null);
            let args: Vec<String> = given
                .map(|(name, value)| format!("{name}={}", self.literal(value)))
                .collect();
            let name = &self.api[annotation.kind].name;
            return Some(self.short_code(&format!("{name}({})", args.join(", "))));
        }
        Some(match annotation.value.as_ref()? {
            BuiltinValue::Format(format) => format!("format {}", self.short_code(format)),
            BuiltinValue::ReadOnly => READ_ONLY.to_owned(),
            BuiltinValue::WriteOnly => WRITE_ONLY.to_owned(),
            BuiltinValue::Omitted(permission) => {
                format!("needs the permission {}", self.short_code(permission))
            }
            other => self.rule(Rule::of_annotation(other)?)?,
        })
    }

    /// An attribute or an argument, as plain text.
    pub(super) fn literal(&self, value: &Value) -> String {
        match value {
            Value::Tag(tag) => self.api[*tag].name.clone(),
            Value::Text(text) if text.len() > DOCS_REPEATED_TEXT => clip(text),
            _ => self.api.plain_json(value).to_json().to_string(),
        }
    }

    /// Text as code, shortened if it is very long, because it may be repeated in many places.
    pub(super) fn short_code(&self, text: &str) -> String {
        if text.len() > DOCS_REPEATED_TEXT {
            self.format.code(&clip(text))
        } else {
            self.format.code(text)
        }
    }
}

/// A float that is shown without a needless `.0`, and with an exponent where it would be long.
#[derive(PartialEq)]
struct Number(f64);

impl Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = format!("{:?}", self.0);
        f.write_str(text.strip_suffix(".0").unwrap_or(&text))
    }
}

fn range<T: Display + PartialEq>(min: Option<T>, max: Option<T>) -> Option<String> {
    Some(match (min, max) {
        (Some(min), Some(max)) if min == max => format!("exactly {min}"),
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, max) => format!("at most {}", max?),
    })
}

fn size(size: Size, noun: &str) -> Option<String> {
    let plural = if size.max.or(size.min) == Some(1) {
        ""
    } else {
        "s"
    };
    Some(format!(
        "{} {noun}{plural}",
        range(size.min.filter(|min| *min > 0), size.max)?
    ))
}
