//! Tera, set up the same way for every backend.

use std::collections::BTreeMap;

use serde::Serialize;
use tera::{Context, Kwargs, State, Tera, TeraResult, Value};

pub struct Templates(Tera);

impl Templates {
    /// The built-in templates, each unless the user has one of the same name.
    pub fn load(builtin: &[(&str, &str)], replacements: &BTreeMap<String, String>) -> Result<Self, String> {
        let mut tera = Tera::new();
        tera.autoescape_on(Vec::<&str>::new());
        tera.register_filter("json", json);
        let texts = builtin.iter().map(|&(name, text)| (name, replacements.get(name).map_or(text, String::as_str)));
        tera.add_raw_templates(texts).map_err(describe)?;
        Ok(Self(tera))
    }

    pub fn render(&self, name: &str, context: &impl Serialize) -> Result<String, String> {
        Context::from_serialize(context).and_then(|context| self.0.render(name, &context)).map_err(describe)
    }
}

fn describe(error: tera::Error) -> String {
    format!("in a template: {}", error.to_string().trim_start_matches("error: "))
}

/// Any value as JSON text, so that it stays data.
fn json(value: &Value, _: Kwargs, _: &State<'_>) -> TeraResult<String> {
    serde_json::to_string(value).map_err(tera::Error::message)
}
