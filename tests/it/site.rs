//! What `--backend docs` says. `tests/site` holds what a browser, a Markdown parser and `curl` make of it.

use std::fs;

use crate::support::{Project, repository};

fn library(arguments: &str) -> Project {
    let project = Project::empty();
    std::os::unix::fs::symlink(repository().join("specs"), project.path().join("specs")).unwrap();
    project
        .run(&format!(
            "generate --backend docs --out out {arguments} specs"
        ))
        .ok();
    project
}

fn markdown(spec: &str) -> String {
    let project = Project::with(spec);
    project.try_generate("docs", "format=markdown").ok();
    project.read("generated/docs/a.md")
}

#[track_caller]
fn assert_holds(page: &str, parts: &[&str]) {
    parts
        .iter()
        .for_each(|part| assert!(page.contains(part), "`{part}` is not in:\n{page}"));
}

#[test]
fn a_page_reads_well() {
    let page = markdown(
        r#"
        route find(Query, List(Pet), Void) deprecated by find:2
            "Finds pets by :field:`Query.name`."
        route find:2(Void, Void, Failure)
        alias Name = String(min_length=1, max_length=20)
            "What it answers to."
        struct Query
            name Name
            limit UInt32(max_value=50) = 10
        struct Pet
            union
                dog Dog
            born Timestamp("%Y")?
                @Deprecated
        struct Dog extends Pet
            tricks List(Name?, max_items=3)
            example default
                "A clever one."
                tricks = ["sit"]
        union Failure
            busy
            gone Dog
        "#,
    );
    insta::assert_snapshot!(page);
}

#[test]
fn names_and_places_are_the_wire_s() {
    let page = library("").read("out/events.html");
    assert_holds(
        &page,
        &[
            "<code>startsAt</code>",
            "<code>storyTime</code>",
            "<code>from</code>",
            "status 422",
        ],
    );
    assert_holds(
        &page,
        &[
            "in the query · joined by <code>,</code>",
            "a file in the form",
            "no item twice",
            "above 0",
        ],
    );
    assert!(!page.contains("<code>starts_at</code>"));
}

#[test]
fn an_omitted_member_needs_its_permission() {
    for (arguments, is_shown) in [("", false), ("--permission staff", true)] {
        let project = library(arguments);
        for file in ["out/loans.html", "out/assets/search-index.js"] {
            assert_eq!(
                project.read(file).contains("staff_notes"),
                is_shown,
                "{file}"
            );
        }
    }
}

#[test]
fn each_dropbox_style_has_its_host_and_credentials() {
    let project = Project::empty();
    let spec = repository().join("tests/clients/specs/dropbox");
    project
        .run(&format!(
            "generate --backend docs --option format=markdown --out out {}",
            spec.display()
        ))
        .ok();
    let page = project.read("out/store.md").replace(" \\\n ", "");
    let token = r#"--header "Authorization: Bearer $TOKEN""#;
    let argument = r#"--header 'Dropbox-API-Arg: {"path":"#;
    assert_holds(
        &page,
        &[
            &format!(
                "curl -X POST https://content.dropboxapi.com/2/store/upload {token} {argument}"
            ),
            "--header 'Content-Type: application/octet-stream' --data-binary @content.bin\n",
            "--dump-header - --output download.bin\n",
            "curl -X POST https://notify.dropboxapi.com/2/store/status\n",
            "curl -X POST https://api.dropboxapi.com/2/store/check_app --user \"$APP_KEY:$APP_SECRET\"\n",
        ],
    );
}

#[test]
fn an_argument_without_a_value_to_show_comes_from_a_file() {
    let page = markdown(
        "struct Huge\n    text String(min_length=20000)\nroute send(List(Huge), Huge, Void)\n",
    );
    assert_holds(&page, &["--data @argument.json\n"]);
    assert!(!page.contains("```json"));
}

#[test]
fn no_namespace_takes_the_file_of_another_or_of_the_first_page() {
    let project = Project::empty();
    for (index, name) in ["index", "README", "con", "my_pets", "myPets"]
        .iter()
        .enumerate()
    {
        project.write(
            &format!("{index}.stone"),
            format!("namespace {name}\nalias A = String\n"),
        );
    }
    project.write(
        "marks.stone",
        "namespace marks\nannotation_type Mark\n    level Int32\n",
    );
    project.try_generate("docs", "").ok();
    assert!(!project.read("generated/docs/index.html").contains("marks"));
    for (file, name) in [
        ("index", "API"),
        ("index_", "index"),
        ("con_", "con"),
        ("my_pets_2", "myPets"),
    ] {
        assert_holds(
            &project.read(&format!("generated/docs/{file}.html")),
            &[&format!("<h1>{name}</h1>")],
        );
    }
}

#[test]
fn a_template_can_be_replaced() {
    let project = Project::with("struct Pet\n    name String\n");
    project.write(
        "own/members.html.tera",
        "{% for member in members %}<i>{{ member.name }}</i>{% endfor %}",
    );
    project.write("own/theme.css.tera", ":root { --accent: teal; }");
    project.try_generate("docs", "templates=own").ok();
    assert_holds(
        &project.read("generated/docs/a.html"),
        &["<i><code>name</code></i>"],
    );
    assert_holds(
        &project.read("generated/docs/assets/site.css"),
        &["--accent: teal", "--page:"],
    );
}

/// Everything here is shared by everything else: a wide parent, a long doc, and the list of namespaces.
#[test]
fn twice_the_spec_is_twice_the_site() {
    let size = |count: usize| {
        let project = Project::empty();
        let fields: String = (0..count)
            .map(|index| format!("    f{index} Text\n"))
            .collect();
        let doc = "word ".repeat(4 * count);
        let mut spec =
            format!("namespace a\nalias Text = String\n    \"{doc}\"\nstruct Wide\n{fields}");
        for index in 0..count {
            spec += &format!("struct Child{index} extends Wide\n    own Wide\n");
            project.write(
                &format!("{index}.stone"),
                format!("namespace n{index}\nalias A = String\n"),
            );
        }
        project.write("a.stone", spec).try_generate("docs", "").ok();
        let files = walkdir::WalkDir::new(project.path().join("generated")).into_iter();
        files
            .map(|file| fs::metadata(file.unwrap().path()).unwrap().len())
            .sum::<u64>()
    };
    let (small, large) = (size(110), size(220));
    assert!(large < small * 21 / 10, "{small} and {large} bytes");
}

#[test]
fn a_result_that_links_to_many_types_still_has_a_sample() {
    let entity = |n: usize| {
        let texts = (0..20).map(|k| format!("    text{k} String?\n"));
        let links = (0..10).map(|k| format!("    link{k} E{}?\n", (n + 1 + k * 7) % 50));
        let fields: String = texts.chain(links).collect();
        format!("route get{n} (Void, E{n}, Void)\nstruct E{n}\n    id String\n{fields}")
    };
    let page = markdown(&(0..50).map(entity).collect::<String>());
    assert_eq!(page.matches("\n  \"id\":").count(), 50);
}

#[test]
fn a_route_links_to_a_wide_type_for_the_rest_of_it() {
    let fields: String = (0..60)
        .map(|index| format!("    f{index} String?\n"))
        .collect();
    let page = markdown(&format!(
        "route send(Wide, Void, Void)\nstruct Wide\n{fields}"
    ));
    assert_holds(
        &page,
        &["The first 50 are here, and all under [Wide](#Wide)."],
    );
    assert_eq!(
        [page.matches("`f49`").count(), page.matches("`f50`").count()],
        [2, 1]
    );
}
