//! Where each name is written, and what it means there. Only editors ask for this.

use super::*;

/// Anything that has a name in a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entity {
    Namespace(NamespaceId),
    Type(TypeId),
    Alias(AliasId),
    Route(RouteId),
    AnnotationType(AnnotationTypeId),
    Annotation(AnnotationDefId),
    Field(FieldId),
    Example(ExampleId),
    /// The tag under which a parent lists this child.
    Subtype(TypeId),
}

#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "for the language server")]
pub struct Mention {
    /// The name alone, without its namespace or version.
    pub span: Span,
    pub entity: Entity,
    pub is_definition: bool,
}

impl From<Named> for Entity {
    fn from(named: Named) -> Self {
        match named {
            Named::Type(id) => Self::Type(id),
            Named::Alias(id) => Self::Alias(id),
        }
    }
}
