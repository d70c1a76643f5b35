//! Converts strings and booleans, and the values that `enum` and `const` list.

use super::{Converter, Kinds, Merged, Typed};
use crate::diagnostics::Code;
use crate::formats::pattern::{Pattern, escape};
use crate::import::dialect::Dialect;
use crate::import::document::{Kind, Node};
use crate::import::model::{Member, Ty};
use crate::import::notes::{Notes, is_writable};
use crate::import::{pattern, words};
use crate::ir::Size;
use crate::support::text::{clip, one_of};
use crate::wire::is_base64_pattern;

impl<'d> Merged<'d> {
    /// The tightest limits that the keywords `min` and `max` set, such as `minItems` and
    /// `maxItems`.
    pub(crate) fn size(&self, min: &'static str, max: &'static str) -> Size {
        let counts = |name| {
            self.values_of(name)
                .filter_map(Node::as_integer)
                .map(|count| count.try_into().unwrap_or(u64::MAX))
        };
        Size {
            min: counts(min).max().filter(|min| *min > 0),
            max: counts(max).min(),
        }
    }
}

/// True if the minimum is above the maximum.
pub(super) fn is_impossible(size: Size) -> bool {
    size.min.zip(size.max).is_some_and(|(min, max)| min > max)
}

impl<'d> Converter<'d> {
    /// Converts a string, number or boolean schema. `is_member` is true for the type of a field or
    /// of a choice's member.
    pub(crate) fn scalar(&mut self, merged: &Merged<'d>, kinds: Kinds, is_member: bool) -> Typed {
        let (mut notes, first) = (Notes::default(), merged.parts[0]);
        // A bare `const: 1` also allows `1.0`, which only a float accepts. But only a constant can
        // tell the members of a choice apart.
        let takes_float =
            kinds.has(Kinds::NUMBER) && !is_member && merged.text_at("type") != Some("integer");
        if let Some([only]) = self.constants(merged, kinds).as_deref()
            && !takes_float
        {
            // This warns about a pattern that cannot narrow the values.
            if kinds.has(Kinds::STRING) {
                patterns(merged, &mut notes);
            }
            return Typed {
                ty: Ty::Const(only.clone()),
                notes,
            };
        }
        let listed = self.listed_values(merged, kinds, &mut notes);
        let ty = match listed {
            Some((_, values)) if values.is_empty() => None,
            _ if kinds.has(Kinds::STRING) => {
                self.string(merged, listed.map(|(_, values)| values), &mut notes)
            }
            _ if kinds.has(Kinds::NUMBER) => self.number(merged, kinds, listed, &mut notes),
            _ => Some(Ty::Boolean),
        };
        if ty.is_none() {
            notes.take_constraints();
        }
        Typed {
            ty: ty.unwrap_or_else(|| self.never(first)),
            notes,
        }
    }

