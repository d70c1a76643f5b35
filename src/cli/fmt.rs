//! `stonec fmt`: formats spec files in place, or prints a diff.

use std::path::PathBuf;

use super::input::{self, Specs, has_extension, is_stdin};
use super::report::{self, MessageFormat, Reporter};
use super::{Outcome, Stop, output};
use crate::diagnostics::Diagnostic;
use crate::disk::{display_name, write};
use crate::format::{encode_like, format, unified_diff};
use crate::source::{FileId, FileKind, SourceFile, Sources, is_utf16};
use crate::support::text::count;
use crate::support::threads;

/// With less input than this, threads cost more than they save.
const PARALLEL_BYTES: usize = 64 << 10;

/// Format specs in the standard style
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  stonec fmt --check specs/",
    mut_arg("paths", |paths| paths.help(
        "A .stone file, a folder of them, or `-` to format standard input to standard output. \
         Defaults to the specs in stonec.toml"
    ))
)]
pub(super) struct Args {
    /// Print a diff instead of changing files, and fail if any file would change
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    specs: Specs,
}

struct Input {
    id: FileId,
    path: PathBuf,
    bytes: Vec<u8>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let (mut sources, mut inputs) = (Sources::default(), Vec::new());
    for path in paths(&args.specs)? {
        // Writing back to a named pipe would block forever.
        if !args.check && !is_stdin(&path) && path.metadata().is_ok_and(|found| !found.is_file()) {
            let name = display_name(&path);
            return Err(
                format!("`{name}` is not a regular file; pass `-` to format a stream").into(),
            );
        }
        let bytes = input::read(&path)?;
        let id = sources.add(SourceFile::new(
            input::display_name(&path),
            FileKind::Spec,
            bytes.clone(),
        ));
        inputs.push(Input { id, path, bytes });
    }
    let is_large = inputs.iter().map(|input| input.bytes.len()).sum::<usize>() > PARALLEL_BYTES;
    let results = threads::map(&inputs, is_large, |input| {
        output_for(input, &sources[input.id], args.check)
    });

    let mut reporter = Reporter::new(MessageFormat::Human);
    reporter.report(
        &sources,
        results
            .iter()
            .filter_map(|result| result.as_ref().err())
            .flatten(),
    )?;
    let outputs: Vec<(&Input, &[u8])> = inputs
        .iter()
        .zip(&results)
        .filter_map(|(input, result)| Some((input, result.as_ref().ok()?.as_deref()?)))
        .collect();
    if args.check || args.specs.reads_stdin() {
        outputs
            .iter()
            .try_for_each(|(_, bytes)| output::print(bytes))?;
    } else {
        write::files(
            outputs.iter().map(|(input, bytes)| (&input.path, *bytes)),
            &[],
            report::waiting,
        )?;
    }
    let has_errors = reporter.finish()?.errors > 0;
    let has_diff = args.check && !outputs.is_empty();
    if has_diff {
        report::note(
            "error",
            &format!("`stonec fmt` would change {}", count(outputs.len(), "file")),
        );
    }
    if has_errors || has_diff {
        Err(Stop::Faulty)
    } else {
        Ok(())
    }
}

fn paths(specs: &Specs) -> Result<Vec<PathBuf>, Stop> {
    let mut paths = input::find_files(&specs.paths()?)?;
    if specs.reads_stdin() && paths.len() > 1 {
        return Err(
            "`-` prints the formatted text, so it cannot be given with other paths"
                .to_owned()
                .into(),
        );
    }
    // A project's inputs may include a saved IR.
    if paths.iter().any(|path| has_extension(path, "stone")) {
        paths.retain(|path| !has_extension(path, "json"));
    }
    match paths
        .iter()
        .find(|path| !is_stdin(path) && !has_extension(path, "stone"))
    {
        Some(path) => Err(match path.metadata() {
            Ok(_) => format!(
                "`{}` is not a `.stone` file or a folder",
                display_name(path)
            )
            .into(),
            Err(error) => Stop::io("read", display_name(path), &error),
        }),
        None => Ok(paths),
    }
}

/// Returns the diff or the new contents of one file, or `None` if there is nothing to write.
fn output_for(
    input: &Input,
    file: &SourceFile,
    wants_diff: bool,
) -> Result<Option<Vec<u8>>, Vec<Diagnostic>> {
    let formatted = encode_like(&input.bytes, format(input.id, file)?);
    if !wants_diff {
        return Ok((formatted != input.bytes || is_stdin(&input.path)).then_some(formatted));
    }
    Ok((formatted != input.bytes).then(|| {
        match (str::from_utf8(&input.bytes), str::from_utf8(&formatted)) {
            (Ok(old), Ok(new)) if !is_utf16(&input.bytes) => {
                unified_diff(&file.name, old, new).into_bytes()
            }
            _ => unified_diff(&file.name, &file.text, &crate::source::decode(formatted).0)
                .into_bytes(),
        }
    }))
}
