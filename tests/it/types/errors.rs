//! Each mistake gives one located error that says how to mend it.

use serde_json::Value;

use super::project;

fn errors(text: &str) -> Vec<Value> {
    let mut found = project(&format!("{text}\n")).check().diagnostics();
    found.retain(|it| it["severity"] == "error");
    found
}

/// The only error must have this code, and be on the line that ends in `# here`.
#[track_caller]
fn rejects(code: &str, text: &str) {
    let line = text
        .lines()
        .position(|line| line.ends_with("# here"))
        .unwrap()
        + 5;
    let found = errors(text);
    let summary: Vec<_> = found
        .iter()
        .map(|it| format!("{}:{}", it["line"], it["code"].as_str().unwrap()))
        .collect();
    assert_eq!(summary, [format!("{line}:{code}")], "{text}\n{found:#?}");
    assert!(found[0]["help"].is_string(), "{text}");
}

#[test]
fn enum_values() {
    rejects("wire-name-clash", "enum E\n    a\n    b = \"a\" # here");
    rejects("wire-name-clash", "enum E\n    a = 1\n    b = 01 # here");
    rejects(
        "wire-name-clash",
        "enum E\n    @json.Case(\"camel\")\n    a_b\n    aB # here",
    );
    rejects("bad-value", "enum E\n    a = 1\n    b # here");
    rejects("bad-value", "enum E\n    a = 1.5 # here");
    rejects("bad-value", "enum E\n    a = 9223372036854775808 # here");
    rejects("duplicate-member", "enum E\n    a\n    a # here");
    rejects(
        "unfit-annotation",
        "enum E\n    a = \"b\"\n        @json.Name(\"c\") # here",
    );
    rejects(
        "unfit-annotation",
        "enum E\n    @json.Untagged # here\n    a",
    );
    rejects(
        "bad-parent",
        "enum E\n    a\nunion U extends E # here\n    b",
    );
    rejects("bad-patch", "enum E\n    a\npatch union E # here\n    b");
    rejects(
        "unknown-member",
        "enum E\n    a\nstruct S\n    e E = other # here",
    );
    rejects(
        "bad-value",
        "enum E\n    a\nstruct S\n    e E = \"a\" # here",
    );
}

#[test]
fn choices() {
    rejects("alias-cycle", "alias A = A | other # here");
    rejects("alias-cycle", "alias A = A | A # here");
    rejects(
        "alias-cycle",
        "alias A = B | String\nalias B = C | Int32 # here\nalias C = A",
    );
    rejects("bad-nullable", "alias A = String? | Int32 # here");
    rejects(
        "bad-nullable",
        "alias N = String?\nalias A = N | Int32 # here",
    );
    rejects("bad-member-type", "alias A = Void | Int32 # here");
    rejects("bad-member-type", "alias A = other | Int32 # here");
    rejects(
        "unknown-type",
        "alias A = Missing | Int32 # here\nstruct S\n    a A = \"x\"",
    );
    rejects(
        "unfit-annotation",
        "alias A = String | Int32\n    @schema.Unique # here",
    );
    rejects(
        "bad-value",
        "alias A = String | Int32\nstruct S\n    a A = true # here",
    );
    rejects(
        "bad-parent",
        "alias A = String | Int32\nstruct S extends A # here\n    a Int32",
    );
    rejects(
        "unfit-annotation",
        "union U\n    @json.Untagged\n    a A\nalias A = U | Int32 # here",
    );
}

#[test]
fn constants_and_null() {
    rejects("bad-argument", "alias A = json.Const # here");
    rejects("bad-argument", "alias A = json.Const(text) # here");
    rejects("bad-value", "alias A = json.Const(1.5) # here");
    rejects("bad-value", "alias A = json.Const(null) # here");
    rejects("bad-default", "struct S\n    a json.Const(1) = 1 # here");
    rejects(
        "bad-value",
        "struct S\n    a json.Const(1)\n    example x\n        a = 2 # here",
    );
    rejects(
        "unfit-annotation",
        "struct S\n    a Int32\n        @json.WriteNull # here",
    );
    rejects(
        "unfit-annotation",
        "struct S\n    a Int32 = 1\n        @json.Clearable # here",
    );
    rejects(
        "conflicting-annotations",
        "struct S\n    a Int32?\n        @json.WriteNull\n        @json.Clearable # here",
    );
    rejects(
        "conflicting-annotations",
        "struct S\n    a Int32\n        @schema.ReadOnly\n        @schema.WriteOnly # here",
    );
    rejects(
        "bad-http-parameter",
        "struct S\n    a Int32? # here\n        @json.Clearable\nroute r (S, Void, Void)\n    @http.Route(\"GET\", \"/\")",
    );
    rejects(
        "unfit-annotation",
        "struct S\n    a Float64\n        @json.AsString # here",
    );
    rejects(
        "bad-value",
        "struct S\n    a schema.Decimal = \"1e3\" # here",
    );
    rejects(
        "bad-value",
        "struct S\n    a List(Int32, min_items=1) = [] # here",
    );
    rejects(
        "bad-value",
        "struct S\n    a List(Int32) = [1, 1] # here\n        @schema.Unique",
    );
}

