//! What specs mean, especially where the Python compiler, stone 3.5.5, misreads them.

use serde_json::{Value, json};

use crate::support::Project;

fn types(text: &str) -> Value {
    Project::with(text).generate("ir", "")["namespaces"]["a"]["types"].take()
}

#[test]
fn strings_lose_only_their_indentation() {
    let found = types(
        "struct S\n    a String = \"x    y\n    z\n      w\n v\\n\"\n    b String = \
         \"\u{c}\u{2028}\t\"\n",
    );
    assert_eq!(found["S"]["fields"][0]["default"], "x    y\nz\n  w\n v\n");
    assert_eq!(found["S"]["fields"][1]["default"], "\u{c}\u{2028}\t");
}

#[test]
fn docs_are_unwrapped_and_otherwise_as_written() {
    let found = types(
        "struct S\n    \" One  \n    two.\n\n    Three.\n\n\n    Four. \"\n    a \
         String\n        @Deprecated\n",
    );
    assert_eq!(found["S"]["doc"], "One two.\nThree.\n\nFour.");
    assert_eq!(found["S"]["fields"][0]["doc"], Value::Null);
}

#[test]
fn keywords_can_name_members_where_that_is_unambiguous() {
    let found = types(
        "struct S\n    doc String\n    union String\n    example String?\n    \
         struct U = error\n    example default\n        doc = \"d\"\n        union = \
         \"u\"\nunion U\n    error\n    example\n    union\n",
    );
    assert_eq!(
        found["S"]["examples"]["default"],
        json!({"doc": "d", "union": "u", "struct": {".tag": "error"}})
    );
    assert_eq!(found["U"]["fields"].as_array().unwrap().len(), 3);
}

#[test]
fn four_tabs_or_any_mix_make_a_level() {
    assert_eq!(
        types("struct S\n\t\t\t\ta String\n  \t\tb String\n")["S"]["fields"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn a_built_in_type_may_be_qualified_by_an_import() {
    assert_eq!(
        types("import json\nstruct S\n    a json.String\n")["S"]["fields"][0]["type"],
        json!({"kind": "string"})
    );
    assert_eq!(
        Project::with("alias A = nowhere.String\n").check().codes(),
        ["2:unknown-namespace"]
    );
}

#[test]
fn patches_apply_in_input_order() {
    let project = Project::with("patch union U\n    second\nunion U\n    first\n");
    project.write("b.stone", "namespace a\npatch union u\n    third\n");
    let fields = project.generate("ir", "")["namespaces"]["a"]["types"]["U"]["fields"].take();
    assert_eq!(
        fields
            .as_array()
            .unwrap()
            .iter()
            .map(|field| &field["name"])
            .collect::<Vec<_>>(),
        ["first", "second", "third"]
    );
}

#[test]
fn examples_resolve_as_on_the_wire() {
    let found = types(
        r#"
        alias Spot = Point
        alias Maybe = String?
        struct Point
            note Maybe
            y Float64 = 2
            x Int32
            example p
                x = 1
        union Move
            to Spot
            via Map(String, Point)
            example flat
                to = p
            example nested
                via = {"k": p}
        "#,
    );
    assert_eq!(
        found["Point"]["examples"]["p"].to_string(),
        r#"{"x":1,"y":2.0}"#
    );
    assert_eq!(
        found["Move"]["examples"]["flat"],
        json!({".tag": "to", "x": 1, "y": 2.0})
    );
    assert_eq!(
        found["Move"]["examples"]["nested"],
        json!({".tag": "via", "via": {"k": {"x": 1, "y": 2.0}}})
    );
}

#[test]
fn mistakes_that_stone_accepts_are_warnings() {
    let project = Project::with(
        "struct S\n    a String(pattern=\"[a-c]+\\d\") = \"abdz\"\nunion U\n    n Int32 = \"x\"\n",
    );
    assert_eq!(
        project.check().ok().codes(),
        [
            "3:dropped-backslash",
            "3:partial-match",
            "5:ignored-default"
        ]
    );
    assert_eq!(project.run("check --deny-warnings .").status, 1);
    let generated = project.try_generate("oas2", "").ok();
    assert_eq!(
        generated.stderr,
        "warning: the spec has 3 warnings; `stonec check` shows the details\n"
    );
}

#[test]
fn a_large_file_parses_correctly_when_split_into_pieces() {
    // Every doc has an unindented line, where the parser might wrongly split the file.
    let text: String = (0..3000)
        .map(|n| format!("struct S{n}\n    \"One\nstruct two.\"\n    a String\n"))
        .collect();
    let found = types(&text);
    assert_eq!(found.as_object().unwrap().len(), 3000);
    assert_eq!(found["S2999"]["doc"], "One struct two.");
}
