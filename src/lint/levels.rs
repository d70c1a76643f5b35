//! Which warnings are hidden, shown, or made errors.

use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::{DEFAULT_RULES, STYLE_RULES};
use crate::diagnostics::{Code, Severity, did_you_mean};
use crate::support::text::clip;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Allow,
    Warn,
    Deny,
}

/// A warning's code, or the name of a group of them. The broadest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    Lints,
    Style,
    One(Code),
}

impl Selector {
    const GROUPS: [(&str, Self); 2] = [("lints", Self::Lints), ("style", Self::Style)];

    /// All that may be written.
    fn names() -> impl Iterator<Item = &'static str> {
        let warnings = Code::ALL
            .iter()
            .filter(|code| code.severity() == Severity::Warning);
        warnings
            .map(|code| code.name())
            .chain(Self::GROUPS.map(|(name, _)| name))
    }

    pub(super) fn codes(self) -> Vec<Code> {
        let style = STYLE_RULES.iter().map(|(code, _)| *code);
        match self {
            Self::Lints => DEFAULT_RULES
                .iter()
                .map(|(code, _)| *code)
                .chain(style)
                .chain([Code::BadAllow])
                .collect(),
            Self::Style => style.collect(),
            Self::One(code) => vec![code],
        }
    }
}

impl FromStr for Selector {
    /// A message, then `; ` and a help.
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if let Some((_, group)) = Self::GROUPS.iter().find(|(known, _)| *known == name) {
            return Ok(*group);
        }
        match Code::ALL.iter().find(|code| code.name() == name) {
            Some(code) if code.severity() == Severity::Warning => Ok(Self::One(*code)),
            Some(_) => Err(format!("`{name}` is an error; only a warning has a level")),
            None => {
                let help = did_you_mean(name, Self::names());
                let help = help
                    .as_deref()
                    .unwrap_or("`stonec explain` lists them, and `lints` and `style` are groups");
                Err(format!("there is no warning `{}`; {help}", clip(name)))
            }
        }
    }
}

/// The default has the style rules off, and every other warning on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Levels {
    chosen: FxHashMap<Code, Level>,
}

impl Levels {
    /// From a table, whose order means nothing: a code wins over its groups, and `style` over `lints`.
    pub fn from_table(table: &[(Selector, Level)]) -> Self {
        let mut entries = table.to_vec();
        entries.sort_by_key(|(selector, _)| std::cmp::Reverse(selector.codes().len()));
        Self::default().with(entries)
    }

    /// With `choices` on top. A later one wins.
    pub fn with(mut self, choices: impl IntoIterator<Item = (Selector, Level)>) -> Self {
        for (selector, level) in choices {
            self.chosen
                .extend(selector.codes().into_iter().map(|code| (code, level)));
        }
        self
    }

    pub(super) fn of(&self, code: Code) -> Level {
        let is_style = STYLE_RULES.iter().any(|(style, _)| *style == code);
        self.chosen
            .get(&code)
            .copied()
            .unwrap_or(if is_style { Level::Allow } else { Level::Warn })
    }
}
