//! The JSON format of a saved IR, as serde types. `backends::ir` serializes these types and
//! [`super::Saved`] deserializes them, so the two cannot disagree. `docs/ir.md` documents the
//! format for users.
//!
//! Keys are written in the order of the fields here. Files from earlier releases must keep
//! loading, so a new field needs a default.

use serde::de::{Error, IntoDeserializer};
use serde::{Deserialize, Deserializer, Serialize};

use super::json::{ByName, Text, WriteOnly};
use crate::support::text::clip;
use crate::support::tree::{Node, Object};

/// The format's version. Raise it only for a change that older releases would misread.
pub(crate) const VERSION: u64 = 1;

/// In an example's source, `{"label": name}` refers to another example or to a void tag.
pub(crate) const LABEL_KEY: &str = "label";
/// In an example's source or a default, a map is wrapped as `{"map": {...}}` so that it cannot be
/// mistaken for a label or a tag.
pub(crate) const MAP_KEY: &str = "map";

/// A whole saved IR.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "an object")]
pub(crate) struct Document<'a> {
    pub format: u64,
    pub namespaces: ByName<'a, Namespace<'a>>,
    /// The namespace `stone_cfg`, if the spec has it.
    pub config: Option<Namespace<'a>>,
}

/// A namespace and its declarations.
#[derive(Default, Serialize, Deserialize)]
#[serde(
    default,
    bound(deserialize = "'de: 'a"),
    expecting = "a namespace object"
)]
pub(crate) struct Namespace<'a> {
    pub doc: Option<Text<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Annotation<'a>>,
    pub imports: Vec<Text<'a>>,
    /// The namespaces that expansions, spreads and flattened choices name without an import.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub indirect_imports: Vec<Text<'a>>,
    pub aliases: ByName<'a, Alias<'a>>,
    pub types: ByName<'a, TypeDef<'a>>,
    /// Keyed by `name:version`.
    pub routes: ByName<'a, Route<'a>>,
    pub annotation_types: ByName<'a, AnnotationType<'a>>,
    pub annotation_definitions: ByName<'a, Annotation<'a>>,
    /// The `namespace` line of each of its files, in input order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<Source>,
}

/// Where and how something was written. Loading does not use it, but saving again keeps it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, expecting = "an object with `file` and `line`")]
pub(crate) struct Source {
    pub file: String,
    pub line: usize,
    /// A declaration's place in its file, from 0. Nested definitions come after all the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<usize>,
    /// The doc with its line breaks. Unlike the node's own `doc`, it can be empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doc: Option<String>,
    /// The attributes that a route sets, or the arguments that an `annotation` declaration names.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub given: Vec<String>,
}

/// An annotation that is applied to something, or the value of an `annotation` declaration.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "an annotation object")]
pub(crate) struct Annotation<'a> {
    /// The qualified name of the annotation type.
    #[serde(rename = "type")]
    pub kind: Text<'a>,
    #[serde(default)]
    pub args: Object<'a>,
    /// The qualified name of the `annotation` declaration through which it was applied.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub definition: Option<Text<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}

/// Which kind of type a [`Type`] is.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TypeKind {
    #[default]
    Void,
    Boolean,
    Bytes,
    Any,
    File,
    Events,
    Lines,
    Int32,
    Int64,
    UInt32,
    UInt64,
    Float32,
    Float64,
    String,
    Uuid,
    Decimal,
    Const,
    Timestamp,
    DateTime,
    Date,
    List,
    Map,
    Nullable,
    /// A struct, a union or an alias, by name.
    Ref,
}

/// A literal argument of a type. Any JSON is accepted here, because lowering checks it and gives
/// the same errors as for a spec. It is boxed because most types have no arguments.
pub(crate) type Literal<'a> = Option<Box<Node<'a>>>;

/// A type expression. Its `kind` decides which of the other keys apply.
#[derive(Default, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "a type object")]
pub(crate) struct Type<'a> {
    #[serde(deserialize_with = "kind_ignoring_case")]
    pub kind: TypeKind,
    /// The qualified name that a `ref` refers to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Text<'a>>,
    /// The item type of a `list`, or the inner type of a `nullable`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub of: Option<Box<Type<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<Box<Type<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Box<Type<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Literal<'a>,
    /// The value of a `const`.
    #[serde(rename = "const", skip_serializing_if = "Option::is_none")]
    pub constant: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_value: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_value: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_length: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pattern: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_items: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_items: Literal<'a>,
}

