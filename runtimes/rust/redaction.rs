//! Hides redacted fields and tags in `Debug` output, so that they stay out of logs.

use std::fmt;

use serde_json::Value;

use super::rule::regex;
use super::{Encoder, Redaction, Rule, Wire};

const BLOT: &str = "********";

/// Prints a value with the redaction that its rule asks for.
pub struct Shown<'a>(pub &'a dyn Wire, pub &'a Rule);

impl fmt::Debug for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(value, rule) = *self;
        if !rule.is_secret() || value.is_unset() {
            return value.fmt(f);
        }
        write!(
            f,
            "{}",
            value
                .write(rule, Encoder::UNCHECKED)
                .map_or_else(|_| BLOT.into(), |json| redact(json, rule))
        )
    }
}

fn redact(json: Value, rule: &Rule) -> Value {
    let hide = |item: Value| match rule.redaction {
        Some(redaction) => redaction.hide(&item),
        None => redact(item, rule.item()),
    };
    match json {
        Value::Array(items) => items.into_iter().map(hide).collect(),
        Value::Object(entries) => entries
            .into_iter()
            .map(|(key, item)| (key, hide(item)))
            .collect(),
        Value::Null => json,
        _ => rule
            .redaction
            .map_or_else(|| BLOT.into(), |redaction| redaction.hide(&json)),
    }
}

impl Redaction {
    fn hide(&self, json: &Value) -> Value {
        let visible = json.as_str().and_then(|text| self.visible(text));
        if !self.hash {
            return visible.as_deref().unwrap_or(BLOT).into();
        }
        let Some(text) = as_python_prints(json) else {
            return Value::Null;
        };
        let hash = format!("{:x}", md5::compute(text));
        visible
            .map_or_else(|| hash.clone(), |visible| format!("{hash} ({visible})"))
            .into()
    }

    /// The parts of `text` that stay visible, if the regex matches.
    fn visible(&self, text: &str) -> Option<String> {
        let found = regex(self.regex)?.captures(text).ok()??;
        let parts = self
            .groups
            .iter()
            .map(|group| found.get(*group).map_or("", |part| part.as_str()));
        Some(parts.collect::<Vec<_>>().join("***"))
    }
}

/// The value as Python's `str` prints it. Servers hash that text, and the hashes must match their
/// logs.
fn as_python_prints(json: &Value) -> Option<String> {
    Some(match json {
        Value::String(text) => text.clone(),
        Value::Bool(flag) => if *flag { "True" } else { "False" }.to_owned(),
        Value::Number(number) if number.is_f64() => {
            let text = format!("{:?}", number.as_f64()?);
            match text.split_once('e') {
                Some((digits, exponent)) => {
                    format!("{digits}e{:+03}", exponent.parse::<i32>().ok()?)
                }
                None => text,
            }
        }
        Value::Number(number) => number.to_string(),
        _ => return None,
    })
}
