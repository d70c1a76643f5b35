//! The options that make a client's package ready for its registry, in every language.

use crate::support::{Project, Run, command, finish};

/// Each language, and the file that describes its package.
const MANIFESTS: [(&str, &str); 4] = [
    ("python", "pyproject.toml"),
    ("typescript", "package.json"),
    ("rust", "Cargo.toml"),
    ("java", "pom.xml"),
];

fn generate(project: &Project, language: &str, options: &[&str]) -> Run {
    let arguments = format!("generate --backend {language} --out {language} a.stone");
    let mut command = command(project.path(), &arguments);
    finish(command.args(options.iter().flat_map(|option| ["--option", option])))
}

fn project() -> Project {
    Project::with("route ping(Void, Void, Void)\n")
}

#[test]
fn the_manifest_has_the_licence_the_repository_and_the_author() {
    let options = [
        "license=Apache-2.0",
        "repository=https://example.com/team/api",
        "author=API team <api@example.com>",
    ];
    let project = project();
    for (language, manifest) in MANIFESTS {
        generate(&project, language, &options).ok();
        let text = project.read(&format!("{language}/{manifest}"));
        for part in [
            "Apache-2.0",
            "example.com/team/api",
            "API team",
            "api@example.com",
        ] {
            assert!(text.contains(part), "{language} lacks {part}: {text}");
        }
    }
}

#[test]
fn a_value_that_no_registry_accepts_is_rejected_before_anything_is_written() {
    let project = project();
    for language in ["python", "typescript", "rust", "go", "java", "csharp"] {
        for (option, message) in [
            ("license=Apache 2", "not an SPDX"),
            ("repository=example.com/api", "not a repository's URL"),
            ("author=Team <api>", "not an author"),
            ("author=Two\nlines", "not an author"),
        ] {
            let run = generate(&project, language, &[option]);
            assert!(
                run.status == 2 && run.stderr.contains(message),
                "{option}: {}",
                run.stderr
            );
            assert!(!project.path().join(language).exists());
        }
    }
}

#[test]
fn a_base_url_may_have_an_ipv6_address() {
    let document = project().generate("oas2", "base-url=http://[::1]:8080/v1");
    assert_eq!(
        [&document["host"], &document["basePath"]],
        ["[::1]:8080", "/v1"]
    );
}
