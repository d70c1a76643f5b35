//! Seeded property tests.

use serde_json::{Value, json};

use crate::generator::Generator;
use crate::support::{Project, entries, validator};

#[test]
fn validate_agrees_with_an_independent_validator_of_the_schemas() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..16 {
        let mut generator = Generator::new(seed, 16);
        let project = Project::with(&generator.text);
        let mut sample = |damaged: bool| {
            let index = generator.below(generator.types());
            let mut value = generator.valid(index);
            if damaged {
                generator.damage(&mut value);
            }
            json!({format!("t{index}"): [value]})
        };
        let values: Vec<Value> = (0..600).map(|count| sample(count >= 100)).collect();
        let layout = ["", "aliases=ref", "aliases=dissolve inheritance=flat"][usize::from(seed) % 3];
        for strict in [false, true] {
            let backend = if seed % 2 == 0 { "jsonschema" } else { "oas3" };
            let schema = validator(&project.generate(backend, &format!("strict={strict} {layout}")), "a.All");
            for (count, (value, verdict)) in values.iter().zip(project.verdicts("a.All", &values, strict)).enumerate() {
                assert!(verdict || count >= 100, "seed {seed}: a valid value was refused: {value}\n{}", generator.text);
                assert_eq!(
                    schema.is_valid(value),
                    verdict,
                    "seed {seed}, strict={strict}: {value}\n{}",
                    generator.text
                );
                *(if verdict { &mut accepted } else { &mut refused }) += usize::from(count >= 100);
            }
        }
        // OpenAPI 2 cannot be exact, but it must not refuse what an encoder writes. It has no null.
        let schema = validator(&project.generate("oas2", layout), "a.All");
        for value in values[..100].iter().filter(|value| !value.to_string().contains("null")) {
            assert!(schema.is_valid(value), "seed {seed}, oas2: {value}\n{}", generator.text);
        }
    }
    assert!(accepted > 1500 && refused > 8000, "{accepted} damaged values were accepted and {refused} refused");
}

#[test]
fn no_mutation_of_a_spec_crashes_the_compiler() {
    let texts: Vec<String> = entries("specs").iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let scraps = [
        "\"", "(", ")", "[", "}", "\n", "\n    ", "\t", "?", "@", "#", "\\", "=", ",", "é", ":field:`", "struct ",
        "union\n", "example ", "null", "-1e999", "",
    ];
    let mut random = Generator::new(0, 0);
    let project = Project::empty();
    let mut failures = 0;
    for _ in 0..150 {
        for (index, text) in texts.iter().enumerate() {
            let mut text = text.clone();
            for _ in 0..random.below(4) {
                let start = text.floor_char_boundary(random.below(text.len()));
                let end = text.floor_char_boundary(start + [0, 1, 4, 30][random.below(4)]);
                text.replace_range(start..end, scraps[random.below(scraps.len())]);
            }
            project.write(&format!("{index}.stone"), text);
        }
        let run = project.try_generate("oas3", "");
        assert!(run.status == 0 || (run.status == 1 && run.stderr.contains(".stone:")), "{}", run.stderr);
        failures += run.status;
    }
    assert!(failures > 100);
}
