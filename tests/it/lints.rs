//! What each lint does and does not report, and the levels of warnings.

use crate::support::{Project, dedent, repository, stonec};

/// A line that ends in `#! CODE` must get that warning, and no other line may get any.
#[track_caller]
fn assert_marked(flags: &str, files: &[&str]) {
    let (project, mut expected) = (Project::empty(), Vec::new());
    for (index, text) in files.iter().map(|text| dedent(text)).enumerate() {
        for (line, marks) in (1..).zip(text.lines().map(|line| line.split("#! ").skip(1))) {
            expected.extend(marks.map(|code| format!("{index}.stone:{line}:{}", code.trim())));
        }
        project.write(&format!("{index}.stone"), text);
    }
    let run = project
        .run(&format!("check --message-format json {flags} ."))
        .ok();
    let file = |found: &serde_json::Value| {
        found["file"]
            .as_str()
            .unwrap()
            .trim_start_matches("./")
            .to_owned()
    };
    let found: Vec<String> = run
        .diagnostics()
        .iter()
        .zip(run.codes())
        .map(|(found, code)| format!("{}:{code}", file(found)))
        .collect();
    assert_eq!(found, expected, "{}", run.stdout);
}

#[test]
fn the_sample_specs_have_no_lint() {
    assert_eq!(
        stonec(repository(), "check --warn naming-style specs")
            .ok()
            .stderr,
        ""
    );
}

#[test]
fn an_import_is_used_by_any_kind_of_name() {
    let user = r#"
        namespace a
        import by_type
        import by_parent
        import by_note
        import by_doc
        import by_nothing  #! unused-import
        import by_type  #! unused-import
        import json
        import schema  #! unused-import
        struct S extends by_parent.T
            "See :type:`by_doc.T`. `by_nothing.T` is only text."
            f List(by_type.T)
                @by_note.N
            g json.Any
    "#;
    let used = ["by_type", "by_parent", "by_note", "by_doc", "by_nothing"].map(|name| {
        format!("namespace {name}\nannotation N = Preview()\nstruct T\n    x String\n")
    });
    assert_marked(
        "",
        &[user, &used[0], &used[1], &used[2], &used[3], &used[4]],
    );
}

#[test]
fn an_import_is_used_by_other_files_of_its_namespace_that_lack_it() {
    let (uses, base) = ("alias A = b.B\n", "namespace b\nalias B = String\n");
    assert_marked(
        "",
        &[
            "namespace a\nimport b\n",
            &format!("namespace a\n{uses}"),
            base,
        ],
    );
    assert_marked(
        "",
        &[
            "namespace a\nimport b #! unused-import\n",
            &format!("namespace a\nimport b\n{uses}"),
            base,
        ],
    );
}

#[test]
fn only_the_outermost_unused_type_is_reported() {
    let api = r#"
        namespace a
        import shared
        route r (Arg, Map(Key, List(Animal)), shared.Used)
            "See :field:`Mentioned.x`."
        alias Key = String
        struct Base
            x String
        struct Arg extends Base
            "Empty."
        struct Sibling extends Base  #! unused-type
            inner Inner
        struct Inner
            x String
        struct Animal
            union
                cat Cat
        struct Cat extends Animal
            x String
        struct Mentioned
            x String
        struct Loop  #! unused-type
            next Loop?
    "#;
    let shared = "namespace shared\nalias Used = String\nalias Spare = String #! \
     unused-type\nalias OfEvents = String\nalias Host = String\n";
    let library = "namespace events\nimport shared\nstruct Event\n    x shared.OfEvents\n";
    let config = "namespace stone_cfg\nimport shared\nstruct Route\n    host shared.Host?\n";
    assert_marked("", &[api, shared, library, config]);
    assert_marked("", &["namespace a\nalias WithoutAnyRoute = String\n"]);
}

