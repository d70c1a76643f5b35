//! OpenAPI for streams, paging, routes that share a URL, and webhooks. `tests/consumers` gives the
//! same documents to other tools.

use serde_json::{Value, json};

use crate::support::{Project, Run, keys, references, repository, stonec};

const STREAMS: &str = "tests/clients/specs/streams";
const SHARED: &str = "tests/consumers/shared";
const JSON: &str = "application/json";

fn run(backend: &str, rest: &str) -> Run {
    stonec(
        repository(),
        &format!("generate --backend {backend} {rest}"),
    )
}

fn plain(backend: &str, rest: &str) -> Value {
    run(backend, &format!("--option extensions=false {rest}")).json()
}

fn named(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

fn parameter<'v>(operation: &'v Value, name: &str) -> &'v Value {
    let all = operation["parameters"].as_array().unwrap();
    all.iter().find(|it| it["name"] == name).unwrap()
}

#[test]
fn each_version_describes_the_item_of_a_stream() {
    let content = |options: &str, path: &str| {
        plain("oas3", &format!("{options} {STREAMS}"))["paths"][path]["get"]["responses"]["200"]["content"].clone()
    };
    let (note, newest) = (named("feeds.Note"), "--option openapi=3.2");
    assert_eq!(
        content("", "/notes/watch"),
        json!({"text/event-stream": {"schema": note}})
    );
    assert_eq!(
        content(newest, "/export"),
        json!({"application/x-ndjson": {"itemSchema": note}})
    );
    assert_eq!(
        content(newest, "/notes/watch")["text/event-stream"]["itemSchema"]["properties"]["data"],
        json!({"type": "string", "contentMediaType": JSON, "contentSchema": note})
    );
    let watch = &plain("oas2", STREAMS)["paths"]["/notes/watch"]["get"];
    assert_eq!(watch["produces"], json!(["text/event-stream", JSON]));
    assert_eq!(
        references(&watch["responses"]["200"]),
        ["#/definitions/feeds.Note"]
    );
}

#[test]
fn extensions_have_a_stream_s_type_and_its_end() {
    let document = run("oas3", STREAMS).json();
    assert_eq!(
        document["paths"]["/feeds/follow"]["post"]["responses"]["200"]["x-stone-stream"],
        json!({"format": "events", "end": "END", "schema": named("feeds.Finite")})
    );
    let alias = &run("jsonschema", STREAMS).json()["$defs"]["feeds.Finite"];
    assert_eq!(
        [
            &alias["type"],
            &alias["x-stone-type"],
            &alias["x-stone-stream-end"]
        ],
        ["array", "http.Events", "END"]
    );
}

#[test]
fn extensions_have_every_kind_of_paging() {
    let document = run("oas2", STREAMS).json();
    let paged = |path: &str, method: &str| document["paths"][path][method]["x-stone-paged"].clone();
    assert_eq!(
        paged("/pages/after_rank", "post"),
        json!({"kind": "after", "key": "rank.value", "param": "since"})
    );
    assert_eq!(
        paged("/offset", "get"),
        json!({"kind": "offset", "param": "offset", "list": "items", "total": "total"})
    );
    assert_eq!(
        paged("/number", "get"),
        json!({"kind": "number", "param": "page", "list": "items", "last": "pages.last", "first": 1})
    );
    assert_eq!(
        paged("/search", "post"),
        json!({"kind": "link", "url": "next_page", "list": "items"})
    );
    let link = |path: &str| &document["paths"][path]["get"]["responses"]["200"]["headers"]["Link"];
    assert_eq!(link("/linked/items")["x-stone-paged"], true);
    assert_eq!(link("/headed")["x-stone-field"], "link");
}

#[test]
fn a_shared_operation_keeps_each_route_as_it_would_be_alone() {
    let operation = |routes: &str| {
        let types = "struct B\n    b json.Const(true)\n";
        let project = Project::empty();
        project.write(
            "a.stone",
            format!("namespace a\nimport http\nimport json\n{routes}{types}"),
        );
        project.generate("oas3", "")["paths"]["/x"]["post"].clone()
    };
    let first = "route a (B, http.Lines(B))\n    @http.Route(\"POST\", \"/x\")\n";
    let second = "route b (Void, B)\n    @http.Route(\"POST\", \"/x\")\n";
    let both = operation(&[first, second].concat());
    assert_eq!(
        both["x-stone-routes"],
        json!([{"post": operation(second)}, {"post": operation(first)}])
    );
    assert_eq!(both["operationId"], "aB");
    assert_eq!(both["requestBody"]["required"], false);
}

#[test]
fn bodies_are_one_of_only_if_no_value_fits_two() {
    let schema = |spec: &str, path: &str| {
        plain("oas3", spec)["paths"][path]["post"]["requestBody"]["content"][JSON]["schema"].clone()
    };
    assert_eq!(
        schema(SHARED, "/pets"),
        json!({"oneOf": [named("shared.Cat"), named("shared.Dog")]})
    );
    assert_eq!(
        schema(STREAMS, "/answers"),
        json!({"anyOf": [named("feeds.Question"), named("feeds.StreamedQuestion")]})
    );
}

