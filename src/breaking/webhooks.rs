//! Compares webhooks. The API sends a webhook's argument, so that is compared as a result is, and the
//! receiver's answer as an argument is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{Comparison, Direction, Origin};
use super::location::{Location, TypeUse};
use super::pairs::RoutePair;
use super::report::{Change, Report};
use crate::diagnostics::Code;
use crate::support::text::{clip, list};
use crate::wire::Wire;
use crate::wire::http::{RoutePlan, Selector, Signature};

impl<'a> Comparison<'a> {
    /// Compares two routes of which at least one is a webhook. `types` are each one's three types.
    pub(super) fn webhook(
        &mut self,
        routes: [Location<'a>; 2],
        plans: [&'a RoutePlan<'a>; 2],
        types: [[TypeUse<'a>; 3]; 2],
    ) {
        let id = self.direction.pick(plans[0], plans[1]).route;
        match (self.direction, plans.map(|it| it.signature.as_deref())) {
            (Direction::Response, [Some(sent), Some(expected)]) => {
                self.root(Origin::Endpoint, |comparison| {
                    comparison.compare_aspect(
                        "the signature",
                        routes,
                        [sent, expected].map(describe),
                    );
                    comparison.compare_aspect(
                        "the method",
                        routes,
                        plans.map(|it| it.method.to_owned()),
                    );
                    let [sent, needed] = plans.map(|it| &it.selectors);
                    if needed.iter().any(|it| sent.binary_search(it).is_err()) {
                        comparison.compare_aspect(
                            "the mark",
                            routes,
                            [sent, needed].map(|it| marks(it)),
                        );
                    }
                });
                self.root(Origin::Route("argument", id), |comparison| {
                    comparison.messages(types.map(|it| it[0]), plans, plans.map(|it| &it.request))
                });
            }
            // An API that expects nothing back ignores whatever comes.
            (Direction::Request, [Some(_), Some(_)])
                if self.decoder.api.is_void(types[1][1].ty) => {}
            (Direction::Request, [Some(_), Some(_)]) => {
                self.root(Origin::Route("result", id), |comparison| {
                    let results = types.map(|it| it[1]);
                    match plans.iter().any(|it| it.success().tag.is_some()) {
                        true => comparison.values(results[0], results[1]),
                        false => comparison.messages(
                            results,
                            plans,
                            plans.map(|it| &it.success().message),
                        ),
                    }
                })
            }
            (Direction::Request, signatures) => self.root(Origin::Endpoint, |comparison| {
                let kinds =
                    signatures.map(|it| it.map_or("a call to the API", |_| "a webhook").to_owned());
                comparison.compare_aspect("", routes, kinds)
            }),
            (Direction::Response, _) => {}
        }
    }
}

/// A signature, in words that are equal if what is sent is.
fn describe(signature: &Signature<'_>) -> String {
    let header = signature
        .header
        .map(|it| format!(" in `{}`", clip(&it.to_ascii_lowercase())));
    let prefix =
        (!signature.prefix.is_empty()).then(|| format!(" after `{}`", clip(signature.prefix)));
    format!(
        "`{}`{}{}",
        signature.kind.name(),
        header.unwrap_or_default(),
        prefix.unwrap_or_default()
    )
}

fn marks(selectors: &[Selector]) -> String {
    let words: Vec<String> = selectors
        .iter()
        .map(|it| {
            format!(
                "`{}` in the {}",
                clip(&format!("{} = {}", it.name, it.text)),
                it.place.name()
            )
        })
        .collect();
    if words.is_empty() {
        "none".to_owned()
    } else {
        clip(&list(&words, "and"))
    }
}

/// Warns of each new webhook that old receivers take for an old one, because it has all its constants.
pub(super) fn compare_added(
    old: &Wire<'_>,
    new: &Wire<'_>,
    pairs: &[RoutePair<'_>],
    report: &mut Report,
) {
    let known = || {
        pairs
            .iter()
            .map(|it| &it.old)
            .filter(|it| it.signature.is_some())
    };
    let mut counts: FxHashMap<&Selector, usize> = FxHashMap::default();
    for selector in known().flat_map(|it| &it.selectors) {
        *counts.entry(selector).or_default() += 1;
    }
    // Each is listed under its rarest constant, so that few are tried for each new one.
    let mut index: FxHashMap<Option<&Selector>, Vec<&RoutePlan<'_>>> = FxHashMap::default();
    for plan in known() {
        index
            .entry(plan.selectors.iter().min_by_key(|it| counts[it]))
            .or_default()
            .push(plan);
    }
    let kept: FxHashSet<_> = pairs
        .iter()
        .filter_map(|it| Some(it.new.as_ref()?.route))
        .collect();
    for added in new.webhooks().iter().filter(|it| !kept.contains(&it.route)) {
        let keys = added.selectors.iter().map(Some).chain([None]);
        let mut candidates = keys.filter_map(|key| index.get(&key)).flatten();
        let Some(taken) = candidates.find(|it| {
            it.selectors
                .iter()
                .all(|it| added.selectors.binary_search(it).is_ok())
        }) else {
            continue;
        };
        let [own, other] = [
            Location::of_route(new.api, added.route),
            Location::of_route(old.api, taken.route),
        ];
        let what = format!(
            "the new webhook {} has every constant of {}",
            own.name(new.api),
            other.name(old.api)
        );
        let change = Change::new(Code::ChangedMeaning, other.span, Some(own.span), what);
        report.add(
            change.changes_meaning("old receivers take it for that one"),
            None,
        );
    }
}
