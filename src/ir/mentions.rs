//! Where each name is written in a spec, and what it refers to. Only the language server asks for
//! this.

use super::builtin::SecurityScheme;
use super::*;

/// Anything that has a name in a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Entity {
    Namespace(NamespaceId),
    Type(TypeId),
    Alias(AliasId),
    Route(RouteId),
    AnnotationType(AnnotationTypeId),
    Annotation(AnnotationDefId),
    Field(FieldId),
    Example(ExampleId),
    /// The tag under which a parent lists this struct as a subtype.
    Subtype(TypeId),
    /// The parameter of a generic type at this position.
    Parameter(TypeId, u32),
    Scheme(SchemeId),
    /// The scope of an OAuth 2 scheme at this position.
    Scope(SchemeId, u32),
}

/// A security scheme, as the position of its annotation among those of a namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SchemeId(NamespaceId, u32);

impl std::ops::Index<SchemeId> for Api {
    type Output = Annotation;

    fn index(&self, SchemeId(namespace, position): SchemeId) -> &Annotation {
        &self[namespace].notes.annotations[position as usize]
    }
}

/// One occurrence of a name in a spec.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mention {
    /// The span of the name alone, without its namespace or version.
    pub span: Span,
    /// What the name refers to.
    pub entity: Entity,
    /// True if this occurrence defines the name, and false if it uses the name.
    pub is_definition: bool,
}

impl Api {
    /// Every scheme that the spec declares: those of `stone_cfg` first, then by namespace.
    pub(crate) fn schemes(&self) -> impl Iterator<Item = (SchemeId, &Annotation, &SecurityScheme)> {
        let ids = self.config.iter().chain(&self.order).flat_map(|id| {
            let positions = (0..).take(self[*id].notes.annotations.len());
            positions.map(|position| SchemeId(*id, position))
        });
        ids.filter_map(|id| Some((id, &self[id], self.scheme(id)?)))
    }

    /// What the annotation `id` declares.
    pub(crate) fn scheme(&self, id: SchemeId) -> Option<&SecurityScheme> {
        match self[id].value.as_ref()? {
            BuiltinValue::Scheme(scheme) => Some(scheme),
            _ => None,
        }
    }

    /// The entity's name, without its namespace or version.
    pub(crate) fn entity_name(&self, entity: Entity) -> &str {
        match entity {
            Entity::Namespace(id) => &self[id].name,
            Entity::Type(id) => &self[id].name,
            Entity::Alias(id) => &self[id].name,
            Entity::Route(id) => &self[id].name,
            Entity::AnnotationType(id) => &self[id].name,
            Entity::Annotation(id) => &self[id].name,
            Entity::Field(id) => &self[id].name,
            Entity::Example(id) => &self[id].label,
            Entity::Parameter(id, position) => &self[id].params[position as usize],
            Entity::Scheme(id) => self.scheme(id).map_or("", |it| &it.name),
            Entity::Scope(id, at) => self.scheme(id).map_or("", |it| &it.scopes()[at as usize].0),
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
