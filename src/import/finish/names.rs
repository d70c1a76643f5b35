//! Assigns the final names of types and routes. The names that users most expect, such as those in
//! the document, are assigned first.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::import::model::{Body, Def, DefId, Model, Origin, Style, Ty, Union};
use crate::import::words;
use crate::ir::{BUILTIN_TYPES, canonical};

/// A name built from the enclosing definitions' names is shortened if it is longer than this.
const MAX_LENGTH: usize = 56;
/// Built-in annotations, which a type with the same name would hide.
const ANNOTATIONS: [&str; 5] = [
    "Deprecated",
    "Preview",
    "Omitted",
    "RedactedBlot",
    "RedactedHash",
];

/// The names used in one scope. Names that differ only in case or `_` count as the same.
#[derive(Clone, Default)]
pub(crate) struct NameTable {
    taken: FxHashSet<String>,
    next_numbers: FxHashMap<String, usize>,
}

impl NameTable {
    /// Marks `name` as used. True if it was free.
    pub(crate) fn take(&mut self, name: &str) -> bool {
        self.taken.insert(canonical(name))
    }

    /// True if `name` is used.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.taken.contains(&canonical(name))
    }

    /// Marks all of `names` as used.
    pub(crate) fn reserve<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        self.taken.extend(names.map(canonical));
    }

    /// Takes the first free name made of `name`, `separator` and a number from 2 up.
    pub(crate) fn numbered(&mut self, name: &str, separator: &str) -> String {
        let number = self.next_numbers.entry(canonical(name)).or_insert(1);
        loop {
            *number += 1;
            let numbered = format!("{name}{separator}{number}");
            if self.taken.insert(canonical(&numbered)) {
                return numbered;
            }
        }
    }

    /// Takes the first of `candidates` that is free, or else the last one with a number added.
    pub(crate) fn take_first_free(
        &mut self,
        mut candidates: Vec<String>,
        separator: &str,
    ) -> String {
        match candidates.iter().position(|candidate| self.take(candidate)) {
            Some(at) => candidates.swap_remove(at),
            None => self.numbered(candidates.last().map_or("", String::as_str), separator),
        }
    }
}

/// Proposes names for definitions.
struct Namer {
    /// How many live definitions, across all namespaces, could use each short name.
    short_name_counts: FxHashMap<String, usize>,
    /// Each definition's provisional name.
    words: Vec<String>,
}

/// Gives every live definition and every route a name that is unique in its namespace.
/// `inputs` are the definitions that `schema.Input` makes a copy of.
pub(super) fn assign(model: &mut Model<'_>, inputs: &[DefId]) {
    let mut namer = Namer {
        short_name_counts: FxHashMap::default(),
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
        *namer.short_name_counts.entry(short.clone()).or_default() += 1;
    }
    let mut order: Vec<DefId> = (0..model.defs.len())
        .filter(|id| model.defs[*id].is_live)
        .collect();
    let rank = |def: &Def<'_>| match &def.origin {
        _ if def.is_fixed() => 0,
        Origin::Declared { qualifiers } => 1 + usize::from(!qualifiers.is_empty()),
        Origin::Variant { .. } => 3,
        Origin::Route { .. } => 4,
        Origin::Inline { .. } => 5,
    };
    order.sort_by_key(|id| rank(&model.defs[*id]));
    let mut name_counts: FxHashMap<(usize, &str), usize> = FxHashMap::default();
    for id in order.iter().filter(|id| rank(&model.defs[**id]) <= 2) {
        *name_counts
            .entry((model.defs[*id].namespace, &namer.words[*id]))
            .or_default() += 1;
    }

    let mut tables = vec![NameTable::default(); model.namespaces.len()];
    for (table, namespace) in tables.iter_mut().zip(model.namespaces.values()) {
        table.reserve(namespace.annotation_types.keys().copied());
    }
    for id in order {
        let def = &model.defs[id];
        let is_ambiguous = name_counts
            .get(&(def.namespace, def.name.as_str()))
            .is_some_and(|count| *count > 1);
        let candidates = namer
            .candidates(model, def, is_ambiguous)
            .into_iter()
            .map(|candidate| match words::legal_type_name(candidate) {
                name if BUILTIN_TYPES.contains(&name.as_str())
                    || ANNOTATIONS.contains(&name.as_str()) =>
                {
                    name + "Type"
                }
                name => name,
            });
        model.defs[id].name = tables[def.namespace].take_first_free(candidates.collect(), "");
    }
    for &id in inputs {
        super::inputs::name(model, id, &mut tables[model.defs[id].namespace]);
    }
    // A route's name may differ from a type's in case alone, as `health` does from `Health`.
    let live = model
        .defs
        .iter()
        .filter(|def| def.is_live && def.name.contains(char::is_uppercase));
    let mut shareable: FxHashSet<_> = live
        .map(|def| (def.namespace, def.name.to_ascii_lowercase()))
        .collect();
    for route in &mut model.routes {
        if model.namespaces[route.namespace].is_restored
            || shareable.remove(&(route.namespace, route.name.clone()))
        {
            continue;
        }
        if route.is_webhook() {
            let candidates = vec![route.name.clone(), format!("{}_webhook", route.name)];
            route.name = tables[route.namespace].take_first_free(candidates, "_");
            continue;
        }
        let Some(binding) = &route.binding else {
            continue;
        };
        let with_method = format!("{}_{}", binding.method.to_ascii_lowercase(), route.name);
        let candidates = match route
            .name
            .starts_with(&with_method[..=binding.method.len()])
        {
            true => vec![route.name.clone(), format!("{}_route", route.name)],
            false => vec![route.name.clone(), with_method],
        };
        route.name = tables[route.namespace].take_first_free(candidates, "_");
    }
}

