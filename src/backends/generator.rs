//! `Generator`, the common interface for running built-in and custom backends.

use super::options::{FORMAT, Options};
use super::templates::Folder;
use super::templates::{Replacements, check_replacements};
use super::user::UserBackend;
use super::{Backend, Failure, Generated, Request};
use crate::diagnostics;
use crate::ir::{Api, Selection};
use crate::source::Sources;
use crate::support::threads;

/// A backend with its options and templates loaded, ready to run on a spec.
pub(crate) struct Generator {
    kind: Kind,
    options: Options,
    /// Replacements for a built-in backend's templates.
    templates: Folder,
    warnings: Vec<String>,
}

enum Kind {
    BuiltIn(&'static Backend),
    User(Box<UserBackend>),
}

impl Generator {
    /// Configures a built-in backend. `pairs` are `KEY=VALUE` options. `format` is the format
    /// implied by the output's file name, which an explicit option overrides.
    pub(crate) fn built_in(
        backend: &'static Backend,
        pairs: &[&str],
        format: Option<&str>,
    ) -> Result<Self, Failure> {
        let has_format = backend
            .options
            .iter()
            .any(|option| option.name == FORMAT.name);
        let implied = format
            .filter(|_| has_format)
            .map(|format| format!("{}={format}", FORMAT.name));
        let options = Options::parse(
            backend,
            implied.as_deref().into_iter().chain(pairs.iter().copied()),
        )?;
        Ok(Self {
            kind: Kind::BuiltIn(backend),
            options,
            templates: Folder::default(),
            warnings: Vec::new(),
        })
    }

    /// Configures a custom backend. `pairs` are `KEY=VALUE` options.
    pub(crate) fn user(mut backend: UserBackend, pairs: &[&str]) -> Result<Self, Failure> {
        let options = backend.take_options(pairs)?;
        Ok(Self {
            kind: Kind::User(Box::new(backend)),
            options,
            templates: Folder::default(),
            warnings: Vec::new(),
        })
    }

    /// Replaces the built-in templates of the same names.
    pub(crate) fn with_templates(self, templates: Folder) -> Result<Self, Failure> {
        let Kind::BuiltIn(backend) = self.kind else {
            return Err(format!(
                "the backend `{}` has no built-in templates to replace",
                self.name()
            )
            .into());
        };
        Ok(Self {
            warnings: check_replacements(backend, &templates)?,
            templates,
            ..self
        })
    }

    /// Warnings about files in the templates folder that do not replace any built-in template.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The backend's name. It is a single word, safe to use in the path `generated/NAME`.
    pub(crate) fn name(&self) -> &str {
        match &self.kind {
            Kind::BuiltIn(backend) => backend.name,
            Kind::User(backend) => backend.name(),
        }
    }

    /// Runs the backend on the selected part of `api`.
    pub(crate) fn generate(
        &self,
        api: &Api,
        sources: &Sources,
        selection: &Selection,
    ) -> Result<Generated, Failure> {
        let templates = Replacements {
            folder: &self.templates,
            api,
        };
        let request = Request {
            api,
            sources,
            options: &self.options,
            selection,
            templates,
        };
        let mut result = threads::with_deep_stack(|| match &self.kind {
            Kind::BuiltIn(backend) => (backend.run)(&request),
            Kind::User(backend) => backend.run(&request),
        });
        if let Ok(Generated {
            warnings: found, ..
        })
        | Err(Failure::Spec(found)) = &mut result
        {
            diagnostics::sort(found);
        }
        result
    }
}
