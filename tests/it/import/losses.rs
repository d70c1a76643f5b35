//! Whatever the import changes or drops has a warning, and a comment at each place.

use serde_json::json;

use super::document;
use crate::support::Project;

fn operation(version: &str, keys: &str) -> Project {
    let text = format!("{{openapi: {version}, paths: {{/a: {{post: {{{keys}}}}}}}}}");
    document("a.yaml", &text)
}

fn schema(text: &str) -> Project {
    let schemas = format!("{{schemas: {{A: {text}, B: {{properties: {{b: {{}}}}}}}}}}");
    document(
        "a.yaml",
        &format!("{{openapi: 3.0.3, components: {schemas}}}"),
    )
}

/// The comments of the imported spec as one line, in lower case.
fn comments(project: &Project) -> String {
    let spec = project.read("out/a.stone").to_lowercase();
    let lines = spec.lines().filter_map(|it| it.trim().strip_prefix("# "));
    lines.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_reported(project: &Project, words: &str) {
    let (warnings, comments) = (project.warnings("a.yaml"), comments(project));
    assert!(
        warnings.iter().any(|it| it.contains(words)) && comments.contains(&words.to_lowercase()),
        "{words}: {}\n{warnings:?}\n{comments}",
        project.read("a.yaml")
    );
}

#[test]
fn each_loss_in_a_schema_is_reported() {
    let to_b = "{$ref: '#/components/schemas/B'}";
    let unlisted =
        format!("{{oneOf: [{to_b}], discriminator: {{propertyName: k, mapping: {{b: B, a: A}}}}}}");
    for (text, words) in [
        ("{type: string, nullable: 1}", "`nullable` must be"),
        (
            "{properties: {a: {readOnly: perhaps}}}",
            "`readOnly` must be",
        ),
        ("{type: string, format: 5}", "`format` must be"),
        ("{type: string, maxlength: 5}", "`maxlength` must be"),
        ("{type: integer, divisibleBy: 5}", "`divisibleBy` must be"),
        ("{type: integer, maximum: 1e30}", "64 bits"),
        ("{type: number, enum: [1, .inf]}", "`.inf` is not a value"),
        ("{type: integer, enum: [1, '2']}", "is not a value"),
        ("{enum: [a, b], pattern: '\\p{L}'}", "the pattern"),
        (
            "{required: [[a]], properties: {a: {}}}",
            "name of a property",
        ),
        ("{items: {deprecated: true}}", "`deprecated` was dropped"),
        ("{propertyNames: {format: uuid}}", "`format` was dropped"),
        (
            "{properties: {k: {}}, discriminator: {propertyName: k}}",
            "no subtypes",
        ),
        (&unlisted, "the tag `a` was dropped"),
        (
            "{properties: {a: {type: string}}, example: {a: 1}}",
            "an example of `A`",
        ),
        (
            "{properties: {a: {}}, examples: [{a: 1}, {a: 2}, {a: 3}, {a: 4}]}",
            "first three",
        ),
        ("{type: string, type: integer}", "appears again"),
        ("{description: !include a.md}", "the YAML tag `include`"),
        ("5", "`A` must be a schema"),
    ] {
        assert_reported(&schema(text), words);
    }
}

#[test]
fn each_loss_in_an_operation_is_reported() {
    let query = |keys: &str| format!("parameters: [{{name: q, in: query, {keys}}}]");
    let form = |field: &str| {
        let schema = format!("{{schema: {{properties: {{f: {field}}}}}}}");
        format!("requestBody: {{content: {{multipart/form-data: {schema}}}}}")
    };
    let cases = [
        (query("required: 1"), "`required` must be"),
        (query("explode: []"), "`explode` must be"),
        (query("type: integer"), "`type` was dropped"),
        (query("schema: {default: 5}"), "the default `5`"),
        (
            query("schema: {required: [a], properties: {a: {}}}"),
            "made optional",
        ),
        (
            query("schema: {properties: {a: {}}, not: {required: [a]}}"),
            "`not`",
        ),
        (
            query("schema: {properties: {a: {}}, maxProperties: 1}"),
            "`maxProperties`",
        ),
        (
            query("schema: {oneOf: [{type: integer}, {items: {}}]}"),
            "as a string",
        ),
        (
            query("}, {name: q, in: query, required: true"),
            "a later one",
        ),
        (
            form("{type: string, format: binary, maxLength: 9}"),
            "`maxLength`",
        ),
        (form("{type: string, format: byte}"), "base64"),
        ("parameters: {name: q}".into(), "`parameters` must be"),
        ("parameters: [q]".into(), "must be an object"),
        (
            "parameters: [{name: Accept, in: header}]".into(),
            "`Accept`",
        ),
        ("requestbody: {}".into(), "`requestbody` was dropped"),
        (
            "responses: {200: {schema: {}}}".into(),
            "`schema` was dropped",
        ),
        ("responses: {101: {}}".into(), "`101` is not a final"),
        (
            "responses: {200: {headers: {A: {}, a: {}}}}".into(),
            "the header `a`",
        ),
        (
            "responses: {204: {content: {application/json: {schema: {}}}}}".into(),
            "a 204",
        ),
        (
            "responses: {200: {content: {text/json: {}}}}".into(),
            "text/json",
        ),
        (
            "responses: {200: {}, default: {content: {text/plain: {schema: {type: object}}}}}"
                .into(),
            "sent as text",
        ),
        ("security: [{key: []}]".into(), "credential `key`"),
        ("security: [key]".into(), "must be an object"),
        ("}, query: {".into(), "`QUERY /a` was dropped"),
    ];
    for (keys, words) in cases {
        assert_reported(&operation("3.0.3", &keys), words);
    }
    assert_reported(
        &operation("2.0", &query("schema: {}")),
        "`schema` was dropped",
    );
}

#[test]
fn a_loss_is_reported_at_each_operation_that_has_it() {
    let project = document(
        "a.yaml",
        "
        swagger: '2.0'
        produces: [application/json, application/xml]
        paths:
          /a: {get: {responses: {200: {schema: {}}}}}
          /b: {get: {responses: {200: {schema: {}}}}}
          /c: {get: {produces: [], responses: {200: {schema: {}}}}}
        ",
    );
    let (warnings, comments) = (project.warnings("a.yaml"), comments(&project));
    let words = "`application/xml` was dropped";
    assert_eq!(warnings.iter().filter(|it| it.contains(words)).count(), 2);
    assert_eq!(comments.matches(words).count(), 2, "{comments}");
}

#[test]
fn a_dropped_operation_has_its_comment_even_if_its_tag_has_nothing_else() {
    let project = document(
        "a.yaml",
        "{openapi: 3.0.3, paths: {/a: {trace: {tags: [b]}}}}",
    );
    project.import("a.yaml").ok();
    project.wrote("b", "# `TRACE /a` was dropped");
}

#[test]
fn every_variable_of_a_server_takes_its_default() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.0.3
        servers: [{url: 'https://{r}.example/{r}', variables: {r: {default: eu}}}]
        paths:
          /a:
            servers: [{url: 'https://{r}.example/{r}', variables: {r: {default: us}}}]
            get: {servers: []}
            put: {servers: [{url: 'https://eu.example/eu/'}]}
          /b: {get: {}, put: {}}
        ",
    );
    project
        .import_and_check()
        .wrote("stone_cfg", "@http.Server(\"https://eu.example/eu\")")
        .wrote("a", "\"/a\")\n    @http.Server(\"https://us.example/us\")");
}

