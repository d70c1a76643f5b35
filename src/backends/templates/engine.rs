//! Loads and renders templates. User-supplied templates run under the `Meter`, which limits their
//! time and memory.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use tera::{Context, Tera, Value};

use super::check::check;
use super::filters;
use super::folder::{TemplateErrors, Text};
use super::instrument::{Insertions, instrument};
use super::locate::Locator;
use super::meter::{Cost, Meter};
use super::scan;
use crate::support::threads;

/// One template to load.
pub(crate) struct Source {
    /// The name by which other templates and `render` refer to the template.
    pub name: String,
    pub file: Arc<Text>,
    /// For a template that is a string inside `file`: the template's text and the string's range.
    pub inline: Option<(String, Range<usize>)>,
    /// True for stonec's own templates, which are neither checked nor metered.
    pub is_trusted: bool,
}

/// A set of loaded templates, ready to render.
pub(crate) struct Engine {
    tera: Tera,
    sources: Vec<Source>,
    /// The metering calls inserted into each source. Empty if there is no meter.
    insertions: Vec<Insertions>,
    /// `None` if all the templates are stonec's own.
    meter: Option<Arc<Meter>>,
}

impl Source {
    /// The template's text.
    pub(crate) fn text(&self) -> &str {
        self.inline
            .as_ref()
            .map_or(&self.file.text, |(text, _)| text)
    }

    /// Converts a range in the template to a range in `file`.
    pub(crate) fn place(&self, range: Range<usize>) -> Range<usize> {
        self.inline
            .as_ref()
            .map_or(range, |(_, string)| string.clone())
    }
}

impl Engine {
    /// Checks and loads `sources`. The caller registers any extra functions in `tera` first.
    pub(crate) fn new(
        mut tera: Tera,
        sources: Vec<Source>,
        budget: Cost,
    ) -> Result<Self, TemplateErrors> {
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
            .map_err(|error| Locator::new(&sources, &insertions).errors(&error, (0, 0..0)))?;
        Ok(Self {
            tera,
            sources,
            insertions,
            meter,
        })
    }

    /// True if the template `name` is stonec's own.
    pub(super) fn is_trusted(&self, name: &str) -> bool {
        let mut sources = self.sources.iter();
        sources.any(|source| source.name == name && source.is_trusted)
    }

    /// Renders the template `name`. The keys in `samples` are used to suggest a fix for a misspelt
    /// key.
    pub(crate) fn render(
        &self,
        name: &str,
        context: &Context,
        samples: &[Value],
    ) -> Result<String, TemplateErrors> {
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
                    .errors(&error, last)
            })
    }
}
