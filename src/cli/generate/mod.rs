//! `stonec generate`: runs the backends and writes their output.
//!
//! Every output is rendered in memory before any file is written, so a failure changes nothing.

mod listing;
mod plan;
mod watch;

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use self::plan::{Job, Plan};
use super::input::Specs;
use super::report::{self, MessageFormat, Reporter};
use super::selection::{self, SelectionFlags};
use super::{Outcome, Stop, lints, output, templates};
use crate::backends::{Document, Output};
use crate::compile::{Compilation, compile};
use crate::diagnostics::{self, Diagnostic};
use crate::disk::write::{self, Changes, Difference, OutputPath, Rewrite, Stream, Target};
use crate::ir::Api;
use crate::lint;
use crate::source::Sources;
use crate::support::text::count;
use crate::support::threads;

/// Generate documents and clients from specs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stonec generate
  stonec generate --check
  stonec generate --backend oas2 specs/
  stonec generate --backend oas3 --option title=Library --out openapi.yaml specs/
  stonec generate --backend python --route catalog/get --out client specs/")]
pub(super) struct Args {
    /// A backend listed by `stonec backends`, or a custom backend's folder such as ./mine. Defaults
    /// to every output in stonec.toml
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,
    /// The output file or folder. By default, a document goes to standard output and a package to
    /// generated/NAME
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Set a backend option; can be repeated
    #[arg(long = "option", value_name = "KEY=VALUE")]
    options: Vec<String>,
    /// List out-of-date files instead of writing them, and fail if there are any
    #[arg(long, conflicts_with_all = ["watch", "clean_build", "output_manifest"])]
    check: bool,
    /// Regenerate whenever a spec, a template or stonec.toml changes
    #[arg(long, conflicts_with = "output_manifest")]
    watch: bool,
    #[command(flatten)]
    specs: Specs,
    #[command(flatten)]
    selection: SelectionFlags,
    /// Rewrite every file, even if unchanged. Only files that stonec wrote are removed
    #[arg(long, help_heading = "Compatibility with stone")]
    clean_build: bool,
    /// Print the output paths as a JSON list instead of writing the files
    #[arg(long, help_heading = "Compatibility with stone")]
    output_manifest: bool,
    /// Fail unless the output would contain exactly the paths in this JSON list
    #[arg(long, value_name = "FILE", help_heading = "Compatibility with stone")]
    expected_output_manifest: Option<PathBuf>,
    /// Has no effect: folders are always searched recursively
    #[arg(long, help_heading = "Compatibility with stone")]
    recursive: bool,
}

impl Args {
    /// True if `--backend` was given.
    pub(super) fn has_backend(&self) -> bool {
        self.backend.is_some()
    }
}

pub(super) fn run(args: &Args) -> Outcome {
    if args.watch {
        return watch::run(args);
    }
    let plan = Plan::new(args)?;
    let jobs = plan.jobs()?;
    // Never dropped: the operating system frees the memory faster at exit.
    let compilation = ManuallyDrop::new(compile(plan.read_specs()?));
    deliver(
        &plan,
        &ManuallyDrop::new(render(&plan, &jobs, &compilation)?),
    )
    .map(drop)
}

/// All outputs, rendered in memory and not yet written.
#[derive(Default)]
struct Rendered {
    targets: Vec<Target>,
    /// For each target, the folder that `--out` names, if it names one.
    folders: Vec<Option<OutputPath>>,
    /// Documents to write to a stream, or to standard output for `None`.
    streams: Vec<(Option<Stream>, Document)>,
}

fn render(plan: &Plan<'_>, jobs: &[Job<'_>], compilation: &Compilation) -> Result<Rendered, Stop> {
    let api = report::require_api(compilation, MessageFormat::Human)?;
    let levels = lints::levels_or_defaults(plan.config.as_ref());
    let count_lints = || lint::run(compilation, &levels).len();
    let (outputs, lints) = threads::beside(api.is_large(), count_lints, || {
        run_jobs(plan, jobs, api, &compilation.sources)
    });
    let (rendered, warnings) = outputs?;
    let warnings = lint::unless_allowed(warnings, &compilation.sources, &levels);
    Reporter::new(MessageFormat::Human).report(&compilation.sources, &warnings)?;
    if lints > 0 {
        let warnings = count(lints, "warning");
        report::note(
            "warning",
            &format!("the spec has {warnings}; `stonec check` shows the details"),
        );
    }
    Ok(rendered)
}

