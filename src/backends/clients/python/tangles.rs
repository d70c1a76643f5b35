//! Finds the choices whose alias in `_keywords.py` would hang mypy.
//!
//! To check a recursive alias, mypy follows every path through the aliases and the `TypedDict`s
//! behind it, and there can be exponentially many.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inputs::innermost;
use crate::backends::clients::model::Model;
use crate::ir::{Type, TypeId};
use crate::support::{graph, limits};

/// The structs and choices that have a definition, and which of them each one names.
struct Graph {
    successors: Vec<Vec<usize>>,
    /// How many fields or members each has.
    sizes: Vec<usize>,
}

/// Those of `choices` that contain themselves and have too many paths.
pub(super) fn tangled_choices(
    model: &Model<'_>,
    choices: &FxHashSet<TypeId>,
    is_defined: impl Fn(&Type) -> bool,
) -> FxHashSet<TypeId> {
    let api = model.api;
    let mut ids: Vec<TypeId> = choices.iter().copied().collect();
    let mut nodes: FxHashMap<TypeId, usize> = ids.iter().copied().zip(0..).collect();
    let (mut successors, mut sizes) = (Vec::new(), Vec::new());
    while let Some(&id) = ids.get(successors.len()) {
        let mut targets = Vec::new();
        for field in api.all_fields(id) {
            let inner = innermost(api, &api[field].ty).filter(|ty| is_defined(ty));
            if let Some(&Type::Named(target)) = inner {
                targets.push(*nodes.entry(target).or_insert_with(|| {
                    ids.push(target);
                    ids.len() - 1
                }));
            }
        }
        successors.push(targets);
        sizes.push(api.all_fields(id).count());
    }
    let components = graph::components(&successors);
    let (graph, mut on_path) = (Graph { successors, sizes }, vec![false; ids.len()]);
    let tangled = (0..choices.len()).filter(|&node| {
        let mut targets = graph.successors[node].iter();
        targets.any(|&target| components[target] == components[node])
            && (graph.walk(node, &mut on_path, limits::PYTHON_ALIAS_STEPS)).is_none()
    });
    tangled.map(|node| ids[node]).collect()
}

impl Graph {
    /// Follows every path from `node`, as mypy does. Returns the steps that are left, if any.
    fn walk(&self, node: usize, on_path: &mut [bool], steps: usize) -> Option<usize> {
        if on_path[node] {
            return Some(steps);
        }
        let steps = steps.checked_sub(self.sizes[node])?;
        on_path[node] = true;
        let mut targets = self.successors[node].iter();
        let left = targets.try_fold(steps, |left, &target| self.walk(target, on_path, left));
        on_path[node] = false;
        left
    }
}
