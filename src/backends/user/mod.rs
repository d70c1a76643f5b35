//! Custom backends: folders that contain a manifest and Tera templates. What the templates can use
//! is a stable interface, documented in `docs/templates.md`.

mod context;
mod manifest;
mod options;
mod paths;
mod render;

use std::sync::Arc;

use tera::{Kwargs, State, Tera, Value};

use self::context::Spec;
pub(crate) use self::manifest::MANIFEST;
use self::manifest::{Manifest, SpannedString};
use super::options::Options;
use super::templates::{Cost, Engine, Source, Text};
use super::templates::{Folder, TemplateErrors};
use super::{Failure, Generated, Request};

/// A custom backend, loaded from its folder and checked.
pub(crate) struct UserBackend {
    folder: Folder,
    manifest_file: Text,
    manifest: Manifest,
    /// The values of the declared options.
    options: Value,
}

impl UserBackend {
    /// Parses the manifest and templates, and reports every error that can be found without a spec.
    pub(crate) fn load(folder: Folder) -> Result<Self, Failure> {
        let Some(manifest_file) = folder.text(MANIFEST) else {
            let other = "to replace a built-in backend's templates, \
                         give the folder as `--option templates=FOLDER`";
            return Err(format!(
                "`{}` is not a backend, because it has no `{MANIFEST}`; {other}",
                folder.path
            )
            .into());
        };
        let manifest = Manifest::read(&manifest_file, &folder)?;
        let backend = Self {
            folder,
            manifest_file,
            manifest,
            options: Value::none(),
        };
        backend.engine(Arc::default(), Cost::default())?;
        Ok(backend)
    }

    /// The name that the manifest declares.
    pub(crate) fn name(&self) -> &str {
        &self.manifest.name
    }

    /// The manifest's one-line description.
    pub(crate) fn summary(&self) -> &str {
        &self.manifest.summary
    }

    /// The usage and help text of each option, for `stonec backends`.
    pub(crate) fn describe_options(&self) -> impl Iterator<Item = (String, &str)> {
        let declared = self
            .manifest
            .options
            .iter()
            .map(|option| (option.usage(), option.help.as_str()));
        declared.chain(options::SHARED.iter().map(|spec| (spec.usage(), spec.help)))
    }

    /// Parses `pairs`. Stores the values of the backend's own options, and returns the shared
    /// options.
    pub(super) fn take_options(&mut self, pairs: &[&str]) -> Result<Options, String> {
        let (shared, own) = options::parse(
            &format!("the backend `{}`", self.name()),
            &self.manifest.options,
            pairs,
        )?;
        self.options = own;
        Ok(shared)
    }

    /// Renders every output of the manifest.
    pub(crate) fn run(&self, request: &Request<'_>) -> Result<Generated, Failure> {
        let (spec, warnings) = Spec::new(request)?;
        let spec = Arc::new(spec);
        let engine = self.engine(Arc::clone(&spec), Cost::budget_for(request.api))?;
        let output = render::outputs(self, &engine, &spec)?;
        Ok(Generated { output, warnings })
    }

    fn engine(&self, spec: Arc<Spec>, budget: Cost) -> Result<Engine, TemplateErrors> {
        let file = |name: &str| {
            Some(Source {
                name: name.to_owned(),
                file: Arc::new(self.folder.text(name)?),
                inline: None,
                is_trusted: false,
            })
        };
        let mut sources: Vec<Source> = self.folder.templates().filter_map(file).collect();
        let manifest = Arc::new(self.manifest_file.clone());
        for entry in &self.manifest.outputs {
            let condition = entry
                .when
                .as_ref()
                .map(|when| (when, format!("{{% if {} %}}yes{{% endif %}}", when.0)));
            for (string, text) in entry
                .path
                .iter()
                .map(|path| (path, path.0.clone()))
                .chain(condition)
            {
                let inline = Some((text, string.1.clone()));
                sources.push(Source {
                    name: inline_name(string),
                    file: Arc::clone(&manifest),
                    inline,
                    is_trusted: false,
                });
            }
        }
        let mut tera = Tera::new();
        tera.register_function("lookup", move |kwargs: Kwargs, _: &State<'_>| {
            spec.lookup(&kwargs)
        });
        Engine::new(tera, sources, budget)
    }
}

/// The template name for a string in the manifest. It cannot collide with a file's name.
fn inline_name((_, place): &SpannedString) -> String {
    format!("{MANIFEST}@{}", place.start)
}
