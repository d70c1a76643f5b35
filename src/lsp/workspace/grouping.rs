//! Which files make one spec where no `stonec.toml` says so.
//!
//! A folder's files stay together. A folder that uses a name which it lacks is joined to the nearest
//! one that has it, unless the two define some name twice, as two versions of one spec do.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{CONFIG_NAMESPACE, builtin};
use crate::lsp::statements::statements;
use crate::parser::tokens::Kind;

/// What one file gives and needs. A name is `namespace` or `namespace.Name`.
#[derive(Default)]
pub struct Sketch {
    namespace: String,
    defined: Vec<String>,
    used: Vec<String>,
}

impl Sketch {
    pub fn of(text: &str) -> Self {
        let (mut namespace, mut defined, mut used) = ("", Vec::new(), FxHashSet::default());
        for statement in statements(text) {
            let name = statement.word(1);
            match (statement.indent, statement.word(0)) {
                (0, "namespace") => namespace = name,
                (0, "import") if !builtin::is_namespace(name) => drop(used.insert((name, None))),
                (
                    0,
                    "struct" | "union" | "union_closed" | "alias" | "annotation"
                    | "annotation_type",
                ) => {
                    defined.push(format!("{namespace}.{name}"));
                }
                (0, "route") if statement.word(2) != ":" => {
                    defined.push(format!("{namespace}.{name}"))
                }
                (1.., "attrs") => drop(used.insert((CONFIG_NAMESPACE, Some("Route")))),
                _ => {}
            }
            for (at, token) in statement.tokens.iter().enumerate().skip(1) {
                if token.kind == Kind::Word
                    && token.text.starts_with(|c: char| c.is_ascii_uppercase())
                {
                    let is_qualified = at > 1 && statement.word(at - 1) == ".";
                    used.insert((
                        if is_qualified {
                            statement.word(at - 2)
                        } else {
                            namespace
                        },
                        Some(token.text),
                    ));
                }
            }
        }
        let written = |(home, name): (&str, Option<&str>)| {
            name.map_or(home.to_owned(), |name| format!("{home}.{name}"))
        };
        Self {
            namespace: namespace.to_owned(),
            defined,
            used: used.into_iter().map(written).collect(),
        }
    }
}

/// Files that are never parted, each with the path that identifies it.
pub struct Unit<'a> {
    pub folder: &'a Path,
    pub files: Vec<(&'a Path, &'a Sketch)>,
}

/// Whether two of the files define one name.
pub fn clashes(unit: &Unit<'_>) -> bool {
    let mut homes = FxHashMap::default();
    definitions(unit).any(|(name, file)| *homes.entry(name).or_insert(file) != file)
}

fn definitions<'a>(unit: &Unit<'a>) -> impl Iterator<Item = (&'a str, &'a Path)> {
    unit.files
        .iter()
        .flat_map(|&(file, sketch)| sketch.defined.iter().map(move |name| (name.as_str(), file)))
}

/// Each spec as the indexes of its units. A unit that rival specs share is in each of them.
pub fn group(units: &[Unit<'_>]) -> Vec<Vec<usize>> {
    let needs = needs(units);
    let mut neighbours = needs.clone();
    let mut is_needed = vec![false; units.len()];
    for (from, to) in needs
        .iter()
        .enumerate()
        .flat_map(|(from, to)| to.iter().map(move |to| (from, *to)))
    {
        neighbours[to].push(from);
        is_needed[to] = true;
    }
    let (mut specs, mut is_placed) = (Vec::new(), vec![false; units.len()]);
    for first in 0..units.len() {
        if is_placed[first] {
            continue;
        }
        let mut joined = reach(first, &neighbours);
        let has_rivals = joined.len() > 1 && have_rivals(units, &joined);
        let links = if has_rivals { &needs } else { &neighbours };
        joined.sort_by_key(|unit| is_needed[*unit]);
        for seed in joined {
            if !is_placed[seed] {
                let spec = reach(seed, links);
                spec.iter().for_each(|unit| is_placed[*unit] = true);
                specs.push(spec);
            }
        }
    }
    specs
}

/// Whether two of the units define one name. A file that both hold, by a link, does not count.
fn have_rivals(units: &[Unit<'_>], among: &[usize]) -> bool {
    let mut homes = FxHashMap::default();
    among.iter().any(|&unit| {
        definitions(&units[unit]).any(|(name, file)| {
            let first = *homes.entry(name).or_insert((unit, file));
            first.0 != unit && first.1 != file
        })
    })
}

/// For each unit, the others that give it what it lacks.
fn needs(units: &[Unit<'_>]) -> Vec<Vec<usize>> {
    let mut givers: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (index, unit) in units.iter().enumerate() {
        for name in unit
            .files
            .iter()
            .flat_map(|(_, sketch)| sketch.defined.iter().chain([&sketch.namespace]))
        {
            givers.entry(name).or_default().push(index);
        }
    }
    let needed_by = |(index, unit): (usize, &Unit<'_>)| {
        let used = unit.files.iter().flat_map(|(_, sketch)| &sketch.used);
        let lacking = used
            .filter_map(|name| givers.get(name.as_str()))
            .filter(|by| by.binary_search(&index).is_err());
        let nearest = |by: &Vec<usize>| {
            by.iter()
                .copied()
                .min_by_key(|by| distance(unit.folder, units[*by].folder))
        };
        let mut needed: Vec<usize> = lacking.filter_map(nearest).collect();
        needed.sort_unstable();
        needed.dedup();
        needed.retain(|other| !have_rivals(units, &[index, *other]));
        needed
    };
    units.iter().enumerate().map(needed_by).collect()
}

/// Steps up from `from`, then steps down to `to`.
fn distance(from: &Path, to: &Path) -> (usize, usize) {
    let shared = from
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    (
        from.components().count() - shared,
        to.components().count() - shared,
    )
}

/// In order, `from` among them.
fn reach(from: usize, links: &[Vec<usize>]) -> Vec<usize> {
    let (mut seen, mut waiting) = (FxHashSet::from_iter([from]), vec![from]);
    while let Some(unit) = waiting.pop() {
        waiting.extend(links[unit].iter().filter(|next| seen.insert(**next)));
    }
    let mut reached = Vec::from_iter(seen);
    reached.sort_unstable();
    reached
}
