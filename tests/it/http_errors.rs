//! Wrong uses of credentials, servers, statuses, media types, files and `http.Errors`.

use crate::support::Project;

/// Compares errors with the test's snapshot, which need not repeat the cases.
macro_rules! assert_errors {
    ($errors:expr) => {{
        let errors = $errors;
        insta::assert_snapshot!(errors);
    }};
}

/// Writes `ns` with the `http` annotations `settings` on it, and then `rest`. In `rest`, `;;` stands
/// for a line break.
fn project(ns: &str, settings: &[&str], rest: &str) -> Project {
    let settings: String = settings
        .iter()
        .map(|it| format!("    @http.{it}\n"))
        .collect();
    let (project, rest) = (Project::empty(), rest.replace(";;", "\n"));
    project.write(
        "0.stone",
        format!("namespace {ns}\n{settings}import http\n"),
    );
    project.write(
        "1.stone",
        format!("namespace a\nimport http\nimport json\n{rest}\n"),
    );
    project
}

/// The one error of a project: the text that it marks, its code, its message and its help.
#[track_caller]
fn only_error(project: &Project) -> String {
    let run = project.check();
    let [error] = &run.diagnostics()[..] else {
        panic!(
            "{}{}{}",
            project.read("0.stone"),
            project.read("1.stone"),
            run.stdout
        )
    };
    let text = |key: &str| error[key].as_str().unwrap();
    let number = |key: &str| error[key].as_u64().unwrap() as usize - 1;
    let file = project.read(text("file"));
    let line = file.lines().nth(number("line")).unwrap();
    let (start, end) = (number("column"), number("end_column"));
    assert_eq!((run.status, number("end_line")), (1, number("line")));
    let marked = format!("{}«{}»{}", &line[..start], &line[start..end], &line[end..]);
    format!(
        "{}\n  {}: {}\n  help: {}\n",
        marked.trim(),
        text("code"),
        text("message"),
        text("help")
    )
}

fn of_settings(cases: &[&[&str]], rest: &str) -> String {
    let each = cases
        .iter()
        .map(|it| only_error(&project("stone_cfg", it, rest)));
    each.collect()
}

pub(crate) fn of_specs(cases: &[&str]) -> String {
    cases
        .iter()
        .map(|it| only_error(&project("a", &[], it)))
        .collect()
}

#[test]
fn arguments_that_http_cannot_carry() {
    let cases = [
        r#"Server("api.example.com")"#,
        r#"Server("ftp://example.com")"#,
        r#"Server("https://me:secret@example.com")"#,
        r#"Server("https://example.com/?a=1")"#,
        r#"Server("https://{region}.example.com")"#,
        r#"Server("https://example.com:99999")"#,
        r#"Server(name="the sandbox", url="https://example.com")"#,
        r#"Bearer("")"#,
        r#"Bearer("2fa")"#,
        r#"Basic("login", env="MY-LOGIN")"#,
        r#"Basic("login", "1LOGIN")"#,
        r#"ApiKey("key")"#,
        r#"ApiKey("key", header="X-Key", query="key")"#,
        r#"ApiKey("key", header="X Key")"#,
        r#"ApiKey("key", header="X-Key\nHost")"#,
        r#"ApiKey("key", header="Content-Length")"#,
        r#"ApiKey("key", query="")"#,
        r#"ApiKey("key", cookie="a=b")"#,
        r#"ApiKey("key", cookie="sid", prefix="a; b")"#,
        r#"ApiKey("key", header="X-Key", prefix="Token\n")"#,
        r#"ApiKey("key", header="X-Key", prefix=" Token")"#,
        r#"OAuth2("oauth", token_url="oauth/token")"#,
        r#"OAuth2("oauth", token_url="//example.com/token")"#,
        r#"OAuth2("oauth", token_url="/token", authorize_url="javascript:go()")"#,
        r#"OAuth2("oauth", authorize_url="/authorize")"#,
        r#"OAuth2("oauth", scopes={"read all": "Read"})"#,
        r#"OAuth2("oauth", scopes=["read"])"#,
        r#"IdempotencyKey(header="")"#,
        r#"IdempotencyKey("Host")"#,
        r#"Timeout(0)"#,
    ];
    let cases = cases.each_ref().map(std::slice::from_ref);
    assert_errors!(of_settings(&cases, ""));
}

