//! OpenAPI's rules for paths, parameters, bodies and responses, one at a time.

use super::document;
use crate::support::Project;

const LIST: &str = "{type: array, items: {type: string}}";
const FILE: &str = "{type: string, format: binary}";
const URL_ENCODED: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

/// A document whose one operation has these keys.
fn post(version: &str, keys: &str) -> Project {
    document(
        "a.yaml",
        &format!("{{openapi: {version}, paths: {{/a: {{post: {{{keys}}}}}}}}}"),
    )
}

/// A required body with the one field `f`.
fn form(media_type: &str, schema: &str, encoding: &str) -> String {
    let media = format!(
        "{{schema: {{required: [f], properties: {{f: {schema}}}}}, encoding: {{f: {encoding}}}}}"
    );
    format!("requestBody: {{required: true, content: {{{media_type}: {media}}}}}")
}

fn json_of(ty: &str) -> String {
    format!("{{content: {{application/json: {{schema: {{type: {ty}}}}}}}}}")
}

#[test]
fn each_unsupported_feature_gives_exactly_one_warning() {
    let listed = "name: l, in: query, type: array, items: {type: string}";
    let cases = [
        (
            "3.1.0",
            "parameters: [{name: q, in: query, allowReserved: true}]".to_owned(),
            "`allowReserved`",
        ),
        (
            "3.1.0",
            format!("parameters: [{{name: l, in: query, style: simple, schema: {LIST}}}]"),
            "`style`",
        ),
        (
            "3.1.0",
            format!("parameters: [{{name: l, in: header, style: pipeDelimited, schema: {LIST}}}]"),
            "`style`",
        ),
        (
            "2.0",
            format!("parameters: [{{{listed}, collectionFormat: brackets}}]"),
            "`collectionFormat`",
        ),
        (
            "3.1.0",
            "servers: [{url: 'wss://a.example'}]".to_owned(),
            "`wss://a.example`",
        ),
        (
            "2.0",
            format!(
                "consumes: [{URL_ENCODED}], parameters: [{{name: f, in: formData, type: file}}]"
            ),
            "multipart",
        ),
        ("3.1.0", form(URL_ENCODED, FILE, "{}"), "sent as multipart"),
        (
            "3.1.0",
            form(URL_ENCODED, "{type: string}", "{allowReserved: true}"),
            "`allowReserved`",
        ),
        (
            "3.1.0",
            form(URL_ENCODED, "{type: string}", "{}").replace("required: true, ", ""),
            "always be sent",
        ),
        (
            "3.1.0",
            form(MULTIPART, FILE, "{contentType: 'image/png, image/gif'}"),
            "not as `image/png, image/gif`",
        ),
        (
            "3.1.0",
            form(MULTIPART, FILE, "{headers: {X-Sum: {}}}"),
            "headers",
        ),
        (
            "3.1.0",
            "requestBody: {content: {'application/a+json; charset=latin1': {}}}".to_owned(),
            "not as `application/a+json; charset=latin1`",
        ),
        (
            "3.1.0",
            format!("responses: {{2XX: {}}}", json_of("string")),
            "`2XX` was imported as 200",
        ),
        (
            "3.1.0",
            format!("responses: {{default: {}}}", json_of("string")),
            "`default` was imported as 200",
        ),
        (
            "3.1.0",
            "responses: {200: {}, 600: {}, x-note: 1}".to_owned(),
            "`600`",
        ),
        (
            "3.1.0",
            "responses: {200: {}, 404: {links: {next: {}}}}".to_owned(),
            "`links`",
        ),
        (
            "3.1.0",
            "responses: {200: {content: {'application/json': {}, \
             'application/json; v=2': {schema: {}}}}}"
                .into(),
            "`application/json; v=2` was dropped",
        ),
        (
            "3.1.0",
            "parameters: [{name: a, in: query}, \
             {name: o, in: query, schema: {properties: {a: {}}}}], requestBody: {}"
                .into(),
            "a second `a`",
        ),
    ];
    for (version, keys, expected) in cases {
        let warnings = post(version, &keys).warnings("a.yaml");
        assert!(
            matches!(&warnings[..], [only] if only.contains(expected)),
            "{keys}: {warnings:?}"
        );
    }
}

