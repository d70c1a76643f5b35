//! Converts Tera's errors into diagnostics located in the original template.
//!
//! Tera gives some details only in the text of its errors, so this module depends on their wording.

use std::collections::BTreeSet;
use std::ops::Range;

use tera::{Error, ErrorKind, Value};

use super::engine::Source;
use super::folder::TemplateErrors;
use super::instrument::Insertions;
use super::meter::PAST_LIMIT;
use super::{filters, scan};
use crate::diagnostics::{Code, did_you_mean};
use crate::support::text::{clip, one_of};

/// The index of a source, and a range in its text.
type TemplateRange = (usize, Range<usize>);

/// Collects diagnostics for a set of templates.
pub(super) struct Locator<'a> {
    sources: &'a [Source],
    /// Empty if Tera was given the templates without instrumentation.
    insertions: &'a [Insertions],
    samples: &'a [Value],
    pub errors: TemplateErrors,
}

impl<'a> Locator<'a> {
    pub(super) fn new(sources: &'a [Source], insertions: &'a [Insertions]) -> Self {
        Self {
            sources,
            insertions,
            samples: &[],
            errors: TemplateErrors::default(),
        }
    }

    /// Sets the context values whose keys are suggested for a misspelt key.
    pub(super) fn with_samples(self, samples: &'a [Value]) -> Self {
        Self { samples, ..self }
    }

    /// Adds `error`, and returns all the errors collected.
    pub(super) fn errors(mut self, error: &Error, fallback: TemplateRange) -> TemplateErrors {
        self.add_error(error, fallback);
        self.errors
    }

    /// Adds a diagnostic at a range of a template.
    pub(super) fn add(
        &mut self,
        code: Code,
        (index, range): TemplateRange,
        message: String,
        help: Option<String>,
    ) {
        let source = &self.sources[index];
        self.errors
            .add(code, &source.file, source.place(range), message, help);
    }

    /// Adds a Tera error. `fallback` is the location to use if the error has none.
    pub(super) fn add_error(&mut self, error: &Error, fallback: TemplateRange) {
        match error.kind() {
            ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => {
                let place = self
                    .index(report.filename())
                    .map(|index| self.original(index, report.span().range.clone()));
                self.add_message(report.message(), place.unwrap_or(fallback));
                self.add_callers(&error.to_string());
            }
            ErrorKind::MissingParent { current, parent } => {
                let place = self.mention(current, "extends", parent).unwrap_or(fallback);
                self.add_message(&format!("Unknown template `{parent}`"), place);
            }
            ErrorKind::CircularExtend { tpl, .. } => {
                let place = self.mention(tpl, "extends", "").unwrap_or(fallback);
                self.add(
                    Code::BadTemplate,
                    place,
                    "this leads to a template that extends itself".to_owned(),
                    None,
                );
            }
            ErrorKind::CircularInclude { tpl, include_chain } => {
                let includer = include_chain.iter().nth_back(1).unwrap_or(tpl);
                let place = self.mention(includer, "include", tpl).unwrap_or(fallback);
                let message = format!("`{tpl}` includes itself: {}", include_chain.join(" -> "));
                self.add(
                    Code::BadTemplate,
                    place,
                    message,
                    Some("only a component can recurse".to_owned()),
                );
            }
            _ => self.add_reports(&error.to_string(), fallback),
        }
    }

    /// Adds errors for unknown names, which Tera returns as one string of rendered reports.
    fn add_reports(&mut self, text: &str, fallback: TemplateRange) {
        const MAX: usize = 100;
        let lines: Vec<&str> = text.lines().collect();
        let report = |pair: &[&'_ str]| {
            Some((
                pair[0].strip_prefix("error: ")?.to_owned(),
                self.position(pair[1].trim_start().strip_prefix("--> ")?)?,
            ))
        };
        let reports: Vec<(String, TemplateRange)> =
            lines.windows(2).filter_map(report).take(MAX).collect();
        if !reports.is_empty() {
            return reports
                .into_iter()
                .for_each(|(message, place)| self.add_message(&message, place));
        }
        // "Component `a` is defined in both `b` and `c`".
        let names: Vec<&str> = text.split('`').skip(1).step_by(2).collect();
        let repeat = if let [component, _, file] = names[..] {
            self.mention(file, "component", component)
        } else {
            None
        };
        self.add_message(text, repeat.unwrap_or(fallback));
    }

    /// Adds one of Tera's messages, reworded and with a suggestion where possible.
    pub(super) fn add_message(&mut self, text: &str, place: TemplateRange) {
        if text.starts_with(PAST_LIMIT) {
            let help =
                "look for a loop or a recursion that does too much, or a value that keeps growing";
            return self.add(
                Code::LimitExceeded,
                place,
                text.to_owned(),
                Some(help.to_owned()),
            );
        }
        if text.starts_with("Maximum render recursion depth") {
            let help = "end the recursion, or walk the chain in a loop".to_owned();
            return self.add(
                Code::LimitExceeded,
                place,
                "components call each other more than 20 deep".to_owned(),
                Some(help),
            );
        }
        let (problem, available) = text.split_once(". Available ").unwrap_or((text, ""));
        let known: Vec<&str> = match available.split_once(": ") {
            Some((_, names)) => names.split(", ").collect(),
            None if problem.starts_with("Unknown filter") => filters::names().collect(),
            None if problem.starts_with("Unknown template") => self
                .sources
                .iter()
                .filter(|source| source.inline.is_none())
                .map(|source| source.name.as_str())
                .collect(),
            None => Vec::new(),
        };
        let near = problem
            .split('`')
            .nth(1)
            .and_then(|wrong| did_you_mean(wrong, known.iter().copied()));
        let help =
            near.or_else(|| (!available.is_empty()).then(|| format!("use {}", one_of(&known))));
        let help = help.or_else(|| {
            problem
                .contains("undefined")
                .then(|| self.misspelt_key(&place))
                .flatten()
        });
        let help = help.or_else(|| self.key_after_bracket(problem, &place));
        let code = if problem.starts_with("Function `range` would") {
            Code::LimitExceeded
        } else {
            Code::BadTemplate
        };
        self.add(code, place, sentence(problem), help);
    }

