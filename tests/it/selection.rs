//! The flags taken over from the Python compiler: selecting routes, types and attributes, and
//! listing the output. Also the help for its style of command line.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Project, Run, command, dedent, finish, keys};

const CONFIG: &str = r#"
    namespace stone_cfg
    import a
    struct Route
        style String = "rpc"
        beta Boolean = false
        cost Int64?
        share Float64?
        key Bytes?
        level a.Level = low
        owner String
        example default
            owner = "me"
    "#;
const A: &str = r#"
    namespace a
        "See :type:`FromNamespace` and :route:`three`."
    union Level
        low
        high
    struct Base
        id String
    struct Child extends Base
        "A child."
    struct First
        "Like :field:`Child.id`, for :route:`two:2`."
        items Map(String, List(Item))
    alias Item = Shape
    alias Lost = Unused?
    alias Name = String
    struct Shape
        union
            circle Circle
    struct Circle extends Shape
        "Round."
    struct Second
        "Second."
    struct Third
        "Third."
    struct Unused
        "Left alone."
    struct FromNamespace
        "Mentioned."
    route one(First, Void, Void)
        attrs
            owner = "a\"b"
            cost = 1
            key = "k"
    route two:2(Second, Void, Void)
        attrs
            owner = "me"
            style = "upload"
            beta = true
            share = 0.5
    route three(Third, Void, Void) deprecated by one
        attrs
            owner = "me"
            level = high
    "#;
const B: &str = "namespace b\nroute four(Void, Void, Void)\n    attrs\n        owner = \"you\"\n";

fn project() -> Project {
    let project = Project::empty();
    project
        .write("api/cfg.stone", dedent(CONFIG))
        .write("api/a.stone", dedent(A))
        .write("api/b.stone", B);
    project
}

fn generate(project: &Project, backend: &str, flags: &[&str]) -> Run {
    finish(command(project.path(), &format!("generate --backend {backend} api")).args(flags))
}

/// The IR after selection. Also checks that loading and saving it again changes nothing.
#[track_caller]
fn select(project: &Project, flags: &[&str]) -> Value {
    let saved = generate(project, "ir", flags).ok().stdout;
    assert_eq!(
        project
            .write("saved.json", &saved)
            .run("generate --backend ir saved.json")
            .ok()
            .stdout,
        saved
    );
    serde_json::from_str(&saved).unwrap()
}

fn names(saved: &Value, kind: &str) -> String {
    ["a", "b"]
        .iter()
        .flat_map(|namespace| keys(&saved["namespaces"][namespace][kind]))
        .collect::<Vec<_>>()
        .join(" ")
}

fn whitelist(project: &Project, routes: Value, types: Value) {
    project.write(
        "list.json",
        json!({"route_whitelist": routes, "datatype_whitelist": types}).to_string(),
    );
}

