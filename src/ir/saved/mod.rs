//! The saved IR: its format, and how it is loaded and serialized.
//!
//! A loaded file is converted to a syntax tree and lowered like any spec, so a file that was edited
//! by hand goes through every check. `backends::ir` builds a document from an `Api`.

pub(crate) mod format;
mod imports;
pub(crate) mod json;
mod origins;
mod to_syntax;
mod write;

use serde::Deserialize;
use serde_json::value::RawValue;

use self::format::{Document, VERSION};
pub(crate) use self::origins::{Origins, Part};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, Span};
use crate::support::json::{offset_in, parse};

/// A parsed saved IR. It borrows from the file's text, and its syntax tree borrows from it.
pub(crate) struct Saved<'t> {
    file: FileId,
    text: &'t str,
    document: Document<'t>,
    /// Where the value of the `config` key starts in `text`.
    config_offset: usize,
}

/// The keys that are read before the rest. The version comes first, because a newer format may
/// not parse as a [`Document`] at all.
#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Header<'t> {
    format: u64,
    #[serde(borrow)]
    config: Option<&'t RawValue>,
}

impl<'t> Saved<'t> {
    /// Parses `text`, the content of `file`. Fails at the first place that does not fit the format.
    pub(crate) fn read(file: FileId, text: &'t str) -> Result<Self, Box<Diagnostic>> {
        let Header { format, config } = parse_file(file, text)?;
        if format != VERSION {
            let error = bad_ir(
                Span::new(file, 0..0),
                format!("it has format {format}, but this stonec reads format {VERSION}"),
            );
            return Err(Box::new(
                error.help("upgrade stonec, or save the IR again from the spec"),
            ));
        }
        Ok(Self {
            file,
            text,
            document: parse_file(file, text)?,
            config_offset: config.map_or(0, |raw| offset_in(text, raw.get())),
        })
    }

    /// The first character of the value that follows `raw_key`, a slice of the file's text.
    fn span_of_value(&self, raw_key: &str) -> Span {
        let after_key = &self.text[offset_in(self.text, raw_key) + raw_key.len()..];
        let value = after_key.trim_start_matches([':', ' ', '\t', '\r', '\n']);
        self.span_at(self.text.len() - value.len())
    }

    fn span_at(&self, offset: usize) -> Span {
        Span::new(self.file, offset..offset + 1)
    }
}

fn parse_file<'t, T: Deserialize<'t>>(file: FileId, text: &'t str) -> Result<T, Box<Diagnostic>> {
    parse(text).map_err(|error| {
        let span = Span::new(file, error.offset..error.offset);
        Box::new(bad_ir(span, error.message).with_likely_cause(text))
    })
}

fn bad_ir(span: Span, problem: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        Code::BadSavedIr,
        span,
        format!("this is not a valid saved IR: {problem}"),
    )
    .help("save it again with `stonec generate --backend ir`")
}
