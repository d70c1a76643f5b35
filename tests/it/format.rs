//! `stonec fmt`: its style, what it must preserve, and how it treats files.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;

use crate::generator::Generator;
use crate::scramble::{comments, scramble};
use crate::support::{Project, command, dedent, entries, finish, repository, stonec};

const UNFORMATTED: &str = "namespace a\nalias  A=String\n";
const FORMATTED: &str = "namespace a\n\nalias A = String\n";

#[track_caller]
fn formatted(text: &str) -> String {
    finish(command(repository(), "fmt -").write_stdin(text))
        .ok()
        .stdout
}

/// Formats files that compile together. The IR and the comments must not change, and a second run
/// must find nothing to do.
#[track_caller]
fn assert_formats_safely(texts: &[String]) {
    let project = Project::empty();
    let names = || (0..texts.len()).map(|index| format!("{index}.stone"));
    names()
        .zip(texts)
        .for_each(|(name, text)| _ = project.write(&name, text));
    let before = project.try_generate("ir", "sources=false").ok().stdout;
    project.run("fmt .").ok();
    project.run("fmt --check .").ok();
    assert!(
        project.try_generate("ir", "sources=false").ok().stdout == before,
        "the IR changed:\n{}",
        texts.concat()
    );
    names()
        .zip(texts)
        .for_each(|(name, text)| assert_eq!(comments(&project.read(&name)), comments(text)));
}

fn specs_in(folder: impl AsRef<Path>) -> Vec<String> {
    let files = walkdir::WalkDir::new(repository().join(folder))
        .sort_by_file_name()
        .into_iter()
        .map(Result::unwrap);
    let specs = files.filter(|file| {
        file.path()
            .extension()
            .is_some_and(|extension| extension == "stone")
    });
    specs
        .map(|file| fs::read_to_string(file.path()).unwrap())
        .collect()
}

#[test]
fn a_comment_may_follow_any_line() {
    let text = "# 1\nnamespace a # 2\nroute r( # 3\n    A, List( # 4\n    B), C) # 5\n\
        \x20   attrs # 6\n        k = 1 # 7\n\
        struct S # 8\n    union # 9\n        t T # 10\n  # 11\n\
        \x20   f String(pattern # 12\n    = \"# no\") # 13\n\
        \x20       @A(1, # 14\n        2)\n    example e # 15\n\
        \x20       f = [ # 16\n        {} ] # 17\n\
        patch union U # 18\n    v\n# 19\n";
    let tidy = formatted(text);
    let declarations = tidy
        .lines()
        .filter_map(|line| line.split(' ').next())
        .filter(|word| !["", "#"].contains(word));
    assert_eq!(
        declarations.collect::<Vec<_>>(),
        ["namespace", "route", "struct", "patch"],
        "{tidy}"
    );
    assert_eq!(comments(&tidy), comments(text));
}

#[test]
fn the_samples_are_formatted_as_expected() {
    for sample in entries("tests/format") {
        let [before, after] = ["before", "after"]
            .map(|name| fs::read_to_string(sample.join(name).with_extension("stone")).unwrap());
        assert_eq!(formatted(&before), after, "{}", sample.display());
        assert_formats_safely(&[before]);
    }
}

#[test]
fn the_specs_that_we_ship_and_the_manuals_example_are_formatted() {
    stonec(
        repository(),
        "fmt --check specs src/ir/builtin src/cli/init",
    )
    .ok();
    let page = fs::read_to_string(repository().join("docs/fmt.md")).unwrap();
    let example = page
        .split_once("```stone\n")
        .and_then(|(_, rest)| rest.split_once("```"))
        .unwrap()
        .0;
    assert_eq!(formatted(example), example);
}

#[test]
fn accepted_cases_keep_their_meaning_and_comments() {
    crate::cases::accepted()
        .iter()
        .for_each(|case| assert_formats_safely(&specs_in(case)));
}

