//! The template variables of a choice, which becomes a sealed interface. A struct implements it
//! where Java allows, and every other member gets a nested record.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::docs::{self, comment};
use super::file::JavaFile;
use super::literals::{call, setter, string};
use super::names::{Class, MEMBER};
use super::shapes::SHAPES;
use super::types::TypeFile;
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Literal;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, Type, TypeId};
use crate::wire::{self, Narrowing, Shape, Union};

#[derive(Serialize)]
pub(super) struct Choice {
    permits: Vec<String>,
    members: Vec<Member>,
    /// The type of an unknown member's JSON, if the choice is open.
    raw: Option<String>,
    /// The runtime's class `Values`, if any member has a `guard`.
    values: Option<String>,
}

#[derive(Default, Serialize)]
struct Member {
    /// The class that implements the interface.
    name: String,
    /// The static method that makes the nested record. `None` for a struct that needs no record.
    factory: Option<String>,
    /// The type of the record's value. `None` for a constant.
    ty: Option<String>,
    doc: String,
    /// The method of `Values` that the constructor checks or copies the value with.
    guard: Option<&'static str>,
    is_secret: bool,
}

/// The members of a choice whose structs implement its interface. A sealed interface permits only
/// classes of its own package, and a value's class must say which member it is.
pub(super) fn direct_members(
    model: &Model<'_>,
    id: TypeId,
    union: &Union<'_>,
) -> Vec<(FieldId, TypeId)> {
    let (api, mut seen) = (model.api, FxHashSet::default());
    let as_struct = |member: &wire::Member<'_>| {
        let field = &api[member.field];
        let own = api.type_behind(&field.ty)?;
        let is_final_or_sealed = match model.wire.shape(own) {
            Shape::Record(_) => true,
            Shape::Family(family) => family.open || !family.variants.is_empty(),
            Shape::Union(_) => false,
        };
        let is_direct = is_final_or_sealed
            && api[own].namespace == api[id].namespace
            && !describe::is_secret(model, &field.ty, &field.notes)
            && seen.insert(own);
        is_direct.then_some((member.field, own))
    };
    let mut direct: Vec<_> = union.members.iter().filter_map(as_struct).collect();
    // A subtype's class already stands for its parent, if that is a member too.
    let is_family_member =
        |parent: TypeId| api[parent].subtypes.is_some() && seen.contains(&parent);
    direct.retain(|(_, own)| !api[*own].parent.is_some_and(is_family_member));
    direct
}

/// A Java type without its type arguments, which is all that tells overloads apart.
fn erasure(ty: &str) -> &str {
    ty.split_once('<').map_or(ty, |(class, _)| class)
}

impl<'m> JavaFile<'m, '_> {
    /// Records the nested classes of a choice, which are also in scope in whatever implements it.
    pub(super) fn shadow_with_records_of(&mut self, choice: TypeId) {
        for field in &self.model.api[choice].fields {
            if let Some(record) = self.names.record_of(*field) {
                self.nested.take(record);
            }
        }
    }

    /// The variables of a member, except its factory.
    fn choice_member(&self, id: FieldId) -> Member {
        let (api, field) = (self.model.api, &self.model.api[id]);
        let Some(record) = self.names.record_of(id) else {
            return Member {
                name: self.type_of(&field.ty),
                ..Member::default()
            };
        };
        let (ty, written) = match api.resolve(&field.ty).0 {
            Type::Const(value) => (None, value.to_json().to_string()),
            _ => (Some(self.type_of(&field.ty)), api.describe(&field.ty)),
        };
        let prose = format!("The member {}.", docs::code(&written)) + &self.field_prose(id);
        Member {
            name: record.to_owned(),
            factory: None,
            doc: comment(&prose, &[], 4),
            guard: ty.as_ref().and_then(|ty| self.guard_of(&field.ty, ty)),
            is_secret: ty.is_some() && self.is_secret(id),
            ty,
        }
    }

    /// The variables of all members. A factory is called `of`, unless it takes no value or Java
    /// could not tell it from another.
    fn choice_members(&self, union: &Union<'_>) -> Vec<Member> {
        let ids = || union.members.iter().map(|member| member.field);
        let mut members: Vec<Member> = ids().map(|id| self.choice_member(id)).collect();
        let mut overloads: FxHashMap<String, usize> = FxHashMap::default();
        for ty in members.iter().filter_map(|member| member.ty.as_deref()) {
            *overloads.entry(erasure(ty).to_owned()).or_default() += 1;
        }
        let mut scope = Scope::default();
        for (id, member) in ids().zip(&mut members) {
            member.factory = self.names.record_of(id).map(|_| match &member.ty {
                Some(ty) if overloads[erasure(ty)] == 1 => "of".to_owned(),
                _ => scope.allocate(MEMBER, &["of_", &self.model.api[id].name].concat()),
            });
        }
        members
    }

    /// The calls that say when the last member is worth reading.
    fn describe_narrowing(&self, narrowing: &Narrowing) -> Vec<String> {
        let mut record = describe::narrowing(narrowing);
        // A method's size is limited. So the runtime asks the member's shape for its values, and
        // each marker is a call of its own.
        record.take("values");
        let markers = match record.take("markers") {
            Some(Literal::List(markers)) => markers,
            _ => Vec::new(),
        };
        let entries = record.entries.iter().map(|(key, value)| (*key, value));
        entries
            .chain(markers.iter().map(|marker| ("marker", marker)))
            .filter_map(|(key, value)| Some(setter(key, &self.arguments(SHAPES, value)?)))
            .collect()
    }

    pub(super) fn choice(
        &mut self,
        id: TypeId,
        union: &Union<'_>,
        choice: &wire::Choice,
    ) -> TypeFile<'m, Choice> {
        self.shadow_with_records_of(id);
        let class = Class::Named(Named::Type(id));
        let (name, members) = (self.names.of(self.model, class), self.choice_members(union));
        let discriminator = choice.discriminator.iter();
        let mut described: Vec<String> = discriminator
            .map(|key| call("discriminator", [string(key)]))
            .collect();
        let mut permits = Vec::new();
        for ((member, tag), narrowing) in members.iter().zip(&union.members).zip(&choice.members) {
            let (function, identity) = match (&member.factory, &member.ty) {
                (None, _) => ("direct", [&member.name, ".class"].concat()),
                (_, Some(_)) => ("wrapped", [&member.name, ".class"].concat()),
                (_, None) => ("constant", ["new ", &member.name, "()"].concat()),
            };
            let shape = self.member_shape(tag.field);
            described.push(call(function, [string(&tag.tag), identity, shape]));
            described.extend(self.describe_narrowing(narrowing));
            permits.push(match member.factory {
                Some(_) => [name, ".", &member.name].concat(),
                None => member.name.clone(),
            });
        }
        if union.open {
            described.push("other(Other.class)".to_owned());
            permits.push([name, ".Other"].concat());
        }
        let has_guard = members.iter().any(|member| member.guard.is_some());
        let body = Choice {
            permits,
            members,
            raw: union.open.then(|| self.boxed(&Type::Any)),
            values: has_guard.then(|| self.runtime("Values")),
        };
        let doc = self.comment(&self.model.api[id].notes, 0);
        self.type_file(class, doc, described, body)
    }
}
