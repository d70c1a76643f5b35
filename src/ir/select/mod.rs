//! The part of an `Api` that one output shows.

mod filter;
mod reach;
mod view;
mod whitelist;

use rustc_hash::FxHashSet;
use wildmatch::WildMatch;

pub use filter::Filter;
pub use view::View;
pub use whitelist::Whitelist;

use self::reach::Reach;
use super::{Api, FieldId, NamespaceId, RouteId};
use crate::diagnostics::did_you_mean;
use crate::support::text::{all_of, clip};

/// Among `Selection::attributes`, stands for all of them.
const ALL_ATTRIBUTES: &str = ":all";

/// What the user asked to see. The parts apply in the order in which they stand here.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The `Omitted` callers whose members are kept.
    pub permissions: Vec<String>,
    /// Keeps what it lists, and whatever that uses or mentions.
    pub whitelist: Option<Whitelist>,
    /// With any, no other namespace keeps its routes.
    pub only_namespaces: Vec<String>,
    /// These namespaces lose their routes.
    pub except_namespaces: Vec<String>,
    /// Keeps the routes whose attributes pass it.
    pub filter: Option<Filter>,
    /// `namespace/name[:version]`, with `*` and `?`. With any, types that no kept route reaches are dropped.
    pub routes: Vec<String>,
    /// With any, no other route attribute is shown.
    pub attributes: Vec<String>,
}

impl View {
    /// Applies all of `selection` but its permissions. Fails on a name that the spec lacks.
    pub fn select(&mut self, api: &Api, selection: &Selection) -> Result<(), String> {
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
            self.keep_routes_that(api, |id| filter.holds(api, id));
        }
        if !selection.routes.is_empty() {
            let matched = matching_routes(api, &selection.routes)?;
            self.keep_routes_that(api, |id| matched.contains(&id));
            let mut reach = Reach::through_types(api, self);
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
        missing(
            format!("there is no namespace `{}`", clip(name)),
            name,
            names,
        )
    })
}

/// `message`, then the nearest of the names that there are, or else the first few.
fn missing<'a, I: Iterator<Item = &'a str>>(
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

/// Fails if a glob names no route.
fn matching_routes(api: &Api, globs: &[String]) -> Result<FxHashSet<RouteId>, String> {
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
        .then(|| missing(message(), name, names))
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
