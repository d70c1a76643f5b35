//! Parses `backend.toml`, the manifest that declares a custom backend's name, options and outputs.
//! Every error is reported with its location.

use std::ops::Range;

use tera::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::options::{DeclaredOption, SHARED};
use crate::backends::templates::{EXTENSION, Folder, TemplateErrors, Text};
use crate::diagnostics::{self, Code, Diagnostic, Suggester};
use crate::support::limits::TEMPLATE_FILE_BYTES;
use crate::support::text::{clip, one_of};

/// The file name of a custom backend's manifest.
pub(crate) const MANIFEST: &str = "backend.toml";
const FORMAT: &str = "1";
const EACH: [(&str, Each); 3] = [
    ("namespace", Each::Namespace),
    ("type", Each::Type),
    ("route", Each::Route),
];

/// A parsed `backend.toml`.
#[derive(Default)]
pub(super) struct Manifest {
    pub name: String,
    pub summary: String,
    pub options: Vec<DeclaredOption>,
    pub outputs: Vec<OutputEntry>,
}

/// One `[[output]]` table of the manifest.
#[derive(Default)]
pub(super) struct OutputEntry {
    pub template: String,
    pub each: Option<Each>,
    /// A template for the file's path. Without it, the output is the backend's only document.
    pub path: Option<SpannedString>,
    /// A Tera expression. The file is generated only if it is true.
    pub when: Option<SpannedString>,
}

/// A string and its byte range in the manifest.
pub(super) type SpannedString = (String, Range<usize>);

/// The value of `each`: what an output generates one file for.
#[derive(Clone, Copy)]
pub(super) enum Each {
    Namespace,
    Type,
    Route,
}

type Item<'t> = Spanned<DeValue<'t>>;

struct ManifestParser<'a> {
    file: &'a Text,
    folder: &'a Folder,
    errors: TemplateErrors,
    suggester: Suggester,
}

impl Manifest {
    /// Parses the manifest `file`, and checks that the templates it names are in `folder`.
    pub(super) fn read(file: &Text, folder: &Folder) -> Result<Self, TemplateErrors> {
        let mut parser = ManifestParser {
            file,
            folder,
            errors: TemplateErrors::default(),
            suggester: Suggester::default(),
        };
        let mut manifest = Self::default();
        if file.text.len() > TEMPLATE_FILE_BYTES {
            let message = format!(
                "the manifest is larger than {} KiB",
                TEMPLATE_FILE_BYTES >> 10
            );
            parser
                .errors
                .add(Code::LimitExceeded, file, 0..0, message, None);
            return Err(parser.errors);
        }
        match DeTable::parse(&file.text) {
            Ok(document) => parser.document(document.get_ref(), &mut manifest),
            Err(error) => {
                let message = format!("this is not valid TOML: {}", error.message());
                let span = parser.errors.span(file, error.span().unwrap_or_default());
                let error = Diagnostic::new(Code::BadTemplate, span, message);
                parser
                    .errors
                    .diagnostics
                    .push(error.with_likely_cause(&file.text));
            }
        }
        diagnostics::sort(&mut parser.errors.diagnostics);
        if parser.errors.diagnostics.is_empty() {
            Ok(manifest)
        } else {
            Err(parser.errors)
        }
    }
}

