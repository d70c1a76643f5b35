//! The part of an `Api` that one output shows.

use rustc_hash::FxHashSet;
use wildmatch::WildMatch;

use super::{Api, Builtin, FieldId, Named, RouteId, Type, id_at};
use crate::diagnostics::did_you_mean;

/// What the user asked to see.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// `namespace/name[:version]`, with `*` and `?`. With any, types that no kept route reaches are dropped.
    pub routes: Vec<String>,
    /// The `Omitted` callers whose members are kept.
    pub permissions: Vec<String>,
}

/// Hides parts of an `Api` without copying it. The default hides nothing.
#[derive(Clone, Debug, Default)]
pub struct View {
    hidden_fields: FxHashSet<FieldId>,
    hidden_named: FxHashSet<Named>,
    hidden_routes: FxHashSet<RouteId>,
}

impl View {
    pub fn shows_field(&self, id: FieldId) -> bool {
        !self.hidden_fields.contains(&id)
    }

    pub fn shows(&self, named: Named) -> bool {
        !self.hidden_named.contains(&named)
    }

    pub fn shows_route(&self, id: RouteId) -> bool {
        !self.hidden_routes.contains(&id)
    }

    /// Whether everything that `ty` names is shown.
    pub fn shows_type(&self, ty: &Type) -> bool {
        let mut shown = true;
        ty.for_each_named(&mut |named| shown &= self.shows(named));
        shown
    }

    /// Hides the members that are `Omitted` for a caller with these permissions.
    pub fn hide_omitted(&mut self, api: &Api, permissions: &[String]) {
        for (id, field) in api.fields.iter() {
            if field
                .notes
                .text_of(Builtin::Omitted)
                .is_some_and(|caller| !permissions.iter().any(|held| held == caller))
            {
                self.hidden_fields.insert(id);
            }
        }
    }

    /// Hides what has `schema.Ignore`, and the aliases and members that would point at it.
    pub fn hide_ignored(&mut self, api: &Api) {
        let ignored_types = api.types.iter().filter(|(_, def)| def.notes.has(Builtin::Ignore));
        self.hidden_named.extend(ignored_types.map(|(id, _)| Named::Type(id)));
        for id in api.walk_aliases().order.into_iter().map(id_at) {
            if api.aliases[id].notes.has(Builtin::Ignore) || !self.shows_type(&api.aliases[id].target) {
                self.hidden_named.insert(Named::Alias(id));
            }
        }
        for (id, field) in api.fields.iter() {
            if field.notes.has(Builtin::Ignore) || !self.shows_type(&field.ty) {
                self.hidden_fields.insert(id);
            }
        }
        self.hidden_routes
            .extend(api.routes.iter().filter(|(_, route)| route.notes.has(Builtin::Ignore)).map(|(id, _)| id));
    }

    /// Keeps the routes that `globs` name and what they reach. Fails if one names none.
    pub fn keep_routes(&mut self, api: &Api, globs: &[String]) -> Result<(), String> {
        if globs.is_empty() {
            return Ok(());
        }
        let names: Vec<(RouteId, String)> = api.sorted_routes().map(|id| (id, api.qualified_route(id))).collect();
        let mut kept = FxHashSet::default();
        for glob in globs {
            let matcher = WildMatch::new(glob);
            let is_named = |(id, name): &&(RouteId, String)| {
                matcher.matches(name)
                    || (api[*id].version == 1 && glob.ends_with(":1") && matcher.matches(&format!("{name}:1")))
            };
            let mut found = names.iter().filter(is_named).map(|(id, _)| *id).peekable();
            if found.peek().is_none() {
                let help = did_you_mean(glob, names.iter().map(|(_, name)| name.as_str()));
                let help =
                    help.unwrap_or_else(|| "write `namespace/name`, `namespace/name:2` or `namespace/*`".to_owned());
                return Err(format!("no route matches `{glob}`; {help}"));
            }
            kept.extend(found);
        }
        self.hidden_routes.extend(names.iter().map(|(id, _)| *id).filter(|id| !kept.contains(id)));
        let reached = self.reachable(api);
        self.hidden_named.extend(api.all_named().filter(|named| !reached.contains(named)));
        Ok(())
    }

    /// What the shown routes and `stone_cfg` lead to, through shown members, parents and subtypes.
    fn reachable(&self, api: &Api) -> FxHashSet<Named> {
        let mut pending: Vec<Named> = api.config.iter().flat_map(|config| api[*config].named()).collect();
        for route in api.sorted_routes().filter(|id| self.shows_route(*id)).map(|id| &api[id]) {
            [&route.arg, &route.result, &route.error]
                .iter()
                .for_each(|ty| ty.for_each_named(&mut |named| pending.push(named)));
        }
        let mut reached = FxHashSet::default();
        while let Some(named) = pending.pop() {
            match named {
                _ if !reached.insert(named) => {}
                Named::Alias(id) => api[id].target.for_each_named(&mut |named| pending.push(named)),
                Named::Type(id) => {
                    let children =
                        api[id].subtypes.iter().flat_map(|subtypes| &subtypes.entries).map(|entry| entry.child);
                    pending.extend(children.chain(api[id].parent).map(Named::Type));
                    for &field in api[id].fields.iter().filter(|field| self.shows_field(**field)) {
                        api[field].ty.for_each_named(&mut |named| pending.push(named));
                    }
                }
            }
        }
        reached
    }
}
