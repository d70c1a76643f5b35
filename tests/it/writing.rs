//! Tests of `generate --check`, and that output survives killed runs, full disks, read-only folders
//! and concurrent runs.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::PathBuf;
use std::process::{Command, Output};

use crate::support::Project;

const STONEC: &str = env!("CARGO_BIN_EXE_stonec");
const CONFIG: &str = r#"specs = "api"
[[output]]
backend = "typescript"
out = "out/ts"
[[output]]
backend = "jsonschema"
out = "out/schema.json"
"#;

fn project() -> Project {
    let project = Project::empty();
    project
        .write("stonec.toml", CONFIG)
        .write("api/a.stone", "namespace a\nalias A = String\n")
        .write("api/b.stone", "namespace b\nalias B = String\n");
    project
}

/// Changes `a`, removes `b`, and adds `c`, whose files exceed the size limit that `limited` sets.
fn edit(project: &Project) {
    fs::remove_file(project.path().join("api/b.stone")).unwrap();
    project
        .write("api/a.stone", "namespace a\nalias A = Boolean\n")
        .write(
            "api/c.stone",
            format!(
                "namespace c\nalias C = String\n    \"{}\"\n",
                "long ".repeat(30_000)
            ),
        );
}

/// Every folder and the contents of every file, except the specs.
fn tree(project: &Project) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let entries = walkdir::WalkDir::new(project.path())
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let named = entries.map(|path| {
        (
            path.strip_prefix(project.path()).unwrap().to_owned(),
            fs::read(&path).ok(),
        )
    });
    named.filter(|(path, _)| !path.starts_with("api")).collect()
}

fn edited_tree() -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let fresh = project();
    edit(&fresh);
    fresh.run("generate").ok();
    tree(&fresh)
}

/// Generates with a limit on file size. Exceeding it kills the process, unless `setup` ignores the
/// signal.
fn limited(project: &Project, setup: &str) -> Output {
    let script = format!("{setup}; ulimit -c 0; ulimit -f 100; exec \"$0\" generate");
    Command::new("sh")
        .current_dir(project.path())
        .args(["-c", &script, STONEC])
        .output()
        .unwrap()
}

#[test]
fn check_names_stale_missing_and_left_over_files_and_writes_nothing() {
    let project = project();
    assert_eq!(project.run("generate --check").status, 1);
    assert!(!project.path().join("out").exists());
    project.run("generate").ok();
    assert_eq!(
        project
            .write("out/ts/mine.ts", "mine")
            .run("generate --check")
            .ok()
            .stderr,
        ""
    );

    edit(&project);
    let (before, run) = (tree(&project), project.run("generate --check"));
    for line in [
        "  stale:     out/schema.json\n",
        "  stale:     out/ts/src/namespaces/a.ts\n",
        "  left over: out/ts/src/namespaces/b.ts\n",
        "  missing:   out/ts/src/namespaces/c.ts\n",
    ] {
        assert!(run.stderr.contains(line), "{}", run.stderr);
    }
    assert!(run.status == 1 && !run.stderr.contains("tsconfig.json") && tree(&project) == before);
    assert_eq!(project.run("generate --check --backend oas2 api").status, 2);
}

#[test]
fn a_checkout_with_crlf_is_up_to_date() {
    let project = project();
    project.run("generate").ok();
    let expected = tree(&project);
    for entry in walkdir::WalkDir::new(project.path())
        .into_iter()
        .map(Result::unwrap)
    {
        if let Ok(text) = fs::read_to_string(entry.path()) {
            fs::write(entry.path(), text.replace('\n', "\r\n")).unwrap();
        }
    }
    assert_eq!(project.run("generate --check").ok().stderr, "");
    fs::remove_file(project.path().join("out/ts/.stonec-manifest.json")).unwrap();
    project.write(
        "out/schema.json",
        project.read("out/schema.json").replacen('{', "{\r", 2),
    );
    let stderr = project.run("generate --check").stderr;
    assert!(
        stderr
            .ends_with("  stale:     out/schema.json\n  missing:   out/ts/.stonec-manifest.json\n"),
        "{stderr}"
    );
    project.write("stonec.toml", CONFIG).run("generate").ok();
    assert!(tree(&project) == expected);
}

#[test]
fn a_full_disk_changes_nothing() {
    for is_first_run in [true, false] {
        let project = project();
        if !is_first_run {
            project.run("generate").ok();
        }
        edit(&project);
        let (before, output) = (tree(&project), limited(&project, "trap '' XFSZ"));
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2)
                && stderr.contains("`out/ts/src/namespaces/c.ts`: file too large"),
            "{stderr}"
        );
        assert!(tree(&project) == before);
    }
}

