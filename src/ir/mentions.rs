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
pub struct Mention {
    /// The name alone, without its namespace or version.
    pub span: Span,
    pub entity: Entity,
    pub is_definition: bool,
}

impl Api {
    /// Without its namespace or version.
    pub fn entity_name(&self, entity: Entity) -> &str {
        match entity {
            Entity::Namespace(id) => &self[id].name,
            Entity::Type(id) => &self[id].name,
            Entity::Alias(id) => &self[id].name,
            Entity::Route(id) => &self[id].name,
            Entity::AnnotationType(id) => &self[id].name,
            Entity::Annotation(id) => &self[id].name,
            Entity::Field(id) => &self[id].name,
            Entity::Example(id) => &self[id].label,
            Entity::Subtype(child) => self.subtype_entry(child).map_or("", |entry| &entry.tag),
        }
    }
}

impl From<Named> for Entity {
    fn from(named: Named) -> Self {
        match named {
            Named::Type(id) => Self::Type(id),
            Named::Alias(id) => Self::Alias(id),
        }
    }
}
