//! Tests of `schema.ReadOnly` in `validate`, OpenAPI and the site.

use serde_json::json;

use crate::support::{Project, keys};

const NOTES: &str = r#"
    import http
    import schema
    struct Stamp
        @schema.ReadOnly
        by String
    struct Note
        id UInt64
            @schema.ReadOnly
        stamp Stamp
        views UInt32
            @http.Query
            @schema.ReadOnly
        text String
    struct Thread
        notes List(Note)
    route save (Note, Void, Void)
        @http.Route("PUT", "/notes/{id}")
    route add (Thread, Void, Void)
"#;

#[test]
fn only_a_request_may_lack_such_fields() {
    let project = Project::with(NOTES);
    let lines = [
        json!({"notes": [{"text": "a"}]}),
        json!({"notes": [{"text": "a", "id": "x", "stamp": 1, "views": 1}]}),
        json!({"notes": [{"id": 1, "stamp": {"by": "b"}, "views": 1}]}),
    ];
    project.write("a.jsonl", lines.map(|line| format!("{line}\n")).concat());
    let rejected = |flags: &str| {
        let command = "validate --type a.Thread --data a.jsonl --message-format json a.stone";
        let mut codes = project.run(&format!("{command} {flags}")).codes();
        codes.dedup();
        codes
    };
    let all = ["1:invalid-data", "2:invalid-data", "3:invalid-data"];
    assert_eq!(rejected(""), all);
    assert_eq!(rejected("--as response"), all);
    assert_eq!(rejected("--as request"), all[2..]);
    assert_eq!(rejected("--as request --strict"), all[2..]);
}

#[test]
fn openapi_marks_the_properties_and_has_no_such_parameter() {
    let document = Project::with(NOTES).generate("oas3", "");
    let save = &document["paths"]["/notes/{id}"]["put"];
    let parameters = save["parameters"].as_array().unwrap();
    assert_eq!(
        (parameters.len(), &parameters[0]["name"]),
        (1, &json!("id"))
    );
    // A tool would otherwise leave the value out of the path.
    assert_eq!(parameters[0]["schema"].get("readOnly"), None);
    let body = &save["requestBody"]["content"]["application/json"]["schema"]["properties"];
    assert_eq!(keys(body), ["stamp", "text"]);
    assert_eq!(body["stamp"]["readOnly"], true);
}

#[test]
fn openapi_2_has_no_warning_for_a_path_that_names_such_a_field() {
    assert_eq!(
        Project::with(NOTES).try_generate("oas2", "").ok().stderr,
        ""
    );
}

#[test]
fn the_sites_commands_send_such_a_field_only_in_the_path() {
    let project = Project::with(NOTES);
    let command = "generate --backend docs --option format=markdown --out site a.stone";
    project.run(command).ok();
    let page = project.read("site/a.md");
    let blocks = page.split("```sh\n").skip(1);
    let commands: String = blocks.filter_map(|it| it.split("```").next()).collect();
    assert!(commands.contains("/notes/1\""), "{commands}");
    assert_eq!(commands.matches("\"text\":").count(), 2, "{commands}");
    for name in ["\"id\"", "stamp", "views"] {
        assert!(!commands.contains(name), "{commands}");
    }
}

#[test]
fn a_tag_without_a_doc_keeps_the_annotation_through_openapi_2() {
    let project = Project::with(
        "import schema\nunion U\n    a S\n        @schema.ReadOnly\nstruct S\n    b Int32\n",
    );
    project
        .run("generate --backend oas2 --out api.json a.stone")
        .ok();
    project.run("import --out back api.json").ok();
    assert!(project.read("back/a.stone").contains("@schema.ReadOnly"));
}
