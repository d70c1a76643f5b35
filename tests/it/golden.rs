//! Compares each client's generated code with the copy in `tests/golden`, so that every change to
//! it shows in review. `INSTA_UPDATE=always cargo test --test it golden` rewrites the copies.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use similar::TextDiff;

use crate::support::{Project, Run, command, finish, repository};

/// Each generation of the golden spec: its folder under `tests/golden/LANGUAGE`, and its flags.
/// One package has one protocol, so `rpc` generates a few of the routes again.
pub const PACKAGES: [(&str, &str); 2] = [
    ("dropbox", ""),
    (
        "rpc",
        "--option protocol=rpc --option base-url=https://api.example.com/v1 \
         --permission staff --route calls/*",
    ),
];

/// The files of each language's server that show its API. The rest is its contract and its runtime.
const SERVER_FILES: [(&str, &str); 1] = [("python", "api/server.py")];

/// Text files by their relative paths, with `/` as the separator.
pub type Files = BTreeMap<String, String>;

/// Generates the golden spec into the project's folder `out`.
pub fn generate(project: &Project, backend: &str, out: &str, flags: &str) -> Run {
    generate_from("spec", project, backend, out, flags)
}

/// `spec` is a folder of `tests/golden`.
fn generate_from(spec: &str, project: &Project, backend: &str, out: &str, flags: &str) -> Run {
    let package = match backend {
        "csharp" => "--option package=Api",
        "go" => "--option package=example.com/client",
        "python" | "typescript" | "rust" | "java" => "--option package=api",
        _ => "",
    };
    let args = format!("generate --backend {backend} --out {out}/ {package} {flags}");
    finish(command(project.path(), &args).arg(repository().join("tests/golden").join(spec)))
}

/// Reads every file under `folder` except stonec's manifest. A missing folder has no files.
pub fn read_files(folder: &Path) -> Files {
    if !folder.exists() {
        return Files::new();
    }
    walkdir::WalkDir::new(folder)
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.is_file() && !path.ends_with(".stonec-manifest.json"))
        .map(|path| {
            let name = path.strip_prefix(folder).unwrap().to_string_lossy();
            (name.replace('\\', "/"), fs::read_to_string(&path).unwrap())
        })
        .collect()
}

/// Describes each file that is new, no longer generated or changed. Empty if there is none.
fn differences(committed: &Files, generated: &Files) -> String {
    let paths: BTreeSet<&String> = committed.keys().chain(generated.keys()).collect();
    let describe = |path: &String| match (committed.get(path), generated.get(path)) {
        (Some(old), Some(new)) if old == new => String::new(),
        (Some(old), Some(new)) => TextDiff::from_lines(old, new)
            .unified_diff()
            .header(&format!("committed/{path}"), &format!("generated/{path}"))
            .to_string(),
        (Some(_), None) => format!("{path} is committed but no longer generated\n"),
        (None, _) => format!("{path} is generated but not committed\n"),
    };
    paths.into_iter().map(describe).collect()
}

/// `runtime_folders` are left out of the comparison, since they are copies of `runtimes/`.
fn assert_matches_golden(language: &str, runtime_folders: &[&str]) {
    let project = Project::empty();
    let mut generated = Files::new();
    let packages = PACKAGES.map(|(package, flags)| ("spec", package, flags));
    for (spec, package, flags) in packages.into_iter().chain([("newer", "newer", "")]) {
        generate_from(spec, &project, language, package, flags).ok();
        for (path, text) in read_files(&project.path().join(package)) {
            if !runtime_folders.iter().any(|dir| path.starts_with(dir)) {
                generated.insert(format!("{package}/{path}"), text);
            }
        }
    }
    for (_, path) in SERVER_FILES.iter().filter(|it| it.0 == language) {
        let flags = "--option server=true";
        generate_from("newer", &project, language, "server", flags).ok();
        let path = format!("server/{path}");
        let text = fs::read_to_string(project.path().join(&path)).unwrap();
        generated.insert(path, text);
    }

    let folder = repository().join("tests/golden").join(language);
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        if folder.exists() {
            fs::remove_dir_all(&folder).unwrap();
        }
        for (path, text) in &generated {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
    }
    let report = differences(&read_files(&folder), &generated);
    assert!(
        report.is_empty(),
        "the generated code differs from tests/golden/{language}:\n\n{report}\n\
         To accept the change, run `INSTA_UPDATE=always cargo test --test it golden`."
    );
}

#[test]
fn python() {
    assert_matches_golden("python", &["api/_runtime/"]);
}

#[test]
fn typescript() {
    assert_matches_golden("typescript", &["src/runtime/"]);
}

#[test]
fn go() {
    let runtime = [
        "stone/",
        "internal/tokens/",
        "internal/transport/",
        "internal/wire/",
    ];
    assert_matches_golden("go", &runtime);
}

#[test]
fn rust() {
    assert_matches_golden("rust", &["src/runtime/"]);
}

#[test]
fn java() {
    assert_matches_golden("java", &["src/main/java/api/runtime/"]);
}

#[test]
fn csharp() {
    assert_matches_golden("csharp", &["src/Runtime/"]);
}

#[test]
fn changed_missing_and_extra_files_are_reported() {
    let files = |entries: [(&str, &str); 3]| -> Files {
        entries
            .map(|(path, text)| (path.to_owned(), text.to_owned()))
            .into()
    };
    let committed = files([("changed", "a\nb\n"), ("old", ""), ("same", "c\n")]);
    let generated = files([("changed", "a\nB\n"), ("new", ""), ("same", "c\n")]);
    assert_eq!(
        differences(&committed, &generated),
        "--- committed/changed\n+++ generated/changed\n@@ -1,2 +1,2 @@\n a\n-b\n+B\n\
         new is generated but not committed\n\
         old is committed but no longer generated\n"
    );
}
