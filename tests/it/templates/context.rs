//! Tests of the variables that custom templates see, which are a stable interface.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::support::{Project, keys, repository};

/// What `auth` has for the schemes of `specs/http`. These are that spec's words, not the manual's.
const DECLARED_SCHEMES: [&str; 7] = [
    "bearer+key",
    "key",
    "login",
    "oauth",
    "prefixed",
    "query_key",
    "session",
];

fn context(project: &Project, paths: &str) -> Value {
    project.render("{{ __tera_context | json }}", paths).json()
}

/// Collects the sorted keys of each record, and the values of enum-like keys such as `kind`.
fn survey<'v>(
    value: &'v Value,
    records: &mut BTreeSet<Vec<&'v str>>,
    words: &mut BTreeSet<&'v str>,
) {
    value
        .as_array()
        .into_iter()
        .flatten()
        .for_each(|item| survey(item, records, words));
    let Some(entries) = value.as_object() else {
        return;
    };
    records.insert(BTreeSet::from_iter(keys(value)).into_iter().collect());
    for (key, inner) in entries {
        match key.as_str() {
            "options" | "attrs" | "args" | "default" | "value" => {}
            "kind" | "shape" | "placement" | "body" | "place" | "protocol" => {
                words.extend(inner.as_str())
            }
            "auth" => {
                let names = inner.as_array().unwrap().iter().filter_map(Value::as_str);
                words.extend(names.filter(|name| !DECLARED_SCHEMES.contains(name)))
            }
            _ => survey(inner, records, words),
        }
    }
}

#[test]
fn the_manual_lists_exactly_the_keys_of_each_record() {
    let page = fs::read_to_string(repository().join("docs/templates.md")).unwrap();
    let chapter = page
        .split_once("\n## The context\n")
        .unwrap()
        .1
        .split_once("\n## ")
        .unwrap()
        .0;
    let tables = chapter.split("\n### ").map(|section| {
        let cells = section
            .lines()
            .filter(|line| line.starts_with("| `"))
            .filter_map(|line| line.split('|').nth(1));
        Vec::from_iter(
            cells
                .flat_map(|cell| cell.split('`').skip(1).step_by(2))
                .collect::<BTreeSet<_>>(),
        )
    });
    let documented: BTreeSet<Vec<&str>> = tables.filter(|keys| !keys.is_empty()).collect();
    let specs = [
        "specs",
        "tests/shapes",
        "tests/clients/specs/rpc",
        "tests/clients/specs/streams",
        "tests/clients/specs/dropbox",
        "tests/clients/specs/http",
    ];
    let contexts =
        specs.map(|spec| context(&Project::empty(), repository().join(spec).to_str().unwrap()));
    let (mut records, mut words) = Default::default();
    contexts
        .iter()
        .for_each(|context| survey(context, &mut records, &mut words));
    assert_eq!(records, documented);
    words.retain(|word| !chapter.contains(&format!("`{word}`")));
    assert_eq!(words, BTreeSet::new());
}

#[test]
fn the_context_describes_how_values_are_sent() {
    let project = Project::with(
        r#"
        import http
        import json
        annotation_type Column
            width Int32 = 8
        alias Name = String(max_length=9)?
        struct Base
            @json.Case("camel")
            pet_id UInt64
        struct Arg extends Base
            "See :field:`Base.pet_id`."
            name Name
                @Column
            mood Mood = calm
            rest Map(String, json.Any)
                @json.Extra
        union_closed Mood
            calm
                @json.Name("CALM")
            like Base
            count Int32?
        route put:2(Base, Arg, Mood)
            @http.Route("PUT", "/pets/{pet_id}")
        "#,
    );
    let found = context(&project, "a.stone");
    let pick = |list: &str, key: &str| -> Value {
        found
            .pointer(list)
            .unwrap()
            .as_array()
            .unwrap()
            .iter()
            .map(|item| item.pointer(key).unwrap().clone())
            .collect()
    };
    assert_eq!(pick("/types", "/id"), json!(["a.Base", "a.Arg", "a.Mood"]));
    assert_eq!(
        pick("/types", "/shape"),
        json!(["record", "record", "tagged"])
    );
    assert_eq!(
        pick("/types", "/doc"),
        json!([null, "See Base.pet_id.", null])
    );
    for (key, expected) in [
        ("/wire_name", json!(["petId", "name", "mood", null])),
        ("/owner", json!(["a.Base", "a.Arg", "a.Arg", "a.Arg"])),
        ("/required", json!([true, false, false, false])),
        ("/default", json!([null, null, "CALM", null])),
        ("/type/kind", json!(["uint64", "string", "union", "map"])),
        ("/type/alias", json!([null, "a.Name", null, null])),
        ("/type/nullable", json!([false, true, false, false])),
        ("/type/max", json!([null, 9, null, null])),
    ] {
        assert_eq!(pick("/types/1/fields", key), expected, "{key}");
    }
    assert_eq!(
        found["types"][1]["fields"][1]["annotations"],
        json!([{"name": "a.Column", "args": {"width": 8}}])
    );
    // `lookup` would not find a built-in alias.
    assert_eq!(
        found["types"][1]["fields"][3]["type"]["item"]["alias"],
        Value::Null
    );
    assert_eq!(
        pick("/types/2/fields", "/placement"),
        json!(["void", "flattened", "nested"])
    );
    assert_eq!(
        pick("/types/2/fields", "/required"),
        json!([false, true, false])
    );
    assert_eq!(pick("/routes", "/id"), json!(["a/put:2"]));
    assert_eq!(
        pick("/routes/0/http/request/parameters", "/place"),
        json!(["path"])
    );
    let (http, name) = (
        &found["routes"][0]["http"],
        &found["routes"][0]["http"]["request"]["parameters"][0]["name"],
    );
    assert_eq!(
        http["path"],
        format!("/pets/{{{}}}", name.as_str().unwrap())
    );
}

#[test]
fn omitted_members_need_their_permission() {
    let project = Project::with(
        "annotation Staff = Omitted(\"staff\")\nstruct S\n    secret String?\n        @Staff\n",
    );
    assert!(!context(&project, "a.stone").to_string().contains("secret"));
    assert!(
        context(&project, "--permission staff a.stone")
            .to_string()
            .contains("secret")
    );
}
