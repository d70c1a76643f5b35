//! Importing `enum`, `const`, `oneOf` and `anyOf` as enums, constants and choices.

use serde_json::json;

use super::document;
use crate::support::Project;

/// An OpenAPI document with these schemas, in which `@Name` is short for a `$ref`.
fn schemas(entries: &str) -> Project {
    let text = format!("{{openapi: 3.0.3, components: {{schemas: {{{entries}}}}}}}");
    document("a.yaml", &super::with_references(&text))
}

#[test]
fn strings_and_integers_are_enums() {
    let project = schemas(
        "State: {type: string, enum: [open, on-hold, other]},
         Level: {type: integer, enum: [-1, 5, 70], maximum: 9},
         Named: {type: integer, enum: [1, 2], x-enum-varnames: [Low, VeryHigh]},
         Titled: {oneOf: [{const: 1, title: Low}, {const: 9, title: High, description: Urgent.}]},
         Model: {anyOf: [{type: string}, {enum: [small, large]}]}",
    );
    project
        .import_and_check()
        .wrote(
            "a",
            "enum_closed State\n    open\n    on_hold = \"on-hold\"\n    other\n",
        )
        .wrote(
            "a",
            "enum_closed Level\n    minus_1 = -1\n    value_5 = 5\n\n",
        )
        .wrote("a", "enum_closed Named\n    low = 1\n    very_high = 2\n")
        .wrote(
            "a",
            "enum_closed Titled\n    low = 1\n    high = 9\n        \"Urgent.\"",
        )
        .wrote("a", "enum Model\n    small\n    large\n");
    let values = [json!(-1), json!(0), json!(70), json!("5")];
    assert_eq!(
        project.verdicts("a.Level", &values, false),
        [true, false, false, false]
    );
}

#[test]
fn a_required_constant_is_one_and_an_optional_one_is_an_enum() {
    schemas(
        "A: {required: [kind, version, ok], properties: {
           kind: {type: string, enum: [a], default: a}, version: {const: 2}, ok: {const: true},
           object: {const: list}, deleted: {type: boolean, enum: [true]}}}",
    )
    .import_and_check()
    .wrote(
        "a",
        r#"
        struct A
            kind json.Const("a")
            version json.Const(2)
            ok json.Const(true)
            object AObject?
            deleted json.Const(true)?

        enum_closed AObject
            list
        "#,
    );
}

#[test]
fn a_json_schema_with_one_listed_value_keeps_its_exact_meaning() {
    for (schema, valid, invalid) in [
        (
            "{type: object, required: [a], properties: {a: {enum: [x]}}}",
            json!({"a": "x"}),
            json!({}),
        ),
        ("{enum: [6, null]}", json!(null), json!(7)),
        ("{enum: [x, null]}", json!(null), json!("y")),
        ("{enum: [1]}", json!(1.0), json!(true)),
    ] {
        let verdicts =
            document("a.yaml", schema)
                .import_and_check()
                .verdicts("a.A", &[valid, invalid], false);
        assert_eq!(verdicts, [true, false], "{schema}");
    }
}

#[test]
fn a_mixed_enum_and_a_list_of_types_are_choices() {
    let project = document(
        "a.yaml",
        "$defs: {Size: {enum: [auto, 1, 2, false, null]}, Id: {type: [integer, string]}}",
    );
    project
        .import_and_check()
        .wrote(
            "a",
            "alias Size = json.Const(\"auto\") | SizeInteger | json.Const(false)\n",
        )
        .wrote("a", "alias Id = String | Int64\n");
    let values = [json!("auto"), json!(2), json!(false), json!(3), json!(true)];
    assert_eq!(
        project.verdicts("a.Size", &values, false),
        [true, true, true, false, false]
    );
}

#[test]
fn a_schema_without_a_type_takes_null_as_a_member() {
    let project = document("a.yaml", "{required: [a], properties: {a: {minLength: 2}}}");
    let values = [
        json!(null),
        json!({"a": null}),
        json!({}),
        json!({"a": "x"}),
    ];
    let verdicts = project.import_and_check().verdicts("a.A", &values, false);
    assert_eq!(verdicts, [true, true, false, false]);
}

