//! Prints diagnostics for people: with source excerpts, or on one line each.

use std::io::{self, Write};
use std::ops::Range;

use codespan_reporting::diagnostic::{self as report, Label, LabelStyle};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::termcolor::WriteColor;
use codespan_reporting::term::{self, Chars, Config, Styles, StylesWriter};

use super::{Diagnostic, Severity};
use crate::source::{Sources, Span};

/// Characters of a long line that are shown on each side of a label.
const CONTEXT: usize = 100;
/// How many further lines are shown of a span that covers several.
const MAX_LINES: usize = 4;

/// Prints a diagnostic with excerpts of the source, its labels and its help.
pub(crate) fn write_human(
    out: &mut dyn WriteColor,
    sources: &Sources,
    diagnostic: &Diagnostic,
) -> io::Result<()> {
    let primary = (LabelStyle::Primary, diagnostic.span, &diagnostic.label);
    let related = diagnostic
        .related
        .iter()
        .map(|(span, label)| (LabelStyle::Secondary, *span, label));
    let all: Vec<Span> = diagnostic
        .related
        .iter()
        .map(|(span, _)| *span)
        .chain([diagnostic.span])
        .collect();
    let mut excerpts = Excerpts(Vec::new());
    let labels = std::iter::once(primary)
        .chain(related)
        .map(|(style, span, message)| {
            let (index, range) = excerpts.locate(sources, span, &all);
            Label::new(style, index, range).with_message(printable(message))
        });
    let severity = match diagnostic.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
    };
    let report = report::Diagnostic::new(severity)
        .with_code(diagnostic.code.name())
        .with_message(printable(&diagnostic.message))
        .with_labels_iter(labels)
        .with_notes_iter(
            diagnostic
                .help
                .iter()
                .map(|help| format!("help: {}", printable(help))),
        );
    let config = Config {
        chars: Chars::ascii(),
        ..Config::default()
    };
    let styles = Styles::default();
    term::emit_to_write_style(
        &mut StylesWriter::new(out, &styles),
        &config,
        &excerpts,
        &report,
    )
    .map_err(|error| match error {
        files::Error::Io(error) => error,
        other => io::Error::other(other),
    })
}

/// Prints a diagnostic on one line: `file:line:column: severity[code]: message (help)`.
pub(crate) fn write_short(
    out: &mut dyn Write,
    sources: &Sources,
    diagnostic: &Diagnostic,
) -> io::Result<()> {
    let file = &sources[diagnostic.span.file];
    let at = file.position(diagnostic.span.start);
    let (severity, code) = (diagnostic.severity.name(), diagnostic.code.name());
    let help = diagnostic
        .help
        .as_ref()
        .map(|help| format!(" ({help})"))
        .unwrap_or_default();
    let line = format!(
        "{}:{}:{}: {severity}[{code}]: {}{help}",
        file.name, at.line, at.column, diagnostic.message
    );
    writeln!(out, "{}", printable(&line))
}

/// Replaces control and bidirectional-override characters, so that text from a user's file cannot
/// move the cursor or reorder a line in the terminal.
pub(crate) fn printable(text: &str) -> String {
    if is_plain(text) && !text.contains('\n') {
        text.to_owned()
    } else {
        text.chars().map(printable_char).collect()
    }
}

/// True if `text` is only printable ASCII and line breaks. This is the fast path for nearly all
/// text.
fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |plain, byte| {
        plain & matches!(byte, b' '..=b'~' | b'\n')
    })
}

fn printable_char(c: char) -> char {
    let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if (c.is_control() && c != '\t') || reorders {
        char::REPLACEMENT_CHARACTER
    } else {
        c
    }
}

/// The source lines that one diagnostic shows, made printable and with long lines truncated.
struct Excerpts(Vec<Excerpt>);

struct Excerpt {
    /// The part of the file that is shown.
    window: Span,
    name: String,
    text: String,
    first_line: usize,
    /// Columns cut from the start of the first line.
    columns_cut: usize,
}

