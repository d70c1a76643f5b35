//! Error recovery: one run reports every independent error, and none that only follows from
//! another.

use crate::support::{Project, dedent};

#[track_caller]
fn assert_codes(text: &str, expected: &[&str]) {
    assert_eq!(Project::with(text).check().codes(), expected);
}

fn help_for(text: &str) -> String {
    Project::with(text).check().diagnostics()[0]["help"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn a_declaration_with_syntax_errors_is_still_checked() {
    let text = r#"
        struct Pet
            name: String
            age UInt32 = "old"
            tags List(String
            owner Ownr
            weight Float64)
            example default
                name = "Tom"
        struct Owner
            pet Pet
            size Int32(min_value=)
        "#;
    assert_codes(
        text,
        &[
            "3:unexpected-token",
            "4:bad-value",
            "5:unclosed-bracket",
            "6:unknown-type",
            "7:unexpected-token",
            "12:unexpected-token",
        ],
    );
}

#[test]
fn uses_of_a_broken_declaration_are_not_errors() {
    let text = r#"
        strct Pet
            name String
        union Kind extends
            cat
        route get(Void)
        struct Owner extends Pet
            "See :route:`get` and :field:`name`."
            kind Kind = cat
            example default
                name = "x"
        "#;
    assert_codes(
        text,
        &[
            "2:unexpected-token",
            "4:unexpected-token",
            "6:unexpected-token",
        ],
    );
}

#[test]
fn an_unknown_type_is_not_reported_again_in_values() {
    assert_codes(
        "struct S\n    a Nope = 1\n    b List(Nope)\n    example e\n        b = [x]\n",
        &["3:unknown-type", "4:unknown-type"],
    );
}

#[test]
fn importing_a_file_with_a_broken_namespace_line_is_not_a_second_error() {
    let project = Project::with("import b\nalias X = b.Y\n");
    project.write("b.stone", "namespac b\nalias Y = String\n");
    assert_eq!(project.check().codes(), ["1:unexpected-token"]);
}

#[test]
fn one_wrong_indentation_style_is_one_error_per_declaration() {
    assert_codes(
        "struct S\n  a String\n  b String\nstruct T\n    s S\n      \"Doc.\"\n",
        &["3:bad-indentation", "7:bad-indentation"],
    );
    assert_codes("struct S\na String\nb String\n", &["3:bad-indentation"]);
    assert!(help_for("struct S\n    a String\n      \"Doc.\"\n").contains("8 spaces"));
    assert!(help_for("struct S\n    a String\n        b String\n").contains("4 spaces"));
}

#[test]
fn an_unclosed_doc_does_not_swallow_later_declarations() {
    let text = "struct S\n    \"Open.\n    a String\n        \"Closed.\"\nstruct T\n    \
     \"Fine.\"\n    s S\n    x Nope\n";
    assert_codes(text, &["3:unclosed-string", "9:unknown-type"]);
}

#[test]
fn a_doc_line_that_looks_like_a_declaration_stays_in_its_doc() {
    assert_codes(
        "struct S\n    \"The\nroute is long.\"\n    a Nope\nalias B String\n",
        &["5:unknown-type", "6:unexpected-token"],
    );
}

#[test]
fn look_alike_characters_are_named() {
    for (text, name) in [
        ("struct S\n    “Doc”\n", "curly quote"),
        ("struct S\n    a\u{a0}String\n", "no-break space"),
        ("struct S\n\u{a0}   a String\n", "no-break space"),
        ("struct S\n\ta String\n", "tab"),
    ] {
        let found = Project::with(text).check().diagnostics();
        assert!(
            found.len() == 1 && found[0]["message"].as_str().unwrap().contains(name),
            "{found:?}"
        );
    }
}

#[test]
fn help_names_the_import_to_add() {
    let project = Project::with("alias X = Money\nalias Y = b.Money\nalias Z = b.Money\n");
    project.write("b.stone", "namespace b\nalias Money = Int64\n");
    let helps: Vec<_> = project
        .check()
        .diagnostics()
        .iter()
        .map(|found| found["help"].clone())
        .collect();
    assert_eq!(
        helps,
        [
            "did you mean `b.Money`? It needs `import b`",
            "add `import b` below the `namespace` line"
        ]
    );
    assert_eq!(
        help_for("import json\nstruct S\n    a String\n        @json.Nmae(\"b\")\n"),
        "did you mean `json.Name`?"
    );
    assert_eq!(help_for("oneof Kind\n    cat\n"), "did you mean `union`?");
}

#[test]
fn spans_are_exact_and_count_code_points() {
    let found = Project::with(&dedent(
        "\nstruct S\n    \"Ünï 😀\n    and :type:`Gone`.\"\n    a String = \"é😀\" b\n",
    ))
    .check()
    .diagnostics();
    let places: Vec<_> = found
        .iter()
        .map(|found| {
            [
                &found["line"],
                &found["column"],
                &found["end_line"],
                &found["end_column"],
            ]
        })
        .collect();
    assert_eq!(places, [[4, 9, 4, 21], [5, 21, 5, 22]]);
}

#[test]
fn a_second_label_shows_the_parents_field_in_another_file() {
    let project = Project::with("import b\nstruct Child extends b.Base\n    id String\n");
    project.write("b.stone", "namespace b\nstruct Base\n    id UInt64\n");
    let related = &project.check().diagnostics()[0]["related"][0];
    assert_eq!(
        (related["file"].as_str(), related["line"].as_u64()),
        (Some("./b.stone"), Some(3))
    );
}

#[test]
fn terminal_escapes_in_a_spec_are_not_printed() {
    let run = Project::with("struct S\n    a Nope # \u{1b}[2J\n").run("check .");
    assert!(run.stderr.contains("Nope") && !run.stderr.contains('\u{1b}'));
}

/// Each text has one mistake, on the given line, and is followed by a use and an unrelated error.
#[test]
fn a_likely_mistake_with_the_newer_types_is_one_error_that_says_how_to_mend_it() {
    let cases = [
        ("struct X\n    x String | Int64", 3, "alias Name = A | B"),
        ("struct X\n    x (String | Int64)", 3, "alias Name = A | B"),
        (
            "struct X\n    x String | null",
            3,
            "put a `?` after the type",
        ),
        ("alias X = List(String | Int64)", 2, "alias Name = A | B"),
        ("alias X = (String | Int64)?", 2, "remove them"),
        (
            "alias X = String\n    | Int64\n    | Boolean",
            3,
            "join these lines",
        ),
        ("alias X = String |\n    Int64", 2, "join these lines"),
        (
            "alias X =\n    | String\n    | Int64",
            2,
            "join these lines",
        ),
        ("alias X = String |", 2, "remove the `|`"),
        ("alias X = \"a\" | \"b\"", 2, "json.Const(\"a\")"),
        ("alias X = String | null", 2, "where the choice is used"),
        ("struct X<T>\n    x T", 2, "write `X(T)`"),
        ("struct X[T]\n    x T", 2, "write `X(T)`"),
        (
            "struct X\n    x Map<String, List<Int64>>",
            3,
            "`Map(String, List(Int64))`",
        ),
        ("struct X\n    x String[]", 3, "`List(String)`"),
        ("struct X()\n    x String", 2, "remove the brackets"),
        ("struct X(T extends U)\n    x T", 2, "cannot have a bound"),
        ("alias X(T) = List(T)", 2, "only a struct or a union"),
        ("enum X(T)\n    a", 2, "generic `union`"),
        ("enum X\n    a String\n    b", 3, "declare a `union`"),
        (
            "struct X\n    y Y\n        enum\n            a String",
            5,
            "declare a `union`",
        ),
        ("enum X\n    a \"b\"", 3, "`a = \"b\"`"),
        ("enum X\n    a, b, c", 3, "a line of its own"),
        ("enum X {\n    a,\n    b\n}", 2, "without braces"),
        ("enum X extends Y\n    a", 2, "repeat the members"),
        ("enum X", 2, "a member's name"),
        ("union X\n    ...Y\n    a", 3, "`extends`"),
        ("enum X\n    a\n    ...Y", 4, "repeat the members"),
        ("struct X\n    ..Y", 3, "three dots"),
        (
            "struct X\n    ...Y\n        \"Doc.\"\nstruct Y\n    y String",
            4,
            "no block",
        ),
    ];
    for (text, line, help) in cases {
        let project = Project::with(&format!("{text}\nstruct User\n    x X\n    y Nope\n"));
        let found = project.check().diagnostics();
        let [mistake, unrelated] = &found[..] else {
            panic!("{text}: {found:?}")
        };
        assert_eq!(mistake["line"], line, "{text}");
        assert!(
            mistake["help"].as_str().unwrap().contains(help),
            "{text}: {mistake}"
        );
        assert_eq!(unrelated["message"], "there is no type `Nope`");
    }
}
