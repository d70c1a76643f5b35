//! Webhooks and callbacks in other people's documents.

use serde_json::{Value as Json, json};

use super::document;
use crate::support::Project;

const UNVERIFIED: &str = "no header has a known signature, so clients do not verify the sender";

/// A path item whose body has an optional `action`, and whose `headers` have examples.
fn hook(action: &str, headers: &[(&str, &str)]) -> Json {
    let header = |it: &(&str, &str)| json!({"name": it.0, "in": "header", "example": it.1, "schema": {"type": "string"}});
    let schema = json!({"properties": {"action": {"type": "string", "enum": [action]}}});
    json!({"post": {
        "parameters": Json::from_iter(headers.iter().map(header)),
        "requestBody": {"content": {"application/json": {"schema": schema}}},
    }})
}

fn api(webhooks: Json) -> Project {
    document(
        "a.yaml",
        &json!({"openapi": "3.1.0", "webhooks": webhooks}).to_string(),
    )
}

#[test]
fn the_headers_give_the_signature_and_leave_the_argument() {
    let three = |it: [&'static str; 3]| it.map(|name| (name, "x")).to_vec();
    for (headers, annotation) in [
        (
            three(["webhook-id", "Webhook-Timestamp", "webhook-signature"]),
            "",
        ),
        (
            three(["svix-id", "svix-timestamp", "svix-signature"]),
            r#"(header="svix-signature")"#,
        ),
        (vec![("Stripe-Signature", "x")], r#"("stripe")"#),
        (
            vec![("X-Hub-Signature-256", "x")],
            r#"("hmac-sha256", header="X-Hub-Signature-256", prefix="sha256=")"#,
        ),
        (
            vec![("X-Signature", "sha256=ab")],
            r#"("hmac-sha256", header="X-Signature", prefix="sha256=")"#,
        ),
    ] {
        let project = api(json!({"paid": hook("paid", &headers)}));
        let text = project.import_and_check().read("out/webhooks.stone");
        let expected =
            format!("route paid (PaidEvent, Void, Void)\n    @http.Webhook{annotation}\n");
        assert!(
            text.contains(&expected) && !text.contains("http.Header"),
            "{text}"
        );
    }
}

#[test]
fn an_unknown_signature_is_not_verified() {
    let project = api(json!({"paid": hook("paid", &[("X-Signature", "v0=ab")])}));
    assert_eq!(project.warnings("a.yaml"), [UNVERIFIED]);
    project
        .wrote("webhooks", "@http.Webhook(\"none\")")
        .wrote("webhooks", "@http.Header(\"X-Signature\")");
}

#[test]
fn constants_tell_webhooks_apart_and_their_signature_is_written_once() {
    let headers = |event| [("Stripe-Signature", "x"), ("X-Event", event)];
    let project = api(json!({
        "issue-opened": hook("opened", &headers("issue")),
        "issue-closed": hook("closed", &headers("issue")),
        "star-opened": hook("opened", &headers("star")),
    }));
    project
        .import_and_check()
        .wrote(
            "webhooks",
            "annotation SignedWebhook = http.Webhook(\"stripe\")",
        )
        .wrote(
            "webhooks",
            r#"
            route issue_closed (IssueClosedEvent, Void, Void)
                @SignedWebhook

            struct IssueClosedEvent
                # This value is a guess from the example.
                x_event json.Const("issue")
                    @http.Header("X-Event")
                # This was optional, but it tells the webhooks apart.
                action json.Const("closed")
            "#,
        );
}

#[test]
fn an_example_that_all_share_or_that_breaks_the_documents_rule_is_not_believed() {
    let with = |id: &str, event: &str| {
        let mut it = hook(id, &[("Stripe-Signature", "x"), ("X-Event", event)]);
        it["post"]["operationId"] = json!(format!("{id}/done"));
        (id.to_owned(), it)
    };
    api(Json::from_iter([with("a", "a"), with("b", "a")]))
        .import_and_check()
        .wrote("webhooks", "struct AEvent\n    x_event String?");
    let mostly_right = ["a", "b", "c", "d"].map(|it| with(it, it));
    api(Json::from_iter(
        mostly_right.into_iter().chain([with("e", "a")]),
    ))
    .import_and_check()
    .wrote("webhooks", "x_event json.Const(\"e\")");
}

#[test]
fn a_callback_is_written_once_and_inherits_nothing() {
    let mut item = hook("done", &[("Stripe-Signature", "x")]);
    item["post"]["responses"] = json!({"204": {}});
    let call = json!({"callbacks": {"onDone": {"{$request.body#/url}": item}}});
    let whole = json!({"openapi": "3.0.3", "servers": [{"url": "https://a.example"}], "paths": {"/a": {"put": call, "post": call}}});
    let project = document("a.yaml", &whole.to_string());
    project
        .import_and_check()
        .wrote("stone_cfg", "@http.Server(")
        .wrote(
            "a",
            r#"
        route on_done (OnDoneEvent, Void, Void)
            @http.Route("POST", "/", status=204)
            @http.Webhook("stripe")
        "#,
        );
    assert_eq!(project.read("out/a.stone").matches("Webhook").count(), 1);
}

#[test]
fn what_a_webhook_cannot_have_is_dropped() {
    let mut with_query = hook("a", &[("Stripe-Signature", "x")]);
    with_query["post"]["parameters"]
        .as_array_mut()
        .unwrap()
        .push(json!({"name": "q", "in": "query"}));
    let as_text = json!({"post": {"requestBody": {"content": {"text/plain": {}}}}});
    assert_eq!(
        api(json!({"a": with_query, "b": as_text})).warnings("a.yaml"),
        [
            "the parameter `q` was dropped, because a webhook has only headers and a body",
            "the webhook `b` was dropped, because its body is not JSON",
        ]
    );
}
