//! Tests of stonec's filters, and that metering does not change the result of Tera's expressions.

use super::{SPEC, assert_rejected};
use crate::support::{Project, repository};

#[track_caller]
fn assert_gives(project: &Project, cases: &[(&str, &str)]) {
    let template: String = cases
        .iter()
        .map(|(expression, _)| format!("{{{{ {expression} }}}}§"))
        .collect();
    let output = project.render(&template, "a.stone").ok().stdout;
    assert_eq!(
        cases
            .iter()
            .map(|case| case.0)
            .zip(output.split('§'))
            .collect::<Vec<_>>(),
        cases
    );
}

#[test]
fn the_manual_has_each_filter() {
    let read = |path: &str| std::fs::read_to_string(repository().join(path)).unwrap();
    let (page, source) = (
        read("docs/templates.md"),
        read("src/backends/templates/filters.rs"),
    );
    // Each entry of `FILTERS` starts with its name, which rustfmt may put on a line of its own.
    let list = source.split_once("const FILTERS").unwrap().1;
    let list = list.split_once("\n];").unwrap().0;
    let names: Vec<&str> = list
        .split("\n    (")
        .skip(1)
        .filter_map(|entry| entry.split('"').nth(1))
        .collect();
    let table = page
        .split_once("| Filter |")
        .unwrap()
        .1
        .split_once("\n\n")
        .unwrap()
        .0;
    let cells = table.lines().skip(2).flat_map(|line| {
        line.split('|')
            .nth(1)
            .unwrap()
            .split('`')
            .skip(1)
            .step_by(2)
    });
    assert_eq!(
        cells
            .map(|cell| cell.split('(').next().unwrap())
            .collect::<Vec<_>>(),
        names
    );
}

