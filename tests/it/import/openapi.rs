//! Importing OpenAPI documents that stonec did not generate.

use serde_json::json;

use super::document;
use crate::support::keys;

#[test]
fn operations_become_routes_with_one_namespace_per_tag() {
    let project = document(
        "shop.yaml",
        "
        openapi: 3.0
        info: {title: Shop, version: 1.0}
        paths:
          /pets/{petId}:
            parameters: [{name: petId, in: path, required: true, schema: {type: integer}}]
            patch:
              tags: [pets]
              operationId: pets.rename
              summary: Renames a pet
              parameters:
                - {name: If-Match, in: header, schema: {type: string}}
                - {name: notify, in: query, schema: {type: array, items: {type: string}}}
              requestBody:
                required: true
                content:
                  application/json:
                    schema: {required: [newName], properties: {newName: {type: string}}}
              responses:
                200:
                  description: OK
                  headers: {ETag: {required: true, schema: {type: string}}}
                  content: {application/json: {schema: {$ref: '#/components/schemas/Pet'}}}
                404: {$ref: '#/components/responses/Missing'}
          /orders:
            post:
              tags: [Order book]
              requestBody:
                required: true
                content: {application/json: {schema: {$ref: '#/components/schemas/Pet'}}}
              responses: {204: {description: Done}}
        components:
          responses:
            Missing:
              description: There is no such pet.
              content: {application/json: {schema: {properties: {message: {type: string}}}}}
          schemas:
            Pet: {properties: {name: {type: string}}}
        ",
    );
    insta::assert_snapshot!(project.import_cleanly("shop.yaml").read("out/pets.stone"));
    project
        .wrote("common", "struct Pet")
        .wrote("order_book", "route create_order (common.Pet, Void, Void)");
    project.run("fmt --check out").ok();
    assert_eq!(project.run("check out").ok().stderr, "");
    let operation = &project.generate("oas3", "")["paths"]["/pets/{petId}"]["patch"];
    let names: Vec<_> = operation["parameters"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["name"])
        .collect();
    assert_eq!(names, ["petId", "If-Match", "notify"]);
    assert_eq!(
        keys(&operation["requestBody"]["content"]["application/json"]["schema"]["properties"]),
        ["newName"]
    );
    assert_eq!(keys(&operation["responses"]), ["200", "404"]);
}

#[test]
fn openapi_2_has_forms_files_and_subtypes() {
    let project = document(
        "pets.yaml",
        "
        swagger: 2.0
        paths:
          /photos:
            post:
              operationId: upload
              consumes: [multipart/form-data]
              parameters:
                - {name: photo, in: formData, type: file, required: true}
                - name: ids
                  in: query
                  type: array
                  items: {type: integer}
                  collectionFormat: pipes
              responses: {201: {description: OK, schema: {$ref: '#/definitions/Pet'}}}
        definitions:
          Pet:
            discriminator: kind
            required: [kind]
            properties: {kind: {type: string}, age: {type: integer, x-nullable: true}}
          Cat:
            allOf:
              - $ref: '#/definitions/Pet'
              - {required: [lives], properties: {lives: {type: integer}}}
        ",
    );
    project.import_cleanly("pets.yaml");
    project
        .wrote("pets", "@http.Route(\"POST\", \"/photos\", status=201)")
        .wrote("pets", "photo http.File\n        @http.Form");
    project
        .wrote("pets", "@http.Query(style=\"pipes\")")
        .wrote("pets", "struct Cat extends Pet\n    lives Int64");
    let values = [
        json!({"kind": "Cat", "lives": 9, "age": null}),
        json!({"kind": "Cat"}),
    ];
    assert_eq!(project.verdicts("pets.Pet", &values, true), [true, false]);
}

#[test]
fn a_choice_takes_the_discriminator_that_its_branches_inherit() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.0.3
        components:
          schemas:
            Pet: {discriminator: {propertyName: kind}, properties: {kind: {type: string}}}
            Cat:
              allOf: [{$ref: '#/components/schemas/Pet'}, {properties: {lives: {type: integer}}}]
            Dog:
              allOf: [{$ref: '#/components/schemas/Pet'}, {properties: {barks: {type: boolean}}}]
            Either:
              oneOf: [{$ref: '#/components/schemas/Cat'}, {$ref: '#/components/schemas/Dog'}]
        ",
    );
    let values = [
        json!({"kind": "Dog", "barks": true}),
        json!({"kind": "Dog", "barks": 1}),
    ];
    assert_eq!(
        project
            .import_cleanly("a.yaml")
            .verdicts("a.Either", &values, true),
        [true, false]
    );
}

#[test]
fn an_optional_body_is_a_field_that_may_be_unset() {
    let text = "
        openapi: 3.1.0
        paths:
          /a: {post: {requestBody: {content: {application/json: {schema: {type: string}}}}}}
        ";
    document("a.yaml", text)
        .import_cleanly("a.yaml")
        .wrote("a", "struct PostAArg\n    body String?\n        @http.Body");
}

#[test]
fn an_object_in_a_query_is_spread_over_its_keys_unless_it_is_deep() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.1.0
        paths:
          /items/{id}:
            get:
              parameters:
                - name: created
                  in: query
                  style: deepObject
                  schema: {properties: {gt: {type: integer}}}
                - {name: page, in: query, schema: {properties: {id: {type: integer}}}}
        ",
    );
    let generated = project.import_cleanly("a.yaml").generate("oas3", "");
    let parameters = &generated["paths"]["/items/{path_id}"]["get"]["parameters"];
    let names: Vec<_> = parameters
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["name"])
        .collect();
    assert_eq!(names, ["path_id", "created", "id"]);
}

#[test]
fn unsupported_parts_of_an_operation_are_reported_at_their_lines() {
    let project = document(
        "a.yaml",
        "
        openapi: 3.1.0
        paths:
          /a/{x}:
            post:
              callbacks: {done: {'{$url}': {post: {}}}}
              parameters:
                - {name: session, in: cookie}
                - {name: filter, in: query, schema: {type: array, items: {type: object}}}
              responses:
                200: {description: OK}
                304: {description: Not modified}
                default: {content: {application/json: {schema: {type: string}}}}
          /a/{y}:
            post: {}
        ",
    );
    let codes = project.import("a.yaml").ok().codes().join(" ");
    assert_eq!(codes, "5:widened-type 8:widened-type 14:ignored-keyword");
    // A comment may wrap, so count the lines that end one.
    let spec = project.read("out/a.stone");
    let ends_comment = |line: &&str| line.contains("# ") && line.ends_with('.');
    assert_eq!(spec.lines().filter(ends_comment).count(), 3, "{spec}");
}