#[test]
fn scrambled_specs_keep_their_meaning_and_comments() {
    let samples = entries("tests/format")
        .into_iter()
        .map(|sample| specs_in(sample.join("before.stone")));
    let written: Vec<Vec<String>> = samples
        .chain([specs_in("specs"), specs_in("tests/shapes")])
        .collect();
    for seed in 0..24 {
        let mut random = Generator::new(seed, 16);
        let generated = vec![format!("namespace a\n{}", random.text)];
        for texts in [&generated, &written[usize::from(seed) % written.len()]] {
            let rarity = [2, 5, 20][random.below(3)];
            assert_formats_safely(
                &texts
                    .iter()
                    .map(|text| scramble(text, rarity, &mut random))
                    .collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
fn check_changes_nothing_and_prints_a_diff() {
    let tidy: String = (0..8)
        .map(|number| format!("alias B{number} = String\n"))
        .collect();
    let text = format!("{UNFORMATTED}{tidy}alias C = List(\n    String,)");
    let project = Project::empty();
    let run = project
        .write("a.stone", &text)
        .write("tidy.stone", FORMATTED)
        .run("fmt --check a.stone tidy.stone");
    assert_eq!(
        (run.status, run.stderr.as_str()),
        (1, "error: `stonec fmt` would change 1 file\n")
    );
    assert_eq!(project.read("a.stone"), text);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn only_a_syntax_error_stops_a_file_from_being_formatted() {
    let (project, broken) = (Project::empty(), "namespace a\nalias  A = (\n");
    project
        .write("a.stone", broken)
        .write("b.stone", "namespace b\nalias  B = Missing\n");
    let run = project.run("fmt .");
    assert!(
        run.status == 1 && run.stderr.contains("a.stone:2:"),
        "{}",
        run.stderr
    );
    assert_eq!(
        [project.read("a.stone"), project.read("b.stone")],
        [broken, "namespace b\n\nalias B = Missing\n"]
    );
    // Nothing may be printed, since an editor would replace its text with the output.
    let run = finish(command(repository(), "fmt -").write_stdin(broken));
    assert_eq!((run.status, run.stdout.as_str()), (1, ""));
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    type Encode<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let encodings: [Encode<'_>; 4] = [
        &|text| text.replace('\n', "\r\n").into(),
        &|text| format!("\u{feff}{text}").into(),
        &|text| utf16(text, u16::to_be_bytes),
        &|text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
    ];
    let project = Project::empty();
    for encode in encodings {
        project.write("a.stone", encode(&format!("# é😀\n{UNFORMATTED}")));
        assert!(
            project
                .run("fmt --check .")
                .stdout
                .contains("+alias A = String")
        );
        project.run("fmt .").ok();
        assert_eq!(
            fs::read(project.path().join("a.stone")).unwrap(),
            encode(&format!("# é😀\n{FORMATTED}"))
        );
    }
    let legacy = b"# caf\xe9\nnamespace  a\n";
    assert!(
        project
            .write("a.stone", legacy)
            .run("fmt .")
            .stderr
            .contains("bad-encoding")
    );
    assert_eq!(fs::read(project.path().join("a.stone")).unwrap(), legacy);
}

#[test]
fn a_file_is_replaced_atomically_keeping_its_mode_and_links_and_only_if_it_changes() {
    let project = Project::empty();
    project
        .write("real/a.stone", UNFORMATTED)
        .write("specs/tidy.stone", FORMATTED);
    let [real, link, tidy] =
        ["real/a.stone", "specs/a.stone", "specs/tidy.stone"].map(|name| project.path().join(name));
    symlink(&real, &link).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    let inodes = || [&real, &tidy].map(|path| path.metadata().unwrap().ino());
    let before = inodes();
    project.run("fmt specs").ok();
    assert!(link.is_symlink() && project.read("real/a.stone") == FORMATTED);
    assert_eq!(real.metadata().unwrap().mode() & 0o777, 0o640);
    assert!(inodes()[0] != before[0] && inodes()[1] == before[1]);
    assert_eq!(entries(project.path().join("real")), [real]);
}

#[test]
fn paths_come_from_the_project_file_and_a_wrong_one_changes_nothing() {
    let project = Project::empty();
    project
        .write("stonec.toml", "specs = ['api']")
        .write("api/a.stone", UNFORMATTED)
        .write("other/b.stone", UNFORMATTED);
    for paths in ["api stonec.toml", "api missing.stone", "api -"] {
        assert_eq!(
            (
                project.run(&format!("fmt {paths}")).status,
                project.read("api/a.stone")
            ),
            (2, UNFORMATTED.to_owned())
        );
    }
    project.run("fmt").ok();
    assert_eq!(
        [project.read("api/a.stone"), project.read("other/b.stone")],
        [FORMATTED, UNFORMATTED]
    );
}

#[test]
fn a_file_may_contain_only_comments_or_several_namespaces() {
    assert_eq!(formatted("\n\n"), "");
    assert_eq!(formatted("\n  # only this"), "# only this\n");
    assert_eq!(
        formatted(&UNFORMATTED.repeat(2)),
        [FORMATTED, FORMATTED].join("\n")
    );
}

#[test]
fn the_deepest_legal_spec_is_formatted() {
    let (ty, value) = (["Map(String, ", "Int32", ")"], ["{\"k\": ", "1", "}"]);
    let [ty, value] = [ty, value]
        .map(|[open, inner, close]| [&open.repeat(100), inner, &close.repeat(100)].concat());
    assert_formats_safely(&[format!(
        "namespace a\nstruct S\n    a {ty}\n    example e\n        a = {value}\n"
    )]);
}

#[test]
fn an_allow_comment_covers_the_same_lines_after_formatting() {
    let project = Project::with(&dedent(
        "
        struct S
          # stonec: allow(naming-style)
            aA String
                    # stonec: allow(naming-style)
            bB String( # stonec: allow(dropped-backslash)
         pattern=\"\\d\")
            cC String
        ",
    ));
    project.run("fmt .").ok();
    assert_eq!(
        project
            .run("check --warn naming-style --message-format json .")
            .codes(),
        ["9:naming-style"]
    );
}
