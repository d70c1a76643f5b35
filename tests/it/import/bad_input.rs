//! Invalid or oversized documents, and output files that already exist.

use serde_json::json;

use super::document;
use crate::support::Project;

/// Asserts that the import fails and writes nothing. Returns each error as `line:code`.
#[track_caller]
fn errors(name: &str, text: &str) -> String {
    let project = document(name, text);
    let run = project.import(name);
    assert!(
        run.status == 1 && !project.path().join("out").exists(),
        "{}",
        run.stderr
    );
    run.codes().join(" ")
}

#[test]
fn errors_are_reported_at_their_lines() {
    assert_eq!(
        errors("a.json", "{\n\"type\": \"string\",\n}"),
        "3:bad-json"
    );
    assert_eq!(
        errors("a.yaml", "type: object\nproperties: a: b"),
        "2:bad-yaml"
    );
    assert_eq!(
        errors("a.yaml", "type: object\nproperties: &p\n  a: *p"),
        "3:bad-yaml"
    );
    assert_eq!(errors("a.yaml", ""), "1:bad-document");
    assert_eq!(errors("a.yaml", "info: {}\nopenapi: 4.0"), "2:bad-document");
    assert_eq!(
        errors("a.yaml", "items:\n  $ref: '#/nowhere'"),
        "2:bad-reference"
    );
    assert_eq!(
        errors("a.yaml", "items:\n  $ref: missing.yaml"),
        "2:bad-reference"
    );
    assert_eq!(errors("a.yaml", "$ref: '#'"), "1:bad-reference");
    assert_eq!(
        errors("a.yaml", "items:\n  $ref: https://example.invalid/a.json"),
        "2:remote-reference"
    );
    for share in [
        "//localhost/a.json",
        r"\\localhost\a.json",
        "/%5Clocalhost/a.json",
    ] {
        assert_eq!(
            errors("a.yaml", &format!("items:\n  $ref: '{share}'")),
            "2:remote-reference"
        );
    }
}

#[test]
fn a_reference_stays_in_the_inputs_folders() {
    for reference in ["../outer.json", "link.json"] {
        let project = document("inner/a.json", &json!({"$ref": reference}).to_string());
        project.write("outer.json", r#"{"type": "string"}"#);
        std::os::unix::fs::symlink("../outer.json", project.path().join("inner/link.json"))
            .unwrap();
        let run = project.import("inner/a.json");
        assert!(
            run.status == 1 && run.stdout.contains("is outside the input's folder"),
            "{}",
            run.stdout
        );
        project.import_cleanly("inner/a.json outer.json");
    }
}

#[test]
fn documents_that_expand_too_much_are_rejected() {
    let level = |n: usize| {
        format!(
            "a{n}: &a{n} [{}]\n",
            vec![format!("*a{}", n - 1); 10].join(", ")
        )
    };
    let aliases = format!(
        "type: string\na0: &a0 x\n{}",
        (1..12).map(level).collect::<String>()
    );
    assert!(errors("a.yaml", &aliases).ends_with(":limit-exceeded"));
    let uses = json!({"get": {"parameters": [{"$ref": "#/long"}]}});
    let paths = serde_json::Value::from_iter((0..2000).map(|n| (format!("/{n}"), uses.clone())));
    let long = json!({"name": "a", "in": "query", "description": "word ".repeat(100_000)});
    assert_eq!(
        errors(
            "a.json",
            &json!({"openapi": "3.1.0", "paths": paths, "long": long}).to_string()
        ),
        "1:limit-exceeded"
    );
    let nested = format!("{}{{}}{}", r#"{"items":"#.repeat(600), "}".repeat(600));
    assert_eq!(errors("a.json", &nested), "1:limit-exceeded");
}

#[test]
fn long_chains_and_deep_nesting_are_imported() {
    let next = |n: usize| json!({"$ref": format!("#/$defs/t{}", (n + 1) % 600)});
    let links: [&dyn Fn(usize) -> serde_json::Value; 3] = [
        &|n| json!({"type": "array", "items": next(n)}),
        &|n| json!({"type": "object", "properties": {"next": next(n)}}),
        &|n| {
            if n < 40 {
                json!({"anyOf": [next(n), {"type": "string"}]})
            } else {
                json!({"type": "integer"})
            }
        },
    ];
    for link in links {
        let definitions =
            serde_json::Value::from_iter((0..600).map(|n| (format!("t{n}"), link(n))));
        document("a.json", &json!({"$defs": definitions}).to_string())
            .import("a.json")
            .ok();
    }
    let nested = format!(
        "{}{{}}{}",
        r#"{"type":"array","items":"#.repeat(500),
        "}".repeat(500)
    );
    document("a.json", &nested).import_cleanly("a.json");
}

#[test]
fn nothing_is_overwritten_without_force() {
    let project = Project::empty();
    project
        .write("a.json", r#"{"type": "string"}"#)
        .write("b.json", "true")
        .write("out/b.stone", "mine");
    let run = project.import("a.json b.json");
    assert!(
        run.status == 2 && run.stderr.contains("`out/b.stone` already exists"),
        "{}",
        run.stderr
    );
    assert!(project.read("out/b.stone") == "mine" && !project.path().join("out/a.stone").exists());
    project
        .import_cleanly("--force a.json b.json")
        .wrote("b", "alias B = json.Any");
    assert_eq!(project.import("missing.json").status, 2);
}
