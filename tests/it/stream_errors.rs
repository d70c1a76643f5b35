//! Wrong uses of streams, paging, shared URLs and webhooks.

use crate::http_errors::of_specs;
use crate::support::Project;

#[test]
fn streams() {
    let body = ";;struct S;;    items http.Events(String);;        @http.Body";
    let cases = [
        "route r (http.Events(String), Void)",
        "route r (Void, Void, http.Lines(String))",
        "route r (Void, http.Events(String)?)",
        "route r (Void, List(http.Events(String)))",
        "route r (Void, http.Events(http.Lines(String)))",
        "route r (Void, http.Events(Void))",
        "route r (Void, http.Events)",
        "route r (Void, http.Events(http.File))",
        "alias A = http.Events(String);;alias B = Map(String, A)",
        "alias A = http.Events(String) | Int32",
        "struct S;;    items http.Lines(String)",
        "union U;;    items http.Lines(String)",
        "struct Box(T);;    item T;;route r (Void, Wrapped);;alias Wrapped = Box(http.Events(String))",
        &format!("route r (Void, S){body}"),
        &format!("route r (S, Void);;    @http.Route(\"POST\", \"/a\"){body}"),
        &format!("struct T extends S;;    \"More.\";;struct U;;    inner T{body}"),
        "struct S;;    items http.Events(String) = [];;        @http.Body",
        "route r (Void, http.Events(String));;    @http.Route(\"HEAD\", \"/a\")",
        "route r (Void, http.Events(String));;    @http.Route(\"GET\", \"/a\", status=204)",
        "route r (Void, A);;alias A = http.Events(String);;    @http.MediaType(\"text/plain\")",
        "route r (Void, http.Events(U?));;union U;;    a",
        "route r (Void, http.Events(U));;union U;;    a;;        @json.Name(\"a\\nb\")",
        "route r (Void, String);;    @http.StreamEnd(\"x\")",
        "alias A = String;;    @http.StreamEnd(\"x\")",
        "route r (Void, http.Lines(String));;    @http.StreamEnd(\"a\\nb\")",
    ];
    insta::assert_snapshot!("streams", of_specs(&cases));
}

#[test]
fn paging() {
    let types = "import schema;;struct A;;    below Int32 = -1;;    kept Int32?;;        @schema.ReadOnly;;    n Int32?;;    s String?;;struct R;;    items List(I);;    meta M?;;    text String;;\
        struct M;;    total Int32;;struct I;;    id String";
    let cases = [
        r#"PagedByOffset(param="n")"#,
        r#"PagedByOffset("items", "s")"#,
        r#"PagedByOffset("items", "n", total="meta.totl")"#,
        r#"PagedByOffset("items", "n", total="mta.total")"#,
        r#"PagedByOffset("items", "n", total="text.length")"#,
        r#"PagedByOffset("items", "n", total="meta.")"#,
        r#"PagedByNumber("items", "n", last="text")"#,
        r#"PagedByNumber("items")"#,
        r#"PagedByNumber("items", "below")"#,
        r#"PagedByOffset("items", "kept")"#,
        r#"PagedAfter("items", "id", "n")"#,
        r#"PagedAfter("items", "ids", "s")"#,
        r#"PagedAfter("text", "id", "s")"#,
        r#"PagedByLink("items", "meta.total")"#,
        r#"PagedByLink("items");;    @http.PagedByOffset("items", "n")"#,
    ];
    let cases = cases.map(|it| format!("route list (A, R);;    @http.{it};;{types}"));
    insta::assert_snapshot!("paging", of_specs(&cases.each_ref().map(String::as_str)));
}

#[test]
fn shared_urls() {
    let spec = |one: &str, other: &str| {
        let route = "@http.Route(\"POST\", \"/a\")";
        format!(
            "route r (P, Void);;    {route};;route s (Q, Void);;    {route};;struct P;;    {one};;struct Q;;    {other}"
        )
    };
    let (query, header) = (";;        @http.Query", ";;        @http.Header(\"X\")");
    let clashing = [
        spec("a json.Const(1)", "a json.Const(1)"),
        spec("a json.Const(1)?", "b Int32"),
        spec(
            &format!("a json.Const(1){query}"),
            &format!("a json.Const(\"1\"){query}"),
        ),
        spec(
            &format!("a json.Const(1){header}"),
            &format!("a json.Const(2){header}"),
        ),
    ];
    for case in &clashing {
        assert!(of_specs(&[case]).contains("route-clash"), "{case}");
    }
    let distinct = [
        spec("a json.Const(1)", "a json.Const(\"1\")"),
        spec("a json.Const(1)", "a Int32"),
        spec(
            &format!("a json.Const(1){query}"),
            &format!("b json.Const(1){query}"),
        ),
    ];
    for case in distinct {
        Project::with(&format!(
            "import http\nimport json\n{}\n",
            case.replace(";;", "\n")
        ))
        .check()
        .ok();
    }
}

#[test]
fn webhooks() {
    let cases = [
        "route r (String, Void);;    @http.Webhook(\"sha1\")",
        "route r (String, Void);;    @http.Webhook(\"none\", header=\"X\")",
        "route r (String, Void);;    @http.Webhook(prefix=\"v1=\")",
        "route r (String, Void);;    @http.Webhook(header=\"a b\")",
        "route r (http.File, Void);;    @http.Webhook",
        "route r (String, http.Events(String));;    @http.Webhook",
        "route r (String, List(String));;    @http.Webhook;;    @http.PagedByLink",
        "route r (String, Void);;    @http.Webhook;;    @http.Route(\"GET\", \"/a\")",
        "route r (S, Void);;    @http.Webhook;;    @http.Route(\"POST\", \"/{id}\");;struct S;;    id String",
        "route r (S, Void);;    @http.Webhook;;struct S;;    id String;;        @http.Form",
    ];
    insta::assert_snapshot!("webhooks", of_specs(&cases));
}

#[test]
fn many_routes_on_one_url_with_many_constants_reach_a_limit() {
    let fields: String = (0..2000)
        .map(|at| format!("    k{at} json.Const({at})\n"))
        .collect();
    let routes: String = (0..900)
        .map(|at| format!("route r{at} (Wide, Void)\n    @http.Route(\"POST\", \"/a\")\n"))
        .collect();
    let run = Project::with(&format!(
        "import http\nimport json\nstruct Wide\n{fields}{routes}"
    ))
    .check();
    let codes: Vec<_> = run
        .diagnostics()
        .iter()
        .map(|it| it["code"].clone())
        .collect();
    assert_eq!(codes, ["limit-exceeded"]);
}