#[test]
fn only_what_is_deprecated_may_use_what_is_deprecated() {
    let api = "
        namespace a
        import old
        struct Old
            @Deprecated
            again Old?
        union Mode
            fast
            slow
                @Deprecated
        alias Olds = List(Old)  #! deprecated-use
        struct Child extends Old  #! deprecated-use
            gone Old
                @Deprecated
            id old.Id  #! deprecated-use
            mode Mode = slow  #! deprecated-use
            better Mode = fast
        route one (Old, Void, Void) deprecated by two  #! deprecated-use
        route two (Old, Void, Void) deprecated by three
        route three (Void, Old, Void)  #! deprecated-use
        route four (Void, Void, Void)  #! deprecated-use
            attrs
                legacy = true
    ";
    let old = "namespace old\n    @Deprecated\nalias Id = String\nroute r (Id, Void, Void)\n";
    let config =
        "namespace stone_cfg\nstruct Route\n    legacy Boolean = false\n        @Deprecated\n";
    assert_marked("--allow unused-type", &[api, old, config]);
}

/// The generated clients are the reference: two names collide if a client adds a number to one.
#[test]
fn names_collide_exactly_when_a_client_numbers_one() {
    let fields = |a: &str, b: &str| format!("struct S\n    {a} String\n    {b} String\n");
    let routes =
        |a: &str, b: &str| format!("route {a} (Void, Void, Void)\nroute {b} (Void, Void, Void)\n");
    let cases = [
        (fields("zed_id", "zedId"), true),
        (fields("zed1", "zed_1"), true),
        (fields("zed_id", "zedid"), false),
        (
            "struct P\n    zed_id String\nstruct C extends P\n    zedID String\n".to_owned(),
            true,
        ),
        (
            "struct P\n    zed_id String\nstruct C\n    zedID String\n".to_owned(),
            false,
        ),
        ("union U\n    zed_id\n    zedid\n".to_owned(), true),
        (
            "import json\nunion_closed U\n    @json.Enum\n    zed_id\n    zedid\n".to_owned(),
            false,
        ),
        (
            "alias Zed-Id = String\nalias ZedId = String\n".to_owned(),
            true,
        ),
        (routes("zed/id", "zedId"), true),
        (routes("zed/id", "zedid"), false),
    ];
    for (text, collides) in cases {
        let project = Project::with(&text);
        assert_eq!(
            project.check().ok().stdout.contains("name-collision"),
            collides,
            "{text}"
        );
        for backend in ["python", "go", "java"] {
            project.try_generate(backend, "").ok();
        }
        let files = walkdir::WalkDir::new(project.path().join("generated"))
            .into_iter()
            .map(Result::unwrap);
        let code: String = files
            .filter_map(|file| std::fs::read_to_string(file.path()).ok())
            .collect();
        let code = code.to_lowercase().replace('_', "");
        assert_eq!(
            code.contains("zedid2") || code.contains("zed12"),
            collides,
            "{text}"
        );
    }
}

#[test]
fn namespaces_and_the_catch_all_tag_can_collide() {
    let second = "namespace teamlog #! name-collision\nunion U\n    Other #! name-collision\n";
    assert_marked("", &["namespace team_log\n", second]);
}

#[test]
fn a_struct_is_infinite_unless_a_field_in_the_cycle_is_optional() {
    let text = "
        namespace a
        struct Direct
            again Direct  #! infinite-type
        alias Some = List(Hen, min_items=1)
        struct Hen
            egg Egg
        struct Egg
            hens Some  #! infinite-type
        alias Maybe = Finite?
        struct Finite
            a Maybe
            b List(Finite)
            c Map(String, Finite)
            d Choice
        union Choice
            none
            again Finite
    ";
    assert_marked("", &[text]);
}

#[test]
fn a_time_format_must_be_valid_and_lose_nothing() {
    let bad = [
        "yyyy-MM-dd",
        "%Y-%m-%e",
        "%Y-%m-%dT%H:%m",
        "%Y-%M-%d",
        "%H:%m",
        "%I:%M",
        "%%Y",
    ];
    let good = [
        "%Y-%m-%dT%H:%M:%SZ",
        "%c",
        "%M:%S",
        "%I:%M %p",
        "%Y-%j %H:%M",
        "%Y-%m-%dT%H",
        "%Y",
    ];
    let formats = bad
        .map(|format| (format, "#! bad-time-format"))
        .into_iter()
        .chain(good.map(|format| (format, "")));
    let aliases = formats
        .enumerate()
        .map(|(n, (format, mark))| format!("alias A{n} = List(Timestamp(\"{format}\"))? {mark}\n"));
    assert_marked(
        "",
        &[&format!("namespace a\n{}", aliases.collect::<String>())],
    );
}

