//! Tests of the command line's inputs, outputs, exit statuses and message formats.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Project, Run, command, finish, repository};

const BROKEN: &str = "struct Café\n";
const SPEC: &str =
    "struct S\n    \"Crème,\n    brûlée 😀.\"\n    a String\nroute r(S, Void, Void)\n";

#[track_caller]
fn assert_usage_error(run: &Run, expected: &str) {
    assert_eq!(
        (run.status, run.stdout.as_str(), run.stderr.lines().count()),
        (2, "", 1),
        "{}",
        run.stderr
    );
    assert!(run.stderr.contains(expected), "{}", run.stderr);
}

#[test]
fn unusable_inputs_get_one_message() {
    let project = Project::with(SPEC);
    project
        .write("empty/notes.txt", "")
        .write("loop/b.stone", "namespace b\n");
    symlink(".", project.path().join("loop/again")).unwrap();
    fs::create_dir(project.path().join("lost")).unwrap();
    // Root can read any file, but nobody can read through a link to itself.
    symlink("c.stone", project.path().join("lost/c.stone")).unwrap();
    assert_usage_error(
        &project.run("check nowhere"),
        "cannot read `nowhere`: no such file",
    );
    assert_usage_error(&project.run("check empty"), "no `.stone` file in `empty`");
    assert_usage_error(
        &project.run("check empty/notes.txt"),
        "is not a `.stone` file",
    );
    assert_usage_error(&project.run("check loop"), "loops back");
    assert_usage_error(&project.run("check lost"), "cannot read `lost/c.stone`");
}

#[test]
fn unknown_backends_and_options_list_the_known_ones() {
    let project = Project::with(SPEC);
    assert_usage_error(
        &project.try_generate("oas22", ""),
        "did you mean `oas2`? Use `oas2`, `oas3`",
    );
    assert_usage_error(
        &project.try_generate("oas2", "alias=ref"),
        "did you mean `aliases`? It has `title`",
    );
    assert_usage_error(
        &project.try_generate("oas2", "aliases=inline"),
        "use `expand`, `ref` or `dissolve`",
    );
    assert_usage_error(
        &project.try_generate("oas2", "strict=true"),
        "no option `strict`",
    );
    assert_usage_error(
        &project.try_generate("oas2", "base-url=https://me:secret@host/"),
        "is not a base URL",
    );
    assert_usage_error(
        &project.try_generate("jsonschema", "root=S"),
        "did you mean `a.S`?",
    );
    assert_usage_error(
        &project.run("generate --backend oas2 --route a/x* ."),
        "no route matches",
    );
    assert!(
        project
            .run("backends")
            .ok()
            .stdout
            .contains("ref-siblings=allof|keep|drop")
    );
}

#[test]
fn a_binary_or_legacy_file_is_one_located_error() {
    let project = Project::empty();
    project.write("a.stone", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\xff");
    assert_eq!(
        (project.check().status, project.check().codes()),
        (1, vec!["1:bad-encoding".to_owned()])
    );
    project.write("a.stone", b"namespace a\r\nstruct S\r\n    \"Caf\xe9\"\r\n");
    assert_eq!(project.check().codes(), ["3:bad-encoding"]);
    assert_eq!(project.check().diagnostics()[0]["column"], 9);
}

#[test]
fn encodings_and_line_endings_do_not_change_the_output() {
    let project = Project::with(SPEC);
    let (text, expected) = (
        project.read("a.stone"),
        project.try_generate("oas2", "").ok().stdout,
    );
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let variants = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        marked.into_bytes(),
        crlf.into_bytes(),
        text.replace('\n', "\r").into_bytes(),
    ];
    for variant in variants {
        assert_eq!(
            project
                .write("a.stone", variant)
                .try_generate("oas2", "")
                .ok()
                .stdout,
            expected
        );
    }
}

#[test]
fn output_does_not_depend_on_threads_location_or_repeated_paths() {
    let text: String = (0..2000)
        .map(|n| {
            format!(
                "struct S{n}\n    \"Number {n}.\"\n    next S{}?\nroute r{n}(S{n}, Void, Void)\n",
                (n + 1) % 2000
            )
        })
        .collect();
    let project = Project::with(&text);
    project.write(".hidden/a.stone", "not a spec");
    let run = |args: &str, threads: &str| {
        finish(command(project.path(), args).env("RAYON_NUM_THREADS", threads))
            .ok()
            .stdout
    };
    assert_eq!(
        run("generate --backend oas3 .", "1"),
        run(
            &format!(
                "generate --backend oas3 a.stone {}",
                project.path().display()
            ),
            "5"
        )
    );
}

