//! Each rule of `stonec breaking`, in each direction. The tables are in `tests/breaking`.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Project, repository};

/// The tables whose rows each define a type `T`.
const VALUES: [&str; 2] = ["values.txt", "types.txt"];

struct Rule {
    line: usize,
    /// The expected codes, one entry for each way in which the type is used.
    expected: Vec<String>,
    sides: [String; 2],
}

/// Parses a table. A row is `CODES | ... | OLD | NEW`. In a spec, `;` starts a line, each `>` after
/// it indents that line, and `¦` stands for `|`.
fn rules(table: &str) -> Vec<Rule> {
    let text = std::fs::read_to_string(repository().join("tests/breaking").join(table)).unwrap();
    let spec = |cell: &str| {
        let line = |line: &str| {
            format!(
                "{}{}\n",
                "    ".repeat(line.len() - line.trim_start_matches('>').len()),
                line.trim_start_matches('>')
            )
        };
        cell.replace('¦', "|")
            .split(';')
            .map(str::trim)
            .map(line)
            .collect()
    };
    let rows = text
        .lines()
        .zip(1..)
        .filter(|(row, _)| !row.is_empty() && !row.starts_with('#'));
    rows.map(|(row, line)| {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let (expected, sides) = cells.split_last_chunk::<2>().unwrap();
        Rule {
            line,
            expected: expected.iter().map(|codes| (*codes).to_owned()).collect(),
            sides: sides.map(spec),
        }
    })
    .collect()
}

/// Checks all of a table's rules in one run. Each has its own namespace, which ends with `tail`.
fn assert_rules(table: &str, column: usize, tail: &str, settings: &str) {
    let (project, rules) = (Project::empty(), rules(table));
    for (side, folder) in ["old", "new"].into_iter().enumerate() {
        project.write(
            &format!("{folder}/cfg.stone"),
            format!("namespace stone_cfg\n{settings}"),
        );
        for Rule { line, sides, .. } in &rules {
            let text =
                super::HEAD.replacen(" a\n", &format!(" n{line}\n"), 1) + &sides[side] + tail;
            project.write(
                &format!("{folder}/{line}.stone"),
                text.replace("\"/", &format!("\"/n{line}/")),
            );
        }
    }
    let run = super::compare(&project, "--message-format json");
    let mut found: BTreeMap<usize, (BTreeSet<String>, String)> = BTreeMap::new();
    for finding in run.diagnostics() {
        let line = finding["file"].as_str().unwrap()[4..]
            .trim_end_matches(".stone")
            .parse()
            .unwrap();
        let (codes, messages) = found.entry(line).or_default();
        codes.insert(
            finding["code"]
                .as_str()
                .unwrap()
                .trim_start_matches("changed-")
                .to_owned(),
        );
        messages.push_str(&format!("\n    {}", finding["message"]));
    }
    let mut wrong = Vec::new();
    for Rule { line, expected, .. } in &rules {
        let (codes, messages) = found.remove(line).unwrap_or_default();
        let codes = if codes.is_empty() {
            "safe".to_owned()
        } else {
            Vec::from_iter(codes).join(" ")
        };
        wrong.extend((codes != expected[column]).then(|| {
            format!(
                "{table}:{line}: {codes}, not {}{messages}",
                expected[column]
            )
        }));
    }
    assert!(
        wrong.is_empty() && run.status == 1,
        "{}\n{}",
        wrong.join("\n"),
        run.stderr
    );
}

#[test]
fn values_in_an_argument() {
    for table in VALUES {
        assert_rules(table, 0, "route r (List(T), Void, Void)\n", "");
    }
}

#[test]
fn values_in_a_result() {
    for table in VALUES {
        assert_rules(table, 1, "route r (Void, List(T), Void)\n", "");
    }
}

#[test]
fn values_in_an_error() {
    for table in VALUES {
        assert_rules(table, 1, "route r (Void, Void, List(T))\n", "");
    }
}

#[test]
fn routes() {
    assert_rules("routes.txt", 0, "", "");
}

#[test]
fn credentials_statuses_and_bodies() {
    let settings = r#"    @http.ApiKey("key", header="X-Key")
    @http.ApiKey("admin_key", header="X-Key")
    @http.Bearer("bearer")
    @http.OAuth2("oauth", scopes={"read": "Read", "pay": "Pay"})
import http
"#;
    assert_rules("http.txt", 0, "", settings);
}

#[test]
fn streams_pages_and_webhooks() {
    assert_rules("streams.txt", 0, "", "import http\n");
}

#[test]
fn routes_of_the_dropbox_protocol() {
    let attributes = [
        "host String = \"api\"",
        "style String = \"rpc\"",
        "auth String = \"user\"",
        "scope String?",
    ];
    assert_rules(
        "dropbox.txt",
        0,
        "",
        &format!("struct Route\n    {}\n", attributes.join("\n    ")),
    );
}
