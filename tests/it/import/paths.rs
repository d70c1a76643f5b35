//! What the key of a path item holds besides a plain path.

use super::document;
use crate::support::Project;

fn with_paths(paths: &str) -> Project {
    document("a.yaml", &format!("{{openapi: 3.0.3, paths: {{{paths}}}}}"))
}

#[test]
fn a_fixed_query_becomes_constants() {
    with_paths("'/b?view=full%20page&acl#tag': {post: {parameters: [{name: view, in: query}]}}")
        .import_and_check()
        .wrote("a", "@http.Route(\"POST\", \"/b\")")
        .wrote(
            "a",
            r#"
            struct PostBArg
                view json.Const("full page")
                    @http.Query
                acl json.Const("")
                    @http.Query
            "#,
        );
}

#[test]
fn a_template_in_the_query_becomes_a_parameter() {
    let parameters =
        "[{name: n, in: path, required: true, schema: {type: integer}}, {name: q, in: query}]";
    with_paths(&format!(
        "'/b?page={{n}}&q={{q}}&key={{k}}': {{get: {{parameters: {parameters}}}}}"
    ))
    .import_and_check()
    .wrote("a", "    page Int64\n    key String\n    q String?");
    with_paths("'/b{?q}': {get: {parameters: [{name: q, in: query}]}}")
        .import_and_check()
        .wrote("a", "@http.Route(\"GET\", \"/b\")");
    assert_eq!(
        with_paths("'/b?q=a{b}': {get: {}}").warnings("a.yaml"),
        ["`q=a{b}` was dropped from the path"]
    );
}

#[test]
fn a_parameter_keeps_its_name_unless_another_field_has_that_key() {
    let project =
        with_paths("'/b/{user-id}/{petId}': {get: {parameters: [{name: petId, in: query}]}}");
    let paths = &project.import_and_check().generate("oas3", "")["paths"];
    let parameters = &paths["/b/{user-id}/{path_pet_id}"]["get"]["parameters"];
    assert_eq!(parameters[2]["name"], "petId", "{paths}");
}

#[test]
fn a_parameter_does_not_decide_the_case_of_its_namespace() {
    with_paths("'/b/{user-id}': {get: {}}")
        .import_and_check()
        .wrote("a", "    user_id String\n        @json.Name(\"user-id\")");
}

#[test]
fn adjacent_parameters_become_one() {
    let project = with_paths("'/b/{id}{extension}': {get: {}}");
    assert_eq!(project.warnings("a.yaml").len(), 1);
    project.wrote("a", "\"/b/{id_and_extension}\"");
}

#[test]
fn operations_share_a_path_if_a_constant_in_the_query_tells_them_apart() {
    let action = |name: &str| {
        let parameter =
            format!("{{name: do, in: query, required: true, schema: {{enum: [{name}]}}}}");
        format!("{{get: {{operationId: {name}, parameters: [{parameter}]}}}}")
    };
    let paths = format!(
        "'/b?beta=true': {{get: {{}}}}, /b: {{get: {{}}}}, '/b#1': {}, '/b#2': {}, \
         '/b?do=stop': {{get: {{}}}}, '/b#3': {{get: {{}}}}",
        action("start"),
        action("stop"),
    );
    let project = with_paths(&paths);
    let reason = "was dropped: an earlier operation has the same method and path";
    assert_eq!(
        project.warnings("a.yaml"),
        ["/b?do=stop", "/b#3"].map(|path| format!("`GET {path}` {reason}"))
    );
    for name in ["get_b", "get_b_beta_true", "start", "stop"] {
        project.wrote("a", &format!("route {name} ("));
    }
}