/// A file that was edited by hand may spell a kind as Stone does, such as `UInt32`.
fn kind_ignoring_case<'de, D: Deserializer<'de>>(input: D) -> Result<TypeKind, D::Error> {
    let name = Text::deserialize(input)?;
    let parse =
        |name: &str| -> Result<_, D::Error> { TypeKind::deserialize(name.into_deserializer()) };
    parse(&name)
        .or_else(|_| parse(&name.to_ascii_lowercase()))
        .map_err(|_| Error::custom(format!("`{}` is not a kind of type", clip(&name))))
}

/// An `alias` declaration.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "an alias object")]
pub(crate) struct Alias<'a> {
    #[serde(rename = "type")]
    pub target: Type<'a>,
    pub doc: Option<Text<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Annotation<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}

/// Which kind of type a [`TypeDef`] is.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TypeDefKind {
    Struct,
    Union,
    Enum,
    Choice,
}

/// A struct or a union, with its patches applied.
#[derive(Serialize, Deserialize)]
#[serde(
    bound(deserialize = "'de: 'a"),
    expecting = "an object for a struct or union"
)]
pub(crate) struct TypeDef<'a> {
    pub kind: TypeDefKind,
    pub doc: Option<Text<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Annotation<'a>>,
    /// The qualified name of the type that it extends.
    pub parent: Option<Text<'a>>,
    /// True for a closed union, enum or choice. A struct does not have this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub closed: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subtypes: Option<Subtypes<'a>>,
    /// The type's own fields or tags, without the inherited ones.
    #[serde(default)]
    pub fields: Vec<Field<'a>>,
    /// Each example as the JSON that is sent. Loading uses `example_sources` instead.
    #[serde(default)]
    pub examples: ByName<'a, WriteOnly<Node<'a>>>,
    #[serde(default, skip_serializing_if = "ByName::is_empty")]
    pub example_sources: ByName<'a, ExampleSource<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}

/// The enumerated subtypes of a struct.
#[derive(Serialize, Deserialize)]
#[serde(
    bound(deserialize = "'de: 'a"),
    expecting = "an object with `closed` and `tags`"
)]
pub(crate) struct Subtypes<'a> {
    pub closed: bool,
    /// The qualified name of each child, by its tag.
    pub tags: ByName<'a, Text<'a>>,
    /// Where each tag was written.
    #[serde(default, skip_serializing_if = "ByName::is_empty")]
    pub sources: ByName<'a, Source>,
}

/// A struct's field, a union's tag or an annotation type's parameter.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "a field object")]
pub(crate) struct Field<'a> {
    pub name: Text<'a>,
    #[serde(rename = "type")]
    pub ty: Type<'a>,
    pub doc: Option<Text<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Annotation<'a>>,
    /// The argument of the field's `Omitted` annotation. Loading uses `annotations` instead.
    #[serde(default)]
    pub omitted: WriteOnly<Option<Text<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default: Option<Node<'a>>,
    /// The value that an enum gives its member.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Literal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}

/// An example as the spec writes it: labels are not expanded and defaults are not filled in.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "an object with `entries`")]
pub(crate) struct ExampleSource<'a> {
    /// The values by field or tag. See [`LABEL_KEY`] and [`MAP_KEY`].
    pub entries: Object<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doc: Option<Text<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}

/// One version of a route.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "a route object")]
pub(crate) struct Route<'a> {
    pub arg: Type<'a>,
    pub result: Type<'a>,
    pub error: Type<'a>,
    #[serde(default)]
    pub deprecated: bool,
    /// The `name:version` of the route that replaces this one.
    pub deprecated_by: Option<Text<'a>>,
    /// The route's attributes, with defaults filled in.
    #[serde(default)]
    pub attrs: Object<'a>,
    pub doc: Option<Text<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Annotation<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}

/// An `annotation_type` declaration.
#[derive(Serialize, Deserialize)]
#[serde(
    bound(deserialize = "'de: 'a"),
    expecting = "an object for an annotation type"
)]
pub(crate) struct AnnotationType<'a> {
    #[serde(default)]
    pub params: Vec<Field<'a>>,
    pub doc: Option<Text<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Annotation<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}