#[test]
fn a_killed_run_leaves_only_drafts_which_the_next_run_removes() {
    let expected = edited_tree();
    for is_first_run in [true, false] {
        let project = project();
        if !is_first_run {
            project.run("generate").ok();
        }
        edit(&project);
        let before = tree(&project);
        assert_eq!(limited(&project, ":").status.code(), None);
        let mut after = tree(&project);
        assert!(after.len() > before.len());
        after.retain(|path, _| !path.to_str().unwrap().contains(".stonec-draft"));
        assert!(after == before);
        project.run("generate").ok();
        assert!(tree(&project) == expected);
    }
}

#[test]
fn a_run_that_was_killed_between_two_renames_is_completed() {
    let project = project();
    project.run("generate").ok();
    edit(&project);
    let claim = project.read("out/ts/.stonec-manifest.json").replacen(
        '[',
        "[\"src/namespaces/c.ts\", \"src/gone/d.ts\",",
        1,
    );
    fs::create_dir(project.path().join("out/ts/src/gone")).unwrap();
    project
        .write("out/ts/.stonec-manifest.json", claim)
        .write("out/ts/src/namespaces/c.ts", "of another version")
        .write(".stonec-draft/1", "");
    project.run("generate").ok();
    assert!(tree(&project) == edited_tree());
}

#[test]
fn a_lost_or_damaged_manifest_is_rewritten_unless_a_file_needs_it() {
    let (project, manifest) = (project(), "out/ts/.stonec-manifest.json");
    project.run("generate").ok();
    let expected = tree(&project);
    fs::remove_file(project.path().join(manifest)).unwrap();
    assert!(
        project
            .run("generate --check")
            .stderr
            .ends_with(&format!("missing:   {manifest}\n"))
    );
    project.run("generate").ok();
    project.write(manifest, "<<<<<<< HEAD").run("generate").ok();
    assert!(tree(&project) == expected);
    edit(&project);
    assert!(
        project
            .write(manifest, "")
            .run("generate")
            .stderr
            .contains("is damaged")
    );
    assert!(
        project
            .write(manifest, r#"{"format": 2}"#)
            .run("generate")
            .stderr
            .contains("a newer stonec")
    );
}

#[test]
fn a_file_and_a_folder_that_stonec_wrote_can_change_places() {
    let (project, manifest) = (project(), "out/ts/.stonec-manifest.json");
    project
        .write(
            manifest,
            r#"{"format": 1, "files": ["src", "README.md/old"]}"#,
        )
        .write("out/ts/src", "old")
        .write("out/ts/README.md/old", "old");
    edit(&project);
    project.run("generate").ok();
    assert!(tree(&project) == edited_tree());
}

#[test]
fn a_read_only_folder_changes_nothing() {
    let project = project();
    project.run("generate").ok();
    edit(&project);
    let before = tree(&project);
    for name in ["out", "out/ts", "out/ts/src/namespaces"] {
        let folder = project.path().join(name);
        // Root can write anywhere, so drop that capability.
        let is_root = folder.metadata().unwrap().uid() == 0;
        let mut command = Command::new(if is_root { "setpriv" } else { "env" });
        command
            .args(is_root.then_some("--bounding-set=-dac_override"))
            .args([STONEC, "generate"]);
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o555)).unwrap();
        let output = command.current_dir(project.path()).output().unwrap();
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o755)).unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2) && stderr.contains("permission denied"),
            "{name}: {stderr}"
        );
        assert!(tree(&project) == before, "{name}");
    }
    project.run("generate").ok();
    assert!(tree(&project) == edited_tree());
}

#[test]
fn concurrent_runs_do_not_mix_their_output() {
    let project = project();
    let commands = [
        "generate api/a.stone",
        "generate api/b.stone",
        "generate api",
    ];
    for _ in 0..3 {
        let start = |args: &str| {
            Command::new(STONEC)
                .current_dir(project.path())
                .args(args.split(' '))
                .spawn()
                .unwrap()
        };
        let children: Vec<_> = commands
            .iter()
            .chain(&commands)
            .map(|args| start(args))
            .collect();
        assert!(
            children
                .into_iter()
                .all(|mut child| child.wait().unwrap().success())
        );
        let winners = commands
            .iter()
            .filter(|args| project.run(&format!("{args} --check")).status == 0);
        assert_eq!(winners.count(), 1);
    }
    edit(&project);
    project.run("generate").ok();
    assert!(tree(&project) == edited_tree());
}

#[test]
fn the_drafts_of_a_live_run_are_left_alone() {
    let project = project();
    project.run("generate").ok();
    let lock = fs::File::open(project.write(".stonec-draft/1", "live").path()).unwrap();
    lock.lock().unwrap();
    edit(&project);
    project.run("generate").ok();
    assert_eq!(project.read(".stonec-draft/1"), "live");
}
