//! Tests of `generate --watch`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::Project;

const CONFIG: &str =
    "specs = \"api\"\n[[output]]\nbackend = \"jsonschema\"\nout = \"schema.json\"\n";

struct Watcher {
    child: Child,
    /// The standard error of each regeneration.
    rounds: Receiver<String>,
}

impl Watcher {
    fn start(project: &Project, args: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stonec"));
        command
            .current_dir(project.path())
            .args(["generate", "--watch"])
            .args(args.split_whitespace());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let (stderr, (sender, rounds)) = (BufReader::new(child.stderr.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut round = String::new();
            for line in stderr.lines().map_while(Result::ok) {
                round.push_str(&line);
                if line.ends_with("watching for changes") {
                    drop(sender.send(std::mem::take(&mut round)));
                }
            }
        });
        Self { child, rounds }
    }

    /// Waits for a round that prints `expected`, skipping any that saw a half-made change. The
    /// timeout turns a hang into a failure.
    #[track_caller]
    fn wait_for(&self, expected: &str) {
        while !self
            .rounds
            .recv_timeout(Duration::from_secs(60))
            .expect(expected)
            .contains(expected)
        {}
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }
}

#[test]
fn it_survives_errors_and_sees_every_kind_of_change() {
    let project = Project::empty();
    project
        .write("stonec.toml", CONFIG)
        .write("api/a.stone", "namespace a\nalias A = Nope\n");
    let watcher = Watcher::start(&project, "");
    let rename = |from: &str, to: &str| {
        fs::rename(project.path().join(from), project.path().join(to)).unwrap()
    };
    let expect_update = |text: &str| {
        watcher.wait_for("updated 1 file");
        assert!(project.read("schema.json").contains(text), "{text}");
    };
    watcher.wait_for("unknown-type");

    project.write("api/a.tmp", "namespace a\nalias Saved = String\n");
    rename("api/a.tmp", "api/a.stone");
    expect_update("a.Saved");

    project.write("new/deep/b.stone", "namespace b\nalias New = String\n");
    rename("new", "api/new");
    expect_update("b.New");

    project.write("stonec.toml", "specs = [");
    watcher.wait_for("not valid TOML");
    project.write(
        "stonec.toml",
        format!("{CONFIG}options.title = \"Titled\"\n"),
    );
    expect_update("Titled");

    rename("api", "gone");
    watcher.wait_for("there is no file or folder `api`");
    project.write("next/c.stone", "namespace c\nalias Back = String\n");
    rename("next", "api");
    expect_update("c.Back");
}

#[test]
fn it_sees_templates_and_not_its_own_output_among_them() {
    let project = Project::with("alias A = String\n");
    project.write("mine/README.md.tera", "first");
    let watcher = Watcher::start(
        &project,
        "--backend typescript --option templates=mine --out mine/out .",
    );
    watcher.wait_for("updated");
    assert!(
        watcher
            .rounds
            .recv_timeout(Duration::from_millis(500))
            .is_err()
    );
    project.write("second", "second");
    fs::rename(
        project.path().join("second"),
        project.path().join("mine/README.md.tera"),
    )
    .unwrap();
    watcher.wait_for("updated 1 file");
    assert_eq!(project.read("mine/out/README.md").trim(), "second");
}

#[test]
fn invalid_flags_exit_instead_of_watching() {
    let project = Project::with("");
    for args in [
        "--backend oas2 -",
        "--backend oas2",
        "a.stone",
        "--backend oas2 -f ( .",
        "--backend oas9 .",
        "--check",
    ] {
        assert_eq!(
            project.run(&format!("generate --watch {args}")).status,
            2,
            "{args}"
        );
    }
}
