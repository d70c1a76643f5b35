//! Sample values that a strict decoder accepts: the spec's examples if they are valid, and
//! generated values otherwise.
//!
//! The search is depth first. It backs out of a type that it is already inside, because the
//! smallest value of a type never contains another of that type. Its effort is bounded, so some
//! types yield no value. If no strict value exists, as for an open union without tags, a value that
//! a lenient decoder accepts is used.

mod numbers;
pub(super) mod pages;
pub(crate) mod pick;
mod sampler;

use serde_json::{Map, Value as Json};

use self::sampler::Sampler;
use super::shape::{Family, Member, Payload, Style, Union};
use super::{Strictness, Wire};
use crate::ir::{self, CATCH_ALL, ExampleId, FieldId, Type, TypeId};
use crate::source::Span;

/// Optional fields and lists are filled in only this many structs and unions deep.
const FILLED_LEVELS: usize = 4;
/// The most values in a sample that fills in more than its outermost struct. Types that refer to
/// each other would otherwise give a sample of most of the spec.
const FILLED_VALUES: usize = 300;
/// The bytes of JSON that count as one value.
const VALUE_BYTES: usize = 8;

/// An example that a strict decoder accepts.
pub(crate) struct ValidExample {
    pub id: ExampleId,
    pub value: Json,
    /// The length of its JSON.
    bytes: usize,
}

impl<'a> Wire<'a> {
    /// A value of `ty`, built from valid examples where it has them.
    pub(crate) fn sample(&self, ty: &Type) -> Option<Json> {
        self.search(true, usize::MAX, |sampler| sampler.checked(ty))
    }

    /// A value of `ty` that uses no examples.
    pub(crate) fn plain_sample(&self, ty: &Type) -> Option<Json> {
        self.search(false, usize::MAX, |sampler| sampler.checked(ty))
    }

    /// A value of `ty` whose JSON has at most `bytes` bytes. Optional parts are left out to fit.
    pub(crate) fn short_sample(
        &self,
        ty: &Type,
        uses_examples: bool,
        bytes: usize,
    ) -> Option<Json> {
        self.search(uses_examples, bytes / VALUE_BYTES, |sampler| {
            let value = sampler.checked(ty)?;
            (value.to_string().len() <= bytes).then_some(value)
        })
    }

    /// A value of `ty` that uses no examples. Different values of `variant` usually give different
    /// ones. `notes` are those of the member that has the type.
    pub(crate) fn nth_sample(
        &self,
        ty: &Type,
        notes: Option<&ir::Notes>,
        variant: usize,
    ) -> Option<Json> {
        self.search(false, usize::MAX, |it| it.nth(ty, notes, variant))
    }

    /// A value for a field or a tag.
    pub(crate) fn field_sample(&self, field: FieldId) -> Option<Json> {
        self.search(true, usize::MAX, |sampler| sampler.checked_field(field))
    }

    /// A type's examples that a strict decoder accepts, the one labelled `default` first.
    pub(crate) fn valid_examples(&self, id: TypeId) -> impl Iterator<Item = (ExampleId, Json)> {
        let examples = self
            .examples(id)
            .map(|(example, node)| (example, node.to_json()));
        examples.filter(move |(_, value)| self.accepts(&Type::Named(id), value))
    }

    /// The first of `valid_examples`, which samples use.
    pub(crate) fn first_example(&self, id: TypeId) -> Option<&ValidExample> {
        let find = || {
            let (id, value) = self.valid_examples(id).next()?;
            let bytes = value.to_string().len();
            Some(Box::new(ValidExample { id, value, bytes }))
        };
        self.first_examples[ir::index_of(id)]
            .get_or_init(find)
            .as_deref()
    }

    /// True if a strict decoder accepts `value` as a `ty`.
    pub(crate) fn accepts(&self, ty: &Type, value: &Json) -> bool {
        self.validate(ty, Span::default(), value, Strictness::Strict)
            .is_empty()
    }

    /// Looks for a value with optional parts filled in, then with fewer and fewer, and last for one
    /// that uses the tag `other`. It has at most `most_values` values.
    fn search(
        &self,
        uses_examples: bool,
        most_values: usize,
        find: impl Fn(&mut Sampler<'_, 'a>) -> Option<Json>,
    ) -> Option<Json> {
        let tries = [
            (FILLED_LEVELS, FILLED_VALUES, Strictness::Strict),
            (FILLED_LEVELS - 1, FILLED_VALUES, Strictness::Strict),
            (FILLED_LEVELS - 2, most_values, Strictness::Strict),
            (0, most_values, Strictness::Strict),
            (0, most_values, Strictness::Lenient),
        ];
        tries
            .into_iter()
            .find_map(|(filled_levels, room, strictness)| {
                let mut sampler =
                    Sampler::new(self, strictness, uses_examples, filled_levels, room);
                find(&mut sampler).filter(|_| sampler.has_room())
            })
    }
}

impl Union<'_> {
    fn catch_all(&self) -> Option<Json> {
        (self.open && self.form == ir::TypeForm::Plain).then(|| match self.style {
            Style::Tagged(key) => tagged(key, CATCH_ALL, Json::Null),
            _ => CATCH_ALL.into(),
        })
    }

    /// The union's JSON for the tag `member` with `value`.
    pub(crate) fn with_value(&self, member: &Member<'_>, value: Json) -> Json {
        match self.style {
            Style::Untagged => value,
            Style::Enum => self.value_of(member).to_json(),
            Style::Tagged(key) if member.may_be_bare() && value.is_null() => {
                tagged(key, &member.tag, Json::Null)
            }
            Style::Tagged(key) if member.payload == Payload::Nested => tagged(
                key,
                &member.tag,
                Json::from_iter([(member.tag.as_ref(), value)]),
            ),
            Style::Tagged(key) => tagged(key, &member.tag, value),
        }
    }
}

impl Family<'_> {
    /// The family's JSON for `child`, an object of the subtype that has this tag.
    pub(crate) fn with_value(&self, tag: &str, child: Json) -> Json {
        tagged(self.tag_key, tag, child)
    }
}

fn tagged(key: &str, tag: &str, beside: Json) -> Json {
    let mut object = if let Json::Object(entries) = beside {
        entries
    } else {
        Map::new()
    };
    object.shift_insert(0, key.to_owned(), tag.into());
    object.into()
}
