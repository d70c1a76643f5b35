//! Tests of `stonec import`, and the helpers that they share.

mod bad_input;
mod choices;
mod http;
mod losses;
mod messages;
mod names;
mod openapi;
mod openapi_3_2;
mod operation_rules;
mod paging;
mod paths;
mod round_trips;
mod schema_rules;
mod schemas;
mod streams;
mod webhooks;

use crate::support::{Project, Run, dedent};

impl Project {
    /// Imports into `out`, with diagnostics as JSON.
    fn import(&self, files: &str) -> Run {
        self.run(&format!("import --out out --message-format json {files}"))
    }

    /// Imports, and asserts that there is no warning.
    #[track_caller]
    fn import_cleanly(&self, files: &str) -> &Self {
        assert_eq!(self.import(files).ok().stdout, "");
        self
    }

    /// Imports `a.yaml` without a warning, and asserts that `check` and `fmt` find no fault either.
    #[track_caller]
    fn import_and_check(&self) -> &Self {
        self.import_cleanly("a.yaml").check_imported()
    }

    /// Asserts that the imported spec is formatted, and has no warning but of unused types.
    #[track_caller]
    fn check_imported(&self) -> &Self {
        let codes = self.run("check --message-format json out").ok().codes();
        assert!(
            codes.iter().all(|it| it.ends_with(":unused-type")),
            "{codes:?}"
        );
        self.run("fmt --check out").ok();
        self
    }

    /// Imports, and returns the messages of the warnings.
    #[track_caller]
    fn warnings(&self, files: &str) -> Vec<String> {
        self.import(files)
            .ok()
            .diagnostics()
            .iter()
            .map(|it| it["message"].as_str().unwrap().to_owned())
            .collect()
    }

    /// Asserts that the file written for `namespace` contains `lines`, consecutively.
    #[track_caller]
    fn wrote(&self, namespace: &str, lines: &str) -> &Self {
        let (text, lines) = (self.read(&format!("out/{namespace}.stone")), dedent(lines));
        assert!(text.contains(lines.trim_end()), "{text}");
        self
    }
}

/// A project with one file. A leading line break and the common indentation are removed.
fn document(name: &str, text: &str) -> Project {
    let project = Project::empty();
    project.write(name, dedent(text));
    project
}

/// Replaces each `@Name` with a `$ref` to that schema of an OpenAPI document.
fn with_references(text: &str) -> String {
    let mut parts = text.split('@');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |text, part| {
        let end = part.find(|c: char| !c.is_alphanumeric()).unwrap();
        let (name, rest) = part.split_at(end);
        format!("{text}{{$ref: '#/components/schemas/{name}'}}{rest}")
    })
}
