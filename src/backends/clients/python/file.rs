//! Type hints and values as one file must write them, and the imports that they call for.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::literals::{self, Constructor};
use super::names::{Derived, Names, import_alias, natural_order};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{
    Annotation, ExampleBody, ExampleId, FieldId, Named, NamespaceId, Type, TypeId, Value,
};
use crate::wire::Shape;

/// More `|` in a row than this could overflow the stack of a compiler or a type checker.
const LONGEST_CHAIN: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A namespace's own module.
    Models(NamespaceId),
    /// A private module that has the runtime's `wire` as `_w`.
    Table,
    /// A user's code.
    Example,
}

pub struct File<'m> {
    pub names: &'m Names<'m>,
    kind: Kind,
    /// The built-in types whose names the members of the current class have taken.
    shadowed: Vec<&'static str>,
    modules: FxHashSet<NamespaceId>,
    imports: Imports,
}

#[derive(Default, Serialize)]
pub struct Imports {
    pub builtins: bool,
    pub datetime: bool,
    pub typing: bool,
    pub modules: Vec<Import>,
}

#[derive(Serialize)]
pub struct Import {
    pub name: String,
    pub alias: String,
}

impl Import {
    pub fn sorted<'n>(modules: impl Iterator<Item = &'n str>) -> Vec<Self> {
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

impl<'m> File<'m> {
    pub fn new(names: &'m Names<'m>, kind: Kind) -> Self {
        Self {
            names,
            kind,
            shadowed: Vec::new(),
            modules: FxHashSet::default(),
            imports: Imports::default(),
        }
    }

    pub fn into_imports(self) -> Imports {
        let modules = Import::sorted(
            self.modules
                .iter()
                .map(|id| self.names.model.module_name(*id)),
        );
        Imports {
            typing: self.imports.typing || !modules.is_empty(),
            modules,
            ..self.imports
        }
    }

    /// Starts the body of a class that has these members.
    pub fn enter_class<'n>(&mut self, members: impl IntoIterator<Item = &'n str>) {
        let builtins = ["bool", "bytes", "dict", "float", "int", "list", "str"];
        self.shadowed = members
            .into_iter()
            .filter_map(|name| builtins.into_iter().find(|own| *own == name))
            .collect();
    }

    pub fn is_here(&self, namespace: NamespaceId) -> bool {
        self.kind == Kind::Models(namespace)
    }

    pub fn qualified(&mut self, namespace: NamespaceId, name: &str) -> String {
        if self.is_here(namespace) {
            return name.to_owned();
        }
        self.modules.insert(namespace);
        let module = self.names.model.module_name(namespace);
        [
            &if self.kind == Kind::Example {
                module.to_owned()
            } else {
                import_alias(module)
            },
            ".",
            name,
        ]
        .concat()
    }

    pub fn named(&mut self, named: Named) -> String {
        self.qualified(
            self.names.model.namespace_of(named),
            self.names.model.type_name(named),
        )
    }

    pub fn derived(&mut self, derived: Derived) -> String {
        self.qualified(
            self.names.namespace_of(derived),
            self.names.derived(derived),
        )
    }

    pub fn class(&mut self, id: TypeId) -> String {
        self.qualified(self.names.model.api[id].namespace, self.names.class(id))
    }

    pub fn typing(&mut self, name: &str) -> String {
        self.imports.typing = true;
        ["_typing.", name].concat()
    }

    fn builtin(&mut self, name: &'static str) -> String {
        let is_shadowed = self.shadowed.contains(&name);
        self.imports.builtins |= is_shadowed;
        [if is_shadowed { "_builtins." } else { "" }, name].concat()
    }

    /// An annotation, which is never evaluated.
    pub fn hint(&mut self, ty: &Type) -> String {
        self.expression(ty, None)
    }

    /// The target of an alias, which is evaluated as `home` loads. A namespace that leads back to `home` may by then
    /// have its classes and no more, so its aliases are spelled out.
    pub fn evaluated_hint(&mut self, ty: &Type, home: NamespaceId) -> String {
        self.expression(ty, Some(home))
    }

    fn expression(&mut self, ty: &Type, home: Option<NamespaceId>) -> String {
        let (model, api) = (self.names.model, self.names.model.api);
        let is_unready =
            |namespace| home.is_some_and(|home| model.import_each_other(home, namespace));
        match ty {
            Type::Void => "None".to_owned(),
            Type::Boolean => self.builtin("bool"),
            Type::Bytes => self.builtin("bytes"),
            Type::Integer(_) => self.builtin("int"),
            Type::Float(_) => self.builtin("float"),
            Type::String(_) => self.builtin("str"),
            Type::Any | Type::Unresolved => self.typing("Any"),
            Type::Timestamp(format) => {
                self.imports.datetime = true;
                if matches!(**format, TimeFormat::Date) {
                    "_datetime.date"
                } else {
                    "_datetime.datetime"
                }
                .to_owned()
            }
            Type::List(list) => format!(
                "{}[{}]",
                self.builtin("list"),
                self.expression(&list.item, home)
            ),
            Type::Map(map) => {
                let (key, value) = (
                    self.expression(&map.key, home),
                    self.expression(&map.value, home),
                );
                format!("{}[{key}, {value}]", self.builtin("dict"))
            }
            Type::Nullable(inner) if api.is_void(inner) || api.is_nullable(inner) => {
                self.expression(inner, home)
            }
            Type::Nullable(inner) => self.expression(inner, home) + " | None",
            Type::Alias(id)
                if !model.defines(Named::Alias(*id)) || is_unready(api[*id].namespace) =>
            {
                self.expression(&api[*id].target, home)
            }
            Type::Alias(id) => self.named(Named::Alias(*id)),
            Type::Named(id) if is_unready(api[*id].namespace) && self.has_foreign_subtypes(*id) => {
                self.choices(*id).join(" | ")
            }
            Type::Named(id) => self.named(Named::Type(*id)),
        }
    }

    pub fn has_foreign_subtypes(&self, id: TypeId) -> bool {
        let api = self.names.model.api;
        let mut entries = api[id]
            .subtypes
            .iter()
            .flat_map(|subtypes| &subtypes.entries);
        entries.any(|entry| api[entry.child].namespace != api[id].namespace)
    }

    /// The classes that a value of a union, or of a struct with subtypes, can have.
    pub fn choices(&mut self, id: TypeId) -> Vec<String> {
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
        while choices.len() > LONGEST_CHAIN {
            choices = choices
                .chunks(8)
                .map(|chunk| format!("({})", chunk.join(" | ")))
                .collect();
        }
        choices
    }

    /// `None` where the value needs something that is hidden, or that this file cannot write.
    pub fn value(&mut self, value: &Value, ty: &Type) -> Option<String> {
        let api = self.names.model.api;
        let resolved = api.resolve(ty).0;
        Some(match (value, resolved) {
            (Value::Example(id), _) => self.example(*id)?,
            (Value::Tag(tag), Type::Named(union)) => self.tag(*union, *tag, &Value::Null)?,
            (Value::CatchAll, Type::Named(union)) => self.derived(Derived::Other(*union)) + "()",
            (Value::Int(whole), Type::Float(_)) => literals::float(*whole as f64),
            (Value::Text(text), Type::Bytes) => literals::bytes(text.as_bytes()),
            (Value::Text(text), Type::Timestamp(format)) => self.timestamp(text, format)?,
            (Value::List(items), Type::List(list)) => literals::list(
                items
                    .iter()
                    .map(|item| self.value(item, &list.item))
                    .collect::<Option<Vec<_>>>()?,
            ),
            (Value::Map(entries), Type::Map(map)) => {
                let entries = entries
                    .iter()
                    .map(|(key, item)| Some((key, self.value(item, &map.value)?)));
                literals::dict(entries.collect::<Option<Vec<_>>>()?)
            }
            _ => literals::json(&api.plain_json(value).to_json()),
        })
    }

    fn timestamp(&mut self, text: &str, format: &TimeFormat) -> Option<String> {
        let runtime = match self.kind {
            Kind::Models(_) => "_runtime",
            Kind::Table => "_w",
            Kind::Example => return None,
        };
        let function = if matches!(format, TimeFormat::Date) {
            ".day"
        } else {
            ".timestamp"
        };
        let call = Constructor::new(&[runtime, function].concat()).arg(literals::string(text));
        Some(match format {
            TimeFormat::Custom(custom) => {
                call.arg(literals::string(&custom.expanded().ok()?)).end()
            }
            _ => call.end(),
        })
    }

    fn tag(&mut self, union: TypeId, tag: FieldId, value: &Value) -> Option<String> {
        let model = self.names.model;
        model.wire.view.shows_field(tag).then_some(())?;
        let call = Constructor::new(&self.derived(Derived::Tag(union, tag)));
        let is_bare = *value == Value::Null
            && (model.api.is_void(&model.api[tag].ty) || model.api.is_nullable(&model.api[tag].ty));
        Some(if is_bare {
            call.end()
        } else {
            call.arg(self.value(value, &model.api[tag].ty)?).end()
        })
    }

    pub fn example(&mut self, id: ExampleId) -> Option<String> {
        let (model, example) = (self.names.model, &self.names.model.api[id]);
        match &example.body {
            ExampleBody::Fields(entries) => {
                let mut call = Constructor::new(&self.class(example.owner));
                for (field, value) in entries
                    .iter()
                    .filter(|(field, _)| model.wire.view.shows_field(*field))
                {
                    call = call.keyword(
                        model.member_name(*field),
                        Some(self.value(value, &model.api[*field].ty)?),
                    );
                }
                Some(call.end())
            }
            ExampleBody::Tag(tag, value) => self.tag(example.owner, *tag, value),
            ExampleBody::Subtype(child) => self.example(*child),
            ExampleBody::CatchAll | ExampleBody::Unresolved => None,
        }
    }

    /// An instance of a custom annotation's class.
    pub fn annotation(&mut self, annotation: &Annotation) -> String {
        let (model, kind) = (self.names.model, &self.names.model.api[annotation.kind]);
        let mut call = Constructor::new(
            &self.qualified(kind.namespace, model.annotation_name(annotation.kind)),
        );
        for ((name, param), (_, value)) in model
            .param_names(annotation.kind)
            .iter()
            .zip(&kind.params)
            .zip(&annotation.args)
        {
            call = call.keyword(name, self.value(value, &model.api[*param].ty));
        }
        call.end()
    }
}