impl Excerpts {
    /// Finds or adds the excerpt that shows `span`, and returns its index and the span's range in
    /// it. `all` is every span of the diagnostic.
    fn locate(&mut self, sources: &Sources, span: Span, all: &[Span]) -> (usize, Range<usize>) {
        let shows = |e: &Excerpt| {
            e.window.file == span.file && e.window.start <= span.start && span.end <= e.window.end
        };
        let index = self.0.iter().position(shows).unwrap_or_else(|| {
            self.0.push(Excerpt::around(sources, span, all));
            self.0.len() - 1
        });
        let excerpt = &self.0[index];
        let offset = |at: u32| -> usize {
            let before = sources.text(Span {
                end: at.min(excerpt.window.end),
                ..excerpt.window
            });
            before
                .chars()
                .map(|c| {
                    if c == '\n' {
                        1
                    } else {
                        printable_char(c).len_utf8()
                    }
                })
                .sum()
        };
        (index, offset(span.start)..offset(span.end))
    }
}

impl Excerpt {
    fn around(sources: &Sources, span: Span, all: &[Span]) -> Self {
        /// Other labels within this many lines share the excerpt.
        const NEAR: usize = 40;
        let file = &sources[span.file];
        let first = file.line_index(span.start as usize);
        let last = file.line_index(span.end as usize).min(first + MAX_LINES);
        let lines =
            |first: usize, last: usize| file.line_range(first).start..file.line_range(last).end;
        let is_short = |index: usize| file.line_range(index).len() <= 3 * CONTEXT;
        let range = if (first..=last).all(is_short) {
            let ends = all
                .iter()
                .filter(|other| other.file == span.file)
                .flat_map(|other| [other.start, other.end]);
            let labelled = ends.map(|at| file.line_index(at as usize));
            let near =
                labelled.filter(|index| (first.saturating_sub(NEAR)..last + NEAR).contains(index));
            let (top, bottom) = near.fold((first, last), |(top, bottom), index| {
                (top.min(index), bottom.max(index))
            });
            let above = (top..first)
                .rev()
                .take_while(|&index| is_short(index))
                .count();
            let shows_whole_span = file.line_index(span.end as usize) == last;
            let below = (last + 1..=bottom)
                .take_while(|&index| shows_whole_span && is_short(index))
                .count();
            lines(first - above, last + below)
        } else {
            let line = file.line_range(first);
            let start = (span.start as usize)
                .saturating_sub(CONTEXT)
                .max(line.start);
            let end = (span.start as usize + 2 * CONTEXT).min(line.end);
            file.text.floor_char_boundary(start)..file.text.floor_char_boundary(end)
        };
        let window = Span::new(span.file, range);
        let start = file.position(window.start);
        let text = match sources.text(window) {
            plain if is_plain(plain) => plain.to_owned(),
            other => other
                .chars()
                .map(|c| if c == '\n' { c } else { printable_char(c) })
                .collect(),
        };
        Self {
            window,
            name: printable(&file.name),
            text,
            first_line: start.line,
            columns_cut: start.column - 1,
        }
    }
}

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, files::Error> {
        Ok(self.0[id]
            .text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count())
    }

    fn line_range(&'a self, id: usize, index: usize) -> Result<Range<usize>, files::Error> {
        let text = &self.0[id].text;
        let mut starts = files::line_starts(text).skip(index);
        Ok(starts.next().unwrap_or(text.len())..starts.next().unwrap_or(text.len()))
    }

    fn line_number(&'a self, id: usize, index: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].first_line + index)
    }

    fn column_number(
        &'a self,
        id: usize,
        index: usize,
        offset: usize,
    ) -> Result<usize, files::Error> {
        let excerpt = &self.0[id];
        Ok(excerpt.columns_cut
            + files::column_index(&excerpt.text, self.line_range(id, index)?, offset)
            + 1)
    }
}
