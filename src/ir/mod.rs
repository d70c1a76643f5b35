//! The checked model of a spec: arenas, typed ids, and a span on every node.
//!
//! Lowering always yields an `Api` without cycles of aliases, parents or examples. If the spec has
//! errors, the `Api` contains `Type::Unresolved` and lacks some members; backends never get one
//! like that.
//!
//! Generic and derived types are expanded into ordinary ones. The arenas also hold what that leaves
//! behind, such as a generic type's definition, whose parameters are `Type::Unresolved`. No
//! namespace lists those among its types or aliases, and nothing that it lists refers to them.

pub(crate) mod builtin;
mod lower;
mod mentions;
mod notes;
mod query;
pub(crate) mod saved;
mod select;
mod types;

use la_arena::{Arena, Idx};

pub(crate) use builtin::{Builtin, BuiltinValue};
pub(crate) use lower::{
    BUILTIN_TYPES, DECIMAL, DOC_ROLES, UUID, canonical, is_http_argument, is_scope, lower,
};
pub(crate) use mentions::{Entity, Mention, SchemeId};
pub(crate) use notes::{Annotation, Applied, Doc, DocRef, DocTarget, Notes};
pub(crate) use select::{Filter, Selection, View, Whitelist, matching_routes};
pub(crate) use types::{
    Constant, Float, FloatWidth, IntWidth, Integer, List, Map, Size, StreamFormat, Text, Type,
    Value,
};

pub(crate) use crate::parser::ast::{TypeForm, TypeKind};
use crate::source::Span;

pub(crate) type NamespaceId = Idx<Namespace>;
pub(crate) type TypeId = Idx<TypeDef>;
pub(crate) type AliasId = Idx<Alias>;
pub(crate) type FieldId = Idx<Field>;
pub(crate) type ExampleId = Idx<Example>;
pub(crate) type RouteId = Idx<Route>;
pub(crate) type AnnotationTypeId = Idx<AnnotationType>;
pub(crate) type AnnotationDefId = Idx<AnnotationDef>;

/// The namespace that declares the schema of route attributes.
pub(crate) const CONFIG_NAMESPACE: &str = "stone_cfg";
/// The tag that an open union gives to tags that it does not know.
pub(crate) const CATCH_ALL: &str = "other";

/// A whole checked spec. Ids follow the order of the input, so output must iterate over the sorted
/// lists, never over the arenas.
#[derive(Debug, Default)]
pub(crate) struct Api {
    /// The spec's own namespaces, sorted by name, without `stone_cfg`.
    pub order: Vec<NamespaceId>,
    /// The `stone_cfg` namespace, if the spec has one.
    pub config: Option<NamespaceId>,
    /// `stone_cfg.Route`, the struct that declares the routes' attributes.
    pub route_schema: Option<TypeId>,
    pub namespaces: Arena<Namespace>,
    pub types: Arena<TypeDef>,
    pub aliases: Arena<Alias>,
    pub fields: Arena<Field>,
    pub examples: Arena<Example>,
    pub routes: Arena<Route>,
    pub annotation_types: Arena<AnnotationType>,
    pub annotation_defs: Arena<AnnotationDef>,
    /// Every `import` line, in the order of the input.
    pub import_lines: Vec<ImportLine>,
    /// Every name of a type that the spec writes, except as a plain parent or a subtype.
    pub type_uses: Vec<TypeUse>,
}

/// A name in a type expression as it is written, kept for the lints. The types themselves no longer
/// show it where lowering has expanded, spread or flattened something.
#[derive(Debug)]
pub(crate) struct TypeUse {
    /// The member, alias or route that has the type, the type with the spread or the parent, or the
    /// namespace with `http.Errors`.
    pub user: Entity,
    /// The span of the whole expression.
    pub span: Span,
    /// Never an expansion.
    pub used: Named,
}

