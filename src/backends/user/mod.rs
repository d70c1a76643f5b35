//! Users' own backends: a folder with a manifest and Tera templates. `docs/templates.md` promises what they see.

mod context;
mod manifest;
mod options;
mod paths;
mod render;

use std::sync::Arc;

use tera::{Kwargs, State, Tera, Value};

use self::context::Spec;
pub use self::manifest::MANIFEST;
use self::manifest::{Manifest, Placed};
use super::options::Options;
use super::templates::{Cost, Engine, Source, Text};
pub use super::templates::{EXTENSION, Faults, Folder};
use super::{Failure, Generated, Request};

pub struct UserBackend {
    folder: Folder,
    manifest_file: Text,
    manifest: Manifest,
    /// The values of the declared options.
    options: Value,
}

impl UserBackend {
    /// Finds every fault that it can without a spec.
    pub fn load(folder: Folder) -> Result<Self, Failure> {
        let Some(manifest_file) = folder.text(MANIFEST) else {
            let other = "to replace a built-in backend's templates, give the folder as `--option templates=FOLDER`";
            return Err(format!(
                "`{}` is no backend, as it has no `{MANIFEST}`; {other}",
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

    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    pub fn summary(&self) -> &str {
        &self.manifest.summary
    }

    /// Each option's usage and help.
    pub fn describe_options(&self) -> impl Iterator<Item = (String, &str)> {
        let declared = self
            .manifest
            .options
            .iter()
            .map(|option| (option.usage(), option.help.as_str()));
        declared.chain(options::SHARED.iter().map(|spec| (spec.usage(), spec.help)))
    }

    /// Keeps the values of its own options, and returns those that all backends have.
    pub(super) fn take_options(&mut self, pairs: &[&str]) -> Result<Options, String> {
        let (shared, own) = options::parse(
            &format!("the backend `{}`", self.name()),
            &self.manifest.options,
            pairs,
        )?;
        self.options = own;
        Ok(shared)
    }

    pub(super) fn run(&self, request: &Request<'_>) -> Result<Generated, Failure> {
        let spec = Arc::new(Spec::new(request)?);
        let engine = self.engine(Arc::clone(&spec), Cost::budget_for(request.api))?;
        let output = render::outputs(self, &engine, &spec)?;
        Ok(Generated {
            output,
            warnings: Vec::new(),
        })
    }

    fn engine(&self, spec: Arc<Spec>, budget: Cost) -> Result<Engine, Faults> {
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

/// What the engine calls a string of the manifest. No file's name is like it.
fn inline_name((_, place): &Placed) -> String {
    format!("{MANIFEST}@{}", place.start)
}
