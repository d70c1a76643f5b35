//! Moves `json.AsString` from a declaration into its integer type, so that later stages see it
//! wherever they meet the type, even through an alias or inside a list.

use super::*;
use crate::diagnostics::Code;

impl Lowerer<'_> {
    /// The pass that sets `Integer::as_string`.
    pub(super) fn apply_as_string(&mut self) {
        let marked = |notes: &Notes| Some(notes.find(Builtin::AsString)?.span);
        // An alias comes after those that it names, so that it sees which are strings already.
        for id in self
            .api
            .walk_aliases()
            .order
            .into_iter()
            .map(id_at::<Alias>)
        {
            let alias = &self.api[id];
            if let Some(at) = marked(&alias.notes) {
                self.api[id].target = self.in_string(&alias.target, at, alias.type_span);
            }
        }
        for id in (0..self.api.fields.len()).map(id_at::<Field>) {
            let field = &self.api[id];
            if let Some(at) = marked(&field.notes) {
                self.api[id].ty = self.in_string(&field.ty, at, field.type_span);
            }
        }
    }

    /// `ty` with its innermost integer marked. `at` is the annotation.
    fn in_string(&self, ty: &Type, at: Span, type_span: Span) -> Type {
        let inner = |ty| self.in_string(ty, at, type_span);
        let mut marked = ty.clone();
        match (&mut marked, ty) {
            (Type::Integer(integer), _) => integer.as_string = true,
            (Type::Nullable(slot), Type::Nullable(old)) => **slot = inner(old),
            (Type::List(slot), Type::List(old)) => slot.item = inner(&old.item),
            (Type::Map(slot), Type::Map(old)) => slot.value = inner(&old.value),
            (_, Type::Alias(id)) if self.api[*id].notes.find(Builtin::AsString).is_some() => {}
            (_, Type::Alias(id)) if self.api[*id].notes.annotations.is_empty() => {
                return inner(&self.api[*id].target);
            }
            // Replacing the alias by its target would lose the alias's annotations.
            (_, Type::Alias(id)) => {
                let alias = &self.api[*id];
                let message = format!(
                    "`json.AsString` cannot change `{}`, which has annotations of its own",
                    alias.name
                );
                let error = Diagnostic::new(Code::UnfitAnnotation, at, message);
                self.report(
                    error
                        .related(alias.span, "defined here")
                        .help("put it on the alias's definition"),
                );
            }
            (_, Type::Unresolved) => {}
            _ => {
                let message = format!(
                    "`json.AsString` describes an integer, not `{}`",
                    self.api.describe(ty)
                );
                let error = Diagnostic::new(Code::UnfitAnnotation, at, message);
                self.report(
                    error
                        .related(type_span, "its type")
                        .help("remove the annotation, or change the type"),
                );
            }
        }
        marked
    }
}