#[test]
fn style_rules_run_when_asked_for() {
    let text = r#"
        namespace a
            "Doc."
        route items/getOne (Void, item_2, Void)  #! naming-style
            "Doc."
        struct item_2  #! missing-doc #! naming-style
            sha256 String  #! missing-doc
            Kind HTTPKind  #! naming-style
                "The field's doc serves its nested type."
                union
                    plain
                        "Doc."
    "#;
    assert_marked("--warn style", &[text]);
    assert_marked("", &[&text.replace("#!", "#")]);
}

#[test]
fn a_comment_allows_its_line_and_the_block_under_it() {
    let text = r##"
        namespace a
        import json  # stonec: allow(unused-import)
        import http  #! unused-import
        #stonec:allow( naming-style ,dropped-backslash ) with a reason

        struct S
            aA String(pattern="\d")
            # stonec: allow(style)
            bB String
            cC String
        struct T
            "# stonec: allow(naming-style)"
            # stonec: allow(naming-style)
            aA String
            bB String  #! naming-style
            cC String(  # stonec: allow(lints)
                min_length=1)
            dD String  #! naming-style
    "##;
    let whole_file = "# stonec: allow(lints)\nnamespace b\nimport json\nalias x = String\n";
    assert_marked(
        "--warn naming-style",
        &[
            text,
            whole_file,
            "namespace b\nalias y = String #! naming-style\n",
        ],
    );
}

#[test]
fn a_comment_that_allows_nothing_says_why() {
    let text = "
        # stonec: allow(unused-imprt, lints)
        # stonec: allow(unknown-type)
        alias A = String
        # stonec: deny(unused-type)
        # stonec: allow()
        # stonec: allow(é
        alias B = String
        # stonec: allow(style)
    ";
    insta::assert_snapshot!(
        Project::with(text)
            .run("check --message-format short a.stone")
            .ok()
            .stderr
    );
}

#[test]
fn lints_read_well() {
    let text = r#"
        import json
        route get (Void, Pet, Void)
        alias OldId = UInt32
            @Deprecated
        struct Pet
            id OldId
            mother Pet
            born Timestamp("%Y-%M-%d")
            owner_id String
            ownerID String
        struct Shop
            till Till
        alias Till = UInt32
    "#;
    insta::assert_snapshot!(
        Project::with(text)
            .run("check --warn naming-style a.stone")
            .ok()
            .stderr
    );
}

/// A spec with one lint, one compiler warning and one naming-style warning. Its namespace has no
/// doc.
fn project_with_warnings() -> Project {
    Project::with("import json\nalias a = String(pattern=\"\\d\")\n    \"Doc.\"\n")
}

/// The exit status, and each diagnostic as `severity code`.
fn outcome(project: &Project, flags: &str) -> (i32, String) {
    let run = project.run(&format!("check --message-format json {flags}"));
    let shown = run
        .diagnostics()
        .into_iter()
        .map(|found| format!("{} {}", found["severity"], found["code"]));
    (
        run.status,
        shown.collect::<Vec<_>>().join(", ").replace('"', ""),
    )
}

