//! Warning levels: which warnings are hidden, shown, or turned into errors.

use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::{DEFAULT_RULES, STYLE_RULES};
use crate::diagnostics::{Code, Severity, did_you_mean};
use crate::support::text::clip;

/// What to do with a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// Hide the warning.
    Allow,
    /// Show the warning.
    Warn,
    /// Show the warning as an error.
    Deny,
}

/// The warnings that a level applies to: a group, or a single code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selector {
    /// The group `lints`: every lint, including the style rules. Only `not-in-stone` is left out,
    /// because what it marks is no mistake in most projects.
    Lints,
    /// The group `style`.
    Style,
    One(Code),
}

impl Selector {
    const GROUPS: [(&str, Self); 2] = [("lints", Self::Lints), ("style", Self::Style)];

    /// Every name that parses as a selector.
    fn names() -> impl Iterator<Item = &'static str> {
        let warnings = Code::ALL
            .iter()
            .filter(|code| code.severity() == Severity::Warning);
        warnings
            .map(|code| code.name())
            .chain(Self::GROUPS.map(|(name, _)| name))
    }

    /// The codes that this selector stands for.
    pub(crate) fn codes(self) -> Vec<Code> {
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
    /// A message and its help, joined by `; `.
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if let Some((_, group)) = Self::GROUPS.iter().find(|(known, _)| *known == name) {
            return Ok(*group);
        }
        match Code::ALL.iter().find(|code| code.name() == name) {
            Some(code) if code.severity() == Severity::Warning => Ok(Self::One(*code)),
            Some(_) => Err(format!(
                "`{name}` is an error; only warnings can be allowed or denied"
            )),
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

/// The level of each warning. By default the style rules and `not-in-stone` are off, and all other
/// warnings are on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Levels {
    chosen: FxHashMap<Code, Level>,
}

impl Levels {
    /// The levels of a `[lints]` table, whose order does not matter: a code overrides its groups,
    /// and `style` overrides `lints`.
    pub(crate) fn from_table(table: &[(Selector, Level)]) -> Self {
        let mut entries = table.to_vec();
        entries.sort_by_key(|(selector, _)| std::cmp::Reverse(selector.codes().len()));
        Self::default().with(entries)
    }

    /// Applies `choices` in order, each overriding the levels so far.
    pub(crate) fn with(mut self, choices: impl IntoIterator<Item = (Selector, Level)>) -> Self {
        for (selector, level) in choices {
            self.chosen
                .extend(selector.codes().into_iter().map(|code| (code, level)));
        }
        self
    }

    /// The level of one code.
    pub(crate) fn of(&self, code: Code) -> Level {
        let is_off =
            code == Code::NotInStone || STYLE_RULES.iter().any(|(style, _)| *style == code);
        self.chosen
            .get(&code)
            .copied()
            .unwrap_or(if is_off { Level::Allow } else { Level::Warn })
    }
}
