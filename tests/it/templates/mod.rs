//! Tests of custom backends, and of replacing built-in templates.

mod context;
mod filters;
mod guards;
mod manifest;
mod replacements;
mod stored;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::support::{Project, Run};

const HEAD: &str = "format = 1\nname = \"own\"\n";
const SPEC: &str =
    "struct Pet\n    name String\nunion Mood\n    calm\nroute get(Void, Pet, Void)\n";

impl Project {
    /// Runs a custom backend named `own`, whose only output is this template.
    fn render(&self, template: &str, arguments: &str) -> Run {
        self.write(
            "own/backend.toml",
            format!("{HEAD}[[output]]\ntemplate = \"t.tera\"\n"),
        );
        self.write("own/t.tera", template)
            .run(&format!("generate --backend ./own {arguments}"))
    }
}

/// Asserts that the run failed at `location`, such as `t.tera:2:`, and printed each of `words`.
#[track_caller]
fn assert_rejected(run: &Run, location: &str, words: &[&str]) {
    let says = |word: &&str| run.stderr.contains(*word);
    assert!(
        run.status == 2 && says(&location) && words.iter().all(says),
        "{location} {words:?}\n{:.3000}",
        run.stderr
    );
}

/// The text of each file under a folder, keyed by path, except stonec's manifest.
fn files(folder: &Path) -> BTreeMap<String, String> {
    let paths = walkdir::WalkDir::new(folder)
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let paths = paths.filter(|path| path.is_file() && !path.ends_with(".stonec-manifest.json"));
    let name = |path: &Path| path.strip_prefix(folder).unwrap().display().to_string();
    paths
        .map(|path| (name(&path), fs::read_to_string(&path).unwrap()))
        .collect()
}
