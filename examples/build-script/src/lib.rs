//! What a server would embed of its spec.

/// To serve at `/openapi.json`.
pub const OPENAPI: &str = include_str!(concat!(env!("OUT_DIR"), "/openapi.json"));

/// The routes that are not deprecated.
pub const ROUTES: &[&str] = include!(concat!(env!("OUT_DIR"), "/routes.rs"));

#[test]
fn the_spec_is_embedded() {
    assert!(OPENAPI.contains("\"/greeter/greet\"") && OPENAPI.contains("\"version\": \"0.1.0\""));
    assert_eq!(ROUTES, ["greet"]);
}
