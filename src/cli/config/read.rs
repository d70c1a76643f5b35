//! Parses the text of `stonec.toml` into a `Config`, collecting every error with its location.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Config, Located, Output, setting_error};
use crate::diagnostics::{Code, Diagnostic, Suggester};
use crate::ir::Filter;
use crate::lint::{Level, Selector};
use crate::source::{FileId, Sources, Span};
use crate::support::text::{clip, one_of};

const TOP_KEYS: [&str; 3] = ["specs", "lints", "output"];
const OUTPUT_KEYS: [&str; 10] = [
    "backend",
    "out",
    "options",
    "route",
    "permission",
    "route-whitelist-filter",
    "whitelist-namespace-routes",
    "blacklist-namespace-routes",
    "filter-by-route-attr",
    "attribute",
];
const LEVELS: [(&str, Level); 3] = [
    ("allow", Level::Allow),
    ("warn", Level::Warn),
    ("deny", Level::Deny),
];

type Item<'t> = Spanned<DeValue<'t>>;

/// Parses the only file in `sources` into `config`, and returns the errors.
pub(super) fn fill(sources: &Sources, config: &mut Config) -> Vec<Diagnostic> {
    let file = &sources[FileId::default()];
    if let Some(flaw) = Diagnostic::for_flaw(FileId::default(), file) {
        return vec![flaw];
    }
    let mut parser = ConfigParser {
        folder: config.folder.clone(),
        errors: Vec::new(),
        suggester: Suggester::default(),
    };
    match DeTable::parse(&file.text) {
        Ok(document) => parser.document(document.get_ref(), config),
        Err(error) => {
            let range = span(error.span().unwrap_or_default());
            let help = error.message().contains("escape") || error.message().contains("unicode");
            let help = help.then(|| "use `/` in paths, even on Windows".to_owned());
            let message = format!("this is not valid TOML: {}", error.message());
            let error = Diagnostic::new(Code::BadSetting, range, message).prefer_help(help);
            parser.errors.push(error.with_likely_cause(&file.text));
        }
    }
    parser.errors
}

/// The key `specs` of the only file in `sources`, which is in `folder`.
pub(super) fn only_specs(
    sources: &Sources,
    folder: &Path,
) -> Result<Vec<PathBuf>, Vec<Diagnostic>> {
    let document = DeTable::parse(&sources[FileId::default()].text).map_err(|error| {
        let message = format!("this is not valid TOML: {}", error.message());
        let range = span(error.span().unwrap_or_default());
        vec![Diagnostic::new(Code::BadSetting, range, message)]
    })?;
    let mut parser = ConfigParser {
        folder: folder.to_owned(),
        errors: Vec::new(),
        suggester: Suggester::default(),
    };
    let Some(item) = document.get_ref().get("specs") else {
        return Ok(vec![parser.resolve("")]);
    };
    let specs = parser.specs(item);
    match parser.errors.is_empty() {
        true => Ok(specs.into_iter().map(|path| path.value).collect()),
        false => Err(parser.errors),
    }
}

fn span(range: Range<usize>) -> Span {
    Span::new(FileId::default(), range)
}

/// Walks the TOML document. It continues after an error, so that one run reports them all.
struct ConfigParser {
    folder: PathBuf,
    errors: Vec<Diagnostic>,
    suggester: Suggester,
}

impl ConfigParser {
    fn document(&mut self, table: &DeTable<'_>, config: &mut Config) {
        for (key, item) in table {
            match key.get_ref().as_ref() {
                "specs" => config.specs = self.specs(item),
                "lints" => config.lints = self.lints(item).unwrap_or_default(),
                "output" => match item.get_ref().as_array() {
                    Some(items) => {
                        config.outputs = items.iter().filter_map(|item| self.output(item)).collect()
                    }
                    None => self.reject(
                        key.span(),
                        "`output` must be a list of tables",
                        "start each with `[[output]]`",
                    ),
                },
                name if OUTPUT_KEYS.contains(&name) => {
                    self.reject(
                        key.span(),
                        format!("`{name}` belongs to an output"),
                        "put it under `[[output]]`",
                    );
                }
                name => self.unknown(key.span(), "key", name, &TOP_KEYS),
            }
        }
        if config.specs.is_empty() {
            config.specs.push(Located {
                value: self.resolve(""),
                span: Span::default(),
            });
        }
    }

