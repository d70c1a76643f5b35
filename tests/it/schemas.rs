//! How types appear in schemas under each option and each `schema` annotation.

use serde_json::{Value, json};

use crate::support::{Project, keys};

fn definitions(text: &str, backend: &str, options: &str) -> Value {
    let mut document =
        Project::with(text).generate(backend, &format!("extensions=false {options}"));
    document[if backend == "oas2" {
        "definitions"
    } else {
        "$defs"
    }]
    .take()
}

fn pointer(name: &str) -> Value {
    json!({"$ref": format!("#/definitions/{name}")})
}

const ALIASES: &str =
    "alias Id = String(max_length=5)\nalias Key = Id\nalias Spot = P\nstruct P\n    key Key\n";

#[test]
fn the_three_alias_modes() {
    let shape = json!({"type": "string", "maxLength": 5});
    let expanded = definitions(ALIASES, "oas2", "");
    assert_eq!(
        (&expanded["a.Key"], &expanded["a.Spot"]),
        (&shape, &expanded["a.P"])
    );
    assert_eq!(expanded["a.P"]["properties"]["key"], pointer("a.Key"));
    let linked = definitions(ALIASES, "oas2", "aliases=ref");
    assert_eq!(
        (&linked["a.Key"], &linked["a.Id"], &linked["a.Spot"]),
        (&pointer("a.Id"), &shape, &pointer("a.P"))
    );
    let dissolved = definitions(ALIASES, "oas2", "aliases=dissolve");
    assert_eq!(
        (keys(&dissolved), &dissolved["a.P"]["properties"]["key"]),
        (vec!["a.P"], &shape)
    );
}

#[test]
fn the_three_ways_with_siblings() {
    let text = "import schema\nalias N = Int32\nstruct S\n    told N\n        \"Doc.\"\n    bound N = 4\n        @schema.MultipleOf(2)\n";
    let properties = |mode: &str| {
        definitions(text, "oas2", &format!("ref-siblings={mode}"))["a.S"]["properties"].take()
    };
    let wrapped = json!({"allOf": [pointer("a.N"), {"multipleOf": 2}], "default": 4});
    assert_eq!(
        properties("allof"),
        json!({"told": {"allOf": [pointer("a.N")], "description": "Doc."}, "bound": wrapped})
    );
    assert_eq!(
        properties("keep"),
        json!({"told": {"$ref": "#/definitions/a.N", "description": "Doc."}, "bound": wrapped})
    );
    assert_eq!(
        properties("drop"),
        json!({"told": pointer("a.N"), "bound": pointer("a.N")})
    );
    assert_eq!(
        Project::with(text)
            .try_generate("oas2", "ref-siblings=drop")
            .stderr
            .matches("warning[dropped-keyword]")
            .count(),
        2
    );
}

const FAMILY: &str = "struct Pet\n    union\n        cat Cat\n    name String\nstruct Cat extends Pet\n    lives Int32\n";

#[test]
fn subtypes_have_variants_and_a_discriminator() {
    let oas2 = definitions(FAMILY, "oas2", "");
    assert_eq!(
        (
            &oas2["a.Pet"]["discriminator"],
            &oas2["a.Pet.cat"]["x-class"]
        ),
        (&json!(".tag"), &json!("cat"))
    );
    assert_eq!(
        (&oas2["a.Pet.cat"]["allOf"][0], &oas2["a.Cat"]["allOf"][0]),
        (&pointer("a.Pet"), &pointer("a.Pet.-fields"))
    );
    let strict = definitions(FAMILY, "jsonschema", "strict=true");
    let cat = "#/$defs/a.Pet.cat";
    assert_eq!(
        strict["a.Pet"],
        json!({"oneOf": [{"$ref": cat}], "discriminator": {"propertyName": ".tag", "mapping": {"cat": cat}}})
    );
    assert_eq!(
        keys(&definitions(FAMILY, "jsonschema", "inheritance=flat")["a.Cat"]["properties"]),
        ["name", "lives"]
    );
}

#[test]
fn short_names_never_overwrite_each_other() {
    let project = Project::with("alias Same = String\nalias Only = String\n");
    project.write("b.stone", "namespace b\nalias Same = Boolean\n");
    assert_eq!(
        keys(&project.generate("jsonschema", "names=short")["$defs"]),
        ["Only", "a.Same", "b.Same"]
    );
}

