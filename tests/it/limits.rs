//! Tests that input at each limit works, and that input beyond it gets a located error.

use crate::support::Project;

fn nested_lists(depth: usize) -> String {
    format!(
        "struct S\n    a {}Int32{}\n    example e\n        a = {}1{}\n",
        "List(".repeat(depth),
        ")?".repeat(depth),
        "[".repeat(depth),
        "]".repeat(depth)
    )
}

fn nested_definitions(depth: usize) -> String {
    let level = |n: usize| format!("{0}    f T{n}\n{0}        struct\n", " ".repeat(8 * n));
    format!(
        "struct S\n{}{}    \"Leaf.\"\n",
        (0..depth).map(level).collect::<String>(),
        " ".repeat(8 * depth)
    )
}

fn chain(length: usize, first: &str, link: impl Fn(usize) -> String) -> String {
    std::iter::once(first.to_owned())
        .chain((1..length).map(link))
        .collect()
}

fn aliases(length: usize) -> String {
    chain(length, "alias A0 = String\n", |n| {
        format!("alias A{n} = A{}\n", n - 1)
    })
}

fn parents(length: usize) -> String {
    chain(length, "struct S0\n    f0 String\n", |n| {
        format!("struct S{n} extends S{}\n    f{n} String\n", n - 1)
    })
}

fn labels(length: usize, uses: usize) -> String {
    chain(
        length,
        "struct S\n    a S?\n    b S?\n    example e0\n",
        |n| {
            format!(
                "    example e{n}\n{}",
                ["a", "b"][..uses]
                    .iter()
                    .map(|field| format!("        {field} = e{}\n", n - 1))
                    .collect::<String>()
            )
        },
    )
}

fn groups(depth: usize) -> String {
    format!(
        "alias A = String(pattern=\"{}a{}\")\n",
        "(".repeat(depth),
        ")".repeat(depth)
    )
}

#[test]
fn specs_at_the_limits_go_through_every_document_backend() {
    for text in [
        nested_lists(100),
        nested_definitions(100),
        aliases(256),
        parents(257),
        labels(256, 1),
        groups(100),
    ] {
        let project = Project::with(&text);
        for (backend, options) in [
            ("oas2", "aliases=dissolve"),
            ("oas3", "format=yaml strict=true"),
            ("jsonschema", "inheritance=flat"),
        ] {
            project.try_generate(backend, options).ok();
        }
        project
            .run("generate --backend ir --out saved.json a.stone")
            .ok();
        project.run("check saved.json").ok();
    }
}

#[test]
fn specs_past_the_limits_get_a_located_error() {
    let unclosed = format!("alias A = {}\n", "List(".repeat(200_000));
    let long_pattern = format!("alias A = String(pattern=\"{}\")\n", "a".repeat(10_001));
    let past = [
        nested_lists(101),
        nested_lists(100_000),
        unclosed,
        nested_definitions(101),
        aliases(5000),
        parents(2000),
        labels(2000, 1),
        labels(64, 2),
        groups(5000),
        long_pattern,
    ];
    for text in past {
        let run = Project::with(&text).check();
        let codes = run.codes();
        assert!(
            run.status == 1
                && codes
                    .iter()
                    .all(|code| code.ends_with(":limit-exceeded") && !code.starts_with("1:")),
            "{codes:?}"
        );
    }
}

/// `count` copies of `text`, with `#` replaced by the number of each.
fn times(count: usize, text: &str) -> String {
    (0..count)
        .map(|n| text.replace('#', &n.to_string()))
        .collect()
}

fn wide_struct(count: usize) -> String {
    format!("struct Wide\n{}", times(count, "    f# Int32?\n"))
}

#[test]
fn a_spec_that_expands_too_far_gets_one_located_error() {
    let required = wide_struct(800).replace('?', "");
    let paths = "route r# (Wide, Void, Void)\n    @http.Route(\"PUT\", \"/r#/{f#}\")\n";
    for text in [
        wide_struct(1500) + &times(1500, "struct S# extends Wide\n    a Int32\n"),
        wide_struct(1500) + &times(1500, "    example e#\n        f# = 1\n"),
        required + &times(800, paths),
    ] {
        let codes = Project::with(&format!("import http\n{text}"))
            .check()
            .codes();
        assert!(
            matches!(&codes[..], [only] if only.ends_with(":limit-exceeded")),
            "{codes:?}"
        );
    }
}

