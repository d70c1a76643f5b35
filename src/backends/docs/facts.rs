//! A type in words, and the rules that its values meet.

use std::fmt::Display;

use super::site::Page;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Annotation, Builtin, Named, Notes, Size, Type, Value};
use crate::support::limits::DOCS_REPEATED_TEXT;
use crate::support::text::clip;

impl Page<'_> {
    /// As in `list of Item`, with links. A `?` at the top is left to the caller.
    pub fn type_words(&self, ty: &Type) -> String {
        let inner = |ty: &Type| match ty {
            Type::Nullable(_) => format!("({} or null)", self.type_words(ty)),
            _ => self.type_words(ty),
        };
        match ty {
            Type::Void | Type::Unresolved => "null".to_owned(),
            Type::Any => "any JSON".to_owned(),
            Type::Boolean | Type::Bytes | Type::Integer(_) | Type::Float(_) => {
                self.api.describe(ty).to_lowercase()
            }
            Type::String(text) => if text.is_uuid { "uuid" } else { "string" }.to_owned(),
            Type::Timestamp(_) => "timestamp".to_owned(),
            Type::List(list) => format!("list of {}", inner(&list.item)),
            Type::Map(map) => format!("map from {} to {}", inner(&map.key), inner(&map.value)),
            Type::Nullable(ty) => self.type_words(ty),
            Type::Named(id) => self.named_link(Named::Type(*id)),
            Type::Alias(id) => self.named_link(Named::Alias(*id)),
        }
    }

    /// As `type_words`, and what an alias stands for, which spares the reader a click.
    pub fn resolved_words(&self, ty: &Type) -> String {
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
    pub fn rules(&self, ty: &Type, notes: &Notes) -> Vec<String> {
        let mut rules = self.constraints(ty, 0);
        rules.extend(self.annotations(notes));
        rules
    }

    pub fn annotations(&self, notes: &Notes) -> Vec<String> {
        notes
            .annotations
            .iter()
            .filter_map(|annotation| self.annotation(annotation))
            .collect()
    }

    /// `depth` counts the containers around `ty`. Deep in them, an alias is left to its link.
    fn constraints(&self, ty: &Type, depth: usize) -> Vec<String> {
        if depth > 1 && self.api.alias_chain(ty).next().is_some() {
            return Vec::new();
        }
        let within = |label: &'static str, ty: &Type| {
            self.constraints(ty, depth + 1)
                .into_iter()
                .map(move |rule| format!("{label}: {rule}"))
        };
        let mut rules: Vec<String> = match self.api.resolve(ty).0 {
            Type::Bytes => vec!["base64".to_owned()],
            Type::Integer(bounds) => range(bounds.min, bounds.max).into_iter().collect(),
            Type::Float(bounds) => range(bounds.min.map(Number), bounds.max.map(Number))
                .into_iter()
                .collect(),
            Type::String(text) if !text.is_uuid => {
                let pattern = text
                    .pattern()
                    .map(|it| format!("matches {}", self.format.code(it.source())));
                size(text.length, "character")
                    .into_iter()
                    .chain(pattern)
                    .collect()
            }
            Type::Timestamp(format) => vec![match &**format {
                TimeFormat::Custom(custom) => {
                    format!("format {}", self.format.code(&custom.source))
                }
                TimeFormat::DateTime => "RFC 3339 date and time".to_owned(),
                TimeFormat::Date => "RFC 3339 date".to_owned(),
            }],
            Type::List(list) => size(list.size, "item")
                .into_iter()
                .chain(within("each", &list.item))
                .collect(),
            Type::Map(map) => within("keys", &map.key)
                .chain(within("values", &map.value))
                .collect(),
            _ => Vec::new(),
        };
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

    /// Those that shape the wire say nothing here: the page shows their effect.
    fn annotation(&self, annotation: &Annotation) -> Option<String> {
        let bound = || {
            annotation
                .arg("n")
                .as_number()
                .and_then(|n| n.as_f64())
                .map(Number)
        };
        let Some(builtin) = annotation.builtin else {
            let given = annotation
                .args
                .iter()
                .filter(|(_, value)| *value != Value::Null);
            let args: Vec<String> = given
                .map(|(name, value)| format!("{name}={}", self.literal(value)))
                .collect();
            return Some(self.short_code(&format!(
                "{}({})",
                self.api[annotation.kind].name,
                args.join(", ")
            )));
        };
        Some(match builtin {
            Builtin::Above => format!("above {}", bound()?),
            Builtin::Below => format!("below {}", bound()?),
            Builtin::MultipleOf => format!("a multiple of {}", bound()?),
            Builtin::Unique => "no item twice".to_owned(),
            Builtin::Entries => size(
                Size {
                    min: annotation.unsigned("min"),
                    max: annotation.unsigned("max"),
                },
                "key",
            )?,
            Builtin::Format => format!("format {}", self.short_code(annotation.text("format")?)),
            Builtin::ReadOnly => "set by the server".to_owned(),
            Builtin::Omitted => format!(
                "needs the permission {}",
                self.short_code(annotation.text("omitted_caller")?)
            ),
            _ => return None,
        })
    }

    /// An attribute or an argument, as plain text.
    pub fn literal(&self, value: &Value) -> String {
        match value {
            Value::Tag(tag) => self.api[*tag].name.clone(),
            Value::Text(text) if text.len() > DOCS_REPEATED_TEXT => clip(text),
            _ => self.api.plain_json(value).to_json().to_string(),
        }
    }

    /// Code that may stand in many places, and so is cut if it is very long.
    pub fn short_code(&self, text: &str) -> String {
        if text.len() > DOCS_REPEATED_TEXT {
            self.format.code(&clip(text))
        } else {
            self.format.code(text)
        }
    }
}

/// Shown without a needless `.0`, and with an exponent where it would be long.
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
