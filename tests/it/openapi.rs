//! Operations, protocols and the document's frame.

use serde_json::json;

use crate::support::{Project, keys, references, repository, stonec};

fn dropbox_style() -> Project {
    let project = Project::with(
        r#"
        struct Arg
            path String
        union Oops
            gone
        route put(Arg, Arg, Oops)
            attrs
                host = "content"
                style = "upload"
                scope = "files.write"
        route get(Arg, Arg, Oops)
            attrs
                style = "download"
                auth = "app, user"
        route poll(Void, Void, Void)
            attrs
                auth = "noauth"
        "#,
    );
    project.write("cfg.stone", "namespace stone_cfg\nstruct Route\n    host String = \"api\"\n    style String = \"rpc\"\n    auth String = \"user\"\n    scope String?\n");
    project
}

#[test]
fn the_dropbox_protocol_in_openapi_2() {
    let document = dropbox_style().generate("oas2", "");
    assert_eq!(
        (&document["host"], &document["basePath"]),
        (&json!("api.dropboxapi.com"), &json!("/2"))
    );
    assert_eq!(
        document["securityDefinitions"]["user"]["scopes"],
        json!({"files.write": ""})
    );
    let (put, get) = (
        &document["paths"]["/a/put"]["post"],
        &document["paths"]["/a/get"]["post"],
    );
    assert_eq!(put["x-stone-host"], "content.dropboxapi.com");
    assert!(
        put["description"]
            .as_str()
            .unwrap()
            .contains("https://content.dropboxapi.com/2")
    );
    assert_eq!(
        (&put["consumes"], &put["security"]),
        (
            &json!(["application/octet-stream"]),
            &json!([{"user": ["files.write"]}])
        )
    );
    assert_eq!(put["parameters"][0]["name"], "Dropbox-API-Arg");
    assert_eq!(
        put["parameters"][0]["x-schema"]["$ref"],
        "#/definitions/a.Arg"
    );
    assert_eq!(
        put["responses"]["409"]["schema"]["properties"]["error"]["$ref"],
        "#/definitions/a.Oops"
    );
    assert_eq!(get["security"], json!([{"app": []}, {"user": []}]));
    assert_eq!(
        keys(&get["responses"]["200"]["headers"]),
        ["Dropbox-API-Result"]
    );
    assert_eq!(
        document["paths"]["/a/poll"]["post"]["security"],
        json!([{}])
    );
}

#[test]
fn the_dropbox_protocol_in_openapi_3() {
    let project = dropbox_style();
    let put = project.generate("oas3", "")["paths"]["/a/put"]["post"].take();
    assert_eq!(
        put["servers"],
        json!([{"url": "https://content.dropboxapi.com/2"}])
    );
    assert_eq!(
        put["parameters"][0]["content"]["application/json"]["schema"]["$ref"],
        "#/components/schemas/a.Arg"
    );
    assert_eq!(
        keys(&put["requestBody"]["content"]),
        ["application/octet-stream"]
    );
    let moved = project.generate("oas3", "base-url=http://localhost:8080/v1/");
    assert_eq!(moved["servers"][0]["url"], "http://localhost:8080/v1");
    assert!(moved["paths"]["/a/put"]["post"].get("servers").is_none());
}

#[test]
fn the_rpc_protocol_assumes_no_attribute() {
    let put = dropbox_style().generate("oas2", "protocol=rpc")["paths"]["/a/put"]["post"].take();
    assert_eq!(
        put["parameters"],
        json!([{"name": "body", "in": "body", "required": true, "schema": {"$ref": "#/definitions/a.Arg"}}])
    );
    assert_eq!(
        put["responses"]["409"]["schema"],
        json!({"$ref": "#/definitions/a.Oops"})
    );
}

#[test]
fn operation_ids_differ_in_more_than_case() {
    let routes = [
        "beds/list",
        "beds_list",
        "bedslist",
        "beds/list2",
        "beds/list:2",
    ]
    .map(|name| format!("route {name}(Void, Void, Void)\n"));
    let paths = Project::with(&routes.concat()).generate("oas2", "")["paths"].take();
    let ids: Vec<_> = paths
        .as_object()
        .unwrap()
        .values()
        .map(|item| item["post"]["operationId"].as_str().unwrap())
        .collect();
    assert_eq!(
        ids,
        [
            "aBedsList",
            "aBedsListV2",
            "aBedsList2",
            "aBedsList3",
            "aBedslist4"
        ]
    );
}

