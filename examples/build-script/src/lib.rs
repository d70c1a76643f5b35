//! Embeds the files that `build.rs` generates from the spec, as a server might.

/// The OpenAPI document, for a server to return at `/openapi.json`.
pub const OPENAPI: &str = include_str!(concat!(env!("OUT_DIR"), "/openapi.json"));

/// The names of the routes that are not deprecated.
pub const ROUTES: &[&str] = include!(concat!(env!("OUT_DIR"), "/routes.rs"));

#[test]
fn the_spec_is_embedded() {
    assert!(OPENAPI.contains("\"/greeter/greet\"") && OPENAPI.contains("\"version\": \"0.1.0\""));
    assert_eq!(ROUTES, ["greet"]);
}
