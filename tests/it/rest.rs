//! REST routes.

use serde_json::json;

use crate::support::{Project, keys};

const PETS: &str = r#"
    import http
    import json
    alias Id = UInt32(min_value=1)
    union_closed Kind
        cat
        dog
    struct FindArg
        kinds List(Kind)
            @http.Query(style="pipes")
        sort Kind = cat
            @http.Query(allow_empty=true)
        token String?
            @http.Header("X-Token")
    struct RenameArg
        pet_id Id
        new_name String
            @json.Name("newName")
    struct DropArg
        id Id
    struct PhotoArg
        file Bytes
            @http.Form
        tags List(String)?
            @http.Form
    struct Page
        total UInt32
            @http.Header("X-Total")
        names List(String)
    union Oops
        gone
            @http.Status(404)
        busy
    route find(FindArg, Page, Void)
        @http.Route("GET", "/pets")
    route drop(DropArg, Void, Oops)
        @http.Route("DELETE", "/pets/{id}", status=204)
    route rename(RenameArg, Void, Oops)
        @http.Route("PATCH", "/pets/{pet_id}")
    route photo(PhotoArg, Void, Void)
        @http.Route("POST", "/photos", 201)
    route ping(Void, Void, Void)
    "#;

#[test]
fn parameters_in_openapi_2_are_simple_and_leave_no_orphan() {
    let document = Project::with(PETS).generate("oas2", "extensions=false");
    assert_eq!(keys(&document["definitions"]), ["a.Oops"]);
    assert_eq!(
        keys(&document["paths"]),
        ["/pets/{id}", "/pets", "/photos", "/a/ping"]
    );
    let find = &document["paths"]["/pets"]["get"];
    let kind = json!({"type": "string", "enum": ["cat", "dog"]});
    let parameters = json!([
        {"name": "kinds", "in": "query", "required": true, "type": "array", "items": kind, "collectionFormat": "pipes"},
        {"name": "sort", "in": "query", "required": false, "allowEmptyValue": true, "type": "string", "enum": ["cat", "dog"], "default": "cat"},
        {"name": "X-Token", "in": "header", "required": false, "type": "string"},
    ]);
    assert_eq!(find["parameters"], parameters);
    assert_eq!(
        (
            keys(&find["responses"]["200"]["headers"]),
            keys(&find["responses"]["200"]["schema"]["properties"])
        ),
        (vec!["X-Total"], vec!["names"])
    );

    let pet = &document["paths"]["/pets/{id}"];
    assert_eq!(keys(&pet["delete"]["responses"]), ["204", "404", "409"]);
    assert_eq!(pet["patch"]["parameters"][0]["name"], "id");
    assert_eq!(
        pet["patch"]["parameters"][1]["schema"]["required"],
        json!(["newName"])
    );
    let photo = &document["paths"]["/photos"]["post"];
    assert_eq!(
        (&photo["consumes"][0], &photo["parameters"][0]["type"]),
        (&json!("multipart/form-data"), &json!("file"))
    );
    assert_eq!(photo["parameters"][1]["collectionFormat"], "multi");
}

#[test]
fn parameters_in_openapi_3() {
    let paths = Project::with(PETS).generate("oas3", "extensions=false")["paths"].take();
    let kinds = &paths["/pets"]["get"]["parameters"][0];
    assert_eq!(
        (&kinds["style"], &kinds["explode"]),
        (&json!("pipeDelimited"), &json!(false))
    );
    assert_eq!(
        paths["/pets/{id}"]["delete"]["parameters"][0]["schema"]["$ref"],
        "#/components/schemas/a.Id"
    );
    let form = &paths["/photos"]["post"]["requestBody"]["content"]["multipart/form-data"]["schema"];
    assert_eq!(
        (&form["properties"]["file"]["format"], &form["required"]),
        (&json!("binary"), &json!(["file"]))
    );
    let encoding =
        &paths["/photos"]["post"]["requestBody"]["content"]["multipart/form-data"]["encoding"];
    assert_eq!(
        encoding,
        &json!({"file": {"contentType": "application/octet-stream"}})
    );
}

#[test]
fn the_error_of_a_head_has_no_body_and_survives_an_import() {
    let project = Project::with(
        r#"
        import http
        union Oops
            gone
                @http.Status(404)
        route probe(Void, Void, Oops)
            @http.Route("HEAD", "/")
        "#,
    );
    for backend in ["oas2", "oas3"] {
        let document = project
            .run(&format!("generate --backend {backend} a.stone"))
            .json();
        assert_eq!(
            keys(&document["paths"]["/"]["head"]["responses"]["404"]),
            ["description", "x-stone-schema"]
        );
        project
            .write("api.json", document.to_string())
            .run("import --force --out back api.json")
            .ok();
        assert!(
            project
                .read("back/a.stone")
                .contains("route probe (Void, Void, Oops)")
        );
    }
}