#[test]
fn flags_set_levels_and_the_last_one_wins() {
    let project = project_with_warnings();
    for (flags, status, shown) in [
        ("", 0, "warning unused-import, warning dropped-backslash"),
        ("--allow lints", 0, "warning dropped-backslash"),
        (
            "--deny-warnings --allow dropped-backslash",
            1,
            "warning unused-import",
        ),
        ("--deny-warnings --allow lints,dropped-backslash", 0, ""),
        (
            "--allow lints --deny dropped-backslash",
            1,
            "error dropped-backslash",
        ),
        (
            "--deny unused-import --allow lints --allow dropped-backslash",
            0,
            "",
        ),
        (
            "--allow lints,dropped-backslash --deny unused-import",
            1,
            "error unused-import",
        ),
        (
            "--allow lints,dropped-backslash --warn style",
            0,
            "warning missing-doc, warning naming-style",
        ),
    ] {
        assert_eq!(
            outcome(&project, &format!("{flags} .")),
            (status, shown.to_owned()),
            "{flags}"
        );
    }
    for (name, help) in [
        ("unused-imports", "did you mean `unused-import`?"),
        ("unknown-type", "only warnings can be allowed"),
    ] {
        let run = project.run(&format!("check --allow {name} ."));
        assert!(
            run.status == 2 && run.stderr.contains(help),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_denied_warning_is_an_error_in_every_format() {
    for (format, sign) in [
        ("human", "error["),
        ("short", "error["),
        ("sarif", "\"level\": \"error\""),
        ("github", "::error"),
    ] {
        let run = project_with_warnings().run(&format!(
            "check --deny unused-import --message-format {format} ."
        ));
        assert!(
            run.status == 1 && (run.stdout + &run.stderr).contains(sign),
            "{format}"
        );
    }
}

#[test]
fn in_the_project_file_a_code_wins_over_its_groups_and_a_flag_over_both() {
    let project = project_with_warnings();
    project.write(
        "stonec.toml",
        "[lints]\nmissing-doc = 'allow'\nstyle = 'deny'\nlints = 'allow'\n\
         dropped-backslash = 'allow'",
    );
    for paths in ["", "a.stone"] {
        assert_eq!(
            outcome(&project, paths),
            (1, "error naming-style".to_owned())
        );
    }
    assert_eq!(
        outcome(&project, "--warn naming-style"),
        (0, "warning naming-style".to_owned())
    );
}

#[test]
fn generate_counts_what_check_would_show_and_never_fails_on_it() {
    let project = project_with_warnings();
    let summary = || project.try_generate("oas3", "").ok().stderr;
    assert_eq!(
        summary(),
        "warning: the spec has 2 warnings; `stonec check` shows the details\n"
    );
    project.write("stonec.toml", "[lints]\nlints = 'deny'");
    assert!(summary().contains("has 4 warnings"));
    project.write(
        "stonec.toml",
        "[lints]\nlints = 'allow'\ndropped-backslash = 'allow'",
    );
    assert_eq!(summary(), "");
}

#[test]
fn a_backends_warning_can_be_allowed() {
    let alias = "alias A = String(pattern=\"(<)?a(?(1)>)\")";
    let warnings = |text: &str| {
        Project::with(text)
            .try_generate("jsonschema", "")
            .ok()
            .stderr
    };
    assert!(warnings(alias).contains("untranslatable-pattern"));
    assert_eq!(
        warnings(&format!("{alias}  # stonec: allow(untranslatable-pattern)")),
        ""
    );
}

#[test]
fn lints_skip_a_spec_with_errors_and_a_saved_ir() {
    let broken = Project::with("import json\n# stonec: allow(lints\nalias A = (\"\n");
    assert!(
        broken
            .check()
            .diagnostics()
            .iter()
            .all(|found| found["severity"] == "error")
    );
    let project = Project::with("import json\nstruct S\n    s S\n");
    project
        .run("generate --backend ir --out saved.json a.stone")
        .ok();
    assert_eq!(project.run("check --warn lints saved.json").ok().stderr, "");
}

#[test]
fn a_type_is_used_by_whatever_is_expanded_or_copied_from_it() {
    let api = "
        namespace a
        import json
        import schema
        import shared
        route list (schema.Input(Secret), shared.Page(Item), Content)
        route change (Change, Tagged(Marker), Child)
            \"See :type:`Mentioned`.\"
        struct Mentioned(T)
            x T
        alias Secret = Login
            @schema.Format(\"login\")
        struct Login
            id String
                @schema.ReadOnly
            name String
        struct Stamps
            at String
        struct Item
            ...Stamps
        struct Original
            inner Inner
        struct Inner
            x String
        alias Edit = json.MergePatch(Original)
        struct Change
            ...Edit
        struct Tagged(T)
            x String
        enum Marker
            only
        struct Base(T)
            x T
        struct Child extends Base(String)
            y String
        alias Scalar = Boolean | Int64
        alias Content = Scalar | String

        struct Spare(T)  #! unused-type
            pair Pair(T, OnlyInSpare)
        struct Pair(A, B)
            a A
        struct OnlyInSpare
            x String
        alias Logins = shared.Page(Login)  #! unused-type
        struct Idle  #! unused-type
            pages shared.Page(Inner)
            edit json.MergePatch(Stamps)
        alias Either = String | Boolean  #! unused-type
    ";
    assert_marked(
        "",
        &[api, "namespace shared\nstruct Page(T)\n    data List(T)\n"],
    );
}

#[test]
fn a_deprecated_use_is_reported_where_it_is_written() {
    let text = "
        namespace a
        import json
        struct Old
            @Deprecated
            x String
        struct Page(T)
            data List(T)
            old Old  #! deprecated-use
        struct OldPage(T)
            @Deprecated
            data List(T)
        enum Mode
            fast
            slow
                @Deprecated
        alias Olds = Page(Old)  #! deprecated-use
        alias Gone = Page(Mode)
            @Deprecated
        alias Either = String | Old  #! deprecated-use
        alias Wider = Either | Boolean
        struct User
            ...Old  #! deprecated-use
            a Olds
            b OldPage(String)  #! deprecated-use
            c Gone  #! deprecated-use
            modes List(Mode) = [fast, slow]  #! deprecated-use
        struct Again
            ...User
        struct Child extends OldPage(String)  #! deprecated-use
            y String
        route r (json.MergePatch(Old), Page(String), Void)  #! deprecated-use
    ";
    assert_marked("--allow unused-type", &[text]);
}

#[test]
fn a_fault_is_not_reported_again_for_copies() {
    let text = r#"
        namespace a
        import schema
        struct Early
            ...Names
            later schema.Input(Egg)?
        struct Names
            zed_id String
            zedId String  #! name-collision
            born Timestamp("%Y-%M-%d")  #! bad-time-format
        struct Box(T)
            value T
            a_b String
            aB String  #! name-collision
        struct Node(T)
            next Node(T)  #! infinite-type
        struct Hen
            egg Egg
            id String
                @schema.ReadOnly
        struct Egg
            hen Hen  #! infinite-type
        struct Boxed
            again Box(Boxed)  #! infinite-type
        struct Uses
            a Node(String)
            b Node(Names)
            c Box(String)
        alias Times = Box(Timestamp("%H:%m"))  #! bad-time-format
    "#;
    assert_marked("", &[text]);
    let allowed = text.replace("#! ", "# stonec: allow(lints) ");
    assert_marked("", &[&allowed]);
}

#[test]
fn spreads_and_enums_can_make_names_collide() {
    let text = "
        namespace a
        struct One
            zed_id String
        struct Two
            zedId String
        struct Own
            zedID String  #! name-collision
            ...One
        struct Both  #! name-collision
            ...One
            ...Two
        struct Again
            ...Both
        enum E
            other
            zed_id
            zedid
            zedId  #! name-collision
    ";
    assert_marked("", &[text]);
}

#[test]
fn style_rules_see_generics_and_enums_but_no_copies() {
    let text = r#"
        namespace a
            "Doc."
        struct page(T)  #! missing-doc #! naming-style
            nextCursor T  #! missing-doc #! naming-style
        struct Unused(T)  #! missing-doc
            x T  #! missing-doc
        alias Named = page(String)
            "Doc."
        struct User
            "Doc."
            ...page(Boolean)
        alias Content = String | List(User)
            "Doc."
        enum Status
            "Doc."
            onHold  #! missing-doc #! naming-style
    "#;
    assert_marked("--warn style", &[text]);
}

/// `tests/stone/test_not_in_stone.py` compares this lint with stone itself.
#[test]
fn not_in_stone_marks_each_use_and_is_in_no_group() {
    let text = "
        namespace a
        import json  #! not-in-stone
        struct Page(T)  #! not-in-stone
            data List(T) = []  #! not-in-stone
            by json.Any  #! not-in-stone #! not-in-stone
        struct Book
            ...Page(String)  #! not-in-stone #! not-in-stone
            notes Page(Boolean)  #! not-in-stone
            # stonec: allow(not-in-stone)
            kind json.Const(1)
    ";
    assert_marked("--warn not-in-stone", &[text]);
    assert_marked("--warn lints --allow style", &[&text.replace("#!", "#")]);
}

#[test]
fn http_errors_uses_its_type_and_an_import_of_that() {
    let config = r#"
        namespace stone_cfg
            @http.Errors("a.Problem") #! deprecated-use
        import a
        import http
        "#;
    let spec = "
        namespace a
        route one (Void, Void)
        route two (Void, Void)
        union Problem
            @Deprecated
            gone Details
        struct Details
            title String
        struct Spare #! unused-type
            title String
        ";
    assert_marked("", &[config, spec]);
}
