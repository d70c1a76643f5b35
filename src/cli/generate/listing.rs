//! `--output-manifest` and `--expected-output-manifest`, kept for compatibility with stone. Both
//! describe the output as a JSON list of paths.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Rendered;
use super::plan::Plan;
use crate::cli::input::{self, display_name};
use crate::cli::{Outcome, Stop, output, report};
use crate::disk::write::{Difference, MANIFEST, OutputPath, Target};
use crate::support::text::clip;

type Listing = BTreeSet<String>;

/// The paths of the files that the backends generated.
pub(super) fn generated(plan: &Plan<'_>, rendered: &Rendered) -> Listing {
    let files = rendered
        .targets
        .iter()
        .flat_map(Target::files)
        .map(|place| place.real);
    let mut listing = relative(plan, rendered, files);
    listing.extend(rendered.streams.iter().map(|(_, file)| file.path.clone()));
    listing
}

/// Every file that the output folders will contain after the run, including files that stonec did
/// not write.
pub(super) fn afterwards(
    plan: &Plan<'_>,
    rendered: &Rendered,
    differences: &[(Difference, OutputPath)],
) -> Listing {
    let is_ours = |entry: &walkdir::DirEntry| {
        entry.depth() > 0
            && entry
                .file_name()
                .as_encoded_bytes()
                .starts_with(b".stonec-")
    };
    let walk = |folder: &OutputPath| {
        WalkDir::new(&folder.real)
            .into_iter()
            .filter_entry(move |entry| !is_ours(entry))
    };
    let entries = rendered.folders.iter().flatten().flat_map(walk).flatten();
    let mut found: BTreeSet<PathBuf> = entries
        .map(|entry| entry.into_path())
        .filter(|path| !path.is_dir())
        .collect();
    for (_, place) in differences
        .iter()
        .filter(|(difference, _)| *difference == Difference::LeftOver)
    {
        found.remove(&place.real);
    }
    let mut listing = generated(plan, rendered);
    listing.extend(relative(plan, rendered, found.into_iter()));
    listing
}

/// Makes paths relative to the output's folder or, with several outputs, to the folder of
/// `stonec.toml`.
fn relative(plan: &Plan<'_>, rendered: &Rendered, files: impl Iterator<Item = PathBuf>) -> Listing {
    let root = match rendered.targets.as_slice() {
        [Target::Package(folder, _)] => folder.real.clone(),
        [Target::File(file, _)] => file.real.parent().unwrap_or(&file.real).to_owned(),
        _ => {
            OutputPath::new(
                &plan
                    .config
                    .as_ref()
                    .map_or(Path::new(""), |config| &config.folder)
                    .join("."),
            )
            .real
        }
    };
    let from_root = |path: PathBuf| {
        let mut starts = root.ancestors().enumerate();
        let found = starts.find_map(|(up, start)| {
            Some("../".repeat(up) + &display_name(path.strip_prefix(start).ok()?))
        });
        found.unwrap_or_else(|| display_name(&path))
    };
    files.map(from_root).collect()
}

/// Prints the paths to standard output as a JSON list.
pub(super) fn print(listing: &Listing) -> Outcome {
    output::print((serde_json::to_string_pretty(listing).unwrap_or_default() + "\n").as_bytes())
}

/// Fails if `file` is given and lists different paths from `listing`.
pub(super) fn expect(file: Option<&Path>, listing: impl FnOnce() -> Listing) -> Outcome {
    let Some(file) = file else { return Ok(()) };
    let name = display_name(file);
    let mut expected: Listing =
        serde_json::from_str(&input::read_json(file)?).map_err(|error| {
            format!(
                "`{name}` is not a JSON list of paths: {}",
                clip(&error.to_string())
            )
        })?;
    expected.retain(|path| path.rsplit('/').next() != Some(MANIFEST));
    let found = listing();
    if found == expected {
        return Ok(());
    }
    let missing = expected
        .difference(&found)
        .map(|path| format!("\n  missing: {path}"));
    let extra = found
        .difference(&expected)
        .map(|path| format!("\n  extra:   {path}"));
    report::note(
        "error",
        &format!(
            "the output does not match the list in `{name}`{}",
            missing.chain(extra).collect::<String>()
        ),
    );
    Err(Stop::Faulty)
}
