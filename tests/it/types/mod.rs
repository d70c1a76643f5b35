//! Tests of enums, choices, constants, null, generics, spreads and derived types.

mod derived;
mod errors;
mod generics;
mod outputs;
mod readers;

use serde_json::Value;

use crate::support::Project;

/// A project whose `a.stone` imports the built-in namespaces on lines 2 to 4, and goes on with `text`.
fn project(text: &str) -> Project {
    let text = crate::support::dedent(text);
    Project::with(&format!("import http\nimport json\nimport schema\n{text}"))
}

/// The namespaces of the saved IR, after checking that loading and saving it changes nothing.
#[track_caller]
fn saved(project: &Project) -> Value {
    let text = project.try_generate("ir", "").ok().stdout;
    let again = Project::empty();
    again.write("saved.json", &text);
    assert_eq!(
        again.run("generate --backend ir saved.json").ok().stdout,
        text
    );
    serde_json::from_str::<Value>(&text).unwrap()["namespaces"].take()
}

/// The fields of a saved type, each as its name, its type and its annotations.
fn fields(def: &Value) -> Vec<String> {
    fn spell(ty: &Value) -> String {
        match ty["kind"].as_str().unwrap() {
            "ref" => ty["name"].as_str().unwrap().to_owned(),
            "nullable" => spell(&ty["of"]) + "?",
            "list" => format!("[{}]", spell(&ty["of"])),
            "map" => format!("{{{}}}", spell(&ty["value"])),
            kind => kind.to_owned(),
        }
    }
    let describe = |field: &Value| {
        let annotations = field["annotations"].as_array().into_iter().flatten();
        let annotations: String = annotations
            .map(|it| format!(" @{}", it["type"].as_str().unwrap()))
            .collect();
        format!(
            "{} {}{annotations}",
            field["name"].as_str().unwrap(),
            spell(&field["type"])
        )
    };
    def["fields"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}
