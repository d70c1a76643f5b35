//! The syntax tree. It borrows from the source text, and every node has its span.

use std::borrow::Cow;

use crate::source::{FileId, Span};

/// The syntax tree of one file.
#[derive(Debug, Default)]
pub(crate) struct File<'a> {
    pub id: FileId,
    /// In the order written, `namespace` lines included.
    pub declarations: Vec<Declaration<'a>>,
}

/// A top-level declaration.
#[derive(Debug)]
pub(crate) struct Declaration<'a> {
    pub item: Item<'a>,
    /// True if lines with syntax errors were left out. Later checks must then not report that
    /// something is missing from the declaration.
    pub damaged: bool,
}

/// What a declaration declares.
#[derive(Debug)]
pub(crate) enum Item<'a> {
    Namespace(Namespace<'a>),
    Import(Name<'a>),
    Alias(Alias<'a>),
    Type(TypeDef<'a>),
    Patch(TypeDef<'a>),
    Route(Box<Route<'a>>),
    Annotation(AnnotationDef<'a>),
    AnnotationType(AnnotationType<'a>),
    /// A declaration that did not parse, with its first word and the name that it seems to declare.
    Broken {
        keyword: &'a str,
        name: Name<'a>,
    },
}

/// An identifier, or other short text, with its span.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// `Name` or `namespace.Name`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Path<'a> {
    pub namespace: Option<Name<'a>>,
    pub name: Name<'a>,
}

impl Path<'_> {
    /// The span of the whole path, with its namespace.
    pub(crate) fn span(&self) -> Span {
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

/// The annotations and the doc string at the start of a block.
#[derive(Debug, Default)]
pub(crate) struct Notes<'a> {
    pub annotations: Vec<Call<'a>>,
    pub doc: Option<Doc<'a>>,
}

/// A doc string.
#[derive(Debug)]
pub(crate) struct Doc<'a> {
    /// The text with its wrapped lines joined, so that each paragraph is one line.
    pub text: Cow<'a, str>,
    pub span: Span,
}

/// A use of an annotation: a name, or an annotation type with its arguments.
#[derive(Debug, Default)]
pub(crate) struct Call<'a> {
    pub path: Path<'a>,
    pub args: Vec<Argument<'a, Value<'a>>>,
    pub span: Span,
}

/// An argument in parentheses: `value` or `keyword=value`.
#[derive(Debug)]
pub(crate) struct Argument<'a, T> {
    pub keyword: Option<Name<'a>>,
    pub value: T,
}

/// A `namespace` line and the block under it.
#[derive(Debug)]
pub(crate) struct Namespace<'a> {
    pub name: Name<'a>,
    /// In a saved IR, the namespaces that copied members name although no `import` line does.
    pub indirect_imports: Vec<Name<'a>>,
    pub notes: Notes<'a>,
}

/// `alias Name = Type`.
#[derive(Debug)]
pub(crate) struct Alias<'a> {
    pub name: Name<'a>,
    pub target: TypeRef<'a>,
    pub notes: Notes<'a>,
}

/// Whether a type is a struct, an open union or a closed union.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TypeKind {
    #[default]
    Struct,
    Union,
    ClosedUnion,
}

/// The syntax that declares a type. Enums and choices are unions that travel without a tag's key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TypeForm {
    /// `struct`, `union` or `union_closed`.
    #[default]
    Plain,
    /// `enum` or `enum_closed`. Its members are void tags.
    Enum,
    /// `alias Name = A | B`. Its members are tags, which lowering names after their types.
    Choice,
}

impl TypeKind {
    /// The keyword that declares this kind of type in this form.
    pub(crate) fn keyword(self, form: TypeForm) -> &'static str {
        match (form, self) {
            (TypeForm::Choice, _) => "alias",
            (TypeForm::Enum, Self::ClosedUnion) => "enum_closed",
            (TypeForm::Enum, _) => "enum",
            (TypeForm::Plain, Self::Struct) => "struct",
            (TypeForm::Plain, Self::Union) => "union",
            (TypeForm::Plain, Self::ClosedUnion) => "union_closed",
        }
    }
}

