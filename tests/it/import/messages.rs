//! What an imported type owes to the requests and responses that hold it.

use serde_json::json;

use super::{document, with_references};
use crate::support::Project;

/// An operation called `name` that takes and returns JSON. `@Name` is short for a `$ref`.
fn call(name: &str, media_type: &str, request: &str, response: &str) -> String {
    format!(
        "/{name}: {{patch: {{operationId: {name},
           requestBody: {{required: true, content: {{{media_type}: {{schema: {request}}}}}}},
           responses: {{200: {{content: {{application/json: {{schema: {response}}}}}}}}}}}}}"
    )
}

fn api(paths: &[String], schemas: &str) -> Project {
    let paths = paths.join(", ");
    let text =
        format!("{{openapi: 3.0.3, paths: {{{paths}}}, components: {{schemas: {{{schemas}}}}}}}");
    document("a.yaml", &with_references(&text))
}

/// An API with one operation, from the schema `In` to the schema `Out`.
fn in_and_out(schemas: &str) -> Project {
    api(&[call("amend", "application/json", "@In", "@Out")], schemas)
}

#[test]
fn each_pairing_of_required_and_nullable_has_its_own_form() {
    let schema = "{required: [a, c], properties: {a: {type: string}, b: {type: string},
                   c: {type: string, nullable: true}, d: {type: string, nullable: true}}}";
    let fields =
        "    a String\n    b String?\n    c String?\n        @json.WriteNull\n    d String?\n";
    let project = in_and_out(&format!("In: {schema}, Out: {schema}"));
    project.import_and_check().wrote(
        "a",
        &format!("struct In\n{fields}        @json.Clearable\n"),
    );
    assert!(
        project
            .read("out/a.stone")
            .ends_with(&format!("struct Out\n{fields}"))
    );
    let values = [json!({"a": "", "c": null, "d": null}), json!({"a": ""})];
    assert_eq!(project.verdicts("a.In", &values, true), [true, false]);
    document("a.yaml", schema)
        .import_and_check()
        .wrote("a", &format!("{fields}        @json.Clearable\n"));
}

#[test]
fn a_request_can_send_null_and_leaves_out_only_an_optional_key() {
    for (required, annotation, may_lack) in
        [("[]", "Clearable", true), ("[motto]", "WriteNull", false)]
    {
        let motto = "{motto: {type: string, nullable: true}}";
        let change = format!("Change: {{type: object, required: {required}, properties: {motto}}}");
        let project = api(
            &[call("amend", "application/json", "@Change", "{}")],
            &change,
        );
        project
            .import_and_check()
            .wrote("a", &format!("motto String?\n        @json.{annotation}"));
        let values = [json!({"motto": null}), json!({})];
        assert_eq!(
            project.verdicts("a.Change", &values, true),
            [true, may_lack]
        );
    }
}

#[test]
fn a_parameter_is_never_null() {
    let path = "/a: {get: {parameters: [
        {name: p, in: query, schema: {type: string, nullable: true}},
        {name: v, in: query, required: true,
         schema: {type: integer, enum: [2], nullable: true}}]}}";
    api(&[path.to_owned()], "")
        .import_and_check()
        .wrote("a", "struct GetAArg\n    p String?\n    v json.Const(2)");
}

#[test]
fn an_enum_is_open_if_a_response_holds_it() {
    in_and_out(
        "In: {properties: {sort: {enum: [up, down]}, state: @State}},
         Out: {properties: {states: {items: @State}, mode: {enum: [a, b], writeOnly: true}}},
         State: {enum: [open, done]}",
    )
    .import_and_check()
    .wrote("a", "enum_closed InSort\n")
    .wrote("a", "enum State\n")
    .wrote("a", "enum_closed OutMode\n");
}

