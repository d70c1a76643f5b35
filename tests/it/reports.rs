//! The folders of `tests/reports` that concern the compiler and the schemas.
//! Verdicts on values are in `tests/consumers/test_verdicts.py`.

use serde_json::{Value, json};

use crate::support::{Project, Run, keys, repository, stonec};

fn run(folder: &str, args: &str) -> Run {
    stonec(&repository().join("tests/reports").join(folder), args)
}

fn schemas(folder: &str, path: &str) -> Value {
    run(folder, &format!("generate --backend jsonschema {path}")).json()
}

#[test]
fn syntax_errors() {
    let found = run("syntax_errors", "check --message-format json .").diagnostics();
    let places: Vec<String> = found
        .iter()
        .map(|error| {
            format!(
                "{}:{}:{}",
                &error["file"].as_str().unwrap()[2..],
                error["line"],
                error["column"]
            )
        })
        .collect();
    // `two_args.stone` is valid: a route may leave out its error.
    let expected = [
        "extra_paren.stone:4:13",
        "no_body.stone:3:1",
        "open_paren.stone:4:11",
        "tabs.stone:4:1",
        "two_errors.stone:4:7",
        "two_errors.stone:5:7",
    ];
    assert_eq!(places, expected);
    assert_eq!(
        [&found[4]["help"], &found[5]["help"]],
        ["did you mean `String`?", "did you mean `Int32` or `Int64`?"]
    );
}

#[test]
fn spec_encoding() {
    let definitions = schemas("spec_encoding", ".")["$defs"].take();
    assert_eq!(
        (keys(&definitions), &definitions["utf8.S"]["description"]),
        (vec!["bom.S", "crlf.S", "utf8.S"], &json!("Café ☃"))
    );
}

#[test]
fn recursive_types() {
    assert_eq!(
        run("recursive_types", "check --message-format json .").codes(),
        ["3:alias-cycle", "6:example-cycle"]
    );
}

#[test]
fn name_collisions() {
    assert_eq!(
        keys(&schemas("name_collisions", "fields.stone")["$defs"]["fields.S"]["properties"]),
        ["user_id", "userId"]
    );
    run("name_collisions", "check routes.stone").ok();
    for backend in ["oas2", "oas3"] {
        let failed = run(
            "name_collisions",
            &format!("generate --backend {backend} routes.stone"),
        );
        assert!(
            failed.status == 1
                && failed.stderr.contains("3 | route get_v2")
                && failed.stderr.contains("5 | route get:2"),
            "{}",
            failed.stderr
        );
    }
}

#[test]
fn reserved_words_and_field_name_styles_keep_their_wire_names() {
    let text = format!(
        "{}{}",
        schemas("reserved_words", "."),
        schemas("field_name_styles", ".")
    );
    for name in ["for", "from", "self", "userName", "_id"] {
        assert!(
            text.contains(&format!(r#""required":["{name}"]"#)),
            "{name}"
        );
    }
    assert!(text.contains(r#""const":"class""#) && text.contains(r#""const":"lambda""#));
}

#[test]
fn doc_escaping() {
    assert_eq!(
        run("doc_escaping", "generate --backend oas2 .").json()["definitions"]["a.S"]["description"],
        r"Lives in C:\users and matches */tmp."
    );
}

#[test]
fn pattern_message() {
    let project = Project::empty();
    project.write("d.json", r#"{"where": "home"}"#);
    let shown = run(
        "pattern_message",
        &format!(
            "validate --type a.Arg --data {}/d.json .",
            project.path().display()
        ),
    )
    .stderr;
    assert!(
        ["`$.where`", "\"home\"", "Starts with a slash."]
            .iter()
            .all(|part| shown.contains(part)),
        "{shown}"
    );
}

#[test]
fn header_styles_and_output_size() {
    let styled = |folder: &str, path: &str| {
        run(
            folder,
            "generate --backend oas3 --option protocol=dropbox .",
        )
        .json()["paths"][path]["post"]
            .take()
    };
    assert_eq!(
        styled("header_non_ascii", "/a/put")["parameters"][0]["name"],
        "Dropbox-API-Arg"
    );
    let download = styled("download_typing", "/a/get")["responses"].take();
    assert_eq!(
        (
            keys(&download["200"]["content"]),
            keys(&download["409"]["content"])
        ),
        (vec!["application/octet-stream"], vec!["application/json"])
    );
    let kept = run(
        "output_size",
        "generate --backend oas2 --option definitions=all --route keep/ping .",
    )
    .ok()
    .stdout;
    assert!(kept.contains("/keep/ping") && !kept.contains("Big"));
}