/// A struct, a union, an enum, a choice, or a patch. A definition nested under a field is named
/// after that field's type.
#[derive(Debug, Default)]
pub(crate) struct TypeDef<'a> {
    pub kind: TypeKind,
    pub form: TypeForm,
    pub name: Name<'a>,
    /// The parameters of a generic type.
    pub params: Vec<Name<'a>>,
    /// From its keyword to its end.
    pub span: Span,
    pub parent: Option<Box<TypeRef<'a>>>,
    pub notes: Notes<'a>,
    pub subtypes: Option<Subtypes<'a>>,
    pub fields: Vec<Field<'a>>,
    pub spreads: Vec<Spread<'a>>,
    pub examples: Vec<Example<'a>>,
}

/// `...Name`, among the fields of a struct.
#[derive(Debug)]
pub(crate) struct Spread<'a> {
    /// The number of fields that are written before it.
    pub position: usize,
    pub ty: TypeRef<'a>,
}

/// The `union` block in which a struct lists its subtypes.
#[derive(Debug)]
pub(crate) struct Subtypes<'a> {
    pub closed: bool,
    /// The span of the `union` or `union_closed` keyword.
    pub span: Span,
    pub entries: Vec<Field<'a>>,
}

/// A struct's field, a union's tag, a subtype entry or an annotation type's parameter. An enum's
/// member has its value in `default`, and a choice's member has an empty name.
#[derive(Debug, Default)]
pub(crate) struct Field<'a> {
    pub name: Name<'a>,
    pub ty: Option<TypeRef<'a>>,
    pub default: Option<Box<Value<'a>>>,
    pub notes: Notes<'a>,
    pub nested: Option<Box<TypeDef<'a>>>,
}

/// A use of a type, such as `List(String, max_items=3)?`.
#[derive(Debug, Default)]
pub(crate) struct TypeRef<'a> {
    pub path: Path<'a>,
    pub args: Vec<Argument<'a, TypeArg<'a>>>,
    pub nullable: bool,
    pub span: Span,
}

/// An argument of a type: another type, or a literal.
#[derive(Debug)]
pub(crate) enum TypeArg<'a> {
    Type(TypeRef<'a>),
    Value(Value<'a>),
}

impl TypeArg<'_> {
    /// The span of the type or the value.
    pub(crate) fn span(&self) -> Span {
        match self {
            Self::Type(ty) => ty.span,
            Self::Value(value) => value.span,
        }
    }
}

/// An `example` block.
#[derive(Debug, Default)]
pub(crate) struct Example<'a> {
    pub label: Name<'a>,
    pub doc: Option<Doc<'a>>,
    pub entries: Vec<Entry<'a>>,
}

/// `name = value`, in an example or under `attrs`.
#[derive(Debug)]
pub(crate) struct Entry<'a> {
    pub name: Name<'a>,
    pub value: Value<'a>,
}

/// A literal value, with its span.
#[derive(Debug, Default)]
pub(crate) struct Value<'a> {
    pub kind: ValueKind<'a>,
    pub span: Span,
}

/// The content of a literal value.
#[derive(Debug, Default)]
pub(crate) enum ValueKind<'a> {
    #[default]
    Null,
    Bool(bool),
    /// The digits as written. The range is checked later, when the type is known.
    Integer(Cow<'a, str>),
    Float(f64),
    String(Cow<'a, str>),
    /// A void tag or an example's label.
    Label(&'a str),
    List(Vec<Value<'a>>),
    Map(Vec<(Value<'a>, Value<'a>)>),
}

/// A `route` declaration.
#[derive(Debug, Default)]
pub(crate) struct Route<'a> {
    pub id: RouteRef<'a>,
    /// The argument, result and error types.
    pub types: [TypeRef<'a>; 3],
    /// True if the error is not written. It is then `Void` here, with the span of the route's name.
    pub omits_error: bool,
    pub deprecated: bool,
    pub deprecated_by: Option<RouteRef<'a>>,
    pub notes: Notes<'a>,
    pub attrs: Vec<Entry<'a>>,
}

/// A route's name and optional version, such as `files/get:2`.
#[derive(Debug, Default)]
pub(crate) struct RouteRef<'a> {
    pub name: Cow<'a, str>,
    /// The digits after the colon.
    pub version: Option<Name<'a>>,
    pub span: Span,
}

/// `annotation Name = Type(arguments)`.
#[derive(Debug)]
pub(crate) struct AnnotationDef<'a> {
    pub name: Name<'a>,
    pub call: Call<'a>,
}

/// An `annotation_type` declaration.
#[derive(Debug)]
pub(crate) struct AnnotationType<'a> {
    pub name: Name<'a>,
    pub notes: Notes<'a>,
    pub params: Vec<Field<'a>>,
}