#[test]
fn name_and_text_filters_give_the_expected_results() {
    let cases = [
        ("'getHTTPUrl2' | snake_case", "get_http_url2"),
        ("'list/get_ID' | camel_case", "listGetId"),
        (
            "'a-b c' | pascal_case ~ 'aB' | kebab_case ~ 'aB' | constant_case \
             ~ 'a_b' | title_case",
            "ABCa-bA_BA B",
        ),
        ("'2 é' | identifier ~ '' | identifier(prefix='n')", "_2__n"),
        (
            "['a', 'a', 'a_2', 'if'] | distinct(reserved=['if']) | join(sep=' ')",
            "a a_3 a_2 if_2",
        ),
        (
            r"'one two three\nfour' | wrap(width=8)",
            "one two\nthree\n\nfour",
        ),
        ("none | comment", ""),
        ("'a */ b /*/' | comment(prefix=' * ')", " * a * / b / * /\n"),
        (
            r"'a\rb --> c\\' | comment(prefix='# ', avoid=['--'])",
            "# a b - -> c\\.\n",
        ),
        ("'\"$\u{1}\\n' | quote", r#""\"$\u0001\n""#),
        ("'???\u{1}1' | quote(style='c')", r#""?\?\?\0011""#),
        (
            "'\u{202e}' | quote(style='rust') ~ '$a' | quote(style='kotlin')",
            r#""\u{202e}""\$a""#,
        ),
        (r#""it's" | quote(style='shell')"#, r"'it'\''s'"),
        ("{'a': [1, none] } | json", r#"{"a":[1,null]}"#),
        ("[1] | json(indent=1)", "[\n 1\n]"),
        (
            "'1. *a* <b> - c.' | escape_markdown",
            r"1\. \*a\* \<b\> - c.",
        ),
        (
            "types | group_by(attribute='kind') | keys | join(sep=' ')",
            "union struct",
        ),
    ];
    assert_gives(&Project::with(SPEC), &cases);
}

#[test]
fn references_and_annotations_are_found() {
    let project = Project::with(
        r#"
        import json
        struct A
            @json.Case("camel")
            "<b> :type:`A` :field:`x` :route:`r:2` :link:`a&b https://example.com/` :val:`null`"
            x String
        route r:2(Void, Void, Void)
        "#,
    );
    let cases = [
        (
            "types[0].doc",
            "<b> A A.x r:2 a&b (https://example.com/) null",
        ),
        (
            "types[0] | doc_refs(type='[$target]', field='$owner#$name', \
             route='$namespace/$name $', link='$text')",
            "<b> [a.A] A#x a/r $ a&b null",
        ),
        (
            "types[0] | doc_refs(link='<a>$text</a>', escape='html')",
            "&lt;b&gt; A A.x r:2 <a>a&amp;b</a> null",
        ),
        (
            "types[0] | annotation(name='json.Case')['args']['style']",
            "camel",
        ),
        ("types[0] | annotation(name='json.Tag') is none", "true"),
        ("lookup(route='a/r:2')['version']", "2"),
    ];
    assert_gives(&project, &cases);
}

#[test]
fn the_meter_changes_no_result() {
    let cases = [
        ("types[1].fields[0].name[1:][-1]", "e"),
        (
            "types[:1][0].name ~ types[1 if 2 in [2] else 0]?.name[::-1]",
            "MoodteP",
        ),
        ("api.nope?[0] is undefined", "true"),
        ("range(end=5)[1:][0] + [7, 8][1] * -[2][0]", "-15"),
        (
            "'a,b' | split(pat=',')[1] ~ ('x' ~ 'y')[0] ~ 'pq'[1]",
            "bxq",
        ),
        ("not [0][0] and 'a' ~ 'b' not in ['ab' ~ 1]", "true"),
        ("[x ~ x for x in [...['a'], 'b'] if x != 'b'][0]", "aa"),
        ("{...api, 'title': 'T'}['title']", "T"),
        ("types | length > routes | length", "true"),
        ("api.title ~ 'b' is ending_with(pat='Ib')", "true"),
        ("'}} {% if' ~ 1.5", "}} {% if1.5"),
    ];
    assert_gives(&Project::with(SPEC), &cases);
    let project = Project::with(SPEC);
    project.write("own/base.tera", "<{% block a %}base{% endblock %}>");
    project.write(
        "own/lib/c.tera",
        "{% component ui.b(n=1, ...rest) %}{{ n }}{{ body }}{% endcomponent %}",
    );
    let template = "{% extends 'base.tera' %}{% block a -%}\n {{ super() }} \
        {% raw %}{{ x }}{% endraw %}\
        {% for c in 'ab' -%} {{ loop.index -}} {% else %}no{% endfor %}\
        {% filter upper %}{% <ui.b {...api} n={2}> %}x{% </ui.b> %}{% endfilter %}{% endblock %}";
    assert_eq!(
        project.render(template, "a.stone").ok().stdout,
        "<base {{ x }}122X>\n"
    );
}

#[test]
fn errors_are_located_in_the_original_template() {
    let project = Project::with(SPEC);
    project.write(
        "own/part.tera",
        "{% component part() %}\n\n{{ 1 / 0 }}{% endcomponent %}",
    );
    for (line, location, problem) in [
        ("{% if %}", "t.tera:2:7", "expected"),
        (
            "{{ 'a' ~ 'b' }}{{ api.titel }}",
            "t.tera:2:23",
            "did you mean `title`?",
        ),
        (
            "{{ types[0].nmae | upper }}",
            "t.tera:2:",
            "did you mean `name`?",
        ),
        (
            "{{ 'a' | snake_cas }}",
            "t.tera:2:10",
            "did you mean `snake_case`?",
        ),
        (
            "{{ 'a' | quote(stile='c') }}",
            "t.tera:2:10",
            "has no argument `stile`",
        ),
        ("{{ 1 | comment }}", "t.tera:2:8", "takes a string"),
        (
            "{{ lookup(type='a.Pat') }}",
            "t.tera:2:4",
            "did you mean `a.Pet`?",
        ),
        (
            "{{ lookup(type='a.Pet').name }}",
            "t.tera:2:24",
            "[\"name\"]",
        ),
        (
            "{% include 'prat.tera' %}",
            "t.tera:2:",
            "did you mean `part.tera`?",
        ),
        (
            "{{ throw(message='no maps here') }}",
            "t.tera:2:4",
            "no maps here",
        ),
        ("{{ <part /> }}", "part.tera:3:8", "t.tera:2:"),
    ] {
        assert_rejected(
            &project.render(&format!("{{{{ 'é' ~ 1 }}}}\n{line}"), "a.stone"),
            location,
            &[problem],
        );
    }
}
