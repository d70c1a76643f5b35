//! Which fields are part of a request and which of a response. Only calls and servers know a
//! direction: plain conversion to and from JSON keeps every field.

use rustc_hash::FxHashSet;
use serde_json::{Map, Value as Json};

use super::http::{Body, Message, ParameterPlace};
use super::{Payload, Property, Record, Shape, Strictness, Style, Wire};
use crate::ir::{FieldId, Type, TypeId};

/// Which way a value travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Request,
    Response,
}

impl Wire<'_> {
    /// True if the field is part of a value that travels in this direction. One that is not is
    /// neither required nor checked there.
    pub(crate) fn is_sent(&self, field: FieldId, direction: Direction) -> bool {
        match direction {
            Direction::Request => !self.is_read_only(field),
            Direction::Response => !self.is_write_only(field),
        }
    }

    /// True if a server reads a `null` argument as `{}`, because it needs no key from the body.
    pub(crate) fn reads_null_as_empty(&self, request: &Message<'_>) -> bool {
        let shape = match self.api.resolve(request.ty) {
            (Type::Named(id), false) => Some(self.shape(*id)),
            _ => None,
        };
        let is_sent = |it: &Property<'_>| self.is_sent(it.field, Direction::Request);
        !request.parameters.is_empty()
            || matches!(shape, Some(Shape::Record(it)) if !it.always_written().any(is_sent))
    }

    /// True if a server accepts `null` for the JSON object of a request, which then has no keys.
    pub(crate) fn accepts_null_for_object(&self, request: &Message<'_>) -> bool {
        let is_sent = |it: &Property<'_>| self.is_sent(it.field, Direction::Request);
        match &request.body {
            Body::Object(record) => !record.always_written().any(is_sent),
            body => {
                (matches!(body, Body::Json) || request.json_header.is_some())
                    && self.reads_null_as_empty(request)
            }
        }
    }

    /// Removes the fields that `request` does not send from `argument`, a strictly valid value.
    pub(crate) fn remove_unsent(&self, request: &Message<'_>, argument: &mut Json) {
        let in_path = request.parameters_in(ParameterPlace::Path);
        let remover = Remover {
            wire: self,
            direction: Direction::Request,
            kept: in_path.map(|parameter| parameter.field).collect(),
        };
        remover.value(request.ty, argument, true);
    }

    /// Removes the write-only fields from `value`, a strictly valid result or error of type `ty`.
    pub(crate) fn remove_write_only(&self, ty: &Type, value: &mut Json) {
        let remover = Remover {
            wire: self,
            direction: Direction::Response,
            kept: FxHashSet::default(),
        };
        remover.value(ty, value, true);
    }
}

struct Remover<'w, 'a> {
    wire: &'w Wire<'a>,
    direction: Direction,
    /// The fields that the path names. They stay in the outermost object.
    kept: FxHashSet<FieldId>,
}

impl Remover<'_, '_> {
    fn value(&self, ty: &Type, value: &mut Json, is_outermost: bool) {
        match (self.wire.api.resolve(ty).0, value) {
            (Type::List(list), Json::Array(items)) => items
                .iter_mut()
                .for_each(|item| self.value(&list.item, item, false)),
            (Type::Map(map), Json::Object(entries)) => entries
                .values_mut()
                .for_each(|item| self.value(&map.value, item, false)),
            (Type::Named(id), value) => drop(self.named(*id, value, is_outermost)),
            _ => {}
        }
    }

    /// Gives `None` where it finds nothing that could have fields.
    fn named(&self, id: TypeId, value: &mut Json, is_outermost: bool) -> Option<()> {
        let (wire, api) = (self.wire, self.wire.api);
        let (inner, tag_key) = match wire.shape(id) {
            Shape::Record(_) => (id, None),
            Shape::Family(family) => {
                let variant = family.variant(value[family.tag_key].as_str()?)?;
                (variant.entry.child, Some(family.tag_key))
            }
            Shape::Union(union) => {
                let (member, tag_key) = match union.style {
                    Style::Enum => return None,
                    Style::Tagged(key) => (union.member(value[key].as_str()?)?, key),
                    // A member that fits strictly drops no key, so the first of them is the best.
                    Style::Untagged => {
                        let mut fields = union.members.iter().map(|member| member.field);
                        let field =
                            fields.find(|it| wire.fits_field(*it, value, Strictness::Strict))?;
                        self.value(&api[field].ty, value, false);
                        return Some(());
                    }
                };
                let Payload::Flattened(inner) = member.payload else {
                    self.value(&api[member.field].ty, value.get_mut(&*member.tag)?, false);
                    return Some(());
                };
                (inner, Some(tag_key))
            }
        };
        let record = wire.shape(inner).record()?;
        self.record(record, value.as_object_mut()?, tag_key, is_outermost);
        Some(())
    }

    fn record(
        &self,
        record: &Record<'_>,
        entries: &mut Map<String, Json>,
        tag_key: Option<&str>,
        is_outermost: bool,
    ) {
        entries.retain(|key, value| {
            let (field, ty) = match record.property(key) {
                _ if tag_key == Some(key) => return true,
                Some(property) => (property.field, &self.wire.api[property.field].ty),
                None => match record.extras_for(key).first() {
                    Some(extra) => (extra.field, extra.value),
                    None => return true,
                },
            };
            self.value(ty, value, false);
            self.wire.is_sent(field, self.direction) || (is_outermost && self.kept.contains(&field))
        });
    }
}
