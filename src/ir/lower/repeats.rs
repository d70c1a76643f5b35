//! Limits the work that is the product of two sizes, such as many children of a wide struct.

use super::*;
use crate::diagnostics::Code;
use crate::support::limits::EXPANDED_MEMBERS;

impl Lowerer<'_> {
    /// The pass that counts the members which later passes and stages visit more than once: those
    /// that a type inherits, a struct's for each of its examples, and the attributes of each route.
    /// Returns false, after reporting it, if there are too many.
    pub(super) fn limit_members(&self) -> bool {
        let api = &self.api;
        let width = |id: TypeId| -> usize { api.lineage(id).map(|it| api[it].fields.len()).sum() };
        let examples_of = |id: TypeId| self.syntax.types[id].def.examples.len();
        let of_types = api.types.iter().map(|(id, def)| {
            let (all, examples) = (width(id), usize::from(def.is_struct()) * examples_of(id));
            (
                def.span,
                all.saturating_mul(1 + examples) - def.fields.len(),
            )
        });
        let config = api.config.iter().flat_map(|id| &api[*id].types);
        let attributes: usize = config.map(|id| width(*id)).sum();
        let of_routes = api.routes.values().map(|route| (route.span, attributes));
        let examples: usize = self.type_ids().map(examples_of).sum();
        let parts = api.types.len() + api.fields.len() + examples + api.routes.len();
        let limit = EXPANDED_MEMBERS.0 + EXPANDED_MEMBERS.1 * parts;
        let mut total = 0_usize;
        let Some((span, _)) = of_types.chain(of_routes).find(|(_, members)| {
            total = total.saturating_add(*members);
            total > limit
        }) else {
            return true;
        };
        let message = format!("with this, the spec expands to more than {limit} members");
        let help = "a member counts again for each child type and each example, and an attribute \
            for each route; split the large type that they share";
        self.report(Diagnostic::new(Code::LimitExceeded, span, message).help(help));
        false
    }
}
