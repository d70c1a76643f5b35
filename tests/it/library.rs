//! Tests that the library generates the same files as the command line, without depending on the
//! command line's crates.

use std::process::Command;

use serde_json::json;
use stonec::model::Type;
use stonec::{Specs, Target};

use crate::support::{Project, repository};

#[test]
fn a_target_has_the_files_that_the_command_writes() {
    let (project, specs) = (Project::empty(), repository().join("specs"));
    let api = Specs::new().path(&specs).compile().unwrap();
    let protobuf = repository().join("examples/protobuf").display().to_string();
    for (index, backend) in ["oas3", "python", &protobuf].into_iter().enumerate() {
        let flags =
            format!("--backend {backend} --route loans/* --permission staff --out {index}/");
        project
            .run(&format!("generate {flags} {}", specs.display()))
            .ok();
        let output = api
            .generate(&Target::new(backend).route("loans/*").permission("staff"))
            .unwrap();
        assert_ne!(output.files().count(), 0);
        for (path, contents) in output.files() {
            assert_eq!(
                project.read(&format!("{index}/{path}")).as_bytes(),
                contents,
                "{path}"
            );
        }
        output
            .write(project.path().join(format!("library{index}")))
            .unwrap();
        project
            .run(&format!(
                "generate {} --check {}",
                flags.replace("--out ", "--out library"),
                specs.display()
            ))
            .ok();
    }
}

#[test]
fn the_model_shows_all_of_a_spec() {
    let text = "namespace a\nimport json\n\
        route get:2 (Id, Pet, Problem) deprecated by find\n\
        route find (Void, List(Cat, max_items=3), Void)\n\
        alias Id = String(pattern=\"[a-z]+\")\n\
        struct Pet\n    \"An animal.\"\n    union\n        cat Cat\n    \
        nick_name String = \"x\"\n        @json.Name(\"nick\")\n\
        struct Cat extends Pet\n    lives Int32?\n\
        union_closed Problem\n    gone\n";
    let api = Specs::new().text("a.stone", text).compile().unwrap();
    let namespace = api.namespace("a").unwrap();
    let [find, get] = namespace.routes().collect::<Vec<_>>()[..] else {
        panic!()
    };
    assert_eq!(
        (get.version(), get.is_deprecated(), get.replacement()),
        (2, true, Some(find))
    );

    let (Type::Alias(id), Type::Struct(pet), Type::Union(problem)) =
        (get.argument(), get.result(), get.error())
    else {
        panic!()
    };
    assert!(matches!(
        id.target(),
        Type::String {
            pattern: Some("[a-z]+"),
            ..
        }
    ));
    assert!(
        !problem.is_open()
            && problem
                .tags()
                .map(|tag| (tag.name(), tag.ty()))
                .eq([("gone", Type::Void)])
    );
    let (tag, cat) = pet.subtypes().next().unwrap();
    assert_eq!(
        (tag, cat.parent(), pet.doc(), pet.has_open_subtypes()),
        ("cat", Some(pet), Some("An animal."), true)
    );
    assert!(matches!(find.result(), Type::List { item, length, .. }
            if *item == Type::Struct(cat) && length.max == Some(3)));

    let [nick, lives] = cat.fields().collect::<Vec<_>>()[..] else {
        panic!()
    };
    assert_eq!(
        (&*nick.wire_name(), nick.default(), lives.is_optional()),
        ("nick", Some(json!("x")), true)
    );
    let annotation = nick.annotations().next().unwrap();
    assert_eq!(
        (annotation.name(), annotation.arguments().collect()),
        ("json.Name".to_owned(), vec![("name", json!("nick"))])
    );
}

#[test]
fn every_failure_is_a_readable_error() {
    let failure = |specs: Specs| specs.compile().unwrap_err().to_string();
    assert!(failure(Specs::new()).contains("nothing to compile"));
    assert!(failure(Specs::new().path("no/such/folder")).contains("no/such/folder"));
    assert!(
        failure(Specs::new().text("a.stone", "namespace a\nalias A = Strng\n"))
            .contains("2 | alias A = Strng")
    );

    let api = Specs::new()
        .text("a.stone", "namespace a\nroute r (Void, Void, Void)\n")
        .compile()
        .unwrap();
    let failure = |target: Target| api.generate(&target).unwrap_err().to_string();
    assert!(failure(Target::new("oas4")).contains("there is no backend `oas4`"));
    assert!(failure(Target::new("oas3").option("titel", "A")).contains("did you mean `title`?"));
    assert!(failure(Target::new("oas3").route("a/q")).contains("no route matches"));
}

#[test]
fn a_build_script_compiles_none_of_the_programs_crates() {
    let tree = |flags: &[&str]| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .current_dir(repository())
            .args(["tree", "--locked", "--edges=normal", "--prefix=none"])
            .args(flags);
        String::from_utf8(cargo.output().unwrap().stdout).unwrap()
    };
    let (all, bare) = (tree(&[]), tree(&["--no-default-features"]));
    assert!(bare.contains("\npest v"));
    for name in [
        "clap",
        "tokio",
        "hyper",
        "rustls",
        "gen-lsp-types",
        "mimalloc",
    ]
    .map(|name| format!("\n{name} v"))
    {
        assert!(all.contains(&name) && !bare.contains(&name), "{name}");
    }
}
