//! `stonec templates`, which exports built-in templates, and the reporting of backend failures.

use std::path::PathBuf;

use super::report::{self, MessageFormat, Reporter};
use super::{Outcome, Stop};
use crate::backends::{BACKENDS, Backend, Failure};
use crate::diagnostics::did_you_mean;
use crate::disk::{ChoiceError, display_name, write};
use crate::source::Sources;
use crate::support::text::{clip, one_of};

/// Export a built-in backend's templates so that you can edit them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stonec templates --backend python README.md.tera
  stonec templates --backend oas3 --out frame")]
pub(super) struct Args {
    /// A built-in backend
    #[arg(long, value_name = "NAME")]
    backend: String,
    /// The folder to write the templates to
    #[arg(long, value_name = "FOLDER", default_value = "templates")]
    out: PathBuf,
    /// The templates to export. Defaults to all of them
    #[arg(value_name = "TEMPLATE")]
    names: Vec<String>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let backend = Backend::named(&args.backend)?;
    if backend.templates.is_empty() {
        let others = BACKENDS
            .iter()
            .filter(|other| !other.templates.is_empty())
            .map(|other| other.name);
        return Err(format!(
            "the backend `{}` has no templates; use {}",
            backend.name,
            one_of(others)
        )
        .into());
    }
    let known = || backend.templates.iter().map(|(name, _)| *name);
    let means =
        |given: &str, name: &str| given == name || Some(given) == name.strip_suffix(".tera");
    if let Some(wrong) = args
        .names
        .iter()
        .find(|given| !known().any(|name| means(given, name)))
    {
        let help =
            did_you_mean(wrong, known()).unwrap_or_else(|| format!("use {}", one_of(known())));
        return Err(format!(
            "the backend `{}` has no template `{}`; {help}",
            backend.name,
            clip(wrong)
        )
        .into());
    }
    let is_wanted =
        |name: &str| args.names.is_empty() || args.names.iter().any(|given| means(given, name));
    let wanted = backend.templates.iter().filter(|(name, _)| is_wanted(name));
    let files: Vec<(PathBuf, &str)> = wanted
        .map(|(name, text)| (args.out.join(name), *text))
        .collect();
    if let Some((path, _)) = files.iter().find(|(path, _)| write::is_taken(path)) {
        return Err(format!(
            "`{}` already exists, and `stonec templates` never overwrites files",
            display_name(path)
        )
        .into());
    }
    write::files(files.iter().cloned(), &[], report::waiting)?;
    files
        .iter()
        .for_each(|(path, _)| report::status(&format!("created {}", display_name(path))));
    report::status(&format!(
        "Keep only the templates that you edit, and generate with `--option templates={}`.",
        display_name(&args.out)
    ));
    Ok(())
}

/// This conversion also prints any errors in the templates.
impl From<ChoiceError> for Stop {
    fn from(error: ChoiceError) -> Self {
        match error {
            ChoiceError::Io(error) => error.into(),
            ChoiceError::Invalid(failure) => report_failure(failure, &Sources::default()),
        }
    }
}

/// Reports why a backend failed. `spec` contains the files that were compiled.
pub(super) fn report_failure(failure: Failure, spec: &Sources) -> Stop {
    let mut reporter = Reporter::new(MessageFormat::Human);
    match failure {
        Failure::Usage(message) => message.into(),
        Failure::Spec(errors) => reporter
            .report(spec, &errors)
            .and_then(|()| reporter.finish())
            .err()
            .unwrap_or(Stop::Faulty),
        Failure::Template(errors) => {
            let shown = reporter.report(&errors.sources, &errors.diagnostics);
            shown.err().unwrap_or_else(|| {
                "nothing was generated; run `stonec explain bad-template` for details"
                    .to_owned()
                    .into()
            })
        }
    }
}
