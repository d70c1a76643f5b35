//! Runs the examples in the manual, and tests `stonec explain`.

use std::fs;

use crate::support::{Project, Run, entries, repository, stonec};

/// The info string and text of each fenced code block.
fn blocks(markdown: &str) -> Vec<(&str, &str)> {
    markdown
        .split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
        .collect()
}

/// The topics that `stonec explain` lists, by group.
fn topics() -> Vec<(String, Vec<String>)> {
    let listing = stonec(repository(), "explain").ok().stdout;
    let group = |text: &str| {
        let (heading, lines) = text.split_once('\n')?;
        let names: Vec<String> = lines
            .lines()
            .map(|line| line.split_whitespace().next().unwrap().to_owned())
            .collect();
        (!names.is_empty()).then(|| (heading.to_owned(), names))
    };
    listing.split("\n\n").filter_map(group).collect()
}

fn run_example(markdown: &str, command: &str) -> Run {
    let project = Project::empty();
    let mut has_spec = false;
    for (index, (info, text)) in blocks(markdown).into_iter().enumerate() {
        has_spec |= info != "json" && info != "yaml";
        match info {
            _ if info.ends_with(".stone") => project.write(info.trim_start_matches("stone "), text),
            // `import` recognises YAML by its content, so the extension does not matter.
            "json" | "yaml" => project.write("data.json", text),
            "toml" => project.write("stonec.toml", text),
            "stone" => project.write(&format!("{index}.stone"), text),
            _ if info.ends_with(".tera") || info.ends_with(".toml") => {
                project.write(info.rsplit(' ').next().unwrap(), text)
            }
            _ => project.write(
                &format!("{index}.stone"),
                text.chars().map(|c| c as u8).collect::<Vec<u8>>(),
            ),
        };
    }
    let path = match has_spec {
        _ if command.starts_with("breaking") => "",
        true => ".",
        false => "data.json",
    };
    project.run(&format!("{command} {path}"))
}

#[test]
fn each_code_has_a_wrong_example_that_shows_it_and_a_fixed_one_that_is_clean() {
    let groups = topics();
    assert_eq!([&groups[0].0, &groups[1].0], ["Errors", "Warnings"]);
    // This one's examples need Python, so `tests/stone` runs them.
    let codes = groups[..2].iter().flat_map(|(_, codes)| codes);
    for code in codes.filter(|code| *code != "unsupported-by-stone") {
        let page = stonec(repository(), &format!("explain {code}")).ok().stdout;
        // These examples need a server, so `tests/probe` runs them.
        if page.contains("Shown by `stonec test`") {
            continue;
        }
        let command = page
            .split_once("Shown by `stonec ")
            .map_or("check", |(_, rest)| rest.split('`').next().unwrap());
        let (wrong, fixed) = page
            .split_once("\nWrong:\n")
            .and_then(|(_, rest)| rest.split_once("\nFixed:\n"))
            .expect(code);
        let shown = run_example(wrong, command).stderr;
        assert!(
            shown.contains(&format!("[{code}]")) && shown.matches("]: ").count() == 1,
            "{code}: {shown}"
        );
        let said = run_example(fixed, command).ok().stderr;
        assert!(
            said.lines().all(|line| line.starts_with("wrote ")),
            "{code}: {said}"
        );
    }
}

#[test]
fn an_unknown_topic_gets_a_suggestion() {
    let run = stonec(repository(), "explain json.Nam");
    assert!(run.status == 2 && run.stderr.contains("did you mean `json.Name`?"));
}

#[test]
fn the_annotation_reference_is_what_the_built_in_specs_say() {
    let mut page = "# Annotation reference\n\nGenerated from the specs in `src/ir/builtin`. \
                    `stonec explain NAME` prints an entry.\n"
        .to_owned();
    for (group, names) in &topics()[2..] {
        page.push_str(&format!("\n## {group}\n"));
        names.iter().for_each(|name| {
            page.push_str(&format!(
                "\n### {}",
                stonec(repository(), &format!("explain {name}")).ok().stdout
            ))
        });
    }
    let path = repository().join("docs/annotation-reference.md");
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        fs::write(&path, &page).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == page,
        "stale: run the tests with INSTA_UPDATE=always"
    );
}

/// True if `found` is the `expected` output, in which a line `...` matches any lines.
fn matches(expected: &str, found: &str) -> bool {
    let tidy = |text: &str| {
        text.lines()
            .map(|line| format!("{}\n", line.trim_end()))
            .collect::<String>()
    };
    let (expected, found) = (tidy(expected), tidy(found));
    let mut rest = found.as_str();
    let parts: Vec<&str> = expected
        .split("...\n")
        .map(|part| part.trim_end_matches(' '))
        .collect();
    for (index, part) in parts.iter().enumerate() {
        match rest.find(part).filter(|at| index > 0 || *at == 0) {
            Some(at) => rest = &rest[at + part.len()..],
            None => return false,
        }
    }
    parts.last() == Some(&"") && parts.len() > 1 || rest.trim().is_empty()
}

/// A code block with a file name after its language is written to that file, and a `console` block
/// is run. Any other `stone` block must compile together with the page's earlier ones.
#[test]
fn the_examples_in_the_manual_work() {
    // These pages have their own tests, which need other tools besides stonec.
    let elsewhere = [
        "csharp.md",
        "diagnostics.md",
        "go.md",
        "java.md",
        "python.md",
        "rust.md",
        "typescript.md",
        "mock.md",
        "test.md",
    ];
    let mut commands = 0;
    for page in entries("docs")
        .into_iter()
        .chain([repository().join("README.md")])
        .filter(|page| page.is_file() && !elsewhere.iter().any(|name| page.ends_with(name)))
    {
        let project = Project::empty();
        std::os::unix::fs::symlink(repository().join("specs"), project.path().join("specs"))
            .unwrap();
        for (index, (info, text)) in blocks(&fs::read_to_string(&page).unwrap())
            .into_iter()
            .enumerate()
        {
            if let Some((_, name)) = info.split_once(' ') {
                project.write(name, format!("{text}\n"));
            } else if info == "stone" {
                assert_eq!(
                    project
                        .write(&format!("page/{index}.stone"), text)
                        .run("check page")
                        .ok()
                        .stderr,
                    "",
                    "{}",
                    page.display()
                );
            } else if info == "console" {
                for step in format!("\n{text}").split("\n$ stonec ").skip(1) {
                    let (args, expected) = step.split_once('\n').unwrap_or((step, ""));
                    let run = project.run(args);
                    let found = run.stderr + &run.stdout;
                    assert!(
                        matches(expected, &found)
                            && (run.status == 0) != expected.contains("error"),
                        "{}: stonec {args}\n{found}",
                        page.display()
                    );
                    commands += 1;
                }
            }
        }
    }
    assert!(commands > 10);
}
