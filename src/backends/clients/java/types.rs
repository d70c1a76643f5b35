//! The template variables that every type's file has, and those of an alias.

use serde::Serialize;

use super::docs::{self, comment};
use super::file::{Header, JavaFile};
use super::names::Class;
use super::shapes::SHAPES;
use crate::backends::clients::describe;
use crate::backends::markdown;
use crate::ir::{AliasId, FieldId, Named, Type};

/// A method may have at most 64 KB of code, and this many calls stay far below that.
const MAX_CALLS_IN_A_PART: usize = 200;

/// The variables of a type's template. `body` has those for its kind of type.
#[derive(Serialize)]
pub(super) struct TypeFile<'m, B> {
    name: &'m str,
    spec_name: String,
    doc: String,
    deprecated: bool,
    codec: String,
    shapes: String,
    /// The calls that describe the type to the runtime, in groups that each fit in one method.
    parts: Vec<Vec<String>>,
    pub body: B,
    header: Header,
}

#[derive(Serialize)]
pub(super) struct Alias {
    ty: String,
    shape: String,
}

impl<'m> JavaFile<'m, '_> {
    /// Completes a type's variables. Call it last, because it lists the file's imports.
    pub(super) fn type_file<B>(
        &self,
        class: Class,
        doc: String,
        described: Vec<String>,
        body: B,
    ) -> TypeFile<'m, B> {
        let mut described = described.into_iter().peekable();
        let parts = std::iter::from_fn(|| {
            described.peek()?;
            Some(described.by_ref().take(MAX_CALLS_IN_A_PART).collect())
        });
        TypeFile {
            name: self.names.of(self.model, class),
            spec_name: match class {
                Class::Named(named) => self.model.api.qualified(named),
                _ => self.names.of(self.model, class).to_owned(),
            },
            doc,
            deprecated: match class {
                Class::Named(named) => self.is_deprecated(self.model.api.notes_of(named)),
                _ => false,
            },
            codec: self.runtime("Codec"),
            shapes: self.runtime(SHAPES),
            parts: parts.collect(),
            body,
            header: self.header(),
        }
    }

    pub(super) fn alias(&self, id: AliasId) -> TypeFile<'m, Alias> {
        let (api, alias) = (self.model.api, &self.model.api[id]);
        let mut shape = self.declared_shape(&alias.target, alias.type_span, &alias.notes);
        if let Some(doc) = alias
            .notes
            .doc
            .as_ref()
            .filter(|_| api.type_behind(&alias.target).is_none())
        {
            shape = self.hinted(shape, &markdown::summary(doc));
        }
        let prose = self.prose(&alias.notes)
            + "\nAn alias: its values have the type that {@link #CODEC} converts.";
        let body = Alias {
            ty: self.boxed(&alias.target),
            shape,
        };
        self.type_file(
            Class::Named(Named::Alias(id)),
            comment(&prose, &[], 0),
            Vec::new(),
            body,
        )
    }

    /// True if printing a field or a tag as it is would show something redacted.
    pub(super) fn is_secret(&self, id: FieldId) -> bool {
        let field = &self.model.api[id];
        describe::is_secret(self.model, &field.ty, &field.notes)
    }

    /// The method of the runtime's `Values` that a constructor calls on a value whose Java type is
    /// `written`: `copy` for a collection, `require` for another object, none for a primitive.
    pub(super) fn guard_of(&self, ty: &Type, written: &str) -> Option<&'static str> {
        match self.model.api.resolve(ty).0 {
            Type::List(list) if list.stream.is_some() => Some("require"),
            Type::List(_) | Type::Map(_) => Some("copy"),
            _ => (!matches!(written, "boolean" | "int" | "long" | "double")).then_some("require"),
        }
    }

    /// The doc of a field or a tag, with a link to its alias, its default, and whether it is sent.
    pub(super) fn field_prose(&self, id: FieldId) -> String {
        let (api, field) = (self.model.api, &self.model.api[id]);
        let mut prose = self.prose(&field.notes);
        let written = if let Type::Nullable(inner) = &field.ty {
            inner
        } else {
            &field.ty
        };
        if let Type::Alias(alias) = *written
            && self.model.defines(Named::Alias(alias))
            && !api[api[alias].namespace].is_builtin
        {
            prose.extend([
                " See ",
                &docs::link(&self.mention(Class::Named(Named::Alias(alias)))),
                ".",
            ]);
        }
        if let Some(default) = self.model.wire.default(id) {
            prose.extend([
                " Defaults to ",
                &docs::code(&default.to_json().to_string()),
                ".",
            ]);
        }
        if self.model.wire.is_read_only(id) {
            prose.push_str(match self.names.path_fields.contains(&id) {
                true => " Read-only: it is not sent, except in a path.",
                false => " Read-only: it is not sent.",
            });
        }
        if self.model.wire.is_write_only(id) {
            prose.push_str(" Write-only: a response does not have it.");
        }
        prose
    }
}
