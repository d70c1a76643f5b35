//! `PythonFile`, which prints names and type hints for one file and collects the imports they need.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::literals;
use super::names::{Derived, Names, import_alias, natural_order};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Named, NamespaceId, Type, TypeId};
use crate::wire::Shape;

/// More `|` in a row than this could overflow the stack of a compiler or a type checker.
const LONGEST_CHAIN: usize = 200;

/// What a file is for, which decides how it refers to other modules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FileKind {
    /// A namespace's public module.
    Models(NamespaceId),
    /// A module of `_wire` or `_routes`. It imports the runtime's `wire` as `_w`.
    Private,
    /// Code as a user would write it, for the README.
    Example,
}

/// One Python file that is being printed.
pub(super) struct PythonFile<'m, 'a> {
    pub names: &'m Names<'m, 'a>,
    pub kind: FileKind,
    /// The built-in types that are shadowed by members of the current class.
    shadowed: Vec<&'static str>,
    modules: RefCell<FxHashSet<NamespaceId>>,
    uses_builtins: Cell<bool>,
    uses_datetime: Cell<bool>,
    uses_typing: Cell<bool>,
    uses_runtime: Cell<bool>,
}

/// The standard modules and the namespaces that a file must import.
#[derive(Serialize)]
pub(super) struct Imports {
    pub builtins: bool,
    pub datetime: bool,
    pub typing: bool,
    /// True if a type hint or a value names the runtime.
    pub runtime: bool,
    pub modules: Vec<Import>,
}

/// A namespace's module, and the private name that it is imported as.
#[derive(Serialize)]
pub(super) struct Import {
    pub name: String,
    pub alias: String,
}

impl Import {
    /// The imports of these modules, in the order that linters want.
    pub(super) fn sorted<'n>(modules: impl Iterator<Item = &'n str>) -> Vec<Self> {
        let mut imports: Vec<Self> = modules
            .map(|name| Self {
                name: name.to_owned(),
                alias: import_alias(name),
            })
            .collect();
        imports.sort_by(|a, b| natural_order(&a.name, &b.name));
        imports
    }
}

impl<'m, 'a> PythonFile<'m, 'a> {
    pub(super) fn new(names: &'m Names<'m, 'a>, kind: FileKind) -> Self {
        Self {
            names,
            kind,
            shadowed: Vec::new(),
            modules: RefCell::default(),
            uses_builtins: Cell::default(),
            uses_datetime: Cell::default(),
            uses_typing: Cell::default(),
            uses_runtime: Cell::default(),
        }
    }

    /// The imports that everything printed so far needs.
    pub(super) fn into_imports(self) -> Imports {
        let namespaces = self.modules.into_inner().into_iter();
        let modules = Import::sorted(namespaces.map(|id| self.names.model.module_name(id)));
        Imports {
            builtins: self.uses_builtins.get(),
            datetime: self.uses_datetime.get(),
            typing: self.uses_typing.get() || !modules.is_empty(),
            runtime: self.uses_runtime.get(),
            modules,
        }
    }

