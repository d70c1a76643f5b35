//! Selects the part of an `Api` that appears in an output: routes, types and route attributes.

mod filter;
mod reach;
mod view;
mod whitelist;

use rustc_hash::FxHashSet;
use wildmatch::WildMatch;

pub(crate) use filter::Filter;
pub(crate) use view::View;
pub(crate) use whitelist::Whitelist;

use self::reach::Traversal;
use super::{Api, FieldId, NamespaceId, RouteId};
use crate::diagnostics::did_you_mean;
use crate::support::text::{all_of, clip};

/// In `Selection::attributes`, this name means every attribute.
const ALL_ATTRIBUTES: &str = ":all";

/// The part of the spec that the user asked for. The fields are applied in the order listed here.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// Members marked `Omitted` are kept if their permission is listed here.
    pub permissions: Vec<String>,
    /// Keeps the listed routes and types, and whatever they use or mention in their docs.
    pub whitelist: Option<Whitelist>,
    /// If not empty, only these namespaces keep their routes.
    pub only_namespaces: Vec<String>,
    /// These namespaces lose their routes.
    pub except_namespaces: Vec<String>,
    /// Keeps only the routes whose attributes match this filter.
    pub filter: Option<Filter>,
    /// Globs for the routes to keep: `namespace/name[:version]`, with `*` and `?`. If not empty,
    /// types that no kept route uses are dropped too.
    pub routes: Vec<String>,
    /// If not empty, only these route attributes are visible.
    pub attributes: Vec<String>,
}

impl View {
    /// Applies all of `selection` except its permissions. Fails on a name that is not in the spec.
    pub(crate) fn select(&mut self, api: &Api, selection: &Selection) -> Result<(), String> {
        if let Some(whitelist) = &selection.whitelist {
            let reach = whitelist.reach(api, self)?;
            self.keep_routes_that(api, |id| reach.routes.contains(&id));
            self.keep_types(api, &reach.named);
        }
        for (names, keep) in [
            (&selection.only_namespaces, true),
            (&selection.except_namespaces, false),
        ] {
            let listed: FxHashSet<NamespaceId> = names
                .iter()
                .map(|name| namespace(api, name))
                .collect::<Result<_, _>>()?;
            if !listed.is_empty() {
                self.keep_routes_that(api, |id| listed.contains(&api[id].namespace) == keep);
            }
        }
        if let Some(filter) = &selection.filter {
            self.keep_routes_that(api, |id| filter.matches(api, id));
        }
        if !selection.routes.is_empty() {
            let matched = matching_routes(api, &selection.routes)?;
            self.keep_routes_that(api, |id| matched.contains(&id));
            let mut reach = Traversal::through_types(api, self);
            api.sorted_routes()
                .filter(|id| self.shows_route(*id))
                .for_each(|id| reach.add_route(id));
            let reached = reach.finish().named;
            self.hidden_named
                .extend(api.all_named().filter(|named| !reached.contains(named)));
        }
        self.hidden_attrs
            .extend(unlisted_attributes(api, &selection.attributes)?);
        Ok(())
    }
}

fn namespace(api: &Api, name: &str) -> Result<NamespaceId, String> {
    let names = || {
        api.own_namespaces()
            .map(|namespace| namespace.name.as_str())
    };
    api.find_namespace(name).ok_or_else(|| {
        with_suggestion(
            format!("there is no namespace `{}`", clip(name)),
            name,
            names,
        )
    })
}

/// Appends help to `message`: the names closest to `wrong`, or else the first few of `names`.
fn with_suggestion<'a, I: Iterator<Item = &'a str>>(
    message: String,
    wrong: &str,
    names: impl Fn() -> I,
) -> String {
    let help = did_you_mean(wrong, names()).unwrap_or_else(|| match names().next() {
        Some(_) => format!("the spec has {}", all_of(names())),
        None => "the spec has none".to_owned(),
    });
    format!("{message}; {help}")
}

/// The routes that match any of `globs`. Fails if a glob matches no route.
pub(crate) fn matching_routes(api: &Api, globs: &[String]) -> Result<FxHashSet<RouteId>, String> {
    let names: Vec<(RouteId, String)> = api
        .sorted_routes()
        .map(|id| (id, api.qualified_route(id)))
        .collect();
    let mut matched = FxHashSet::default();
    for glob in globs {
        let matcher = WildMatch::new(glob);
        let is_named = |(id, name): &&(RouteId, String)| {
            matcher.matches(name)
                || (api[*id].version == 1
                    && glob.ends_with(":1")
                    && matcher.matches(&format!("{name}:1")))
        };
        let mut found = names.iter().filter(is_named).map(|(id, _)| *id).peekable();
        if found.peek().is_none() {
            let help = did_you_mean(glob, names.iter().map(|(_, name)| name.as_str()));
            let help = help.unwrap_or_else(|| {
                "write `namespace/name`, `namespace/name:2` or `namespace/*`".to_owned()
            });
            return Err(format!("no route matches `{}`; {help}", clip(glob)));
        }
        matched.extend(found);
    }
    Ok(matched)
}

fn attributes(api: &Api) -> impl Iterator<Item = FieldId> {
    api.route_schema
        .into_iter()
        .flat_map(|schema| api.all_fields(schema))
}

fn unknown_attribute(api: &Api, name: &str) -> Option<String> {
    let names = || attributes(api).map(|id| api[id].name.as_str());
    let message = || format!("there is no route attribute `{}`", clip(name));
    names()
        .all(|known| known != name)
        .then(|| with_suggestion(message(), name, names))
}

fn unlisted_attributes(api: &Api, listed: &[String]) -> Result<Vec<FieldId>, String> {
    if listed.is_empty() || listed.iter().any(|name| name == ALL_ATTRIBUTES) {
        return Ok(Vec::new());
    }
    match listed.iter().find_map(|name| unknown_attribute(api, name)) {
        Some(message) => Err(message),
        None => Ok(attributes(api)
            .filter(|id| !listed.contains(&api[*id].name))
            .collect()),
    }
}
