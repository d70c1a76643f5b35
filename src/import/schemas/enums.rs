//! Converts the values that `enum` and `const` list to enums and constants.

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::Branch;
use super::scalars::void_tag;
use super::{Converter, Kinds, Merged, NameHint, SchemaSet};
use crate::import::document::Node;
use crate::import::model::{Body, Member, Style, Ty, Union};
use crate::import::notes::{Literal, Notes, is_writable};
use crate::import::words;

impl<'d> Converter<'d> {
    /// The values that a schema of one kind lists and that its other keywords allow. `None` if it
    /// lists none, or if `json.Const` could not take one of them.
    pub(super) fn constants(&self, merged: &Merged<'d>, kinds: Kinds) -> Option<Vec<Literal>> {
        let listed = |kinds| self.listed_values(merged, kinds, &mut Notes::default());
        let values: Vec<Literal> = match kinds.without(Kinds::NULL) {
            Kinds::STRING => {
                let text = |text: &str| is_writable(text).then(|| text.into());
                self.listed_strings(merged)?.into_iter().map(text).collect()
            }
            Kinds::BOOLEAN => listed(Kinds::BOOLEAN)?
                .1
                .into_iter()
                .map(Literal::constant)
                .collect(),
            Kinds::INTEGER if merged.rules("multipleOf").next().is_none() => {
                let is_allowed =
                    |value: &Node<'_>| value.number().is_none_or(|it| merged.allows_number(&it));
                let values = listed(Kinds::INTEGER)?.1.into_iter();
                values.filter(is_allowed).map(Literal::constant).collect()
            }
            _ => None,
        }?;
        (!values.is_empty()).then_some(values)
    }

    /// The enum for a schema that lists strings or integers. A single value is a constant instead,
    /// unless it is in an `enum` that has a name, and so is likely to gain more.
    pub(super) fn as_enum(
        &self,
        schema_set: &SchemaSet<'d>,
        merged: &Merged<'d>,
        kinds: Kinds,
    ) -> Option<Union<'d>> {
        let values = self.constants(merged, kinds)?;
        // An enum takes neither `null` nor `1.0`, so a single value that allows them is an alias.
        let is_exact = kinds == Kinds::STRING
            || merged.text_at("type") == Some("integer") && kinds == Kinds::INTEGER;
        let may_grow = || {
            is_exact
                && self.known.contains_key(schema_set)
                && merged.rules("const").next().is_none()
        };
        (values.len() > 1 || may_grow()).then_some(())?;
        let (style, names) = (style_of(&values[0])?, names_of_integers(merged));
        let member = |value| enum_member(value, names.get(value).copied());
        Some(enumeration(
            style,
            true,
            values.iter().map(member).collect(),
        ))
    }

    /// Makes an enum if all branches list strings, or all integers, keeping each value's
    /// description. A branch that allows any string makes the enum open.
    pub(super) fn branches_as_enum(&mut self, branches: &[Branch<'d>]) -> Option<Union<'d>> {
        let kinds = branches.first()?.kinds.without(Kinds::NULL);
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut style, mut is_closed) = (None, true);
        for Branch {
            node,
            merged,
            kinds: own,
            ..
        } in branches
        {
            let is_only_listed =
                (merged.rules.iter()).all(|rule| matches!(rule.value.key(), "enum" | "const"));
            (own.without(Kinds::NULL) == kinds && merged.choices.is_empty() && is_only_listed)
                .then_some(())?;
            let Some(values) = self.constants(merged, kinds) else {
                let is_any_string = kinds == Kinds::STRING
                    && merged.rules.is_empty()
                    && merged.text_at("format").is_none();
                is_any_string.then_some(())?;
                is_closed = false;
                continue;
            };
            style = Some(style_of(&values[0])?);
            let own = node.filter(|_| values.len() == 1);
            let mut notes = self.describe(own.as_slice());
            notes.annotations.retain(|it| it.name == "Deprecated");
            let title = own.and_then(|node| node.text_at("title"));
            let new = values.iter().filter(|value| seen.insert((*value).clone()));
            members.extend(new.map(|value| Member {
                notes: notes.clone(),
                ..enum_member(value, title)
            }));
        }
        Some(enumeration(style?, is_closed, members))
    }

    /// The type for a field with the schemas `schema_set`, which were converted to `ty`. If a
    /// constant string or integer is optional, it becomes an enum of one value.
    ///
    /// So does an `enum` outside OpenAPI, where `const` exists for constants. A lenient reader
    /// then still requires its key.
    pub(super) fn field_type(
        &mut self,
        ty: Ty,
        schema_set: &SchemaSet<'d>,
        is_required: bool,
        hint: NameHint<'d>,
    ) -> Ty {
        match ty {
            Ty::Nullable(inner) => self
                .field_type(*inner, schema_set, is_required, hint)
                .or_null(),
            Ty::Const(value)
                if let (Some(style), Some(&at)) = (style_of(&value), schema_set.nodes.first())
                    && !(is_required
                        && (self.is_openapi(at)
                            || self.expanded(schema_set).rules("enum").next().is_none())) =>
            {
                let id = self.reserve(hint, at, None);
                self.model.defs[id].body =
                    Body::union(style, true, vec![enum_member(&value, None)]);
                Ty::Named(id)
            }
            ty => ty,
        }
    }
}

fn enumeration<'d>(style: Style<'d>, is_closed: bool, tags: Vec<Member<'d>>) -> Union<'d> {
    Union {
        parent: None,
        style,
        is_closed,
        tags,
    }
}

/// The style of an enum that has `value`. There are no enums of booleans.
fn style_of<'d>(value: &Literal) -> Option<Style<'d>> {
    match value {
        Literal::Text(_) => Some(Style::Strings),
        Literal::Number(_) => Some(Style::Integers),
        _ => None,
    }
}

/// The member for a value. A string is its own name, and an integer may have a `title`.
fn enum_member<'d>(value: &Literal, title: Option<&str>) -> Member<'d> {
    let mut member = void_tag(&value.to_plain_text());
    if let (Literal::Number(_), Some(title)) = (value, title) {
        member.name = words::snake(title, "value");
    }
    member
}

/// The names that common code generators' `x-` keys give to the values of an `enum`.
fn names_of_integers<'d>(merged: &Merged<'d>) -> FxHashMap<Literal, &'d str> {
    let named = merged.rules("enum").find_map(|rule| {
        let names = rule
            .owner
            .get("x-enum-varnames")
            .or(rule.owner.get("x-enumNames"))?;
        (names.items().len() == rule.value.items().len())
            .then(|| rule.value.items().zip(names.items()))
    });
    let pairs = named.into_iter().flatten();
    pairs
        .filter_map(|(value, name)| Some((Literal::constant(value)?, name.text()?)))
        .collect()
}