/// One `import` line, kept for the lint that finds unused imports.
#[derive(Debug)]
pub(crate) struct ImportLine {
    pub namespace: NamespaceId,
    pub target: NamespaceId,
    /// The span of the imported name.
    pub span: Span,
    /// True if its own file uses the import, or another file of the namespace relies on this line.
    pub is_used: bool,
}

/// A namespace, from all of its files. Each list is sorted by name, and routes then by version.
#[derive(Debug, Default)]
pub(crate) struct Namespace {
    pub name: String,
    pub span: Span,
    pub is_builtin: bool,
    pub notes: Notes,
    pub imports: Vec<NamespaceId>,
    pub types: Vec<TypeId>,
    /// The definitions of generic types, in the order of the input. Only their expansions are output.
    pub generics: Vec<TypeId>,
    pub aliases: Vec<AliasId>,
    pub routes: Vec<RouteId>,
    pub annotation_types: Vec<AnnotationTypeId>,
    pub annotation_defs: Vec<AnnotationDefId>,
}

/// A struct or a union. Enums and choices are unions, and `form` tells them apart.
#[derive(Debug)]
pub(crate) struct TypeDef {
    pub name: String,
    pub namespace: NamespaceId,
    pub span: Span,
    /// `TypeKind::Union` for an open enum or choice, and `ClosedUnion` for a closed one.
    pub kind: TypeKind,
    pub form: TypeForm,
    pub notes: Notes,
    pub parent: Option<TypeId>,
    /// Its own fields or tags as written, then those of its patches. `other` is not among them.
    pub fields: Vec<FieldId>,
    pub subtypes: Option<Subtypes>,
    /// The examples that the spec writes, in order.
    pub examples: Vec<ExampleId>,
    /// The parameters of a generic type's definition.
    pub params: Vec<String>,
    /// Set if lowering made the type from a generic or another type.
    pub expansion: Option<Box<Expansion>>,
    /// The types that its members were copied from: by `...Name`, or to expand it.
    pub copied_from: Vec<Named>,
}

/// The use of a generic or derived type that a type is the expansion of.
#[derive(Debug)]
pub(crate) struct Expansion {
    /// The use as a spec would write it, such as `Page(Ticket)`. A long one is shortened.
    pub written: String,
    /// One of the places that need the expansion.
    pub used_at: Span,
    /// The alias that gave it its name, its span and its notes. No namespace lists that alias.
    pub alias: Option<AliasId>,
}

/// The enumerated subtypes of a struct.
#[derive(Debug)]
pub(crate) struct Subtypes {
    pub closed: bool,
    pub entries: Vec<Subtype>,
    /// The position of each child in `entries`.
    pub positions: rustc_hash::FxHashMap<TypeId, usize>,
}

/// One enumerated subtype, and the tag that marks its values.
#[derive(Clone, Debug)]
pub(crate) struct Subtype {
    pub tag: String,
    pub span: Span,
    pub child: TypeId,
}

/// A struct's field, a union's tag or an annotation type's parameter.
#[derive(Debug)]
pub(crate) struct Field {
    pub name: String,
    pub span: Span,
    /// The type that declares it. A parameter has none.
    pub owner: Option<TypeId>,
    pub ty: Type,
    pub type_span: Span,
    pub default: Option<Value>,
    /// The value that an enum gives this member.
    pub value: Option<Box<Constant>>,
    pub notes: Notes,
    /// True if lowering copied it, to expand, spread or flatten a type. It has its original's spans.
    pub is_copy: bool,
}

/// `alias Name = Type`.
#[derive(Debug)]
pub(crate) struct Alias {
    pub name: String,
    pub namespace: NamespaceId,
    pub span: Span,
    pub target: Type,
    pub type_span: Span,
    pub notes: Notes,
    /// True if lowering made it for a derived type.
    pub is_derived: bool,
}