/// The name of the type `ty`, if the document gives it one.
fn declared_name<'m>(model: &'m Model<'_>, ty: &Ty) -> Option<&'m str> {
    let Ty::Named(id) = ty else {
        return None;
    };
    let def = &model.defs[*id];
    matches!(def.origin, Origin::Declared { .. }).then_some(&def.name)
}

/// A name such as `StringOrInvoice` for a small choice without a title. It suits every field that
/// has the choice.
pub(super) fn by_members(model: &Model<'_>, def: &Def<'_>) -> Option<String> {
    let is_untitled = matches!(def.origin, Origin::Inline { title: None, .. });
    let members = def.body.members();
    (is_untitled && def.body.style() == Some(Style::Choice) && matches!(members.len(), 2 | 3))
        .then_some(())?;
    let names = members.iter().map(|member| match &member.ty {
        Ty::Text(..) => Some("String"),
        Ty::Integer(..) => Some("Integer"),
        Ty::Float(..) => Some("Number"),
        Ty::Boolean => Some("Boolean"),
        ty => declared_name(model, ty),
    });
    let name = names.collect::<Option<Vec<_>>>()?.join("Or");
    (name.len() <= MAX_LENGTH).then_some(name)
}

impl Namer {
    /// The possible names for a definition, best first.
    fn candidates(&self, model: &Model<'_>, def: &Def<'_>, is_ambiguous: bool) -> Vec<String> {
        let name = def.name.clone();
        match &def.origin {
            Origin::Declared { qualifiers } if is_ambiguous && !qualifiers.is_empty() => {
                let prefix = |name: &mut String, qualifier: &String| {
                    name.insert_str(0, qualifier);
                    Some(name.clone())
                };
                qualifiers.iter().scan(name, prefix).collect()
            }
            Origin::Variant { whole, has_tag } => {
                let Def {
                    name: stem,
                    is_live,
                    ..
                } = &model.defs[*whole];
                let marked = match has_tag {
                    true => format!("Tagged{stem}"),
                    false => format!("{stem}Fields"),
                };
                (!is_live)
                    .then_some(name)
                    .into_iter()
                    .chain([marked])
                    .collect()
            }
            Origin::Route {
                shared_name: Some(shared),
                is_shared: true,
            } => {
                // Errors with the same statuses mostly differ in their bodies.
                let bodies = def.body.members().iter().rev();
                let body = bodies
                    .filter_map(|tag| declared_name(model, &tag.ty))
                    .next();
                let stem = shared.strip_suffix("Error").unwrap_or(shared);
                let exact = body.map(|body| format!("{stem}{body}"));
                let exact = exact.filter(|it| it.len() <= MAX_LENGTH);
                [shared.clone()]
                    .into_iter()
                    .chain(exact)
                    .chain([name])
                    .collect()
            }
            Origin::Inline {
                enclosing: Some(enclosing),
                title,
                is_shared,
            } => {
                let outer = &model.defs[*enclosing];
                // A type that several routes share should not be named after one of them.
                let is_of_routes = *is_shared
                    && matches!(outer.origin, Origin::Route { .. })
                    && !outer.name.is_empty();
                let is_descriptive = name.chars().filter(char::is_ascii_uppercase).count() > 1;
                let short = title
                    .as_ref()
                    .or((is_of_routes && is_descriptive).then_some(&name));
                let mut candidates = Vec::from_iter(
                    short
                        .filter(|short| self.short_name_counts.get(*short) == Some(&1))
                        .cloned(),
                );
                if *is_shared {
                    candidates.extend(by_members(model, def));
                }
                if is_of_routes {
                    candidates.push(words::pascal(&model.namespaces[outer.namespace].name) + &name);
                }

                let inside = self.inside(model, *enclosing, &name);
                let other = match &def.body {
                    _ if name == "Item" => Some(format!("{}Item", outer.name)),
                    Body::Union(Union {
                        style: Style::Untagged | Style::Choice,
                        ..
                    }) => Some(format!("{inside}Choice")),
                    _ => None,
                };
                candidates.extend([inside].into_iter().chain(other));
                candidates
            }
            _ => vec![name],
        }
    }

    /// The name for the anonymous type of the member `word` of `enclosing`.
    fn inside(&self, model: &Model<'_>, enclosing: DefId, word: &str) -> String {
        let def = &model.defs[enclosing];
        let outer = match def.origin {
            Origin::Route { .. } => def.name.strip_suffix("Arg").unwrap_or(&def.name),
            _ => &def.name,
        };
        let starts_word = |rest: &str| rest.starts_with(|c: char| c.is_ascii_uppercase());
        match word {
            "" => format!("{outer}Value"),
            "Item" => words::singular(outer),
            _ if word.strip_prefix(outer).is_some_and(starts_word) => word.to_owned(),
            _ if outer.len() + word.len() > MAX_LENGTH
                && matches!(def.origin, Origin::Inline { .. }) =>
            {
                [&self.words[enclosing], word].concat()
            }
            _ => [outer, word].concat(),
        }
    }
}
