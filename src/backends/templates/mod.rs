//! The Tera template engine, configured the same way for built-in and custom backends.
//!
//! User-supplied templates are untrusted. `check` validates them, `instrument` inserts calls to the
//! `meter`, which limits their time and memory, and `locate` maps errors back to the original text.

mod check;
mod engine;
mod filters;
mod folder;
mod instrument;
mod locate;
mod meter;
mod scan;

use serde::Serialize;
use tera::{Context, Tera};

pub(crate) use self::engine::{Engine, Source};
pub(crate) use self::folder::{EXTENSION, Folder, TemplateErrors, Text};
pub(super) use self::meter::{Cost, Meter};
use super::{BACKENDS, Backend, Failure};
use crate::diagnostics::did_you_mean;
use crate::ir::Api;
use crate::support::text::one_of;

/// The loaded templates of a built-in backend.
pub(crate) struct Templates(Engine);

/// The user's replacement templates from `templates=FOLDER`, and the spec that sizes their budget.
#[derive(Clone, Copy)]
pub(crate) struct Replacements<'a> {
    pub folder: &'a Folder,
    pub api: &'a Api,
}

impl Templates {
    /// Loads the built-in templates, except that a user's template replaces one of the same name.
    pub(crate) fn load(
        builtin: &[(&str, &str)],
        replacements: Replacements<'_>,
    ) -> Result<Self, Failure> {
        let Replacements { folder, api } = replacements;
        let budget = if folder.files.is_empty() {
            Cost::default()
        } else {
            Cost::budget_for(api)
        };
        Ok(Self(Engine::new(
            Tera::new(),
            sources(builtin, folder),
            budget,
        )?))
    }

    /// True if the user has replaced the built-in template `name`.
    pub(crate) fn is_replaced(&self, name: &str) -> bool {
        !self.0.is_trusted(name)
    }

    /// Renders the template `name` with the fields of `context` as its variables.
    pub(crate) fn render(&self, name: &str, context: &impl Serialize) -> Result<String, Failure> {
        let context = Context::from_serialize(context).map_err(|error| error.to_string())?;
        Ok(self.0.render(name, &context, &[])?)
    }
}

fn sources(builtin: &[(&str, &str)], folder: &Folder) -> Vec<Source> {
    let source = |name: &str, text: &str| {
        // An unedited copy does not need metering. Reading it may have added a final newline.
        let own = folder
            .text(name)
            .filter(|file| file.text != text && file.text.strip_suffix('\n') != Some(text));
        let is_trusted = own.is_none();
        let file = own.unwrap_or_else(|| Text {
            shown: format!("<built-in>/{name}"),
            text: text.to_owned(),
        });
        Source {
            name: name.to_owned(),
            file: file.into(),
            inline: None,
            is_trusted,
        }
    };
    let parts = folder
        .templates()
        .filter(|name| is_shared_part(folder, name))
        .map(|name| source(name, ""));
    builtin
        .iter()
        .map(|(name, text)| source(name, text))
        .chain(parts)
        .collect()
}

fn is_built_in(name: &str) -> bool {
    BACKENDS
        .iter()
        .flat_map(|backend| backend.templates)
        .any(|(known, _)| *known == name)
}

/// True if the file is a helper for the replacements: it defines components, or another file names
/// it.
fn is_shared_part(folder: &Folder, name: &str) -> bool {
    let has_components = || {
        scan::tags(&folder.files[name])
            .iter()
            .any(|tag| tag.keyword() == "component")
    };
    let quoted = ['"', '\''].map(|quote| format!("{quote}{name}{quote}"));
    let is_named = || {
        folder
            .files
            .values()
            .any(|text| quoted.iter().any(|quoted| text.contains(quoted)))
    };
    !is_built_in(name) && (has_components() || is_named())
}

/// Checks a `templates=FOLDER`. Fails if it replaces nothing or a replacement does not load, and
/// returns a warning for each file that looks misnamed.
pub(super) fn check_replacements(
    backend: &Backend,
    folder: &Folder,
) -> Result<Vec<String>, Failure> {
    let names = || backend.templates.iter().map(|(name, _)| *name);
    if !names().any(|name| folder.files.contains_key(name)) {
        let (path, backend) = (&folder.path, backend.name);
        return Err(format!(
            "`{path}` does not replace any template of `{backend}`; name a file {}",
            one_of(names())
        )
        .into());
    }
    Engine::new(
        Tera::new(),
        sources(backend.templates, folder),
        Cost::default(),
    )?;
    let is_stray = |name: &&str| !is_built_in(name) && !is_shared_part(folder, name);
    let warning = |name: &str| {
        let near =
            did_you_mean(name, names()).unwrap_or_else(|| format!("name it {}", one_of(names())));
        format!(
            "`{}` does not replace any template of `{}`; {near}",
            folder.shown(name),
            backend.name
        )
    };
    Ok(folder.templates().filter(is_stray).map(warning).collect())
}
