//! Server-sent events and JSON lines in other people's documents.

use super::{document, with_references};
use crate::support::{Project, dedent};

/// A document with the operation `ask`, whose keys are `operation`, and the schema `Chunk`.
fn api(operation: &str, schemas: &str) -> Project {
    let indented = |text: &str, by: &str| dedent(text).replace('\n', &format!("\n{by}"));
    let (operation, schemas) = (indented(operation, "      "), indented(schemas, "    "));
    let text = format!(
        "openapi: 3.1.0\npaths:\n  /ask:\n    post:\n      operationId: ask\n      {operation}\n\
         components:\n  schemas:\n    Chunk: {{properties: {{text: {{type: string}}}}}}\n    {schemas}\n"
    );
    document("a.yaml", &with_references(&text))
}

const BOTH: &str = "responses: {200: {content: {application/json: {schema: @Chunk}, \
                    text/event-stream: {schema: @Chunk}}}}";
const BODY: &str =
    "requestBody: {required: true, content: {application/json: {schema: @Question}}}";
const QUESTION: &str = "Question: {properties: {text: {type: string}, stream: {type: boolean}}}";

#[test]
fn the_item_comes_from_the_schema_or_is_text() {
    for (media, result) in [
        ("text/event-stream: {schema: @Chunk}", "http.Events(Chunk)"),
        (
            "text/event-stream: {schema: {type: array, items: @Chunk}}",
            "http.Events(Chunk)",
        ),
        (
            "text/event-stream: {schema: {type: string}}",
            "http.Events(EventText)",
        ),
        ("text/event-stream: {}", "http.Events(EventText)"),
        (
            "application/x-ndjson: {schema: {type: array, items: @Chunk}}",
            "http.Lines(Chunk)",
        ),
        (
            "application/x-ndjson: {itemSchema: {type: array, items: @Chunk}}",
            "http.Lines(List(Chunk))",
        ),
        (
            "application/x-ndjson: {schema: {type: string}}",
            "http.Lines(json.Any)",
        ),
        ("application/jsonl: {itemSchema: @Chunk}", "AskJsonl"),
        (
            "application/x-ndjson: {schema: {type: string, format: binary}}",
            "NdjsonFile",
        ),
    ] {
        api(&format!("responses: {{200: {{content: {{{media}}}}}}}"), "")
            .import_and_check()
            .wrote("a", &format!("route ask (Void, {result}, Void)"));
    }
}

#[test]
fn named_events_become_a_union_and_constant_data_ends_them() {
    let operation = "
        responses:
          200:
            content:
              text/event-stream:
                itemSchema:
                  properties: {event: {type: string}, data: {type: string}}
                  oneOf:
                    - properties: {event: {const: text.delta}, data: {contentSchema: @Chunk}}
                    - properties: {event: {const: log}}
                    - properties: {event: {const: ping}, data: {const: pong}}
                    - properties: {data: {const: END}}
        ";
    api(operation, "").import_and_check().wrote(
        "a",
        r#"
        route ask (Void, http.Events(AskEvent), Void)
            @http.Route("POST", "/ask")
            @http.StreamEnd("END")

        union AskEvent
            text_delta Chunk
                @json.Name("text.delta")
            log EventText
            ping
        "#,
    );
}

#[test]
fn a_switch_in_the_body_gives_two_routes() {
    api(&format!("{BODY}\n{BOTH}"), QUESTION)
        .import_and_check()
        .wrote("a", "route ask (Question, Chunk, Void)")
        .wrote("a", "struct Question\n    text String?\n\n")
        .wrote(
            "a",
            "route ask_stream (QuestionStream, http.Events(Chunk), Void)",
        )
        .wrote(
            "a",
            "struct QuestionStream extends Question\n    stream json.Const(true)",
        );
}

#[test]
fn a_body_that_others_use_keeps_its_switch_for_them() {
    let schemas = format!("{QUESTION}\nJob: {{properties: {{question: @Question}}}}");
    api(&format!("{BODY}\n{BOTH}"), &schemas)
        .import_and_check()
        .wrote("a", "route ask (QuestionArg, Chunk, Void)")
        .wrote(
            "a",
            "struct Question extends QuestionArg\n    stream Boolean?",
        )
        .wrote("a", "struct QuestionStreamArg extends QuestionArg");
}

#[test]
fn parameters_beside_the_body_are_written_once() {
    let parameters = "parameters: [{name: v, in: query, schema: {type: string}}]";
    api(&format!("{parameters}\n{BODY}\n{BOTH}"), QUESTION)
        .import_and_check()
        .wrote(
            "a",
            "struct AskArg extends AskParameters\n    body Question\n",
        )
        .wrote(
            "a",
            "struct AskStreamArg extends AskParameters\n    body QuestionStream\n",
        );
}

