//! Schemas of enums and constants.

use super::notes::remark;
use super::{Dialect, Lowering};
use crate::ir::Constant;
use crate::support::tree::{Node, Object, object};
use crate::wire::Union;

/// A constant as a node that does not borrow it.
pub(super) fn owned(value: &Constant) -> Node<'static> {
    value.to_json().into()
}

/// The JSON Schema type of an enum's values.
pub(super) fn json_type_of(union: &Union<'_>) -> &'static str {
    if union.has_integers {
        "integer"
    } else {
        "string"
    }
}

impl Lowering<'_> {
    pub(super) fn constant<'s>(&self, value: &'s Constant) -> Object<'s> {
        let mut schema = match value {
            Constant::Text(_) => object! {"type": "string"},
            Constant::Int(_) => self.number("integer", "int64"),
            Constant::Bool(_) => object! {"type": "boolean"},
        };
        match self.settings.dialect {
            Dialect::Oas2 => schema.push("enum", vec![value.to_node()]),
            Dialect::Oas3 | Dialect::JsonSchema => schema.push("const", value.to_node()),
        }
        schema
    }

    /// The definition of an `enum` or an `enum_closed` in JSON Schema 2020-12.
    pub(super) fn enumeration<'s>(&self, union: &'s Union<'_>) -> Object<'s> {
        if !union.open || self.is_strict() {
            return self.known_values(union);
        }
        let mut any = object! {"type": json_type_of(union)};
        if union.has_integers {
            any.push("minimum", i128::from(i64::MIN));
            any.push("maximum", i128::from(i64::MAX));
        }
        // The first branch adds no value, but generators read the known ones from it.
        let known = (!union.members.is_empty()).then(|| self.known_values(union));
        let mut schema = self.enum_type(union);
        schema.push("anyOf", Node::list(known.into_iter().chain([any])));
        schema
    }

    /// An `enum` of the values that the spec lists.
    pub(super) fn known_values<'s>(&self, union: &'s Union<'_>) -> Object<'s> {
        let mut schema = self.enum_type(union);
        let values = union.members.iter().map(|it| owned(&union.value_of(it)));
        schema.set_filled("enum", Node::list(values));
        // An `enum` cannot be empty, so bounds that nothing meets stand for one.
        if union.members.is_empty() && (!union.open || self.is_strict()) {
            schema.set_all(match union.has_integers {
                true => object! {"minimum": 1_u32, "maximum": 0_u32},
                false => object! {"minLength": 1_u32, "maxLength": 0_u32},
            });
        }
        if union.open && self.is_oas2() {
            remark_of_more_values(&mut schema);
        }
        schema
    }

    fn enum_type(&self, union: &Union<'_>) -> Object<'static> {
        match union.has_integers {
            true => self.number("integer", "int64"),
            false => object! {"type": "string"},
        }
    }
}

/// Says in words that an enum or a choice is open, since OpenAPI 2 cannot express that.
pub(super) fn remark_of_more_values(schema: &mut Object<'_>) {
    let sentence = "More values may be added. Keep one that you do not know as it is.";
    remark(schema, sentence.to_owned());
}
