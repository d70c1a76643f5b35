//! Reads a command's input files, treating the path `-` as standard input.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use super::Stop;
use super::config::{self, ConfigFlag};
use crate::compile::{Compilation, compile};
use crate::diagnostics::Cause;
use crate::disk;
pub(super) use crate::disk::{has_extension, is_hidden, stone_files};
use crate::parser::split_into_files;
use crate::source::{FileKind, SourceFile};
use crate::support::json;

// The `PATH` arguments. A doc comment here would replace the help text of the commands.
#[derive(clap::Args)]
pub(super) struct Specs {
    /// A .stone file, a folder of them, a saved IR, or `-` for standard input. Defaults to the
    /// specs in stonec.toml
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    pub config: ConfigFlag,
}

impl Specs {
    /// The paths on the command line.
    pub(super) fn given(&self) -> &[PathBuf] {
        &self.paths
    }

    /// True if one of the paths is `-`.
    pub(super) fn reads_stdin(&self) -> bool {
        self.paths.iter().any(|path| is_stdin(path))
    }

    /// The paths on the command line or, if there are none, the specs in `stonec.toml`.
    pub(super) fn paths(&self) -> Result<Vec<PathBuf>, Stop> {
        if !self.paths.is_empty() {
            // A mistake in `--config` is an error even where nothing in the file is needed.
            if self.config.given.is_some() {
                self.config.load()?;
            }
            return Ok(self.paths.clone());
        }
        self.config.load()?.ok_or_else(no_specs)?.spec_paths()
    }

    /// Reads and compiles the specs. The result is never dropped, because the operating system
    /// frees the memory faster at exit.
    pub(super) fn compile(&self) -> Result<ManuallyDrop<Compilation>, Stop> {
        Ok(ManuallyDrop::new(compile(self.files()?)))
    }

    /// Reads the specs.
    pub(super) fn files(&self) -> Result<Vec<SourceFile>, Stop> {
        read_specs(&self.paths()?)
    }
}

/// The error for a command that has neither paths nor a `stonec.toml`.
pub(super) fn no_specs() -> Stop {
    Stop::Usage(format!(
        "no PATH is given, and there is no `{}` here or above; \
         name the specs, or run `stonec init`",
        config::FILE_NAME
    ))
}

/// Reads the specs at the given paths, in order.
pub(super) fn read_specs(given: &[PathBuf]) -> Result<Vec<SourceFile>, Stop> {
    let mut files = Vec::new();
    for paths in find_files(given)?.chunk_by(|one, next| !is_stdin(one) && !is_stdin(next)) {
        files.extend(match paths {
            [path] if is_stdin(path) => split_stream(SourceFile::new(
                display_name(path),
                FileKind::Spec,
                read(path)?,
            )),
            _ => disk::read_specs(paths)?,
        });
    }
    Ok(files)
}

/// Like `disk::find_files`, but keeps `-` at its position in the list.
pub(super) fn find_files(given: &[PathBuf]) -> Result<Vec<PathBuf>, Stop> {
    let mut files = disk::find_files(given.iter().filter(|path| !is_stdin(path)))?;
    if let Some(at) = given.iter().position(|path| is_stdin(path)) {
        files.insert(
            disk::find_files(&given[..at])?.len().min(files.len()),
            given[at].clone(),
        );
    }
    Ok(files)
}

/// True for the path `-`.
pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// A path that leads to the same file as an input's. For `-`, that is the file which standard input
/// is redirected from, if any.
pub(super) fn on_disk(path: PathBuf) -> PathBuf {
    if is_stdin(&path) {
        "/dev/stdin".into()
    } else {
        path
    }
}

/// A path as shown in messages: `stdin` for `-`, and with `/` separators on every system.
pub(super) fn display_name(path: &Path) -> String {
    if is_stdin(path) {
        "stdin".to_owned()
    } else {
        disk::display_name(path)
    }
}

/// Reads a file, or standard input for `-`.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Stop> {
    match is_stdin(path) {
        true => disk::read_stream(std::io::stdin(), 0)
            .map_err(|error| Stop::io("read", display_name(path), &error)),
        false => Ok(disk::read(path)?),
    }
}

/// Reads a text file other than a spec. It accepts the same encodings as a spec.
fn read_text(path: &Path) -> Result<String, Stop> {
    match crate::source::decode(read(path)?) {
        (text, None) => Ok(text),
        (_, Some(_)) => Err(format!(
            "`{}` is not UTF-8 text; save it as UTF-8",
            display_name(path)
        )
        .into()),
    }
}

/// Reads a small JSON file, such as a whitelist. Fails if a merge conflict or a pasted character
/// keeps it from being JSON; any other mistake is left for the caller, which knows the right shape.
pub(super) fn read_json(path: &Path) -> Result<String, Stop> {
    let text = read_text(path)?;
    let Err(error) = json::parse::<serde::de::IgnoredAny>(&text) else {
        return Ok(text);
    };
    match Cause::of(&text, error.offset..error.offset) {
        Some(Cause { at, what, help }) => {
            let (name, line) = (display_name(path), text[..at.start].split('\n').count());
            Err(format!("in `{name}` at line {line}, {what}; {help}").into())
        }
        None => Ok(text),
    }
}

/// Splits standard input into files. It contains either a saved IR or concatenated specs.
fn split_stream(mut file: SourceFile) -> Vec<SourceFile> {
    if file.text.trim_start().starts_with('{') {
        file.kind = FileKind::SavedIr;
        return vec![file];
    }
    split_specs(file)
}

/// Splits concatenated specs into the files `stdin.1`, `stdin.2` and so on.
pub(super) fn split_specs(file: SourceFile) -> Vec<SourceFile> {
    match split_into_files(&file.text) {
        parts if parts.len() == 1 || file.flaw.is_some() => vec![file],
        parts => (parts.iter().zip(1..))
            .map(|(part, number)| SourceFile::new(format!("stdin.{number}"), FileKind::Spec, *part))
            .collect(),
    }
}
