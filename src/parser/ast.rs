//! The syntax tree. It borrows from the source text, and every node knows its place in it.

use std::borrow::Cow;

use crate::source::{FileId, Span};

#[derive(Debug, Default)]
pub struct File<'a> {
    pub id: FileId,
    /// In the order written, `namespace` lines included.
    pub declarations: Vec<Declaration<'a>>,
}

#[derive(Debug)]
pub struct Declaration<'a> {
    pub item: Item<'a>,
    /// Lines with syntax errors were left out, so something that seems missing may not be.
    pub damaged: bool,
}

#[derive(Debug)]
pub enum Item<'a> {
    Namespace(Namespace<'a>),
    Import(Name<'a>),
    Alias(Alias<'a>),
    Type(TypeDef<'a>),
    Patch(TypeDef<'a>),
    Route(Box<Route<'a>>),
    Annotation(AnnotationDef<'a>),
    AnnotationType(AnnotationType<'a>),
    /// A declaration that did not parse: its first word, and the name that it seems to be about.
    Broken {
        keyword: &'a str,
        name: Name<'a>,
    },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// `Name` or `namespace.Name`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Path<'a> {
    pub namespace: Option<Name<'a>>,
    pub name: Name<'a>,
}

impl Path<'_> {
    pub fn span(&self) -> Span {
        self.namespace.unwrap_or(self.name).span.to(self.name.span)
    }
}

impl std::fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.namespace {
            Some(namespace) => write!(f, "{}.{}", namespace.text, self.name.text),
            None => f.write_str(self.name.text),
        }
    }
}

/// The annotations and the doc that open a block.
#[derive(Debug, Default)]
pub struct Notes<'a> {
    pub annotations: Vec<Call<'a>>,
    pub doc: Option<Doc<'a>>,
}

#[derive(Debug)]
pub struct Doc<'a> {
    /// Unwrapped: each paragraph is one line.
    pub text: Cow<'a, str>,
    pub span: Span,
}

/// An annotation, or an annotation type with its arguments.
#[derive(Debug, Default)]
pub struct Call<'a> {
    pub path: Path<'a>,
    pub args: Vec<Argument<'a, Value<'a>>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Argument<'a, T> {
    pub keyword: Option<Name<'a>>,
    pub value: T,
}

#[derive(Debug)]
pub struct Namespace<'a> {
    pub name: Name<'a>,
    pub notes: Notes<'a>,
}

#[derive(Debug)]
pub struct Alias<'a> {
    pub name: Name<'a>,
    pub target: TypeRef<'a>,
    pub notes: Notes<'a>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TypeKind {
    #[default]
    Struct,
    Union,
    ClosedUnion,
}

impl TypeKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Struct => "struct",
            Self::Union => "union",
            Self::ClosedUnion => "union_closed",
        }
    }
}

/// A struct, a union or a patch of one. A nested definition has the name of its field's type.
#[derive(Debug, Default)]
pub struct TypeDef<'a> {
    pub kind: TypeKind,
    pub name: Name<'a>,
    pub parent: Option<Box<TypeRef<'a>>>,
    pub notes: Notes<'a>,
    pub subtypes: Option<Subtypes<'a>>,
    pub fields: Vec<Field<'a>>,
    pub examples: Vec<Example<'a>>,
}

#[derive(Debug)]
pub struct Subtypes<'a> {
    pub closed: bool,
    /// The `union` keyword.
    pub span: Span,
    pub entries: Vec<Field<'a>>,
}

/// A field, a tag, a subtype entry or a parameter.
#[derive(Debug, Default)]
pub struct Field<'a> {
    pub name: Name<'a>,
    pub ty: Option<TypeRef<'a>>,
    pub default: Option<Box<Value<'a>>>,
    pub notes: Notes<'a>,
    pub nested: Option<Box<TypeDef<'a>>>,
}

#[derive(Debug, Default)]
pub struct TypeRef<'a> {
    pub path: Path<'a>,
    pub args: Vec<Argument<'a, TypeArg<'a>>>,
    pub nullable: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeArg<'a> {
    Type(TypeRef<'a>),
    Value(Value<'a>),
}

impl TypeArg<'_> {
    pub fn span(&self) -> Span {
        match self {
            Self::Type(ty) => ty.span,
            Self::Value(value) => value.span,
        }
    }
}

#[derive(Debug, Default)]
pub struct Example<'a> {
    pub label: Name<'a>,
    pub doc: Option<Doc<'a>>,
    pub entries: Vec<Entry<'a>>,
}

/// `name = value`, in an example or under `attrs`.
#[derive(Debug)]
pub struct Entry<'a> {
    pub name: Name<'a>,
    pub value: Value<'a>,
}

#[derive(Debug, Default)]
pub struct Value<'a> {
    pub kind: ValueKind<'a>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub enum ValueKind<'a> {
    #[default]
    Null,
    Bool(bool),
    /// The digits as written: an integer has any size until it meets a type.
    Integer(Cow<'a, str>),
    Float(f64),
    String(Cow<'a, str>),
    /// A void tag or an example's label.
    Label(&'a str),
    List(Vec<Value<'a>>),
    Map(Vec<(Value<'a>, Value<'a>)>),
}

#[derive(Debug, Default)]
pub struct Route<'a> {
    pub id: RouteRef<'a>,
    /// The argument, the result and the error.
    pub types: [TypeRef<'a>; 3],
    pub deprecated: bool,
    pub deprecated_by: Option<RouteRef<'a>>,
    pub notes: Notes<'a>,
    pub attrs: Vec<Entry<'a>>,
}

#[derive(Debug, Default)]
pub struct RouteRef<'a> {
    pub name: Cow<'a, str>,
    /// The digits after the colon.
    pub version: Option<Name<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct AnnotationDef<'a> {
    pub name: Name<'a>,
    pub call: Call<'a>,
}

#[derive(Debug)]
pub struct AnnotationType<'a> {
    pub name: Name<'a>,
    pub notes: Notes<'a>,
    pub params: Vec<Field<'a>>,
}
