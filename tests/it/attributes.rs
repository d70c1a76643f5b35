//! Values of the route attributes `host`, `auth` and `style` that `dropbox` does not define.

use serde_json::{Value, json};

use crate::support::{Project, keys, repository};

/// A spec with one route for each of `attributes`.
fn project(attributes: &[&str]) -> Project {
    let routes = attributes.iter().enumerate();
    let routes: String = routes
        .map(|(at, line)| format!("route r{at}(String, Void, Void)\n    attrs\n        {line}\n"))
        .collect();
    let project = Project::with(&routes);
    let fields =
        "    host String = \"api\"\n    style String = \"rpc\"\n    auth String = \"user\"";
    project.write(
        "cfg.stone",
        format!("namespace stone_cfg\nstruct Route\n{fields}\n"),
    );
    project
}

#[test]
fn every_backend_warns_once_of_each_unknown_value() {
    let auth = "auth = \"auth\"";
    let project = project(&[auth, auth, "style = \"stream\"", "host = \"a.b\""]);
    let protobuf = repository().join("examples/protobuf");
    let backends = "oas2 oas3 docs python typescript rust go java csharp".split(' ');
    for (at, backend) in backends.chain(protobuf.to_str()).enumerate() {
        let run = project.run(&format!(
            "generate --backend {backend} --out out{at}/ a.stone cfg.stone"
        ));
        let said = run.ok().stderr;
        assert_eq!(
            said.matches("[unknown-attribute-value]").count(),
            3,
            "{backend}: {said}"
        );
    }
}

/// The OpenAPI operation of a route with `attribute`, without the attributes as they were written.
fn operation(attribute: &str) -> Value {
    let mut document = project(&[attribute]).generate("oas3", "");
    let mut operation = document["paths"]["/a/r0"]["post"].take();
    operation["x-stone-attrs"].take();
    operation
}

#[test]
fn an_unknown_value_is_read_as_the_word_it_means_or_as_the_default() {
    for (unknown, known) in [
        ("auth = \"auth\"", "auth = \"user\""),
        ("auth = \"\"", "auth = \"user\""),
        ("auth = \"No-Auth\"", "auth = \"noauth\""),
        ("auth = \"none\"", "auth = \"noauth\""),
        ("auth = \"app, key\"", "auth = \"app, user\""),
        ("style = \"Upload\"", "style = \"upload\""),
        ("style = \"stream\"", "style = \"rpc\""),
    ] {
        assert_eq!(operation(unknown), operation(known), "{unknown}");
    }
}

#[test]
fn a_host_attribute_cannot_rewrite_the_url() {
    let document = project(&["host = \"evil.example/\""]).generate("oas3", "");
    assert_eq!(
        document["servers"][0]["url"],
        json!("https://api.dropboxapi.com/2")
    );
    assert!(!keys(&document["paths"]["/a/r0"]["post"]).contains(&"servers"));
}

#[test]
fn the_rpc_protocol_ignores_the_attributes() {
    let run = project(&["auth = \"auth\""]).try_generate("oas2", "protocol=rpc");
    assert_eq!(run.ok().stderr, "");
}