#[test]
fn one_root_is_the_document_and_several_share_definitions() {
    let project = Project::with(
        "struct Tree\n    kids List(Tree)\n    leaf Leaf\nstruct Leaf\n    a String\nstruct Unused\n    leaf Leaf\nalias Spare = String\n",
    );
    let one = project.generate("jsonschema", "root=a.Tree");
    assert_eq!(
        (&one["properties"]["kids"]["items"], keys(&one["$defs"])),
        (&json!({"$ref": "#"}), vec!["a.Leaf"])
    );
    assert_eq!(
        keys(&project.generate("jsonschema", "root=a.Tree,a.Unused,a.Tree")["$defs"]),
        ["a.Leaf", "a.Tree", "a.Unused"]
    );
}

#[test]
fn a_union_in_openapi_2_says_what_each_tag_brings() {
    let text = "union U\n    \"Doc.\"\n    stop\n        \"Halt.\"\n    wait Int32\n    p P\n    q Q?\nstruct P\n    n Int32\n    s String\nstruct Q\n    n Int64\n    s Boolean\n";
    let union = Project::with(text).generate("oas2", "")["definitions"]["a.U"].take();
    insta::assert_snapshot!(format!(
        "{}\n\n{}",
        union["description"].as_str().unwrap(),
        ["properties", "x-stone-members", "x-stone-enum-desc"]
            .map(|key| union[key].to_string())
            .join("\n")
    ));
}

#[test]
fn examples_have_their_labels_and_docs() {
    let text = "struct S\n    n Int32\n    example first\n        \"Small.\"\n        n = 1\n    example default\n        n = 2\n";
    let schema = Project::with(text).generate("oas2", "")["definitions"]["a.S"].take();
    assert_eq!(schema["example"], json!({"n": 2}));
    assert_eq!(
        schema["x-stone-examples"],
        json!({"default": {"value": {"n": 2}}, "first": {"description": "Small.", "value": {"n": 1}}})
    );
    assert_eq!(
        definitions(text, "jsonschema", "")["a.S"]["examples"],
        json!([{"n": 2}, {"n": 1}])
    );
}

#[test]
fn defaults_are_as_on_the_wire_or_else_described() {
    let text = "struct S\n    b Bytes = \"hi\"\n    t Timestamp(\"%Y-%m-%d\") = \"2024-1-2\"\n    p String(pattern=\"a\") = \"ab\"\n";
    let properties = definitions(text, "oas2", "")["a.S"]["properties"].take();
    assert_eq!(
        (&properties["b"]["default"], &properties["t"]["default"]),
        (&json!("aGk="), &json!("2024-01-02"))
    );
    assert_eq!(
        properties["p"],
        json!({"type": "string", "pattern": "^a$", "description": "Defaults to `\"ab\"`."})
    );
}

#[test]
fn the_schema_annotations() {
    let text = r#"
        import schema
        alias Mail = String(max_length=9)
            @schema.Inline
            @schema.Format("email")
        struct Stamp
            @schema.Name("Time")
            @schema.Format("date-time")
            seconds Int64
        struct Secret
            @schema.Ignore
            key String
        struct S
            @schema.ExternalDocs("https://example.com/s")
            @schema.Extension("x-order", {"of": [1, null]})
            mails List(Mail)
                @schema.Unique
            links List(String)
                @schema.Format("uri")
            count Mail
                @schema.Type("integer")
                @schema.Format("ignored")
            at Stamp
            secrets List(Secret)
            hidden String
                @schema.Ignore
            share Float64(min_value=0)
                @schema.Above(0)
                @schema.ReadOnly
            tally Map(String, Boolean)
                @schema.Entries(max=2)
        "#;
    let found = definitions(text, "oas2", "");
    assert_eq!(
        (keys(&found), &found["Time"]),
        (
            vec!["Time", "a.S"],
            &json!({"type": "string", "format": "date-time"})
        )
    );
    let expected = json!({
        "type": "object",
        "properties": {
            "mails": {"type": "array", "items": {"type": "string", "format": "email", "maxLength": 9}, "uniqueItems": true},
            "links": {"type": "array", "items": {"type": "string", "format": "uri"}},
            "count": {"type": "integer"},
            "at": {"$ref": "#/definitions/Time"},
            "share": {"type": "number", "format": "double", "minimum": 0, "exclusiveMinimum": true, "readOnly": true},
            "tally": {"type": "object", "additionalProperties": {"type": "boolean"}, "maxProperties": 2},
        },
        "required": ["mails", "links", "count", "at", "share", "tally"],
        "externalDocs": {"url": "https://example.com/s"},
        "x-order": {"of": [1, null]},
    });
    assert_eq!(found["a.S"], expected);
    assert!(
        Project::with(text)
            .try_generate("oas2", "")
            .stderr
            .contains("type is now `integer`: `maxLength`")
    );
    assert_eq!(
        definitions(text, "jsonschema", "")["a.S"]["properties"]["share"],
        json!({"type": "number", "exclusiveMinimum": 0, "readOnly": true})
    );
}

