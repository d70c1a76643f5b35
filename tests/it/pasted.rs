//! Tests of the messages for pasted characters and for merge conflicts, in every kind of input.

use crate::support::{Project, Run};

const SPEC: &str = "struct S\n    n Int32\n";

fn conflict(ours: &str, theirs: &str) -> String {
    format!("<<<<<<< HEAD\n{ours}\n||||||| base\n{ours}\n=======\n{theirs}\n>>>>>>> topic\n")
}

#[track_caller]
fn assert_says(run: Run, wanted: &str) {
    assert!(
        run.status != 0 && run.stderr.contains(wanted),
        "{}",
        run.stderr
    );
}

#[test]
fn a_pasted_character_in_a_spec_is_named_with_its_replacement() {
    for (line, name, help) in [
        ("Int32(min_value=–1)", "an en dash", "a plain `-`"),
        ("Int32(min_value=−1)", "a Unicode minus", "a plain `-`"),
        ("List（String)", "a full-width character", "a plain `(`"),
        ("String(pattern=“a”)", "a curly quote", "straight double"),
        ("List(\u{a0}String)", "a no-break space", "a plain space"),
        ("List(\u{200b}String)", "a zero-width space", "remove"),
        ("аny", "cyrillic small letter a", "ASCII letters"),
        ("String(pattern=\"a”)", "never closed", "a curly quote"),
    ] {
        let found = Project::with(&format!("alias A = {line}\n")).check();
        let [error] = &found.diagnostics()[..] else {
            panic!("{line}: {}", found.stdout);
        };
        let has = |key: &str, text| error[key].as_str().unwrap().contains(text);
        assert!(has("message", name) && has("help", help), "{error}");
    }
}

/// Commands that read JSON or TOML, each with its file.
const READERS: [(&str, &str); 7] = [
    ("validate --type a.S --data d.json a.stone", "d.json"),
    ("validate --type a.S --data d.jsonl a.stone", "d.jsonl"),
    ("check ir.json", "ir.json"),
    ("generate --backend ir -r r.json a.stone", "r.json"),
    (
        "generate --backend ir --expected-output-manifest m.json a.stone",
        "m.json",
    ),
    ("check", "stonec.toml"),
    ("backends ./own", "own/backend.toml"),
];

#[test]
fn a_pasted_character_in_json_or_toml_is_named() {
    for (command, file) in READERS {
        for (value, name) in [("“a”", "a curly quote"), ("–1", "an en dash")] {
            let text = match file.ends_with(".toml") {
                true => format!("n = {value}\n"),
                false => format!("{{\"n\": {value}}}\n"),
            };
            assert_says(Project::with(SPEC).write(file, text).run(command), name);
        }
    }
}

#[test]
fn a_pasted_character_in_an_argument_is_named_only_after_a_usage_error() {
    let project = Project::with(SPEC);
    assert_says(project.run("check –-deny-warnings ."), "an en dash");
    assert_says(project.run("check --deny‑warnings ."), "a Unicode hyphen");
    assert_says(project.run("generate --backend “ir” ."), "a curly quote");
    assert_says(project.run("generate --backend ir -f a=“b” ."), "a curly");
    let run = project.run("generate --backend oas3 --option title=“A–Z” .");
    assert_eq!(run.ok().stderr, "");
    assert!(!project.run("check a–z").stderr.contains("dash"));
}

#[test]
fn import_names_pasted_characters_and_conflicts() {
    let import = |file: &str, text: &str| {
        let command = format!("import --out api {file}");
        Project::empty().write(file, text).run(&command)
    };
    let yaml = |line: &str| import("a.yaml", &format!("title: Pet\ntype: object\n{line}\n"));
    for (line, name) in [
        ("required: [“name”]", "a curly quote"),
        ("required:\n  – name", "an en dash"),
        ("\u{a0}\u{a0}description: A pet.", "a no-break space"),
    ] {
        assert!(yaml(line).stderr.contains(name), "{line}");
    }
    let prose = yaml("description: “Pet” means an animal.").ok();
    assert!(!prose.stderr.contains("warning"));
    assert_says(import("a.json", "{“title”: “Pet”}"), "a curly quote");
    assert_says(yaml(&conflict("a: 1", "a: 2")), "merge conflict");
    let json = format!("{{\n{}}}", conflict("\"a\": 1", "\"a\": 2"));
    assert_says(import("a.json", &json), "merge conflict");
}

#[test]
fn only_a_second_value_gets_the_advice_to_use_jsonl() {
    for (file, text, help) in [
        ("d.json", "{}\n{}", "use `.jsonl`"),
        ("d.json", "{\"n\": 1,}", "remove the comma"),
        ("d.jsonl", "{\"n\": 1,}", "remove the comma"),
        ("d.jsonl", "{\"n\":", "one whole JSON value"),
        ("d.json", "{// one\n}", "no comments"),
    ] {
        let command = format!("validate --type a.S --data {file} a.stone");
        assert_says(Project::with(SPEC).write(file, text).run(&command), help);
    }
}

#[test]
fn a_merge_conflict_in_a_spec_is_one_error() {
    for (before, ours, theirs) in [
        ("\n", "alias S = String", "alias S = Bytes"),
        ("struct S\n", "    n Int32", "    n Int64"),
        ("alias S = String\n", "    \"Old.\"", "    \"New.\""),
    ] {
        for line_end in ["\n", "\r\n"] {
            let text = format!("namespace a\n{before}{}", conflict(ours, theirs));
            let text = text.replace('\n', line_end);
            let project = Project::empty();
            let run = project.write("a.stone", &text).check();
            assert_eq!(run.codes(), ["3:unexpected-token"]);
            assert!(run.stdout.contains("merge conflict"));
            assert_says(project.run("fmt ."), "merge conflict");
            assert_eq!(project.read("a.stone"), text);
        }
    }
}

#[test]
fn a_merge_conflict_inside_a_doc_is_a_warning() {
    let doc = |middle: &str| format!("alias A = String\n    \"One\n{middle}    three.\"\n");
    let run = Project::with(&doc(&conflict("    two", "    2"))).check();
    assert_eq!(run.ok().codes(), ["4:conflict-in-string"]);
    let run = Project::with(&doc("=======\n    <<<<<<< quoted\n")).check();
    assert_eq!(run.ok().stdout, "");
}

#[test]
fn a_merge_conflict_in_json_or_toml_is_named_once() {
    for (command, file) in READERS {
        let text = match file {
            "d.jsonl" => conflict("{\"n\": 1}", "{\"n\": 2}"),
            _ if file.ends_with(".toml") => conflict("n = 1", "n = 2"),
            _ => format!("{{\n{}}}", conflict("\"n\": 1", "\"n\": 2")),
        };
        let run = Project::with(SPEC).write(file, text).run(command);
        let count = run.stderr.matches("merge conflict").count();
        assert!(run.status != 0 && count == 1, "{}", run.stderr);
    }
}

#[test]
fn each_file_on_standard_input_may_have_a_byte_order_mark() {
    let project = Project::empty();
    let texts = [
        "namespace a\r\nalias A = String\r\n    \"\u{feff}namespace x\"",
        "# First.\nnamespace b\nalias A = String\n# Last.",
        "namespace c\nalias A = String\n",
        "",
        "namespace d\nalias A = String\n",
    ];
    for (index, text) in texts.iter().enumerate() {
        project.write(&format!("{index}.stone"), format!("\u{feff}{text}"));
    }
    let piped = project.shell("cat *.stone | stonec generate --backend jsonschema -");
    assert_eq!(piped.json(), project.generate("jsonschema", ""));
}