#[test]
fn supported_features_give_no_warning() {
    let html =
        "{content: {application/json: {schema: {type: string, contentMediaType: text/html}}}}";
    let cases = [
        (format!("responses: {{200: {}, 204: {{}}}}", json_of("string")), "(Void, String?, Void)\n    @http.Route(\"POST\", \"/a\", also=[204])"),
        (form(MULTIPART, "{}", "{}"), "f http.File\n"),
        (
            form(MULTIPART, "{type: array, items: {}}", "{}"),
            "f List(http.File)\n",
        ),
        (
            form(
                MULTIPART,
                FILE,
                "{contentType: 'image/png, application/octet-stream'}",
            ),
            "f http.File\n",
        ),
        (form(URL_ENCODED, LIST, "{style: pipeDelimited}"), "style=\"pipes\""),
        (form(URL_ENCODED, LIST, "{explode: false}"), "style=\"csv\""),
        (form(MULTIPART, FILE, "{contentType: image/png}"), "@http.MediaType(\"image/png\")"),
        (form(URL_ENCODED, "{properties: {a: {}}}", "{}"), "@http.Form(style=\"json\")"),
        (form(MULTIPART, &format!("{{anyOf: [{FILE}, {{type: string}}]}}"), "{}"), "= http.File | String\n"),
        ("parameters: [{name: s-id, in: cookie}]".into(), "@http.Cookie(\"s-id\")"),
        ("parameters: [{name: f, in: query, schema: {type: [integer, string]}}]".into(), "= String | Int64\n"),
        ("parameters: [{name: f, in: query, content: {application/json: {schema: {type: object}}}}]".into(), "@http.Query(style=\"json\")"),
        (form(URL_ENCODED, "{}", "{explode: false}"), "f String\n"),
        (
            form(URL_ENCODED, LIST, "{style: pipeDelimited, explode: true}"),
            "f List(String)\n",
        ),
        (
            form(URL_ENCODED, "{type: string, readOnly: true}", "{}"),
            "f String\n        @schema.ReadOnly\n",
        ),
        (
            form(URL_ENCODED, "{type: string, writeOnly: true}", "{}"),
            "f String\n",
        ),
        (
            "parameters: [{name: f, in: query, required: true, schema: {readOnly: true}}]".into(),
            "f String\n",
        ),
        (
            "parameters: [{name: f, in: query, examples: {one: {value: x}}}]".into(),
            "f = \"x\"\n",
        ),
        (
            format!("responses: {{200: {html}}}"),
            "(Void, String, Void)",
        ),
        (
            "requestBody: {content: {'application/json; charset=utf-8': {}}}".into(),
            "body json.Any",
        ),
    ];
    for (keys, expected) in cases {
        let project = post("3.1.0", &keys);
        assert_eq!(project.warnings("a.yaml"), [""; 0], "{keys}");
        let spec = project.read("out/a.stone");
        assert!(spec.contains(expected), "{keys}: {spec}");
    }
}

#[test]
fn an_exact_status_takes_precedence_over_its_range() {
    let project = post(
        "3.1.0",
        &format!(
            "responses: {{2XX: {}, 201: {}}}",
            json_of("string"),
            json_of("integer")
        ),
    );
    project.import_and_check().wrote(
        "a",
        "    created Int64\n        @http.Status(201)\n    success String\n        @http.Status(200, through=299)",
    );
}

#[test]
fn keys_next_to_the_reference_of_a_path_item_apply() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.1.0
        paths:
          /a:
            $ref: '#/components/pathItems/Middle'
            description: About all of them.
            parameters: [{name: q, in: query, schema: {type: integer}}]
        components:
          pathItems:
            Middle: {$ref: '#/components/pathItems/End', delete: {}}
            End:
              get: {description: Reads one.}
              parameters: [{name: q, in: query}, {name: r, in: query}]
        ",
    );
    project
        .import_cleanly("a.yaml")
        .wrote("a", "    q Int64?\n    r String?")
        .wrote("a", "route delete ");
    project.wrote("a", "\"Reads one.\n\n    About all of them.\"");
}

#[test]
fn a_description_next_to_a_reference_applies_from_3_1_on() {
    let text = "
        paths:
          /a/{p}:
            post:
              parameters:
                - {$ref: '#/x-p', description: At the reference.}
                - {$ref: '#/x-q', description: At the reference.}
              requestBody: {$ref: '#/x-body', description: At the reference.}
              responses:
                200: {headers: {H: {$ref: '#/x-header', description: At the reference.}}}
                404: {$ref: '#/x-missing', description: At the reference.}
        x-p: {name: p, in: path, description: At the component.}
        x-q: {name: q, in: query, description: At the component.}
        x-body: {description: At the component., content: {application/json: {}}}
        x-header: {description: At the component.}
        x-missing: {description: At the component.}
        openapi: ";
    for (version, expected) in [("3.0.3", [0, 5]), ("3.1.0", [5, 0])] {
        let spec = document("a.yaml", &format!("{text}{version}"))
            .import_cleanly("a.yaml")
            .read("out/a.stone");
        assert_eq!(
            ["At the reference", "At the component"].map(|words| spec.matches(words).count()),
            expected,
            "{spec}"
        );
    }
}

#[test]
fn an_implicit_flow_is_reported() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.1.0
        servers: [{url: 'https://a.example'}, {url: 'https://b.example'}]
        paths:
          /a:
            get: {servers: [{url: 'https://b.example'}]}
            put: {servers: [{url: 'https://c.example'}, {url: 'https://a.example'}]}
        components:
          securitySchemes:
            token: {type: http, scheme: Bearer}
            login: {type: oauth2, flows: {implicit: {scopes: {read: Reads.}}}}
        ",
    );
    assert_eq!(
        project.import("a.yaml").ok().codes(),
        ["10:ignored-keyword"]
    );
}