impl ManifestParser<'_> {
    fn document(&mut self, table: &DeTable<'_>, manifest: &mut Manifest) {
        // Stop at an unsupported format, or all its keys would be reported as unknown.
        if let Some(format) = table
            .get("format")
            .filter(|format| self.file.text[format.span()] != *FORMAT)
        {
            let message = format!("this stonec reads only `format = {FORMAT}`");
            return self.reject(
                format.span(),
                message,
                "write that, or update stonec if the backend is newer",
            );
        }
        for (key, item) in table {
            match key.get_ref().as_ref() {
                "format" => {}
                "name" => {
                    manifest.name = self
                        .text(item)
                        .map(|name| self.word(name))
                        .unwrap_or_default()
                }
                "summary" => manifest.summary = self.text(item).unwrap_or_default().0,
                "options" => {
                    for (key, item) in self
                        .table(item, "start each with `[options.NAME]`")
                        .into_iter()
                        .flatten()
                    {
                        manifest
                            .options
                            .extend(self.option((key.get_ref().to_string(), key.span()), item));
                    }
                }
                "output" => match item.get_ref().as_array().filter(|items| !items.is_empty()) {
                    Some(items) => manifest.outputs.extend(
                        items
                            .iter()
                            .filter_map(|item| self.output(item, items.len())),
                    ),
                    None => self.reject(
                        key.span(),
                        "`output` must be a list of tables",
                        "start each with `[[output]]`",
                    ),
                },
                name => self.unknown(
                    key.span(),
                    "key",
                    name,
                    &["format", "name", "summary", "options", "output"],
                ),
            }
        }
        // A misspelt key has already been reported, so do not also report it as missing.
        if self.errors.diagnostics.is_empty() {
            let required = [
                ("format", "format = 1"),
                ("name", "name = \"tables\""),
                ("output", "[[output]]"),
            ];
            for (key, example) in required
                .into_iter()
                .filter(|(key, _)| !table.contains_key(*key))
            {
                self.reject(
                    0..0,
                    format!("the manifest has no `{key}`"),
                    format!("add `{example}`"),
                );
            }
        }
    }

    fn option(&mut self, name: SpannedString, item: &Item<'_>) -> Option<DeclaredOption> {
        if SHARED.iter().any(|shared| shared.name == name.0) || name.0 == "templates" {
            self.reject(
                name.1.clone(),
                format!("`{}` is a built-in option", name.0),
                "choose another name",
            );
        }
        let mut option = DeclaredOption {
            name: self.word(name),
            help: String::new(),
            values: Vec::new(),
            default: Value::none(),
        };
        let table = self.table(
            item,
            "start it with `[options.NAME]`, and give it a `default`",
        )?;
        for (key, item) in table {
            match (key.get_ref().as_ref(), item.get_ref()) {
                ("help", _) => option.help = self.text(item).unwrap_or_default().0,
                ("default", _) if table.contains_key("values") => {
                    self.reject(
                        key.span(),
                        "an option with `values` cannot have a `default`",
                        "put the default first in `values`",
                    );
                }
                ("default", DeValue::Boolean(truth)) => option.default = (*truth).into(),
                ("default", DeValue::String(text)) => option.default = text.as_ref().into(),
                ("default", value) => {
                    match value.as_integer().and_then(|number| {
                        i64::from_str_radix(number.as_str(), number.radix()).ok()
                    }) {
                        Some(number) => option.default = number.into(),
                        None => self.reject(
                            item.span(),
                            "expected a string, a boolean or an integer",
                            "write it in quotes",
                        ),
                    }
                }
                ("values", DeValue::Array(items)) if !items.is_empty() => {
                    option.values = items
                        .iter()
                        .filter_map(|item| Some(self.text(item)?.0))
                        .collect();
                    option.default = option.values.first().cloned().into();
                }
                ("values", _) => self.reject(
                    item.span(),
                    "expected a list of strings",
                    "write one such as `[\"a\", \"b\"]`",
                ),
                (name, _) => self.unknown(key.span(), "key", name, &["help", "default", "values"]),
            }
        }
        Some(option)
    }

    fn output(&mut self, item: &Item<'_>, outputs: usize) -> Option<OutputEntry> {
        let table = self.table(item, "start each output with `[[output]]`")?;
        let (mut entry, errors_before) = (OutputEntry::default(), self.errors.diagnostics.len());
        for (key, item) in table {
            match key.get_ref().as_ref() {
                "template" => entry.template = self.template(item).unwrap_or_default(),
                "each" => entry.each = self.each(item),
                "path" => entry.path = self.text(item),
                "when" => entry.when = self.text(item),
                name => self.unknown(
                    key.span(),
                    "key",
                    name,
                    &["template", "each", "path", "when"],
                ),
            }
        }
        if self.errors.diagnostics.len() > errors_before {
            return None;
        }
        if entry.template.is_empty() {
            self.reject(
                item.span(),
                "the output has no `template`",
                "add one, as in `template = \"types.md.tera\"`",
            );
        } else if entry.path.is_none()
            && (outputs > 1 || entry.each.is_some() || entry.when.is_some())
        {
            let help = "add one, as in `path = \"{{ namespace.name }}.md\"`; \
                        only a backend with a single document can omit it";
            self.reject(item.span(), "the output has no `path`", help);
        }
        Some(entry)
    }

    fn template(&mut self, item: &Item<'_>) -> Option<String> {
        let (name, place) = self.text(item)?;
        if name.ends_with(EXTENSION) && self.folder.files.contains_key(&name) {
            return Some(name);
        }
        let whole = Some(format!("{name}{EXTENSION}"))
            .filter(|whole| self.folder.files.contains_key(whole));
        let near = whole.map(|whole| format!("did you mean `{whole}`?"));
        let near = near.or_else(|| self.suggester.did_you_mean(&name, self.folder.templates()));
        let help = near.unwrap_or_else(|| {
            format!("name a file in the backend's folder that ends in `{EXTENSION}`")
        });
        self.reject(
            place,
            format!("there is no template `{}`", clip(&name)),
            help,
        );
        None
    }

    fn each(&mut self, item: &Item<'_>) -> Option<Each> {
        let (written, place) = self.text(item)?;
        let each = EACH
            .iter()
            .find(|(name, _)| *name == written)
            .map(|(_, each)| *each);
        if each.is_none() {
            self.unknown(place, "choice", &written, &EACH.map(|(name, _)| name));
        }
        each
    }

    /// Checks the name of a backend or option. `_` is not allowed, because templates see `-` as
    /// `_`, and two options could then share a key.
    fn word(&mut self, (name, place): SpannedString) -> String {
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
        if !name.starts_with(|c: char| c.is_ascii_lowercase()) || !name.chars().all(is_plain) {
            let help = "use lower-case letters, digits and `-`, starting with a letter";
            self.reject(
                place,
                format!("`{}` is not a valid name", clip(&name)),
                help,
            );
        }
        name
    }

    fn table<'i, 't>(&mut self, item: &'i Item<'t>, help: &str) -> Option<&'i DeTable<'t>> {
        let table = item.get_ref().as_table();
        if table.is_none() {
            self.reject(item.span(), "expected a table", help);
        }
        table
    }

    fn text(&mut self, item: &Item<'_>) -> Option<SpannedString> {
        let text = item.get_ref().as_str();
        if text.is_none() {
            self.reject(
                item.span(),
                "expected a string",
                "write one value, in quotes",
            );
        }
        Some((text?.to_owned(), item.span()))
    }

    fn unknown(&mut self, place: Range<usize>, noun: &str, name: &str, known: &[&str]) {
        let near = self.suggester.did_you_mean(name, known.iter().copied());
        let help = near.unwrap_or_else(|| format!("use {}", one_of(known)));
        self.reject(place, format!("there is no {noun} `{}`", clip(name)), help);
    }

    fn reject(&mut self, place: Range<usize>, message: impl Into<String>, help: impl Into<String>) {
        self.errors.add(
            Code::BadTemplate,
            self.file,
            place,
            message.into(),
            Some(help.into()),
        );
    }
}