    /// Suggests a fix for a misspelt key. Tera names a missing key only when the value is printed
    /// directly; elsewhere it just says that a value is undefined.
    fn misspelt_key(&self, (index, range): &TemplateRange) -> Option<String> {
        let mut known = BTreeSet::new();
        self.samples
            .iter()
            .for_each(|sample| add_keys(sample, 0, &mut known));
        let tag = scan::tags(self.sources[*index].text())
            .into_iter()
            .find(|tag| tag.range.contains(&range.start))?;
        let keys = tag
            .tokens
            .windows(2)
            .filter(|pair| pair[0].text == ".")
            .map(|pair| pair[1].text);
        keys.filter(|key| !known.contains(key)).find_map(|key| {
            did_you_mean(key, known.iter().copied())
                .map(|near| format!("there is no key `{key}`; {near}"))
        })
    }

    fn key_after_bracket(&self, problem: &str, (index, range): &TemplateRange) -> Option<String> {
        let follows_bracket = self.sources[*index]
            .text()
            .get(..range.start)?
            .ends_with(')');
        (problem.starts_with("Found `.`") && follows_bracket)
            .then(|| "after `)`, write the key as `[\"name\"]`".to_owned())
    }

    /// Adds the outermost call to the last diagnostic, to show where a shared component was used.
    fn add_callers(&mut self, report: &str) {
        let caller = report
            .lines()
            .rev()
            .find_map(|line| self.position(line.strip_prefix("note: called from ")?));
        if let Some((index, range)) = caller {
            let span = self
                .errors
                .span(&self.sources[index].file, self.sources[index].place(range));
            self.errors
                .diagnostics
                .last_mut()
                .into_iter()
                .for_each(|last| last.related.push((span, "called from here".to_owned())));
        }
    }

    fn index(&self, name: &str) -> Option<usize> {
        self.sources.iter().position(|source| source.name == name)
    }

    /// Maps a range back to the original text. A range that is entirely inside an inserted call
    /// maps to the tag that contains or precedes it.
    fn original(&self, index: usize, range: Range<usize>) -> TemplateRange {
        let Some(insertions) = self.insertions.get(index) else {
            return (index, range);
        };
        let (start, end) = (
            insertions.original_offset(range.start),
            insertions.original_offset(range.end),
        );
        let tags = if start == end {
            scan::tags(self.sources[index].text())
        } else {
            Vec::new()
        };
        let around = tags
            .into_iter()
            .map(|tag| tag.range)
            .find(|tag| tag.start < start && start <= tag.end);
        (index, around.unwrap_or(start..end))
    }

    /// Locates the word at a position that Tera gives as `name:line:column`.
    fn position(&self, position: &str) -> Option<TemplateRange> {
        let mut parts = position.rsplitn(3, ':');
        let mut number = || parts.next()?.parse::<usize>().ok()?.checked_sub(1);
        let (column, line) = (number()?, number()?);
        let index = self.index(parts.next()?)?;
        let written = self.sources[index].text();
        let text = self.insertions.get(index).map_or_else(
            || written.to_owned(),
            |insertions| insertions.apply(written),
        );
        let line_start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        let start = line_start + text[line_start..].char_indices().nth(column)?.0;
        let length = text[start..]
            .find([' ', '(', '}', '%', '\n'])
            .unwrap_or_default();
        Some(self.original(index, start..start + length))
    }

    /// Locates the first tag with this keyword that contains `wanted`.
    fn mention(&self, template: &str, keyword: &str, wanted: &str) -> Option<TemplateRange> {
        let index = self.index(template)?;
        let text = self.sources[index].text();
        let mut tags = scan::tags(text).into_iter();
        tags.find(|tag| tag.keyword() == keyword && text[tag.range.clone()].contains(wanted))
            .map(|tag| (index, tag.range))
    }
}

fn add_keys<'v>(value: &'v Value, depth: usize, keys: &mut BTreeSet<&'v str>) {
    const MAX_LEVELS: usize = 8;
    const MAX_ITEMS: usize = 8;
    let entries = value.as_map().into_iter().flatten();
    keys.extend(entries.clone().filter_map(|(key, _)| key.as_str()));
    let inner = entries
        .map(|(_, value)| value)
        .chain(value.as_array().into_iter().flatten().take(MAX_ITEMS));
    inner
        .filter(|_| depth < MAX_LEVELS)
        .for_each(|value| add_keys(value, depth + 1, keys));
}

/// Rewrites a message in stonec's style: a lower-case start and no final full stop.
fn sentence(text: &str) -> String {
    const MAX_BYTES: usize = 1000;
    let text = text.strip_suffix('.').unwrap_or(text);
    let mut text = if text.len() > MAX_BYTES {
        clip(text)
    } else {
        text.to_owned()
    };
    if text.chars().nth(1).is_some_and(char::is_lowercase) {
        text.get_mut(..1)
            .into_iter()
            .for_each(str::make_ascii_lowercase);
    }
    text
}
