//! Credentials, servers, statuses, media types and nested parameters in other people's documents.

use serde_json::json;

use super::{document, with_references};

#[test]
fn the_usual_credentials_and_server_go_on_the_whole_api() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.0.3
        servers: [{url: 'https://a.example'}, {url: 'https://b.example', description: Sandbox}]
        security: [{ApiKey: []}]
        paths:
          /a: {get: {}, put: {}, post: {security: []}}
          /b: {get: {security: [{login: [read, undeclared], ApiKey: []}, {}]}}
        components:
          securitySchemes:
            ApiKey: {type: apiKey, in: query, name: key}
            api-key: {type: http, scheme: Basic}
            login:
              type: oauth2
              flows: {clientCredentials: {tokenUrl: /token, scopes: {read: Reads.}}}
        ",
    );
    project.import_and_check().wrote(
        "stone_cfg",
        r#"
        namespace stone_cfg
            @http.ApiKey("api_key", query="key")
            @http.Basic("api_key_2")
            @http.OAuth2("login", token_url="/token", scopes={"read": "Reads.", "undeclared": ""})
            @http.Server("https://a.example")
            @http.Server("https://b.example", name="sandbox")
            @http.Auth("api_key")
        "#,
    );
    let paths = &project.generate("oas3", "")["paths"];
    assert_eq!(paths["/a"]["put"]["security"], json!([{"api_key": []}]));
    assert_eq!(paths["/a"]["post"]["security"], json!([]));
    assert_eq!(
        paths["/b"]["get"]["security"],
        json!([{"login": ["read", "undeclared"], "api_key": []}, {}])
    );
}

#[test]
fn faulty_credentials_and_servers_are_reported_and_the_spec_compiles() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.1.0
        servers: [{url: 'https://{r}.example'}, {url: 'https://a.example?b'}, {url: /v1}]
        paths:
          /a: {get: {security: [{token: [role], 2fa: []}, {oidc: [a b]}, {absent: []}]}}
        components:
          securitySchemes:
            token: {type: http, scheme: bearer}
            2fa: {type: http, scheme: digest}
            host: {type: apiKey, in: header, name: Host}
            tls: {type: mutualTLS}
            oidc: {type: openIdConnect}
            code: {type: oauth2, flows: {authorizationCode: {authorizationUrl: /a, tokenUrl: t}}}
        ",
    );
    let codes = project.import("a.yaml").ok().codes();
    let lines: Vec<_> = codes
        .iter()
        .map(|it| it.split(':').next().unwrap())
        .collect();
    assert_eq!(lines.join(" "), "2 2 4 4 4 4 8 9 10 11 12");
    project.wrote("a", "base-url=https://HOST/v1");
}

#[test]
fn statuses_keep_their_bodies_and_equal_errors_are_written_once() {
    let text = "
        openapi: 3.0.3
        x-errors: &errors
          429: {headers: {Retry-After: {schema: {type: integer}}}}
          4XX: {content: {application/problem+json: {schema: @Problem }}}
          default: {content: {text/html: {}}}
        paths:
          /a:
            put: {responses: {<<: *errors, 200: {}, 204: {}}}
            get:
              parameters: [{name: If-None-Match, in: header}]
              responses: {<<: *errors, 200: {content: {image/png: {}}}, 304: {}}
        components: {schemas: {Problem: {properties: {title: {type: string}}}}}
        ";
    let project = document("a.yaml", &with_references(text));
    project
        .import_and_check()
        .wrote("a", "@http.Errors(")
        .wrote(
            "a",
            "route update (Void, Void)\n    @http.Route(\"PUT\", \"/a\", also=[204])",
        )
        .wrote(
            "a",
            "alias PngFile = http.File\n    @http.MediaType(\"image/png\")",
        );
    let responses = &project.generate("oas3", "")["paths"]["/a"]["get"]["responses"];
    for pointer in [
        "/200/content/image~1png",
        "/304",
        "/429/headers/Retry-After",
        "/4XX/content/application~1problem+json",
        "/default/content/text~1html",
    ] {
        assert!(
            responses.pointer(pointer).is_some(),
            "{pointer}: {responses}"
        );
    }
}

#[test]
fn an_empty_string_clears_a_deep_field_at_any_depth() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.0.3
        paths:
          /a:
            post:
              requestBody:
                content:
                  application/x-www-form-urlencoded:
                    encoding: {items: {style: deepObject}}
                    schema:
                      properties:
                        limit: &limit {anyOf: [{type: integer}, {type: string, enum: ['']}]}
                        items: {items: {properties: {most: *limit}}}
        ",
    );
    project
        .import_and_check()
        .wrote(
            "a",
            "    limit Int64?\n        @json.Clearable\n        @http.Form(style=\"deep\")",
        )
        .wrote("a", ")?\n        @http.Form(style=\"deep\")")
        .wrote("a", "    most Int64?\n        @json.Clearable");
}

