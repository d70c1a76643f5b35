//! `random_spec FOLDER SEED...` writes a generated namespace for each seed, and prints valid values of its types.

#[allow(dead_code, reason = "only the Rust tests damage values")]
#[path = "../it/generator.rs"]
mod generator;

use std::path::PathBuf;

use serde_json::json;

fn main() {
    let mut arguments = std::env::args().skip(1);
    let folder = PathBuf::from(arguments.next().unwrap());
    for seed in arguments.map(|seed| seed.parse::<u8>().unwrap()) {
        let mut generator = generator::Generator::new(seed, 16);
        let mut text = format!("namespace s{seed}\n{}", generator.text);
        for number in 0..4 {
            let [argument, result, error] = [(); 3].map(|()| generator.below(generator.types()));
            text.push_str(&format!("route call{number} (T{argument}, T{result}, T{error})\n"));
        }
        std::fs::write(folder.join(format!("s{seed}.stone")), text + "route echo (All, All, Void)\n").unwrap();
        for index in (0..generator.types()).cycle().take(64) {
            let value = json!({format!("t{index}"): [generator.valid(index)]});
            println!("{}", json!({"type": format!("s{seed}.All"), "value": value}));
        }
    }
}
