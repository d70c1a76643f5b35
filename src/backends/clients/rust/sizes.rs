//! Estimates the size of each type, and either boxes the large members or warns about them.
//!
//! A debug build copies a value several times on the stack, and a stack overflow aborts the program.

use rustc_hash::FxHashSet;

use crate::backends::clients::model::Model;
use crate::backends::options::OptionSpec;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{FieldId, Named, Type, TypeDef, TypeId, index_of};
use crate::support::graph::walk;

/// It is off by default, because it changes the types of public fields.
pub(super) const BOX_LARGE: OptionSpec = OptionSpec::choice(
    "box-large",
    &["false", "true"],
    "Whether large members are boxed, so that calls need less stack",
);

/// The size of a `String` or a `Vec`. It stands for every member that is no struct or enum.
const SMALL_BYTES: u64 = 24;
/// `box-large` boxes a member that is larger than this.
const LARGE_MEMBER_BYTES: u64 = 2_000;
/// If a struct is still larger than this, `box-large` boxes its smaller members too.
const LARGE_STRUCT_BYTES: u64 = 8_000;
/// A few calls that return a type of this size can fill the 2 MB stack of a spawned thread.
const DANGEROUS_BYTES: u64 = 50_000;

/// Adds the large members to `boxed` if `box-large` is on, and otherwise warns about the largest
/// type if it is dangerous. `boxed` must already break every cycle.
pub(super) fn box_or_warn(model: &Model<'_>, boxed: &mut FxHashSet<FieldId>) {
    let boxes_large = model.options.get(&BOX_LARGE) == "true";
    let mut sizes = Sizes {
        model,
        boxed,
        boxes_large,
        bytes: vec![0; 2 * model.api.types.len()],
    };
    sizes.measure();
    let types = model.modules.iter().flat_map(|module| &module.types);
    // Of equal sizes, `min_by_key` gives the first.
    let largest = types.min_by_key(|id| std::cmp::Reverse(sizes.bytes[value_node(**id)]));
    let dangerous = largest.filter(|id| sizes.bytes[value_node(**id)] > DANGEROUS_BYTES);
    if let Some(&id) = dangerous.filter(|_| !boxes_large) {
        model.warn(warning(&model.api[id], sizes.bytes[value_node(id)]));
    }
}

/// The node for a type's members, which its children inherit.
fn members_node(id: TypeId) -> usize {
    2 * index_of(id)
}

/// The node for a value of a type, which may be any of its subtypes.
fn value_node(id: TypeId) -> usize {
    members_node(id) + 1
}

/// The sizes of all types. Each type has two nodes, so that a parent and its subtypes form no cycle
/// and an inherited member is counted only once.
struct Sizes<'s, 'a> {
    model: &'s Model<'a>,
    boxed: &'s mut FxHashSet<FieldId>,
    boxes_large: bool,
    /// By node.
    bytes: Vec<u64>,
}

impl Sizes<'_, '_> {
    fn measure(&mut self) {
        let model = self.model;
        let types: Vec<_> = model.api.types.iter().collect();
        let subtypes = |def: &'_ TypeDef| -> Vec<usize> {
            let entries = def.subtypes.iter().flat_map(|it| &it.entries);
            let shown = entries.filter(|it| model.defines(Named::Type(it.child)));
            shown.map(|it| value_node(it.child)).collect()
        };
        let inner_first = walk(self.bytes.len(), |node, found| {
            let (id, def) = types[node / 2];
            if node == members_node(id) {
                found.extend(def.parent.map(members_node));
                found.extend(def.fields.iter().filter_map(|it| self.inner_node(*it)));
            } else {
                found.push(members_node(id));
                found.extend(subtypes(def));
            }
        });
        for node in inner_first.order {
            let (id, def) = types[node / 2];
            self.bytes[node] = if node == members_node(id) {
                self.box_members(def);
                self.of_members(def)
            } else {
                let children = subtypes(def).into_iter().map(|it| self.bytes[it]);
                children.fold(self.bytes[members_node(id)], u64::max)
            };
        }
    }

    /// The node of the struct or enum that a member holds by value.
    fn inner_node(&self, field: FieldId) -> Option<usize> {
        let (api, view) = (self.model.api, &self.model.wire.view);
        match api.resolve(&api[field].ty).0 {
            Type::Named(id) if view.shows_field(field) && !self.boxed.contains(&field) => {
                Some(value_node(*id))
            }
            _ => None,
        }
    }

    fn of_member(&self, field: FieldId) -> u64 {
        match self.inner_node(field) {
            Some(node) => self.bytes[node],
            None if self.model.wire.view.shows_field(field) => SMALL_BYTES,
            None => 0,
        }
    }

    fn of_members(&self, def: &TypeDef) -> u64 {
        let inherited = def.parent.map_or(0, |it| self.bytes[members_node(it)]);
        let own = def.fields.iter().map(|it| self.of_member(*it));
        match def.is_struct() {
            true => own.fold(inherited, u64::saturating_add),
            false => own.fold(inherited, u64::max),
        }
    }

    /// A union's tags are left alone. They have no constructor that could hide a `Box`, and a union
    /// is no larger than its largest tag.
    fn box_members(&mut self, def: &TypeDef) {
        if self.boxes_large && (def.is_struct() || def.is_choice()) {
            self.box_members_over(def, LARGE_MEMBER_BYTES);
            if self.of_members(def) > LARGE_STRUCT_BYTES {
                self.box_members_over(def, SMALL_BYTES);
            }
        }
    }

    fn box_members_over(&mut self, def: &TypeDef, limit: u64) {
        for &field in &def.fields {
            if self.of_member(field) > limit {
                self.boxed.insert(field);
            }
        }
    }
}

fn warning(def: &TypeDef, bytes: u64) -> Diagnostic {
    let size = match bytes {
        ..1_000_000 => format!("about {} kB", bytes / 1_000),
        1_000_000..1_000_000_000 => format!("about {} MB", bytes / 1_000_000),
        _ => "over 1 GB".to_owned(),
    };
    let message = format!(
        "`{}` takes {size} in Rust, so a debug build may overflow a thread's stack",
        def.name
    );
    Diagnostic::new(Code::LargeType, def.span, message)
        .help("box the large members with `--option box-large=true`")
}
