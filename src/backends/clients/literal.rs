//! Values in generated code, in a form that belongs to no language.
//!
//! `describe` builds these from plans and constraints, and each language prints them. A language
//! prints whatever keys and words it is given, so a new key or word needs a change in the runtimes
//! and none in the languages' Rust.

use std::borrow::Cow;

use crate::ir::{RouteId, Type};
use crate::source::Span;
use crate::wire::http::KeyedField;

/// A value for a runtime to interpret.
#[derive(Clone, Debug)]
pub(crate) enum Literal<'a> {
    /// A flag that is on. One that is off is left out of its record.
    True,
    /// A length or a number of items.
    Count(u64),
    /// A number that fits any language's `int`, such as a status.
    Small(u32),
    /// A bound on an integer, in the range of `i64` or `u64`.
    Integer(i128),
    /// A finite float.
    Float(f64),
    /// Any text. The language must escape it.
    Text(Cow<'a, str>),
    /// The member `word`, in snake case, of the runtime's enumeration `set`, in Pascal case.
    Word {
        set: &'static str,
        word: &'static str,
    },
    /// A list that is not empty, and whose items are all of one kind.
    List(Vec<Literal<'a>>),
    Record(Entries<'a>),
    /// What the runtime needs to encode and decode a type, which the spec writes at the span.
    Codec(&'a Type, Span),
    /// A struct's field, by its name in the language or its JSON key: whichever the runtime uses.
    Field(&'a KeyedField<'a>),
    /// The description of another route of the same module.
    Route(RouteId),
    /// What the runtime needs to raise the error of this route.
    Exception(RouteId),
}

/// A record of the runtime. A key that is left out has the runtime's default: false, empty or none.
#[derive(Clone, Debug)]
pub(crate) struct Entries<'a> {
    /// The name of the runtime's type for the record, in Pascal case.
    pub name: &'static str,
    /// The keys, in snake case, and their values. A key always has the same kind of value.
    pub entries: Vec<(&'static str, Literal<'a>)>,
}

impl<'a> Literal<'a> {
    pub(crate) fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(text.into())
    }

    pub(crate) fn flag(is_on: bool) -> Option<Self> {
        is_on.then_some(Self::True)
    }

    pub(crate) fn list(items: impl IntoIterator<Item = Self>) -> Option<Self> {
        let items: Vec<Self> = items.into_iter().collect();
        (!items.is_empty()).then_some(Self::List(items))
    }
}

impl<'a> Entries<'a> {
    pub(crate) fn new(
        name: &'static str,
        entries: impl IntoIterator<Item = (&'static str, Option<Literal<'a>>)>,
    ) -> Self {
        let mut record = Self {
            name,
            entries: Vec::new(),
        };
        record.extend(entries);
        record
    }

    pub(crate) fn extend(
        &mut self,
        entries: impl IntoIterator<Item = (&'static str, Option<Literal<'a>>)>,
    ) {
        let given = entries.into_iter().filter_map(|(key, it)| Some((key, it?)));
        self.entries.extend(given);
    }

    /// Removes an entry, for a template that prints it in a place of its own.
    pub(crate) fn take(&mut self, key: &str) -> Option<Literal<'a>> {
        let at = self.entries.iter().position(|(own, _)| *own == key)?;
        Some(self.entries.remove(at).1)
    }
}
