//! Expands generic types, spreads and derived types, so that later stages meet only ordinary types.
//!
//! 1. `generics` makes a type for each set of arguments, while types are resolved.
//! 2. A use of a derived type needs annotations, which come later. So it is first a placeholder: an
//!    alias of its argument that no namespace lists.
//! 3. `spreads` copies fields, once every struct's parent is known.
//! 4. `derive` replaces the placeholders.
//! 5. `names` merges the expansions that turned out equal, and gives each a name and a namespace.

mod copies;
mod derive;
mod examples;
mod generics;
mod names;
mod spreads;

pub(super) use self::derive::Derivation;
use super::*;
use crate::diagnostics::Code;
use crate::support::limits::{COPIED_MEMBER_BYTES, EXPANSION_MEMBERS, EXPANSIONS};

/// What the passes of this module share.
#[derive(Default)]
pub(super) struct State {
    /// Every type and alias that was made, in that order.
    made: Vec<Made>,
    /// The expansions of each generic type, by the keys of their arguments.
    instances: FxHashMap<(TypeId, String), TypeId>,
    /// The arguments of each of those.
    arguments: FxHashMap<TypeId, Vec<Type>>,
    flows: Vec<generics::Flow>,
    /// The parents that are generic or parameters. `None` stands for one with an error.
    pub parents: FxHashMap<TypeId, Option<TypeId>>,
    spreads: FxHashMap<TypeId, Vec<spreads::Spread>>,
    /// What each placeholder and each derived type or alias is derived from, and how.
    derived_from: FxHashMap<Named, (Type, Derivation)>,
    /// The placeholders by the keys of their arguments.
    placeholders: FxHashMap<(String, Derivation), AliasId>,
    placeholder_ids: FxHashSet<AliasId>,
    /// The aliases whose target is a use of a generic or derived type, and nothing more.
    naming_aliases: FxHashSet<AliasId>,
    /// The expansions that have their alias's doc, with the namespace that it is written in.
    pub alias_docs: FxHashMap<TypeId, NamespaceId>,
    copies: FxHashMap<FieldId, copies::CopiedField>,
    /// The members copied so far, to enforce `EXPANSION_MEMBERS`.
    copied_members: usize,
    /// True once a limit has been reported, so that the next one that follows from it is not.
    pub is_over_limit: bool,
}

/// A type or an alias that lowering made.
struct Made {
    named: Named,
    maker: Maker,
    arguments: Vec<Type>,
    used_at: Span,
}

/// What turns arguments into a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Maker {
    Generic(TypeId),
    Derived(Derivation),
}

impl State {
    fn is_placeholder(&self, id: AliasId) -> bool {
        self.placeholder_ids.contains(&id)
    }

    /// True for a field of a patch, which does not have the default that its original writes.
    pub(super) fn drops_default(&self, id: FieldId) -> bool {
        self.copies.get(&id).is_some_and(|copy| copy.drops_default)
    }
}

impl Lowerer<'_> {
    /// Counts the copying of `members` members with `bytes` of text. Returns false if a limit is
    /// passed, which is reported the first time, at `at`.
    pub(super) fn may_copy(&mut self, members: usize, bytes: usize, at: Span) -> bool {
        let state = &mut self.expansions;
        state.copied_members += members + bytes / COPIED_MEMBER_BYTES;
        let what = match state.made.len() >= EXPANSIONS {
            true => format!("{EXPANSIONS} types"),
            false if state.copied_members > EXPANSION_MEMBERS => {
                format!("{EXPANSION_MEMBERS} members")
            }
            false => return true,
        };
        if !std::mem::replace(&mut state.is_over_limit, true) {
            let message = format!(
                "with this, generic types, derived types, spreads and choices expand to more than {what}"
            );
            let error = Diagnostic::new(Code::LimitExceeded, at, message);
            self.report(error.help(
                "use them with fewer different arguments, or split the large types that they copy",
            ));
        }
        false
    }

    /// Adds a type without members that has the syntax and the doc of `original`.
    fn add_expansion(
        &mut self,
        original: TypeId,
        maker: Maker,
        arguments: Vec<Type>,
        used_at: Span,
    ) -> TypeId {
        let written = self.describe_use(maker, &arguments);
        let def = &self.api[original];
        let id = self.api.types.alloc(TypeDef {
            name: written.clone(),
            namespace: def.namespace,
            span: def.span,
            kind: def.kind,
            form: def.form,
            notes: Notes {
                doc: def.notes.doc.clone(),
                annotations: Vec::new(),
            },
            parent: None,
            fields: Vec::new(),
            subtypes: None,
            examples: Vec::new(),
            params: Vec::new(),
            expansion: Some(Box::new(Expansion {
                written,
                used_at,
                alias: None,
            })),
            copied_from: vec![Named::Type(original)],
        });
        self.syntax
            .types
            .insert(id, self.syntax.types[original].clone());
        let named = Named::Type(id);
        self.expansions.made.push(Made {
            named,
            maker,
            arguments,
            used_at,
        });
        id
    }

    /// A use of a generic or derived type, for messages.
    fn describe_use(&self, maker: Maker, arguments: &[Type]) -> String {
        let described = arguments.iter().map(|ty| self.api.describe(ty));
        let arguments =
            crate::support::text::clip(&described.collect::<Vec<_>>().join(", ")).to_string();
        match maker {
            Maker::Generic(id) => format!("{}({arguments})", self.api[id].name),
            Maker::Derived(how) => how.describe(arguments),
        }
    }

    /// Applies `change` to the type of every field, alias and route, and to the arguments of every
    /// expansion. That includes those that `change` itself adds.
    fn change_types(&mut self, mut change: impl FnMut(&mut Self, Type) -> Type) {
        for id in (0..self.api.routes.len()).map(id_at::<Route>) {
            let route = &self.api[id];
            let types = [&route.arg, &route.result, &route.error].map(Type::clone);
            let types = types.map(|ty| change(self, ty));
            let route = &mut self.api[id];
            [route.arg, route.result, route.error] = types;
        }
        for id in (0..self.api.aliases.len()).map(id_at::<Alias>) {
            if !self.expansions.is_placeholder(id) {
                self.api[id].target = change(self, self.api[id].target.clone());
            }
        }
        for index in 0..self.expansions.made.len() {
            let arguments = std::mem::take(&mut self.expansions.made[index].arguments);
            self.expansions.made[index].arguments =
                arguments.into_iter().map(|ty| change(self, ty)).collect();
        }
        let mut index = 0;
        while index < self.api.fields.len() {
            let id: FieldId = id_at(index);
            self.api[id].ty = change(self, self.api[id].ty.clone());
            index += 1;
        }
    }
}