#[test]
fn a_filter_compares_as_stone_does() {
    let project = project();
    for (filter, routes) in [
        ("", "one:1 three:1 two:2 four:1"),
        (r#"style="upload""#, "two:2"),
        (
            r#"owner = "you" or owner = "me" and beta = true"#,
            "two:2 four:1",
        ),
        (
            r#"(owner = "you" or owner = "me") and beta != true"#,
            "three:1 four:1",
        ),
        (
            "cost = 1.0 and cost = true and cost = 1e0 and beta = 0",
            "one:1",
        ),
        ("cost != null or share = 5e-1", "one:1 two:2"),
        (
            "unknown = null and share = null and cost = null",
            "three:1 four:1",
        ),
        (
            r#"level = "high" or key = "k" or owner = "a\"b" or cost = "1""#,
            "",
        ),
    ] {
        let saved = select(&project, &["-f", filter]);
        assert_eq!(names(&saved, "routes"), routes, "{filter}");
        assert!(names(&saved, "types").contains("Unused"));
    }
    assert!(
        generate(&project, "ir", &["-f", "stlye = null"])
            .ok()
            .stderr
            .contains("did you mean `style`?")
    );
}

#[test]
fn an_invalid_filter_says_where_and_why() {
    let (project, deep) = (project(), "(".repeat(100_000));
    for (filter, expected) in [
        (
            "level = high",
            "column 9 of the filter, expected a value, found `high`; write `\"high\"`",
        ),
        (
            "beta",
            "column 5 of the filter, expected `=` or `!=`, found the end",
        ),
        (
            "a = 1 && b = 2",
            "column 7 of the filter, expected `and`, `or` or the end, found `&`; write `and`",
        ),
        ("(a = 1", "expected `and`, `or` or `)`"),
        (
            "a = \"é\" or é = 1",
            "column 12 of the filter, expected an attribute's name",
        ),
        ("a = \"open\\\"", "the string is not closed"),
        ("a = -", "expected a value, found `-`"),
        (
            &deep,
            "column 101 of the filter, parentheses nest more than 100 levels deep",
        ),
    ] {
        let run = generate(&project, "ir", &["-f", filter]);
        assert!(
            run.status == 2 && run.stderr.contains(expected),
            "{}",
            run.stderr
        );
    }
    generate(&project, "ir", &["-f", &["cost=1"; 10_000].join(" and ")]).ok();
}

#[test]
fn namespaces_lose_their_routes_and_keep_their_types() {
    let project = project();
    for flags in [["-w", "b"], ["--blacklist-namespace-routes", "a"]] {
        let saved = select(&project, &flags);
        assert_eq!(
            (names(&saved, "routes"), names(&saved, "aliases")),
            ("four:1".into(), "Item Lost Name".into())
        );
    }
    assert_eq!(generate(&project, "ir", &["-w", "a", "-b", "b"]).status, 2);
    assert!(
        generate(&project, "ir", &["-b", "c"])
            .stderr
            .contains("no namespace `c`; the spec has `a` and `b`")
    );
}

#[test]
fn a_whitelist_keeps_what_is_used_or_mentioned() {
    let project = project();
    whitelist(&project, json!({"a": ["one"]}), json!({}));
    let saved = select(&project, &["-r", "list.json"]);
    assert_eq!(names(&saved, "routes"), "one:1 two:2");
    assert_eq!(
        names(&saved, "types"),
        "Base Child Circle First FromNamespace Level Second Shape Third"
    );
    assert_eq!(names(&saved, "aliases"), "Item Name");
    assert_eq!(
        names(
            &select(&project, &["-r", "list.json", "--route", "a/t*"]),
            "types"
        ),
        "Level Second"
    );

    whitelist(&project, json!({"b": ["*"]}), json!({"a": ["Unused"]}));
    let saved = select(&project, &["-r", "list.json"]);
    assert_eq!(
        [names(&saved, "routes"), names(&saved, "types")],
        ["four:1", "FromNamespace Level Third Unused"]
    );
}

#[test]
fn an_invalid_whitelist_says_what_is_wrong() {
    let project = project();
    for (routes, types, expected) in [
        (
            json!({"a": ["two"]}),
            json!({}),
            "no route `two` in `a`; did you mean `two:2`?",
        ),
        (
            json!({}),
            json!({"a": ["Chlid"]}),
            "no type `Chlid` in `a`; did you mean `Child`?",
        ),
        (json!({"c": []}), json!({}), "no namespace `c`"),
        (
            json!({"a": "one"}),
            json!({}),
            "in `list.json`, invalid type: string \"one\", expected a sequence at line 1",
        ),
    ] {
        whitelist(&project, routes, types);
        let run = generate(&project, "oas3", &["-r", "list.json"]);
        assert!(
            run.status == 2 && run.stderr.contains(expected),
            "{}",
            run.stderr
        );
    }
    project.write("list.json", r#"{"route_whitelist": {}}"#);
    assert!(
        generate(&project, "oas3", &["-r", "list.json"])
            .stderr
            .contains("missing field `datatype_whitelist`")
    );
}

#[test]
fn only_listed_attributes_are_shown_and_a_filter_sees_them_all() {
    let project = project();
    let flags = ["-a", "beta", "-a", "cost", "-f", "owner = \"you\""];
    let shown = json!({"beta": false, "cost": null});
    assert_eq!(
        select(&project, &flags)["namespaces"]["b"]["routes"]["four:1"]["attrs"],
        shown
    );
    assert_eq!(
        generate(&project, "oas3", &flags).json()["paths"]["/b/four"]["post"]["x-stone-attrs"],
        shown
    );
    assert_eq!(
        select(&project, &["-a", ":all", "-a", "nope"]),
        select(&project, &[])
    );
    assert!(
        generate(&project, "ir", &["-a", "bta"])
            .stderr
            .contains("did you mean `beta`?")
    );
}

#[test]
fn hidden_attributes_still_decide_how_a_route_is_sent() {
    let project =
        Project::with("route up(Void, Void, Void)\n    attrs\n        style = \"upload\"\n");
    let fields =
        "    host String = \"api\"\n    style String = \"rpc\"\n    auth String = \"user\"\n";
    project.write(
        "cfg.stone",
        format!("namespace stone_cfg\nstruct Route\n{fields}"),
    );
    let api = project.run("generate --backend oas3 -a auth .").json();
    assert_eq!(
        keys(&api["paths"]["/a/up"]["post"]["requestBody"]["content"]),
        ["application/octet-stream"]
    );
}

#[test]
fn every_backend_leaves_out_what_is_not_selected() {
    let project = project();
    project.write(
        "api/b.stone",
        format!(
            "{}struct Quagga\n    \"Gone.\"\n",
            B.replace("four", "quagga_route")
        ),
    );
    whitelist(&project, json!({"a": ["*"]}), json!({}));
    let listing = project.run("backends").ok().stdout;
    let backends = listing
        .lines()
        .filter_map(|line| line.split_once(": "))
        .map(|(name, _)| name);
    for backend in backends.filter(|name| !name.contains(' ')) {
        let mentions = |flags: &[&str]| {
            let out = project.path().join(format!("{backend}{}/", flags.len()));
            generate(
                &project,
                backend,
                &[flags, &["--out", out.to_str().unwrap()]].concat(),
            )
            .ok();
            let files = walkdir::WalkDir::new(out)
                .into_iter()
                .flatten()
                .flat_map(|entry| fs::read_to_string(entry.path()));
            files
                .into_iter()
                .any(|text| text.to_lowercase().contains("quagga"))
        };
        assert_eq!(
            (mentions(&[]), mentions(&["-r", "list.json"])),
            (true, false),
            "{backend}"
        );
    }
}

#[test]
fn the_output_manifest_lists_paths_and_writes_nothing() {
    let project = project();
    let listed = generate(
        &project,
        "go",
        &["--out", "out", "--output-manifest", "--recursive"],
    )
    .ok()
    .stdout;
    assert!(
        listed.starts_with("[\n  \"README.md\",\n  \"a/") && !project.path().join("out").exists(),
        "{listed}"
    );
    assert_eq!(
        generate(
            &project,
            "oas3",
            &["--out", "x/y.yaml", "--output-manifest"]
        )
        .json(),
        json!(["y.yaml"])
    );

    let expecting = [
        "--out",
        "out",
        "--expected-output-manifest",
        "expected.json",
    ];
    project.write("expected.json", listed.replace("README.md", "OTHER.md"));
    let run = generate(&project, "go", &expecting);
    assert!(
        run.status == 1
            && run
                .stderr
                .ends_with("  missing: OTHER.md\n  extra:   README.md\n"),
        "{}",
        run.stderr
    );
    assert!(!project.path().join("out").exists());

    project.write("expected.json", &listed);
    generate(&project, "go", &expecting).ok();
    project.write("out/mine.txt", "");
    assert!(
        generate(&project, "go", &expecting)
            .stderr
            .ends_with("  extra:   mine.txt\n")
    );
    assert_eq!(
        generate(
            &project,
            "go",
            &[&expecting[..], &["--output-manifest"]].concat()
        )
        .ok()
        .stdout,
        listed
    );
    project.write("expected.json", "{}");
    assert_eq!(generate(&project, "go", &expecting).status, 2);
}

#[test]
fn a_clean_build_removes_only_what_stonec_wrote() {
    let project = project();
    generate(&project, "go", &["--out", "out"]).ok();
    let readme = project
        .write("out/a/mine.txt", "mine")
        .path()
        .join("out/README.md");
    fs::File::options()
        .write(true)
        .open(&readme)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    generate(&project, "go", &["--out", "out", "--clean-build"]).ok();
    assert_ne!(
        readme.metadata().unwrap().modified().unwrap(),
        std::time::UNIX_EPOCH
    );
    generate(
        &project,
        "go",
        &["--out", "out", "--clean-build", "--output-manifest"],
    )
    .ok();
    assert_eq!(
        walkdir::WalkDir::new(project.path().join("out"))
            .into_iter()
            .count(),
        3
    );
    assert_eq!(project.read("out/a/mine.txt"), "mine");
}

#[test]
fn a_stone_command_line_gets_a_working_stonec_equivalent() {
    let project = project();
    let stones = [
        "-f",
        "owner = \"you\"",
        "-a:all",
        "--clean",
        "--recursive",
        "python_types",
        "my out",
        "api",
        "--",
        "-r",
        "x",
    ];
    let run = finish(command(project.path(), "").args(stones));
    let advised = run
        .stderr
        .lines()
        .filter_map(|line| line.strip_prefix("  stonec "))
        .next_back()
        .unwrap();
    assert_eq!(
        advised,
        "generate --backend python --out 'my out' -f 'owner = \"you\"' -a :all --clean-build api"
    );
    assert!(run.status == 2 && !project.path().join("my out").exists());
    let mut shell = assert_cmd::Command::new("sh");
    finish(shell.current_dir(project.path()).args([
        "-c",
        &format!("\"$0\" {advised}"),
        env!("CARGO_BIN_EXE_stonec"),
    ]))
    .ok();
    assert!(project.path().join("my out/pyproject.toml").exists());

    for (args, expected) in [
        (
            "generate tsd_client out a.stone",
            "stonec generate --backend typescript --out out a.stone\n",
        ),
        (
            "js_types out",
            "stonec generate --backend typescript --out out -\n",
        ),
        (
            "swift_types out a.stone",
            "run\n\n  stonec stone swift_types out a.stone\n",
        ),
        (
            "mine.stoneg.py out a.stone",
            "stonec stone mine.stoneg.py out a.stone\n",
        ),
        ("generate --backend python_client api", "use `python`"),
    ] {
        let run = project.run(args);
        assert!(
            run.status == 2 && run.stderr.contains(expected),
            "{}",
            run.stderr
        );
    }
}