#[test]
fn a_switch_may_be_in_the_query_or_a_form() {
    let query = "parameters: [{name: stream, in: query, schema: {type: boolean}}]";
    api(&format!("{query}\n{BOTH}"), "")
        .import_and_check()
        .wrote("a", "route ask (Void, Chunk, Void)")
        .wrote(
            "a",
            "struct AskStreamArg\n    stream json.Const(true)\n        @http.Query",
        );
    let form = BODY.replace("application/json", "multipart/form-data");
    let project = api(&format!("{form}\n{BOTH}"), QUESTION);
    project.import_and_check().wrote(
        "a",
        "extends AskArg\n    stream json.Const(true)\n        @http.Form",
    );
    let body = &project.generate("oas3", "")["paths"]["/ask"]["post"]["requestBody"];
    assert!(
        body["content"].get("multipart/form-data").is_some(),
        "{body}"
    );
}

#[test]
fn a_form_that_has_only_the_switch_stays_multipart() {
    let form = BODY.replace("application/json", "multipart/form-data");
    let question = "Question: {properties: {stream: {type: boolean}}}";
    for parameters in [
        "",
        "parameters: [{name: v, in: query, schema: {type: string}}]",
    ] {
        let project = api(&format!("{form}\n{BOTH}\n{parameters}"), question);
        let document = project.import_and_check().generate("oas3", "");
        let content = &document["paths"]["/ask"]["post"]["requestBody"]["content"];
        assert!(content.get("multipart/form-data").is_some(), "{content}");
    }
}

#[test]
fn a_switch_that_is_on_by_default_is_sent_by_both_routes() {
    let question = "Question: {additionalProperties: false, properties: {text: {}, stream: {type: boolean, default: true}}}";
    api(&format!("{BODY}\n{BOTH}"), question)
        .import_and_check()
        .wrote("a", "route ask (QuestionWhole, Chunk, Void)")
        .wrote(
            "a",
            "struct QuestionWhole extends Question\n    stream json.Const(false)",
        );
}

#[test]
fn without_a_switch_the_stream_is_dropped() {
    let project = api(BOTH, "");
    assert_eq!(
        project.warnings("a.yaml"),
        ["the stream was dropped, because nothing in the request asks for it"]
    );
    project.wrote("a", "route ask (Void, Chunk, Void)");
}

#[test]
fn a_second_path_key_with_a_constant_is_a_second_route() {
    let text = "
        openapi: 3.1.0
        paths:
          /ask:
            post:
              operationId: ask
              requestBody: {required: true, content: {application/json: {schema: {required: [stream], properties: {stream: {const: false}}}}}}
          /ask#stream:
            post:
              operationId: watch
              requestBody: {required: true, content: {application/json: {schema: {required: [stream], properties: {stream: {const: true}}}}}}
              responses: {200: {content: {text/event-stream: {}}}}
        ";
    document("a.yaml", text)
        .import_and_check()
        .wrote("a", "route watch (WatchArg, http.Events(EventText), Void)");
}

#[test]
fn ferns_key_names_the_switch_the_item_and_the_end() {
    let operation = "
        x-fern-streaming: {format: sse, stream-condition: $request.live, response-stream: @Chunk, terminator: BYE}
        parameters: [{name: live, in: query, schema: {type: boolean}}]
        responses: {200: {content: {application/json: {schema: {type: string}}}}}
        ";
    api(operation, "").import_and_check().wrote(
        "a",
        r#"
        route ask_stream (AskStreamArg, http.Events(Chunk), Void)
            @http.Route("POST", "/ask")
            @http.StreamEnd("BYE")
        "#,
    );
}

#[test]
fn the_end_is_declared_or_mentioned_where_it_is_about_this_stream() {
    let options = "Options: {description: 'Sent before `data: [DONE]`.', type: object}";
    let question = |key: &str| {
        format!(
            "Question: {{properties: {{stream: {{type: boolean}}, {key}: @Options}}}}\n{options}"
        )
    };
    for (extra, key, has_end) in [
        ("x-speakeasy-sse-sentinel: '[DONE]'", "other", true),
        ("description: It ends with [DONE].", "other", true),
        (
            "description: There is no [DONE] at its end.",
            "other",
            false,
        ),
        ("", "stream_options", true),
        ("", "other", false),
    ] {
        let project = api(&format!("{BODY}\n{BOTH}\n{extra}"), &question(key));
        let text = project.import_and_check().read("out/a.stone");
        assert_eq!(
            text.contains("@http.StreamEnd(\"[DONE]\")"),
            has_end,
            "{text}"
        );
        assert_eq!(
            text.contains("is a guess"),
            has_end && !extra.starts_with("x-"),
            "{text}"
        );
    }
}

#[test]
fn events_cannot_clash_with_the_unions_own_names() {
    let operation = "
        responses:
          200:
            content:
              text/event-stream:
                schema: {properties: {event: {enum: [a, other]}, data: {properties: {.tag: {type: string}}}}}
        ";
    let project = api(operation, "");
    assert_eq!(
        project.warnings("a.yaml"),
        ["the event \"other\" was dropped, because no tag can have that name"]
    );
    project.wrote("a", "union AskEvent\n    @json.Tag(\".event\")");
}
