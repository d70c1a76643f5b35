//! Tests of `stonec.toml`, how flags override it, and `stonec init`.

use std::fs;

use serde_json::Value;

use crate::support::{Project, command, finish, keys, repository, stonec};

const TWO_OUTPUTS: &str = r#"specs = ["api"]
[[output]]
backend = "oas3"
out = "out/api.json"
options = { title = "From the file" }
route = "a/one"
[[output]]
backend = "jsonschema"
out = "out/schema.json"
"#;

fn project(config: &str) -> Project {
    let project = Project::empty();
    project.write("stonec.toml", config).write(
        "api/a.stone",
        "namespace a\nstruct S\n    x String\nroute one(S, Void, Void)\nroute two(S, Void, Void)\n",
    );
    project
}

fn json(project: &Project, name: &str) -> Value {
    serde_json::from_str(&project.read(name)).unwrap()
}

/// The stored file is in the format of the first release, and must never be changed.
#[test]
fn a_file_of_format_1_is_honoured() {
    let project = Project::empty();
    project
        .write(
            "stonec.toml",
            fs::read(repository().join("tests/stored/stonec-format-1.toml")).unwrap(),
        )
        .write(
            "api/cfg.stone",
            "namespace stone_cfg\nstruct Route\n    tier String = \"free\"\n    \
             beta Boolean = false\n",
        )
        .write(
            "api/a.stone",
            "namespace a\nannotation Staff = Omitted(\"staff\")\nstruct S\n    secret String?\n\
             \x20       @Staff\n\
             route one(S, Void, Void)\nroute two(S, Void, Void)\n    \
             attrs\n        tier = \"paid\"\n",
        )
        .write(
            "more/b.stone",
            "namespace b\nroute three(Void, Void, Void)\nroute four(Void, Void, Void)\n",
        )
        .write("more/unlisted.stone", "not a spec")
        .write(
            "whitelist.json",
            r#"{"route_whitelist": {"a": ["*"], "b": ["four"]}, "datatype_whitelist": {}}"#,
        );
    assert_eq!(project.run("generate").ok().stderr, "");
    assert!(project.read("out/api.yaml").starts_with("openapi:"));
    let api = project.run("generate --backend oas3 --out -").json();
    assert_eq!(
        (&api["info"]["title"], &api["info"]["version"]),
        (&"Stored".into(), &"2".into())
    );
    assert_eq!(keys(&api["paths"]), ["/a/one"]);
    assert_eq!(
        keys(&api["paths"]["/a/one"]["post"]["x-stone-attrs"]),
        ["tier"]
    );
    assert_eq!(
        keys(&api["components"]["schemas"]["a.S"]["properties"]),
        ["secret"]
    );
    let saved = json(&project, "out/ir/ir.json");
    assert_eq!(
        ["a", "b"].map(|name| keys(&saved["namespaces"][name]["routes"])),
        [vec![], vec!["four:1"]]
    );
    assert!(
        project
            .path()
            .join("out/python/stored/__init__.py")
            .exists()
    );
}

#[test]
fn the_file_is_found_upward_and_its_paths_are_relative_to_it() {
    let project = project(TWO_OUTPUTS);
    project.write("deep/er/data.json", "{}");
    let deep = project.path().join("deep/er");
    stonec(&deep, "generate").ok();
    assert_eq!(
        json(&project, "out/api.json")["info"]["title"],
        "From the file"
    );
    assert!(
        stonec(&deep, "validate --type a.S --data data.json")
            .stderr
            .contains("invalid-data")
    );
    project.write("api/b.stone", "namespace b\nalias B = Nope\n");
    assert!(
        stonec(&deep, "check --message-format short")
            .stderr
            .starts_with("../../api/b.stone:2:11: error")
    );
}

#[test]
fn without_specs_the_folder_of_the_file_is_searched() {
    assert_eq!(
        keys(&project("").run("generate --backend oas2").json()["paths"]),
        ["/a/one", "/a/two"]
    );
}

