//! Tera, set up the same way for every backend.

use serde::Serialize;
use tera::{Context, Kwargs, State, Tera, TeraResult, Value};

use super::Failure;
use super::user::Folder;
use crate::support::text::one_of;

pub struct Templates(Tera);

impl Templates {
    /// The built-in templates, each unless the user has one of the same name.
    pub fn load(builtin: &[(&str, &str)], replacements: &Folder) -> Result<Self, Failure> {
        let mut tera = Tera::new();
        tera.autoescape_on(Vec::<&str>::new());
        tera.register_filter("json", json);
        let texts =
            builtin.iter().map(|&(name, text)| (name, replacements.files.get(name).map_or(text, String::as_str)));
        tera.add_raw_templates(texts).map_err(describe)?;
        Ok(Self(tera))
    }

    pub fn render(&self, name: &str, context: &impl Serialize) -> Result<String, Failure> {
        Context::from_serialize(context).and_then(|context| self.0.render(name, &context)).map_err(describe)
    }
}

fn describe(error: tera::Error) -> Failure {
    format!("in a template: {}", error.to_string().trim_start_matches("error: ")).into()
}

pub fn check_replacements(backend: &str, builtin: &[(&str, &str)], folder: &Folder) -> Result<(), Failure> {
    let names = || builtin.iter().map(|(name, _)| *name);
    if names().any(|name| folder.files.contains_key(name)) {
        return Ok(());
    }
    Err(format!("`{}` has no template to replace one of `{backend}`; name it {}", folder.path, one_of(names())).into())
}

/// Any value as JSON text, so that it stays data.
fn json(value: &Value, _: Kwargs, _: &State<'_>) -> TeraResult<String> {
    serde_json::to_string(value).map_err(tera::Error::message)
}
