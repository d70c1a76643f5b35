//! `GoFile`, which prints type expressions and qualified names, and collects the imports that they
//! need.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::layout::{Layout, Part};
use super::naming::{self, import_name};
use super::settings;
use crate::backends::clients::copies::Repeats;
use crate::backends::clients::language::{self, Language};
use crate::backends::clients::literal::Literal;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Naming;
use crate::backends::clients::package::Package;
use crate::backends::clients::patterns::{Dialect, RegexEngine};
use crate::backends::templates::Templates;
use crate::backends::{Failure, File, OptionSpec, Request};
use crate::ir::{Named, NamespaceId, Type, TypeId};
use crate::wire::Shape;

/// The runtime's public package: settings, errors and helpers.
pub(super) const STONE: &str = "stone";
/// The runtime's package that encodes, decodes and checks values.
pub(super) const WIRE: &str = "internal/wire";
/// The runtime's package that makes calls.
pub(super) const TRANSPORT: &str = "internal/transport";

/// Prints one Go file at a time. `finish` ends a file and starts the next.
pub(super) struct GoFile<'m, 'a> {
    pub layout: &'m Layout<'m, 'a>,
    pub model: &'m Model<'a>,
    /// The namespace that the file belongs to. The root package and the README have none.
    pub namespace: Option<NamespaceId>,
    standard_imports: RefCell<BTreeSet<&'static str>>,
    /// Each package's path within the module, and its local name if that is not the default.
    module_imports: RefCell<BTreeMap<String, Option<String>>>,
}

/// One line of an `import` block.
#[derive(Serialize)]
pub(super) struct Import {
    pub name: Option<String>,
    pub path: String,
}

/// The variables of `header.go.tera`.
#[derive(Serialize)]
struct Header<'a> {
    doc: &'a str,
    package: &'a str,
    imports: Vec<Vec<Import>>,
}

impl<'a> Language<'a> for GoFile<'_, 'a> {
    const NAME: &'static str = "go";
    const SUMMARY: &'static str = "A Go client module";
    const TEMPLATES: &'static [(&'static str, &'static str)] = super::TEMPLATES;
    const NAMING: &'static Naming = &naming::NAMING;
    const REPEATS: Repeats = Repeats::MembersAndAliases;
    const REGEX: RegexEngine = RegexEngine::Translated {
        dialect: Dialect::Go,
        name: "Go",
    };
    const OPTIONS: &'static [OptionSpec] = language::WITH_SERVER;

    fn package(request: &Request<'_>) -> Result<Package, String> {
        super::module_path::package(request)
    }

    fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
        super::files(model, templates)
    }

    fn model(&self) -> &Model<'a> {
        self.model
    }

    fn type_of(&self, ty: &Type) -> String {
        let standard = |path, name: &str| {
            self.import_standard(path);
            name.to_owned()
        };
        let named = |named| {
            if self.is_struct(ty) {
                format!("*{}", self.reference(named))
            } else {
                self.reference(named)
            }
        };
        match ty {
            Type::Const(value) => self.type_of(value.base_type()),
            Type::Void | Type::Unresolved => "struct{}".to_owned(),
            Type::Boolean => "bool".to_owned(),
            Type::Bytes => "[]byte".to_owned(),
            Type::Any => standard("encoding/json", "json.RawMessage"),
            Type::File => format!("*{}", self.runtime_name(STONE, "File")),
            Type::Integer(integer) => integer.width.name().to_ascii_lowercase(),
            // `Float32` only limits the range of a JSON number, and `float32` would round it.
            Type::Float(_) => "float64".to_owned(),
            Type::String(text) if text.is_decimal => self.runtime_name(STONE, "Decimal"),
            Type::String(_) => "string".to_owned(),
            Type::Timestamp(_) => standard("time", "time.Time"),
            Type::List(list) if list.stream.is_some() => {
                let stream = self.runtime_name(STONE, "Stream");
                format!("*{stream}[{}]", self.type_of(&list.item))
            }
            Type::List(list) => format!("[]{}", self.type_of(&list.item)),
            Type::Map(map) => {
                let (key, value) = (self.type_of(&map.key), self.type_of(&map.value));
                format!("map[{key}]{value}")
            }
            Type::Nullable(inner) => self.optional_type_of(inner),
            Type::Named(id) => named(Named::Type(*id)),
            Type::Alias(id) => named(Named::Alias(*id)),
        }
    }

    /// Prints a part of a route's description, whose types are in the package `transport`.
    fn literal(&self, value: &Literal<'_>) -> Option<String> {
        self.literal_in(TRANSPORT, value)
    }
}

