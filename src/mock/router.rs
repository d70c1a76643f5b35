//! Finds the route that a request's method and path belong to, or explains why there is none.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use fancy_regex::Regex;
use hyper::StatusCode;
use hyper::header::{ALLOW, HeaderValue};

use super::reply::{self, Reply};
use crate::support::text::{clip, one_of};
use crate::wire::http::{Path, RoutePlan, Segment};

/// The plans of all the routes that are served.
pub(super) struct Router<'a> {
    /// Paths with more fixed text come first, so `/pets/mine` wins over `/pets/{id}`.
    entries: Vec<Entry<'a>>,
    /// The paths of the servers' base URLs. A request's path may start with one, or with none.
    base_paths: BTreeSet<String>,
}

struct Entry<'a> {
    plan: RoutePlan<'a>,
    /// The regex of a path that has parameters, compiled on first use.
    matcher: OnceLock<Option<Regex>>,
}

/// The values of a path's parameters, in order and still escaped.
type PathValues<'p> = Vec<&'p str>;

/// Why no route matches a request.
pub(super) enum NoRoute {
    /// The path exists, but only with other methods.
    Method { allowed: BTreeSet<String> },
    /// No route has the path. `nearest` is the method and path of the most similar one.
    Path {
        path: String,
        nearest: Option<String>,
    },
}

impl<'a> Router<'a> {
    pub(super) fn new(mut plans: Vec<RoutePlan<'a>>) -> Self {
        let servers = plans.iter().flat_map(|plan| &plan.servers);
        let base_paths = servers
            .map(|server| server.base_path().to_owned())
            .filter(|path| !path.is_empty())
            .collect();
        plans.sort_by_cached_key(|plan| plan.path.match_order());
        let entries = plans
            .into_iter()
            .map(|plan| Entry {
                plan,
                matcher: OnceLock::new(),
            })
            .collect();
        Self {
            entries,
            base_paths,
        }
    }

    /// The routes that have the method and the path of `plan`, itself included.
    pub(super) fn sharing(&self, plan: &RoutePlan<'_>) -> Vec<&RoutePlan<'a>> {
        let (all, outline) = (
            self.entries.iter().map(|entry| &entry.plan),
            plan.path.outline(),
        );
        all.filter(|it| it.shares_url && it.method == plan.method && it.path.outline() == outline)
            .collect()
    }

    /// A route for a request, and the values in its path. Others may share its URL.
    pub(super) fn find<'p>(
        &self,
        method: &str,
        path: &'p str,
    ) -> Result<(&RoutePlan<'a>, PathValues<'p>), NoRoute> {
        // In reverse order, a base path comes before those that it starts with.
        let bases = self.base_paths.iter().rev();
        let unprefixed =
            bases.filter_map(|base| path.strip_prefix(base).filter(|rest| rest.starts_with('/')));
        let mut allowed = BTreeSet::new();
        for path in unprefixed.clone().chain([path]) {
            for (plan, values) in self
                .entries
                .iter()
                .filter_map(|entry| Some((&entry.plan, entry.match_path(path)?)))
            {
                if plan.method == method {
                    return Ok((plan, values));
                }
                allowed.insert(plan.method.to_string());
            }
        }
        if !allowed.is_empty() {
            return Err(NoRoute::Method { allowed });
        }
        let wanted = clip(unprefixed.clone().next().unwrap_or(path));
        let nearest = self
            .entries
            .iter()
            .map(|entry| &entry.plan)
            .min_by_key(|plan| {
                (
                    strsim::osa_distance(&wanted, &filled_from(&plan.path, &wanted)),
                    plan.method != method,
                )
            });
        let nearest = nearest.map(|plan| format!("{} {}", plan.method, plan.path));
        Err(NoRoute::Path {
            path: clip(path),
            nearest,
        })
    }
}

/// `template` with its parameters filled in from `path`, so that they add no edit distance.
fn filled_from(template: &Path, path: &str) -> String {
    let (outline, mut given) = (template.outline(), path.split('/'));
    let parts = outline
        .split('/')
        .map(|part| given.next().filter(|_| part == "{}").unwrap_or(part));
    parts.collect::<Vec<_>>().join("/")
}

impl Entry<'_> {
    fn match_path<'p>(&self, path: &'p str) -> Option<PathValues<'p>> {
        let segments = match &self.plan.path.segments[..] {
            [Segment::Text(fixed)] => return (fixed == path).then(Vec::new),
            [Segment::Text(start), ..] if !path.starts_with(start) => return None,
            segments => segments,
        };
        let matcher = self.matcher.get_or_init(|| {
            let parts = segments.iter().map(|segment| match segment {
                Segment::Text(text) => fancy_regex::escape(text),
                Segment::Parameter(_) => "([^/]+)".into(),
            });
            Regex::new(&format!("^{}$", parts.collect::<String>())).ok()
        });
        let found = matcher.as_ref()?.captures(path).ok()??;
        Some(
            found
                .iter()
                .skip(1)
                .flatten()
                .map(|value| &path[value.range()])
                .collect(),
        )
    }
}

impl NoRoute {
    /// The 405 or the 404.
    pub(super) fn reply(self) -> Reply {
        match self {
            Self::Method { allowed } => {
                let text = format!("the method for this path is {}", one_of(&allowed));
                let mut reply = reply::text(StatusCode::METHOD_NOT_ALLOWED, &text);
                if let Ok(methods) = HeaderValue::try_from(Vec::from_iter(allowed).join(", ")) {
                    reply.headers_mut().insert(ALLOW, methods);
                }
                reply
            }
            Self::Path { path, nearest } => {
                let help = nearest.map_or_else(
                    || "the spec has none".to_owned(),
                    |near| format!("the nearest is `{near}`"),
                );
                reply::text(
                    StatusCode::NOT_FOUND,
                    &format!("there is no route at `{path}`; {help}"),
                )
            }
        }
    }
}
