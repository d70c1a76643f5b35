//! From the text of `stonec.toml` to a `Config`, with every fault in its place.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Config, Located, Output, fault};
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

/// Reads the one file in `sources`, and returns its faults.
pub fn fill(sources: &Sources, config: &mut Config) -> Vec<Diagnostic> {
    let file = &sources[FileId::default()];
    if let Some(flaw) = Diagnostic::for_flaw(FileId::default(), file) {
        return vec![flaw];
    }
    let mut reader = Reader {
        folder: config.folder.clone(),
        faults: Vec::new(),
        suggester: Suggester::default(),
    };
    match DeTable::parse(&file.text) {
        Ok(document) => reader.document(document.get_ref(), config),
        Err(error) => {
            let place = span(error.span().unwrap_or_default());
            let help = error.message().contains("escape") || error.message().contains("unicode");
            let help = help.then(|| "write `/` in a path, on Windows too".to_owned());
            let message = format!("this is not valid TOML: {}", error.message());
            reader
                .faults
                .push(Diagnostic::new(Code::BadSetting, place, message).prefer_help(help));
        }
    }
    reader.faults
}

fn span(range: Range<usize>) -> Span {
    Span::new(FileId::default(), range)
}

struct Reader {
    folder: PathBuf,
    faults: Vec<Diagnostic>,
    suggester: Suggester,
}

impl Reader {
    fn document(&mut self, table: &DeTable<'_>, config: &mut Config) {
        for (key, item) in table {
            match key.get_ref().as_ref() {
                "specs" => config.specs = self.specs(item),
                "lints" => config.lints = self.lints(item).unwrap_or_default(),
                "output" => match item.get_ref().as_array() {
                    Some(items) => {
                        config.outputs = items.iter().filter_map(|item| self.output(item)).collect()
                    }
                    None => self.refuse(
                        key.span(),
                        "`output` is a list of tables",
                        "start each with `[[output]]`",
                    ),
                },
                name if OUTPUT_KEYS.contains(&name) => {
                    self.refuse(
                        key.span(),
                        format!("`{name}` is a key of an output"),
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
            self.refuse(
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
                Err(message) => self.faults.push(fault(span(key.span()), &message)),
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
        let (mut output, faults_before) = (Output::default(), self.faults.len());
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
        // A misspelt key is one fault, not a missing one too.
        if self.faults.len() == faults_before {
            let required = [("backend", "oas3"), ("out", "generated/openapi.json")];
            for (key, example) in required
                .into_iter()
                .filter(|(key, _)| !table.contains_key(*key))
            {
                self.refuse(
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
            let error = fault(
                except.span,
                "an output cannot both whitelist and blacklist namespaces; remove one list",
            );
            self.faults.push(error.related(only.span, "the whitelist"));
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
            .map_err(|message| self.faults.push(fault(text.span, &message)))
            .ok()
    }

    fn table<'i, 't>(&mut self, item: &'i Item<'t>, help: &str) -> Option<&'i DeTable<'t>> {
        item.get_ref()
            .as_table()
            .or_else(|| self.wrong_type(item, "a table", help))
    }

    fn text(&mut self, item: &Item<'_>) -> Option<Located<String>> {
        let help = if item.get_ref().is_array() {
            "give one, without brackets"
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
            "" => self.refuse(
                item.span(),
                "the path is empty",
                "write `.` for the folder of this file",
            ),
            "-" => self.refuse(
                item.span(),
                "`-` is for the command line",
                "name a file or a folder",
            ),
            // The file is shared among systems, and only one of them would read that as a separator.
            _ if value.contains('\\') => self.refuse(
                item.span(),
                "the path has a `\\`",
                "write `/`, on Windows too",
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

    fn misplaced_specs(&mut self, place: Range<usize>) {
        self.refuse(
            place,
            "`specs` is a key of the whole file",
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
        self.refuse(
            item.span(),
            format!("expected {wanted}, found {article} {found}"),
            help,
        );
        None
    }

    fn unknown(&mut self, place: Range<usize>, noun: &str, name: &str, known: &[&str]) {
        let help = self.suggester.did_you_mean(name, known.iter().copied());
        let help = help.unwrap_or_else(|| format!("use {}", one_of(known)));
        self.refuse(place, format!("there is no {noun} `{}`", clip(name)), help);
    }

    fn refuse(&mut self, place: Range<usize>, message: impl Into<String>, help: impl Into<String>) {
        self.faults
            .push(Diagnostic::new(Code::BadSetting, span(place), message).help(help));
    }
}

/// A list's items. Anything else stands for a list of itself.
fn each<'i, 't>(item: &'i Item<'t>) -> &'i [Item<'t>] {
    item.get_ref()
        .as_array()
        .map_or(std::slice::from_ref(item), |items| items)
}
