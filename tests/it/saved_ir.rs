//! `--backend ir`, and loading its output in place of the spec.

use serde_json::{Value, json};

use crate::support::{Project, keys, repository, stonec};

#[test]
fn a_saved_ir_gives_the_same_bytes_as_its_spec() {
    let scratch = Project::empty();
    for spec in crate::cases::accepted().into_iter().chain(
        [
            "specs",
            "tests/shapes",
            "tests/clients/specs/http",
            "tests/clients/specs/streams",
        ]
        .map(|folder| repository().join(folder)),
    ) {
        scratch.write(
            "saved.json",
            stonec(&spec, "generate --backend ir .").ok().stdout,
        );
        for backend in [
            "ir",
            "oas2 --permission staff --option definitions=all",
            "oas3",
        ] {
            let from_spec = stonec(&spec, &format!("generate --backend {backend} ."))
                .ok()
                .stdout;
            assert_eq!(
                scratch
                    .run(&format!("generate --backend {backend} saved.json"))
                    .ok()
                    .stdout,
                from_spec,
                "{}",
                spec.display()
            );
        }
    }
}

/// The file was written by the first release, and must never be regenerated.
#[test]
fn format_1_loads_without_loss() {
    let stored =
        std::fs::read_to_string(repository().join("tests/stored/ir-format-1.json")).unwrap();
    let loaded = stonec(
        repository(),
        "generate --backend ir tests/stored/ir-format-1.json",
    )
    .json();
    assert_eq!(loaded, serde_json::from_str::<Value>(&stored).unwrap());
}

#[test]
fn a_saved_ir_is_indented_as_serde_json_would() {
    let run = stonec(repository(), "generate --backend ir specs").ok();
    let document: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(run.stdout, format!("{document:#}\n"));
}

#[test]
fn a_pruned_ir_still_loads() {
    let project = Project::empty();
    project.write(
        "saved.json",
        stonec(
            repository(),
            "generate --backend ir --route catalog/search specs",
        )
        .ok()
        .stdout,
    );
    assert_eq!(
        keys(&project.run("generate --backend oas2 saved.json").json()["paths"]),
        ["/catalog/search"]
    );
}

#[test]
fn an_edited_ir_goes_through_every_check() {
    let project = Project::empty();
    let alias = |name: &str, ty: Value| {
        let aliases = json!({name: {"type": ty}});
        json!({"format": 1, "namespaces": {"a": {"aliases": aliases}}})
    };
    let cases = [
        (json!({"format": 2, "namespaces": 7}), "bad-saved-ir"),
        (json!([1]), "bad-saved-ir"),
        (alias("A */", json!({"kind": "string"})), "bad-saved-ir"),
        (alias("A", json!({"kind": "quaternion"})), "bad-saved-ir"),
        (
            alias("A", json!({"kind": "ref", "name": "a.A"})),
            "alias-cycle",
        ),
        (
            alias("A", json!({"kind": "ref", "name": "a.B"})),
            "unknown-type",
        ),
        (
            alias("A", json!({"kind": "string", "pattern": "("})),
            "bad-pattern",
        ),
    ];
    for (ir, code) in cases {
        let run = project
            .write("saved.json", format!("{ir:#}"))
            .run("check --message-format json saved.json");
        assert_eq!(
            (
                run.status,
                run.diagnostics().len(),
                &run.diagnostics()[0]["code"]
            ),
            (1, 1, &json!(code)),
            "{ir}"
        );
    }
    assert_eq!(
        project
            .write("saved.json", "[".repeat(100_000))
            .run("check saved.json")
            .status,
        1
    );
}

#[test]
fn an_error_in_a_saved_ir_says_what_is_wrong_and_where() {
    // The place to report is the start of the last line.
    let cases = [
        (
            r#""namespaces": {"a":"#,
            "7}}",
            "expected a namespace object",
        ),
        (
            r#""namespaces": {"a": {"aliases": {"A": {"doc": null"#,
            "}}}}}",
            "missing field `type`",
        ),
        (
            r#""namespaces": {"a": {"aliases": {"\u0041" :"#,
            r#"{"type": {"kind": "ref"}}}}}}"#,
            "a `ref` type has no `name`",
        ),
        (
            r#""namespaces": {"a": {"aliases": {"A": {"type": {"kind": "real""#,
            "}}}}}}",
            "`real` is not a kind of type",
        ),
        (
            r#""namespaces": {}, "config":"#,
            r#"{"imports": ["gone"]}}"#,
            "there is no namespace `gone`",
        ),
    ];
    for (before, last_line, message) in cases {
        let project = Project::empty();
        project.write(
            "saved.json",
            format!("{{\"format\": 1, {before}\n{last_line}"),
        );
        let run = project.run("check --message-format json saved.json");
        let [error] = &run.diagnostics()[..] else {
            panic!("{message}: {}", run.stdout)
        };
        assert!(
            error["message"].as_str().unwrap().ends_with(message),
            "{error}"
        );
        assert_eq!([&error["line"], &error["column"]], [2, 1], "{error}");
    }
}

