//! Runs the specs in `tests/cases`, each of which tests one rule of the language.
//!
//! The Python compiler agrees with stonec on the cases in `accept` and `reject`. In `beyond_accept`
//! and `beyond_reject` it does not, and a comment in each case says what it does instead.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{entries, stonec};

fn cases(groups: [&str; 2]) -> Vec<PathBuf> {
    let found: Vec<PathBuf> = groups
        .iter()
        .flat_map(|group| entries(format!("tests/cases/{group}")))
        .collect();
    assert!(found.len() > 90);
    found
}

/// The folder of every case that must compile.
pub fn accepted() -> Vec<PathBuf> {
    cases(["accept", "beyond_accept"])
}

/// True if an error is expected on `line`. `# error` marks its own line, and `# error-next` the
/// line after it.
fn is_marked(file: &Path, line: usize) -> bool {
    let text = fs::read_to_string(file).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    lines[line - 1].ends_with("# error") || (line > 1 && lines[line - 2].ends_with("# error-next"))
}

#[test]
fn accepted_cases_compile_and_generate() {
    for case in accepted() {
        stonec(&case, "check .").ok();
        for backend in ["oas2", "oas3", "jsonschema"] {
            let document = stonec(&case, &format!("generate --backend {backend} .")).json();
            for pointer in crate::support::references(&document) {
                assert!(
                    document.pointer(&pointer[1..]).is_some(),
                    "{} {backend}: {pointer} dangles",
                    case.display()
                );
            }
        }
    }
}

#[test]
fn rejected_cases_have_one_error_on_a_marked_line() {
    for case in cases(["reject", "beyond_reject"]) {
        let name = case.file_name().unwrap().to_str().unwrap();
        let run = stonec(&case, "check --message-format json .");
        let [error] = &run.diagnostics()[..] else {
            panic!("{name}: {}", run.stdout)
        };
        assert_eq!(run.status, 1);
        assert!(
            is_marked(
                &case.join(error["file"].as_str().unwrap()),
                error["line"].as_u64().unwrap() as usize
            ),
            "{name}: {error}"
        );
        assert!(error["help"].is_string(), "{name} has no help");

        let rendered = stonec(&case, "check .").stderr;
        let without_summary = rendered.rsplit_once("\n\n").unwrap().0;
        insta::with_settings!({
            omit_expression => true,
            prepend_module_to_snapshot => false,
            snapshot_path => "snapshots/cases",
        }, {
            insta::assert_snapshot!(name, without_summary);
        });
    }
}
