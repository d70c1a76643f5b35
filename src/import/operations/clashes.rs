//! Decides whether an operation can be a route beside earlier ones with the same method and path.

use rustc_hash::FxHashMap;

use crate::import::model::{Member, Model, Ty};
use crate::import::notes::{Literal, READ_ONLY};
use crate::wire::http::ParameterPlace;

/// The keys of a route's query, form and JSON object, each with its text if every request has the
/// same.
#[derive(Clone)]
pub(super) struct Keys {
    texts: FxHashMap<(Option<ParameterPlace>, String), Option<String>>,
    /// True if the body is a choice or the like, which may have any key.
    has_opaque_body: bool,
}

impl Keys {
    /// The model's queued definitions must have been built.
    pub(super) fn of(model: &Model<'_>, argument: &Ty) -> Self {
        let mut keys = Self {
            texts: FxHashMap::default(),
            has_opaque_body: false,
        };
        keys.add(model, argument, true);
        let fields =
            (model.plain_struct(argument).into_iter()).flat_map(|id| model.all_members(id));
        for body in fields.filter(|it| it.notes.has("http.Body")) {
            keys.add(model, &body.ty, !body.is_optional);
        }
        keys
    }

    fn add(&mut self, model: &Model<'_>, ty: &Ty, is_required: bool) {
        let is_sent = is_required && !model.resolve(ty).1;
        let text = |field: &Member<'_>| match model.resolve(&field.ty) {
            _ if !is_sent || field.is_optional || field.notes.has(READ_ONLY) => None,
            (Ty::Const(value), false)
                if matches!(field.ty, Ty::Const(_)) || field.place.is_some() =>
            {
                Some(Literal::to_plain_text(value))
            }
            _ => None,
        };
        let Some(id) = model.plain_struct(ty) else {
            self.has_opaque_body |= *ty != Ty::Void;
            return;
        };
        let fields = model
            .all_members(id)
            .filter(|it| it.place != Some(ParameterPlace::Path));
        self.texts
            .extend(fields.filter_map(|it| Some(((it.place, it.wire.clone()?), text(it)))));
    }

    /// The work of comparing these keys with others.
    pub(super) fn steps(&self) -> usize {
        1 + self.texts.len() / 8
    }

    /// True if a constant of either tells the two apart.
    pub(super) fn differs_from(&self, other: &Self) -> bool {
        self.has_own_constant(other) || other.has_own_constant(self)
    }

    fn has_own_constant(&self, other: &Self) -> bool {
        let mut constants = self.texts.iter().filter(|it| it.1.is_some());
        constants.any(|(key, text)| match other.texts.get(key) {
            Some(theirs) => theirs.is_some() && theirs != text,
            None => key.0.is_some() || !other.has_opaque_body,
        })
    }
}
