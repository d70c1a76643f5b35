//! Tests of `templates=FOLDER` and `stonec templates`.

use super::{SPEC, assert_rejected, files};
use crate::support::{Project, repository};

/// Appending a comment makes each template count as the user's, so that it runs under the meter.
#[test]
fn the_written_templates_give_what_the_built_in_ones_do() {
    let listing = Project::empty().run("backends").ok().stdout;
    let sections = listing
        .split("\n\n")
        .filter(|section| section.contains("templates=FOLDER"));
    let backends: Vec<&str> = sections
        .filter_map(|section| section.split(':').next())
        .collect();
    assert!(backends.len() >= 7);
    for backend in backends {
        let project = Project::empty();
        let generate = |out: &str, options: &str| {
            std::fs::create_dir(project.path().join(out)).unwrap();
            let specs = repository().join("specs");
            let run = project.run(&format!(
                "generate --backend {backend} --out {out} {options} {}",
                specs.display()
            ));
            (
                run.ok().stderr.contains("does not replace"),
                files(&project.path().join(out)),
            )
        };
        let expected = generate("built-in", "");
        project.run(&format!("templates --backend {backend}")).ok();
        assert!(
            generate("copied", "--option templates=templates") == expected,
            "{backend}"
        );
        for (name, text) in files(&project.path().join("templates")) {
            project.write(&format!("templates/{name}"), text + "{# changed -#}");
        }
        assert!(
            generate("changed", "--option templates=templates") == expected,
            "{backend}"
        );
    }
}

#[test]
fn one_template_is_replaced_and_may_use_others() {
    let project = Project::with(SPEC);
    project
        .write("mine/README.md.tera", "{% include 'licence.tera' %}")
        .write("mine/licence.tera", "{{ 'a b' | pascal_case }}");
    let run = project
        .write("mine/REDME.md.tera", "")
        .try_generate("python", "templates=mine")
        .ok();
    assert_eq!(project.read("generated/python/README.md").trim_end(), "AB");
    assert!(
        run.stderr.contains("did you mean `README.md.tera`?") && !run.stderr.contains("licence"),
        "{}",
        run.stderr
    );
    project.write(
        "mine/licence.tera",
        "\n{% set s = 'x' %}{% for a in range(end=99) %}{% set_global s = s ~ s %}{% endfor %}",
    );
    assert_rejected(
        &project.try_generate("python", "templates=mine"),
        "licence.tera:2:",
        &["[limit-exceeded]"],
    );
}

#[test]
fn exporting_templates_overwrites_nothing() {
    let project = Project::empty();
    let run = project
        .write("templates/README.md.tera", "mine")
        .run("templates --backend go");
    assert_rejected(&run, "README.md.tera", &["already exists"]);
    assert_eq!(
        files(&project.path().join("templates"))
            .into_values()
            .collect::<Vec<_>>(),
        ["mine"]
    );
    assert_rejected(
        &project.run("templates --backend go go.mud.tera"),
        "did you mean `go.mod.tera`?",
        &[],
    );
    assert_rejected(
        &project.run("templates --backend ir"),
        "has no templates",
        &["`python`"],
    );
}
