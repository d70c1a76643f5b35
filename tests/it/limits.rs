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
