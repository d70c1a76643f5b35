//! `random_spec FOLDER VALID DAMAGED SEED...` writes a generated namespace for each seed, and prints so many valid and
//! so many damaged values of its types.

#[path = "../it/generator/mod.rs"]
mod generator;

use std::path::PathBuf;

use generator::Generator;
use serde_json::{Map, Value, json};

fn main() {
    let mut arguments = std::env::args().skip(1);
    let folder = PathBuf::from(arguments.next().unwrap());
    let [valid, damaged] = [(); 2].map(|()| arguments.next().unwrap().parse::<usize>().unwrap());
    for seed in arguments.map(|seed| seed.parse::<u8>().unwrap()) {
        let mut generator = Generator::new(seed, 16);
        let mut text = format!("namespace s{seed}\n{}", generator.text);
        for number in 0..4 {
            let [argument, result, error] = [(); 3].map(|()| generator.below(generator.types()));
            text.push_str(&format!(
                "route call{number} (T{argument}, T{result}, T{error})\n"
            ));
        }
        std::fs::write(
            folder.join(format!("s{seed}.stone")),
            text + "route echo (All, All, Void)\n",
        )
        .unwrap();
        for (count, index) in (0..valid + damaged).zip((0..generator.types()).cycle()) {
            let mut value = generator.valid(index);
            if count >= valid {
                damage(&mut generator, &mut value);
            }
            println!(
                "{}",
                json!({"type": format!("s{seed}.All"), "value": {format!("t{index}"): [value]}})
            );
        }
    }
}

/// Changes one place of a value. The result may still be valid.
fn damage(generator: &mut Generator, value: &mut Value) {
    let strays = json!([
        null,
        true,
        1,
        7,
        -6,
        0.5,
        1e39,
        "",
        "abcd",
        "other",
        "YQ=",
        "121",
        "-0",
        "1e3",
        "2023-02-29",
        "x\ny",
        [],
        [true, true],
        {}
    ]);
    let stray = generator.pick(strays.as_array().unwrap());
    match (value, generator.below(10)) {
        (Value::Array(items), 0..8) if !items.is_empty() => {
            let at = generator.below(items.len());
            damage(generator, &mut items[at]);
        }
        (Value::Object(entries), action @ 0..6) if !entries.is_empty() => {
            let key = generator.pick(&entries.keys().cloned().collect::<Vec<_>>());
            if action == 0 {
                drop(entries.remove(&key))
            } else {
                damage(generator, &mut entries[&key])
            }
        }
        (Value::Object(entries), 6 | 7) => {
            let key = tag_in(entries)
                .filter(|_| generator.below(3) == 0)
                .unwrap_or_else(|| {
                    generator
                        .pick(&["new", ".tagged", "x-new", "x-much-too-long"])
                        .to_owned()
                });
            entries.insert(key, stray);
        }
        (value, 8) if value.as_object().and_then(tag_in).is_some() => {
            *value = value.as_object().and_then(tag_in).into()
        }
        (value, _) => *value = stray,
    }
}

fn tag_in(entries: &Map<String, Value>) -> Option<String> {
    Some(
        entries
            .get(".tag")
            .or(entries.get("type"))?
            .as_str()?
            .to_owned(),
    )
}
