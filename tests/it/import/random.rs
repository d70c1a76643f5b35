//! Random schemas: the imported type takes what an independent validator takes, and without a warning no more.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::{Value, json};

use crate::support::Project;

const SCHEMAS: usize = 250;
const VALUES: usize = 30;

fn one_of(values: Value) -> impl Strategy<Value = Value> + Clone {
    proptest::sample::select(values.as_array().unwrap().clone())
}

fn object_of(inner: impl Strategy<Value = Value>) -> impl Strategy<Value = Value> {
    proptest::collection::vec((proptest::sample::select(vec!["a", "bB", "b_b"]), inner), 0..3)
        .prop_map(Value::from_iter)
}

fn value() -> impl Strategy<Value = Value> {
    one_of(json!([null, true, false, 0, 1, 6, 2.5, "", "a", "bB", "abc"])).prop_recursive(2, 8, 3, |inner| {
        prop_oneof![1 => proptest::collection::vec(inner.clone(), 0..3).prop_map(Value::from), 2 => object_of(inner)]
    })
}

fn schema() -> impl Strategy<Value = Value> {
    let joined =
        |parts: Vec<Value>| Value::Object(parts.iter().flat_map(|part| part.as_object().unwrap().clone()).collect());
    let keyword = one_of(json!([
        {"type": "object"}, {"type": "object"}, {"type": "string"}, {"type": "integer"}, {"type": "array"},
        {"type": ["number", "null"]}, {"type": ["string", "boolean"]}, {"enum": ["a", "bB"]}, {"enum": ["a", 1, null]},
        {"const": "a"}, {"const": "abc"}, {"minimum": 1}, {"exclusiveMaximum": 6}, {"multipleOf": 2}, {"minLength": 1},
        {"maxLength": 0}, {"pattern": "b"}, {"pattern": "^a"}, {"maxItems": 1}, {"minItems": 1}, {"uniqueItems": true},
        {"required": ["a"]}, {"required": ["bB"]}, {"additionalProperties": false}, {"unevaluatedProperties": false},
        {"minProperties": 1}, {"propertyNames": {"maxLength": 1}}, {"$ref": "#/$defs/shared"}, {"default": "a"},
        {"items": {"$ref": "#"}}, {"properties": {"a": {"$ref": "#"}}}, {"examples": [{"a": "a"}, {"bB": [1]}]},
    ]));
    proptest::collection::vec(keyword.clone(), 1..3).prop_map(joined).prop_recursive(3, 12, 3, move |inner| {
        let list = proptest::collection::vec(inner.clone(), 1..3);
        let applicator = prop_oneof![
            3 => object_of(inner.clone()).prop_map(|it| json!({"properties": it})),
            1 => inner.clone().prop_map(|it| json!({"items": it})),
            1 => inner.clone().prop_map(|it| json!({"additionalProperties": it})),
            1 => inner.prop_map(|it| json!({"patternProperties": {"^b": it}})),
            4 => (proptest::sample::select(vec!["allOf", "allOf", "anyOf", "oneOf"]), list).prop_map(|(key, it)| json!({key: it})),
        ];
        proptest::collection::vec(prop_oneof![2 => applicator, 1 => keyword.clone()], 1..4).prop_map(joined)
    })
}

#[test]
fn verdicts_agree_with_an_independent_validator() {
    let seed = std::env::var("IMPORT_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut runner = TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]));
    let (project, mut schemas, mut cases) = (Project::empty(), Vec::new(), Vec::new());
    let (mut imports, mut fields, mut files) = (String::new(), String::new(), String::new());
    for n in 0..SCHEMAS {
        let mut schema = schema().new_tree(&mut runner).unwrap().current();
        let shared = json!({"type": "object", "properties": {"a": {"type": "string"}}});
        schema["$defs"] = json!({"shared": if n % 3 == 0 { json!({"enum": ["a", "abc", 1]}) } else { shared }});
        project.write(&format!("s{n}.json"), schema.to_string());
        (imports, fields) = (format!("{imports}import s{n}\n"), format!("{fields}    s{n} List(s{n}.S{n})?\n"));
        files.push_str(&format!(" s{n}.json"));
        cases.extend((0..VALUES).map(|_| (n, value().new_tree(&mut runner).unwrap().current())));
        schemas.push((jsonschema::validator_for(&schema).unwrap(), schema));
    }
    let warnings = project.import(&files).ok().diagnostics();
    project.write("all.stone", format!("namespace all\n{imports}struct All\n{fields}"));
    let values: Vec<Value> = cases.iter().map(|(n, value)| json!({format!("s{n}"): [value]})).collect();
    let (mut wrong, mut refused) = (Vec::new(), 0);
    for ((n, value), is_accepted) in cases.iter().zip(project.verdicts("all.All", &values, false)) {
        let (validator, schema) = &schemas[*n];
        let is_wider = warnings.iter().any(|it| it["file"] == format!("s{n}.json") && it["code"] == "widened-type");
        // To Stone, a null field and an absent one are alike.
        let (text, may_lack) = (value.to_string(), schema.to_string().contains("null"));
        let is_excused = is_wider || text.contains(":null") || (may_lack && text.contains('{'));
        refused += usize::from(!is_accepted);
        if is_accepted != validator.is_valid(value) && !(is_accepted && is_excused) {
            wrong.push(format!("accepted: {is_accepted}, {value} by {schema}"));
        }
    }
    wrong.sort_by_key(String::len);
    assert!(wrong.is_empty(), "{} wrong:\n{}", wrong.len(), wrong[..wrong.len().min(8)].join("\n"));
    assert!(refused > cases.len() / 5 && refused < cases.len() * 4 / 5);
}
