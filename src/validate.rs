//! The logic of `stonec validate`: checks JSON text against a type, and locates each error in the
//! text.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::value::RawValue;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Named;
use crate::source::{FileId, SourceFile, Span};
use crate::support::json;
use crate::wire::{Decoder, Step, Violation, Wire, path_text};

/// Returns every error in the JSON text of `file`, whose id is `id`.
pub(crate) fn validate(
    wire: &Wire<'_>,
    named: Named,
    decoder: Decoder,
    id: FileId,
    file: &SourceFile,
) -> Vec<Diagnostic> {
    if let Some(error) = Diagnostic::for_flaw(id, file) {
        return vec![error];
    }
    let text = file.text.trim_end();
    let value = match json::parse(text) {
        Ok(value) => value,
        Err(error) => return vec![syntax_error(id, file, error)],
    };
    let errors = wire.validate(&named.into(), wire.api.span_of(named), &value, decoder);
    let mut locator = Locator {
        text,
        children: FxHashMap::default(),
    };
    let diagnostic = |violation: Violation| {
        let span = Span::new(id, locator.locate(&violation));
        let error = Diagnostic::new(
            Code::InvalidData,
            span,
            format!("`{}` {}", path_text(&violation.path), violation.message),
        );
        error
            .related(violation.rule, "the rule")
            .prefer_help(violation.help)
    };
    let mut diagnostics: Vec<Diagnostic> = errors.into_iter().map(diagnostic).collect();
    crate::diagnostics::sort(&mut diagnostics);
    diagnostics
}

fn syntax_error(id: FileId, file: &SourceFile, error: json::JsonError) -> Diagnostic {
    let text = file.text.trim_end();
    let span = Span::new(id, error.offset..text.ceil_char_boundary(error.offset + 1));
    if error.too_deep {
        return Diagnostic::new(Code::LimitExceeded, span, error.message).help("flatten the data");
    }
    let is_one_line = file.name.to_ascii_lowercase().ends_with(".jsonl");
    let rest = &text[error.offset..];
    let help = match error.message.as_str() {
        _ if rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#') => {
            "JSON has no comments; remove this one"
        }
        _ if rest.starts_with('\'') => "write strings between straight double quotes, `\"`",
        "trailing comma" => "remove the comma after the last item",
        "key must be a string" => "write the key between double quotes",
        "invalid escape" => "write `\\\\` for a backslash",
        "trailing characters" if !is_one_line => {
            "a file must contain one JSON value; use `.jsonl` for one value per line"
        }
        message
            if is_one_line && (message.starts_with("EOF") || message == "trailing characters") =>
        {
            "each line of a `.jsonl` file must be one whole JSON value"
        }
        message if message.starts_with("EOF") => "the data ends early; it may have been cut short",
        message if message.starts_with("control character") => {
            "close the string, or write a line break as `\\n` and a tab as `\\t`"
        }
        message if message.starts_with("expected `,`") => "items are separated by commas",
        _ => {
            "a value is an object, an array, a string, a decimal number, `true`, `false` or `null`"
        }
    };
    let message = format!("this is not JSON: {}", error.message);
    Diagnostic::new(Code::BadJson, span, message)
        .help(help)
        .with_likely_cause(text)
}

/// Locates errors by parsing the text a second time, so that valid data does not pay for tracking
/// positions.
struct Locator<'t> {
    text: &'t str,
    /// The members of each array or object parsed so far, keyed by its start offset.
    children: FxHashMap<usize, FxHashMap<Step, &'t str>>,
}

impl<'t> Locator<'t> {
    fn locate(&mut self, violation: &Violation) -> Range<usize> {
        let mut value = self.text.trim_start();
        for step in &violation.path {
            let children = self
                .children
                .entry(json::offset_in(self.text, value))
                .or_insert_with(|| children(value));
            value = children.get(step).copied().unwrap_or(value);
        }
        let start = json::offset_in(self.text, value);
        match violation.in_key {
            true => self.key_before(start),
            // Mark only the opening bracket: showing all of a large value would bury the message.
            false if value.starts_with(['{', '[']) && value.len() > 60 => start..start + 1,
            false => start..start + value.len(),
        }
    }

    fn key_before(&self, value: usize) -> Range<usize> {
        let end = self.text[..value].rfind('"').unwrap_or(0);
        let is_unescaped = |at: &usize| {
            self.text[..*at]
                .bytes()
                .rev()
                .take_while(|&byte| byte == b'\\')
                .count()
                % 2
                == 0
        };
        self.text[..end]
            .rmatch_indices('"')
            .map(|(at, _)| at)
            .find(is_unescaped)
            .unwrap_or(end)..end + 1
    }
}

fn children(value: &str) -> FxHashMap<Step, &str> {
    if value.starts_with('[') {
        let items: Vec<&RawValue> = serde_json::from_str(value).unwrap_or_default();
        return items
            .into_iter()
            .enumerate()
            .map(|(index, item)| (Step::Index(index), item.get()))
            .collect();
    }
    let entries: IndexMap<String, &RawValue> = serde_json::from_str(value).unwrap_or_default();
    entries
        .into_iter()
        .map(|(key, item)| (Step::Key(key), item.get()))
        .collect()
}
