//! A table of the schema keywords that constrain a value, across all dialects.

use super::Kinds;
use crate::import::document::Node;

/// What the importer knows about a constraint keyword.
#[derive(Clone, Copy)]
pub(super) struct Keyword {
    /// The kinds of value that the keyword constrains. Values of other kinds always pass.
    pub applies_to: Kinds,
    /// What the keyword's own value must be.
    pub takes: ValueType,
    /// True if Stone has an equivalent, at least in some positions.
    pub is_expressible: bool,
}

/// The type of value that a keyword expects.
#[derive(Clone, Copy)]
pub(crate) enum ValueType {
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

/// Looks up a constraint keyword. `type`, `$ref` and `allOf` are handled separately and are not
/// listed.
pub(super) fn keyword(name: &str) -> Option<Keyword> {
    let (applies_to, takes, is_expressible) = match name {
        "enum" | "anyOf" | "oneOf" => (Kinds::ALL, ValueType::List, true),
        "const" => (Kinds::ALL, ValueType::Anything, true),
        "not" | "if" => (Kinds::ALL, ValueType::Schema, false),
        "$dynamicRef" | "$recursiveRef" => (Kinds::ALL, ValueType::Text, false),
        "minimum" | "maximum" | "multipleOf" => (Kinds::NUMBER, ValueType::Number, true),
        "exclusiveMinimum" | "exclusiveMaximum" => (Kinds::NUMBER, ValueType::NumberOrFlag, true),
        "minLength" | "maxLength" => (Kinds::STRING, ValueType::Count, true),
        "pattern" => (Kinds::STRING, ValueType::Text, true),
        "items" => (Kinds::ARRAY, ValueType::SchemaOrList, true),
        "prefixItems" => (Kinds::ARRAY, ValueType::List, true),
        "minItems" | "maxItems" => (Kinds::ARRAY, ValueType::Count, true),
        "uniqueItems" => (Kinds::ARRAY, ValueType::Flag, true),
        "contains" | "unevaluatedItems" => (Kinds::ARRAY, ValueType::Schema, false),
        "properties" | "patternProperties" => (Kinds::OBJECT, ValueType::Map, true),
        "required" => (Kinds::OBJECT, ValueType::List, true),
        "additionalProperties" | "unevaluatedProperties" | "propertyNames" => {
            (Kinds::OBJECT, ValueType::Schema, true)
        }
        "minProperties" | "maxProperties" => (Kinds::OBJECT, ValueType::Count, true),
        "dependencies" | "dependentRequired" | "dependentSchemas" => {
            (Kinds::OBJECT, ValueType::Map, false)
        }
        _ => return None,
    };
    Some(Keyword {
        applies_to,
        takes,
        is_expressible,
    })
}

/// What is wrong with a key of a schema that is no constraint, in words to follow "it must be".
pub(super) fn fault_of(entry: Node<'_>) -> Option<&'static str> {
    const MIXED_CASE: [&str; 19] = [
        "anyOf",
        "oneOf",
        "allOf",
        "multipleOf",
        "exclusiveMinimum",
        "exclusiveMaximum",
        "minLength",
        "maxLength",
        "minItems",
        "maxItems",
        "uniqueItems",
        "prefixItems",
        "minProperties",
        "maxProperties",
        "additionalProperties",
        "patternProperties",
        "propertyNames",
        "readOnly",
        "writeOnly",
    ];
    let takes = match entry.key() {
        _ if entry.is_null() => return None,
        "nullable" | "x-nullable" | "readOnly" | "writeOnly" | "deprecated" => ValueType::Flag,
        "description" if entry.scalar_text().is_some() => return None,
        "description" | "format" | "contentMediaType" | "contentEncoding" => ValueType::Text,
        "divisibleBy" | "disallow" | "extends" => return Some("a keyword of draft 4 or later"),
        key => {
            let is_meant = |known: &&str| known.eq_ignore_ascii_case(key) && *known != key;
            return (MIXED_CASE.iter().any(is_meant)).then_some("in the keyword's own case");
        }
    };
    (!takes.accepts(entry)).then(|| takes.describe())
}

/// True if a key suggests that its object is a JSON Schema.
pub(crate) fn is_keyword(name: &str) -> bool {
    let others = "type $ref allOf $id $defs definitions title description format default then \
                  else additionalItems minContains maxContains $comment contentEncoding \
                  contentMediaType";
    keyword(name).is_some() || others.split(' ').any(|other| other == name)
}

/// True if a schema has no constraints, judging only by its own keys.
pub(super) fn is_unconstrained(schema: Node<'_>) -> bool {
    let constrains = |entry: Node<'_>| {
        keyword(entry.key()).is_some() || matches!(entry.key(), "type" | "$ref" | "allOf")
    };
    schema.as_bool() != Some(false) && !schema.entries().any(constrains)
}

impl ValueType {
    /// True if `value` is of this type.
    pub(crate) fn accepts(self, value: Node<'_>) -> bool {
        let is_flag = value.as_bool().is_some();
        match self {
            Self::Anything => true,
            Self::Flag => value.as_flag().is_some(),
            Self::Number => value.number().is_some(),
            Self::NumberOrFlag => value.as_flag().is_some() || value.number().is_some(),
            Self::Count => value.as_integer().is_some_and(|count| count >= 0),
            Self::Text => value.text().is_some(),
            Self::List => value.is_list(),
            Self::Map => value.is_map(),
            Self::Schema => is_flag || value.is_map(),
            Self::SchemaOrList => is_flag || value.is_map() || value.is_list(),
        }
    }

    /// The type in words, to follow "it must be" in a warning.
    pub(crate) fn describe(self) -> &'static str {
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