#[test]
fn schemes_and_scopes() {
    let (key, bearer) = (r#"ApiKey("key", header="X-Key")"#, r#"Bearer("token")"#);
    let oauth = r#"OAuth2("oauth", scopes={"files:read": "Read", "pay": "Pay"})"#;
    let cases: [&[&str]; 16] = [
        &[r#"Auth("key")"#],
        &[key, bearer, r#"Auth("tokne")"#],
        &[key, bearer, r#"Auth("password")"#],
        &[key, bearer, r#"Auth("token", also=["Key"])"#],
        &[key, r#"Auth("key", scopes=["pay"])"#],
        &[oauth, r#"Auth("oauth", scopes=["pay", "files:raed"])"#],
        &[oauth, r#"Auth("oauth", scopes=["admin"])"#],
        &[oauth, r#"Auth("oaut", scopes=["pay"])"#],
        &[oauth, bearer, r#"Auth("oauth", also=["token"])"#],
        &[
            key,
            r#"ApiKey("old", header="x-key")"#,
            r#"Auth("key", also=["old"])"#,
        ],
        &[key, r#"Auth("key", also=["key"])"#],
        &[bearer, r#"Basic("token")"#],
        &[r#"Bearer("api-key")"#, r#"Basic("apiKey")"#],
        &[key, r#"Auth("key")"#, r#"IdempotencyKey("x-key")"#],
        &[
            r#"Server("https://a.example", "live")"#,
            r#"Server("https://b.example", "live")"#,
        ],
        &["Public", "Public"],
    ];
    assert_errors!(of_settings(&cases, "route r (Void, Void)"));
}

#[test]
fn a_broken_declaration_is_not_also_an_unknown_scheme() {
    for (declaration, code) in [
        (r#"Bearer("key", env="1")"#, "2:bad-argument"),
        (r#"Baerer("key")"#, "2:unknown-annotation"),
        (r#"Bearer("key" "KEY")"#, "2:unexpected-token"),
    ] {
        let route = "route r (Void, Void);;    @http.Auth(\"key\")";
        assert_eq!(
            project("stone_cfg", &[declaration], route).check().codes(),
            [code]
        );
    }
}

#[test]
fn the_type_of_http_errors() {
    let rest = "route r (Void, Void);;union Problem;;    gone;;struct Page(T);;    rows List(T);;\
        alias Upload = http.File";
    let names = [
        "",
        "a.Problem?",
        "List(a.Problem)",
        "a.Problem.gone",
        "String",
        "json.Any",
        "Problem",
        "a.Problme",
        "a.Nothing",
        "billing.Problem",
        "a.r",
        "a.Page",
        "a.Upload",
    ];
    let error = |name| only_error(&project("stone_cfg", &[&format!("Errors({name:?})")], rest));
    let mut errors: String = names.map(error).concat();
    errors += &of_settings(&[&[r#"Errors("a.Problem")"#, r#"Errors("Void")"#]], rest);
    let own = project("stone_cfg", &[r#"Errors("Text")"#], rest);
    own.write("2.stone", "namespace stone_cfg\nalias Text = String\n");
    assert_errors!(errors + &only_error(&own));
}

#[test]
fn annotations_in_the_wrong_place() {
    assert_errors!(of_specs(&[
        "route r (Void, Void);;    @http.Bearer(\"token\")",
        "route r (Void, Void);;    @http.Errors(\"E\")",
        "route r (Void, Void);;    @http.MediaType(\"text/csv\")",
        "route r (Void, Void);;    @http.Status(201)",
        "struct S;;    @http.ByStatus;;    x String",
        "struct S;;    @http.Public;;    x String",
        "struct S;;    x String;;        @http.AnyStatus",
        "struct S;;    x String;;        @http.MediaType(\"text/csv\")",
        "struct S;;    x String;;        @http.Cookie(\"c\");;        @http.Query",
        "union U;;    x String;;        @http.Cookie(\"c\")",
        "union U;;    x;;        @http.Status(404);;        @http.AnyStatus",
        "alias C = String | Int32;;    @http.ByStatus",
    ]));
}

#[test]
fn statuses() {
    let tags = |tags: &[(&str, &str)], rest: &str| {
        let tag = |(tag, status): &(&str, &str)| format!("    {tag};;        @http.{status};;");
        let tags: String = tags.iter().map(tag).collect();
        format!("union_closed U;;    @http.ByStatus;;{tags}{rest}")
    };
    let (result, error) = ("route r (Void, U)", "route r (Void, Void, U)");
    let rest = |arguments: &str| format!("{result};;    @http.Route(\"GET\", \"/r\"{arguments})");
    let cases = [
        tags(&[("a", "Status(404)"), ("b", "Status(404)")], ""),
        tags(&[("a", "Status(400, 409)"), ("b", "Status(405, 414)")], ""),
        tags(&[("a", "AnyStatus"), ("b", "AnyStatus")], ""),
        tags(
            &[("a", "Status(404)")],
            "union V extends U;;    b;;        @http.Status(404)",
        ),
        tags(
            &[
                ("a", "Status(400, 401)"),
                ("b", "Status(400)"),
                ("c", "Status(401)"),
            ],
            "",
        ),
        tags(&[("a", "Status(404)")], "    b"),
        tags(&[("a", "Status(700)")], error),
        tags(&[("a", "Status(404, through=400)")], error),
        tags(&[("a", "Status(300, through=499)")], error),
        tags(&[("a", "Status(404)"), ("b", "Status(410)")], result),
        tags(&[("a", "AnyStatus")], result),
        tags(&[("a", "Status(200)")], error),
        tags(&[("a", "Status(200)")], "route r (Void, U?)"),
        tags(&[], &format!("    \"Empty.\";;{result}")),
        tags(&[("a String", "Status(204)")], result),
        tags(&[("a String", "Status(304)")], &rest("")),
        tags(&[("a", "Status(201)")], &rest(", status=201")),
        tags(&[("a", "Status(201)")], &rest(", also=[202]")),
        "union U;;    a;;        @http.Status(201)".to_owned(),
        "enum E;;    @http.ByStatus;;    a".to_owned(),
        "route r (Void, String);;    @http.Route(\"GET\", \"/r\", also=[204])".to_owned(),
        "route r (Void, Void);;    @http.Route(\"GET\", \"/r\", also=[404])".to_owned(),
    ];
    assert_errors!(of_specs(&cases.each_ref().map(String::as_str)));
}

/// A POST whose argument is a struct with these lines, beside a struct `Inner` that has a file.
fn post(lines: &str) -> String {
    format!(
        "route r (Arg, Void);;    @http.Route(\"POST\", \"/r\");;struct Arg;;    {lines};;\
         struct Inner;;    inside http.File"
    )
}

#[test]
fn files_and_media_types() {
    let labelled = |ty: &str, label: &str| {
        format!("route r (A, Void);;alias A = {ty};;    @http.MediaType({label:?})")
    };
    let cases = [
        "route r (S, Void);;struct S;;    file http.File".to_owned(),
        "route r (Void, List(http.File))".to_owned(),
        "route r (C, Void);;alias C = http.File | String".to_owned(),
        "route r (Void, Void, http.File)".to_owned(),
        "route r (Void, Void, U);;union U;;    log http.File".to_owned(),
        "route r (Child, Void);;struct Base;;    file http.File?;;struct Child extends Base;;    x String"
            .to_owned(),
        "route r (Void, Page(http.File));;struct Page(T);;    rows List(T)".to_owned(),
        post("id String;;        @http.Query;;    rest Map(String, Inner)"),
        post("body Inner;;        @http.Body"),
        post("part Inner;;        @http.Form(style=\"json\")"),
        post("part Inner;;        @http.Form(style=\"deep\")"),
        post("@http.MediaType(\"multipart/mixed\");;    x String;;        @http.Form"),
        "struct S;;    file http.File = \"a.txt\"".to_owned(),
        "struct S;;    file File".to_owned(),
        labelled("String", "csv"),
        labelled("String", "text/csv, text/plain"),
        labelled("String", "text/csv; utf-8"),
        labelled("String", "text/csv\nHost: x"),
        labelled("String", "text/*"),
        labelled("String", "text/csv; charset=latin1"),
        labelled("Int32", "application/*+json"),
        labelled("List(Int32)", "text/csv"),
    ];
    assert_errors!(of_specs(&cases.each_ref().map(String::as_str)));
}

#[test]
fn parameters() {
    let cases = [
        "x http.File;;        @http.Query",
        "x http.File;;        @http.Header(\"X\")",
        "x List(List(http.File));;        @http.Form",
        "x List(http.File);;        @http.Form(style=\"csv\")",
        "x Map(String, String);;        @http.Form",
        "x Map(String, String);;        @http.Cookie(\"c\")",
        "x List(String?);;        @http.Query",
        "x C;;        @http.Query;;alias C = String | Map(String, String)",
        "x String?;;        @http.Query;;        @json.Clearable",
        "x String?;;        @http.Cookie(\"c\");;        @json.Clearable",
        "x String;;        @http.Form(style=\"pipes\")",
        "x String;;        @http.Query(style=\"depe\")",
        "x String;;        @http.Cookie(\"a b\")",
        "x String;;        @http.Cookie(\"c\");;    y String;;        @http.Cookie(\"c\")",
    ];
    assert_errors!(of_specs(&cases.map(post).each_ref().map(String::as_str)));
}

#[test]
fn what_is_only_unusual_is_accepted() {
    let settings = [
        // Unlike a header's, the names of cookies and query parameters have a case.
        r#"ApiKey("upper", query="KEY")"#,
        r#"ApiKey("lower", query="key")"#,
        r#"OAuth2("oauth", token_url="http://[::1]:8080/token?v=2", scopes={"https://example.com/a": ""})"#,
        r#"Auth("upper", also=["lower", "oauth"], scopes=["https://example.com/a"])"#,
        r#"Auth("lower", scopes=[])"#,
        r#"Errors("Void")"#,
    ];
    let rest = "route r (Text, Image);;\
        alias Text = String;;    @http.MediaType(\"text/plain ; charset=\\\"UTF-8\\\"\");;\
        alias Image = http.File;;    @http.MediaType(\"image/*\")";
    project("stone_cfg", &settings, rest).run("check .").ok();
}