    /// The `enum` or `const` keyword, and the values of the given kinds that it allows.
    pub(super) fn listed_values(
        &self,
        merged: &Merged<'d>,
        kinds: Kinds,
        notes: &mut Notes,
    ) -> Option<(Node<'d>, Vec<Node<'d>>)> {
        let (keyword, mut values) = merged.listed()?;
        let is_openapi = self.is_openapi(keyword);
        // Such a value usually lacks its quotes in YAML, and the API does send it in some form.
        let declared = (merged.parts.iter())
            .filter_map(|part| Kinds::named(part.get("type")?))
            .fold(Kinds::ALL, |all, kinds| all & kinds);
        let is_misfit = |value: &&Node<'d>| {
            (is_openapi && Kinds::of(**value).without(declared | Kinds::NULL) != Kinds::NONE)
                || (value.kind() == Kind::Number && value.number().is_none())
        };
        if let Some(misfit) = values.iter().find(is_misfit) {
            let text = format!(
                "`{}` was dropped, because {} is not a value of the schema's type",
                keyword.key(),
                list_values(&[*misfit])
            );
            notes.warn_dropped(keyword, text);
            return None;
        }
        values.retain(|value| !value.is_null() && Kinds::of(*value).without(kinds) == Kinds::NONE);
        if values.is_empty() && is_openapi {
            let text = format!(
                "`{}` lists no value of the schema's type, so it was dropped",
                keyword.key()
            );
            notes.warn(Code::IgnoredKeyword, keyword.span(), text);
            return None;
        }
        Some((keyword, values))
    }

    /// The strings that `enum` or `const` lists and that the other keywords allow.
    pub(super) fn listed_strings(&self, merged: &Merged<'d>) -> Option<Vec<&'d str>> {
        let (mut notes, length) = (Notes::default(), merged.size("minLength", "maxLength"));
        let (_, values) = self.listed_values(merged, Kinds::STRING, &mut notes)?;
        let pattern = patterns(merged, &mut notes).and_then(|source| Pattern::new(&source).ok());
        let mut seen = rustc_hash::FxHashSet::default();
        let fits = |text: &&'d str| {
            length
                .broken_rule(text.chars().count(), "", [""; 2])
                .is_none()
                && pattern
                    .as_ref()
                    .is_none_or(|pattern| pattern.matches(text) != Ok(false))
                && seen.insert(*text)
        };
        Some(
            values
                .into_iter()
                .filter_map(Node::text)
                .filter(fits)
                .collect(),
        )
    }

    fn string(
        &self,
        merged: &Merged<'d>,
        listed: Option<Vec<Node<'d>>>,
        notes: &mut Notes,
    ) -> Option<Ty> {
        if let Some(content) = merged
            .parts
            .iter()
            .find_map(|part| part.get("contentSchema"))
        {
            notes.warn_dropped(
                content,
                "`contentSchema` was dropped, because Stone does not check data encoded in a \
                 string",
            );
        }
        if listed.is_some() {
            // This warns about a pattern that cannot narrow the values.
            patterns(merged, notes);
            let values = self
                .listed_strings(merged)
                .filter(|values| !values.is_empty())?;
            let source = values.into_iter().map(escape).collect::<Vec<_>>().join("|");
            let source = Some(if source.is_empty() {
                "(?:)".to_owned()
            } else {
                source
            });
            return Some(Ty::Text(
                Size::default(),
                usable(source, merged.parts[0], notes),
            ));
        }
        let (length, format) = (
            merged.size("minLength", "maxLength"),
            merged.text_at("format").unwrap_or_default(),
        );
        if let Some(ty) = self.special_string(merged, format, length) {
            return Some(ty);
        }
        if let Some(ty) = self.number_in_string(merged, format, notes) {
            return Some(ty);
        }
        let restored = merged
            .text_at("x-stone-pattern")
            .filter(|source| is_writable(source));
        if !format.is_empty() && is_writable(format) {
            notes.annotate("schema.Format", [format.into()]);
        } else if merged.text_at("contentEncoding") == Some("base64") {
            notes.annotate("schema.Format", ["byte".into()]);
        }
        let source = restored
            .map(str::to_owned)
            .or_else(|| patterns(merged, notes));
        match length {
            _ if is_impossible(length) => None,
            // Stone requires `max_length` to be at least 1, so use a pattern instead.
            Size { max: Some(0), .. } => {
                let takes_empty = |source: &String| {
                    Pattern::new(source).is_ok_and(|it| it.matches("") == Ok(true))
                };
                source
                    .as_ref()
                    .is_none_or(takes_empty)
                    .then(|| Ty::Text(Size::default(), Some("(?:)".to_owned())))
            }
            _ => Some(Ty::Text(length, usable(source, merged.parts[0], notes))),
        }
    }

    /// The dedicated Stone type for a format, such as `schema.Date`. These types take no
    /// constraints, so a string with further constraints does not get one.
    fn special_string(&self, merged: &Merged<'d>, format: &str, length: Size) -> Option<Ty> {
        if let Some(source) = merged
            .text_at("x-stone-timestamp-format")
            .filter(|source| is_writable(source))
        {
            return Some(Ty::Timestamp(source.to_owned()));
        }
        let (ty, only_length) = match format {
            "date-time" => (Ty::DateTime, None),
            "date" => (Ty::Date, Some(10)),
            "uuid" => (Ty::Uuid, Some(36)),
            _ if format == "byte" || merged.text_at("contentEncoding") == Some("base64") => {
                (Ty::Bytes, None)
            }
            _ => return None,
        };
        let written = merged.text_at("pattern");
        let is_plain = match self.generated.contains(merged.parts[0]) {
            // stonec generates a pattern for each of these types. Without one, the format came from
            // `schema.Format`.
            true => {
                (written.is_some()
                    || self.documents.file(merged.parts[0]).dialect == Dialect::OpenApi2)
                    && merged.text_at("x-stone-pattern").is_none()
            }
            false => written.is_none_or(is_base64_pattern),
        };
        let allows = |only: usize| length.broken_rule(only, "", [""; 2]).is_none();
        (is_plain && (!length.is_bounded() || only_length.is_some_and(allows))).then_some(ty)
    }
}

/// A void tag that is sent as `value`.
pub(crate) fn void_tag<'d>(value: &str) -> Member<'d> {
    let name = if value.is_empty() {
        "empty".to_owned()
    } else {
        words::snake(value, "value")
    };
    Member {
        name,
        wire: Some(value.to_owned()),
        ..Member::default()
    }
}

/// Lists JSON values for a message, joined with "or".
pub(super) fn list_values(values: &[Node<'_>]) -> String {
    one_of(values.iter().map(|value| clip(&value.to_text())))
}

/// Combines all of a schema's patterns into one Stone pattern.
pub(super) fn patterns(merged: &Merged<'_>, notes: &mut Notes) -> Option<String> {
    let translated = merged
        .values_of("pattern")
        .filter_map(|value| translated(value.text()?, value, notes));
    pattern::all_of(
        translated
            .filter(|source| source != pattern::ANYTHING)
            .collect(),
    )
}

/// Translates a pattern to Stone's syntax, or warns and returns `None`.
pub(super) fn translated(source: &str, at: Node<'_>, notes: &mut Notes) -> Option<String> {
    let report = |reason| {
        notes.warn_widened(
            at,
            format!("the pattern `{}` was dropped: {reason}", clip(source)),
        )
    };
    pattern::translate(source).map_err(report).ok()
}

/// Checks a pattern that was assembled from others, and drops it with a warning if it is invalid.
/// It may exceed a limit, or use a group name twice.
pub(super) fn usable(source: Option<String>, at: Node<'_>, notes: &mut Notes) -> Option<String> {
    let report = |error: crate::formats::pattern::SyntaxError| {
        notes.warn_widened(
            at,
            format!(
                "any string is accepted, because the constraints do not form a valid pattern: {}",
                error.message
            ),
        );
    };
    source.filter(|source| Pattern::new(source).map_err(report).is_ok())
}