    /// Starts the body of a class that has these members.
    pub(super) fn enter_class<'n>(&mut self, members: impl IntoIterator<Item = &'n str>) {
        let builtins = ["bool", "bytes", "dict", "float", "int", "list", "str"];
        self.shadowed = members
            .into_iter()
            .filter_map(|name| builtins.into_iter().find(|own| *own == name))
            .collect();
    }

    /// True if this file is the namespace's public module.
    pub(super) fn is_here(&self, namespace: NamespaceId) -> bool {
        self.kind == FileKind::Models(namespace)
    }

    /// How this file refers to `name` in a namespace's public module.
    pub(super) fn qualified(&self, namespace: NamespaceId, name: &str) -> String {
        if self.is_here(namespace) {
            return name.to_owned();
        }
        self.modules.borrow_mut().insert(namespace);
        let module = self.names.model.module_name(namespace);
        [
            &if self.kind == FileKind::Example {
                module.to_owned()
            } else {
                import_alias(module)
            },
            ".",
            name,
        ]
        .concat()
    }

    /// How this file refers to a struct, a union or an alias.
    pub(super) fn named(&self, named: Named) -> String {
        self.qualified(
            self.names.model.namespace_of(named),
            self.names.model.type_name(named),
        )
    }

    /// How this file refers to a class that the spec does not name.
    pub(super) fn derived(&self, derived: Derived) -> String {
        self.qualified(
            self.names.namespace_of(derived),
            self.names.derived(derived),
        )
    }

    /// How this file refers to the class that has a struct's fields.
    pub(super) fn class(&self, id: TypeId) -> String {
        self.qualified(self.names.model.api[id].namespace, self.names.class(id))
    }

    /// How this file refers to a name of the `typing` module.
    pub(super) fn typing(&self, name: &str) -> String {
        self.uses_typing.set(true);
        ["_typing.", name].concat()
    }

    /// How this file refers to a name of the runtime.
    pub(super) fn runtime(&self, name: &str) -> String {
        self.uses_runtime.set(true);
        match self.kind {
            FileKind::Private => ["_w.", name].concat(),
            FileKind::Models(_) | FileKind::Example => ["_runtime.", name].concat(),
        }
    }

    /// The type hint for only these values.
    pub(super) fn literal_hint(&self, values: impl IntoIterator<Item = String>) -> String {
        self.typing("Literal") + &literals::list(values)
    }

    /// How this file refers to a built-in type, which a member of the current class may shadow.
    pub(super) fn builtin(&self, name: &'static str) -> String {
        if !self.shadowed.contains(&name) {
            return name.to_owned();
        }
        self.uses_builtins.set(true);
        ["_builtins.", name].concat()
    }

    /// The type hint for `ty`.
    ///
    /// Python never evaluates an annotation, but it evaluates an alias's target while the alias's
    /// module loads. For such a target, pass that module as `loading`. Other modules of its import
    /// cycle may have defined only their classes by then, so their aliases are spelled out.
    pub(super) fn hint(&self, ty: &Type, loading: Option<NamespaceId>) -> String {
        let (model, api) = (self.names.model, self.names.model.api);
        let is_unfinished =
            |namespace| loading.is_some_and(|loading| model.import_each_other(loading, namespace));
        match ty {
            Type::Const(value) => self.literal_hint([literals::constant(value)]),
            Type::Void => "None".to_owned(),
            Type::Boolean => self.builtin("bool"),
            Type::Bytes => self.builtin("bytes"),
            Type::Integer(_) => self.builtin("int"),
            Type::Float(_) => self.builtin("float"),
            Type::String(text) if text.is_decimal => self.runtime("Decimal"),
            Type::String(_) => self.builtin("str"),
            Type::File => self.runtime("File"),
            Type::Any | Type::Unresolved => self.typing("Any"),
            Type::Timestamp(format) => {
                self.uses_datetime.set(true);
                if matches!(**format, TimeFormat::Date) {
                    "_datetime.date"
                } else {
                    "_datetime.datetime"
                }
                .to_owned()
            }
            Type::List(list) => {
                let container = match list.stream {
                    Some(_) => self.runtime("Stream"),
                    None => self.builtin("list"),
                };
                format!("{container}[{}]", self.hint(&list.item, loading))
            }
            Type::Map(map) => {
                let (key, value) = (
                    self.key_hint(&map.key, loading),
                    self.hint(&map.value, loading),
                );
                format!("{}[{key}, {value}]", self.builtin("dict"))
            }
            Type::Nullable(inner) if api.is_void(inner) || api.is_nullable(inner) => {
                self.hint(inner, loading)
            }
            Type::Nullable(inner) => self.hint(inner, loading) + " | None",
            Type::Alias(id)
                if !model.defines(Named::Alias(*id)) || is_unfinished(api[*id].namespace) =>
            {
                self.hint(&api[*id].target, loading)
            }
            Type::Alias(id) => self.named(Named::Alias(*id)),
            Type::Named(id)
                if is_unfinished(api[*id].namespace) && self.has_foreign_subtypes(*id) =>
            {
                self.choices(*id).join(" | ")
            }
            Type::Named(id) => self.named(Named::Type(*id)),
        }
    }

    /// The type hint for a map's keys, which are always strings.
    pub(super) fn key_hint(&self, key: &Type, loading: Option<NamespaceId>) -> String {
        match self.names.model.api.resolve(key).0 {
            Type::String(text) if text.is_decimal => self.builtin("str"),
            _ => self.hint(key, loading),
        }
    }

    /// True if one of a struct's enumerated subtypes is in another namespace.
    pub(super) fn has_foreign_subtypes(&self, id: TypeId) -> bool {
        let api = self.names.model.api;
        let mut entries = api[id]
            .subtypes
            .iter()
            .flat_map(|subtypes| &subtypes.entries);
        entries.any(|entry| api[entry.child].namespace != api[id].namespace)
    }

    /// The classes that a value of a union, or of a struct with subtypes, can have.
    pub(super) fn choices(&self, id: TypeId) -> Vec<String> {
        let (mut choices, open): (Vec<String>, bool) = match self.names.model.wire.shape(id) {
            Shape::Union(union) => (
                union
                    .members
                    .iter()
                    .map(|member| self.derived(Derived::Tag(id, member.field)))
                    .collect(),
                union.open,
            ),
            Shape::Family(family) => (
                family
                    .variants
                    .iter()
                    .map(|variant| self.class(variant.entry.child))
                    .collect(),
                family.open,
            ),
            Shape::Record(_) => (vec![self.class(id)], false),
        };
        choices.extend(open.then(|| self.derived(Derived::Other(id))));
        grouped(choices)
    }
}

/// Puts the members of a long union in brackets, so that no chain of `|` is too long.
pub(super) fn grouped(mut hints: Vec<String>) -> Vec<String> {
    while hints.len() > LONGEST_CHAIN {
        hints = hints
            .chunks(8)
            .map(|chunk| format!("({})", chunk.join(" | ")))
            .collect();
    }
    hints
}
