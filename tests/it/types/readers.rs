//! What strict and lenient readers accept. `tests/clients/types.yaml` has many more lenient cases.

use serde_json::{Value, json};

use super::{fields, project, saved};

const SPEC: &str = r#"
    enum Status
        open
        other
    patch enum Status
        on_hold = "on-hold"
    struct Text
        type json.Const("text")
        text String
    struct Image
        type json.Const("image")
        url String
    alias Part = Text | Image | other
    struct Nulls
        written Int32?
            @json.WriteNull
        given Int32?
            @json.NotNull
    struct Account
        name String
        password String
            @schema.WriteOnly
        level Level = low
            enum_closed
                low = 1
"#;

/// Each case is a value, and whether a lenient and a strict reader accept it.
#[track_caller]
fn check(type_name: &str, cases: &[(Value, bool, bool)]) {
    let project = project(SPEC);
    let values: Vec<Value> = cases.iter().map(|case| case.0.clone()).collect();
    let [lenient, strict] =
        [false, true].map(|strict| project.verdicts(type_name, &values, strict));
    for (at, (value, wanted_lenient, wanted_strict)) in cases.iter().enumerate() {
        assert_eq!(
            (lenient[at], strict[at]),
            (*wanted_lenient, *wanted_strict),
            "{value}"
        );
    }
}

#[test]
fn only_a_lenient_reader_keeps_an_unknown_value_of_an_enum() {
    check(
        "a.Status",
        &[
            (json!("other"), true, true),
            (json!("on-hold"), true, true),
            (json!("new"), true, false),
            (json!(1), false, false),
        ],
    );
    check(
        "a.Level",
        &[
            (json!(1), true, true),
            (json!(2), false, false),
            (json!("1"), false, false),
            (json!(1.0), false, false),
        ],
    );
}

#[test]
fn other_takes_what_is_unknown_but_no_faulty_member() {
    check(
        "a.Part",
        &[
            (json!({"type": "text", "text": "a"}), true, true),
            (json!({"text": "a"}), true, false),
            (json!({"type": "video"}), true, false),
            (json!(5), true, false),
            (json!({"type": "text", "url": "a"}), false, false),
            (json!({}), false, false),
            (json!(null), false, false),
        ],
    );
}

#[test]
fn only_a_strict_reader_demands_a_null_that_is_always_written() {
    check(
        "a.Nulls",
        &[
            (json!({"written": null}), true, true),
            (json!({}), true, false),
            (json!({"written": 1, "given": null}), false, false),
        ],
    );
}

#[test]
fn the_errors_of_the_sole_member_are_those_of_the_choice() {
    let project = project(SPEC);
    let message = |value: Value| {
        project.write("v.json", value.to_string());
        let run = project
            .run("validate --strict --type a.Part --data v.json --message-format json a.stone");
        run.diagnostics()[0]["message"].as_str().unwrap().to_owned()
    };
    assert_eq!(
        message(json!({"type": "text", "text": 1})),
        "`$.text` must be a string, not 1"
    );
    assert_eq!(
        message(json!({"type": "video"})),
        "`$.type` must be `\"text\"` or `\"image\"`, not \"video\""
    );
}

#[test]
fn only_a_response_may_lack_a_write_only_field() {
    let project = project(SPEC);
    for value in [json!({"name": "a"}), json!({"name": "a", "password": 5})] {
        project.write("v.json", value.to_string());
        let status = |flags| {
            project
                .run(&format!(
                    "validate --type a.Account --data v.json a.stone {flags}"
                ))
                .status
        };
        assert_eq!(
            [
                "",
                "--as request",
                "--as response",
                "--as response --strict"
            ]
            .map(status),
            [1, 1, 0, 0]
        );
    }
}

#[test]
fn the_new_words_are_still_legal_names() {
    let project = project(
        "
        struct enum
            enum_closed other
            enum Int32
        struct other
            other Int32
        route enum_closed (enum, Void, Void)
        route Other (Void, Void, Void)
        alias First = other | String
        alias Last = String | a.other
        alias Open = a.other | other
    ",
    );
    let types = &saved(&project)["a"]["types"];
    assert_eq!(fields(&types["Last"]), ["string string", "other_2 a.other"]);
    assert_eq!(
        ["First", "Last", "Open"].map(|name| &types[name]["closed"]),
        [true, true, false]
    );
}

#[test]
fn a_choice_inside_a_choice_is_flattened() {
    let project = project(
        "
        alias Inner = Int32 | List(Outer) | other
        alias Again = Inner
        alias Outer = String | Again | Inner
    ",
    );
    let outer = &saved(&project)["a"]["types"]["Outer"];
    assert_eq!(
        fields(outer),
        ["string string", "int32 int32", "outer_list [a.Outer]"]
    );
    assert_eq!(outer["closed"], false);
}

#[test]
fn examples_and_defaults_are_encoded_as_they_are_sent() {
    let project = project(
        r#"
        enum Level
            low = 1
        struct Text
            type json.Const("text")
            example empty
        alias Part = Level | Text | List(Part)
        struct S
            parts Part
            id List(Int64) = [7]
                @json.AsString
            odd Map(String, Map(String, Level)) = {"map": {".tag": low}}
            written Int32?
                @json.WriteNull
            cleared Int32?
                @json.Clearable
            unset Int32?
                @json.Clearable
            example default
                parts = [low, empty, []]
                cleared = null
    "#,
    );
    assert_eq!(
        saved(&project)["a"]["types"]["S"]["examples"]["default"],
        json!({"parts": [1, {"type": "text"}, []], "id": ["7"], "odd": {"map": {".tag": 1}}, "written": null, "cleared": null})
    );
}
