//! The spec as its author wrote it. Lints are about that, so they skip what lowering has expanded
//! or copied, and include the generic types and the aliases that no output has.

use crate::ir::{Api, Field, Named, NamespaceId, Notes, TypeDef, TypeForm, TypeId};

/// Every struct, union and alias that is written, those of built-in namespaces too.
pub(super) fn declarations(api: &Api) -> impl Iterator<Item = Named> {
    let types = api.types.iter().filter(|(_, def)| def.expansion.is_none());
    let aliases = api.aliases.iter().filter(|(_, alias)| !alias.is_derived);
    (types.map(|(id, _)| Named::Type(id))).chain(aliases.map(|(id, _)| Named::Alias(id)))
}

/// The declaration that a type comes from: itself, the alias that names it, or its original.
pub(super) fn declaration_of(api: &Api, mut id: TypeId) -> Named {
    loop {
        let Some(expansion) = &api[id].expansion else {
            return Named::Type(id);
        };
        id = match (expansion.alias, api[id].copied_from.first()) {
            (Some(alias), _) => return Named::Alias(alias),
            (None, Some(Named::Type(original))) => *original,
            _ => return Named::Type(id),
        };
    }
}

/// The fields or tags that a type's own text has.
pub(super) fn members<'a>(api: &'a Api, def: &'a TypeDef) -> impl Iterator<Item = &'a Field> {
    let all = def.fields.iter().map(|id| &api[*id]);
    all.filter(|field| !field.is_copy)
}

/// A declaration's doc and annotations. An alias that names an expansion has given it its own.
pub(super) fn notes_of(api: &Api, named: Named) -> &Notes {
    match named {
        Named::Alias(id) if let Some(expansion) = api.expansion_named_by(id) => {
            &api[expansion].notes
        }
        _ => api.notes_of(named),
    }
}

/// The namespace that defines a type or an alias.
pub(super) fn namespace_of(api: &Api, named: Named) -> NamespaceId {
    match named {
        Named::Type(id) => api[id].namespace,
        Named::Alias(id) => api[id].namespace,
    }
}

/// What messages call a named type, such as "struct".
pub(super) fn noun(api: &Api, named: Named) -> &'static str {
    match named {
        Named::Alias(_) => "alias",
        Named::Type(id) => match api[id].form {
            TypeForm::Enum => "enum",
            TypeForm::Choice => "choice",
            TypeForm::Plain if api[id].is_struct() => "struct",
            TypeForm::Plain => "union",
        },
    }
}

/// What messages call a type's members: "field", "tag" or "member".
pub(super) fn member_noun(def: &TypeDef) -> &'static str {
    match def.form {
        TypeForm::Plain if def.is_struct() => "field",
        TypeForm::Plain => "tag",
        TypeForm::Enum | TypeForm::Choice => "member",
    }
}