#[test]
fn a_field_that_the_path_names_twice_is_a_parameter_under_each_name() {
    let project = Project::with(
        r#"
        import http
        import json
        struct Arg
            x String
                @json.Name("y")
        route get(Arg, Void, Void)
            @http.Route("GET", "/{x}/{y}")
        "#,
    );
    for backend in ["oas2", "oas3"] {
        let document = project
            .run(&format!("generate --backend {backend} a.stone"))
            .json();
        let parameters = document["paths"]["/{x}/{y}"]["get"]["parameters"]
            .as_array()
            .unwrap();
        assert_eq!(
            parameters
                .iter()
                .map(|parameter| &parameter["name"])
                .collect::<Vec<_>>(),
            ["x", "y"]
        );
        project
            .write("api.json", document.to_string())
            .run("import --force --out back api.json")
            .ok();
        project
            .run("breaking --deny-warnings --against a.stone back")
            .ok();
    }
}

#[test]
fn items_have_a_type_at_every_depth_in_openapi_2() {
    let project = Project::with(
        r#"
        import http
        import schema
        alias Row = String
            @schema.Type("array")
        struct Arg
            rows List(Row)
        route get(Arg, Void, Void)
            @http.Route("GET", "/")
        "#,
    );
    let rows = &project.generate("oas2", "")["paths"]["/"]["get"]["parameters"][0];
    assert_eq!(
        rows["items"],
        json!({"type": "array", "items": {"type": "string"}})
    );
}

#[test]
fn a_route_that_cannot_travel_is_a_located_error() {
    let cases = [
        (r#""GET", "/p/{id}""#, "x String", "4:bad-http-route"),
        (r#""GET", "/p/{x}""#, "x String?", "4:bad-http-route"),
        (r#""GET", "/p/{x}""#, "x String = \"\"", "4:bad-http-route"),
        (r#""GET", "/p/{x""#, "x String", "4:bad-http-route"),
        (r#""GET", "/p/{x}/{x}""#, "x String", "4:bad-http-route"),
        (r#""GET", "p""#, "x String", "4:bad-http-route"),
        (r#""GET", "/p?x=1""#, "x String", "4:bad-http-route"),
        (r#""GET", "/a/../p""#, "x String", "4:bad-http-route"),
        (r#""FETCH", "/p""#, "x String", "4:bad-argument"),
        (r#""GET", "/p", 99"#, "x String", "4:bad-value"),
        (r#""GET", "/p""#, "x Arg?", "6:bad-http-parameter"),
        (
            r#""GET", "/p""#,
            "x List(List(String))",
            "6:bad-http-parameter",
        ),
        (
            r#""POST", "/p""#,
            "x Arg?\n        @http.Header(\"X\")",
            "6:bad-http-parameter",
        ),
        (
            r#""GET", "/p""#,
            "x String\n        @http.Body",
            "6:bad-http-parameter",
        ),
        (
            r#""GET", "/p""#,
            "x String\n        @http.Form",
            "6:bad-http-parameter",
        ),
        (
            r#""GET", "/p""#,
            "x String\n        @http.Query(style=\"multi\")",
            "7:unfit-annotation",
        ),
        (
            r#""POST", "/p""#,
            "x String\n        @http.Body\n    y String",
            "8:bad-http-parameter",
        ),
        (
            r#""POST", "/p""#,
            "x String\n        @http.Form\n    y String",
            "8:bad-http-parameter",
        ),
        (
            r#""POST", "/p""#,
            "x String\n        @http.Header(\"A\")\n    y String\n        @http.Header(\"a\")",
            "8:wire-name-clash",
        ),
        (
            r#""GET", "/p/{x}""#,
            "x String\nstruct B\n    y String\nroute s(B, Void, Void)\n    @http.Route(\"GET\", \"/p/{y}\")",
            "10:route-clash",
        ),
        (
            r#""POST", "/a/s""#,
            "x String\nroute s(Void, Void, Void)",
            "7:route-clash",
        ),
        (
            r#""PUT", "/p""#,
            "x String\nroute s(String, Void, Void)\n    @http.Route(\"GET\", \"/s\")",
            "8:bad-http-route",
        ),
        (
            r#""PUT", "/p""#,
            "x String\nroute s(Void, Arg, Void)\n    @http.Route(\"GET\", \"/s\", 204)",
            "8:bad-http-route",
        ),
        (
            r#""PUT", "/p""#,
            "x String\nroute s(Arg, Arg, Void)\n    @http.Paged(\"x\", \"x\")",
            "8:unfit-annotation",
        ),
    ];
    for (arguments, fields, expected) in cases {
        let text = format!(
            "import http\nroute r(Arg, Void, Void)\n    @http.Route({arguments})\nstruct Arg\n    {fields}\n"
        );
        assert_eq!(Project::with(&text).check().codes(), [expected], "{text}");
    }
}

#[test]
fn a_header_that_openapi_3_ignores_gets_a_warning() {
    let project = Project::with(
        r#"
        import http
        struct Both
            key String
                @http.Header("authorization")
        route get(Both, Both, Void)
            @http.Route("GET", "/")
        "#,
    );
    let said = project.try_generate("oas3", "").ok().stderr;
    assert_eq!(
        said.matches("to ignore the header `authorization`").count(),
        1,
        "{said}"
    );
    assert_eq!(project.try_generate("oas2", "").ok().stderr, "");
}