#[test]
fn an_edited_ir_may_repeat_keys_add_keys_and_spell_kinds_as_stone_does() {
    let project = Project::empty();
    project.write(
        "saved.json",
        r#"{"format": 1, "comment": [], "namespaces": {"a": {"aliases": {
            "A": {"type": {"kind": "string"}},
            "A": {"type": {"kind": "UInt32", "min_value": null, "max_value": 9}}
        }}}}"#,
    );
    assert_eq!(
        project.run("generate --backend ir saved.json").json()["namespaces"]["a"]["aliases"],
        json!({"A": {"type": {"kind": "uint32", "max_value": 9}, "doc": null}})
    );
}

const WRITTEN: &str = "namespace a

struct Z
    \"One
    two.\"
    empty Int32
        \"\"
    none Int32

route get (Z, Void, Void)

alias A = Z
";

#[test]
fn sources_say_where_and_how_things_are_written() {
    let project = Project::empty();
    project.write("api/one/a.stone", WRITTEN);
    project.write("api/b.stone", "namespace b\n");
    let saved = project.run("generate --backend ir api").json();
    let a = &saved["namespaces"]["a"];
    let (file, z) = ("one/a.stone", &a["types"]["Z"]);
    assert_eq!(a["sources"], json!([{"file": file, "line": 1}]));
    assert_eq!(
        z["source"],
        json!({"file": file, "line": 3, "position": 0, "doc": "One\ntwo."})
    );
    assert_eq!(
        z["fields"][0]["source"],
        json!({"file": file, "line": 6, "doc": ""})
    );
    assert_eq!(z["fields"][1]["source"], json!({"file": file, "line": 8}));
    assert_eq!(a["routes"]["get:1"]["source"]["position"], 1);
    assert_eq!(a["aliases"]["A"]["source"]["position"], 2);
    let without = project.run("generate --backend ir --option sources=false api");
    assert!(!without.ok().stdout.contains("\"source"));
}

#[test]
fn a_saved_ir_is_the_same_wherever_its_folder_is() {
    let project = Project::empty();
    project.write("api/a.stone", WRITTEN);
    project.write("deep/er/a.stone", WRITTEN);
    let saved = |path: &str| {
        project
            .run(&format!("generate --backend ir {path}"))
            .ok()
            .stdout
    };
    let absolute = project.path().join("api").display().to_string();
    for path in ["deep/er", "./deep/../api/a.stone", &absolute] {
        assert_eq!(saved(path), saved("api"), "{path}");
    }
}

/// A spec whose `stone_cfg` gives routes the error `b.Problem`, which no file imports.
fn with_default_error() -> Project {
    let project = Project::with("route inherits (Void, Void)\nroute own (Void, Void, Void)\n");
    let config = "namespace stone_cfg\n    @http.Errors(\"b.Problem\")\nimport http\n";
    project.write("cfg.stone", config);
    project.write("b.stone", "namespace b\nunion Problem\n    gone\n");
    project
}

#[test]
fn a_route_with_two_types_is_saved_with_the_nearest_error() {
    let project = with_default_error();
    for (name, error) in [("c", "Text"), ("d", "Void")] {
        let head = format!("namespace {name}\n    @http.Errors(\"{error}\")\nimport http\n");
        let text = head + "alias Text = String\nroute r (Text, Void)\n";
        project.write(&format!("{name}.stone"), text);
    }
    let saved = &project.generate("ir", "")["namespaces"];
    let error = |namespace: &str, route: &str| &saved[namespace]["routes"][route]["error"];
    assert_eq!(error("a", "inherits:1")["name"], "b.Problem");
    assert_eq!(error("c", "r:1")["name"], "c.Text");
    assert_eq!(
        [error("a", "own:1"), error("d", "r:1")],
        [&json!({"kind": "void"}); 2]
    );
    assert_eq!(saved["a"]["indirect_imports"], json!(["b"]));
}

#[test]
fn a_spec_beside_a_saved_ir_gets_its_default_error_or_is_told_that_it_is_missing() {
    let (spec, project) = (with_default_error(), Project::empty());
    project.write("new.stone", "namespace new\nroute r (Void, Void)\n");
    let save = |route: &str| {
        let run = spec.run(&format!("generate --backend ir --route a/{route} ."));
        project.write("saved.json", run.ok().stdout);
        project.run("check saved.json").ok();
        project.run("generate --backend ir saved.json new.stone")
    };
    let saved = save("inherits").json();
    assert_eq!(
        saved["namespaces"]["new"]["routes"]["r:1"]["error"]["name"],
        "b.Problem"
    );
    let pruned = save("own");
    assert!(
        pruned.status == 1 && pruned.stderr.contains("there is no type `b.Problem`"),
        "{}",
        pruned.stderr
    );
}
