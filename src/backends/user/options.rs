//! The options that a custom backend declares, and the parsing of their values.

use indexmap::IndexMap;
use tera::Value;

use crate::backends::options::{
    BASE_URL, OptionSpec, Options, PROTOCOL, TITLE, VERSION, no_such_option,
};
use crate::support::text::{clip, one_of};

/// The options that every custom backend has without declaring them.
pub(super) const SHARED: &[OptionSpec] = &[TITLE, VERSION, BASE_URL, PROTOCOL];

/// One `[options.NAME]` table of the manifest.
pub(super) struct DeclaredOption {
    pub name: String,
    pub help: String,
    /// The allowed values. Empty if any value is allowed.
    pub values: Vec<String>,
    /// The default, which also determines the option's type. Without one, the type is string.
    pub default: Value,
}

impl DeclaredOption {
    /// The option as shown in help, with the default value first, like `OptionSpec::usage`.
    pub(super) fn usage(&self) -> String {
        let values = match self.default.as_bool() {
            Some(truth) => format!("{truth}|{}", !truth),
            None if !self.values.is_empty() => self.values.join("|"),
            None => if self.default.is_number() {
                "NUMBER"
            } else {
                "TEXT"
            }
            .to_owned(),
        };
        format!("{}={values}", self.name)
    }

    fn read(&self, text: &str) -> Result<Value, String> {
        let invalid = |wanted: &str| {
            format!(
                "the option `{}` cannot be `{}`; use {wanted}",
                self.name,
                clip(text)
            )
        };
        if self.default.is_bool() {
            text.parse::<bool>()
                .map(Value::from)
                .map_err(|_| invalid("`true` or `false`"))
        } else if self.default.is_number() {
            text.parse::<i64>()
                .map(Value::from)
                .map_err(|_| invalid("an integer"))
        } else if self.values.is_empty() || self.values.iter().any(|value| value == text) {
            Ok(text.into())
        } else {
            Err(invalid(&one_of(&self.values)))
        }
    }
}

/// Parses `KEY=VALUE` pairs into the shared options and a map of the declared options, as templates
/// see it.
pub(super) fn parse(
    owner: &str,
    declared: &[DeclaredOption],
    pairs: &[&str],
) -> Result<(Options, Value), String> {
    let key = |option: &DeclaredOption| option.name.replace('-', "_");
    let mut values: IndexMap<String, Value> = declared
        .iter()
        .map(|option| (key(option), option.default.clone()))
        .collect();
    let mut shared = Vec::new();
    for pair in pairs {
        match pair
            .split_once('=')
            .filter(|(name, _)| SHARED.iter().all(|spec| spec.name != *name))
        {
            None => shared.push(*pair),
            Some((name, text)) => {
                let names = declared
                    .iter()
                    .map(|option| option.name.as_str())
                    .chain(SHARED.iter().map(|spec| spec.name));
                let option = declared.iter().find(|option| option.name == name);
                let option = option.ok_or_else(|| no_such_option(owner, name, names))?;
                values.insert(key(option), option.read(text)?);
            }
        }
    }
    Ok((Options::parse_for(owner, SHARED, shared)?, values.into()))
}
