//! Checks `stonec breaking` on random edits to unions with `http.ByStatus`. For each status, the
//! validator says whether the old tag's type accepts the values of the new tag's.

use serde_json::{Value, json};

use super::soundness::with_errors;
use crate::generator::Generator;
use crate::support::Project;

const MUTANTS: usize = 400;
const STRUCTS: &str =
    "struct A\n    a Int32\nstruct B extends A\n    b Int32\nstruct C\n    c Int32\n";
const TYPES: [&str; 6] = ["A", "B", "C", "Int32", "Int64", "String"];
/// Offsets from a class's first status. No two ranges of one width overlap.
const RANGES: [(u16, u16); 7] = [(0, 0), (1, 1), (2, 2), (3, 3), (0, 1), (1, 3), (0, 99)];

/// A tag's number, and the positions of its type and its range.
type Tag = [usize; 3];

fn edit(tags: &mut Vec<Tag>, random: &mut Generator) {
    let (at, ty) = (random.below(tags.len()), random.below(TYPES.len()));
    let free: Vec<usize> = (0..RANGES.len())
        .filter(|range| tags.iter().all(|it| it[2] != *range))
        .collect();
    let (range, name) = (
        free[random.below(free.len())],
        1 + tags.iter().map(|it| it[0]).max().unwrap(),
    );
    match random.below(5) {
        0 if tags.len() > 1 => drop(tags.remove(at)),
        1 => tags[at][0] = name,
        2 => tags[at][1] = ty,
        3 => tags[at][2] = range,
        _ => tags.push([name, ty, range]),
    }
}

/// The narrowest tag that has this status.
fn tag_with(tags: &[Tag], offset: u16) -> Option<&Tag> {
    let has = |tag: &&Tag| (RANGES[tag[2]].0..=RANGES[tag[2]].1).contains(&offset);
    tags.iter()
        .filter(has)
        .min_by_key(|tag| RANGES[tag[2]].1 - RANGES[tag[2]].0)
}

fn type_with(tags: &[Tag], offset: u16) -> Option<usize> {
    tag_with(tags, offset).map(|tag| tag[1])
}

/// False if narrower tags take all the statuses of one, which does not compile.
fn is_valid(tags: &[Tag]) -> bool {
    tags.iter()
        .all(|tag| (0..100).any(|offset| tag_with(tags, offset) == Some(tag)))
}

#[test]
fn after_a_safe_change_old_clients_decode_every_status() {
    let values = [
        json!({"a": 1}),
        json!({"a": 1, "b": 2}),
        json!({"c": 1}),
        json!(1),
        json!(1_i64 << 40),
        json!("a"),
    ];
    let fields: String = TYPES
        .iter()
        .enumerate()
        .map(|(at, it)| format!("    t{at} {it}?\n"))
        .collect();
    let each: Vec<Value> = (0..TYPES.len())
        .flat_map(|at| {
            values
                .iter()
                .map(move |value| json!({format!("t{at}"): value}))
        })
        .collect();
    let verdicts =
        Project::with(&format!("{STRUCTS}struct Each\n{fields}")).verdicts("a.Each", &each, false);
    let accepts = |old: usize, new: usize| verdicts[old * TYPES.len() + new];

    let mut random = Generator::new(0, 1);
    let versions = || {
        let mut old = vec![[0, random.below(TYPES.len()), random.below(RANGES.len())]];
        (0..4).for_each(|_| edit(&mut old, &mut random));
        let mut new = old.clone();
        edit(&mut new, &mut random);
        [old, new]
    };
    let mutants: Vec<[Vec<Tag>; 2]> = std::iter::repeat_with(versions)
        .filter(|sides| sides.iter().all(|it| is_valid(it)))
        .take(MUTANTS)
        .collect();
    for (types, class) in [("Void, U", 200), ("Void, Void, U", 400)] {
        let project = Project::empty();
        for (at, sides) in mutants.iter().enumerate() {
            for (folder, tags) in ["old", "new"].into_iter().zip(sides) {
                let tags = tags.iter().map(|[name, ty, range]| {
                    let (first, last) = (class + RANGES[*range].0, class + RANGES[*range].1);
                    format!(
                        "    t{name} {}\n        @http.Status({first}, {last})\n",
                        TYPES[*ty]
                    )
                });
                let head = format!("namespace n{at}\nimport http\nroute r ({types})\n{STRUCTS}");
                let union = format!(
                    "union_closed U\n    @http.ByStatus\n{}",
                    String::from_iter(tags)
                );
                project.write(&format!("{folder}/{at}.stone"), head + &union);
            }
        }
        let breaks = with_errors(&super::compare(&project, "--message-format json"));
        let (mut safe, mut confirmed, mut unconfirmed) = (0, 0, 0);
        for (at, [old, new]) in mutants.iter().enumerate() {
            let fails = |offset: &u16| match (type_with(old, *offset), type_with(new, *offset)) {
                (Some(old), Some(new)) => !accepts(old, new),
                // An unknown failure is an HTTP error, as it should be.
                (None, Some(_)) => class == 200,
                (_, None) => false,
            };
            match (breaks.contains(&at), (0..100).find(fails)) {
                (false, Some(offset)) => panic!(
                    "{old:?} to {new:?} is called safe, but {} fails",
                    class + offset
                ),
                (false, None) => safe += 1,
                (true, Some(_)) => confirmed += 1,
                (true, None) => unconfirmed += 1,
            }
        }
        // A tag that moves to other statuses is a break even if its values are still decoded.
        assert!(
            safe > 100 && confirmed > 2 * unconfirmed,
            "{safe}, {confirmed}, {unconfirmed}"
        );
    }
}
