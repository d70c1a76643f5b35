//! Replaces each `...Name` by the fields of that struct.

use super::*;
use crate::support::graph;

/// `...Name` in a struct, with its type resolved.
pub(super) struct Spread {
    /// The number of the struct's own fields that come before it.
    position: usize,
    ty: Type,
    span: Span,
}

impl<'a> Lowerer<'a> {
    /// Resolves the type of a spread, which follows the fields that `owner` has so far.
    pub(in crate::ir::lower) fn resolve_spread(
        &mut self,
        owner: TypeId,
        written: &'a ast::TypeRef<'a>,
    ) {
        let spread = Spread {
            ty: self.lower_type(self.written_in(owner), written),
            position: self.api[owner].fields.len(),
            span: written.span,
        };
        self.record_uses(Entity::Type(owner), written.span);
        self.expansions
            .spreads
            .entry(owner)
            .or_default()
            .push(spread);
    }

    /// The pass that copies the fields of every spread.
    pub(in crate::ir::lower) fn spread(&mut self) {
        let mut spreads = std::mem::take(&mut self.expansions.spreads);
        if spreads.is_empty() {
            return;
        }
        let walk = graph::walk(self.api.types.len(), |index, found| {
            let own = spreads.get(&id_at(index)).into_iter().flatten();
            let sources = own.filter_map(|spread| self.api.type_behind(&spread.ty));
            found.extend(
                sources
                    .chain(self.api.types[id_at(index)].parent)
                    .map(index_of),
            );
        });
        let mut is_finished = vec![false; self.api.types.len()];
        for index in walk.order {
            let owner: TypeId = id_at(index);
            if let Some(spreads) = spreads.remove(&owner) {
                self.within = Some(owner);
                self.spread_into(owner, &spreads, &is_finished);
                self.within = None;
            }
            is_finished[index] = true;
        }
    }

    fn spread_into(&mut self, owner: TypeId, spreads: &[Spread], is_finished: &[bool]) {
        let (own, mut taken) = (std::mem::take(&mut self.api[owner].fields), 0);
        for spread in spreads {
            self.api[owner].fields.extend(&own[taken..spread.position]);
            taken = spread.position;
            let Some((source, how)) = self.spread_source(owner, spread, is_finished) else {
                self.syntax.types[owner].incomplete = true;
                continue;
            };
            self.syntax.types[owner].incomplete |= self.is_incomplete(source);
            let fields = self.api.all_fields(source).collect();
            self.copy_fields(fields, owner, how, Some(spread.span));
            if how.is_patch() || self.api.inherited_notes(source).any(Notes::is_patch) {
                self.mark_as_patch(owner, spread.span);
            }
            let sources = &mut self.api[owner].copied_from;
            sources.push(Named::Type(source));
            spread.ty.for_each_named(&mut |named| sources.push(named));
        }
        self.api[owner].fields.extend(&own[taken..]);
    }

    /// The struct whose fields a spread repeats, and how they are changed.
    fn spread_source(
        &self,
        owner: TypeId,
        spread: &Spread,
        is_finished: &[bool],
    ) -> Option<(TypeId, Derivation)> {
        let error = |message: String| Diagnostic::new(Code::BadSpread, spread.span, message);
        let source = match self.api.resolve(&spread.ty) {
            (Type::Unresolved, _) => return None,
            (Type::Named(id), false) if self.api[*id].is_struct() => *id,
            (ty, nullable) => {
                let message = format!(
                    "only a struct's fields can be spread, and this is `{}{}`",
                    self.api.describe(ty),
                    if nullable { "?" } else { "" }
                );
                return self.reject(
                    error(message)
                        .help("name a struct without `?`, or declare a field of this type"),
                );
            }
        };
        if self
            .api
            .lineage(source)
            .any(|id| !is_finished[index_of(id)])
        {
            let (owner, def) = (&self.api[owner].name, &self.api[source]);
            let message = format!(
                "`{owner}` cannot repeat the fields of `{}`, which include its own",
                def.name
            );
            return self.reject(
                error(message)
                    .related(def.span, "defined here")
                    .help("remove this spread, or move the shared fields to a third struct"),
            );
        }
        let (mut how, mut ty) = (Derivation::default(), &spread.ty);
        while let Type::Alias(id) = ty {
            let derived = self.expansions.derived_from.get(&Named::Alias(*id));
            how = derived.map_or(how, |(_, more)| how.and(*more));
            ty = &self.api[*id].target;
        }
        Some((source, how))
    }
}
