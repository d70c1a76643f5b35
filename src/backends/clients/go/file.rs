//! Type expressions, and the imports that they need.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::layout::{Layout, Part};
use super::naming::import_name;
use crate::backends::clients::model::Model;
use crate::diagnostics::Diagnostic;
use crate::ir::{FieldId, Named, NamespaceId, Type, TypeId};
use crate::wire::Shape;

pub const STONE: &str = "stone";
pub const WIRE: &str = "internal/wire";
pub const TRANSPORT: &str = "internal/transport";

/// Writes for one namespace, or for code outside them all.
pub struct Writer<'m, 'a> {
    pub layout: &'m Layout<'m, 'a>,
    pub model: &'m Model<'a>,
    pub home: Option<NamespaceId>,
    pub warnings: RefCell<Vec<Diagnostic>>,
    standard: RefCell<BTreeSet<&'static str>>,
    /// By the path within the module, each with the name that it is given.
    own: RefCell<BTreeMap<String, Option<String>>>,
}

#[derive(Serialize)]
pub struct Import {
    pub name: Option<String>,
    pub path: String,
}

impl<'m, 'a> Writer<'m, 'a> {
    pub fn new(layout: &'m Layout<'m, 'a>, home: Option<NamespaceId>) -> Self {
        let (warnings, standard, own) = Default::default();
        Self {
            layout,
            model: layout.model,
            home,
            warnings,
            standard,
            own,
        }
    }

    pub fn use_standard(&self, path: &'static str) {
        self.standard.borrow_mut().insert(path);
    }

    pub fn use_own(&self, path: &str) {
        if !self.own.borrow().contains_key(path) {
            self.own.borrow_mut().insert(path.to_owned(), None);
        }
    }

    /// The groups of imports that are not empty, each in `gofmt`'s order.
    pub fn take_imports(&self) -> Vec<Vec<Import>> {
        let standard = self.standard.take().into_iter().map(|path| Import {
            name: None,
            path: path.to_owned(),
        });
        let own = |(path, name)| Import {
            name,
            path: format!("{}/{path}", self.model.package.name),
        };
        let groups: [Vec<Import>; 2] = [
            standard.collect(),
            self.own.take().into_iter().map(own).collect(),
        ];
        groups
            .into_iter()
            .filter(|group| !group.is_empty())
            .collect()
    }

    /// A name of a namespace's package, as this file can say it.
    pub fn qualify(&self, namespace: NamespaceId, name: &str) -> String {
        let place = self.layout.place(namespace);
        let shares_circle =
            |home| place.circle.is_some() && place.circle == self.layout.place(home).circle;
        if self
            .home
            .is_some_and(|home| home == namespace || shares_circle(home))
        {
            return [&place.prefix, name].concat();
        }
        let package = self.model.module_name(namespace);
        let local = import_name(package);
        let qualified = [&local, ".", name].concat();
        self.own
            .borrow_mut()
            .insert(package.to_owned(), (local != package).then_some(local));
        qualified
    }

    pub fn reference(&self, named: Named) -> String {
        self.qualify(self.model.namespace_of(named), self.model.type_name(named))
    }

    pub fn part(&self, id: TypeId, part: Part) -> String {
        self.qualify(
            self.model.api[id].namespace,
            self.layout.part_name(id, part),
        )
    }

    /// Whether values are pointers to the type that has its name.
    pub fn is_struct(&self, ty: &Type) -> bool {
        matches!(self.model.api.resolve(ty), (Type::Named(id), false) if matches!(self.model.wire.shape(*id), Shape::Record(_)))
    }

    pub fn may_be_nil(&self, ty: &Type) -> bool {
        let (ty, nullable) = self.model.api.resolve(ty);
        nullable
            || matches!(
                ty,
                Type::Bytes | Type::Any | Type::List(_) | Type::Map(_) | Type::Named(_)
            )
    }

    pub fn type_of(&self, ty: &Type) -> String {
        let standard = |path, name: &str| {
            self.use_standard(path);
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
            Type::Void | Type::Unresolved => "struct{}".to_owned(),
            Type::Boolean => "bool".to_owned(),
            Type::Bytes => "[]byte".to_owned(),
            Type::Any => standard("encoding/json", "json.RawMessage"),
            Type::Integer(integer) => integer.width.name().to_ascii_lowercase(),
            // `Float32` is a range on the wire, and `float32` would round.
            Type::Float(_) => "float64".to_owned(),
            Type::String(_) => "string".to_owned(),
            Type::Timestamp(_) => standard("time", "time.Time"),
            Type::List(list) => format!("[]{}", self.type_of(&list.item)),
            Type::Map(map) => format!(
                "map[{}]{}",
                self.type_of(&map.key),
                self.type_of(&map.value)
            ),
            Type::Nullable(inner) => self.optional_type_of(inner),
            Type::Named(id) => named(Named::Type(*id)),
            Type::Alias(id) => named(Named::Alias(*id)),
        }
    }

    /// A type whose `nil` means unset.
    pub fn optional_type_of(&self, ty: &Type) -> String {
        if self.may_be_nil(ty) {
            self.type_of(ty)
        } else {
            format!("*{}", self.type_of(ty))
        }
    }

    pub fn field_type(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        if field.default.is_some() {
            self.optional_type_of(&field.ty)
        } else {
            self.type_of(&field.ty)
        }
    }
}
