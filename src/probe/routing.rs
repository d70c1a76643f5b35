//! Makes sure that a request can only mean the route that it was made for.

use serde_json::Value as Json;

use super::request::LaidOut;
use crate::wire::http::{self, ParameterPlace, Path, RoutePlan, Segment, Selector, SelectorPlace};

/// The routes that a request for one route could reach by mistake.
pub(super) struct Rivals<'r, 'a> {
    plan: &'r RoutePlan<'a>,
    /// Those that share its URL, itself included.
    sharing: Vec<&'r RoutePlan<'a>>,
    /// The others that have its method, and may match one of its paths.
    near: Vec<&'r Path>,
}

impl<'r, 'a> Rivals<'r, 'a> {
    /// `all` is every route of the server, tested or not.
    pub(super) fn of(plan: &'r RoutePlan<'a>, all: &'r [RoutePlan<'a>]) -> Self {
        let (mut sharing, mut near) = (Vec::new(), Vec::new());
        let has_parameters = plan.path.parameters().next().is_some();
        if has_parameters || plan.shares_url {
            let outline = plan.path.outline();
            for other in all.iter().filter(|it| it.method == plan.method) {
                let own = other.path.outline();
                if own == outline {
                    sharing.extend(plan.shares_url.then_some(other));
                } else if has_parameters && may_overlap(&own, &outline) {
                    near.push(&other.path);
                }
            }
        }
        Self {
            plan,
            sharing,
            near,
        }
    }

    /// True if a server gives the request to the route or, if it is not valid, to no route.
    pub(super) fn leave_alone(&self, laid: &LaidOut, is_valid: bool) -> bool {
        let (own, path) = (&self.plan.path, &laid.request.path);
        // Some routers try the next route when a value in the path does not fit.
        let takes = |other: &&Path| {
            let is_fixed = other.parameters().next().is_none();
            let is_preferred = is_fixed || other.fixed_length() >= own.fixed_length();
            (is_preferred || !is_valid) && ways_to_match(other, path) > 0
        };
        let has = |it: &Selector| {
            let found = match it.place {
                SelectorPlace::Query => laid.given.text(ParameterPlace::Query, &it.name),
                SelectorPlace::Form => laid.given.text(ParameterPlace::Form, &it.name),
                SelectorPlace::Body => laid
                    .json
                    .as_ref()
                    .and_then(|json| json.get(&it.name))
                    .map(Json::to_string),
                SelectorPlace::Header => None,
            };
            found.as_ref() == Some(&it.text)
        };
        let is_chosen = match http::select(self.sharing.iter().copied(), has) {
            Some(chosen) => chosen.route == self.plan.route,
            None => self.sharing.is_empty() || !is_valid,
        };
        is_chosen && ways_to_match(own, path) == 1 && !self.near.iter().any(takes)
    }
}

/// False if no path matches both outlines.
fn may_overlap(one: &str, other: &str) -> bool {
    let mut pairs = one.split('/').zip(other.split('/'));
    pairs.all(|(a, b)| a == b || a.contains("{}") || b.contains("{}"))
        && one.split('/').count() == other.split('/').count()
}

/// In how many ways `path` splits into the template's parameters. `/a.b.c` has two for `/{x}.{y}`.
fn ways_to_match(template: &Path, path: &str) -> usize {
    let path = path.as_bytes();
    // For each position, the ways in which the segments so far end there.
    let mut ways = vec![0_usize; path.len() + 1];
    ways[0] = 1;
    for segment in &template.segments {
        let (mut next, mut open) = (vec![0; ways.len()], 0_usize);
        for (at, count) in ways.iter().enumerate().take(path.len()) {
            match segment {
                Segment::Text(text) if *count > 0 && path[at..].starts_with(text.as_bytes()) => {
                    next[at + text.len()] = *count;
                }
                Segment::Text(_) => {}
                Segment::Parameter(_) => {
                    open = if path[at] == b'/' {
                        0
                    } else {
                        open.saturating_add(*count)
                    };
                    next[at + 1] = open;
                }
            }
        }
        ways = next;
    }
    ways[path.len()]
}
