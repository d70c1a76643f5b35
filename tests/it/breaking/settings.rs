//! Changes to what `stone_cfg` says for a whole API. Each is reported once, whatever the routes.

use crate::support::Project;

/// The findings when the annotations of `stone_cfg` change. They are separated by `;`.
fn findings(old: &str, new: &str) -> Vec<String> {
    let project = Project::empty();
    for (folder, settings) in [("old", old), ("new", new)] {
        let lines = settings.split("; ").map(|it| format!("    @http.{it}\n"));
        let config = format!(
            "namespace stone_cfg\n{}import http\n",
            String::from_iter(lines)
        );
        let routes = "namespace a\nroute r (Void, Void)\nroute s (Void, Void)\n";
        project
            .write(&format!("{folder}/cfg.stone"), config)
            .write(&format!("{folder}/a.stone"), routes);
    }
    let found = super::compare(&project, "--message-format json").diagnostics();
    let line = |it: &serde_json::Value| {
        assert!(it["file"].as_str().unwrap().ends_with("cfg.stone"), "{it}");
        format!(
            "{}: {}",
            it["code"].as_str().unwrap(),
            it["message"].as_str().unwrap()
        )
    };
    found.iter().map(line).collect()
}

#[test]
fn each_change_is_reported_once_at_its_annotation() {
    let key = |args: &str| format!(r#"ApiKey("k", {args}); Auth("k")"#);
    let oauth = |args: &str| {
        format!(r#"Server("https://a.example.com/v1"); OAuth2("k", {args}); Auth("k")"#)
    };
    let scoped = |scope: &str, auth: &str| {
        format!(r#"OAuth2("k", token_url="/t", scopes={{"{scope}": ""}}); Auth("k"{auth})"#)
    };
    let header = key(r#"header="X-Key""#);
    let token = oauth(r#"token_url="/token""#);
    let server = |host: &str| format!(r#"Server("https://{host}.example.com")"#);
    let cases = [
        (header.clone(), key(r#"header="x-key""#)),
        (header.clone(), key(r#"header="X-Other""#)),
        (header.clone(), key(r#"query="X-Key""#)),
        (header.clone(), key(r#"header="X-Key", prefix="Key ""#)),
        (header.clone(), header.replace(r#""k""#, r#""renamed""#)),
        (
            key(r#"header="X-Key", env="A""#),
            key(r#"header="X-Key", env="B""#),
        ),
        (
            key(r#"header="Authorization", prefix="Bearer ""#),
            r#"Bearer("k"); Auth("k")"#.to_owned(),
        ),
        (format!("{header}; Public"), header.clone()),
        (token.clone(), oauth(r#"token_url="/v2/token""#)),
        (
            token.clone(),
            oauth(r#"token_url="https://a.example.com/token""#),
        ),
        (
            token.clone(),
            oauth(r#"token_url="/token", authorize_url="/allow""#),
        ),
        (
            oauth(r#"token_url="/token", authorize_url="/allow""#),
            token.clone(),
        ),
        (scoped("a", ""), scoped("a", r#", scopes=["a"]"#)),
        (scoped("a", r#", scopes=["a"]"#), scoped("b", "")),
        (server("a"), server("b")),
        (
            "IdempotencyKey".to_owned(),
            r#"IdempotencyKey("X-Once")"#.to_owned(),
        ),
        ("Timeout(60)".to_owned(), "Timeout(5)".to_owned()),
    ];
    let reports = cases.map(|(old, new)| {
        let found = findings(&old, &new);
        assert!(found.len() < 2, "{found:?}");
        format!(
            "- {old}\n+ {new}\n{}\n",
            found.first().map_or("safe", |it| it)
        )
    });
    insta::assert_snapshot!(reports.join("\n"));
}
