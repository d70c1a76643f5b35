//! `RustFile`, which prints the code of one file, and the paths by which that code names things.

use super::layout::Layout;
use super::literals::string;
use crate::backends::clients::model::Model;
use crate::ir::{Named, NamespaceId, TypeId};

/// Prints the names, types, literals and docs of one file.
#[derive(Clone, Copy)]
pub(super) struct RustFile<'m, 'a> {
    pub model: &'m Model<'a>,
    pub layout: &'m Layout,
    /// The namespace that the file defines. `None` for code outside the crate, as in the README.
    pub namespace: Option<NamespaceId>,
    /// The path from this file to the module that contains all the namespaces.
    pub root: &'m str,
    /// The other namespaces that are compiled whenever this one is.
    pub dependencies: &'m [NamespaceId],
}

impl<'m, 'a> RustFile<'m, 'a> {
    /// For code outside any namespace, which calls the crate `root`.
    pub(super) fn at_root(model: &'m Model<'a>, layout: &'m Layout, root: &'m str) -> Self {
        Self {
            model,
            layout,
            namespace: None,
            root,
            dependencies: &[],
        }
    }

    /// The path from this file to the item `name` of a namespace's module.
    pub(super) fn path(&self, namespace: NamespaceId, name: &str) -> String {
        if self.namespace == Some(namespace) {
            return name.to_owned();
        }
        [self.root, self.model.module_name(namespace), name].join("::")
    }

    /// The path from this file to a struct, a union or an alias.
    pub(super) fn reference(&self, named: Named) -> String {
        self.path(self.model.namespace_of(named), self.model.type_name(named))
    }

    /// A type's qualified name in the spec, as a string literal.
    pub(super) fn spec_name(&self, id: TypeId) -> String {
        string(&self.model.api.qualified(Named::Type(id)))
    }

    /// The name of the Rust type that declares the members of `id`. A struct with subtypes gives
    /// its own name to an enum, so its fields are in a separate base struct.
    pub(super) fn members_type_name(&self, id: TypeId) -> &'m str {
        match self.layout.bases.get(&id) {
            Some(base) => base,
            None => self.model.type_name(Named::Type(id)),
        }
    }

    /// The path from this file to the Rust struct that has the fields of `id`.
    pub(super) fn fields_type(&self, id: TypeId) -> String {
        self.path(self.model.api[id].namespace, self.members_type_name(id))
    }
}
