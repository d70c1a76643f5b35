//! `stonec init`: creates the files of a new project. It never overwrites a file.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::config::FILE_NAME;
use super::input::{self, display_name};
use super::{Outcome, report};
use crate::disk::write;

const CONFIG: &str = include_str!("starter.toml");
const SPEC: &str = include_str!("notes.stone");
/// The spec folder named in `CONFIG`.
const SPECS: &str = "specs";

/// Create a stonec.toml, and a sample spec if the project has none
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  stonec init\n  stonec init my-api")]
pub(super) struct Args {
    /// The project's folder. Defaults to the current directory
    folder: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let folder = args.folder.as_deref().unwrap_or(Path::new(""));
    let config = folder.join(FILE_NAME);
    let files = match spec_folders(&folder.join(".")).as_slice() {
        [] => vec![
            (config, CONFIG.to_owned()),
            (folder.join(SPECS).join("notes.stone"), SPEC.to_owned()),
        ],
        found => {
            // A JSON string is also a valid TOML string.
            let quoted: Vec<String> = found
                .iter()
                .map(|name| Value::from(name.as_str()).to_string())
                .collect();
            vec![(
                config,
                CONFIG.replacen(&format!("\"{SPECS}\""), &quoted.join(", "), 1),
            )]
        }
    };
    if let Some((path, _)) = files.iter().find(|(path, _)| write::is_taken(path)) {
        return Err(format!(
            "`{}` already exists, and `stonec init` never overwrites files",
            display_name(path)
        )
        .into());
    }
    let names: Vec<String> = files.iter().map(|(path, _)| display_name(path)).collect();
    write::files(files, &[], report::waiting)?;
    names
        .iter()
        .for_each(|name| report::status(&format!("created {name}")));
    let there = args
        .folder
        .as_deref()
        .map(|folder| format!(" in `{}`", display_name(folder)))
        .unwrap_or_default();
    report::status(&format!(
        "Next, run `stonec generate`{there}, and look in `generated`."
    ));
    Ok(())
}

/// The folders in which a project already has specs. Only `SPECS` is searched recursively, because
/// the other folders may be huge.
fn spec_folders(project: &Path) -> Vec<String> {
    if input::stone_files(&project.join(SPECS)).is_ok() {
        return vec![SPECS.to_owned()];
    }
    if contains_a_spec(project) {
        return vec![".".to_owned()];
    }
    let folders = entries(project).filter(|path| contains_a_spec(path));
    let mut names: Vec<String> = folders
        .filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()))
        .collect();
    names.sort();
    names
}

fn contains_a_spec(folder: &Path) -> bool {
    entries(folder).any(|path| input::has_extension(&path, "stone") && path.is_file())
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| !input::is_hidden(path))
}
