//! Decides whether an operation can be a route beside earlier ones with the same method and path.

use rustc_hash::FxHashMap;

use crate::import::model::{Member, Model, Ty};
use crate::import::notes::Literal;
use crate::wire::http::ParameterPlace;

/// The keys of a route's query, each with its text if every request has the same.
pub(super) struct Query(FxHashMap<String, Option<String>>);

impl Query {
    pub(super) fn of(model: &Model<'_>, argument: &Ty) -> Self {
        let text = |field: &Member<'_>| match model.resolve(&field.ty) {
            _ if field.is_optional || field.given_default.is_some() => None,
            (Ty::Const(value), false) => Some(Literal::to_plain_text(value)),
            _ => None,
        };
        let ids = model.struct_or_union(argument).into_iter();
        let fields = ids.flat_map(|id| model.defs[id].body.members());
        let in_query = fields.filter(|it| it.place == Some(ParameterPlace::Query));
        Self(
            in_query
                .filter_map(|it| Some((it.wire.clone()?, text(it))))
                .collect(),
        )
    }

    /// The work of comparing this query with another.
    pub(super) fn steps(&self) -> usize {
        1 + self.0.len() / 8
    }

    /// True if a constant of either tells the two apart.
    pub(super) fn differs_from(&self, other: &Self) -> bool {
        self.has_own_constant(other) || other.has_own_constant(self)
    }

    fn has_own_constant(&self, other: &Self) -> bool {
        let mut constants = self.0.iter().filter(|it| it.1.is_some());
        constants.any(|(key, text)| other.0.get(key).is_none_or(|it| it.is_some() && it != text))
    }
}
