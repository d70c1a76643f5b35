//! Checks `stonec breaking` against the validator, on generated specs with random edits: after a
//! change that it calls safe, every value must still be accepted.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::generator::Generator;
use crate::support::{Project, Run};

const MUTANTS: usize = 60;
/// An edit finds one of these texts in a line, and replaces it with another of the same group.
const GROUPS: [&[&str]; 15] = [
    &[
        "UInt64",
        "Int64",
        "Float32",
        "Float64",
        "Boolean",
        "Bytes",
        "json.Any",
        "schema.Uuid",
        "schema.Decimal",
        "schema.DateTime",
        "String",
    ],
    &[
        "Int32(min_value=-5,",
        "Int32(min_value=-4,",
        "Int64(min_value=-6,",
        "Float64(min_value=-5,",
    ],
    &["max_length=3", "max_length=2", "max_length=4"],
    &["[a-c]+|x.y", "[a-z]+|x.*", "[ab]+|x.y", "[a-c]+", "(?s).*"],
    &["x-.*", "x.*", "x-k.+", "l.*"],
    &["union_closed", "union"],
    &["enum_closed", "enum"],
    &["high = 7", "high = 8", "higher = 7", "low = -6", "low = 0"],
    &[
        " | other",
        " | Boolean",
        " | Int32(min_value=0)",
        " | String | other",
    ],
    &[
        "json.Const(7)",
        "json.Const(1)",
        "json.Const(true)",
        "json.Const(\"abcd\")",
        "Int32",
        "String",
    ],
    &[
        "json.WriteNull",
        "json.Clearable",
        "json.NotNull",
        "Preview",
    ],
    &["json.AsString", "Preview"],
    &["MultipleOf(2)", "MultipleOf(1)", "MultipleOf(4)"],
    &["Above(0)", "Above(-1)", "Above(2)"],
    &["List(", "Map(String, "],
];
const MEMBERS: [&str; 7] = [
    "fresh json.Const(1)",
    "fresh Boolean?\n        @json.WriteNull",
    "fresh Boolean",
    "fresh Boolean?",
    "fresh",
    "loose Boolean?",
    "more Map(String, json.Any)\n        @json.Extra",
];
const ANNOTATIONS: [&str; 5] = [
    "json.Closed",
    "json.Enum",
    "json.Untagged",
    "json.Tag(\"type\")",
    "json.Case(\"camel\")",
];

/// One random edit, which need not compile.
fn edit(lines: &mut Vec<String>, random: &mut Generator) {
    loop {
        let at = random.below(lines.len());
        let line = lines[at].clone();
        let (is_header, is_member) = (
            line.starts_with(['s', 'u']),
            line.starts_with("    my_name"),
        );
        let group = GROUPS[random.below(GROUPS.len())];
        match (
            random.below(12),
            group.iter().find(|text| line.contains(**text)),
        ) {
            (0..=5, Some(found)) => {
                lines[at] = line.replacen(found, group[random.below(group.len())], 1)
            }
            (6, _) if is_member => {
                lines[at] = line
                    .strip_suffix('?')
                    .map_or(format!("{line}?"), str::to_owned)
            }
            (7, _) if line.starts_with(' ') => drop(lines.remove(at)),
            (8, _) if is_member => {
                lines.insert(at, format!("    {}", MEMBERS[random.below(MEMBERS.len())]))
            }
            (9, _) if is_header => lines.insert(
                at + 1,
                format!("    @{}", ANNOTATIONS[random.below(ANNOTATIONS.len())]),
            ),
            (10, _) if is_member => {
                let ty = [format!("T{}", random.below(random.types())), String::new()];
                lines[at] = format!(
                    "    {} {}",
                    line.split_whitespace().next().unwrap(),
                    ty[random.below(4) / 3]
                );
            }
            (11, _) if is_member && random.below(3) == 0 => {
                lines.insert(at + 1, "        @Omitted(\"staff\")".to_owned())
            }
            _ => continue,
        }
        return;
    }
}

/// Removes one part of a value or makes it null, which the generator's own values never do.
fn remove_part(value: &mut Value, random: &mut Generator) {
    match value {
        Value::Array(items) if !items.is_empty() => remove_part(&mut items[0], random),
        Value::Object(entries) if !entries.is_empty() && random.below(4) > 0 => {
            let key = entries
                .keys()
                .nth(random.below(entries.len()))
                .unwrap()
                .clone();
            if random.below(3) == 0 {
                drop(entries.remove(&key))
            } else {
                remove_part(&mut entries[&key], random)
            }
        }
        _ => *value = Value::Null,
    }
}

