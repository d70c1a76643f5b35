//! Importing JSON Schema.

use serde_json::json;

use super::document;
use crate::support::Project;

#[test]
fn names_follow_stone_style_and_wire_names_are_kept() {
    let project = document(
        "order.yaml",
        r#"
        type: object
        required: [orderId, lineItems]
        properties:
          orderId: {type: string, format: uuid}
          placedAt: {type: string, format: date-time, description: When it was "placed".}
          X-Trace: {type: string, pattern: "\\d"}
          state: {enum: [inProgress, done, other, "true"], default: inProgress}
          lineItems:
            type: array
            minItems: 1
            items:
              type: object
              required: [unitCount]
              properties:
                unitCount: {type: integer, format: int32, exclusiveMinimum: 0}
                labels: {type: object, additionalProperties: {type: string}}
              additionalProperties: false
        examples:
          - orderId: 123e4567-e89b-12d3-a456-426614174000
            lineItems: [{unitCount: 2, labels: {a: "b\n     c"}}]
        "#,
    );
    insta::assert_snapshot!(project.import_cleanly("order.yaml").read("out/order.stone"));
    project.run("fmt --check out").ok();
    assert_eq!(project.run("check out").ok().stderr, "");
    let schema = project.generate("jsonschema", "root=order.Order");
    assert_eq!(
        schema["examples"][0]["lineItems"],
        json!([{"unitCount": 2, "labels": {"a": "b\n     c"}}])
    );
    let id = &schema["examples"][0]["orderId"];
    let order =
        |key: &str, value| json!({"orderId": id, "lineItems": [{"unitCount": 1}], key: value});
    let values = [
        order("X-Trace", "a1b"),
        order("X-Trace", "ab"),
        order("state", "other"),
        order("state", "in_progress"),
    ];
    assert_eq!(
        project.verdicts("order.Order", &values, false),
        [true, false, true, false]
    );
}

#[test]
fn all_three_ways_to_allow_null_give_a_nullable_type() {
    let project = document(
        "a.yaml",
        "
        type: object
        required: [a, b, c]
        properties:
          a: {type: [string, 'null']}
          b: {type: string, nullable: true}
          c: {anyOf: [{type: string}, {type: 'null'}]}
        ",
    );
    let fields =
        ["a", "b", "c"].map(|name| format!("    {name} String?\n        @json.WriteNull\n"));
    project
        .import_cleanly("a.yaml")
        .wrote("a", &fields.concat());
}

#[test]
fn all_of_extends_and_one_of_is_a_choice() {
    let project = document(
        "zoo.yaml",
        "
        title: Any animal
        oneOf: [{$ref: '#/$defs/cat'}, {$ref: '#/$defs/dog'}]
        $defs:
          named: {type: object, required: [name], properties: {name: {type: string}}}
          cat:
            allOf:
              - $ref: '#/$defs/named'
              - {required: [kind], properties: {kind: {const: cat}, lives: {type: integer}}}
          dog: {type: object, required: [kind], properties: {kind: {const: dog}}}
          id: {anyOf: [{type: string}, {type: integer}]}
        ",
    );
    project.import_cleanly("zoo.yaml");
    project
        .wrote("zoo", "alias AnyAnimal = Cat | Dog\n")
        .wrote(
            "zoo",
            "struct Cat extends Named\n    kind json.Const(\"cat\")\n    lives Int64?",
        )
        .wrote("zoo", "alias Id = String | Int64\n");
    let values = [
        json!({"kind": "cat", "name": "Tom"}),
        json!({"kind": "cat"}),
        json!({"kind": "cow"}),
    ];
    assert_eq!(
        project.verdicts("zoo.AnyAnimal", &values, false),
        [true, false, false]
    );
}

#[test]
fn an_unsupported_keyword_gives_a_warning_and_a_comment() {
    let project = document(
        "a.yaml",
        "type: object\nproperties:\n  n:\n    type: integer\n    not: {const: 0}\n    default: x\n",
    );
    assert_eq!(
        project.import("a.yaml").ok().codes(),
        ["5:widened-type", "6:ignored-keyword"]
    );
    project
        .wrote(
            "a",
            "    # `not` has no equivalent in Stone, so it was dropped.\n",
        )
        .wrote("a", "    n Int64?");
}

