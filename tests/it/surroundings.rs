//! Tests of stonec in the places where builds run it: GitHub Actions, pre-commit, a folder that is
//! not the project's, and a host that limits memory.

use crate::support::{Project, repository};

const FAULTY: &str = "namespace a\nalias A = Nope\n";

#[test]
fn github_gets_paths_from_the_root_of_the_repository() {
    for (checkout, workspace) in [
        (None, "GITHUB_WORKSPACE=$PWD/repo"),
        (Some("repo/.git/HEAD"), "GITHUB_WORKSPACE=$PWD"),
        (Some("repo/.git"), "NOT_ON_GITHUB=1"),
    ] {
        let project = Project::empty();
        project.write("repo/api/s/a.stone", FAULTY);
        checkout.map(|name| project.write(name, ""));
        for (folder, path) in [
            ("", "."),
            ("api", "./s"),
            ("api/s", "../s/a.stone"),
            ("api", "$PWD"),
        ] {
            let check = |format: &str| {
                let script = format!(
                    "unset GITHUB_WORKSPACE; export {workspace}; cd repo/{folder}
                     stonec check --message-format {format} {path}"
                );
                project.shell(&script).stdout
            };
            let found = check("github");
            assert!(found.starts_with("::error file=api/s/a.stone,"), "{found}");
            if workspace.starts_with("GITHUB") {
                assert!(check("sarif").contains("\"api/s/a.stone\""));
            }
        }
    }
}

#[test]
fn hooks_that_need_the_whole_spec_also_run_when_a_file_is_deleted() {
    let text = std::fs::read_to_string(repository().join(".pre-commit-hooks.yaml")).unwrap();
    let hooks = text.split("\n- id: ");
    let whole = hooks.filter(|hook| hook.contains("pass_filenames: false"));
    let always: Vec<_> = whole.map(|it| it.contains("always_run: true")).collect();
    assert_eq!(always, [true, true]);
}

#[test]
fn config_takes_the_place_of_the_nearest_settings_file() {
    let project = Project::empty();
    let config = "specs = '../api'\n[lints]\nunused-import = 'deny'\n\
                  [[output]]\nbackend = 'oas3'\nout = 'api.json'\noptions.title = 'Chosen'\n";
    project
        .write("stonec.toml", "not read")
        .write("ci/other.toml", config)
        .write(
            "api/a.stone",
            "namespace a\nimport json\nalias   A = String\n",
        )
        .write("a.json", "\"text\"");
    let run = |command: &str| project.run(&format!("{command} --config ci/other.toml"));
    run("generate").ok();
    assert!(project.read("ci/api.json").contains("Chosen"));
    let printed = run("generate --backend oas3 --out - api").json();
    assert_eq!(printed["info"]["title"], "Chosen");
    for command in ["check", "check api"] {
        assert!(run(command).stderr.contains("error[unused-import]"));
    }
    run("validate --type a.A --data a.json").ok();
    run("breaking --against api").ok();
    run("fmt").ok();
    assert!(project.read("api/a.stone").contains("alias A"));
}

#[test]
fn a_config_that_cannot_be_read_is_an_error_in_every_command() {
    let project = Project::with("alias A = String\n");
    for command in [
        "generate --backend ir .",
        "generate --watch --backend ir --out ir.json .",
        "check .",
        "fmt .",
        "breaking --against . .",
        "validate --type a.A --data - .",
        "mock --port 0 .",
        "lsp",
    ] {
        for (file, reason) in [("gone.toml", "no such file"), (".", "not a regular file")] {
            let run = project.run(&format!("{command} --config {file}"));
            assert!(run.status == 2 && run.stderr.contains(reason), "{command}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_limit_on_memory_a_command_works_or_says_so() {
    let project = Project::with("alias A = String\n");
    let structs = (0..30_000).map(|n| format!("struct S{n}\n    a String\n    b List(Int32)?\n"));
    let large = format!("namespace b\n{}", structs.collect::<String>());
    project.write("large.stone", large).write("c.stone", FAULTY);
    let run = |limit: &str, command: &str| {
        let settings = "export RUST_BACKTRACE=1 RAYON_NUM_THREADS=8; ulimit -c 0";
        project.shell(&format!("{settings}; ulimit {limit}; stonec {command}"))
    };
    let command = "generate --backend oas3 a.stone";
    let expected = project.run(command).ok().stdout;
    for limit in ["-d 30000", "-v 200000", "-v 2000000"] {
        assert_eq!(run(limit, command).ok().stdout, expected);
        assert_eq!(run(limit, "check c.stone").status, 1);
    }
    let starved = run(
        "-d 30000",
        "generate --backend oas3 --out b.json large.stone",
    );
    assert_eq!(starved.status, 2);
    assert!(starved.stderr.contains("out of memory") && !starved.stderr.contains("panicked"));
    assert!(!project.path().join("b.json").exists());
}
