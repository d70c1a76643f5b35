//! Prints diagnostics for programs: as JSON Lines, SARIF 2.1.0 or GitHub workflow commands.

use std::collections::BTreeSet;
use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::{Value, json};

use super::Diagnostic;
use crate::source::{Sources, Span};

/// Gives the path to print for a file's name.
type PathOf<'a> = &'a mut dyn FnMut(&str) -> String;

/// A span as lines and columns, counted from 1.
#[derive(Serialize)]
struct Location<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

impl<'a> Location<'a> {
    fn of(sources: &'a Sources, span: Span) -> Self {
        let file = &sources[span.file];
        let (start, end) = (file.position(span.start), file.position(span.end));
        Self {
            file: &file.name,
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}

/// One line of the JSON output. Its keys are a public interface.
#[derive(Serialize)]
struct Record<'a> {
    severity: &'a str,
    code: &'a str,
    #[serde(flatten)]
    note: Note<'a>,
    help: Option<&'a str>,
    related: Vec<Note<'a>>,
}

#[derive(Serialize)]
struct Note<'a> {
    message: &'a str,
    #[serde(flatten)]
    location: Location<'a>,
}

/// Prints a diagnostic as one line of JSON.
pub(crate) fn write_json(
    out: &mut dyn Write,
    sources: &Sources,
    diagnostic: &Diagnostic,
) -> io::Result<()> {
    let note = |span, message| Note {
        message,
        location: Location::of(sources, span),
    };
    let record = Record {
        severity: diagnostic.severity.name(),
        code: diagnostic.code.name(),
        note: note(diagnostic.span, &diagnostic.message),
        help: diagnostic.help.as_deref(),
        related: diagnostic
            .related
            .iter()
            .map(|(span, message)| note(*span, message))
            .collect(),
    };
    serde_json::to_writer(&mut *out, &record)?;
    writeln!(out)
}

/// Prints a diagnostic as a workflow command, which GitHub Actions shows as an annotation.
pub(crate) fn write_github(
    out: &mut dyn Write,
    sources: &Sources,
    diagnostic: &Diagnostic,
    path_of: PathOf<'_>,
) -> io::Result<()> {
    let data = |text: &str| {
        text.replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A")
    };
    let location = Location::of(sources, diagnostic.span);
    let file = data(&path_of(location.file))
        .replace(':', "%3A")
        .replace(',', "%2C");
    write!(
        out,
        "::{} file={file},line={},endLine={}",
        diagnostic.severity.name(),
        location.line,
        location.end_line
    )?;
    // GitHub accepts columns only for a span within one line.
    if location.line == location.end_line {
        write!(
            out,
            ",col={},endColumn={}",
            location.column, location.end_column
        )?;
    }
    writeln!(
        out,
        ",title={}::{}",
        diagnostic.code.name(),
        data(&with_help(diagnostic))
    )
}

/// Prints one SARIF log of `results`, which come from [`sarif_result`].
pub(crate) fn write_sarif(out: &mut dyn Write, results: &[Value]) -> io::Result<()> {
    let codes: BTreeSet<&str> = results
        .iter()
        .filter_map(|result| result["ruleId"].as_str())
        .collect();
    let rules: Vec<Value> = codes
        .iter()
        .map(|code| json!({"id": code, "help": {"text": format!("Run `stonec explain {code}`.")}}))
        .collect();
    let driver = json!({"name": "stonec", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": driver},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results,
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}

/// A diagnostic as a SARIF `result` object.
pub(crate) fn sarif_result(
    sources: &Sources,
    diagnostic: &Diagnostic,
    path_of: PathOf<'_>,
) -> Value {
    let location = sarif_location(sources, diagnostic.span, path_of);
    let related = diagnostic.related.iter().enumerate();
    let related = related.map(|(id, (span, message))| {
        let location = sarif_location(sources, *span, path_of);
        json!({"id": id, "physicalLocation": location, "message": sarif_message(message)})
    });
    json!({
        "ruleId": diagnostic.code.name(),
        "level": diagnostic.severity.name(),
        "message": sarif_message(&with_help(diagnostic)),
        "locations": [{"physicalLocation": location}],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// In SARIF a brace opens a placeholder unless it is doubled, and `[text](target)` is a link.
fn sarif_message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

/// A file's URI. SARIF allows no `.` or empty path segments, and wants the server of a Windows
/// network share as the host.
fn sarif_uri(file: &str, on_windows: bool) -> String {
    const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b'.')
        .remove(b'-')
        .remove(b'_');
    let (start, path) = match file.as_bytes() {
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => {
            (format!("file:///{}/", &file[..2]), &file[2..])
        }
        [b'/', b'/', ..] if on_windows => ("file://".to_owned(), file),
        [b'/', ..] => ("file:///".to_owned(), file),
        _ => (String::new(), file),
    };
    let segments: Vec<&str> = path
        .split('/')
        .filter(|segment| !matches!(*segment, "" | "."))
        .collect();
    format!(
        "{start}{}",
        utf8_percent_encode(&segments.join("/"), IN_PATH)
    )
}

fn sarif_location(sources: &Sources, span: Span, path_of: PathOf<'_>) -> Value {
    let location = Location::of(sources, span);
    json!({
        "artifactLocation": {"uri": sarif_uri(&path_of(location.file), cfg!(windows))},
        "region": {
            "startLine": location.line,
            "startColumn": location.column,
            "endLine": location.end_line,
            "endColumn": location.end_column,
        },
    })
}

fn with_help(diagnostic: &Diagnostic) -> String {
    match &diagnostic.help {
        Some(help) => format!("{}\nhelp: {help}", diagnostic.message),
        None => diagnostic.message.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sarif_reads_messages_as_text_and_paths_as_uris() {
        assert_eq!(
            sarif_message("`{0}` in [a](b)"),
            json!({"text": "`{{0}}` in [a] (b)"})
        );
        let uris = ["a b/é.stone", "/a/b#.stone", "C:/a b.stone", "a:b.stone"]
            .map(|file| sarif_uri(file, false));
        assert_eq!(
            uris,
            [
                "a%20b/%C3%A9.stone",
                "file:///a/b%23.stone",
                "file:///C:/a%20b.stone",
                "a%3Ab.stone"
            ]
        );
    }

    #[test]
    fn a_sarif_uri_has_no_dot_or_empty_segments_and_a_share_is_its_host() {
        assert_eq!(sarif_uri("//a/.//b.stone", false), "file:///a/b.stone");
        assert_eq!(
            sarif_uri("//server/share/./b.stone", true),
            "file://server/share/b.stone"
        );
        assert_eq!(sarif_uri("./../a//b.stone", false), "../a/b.stone");
    }
}