    fn specs(&mut self, item: &Item<'_>) -> Vec<Located<PathBuf>> {
        if item
            .get_ref()
            .as_array()
            .is_some_and(|items| items.is_empty())
        {
            self.reject(
                item.span(),
                "`specs` is empty",
                "list files or folders, as in `[\"specs\"]`",
            );
        }
        each(item)
            .iter()
            .filter_map(|item| self.path(item))
            .collect()
    }

    fn lints(&mut self, item: &Item<'_>) -> Option<Vec<(Selector, Level)>> {
        let table = self.table(item, "start it with `[lints]`")?;
        let mut levels = Vec::new();
        for (key, item) in table {
            match key.get_ref().parse::<Selector>() {
                Ok(selector) => levels.extend(self.level(item).map(|level| (selector, level))),
                Err(_) if key.get_ref() == "specs" => self.misplaced_specs(key.span()),
                Err(message) => self.errors.push(setting_error(span(key.span()), &message)),
            }
        }
        Some(levels)
    }

    fn level(&mut self, item: &Item<'_>) -> Option<Level> {
        let written = self.text(item)?.value;
        let level = LEVELS
            .iter()
            .find(|(name, _)| *name == written)
            .map(|(_, level)| *level);
        if level.is_none() {
            self.unknown(
                item.span(),
                "level",
                &written,
                &LEVELS.map(|(name, _)| name),
            );
        }
        level
    }

    fn output(&mut self, item: &Item<'_>) -> Option<Output> {
        let table = self.table(item, "start each output with `[[output]]`")?;
        let (mut output, errors_before) = (Output::default(), self.errors.len());
        for (key, item) in table {
            match key.get_ref().as_ref() {
                "backend" => output.backend = self.text(item).unwrap_or_default(),
                "out" => output.out = self.path(item).unwrap_or_default(),
                "options" => output.options = self.options(item).unwrap_or_default(),
                "route" => output.routes = self.texts(item),
                "permission" => output.permissions = self.texts(item),
                "route-whitelist-filter" => output.whitelist = self.path(item),
                "whitelist-namespace-routes" => output.only_namespaces = self.texts(item),
                "blacklist-namespace-routes" => output.except_namespaces = self.texts(item),
                "filter-by-route-attr" => output.filter = self.filter(item),
                "attribute" => output.attributes = self.texts(item),
                "specs" => self.misplaced_specs(key.span()),
                name => self.unknown(key.span(), "key", name, &OUTPUT_KEYS),
            }
        }
        // A misspelt key has already been reported, so do not also report it as missing.
        if self.errors.len() == errors_before {
            let required = [("backend", "oas3"), ("out", "generated/openapi.json")];
            for (key, example) in required
                .into_iter()
                .filter(|(key, _)| !table.contains_key(*key))
            {
                self.reject(
                    item.span(),
                    format!("the output has no `{key}`"),
                    format!("add one, as in `{key} = \"{example}\"`"),
                );
            }
        }
        if let (Some(only), Some(except)) = (
            output.only_namespaces.first(),
            output.except_namespaces.first(),
        ) {
            let error = setting_error(
                except.span,
                "an output cannot both whitelist and blacklist namespaces; remove one list",
            );
            self.errors.push(error.related(only.span, "the whitelist"));
        }
        Some(output)
    }

