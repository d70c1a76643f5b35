//! `stonec import`: reads the documents, lets them refer only to files in the inputs' folders, and
//! writes the specs.

use std::path::{Path, PathBuf};

use super::report::{self, MessageFormat, Reporter};
use super::{Outcome, Stop, input};
use crate::disk::write::{self, OutputPath};
use crate::disk::{self, display_name};
use crate::import::{Input, LoadError, Spec, import};
use crate::source::{FileKind, SourceFile};
use crate::support::text::{all_of, count};

/// Turn JSON Schema and OpenAPI documents into specs
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    stonec import --out specs/ openapi.yaml\n  \
    stonec import --out specs/ order.json customer.json")]
pub(super) struct Args {
    /// The folder to write the specs to, one file per namespace
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Overwrite existing files
    #[arg(long)]
    force: bool,
    /// How to print diagnostics. json, sarif and github go to standard output
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    /// A JSON Schema or an OpenAPI document, as JSON or YAML, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// Runs `stonec import`.
pub(super) fn run(args: &Args) -> Outcome {
    let mut inputs = Vec::new();
    for path in &args.files {
        let file = SourceFile::new(
            input::display_name(path),
            FileKind::Data,
            input::read(path)?,
        );
        inputs.push(Input {
            location: location(if input::is_stdin(path) {
                Path::new("stdin")
            } else {
                path
            }),
            file,
        });
    }
    let folder_of = |(given, input): (&PathBuf, &Input)| {
        Some(OutputPath {
            shown: given.parent()?.to_owned(),
            real: input.location.parent()?.to_owned(),
        })
    };
    let folders: Vec<OutputPath> = args
        .files
        .iter()
        .zip(&inputs)
        .filter_map(folder_of)
        .collect();
    let imported = import(inputs, &mut |path| read_referred(path, &folders));
    if let Some(spec) = imported.spec.as_ref().filter(|_| !args.force) {
        check_no_overwrite(spec, &args.out)?;
    }
    let mut reporter = Reporter::new(args.message_format);
    reporter.report(&imported.sources, &imported.diagnostics)?;
    reporter.finish()?;
    let Spec {
        files,
        types,
        routes,
    } = imported.spec.ok_or(Stop::Faulty)?;
    let summary = [
        count(types, "type"),
        count(routes, "route"),
        count(files.len(), "file"),
    ];
    let read = imported
        .sources
        .iter()
        .map(|(_, file)| PathBuf::from(&file.name));
    let inputs: Vec<PathBuf> = read
        .chain(args.files.iter().cloned())
        .map(input::on_disk)
        .collect();
    write::files(
        files
            .into_iter()
            .map(|(name, text)| (args.out.join(name), text)),
        &inputs,
        report::waiting,
    )?;
    report::status(&format!(
        "wrote {} and {} in {} to {}",
        summary[0],
        summary[1],
        summary[2],
        display_name(&args.out)
    ));
    Ok(())
}

/// The absolute path of an input. Symbolic links are resolved in its folder but not in its file
/// name, so the file keeps the name that the user gave.
fn location(path: &Path) -> PathBuf {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    OutputPath::new(folder)
        .real
        .join(path.file_name().unwrap_or_default())
}

/// Reads a file that a `$ref` names, if it is inside one of `folders` once symbolic links are
/// resolved.
fn read_referred(path: &Path, folders: &[OutputPath]) -> Result<Input, LoadError> {
    let location = OutputPath::new(path).real;
    let inside =
        |folder: &OutputPath| Some(folder.shown.join(location.strip_prefix(&folder.real).ok()?));
    let name = display_name(&folders.iter().find_map(inside).ok_or(LoadError::Outside)?);
    if !location.is_file() {
        return Err(LoadError::Unreadable(format!("there is no file `{name}`")));
    }
    let bytes = disk::read(&location).map_err(|error| LoadError::Unreadable(error.to_string()))?;
    Ok(Input {
        file: SourceFile::new(name, FileKind::Data, bytes),
        location,
    })
}

fn check_no_overwrite(spec: &Spec, folder: &Path) -> Outcome {
    let paths = spec.files.iter().map(|(name, _)| folder.join(name));
    let existing: Vec<String> = paths
        .filter(|path| write::is_taken(path))
        .map(|it| display_name(&it))
        .collect();
    let verb = if existing.len() == 1 {
        "exists"
    } else {
        "exist"
    };
    match existing.is_empty() {
        true => Ok(()),
        false => Err(format!(
            "{} already {verb}; pass `--force` to overwrite, or choose another `--out`",
            all_of(existing)
        )
        .into()),
    }
}
