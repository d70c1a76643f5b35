//! The `roundtrip` program that `tests/clients/README.md` specifies. `rust_tools.py` adds a match
//! arm for each type.

use api::serde_json::{self, Value, json};
use api::{Fault, Json};

fn round_trip<T: Json>(value: &Value) -> Result<Value, Fault> {
    T::from_json(value)?.to_json()
}

fn main() {
    for line in std::io::stdin().lines() {
        let line: Value = serde_json::from_str(&line.unwrap()).unwrap();
        let convert: fn(&Value) -> Result<Value, Fault> = match line["type"].as_str().unwrap() {
            // ARMS
            name => panic!("there is no type {name}"),
        };
        match convert(&line["value"]) {
            Ok(value) => println!("{}", json!({"ok": true, "value": value})),
            Err(fault) => println!("{}", json!({"ok": false, "error": fault.to_string()})),
        }
    }
}
