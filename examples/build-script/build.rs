//! Generates an OpenAPI document and a list of route names from `specs/` at build time.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use stonec::{Specs, Target};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=specs");
    let out = PathBuf::from(env::var("OUT_DIR")?);

    let api = Specs::new().path("specs").compile()?;
    for warning in api.warnings() {
        println!("cargo::warning={warning}");
    }
    let openapi = Target::new("oas3").option("version", &env::var("CARGO_PKG_VERSION")?);
    api.generate(&openapi)?.write(&out)?;

    let mut names = String::new();
    for route in api.namespaces().flat_map(|namespace| namespace.routes()) {
        if !route.is_deprecated() {
            write!(names, "{:?},", route.name())?;
        }
    }
    Ok(fs::write(out.join("routes.rs"), format!("&[{names}]"))?)
}
