//! Importing a document that stonec generated gives back the original spec.

use serde_json::{Value, json};

use crate::support::{Project, repository, stonec};

const TYPES: &str = "tests/clients/specs/types";
const CORNERS: &str = "tests/consumers/types";
const STREAMS: &str = "tests/clients/specs/streams";
const ODD_STREAMS: &str = "tests/it/import/specs/streams";
const ONLY_WEBHOOKS: &str = "tests/it/import/specs/webhooks";
const SHARED_URLS: &str = "tests/consumers/shared";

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
fn the_failures_and_the_copies_of_a_generated_server_are_left_out() {
    let clients = ["rpc", "dropbox", "http", "streams", "types"];
    let specs = clients.map(|it| format!("tests/clients/specs/{it}"));
    for spec in specs
        .iter()
        .map(String::as_str)
        .chain(["tests/servers/specs/desk"])
    {
        for backend in ["oas2", "oas3"] {
            round_trip(spec, &format!("--backend {backend} --option server=true"));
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
fn streams_paging_and_webhooks_give_the_same_document_again() {
    for spec in [STREAMS, ODD_STREAMS, ONLY_WEBHOOKS, SHARED_URLS] {
        for backend in [
            "oas2",
            "oas3",
            "oas3 --option openapi=3.2",
            "oas3 --option definitions=all --option aliases=ref --option names=short",
            "jsonschema",
        ] {
            let flags = format!("--backend {backend}");
            let (document, project) = round_trip(spec, &flags);
            let again = project.run(&format!("generate {flags} out")).ok().stdout;
            assert_eq!(again, document, "{spec} {flags}");
        }
    }
}

#[test]
fn dissolved_aliases_keep_a_stream_s_media_type_end_and_text() {
    for spec in [STREAMS, ODD_STREAMS] {
        for backend in ["oas2", "oas3"] {
            round_trip(
                spec,
                &format!("--backend {backend} --option aliases=dissolve"),
            );
        }
    }
}

#[test]
fn a_stream_s_end_is_written_once() {
    round_trip(ODD_STREAMS, "--backend oas3")
        .1
        .wrote("logs", "namespace logs\n    @http.StreamEnd(\"BYE\")")
        .wrote("logs", "\"/logs/follow\", also=[204])\n\nroute")
        .wrote(
            "logs",
            "also=[200, 204])\n\nalias SameDump = Dump\n    @http.StreamEnd(",
        )
        .wrote("logs", "\"/logs/until\")\n    @http.StreamEnd(\"STOP\")");
}

#[test]
fn the_copies_for_webhooks_are_no_types() {
    for backend in ["oas2", "oas3"] {
        let (document, project) = round_trip(ONLY_WEBHOOKS, &format!("--backend {backend}"));
        assert!(document.contains("users.User.-webhook"));
        let spec = project.read("out/users.stone");
        let headings = spec
            .lines()
            .filter(|it| it.starts_with("struct ") || it.starts_with("union "));
        let mut names: Vec<&str> = headings.map(|it| it.split(' ').nth(1).unwrap()).collect();
        names.sort_unstable();
        assert_eq!(
            names,
            [
                "Changed", "Listed", "Pet", "Probed", "Receipt", "Refusal", "Removed", "User"
            ]
        );
    }
}

#[test]
fn a_webhook_that_was_added_to_the_document_is_imported_too() {
    let mut document = stonec(
        repository(),
        &format!("generate --backend oas3 {ONLY_WEBHOOKS}"),
    )
    .json();
    let body = json!({"content": {"application/json": {"schema": {"$ref": "#/components/schemas/users.User"}}}});
    document["webhooks"]["banned"] =
        json!({"post": {"requestBody": body, "responses": {"200": {"description": "Seen."}}}});
    let project = Project::empty();
    project
        .write("api.json", document.to_string())
        .import("api.json")
        .ok();
    project
        .wrote(
            "webhooks",
            "route banned (users.User, Void, Void)\n    @http.Webhook(",
        )
        .wrote(
            "users",
            "route created:2 (User, Void, Void) deprecated\n    @http.Webhook\n",
        );
}

#[test]
fn a_form_s_renamed_part_stays_in_the_form() {
    let project = Project::with(
        "import http\nimport json\nroute r (A, Void)\n    @http.Route(\"POST\", \"/r\")\n\
         struct A\n    full_name String\n        @http.Form\n        @json.Name(\"Name\")\n",
    );
    project
        .run("generate --backend oas3 --option definitions=all --out api.json a.stone")
        .ok();
    project.import_cleanly("api.json");
    project.run("breaking --against a.stone out").ok();
}

/// Imports the OpenAPI of `spec` after putting `value` at `pointer`. Returns the one diagnostic, and
/// the key that it points to.
#[track_caller]
fn damaged(spec: &str, pointer: &str, value: Value) -> (String, String) {
    let mut document = stonec(repository(), &format!("generate --backend oas3 {spec}")).json();
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    document.pointer_mut(parent).unwrap()[key] = value;
    let (project, text) = (Project::empty(), format!("{document:#}"));
    let run = project.write("api.json", &text).import("api.json");
    let [found] = &run.diagnostics()[..] else {
        panic!("{pointer}: {}", run.stdout)
    };
    match found["severity"] == "error" {
        true => assert!(!project.path().join("out").exists()),
        false => drop(project.run("check out").ok()),
    }
    let line = text
        .lines()
        .nth(found["line"].as_u64().unwrap() as usize - 1);
    (
        format!(
            "{}: {}",
            found["severity"].as_str().unwrap(),
            found["message"].as_str().unwrap()
        ),
        line.unwrap()
            .split('"')
            .nth(1)
            .unwrap_or_default()
            .to_owned(),
    )
}

#[test]
fn a_damaged_extension_is_reported_at_its_place() {
    const PAGED: &str = "/paths/~1jobs~1scan/post/x-stone-paged";
    const STREAM: &str = "/paths/~1logs~1follow/get/responses/200/x-stone-stream";
    const ROUTES: &str = "/paths/~1jobs~1search/post/x-stone-routes";
    const WEBHOOK: &str = "/webhooks/users~1changed/put/x-stone-webhook";
    const ALIAS: &str = "/components/schemas/logs.SameDump/x-stone-stream-end";
    const ENTRY: &str = "/components/schemas/logs.Entry/properties/text";
    const NO_STONE: &str = "error: the Stone for this document does not compile";
    let stream =
        json!({"type": "array", "items": {"type": "string"}, "x-stone-type": "http.Lines"});
    let twins = json!([{"post": {"x-stone-name": "a", "x-stone-namespace": "jobs"}}, {"post": {"x-stone-name": "b", "x-stone-namespace": "jobs"}}]);
    for (pointer, key, value, start, at) in [
        (PAGED, "", json!(7), "warning: the paging", "x-stone-paged"),
        (PAGED, "/kind", json!("up"), "warning: the paging", "kind"),
        (
            PAGED,
            "/param",
            json!("a\"\n"),
            "warning: the paging",
            "param",
        ),
        (PAGED, "/first", json!(1), "warning: the paging", "first"),
        (PAGED, "/param", json!("absent"), NO_STONE, "post"),
        (STREAM, "/end", json!("a\nb"), "warning: `end` must", "end"),
        (
            STREAM,
            "/format",
            json!("lines"),
            "error: `x-stone-stream` must",
            "x-stone-stream",
        ),
        (
            STREAM,
            "/schema",
            json!({"type": "array"}),
            "error: `x-stone-stream` must",
            "x-stone-stream",
        ),
        (
            ALIAS,
            "",
            json!([]),
            "warning: `x-stone-stream-end` must",
            "x-stone-stream-end",
        ),
        (ENTRY, "", stream, NO_STONE, "logs.EntryBox"),
        (
            ROUTES,
            "",
            json!([]),
            "error: `x-stone-routes` must",
            "x-stone-routes",
        ),
        (
            ROUTES,
            "",
            json!([{"get": {}}]),
            "error: `x-stone-routes` must",
            "x-stone-routes",
        ),
        (ROUTES, "", twins, NO_STONE, "post"),
        (
            WEBHOOK,
            "",
            json!(null),
            "error: a webhook's `signature`",
            "x-stone-webhook",
        ),
        (
            WEBHOOK,
            "/signature",
            json!("md5"),
            "error: a webhook's `signature`",
            "signature",
        ),
        (
            WEBHOOK,
            "/header",
            json!("a b"),
            "error: a webhook cannot",
            "header",
        ),
        (
            WEBHOOK,
            "/path",
            json!("{"),
            "error: a webhook cannot",
            "path",
        ),
        (WEBHOOK, "/signature", json!("stripe"), NO_STONE, "put"),
    ] {
        let spec = if pointer == WEBHOOK {
            ONLY_WEBHOOKS
        } else {
            ODD_STREAMS
        };
        let (message, place) = damaged(spec, &format!("{pointer}{key}"), value);
        assert!(message.starts_with(start), "{pointer}{key}: {message}");
        assert_eq!(place, at, "{pointer}{key}: {message}");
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