    fn options(&mut self, item: &Item<'_>) -> Option<Vec<Located<String>>> {
        let mut options = Vec::new();
        for (key, item) in self.table(item, "write them as in `{ title = \"Pets\" }`")? {
            let value = match item.get_ref() {
                DeValue::Boolean(truth) => Some(truth.to_string()),
                DeValue::Integer(number) if number.radix() == 10 => {
                    Some(number.as_str().to_owned())
                }
                _ => self.text(item).map(|text| text.value),
            };
            let span = span(key.span().start..item.span().end);
            options.extend(value.map(|value| Located {
                value: format!("{}={value}", key.get_ref()),
                span,
            }));
        }
        Some(options)
    }

    fn filter(&mut self, item: &Item<'_>) -> Option<Filter> {
        let text = self.text(item)?;
        Filter::parse(&text.value)
            .map_err(|message| self.errors.push(setting_error(text.span, &message)))
            .ok()
    }

    fn table<'i, 't>(&mut self, item: &'i Item<'t>, help: &str) -> Option<&'i DeTable<'t>> {
        item.get_ref()
            .as_table()
            .or_else(|| self.wrong_type(item, "a table", help))
    }

    fn text(&mut self, item: &Item<'_>) -> Option<Located<String>> {
        let help = if item.get_ref().is_array() {
            "give a single value, without brackets"
        } else {
            "write it in quotes"
        };
        let text = item
            .get_ref()
            .as_str()
            .or_else(|| self.wrong_type(item, "a string", help))?;
        Some(Located {
            value: text.to_owned(),
            span: span(item.span()),
        })
    }

    fn texts(&mut self, item: &Item<'_>) -> Vec<Located<String>> {
        each(item)
            .iter()
            .filter_map(|item| self.text(item))
            .collect()
    }

    fn path(&mut self, item: &Item<'_>) -> Option<Located<PathBuf>> {
        let Located { value, span } = self.text(item)?;
        match value.as_str() {
            "" => self.reject(
                item.span(),
                "the path is empty",
                "write `.` for the folder of this file",
            ),
            "-" => self.reject(
                item.span(),
                "`-` is allowed only on the command line",
                "name a file or a folder",
            ),
            // The file is shared between operating systems, and only Windows treats `\` as a
            // separator.
            _ if value.contains('\\') => self.reject(
                item.span(),
                "the path contains a `\\`",
                "use `/`, even on Windows",
            ),
            _ => {
                return Some(Located {
                    value: self.resolve(&value),
                    span,
                });
            }
        }
        None
    }

    fn resolve(&self, written: &str) -> PathBuf {
        let is_here = Path::new(written)
            .components()
            .all(|part| part == Component::CurDir);
        match is_here {
            true if self.folder.as_os_str().is_empty() => PathBuf::from("."),
            true => self.folder.clone(),
            false => self.folder.join(
                written
                    .strip_prefix("./")
                    .map_or(written, |rest| rest.trim_start_matches('/')),
            ),
        }
    }

    fn misplaced_specs(&mut self, range: Range<usize>) {
        self.reject(
            range,
            "`specs` is a top-level key",
            "move it above the first `[table]`",
        );
    }

    fn wrong_type<T>(&mut self, item: &Item<'_>, wanted: &str, help: &str) -> Option<T> {
        let found = item.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) {
            "an"
        } else {
            "a"
        };
        self.reject(
            item.span(),
            format!("expected {wanted}, found {article} {found}"),
            help,
        );
        None
    }

    fn unknown(&mut self, range: Range<usize>, noun: &str, name: &str, known: &[&str]) {
        let help = self.suggester.did_you_mean(name, known.iter().copied());
        let help = help.unwrap_or_else(|| format!("use {}", one_of(known)));
        self.reject(range, format!("there is no {noun} `{}`", clip(name)), help);
    }

    fn reject(&mut self, range: Range<usize>, message: impl Into<String>, help: impl Into<String>) {
        self.errors
            .push(Diagnostic::new(Code::BadSetting, span(range), message).help(help));
    }
}

/// The items of a list. Any other value is treated as a list of one item.
fn each<'i, 't>(item: &'i Item<'t>) -> &'i [Item<'t>] {
    item.get_ref()
        .as_array()
        .map_or(std::slice::from_ref(item), |items| items)
}
