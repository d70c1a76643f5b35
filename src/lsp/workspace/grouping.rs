//! Decides which files make up one spec when no `stonec.toml` says so.
//!
//! A folder's files stay together. A folder that uses a name which it does not define is joined to
//! the nearest folder that defines it, unless both define some name, as two versions of one spec
//! do.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{CONFIG_NAMESPACE, builtin};
use crate::lsp::statements::statements;
use crate::parser::tokens::Kind;

/// The names that one file defines and uses, each written `namespace` or `namespace.Name`.
#[derive(Default)]
pub(crate) struct NameSummary {
    namespace: String,
    defined: Vec<String>,
    used: Vec<String>,
}

impl NameSummary {
    /// Summarises `text`, which need not parse.
    pub(crate) fn of(text: &str) -> Self {
        let (mut namespace, mut defined, mut used) = ("", Vec::new(), FxHashSet::default());
        for statement in statements(text) {
            let name = statement.word(1);
            match (statement.indent, statement.word(0)) {
                (0, "namespace") => namespace = name,
                (0, "import") if !builtin::is_namespace(name) => drop(used.insert((name, None))),
                (
                    0,
                    "struct" | "union" | "union_closed" | "enum" | "enum_closed" | "alias"
                    | "annotation" | "annotation_type",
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
        let written = |(namespace, name): (&str, Option<&str>)| {
            name.map_or(namespace.to_owned(), |name| format!("{namespace}.{name}"))
        };
        Self {
            namespace: namespace.to_owned(),
            defined,
            used: used.into_iter().map(written).collect(),
        }
    }
}

/// Files that always stay in the same spec, each with its key.
pub(super) struct Unit<'a> {
    pub folder: &'a Path,
    pub files: Vec<(&'a Path, &'a NameSummary)>,
}

/// True if two of the unit's files define the same name.
pub(super) fn clashes(unit: &Unit<'_>) -> bool {
    let mut first_seen = FxHashMap::default();
    definitions(unit).any(|(name, file)| *first_seen.entry(name).or_insert(file) != file)
}

fn definitions<'a>(unit: &Unit<'a>) -> impl Iterator<Item = (&'a str, &'a Path)> {
    unit.files
        .iter()
        .flat_map(|&(file, names)| names.defined.iter().map(move |name| (name.as_str(), file)))
}

/// Groups units into specs, and returns each spec as the indexes of its units. A unit that two
/// conflicting specs both need is in both.
pub(super) fn group(units: &[Unit<'_>]) -> Vec<Vec<usize>> {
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
        let mut joined = reachable(first, &neighbours);
        let has_conflict = joined.len() > 1 && have_conflict(units, &joined);
        let links = if has_conflict { &needs } else { &neighbours };
        joined.sort_by_key(|unit| is_needed[*unit]);
        for seed in joined {
            if !is_placed[seed] {
                let spec = reachable(seed, links);
                spec.iter().for_each(|unit| is_placed[*unit] = true);
                specs.push(spec);
            }
        }
    }
    specs
}

/// True if two of the units define the same name. A file that is in both through a symbolic link
/// does not count.
fn have_conflict(units: &[Unit<'_>], among: &[usize]) -> bool {
    let mut first_seen = FxHashMap::default();
    among.iter().any(|&unit| {
        definitions(&units[unit]).any(|(name, file)| {
            let first = *first_seen.entry(name).or_insert((unit, file));
            first.0 != unit && first.1 != file
        })
    })
}

/// For each unit, the other units that define the names that it uses but lacks.
fn needs(units: &[Unit<'_>]) -> Vec<Vec<usize>> {
    let mut providers: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (index, unit) in units.iter().enumerate() {
        for name in unit
            .files
            .iter()
            .flat_map(|(_, names)| names.defined.iter().chain([&names.namespace]))
        {
            providers.entry(name).or_default().push(index);
        }
    }
    let needed_by = |(index, unit): (usize, &Unit<'_>)| {
        let used = unit.files.iter().flat_map(|(_, names)| &names.used);
        let lacking = used
            .filter_map(|name| providers.get(name.as_str()))
            .filter(|by| by.binary_search(&index).is_err());
        let nearest = |by: &Vec<usize>| {
            by.iter()
                .copied()
                .min_by_key(|by| distance(unit.folder, units[*by].folder))
        };
        let mut needed: Vec<usize> = lacking.filter_map(nearest).collect();
        needed.sort_unstable();
        needed.dedup();
        needed.retain(|other| !have_conflict(units, &[index, *other]));
        needed
    };
    units.iter().enumerate().map(needed_by).collect()
}

/// The number of folders up from `from`, and then down to `to`.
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

/// The units that `links` lead to from `from`, sorted, and including `from`.
fn reachable(from: usize, links: &[Vec<usize>]) -> Vec<usize> {
    let (mut seen, mut waiting) = (FxHashSet::from_iter([from]), vec![from]);
    while let Some(unit) = waiting.pop() {
        waiting.extend(links[unit].iter().filter(|next| seen.insert(**next)));
    }
    let mut reached = Vec::from_iter(seen);
    reached.sort_unstable();
    reached
}
