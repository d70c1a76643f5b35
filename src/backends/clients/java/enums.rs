//! The template variables of an enum. A closed one becomes a Java enum, and an open one a class
//! with constants, which can also hold an unknown value.

use serde::Serialize;

use super::docs::comment;
use super::file::JavaFile;
use super::literals::constant;
use super::names::Class;
use super::shapes::SHAPES;
use super::types::TypeFile;
use super::unions::MAX_CONSTANTS;
use crate::ir::{Named, TypeId};
use crate::wire::Union;

#[derive(Serialize)]
pub(super) struct Enum {
    /// True for a Java enum.
    is_enum: bool,
    is_open: bool,
    /// The type of the values on the wire, its class and its shape.
    ty: &'static str,
    boxed: String,
    shape: String,
    /// The class `List`, unless the type is a Java enum.
    list: Option<String>,
    /// The nested Java enum that a class has for `switch`, if its members fit in one.
    known: Option<&'static str>,
    /// Empty if the members are in `groups`.
    members: Vec<Member>,
    /// The interfaces that a class inherits its constants from, if they are too many to declare.
    groups: Vec<Group>,
}

#[derive(Serialize)]
struct Group {
    name: String,
    members: Vec<Member>,
}

#[derive(Serialize)]
struct Member {
    name: String,
    value: String,
    doc: String,
    deprecated: bool,
}

impl<'m> JavaFile<'m, '_> {
    pub(super) fn enumeration(&mut self, id: TypeId, union: &Union<'_>) -> TypeFile<'m, Enum> {
        let (api, class) = (self.model.api, Class::Named(Named::Type(id)));
        let name = self.names.of(self.model, class);
        let is_small = union.members.len() <= MAX_CONSTANTS;
        let is_enum = is_small && !union.open;
        // A nested class cannot have the name of the one around it.
        let known = (is_small && union.open).then_some(match name {
            "Known" => "Known_",
            _ => "Known",
        });
        if let Some(known) = known {
            self.nested.take(known);
        }
        let members = |some: &[crate::wire::Member<'_>]| {
            let all = some.iter().map(|member| Member {
                name: self.names.member(self.model, member.field).to_owned(),
                value: constant(&union.value_of(member)),
                doc: self.comment(&api[member.field].notes, 4),
                deprecated: self.is_deprecated(&api[member.field].notes),
            });
            all.collect()
        };
        let (own, grouped) = union
            .members
            .split_at(if is_small { union.members.len() } else { 0 });
        // No other class has `$` in its name.
        let groups = grouped.chunks(MAX_CONSTANTS).zip(1..);
        let groups = groups.map(|(some, number)| Group {
            name: format!("{name}$Members{number}"),
            members: members(some),
        });
        let (ty, boxed, shape) = match union.has_integers {
            true => ("long", self.import("java.lang", "Long"), ".INT64"),
            false => ("String", "String".to_owned(), ".STRING"),
        };
        let body = Enum {
            is_enum,
            is_open: union.open,
            ty,
            boxed,
            shape: self.runtime(SHAPES) + shape,
            list: (!is_enum).then(|| self.import("java.util", "List")),
            known,
            members: members(own),
            groups: groups.collect(),
        };
        let mut prose = self.prose(&api[id].notes);
        if union.open {
            prose.push_str(
                "\nA value that this version of the package does not know is kept, and sent back.",
            );
        }
        self.type_file(class, comment(&prose, &[], 0), Vec::new(), body)
    }
}
