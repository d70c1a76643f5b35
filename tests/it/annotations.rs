//! Built-in and custom annotation types, which share one set of checks.

use serde_json::json;

use crate::support::Project;

const AUDIT: &str = r#"import meta
annotation_type Audit
    @meta.Target(["field", "route"])
    @meta.Once
    level UInt32
    teams List(String)?
    note String = "none"
"#;

#[test]
fn custom_annotations_reach_the_ir_and_schemas_as_typed_data() {
    let project = Project::with(&format!(
        "{AUDIT}struct S\n    a String\n        @Audit(2, teams=[\"x\"])\nroute r(S, Void, Void)\n    @Audit(1)\n"
    ));
    let data = json!([{"type": "a.Audit", "args": {"level": 2, "teams": ["x"], "note": "none"}}]);
    assert_eq!(
        project.generate("ir", "")["namespaces"]["a"]["types"]["S"]["fields"][0]["annotations"],
        data
    );
    let document = project.generate("oas3", "");
    assert_eq!(
        document["components"]["schemas"]["a.S"]["properties"]["a"]["x-stone-annotations"],
        data
    );
    assert_eq!(
        document["paths"]["/a/r"]["post"]["x-stone-annotations"][0]["args"]["level"],
        1
    );
}

#[test]
fn custom_annotations_keep_their_targets_and_do_not_repeat() {
    let project = Project::with(&format!(
        "{AUDIT}struct S\n    @Audit(1)\n    a String\n        @Audit(1)\n        @Audit(2)\n    b String\n        @Audit(\"1\")\n"
    ));
    assert_eq!(
        project.check().codes(),
        [
            "10:misplaced-annotation",
            "13:conflicting-annotations",
            "15:bad-value"
        ]
    );
}

#[test]
fn a_specs_own_namespace_wins_over_a_built_in_one() {
    let project = Project::with(
        "import json\nimport meta\nimport http\nstruct S\n    a json.Any\n    b meta.Once\nroute r(Void, Void, Void)\n    @http.Idempotent\n",
    );
    project
        .write("json.stone", "namespace json\nalias Any = Boolean\n")
        .write("meta.stone", "namespace meta\nalias Once = String\n");
    assert_eq!(
        project.generate("jsonschema", "")["$defs"]["json.Any"]["type"],
        "boolean"
    );
}

#[test]
fn misuse_is_a_located_error() {
    let on_field =
        |ty: &str, annotation: &str| format!("struct S\n    a {ty}\n        @{annotation}\n");
    let cases = [
        (on_field("String", "schema.Unique"), "7:unfit-annotation"),
        (on_field("String", "schema.Above(1)"), "7:unfit-annotation"),
        (on_field("List(String)", "schema.Entries(min=1)"), "7:unfit-annotation"),
        (on_field("Map(String, String)", "schema.Entries(min=2, max=1)"), "7:unfit-annotation"),
        (on_field("String", "json.Extra"), "7:unfit-annotation"),
        (on_field("Int32", "schema.MultipleOf(0)"), "7:bad-argument"),
        (on_field("Int32 = 3", "schema.MultipleOf(2)"), "6:bad-value"),
        (on_field("String", "schema.Extension(\"note\", 1)"), "7:bad-argument"),
        (on_field("String", "schema.Type(\"text\")"), "7:bad-argument"),
        (on_field("String", "schema.ExternalDocs(\"javascript:x\")"), "7:bad-argument"),
        (on_field("String", "http.Header(\"A B\")"), "7:bad-argument"),
        (on_field("String", "json.Enum"), "7:misplaced-annotation"),
        (on_field("String", "json.Name(\"b\")") + "    b String\n", "8:wire-name-clash"),
        (on_field("String", "json.Name(\"b\")") + "struct T extends S\n    b String\n", "9:wire-name-clash"),
        (on_field("Int32", "schema.Below(3)") + "    example e\n        a = 3\n", "8:bad-value"),
        ("struct S\n    @json.Case(\"lower\")\n".into(), "6:bad-argument"),
        ("struct S\n    @json.Tag(\"t\")\n".into(), "6:unfit-annotation"),
        (
            "struct S\n    a Map(String, String)\n        @json.Extra\n    b Map(String, Int32)\n        @json.Extra\n"
                .into(),
            "8:unfit-annotation",
        ),
        ("union U\n    @json.Enum\n    @json.Untagged\n    a\n".into(), "7:conflicting-annotations"),
        ("union U\n    @json.Enum\n    a\nunion V extends U\n    b String\n".into(), "9:unfit-annotation"),
        ("union U\n    @json.Untagged\n    again U\n".into(), "5:unfit-annotation"),
        ("union U\n    a\n        @json.Name(\"other\")\n".into(), "6:wire-name-clash"),
        ("union U\n    @json.Tag(\"kind\")\n    kind String\n".into(), "7:wire-name-clash"),
        ("union U\n    @json.Tag(\"kind\")\n    s S\nstruct S\n    kind String\n".into(), "9:wire-name-clash"),
        (
            "struct P\n    @json.Tag(\"kind\")\n    union\n        c C\nstruct C extends P\n    kind String\n".into(),
            "10:wire-name-clash",
        ),
        ("alias A = String\nalias B = String\n    @schema.Name(\"a.A\")\n".into(), "7:schema-name-clash"),
    ];
    for (text, expected) in cases {
        assert_eq!(
            Project::with(&format!("import json\nimport schema\nimport http\n{text}"))
                .check()
                .codes(),
            [expected],
            "{text}"
        );
    }
}

#[test]
fn wire_names_follow_the_nearest_rule() {
    let project = Project::with(
        r#"
        import json
        struct S
            @json.Case("kebab")
            ExternalID String
            own_name String
                @json.Name("Own")
            u U = two_words
            example default
                ExternalID = "x"
                own_name = "y"
        union U
            @json.Enum
            two_words
        struct T
            ExternalID String
        "#,
    );
    project.write("b.stone", "namespace a\n    @json.Case(\"camel\")\n");
    let definitions = project.generate("jsonschema", "")["$defs"].take();
    assert_eq!(
        definitions["a.S"]["examples"],
        json!([{"external-id": "x", "Own": "y", "u": "twoWords"}])
    );
    assert_eq!(definitions["a.T"]["required"], json!(["externalId"]));
}
