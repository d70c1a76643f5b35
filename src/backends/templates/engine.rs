//! Loads and renders templates, with users' own under the meter.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use tera::{Context, ErrorKind, Tera, Value};

use super::filters;
use super::folder::{Faults, Text};
use super::instrument::{Insertions, instrument};
use super::locate::Locator;
use super::meter::{Cost, FILTER_PREFIX, Meter};
use super::scan;
use crate::diagnostics::Code;
use crate::support::limits::TEMPLATE_FILE_BYTES;
use crate::support::threads;

pub struct Source {
    /// What templates and `render` call it.
    pub name: String,
    pub file: Arc<Text>,
    /// For a template that is a string in `file`: its text, and where that string stands.
    pub inline: Option<(String, Range<usize>)>,
    pub is_trusted: bool,
}

pub struct Engine {
    tera: Tera,
    sources: Vec<Source>,
    /// One for each source.
    insertions: Vec<Insertions>,
    /// None when all templates are stonec's own.
    meter: Option<Arc<Meter>>,
}

impl Source {
    pub fn text(&self) -> &str {
        self.inline.as_ref().map_or(&self.file.text, |(text, _)| text)
    }

    /// The place in `file` of a part of the template.
    pub fn place(&self, range: Range<usize>) -> Range<usize> {
        self.inline.as_ref().map_or(range, |(_, string)| string.clone())
    }
}

impl Engine {
    /// `tera` has the functions that the caller adds.
    pub fn new(mut tera: Tera, sources: Vec<Source>, budget: Cost) -> Result<Self, Faults> {
        tera.autoescape_on(Vec::<&str>::new());
        filters::register(&mut tera);
        let (mut sites, mut insertions, mut meter) = (Vec::new(), Vec::new(), None);
        if !sources.iter().all(|source| source.is_trusted) {
            threads::with_deep_stack(|| check(&tera, &sources))?;
            let is_filter = |name: &str| filters::names().any(|known| known == name);
            insertions.extend(sources.iter().enumerate().map(|(index, source)| match source.is_trusted {
                true => Insertions::default(),
                false => instrument(source.text(), &scan::tags(source.text()), index, &mut sites, &is_filter),
            }));
            meter.insert(Meter::new(budget, sites)).register(&mut tera, filters::names());
        }
        let texts = sources.iter().enumerate().map(|(index, source)| {
            let metered = insertions.get(index).map(|insertions| insertions.apply(source.text()));
            (&source.name, metered.map_or(Cow::Borrowed(source.text()), Cow::Owned))
        });
        threads::with_deep_stack(|| tera.add_raw_templates(texts))
            .map_err(|error| Locator::new(&sources, &insertions).faults(&error, (0, 0..0)))?;
        Ok(Self { tera, sources, insertions, meter })
    }

    /// `samples` hold the keys to suggest for a misspelt one.
    pub fn render(&self, name: &str, context: &Context, samples: &[Value]) -> Result<String, Faults> {
        let render = || self.tera.render(name, context);
        self.meter.as_ref().map_or_else(render, |meter| meter.run(render)).map_err(|error| {
            let start = || (self.sources.iter().position(|source| source.name == name).unwrap_or_default(), 0..0);
            let last = self.meter.as_ref().and_then(|meter| meter.last_site());
            let last = last.map_or_else(start, |site| (site.source, site.range.clone()));
            Locator::new(&self.sources, &self.insertions).with_samples(samples).faults(&error, last)
        })
    }
}

/// Finds the errors of the templates as they were written.
fn check(tera: &Tera, sources: &[Source]) -> Result<(), Faults> {
    let mut locator = Locator::new(sources, &[]);
    for (index, source) in sources.iter().enumerate().filter(|(_, source)| !source.is_trusted) {
        if source.text().len() > TEMPLATE_FILE_BYTES {
            let message = format!("the template is larger than {} KiB", TEMPLATE_FILE_BYTES >> 10);
            locator.add(Code::LimitExceeded, (index, 0..0), message, Some("split it into several files".to_owned()));
            continue;
        }
        // One at a time, since Tera stops at the first file that it cannot parse.
        match Tera::new().add_raw_template(&source.name, source.text()) {
            Err(error) if matches!(error.kind(), ErrorKind::SyntaxError(_)) => locator.add_error(&error, (index, 0..0)),
            _ => {
                let tokens = scan::tags(source.text()).into_iter().flat_map(|tag| tag.tokens);
                let mut previous = "";
                for token in tokens {
                    if token.text.starts_with(FILTER_PREFIX) && !matches!(previous, "." | "?.") {
                        let message = format!("names that start with `{FILTER_PREFIX}` are reserved");
                        let help = "to see what a value holds, write `{{ value | json(indent=2) }}`".to_owned();
                        locator.add(Code::BadTemplate, (index, token.start..token.end()), message, Some(help));
                    }
                    previous = token.text;
                }
            }
        }
    }
    if locator.faults.diagnostics.is_empty() {
        let Err(error) = tera.clone().add_raw_templates(sources.iter().map(|source| (&source.name, source.text())))
        else {
            return Ok(());
        };
        locator.add_error(&error, (0, 0..0));
    }
    Err(locator.faults)
}
