//! The `--allow`, `--warn` and `--deny` flags, which set the levels of warnings.

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::Stop;
use super::config::{Config, ConfigFlag};
use crate::lint::{Level, Levels, Selector};

const FLAGS: [(&str, Level, &str); 3] = [
    (
        "allow",
        Level::Allow,
        "Hide a warning, or the group `lints` or `style`",
    ),
    (
        "warn",
        Level::Warn,
        "Enable a warning, or a group such as `style`, which is off by default",
    ),
    (
        "deny",
        Level::Deny,
        "Treat a warning or a group as an error. The last flag for a code wins",
    ),
];

/// The level flags in command-line order. Parsed by hand, because clap's derived parsers lose the
/// order between different flags.
pub(super) struct LintFlags(Vec<(Selector, Level)>);

impl LintFlags {
    /// The levels from `[lints]` in `stonec.toml`, overridden by the flags.
    pub(super) fn levels(&self, config: &ConfigFlag) -> Result<Levels, Stop> {
        Ok(levels_in(config.load()?.as_ref()).with(self.0.iter().copied()))
    }
}

/// The levels from `stonec.toml`, or the defaults if it is missing or invalid. A command that does
/// not otherwise need the file must not fail just to count warnings.
pub(super) fn levels_or_defaults(already_read: Option<&Config>) -> Levels {
    match already_read {
        Some(_) => levels_in(already_read),
        None => levels_in(
            Config::nearest()
                .and_then(|path| Config::read(&path).ok())
                .as_ref(),
        ),
    }
}

fn levels_in(config: Option<&Config>) -> Levels {
    config
        .map(|config| Levels::from_table(&config.lints))
        .unwrap_or_default()
}

impl clap::Args for LintFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(name, _, help)| {
            let flag = Arg::new(name).long(name).value_name("CODE").help(help);
            flag.action(ArgAction::Append)
                .value_delimiter(',')
                .value_parser(str::parse::<Selector>)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for LintFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for (name, level, _) in FLAGS {
            let selectors = matches.get_many::<Selector>(name).unwrap_or_default();
            given.extend(
                matches
                    .indices_of(name)
                    .unwrap_or_default()
                    .zip(selectors.map(|found| (*found, level))),
            );
        }
        given.sort_by_key(|(index, _)| *index);
        Ok(Self(given.into_iter().map(|(_, choice)| choice).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.append(&mut Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}
