//! The names of the namespaces, types and members, and the words that they must avoid.
//!
//! Every name is in Pascal case, so none is a keyword. None has `_` in the middle, which leaves
//! such names to the internal classes.

use rustc_hash::FxHashSet;

use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::{Case, Naming, Rule};
use crate::ir::{FieldId, Named, NamespaceId, TypeId};

/// True for a member that every object has, or that the compiler adds to a record.
#[rustfmt::skip]
pub(super) fn is_record_member(name: &str) -> bool {
    matches!(name, "Clone" | "Deconstruct" | "EqualityContract" | "Equals" | "Finalize"
        | "GetHashCode" | "GetType" | "MemberwiseClone" | "PrintMembers" | "ReferenceEquals"
        | "ToString")
}

/// True for a device name, which Windows does not allow for a file.
fn is_device(name: &str) -> bool {
    match name.to_ascii_lowercase().as_bytes() {
        [b'c', b'o', b'm', digit] | [b'l', b'p', b't', digit] => digit.is_ascii_digit(),
        other => matches!(other, b"con" | b"prn" | b"aux" | b"nul"),
    }
}

/// A module is a namespace beside the client, a property of the client, and the name of files.
fn is_reserved_module(name: &str) -> bool {
    let own = ["ApiClient", "ApiClientOptions", "ApiWebhook", "Runtime"];
    is_record_member(name)
        || is_device(name)
        || name == "With"
        || own.iter().any(|it| it.eq_ignore_ascii_case(name))
}

pub(super) const fn pascal(is_reserved: fn(&str) -> bool) -> Rule {
    Rule {
        case: Case::Pascal,
        is_reserved,
    }
}

pub(super) const NAMING: Naming = Naming {
    modules: pascal(is_reserved_module),
    types: pascal(is_record_member),
    fields: pascal(|name| is_record_member(name) || name == "RawJson"),
    tags: pascal(|name| is_record_member(name) || name == "Value"),
    // Every method ends in `Async`.
    methods: pascal(|_| false),
};

/// A member cannot have the name of the type that declares it.
pub(super) fn member_of(owner: &str, name: &str) -> String {
    [name, if name == owner { "_" } else { "" }].concat()
}

/// The namespace that contains all the others: `acme.shop-api` becomes `Acme.ShopApi`.
pub(super) fn root_namespace(package: &str) -> String {
    let parts: Vec<String> = package
        .split('.')
        .map(|it| Case::Pascal.apply(it))
        .collect();
    match parts.join(".") {
        // In a user's program, this namespace would hide the class of the same name.
        root if root == "ApiClient" => "Api".to_owned(),
        root => root,
    }
}

/// What all files need to know about names, beyond the model.
pub(super) struct Names {
    pub root: String,
    /// The fields that some route's path names.
    pub path_fields: FxHashSet<FieldId>,
    /// The structs that another one extends.
    pub parents: FxHashSet<TypeId>,
}

impl Names {
    pub(super) fn new(model: &Model<'_>) -> Self {
        let plans = model.modules.iter().flat_map(|module| &module.plans);
        let types = model.modules.iter().flat_map(|module| &module.types);
        Self {
            root: root_namespace(&model.package.name),
            path_fields: plans.flat_map(|plan| plan.fields_in_path()).collect(),
            parents: types.filter_map(|id| model.api[*id].parent).collect(),
        }
    }
}

fn unused_in(module: &Module<'_>, mut name: String) -> String {
    while module.type_scope.contains(&name) {
        name.push('_');
    }
    name
}

/// The class with a module's routes.
pub(super) fn routes_class(module: &Module<'_>) -> String {
    unused_in(
        module,
        [module.name.trim_end_matches('_'), "Routes"].concat(),
    )
}

/// The record for the unknown subtypes of a struct of this module.
pub(super) fn other_subtype(module: &Module<'_>, parent: &str) -> String {
    let wanted = member_of(&routes_class(module), &["Other", parent].concat());
    unused_in(module, wanted)
}

/// The internal class that describes a type or an alias.
pub(super) fn shape_class(model: &Model<'_>, named: Named) -> String {
    let module = model.module_name(model.namespace_of(named));
    [module, "_", model.type_name(named)].concat()
}

/// The internal class that describes a module's routes.
pub(super) fn route_table(model: &Model<'_>, namespace: NamespaceId) -> String {
    [model.module_name(namespace), "__Routes"].concat()
}
