//! The places in a spec that a change is told of, and the values that stand there.

use crate::ir::{Alias, Annotation, Api, Builtin, FieldId, Named, Notes, RouteId, Type, TypeId};
use crate::source::Span;
use crate::support::text::clip;

/// The annotations that make a reader refuse more.
const NARROWINGS: [Builtin; 5] = [
    Builtin::Above,
    Builtin::Below,
    Builtin::MultipleOf,
    Builtin::Unique,
    Builtin::Entries,
];

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Field(FieldId),
    Alias(&'a Alias),
    Type(TypeId),
    /// With the part of it, such as "the result of ", or with none.
    Route(RouteId, &'static str),
}

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub subject: Subject<'a>,
    /// Empty, or such as "an item of ".
    pub part: &'static str,
    pub span: Span,
}

impl<'a> Site<'a> {
    pub fn of_type(api: &Api, id: TypeId) -> Self {
        Self {
            subject: Subject::Type(id),
            part: "",
            span: api[id].span,
        }
    }

    pub fn of_field(api: &Api, id: FieldId) -> Self {
        Self {
            subject: Subject::Field(id),
            part: "",
            span: api[id].span,
        }
    }

    pub fn of_route(api: &Api, id: RouteId) -> Self {
        Self {
            subject: Subject::Route(id, ""),
            part: "",
            span: api[id].span,
        }
    }

    pub fn of_alias(alias: &'a Alias) -> Self {
        Self {
            subject: Subject::Alias(alias),
            part: "",
            span: alias.type_span,
        }
    }

    pub fn of_named(api: &'a Api, named: Named) -> Self {
        match named {
            Named::Type(id) => Self::of_type(api, id),
            Named::Alias(id) => Self {
                span: api[id].span,
                ..Self::of_alias(&api[id])
            },
        }
    }

    /// As a sentence calls it.
    pub fn name(&self, api: &Api) -> String {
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

/// A value's type, where it is written.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub site: Site<'a>,
    pub ty: &'a Type,
    notes: Option<&'a Notes>,
    /// Its `?` has been dealt with: there, null is written as no value at all.
    pub never_null: bool,
    /// It travels as plain text, outside JSON.
    pub as_text: bool,
}

impl<'a> Slot<'a> {
    pub fn new(site: Site<'a>, ty: &'a Type) -> Self {
        Self {
            site,
            ty,
            notes: None,
            never_null: false,
            as_text: false,
        }
    }

    pub fn field(api: &'a Api, id: FieldId) -> Self {
        let site = Site {
            span: api[id].type_span,
            ..Site::of_field(api, id)
        };
        Self {
            notes: Some(&api[id].notes),
            ..Self::new(site, &api[id].ty)
        }
    }

    /// The argument, the result and the error.
    pub fn of_route(api: &'a Api, id: RouteId) -> [Self; 3] {
        let route = &api[id];
        let parts = [
            ("the argument of ", &route.arg),
            ("the result of ", &route.result),
            ("the error of ", &route.error),
        ];
        std::array::from_fn(|at| {
            Self::new(
                Site {
                    subject: Subject::Route(id, parts[at].0),
                    part: "",
                    span: route.type_spans[at],
                },
                parts[at].1,
            )
        })
    }

    /// `ty` is a reference to `named`.
    pub fn named(api: &'a Api, named: Named, ty: &'a Type) -> Self {
        Self::new(Site::of_named(api, named), ty)
    }

    pub fn inner(self, part: &'static str, ty: &'a Type) -> Self {
        Self {
            as_text: self.as_text,
            ..Self::new(Site { part, ..self.site }, ty)
        }
    }

    pub fn without_null(self) -> Self {
        Self {
            never_null: true,
            ..self
        }
    }

    /// Those of its field and of its aliases.
    pub fn narrowings(self, api: &'a Api, wanted: Builtin) -> impl Iterator<Item = &'a Annotation> {
        let of_aliases = api.alias_chain(self.ty).map(|alias| &alias.notes);
        self.notes
            .into_iter()
            .chain(of_aliases)
            .filter_map(move |notes| notes.find(wanted))
    }
}

/// Moves both sites to the last definition that the two name alike, so that a change to it is told once, not at each use.
pub fn blame<'a>(apis: [&'a Api; 2], mut slots: [Slot<'a>; 2]) -> [Slot<'a>; 2] {
    let mut levels = slots.map(|slot| (slot.ty, slot.notes));
    loop {
        let [Some(one), Some(other)] = levels.map(|(ty, _)| head(ty)) else {
            return slots;
        };
        let [one_adds, other_adds] = levels.map(|(ty, notes)| {
            let arguments =
                NARROWINGS.map(|builtin| notes?.find(builtin).map(|annotation| &annotation.args));
            (matches!(ty, Type::Nullable(_)), arguments)
        });
        if apis[0].name_of(one) != apis[1].name_of(other) || one_adds != other_adds {
            return slots;
        }
        for (side, named) in [one, other].into_iter().enumerate() {
            let api = apis[side];
            (slots[side].site, levels[side]) = match named {
                Named::Alias(id) => (
                    Site::of_alias(&api[id]),
                    (&api[id].target, Some(&api[id].notes)),
                ),
                Named::Type(id) => (Site::of_type(api, id), (&Type::Void, None)),
            };
        }
    }
}

/// The struct, union or alias that `ty` names, with or without `?`.
fn head(ty: &Type) -> Option<Named> {
    match ty {
        Type::Named(id) => Some(Named::Type(*id)),
        Type::Alias(id) => Some(Named::Alias(*id)),
        Type::Nullable(inner) => head(inner),
        _ => None,
    }
}
