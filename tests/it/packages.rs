//! Tests of how a package's folder is written, independent of the language.

use std::fs;
use std::os::unix::fs::symlink;
use std::time::UNIX_EPOCH;

use crate::support::{Project, repository};

const GENERATE: &str = "generate --backend typescript --out out spec";

fn generated() -> Project {
    let project = Project::empty();
    project
        .write("spec/a.stone", "namespace a\nalias A = String\n")
        .write("spec/b.stone", "namespace b\nalias B = String\n");
    project.run(GENERATE).ok();
    project
}

#[test]
fn the_default_folder_is_named_after_the_backend() {
    let project = Project::with("alias A = String\n");
    project.run("generate --backend python a.stone").ok();
    assert!(
        project
            .read("generated/python/pyproject.toml")
            .contains("a-api")
    );
}

#[test]
fn stale_files_are_removed_and_others_are_untouched() {
    let project = generated();
    let kept = project.path().join("out/src/namespaces/a.ts");
    fs::File::options()
        .write(true)
        .open(&kept)
        .unwrap()
        .set_modified(UNIX_EPOCH)
        .unwrap();
    project.write("out/src/mine.ts", "mine");
    fs::remove_file(project.path().join("spec/b.stone")).unwrap();
    assert!(project.path().join("out/src/namespaces/b.ts").exists());
    project.run(GENERATE).ok();
    assert!(!project.path().join("out/src/namespaces/b.ts").exists());
    assert_eq!(
        (
            project.read("out/src/mine.ts").as_str(),
            fs::metadata(kept).unwrap().modified().unwrap()
        ),
        ("mine", UNIX_EPOCH)
    );
}

#[test]
fn a_file_that_stonec_did_not_write_stops_the_whole_run() {
    let project = generated();
    let before = project.read("out/src/namespaces/a.ts");
    project
        .write("out/src/namespaces/c.ts", "mine")
        .write("spec/c.stone", "namespace c\nalias C = String\n");
    let run = project
        .write("spec/a.stone", "namespace a\nalias Changed = String\n")
        .run(GENERATE);
    assert!(
        run.status == 2 && run.stderr.contains("stonec did not write it"),
        "{}",
        run.stderr
    );
    assert_eq!(
        [
            project.read("out/src/namespaces/c.ts"),
            project.read("out/src/namespaces/a.ts")
        ],
        ["mine".to_owned(), before]
    );
}

#[test]
fn a_file_is_never_replaced_by_a_folder() {
    for (mine, out) in [("mine", "mine/out"), ("out/src", "out")] {
        let project = Project::with("alias A = String\n");
        let run = project.write(mine, "mine").run(&format!(
            "generate --backend typescript --out {out} a.stone"
        ));
        assert!(
            run.status == 2 && run.stderr.contains("not a directory"),
            "{}",
            run.stderr
        );
        assert_eq!(project.read(mine), "mine");
    }
}

#[test]
fn nothing_outside_the_folder_is_written_or_removed() {
    let project = generated();
    let manifest = project.read("out/.stonec-manifest.json");
    project
        .write("precious", "x")
        .write(
            "out/.stonec-manifest.json",
            manifest.replacen("[", "[\"../precious\",", 1),
        )
        .run(GENERATE)
        .ok();
    assert_eq!(project.read("precious"), "x");

    fs::create_dir(project.path().join("elsewhere")).unwrap();
    fs::remove_dir_all(project.path().join("out/src")).unwrap();
    symlink("../elsewhere", project.path().join("out/src")).unwrap();
    assert_eq!(project.run(GENERATE).status, 2);
    assert_eq!(
        fs::read_dir(project.path().join("elsewhere"))
            .unwrap()
            .count(),
        0
    );
}

/// The stored manifest is in the format of the first release, and must never be changed.
#[test]
fn a_manifest_of_format_1_is_honoured() {
    let project = generated();
    project.write(
        "out/.stonec-manifest.json",
        fs::read(repository().join("tests/stored/manifest-format-1.json")).unwrap(),
    );
    project
        .write("out/README.md", "old")
        .write("out/src/gone.ts", "old")
        .run(GENERATE)
        .ok();
    assert!(
        project.read("out/README.md") != "old" && !project.path().join("out/src/gone.ts").exists()
    );
}
