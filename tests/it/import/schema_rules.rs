//! The rules of JSON Schema and OpenAPI for dialects, `$id`s and discriminators, one at a time.

use super::document;

const DRAFT_7: &str = "'http://json-schema.org/draft-07/schema#'";
const DRAFT_2020: &str = "'https://json-schema.org/draft/2020-12/schema'";

#[test]
fn the_nearest_dialect_decides_whether_a_reference_hides_its_siblings() {
    let in_openapi = |top: &str, own: &str| {
        let b = format!("{{{own} $ref: '#/components/schemas/A', maxLength: 1}}");
        format!(
            "{{openapi: 3.1.0, {top} components: {{schemas: {{A: {{type: string}}, B: {b}}}}}}}"
        )
    };
    let embedded = |outer: &str, inner: &str| {
        let member = "{$ref: '#/definitions/C', maxLength: 1}";
        let b = format!(
            "{{$id: b, $schema: {inner}, allOf: [{member}], definitions: {{C: {{type: string}}}}}}"
        );
        format!("{{$schema: {outer}, definitions: {{B: {b}}}}}")
    };
    let old = format!("jsonSchemaDialect: {DRAFT_7},");
    for (text, is_hidden) in [
        (in_openapi("", ""), false),
        (in_openapi(&old, ""), true),
        (in_openapi("", &format!("$schema: {DRAFT_7},")), true),
        (in_openapi(&old, &format!("$schema: {DRAFT_2020},")), false),
        (embedded(DRAFT_2020, DRAFT_7), true),
        (embedded(DRAFT_7, DRAFT_2020), false),
    ] {
        let verdicts = document("a.yaml", &text).import_cleanly("a.yaml").verdicts(
            "a.B",
            &["xy".into()],
            true,
        );
        assert_eq!(verdicts, [is_hidden], "{text}");
    }
}

#[test]
fn an_unknown_dialect_is_reported() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.1.0
        jsonSchemaDialect: https://example.com/own
        components:
          schemas:
            A: {$schema: 'https://example.com/other', type: string}
        ",
    );
    assert_eq!(
        project.import("a.yaml").ok().codes(),
        ["2:ignored-keyword", "5:ignored-keyword"]
    );
}

#[test]
fn a_reference_to_a_file_starts_from_the_nearest_id() {
    for root in ["", "$id: 'https://example.com/v1/a.json',"] {
        let project = document(
            "a.yaml",
            &format!("{{{root} $defs: {{X: {{$id: sub/x.json, $ref: b.json}}}}}}"),
        );
        project
            .write("b.json", r#"{"type": "string"}"#)
            .write("sub/b.json", r#"{"type": "integer"}"#);
        assert_eq!(
            project
                .import_cleanly("a.yaml")
                .verdicts("a.X", &[1.into(), "x".into()], true),
            [true, false]
        );
    }
}

#[test]
fn references_may_contain_spaces_and_non_ascii_text() {
    let project = document(
        "my specs+é/a.yaml",
        "
        $defs:
          X: {$id: 'sub é/x.json', $ref: 'b 1%.json'}
          Y: {$ref: 'sub é/x.json'}
          Z: {$ref: '../my specs+é/sub%20%C3%A9/x.json'}
        ",
    );
    project.write("my specs+é/sub é/b 1%.json", r#"{"type": "integer"}"#);
    std::os::unix::fs::symlink("my specs+é", project.path().join("in")).unwrap();
    project.import_cleanly("in/a.yaml");
    for name in ["a.X", "a.Y", "a.Z"] {
        let verdicts = project.verdicts(name, &[1.into(), "x".into()], true);
        assert_eq!(verdicts, [true, false], "{name}");
    }
}

#[test]
fn an_anchor_is_found_in_a_component_that_is_named_like_a_keyword() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.1.0
        components:
          headers: {default: {schema: {$anchor: x, type: integer}}}
          schemas: {A: {$ref: '#x'}}
        ",
    );
    assert_eq!(
        project
            .import_cleanly("a.yaml")
            .verdicts("a.A", &[1.into(), "x".into()], true),
        [true, false]
    );
}

#[test]
fn read_only_and_write_only_apply_through_a_reference_or_an_all_of() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.0.3
        components:
          schemas:
            Id: {type: string, readOnly: true}
            A:
              required: [id, secret]
              properties:
                id: {$ref: '#/components/schemas/Id'}
                secret: {allOf: [{type: string, writeOnly: true}]}
        ",
    );
    project
        .import_cleanly("a.yaml")
        .wrote("a", "id Id\n        @schema.ReadOnly")
        .wrote("a", "secret String\n        @schema.WriteOnly");
}

#[test]
fn dropped_parts_of_a_discriminator_are_reported() {
    let child = |key: &str| {
        format!("{{allOf: [{{$ref: '#/components/schemas/P'}}, {{properties: {{{key}: {{}}}}}}]}}")
    };
    let choice = "oneOf: [{$ref: '#/components/schemas/C'}, {$ref: '#/components/schemas/D'}]";
    for (parent, mapping, expected) in [
        ("type: object", "{cat: Nope}", "the mapping of `cat`"),
        (choice, "{cat: Nope}", "the mapping of `cat`"),
        ("type: object", "{pet: P}", "the tag `pet`"),
        (
            "properties: {k: {type: string, enum: [a, b]}}",
            "{}",
            "`discriminator` was dropped",
        ),
        (
            "anyOf: [{properties: {a: {}}}, {properties: {a: {}, b: {}}}]",
            "{}",
            "`discriminator` was dropped",
        ),
    ] {
        let parent =
            format!("{{{parent}, discriminator: {{propertyName: k, mapping: {mapping}}}}}");
        let schemas = format!("{{P: {parent}, C: {}, D: {}}}", child("c"), child("d"));
        let text = format!("{{openapi: 3.0.3, components: {{schemas: {schemas}}}}}");
        let warnings = document("a.yaml", &text).warnings("a.yaml");
        assert!(
            !warnings.is_empty() && warnings.iter().all(|it| it.contains(expected)),
            "{text}: {warnings:?}"
        );
    }
}

#[test]
fn a_mapping_in_another_file_names_the_schemas_of_the_input() {
    let project = document(
        "a.yaml",
        "{openapi: 3.0.3, \
         components: {schemas: {Pet: {$ref: pet.yaml}, Cat: {properties: {lives: {}}}}}}",
    );
    let choice = "oneOf: [{$ref: 'a.yaml#/components/schemas/Cat'}]";
    project.write(
        "pet.yaml",
        format!("{choice}\ndiscriminator: {{propertyName: k, mapping: {{tom: Cat}}}}"),
    );
    let values = ["tom", "Cat"].map(|tag| serde_json::json!({"k": tag}));
    assert_eq!(
        project
            .import_cleanly("a.yaml")
            .verdicts("a.Pet", &values, true),
        [true, false]
    );
}

#[test]
fn the_content_keywords_of_a_string_go_into_its_doc() {
    let text = "{type: string, contentEncoding: base64url, contentMediaType: application/jwt, \
                contentSchema: {}}";
    let project = document("a.yaml", text);
    assert_eq!(project.import("a.yaml").ok().codes(), ["1:ignored-keyword"]);
    project
        .wrote("a", "Holds `application/jwt`.")
        .wrote("a", "Encoded as `base64url`.");
}