#[test]
fn a_backend_refuses_only_what_it_would_copy_too_often() {
    let get = "route r# (Wide, Void, Void)\n    @http.Route(\"GET\", \"/r#\")\n";
    let child = "struct S# extends Wide\n    a Int32\n";
    let alias = "alias A# = Wide\n";
    for (users, backend, options, is_refused) in [
        (get, "oas2", "", true),
        (get, "docs", "", true),
        (get, "go", "", true),
        (get, "jsonschema", "", false),
        (child, "rust", "", true),
        (child, "oas3", "inheritance=flat", true),
        (child, "oas3", "", false),
        (alias, "jsonschema", "", true),
        (alias, "jsonschema", "aliases=ref", false),
    ] {
        let text = format!("import http\n{}{}", wide_struct(800), times(800, users));
        let option = if options.is_empty() { "" } else { "--option" };
        let command = format!("generate --backend {backend} {option} {options} --out out/ a.stone");
        let project = Project::with(&text);
        let run = project.run(&command);
        let has_error = run.stderr.contains("limit-exceeded") && run.stderr.contains("a.stone:");
        assert_eq!(
            (run.status, has_error),
            (is_refused.into(), is_refused),
            "{command}"
        );
        assert_eq!(
            project.path().join("out").exists(),
            !is_refused,
            "{command}"
        );
    }
}

#[test]
fn breaking_refuses_too_many_routes_with_one_wide_query() {
    let get = "route r# (Wide, Void, Void)\n    @http.Route(\"GET\", \"/r#\")\n";
    let text = format!("import http\n{}{}", wide_struct(10_000), times(60, get));
    let run = Project::with(&text).run("breaking --against a.stone a.stone");
    assert!(
        run.status != 0 && run.stderr.contains("limit-exceeded"),
        "{}",
        run.stderr
    );
}

#[test]
fn routes_that_share_an_error_do_not_each_list_its_tags() {
    let size = |count| {
        let tags = times(count, "    tag#\n        @http.Status(404)\n");
        let routes = times(count, "route r# (Void, Void, E)\n");
        let project = Project::with(&format!("import http\nunion E\n{tags}{routes}"));
        project.try_generate("oas2", "").ok().stdout.len()
    };
    assert!(size(400) < size(200) * 21 / 10);
}

#[test]
fn a_very_long_line_is_shown_in_part() {
    let run = Project::with(&format!(
        "struct S\n    a String = \"{}\" oops\n",
        "é".repeat(500_000)
    ))
    .run("check .");
    assert!(
        run.stderr.contains("a.stone:3:500019")
            && run.stderr.contains("oops")
            && run.stderr.len() < 2000,
        "{}",
        run.stderr
    );
}

#[test]
fn many_schemes_scopes_and_ranges_are_checked_quickly() {
    let schemes = times(20_000, "    @http.ApiKey(\"k#\", query=\"k#\")\n");
    let scopes = times(20_000, "\"s#\": \"\", ");
    let routes = times(20_000, "route r# (Void, Void)\n    @http.Auth(\"k#\")\n");
    let ranges: String = (400..600)
        .flat_map(|first| (first..600).map(move |last| (first, last)))
        .map(|(first, last)| {
            format!("    t{first}_{last}\n        @http.Status({first}, {last})\n")
        })
        .collect();
    let text = format!(
        "{schemes}    @http.OAuth2(\"o\", scopes={{{scopes}}})\nimport http\n{routes}\
         route all (Void, Void, E)\n    @http.Auth(\"o\", scopes=[{}], also=[{}])\nunion E\n{ranges}",
        times(20_000, "\"s#\", "),
        times(20_000, "\"k#\", "),
    );
    assert_eq!(Project::with(&text).check().ok().codes(), [""; 0]);
}

#[test]
fn routes_cannot_repeat_the_settings_of_their_namespace_without_a_limit() {
    let servers = times(1000, "    @http.Server(\"https://s#.example.com\")\n");
    let text = format!(
        "{servers}import http\n{}",
        times(1000, "route r# (Void, Void)\n")
    );
    let codes = Project::with(&text).check().codes();
    assert!(
        matches!(&codes[..], [only] if only.ends_with(":limit-exceeded")),
        "{codes:?}"
    );
}