#[test]
fn flags_override_the_file() {
    let project = project(TWO_OUTPUTS);
    project
        .run("generate --option title=Flag --option version=7 --route a/two")
        .ok();
    let api = json(&project, "out/api.json");
    assert_eq!(
        (&api["info"]["title"], &api["info"]["version"]),
        (&"Flag".into(), &"7".into())
    );
    assert_eq!(
        (
            keys(&api["paths"]),
            &json(&project, "out/schema.json")["title"]
        ),
        (vec!["/a/two"], &"Flag".into())
    );

    project.write("other.stone", "namespace other\nalias O = String\n");
    project
        .run("generate --out out/schema.json other.stone")
        .ok();
    assert_eq!(
        keys(&json(&project, "out/schema.json")["$defs"]),
        ["other.O"]
    );
    project
        .run("generate --backend oas3 --out elsewhere.json")
        .ok();
    assert_eq!(
        json(&project, "elsewhere.json")["info"]["title"],
        "From the file"
    );
    assert_eq!(json(&project, "out/api.json"), api);

    for (flags, expected) in [
        ("--option titel=x", "did you mean `title`?"),
        ("--out x", "pick one with `--backend`"),
    ] {
        let run = project.run(&format!("generate {flags}"));
        assert!(
            run.status == 2 && run.stderr.contains(expected),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_command_line_with_a_backend_and_paths_ignores_the_file() {
    for config in [TWO_OUTPUTS, "not = toml"] {
        let project = project(config);
        assert_eq!(
            project.run("generate --backend oas3 api").json()["info"]["title"],
            "A API"
        );
        assert!(!project.path().join("out").exists());
    }
}

#[test]
fn template_folders_are_relative_to_where_they_are_named() {
    let config = "specs = \"api\"\n[[output]]\nbackend = \"python\"\n\
                  out = \"out\"\noptions.templates = \"mine\"\n";
    let project = project(config);
    project
        .write("mine/README.md.tera", "outer")
        .write("sub/mine/README.md.tera", "inner");
    stonec(&project.path().join("sub"), "generate").ok();
    assert_eq!(project.read("out/README.md").trim(), "outer");
    stonec(
        &project.path().join("sub"),
        "generate --option templates=mine",
    )
    .ok();
    assert_eq!(project.read("out/README.md").trim(), "inner");
}

#[test]
fn every_error_has_a_location_and_help() {
    let output =
        |rest: &str| format!("[[output]]\nbackend = \"jsonschema\"\nout = \"out/a\"\n{rest}");
    for (config, location, help) in [
        ("spec = \"api\"".to_owned(), "1:1", "did you mean `specs`?"),
        ("specs = [\"api\"".to_owned(), "1:15", "not valid TOML"),
        (
            "specs = [\"api\", 3]".to_owned(),
            "1:17",
            "write it in quotes",
        ),
        ("specs = []".to_owned(), "1:9", "is empty"),
        (
            format!("specs = \"apo\"\n{}", output("")),
            "1:9",
            "no file or folder `apo`",
        ),
        ("specs = 'api\\a.stone'".to_owned(), "1:9", "use `/`"),
        ("backend = \"oas3\"".to_owned(), "1:1", "under `[[output]]`"),
        ("[output]".to_owned(), "1:2", "start each with `[[output]]`"),
        (
            "[[output]]\nbackend = \"oas3\"".to_owned(),
            "1:1",
            "has no `out`",
        ),
        (
            "[lints]\npartial-mach = \"deny\"".to_owned(),
            "2:1",
            "did you mean `partial-match`?",
        ),
        (
            "[lints]\nunknown-type = \"allow\"".to_owned(),
            "2:1",
            "only warnings can be allowed",
        ),
        (
            "[lints]\npartial-match = \"deni\"".to_owned(),
            "2:17",
            "did you mean `deny`?",
        ),
        (
            "[[output]]\nbackend = \"pyton\"\nout = \"out\"".to_owned(),
            "2:11",
            "did you mean `python`?",
        ),
        (output("routes = \"a/one\""), "4:1", "did you mean `route`"),
        (
            output("route = [\"a/one\", \"a/onr\"]"),
            "4:19",
            "did you mean `a/one`?",
        ),
        (
            output("options = { strict = true, titel = \"x\" }"),
            "4:28",
            "did you mean `title`?",
        ),
        (
            output("options.names = \"long\""),
            "4:9",
            "use `qualified` or `short`",
        ),
        (
            output("options.root = \"a.T\""),
            "4:9",
            "did you mean `a.S`?",
        ),
        (
            output("attribute = \"host\""),
            "4:13",
            "no route attribute `host`",
        ),
        (
            output("whitelist-namespace-routes = \"z\""),
            "4:30",
            "the spec has `a`",
        ),
        (
            output("filter-by-route-attr = \"x == 1\""),
            "4:24",
            "write a single `=`",
        ),
        (
            output("route-whitelist-filter = \"no.json\""),
            "4:26",
            "cannot read `no.json`",
        ),
        (
            output("[[output]]\nbackend = \"ir\"\nout = \"./out/../out/A\""),
            "6:7",
            "two outputs write",
        ),
        (
            output("[[output]]\nbackend = \"go\"\nout = \"out/a\""),
            "6:7",
            "two outputs write `out/a`",
        ),
        (
            "[[output]]\nbackend = \"go\"\nout = \"out\"\n\
             [[output]]\nbackend = \"java\"\nout = \"out\""
                .to_owned(),
            "6:7",
            "write `out`;",
        ),
    ] {
        let project = project(&config);
        let run = project.run("generate");
        let stderr = run.stderr.replacen('\n', ";\n", 1);
        assert_eq!(
            (run.status, stderr.matches("error[bad-setting]").count()),
            (2, 1),
            "{config}\n{stderr}"
        );
        assert!(
            stderr.contains(&format!("stonec.toml:{location}\n")) && stderr.contains(help),
            "{config}\n{stderr}"
        );
        assert!(!project.path().join("out").exists());
    }
}

#[test]
fn errors_in_the_file_use_the_chosen_message_format() {
    let run = project("\nspec = 1\nlint = 2").run("check --message-format json");
    assert_eq!(
        (run.status, run.codes()),
        (
            2,
            vec!["2:bad-setting".to_owned(), "3:bad-setting".to_owned()]
        )
    );
}

#[test]
fn a_very_deeply_nested_file_is_one_error() {
    for config in [
        format!("specs = {}", "[".repeat(100_000)),
        format!("{}a = 1", "a.".repeat(100_000)),
    ] {
        assert_eq!(
            project(&config).run("check --message-format json").codes(),
            ["1:bad-setting"]
        );
    }
}

#[test]
fn windows_encodings_and_line_endings_are_accepted() {
    let text = format!("\u{feff}{}", TWO_OUTPUTS.replace('\n', "\r\n"));
    for bytes in [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.into_bytes(),
    ] {
        let project = project(TWO_OUTPUTS);
        project.run("generate").ok();
        project
            .write("stonec.toml", bytes)
            .run("generate --check")
            .ok();
    }
}

#[test]
fn if_one_output_fails_none_is_written() {
    let project = project(&format!(
        "{TWO_OUTPUTS}[[output]]\nbackend = \"python\"\nout = \"python\"\n"
    ));
    let run = project.write("python/README.md", "mine").run("generate");
    assert!(
        run.status == 2 && run.stderr.contains("stonec did not write it"),
        "{}",
        run.stderr
    );
    assert!(!project.path().join("out").exists());
    assert_eq!(
        fs::read_dir(project.path().join("python")).unwrap().count(),
        1
    );
}

#[test]
fn without_a_file_or_a_path_generate_reads_standard_input() {
    let project = Project::empty();
    let piped = |text: &str| {
        finish(command(project.path(), "generate --backend jsonschema").write_stdin(text))
    };
    assert_eq!(
        keys(
            &piped("namespace a\nalias A = String\nnamespace b\nalias B = String\n").json()["$defs"]
        ),
        ["a.A", "b.B"]
    );
    for run in [piped(""), project.run("generate"), project.run("check")] {
        assert!(
            run.status == 2 && run.stderr.contains("run `stonec init`"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn init_starts_a_project_that_is_clean_and_generates() {
    let project = Project::empty();
    project.run("init new/api").ok();
    let folder = project.path().join("new/api");
    for args in [
        "check --deny-warnings",
        "fmt --check",
        "generate",
        "generate --check",
    ] {
        assert_eq!(stonec(&folder, args).ok().stderr, "", "{args}");
    }
    assert_eq!(
        keys(&json(&project, "new/api/generated/openapi.json")["paths"]),
        ["/notes/create", "/notes/get"]
    );
}

#[test]
fn init_overwrites_nothing_and_uses_existing_specs() {
    for name in [
        "a.stone",
        "specs/notes.stone",
        "specs/deep/er/a.stone",
        "our \"api\"/a.stone",
    ] {
        let project = Project::empty();
        project
            .write(name, "namespace a\nroute mine(Void, Void, Void)\n")
            .run("init")
            .ok();
        project.run("generate").ok();
        assert_eq!(
            keys(&json(&project, "generated/openapi.json")["paths"]),
            ["/a/mine"]
        );
        assert_eq!(project.write("stonec.toml", "# mine").run("init").status, 2);
        assert_eq!(project.read("stonec.toml"), "# mine");
    }
}