/// The numbers of the mutants in which a run reports an error.
pub(super) fn with_errors(run: &Run) -> BTreeSet<usize> {
    let errors = run
        .diagnostics()
        .into_iter()
        .filter(|found| found["severity"] == "error");
    errors
        .map(|found| {
            found["file"]
                .as_str()
                .unwrap()
                .split(['/', '.'])
                .nth(1)
                .unwrap()
                .parse()
                .unwrap()
        })
        .collect()
}

/// Values that the generated spec accepts in strict validation.
fn values(generator: &mut Generator) -> Vec<Value> {
    let mut sample = |count: usize| {
        let index = count % generator.types();
        let mut value = generator.valid(index);
        if count >= 80 {
            remove_part(&mut value, generator);
        }
        json!({format!("t{index}"): [value]})
    };
    let values: Vec<Value> = (0..140).map(&mut sample).collect();
    let verdicts = Project::with(&generator.text).verdicts("a.All", &values, true);
    values
        .into_iter()
        .zip(verdicts)
        .filter_map(|(value, is_valid)| is_valid.then_some(value))
        .collect()
}

#[test]
fn safe_changes_reject_no_value_and_most_breaks_are_real() {
    let seeds = std::env::var("BREAKING_SEEDS").map_or(6, |count| count.parse().unwrap());
    let (mut safe, mut confirmed, mut unconfirmed) = (0, 0, 0);
    for seed in 0..seeds {
        let mut random = Generator::new(seed, 8);
        // The values have every field, which is only what is sent if no field has a direction.
        for mark in ["        @schema.ReadOnly\n", "        @schema.WriteOnly\n"] {
            random.text = random.text.replace(mark, "");
        }
        let (original, values) = (random.text.clone(), values(&mut random));
        let (types, all) = original.split_at(original.find("struct All").unwrap());
        let mut mutants: Vec<String> = (0..MUTANTS)
            .map(|count| {
                let mut lines: Vec<String> = types.lines().map(str::to_owned).collect();
                (0..=count % 2).for_each(|_| edit(&mut lines, &mut random));
                format!("{}\n{all}", lines.join("\n"))
            })
            .collect();

        // Each mutant has a namespace, so one run checks them all. The original is the encoder.
        let project = Project::empty();
        let write = |folder: &str, texts: &[String], route: &str| {
            for (at, text) in texts.iter().enumerate() {
                project.write(
                    &format!("{folder}/{at}.stone"),
                    format!("namespace n{at}\n{text}route r ({route}, Void)\n"),
                );
            }
        };
        loop {
            write("decoder", &mutants, "All, Void");
            let broken =
                with_errors(&project.run("check --allow lints --message-format json decoder"));
            if broken.is_empty() {
                break;
            }
            broken
                .into_iter()
                .for_each(|at| mutants[at].clone_from(&original));
        }
        let changed = || (0..MUTANTS).filter(|at| mutants[*at] != original);
        let wrapper: String = changed()
            .map(|at| format!("import n{at}\n"))
            .chain(["struct Each\n".to_owned()])
            .collect();
        let decoders = Project::with(
            &(wrapper
                + &changed()
                    .map(|at| format!("    n{at} n{at}.All?\n"))
                    .collect::<String>()),
        );
        changed().for_each(|at| {
            _ = decoders.write(
                &format!("{at}.stone"),
                format!("namespace n{at}\n{}", mutants[at]),
            )
        });
        let each: Vec<Value> = changed()
            .flat_map(|at| {
                values
                    .iter()
                    .map(move |value| json!({format!("n{at}"): value}))
            })
            .collect();

        for (route, sides, strict) in [
            ("All, Void", "encoder decoder", true),
            ("Void, All", "decoder encoder", false),
        ] {
            write("encoder", &vec![original.clone(); MUTANTS], route);
            write("decoder", &mutants, route);
            let breaks = with_errors(
                &project.run(&format!("breaking --message-format json --against {sides}")),
            );
            assert!(
                breaks.iter().all(|at| mutants[*at] != original),
                "seed {seed}: a spec breaks itself\n{original}"
            );
            for (at, verdicts) in changed().zip(
                decoders
                    .verdicts("a.Each", &each, strict)
                    .chunks(values.len()),
            ) {
                match (
                    breaks.contains(&at),
                    verdicts.iter().position(|is_accepted| !is_accepted),
                ) {
                    (false, Some(rejected)) => panic!(
                        "seed {seed}, strict={strict}: called safe, but {} is rejected\n\
                         {original}\n{}",
                        values[rejected], mutants[at]
                    ),
                    (false, None) => safe += 1,
                    (true, Some(_)) => confirmed += 1,
                    (true, None) => unconfirmed += 1,
                }
            }
        }
    }
    println!("{safe} safe, {confirmed} breaks with a rejected value, {unconfirmed} without");
    assert!(safe > 100 && confirmed > 100 && confirmed > 4 * unconfirmed);
}