#[test]
fn a_shared_operation_has_what_any_of_its_routes_has() {
    let document = plain("oas3", SHARED);
    let pets = &document["paths"]["/pets"]["post"];
    assert_eq!(pets["security"], json!([{"key": []}, {}]));
    assert_eq!(
        pets["servers"],
        json!([{"url": "/"}, {"url": "https://dogs.example.com"}])
    );
    assert_eq!(pets.get("deprecated"), None);
    let description = pets["description"].as_str().unwrap();
    assert!(description.contains("`shared/adopt_dog`, which is deprecated.\n\nAdopts a dog."));
    assert_eq!(
        pets["responses"]["404"]["content"][JSON]["schema"],
        json!({"anyOf": [named("shared.Excuse"), named("shared.Absence")]})
    );
    let things = &document["paths"]["/things/{name}"]["get"];
    assert_eq!(things["parameters"].as_array().unwrap().len(), 5);
    assert_eq!(
        parameter(things, "view")["schema"]["enum"],
        json!(["long", "short"])
    );
    assert_eq!(parameter(things, "x-trace")["required"], true);
    assert_eq!(parameter(things, "limit")["required"], false);
    assert_eq!(
        things["responses"]["200"]["headers"]["X-Version"]["required"],
        false
    );
}

#[test]
fn what_a_shared_operation_cannot_hold_is_a_warning() {
    let (old, new) = (
        run("oas2", SHARED).ok().stderr,
        run("oas3", SHARED).ok().stderr,
    );
    for problem in [
        "cannot have both a form and a body",
        "has no `anyOf`",
        "`name` gets a looser schema",
    ] {
        assert!(old.contains(problem) && !new.contains(problem), "{problem}");
    }
    assert!(new.contains("`tags` gets a looser schema"), "{new}");
}

#[test]
fn a_webhook_has_read_only_fields_and_no_write_only_ones() {
    let document = run("oas3", SHARED).json();
    let body = &document["webhooks"]["shared/member_joined"]["post"]["requestBody"];
    assert!(
        body["description"]
            .as_str()
            .unwrap()
            .contains("HMAC-SHA256")
    );
    let schemas = &document["components"]["schemas"];
    let copy = &schemas["shared.Member.-webhook"];
    assert_eq!(keys(&copy["properties"]), ["id"]);
    assert_eq!(copy["properties"]["id"].get("readOnly"), None);
    assert_eq!(copy["examples"], json!([{"id": 1}]));
    assert_eq!(
        schemas["shared.Member"]["required"],
        json!(["id", "password"])
    );
    assert_eq!(
        references(&body["content"][JSON]["schema"]),
        [
            "#/components/schemas/shared.Member.-webhook",
            "#/components/schemas/shared.Badge"
        ]
    );
    assert_eq!(schemas["shared.Badge"]["x-stone-name"], "Badge");
}

#[test]
fn a_webhook_inherits_nothing_and_has_an_id_of_its_own() {
    let project = Project::with(
        r#"
        import http
        route a_b (Void, Void)
            @http.Webhook("stripe")
        route a/b (Void, Void)
        "#,
    );
    project.write(
        "cfg.stone",
        "namespace stone_cfg\n    @http.Server(\"https://a.example.com\")\n    @http.Bearer(\"t\")\n    @http.Auth(\"t\")\nimport http\n",
    );
    for (backend, key) in [("oas2", "x-webhooks"), ("oas3", "webhooks")] {
        let document = project.generate(backend, "");
        let webhook = &document[key]["a/a_b"]["post"];
        assert_eq!(document["paths"]["/a/a/b"]["post"]["operationId"], "aAB");
        assert_eq!(webhook["operationId"], "aAB2");
        assert_eq!(
            (&webhook["security"], webhook.get("servers")),
            (&json!([]), None)
        );
        assert_eq!(webhook["x-stone-webhook"], json!({"signature": "stripe"}));
        assert_eq!(parameter(webhook, "Stripe-Signature")["required"], true);
    }
}

#[test]
fn a_frame_for_3_1_also_serves_3_2() {
    let project = Project::with("route r (Void, Void)");
    project.write(
        "frame/oas3.json.tera",
        r#"{"openapi": "3.1.1", "info": {"title": "Mine"}}"#,
    );
    assert_eq!(
        project.generate("oas3", "templates=frame")["openapi"],
        "3.1.1"
    );
    let document = project.generate("oas3", "templates=frame openapi=3.2");
    assert_eq!(
        [&document["openapi"], &document["info"]["title"]],
        ["3.2.0", "Mine"]
    );
}

#[test]
fn many_streams_of_one_large_union_are_refused() {
    let tags: String = (0..3000).map(|it| format!("    t{it} String\n")).collect();
    let routes: String = (0..3000)
        .map(|it| format!("route r{it} (Void, http.Events(U))\n"))
        .collect();
    let project = Project::empty();
    project.write(
        "a.stone",
        format!("namespace a\nimport http\nunion U\n{tags}{routes}"),
    );
    assert!(
        project
            .try_generate("oas3", "")
            .stderr
            .contains("limit-exceeded")
    );
}