const PARTS: &str = r#"
    import json
    struct Text
        type json.Const("text")
    struct Image
        type json.Const("image")
    alias Part = Text | Image | other
    alias Content = String | List(Part)
    alias Lists = List(Int32) | List(String)
    "#;

#[test]
fn a_choice_is_a_one_of_only_if_no_value_fits_two_members() {
    let mut document = Project::with(PARTS).generate("oas3", "extensions=false");
    let schemas = document["components"]["schemas"].take();
    let [text, image, other] =
        ["Text", "Image", "Part.-other"].map(|name| format!("#/components/schemas/a.{name}"));
    let expected = json!({
        "oneOf": [{"$ref": text}, {"$ref": image}, {"$ref": other}],
        "discriminator": {"propertyName": "type", "mapping": {"text": text, "image": image}},
    });
    assert_eq!(schemas["a.Part"], expected);
    assert_eq!(schemas["a.Text"]["required"], json!(["type"]));
    assert_eq!(keys(&schemas["a.Content"]), ["oneOf"]);
    assert_eq!(keys(&schemas["a.Lists"]), ["anyOf"]);

    // A lenient reader takes `{}` for either struct.
    assert_eq!(
        keys(&definitions(PARTS, "jsonschema", "")["a.Part"]),
        ["anyOf"]
    );
    let strict = definitions(PARTS, "jsonschema", "strict=true");
    assert_eq!(keys(&strict["a.Part"]), ["oneOf", "discriminator"]);
    assert!(strict.get("a.Part.-other").is_none());
}

#[test]
fn enums_constants_and_choices_in_openapi_2() {
    let text =
        format!("{PARTS}enum Level\n        low = 1\n            \"Later.\"\n        high = 2\n");
    let found = definitions(&text, "oas2", "");
    let more = "More values may be added. Keep one that you do not know as it is.";
    let level = json!({
        "type": "integer",
        "format": "int64",
        "enum": [1, 2],
        "description": format!("- `1`: Later.\n\n{more}"),
    });
    assert_eq!(found["a.Level"], level);
    assert_eq!(
        found["a.Text"]["properties"]["type"],
        json!({"type": "string", "enum": ["text"]})
    );
    assert_eq!(
        found["a.Part"],
        json!({"type": "object", "description": format!("One of: `Text` or `Image`.\n\n{more}")})
    );
}

#[test]
fn a_write_only_field_is_required_only_where_that_can_mean_requests() {
    let text = "import schema\nstruct S\n    key String\n        @schema.WriteOnly\n";
    let expected = json!({
        "type": "object",
        "properties": {"key": {"type": "string", "writeOnly": true}},
        "required": ["key"],
    });
    assert_eq!(definitions(text, "jsonschema", "")["a.S"], expected);
    assert_eq!(
        keys(&definitions(text, "oas2", "")["a.S"]),
        ["type", "properties"]
    );
    let warnings = Project::with(text).try_generate("oas2", "").stderr;
    assert!(warnings.contains("warning[dropped-keyword]: `required` is dropped"));
}

#[test]
fn a_step_is_dropped_from_an_integer_in_a_string_with_a_warning() {
    let text = r#"
        import json
        import schema
        alias Even = UInt32(max_value=25)
            @json.AsString
            @schema.MultipleOf(2)
        "#;
    let expected = json!({
        "type": "string",
        "pattern": "^(?:0|[1-9]|1[0-9]|2[0-5])$",
        "description": "The digits of a multiple of 2.",
    });
    assert_eq!(definitions(text, "jsonschema", "")["a.Even"], expected);
    let warnings = Project::with(text).try_generate("jsonschema", "").stderr;
    assert!(warnings.contains("warning[dropped-keyword]: `multipleOf` is dropped"));
}