/// Runs every backend, and returns the outputs and the backends' warnings.
fn run_jobs(
    plan: &Plan<'_>,
    jobs: &[Job<'_>],
    api: &Api,
    sources: &Sources,
) -> Result<(Rendered, Vec<Diagnostic>), Stop> {
    let (mut rendered, mut owners, mut warnings) = (Rendered::default(), Vec::new(), Vec::new());
    selection::warn_of_unknown_attributes(api, jobs.iter().map(|job| &job.selection));
    for job in jobs {
        let generated = (job.generator.generate(api, sources, &job.selection))
            .map_err(|failure| plan.locate(job, templates::report_failure(failure, sources)))?;
        warnings.extend(generated.warnings);
        rendered.add(job, generated.output)?;
        owners.resize(rendered.targets.len(), job);
    }
    if let Some((first, second, place)) = write::collision(&rendered.targets) {
        return Err(plan.collision(owners[first], owners[second], &place));
    }
    diagnostics::sort(&mut warnings);
    Ok((rendered, warnings))
}

impl Rendered {
    fn add(&mut self, job: &Job<'_>, output: Output) -> Outcome {
        let name = job.generator.name();
        let is_stdout = job.out == Some(Path::new("-"));
        match (output, job.out.filter(|_| !is_stdout)) {
            (Output::Package(_), _) if is_stdout => {
                return Err(format!(
                    "the backend `{name}` writes a folder, so it cannot write to standard output"
                )
                .into());
            }
            (Output::Package(files), out) => {
                let folder = OutputPath::new(out.unwrap_or(&Path::new("generated").join(name)));
                self.folders.push(Some(folder.clone()));
                self.targets.push(Target::Package(folder, files));
            }
            (Output::Document(file), None) => self.streams.push((None, file)),
            (Output::Document(file), Some(out)) => {
                let is_folder =
                    out.is_dir() || out.to_string_lossy().ends_with(std::path::is_separator);
                let path = if is_folder {
                    out.join(&file.path)
                } else {
                    out.to_owned()
                };
                let place = OutputPath::new(&path);
                if let Some(stream) = Stream::at(&place)? {
                    self.streams.push((Some(stream), file));
                } else {
                    write::spare_sources(&place, Path::new(&file.path))?;
                    self.folders.push(is_folder.then(|| OutputPath::new(out)));
                    self.targets.push(Target::File(place, file.pieces));
                }
            }
        }
        Ok(())
    }
}

/// Writes, checks or lists the files, as the flags ask. Returns the files that changed.
fn deliver(plan: &Plan<'_>, rendered: &Rendered) -> Result<Vec<OutputPath>, Stop> {
    let args = plan.args;
    if args.output_manifest {
        let listing = listing::generated(plan, rendered);
        listing::expect(args.expected_output_manifest.as_deref(), || listing.clone())?;
        if args.clean_build {
            Changes::to_clean(&rendered.targets, report::waiting)?
                .sparing(|| plan.input_files())?
                .apply()?;
        }
        return listing::print(&listing).map(|()| Vec::new());
    }
    if args.check && !rendered.streams.is_empty() {
        return Err("`--check` needs files to compare; name them with `--out`"
            .to_owned()
            .into());
    }
    let rewrite = if args.clean_build {
        Rewrite::All
    } else {
        Rewrite::Changed
    };
    let streams = rendered
        .streams
        .iter()
        .filter_map(|(stream, _)| stream.as_ref());
    write::spare_inputs(streams.map(|stream| &stream.place), || plan.input_files())?;
    let mut changes = Changes::to_write(&rendered.targets, rewrite, report::waiting)?
        .sparing(|| plan.input_files())?;
    let differences = std::mem::take(&mut changes.differences);
    listing::expect(args.expected_output_manifest.as_deref(), || {
        listing::afterwards(plan, rendered, &differences)
    })?;
    if args.check {
        drop(changes);
        return show_differences(differences).map(|()| Vec::new());
    }
    changes.apply()?;
    for (stream, file) in &rendered.streams {
        output::write_to(stream.as_ref(), &file.pieces)?;
    }
    Ok(differences.into_iter().map(|(_, place)| place).collect())
}

fn show_differences(mut differences: Vec<(Difference, OutputPath)>) -> Outcome {
    differences.retain(|(difference, _)| difference.is_outdated());
    if differences.is_empty() {
        return Ok(());
    }
    differences.sort_by(|(_, a), (_, b)| a.shown.cmp(&b.shown));
    let mut message = format!(
        "{} out of date; run the command without `--check`",
        count(differences.len(), "file")
    );
    for (difference, place) in &differences {
        let state = match difference {
            Difference::Missing => "missing:",
            Difference::Stale | Difference::LineEnds => "stale:",
            Difference::LeftOver => "left over:",
        };
        message.push_str(&format!("\n  {state:<10} {}", place.name()));
    }
    report::note("error", &message);
    Err(Stop::Faulty)
}