#[test]
fn generics() {
    rejects("bad-argument", "struct P(T)\n    a T\nalias A = P # here");
    rejects(
        "bad-argument",
        "struct P(T)\n    a T\nalias A = P(String, String) # here",
    );
    rejects(
        "bad-argument",
        "struct P(T)\n    a T\nalias A = P(5) # here",
    );
    rejects(
        "bad-argument",
        "struct P(T)\n    a T\nalias A = P(T=String) # here",
    );
    rejects(
        "bad-argument",
        "struct P(T)\n    a T\nstruct S extends P # here\n    b Int32",
    );
    rejects("bad-argument", "struct P(T)\n    a T(max_length=1) # here");
    rejects("duplicate-member", "struct P(T, T) # here\n    a T");
    rejects("reserved-name", "struct P(String) # here\n    a Int32");
    rejects(
        "unknown-type",
        "struct P(T)\n    a Missing # here\nalias A = P(Int32)\nalias B = P(Int64)",
    );
    rejects("bad-generic", "struct P(T)\n    a P(List(T))? # here");
    rejects(
        "bad-generic",
        "struct P(T)\n    a Q(T)?\nstruct Q(T)\n    a P(P(T))? # here\nalias A = P(Int32)",
    );
    rejects(
        "bad-generic",
        "struct P(T)\n    a P(schema.Input(T))? # here\nalias A = P(Int32)",
    );
    rejects(
        "bad-generic",
        "struct P(T)\n    union # here\n        c C\n    a T\nstruct C\n    b Int32",
    );
    rejects(
        "unnamed-type",
        "struct P(T)\n    a T\nstruct S\n    p P(List(Int32)) # here",
    );
    rejects(
        "unnamed-type",
        "struct P(T)\n    a T\nstruct S\n    p P(P(Int32?)) # here",
    );
    rejects(
        "unnamed-type",
        "struct P(T)\n    a T\nstruct SP\n    p P(S) # here\nstruct S\n    a Int32",
    );
    rejects(
        "bad-member-type",
        "struct P(T)\n    a T # here\nalias A = P(Void)",
    );
    rejects(
        "inheritance-cycle",
        "struct P(T) extends P(T) # here\n    a T\nalias A = P(Int32)",
    );
    rejects(
        "bad-example",
        "struct P(T)\n    a T\n    example x\n        a = 1\nstruct S\n    p P(String)\n    example y # here\n        p = x",
    );
}

#[test]
fn spreads_and_derived_types() {
    rejects("bad-spread", "struct A\n    ...A # here");
    rejects(
        "bad-spread",
        "struct A\n    ...B\nstruct B\n    ...A # here",
    );
    rejects(
        "bad-spread",
        "struct A extends B\n    a Int32\nstruct B\n    ...A # here",
    );
    rejects(
        "bad-spread",
        "struct A\n    a Int32\n    ...json.MergePatch(A) # here",
    );
    rejects("bad-spread", "struct A\n    ...String # here");
    rejects(
        "bad-spread",
        "struct A\n    ...B? # here\nstruct B\n    b Int32",
    );
    rejects(
        "duplicate-member",
        "struct A\n    ...B # here\n    b String\nstruct B\n    b Int32",
    );
    rejects(
        "duplicate-member",
        "struct A extends B\n    ...B\nstruct B\n    b Int32 # here",
    );
    rejects("bad-argument", "alias A = json.MergePatch(String) # here");
    rejects("bad-argument", "alias A = schema.Input # here");
    rejects("alias-cycle", "alias A = schema.Input(A) # here");
    rejects(
        "bad-parent",
        "struct A\n    a Int32\nstruct B extends schema.Input(A) # here\n    b Int32",
    );
    rejects(
        "unnamed-type",
        "struct A\n    a Int32\nstruct APatch\n    a json.MergePatch(A) # here",
    );
}

