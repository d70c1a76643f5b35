//! Counts what schemas write out again where they cannot refer to it.

use rustc_hash::FxHashSet;

use super::{Aliases, Lowering};
use crate::ir::{Named, Type, TypeId};
use crate::source::Span;
use crate::wire::{Copies, Counted, Part, Payload, Shape};

impl Lowering<'_> {
    /// Counts the copies in the definitions of all visible types.
    pub(crate) fn count_copies(&self, copies: &mut Copies<'_, '_>) -> Counted {
        let api = self.api;
        for named in api.all_named().filter(|it| self.wire.view.shows(*it)) {
            let span = api.span_of(named);
            match named {
                Named::Type(id) => self.count_in_type(id, copies)?,
                Named::Alias(id) if self.settings.aliases == Aliases::Expand => {
                    copies.add_alias_text(&api[id].target, span)?;
                    if let Some(target) = api.type_behind(&api[id].target) {
                        copies.add_part(target, Part::Members, span)?;
                        copies.add_part(target, Part::Examples, span)?;
                    }
                }
                Named::Alias(id) => self.count_dissolved(&api[id].target, span, copies)?,
            }
        }
        Ok(())
    }

    /// Counts the text of the aliases in `ty`, if they are written out where they are used.
    pub(crate) fn count_dissolved(
        &self,
        ty: &Type,
        at: Span,
        copies: &mut Copies<'_, '_>,
    ) -> Counted {
        let mut dissolves = false;
        ty.for_each_named(&mut |named| dissolves |= self.dissolves(named));
        match dissolves {
            true => copies.add_alias_text(ty, at),
            false => Ok(()),
        }
    }

    fn count_in_type(&self, id: TypeId, copies: &mut Copies<'_, '_>) -> Counted {
        let api = self.api;
        for field in api[id].fields.iter().map(|field| &api[*field]) {
            self.count_dissolved(&field.ty, field.span, copies)?;
        }
        let is_composable = |id: TypeId| {
            let record = self.wire.shape(id).record();
            record.is_some_and(|record| self.is_composable(id, record))
        };
        if let Some(parent) = api[id].parent
            && !(self.settings.composes_parents && is_composable(id) && is_composable(parent))
        {
            copies.add_inherited(id)?;
        }
        if api[id].is_struct() {
            return Ok(());
        }
        let Shape::Union(union) = self.wire.shape(id) else {
            return Ok(());
        };
        // A lenient schema repeats the constants that rule a choice's members out.
        if let Some(choice) = self.wire.choice(union)
            && !(self.is_oas2() || self.is_strict())
        {
            let constants = choice.members.iter().map(|it| match union.open {
                true => it.values.len() + it.markers.len(),
                false => it.markers.len(),
            });
            copies.add(constants.sum(), api[id].span)?;
        }
        // OpenAPI 2 has a struct's keys once in each union. The others have them for each tag, but
        // only if they cannot refer to the struct.
        let mut seen = FxHashSet::default();
        for member in &union.members {
            if let Payload::Flattened(inner) = member.payload
                && if self.is_oas2() {
                    seen.insert(inner)
                } else {
                    !is_composable(inner)
                }
            {
                copies.add_part(inner, Part::Members, api[member.field].span)?;
            }
        }
        Ok(())
    }
}