#[test]
fn an_unsatisfiable_schema_accepts_no_value() {
    let project = document(
        "a.json",
        r#"{"type": "number", "minimum": 2, "maximum": 1, "multipleOf": 2}"#,
    );
    assert_eq!(
        project
            .import_cleanly("a.json")
            .verdicts("a.A", &[json!(2)], false),
        [false]
    );
}

#[test]
fn a_list_may_contain_itself() {
    let project = document(
        "tree.json",
        r##"{"type": "array", "items": {"$ref": "#"}}"##,
    );
    assert_eq!(
        project.import_cleanly("tree.json").verdicts(
            "tree.Tree",
            &[json!([[], [[]]]), json!([1])],
            false
        ),
        [true, false]
    );
}

#[test]
fn files_that_refer_to_each_other_keep_their_roots() {
    let project = document(
        "a.json",
        r#"{"type": "object", "properties": {"b": {"$ref": "sub/b.yaml"}}}"#,
    );
    project.write(
        "sub/b.yaml",
        "type: object\nrequired: [n]\nproperties: {a: {$ref: ../a.json}, n: {type: integer}}",
    );
    let values = [
        json!({"b": {"n": 1, "a": {}}}),
        json!({"b": {"n": 1, "a": {"b": {}}}}),
    ];
    assert_eq!(
        project
            .import_cleanly("a.json")
            .verdicts("a.A", &values, false),
        [true, false]
    );
}

#[test]
fn identical_definitions_merge_and_different_ones_with_one_name_are_kept() {
    let schema = |id: &str| {
        let node = json!({"type": "object", "properties": {"next": {"$ref": "#/$defs/Node"}}});
        let uses = json!({"node": {"$ref": "#/$defs/Node"}, "id": {"$ref": "#/$defs/Id"}});
        json!({"type": "object", "properties": uses, "$defs": {"Node": node, "Id": {"type": id}}})
            .to_string()
    };
    let project = Project::empty();
    project
        .write("a.json", schema("string"))
        .write("b.json", schema("integer"))
        .write("more/b.json", schema("boolean"));
    project.import_cleanly("a.json b.json more/b.json a.json");
    project
        .wrote("a", "alias Id = String")
        .wrote("b", "struct B\n    node a.Node?\n    id Id?");
    project
        .wrote("b", "alias Id = Int64")
        .wrote("b", "alias Id2 = Boolean")
        .wrote("b", "struct B2");
}

#[test]
fn awkward_names_and_docs_compile() {
    let keys = [
        "", "true", "example", "union", "a b", "a_b", "aB", "名前", "1", "$ref", "\"\\", "x\ny",
    ];
    let properties: serde_json::Map<_, _> = keys
        .iter()
        .map(|key| {
            (
                (*key).to_owned(),
                json!({"enum": keys, "description": ":type:`Gone` \\d \"\u{7}\r\n- a\n- b"}),
            )
        })
        .collect();
    let others = json!({
        "String": {"type": "object"},
        "Deprecated": {"deprecated": true},
        "list": {"type": "string"},
    });
    let schema = json!({
        "type": "object",
        "properties": properties,
        "required": keys,
        "$defs": others,
        "uniqueItems": true,
    });
    let project = document("schema.json", &schema.to_string());
    let value = |tag: &str| serde_json::Value::from_iter(keys.map(|key| (key, tag)));
    let values = [value(""), value("\"\\"), value("x\ny"), value("ab")];
    assert_eq!(
        project
            .import_cleanly("schema.json")
            .verdicts("schema.Schema", &values, true),
        [true, true, true, false]
    );
}

#[test]
fn a_file_may_be_named_like_a_built_in_namespace() {
    let project = document("schema.json", r#"{"type": "string", "format": "date"}"#);
    project
        .import_cleanly("schema.json")
        .wrote("schema", "alias Schema = schema.Date");
}

#[test]
fn text_encodings_anchors_and_merge_keys_are_supported() {
    let text = "type: object\r\nproperties:\r\n  a: &text {type: string}\r\n  \
                b: {<<: *text, maxLength: 3}\r\n";
    let utf16: Vec<u8> = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        text.as_bytes().to_vec(),
        format!("\u{feff}{text}").into_bytes(),
        utf16,
    ] {
        let project = Project::empty();
        project
            .write("a.txt", bytes)
            .import_cleanly("a.txt")
            .wrote("a", "    a String?\n    b String(max_length=3)?");
    }
}
