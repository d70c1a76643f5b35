//! The keys of a saved IR that loading needs. The others, such as resolved examples, are derived.

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::source::Span;

pub struct Located<T> {
    pub name: String,
    pub span: Span,
    pub node: T,
}

#[derive(Deserialize)]
pub struct Document<'t> {
    #[serde(borrow)]
    pub namespaces: IndexMap<String, &'t RawValue>,
    #[serde(borrow)]
    pub config: Option<&'t RawValue>,
}

/// Declarations stay unread at first, so that each one's place in the file is known.
#[derive(Default, Deserialize)]
#[serde(default, bound(deserialize = "'de: 't"))]
pub struct RawNamespace<'t> {
    pub doc: Option<String>,
    pub annotations: Vec<Annotation>,
    pub imports: Vec<String>,
    pub aliases: IndexMap<String, &'t RawValue>,
    pub types: IndexMap<String, &'t RawValue>,
    pub routes: IndexMap<String, &'t RawValue>,
    pub annotation_types: IndexMap<String, &'t RawValue>,
    pub annotation_definitions: IndexMap<String, &'t RawValue>,
}

pub struct Namespace {
    pub doc: Option<String>,
    pub annotations: Vec<Annotation>,
    pub imports: Vec<String>,
    pub aliases: Vec<Located<Alias>>,
    pub types: Vec<Located<TypeDef>>,
    pub routes: Vec<Located<Route>>,
    pub annotation_types: Vec<Located<AnnotationType>>,
    pub annotation_definitions: Vec<Located<Annotation>>,
}

#[derive(Deserialize)]
pub struct Annotation {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    pub args: Map<String, Value>,
    pub definition: Option<String>,
}

#[derive(Deserialize)]
pub struct Type {
    pub kind: String,
    pub name: Option<String>,
    pub of: Option<Box<Type>>,
    pub key: Option<Box<Type>>,
    pub value: Option<Box<Type>>,
    pub format: Option<Value>,
    pub min_value: Option<Value>,
    pub max_value: Option<Value>,
    pub min_length: Option<Value>,
    pub max_length: Option<Value>,
    pub pattern: Option<Value>,
    pub min_items: Option<Value>,
    pub max_items: Option<Value>,
}

#[derive(Deserialize)]
pub struct Alias {
    #[serde(rename = "type")]
    pub target: Type,
    pub doc: Option<String>,
    #[serde(default)]
    pub annotations: Vec<Annotation>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Struct,
    Union,
}

#[derive(Deserialize)]
pub struct TypeDef {
    pub kind: Kind,
    #[serde(default)]
    pub closed: bool,
    pub doc: Option<String>,
    #[serde(default)]
    pub annotations: Vec<Annotation>,
    pub parent: Option<String>,
    #[serde(default)]
    pub fields: Vec<Field>,
    pub subtypes: Option<Subtypes>,
    #[serde(default)]
    pub examples: IndexMap<String, IgnoredAny>,
    #[serde(default)]
    pub example_sources: IndexMap<String, ExampleSource>,
}

#[derive(Deserialize)]
pub struct Subtypes {
    pub closed: bool,
    pub tags: IndexMap<String, String>,
}

#[derive(Deserialize)]
pub struct Field {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Type,
    pub default: Option<Value>,
    pub doc: Option<String>,
    #[serde(default)]
    pub annotations: Vec<Annotation>,
}

#[derive(Deserialize)]
pub struct ExampleSource {
    pub doc: Option<String>,
    pub entries: Map<String, Value>,
}

#[derive(Deserialize)]
pub struct Route {
    pub doc: Option<String>,
    #[serde(default)]
    pub annotations: Vec<Annotation>,
    pub arg: Type,
    pub result: Type,
    pub error: Type,
    #[serde(default)]
    pub deprecated: bool,
    pub deprecated_by: Option<String>,
    #[serde(default)]
    pub attrs: Map<String, Value>,
}

#[derive(Deserialize)]
pub struct AnnotationType {
    pub doc: Option<String>,
    #[serde(default)]
    pub annotations: Vec<Annotation>,
    #[serde(default)]
    pub params: Vec<Field>,
}
