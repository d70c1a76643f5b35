//! OpenAPI for servers, credentials, statuses, media types, files and nested parameters.

use serde_json::{Value, json};

use crate::support::{Project, Run, repository, stonec};

const EVERYTHING: &str = "tests/clients/specs/http";
const AWKWARD: &str = "tests/consumers/http";

fn run(backend: &str, rest: &str) -> Run {
    stonec(
        repository(),
        &format!("generate --backend {backend} {rest}"),
    )
}

/// A document as standard tools see it.
fn plain(backend: &str, rest: &str) -> Value {
    run(backend, &format!("--option extensions=false {rest}")).json()
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(|it| &**it).collect()
}

fn parameter<'v>(operation: &'v Value, name: &str) -> &'v Value {
    let all = operation["parameters"].as_array().unwrap();
    all.iter().find(|it| it["name"] == name).unwrap()
}

#[test]
fn servers_are_those_of_the_api_or_the_route_unless_an_option_wins() {
    let document = plain("oas3", EVERYTHING);
    assert_eq!(
        document["servers"],
        json!([
            {"url": "https://api.example.com/v1"},
            {"url": "https://sandbox.example.com/v1", "description": "sandbox"},
        ])
    );
    assert_eq!(document["paths"]["/health"]["get"].get("servers"), None);
    let own = |options: &str| {
        let document = plain("oas3", &format!("{options} {AWKWARD}"));
        document["paths"]["/awkward/by_token"]["post"]["servers"][1]["url"].clone()
    };
    assert_eq!(own(""), "https://us.example.com/v2");
    assert_eq!(own("--option base-url=/v1"), Value::Null);
}

#[test]
fn a_route_has_its_server_even_if_the_api_has_none() {
    let project = Project::with(
        r#"
        import http
        route r (Void, Void)
            @http.Server("https://a.example.com")
        "#,
    );
    let document = project.run("generate --backend oas3 a.stone").json();
    assert_eq!(document["servers"], json!([{"url": "/"}]));
    let own = &document["paths"]["/a/r"]["post"]["servers"];
    assert_eq!(*own, json!([{"url": "https://a.example.com"}]));
}

#[test]
fn each_operation_says_which_credentials_it_takes() {
    for backend in ["oas2", "oas3"] {
        let document = plain(backend, EVERYTHING);
        assert_eq!(document["security"], json!([{"key": []}]));
        assert_eq!(document["paths"]["/health"]["get"]["security"], json!([]));
        for (route, expected) in [
            ("by_key", json!([{"key": []}])),
            ("by_oauth", json!([{"oauth": ["read"]}])),
            ("by_either", json!([{"key": []}, {"bearer": []}])),
            ("by_both", json!([{"bearer": [], "key": []}])),
            ("by_choice", json!([{"key": []}, {}])),
        ] {
            let operation = &document["paths"][format!("/access/{route}")]["post"];
            assert_eq!(operation["security"], expected, "{backend} {route}");
        }
    }
}

#[test]
fn an_oauth_scheme_has_the_flows_that_its_urls_allow() {
    let flows = &plain("oas3", EVERYTHING)["components"]["securitySchemes"]["oauth"]["flows"];
    assert_eq!(keys(flows), ["authorizationCode", "clientCredentials"]);
    assert_eq!(flows["clientCredentials"]["tokenUrl"], "/oauth/token");
    assert_eq!(flows["authorizationCode"]["scopes"]["pay"], "Pay invoices");
    let scheme = |options: &str| {
        plain("oas2", &format!("{options} {EVERYTHING}"))["securityDefinitions"]["oauth"].clone()
    };
    assert_eq!(
        scheme("")["tokenUrl"],
        "https://api.example.com/oauth/token"
    );
    assert_eq!(scheme("--option base-url=/v1")["type"], "apiKey");
}

#[test]
fn a_declared_scheme_is_kept_apart_from_a_namesake_of_the_protocol() {
    let document = plain("oas3", AWKWARD);
    let schemes = &document["components"]["securitySchemes"];
    assert_eq!(
        schemes["bearer"],
        json!({"type": "http", "scheme": "bearer"})
    );
    assert_eq!(schemes["bearer2"]["in"], "cookie");
    let security =
        |route: &str| &document["paths"][format!("/awkward/{route}")]["post"]["security"];
    assert_eq!(*security("by_protocol"), json!([{"bearer": []}, {}]));
    assert_eq!(*security("by_namesake"), json!([{"bearer2": []}]));
}

#[test]
fn each_status_has_its_own_headers_body_and_media_type() {
    let document = plain("oas3", EVERYTHING);
    let responses = &document["paths"]["/invoices/{id}/payments"]["post"]["responses"];
    assert_eq!(
        keys(responses).join(" "),
        "200 202 204 206 207 208 303 404 410 429 503 5XX default"
    );
    assert_eq!(keys(&responses["202"]), ["description", "headers"]);
    assert_eq!(keys(&responses["410"]), ["description"]);
    assert_eq!(keys(&responses["429"]["headers"]), ["X-Left"]);
    assert_eq!(keys(&responses["5XX"]["content"]), ["text/html"]);
    assert_eq!(
        responses["default"]["content"],
        json!({"application/problem+json": {"schema": {"$ref": "#/components/schemas/billing.Details"}}})
    );
    let refund = &document["paths"]["/refunds"]["post"]["responses"];
    assert_eq!(keys(refund)[..3], ["200", "201", "303"]);
    let audit = &document["paths"]["/billing/audit"]["post"]["responses"];
    assert_eq!(keys(audit).join(" "), "200 401 402 403 default");
}

