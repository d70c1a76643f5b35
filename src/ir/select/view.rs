//! The parts of an `Api` that are hidden from one audience.

use rustc_hash::FxHashSet;

use crate::ir::{Api, FieldId, Named, RouteId, Type, id_at};

/// Hides parts of an `Api` without copying it. The default hides nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct View {
    hidden_fields: FxHashSet<FieldId>,
    pub(super) hidden_named: FxHashSet<Named>,
    hidden_routes: FxHashSet<RouteId>,
    pub(super) hidden_attrs: FxHashSet<FieldId>,
}

impl View {
    pub(crate) fn shows_field(&self, id: FieldId) -> bool {
        !self.hidden_fields.contains(&id)
    }

    pub(crate) fn shows(&self, named: Named) -> bool {
        !self.hidden_named.contains(&named)
    }

    pub(crate) fn shows_route(&self, id: RouteId) -> bool {
        !self.hidden_routes.contains(&id)
    }

    /// True if this field of `stone_cfg.Route` is visible. A hidden attribute still decides how its
    /// route is sent.
    pub(crate) fn shows_attr(&self, id: FieldId) -> bool {
        !self.hidden_attrs.contains(&id)
    }

    /// True if every definition that `ty` names is visible.
    pub(crate) fn shows_type(&self, ty: &Type) -> bool {
        let mut shown = true;
        ty.for_each_named(&mut |named| shown &= self.shows(named));
        shown
    }

    /// Hides the members that are `Omitted` for a caller with these permissions.
    pub(crate) fn hide_omitted(&mut self, api: &Api, permissions: &[String]) {
        for (id, field) in api.fields.iter() {
            if field
                .notes
                .permission()
                .is_some_and(|caller| !permissions.iter().any(|given| given == caller))
            {
                self.hidden_fields.insert(id);
            }
        }
    }

    /// Hides what has `schema.Ignore`, and the aliases and members that would point at it.
    pub(crate) fn hide_ignored(&mut self, api: &Api) {
        let ignored_types = api.types.iter().filter(|(_, def)| def.notes.is_ignored());
        self.hidden_named
            .extend(ignored_types.map(|(id, _)| Named::Type(id)));
        for id in api.walk_aliases().order.into_iter().map(id_at) {
            if api.aliases[id].notes.is_ignored() || !self.shows_type(&api.aliases[id].target) {
                self.hidden_named.insert(Named::Alias(id));
            }
        }
        for (id, field) in api.fields.iter() {
            if field.notes.is_ignored() || !self.shows_type(&field.ty) {
                self.hidden_fields.insert(id);
            }
        }
        self.hidden_routes.extend(
            api.routes
                .iter()
                .filter(|(_, route)| route.notes.is_ignored())
                .map(|(id, _)| id),
        );
    }

    /// Makes the attributes that `stone_cfg.Route` inherits visible, for an output that writes the
    /// parent struct and so cannot leave them out.
    pub(crate) fn show_inherited_attrs(&mut self, api: &Api) {
        self.hidden_attrs
            .retain(|id| api[*id].owner == api.route_schema);
    }

    pub(super) fn keep_routes_that(&mut self, api: &Api, is_kept: impl Fn(RouteId) -> bool) {
        self.hidden_routes
            .extend(api.sorted_routes().filter(|id| !is_kept(*id)));
    }

    /// Hides every struct and union that is not in `kept`, and the aliases that name one of those.
    pub(super) fn keep_types(&mut self, api: &Api, kept: &FxHashSet<Named>) {
        self.hidden_named.extend(
            api.all_named()
                .filter(|named| matches!(named, Named::Type(_)) && !kept.contains(named)),
        );
        for id in api.walk_aliases().order.into_iter().map(id_at) {
            if !self.shows_type(&api.aliases[id].target) {
                self.hidden_named.insert(Named::Alias(id));
            }
        }
    }
}
