//! `stonec breaking`: compiles two versions of a spec and reports the incompatible changes.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use super::input::{self, Specs};
use super::report::{MessageFormat, Reporter};
use super::verdict::VerdictFlags;
use super::{Outcome, Stop};
use crate::compile::{Compilation, compile};
use crate::diagnostics::Diagnostic;
use crate::disk;
use crate::source::{SourceFile, Sources};
use crate::support::threads;
use crate::{breaking, lint};

/// Report changes that would break clients of an older spec
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stonec breaking --against git:main specs/
  stonec breaking --against released.json --allow changed-code specs/")]
pub(super) struct Args {
    /// The older spec: a folder, a .stone file, a saved IR, or `git:REF` to read the same paths
    /// from a commit
    #[arg(long, value_name = "OLD")]
    against: PathBuf,
    #[command(flatten)]
    verdict: VerdictFlags,
    #[command(flatten)]
    specs: Specs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let show = |stop: Stop| stop.show(args.verdict.message_format);
    let levels = args
        .verdict
        .lints
        .levels(&args.specs.config)
        .map_err(show)?;
    let [mut old, mut new] = compile_both(args).map_err(show)?;
    let mut reporter = Reporter::new(args.verdict.message_format);
    for side in [&old, &new] {
        reporter.report(
            &side.sources,
            side.diagnostics.iter().filter(|found| found.is_error()),
        )?;
    }
    let relocate = new.sources.append(std::mem::take(&mut old.sources));
    if let Some((old_api, new_api)) = old.api().zip(new.api()) {
        let mut changes =
            threads::with_deep_stack(|| breaking::compare(old_api, new_api, &relocate));
        if matches!(
            args.verdict.message_format,
            MessageFormat::Short | MessageFormat::Github
        ) {
            changes
                .iter_mut()
                .for_each(|change| add_old_line(change, &new.sources));
        }
        reporter.report(
            &new.sources,
            &lint::with_levels(changes, &new.sources, &levels),
        )?;
    }
    args.verdict.pass_or_fail(reporter.finish()?)
}

/// Appends the location in the old spec to the help text, for the message formats that show only
/// one location.
fn add_old_line(change: &mut Diagnostic, sources: &Sources) {
    let Some((span, _)) = change.related.first() else {
        return;
    };
    let (file, help) = (
        &sources[span.file],
        change
            .help
            .take()
            .map(|help| help + "; ")
            .unwrap_or_default(),
    );
    change.help = Some(format!(
        "{help}before: {}:{}",
        file.name,
        file.position(span.start).line
    ));
}

/// Compiles the two specs in parallel, and returns `[old, new]`.
fn compile_both(args: &Args) -> Result<[ManuallyDrop<Compilation>; 2], Stop> {
    let paths = args.specs.paths()?;
    let revision = args
        .against
        .to_str()
        .and_then(|against| against.strip_prefix("git:"));
    if args.specs.reads_stdin() && (revision.is_some() || input::is_stdin(&args.against)) {
        return Err(
            "with the new spec on standard input, `--against` needs a folder or a file"
                .to_owned()
                .into(),
        );
    }
    let read_old = || -> Result<Vec<SourceFile>, Stop> {
        match revision {
            Some(revision) => read_revision(revision, &args.specs, &paths),
            None => input::read_specs(std::slice::from_ref(&args.against)),
        }
    };
    let (new, old) = threads::beside(
        true,
        || read_old().map(compile),
        || input::read_specs(&paths).map(compile),
    );
    let new = ManuallyDrop::new(new?);
    let old = ManuallyDrop::new(old?);
    // Nothing can break relative to an empty spec, so a failed export would pass the check.
    if old
        .api()
        .zip(new.api())
        .is_some_and(|(old, new)| old.order.is_empty() && !new.order.is_empty())
    {
        return Err(format!(
            "`{}` contains no namespace to compare with",
            input::display_name(&args.against)
        )
        .into());
    }
    Ok([old, new])
}

/// Reads the specs of a commit. If today's `paths` are the project's specs, the old ones are those
/// that the commit's own `stonec.toml` lists: folders may have been renamed or dropped since.
fn read_revision(name: &str, specs: &Specs, paths: &[PathBuf]) -> Result<Vec<SourceFile>, Stop> {
    let mut revision = disk::Revision::named(name)?;
    let config = specs.config.load().ok().flatten();
    if let Some(config) = config.filter(|it| specs.given().is_empty() || it.lists_exactly(paths))
        && let Some(old_config) = revision.read_data(&config.path)?
    {
        return Ok(revision.read_specs(&config.specs_in(old_config)?)?);
    }
    Ok(revision.read_earlier_specs(paths)?)
}
