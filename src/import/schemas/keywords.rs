//! The keywords that constrain a value, in all dialects.

use super::Kinds;
use crate::import::document::Node;

#[derive(Clone, Copy)]
pub struct Keyword {
    /// Values of other kinds pass.
    pub applies_to: Kinds,
    pub takes: Takes,
    /// Stone can say it, at least in some places.
    pub is_expressible: bool,
}

#[derive(Clone, Copy)]
pub enum Takes {
    Anything,
    Flag,
    Number,
    NumberOrFlag,
    Count,
    Text,
    List,
    Map,
    Schema,
    SchemaOrList,
}

/// All but `type`, `$ref` and `allOf`, which add no rule of their own.
pub fn keyword(name: &str) -> Option<Keyword> {
    let (applies_to, takes, is_expressible) = match name {
        "enum" | "anyOf" | "oneOf" => (Kinds::ALL, Takes::List, true),
        "const" => (Kinds::ALL, Takes::Anything, true),
        "not" | "if" => (Kinds::ALL, Takes::Schema, false),
        "$dynamicRef" | "$recursiveRef" => (Kinds::ALL, Takes::Text, false),
        "minimum" | "maximum" | "multipleOf" => (Kinds::NUMBER, Takes::Number, true),
        "exclusiveMinimum" | "exclusiveMaximum" => (Kinds::NUMBER, Takes::NumberOrFlag, true),
        "minLength" | "maxLength" => (Kinds::STRING, Takes::Count, true),
        "pattern" => (Kinds::STRING, Takes::Text, true),
        "items" => (Kinds::ARRAY, Takes::SchemaOrList, true),
        "prefixItems" => (Kinds::ARRAY, Takes::List, true),
        "minItems" | "maxItems" => (Kinds::ARRAY, Takes::Count, true),
        "uniqueItems" => (Kinds::ARRAY, Takes::Flag, true),
        "contains" | "unevaluatedItems" => (Kinds::ARRAY, Takes::Schema, false),
        "properties" | "patternProperties" => (Kinds::OBJECT, Takes::Map, true),
        "required" => (Kinds::OBJECT, Takes::List, true),
        "additionalProperties" | "unevaluatedProperties" | "propertyNames" => {
            (Kinds::OBJECT, Takes::Schema, true)
        }
        "minProperties" | "maxProperties" => (Kinds::OBJECT, Takes::Count, true),
        "dependencies" | "dependentRequired" | "dependentSchemas" => {
            (Kinds::OBJECT, Takes::Map, false)
        }
        _ => return None,
    };
    Some(Keyword {
        applies_to,
        takes,
        is_expressible,
    })
}

/// Whether a key shows that its object is a schema.
pub fn is_keyword(name: &str) -> bool {
    let others = "type $ref allOf $id $defs definitions title description format default then else additionalItems \
                  minContains maxContains $comment contentEncoding contentMediaType";
    keyword(name).is_some() || others.split(' ').any(|other| other == name)
}

/// Whether every value fits, at a glance.
pub fn is_vacuous(schema: Node<'_>) -> bool {
    let constrains = |entry: Node<'_>| {
        keyword(entry.key()).is_some() || matches!(entry.key(), "type" | "$ref" | "allOf")
    };
    schema.flag() != Some(false) && !schema.entries().any(constrains)
}

impl Takes {
    pub fn accepts(self, value: Node<'_>) -> bool {
        let is_flag = value.flag().is_some();
        match self {
            Self::Anything => true,
            Self::Flag => is_flag,
            Self::Number => value.number().is_some(),
            Self::NumberOrFlag => is_flag || value.number().is_some(),
            Self::Count => value.whole().is_some_and(|count| count >= 0),
            Self::Text => value.text().is_some(),
            Self::List => value.is_list(),
            Self::Map => value.is_map(),
            Self::Schema => is_flag || value.is_map(),
            Self::SchemaOrList => is_flag || value.is_map() || value.is_list(),
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Flag => "`true` or `false`",
            Self::Number | Self::NumberOrFlag => "a number",
            Self::Count => "a whole number that is not negative",
            Self::Text => "a string",
            Self::List => "a list",
            Self::Map => "an object",
            Self::Anything | Self::Schema | Self::SchemaOrList => "a schema",
        }
    }
}