#[test]
fn a_discriminator_gives_each_member_its_constant() {
    let project = schemas(
        "Pet: {oneOf: [@Cat, @Dog, @Fish, @Bird],
               discriminator: {propertyName: kind, mapping: {tom: Cat, dog: Dog, puppy: Dog}}},
         Cat: {required: [kind], properties: {kind: {type: string}, lives: {type: integer}}},
         Dog: {properties: {barks: {type: boolean}}},
         Fish: {required: [kind], properties: {kind: {enum: [fish]}}},
         Bird: {properties: {kind: {type: string}}},
         Cage: {properties: {bird: @Bird}}",
    );
    project
        .import_and_check()
        .wrote(
            "a",
            "alias Pet = Cat | PetDog | PetPuppy | Fish | TaggedBird\n",
        )
        .wrote(
            "a",
            "struct Cat\n    kind json.Const(\"tom\")\n    lives Int64?",
        )
        .wrote(
            "a",
            "struct PetPuppy extends Dog\n    kind json.Const(\"puppy\")",
        )
        .wrote("a", "struct TaggedBird\n    kind json.Const(\"Bird\")")
        .wrote("a", "struct Bird\n    kind String?");
    let values = [
        json!({"kind": "puppy", "barks": true}),
        json!({"kind": "puppy", "barks": 1}),
        json!({"kind": "Cat"}),
        json!({"lives": 9}),
    ];
    assert_eq!(
        project.verdicts("a.Pet", &values, true),
        [true, false, false, false]
    );
}

#[test]
fn a_subtype_that_adds_nothing_keeps_its_name() {
    schemas(
        "Problem: {properties: {type: {type: string}, title: {type: string}},
                   discriminator: {propertyName: type, mapping: {'urn:a': Gone, 'urn:b': Busy}}},
         Gone: {allOf: [@Problem]},
         Busy: {allOf: [@Problem]},
         Report: {items: @Problem}",
    )
    .import_and_check()
    .wrote("a", "alias Problem = Gone | Busy | other")
    .wrote(
        "a",
        "struct Busy extends ProblemFields\n    type json.Const(\"urn:b\")",
    );
}

#[test]
fn a_discriminator_may_be_an_integer_or_a_boolean() {
    let project = schemas(
        "Ticket: {oneOf: [@Paper, @Mobile],
                  discriminator: {propertyName: medium, mapping: {'1': Paper, '2': Mobile}}},
         Paper: {required: [medium], properties: {medium: {type: integer, enum: [1]}}},
         Mobile: {required: [medium], properties: {medium: {type: integer}}},
         Parcel: {oneOf: [@Insured, @Plain],
                  discriminator: {propertyName: covered,
                                  mapping: {'true': Insured, 'false': Plain}}},
         Insured: {required: [covered], properties: {covered: {type: boolean, enum: [true]}}},
         Plain: {required: [covered], properties: {covered: {type: boolean, enum: [false]}}}",
    );
    project
        .import_and_check()
        .wrote("a", "struct Mobile\n    medium json.Const(2)")
        .wrote("a", "struct Insured\n    covered json.Const(true)");
    let values = [json!(1), json!(2), json!(3), json!("1")].map(|it| json!({"medium": it}));
    assert_eq!(
        project.verdicts("a.Ticket", &values, false),
        [true, true, false, false]
    );
    let values = [json!(true), json!("true")].map(|it| json!({"covered": it}));
    assert_eq!(project.verdicts("a.Parcel", &values, false), [true, false]);
}

#[test]
fn every_member_of_a_choice_can_be_read() {
    let project = schemas(
        "Ordered: {anyOf: [{}, {type: number}, {type: string}, {type: integer}, {const: 1},
                           {type: string, maxLength: 3}]},
         Auto: {anyOf: [{const: auto}, {type: boolean}]},
         Nested: {anyOf: [{type: string}, @Auto]},
         Kept: {anyOf: [@Auto, {type: string}]},
         Name: {type: string, nullable: true},
         Nullable: {anyOf: [@Name, {type: integer}]},
         Twins: {anyOf: [@One, @Two]},
         One: {properties: {id: {type: string}}},
         Two: {properties: {id: {type: string}}}",
    );
    project
        .import_and_check()
        .wrote(
            "a",
            "= json.Const(1) | String(max_length=3) | Int64 | Float64 | String | json.Any\n",
        )
        .wrote(
            "a",
            "alias Nested = json.Const(\"auto\") | String | Boolean\n",
        )
        .wrote("a", "alias Kept = Auto | String\n")
        .wrote("a", "alias Nullable = String | Int64\n")
        .wrote(
            "a",
            "# `Two` is left out, because another member has the same values.\nalias Twins = One\n",
        );
}

