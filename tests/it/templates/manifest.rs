//! Tests of `backend.toml` and the files that it declares.

use super::{HEAD, SPEC, assert_rejected, files};
use crate::support::{Project, repository};

fn stored(project: &Project, arguments: &str) -> crate::support::Run {
    let backend = repository().join("tests/stored/backend-format-1");
    project.run(&format!(
        "generate --backend {} {arguments} a.stone",
        backend.display()
    ))
}

fn with_output(project: &Project, output: &str) -> crate::support::Run {
    project.write(
        "own/backend.toml",
        format!("{HEAD}[[output]]\ntemplate = \"t.tera\"\n{output}\n"),
    );
    project
        .write("own/t.tera", "text")
        .run("generate --backend ./own --out out a.stone")
}

/// The stored folder is in the format of the first release, and must never be changed.
#[test]
fn a_backend_of_format_1_is_honoured() {
    let project = Project::with(SPEC);
    stored(&project, "").ok();
    let expected = [
        ("a/get-1.txt", "a/get\n"),
        ("a/namespace.txt", "a\n"),
        ("a/pet.txt", "a.Pet\n"),
        (
            "index.txt",
            "A API {\"free_text\":null,\"greeting\":\"hello\",\"loud\":false,\
             \"width\":40,\"style\":\"plain\"}\n",
        ),
    ];
    assert_eq!(
        files(&project.path().join("generated/stored")),
        expected.map(|(a, b)| (a.into(), b.into())).into()
    );
}

#[test]
fn options_have_the_types_of_their_defaults() {
    let project = Project::with(SPEC);
    let options =
        "free-text=1 loud=true width=-3 style=fancy title=Pets".replace(' ', " --option ");
    stored(&project, &format!("--out out --option {options}")).ok();
    let expected =
        r#"Pets {"free_text":"1","greeting":"hello","loud":true,"width":-3,"style":"fancy"}"#;
    assert_eq!(project.read("out/index.txt").trim_end(), expected);
    for (option, help) in [
        ("loud=yes", "`true` or `false`"),
        ("width=wide", "an integer"),
        ("style=bold", "`plain` or `fancy`"),
        ("greting=hi", "did you mean `greeting`?"),
    ] {
        assert_rejected(
            &stored(&project, &format!("--option {option}")),
            "option",
            &[help],
        );
    }
}

#[test]
fn files_follow_the_spec_and_the_selection() {
    let project = Project::with(&format!("{SPEC}struct Stray\n    x String\n"));
    stored(&project, "--out out").ok();
    assert!(project.path().join("out/a/stray.txt").exists());
    assert_eq!(
        stored(&project, "--out out --route a/get --check").status,
        1
    );
    stored(&project, "--out out --route a/get").ok();
    assert!(
        !project.path().join("out/a/stray.txt").exists()
            && project.path().join("out/a/pet.txt").exists()
    );
}

#[test]
fn each_manifest_error_is_shown_at_its_line() {
    let project = Project::with(SPEC);
    for (lines, line, problem) in [
        ("eech = \"type\"", 5, "did you mean `each`?"),
        ("each = \"types\"", 5, "did you mean `type`?"),
        ("each = \"type\"", 3, "has no `path`"),
        ("path = 3", 5, "expected a string"),
        ("path = ", 5, "not valid TOML"),
        ("path = \"{{ nope }}\"", 5, "`nope` is not defined"),
        ("path = \"a\"\nwhen = \"1 +\"", 6, "bad-template"),
        (
            "path = \"a\"\n[[output]]\ntemplate = \"t\"",
            7,
            "did you mean `t.tera`?",
        ),
        ("[options.title]", 5, "built-in option"),
        ("[options.a_b]", 5, "is not a valid name"),
        ("[options.a]\ndefault = 1.5", 6, "a boolean or an integer"),
        (
            "[options.a]\nvalues = [\"x\"]\ndefault = \"x\"",
            7,
            "cannot have a `default`",
        ),
    ] {
        assert_rejected(
            &with_output(&project, lines),
            &format!("backend.toml:{line}:"),
            &[problem],
        );
    }
    for (manifest, problem) in [
        ("", "has no `format`"),
        ("format = 2\nnew = 1", "update stonec"),
    ] {
        let run = project
            .write("own/backend.toml", manifest)
            .run("backends own");
        assert_rejected(&run, "backend.toml:1:", &[problem]);
    }
}

#[test]
fn no_path_leaves_the_folder_or_conflicts_with_another() {
    let project = Project::with(SPEC);
    let outside = project.path().join("outside");
    let paths = [
        "../outside",
        "a/../../outside",
        outside.to_str().unwrap(),
        r"..\outside",
        "C:outside",
        "a//b",
        "",
    ];
    for path in paths.into_iter().chain([
        ".git/config",
        ".stonec-manifest.json",
        "a.",
        "{{ \"..\" }}/outside",
    ]) {
        let run = with_output(&project, &format!("path = '{path}'"));
        assert_rejected(&run, "backend.toml:5:", &["is not a valid output path"]);
    }
    let run = with_output(&project, "path = 'same'\neach = 'type'");
    assert_rejected(
        &run,
        "backend.toml:5:",
        &["two files have the path `same`", "`a.Pet`", "`a.Mood`"],
    );
    for other in ["NAME", "name/inside"] {
        let run = with_output(
            &project,
            &format!("path = 'name'\n[[output]]\ntemplate = 't.tera'\npath = '{other}'"),
        );
        assert_rejected(&run, "backend.toml:8:", &["cannot both exist"]);
    }
    assert!(!outside.exists() && !project.path().join("out").exists());
}

#[test]
fn a_folder_is_distinguished_from_a_name() {
    let project = Project::with(SPEC);
    project.render("text", "a.stone").ok();
    assert_rejected(
        &project.run("generate --backend own a.stone"),
        "`./own`",
        &[],
    );
    assert_rejected(
        &project.run("generate --backend ./ a.stone"),
        "backend.toml",
        &["templates=FOLDER"],
    );
}

#[test]
fn line_ends_and_a_byte_order_mark_change_nothing() {
    assert_eq!(
        Project::with(SPEC)
            .render("\u{feff}a\r\n{{ 1 }}\r\n", "a.stone")
            .ok()
            .stdout,
        "a\n1\n"
    );
}
