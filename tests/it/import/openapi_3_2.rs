//! What OpenAPI 3.2 adds, apart from streams.

use super::document;

#[test]
fn what_stone_can_say_is_kept() {
    let text = "
        openapi: 3.2.0
        $self: https://a.example/api/a.yaml
        servers: [{url: 'https://a.example', name: live}]
        paths:
          /pets:
            get:
              operationId: find
              parameters:
                - name: all
                  in: querystring
                  content:
                    application/x-www-form-urlencoded: {schema: {properties: {limit: {type: integer}}}}
              responses:
                200: {content: {application/json: {$ref: '#/components/mediaTypes/Pet'}}}
        components:
          mediaTypes:
            Pet:
              schema: {$ref: 'https://a.example/api/a.yaml#/components/schemas/Pet'}
              examples: {tom: {dataValue: {name: Tom}}}
          schemas:
            Pet: {properties: {name: {type: string}}}
        ";
    document("a.yaml", text)
        .import_and_check()
        .wrote("stone_cfg", "name=\"live\"")
        .wrote("a", "route find (FindArg, Pet, Void)")
        .wrote("a", "struct FindArg\n    limit Int64?")
        .wrote("a", "example tom\n        name = \"Tom\"");
}

#[test]
fn the_rest_gets_a_warning() {
    let text = "
        openapi: 3.2.0
        tags: [{name: cats, parent: pets, kind: nav}]
        paths:
          /pets:
            query: {}
            additionalOperations: {COPY: {}}
            get:
              parameters: [{name: all, in: querystring, content: {application/json: {}}}]
        components:
          securitySchemes:
            login: {type: oauth2, flows: {deviceAuthorization: {tokenUrl: /token}}}
          schemas:
            Cat: {type: object}
            Dog: {type: object}
            Pet:
              oneOf: [{$ref: '#/components/schemas/Cat'}, {$ref: '#/components/schemas/Dog'}]
              discriminator: {propertyName: kind, defaultMapping: Cat}
        ";
    let warnings = document("a.yaml", text).warnings("a.yaml");
    let parts = [
        "`parent`",
        "QUERY",
        "`additionalOperations`",
        "`all`",
        "`deviceAuthorization`",
        "`defaultMapping`",
    ];
    assert_eq!(warnings.len(), parts.len(), "{warnings:?}");
    for (warning, part) in warnings.iter().zip(parts) {
        assert!(warning.contains(part), "{warnings:?}");
    }
}
