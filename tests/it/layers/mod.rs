//! Checks the dependency rules of `docs/architecture.md`:
//!
//! - A layer (a top-level module) imports only the layers declared before it in `src/lib.rs`.
//! - No client language imports another, or names a body, a parameter, a credential or a rule.
//! - Only `disk` and `cli` use the file system, and only `cli` uses the standard streams.

mod paths;

use std::collections::BTreeSet;
use std::fs;

use crate::support::repository;
use paths::{CratePaths, module_of};

const FILE_SYSTEM: [&str; 2] = ["std::fs", "walkdir"];
const COMMAND_LINE: [&str; 9] = [
    "std::io::stdin",
    "std::io::stdout",
    "std::io::stderr",
    "print!",
    "println!",
    "eprint!",
    "eprintln!",
    "dbg!",
    "clap",
];
const CLIENTS: &str = "crate::backends::clients";
/// The modules and items that no client language may use, besides the other languages. Write each
/// as the full path of its definition, since imports and re-exports are followed to there.
const FORBIDDEN_IN_LANGUAGES: [&str; 10] = [
    "crate::formats::pattern::Pattern",
    "crate::ir::builtin::Builtin",
    "crate::wire::constraints",
    "crate::wire::http::message::Body",
    "crate::wire::http::message::Message",
    "crate::wire::http::message::Parameter",
    "crate::wire::http::message::ParameterPlace",
    "crate::wire::http::plan::Response",
    "crate::wire::http::security::Credential",
    "crate::wire::http::security::Requirement",
];

/// The paths that a file must not use. A file outside every layer, such as `lib.rs`, has none.
fn forbidden_in(file: &str, layers: &[String], languages: &[String]) -> Vec<String> {
    let module = module_of(file);
    let Some(level) = layers.iter().position(|it| Some(it) == module.get(1)) else {
        return Vec::new();
    };
    let later = layers[level + 1..].iter();
    let mut forbidden: Vec<String> = later.map(|layer| format!("crate::{layer}")).collect();
    let external = match layers[level].as_str() {
        "cli" => Vec::new(),
        // Reading `stonec.toml` is the job of `cli`.
        "disk" => [&COMMAND_LINE[..], &["toml"]].concat(),
        _ => [&COMMAND_LINE[..], &FILE_SYSTEM].concat(),
    };
    forbidden.extend(external.into_iter().map(String::from));

    let clients = languages.iter().map(|name| format!("{CLIENTS}::{name}"));
    let (own, others): (Vec<_>, Vec<_>) = clients.partition(|client| reaches(&module, client));
    if !own.is_empty() {
        forbidden.extend(others);
        forbidden.extend(FORBIDDEN_IN_LANGUAGES.iter().map(|&item| item.into()));
    }
    forbidden
}

/// True if `path` is `item`, is inside it, or is a glob import from a module that contains it.
fn reaches(path: &[String], item: &str) -> bool {
    let mut segments = path.iter();
    for wanted in item.split("::") {
        match segments.next() {
            Some(segment) if segment == wanted => {}
            other => return other.is_some_and(|segment| segment == "*"),
        }
    }
    true
}

/// Every broken rule, given each source file's path below `src` and its text.
fn violations(files: &[(String, String)], languages: &[String]) -> Vec<String> {
    let (mut paths, mut layers) = (CratePaths::default(), Vec::new());
    for (file, text) in files {
        let syntax = syn::parse_file(text).unwrap_or_else(|error| panic!("{file}: {error}"));
        paths.add(file, &syntax);
        if file == "lib.rs" {
            layers.extend(syntax.items.iter().filter_map(|item| match item {
                syn::Item::Mod(module) => Some(module.ident.to_string()),
                _ => None,
            }));
        }
    }
    assert_eq!(layers.last().map(String::as_str), Some("cli"));
    let resolved: Vec<_> = paths.resolved().into_iter().collect();
    let mut found = BTreeSet::new();
    for mentions in resolved.chunk_by(|a, b| a.0 == b.0) {
        let file = mentions[0].0;
        for item in forbidden_in(file, &layers, languages) {
            if mentions.iter().any(|(_, path)| reaches(path, &item)) {
                found.insert(format!("{file} uses {item}"));
            }
        }
    }
    found.into_iter().collect()
}

#[test]
fn the_source_follows_the_dependency_rules() {
    let source = repository().join("src");
    let files: Vec<(String, String)> = walkdir::WalkDir::new(&source)
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .map(|path| {
            let relative = path.strip_prefix(&source).unwrap().to_string_lossy();
            (
                relative.replace('\\', "/"),
                fs::read_to_string(&path).unwrap(),
            )
        })
        .collect();
    let languages: Vec<String> = fs::read_dir(repository().join("runtimes"))
        .unwrap()
        .map(|entry| entry.unwrap())
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect();
    // If the clients moved, the rule about them would apply to no file.
    assert!(languages.len() > 1);
    for language in &languages {
        let client = format!("{CLIENTS}::{language}");
        let exists = files.iter().any(|it| reaches(&module_of(&it.0), &client));
        assert!(exists, "there is no module {client}");
    }
    // Nor would the rule apply to an item that was renamed or moved.
    for item in FORBIDDEN_IN_LANGUAGES {
        let (module, name) = item.rsplit_once("::").unwrap();
        let defines = |(file, text): &(String, String)| {
            let kinds = ["struct", "enum", "mod"].map(|kind| format!("{kind} {name}"));
            let named = |kind: &String| [" ", "<", ";"].map(|end| format!("{kind}{end}"));
            module_of(file).join("::") == module
                && kinds.iter().flat_map(named).any(|it| text.contains(&it))
        };
        assert!(files.iter().any(defines), "there is no {item}");
    }
    assert_eq!(violations(&files, &languages), [""; 0]);
}

