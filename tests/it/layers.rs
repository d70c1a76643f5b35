//! Imports run one way, only `disk` and `cli` touch files, and only the command line prints.

use std::fs;

use crate::support::repository;

#[test]
fn a_layer_imports_only_those_above_it() {
    let source = repository().join("src");
    let lib = fs::read_to_string(source.join("lib.rs")).unwrap();
    let layers: Vec<&str> = lib
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert!(layers.ends_with(&["disk", "library", "cli"]));
    for entry in walkdir::WalkDir::new(&source)
        .into_iter()
        .map(Result::unwrap)
    {
        let first = entry
            .path()
            .strip_prefix(&source)
            .unwrap()
            .iter()
            .next()
            .map(|part| part.to_str().unwrap().trim_end_matches(".rs"));
        let Some(level) = layers.iter().position(|layer| Some(*layer) == first) else {
            continue;
        };
        if entry
            .path()
            .extension()
            .is_none_or(|extension| extension != "rs")
        {
            continue;
        }
        let text = fs::read_to_string(entry.path()).unwrap();
        let below = layers[level + 1..]
            .iter()
            .map(|layer| format!("crate::{layer}"));
        let outside: &[&str] = match layers[level] {
            "cli" => &[],
            "disk" => &[
                "stdin()", "stdout()", "stderr()", "println!", "clap::", "toml::",
            ],
            _ => &["std::fs", "stdout()", "stderr()", "println!"],
        };
        for forbidden in below.chain(outside.iter().map(|&word| word.to_owned())) {
            assert!(
                !text.contains(&forbidden),
                "{} uses {forbidden}",
                entry.path().display()
            );
        }
    }
}
