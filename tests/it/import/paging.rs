//! Paging in other people's documents: declared by other tools' keys, or guessed.

use serde_json::{Value as Json, json};

use super::document;
use crate::support::Project;

/// The schema of an object with `fields`, such as `data:list meta.next:string`.
fn object(fields: &str) -> Json {
    let mut schema = json!({"type": "object"});
    for (path, kind) in fields.split(' ').filter_map(|it| it.split_once(':')) {
        let slot = path
            .split('.')
            .fold(&mut schema, |it, key| &mut it["properties"][key]);
        *slot = schema_of(kind);
    }
    schema
}

fn schema_of(kind: &str) -> Json {
    match kind {
        "list" => json!({"type": "array", "items": object("id:string")}),
        "url" => json!({"type": "string", "format": "uri"}),
        "from0" => json!({"type": "integer", "default": 0}),
        "from1" => json!({"type": "integer", "minimum": 1}),
        _ => json!({"type": kind}),
    }
}

/// An operation with the query `parameters`. An empty `result` is a list.
fn operation(parameters: &str, result: &str) -> Json {
    let parameters = parameters.split(' ').filter_map(|it| it.split_once(':'));
    let parameters: Vec<Json> = parameters
        .map(|(name, kind)| json!({"name": name, "in": "query", "schema": schema_of(kind)}))
        .collect();
    let schema = if result.is_empty() {
        schema_of("list")
    } else {
        object(result)
    };
    json!({"parameters": parameters, "responses": {"200": {"content": {"application/json": {"schema": schema}}}}})
}

fn api(operations: &[Json]) -> Project {
    let paths = operations
        .iter()
        .zip('a'..)
        .map(|(it, name)| (format!("/{name}"), json!({"get": it})));
    let whole = json!({"openapi": "3.0.3", "paths": Json::from_iter(paths)});
    document("a.yaml", &whole.to_string())
}

/// The paging annotations of an import, and how many of them are said to be guesses.
fn paging(operations: &[Json]) -> (String, usize) {
    let text = api(operations).import_and_check().read("out/a.stone");
    let found: Vec<&str> = text
        .lines()
        .filter_map(|it| it.strip_prefix("    @http.Paged"))
        .collect();
    (found.join(" "), text.matches("is a guess").count())
}

