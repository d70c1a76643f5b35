//! Attaches each patch to its type. Later passes read members and examples from a type's definition
//! and from its patches.

use super::scope::{Lookup, Symbol, canonical};
use super::*;
use crate::diagnostics::Code;

impl<'a> Lowerer<'a> {
    /// The pass that finds the target of every `patch`.
    pub(crate) fn patch(&mut self) {
        for (namespace, patch, damaged) in std::mem::take(&mut self.syntax.patches) {
            let Some(target) = self.patch_target(namespace, patch) else {
                continue;
            };
            self.mention(patch.name.span, Entity::Type(target));
            let TypeDef { kind, form, .. } = self.api[target];
            if (kind, form) != (patch.kind, patch.form) {
                let message = format!(
                    "`{}` is a `{}`, not a `{}`",
                    patch.name.text,
                    kind.keyword(form),
                    patch.kind.keyword(patch.form)
                );
                self.report(
                    Diagnostic::new(Code::BadPatch, patch.name.span, message)
                        .related(self.api[target].span, "defined here")
                        .help(format!(
                            "write `patch {} {}`",
                            kind.keyword(form),
                            patch.name.text
                        )),
                );
            }
            let fits = form == patch.form
                && (kind == TypeKind::Struct) == (patch.kind == TypeKind::Struct);
            let syntax = &mut self.syntax.types[target];
            syntax.patches.extend(fits.then_some(patch));
            syntax.incomplete |= damaged || !fits;
        }
        for (namespace, name) in std::mem::take(&mut self.syntax.broken_patches) {
            if let Some(Symbol::Type(target)) =
                self.names.scopes[namespace].canonical.get(&canonical(name))
            {
                self.syntax.types[*target].incomplete = true;
            }
        }
    }

    fn patch_target(&self, namespace: NamespaceId, patch: &ast::TypeDef<'a>) -> Option<TypeId> {
        let path = ast::Path {
            namespace: None,
            name: patch.name,
        };
        let scope = &self.names.scopes[namespace];
        let similar = scope.canonical.get(&canonical(patch.name.text));
        match similar.or_else(|| scope.symbols.get(patch.name.text)) {
            Some(Symbol::Type(id)) if !self.api[*id].is_choice() => Some(*id),
            Some(other) => self.reject(
                self.wrong_kind(Code::BadPatch, &path, *other, "a struct or union")
                    .help("only a struct, a union or an enum can be patched"),
            ),
            None if matches!(self.lookup(namespace, &path), Lookup::Excused) => None,
            None => {
                let types = self.api[namespace]
                    .types
                    .iter()
                    .map(|id| self.api[*id].name.as_str());
                self.reject(
                    Diagnostic::new(
                        Code::BadPatch,
                        patch.name.span,
                        format!("there is no type `{path}` to patch"),
                    )
                    .help("a patch must be in the same namespace as its type")
                    .suggest(self.near_in(
                        ("patchable", index_of(namespace)),
                        patch.name,
                        types,
                    )),
                )
            }
        }
    }
}
