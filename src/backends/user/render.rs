//! Renders each output of a custom backend, either once or for each namespace, type or route.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tera::{Context, Value};

use super::context::Spec;
use super::manifest::{Each, OutputEntry, SpannedString};
use super::paths::{self, UsedPaths};
use super::{UserBackend, inline_name};
use crate::backends::templates::{EXTENSION, Engine, Meter, TemplateErrors};
use crate::backends::{Document, File, Output};
use crate::diagnostics::Code;
use crate::support::text::clip;
use crate::support::threads;

/// A spec with more types than this is rendered on several threads.
const MANY_TYPES: usize = 100;

struct Renderer<'a> {
    backend: &'a UserBackend,
    engine: &'a Engine,
    spec: &'a Spec,
    shared: Context,
    samples: Vec<Value>,
}

/// The namespace, type or route that a file is rendered for, as a variable's name and value.
type Subject<'a> = Option<(&'static str, &'a Value)>;

/// Renders all the backend's files, and checks that their paths do not conflict.
pub(super) fn outputs(
    backend: &UserBackend,
    engine: &Engine,
    spec: &Spec,
) -> Result<Output, TemplateErrors> {
    let (mut shared, mut samples) = (Context::new(), Vec::new());
    for (name, value) in spec
        .variables()
        .into_iter()
        .chain([("options", backend.options.clone())])
    {
        samples.push(value.clone());
        shared.insert_value(name, value);
    }
    let renderer = Renderer {
        backend,
        engine,
        spec,
        shared,
        samples,
    };
    let (mut files, mut taken) = (Vec::<File>::new(), UsedPaths::new());
    for entry in &backend.manifest.outputs {
        for (subject, file) in renderer.files(entry)? {
            let Some(path) = &entry.path else {
                return Ok(Output::Document(Document {
                    path: file.path,
                    pieces: vec![file.contents],
                }));
            };
            if let Err((index, other_path, other)) =
                taken.take(&file.path, (files.len(), path, subject))
            {
                return Err(
                    renderer.clash((&file, path, subject), (&files[index], other_path, other))
                );
            }
            files.push(file);
        }
    }
    Ok(Output::Package(files))
}

impl<'a> Renderer<'a> {
    fn files(&self, entry: &OutputEntry) -> Result<Vec<(Subject<'a>, File)>, TemplateErrors> {
        let each = |variable, values: &'a Value| {
            values
                .as_array()
                .into_iter()
                .flatten()
                .map(move |value| Some((variable, value)))
                .enumerate()
                .collect()
        };
        let subjects: Vec<(usize, Subject<'a>)> = match entry.each {
            None => vec![(0, None)],
            Some(Each::Namespace) => each("namespace", &self.spec.namespaces),
            Some(Each::Type) => each("type", &self.spec.types),
            Some(Each::Route) => each("route", &self.spec.routes),
        };
        let first_failure = AtomicUsize::new(usize::MAX);
        let render = |&(index, subject): &(usize, Subject<'a>)| {
            if index > first_failure.load(Relaxed) {
                return Ok(None);
            }
            self.file(entry, subject)
                .map(|file| Some((subject, file?)))
                .map_err(|mut errors| {
                    first_failure.fetch_min(index, Relaxed);
                    errors
                        .diagnostics
                        .iter_mut()
                        .for_each(|found| found.label = label(subject));
                    // When the budget runs out, every render in progress fails. Report the one that
                    // used the most.
                    let is_limit = errors
                        .diagnostics
                        .iter()
                        .any(|found| found.code == Code::LimitExceeded);
                    (
                        if is_limit {
                            Meter::last_effort()
                        } else {
                            usize::MAX
                        },
                        errors,
                    )
                })
        };
        let is_large = subjects.len() > 1 && self.spec.types.len() > Some(MANY_TYPES);
        let (mut files, mut failures) = (Vec::new(), Vec::new());
        for result in threads::map(&subjects, is_large, render) {
            match result {
                Ok(file) => files.extend(file),
                Err(failure) => failures.push(failure),
            }
        }
        failures
            .into_iter()
            .rev()
            .max_by_key(|(blame, _)| *blame)
            .map_or(Ok(files), |(_, errors)| Err(errors))
    }

    fn file(
        &self,
        entry: &OutputEntry,
        subject: Subject<'_>,
    ) -> Result<Option<File>, TemplateErrors> {
        let mut context = self.shared.clone();
        if let Some((variable, value)) = subject {
            context.insert_value(variable, value.clone());
        }
        let render = |name: &str| self.engine.render(name, &context, &self.samples);
        if let Some(when) = &entry.when
            && render(&inline_name(when))?.is_empty()
        {
            return Ok(None);
        }
        let path = match &entry.path {
            None => entry
                .template
                .rsplit('/')
                .next()
                .unwrap_or_default()
                .trim_end_matches(EXTENSION)
                .to_owned(),
            Some(written) => {
                let path = render(&inline_name(written))?;
                if let Some(flaw) = paths::flaw(&path) {
                    return Err(self.error_at(
                        written,
                        format!("`{}` is not a valid output path", clip(&path)),
                        flaw,
                    ));
                }
                path
            }
        };
        Ok(Some(File {
            path,
            contents: render(&entry.template)?.into_bytes(),
        }))
    }

    fn clash(
        &self,
        this: (&File, &SpannedString, Subject<'_>),
        other: (&File, &SpannedString, Subject<'_>),
    ) -> TemplateErrors {
        let (path, other_path) = (clip(&this.0.path), clip(&other.0.path));
        let message = match this.0.path == other.0.path {
            true => format!("two files have the path `{path}`"),
            false => format!("`{path}` and `{other_path}` cannot both exist on every system"),
        };
        let help = "give each file a path of its own, or leave one out with `when`".to_owned();
        let mut errors = self.error_at(this.1, message, help);
        let earlier = errors.span(&self.backend.manifest_file, other.1.1.clone());
        for found in &mut errors.diagnostics {
            found.label = label(this.2);
            found.related.push((
                earlier,
                format!("the other one {}", label(other.2))
                    .trim_end()
                    .to_owned(),
            ));
        }
        errors
    }

    fn error_at(
        &self,
        (_, place): &SpannedString,
        message: String,
        help: String,
    ) -> TemplateErrors {
        let mut errors = TemplateErrors::default();
        errors.add(
            Code::BadTemplate,
            &self.backend.manifest_file,
            place.clone(),
            message,
            Some(help),
        );
        errors
    }
}

/// Names a subject in a diagnostic, as in "for the type `files.Metadata`".
fn label(subject: Subject<'_>) -> String {
    let Some((variable, value)) = subject else {
        return String::new();
    };
    let name = ["id", "name"]
        .into_iter()
        .find_map(|key| value.get_from_path(key)?.as_str());
    format!("for the {variable} `{}`", clip(name.unwrap_or_default()))
}
