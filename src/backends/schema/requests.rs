//! The schemas of a generated server's requests.
//!
//! Such a server may answer with the tag `other`, but never accepts it. So a type that contains an
//! open union has one schema for each direction. If both are needed, that of requests is a copy.

use rustc_hash::FxHashSet;

use super::names::Definition;
use super::relations::Relations;
use super::{Lowering, Settings};
use crate::ir::Named;
use crate::support::tree::{Node, Object, object};
use crate::wire::Shape;
use crate::wire::http::RoutePlan;

/// Makes the schemas of requests, where they differ from those of responses.
pub(crate) struct RequestSchemas<'a> {
    pub lowering: Lowering<'a>,
    /// The types that contain an open union.
    differing: FxHashSet<Named>,
    /// Those of them that the document may also need as responses have them.
    copied: FxHashSet<Named>,
}

impl<'a> Lowering<'a> {
    /// `None` if requests and responses have the same schemas. `wants_all` is true if the document
    /// defines every type.
    pub(crate) fn for_requests(
        &self,
        [plans, webhooks]: [&[RoutePlan<'_>]; 2],
        wants_all: bool,
    ) -> Option<RequestSchemas<'a>> {
        if !self.settings.has_other {
            return None;
        }
        let (api, relations) = (self.api, Relations::of(self.wire));
        let differing = relations.containing(|named| match named {
            Named::Type(id) => matches!(self.wire.shape(id), Shape::Union(it) if it.has_other()),
            Named::Alias(_) => false,
        });
        let mut copied = differing.clone();
        if !wants_all {
            let routes = plans.iter().chain(webhooks).map(|it| &api[it.route]);
            let answers = routes.flat_map(|it| [&it.result, &it.error]);
            let mut roots = Vec::new();
            for ty in answers.chain(webhooks.iter().map(|it| it.request.ty)) {
                ty.for_each_named(&mut |named| roots.push(named));
            }
            let answered = relations.contained_in(roots);
            copied.retain(|it| answered.contains(it));
        }
        let settings = Settings {
            has_other: false,
            ..self.settings
        };
        let mut lowering = Self::new(self.wire, settings, None);
        lowering.names.add_suffix(&copied, ".-request");
        Some(RequestSchemas {
            lowering,
            differing,
            copied,
        })
    }
}

impl<'a> RequestSchemas<'a> {
    /// Like `Lowering::definitions`, with those that requests refer to.
    pub(crate) fn definitions<'s>(
        &'s self,
        responses: &'s Lowering<'_>,
        roots: Vec<Named>,
    ) -> Object<'s> {
        let lowering = &self.lowering;
        let is_own = |definition: Definition| {
            let differs = self.differing.contains(&definition.owner());
            if !differs {
                responses.want(vec![definition]);
            }
            differs
        };
        let mut all = lowering.make_wanted(is_own, |definition| {
            let mut schema = lowering.define(definition);
            if self.copied.contains(&definition.owner()) && lowering.writes_extensions() {
                // `import` must not take a copy for a second type of that name.
                schema.split_off(|key| key.starts_with("x-stone-"));
                responses.want(vec![definition]);
                let pointer = responses.names.pointer(lowering.api, definition);
                let original = object! {"$ref": Node::Text(pointer)};
                schema.push("x-stone-copy-of", original);
            }
            schema
        });
        responses.want(roots.into_iter().map(Definition::Named).collect());
        let is_only_requested =
            |it: Named| self.differing.contains(&it) && !self.copied.contains(&it);
        let rest = responses.wanted_definitions(|it| !is_only_requested(it.owner()));
        all.0.extend(rest.0);
        all.0.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        all
    }
}