#[test]
fn an_error_in_an_expansion_shows_the_definition_and_the_use() {
    for member in ["a T = 5", "a T\n        @schema.Unique", "a Map(T?, T)"] {
        let text = format!("struct P(T)\n    {member}\nalias A = P(String)\n");
        let shown = project(&text).run("check .").stderr;
        assert!(shown.contains("expanded for `P(String)` here"), "{shown}");
        assert!(shown.contains(member.lines().next().unwrap()), "{shown}");
    }
}

#[test]
fn expansions_and_copies_are_limited() {
    let chain = |count: usize, link: &dyn Fn(usize, usize) -> String| {
        (0..count).map(|at| link(at, at + 1)).collect::<String>()
    };
    let doubling = chain(40, &|at, next| {
        format!("struct G{at}(T)\n    a G{next}(List(T))\n    b G{next}(Map(String, T))\n")
    });
    let deepening = chain(200, &|at, next| {
        format!("struct G{at}(T)\n    a G{next}(List(T))\n")
    });
    let spreads = chain(1100, &|at, next| {
        format!("struct S{at}\n    f{at} Int32\n    ...S{next}\n")
    });
    let choices = chain(1100, &|at, next| {
        format!("alias C{at} = json.Const({at}) | C{next}\n")
    });
    for text in [
        doubling + "struct G40(T)\n    a T\nalias A = G0(Int32)",
        deepening + "struct G200(T)\n    a T\nalias A = G0(Int32)",
        spreads + "struct S1100\n    f Int32",
        choices + "alias C1100 = String",
    ] {
        let found = errors(&text);
        let codes: Vec<_> = found.iter().map(|it| &it["code"]).collect();
        assert_eq!(codes, ["limit-exceeded"], "{}", &text[..60]);
    }
}

#[test]
fn a_deep_value_of_a_recursive_choice_is_checked_quickly() {
    let value = format!("{}true{}", "[".repeat(60), "]".repeat(60));
    rejects(
        "bad-value",
        &format!(
            "alias A = List(A) | List(A, max_items=9) | Int32\nstruct S\n    a A = {value} # here"
        ),
    );
}

#[test]
fn many_choices_that_share_a_large_member_are_checked_quickly_or_refused() {
    let members = |line: &dyn Fn(usize) -> String| (1..=900).map(line).collect::<String>();
    let choice = format!(
        "alias Large = Boolean{}\n",
        members(&|it| format!(" | String(min_length={it}, max_length={it})"))
    );
    let values = format!(
        "enum_closed Large\n{}",
        members(&|it| format!("    v{it}\n"))
    );
    let fields = format!(
        "struct Large\n{}",
        members(&|it| format!("    f{it} Int32\n"))
    );
    for (large, count, expected) in [
        (&choice, 100, 0),
        (&choice, 600, 1),
        (&values, 600, 1),
        (&fields, 2000, 0),
    ] {
        let uses: String = (0..count)
            .map(|it| format!("alias A{it} = Large | Int32\n"))
            .collect();
        let run = project(&format!("{large}{uses}"))
            .run("check --allow lints --message-format json a.stone");
        let codes: Vec<_> = run
            .diagnostics()
            .iter()
            .map(|it| it["code"].clone())
            .collect();
        assert_eq!(codes, vec!["limit-exceeded"; expected], "{count}");
    }
}

#[test]
fn a_member_that_is_never_read_is_a_warning() {
    let types = "enum E\n    a\nstruct S\n    a Int32\nstruct T\n    a Int32\nstruct U\n    a Int32\n    b Int32?\n";
    let warns = |members: &str| {
        let codes = project(&format!("alias A = {members}\n{types}"))
            .check()
            .codes();
        codes.contains(&"5:unreadable-member".to_owned())
    };
    for members in [
        "String | E",
        "String | json.Const(\"a\")",
        "String | String",
        "Int64 | Int32",
        "Float64 | Int32",
        "S | T",
        "json.Any | S",
    ] {
        assert!(warns(members), "{members}");
    }
    for members in [
        "E | String",
        "Int32 | Int64",
        "Int32 | Float64",
        "S | U",
        "U | S",
        "String(max_length=1) | schema.Date",
    ] {
        assert!(!warns(members), "{members}");
    }
}

#[test]
fn a_route_attribute_cannot_have_a_list_as_its_default() {
    let project = crate::support::Project::with("route r (Void, Void, Void)\n");
    project.write(
        "cfg.stone",
        "namespace stone_cfg\nstruct Route\n    scopes List(String) = []\n",
    );
    assert_eq!(project.check().codes(), ["3:bad-default"]);
}
