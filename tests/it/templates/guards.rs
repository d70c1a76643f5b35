//! Tests of the sandbox: templates cannot read files or the environment, or use unbounded time or
//! memory.

use super::{SPEC, assert_rejected};
use crate::support::Project;

#[test]
fn it_reads_neither_the_environment_nor_other_files() {
    let project = Project::with(SPEC);
    project.write("private.tera", "private");
    for template in [
        "{{ get_env(name='HOME') }}",
        "{{ now() }}",
        "{% include '../private.tera' %}",
        "{{ 1 | __step }}",
    ] {
        assert_rejected(
            &project.render(template, "a.stone"),
            "t.tera:1:",
            &["unknown"],
        );
    }
    std::os::unix::fs::symlink("../private.tera", project.path().join("own/link.tera")).unwrap();
    assert_rejected(
        &project.render("{% include 'link.tera' %}", "a.stone"),
        "link.tera",
        &["outside the backend"],
    );
}

#[track_caller]
fn assert_stopped(setup: &str, line: &str) {
    let run = Project::with(SPEC).render(&format!("{setup}\n{line}"), "a.stone");
    assert_rejected(&run, "t.tera:2:", &["[limit-exceeded]"]);
}

fn repeated(body: &str) -> String {
    format!("{{% for a in r %}}{{% for b in r %}}{body}{{% endfor %}}{{% endfor %}}")
}

const RANGE: &str = "{% set r = range(end=100000) %}";

#[test]
fn loops_end() {
    for body in [
        "",
        &"text".repeat(99),
        "{% if -1 in r %}{% endif %}",
        "{% set x = range(end=99999)[0] %}",
    ] {
        assert_stopped(RANGE, &repeated(body));
    }
    for expression in [
        "[[b for b in r] for a in r]",
        "r | unique",
        "range(end=100001)",
    ] {
        assert_stopped(RANGE, &format!("{{{{ {expression} | length }}}}"));
    }
}

#[test]
fn values_stop_growing() {
    for (start, next) in [
        ("'x'", "v ~ v"),
        ("'xx'", "v | replace(from='x', to=v)"),
        ("'x'", "[v, v] | join"),
        ("'x'", "[v] | json"),
        ("[1]", "[...v, ...v]"),
        ("[1]", "[v, v]"),
        ("1", "[v]"),
        ("1", "{'a': v}"),
        ("1", "__tera_context"),
    ] {
        let setup = format!("{{% set r = range(end=999) %}}{{% set v = {start} %}}");
        assert_stopped(&setup, &repeated(&format!("{{% set_global v = {next} %}}")));
    }
}

#[test]
fn reading_a_long_text_counts() {
    let setup = format!(
        "{RANGE}{{% set v = 'é' %}}{{% for a in r[:20] %}}\
         {{% set_global v = v ~ v %}}{{% endfor %}}"
    );
    for expression in [
        "v[-1]",
        "v[-1].key",
        "(v)[-1]",
        "v[:1]",
        "r[1:][0]",
        "v == v",
        "v | trim",
    ] {
        assert_stopped(&setup, &repeated(&format!("{{% set x = {expression} %}}")));
    }
}

#[test]
fn recursion_ends() {
    assert_stopped(
        "{{ <f /> }}",
        "{% component f() %}{{ <f /> }}{% endcomponent %}",
    );
    let project = Project::with(SPEC);
    assert_rejected(
        &project.render("\n{% include 't.tera' %}", "a.stone"),
        "t.tera:2:",
        &["includes itself"],
    );
    assert_rejected(
        &project.render("{% extends 't.tera' %}", "a.stone"),
        "t.tera:1:",
        &["extends itself"],
    );
}

#[test]
fn template_size_is_limited() {
    let project = Project::with(SPEC);
    let chain = |length: usize| {
        format!(
            "{{% if false %}}{}{{% else %}}end{{% endif %}}",
            "{% elif false %}".repeat(length)
        )
    };
    assert_eq!(project.render(&chain(1000), "a.stone").ok().stdout, "end\n");
    assert_stopped("", &chain(1001));
    assert_rejected(
        &project.render(&"x".repeat(300_000), "a.stone"),
        "t.tera:1:",
        &["256 KiB"],
    );
    assert_rejected(
        &project.render(&"x".repeat(3_000_000), "a.stone"),
        "t.tera",
        &["2 MiB"],
    );
    for unknown in ["{{1|a}}", "{{1 is a}}", "{{a()}}", "{{<a/>}}"] {
        let run = project.render(&unknown.repeat(10_000), "a.stone");
        assert_rejected(&run, "t.tera:1:", &["unknown"]);
        assert!(run.stderr.matches("error[").count() <= 101);
    }
}