/// The violations in a small crate that has the given file.
fn violations_with(file: &str, text: &str) -> Vec<String> {
    let lib = "mod ir; mod backends; #[cfg(unix)] pub(crate) mod disk; mod cli; pub use cli::main;";
    let clients = "mod go; mod java; mod names; use go::Literal;";
    let files = [
        ("lib.rs", lib),
        ("backends/clients/mod.rs", clients),
        (file, text),
    ];
    violations(
        &files.map(|(file, text)| (file.into(), text.into())),
        &["go".into(), "java".into()],
    )
}

#[test]
fn every_way_to_name_a_later_layer_is_caught() {
    for text in [
        "use crate::cli::Args;",
        "use crate::{ir, cli};",
        "use crate::{ir::{A, B}, cli::{self, args::Args as C}};",
        "use {crate::cli::*};",
        "use crate::r#cli;",
        "use super::super::cli;",
        "use self::super::{super::cli};",
        "use crate as root; fn f() { root::cli::run() }",
        "use crate::main;",
        "mod inner { use super::super::super::cli; }",
        "fn f() { use crate::{cli}; }",
        "fn f() { crate :: cli :: run() }",
        "fn f(_: Vec<<u8 as super::super::cli::Trait>::Item>) {}",
        "fn f() { assert!(vec![(1, crate::cli::LIMIT)].is_empty()) }",
        "macro_rules! m { () => { $crate::cli::run() } }",
        "#[derive(crate::cli::Parse)] struct S;",
    ] {
        let found = violations_with("backends/a.rs", text);
        assert_eq!(found, ["backends/a.rs uses crate::cli"], "{text}");
    }
    assert_eq!(
        violations_with("disk/mod.rs", "use super::*;"),
        ["disk/mod.rs uses crate::cli"]
    );
    assert_eq!(
        violations_with("ir.rs", "use crate::{disk};"),
        ["ir.rs uses crate::disk"]
    );
}

#[test]
fn a_client_language_that_imports_another_is_caught() {
    let file = "backends/clients/java/mod.rs";
    for text in [
        "use super::{names, go::Literal};",
        "use crate::backends::clients::go;",
        "use crate::backends::clients; fn f() { clients::go::literal() }",
        "use super::Literal;",
        "use super::*;",
    ] {
        let expected = format!("{file} uses {CLIENTS}::go");
        assert_eq!(violations_with(file, text), [expected], "{text}");
    }
}

#[test]
fn a_client_language_that_names_a_part_of_the_plan_is_caught() {
    let file = "backends/clients/java/mod.rs";
    for item in FORBIDDEN_IN_LANGUAGES {
        let found = violations_with(file, &format!("use {item};"));
        assert_eq!(found, [format!("{file} uses {item}")]);
    }
}

#[test]
fn input_and_output_in_the_wrong_layer_are_caught() {
    for (file, text, item) in [
        ("ir.rs", "use std::{fmt, fs};", "std::fs"),
        ("ir.rs", "fn f() { ::std::fs::read(a); }", "std::fs"),
        ("ir.rs", "use walkdir::WalkDir;", "walkdir"),
        ("ir.rs", "fn f() { std::println!(); }", "println!"),
        ("ir.rs", "fn f() { assert!(dbg!(true)) }", "dbg!"),
        (
            "disk.rs",
            "use std::io::{self}; fn f() { io::stdin(); }",
            "std::io::stdin",
        ),
        ("disk.rs", "#[derive(clap::Args)] struct S;", "clap"),
        ("disk.rs", "use toml as t;", "toml"),
    ] {
        let expected = format!("{file} uses {item}");
        assert_eq!(violations_with(file, text), [expected], "{text}");
    }
}

#[test]
fn allowed_imports_and_mere_text_are_not_reported() {
    for (file, text) in [
        (
            "backends/a.rs",
            "use crate::{ir::Api, backends::clients::go};",
        ),
        (
            "backends/a.rs",
            "use super::cli; mod tests { use super::*; }",
        ),
        ("backends/clients/go/a.rs", "use super::{*, super::names};"),
        ("ir.rs", "/// crate::cli\nconst A: &str = \"println!()\";"),
        (
            "ir.rs",
            "fn f(clap: u8, print: u8) { assert!(clap > print) }",
        ),
        ("disk.rs", "use std::{fs, io}; use crate::backends;"),
        ("cli.rs", "use std::fs; fn f() { println!() }"),
    ] {
        assert_eq!(violations_with(file, text), [""; 0], "{text}");
    }
}
