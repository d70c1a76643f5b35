//! The places in a spec at which changes are reported, and the types that are used there.

use super::limits::Limits;
use crate::ir::{Alias, Api, FieldId, Named, Notes, RouteId, Type, TypeId};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::{Constraints, Rule, Wire};

/// The declaration that a `Location` is in.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Field(FieldId),
    Alias(&'a Alias),
    Type(TypeId),
    /// A route, with words for one part of it, such as "the result of ". They may be empty.
    Route(RouteId, &'static str),
}

/// A place in a spec that a message can name and point at.
#[derive(Clone, Copy)]
pub(super) struct Location<'a> {
    pub subject: Subject<'a>,
    /// Words for a part of the subject, such as "an item of ". Empty for the whole of it.
    pub part: &'static str,
    pub span: Span,
}

impl<'a> Location<'a> {
    pub(super) fn of_type(api: &Api, id: TypeId) -> Self {
        Self {
            subject: Subject::Type(id),
            part: "",
            span: api[id].span,
        }
    }

    pub(super) fn of_field(api: &Api, id: FieldId) -> Self {
        Self {
            subject: Subject::Field(id),
            part: "",
            span: api[id].span,
        }
    }

    pub(super) fn of_route(api: &Api, id: RouteId) -> Self {
        Self {
            subject: Subject::Route(id, ""),
            part: "",
            span: api[id].span,
        }
    }

    pub(super) fn of_alias(alias: &'a Alias) -> Self {
        Self {
            subject: Subject::Alias(alias),
            part: "",
            span: alias.type_span,
        }
    }

    pub(super) fn of_named(api: &'a Api, named: Named) -> Self {
        match named {
            Named::Type(id) => Self::of_type(api, id),
            Named::Alias(id) => Self {
                span: api[id].span,
                ..Self::of_alias(&api[id])
            },
        }
    }

    /// The location as a message names it, such as "an item of `pets.Pet.tags`".
    pub(super) fn name(&self, api: &Api) -> String {
        let of_type = |id: TypeId| {
            format!(
                "{}.{}",
                clip(&api[api[id].namespace].name),
                clip(&api[id].name)
            )
        };
        let name = match self.subject {
            Subject::Field(id) => format!(
                "{}.{}",
                api[id].owner.map(of_type).unwrap_or_default(),
                clip(&api[id].name)
            ),
            Subject::Alias(alias) => {
                format!("{}.{}", clip(&api[alias.namespace].name), clip(&alias.name))
            }
            Subject::Type(id) => of_type(id),
            Subject::Route(id, role) => {
                return format!("{}{role}`{}`", self.part, clip(&api.qualified_route(id)));
            }
        };
        format!("{}`{name}`", self.part)
    }
}

/// One use of a type, such as by a field or as a route's argument.
#[derive(Clone, Copy)]
pub(super) struct TypeUse<'a> {
    pub location: Location<'a>,
    pub ty: &'a Type,
    /// The annotations of the field or tag that has the type, if any.
    notes: Option<&'a Notes>,
    /// True if `null` is never sent here even for a nullable type, because the value is left out.
    pub never_null: bool,
    /// True if the value is sent as plain text, outside JSON.
    pub as_text: bool,
}

impl<'a> TypeUse<'a> {
    pub(super) fn new(location: Location<'a>, ty: &'a Type) -> Self {
        Self {
            location,
            ty,
            notes: None,
            never_null: false,
            as_text: false,
        }
    }

    pub(super) fn field(api: &'a Api, id: FieldId) -> Self {
        let location = Location {
            span: api[id].type_span,
            ..Location::of_field(api, id)
        };
        Self {
            notes: Some(&api[id].notes),
            never_null: api[id].notes.refuses_null(),
            ..Self::new(location, &api[id].ty)
        }
    }

    /// The types of a route's argument, result and error.
    pub(super) fn of_route(api: &'a Api, id: RouteId) -> [Self; 3] {
        let route = &api[id];
        let parts = [
            ("the argument of ", &route.arg),
            ("the result of ", &route.result),
            ("the error of ", &route.error),
        ];
        std::array::from_fn(|at| {
            Self::new(
                Location {
                    subject: Subject::Route(id, parts[at].0),
                    part: "",
                    span: route.type_spans[at],
                },
                parts[at].1,
            )
        })
    }

    /// The definition `named` itself. `ty` must be a reference to it.
    pub(super) fn named(api: &'a Api, named: Named, ty: &'a Type) -> Self {
        Self::new(Location::of_named(api, named), ty)
    }

    /// A type inside this one, such as a list's item. `part` is as in `Location`.
    pub(super) fn inner(self, part: &'static str, ty: &'a Type) -> Self {
        Self {
            as_text: self.as_text,
            ..Self::new(
                Location {
                    part,
                    ..self.location
                },
                ty,
            )
        }
    }

    /// True for a field with `json.NotNull`.
    pub(super) fn refuses_null(self) -> bool {
        self.notes.is_some_and(Notes::refuses_null)
    }

    pub(super) fn without_null(self) -> Self {
        Self {
            never_null: true,
            ..self
        }
    }

    /// Every rule on the value: those of its type, its field and its aliases.
    pub(super) fn constraints(self, wire: &Wire<'a>) -> Constraints<'a> {
        wire.constraints(self.ty, self.location.span, self.notes)
    }

    /// The value's constraints, in the form in which they are compared.
    pub(super) fn limits(self, wire: &Wire<'a>) -> Limits<'a> {
        Limits::of(self.constraints(wire).rules())
    }
}

/// Follows both types through the aliases and the definition that they share by name, and moves
/// their locations to the last of those. A change there is then reported once, not at each use.
pub(super) fn locate_change<'a>(
    apis: [&'a Api; 2],
    mut type_uses: [TypeUse<'a>; 2],
) -> [TypeUse<'a>; 2] {
    let mut levels = type_uses.map(|type_use| (type_use.ty, type_use.notes));
    loop {
        let [Some(one), Some(other)] = levels.map(|(ty, _)| referenced(ty)) else {
            return type_uses;
        };
        // A `?` or an annotation that differs at this level is itself the change.
        let [one_adds, other_adds] = levels.map(|(ty, notes)| {
            let annotations = notes.into_iter().flat_map(Notes::builtins);
            let limits = Limits::of(annotations.filter_map(Rule::of_annotation));
            let refuses_null = notes.is_some_and(Notes::refuses_null);
            (matches!(ty, Type::Nullable(_)), refuses_null, limits)
        });
        if apis[0].name_of(one) != apis[1].name_of(other) || one_adds != other_adds {
            return type_uses;
        }
        for (side, named) in [one, other].into_iter().enumerate() {
            let api = apis[side];
            (type_uses[side].location, levels[side]) = match named {
                Named::Alias(id) => (
                    Location::of_alias(&api[id]),
                    (&api[id].target, Some(&api[id].notes)),
                ),
                Named::Type(id) => (Location::of_type(api, id), (&Type::Void, None)),
            };
        }
    }
}

/// The struct, union or alias that `ty` names, with or without `?`.
fn referenced(ty: &Type) -> Option<Named> {
    match ty {
        Type::Named(id) => Some(Named::Type(*id)),
        Type::Alias(id) => Some(Named::Alias(*id)),
        Type::Nullable(inner) => referenced(inner),
        _ => None,
    }
}
