//! The options that a user's backend declares, and the values given for them.

use indexmap::IndexMap;
use tera::Value;

use crate::backends::options::{
    BASE_URL, OptionSpec, Options, PROTOCOL, TITLE, VERSION, no_such_option,
};
use crate::support::text::{clip, one_of};

/// Every backend has these without declaring them.
pub const SHARED: &[OptionSpec] = &[TITLE, VERSION, BASE_URL, PROTOCOL];

pub struct Declared {
    pub name: String,
    pub help: String,
    /// Empty when any value will do.
    pub values: Vec<String>,
    /// A given value has its type, or is a string if there is none.
    pub default: Value,
}

impl Declared {
    /// As `OptionSpec::usage`, with the default first.
    pub fn usage(&self) -> String {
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
        let refusal = |wanted: &str| {
            format!(
                "the option `{}` cannot be `{}`; use {wanted}",
                self.name,
                clip(text)
            )
        };
        if self.default.is_bool() {
            text.parse::<bool>()
                .map(Value::from)
                .map_err(|_| refusal("`true` or `false`"))
        } else if self.default.is_number() {
            text.parse::<i64>()
                .map(Value::from)
                .map_err(|_| refusal("an integer"))
        } else if self.values.is_empty() || self.values.iter().any(|value| value == text) {
            Ok(text.into())
        } else {
            Err(refusal(&one_of(&self.values)))
        }
    }
}

/// The shared options, and the declared ones as templates see them.
pub fn parse(
    owner: &str,
    declared: &[Declared],
    pairs: &[&str],
) -> Result<(Options, Value), String> {
    let key = |option: &Declared| option.name.replace('-', "_");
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
