//! One source file: how it names other classes, and what it must import for that.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use serde::Serialize;

use super::names::{Class, Names};
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::diagnostics::Diagnostic;
use crate::ir::{Builtin, Named, NamespaceId, Notes};

pub struct Writer<'m, 'a> {
    pub model: &'m Model<'a>,
    pub names: &'m Names,
    /// The classes within this file's class, which hide all others of their names.
    pub nested: Scope,
    pub warnings: RefCell<Vec<Diagnostic>>,
    /// None outside the namespaces' packages.
    home: Option<NamespaceId>,
    /// The package of each class that goes by its simple name.
    imports: RefCell<BTreeMap<String, String>>,
    uses_deprecated: Cell<bool>,
}

#[derive(Serialize)]
pub struct Header {
    package: String,
    pub imports: Vec<String>,
    uses_deprecated: bool,
}

impl<'m, 'a> Writer<'m, 'a> {
    pub fn new(model: &'m Model<'a>, names: &'m Names, home: Option<NamespaceId>) -> Self {
        Self {
            model,
            names,
            nested: Scope::default(),
            warnings: RefCell::default(),
            home,
            imports: RefCell::default(),
            uses_deprecated: Cell::new(false),
        }
    }

    /// The simple name where that is free, or else the qualified one.
    pub fn import(&self, package: &str, name: &str) -> String {
        let mut imports = self.imports.borrow_mut();
        let is_simple = match imports.get(name) {
            Some(known) => known == package,
            None if self.nested.holds(name)
                || self
                    .home
                    .is_some_and(|home| self.names.is_taken(home, name)) =>
            {
                false
            }
            None => imports
                .insert(name.to_owned(), package.to_owned())
                .is_none(),
        };
        if is_simple {
            name.to_owned()
        } else {
            [package, ".", name].concat()
        }
    }

    pub fn runtime(&self, name: &str) -> String {
        self.import(&[&self.names.root, ".runtime"].concat(), name)
    }

    /// A class's name in code.
    pub fn class(&self, class: Class) -> String {
        if let Class::Named(named) = class {
            self.is_deprecated(self.model.api.notes_of(named));
        }
        match class.namespace(self.model) {
            namespace if Some(namespace) == self.home => self.mention(class),
            namespace => self.import(
                &self.names.package(self.model, namespace),
                self.names.of(class),
            ),
        }
    }

    pub fn named(&self, named: Named) -> String {
        self.class(Class::Named(named))
    }

    /// A class's name in docs, which imports nothing.
    pub fn mention(&self, class: Class) -> String {
        let (namespace, name) = (class.namespace(self.model), self.names.of(class));
        match Some(namespace) == self.home && !self.nested.holds(name) {
            true => name.to_owned(),
            false => [&self.names.package(self.model, namespace), ".", name].concat(),
        }
    }

    /// Asking also keeps `javac` from warning of its use in this file.
    pub fn is_deprecated(&self, notes: &Notes) -> bool {
        let is_deprecated = notes.has(Builtin::Deprecated);
        self.uses_deprecated
            .set(self.uses_deprecated.get() || is_deprecated);
        is_deprecated
    }

    /// Call it last.
    pub fn header(&self) -> Header {
        let imports = self.imports.borrow();
        let explicit = imports
            .iter()
            .filter(|(_, package)| *package != "java.lang");
        let mut imports: Vec<String> = explicit
            .map(|(name, package)| [package, ".", name].concat())
            .collect();
        imports.sort_unstable();
        let package = self.home.map_or_else(
            || self.names.root.clone(),
            |home| self.names.package(self.model, home),
        );
        Header {
            package,
            imports,
            uses_deprecated: self.uses_deprecated.get(),
        }
    }
}