#[test]
fn docs_become_markdown_in_which_no_html_runs() {
    let doc = r#"Gets :type:`S`, e.g. :field:`S.a`. See :route:`r` and :link:`the [guide] https://example.com/a_(b)`.

    <script>x</script> `<b>` a < b :link:`click javascript:alert(1)` [x](javascript:y) :val:`null`"#;
    let operation = Project::with(&format!(
        "struct S\n    a String\nroute r(S, Void, Void)\n    \"{doc}\"\n"
    ))
    .generate("oas2", "")["paths"]["/a/r"]["post"]
        .take();
    assert_eq!(operation["summary"], "Gets S, e.g. S.a");
    insta::assert_snapshot!(operation["description"].as_str().unwrap(), @r"
    Gets `S`, e.g. `S.a`. See `a/r` and [the \[guide\]](https://example.com/a_%28b%29).

    &lt;script>x&lt;/script> `<b>` a < b `click javascript:alert(1)` [x\](javascript:y) `null`
    ");
}

#[test]
fn no_option_leaves_an_orphan_or_a_dangling_reference() {
    for options in [
        "extensions=false",
        "aliases=ref",
        "aliases=dissolve",
        "inheritance=flat",
        "names=short",
    ] {
        for (backend, pointer) in [("oas2", "/definitions"), ("oas3", "/components/schemas")] {
            let document = stonec(
                repository(),
                &format!("generate --backend {backend} --option {options} specs tests/shapes"),
            )
            .json();
            let used = references(&document);
            assert!(
                used.iter()
                    .all(|target| document.pointer(&target[1..]).is_some()),
                "{backend} {options}"
            );
            for (name, schema) in document.pointer(pointer).unwrap().as_object().unwrap() {
                let is_variant = schema.get("x-class").is_some();
                assert!(
                    is_variant || used.contains(&format!("#{pointer}/{name}").as_str()),
                    "{backend} {options}: {name}"
                );
            }
            assert_eq!(
                document.to_string().contains("x-stone"),
                options != "extensions=false"
            );
        }
    }
}

#[test]
fn omitted_members_need_their_permission() {
    let project = Project::with(
        r#"
        struct Vault
            code String
        union Mode
            plain
            covert
                @Omitted("staff")
            example hidden
                covert = null
        struct S
            vault Vault?
                @Omitted("staff")
            mode Mode = covert
            example default
                vault = null
        route r(S, Void, Void)
        "#,
    );
    let text = project.try_generate("oas2", "").ok().stdout.to_lowercase();
    assert!(
        !text.contains("vault") && !text.contains("covert"),
        "{text}"
    );
    let document = project
        .run("generate --backend oas2 --permission staff .")
        .json();
    assert_eq!(keys(&document["definitions"]), ["a.Mode", "a.S", "a.Vault"]);
    assert_eq!(
        document["definitions"]["a.S"]["example"],
        json!({"mode": {".tag": "covert"}})
    );
}

#[test]
fn a_template_replaces_the_frame() {
    let project = Project::with("route r(Void, Void, Void)\n");
    project.write(
        "own/oas2.json.tera",
        r#"{"swagger": "2.0", "info": {"title": {{ title | json }}}, "paths": {"/health": {}}}"#,
    );
    let document = project.generate("oas2", "templates=own title=A\"B");
    assert_eq!(
        (&document["info"], keys(&document["paths"])),
        (&json!({"title": "A\"B"}), vec!["/health", "/a/r"])
    );
    for (template, problem) in [("{{ nope }}", "oas2.json.tera:1:4"), ("{\n,}", "in line 2")] {
        let run = project
            .write("own/oas2.json.tera", template)
            .try_generate("oas2", "templates=own");
        assert!(
            run.status == 2 && run.stderr.contains(problem),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn null_is_no_default_in_openapi_2() {
    let project = Project::with(
        "
        import json
        union_closed Limit
            @json.Untagged
            none
            most Int32
        struct S
            limit Limit = none
        ",
    );
    let limit = project.generate("oas2", "")["definitions"]["a.S"]["properties"]["limit"].take();
    assert_eq!(
        (limit.get("default"), limit.get("x-stone-default")),
        (None, Some(&json!(null)))
    );
    assert_eq!(limit["description"], "Defaults to `null`.");
    let limit =
        project.generate("oas3", "")["components"]["schemas"]["a.S"]["properties"]["limit"].take();
    assert_eq!(limit.get("default"), Some(&json!(null)));
}

#[test]
fn a_link_is_a_uri() {
    let project = Project::with(
        "import schema\nalias A = String\n    @schema.ExternalDocs(\"https://[::1]/<a>%20%?b[]={c|d}#e#f\")\n",
    );
    let link = &project.generate("oas2", "")["definitions"]["a.A"]["externalDocs"];
    assert_eq!(
        link["url"],
        "https://[::1]/%3Ca%3E%20%25?b%5B%5D=%7Bc%7Cd%7D#e%23f"
    );
}

#[test]
fn a_patch_has_its_media_type_and_parameters_have_plain_values() {
    let project = Project::with(
        r#"
        import http
        import json
        enum Level
            low = 1
        union Flag
            on
        struct Arg
            @json.Patch
            level Level = low
                @http.Query
            flags List(Flag) = [on]
                @http.Query
            version json.Const(true)
                @http.Query
            name String?
        route change(Arg, Void, Void)
            @http.Route("PATCH", "/it")
        "#,
    );
    let operation =
        |backend| project.generate(backend, "extensions=false")["paths"]["/it"]["patch"].take();
    let (oas2, oas3) = (operation("oas2"), operation("oas3"));
    let patch = "application/merge-patch+json";
    assert_eq!(oas2["consumes"], json!([patch]));
    assert_eq!(keys(&oas3["requestBody"]["content"]), [patch]);
    let summary =
        |at: usize| ["type", "enum", "default", "required"].map(|key| &oas2["parameters"][at][key]);
    assert_eq!(json!(summary(0)), json!(["integer", [1], 1, false]));
    assert_eq!(json!(summary(1)), json!(["array", null, ["on"], false]));
    assert_eq!(json!(summary(2)), json!(["boolean", [true], null, true]));
    assert_eq!(
        oas3["parameters"][0]["schema"],
        json!({"$ref": "#/components/schemas/a.Level", "default": 1})
    );
}
