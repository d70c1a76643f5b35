//! One Java source file: how it refers to other classes, and the imports that this needs.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use serde::Serialize;

use super::names::{Class, Names};
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::ir::{Named, NamespaceId, Notes};

/// Prints the parts of one source file, and collects its imports.
pub(super) struct JavaFile<'m, 'a> {
    pub model: &'m Model<'a>,
    pub names: &'m Names,
    /// The file's nested classes, which shadow any other class of the same name.
    pub nested: Scope,
    /// The namespace whose package the file is in. `None` for the root package.
    home: Option<NamespaceId>,
    /// The package of each class that is written by its simple name.
    imports: RefCell<BTreeMap<String, String>>,
    uses_deprecated: Cell<bool>,
}

/// The variables of `header.java.tera`, which starts every class's file.
#[derive(Serialize)]
pub(super) struct Header {
    package: String,
    pub imports: Vec<String>,
    uses_deprecated: bool,
}

impl<'m, 'a> JavaFile<'m, 'a> {
    pub(super) fn new(model: &'m Model<'a>, names: &'m Names, home: Option<NamespaceId>) -> Self {
        Self {
            model,
            names,
            nested: Scope::default(),
            home,
            imports: RefCell::default(),
            uses_deprecated: Cell::new(false),
        }
    }

    /// Imports a class and returns its simple name. If that name is taken, returns the qualified
    /// name instead.
    pub(super) fn import(&self, package: &str, name: &str) -> String {
        let mut imports = self.imports.borrow_mut();
        let is_simple = match imports.get(name) {
            Some(known) => known == package,
            None if self.nested.contains(name)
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

    /// The name in code of one of the runtime's classes.
    pub(super) fn runtime(&self, name: &str) -> String {
        self.import(&[&self.names.root, ".runtime"].concat(), name)
    }

    /// The name in code of a generated class.
    pub(super) fn class(&self, class: Class) -> String {
        if let Class::Named(named) = class {
            self.is_deprecated(self.model.api.notes_of(named));
        }
        match class.namespace(self.model) {
            namespace if Some(namespace) == self.home => self.mention(class),
            namespace => self.import(
                &self.names.package(self.model, namespace),
                self.names.of(self.model, class),
            ),
        }
    }

    /// The name in code of a struct, a union or an alias.
    pub(super) fn named(&self, named: Named) -> String {
        self.class(Class::Named(named))
    }

    /// The name in Javadoc of a generated class. It adds no import.
    pub(super) fn mention(&self, class: Class) -> String {
        let (namespace, name) = (
            class.namespace(self.model),
            self.names.of(self.model, class),
        );
        match Some(namespace) == self.home && !self.nested.contains(name) {
            true => name.to_owned(),
            false => [&self.names.package(self.model, namespace), ".", name].concat(),
        }
    }

    /// True if the notes mark something as deprecated. If so, the file also suppresses `javac`'s
    /// deprecation warnings.
    pub(super) fn is_deprecated(&self, notes: &Notes) -> bool {
        let is_deprecated = notes.is_deprecated();
        if is_deprecated {
            self.allow_deprecated();
        }
        is_deprecated
    }

    /// Suppresses `javac`'s deprecation warnings in this file.
    pub(super) fn allow_deprecated(&self) {
        self.uses_deprecated.set(true);
    }

    /// The package and the imports. Call it last, once the file has named every class it uses.
    pub(super) fn header(&self) -> Header {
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