#[test]
fn standard_input_may_contain_several_files() {
    let text = "namespace a\nstruct S\n    \"A\nnamespace in a doc.\"\n    \
                namespace_id String\nnamespace b\nalias B = Nope\n";
    let run = finish(command(repository(), "check --message-format short -").write_stdin(text));
    assert!(
        run.stderr.starts_with("stdin.2:2:11: error[unknown-type]"),
        "{}",
        run.stderr
    );
    assert_eq!(run.stderr.lines().count(), 1);
}

#[test]
fn the_output_file_is_written_completely_or_not_at_all() {
    let project = Project::with(SPEC);
    let out = project.path().join("new/api.yml");
    project
        .run("generate --backend oas2 --out new/api.yml a.stone")
        .ok();
    let written = project.read("new/api.yml");
    assert!(written.starts_with("swagger: \"2.0\"\n"));
    assert_ne!(
        fs::metadata(&out).unwrap().permissions().mode() & 0o044,
        0,
        "a temporary file's private mode was kept"
    );

    fs::File::options()
        .write(true)
        .open(&out)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    project
        .run("generate --backend oas2 --out new/api.yml a.stone")
        .ok();
    assert_eq!(
        fs::metadata(&out).unwrap().modified().unwrap(),
        std::time::UNIX_EPOCH
    );

    project
        .run("generate --backend oas2 --out new a.stone")
        .ok();
    assert!(project.read("new/openapi.json").starts_with('{'));
    assert_eq!(
        project
            .run("generate --backend oas2 --out a.stone/x.json a.stone")
            .status,
        2
    );

    project.write("a.stone", format!("namespace a\n{BROKEN}"));
    assert_eq!(
        project
            .run("generate --backend oas2 --out new/api.yml a.stone")
            .status,
        1
    );
    assert_eq!(
        project
            .run("generate --backend oas2 --out other/api.yml a.stone")
            .status,
        1
    );
    assert_eq!(project.read("new/api.yml"), written);
    assert_eq!(fs::read_dir(project.path().join("new")).unwrap().count(), 2);
    assert!(!project.path().join("other").exists());
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_stonec"));
    let output = program
        .current_dir(repository())
        .args(["generate", "--backend", "oas2", "specs"])
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn each_message_format_goes_to_its_stream() {
    let project = Project::empty();
    project.write("my, api.stone", "namespace a\nalias A = Strng\n");
    let run = |format: &str| project.run(&format!("check --message-format {format} ."));
    assert!(run("human").stdout.is_empty() && run("human").stderr.contains("2 | alias A = Strng"));
    assert_eq!(
        run("short").stderr,
        "./my, api.stone:2:11: error[unknown-type]: there is no type `Strng` \
         (did you mean `String`?)\n"
    );
    assert_eq!(
        run("github").stdout,
        "::error file=my%2C api.stone,line=2,endLine=2,col=11,endColumn=16,title=unknown-type::\
         there is no type `Strng`%0Ahelp: did you mean `String`?\n"
    );
    assert_eq!(
        run("json").stdout.trim_end(),
        concat!(
            r#"{"severity":"error","code":"unknown-type","message":"there is no type `Strng`","#,
            r#""file":"./my, api.stone","line":2,"column":11,"end_line":2,"end_column":16,"#,
            r#""help":"did you mean `String`?","related":[]}"#,
        )
    );
    let log: Value = serde_json::from_str(&run("sarif").stdout).unwrap();
    let location = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(
        (&log["version"], &location["artifactLocation"]["uri"]),
        (&"2.1.0".into(), &"my%2C%20api.stone".into())
    );
    assert_eq!(location["region"]["endColumn"], 16);
    assert_eq!(
        log["runs"][0]["newlineSequences"],
        serde_json::json!(["\r\n", "\n", "\r"])
    );
    assert!(
        ["json", "sarif", "github"]
            .iter()
            .all(|format| run(format).stderr.is_empty() && run(format).status == 1)
    );
    assert_eq!(
        Project::with(SPEC)
            .run("check --message-format sarif .")
            .json()["runs"][0]["results"],
        Value::Array(Vec::new())
    );
}

#[test]
fn colour_is_off_for_a_pipe_and_for_no_color() {
    let project = Project::with(BROKEN);
    let is_coloured = |variables: &[(&str, &str)]| {
        finish(command(project.path(), "check .").envs(variables.iter().copied()))
            .stderr
            .contains('\u{1b}')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}