#[test]
fn a_parameter_may_share_an_open_choice_with_a_response() {
    let text = "
        openapi: 3.0.3
        paths:
          /a:
            get:
              parameters: [{name: level, in: query, schema: @Level }]
              responses: {200: {content: {application/json: {schema: @Level }}}}
        components: {schemas: {Level: {enum: [low, high, 1, 2]}}}
        ";
    document("a.yaml", &with_references(text))
        .import_and_check()
        .wrote("a", "    level Level?");
}

#[test]
fn a_result_leaves_out_the_statuses_that_a_caller_never_sees() {
    let text = "
        openapi: 3.0.3
        paths:
          /b:
            get: {responses: {200: &text {content: {text/plain: {}}}, 301: {}, 302: {}, 304: {}}}
            put: {responses: {200: *text, 302: {}}}
            head: {responses: {302: {}}}
        ";
    document("a.yaml", text)
        .import_and_check()
        .wrote("a", "route get_b (Void, PlainText, Void)")
        .wrote("a", "route update_b (Void, UpdateBOutcome, Void)")
        .wrote("a", "@http.Route(\"HEAD\", \"/b\", status=302)");
}

#[test]
fn a_document_without_schemes_is_public_unless_it_implies_a_token() {
    let import = |keys: &str| {
        let text = format!("{{openapi: 3.0.3, paths: {{/b: {{get: {{{keys}}}}}}}}}");
        let project = document("a.yaml", &text);
        project.import_and_check();
        project.generate("oas3", "")["paths"]["/b"]["get"].take()
    };
    assert_eq!(import("responses: {401: {}}")["security"], json!([]));
    let implied = "description: Takes an access token., responses: {401: {}}";
    assert_eq!(import(implied)["security"], json!([{"bearer": []}, {}]));
    let own = import(&format!(
        "{implied}, parameters: [{{name: Authorization, in: header}}]"
    ));
    assert_eq!(own["security"], json!([]));
    assert_eq!(own["parameters"][0]["name"], "Authorization");
}

#[test]
fn a_form_without_fields_is_a_body_that_the_caller_encodes() {
    for (media_type, ty) in [
        ("application/x-www-form-urlencoded", "String"),
        ("multipart/form-data", "http.File"),
    ] {
        let body =
            format!("{{required: true, content: {{{media_type}: {{schema: {{type: object}}}}}}}}");
        let text = format!("{{openapi: 3.0.3, paths: {{/b: {{post: {{requestBody: {body}}}}}}}}}");
        let project = document("a.yaml", &text);
        assert_eq!(
            project.warnings("a.yaml"),
            ["the form declares no fields, so callers have to encode it"]
        );
        project.wrote(
            "a",
            &format!(" = {ty}\n    @http.MediaType(\"{media_type}\")"),
        );
    }
}

#[test]
fn a_charset_is_kept_where_it_needs_no_alias() {
    let text = "
        openapi: 3.0.3
        paths:
          /a: {get: {responses: {200: {content: {'application/json; charset=utf-8': {schema: @Pet }}}}}}
          /b: {get: {responses: {200: {content: {'application/json; charset=utf-8': {schema: {type: array, items: @Pet }}}}}}}
          /c: {get: {responses: {200: {content: {'application/json; charset=utf-8': {schema: @Toy }}}, 400: {content: {application/json: {schema: @Toy }}}}}}
        components: {schemas: {Toy: {properties: {id: {}}}, Pet: {properties: {name: {type: string}}}}}
        ";
    document("a.yaml", &with_references(text))
        .import_and_check()
        .wrote(
            "a",
            "struct Pet\n    @http.MediaType(\"application/json; charset=utf-8\")",
        )
        .wrote("a", "struct Toy\n    id")
        .wrote("a", "(Void, List(Pet), Void)");
}

#[test]
fn headers_for_browsers_do_not_wrap_a_result() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.0.3
        paths:
          /a:
            get:
              responses:
                200:
                  headers: &cors {Access-Control-Allow-Origin: {schema: {type: string}}}
                  content: {application/json: {schema: {type: integer}}}
            options: {responses: {200: {headers: *cors}}}
        ",
    );
    project.import_and_check();
    let item = &project.generate("oas3", "")["paths"]["/a"];
    let headers = |method: &str| &item[method]["responses"]["200"]["headers"];
    assert!(headers("get").is_null());
    assert!(headers("options")["Access-Control-Allow-Origin"].is_object());
}
