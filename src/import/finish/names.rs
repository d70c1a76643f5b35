//! Gives types and routes their names. The more a user would miss a name, the earlier it is given out.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::import::model::{Body, Def, DefId, Model, Origin, Style, Union};
use crate::import::words;
use crate::ir::{BUILTIN_TYPES, canonical};

/// A name made of its holders' is shortened past this.
const LONGEST: usize = 56;
/// A type of such a name would hide the annotation.
const ANNOTATIONS: [&str; 5] = [
    "Deprecated",
    "Preview",
    "Omitted",
    "RedactedBlot",
    "RedactedHash",
];

/// Names that differ in more than case and `_`.
#[derive(Clone, Default)]
pub struct Table {
    taken: FxHashSet<String>,
    next_numbers: FxHashMap<String, usize>,
}

impl Table {
    /// Whether it was free.
    pub fn take(&mut self, name: &str) -> bool {
        self.taken.insert(canonical(name))
    }

    pub fn reserve<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        self.taken.extend(names.map(canonical));
    }

    pub fn numbered(&mut self, name: &str, joint: &str) -> String {
        let number = self.next_numbers.entry(canonical(name)).or_insert(1);
        loop {
            *number += 1;
            let numbered = format!("{name}{joint}{number}");
            if self.taken.insert(canonical(&numbered)) {
                return numbered;
            }
        }
    }

    /// The first of `wishes` that is free, or else the last one with a number.
    pub fn grant(&mut self, mut wishes: Vec<String>, joint: &str) -> String {
        match wishes.iter().position(|wish| self.take(wish)) {
            Some(at) => wishes.swap_remove(at),
            None => self.numbered(wishes.last().map_or("", String::as_str), joint),
        }
    }
}

struct Namer {
    /// How many live definitions, in all namespaces, would like each short name.
    rivals: FxHashMap<String, usize>,
    /// What each definition was called at first.
    words: Vec<String>,
}

pub fn give_out(model: &mut Model<'_>) {
    let mut namer = Namer {
        rivals: FxHashMap::default(),
        words: model.defs.iter().map(|def| def.name.clone()).collect(),
    };
    for def in model.defs.iter().filter(|def| def.is_live) {
        let short = match &def.origin {
            Origin::Inline {
                title: Some(title), ..
            } => title,
            Origin::Inline {
                is_shared: false, ..
            } => continue,
            _ => &def.name,
        };
        *namer.rivals.entry(short.clone()).or_default() += 1;
    }
    let mut order: Vec<DefId> = (0..model.defs.len())
        .filter(|id| model.defs[*id].is_live)
        .collect();
    let rank = |def: &Def<'_>| match &def.origin {
        _ if def.is_promised() => 0,
        Origin::Declared { qualifiers } => 1 + usize::from(!qualifiers.is_empty()),
        Origin::Variant { .. } => 3,
        Origin::Route { .. } => 4,
        Origin::Inline { .. } => 5,
    };
    order.sort_by_key(|id| rank(&model.defs[*id]));
    let mut namesakes: FxHashMap<(usize, &str), usize> = FxHashMap::default();
    for id in order.iter().filter(|id| rank(&model.defs[**id]) <= 2) {
        *namesakes
            .entry((model.defs[*id].namespace, &namer.words[*id]))
            .or_default() += 1;
    }

    let mut tables = vec![Table::default(); model.namespaces.len()];
    for (table, namespace) in tables.iter_mut().zip(model.namespaces.values()) {
        table.reserve(namespace.annotation_types.keys().copied());
    }
    for id in order {
        let def = &model.defs[id];
        let has_namesake = namesakes
            .get(&(def.namespace, def.name.as_str()))
            .is_some_and(|count| *count > 1);
        let wishes = namer
            .wishes(model, def, has_namesake)
            .into_iter()
            .map(|wish| match words::legal_type_name(wish) {
                name if BUILTIN_TYPES.contains(&name.as_str())
                    || ANNOTATIONS.contains(&name.as_str()) =>
                {
                    name + "Type"
                }
                name => name,
            });
        model.defs[id].name = tables[def.namespace].grant(wishes.collect(), "");
    }
    for route in &mut model.routes {
        let Some(binding) = route
            .binding
            .as_ref()
            .filter(|_| !model.namespaces[route.namespace].is_restored)
        else {
            continue;
        };
        let with_method = format!("{}_{}", binding.method.to_ascii_lowercase(), route.name);
        let wishes = match route
            .name
            .starts_with(&with_method[..=binding.method.len()])
        {
            true => vec![route.name.clone(), format!("{}_route", route.name)],
            false => vec![route.name.clone(), with_method],
        };
        route.name = tables[route.namespace].grant(wishes, "_");
    }
}

impl Namer {
    fn wishes(&self, model: &Model<'_>, def: &Def<'_>, has_namesake: bool) -> Vec<String> {
        let name = def.name.clone();
        match &def.origin {
            Origin::Declared { qualifiers } if has_namesake && !qualifiers.is_empty() => {
                let prefix = |name: &mut String, qualifier: &String| {
                    name.insert_str(0, qualifier);
                    Some(name.clone())
                };
                qualifiers.iter().scan(name, prefix).collect()
            }
            Origin::Variant { whole } if model.defs[*whole].is_live => {
                vec![format!("{}Fields", model.defs[*whole].name)]
            }
            Origin::Route {
                shared_name: Some(shared),
                is_shared: true,
            } => vec![shared.clone()],
            Origin::Inline {
                holder: Some(holder),
                title,
                is_shared,
            } => {
                let outer = &model.defs[*holder];
                // Of the routes that share it, none should lend it its name.
                let is_of_routes = *is_shared
                    && matches!(outer.origin, Origin::Route { .. })
                    && !outer.name.is_empty();
                let is_telling = name.chars().filter(char::is_ascii_uppercase).count() > 1;
                let short = title
                    .as_ref()
                    .or((is_of_routes && is_telling).then_some(&name));
                let mut wishes = Vec::from_iter(
                    short
                        .filter(|short| self.rivals.get(*short) == Some(&1))
                        .cloned(),
                );
                if is_of_routes {
                    wishes.push(words::pascal(&model.namespaces[outer.namespace].name) + &name);
                }

                let inside = self.inside(model, *holder, &name);
                let other = match &def.body {
                    _ if name == "Item" => Some(format!("{}Item", outer.name)),
                    Body::Union(Union {
                        style: Style::Untagged,
                        ..
                    }) => Some(format!("{inside}Choice")),
                    _ => None,
                };
                wishes.extend([inside].into_iter().chain(other));
                wishes
            }
            _ => vec![name],
        }
    }

    /// The name of what `holder` calls `word`.
    fn inside(&self, model: &Model<'_>, holder: DefId, word: &str) -> String {
        let def = &model.defs[holder];
        let outer = match def.origin {
            Origin::Route { .. } => def.name.strip_suffix("Arg").unwrap_or(&def.name),
            _ => &def.name,
        };
        let starts_word = |rest: &str| rest.starts_with(|c: char| c.is_ascii_uppercase());
        match word {
            "" => format!("{outer}Value"),
            "Item" => words::singular(outer),
            _ if word.strip_prefix(outer).is_some_and(starts_word) => word.to_owned(),
            _ if outer.len() + word.len() > LONGEST
                && matches!(def.origin, Origin::Inline { .. }) =>
            {
                [&self.words[holder], word].concat()
            }
            _ => [outer, word].concat(),
        }
    }
}
