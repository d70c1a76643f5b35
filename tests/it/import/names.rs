//! The names of namespaces, routes and types.

use serde_json::{Value, json};

use super::{document, with_references};

/// Imports one operation for each line, `METHOD PATH TAG ID => NAMESPACE.ROUTE` with `-` for no tag
/// or id, and asserts that each has the name after the arrow.
#[track_caller]
fn assert_names(table: &str) {
    let (mut paths, mut wanted) = (json!({}), Vec::new());
    for (at, line) in table.trim().lines().enumerate() {
        let cells: Vec<&str> = line.split_whitespace().collect();
        let [method, path, tag, id, "=>", name] = cells[..] else {
            panic!("{line}");
        };
        let operation = &mut paths[path][method];
        *operation = json!({"summary": format!("Line {at}.")});
        if tag != "-" {
            operation["tags"] = json!([tag]);
        }
        if id != "-" {
            operation["operationId"] = json!(id);
        }
        wanted.push(name);
    }
    let text = json!({"openapi": "3.0.3", "paths": paths}).to_string();
    let project = document("shop.json", &text);
    project.import_cleanly("shop.json").check_imported();
    let generated = project.generate("oas3", "");
    let items = generated["paths"].as_object().unwrap().values();
    let operations = Vec::from_iter(items.flat_map(|it| it.as_object().unwrap().values()));
    let name_of = |at: usize| {
        let is_at = |it: &&&Value| it["summary"] == format!("Line {at}");
        let operation = operations.iter().find(is_at).unwrap();
        let [namespace, name] = ["x-stone-namespace", "x-stone-name"].map(|key| &operation[key]);
        format!("{}.{}", namespace.as_str().unwrap(), name.as_str().unwrap())
    };
    assert_eq!(Vec::from_iter((0..wanted.len()).map(name_of)), wanted);
}

#[test]
fn a_path_and_a_method_give_a_verb() {
    assert_names(
        "
        get    /v1/charges                   charges - => charges.list
        post   /v1/charges                   charges - => charges.create
        get    /v1/charges/search            charges - => charges.search
        get    /v1/charges/{id}              charges - => charges.get
        post   /v1/charges/{id}              charges - => charges.update
        delete /v1/charges/{id}              charges - => charges.delete
        post   /v1/charges/{id}/capture      charges - => charges.capture
        post   /v1/charges/{id}/mark_paid    charges - => charges.mark_paid
        get    /v1/charges/{id}/refunds      charges - => charges.list_refunds
        get    /v1/users/{id}/charges        charges - => charges.list_user_charges
        put    /v1/users/{id}/cards/{n}.json cards   - => cards.replace
        patch  /v1/users/{id}/cards/{n}.json cards   - => cards.update
        post   /v1/jobs/{id}:cancel          -       - => shop.cancel_job
        get    /v1/jobs                      v1      - => shop.list_jobs
        get    /v2/jobs                      v2      - => shop.list_jobs_v2
        ",
    );
}

#[test]
fn ids_that_only_glue_a_method_to_a_path_are_not_used() {
    assert_names(
        "
        get  /v1/checkout/sessions        checkout GetCheckoutSessions         => checkout.list_sessions
        post /v1/checkout/sessions        checkout PostCheckoutSessions        => checkout.create_session
        post /v1/checkout/sessions/{item} checkout PostCheckoutSessionsItem    => checkout.update_session
        get  /v1/checkout/sessions/{item} checkout checkout_sessions_item_get  => checkout.get_session
        ",
    );
    assert_names("get /limits/spending - Getthelimitonspending => shop.get_limit_spending");
}

#[test]
fn an_id_loses_its_namespace_its_version_and_what_frameworks_add() {
    assert_names(
        "
        post /a       chat           createChatCompletion    => chat.create_completion
        get  /b       PetsController PetsController_findAll  => pets.find_all
        get  /c       pets           getPetByIdUsingGET_1    => pets.get_by_id
        get  /d/{id}  pets           read_toy_d__id__get     => pets.read_toy
        post /e       pets           feedPetV2               => pets.feed
        post /f       pets           importPets              => pets.import_pets
        post /g       invites        inviteUser              => invites.invite_user
        get  /h       toys           getToy                  => toys.get_toy
        get  /i       toys           getToys                 => toys.get_toys
        get  /j       toys           listPartsOfAToy         => toys.list_parts_of_a_toy
        ",
    );
}

#[test]
fn a_tag_loses_what_all_tags_start_with_and_takes_the_plural_of_its_path() {
    assert_names(
        "
        post /Messages.json    Api2010Message CreateMessage   => messages.create
        get  /Balance.json     Api2010Balance FetchBalance    => balance.fetch
        get  /SIP/Domains.json Api2010Domain  ListSipDomain   => domains.list
        post /SIP/Domains.json Api2010Domain  CreateSipDomain => domains.create
        ",
    );
}

#[test]
fn a_large_api_without_tags_gets_namespaces_from_its_paths() {
    let lines = (0..51).map(|n| format!("get /api/shops/{{id}}/kind{n}s - - => kind{n}s.list\n"));
    assert_names(&String::from_iter(lines));
}

#[test]
fn types_and_fields_are_named_after_what_tells_them_apart() {
    let text = "
        openapi: 3.0.3
        paths:
          /calls:
            get:
              tags: [calls]
              parameters: [{name: Date, in: query}, {name: Date<, in: query}, {name: Date>=, in: query}]
              responses: {409: &bare {}}
            put: {tags: [calls], responses: {409: *bare}}
            post: {tags: [calls], responses: {409: &full {content: {application/json: {schema: @Fault }}}}}
            delete: {tags: [calls], responses: {409: *full}}
        components:
          schemas:
            Fault: {type: object, properties: {at: {type: integer, format: unix-time}}}
            api.v2.call.call_event:
              properties:
                cause: {anyOf: [{type: string}, @Fault ]}
                effect: {anyOf: [{type: string}, @Fault ]}
        ";
    document("a.yaml", &with_references(text))
        .import_and_check()
        .wrote("calls", "route list (ListCallsArg, Void, ConflictError)")
        .wrote("calls", "route create (Void, Void, ConflictFault)")
        .wrote("calls", "    date_less String?")
        .wrote("calls", "    date_greater_equal String?")
        .wrote(
            "calls",
            "    at Int64?\n        \"In the format `unix-time`.\"",
        )
        .wrote(
            "calls",
            "struct CallEvent\n    cause StringOrFault?\n    effect StringOrFault?",
        );
}
