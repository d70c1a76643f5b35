//! Seeded property tests.

use crate::generator::Generator;
use crate::support::{Project, entries};

#[test]
fn no_mutation_of_a_spec_crashes_the_compiler() {
    let texts: Vec<String> = entries("specs")
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let scraps = [
        "\"", "(", ")", "[", "}", "\n", "\n    ", "\t", "?", "@", "#", "\\", "=", ",", "é",
        ":field:`", "struct ", "union\n", "example ", "null", "-1e999", " | ", "...", "(T)",
        "enum ", "other", "",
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
        assert!(
            run.status == 0 || (run.status == 1 && run.stderr.contains(".stone:")),
            "{}",
            run.stderr
        );
        failures += run.status;
    }
    assert!(failures > 100);
}
