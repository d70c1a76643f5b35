//! Loads and renders templates, with users' own under the meter.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use tera::{Context, Tera, Value};

use super::check::check;
use super::filters;
use super::folder::{Faults, Text};
use super::instrument::{Insertions, instrument};
use super::locate::Locator;
use super::meter::{Cost, Meter};
use super::scan;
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
        self.inline
            .as_ref()
            .map_or(&self.file.text, |(text, _)| text)
    }

    /// The place in `file` of a part of the template.
    pub fn place(&self, range: Range<usize>) -> Range<usize> {
        self.inline
            .as_ref()
            .map_or(range, |(_, string)| string.clone())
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
            insertions.extend(sources.iter().enumerate().map(|(index, source)| {
                match source.is_trusted {
                    true => Insertions::default(),
                    false => instrument(
                        source.text(),
                        &scan::tags(source.text()),
                        index,
                        &mut sites,
                        &is_filter,
                    ),
                }
            }));
            meter
                .insert(Meter::new(budget, sites))
                .register(&mut tera, filters::names());
        }
        let texts = sources.iter().enumerate().map(|(index, source)| {
            let metered = insertions
                .get(index)
                .map(|insertions| insertions.apply(source.text()));
            (
                &source.name,
                metered.map_or(Cow::Borrowed(source.text()), Cow::Owned),
            )
        });
        threads::with_deep_stack(|| tera.add_raw_templates(texts))
            .map_err(|error| Locator::new(&sources, &insertions).faults(&error, (0, 0..0)))?;
        Ok(Self {
            tera,
            sources,
            insertions,
            meter,
        })
    }

    /// `samples` hold the keys to suggest for a misspelt one.
    pub fn render(
        &self,
        name: &str,
        context: &Context,
        samples: &[Value],
    ) -> Result<String, Faults> {
        let render = || self.tera.render(name, context);
        self.meter
            .as_ref()
            .map_or_else(render, |meter| meter.run(render))
            .map_err(|error| {
                let start = || {
                    (
                        self.sources
                            .iter()
                            .position(|source| source.name == name)
                            .unwrap_or_default(),
                        0..0,
                    )
                };
                let last = self.meter.as_ref().and_then(|meter| meter.last_site());
                let last = last.map_or_else(start, |site| (site.source, site.range.clone()));
                Locator::new(&self.sources, &self.insertions)
                    .with_samples(samples)
                    .faults(&error, last)
            })
    }
}
