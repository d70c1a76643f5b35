//! The names that only the first release's template for a namespace uses. They are here so that a
//! crate generated from an edited copy of that template still compiles.

use super::description::{self, Message, Route};
use super::pages::pages_with;
use super::{Client, Pages, Wire};

pub type Endpoint = Route;

impl Route {
    pub const USUAL: Self = Self::DEFAULT;
}

impl Message {
    /// It has no body, despite its name: stonec always gives the template the kind of body.
    pub const JSON: Self = Self::DEFAULT;
}

/// That template writes a `Parameter` with the five fields that it had then. stonec turns each such
/// expression into a call of this macro, which adds the others.
macro_rules! parameter {
    ($($fields:tt)*) => {
        $crate::runtime::describe!(Parameter { $($fields)* })
    };
}

pub(crate) use parameter;

/// The earlier form of `description::Paging`.
pub struct Paging {
    pub first: &'static Route,
    pub next: Option<&'static Route>,
    pub cursor: &'static str,
    pub param: &'static str,
    /// The field that says whether another page follows, and its value when it is unset.
    pub more: Option<(&'static str, bool)>,
}

impl Client {
    /// The earlier form of `pages`.
    pub(crate) fn paginate<T, F, N, E>(
        &self,
        old: &'static Paging,
        arg: &dyn Wire,
        first: fn(F) -> E,
        next: fn(N) -> E,
    ) -> Pages<T, E>
    where
        T: Wire + Send + 'static,
        F: Wire + 'static,
        N: Wire + 'static,
        E: Send + 'static,
    {
        // That template has an empty key for a field that the kind of paging does not use.
        let key = |key: &'static str| Some(key).filter(|it| !it.is_empty());
        let paging = description::Paging {
            cursor: key(old.cursor).or(old.first.paging.cursor),
            more: old.more.map(|(key, _)| key),
            param: key(old.param).or(old.first.paging.param),
            ends_by_default: old.more.is_some_and(|(_, continues)| !continues),
            next: old.next,
            ..old.first.paging
        };
        pages_with(self, old.first, paging, arg, first, next)
    }
}