/// An example as written: labels point at other examples, and defaults are not filled in.
#[derive(Debug)]
pub(crate) struct Example {
    pub label: String,
    pub span: Span,
    pub owner: TypeId,
    pub doc: Option<Doc>,
    pub body: ExampleBody,
}

/// What an example sets.
#[derive(Debug)]
pub(crate) enum ExampleBody {
    Fields(Vec<(FieldId, Value)>),
    Tag(FieldId, Value),
    CatchAll,
    /// An example of one of the enumerated children.
    Subtype(ExampleId),
    Unresolved,
}

/// One version of a route. `wire` decides how it is sent.
#[derive(Debug)]
pub(crate) struct Route {
    pub name: String,
    pub version: u32,
    pub namespace: NamespaceId,
    pub span: Span,
    pub arg: Type,
    pub result: Type,
    pub error: Type,
    /// Where the spec writes the argument's, the result's and the error's type.
    pub type_spans: [Span; 3],
    /// True if it is written with two types. Its error is then that of `http.Errors`, or `Void`.
    pub omits_error: bool,
    /// True with the `deprecated` keyword or the `Deprecated` annotation.
    pub deprecated: bool,
    pub deprecated_by: Option<RouteId>,
    /// A value for each field of `stone_cfg.Route`, with defaults and nulls filled in.
    pub attrs: Vec<(FieldId, Value)>,
    pub notes: Notes,
}

/// An `annotation_type` declaration, built in or the spec's own.
#[derive(Debug)]
pub(crate) struct AnnotationType {
    pub name: String,
    pub namespace: NamespaceId,
    pub span: Span,
    pub builtin: Option<Builtin>,
    pub params: Vec<FieldId>,
    pub notes: Notes,
}

/// `annotation Name = Kind(arguments)`.
#[derive(Debug)]
pub(crate) struct AnnotationDef {
    pub name: String,
    pub namespace: NamespaceId,
    pub span: Span,
    /// The annotation that the name stands for. It is `None` only in a spec with errors.
    pub value: Option<Annotation>,
}

/// Something that has a definition of its own in schemas and clients.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Named {
    Type(TypeId),
    Alias(AliasId),
}

impl TypeDef {
    pub(crate) fn is_struct(&self) -> bool {
        self.kind == TypeKind::Struct
    }

    pub(crate) fn is_enum(&self) -> bool {
        self.form == TypeForm::Enum
    }

    pub(crate) fn is_choice(&self) -> bool {
        self.form == TypeForm::Choice
    }

    /// The keyword that declares the type.
    pub(crate) fn keyword(&self) -> &'static str {
        self.kind.keyword(self.form)
    }
}

impl Route {
    /// The route's name as a spec refers to it: `name`, or `name:2` from version 2 on.
    pub(crate) fn label(&self) -> String {
        if self.version == 1 {
            self.name.clone()
        } else {
            format!("{}:{}", self.name, self.version)
        }
    }
}

macro_rules! index_by_id {
    ($($arena:ident: $node:ty,)*) => {$(
        impl std::ops::Index<Idx<$node>> for Api {
            type Output = $node;

            fn index(&self, id: Idx<$node>) -> &$node {
                &self.$arena[id]
            }
        }

        impl std::ops::IndexMut<Idx<$node>> for Api {
            fn index_mut(&mut self, id: Idx<$node>) -> &mut $node {
                &mut self.$arena[id]
            }
        }
    )*};
}

index_by_id! {
    namespaces: Namespace,
    types: TypeDef,
    aliases: Alias,
    fields: Field,
    examples: Example,
    routes: Route,
    annotation_types: AnnotationType,
    annotation_defs: AnnotationDef,
}

/// An id's index in its arena, for tables and graphs.
pub(crate) fn index_of<T>(id: Idx<T>) -> usize {
    u32::from(id.into_raw()) as usize
}

/// The id at an index of an arena: the inverse of `index_of`.
pub(crate) fn id_at<T>(index: usize) -> Idx<T> {
    Idx::from_raw((index as u32).into())
}
