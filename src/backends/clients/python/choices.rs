//! The type hints of a choice.

use rustc_hash::FxHashSet;

use super::file::{PythonFile, grouped};
use super::literals;
use super::names::Derived;
use crate::backends::clients::language::Language;
use crate::ir::{Named, Type, TypeId};
use crate::wire::Union;

impl PythonFile<'_, '_> {
    /// The target of a choice's alias: the union of its members.
    pub(super) fn choice_hint(&self, id: TypeId, union: &Union<'_>) -> String {
        let api = self.model().api;
        let (mut constants, mut hints) = (Vec::new(), Vec::new());
        for member in &union.members {
            match &api[member.field].ty {
                Type::Const(value) => constants.push(literals::constant(value)),
                ty => hints.push(self.type_of(ty)),
            }
        }
        if !constants.is_empty() {
            hints.insert(0, self.literal_hint(constants));
        }
        hints.extend(union.open.then(|| self.derived(Derived::Other(id))));
        if hints.is_empty() {
            hints.push(self.typing("NoReturn"));
        }
        self.quoted_union(id, hints)
    }

    /// The target of the alias of everything that callers may give for a choice.
    pub(super) fn choice_input_hint(&self, id: TypeId, union: &Union<'_>) -> String {
        let types = union
            .members
            .iter()
            .map(|it| &self.model().api[it.field].ty);
        let converted = types.filter(|ty| self.names.converts(ty));
        let mut hints = vec![self.named(Named::Type(id))];
        hints.extend(converted.map(|ty| self.input_hint(ty)));
        self.quoted_union(id, hints)
    }

    /// The members are quoted, because they may be defined later or contain the choice itself.
    fn quoted_union(&self, id: TypeId, mut hints: Vec<String>) -> String {
        let mut seen = FxHashSet::default();
        hints.retain(|hint| seen.insert(hint.clone()));
        format!(
            "{}[{}, {}({})]",
            self.runtime("Choice"),
            literals::quoted_code(&grouped(hints).join(" | ")),
            self.runtime("Alias"),
            literals::string(&self.names.key(Named::Type(id)))
        )
    }
}