#[test]
fn yaml_words_are_booleans_only_where_a_boolean_belongs_and_tags_give_the_type() {
    let keys = "parameters: [
        {name: a, in: query, required: yes, schema: {enum: [yes, no, ! 5, !!str true]}},
        {name: b, in: query, explode: Off, schema: {items: {}, uniqueItems: 'true'}},
        {name: c, in: query, schema: {type: integer, maximum: !!int '5', default: !!float '2'}}],
        responses: {201: {content: {application/json: {schema: {type: string, nullable: on}}}}}";
    operation("3.0.3", keys)
        .import_cleanly("a.yaml")
        .wrote("a", "(PostAArg, String?, Void)")
        .wrote("a", "    a PostAA\n        @http.Query\n")
        .wrote("a", "    yes\n    no\n")
        .wrote("a", "value_5 = \"5\"")
        .wrote(
            "a",
            "    b List(String)?\n        @schema.Unique\n        @http.Query\n",
        )
        .wrote("a", "c Int64(max_value=5) = 2");
    let run = schema("{maximum: !!int five}").import("a.yaml");
    assert_eq!(run.codes(), ["1:bad-yaml"]);
}

#[test]
fn a_constant_that_is_no_string_never_becomes_one() {
    for (ty, one, two) in [
        ("integer", json!(1), json!(2)),
        ("boolean", json!(true), json!(false)),
    ] {
        let branch = |value| {
            format!("{{required: [k], properties: {{k: {{type: {ty}, enum: [{value}]}}}}}}")
        };
        let text = format!(
            "
            openapi: 3.0.3
            components:
              schemas:
                A:
                  oneOf: [$ref: '#/components/schemas/One', $ref: '#/components/schemas/Two']
                  discriminator: &by {{propertyName: k, mapping: {{{one}: One, {two}: Two}}}}
                Parent: {{required: [k], properties: {{k: {{type: {ty}}}}}, discriminator: *by}}
                One: {}
                Two: {}
            ",
            branch(&one),
            branch(&two)
        );
        let project = document("a.yaml", &text);
        project.import_cleanly("a.yaml");
        let values = [
            json!({"k": one}),
            json!({"k": two}),
            json!({"k": one.to_string()}),
        ];
        for name in ["a.A", "a.Parent"] {
            assert_eq!(project.verdicts(name, &values, true), [true, true, false]);
        }
    }
    let project = schema("{type: string, enum: [a, 1]}");
    assert_reported(&project, "`1` is not a value");
    project.wrote("a", "alias A = String\n");
    let project = schema("{properties: {a: {enum: ['1', '2'], default: 1}}}");
    assert_reported(&project, "the default `1`");
}

