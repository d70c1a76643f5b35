//! An enum's class, the alias of what callers may give for it, and its codec.

use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::PythonFile;
use super::literals::{self, Constructor, string};
use super::names::Derived;
use crate::backends::clients::language::Language;
use crate::ir::{Named, TypeId};
use crate::wire::{Member, Union};

/// One of the `items` of `enums.py.tera`.
#[derive(Serialize)]
pub(super) struct Enum {
    name: String,
    base: String,
    doc: Option<String>,
    deprecated: bool,
    members: Vec<EnumMember>,
    like: Like,
}

#[derive(Serialize)]
struct EnumMember {
    name: String,
    value: String,
    doc: Option<String>,
}

/// The alias of the enum or its plain values.
#[derive(Serialize)]
struct Like {
    name: String,
    hint: String,
    doc: Option<String>,
}

impl PythonFile<'_, '_> {
    pub(super) fn enum_class(&self, docs: &Docs<'_, '_>, id: TypeId, union: &Union<'_>) -> Enum {
        let (model, api) = (self.model(), self.model().api);
        let name = model.type_name(Named::Type(id));
        let members: Vec<EnumMember> = union
            .members
            .iter()
            .map(|member| EnumMember {
                name: self.names.derived(Derived::Member(id, member.field)).into(),
                value: literals::constant(&union.value_of(member)),
                doc: docs.of(&api[member.field].notes, 4),
            })
            .collect();
        let (plain, base) = match (union.has_integers, union.open) {
            (false, false) => ("str", "StrEnum"),
            (false, true) => ("str", "OpenStrEnum"),
            (true, false) => ("int", "IntEnum"),
            (true, true) => ("int", "OpenIntEnum"),
        };
        let hint = if union.open {
            format!("{name} | {plain}")
        } else if members.is_empty() {
            name.to_owned()
        } else {
            let values = members.iter().map(|member| member.value.clone());
            format!("{name} | {}", self.literal_hint(values))
        };
        Enum {
            name: name.to_owned(),
            base: self.runtime(base),
            doc: docs.of(&api[id].notes, 4),
            deprecated: api[id].notes.is_deprecated(),
            members,
            like: Like {
                name: self.names.derived(Derived::Like(id)).to_owned(),
                hint,
                doc: docstring(&format!("A member of ``{name}``, or its plain value."), 0),
            },
        }
    }

    pub(super) fn enum_codec(&self, id: TypeId, union: &Union<'_>) -> String {
        let (wire, api) = (self.model().wire, self.model().api);
        let by_value = |entry: &dyn Fn(&Member<'_>) -> Option<String>| {
            let entries = union.members.iter().filter_map(|member| {
                let entry = entry(member)?;
                Some([literals::constant(&union.value_of(member)), entry].join(": "))
            });
            let entries: Vec<String> = entries.collect();
            (!entries.is_empty()).then(|| format!("{{{}}}", entries.join(", ")))
        };
        let annotated = by_value(&|member| {
            let first = api[member.field].notes.custom().next();
            first.map(|_| self.member_codec(member.field))
        });
        Constructor::runtime("Enumeration")
            .arg(self.named(Named::Type(id)))
            .keyword(
                "permissions",
                by_value(&|member| wire.permission(member.field).map(string)),
            )
            .keyword("annotated", annotated)
            .end()
    }
}