#[test]
fn the_usual_names_give_a_guess() {
    for (parameters, result, expected) in [
        (
            "cursor:string",
            "data:list meta.next_cursor:string",
            r#"("data", "meta.next_cursor", "cursor")"#,
        ),
        (
            "pageToken:string",
            "pets:list nextPageToken:string",
            r#"("pets", "next_page_token", "page_token")"#,
        ),
        (
            "starting_after:string",
            "data:list has_more:boolean",
            r#"After("data", "id", "starting_after", more="has_more")"#,
        ),
        (
            "after:string",
            "data:list last_id:string has_more:boolean",
            r#"After("data", "id", "after", more="has_more")"#,
        ),
        (
            "PageToken:string",
            "calls:list meta.next_page_url:string",
            r#"ByLink("calls", "meta.next_page_url")"#,
        ),
        ("", "results:list next:url", r#"ByLink("results", "next")"#),
        (
            "offset:integer",
            "items:list errors:list total:integer",
            r#"ByOffset("items", "offset", total="total")"#,
        ),
        (
            "offset:integer limit:integer",
            "",
            r#"ByOffset(param="offset")"#,
        ),
        (
            "page:integer",
            "data:list last_page:integer",
            r#"ByNumber("data", "page", last="last_page")"#,
        ),
        (
            "page:from1",
            "data:list total_pages:integer",
            r#"ByNumber("data", "page", last="total_pages")"#,
        ),
        (
            "page:from0 size:integer",
            "data:list total_pages:integer",
            r#"ByNumber("data", "page", first=0)"#,
        ),
    ] {
        assert_eq!(
            paging(&[operation(parameters, result)]),
            (expected.to_owned(), 1)
        );
    }
}

#[test]
fn a_doubt_gives_no_paging() {
    for (parameters, result) in [
        ("cursor:string", "cats:list dogs:list next_cursor:string"),
        ("cursor:string", "data:list cursor:string"),
        ("cursor:integer", "data:list next_cursor:string"),
        ("after:string", "data:list has_more:boolean"),
        ("", "data:list next:string"),
        ("offset:integer", ""),
        ("offset:from1 limit:integer", ""),
        ("page:integer limit:integer", ""),
        ("page:integer size:integer", "data:list totalPages:integer"),
    ] {
        let found = paging(&[operation(parameters, result)]);
        assert_eq!(found, (String::new(), 0), "{parameters} {result}");
    }
}

#[test]
fn a_link_header_also_pages_the_routes_that_are_like_its_own() {
    let linked = |result: &str| {
        let mut it = operation("page:integer per_page:integer", result);
        it["responses"]["200"]["headers"] = json!({"Link": {"schema": {"type": "string"}}});
        it
    };
    let bare = operation("page:integer per_page:integer", "");
    let all = [
        linked(""),
        linked("total_count:integer runs:list"),
        bare.clone(),
    ];
    assert_eq!(
        paging(&all),
        (r#"ByLink("body") ByLink("runs") ByLink"#.to_owned(), 1)
    );
    assert_eq!(paging(&[bare]), (r#"ByNumber(param="page")"#.to_owned(), 1));
}

#[test]
fn other_tools_keys_declare_paging() {
    let input = |name: &str, kind: &str| json!([{"name": name, "in": "parameters", "type": kind}]);
    let speakeasy = "x-speakeasy-pagination";
    for (key, value, expected) in [
        (
            speakeasy,
            json!({"type": "cursor", "inputs": input("at", "cursor"), "outputs": {"nextCursor": "$.x.then"}}),
            r#"("rows", "x.then", "at")"#,
        ),
        (
            speakeasy,
            json!({"type": "cursor", "inputs": input("at", "cursor"), "outputs": {"nextCursor": "$.rows[-1].id"}}),
            r#"After("rows", "id", "at")"#,
        ),
        (
            speakeasy,
            json!({"type": "offsetLimit", "inputs": input("n", "page"), "outputs": {"numPages": "$.all"}}),
            r#"ByNumber("rows", "n", last="all")"#,
        ),
        (
            speakeasy,
            json!({"type": "offsetLimit", "inputs": input("n", "offset"), "outputs": {"results": "$.rows"}}),
            r#"ByOffset("rows", "n")"#,
        ),
        (
            speakeasy,
            json!({"type": "url", "outputs": {"nextUrl": "$.more"}}),
            r#"ByLink("rows", "more")"#,
        ),
        (
            "x-fern-pagination",
            json!({"cursor": "$request.at", "next_cursor": "$response.x.then", "results": "$response.rows"}),
            r#"("rows", "x.then", "at")"#,
        ),
        (
            "x-pagination",
            json!({"offset": "$request.n", "step": "$request.size", "results": "$response.rows"}),
            r#"ByOffset("rows", "n")"#,
        ),
        (
            "x-ms-pageable",
            json!({"nextLinkName": "more", "itemName": "rows"}),
            r#"ByLink("rows", "more")"#,
        ),
        ("x-ms-pageable", json!({"nextLinkName": null}), ""),
    ] {
        let mut it = operation(
            "at:string n:integer",
            "rows:list x.then:string all:integer more:string next_url:url",
        );
        it[key] = value;
        assert_eq!(paging(&[it]), (expected.to_owned(), 0));
    }
}

#[test]
fn marks_on_fields_declare_paging() {
    let key = "x-stainless-pagination-property";
    let mut it = operation("at:string", "rows:list then:string");
    it["parameters"][0]["schema"][key] = json!({"purpose": "next_cursor_param"});
    it["responses"]["200"]["content"]["application/json"]["schema"]["properties"]["then"][key] =
        json!({"purpose": "next_cursor_field"});
    assert_eq!(paging(&[it]), (r#"("rows", "then", "at")"#.to_owned(), 0));
}

#[test]
fn a_declaration_that_does_not_fit_is_dropped() {
    let mut it = operation("", "value:list nextLink:integer");
    it["x-ms-pageable"] = json!({"nextLinkName": "nextLink"});
    assert_eq!(
        api(&[it]).warnings("a.yaml"),
        ["`x-ms-pageable` was dropped, because its fields are missing or do not fit"]
    );
}
