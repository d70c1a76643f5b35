//! Tests of `stonec validate`.

use serde_json::json;

use crate::support::{Project, command, finish};

const PAGE: &str = "alias Code = String(max_length=2)\nstruct Row\n    code Code\n    \
                    ok Boolean\n    note String?\n        @Omitted(\"staff\")\n\
                    struct Page\n    rows List(Row)\n";

#[test]
fn every_error_shows_its_location_path_value_and_rule() {
    let project = Project::with(PAGE);
    project.write(
        "page.json",
        "{\"rows\": [\n  {\"code\": \"abc\", \"ok\": 1},\n  {\"code\": \"a\", \"okk\": true}\n]}",
    );
    let run = project.run("validate --type a.Page --data page.json --strict a.stone");
    assert_eq!(run.status, 1);
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn json_lines_are_checked_one_by_one() {
    let project = Project::with(PAGE);
    let text = "\u{feff}{\"rows\": []}\r\n\r\n{\"rows\": 1}\r\n{oops\r\n{\"rows\": []}";
    for bytes in [
        text.as_bytes().to_vec(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        let run = project
            .write("pages.jsonl", bytes)
            .run("validate --type a.Page --data pages.jsonl --message-format json .");
        assert_eq!(run.codes(), ["3:invalid-data", "4:bad-json"]);
    }
}

#[test]
fn standard_input_and_permissions() {
    let project = Project::with(PAGE);
    let status = |flags: &str| {
        let mut run = command(
            project.path(),
            &format!("validate --type a.Row --data - {flags} ."),
        );
        finish(run.write_stdin(r#"{"code": "a", "ok": true, "note": "x"}"#)).status
    };
    assert_eq!(
        [
            status(""),
            status("--strict"),
            status("--strict --permission staff")
        ],
        [0, 1, 0]
    );
    assert_eq!(project.run("validate --type a.Rows --data - .").status, 2);
    assert_eq!(
        project
            .run("validate --type a.Row --data missing.json .")
            .status,
        2
    );
}

#[test]
fn malformed_and_very_deep_json_are_clear_errors() {
    let project = Project::with(
        "import json\nunion_closed T\n    @json.Untagged\n    \
         a List(T)\n    b List(T)\n    n Int32\n",
    );
    let codes = |text: String| {
        project
            .write("d.json", text)
            .run("validate --type a.T --data d.json --message-format json .")
            .codes()
    };
    assert_eq!(codes(String::new()), ["1:bad-json"]);
    assert_eq!(codes("[1]\n[2]".into()), ["2:bad-json"]);
    assert_eq!(codes("[".repeat(1_000_000)), ["1:limit-exceeded"]);
    // Two members match at each level, so a decoder without memoisation would try 2^500 paths.
    assert_eq!(
        codes(format!("{}true{}", "[".repeat(500), "]".repeat(500))),
        ["1:invalid-data"]
    );
}

#[test]
fn numbers_are_exact() {
    let project = Project::with(
        "import schema\nalias Big = UInt64\nalias Step = Float64\n    @schema.MultipleOf(0.1)\n\
         alias Set = List(Float64)\n    @schema.Unique\n",
    );
    assert_eq!(
        project.verdicts(
            "a.Big",
            &[
                json!(u64::MAX),
                json!(1.8446744073709552e19),
                json!(1.0),
                json!(true)
            ],
            false
        ),
        [true, false, false, false]
    );
    assert_eq!(
        project.verdicts(
            "a.Step",
            &[json!(0.3), json!(0.35), json!(1e300), json!(1e-300)],
            false
        ),
        [true, false, true, false]
    );
    assert_eq!(
        project.verdicts("a.Set", &[json!([1, 2]), json!([1, 1.0])], false),
        [true, false]
    );
}