#[test]
fn a_range_without_a_key_of_its_own_lists_the_registered_statuses() {
    let statuses = |backend, path: &str, method: &str| {
        keys(&plain(backend, AWKWARD)["paths"][path][method]["responses"]).join(" ")
    };
    assert_eq!(
        statuses("oas3", "/awkward/parts", "post"),
        "200 405 406 407 408 409 410 411 412 413 414 415 416 417 421 422 423 424 425 426 428 429 431 451 5XX"
    );
    assert_eq!(
        statuses("oas2", "/probe", "head"),
        "200 404 500 501 502 503 504 505 506 507 508 510 511 default"
    );
}

#[test]
fn text_and_files_are_bodies_and_parts() {
    let paths = &plain("oas3", EVERYTHING)["paths"];
    let content = |path: &str, method: &str| &paths[path][method]["requestBody"]["content"];
    assert_eq!(
        content("/convert", "post")["text/markdown"]["schema"]["$ref"],
        "#/components/schemas/media.Markdown"
    );
    assert_eq!(
        content("/picture", "put")["image/png"]["schema"]["format"],
        "binary"
    );
    let form = &content("/attachments", "post")["multipart/form-data"];
    assert_eq!(
        form["encoding"],
        json!({
            "cover": {"contentType": "image/png"},
            "pages": {"contentType": "application/octet-stream"},
            "source": {"contentType": "application/octet-stream, text/plain"},
            "remark": {"contentType": "application/vnd.desk+json"},
            "labels": {"style": "deepObject", "explode": true},
        })
    );
    let file = json!({"type": "string", "format": "binary"});
    assert_eq!(
        form["schema"]["properties"]["pages"],
        json!({"anyOf": [file, {"type": "array", "items": file}]})
    );
}

#[test]
fn parameters_say_how_they_are_written() {
    let paths = &plain("oas3", EVERYTHING)["paths"];
    let find = &paths["/find/{id}"]["get"];
    assert_eq!(parameter(find, "created")["style"], "deepObject");
    assert_eq!(
        keys(&parameter(find, "filter")["content"]),
        ["application/json"]
    );
    assert_eq!(
        parameter(find, "id")["schema"]["anyOf"][1],
        json!({"type": "string"})
    );
    assert_eq!(parameter(find, "version")["schema"]["const"], 2);
    let sizes = parameter(&paths["/preferences"]["get"], "sizes");
    assert_eq!(
        [&sizes["in"], &sizes["explode"]],
        [&json!("cookie"), &json!(false)]
    );
    let order = &paths["/orders"]["post"]["requestBody"]["content"];
    let metadata = &order["application/x-www-form-urlencoded"]["schema"]["properties"]["metadata"];
    assert_eq!(
        metadata["anyOf"][1],
        json!({"type": "string", "enum": [""]})
    );
}

#[test]
fn an_idempotency_key_is_one_optional_header() {
    for backend in ["oas2", "oas3"] {
        let paths = &run(backend, EVERYTHING).json()["paths"];
        let key = parameter(&paths["/invoices/{id}/payments"]["post"], "Idempotency-Key");
        assert_eq!(
            [&key["required"], &key["x-stone-idempotency-key"]],
            [false, true]
        );
        let refund = &paths["/refunds"]["post"];
        let all = refund["parameters"].as_array().unwrap();
        assert_eq!(all.iter().filter(|it| it["name"] == "X-Once").count(), 1);
        assert_eq!(refund["x-stone-idempotency-key"], "X-Once");
        assert_eq!(paths["/billing/wait"]["post"]["x-stone-timeout"], 5.0);
    }
}

#[test]
fn openapi_2_warns_at_each_thing_that_it_cannot_hold() {
    assert!(
        !run("oas3", EVERYTHING)
            .ok()
            .stderr
            .contains("dropped-keyword")
    );
    let stderr = run("oas2", EVERYTHING).ok().stderr;
    let lines: Vec<&str> = stderr.lines().collect();
    let warnings = lines.windows(2).filter_map(|pair| {
        let message = pair[0].strip_prefix("warning[dropped-keyword]: ")?;
        Some(format!("{}: {message}\n", pair[1].rsplit('/').next()?))
    });
    insta::assert_snapshot!(warnings.collect::<String>());
}

#[test]
fn many_routes_with_many_statuses_reach_a_limit() {
    let tags = (400..600).map(|it| format!("    t{it} S\n        @http.Status({it})\n"));
    let routes = (0..4000).map(|it| format!("route r{it} (Void, Void, E)\n"));
    let head = "import http\nstruct S\n    x Int32\nunion E\n    @http.ByStatus\n".to_owned();
    let project = Project::empty();
    let text: String = [head].into_iter().chain(tags).chain(routes).collect();
    project.write("a.stone", format!("namespace a\n{text}"));
    let run = project.run("generate --backend oas2 a.stone");
    assert!(run.status == 1 && run.stderr.contains("limit-exceeded"));
}
