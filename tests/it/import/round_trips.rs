//! Importing a document that stonec generated gives back the original spec.

use crate::support::{Project, repository};

const TYPES: &str = "tests/clients/specs/types";
const CORNERS: &str = "tests/consumers/types";

/// Each spec, with the flags that make all of its members visible.
const SPECS: [(&str, &str); 8] = [
    ("specs", "--permission staff"),
    ("tests/shapes", ""),
    ("tests/clients/specs/dropbox", ""),
    ("tests/clients/specs/rpc", ""),
    ("tests/clients/specs/hostile", "--permission staff"),
    (TYPES, ""),
    (CORNERS, ""),
    ("tests/golden/newer", ""),
];

/// Generates a document, imports it, and asserts that nothing changed on the wire.
/// Returns the document, and the project that contains the imported spec.
#[track_caller]
fn round_trip(spec: &str, flags: &str) -> (String, Project) {
    let project = Project::empty();
    std::os::unix::fs::symlink(repository().join(spec), project.path().join("spec")).unwrap();
    let document = project.run(&format!("generate {flags} spec")).ok().stdout;
    project
        .write("document", &document)
        .import_cleanly("document");
    for sides in ["spec out", "out spec"] {
        let changes = project
            .run(&format!("breaking --message-format json --against {sides}"))
            .diagnostics();
        let is_allowed = |code: &str| {
            code == "changed-code" || (code == "removed-route" && flags.contains("jsonschema"))
        };
        let on_wire: Vec<_> = changes
            .iter()
            .filter(|change| !is_allowed(change["code"].as_str().unwrap()))
            .collect();
        assert!(on_wire.is_empty(), "{spec} {flags}: {on_wire:#?}");
    }
    (document, project)
}

#[test]
fn no_backend_changes_the_wire() {
    for (spec, permissions) in SPECS {
        for backend in ["oas3", "oas2", "jsonschema"] {
            round_trip(spec, &format!("--backend {backend} {permissions}"));
        }
    }
}

#[test]
fn credentials_statuses_and_media_types_are_restored() {
    for spec in ["tests/consumers/http", "tests/clients/specs/dropbox_app"] {
        round_trip(spec, "--backend oas3");
    }
    round_trip("tests/clients/specs/http", "--backend oas2");
    let (document, project) = round_trip("tests/clients/specs/http", "--backend oas3");
    assert_eq!(
        project.run("generate --backend oas3 out").ok().stdout,
        document
    );
}

#[test]
fn a_server_is_restored_unless_it_came_from_an_option() {
    let server = "@http.Server(\"https://a.example\")";
    for backend in ["oas2", "oas3"] {
        for (option, is_restored) in [("", true), ("--option base-url=https://a.example", false)] {
            let spec = format!("namespace a\n    {server}\nimport http\nroute r (Void, Void)\n");
            let project = super::document("a.stone", &spec);
            project
                .run(&format!(
                    "generate --backend {backend} {option} --out api.json a.stone"
                ))
                .ok();
            project.import_cleanly("api.json");
            let run = project.run("generate --backend oas3 out").ok();
            assert_eq!(
                run.stdout.contains("a.example"),
                is_restored,
                "{backend} {option}"
            );
        }
    }
}

#[test]
fn no_option_changes_the_wire() {
    let options = [
        "aliases=ref",
        "aliases=dissolve",
        "inheritance=flat",
        "strict=true",
        "names=short",
        "format=yaml",
    ];
    for option in options {
        round_trip(
            "specs",
            &format!("--backend oas3 --permission staff --option {option}"),
        );
        for spec in [TYPES, CORNERS] {
            round_trip(spec, &format!("--backend oas3 --option {option}"));
        }
    }
    for option in ["aliases=ref", "aliases=dissolve", "ref-siblings=keep"] {
        round_trip(CORNERS, &format!("--backend oas2 --option {option}"));
    }
    round_trip(
        "tests/shapes",
        "--backend jsonschema --option strict=true --option inheritance=flat",
    );
}

#[test]
fn the_imported_spec_gives_the_same_document_again() {
    for backend in ["oas3", "jsonschema"] {
        let flags = format!("--backend {backend} --permission staff");
        let (document, project) = round_trip("specs", &flags);
        assert_eq!(
            project.run(&format!("generate {flags} out")).ok().stdout,
            document
        );
        let flags = format!("--backend {backend}");
        let (document, project) = round_trip(TYPES, &flags);
        assert_eq!(
            project.run(&format!("generate {flags} out")).ok().stdout,
            document
        );
    }
}

#[test]
fn edited_extensions_cannot_inject_a_path_or_syntax() {
    let project = super::document(
        "a.json",
        r#"{"$defs": {"x": {
            "type": "string", "x-stone-name": "A\nimport b", "x-stone-namespace": "../../up"
        }}}"#,
    );
    project
        .import_cleanly("a.json")
        .wrote("up", "alias AImportB = String");
}

#[test]
fn every_example_of_a_large_union_is_restored() {
    let tags: String = (0..6000).map(|n| format!("    tag{n}\n")).collect();
    let examples: String = (0..6000)
        .map(|n| format!("    example e{n}\n        tag{n} = null\n"))
        .collect();
    let project = Project::with(&format!(
        "route r (U, Void, Void)\nunion U\n{tags}{examples}"
    ));
    project
        .run("generate --backend oas3 --out api.json a.stone")
        .ok();
    project.run("import --out back api.json").ok();
    assert_eq!(
        project
            .read("back/a.stone")
            .matches("    example e")
            .count(),
        6000
    );
}
