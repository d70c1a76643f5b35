//! The templates of the first release, kept in `tests/stored/templates-1`, must go on working:
//! users have edited copies of them. `tests/clients` compiles and runs the clients that they give.
//!
//! stonec ignores a replacement whose text equals the built-in template's, so these tests always
//! add something to the stored text.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;

use crate::golden::{Files, PACKAGES, generate, read_files};
use crate::support::{Project, repository};

const STORED: &str = "tests/stored/templates-1";
const CLIENTS: [&str; 5] = ["python", "typescript", "go", "rust", "java"];

/// Stands on each side of the context that a template is made to print.
const MARKER: &str = "@@@";

fn stored_templates(backend: &str) -> Files {
    let templates = read_files(&repository().join(STORED).join(backend));
    assert!(!templates.is_empty(), "{backend} has no stored templates");
    templates
}

/// The stored templates, each with a comment that makes it count as edited.
fn edited_templates(backend: &str) -> Files {
    let mut templates = stored_templates(backend);
    for text in templates.values_mut() {
        text.push_str("{# edited -#}");
    }
    templates
}

/// The ways in which a user may have kept the templates: all of them, or any one alone.
fn all_and_each(templates: Files) -> Vec<Files> {
    let mut sets: Vec<Files> = templates
        .clone()
        .into_iter()
        .map(|one| Files::from([one]))
        .collect();
    sets.push(templates);
    sets
}

/// The output for the golden spec, with `templates` in place of the built-in ones.
#[track_caller]
fn output(backend: &str, flags: &str, templates: &Files) -> Files {
    let project = Project::empty();
    for (name, text) in templates {
        project.write(&format!("mine/{name}"), text);
    }
    let option = match templates.is_empty() {
        true => "",
        false => "--option templates=mine",
    };
    let run = generate(&project, backend, "out", &format!("{flags} {option}")).ok();
    // Any message that names the folder is about a template, such as one that replaces nothing.
    assert!(!run.stderr.contains("mine/"), "{}", run.stderr);
    read_files(&project.path().join("out"))
}

#[test]
fn client_templates_render_together_and_alone() {
    for backend in CLIENTS {
        for (_, flags) in PACKAGES {
            let built_in = output(backend, flags, &Files::new());
            for templates in all_and_each(edited_templates(backend)) {
                let stored = output(backend, flags, &templates);
                let names = templates.keys();
                assert!(stored.keys().eq(built_in.keys()), "{backend}: {names:?}");
            }
        }
    }
}

#[test]
fn openapi_templates_give_the_built_in_document() {
    let document = |files: Files| -> Value {
        assert_eq!(files.len(), 1);
        serde_json::from_str(files.values().next().unwrap()).unwrap()
    };
    for backend in ["oas2", "oas3"] {
        let mut templates = stored_templates(backend);
        for text in templates.values_mut() {
            *text = text.replacen("{\n", "{\n\"x-stored\": true,\n", 1);
        }
        for (_, flags) in PACKAGES {
            let mut expected = document(output(backend, flags, &Files::new()));
            expected["x-stored"] = true.into();
            assert_eq!(document(output(backend, flags, &templates)), expected);
        }
    }
}

/// Each file of a site, with its anchors and the targets of its links. Wording may differ between
/// two sites that agree in these.
fn anchors_and_links(site: &Files) -> BTreeMap<&str, BTreeSet<(&str, &str)>> {
    let delimiters = [
        (" id=\"", '"'),
        ("href=\"", '"'),
        ("src=\"", '"'),
        ("](", ')'),
    ];
    let mut found = BTreeMap::new();
    for (path, text) in site {
        let targets = delimiters.iter().flat_map(|&(open, close)| {
            let after_each = text.split(open).skip(1);
            after_each.filter_map(move |after| Some((open, after.split_once(close)?.0)))
        });
        found.insert(path.as_str(), targets.collect());
    }
    found
}

