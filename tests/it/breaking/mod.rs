//! `stonec breaking`: its inputs, its report and its limits.

mod git;
mod rules;
mod settings;
mod soundness;
mod statuses;

use crate::support::{Project, Run, dedent, entries, repository, stonec};

const HEAD: &str = "namespace a\nimport http\nimport json\nimport schema\n";

/// A project with `old/a.stone` and `new/a.stone`. The given texts start at line 5.
fn versions(old: &str, new: &str) -> Project {
    let project = Project::empty();
    project
        .write("old/a.stone", HEAD.to_owned() + &dedent(old))
        .write("new/a.stone", HEAD.to_owned() + &dedent(new));
    project
}

fn compare(project: &Project, flags: &str) -> Run {
    project.run(&format!("breaking --against old {flags} new"))
}

fn messages(old: &str, new: &str) -> Vec<String> {
    let found = compare(&versions(old, new), "--message-format json").diagnostics();
    found
        .iter()
        .map(|found| found["message"].as_str().unwrap().to_owned())
        .collect()
}

const OLD: &str = r#"
    alias Id = String(pattern="[a-z]+")
    struct Base
        id Id
        note String?
    struct Pet extends Base
        friends Map(String, List(Pet))
        age UInt32 = 1
        mood Mood
    struct Toy extends Base
        owner Id
    union_closed Mood
        calm
    struct Page
        pets List(Pet)
    struct Scrap
        text String
    route add (Toy, Page, Void)
    route put (Pet, Void, Void)
    route drop (Scrap, Void, Void)
    "#;

fn changed() -> Project {
    let edits = [
        ("[a-z]+", "[a-y0-9]+"),
        ("        note String?\n", ""),
        ("= 1", "= 2"),
        ("calm", "calm\n        wild"),
        ("Page", "Listing"),
        ("    struct Scrap\n        text String\n", ""),
        ("    route drop (Scrap, Void, Void)\n", ""),
    ];
    versions(
        OLD,
        &edits
            .iter()
            .fold(OLD.to_owned(), |text, (old, new)| text.replace(old, new)),
    )
}