impl<'m, 'a> GoFile<'m, 'a> {
    pub(super) fn new(layout: &'m Layout<'m, 'a>, namespace: Option<NamespaceId>) -> Self {
        Self {
            layout,
            model: layout.model,
            namespace,
            standard_imports: RefCell::default(),
            module_imports: RefCell::default(),
        }
    }

    /// Returns the file's whole text: a header that imports what `code` uses, and then `code`.
    pub(super) fn finish(
        &self,
        templates: &Templates,
        package: &str,
        doc: &str,
        code: &str,
    ) -> Result<String, Failure> {
        let header = Header {
            doc,
            package,
            imports: self.take_imports(),
        };
        let header = templates.render("header.go.tera", &header)?;
        let code = code.trim();
        let gap = if code.is_empty() { "" } else { "\n\n" };
        Ok([header.trim_end(), gap, code, "\n"].concat())
    }

    /// Imports a package of the standard library.
    pub(super) fn import_standard(&self, path: &'static str) {
        self.standard_imports.borrow_mut().insert(path);
    }

    /// Imports a package by its path within the generated module.
    pub(super) fn import(&self, path: &str) {
        let mut imports = self.module_imports.borrow_mut();
        if !imports.contains_key(path) {
            imports.insert(path.to_owned(), None);
        }
    }

    /// Imports the package that describes the API to the runtime, if there is one.
    pub(super) fn import_api(&self) {
        if settings::has_api(self.layout) {
            let mut imports = self.module_imports.borrow_mut();
            imports.insert(settings::API.to_owned(), Some("_".to_owned()));
        }
    }

    /// Imports the server's runtime, under a name that no namespace's package can have.
    pub(super) fn import_server(&self) {
        let mut imports = self.module_imports.borrow_mut();
        imports.insert("internal/server".to_owned(), Some("stoneServer".to_owned()));
    }

    /// Removes and returns the imports: the standard library's, then the module's own. Each group
    /// is in `gofmt`'s order, and an empty group is left out.
    pub(super) fn take_imports(&self) -> Vec<Vec<Import>> {
        let standard = self.standard_imports.take().into_iter().map(|path| Import {
            name: None,
            path: path.to_owned(),
        });
        let own = self.module_imports.take().into_iter();
        let own = own.map(|(path, name)| Import {
            name,
            path: format!("{}/{path}", self.model.package.name),
        });
        let mut groups: Vec<Vec<Import>> = vec![standard.collect(), own.collect()];
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Imports the runtime's package at `path`, and returns `name` qualified with it.
    pub(super) fn runtime_name(&self, path: &str, name: &str) -> String {
        self.import(path);
        [path.trim_start_matches("internal/"), ".", name].concat()
    }

    /// How this file refers to `name` in a namespace's package. Imports the package if needed.
    pub(super) fn qualify(&self, namespace: NamespaceId, name: &str) -> String {
        let target = self.layout.package(namespace);
        let is_declared_with = |own| {
            let cycle = &target.import_cycle;
            own == namespace || cycle.is_some() && *cycle == self.layout.package(own).import_cycle
        };
        if self.namespace.is_some_and(is_declared_with) {
            return [&target.prefix, name].concat();
        }
        let package = self.model.module_name(namespace);
        let local = import_name(package);
        let qualified = [&local, ".", name].concat();
        self.module_imports
            .borrow_mut()
            .insert(package.to_owned(), (local != package).then_some(local));
        qualified
    }

    /// How this file refers to a struct, a union or an alias.
    pub(super) fn reference(&self, named: Named) -> String {
        self.qualify(self.model.namespace_of(named), self.model.type_name(named))
    }

    /// How this file refers to one of the structs that belong to the interface of type `id`.
    pub(super) fn part(&self, id: TypeId, part: Part) -> String {
        let namespace = self.model.api[id].namespace;
        self.qualify(namespace, self.layout.part_name(id, part))
    }

    /// True if `ty` is a struct without subtypes, and not nullable. Its Go type is a pointer.
    pub(super) fn is_struct(&self, ty: &Type) -> bool {
        match self.model.api.resolve(ty) {
            (Type::Named(id), false) => matches!(self.model.wire.shape(*id), Shape::Record(_)),
            _ => false,
        }
    }

    /// True if `nil` is a value of the Go type of `ty`.
    pub(super) fn may_be_nil(&self, ty: &Type) -> bool {
        match self.model.api.resolve(ty) {
            (_, true)
            | (Type::Bytes | Type::Any | Type::File | Type::List(_) | Type::Map(_), _) => true,
            (Type::Named(id), _) => !self.model.api[*id].is_enum(),
            _ => false,
        }
    }

    /// A Go type for `ty` in which `nil` means unset.
    pub(super) fn optional_type_of(&self, ty: &Type) -> String {
        if self.may_be_nil(ty) {
            self.type_of(ty)
        } else {
            format!("*{}", self.type_of(ty))
        }
    }
}