#[test]
fn site_templates_give_the_built_in_pages_anchors_and_links() {
    for format in ["--option format=html", "--option format=markdown"] {
        let built_in = output("docs", format, &Files::new());
        let expected = anchors_and_links(&built_in);
        assert!(expected.values().flatten().count() > 100);
        for templates in all_and_each(edited_templates("docs")) {
            let site = output("docs", format, &templates);
            assert_eq!(anchors_and_links(&site), expected, "{:?}", templates.keys());
        }
    }
}

/// Adds the dotted path of every key in `value`. The items of a list share the list's path.
fn collect_paths(value: &Value, prefix: &str, paths: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => {
            for item in items {
                collect_paths(item, prefix, paths);
            }
        }
        Value::Object(entries) => {
            for (key, entry) in entries {
                paths.insert(format!("{prefix}{key}"));
                collect_paths(entry, &format!("{prefix}{key}."), paths);
            }
        }
        _ => {}
    }
}

/// The variables that a replacement for the template `name` gets. None if it is never rendered.
fn variables(backend: &str, name: &str, text: &str) -> Option<BTreeSet<String>> {
    let mut probe = format!("{MARKER}{{{{ __tera_context | json }}}}{MARKER}");
    // A template that extends another prints only its blocks, so the probe must stand alone.
    if !text.contains("{% extends") {
        probe.push_str(text);
    }
    let templates = Files::from([(name.to_owned(), probe)]);
    let format = match backend == "docs" && name.ends_with(".md.tera") {
        true => "--option format=markdown",
        false => "",
    };
    let mut paths = None;
    for (_, flags) in PACKAGES {
        for file in output(backend, &format!("{flags} {format}"), &templates).values() {
            for context in file.split(MARKER).skip(1).step_by(2) {
                let context = serde_json::from_str(context).unwrap();
                collect_paths(&context, "", paths.get_or_insert_default());
            }
        }
    }
    paths
}

/// Tera takes a missing variable in a condition as false, so rendering alone would not show one.
/// `variables.json` lists what the first release gave each template for the golden spec.
#[test]
fn each_template_is_still_rendered_and_keeps_its_variables() {
    let listing = fs::read_to_string(repository().join(STORED).join("variables.json")).unwrap();
    let released: BTreeMap<String, BTreeSet<String>> = serde_json::from_str(&listing).unwrap();
    let mut problems = Vec::new();
    for backend in CLIENTS.into_iter().chain(["docs"]) {
        for (name, text) in stored_templates(backend) {
            let template = format!("{backend}/{name}");
            match variables(backend, &name, &text) {
                None => problems.push(format!("{template} is no longer rendered")),
                Some(current) => problems.extend(
                    released[&template]
                        .difference(&current)
                        .map(|path| format!("{template} no longer gets `{path}`")),
                ),
            }
        }
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn the_manual_lists_the_promised_variables_of_each_client_template() {
    let read = |path: &str| fs::read_to_string(repository().join(path)).unwrap();
    let mut released: BTreeMap<String, BTreeSet<String>> =
        serde_json::from_str(&read(&format!("{STORED}/variables.json"))).unwrap();
    released.retain(|template, _| !template.starts_with("docs/"));
    for paths in released.values_mut() {
        paths.retain(|path| !path.contains('.'));
    }
    let page = read("docs/templates.md");
    let section = page
        .split_once("### Which variables are promised")
        .unwrap()
        .1;
    let section = section.split_once("\n## ").unwrap().0;
    let mut listed = BTreeMap::new();
    for row in section.lines().filter(|line| line.starts_with("| `")) {
        let names = |column: usize| {
            let cell = row.split('|').nth(column).unwrap();
            cell.split('`').skip(1).step_by(2).map(str::to_owned)
        };
        let backend = names(1).next().unwrap();
        listed.extend(names(2).map(|it| (format!("{backend}/{it}.tera"), names(3).collect())));
    }
    assert_eq!(listed, released);
}