#[test]
fn read_only_holds_for_properties_and_never_for_parameters() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.0.3
        paths:
          /a:
            get:
              parameters:
                - {name: p, in: query, schema: {$ref: '#/components/schemas/Id'}}
                - {name: q, in: query, schema: {type: string, readOnly: true}}
        components:
          schemas:
            Id: {type: string, readOnly: true}
            A: {required: [id], properties: {id: {$ref: '#/components/schemas/Id'}}}
        ",
    );
    let spec = project.import_cleanly("a.yaml").read("out/a.stone");
    assert!(
        spec.contains("    id Id\n        @schema.ReadOnly\n"),
        "{spec}"
    );
    assert_eq!(spec.matches("ReadOnly").count(), 1, "{spec}");
}

#[test]
fn an_any_of_whose_objects_have_different_keys_gets_a_warning() {
    let warnings = |second: &str| {
        let branches = format!("[{{type: object, properties: {{a: {{}}}}}}, {second}]");
        document("s.yaml", &format!("anyOf: {branches}")).warnings("s.yaml")
    };
    let [warning] = &warnings("{type: object, properties: {b: {}}}")[..] else {
        panic!("expected one warning");
    };
    assert!(warning.contains("loses the properties"), "{warning}");
    for lossless in [
        "{type: object, properties: {a: {}, b: {}}}",
        "{type: object, properties: {b: {}}, additionalProperties: false}",
        "{type: string}",
    ] {
        assert_eq!(warnings(lossless), [""; 0], "{lossless}");
    }
}