#[test]
fn a_choice_in_a_response_is_open_if_other_could_take_a_new_value() {
    let project = in_and_out(
        "In: {oneOf: [@Text, @Image]},
         Out: {properties: {
           part: {oneOf: [@Text, @Image]},
           id: {oneOf: [{type: string}, {type: integer}]},
           size: {oneOf: [{enum: [s, m]}, {type: integer}]},
           speed: {oneOf: [{enum: [low, high]}, {const: auto}, {type: boolean}]},
           animal: {oneOf: [@Bird, @Fish]}}},
         Text: {required: [type], properties: {type: {const: text}}},
         Image: {required: [type], properties: {type: {const: image}}},
         Bird: {required: [kind], properties: {kind: {enum: [owl, hen]}, age: {enum: [a, b]}}},
         Fish: {required: [kind], properties: {kind: {enum: [cod, eel]}}}",
    );
    project
        .import_and_check()
        .wrote("a", "alias In = Text | Image\n\n")
        .wrote("a", "alias OutPart = Text | Image | other")
        .wrote("a", "alias OutId = String | Int64\n")
        .wrote(
            "a",
            "alias OutSize = OutSizeString | Int64\n\nenum OutSizeString",
        )
        .wrote(
            "a",
            "= json.Const(\"auto\") | OutSpeedString | Boolean | other\n\nenum_closed ",
        )
        .wrote("a", "enum_closed BirdKind")
        .wrote("a", "enum BirdAge");
    let values = [json!({"part": {"type": "video"}, "size": "xl", "speed": "xl"})];
    assert_eq!(project.verdicts("a.Out", &values, false), [true]);
    assert_eq!(
        project.verdicts("a.In", &[json!({"type": "video"})], false),
        [false]
    );
}

#[test]
fn a_member_that_is_left_out_leaves_no_unused_type() {
    let project = in_and_out(
        "In: {anyOf: [@One, @Two, {type: string}]}, Out: {type: string},
         One: {properties: {id: {}}}, Two: {properties: {id: {}}}",
    );
    project
        .import_cleanly("a.yaml")
        .wrote("a", "alias In = One | String\n");
    assert_eq!(project.run("check out").ok().stderr, "");
}

#[test]
fn a_request_with_a_read_only_field_takes_the_input_type() {
    let put = "'/a/{id}': {put: {operationId: replace,
                 requestBody: {required: true,
                               content: {application/json: {schema: {items: @Pet}}}}}}";
    let project = api(
        &[
            call("create", "application/json", "@Pet", "@Pet"),
            put.to_owned(),
        ],
        "Pet: {required: [id], properties: {id: {type: string, readOnly: true}, owner: @Owner}},
         Owner: {required: [id], properties: {id: {type: string, readOnly: true},
                 input: {properties: {a: {}}}}}",
    );
    project
        .import_and_check()
        .wrote("a", "route create (schema.Input(Pet), Pet, Void)")
        .wrote("a", "    body List(schema.Input(Pet))\n")
        .wrote("a", "alias WritableOwner = schema.Input(Owner)");
    assert_eq!(
        project.verdicts("a.WritableOwner", &[json!({})], true),
        [true]
    );
}

#[test]
fn a_merge_patch_keeps_its_media_type() {
    const PATCH: &str = "application/merge-patch+json";
    let inline = "{properties: {motto: {type: string, default: m}}}";
    let project = api(
        &[
            call("inline", PATCH, inline, "{}"),
            call("named", PATCH, "@Change", "{}"),
            call("shared", PATCH, "@Pet", "{}"),
            call("plain", "application/json", "@Pet", "{}"),
        ],
        &format!("Change: {inline}, Pet: {inline}"),
    );
    project
        .import_and_check()
        .wrote(
            "a",
            "struct InlineArg\n    @json.Patch\n    motto String?\n",
        )
        .wrote("a", "struct Change\n    @json.Patch\n")
        .wrote("a", "struct PetPatch extends Pet\n    @json.Patch\n");
    let document = project.generate("oas3", "");
    for (name, media_type) in [
        ("inline", PATCH),
        ("named", PATCH),
        ("shared", PATCH),
        ("plain", "application/json"),
    ] {
        let content = &document["paths"][format!("/{name}")]["patch"]["requestBody"]["content"];
        assert_eq!(crate::support::keys(content), [media_type]);
    }
    let warnings = api(&[call("any", PATCH, "{type: object}", "{}")], "").warnings("a.yaml");
    assert!(
        matches!(&warnings[..], [only] if only.contains("only a struct")),
        "{warnings:?}"
    );
}

#[test]
fn a_route_keeps_a_name_that_differs_from_that_of_a_type_in_case() {
    api(
        &[
            call("health", "application/json", "@Health", "{}"),
            call("box_score", "application/json", "@BoxScore", "{}"),
        ],
        "Health: {properties: {ok: {}}}, BoxScore: {properties: {ok: {}}}",
    )
    .import_and_check()
    .wrote("a", "route health (Health, ")
    .wrote("a", "route patch_box_score (BoxScore, ");
}
