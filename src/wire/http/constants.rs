//! The constants in a request, which tell apart the routes on one URL, and an API's webhooks.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::text::plain_text;
use super::{Body, Encoding, Message, Parameter, ParameterPlace, RoutePlan, TextTree};
use crate::ir::{FieldId, Type, TypeId};
use crate::wire::{Direction, JsonKind, Presence, Record, Shape, Strictness, Wire};

/// A part of a request that always has one value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Selector {
    pub place: SelectorPlace,
    /// The parameter's name, or the key in the body's object. That of a header is in lower case.
    pub name: String,
    /// The value as it is sent: JSON in a body, and otherwise plain text.
    pub text: String,
}

/// Where a `Selector` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum SelectorPlace {
    Header,
    Query,
    Form,
    /// The outermost object of a JSON body.
    Body,
}

impl SelectorPlace {
    /// The place's name in messages, in users' templates and in the clients' runtimes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Header => "header",
            Self::Query => "query",
            Self::Form => "form",
            Self::Body => "body",
        }
    }
}

impl<'a> Wire<'a> {
    /// The constants that every request of a route has: in its body, and in its query and its form
    /// or, for a webhook, in its headers. An enum of one member counts as a constant.
    pub(crate) fn constants(&self, plan: &RoutePlan<'a>) -> BTreeSet<Selector> {
        let is_webhook = plan.signature.is_some();
        let mut found = self.in_body(&plan.request, plan.request_direction());
        for parameter in plan.request.parameters.iter().filter(|it| it.required) {
            let (place, name) = match parameter.place {
                ParameterPlace::Header if is_webhook => {
                    (SelectorPlace::Header, parameter.name.to_ascii_lowercase())
                }
                ParameterPlace::Query => (SelectorPlace::Query, parameter.name.to_string()),
                ParameterPlace::Form => (SelectorPlace::Form, parameter.name.to_string()),
                _ => continue,
            };
            let value = self
                .only_value(&self.api[parameter.field].ty)
                .map(|it| it.to_json());
            found.extend(value.map(|value| Selector {
                place,
                name,
                text: match parameter.encoding {
                    Encoding::Json => value.to_string(),
                    Encoding::Plain | Encoding::Deep => plain_text(&value),
                },
            }));
        }
        found
    }

    /// True if some valid request has the selector's value in its place.
    pub(crate) fn may_send(&self, request: &Message<'a>, selector: &Selector) -> bool {
        let is_valid = |field, value: &Json| {
            self.validate_field(field, value, Strictness::Strict)
                .is_empty()
        };
        let json = || serde_json::from_str(&selector.text).unwrap_or_default();
        if selector.place != SelectorPlace::Body {
            let is_there = |it: &&Parameter<'_>| {
                it.place.name() == selector.place.name() && it.name == selector.name
            };
            let tree = || TextTree::Text(selector.text.clone());
            return request.parameters.iter().find(is_there).is_some_and(|it| {
                let value = match it.encoding {
                    Encoding::Json => json(),
                    _ if it.list_style.is_some() && !it.is_choice => {
                        self.read_text(it.field, &TextTree::list([tree()]))
                    }
                    _ => self.read_text(it.field, &tree()),
                };
                is_valid(it.field, &value)
            });
        }
        let ty = request.body_type(self.api);
        let record = match &request.body {
            Body::Object(record) => Some(&**record),
            body if !body.is_json() => return false,
            _ => self
                .api
                .type_behind(ty)
                .and_then(|id| self.shape(id).record()),
        };
        match record.map(|it| (it, it.property(&selector.name))) {
            Some((_, Some(property))) => {
                self.is_sent(property.field, Direction::Request)
                    && is_valid(property.field, &json())
            }
            Some((record, None)) => !record.extras_for(&selector.name).is_empty(),
            None => self.kinds(ty).contains(&JsonKind::Object),
        }
    }

    fn in_body(&self, request: &Message<'a>, direction: Direction) -> BTreeSet<Selector> {
        let ty = match &request.body {
            Body::Object(record) => return self.in_record(record, direction),
            Body::Json if request.json_header.is_none() => request.ty,
            Body::Field(field) if self.presence(field.id) == Presence::Required => {
                &self.api[field.id].ty
            }
            _ => return BTreeSet::new(),
        };
        let in_struct = |id: TypeId| Some(self.in_record(self.shape(id).record()?, direction));
        let found = self.never_null(ty).and_then(|id| match self.shape(id) {
            // A choice has the constants that all its members agree on.
            Shape::Union(union) if self.choice(union).is_some() => {
                self.shared.count_fields(union.members.len());
                let of_member = |field: FieldId| {
                    self.never_null(&self.api[field].ty)
                        .and_then(in_struct)
                        .unwrap_or_default()
                };
                union
                    .members
                    .iter()
                    .map(|it| of_member(it.field))
                    .reduce(|a, b| &a & &b)
            }
            _ => in_struct(id),
        });
        found.unwrap_or_default()
    }

    fn never_null(&self, ty: &Type) -> Option<TypeId> {
        self.api
            .type_behind(ty)
            .filter(|_| !self.api.is_nullable(ty))
    }

    fn in_record(&self, record: &Record<'_>, direction: Direction) -> BTreeSet<Selector> {
        self.shared.count_fields(record.properties.len());
        let written = record
            .always_written()
            .filter(|it| it.presence != Presence::WriteNull && self.is_sent(it.field, direction));
        written
            .filter_map(|it| {
                let value: Json = self.only_value(&self.api[it.field].ty)?.to_json();
                Some(Selector {
                    place: SelectorPlace::Body,
                    name: it.key.to_string(),
                    text: value.to_string(),
                })
            })
            .collect()
    }
}

/// Of the plans whose selectors a request all has, the one with most. Of several, the first.
pub(crate) fn select<'p, 'a>(
    plans: impl Iterator<Item = &'p RoutePlan<'a>>,
    has: impl Fn(&Selector) -> bool,
) -> Option<&'p RoutePlan<'a>> {
    let fitting = plans.filter(|plan| plan.selectors.iter().all(&has));
    fitting.min_by_key(|plan| std::cmp::Reverse(plan.selectors.len()))
}