#[test]
fn each_change_is_reported_once_with_both_lines_a_route_and_who_breaks() {
    let run = compare(&changed(), "");
    assert_eq!((run.status, run.stdout.as_str()), (1, ""));
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn every_message_format_has_the_old_line() {
    let project = changed();
    let run = |format: &str| compare(&project, &format!("--message-format {format}"));
    assert!(
        run("short")
            .stderr
            .lines()
            .all(|line| line.starts_with("new/a.stone:") && line.contains("old/a.stone:"))
    );
    assert!(
        run("github")
            .stdout
            .lines()
            .all(|line| line.contains(" file=new/a.stone,") && line.contains("old/a.stone:"))
    );
    let found = run("json").diagnostics();
    assert!(
        found.len() == 6
            && found
                .iter()
                .all(|found| found["related"][0]["file"] == "old/a.stone")
    );
    let log: serde_json::Value = serde_json::from_str(&run("sarif").stdout).unwrap();
    let old_location = &log["runs"][0]["results"][0]["relatedLocations"][0]["physicalLocation"];
    assert_eq!(old_location["artifactLocation"]["uri"], "old/a.stone");
}

#[test]
fn a_warning_passes_unless_it_is_denied_and_can_be_allowed() {
    let old = "route r (A, Void, Void)\nstruct A\n    x Int32\n";
    let project = versions(old, &old.replace('A', "B"));
    assert!(
        compare(&project, "")
            .ok()
            .stderr
            .contains("`a.A` is now called `a.B`")
    );
    assert_eq!(
        ["--deny-warnings", "--deny changed-code"].map(|flags| compare(&project, flags).status),
        [1, 1]
    );
    assert_eq!(compare(&project, "--allow changed-code").ok().stderr, "");
    let allowed = old
        .replace('A', "B")
        .replace("struct", "# stonec: allow(changed-code)\nstruct");
    assert_eq!(compare(&versions(old, &allowed), "").ok().stderr, "");
}

#[test]
fn a_spec_does_not_differ_from_its_formatted_self_or_its_saved_ir() {
    for folder in ["specs", "tests/shapes"] {
        let project = Project::empty();
        for file in entries(folder)
            .iter()
            .filter(|file| file.extension().is_some_and(|end| end == "stone"))
        {
            let text = std::fs::read_to_string(file).unwrap();
            let name = file.file_name().unwrap().to_str().unwrap();
            let scrambled =
                crate::scramble::scramble(&text, 9, &mut crate::generator::Generator::new(0, 0));
            project
                .write(&format!("old/{name}"), &scrambled)
                .write(&format!("new/{name}"), &scrambled);
        }
        project.run("fmt new").ok();
        project.run("generate --backend ir --out ir.json old").ok();
        for sides in ["old new", "ir.json new", "old ir.json"] {
            assert_eq!(
                project
                    .run(&format!("breaking --against {sides}"))
                    .ok()
                    .stderr,
                "",
                "{folder}"
            );
        }
    }
}

#[test]
fn a_saved_ir_shows_a_change_too() {
    let project = changed();
    project.run("generate --backend ir --out ir.json old").ok();
    let codes = |old: &str| {
        project
            .run(&format!(
                "breaking --against {old} --message-format json new"
            ))
            .codes()
    };
    assert_eq!(codes("ir.json"), codes("old"));
}

#[test]
fn errors_on_either_side_are_shown_and_bad_usage_is_rejected() {
    let run = compare(
        &versions("alias A = Old", "alias A = New"),
        "--message-format json",
    );
    assert_eq!(
        (run.status, run.codes()),
        (1, vec!["5:unknown-type".to_owned(); 2])
    );
    let run = changed()
        .write("old/a.stone", "")
        .run("breaking --against old new");
    assert!(
        run.status == 2 && run.stderr.contains("contains no namespace"),
        "{}",
        run.stderr
    );
    Project::empty()
        .write("a.stone", "# Nothing yet.\n")
        .run("breaking --against a.stone a.stone")
        .ok();
    for args in [
        "--against missing specs",
        "--against specs missing",
        "--against - -",
        "--against git:main -",
        "specs",
    ] {
        assert_eq!(
            stonec(repository(), &format!("breaking {args}")).status,
            2,
            "{args}"
        );
    }
}

#[test]
fn without_routes_types_of_one_name_are_compared_both_ways() {
    let old = "struct A\n    x Int32\n    y Int64\nalias B = String\nstruct Gone\n    x Int32\n";
    assert_eq!(
        messages(
            old,
            "struct A\n    x Int64\n    y Int32\n    z Int32?\nalias B = Boolean\n"
        ),
        [
            "`a.A.x` was `Int32` and is now `Int64`, which breaks old decoders",
            "`a.A.y` was `Int64` and is now `Int32`, which breaks old encoders",
            "`a.B` was `String` and is now `Boolean`, which breaks old encoders and decoders",
            "`a.Gone` was removed, which breaks generated code but not the wire format",
        ]
    );
}

#[test]
fn a_patch_counts_as_part_of_its_type() {
    let old = "route r (A, Void, Void)\nstruct A\n    x Int32\n    y Int32\n";
    let project = versions(old, &old.replace("    y Int32\n", ""));
    project.write(
        "new/more.stone",
        "namespace a\npatch struct A\n    y Int32\n",
    );
    assert_eq!(compare(&project, "").ok().stderr, "");
    project.write(
        "new/more.stone",
        "namespace a\npatch struct A\n    y String\n",
    );
    assert!(
        compare(&project, "--message-format short")
            .stderr
            .starts_with("new/more.stone:3:7: error[changed-type]")
    );
}

/// Structs that refer to each other in a cycle. The last one has a field of type `last`.
fn cycle(length: usize, last: &str) -> String {
    let link = |at: usize| {
        let (next, own) = (
            (at + 1) % length,
            if at + 1 == length { last } else { "Int32" },
        );
        format!("struct S{at}\n    next S{next}?\n    own {own}\n")
    };
    (0..length)
        .map(link)
        .chain(["route r (S0, Void, Void)\n".to_owned()])
        .collect()
}

#[test]
fn a_change_at_the_end_of_a_long_chain_is_found_with_a_short_path() {
    let run = compare(
        &versions(&cycle(5000, "Int64"), &cycle(5000, "Int32")),
        "--message-format short",
    );
    assert!(
        run.stderr.lines().count() == 1 && run.stderr.contains("at `$..next.next"),
        "{}",
        run.stderr
    );
}

#[test]
fn too_many_pairs_of_types_exceed_a_limit() {
    let run = compare(
        &versions(&cycle(400, "Int32"), &cycle(401, "Int32")),
        "--message-format json",
    );
    assert!(
        run.status == 1 && run.codes()[0].ends_with("limit-exceeded"),
        "{}",
        run.stdout
    );
}

#[test]
fn patterns_that_are_too_hard_to_compare_count_as_a_break() {
    let spec = |pattern: &str| {
        format!("alias A = String(pattern=\"{pattern}\")\nroute r (A, Void, Void)\n")
    };
    for (old, new) in [
        ("[ab]*a[ab]{40}", "[abc]*a[ab]{40}"),
        ("(a{999}){999}", "((a|b){999}){999}"),
    ] {
        let run = compare(&versions(&spec(old), &spec(new)), "");
        assert!(
            run.status == 1 && run.stderr.contains("cannot prove"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_break_only_for_callers_with_a_permission_is_a_warning() {
    let old = "route r (A, Void, Void)\nstruct A\n    x Int64\n    y Int64\n        \
               @Omitted(\"staff\")\n";
    let project = versions(old, &old.replace("y Int64", "y Int32"));
    assert!(
        compare(&project, "")
            .ok()
            .stderr
            .contains("which breaks old callers that have a permission")
    );
    assert_eq!(compare(&project, "--deny changed-omitted").status, 1);
    let both = compare(
        &versions(old, &old.replace("Int64", "Int32")),
        "--message-format json",
    );
    assert_eq!(
        (both.status, both.codes()),
        (
            1,
            vec!["7:changed-type".to_owned(), "8:changed-omitted".to_owned()]
        )
    );
}
