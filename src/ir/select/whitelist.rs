//! The JSON file of `--route-whitelist-filter`, which lists the routes and types to keep.

use indexmap::IndexMap;
use serde::Deserialize;

use super::reach::{Reached, Traversal, find_named};
use super::{View, namespace, with_suggestion};
use crate::ir::{Api, NamespaceId, RouteId};
use crate::support::text::clip;

const SHAPE: &str = concat!(
    r#"{"route_whitelist": {"NAMESPACE": ["ROUTE"]}, "#,
    r#""datatype_whitelist": {"NAMESPACE": ["TYPE"]}}"#
);

/// Names of routes and of types, by namespace.
#[derive(Clone, Debug, Deserialize)]
#[serde(expecting = "an object")]
pub(crate) struct Whitelist {
    #[serde(rename = "route_whitelist")]
    routes: IndexMap<String, Vec<String>>,
    #[serde(rename = "datatype_whitelist")]
    types: IndexMap<String, Vec<String>>,
}

impl Whitelist {
    /// Parses the file's text. An error message shows the expected form.
    pub(crate) fn parse(json: &str) -> Result<Self, String> {
        serde_json::from_str(json)
            .map_err(|error| format!("{}; write it as {SHAPE}", clip_middle(&error)))
    }

    /// The listed routes and types, and all that they use or mention. Fails on a name that is not
    /// in the spec.
    pub(crate) fn reach(&self, api: &Api, view: &View) -> Result<Reached, String> {
        let mut reach = Traversal::through_types_and_docs(api, view);
        let listed = |name: &str, reach: &mut Traversal<'_>| {
            let id =
                namespace(api, name).map_err(|message| format!("in the whitelist, {message}"))?;
            reach.add_mentioned_types(&api[id].notes, id);
            Ok::<_, String>(id)
        };
        for (name, labels) in &self.routes {
            let namespace = listed(name, &mut reach)?;
            let routes = match labels.iter().any(|label| label == "*") {
                true => api[namespace].routes.clone(),
                false => labels
                    .iter()
                    .map(|label| route(api, namespace, label))
                    .collect::<Result<_, _>>()?,
            };
            for id in routes {
                reach.add_route(id);
                reach.add_mentioned_types(&api[id].notes, namespace);
            }
        }
        for (name, types) in &self.types {
            let namespace = listed(name, &mut reach)?;
            for wanted in types {
                reach.add(find_named(api, namespace, wanted).ok_or_else(|| {
                    let message = format!(
                        "in the whitelist, there is no type `{}` in `{name}`",
                        clip(wanted)
                    );
                    with_suggestion(message, wanted, || {
                        api[namespace].named().map(|named| api.name_of(named))
                    })
                })?);
            }
        }
        Ok(reach.finish())
    }
}

/// Shortens an error but keeps its position. serde quotes the whole of a rejected value, however
/// long, before the position.
fn clip_middle(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" at line ").map_or_else(
        || clip(&text),
        |(what, position)| format!("{} at line {position}", clip(what)),
    )
}

fn route(api: &Api, namespace: NamespaceId, label: &str) -> Result<RouteId, String> {
    let routes = &api[namespace].routes;
    let (name, version) = label.split_once(':').unwrap_or((label, "1"));
    let search = |version| {
        routes
            .binary_search_by_key(&(name, version), |id| (&api[*id].name, api[*id].version))
            .ok()
    };
    version
        .trim()
        .parse()
        .ok()
        .and_then(search)
        .map(|at| routes[at])
        .ok_or_else(|| {
            let labels: Vec<String> = routes.iter().map(|id| api[*id].label()).collect();
            let message = format!(
                "in the whitelist, there is no route `{}` in `{}`",
                clip(label),
                api[namespace].name
            );
            with_suggestion(message, label, || labels.iter().map(String::as_str))
        })
}