#[test]
fn a_choice_with_more_members_than_stone_allows_is_an_untagged_union() {
    let lists = |from: usize| (from..from + 600).map(|n| json!({"type": "array", "minItems": n}));
    let half = |from| json!({"anyOf": Vec::from_iter(lists(from))});
    let project = document(
        "a.yaml",
        &json!({"anyOf": [half(1), half(601)]}).to_string(),
    );
    project
        .import_and_check()
        .wrote("a", "union_closed A\n    @json.Untagged");
    assert_eq!(
        project.verdicts("a.A", &[json!([1]), json!([])], true),
        [true, false]
    );
}

#[test]
fn a_member_keeps_its_description_and_its_rules() {
    let project = schemas(
        "A: {oneOf: [{type: string, description: An ID.}, {type: integer, multipleOf: 2},
                     {properties: {a: {}}, description: The whole.}]}",
    );
    project
        .import_and_check()
        .wrote(
            "a",
            "alias A = String | AInteger | AObject\n    \"As a string: An ID.\"",
        )
        .wrote("a", "struct AObject\n    \"The whole.\"");
    assert_eq!(
        project.verdicts("a.A", &[json!(2), json!(3)], false),
        [true, false]
    );
}

#[test]
fn an_example_means_the_member_that_the_document_gave() {
    let project = schemas(
        "Text: {required: [type], properties: {type: {const: text}, body: {type: string}},
                example: {type: text, body: hi}},
         Image: {required: [type], properties: {type: {const: image}, url: {type: string}},
                 example: {type: image, url: u}},
         Message: {properties: {parts: {items: {oneOf: [@Text, @Image, {enum: [default, none]}]}}},
                   example: {parts: [{type: image, url: u}, {type: text, body: ho}, default]}}",
    );
    let schema = project
        .import_and_check()
        .generate("jsonschema", "root=a.Message");
    let parts = json!([{"type": "image", "url": "u"}, {"type": "text", "body": "ho"}, "default"]);
    assert_eq!(schema["examples"], json!([{"parts": parts}]));
}

#[test]
fn lists_maps_and_choices_have_defaults() {
    schemas(
        "A: {properties: {
           tags: {items: {enum: [a, b]}, default: [b]},
           limits: {additionalProperties: {type: integer}, default: {x: 1}},
           blobs: {items: {type: string, format: byte}, default: [aGk=]},
           size: {oneOf: [{type: integer}, {const: auto}], default: auto},
           parts: {items: {properties: {a: {}}}, default: [{}]}}}",
    )
    .import_and_check()
    .wrote(
        "a",
        r#"
        struct A
            tags List(ATag) = [b]
            limits Map(String, Int64) = {"x": 1}
            blobs List(Bytes) = ["hi"]
            size ASize = "auto"
            parts List(APart)?
                "Defaults to `[{}]`."
        "#,
    );
}

#[test]
fn a_string_is_a_number_only_if_nothing_says_that_it_may_be_more() {
    let project = schemas(
        "A: {properties: {
           id: {type: string, format: int64, default: '7'},
           ids: {items: {type: string, format: uint64}},
           price: {type: string, format: decimal},
           rate: {type: string, format: decimal, example: '1e-3'},
           code: {type: string, format: int32, pattern: '^0\\d$'}}}",
    );
    project
        .import_and_check()
        .wrote("a", "    id Int64 = 7\n        @json.AsString")
        .wrote("a", "    ids List(UInt64)?\n        @json.AsString")
        .wrote("a", "    price schema.Decimal?\n    rate String?")
        .wrote("a", "    code String(pattern=");
    let values = [
        json!({"id": "9", "ids": ["1"], "price": "1.50"}),
        json!({"id": 9}),
    ];
    assert_eq!(project.verdicts("a.A", &values, false), [true, false]);
}
