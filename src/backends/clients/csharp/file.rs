//! One C# source file, and how it writes the name of a type.

use super::names::Names;
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{IntWidth, Named, Type, TypeId};

/// The namespace that a file's code is in.
#[derive(Clone, Copy)]
pub(super) enum Home<'m, 'a> {
    /// That of the client, where any module's namespace may hide another name.
    Root,
    Module(&'m Module<'a>),
    /// That of the runtime, where no name comes from the spec. `Own` is an alias of this module.
    Runtime(Option<&'m Module<'a>>),
}

/// Prints the parts of one source file.
#[derive(Clone, Copy)]
pub(super) struct CSharpFile<'m, 'a> {
    pub model: &'m Model<'a>,
    pub names: &'m Names,
    pub home: Home<'m, 'a>,
    /// The records nested in the type that is being printed, which hide others of the same name.
    pub nested: Option<&'m Scope>,
}

/// The text of a module's public types and of their shapes, which are written side by side.
#[derive(Default)]
pub(super) struct Declarations {
    pub types: String,
    pub shapes: String,
}

impl<'m, 'a> CSharpFile<'m, 'a> {
    pub(super) fn new(model: &'m Model<'a>, names: &'m Names, home: Home<'m, 'a>) -> Self {
        Self {
            model,
            names,
            home,
            nested: None,
        }
    }

    /// The file with the shapes of this one's types.
    pub(super) fn internal(&self) -> Self {
        let module = match self.home {
            Home::Module(module) => Some(module),
            Home::Runtime(module) => module,
            Home::Root => None,
        };
        Self::new(self.model, self.names, Home::Runtime(module))
    }

    fn is_nested(&self, name: &str) -> bool {
        self.nested.is_some_and(|nested| nested.contains(name))
    }

    fn is_hidden(&self, name: &str) -> bool {
        self.is_nested(name)
            || match self.home {
                Home::Root => self.model.modules.iter().any(|it| it.name == name),
                Home::Module(module) => module.type_scope.contains(name),
                Home::Runtime(_) => false,
            }
    }

    /// A type of a namespace that `header.cs` imports. A generic one needs no such care, because
    /// nothing from a spec has type parameters.
    pub(super) fn imported(&self, namespace: &str, name: &str) -> String {
        match self.is_hidden(name) {
            true => ["global::", namespace, ".", name].concat(),
            false => name.to_owned(),
        }
    }

    pub(super) fn runtime(&self, name: &str) -> String {
        self.imported(&[&self.names.root, ".Runtime"].concat(), name)
    }

    /// A struct, a union, an enum or a choice.
    pub(super) fn named(&self, id: TypeId) -> String {
        let (model, namespace) = (self.model, self.model.api[id].namespace);
        let name = model.type_name(Named::Type(id));
        match self.home {
            Home::Module(own) if own.namespace == namespace && !self.is_nested(name) => {
                name.to_owned()
            }
            Home::Runtime(Some(own)) if own.namespace == namespace => ["Own.", name].concat(),
            _ => self.qualified(model.module_name(namespace), name),
        }
    }

    pub(super) fn qualified(&self, module: &str, name: &str) -> String {
        ["global::", &self.names.root, ".", module, ".", name].concat()
    }

    pub(super) fn type_expression(&self, ty: &Type) -> String {
        let (ty, is_nullable) = self.model.api.resolve(ty);
        let generic = |start: &str, item: &Type| [start, &self.type_expression(item), ">"].concat();
        let mut text = match ty {
            Type::Const(value) => self.type_expression(value.base_type()),
            Type::Boolean => "bool".to_owned(),
            Type::Bytes => "byte[]".to_owned(),
            Type::File => self.runtime("HttpFile"),
            Type::Any => self.imported("System.Text.Json", "JsonElement"),
            Type::Integer(integer) => match integer.width {
                IntWidth::Int32 => "int",
                IntWidth::UInt32 => "uint",
                IntWidth::Int64 => "long",
                IntWidth::UInt64 => "ulong",
            }
            .to_owned(),
            Type::Float(_) => "double".to_owned(),
            Type::String(text) if text.is_decimal => self.runtime("ExactDecimal"),
            Type::String(_) => "string".to_owned(),
            Type::Timestamp(format) if matches!(**format, TimeFormat::Date) => {
                self.imported("System", "DateOnly")
            }
            Type::Timestamp(_) => self.imported("System", "DateTimeOffset"),
            Type::List(list) if list.stream.is_some() => generic("ApiStream<", &list.item),
            Type::List(list) => generic("IReadOnlyList<", &list.item),
            Type::Map(map) => generic("IReadOnlyDictionary<string, ", &map.value),
            Type::Named(id) => self.named(*id),
            Type::Void | Type::Unresolved | Type::Nullable(_) | Type::Alias(_) => {
                return "object?".to_owned();
            }
        };
        text.extend(is_nullable.then_some('?'));
        text
    }
}

/// Casts `value`, an `object?` that the runtime has decoded, to its type.
pub(super) fn cast(ty: &str, value: &str) -> String {
    let forgiven = if ty.ends_with('?') { "" } else { "!" };
    ["(", ty, ")", value, forgiven].concat()
}
