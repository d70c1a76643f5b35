//! Compares responses status by status: each that the new server sends, with the one that an old
//! client takes it for.

use std::collections::BTreeMap;

use super::comparison::{Comparison, Pair};
use super::location::{Location, TypeUse};
use super::untagged::{Trial, untagged};
use crate::diagnostics::Code;
use crate::ir::Api;
use crate::support::text::list;
use crate::wire::http::{Body, Outcome, Response, RoutePlan};

/// How many responses of one route are compared at no cost.
const FREE_RESPONSES: usize = 30;

/// The results or the errors of a new and an old plan.
pub(super) struct Statuses<'a> {
    plans: [&'a RoutePlan<'a>; 2],
    is_error: bool,
    positions: [[Option<usize>; 600]; 2],
    /// The statuses under which an old client looks for an error that names its own tag.
    error_statuses: Vec<u16>,
}

/// What an old client makes of one new response.
#[derive(Default)]
pub(super) struct Readings {
    /// The position of each old response that has one of its statuses, with the first of those.
    pub known: BTreeMap<usize, u16>,
    /// A status that no old response has, under which the client decodes its usual type all the same.
    pub tolerated: Option<u16>,
    /// A status that is none of the route's to an old client.
    pub unknown: Option<u16>,
}

impl<'a> Statuses<'a> {
    pub(super) fn new(plans: [&'a RoutePlan<'a>; 2], is_error: bool) -> Self {
        Self {
            plans,
            is_error,
            positions: plans.map(RoutePlan::positions_by_status),
            error_statuses: if is_error {
                plans[1].error_statuses()
            } else {
                Vec::new()
            },
        }
    }

    fn has(&self, response: &Response<'_>) -> bool {
        match response.outcome {
            Outcome::Result => !self.is_error,
            Outcome::Error { .. } => self.is_error,
            Outcome::Rejection(_) => false,
        }
    }

    /// The responses of the new plan (side 0) or the old one, with their positions.
    pub(super) fn responses(&self, side: usize) -> impl Iterator<Item = (usize, &'a Response<'a>)> {
        let all = self.plans[side].responses.iter().enumerate();
        all.filter(|(_, it)| self.has(it))
    }

    pub(super) fn readings(&self, position: usize) -> Readings {
        let ([new, old], mut readings) = (self.plans, Readings::default());
        // `http.AnyStatus` reads a redirect, but no server sends an error as one.
        let is_sent = |status: &u16| {
            self.positions[0][usize::from(*status)] == Some(position)
                && self.is_error == (*status >= 400)
        };
        for status in new.responses[position].range.statuses().filter(is_sent) {
            let is_tolerated = match self.is_error {
                true => self.error_statuses.binary_search(&status).is_ok(),
                false => old.success().tag.is_none() && status < 300,
            };
            match self.positions[1][usize::from(status)].filter(|at| self.has(&old.responses[*at]))
            {
                Some(at) => readings.known.entry(at).or_insert(status),
                None if is_tolerated => readings.tolerated.get_or_insert(status),
                None => readings.unknown.get_or_insert(status),
            };
        }
        readings
    }

    /// The statuses of each side, in words.
    pub(super) fn describe(&self) -> [String; 2] {
        [0, 1].map(|side| {
            let ranges = self.responses(side).map(|(_, it)| it.range.to_string());
            list(&ranges.collect::<Vec<_>>(), "or")
        })
    }
}

/// What a response carries: its tag's value, or else `whole`.
fn value_of<'a>(api: &'a Api, response: &Response<'_>, whole: TypeUse<'a>) -> TypeUse<'a> {
    (response.tag.as_ref()).map_or(whole, |tag| TypeUse::field(api, tag.field))
}

fn tag_of<'a>(response: &'a Response<'_>) -> Option<&'a str> {
    response.tag.as_ref().map(|tag| &*tag.name)
}

impl<'a> Comparison<'a> {
    /// Compares the statuses of two results without `http.ByStatus`. The new plan comes first.
    pub(super) fn result_statuses(
        &mut self,
        routes: [Location<'a>; 2],
        plans: [&'a RoutePlan<'a>; 2],
    ) {
        let [new, old] = plans;
        let is_added = |it: &&Response<'_>| old.results().all(|known| known.status != it.status);
        let Some(added) = new.results().filter(is_added).map(|it| it.status).max() else {
            return;
        };
        let change = self.changed(
            Code::ChangedEndpoint,
            "the status",
            routes,
            Statuses::new(plans, false).describe(),
        );
        self.record(match is_added(&new.success()) || added >= 300 {
            true => change.advice(super::routes::ADD_A_VERSION),
            false => change.changes_meaning("old callers that check the status see a new one"),
        });
    }

    /// Compares results or errors of which at least one has `http.ByStatus`. The new side comes first.
    pub(super) fn by_status(
        &mut self,
        routes: [Location<'a>; 2],
        wholes: [TypeUse<'a>; 2],
        plans: [&'a RoutePlan<'a>; 2],
        is_error: bool,
    ) {
        let count = plans[0].responses.len().max(plans[1].responses.len());
        if !self.spend_on_pairs(count.saturating_sub(FREE_RESPONSES), routes[0], routes[1]) {
            return;
        }
        let statuses = Statuses::new(plans, is_error);
        let tags = [0, 1].map(|side| {
            let tagged = statuses
                .responses(side)
                .filter_map(|(at, it)| Some((tag_of(it)?, at)));
            tagged.collect::<BTreeMap<_, _>>()
        });
        let all: Vec<_> = statuses
            .responses(0)
            .map(|(at, it)| (it, statuses.readings(at)))
            .collect();
        if tags.iter().any(BTreeMap::is_empty) && all.iter().all(|(_, it)| it.known.is_empty()) {
            let aspect = if is_error {
                "the error status"
            } else {
                "the status"
            };
            return self.compare_aspect(aspect, routes, statuses.describe());
        }
        for (sent, readings) in all {
            let location = |api, response: &Response<'_>, whole: TypeUse<'a>| {
                (response.tag.as_ref())
                    .map_or(whole.location, |tag| Location::of_field(api, tag.field))
            };
            let own = location(self.encoder.api, sent, wholes[0]);
            let namesake = tag_of(sent).and_then(|tag| tags[1].get(tag));
            if let Some(at) = namesake.filter(|at| !readings.known.contains_key(at)) {
                let old = &plans[1].responses[*at];
                let locations = [own, location(self.decoder.api, old, wholes[1])];
                self.compare_aspect(
                    "the status",
                    locations,
                    [sent, old].map(|it| it.range.to_string()),
                );
                if sent.range != old.range {
                    continue;
                }
            }
            if let Some(status) = readings.unknown {
                self.unknown_status(own, wholes[1], status, is_error);
            }
            let usual = statuses.responses(1).next().map(|(at, _)| at);
            let known = readings.known.iter().map(|(at, status)| (*at, *status));
            for (at, status) in known.chain(usual.zip(readings.tolerated)) {
                let read = &plans[1].responses[at];
                self.responses([sent, read], wholes, plans, status);
                // An error that was one of many is still that one, but a result is acted on.
                let is_taken = match tag_of(read) {
                    Some(tag) => tag_of(sent) != Some(tag) && tags[0].contains_key(tag),
                    None => read.status != status,
                };
                if is_taken && !is_error {
                    let old = location(self.decoder.api, read, wholes[1]);
                    let what = format!(
                        "{} is sent with the status {status}",
                        own.name(self.encoder.api)
                    );
                    let change = self.change(Code::ChangedMeaning, own, old, what);
                    self.record(change.changes_meaning("old clients take it for another result"));
                }
            }
        }
    }

    /// Records that `sent` has a status which the old result or error has not.
    pub(super) fn unknown_status(
        &mut self,
        sent: Location<'a>,
        old: TypeUse<'a>,
        status: u16,
        is_error: bool,
    ) {
        let api = self.decoder.api;
        let old = api
            .type_behind(old.ty)
            .map_or(old.location, |id| Location::of_type(api, id));
        let what = format!(
            "{} is sent with the new status {status}",
            sent.name(self.encoder.api)
        );
        let change = self.change(Code::ChangedEndpoint, sent, old, what);
        self.record(match is_error {
            true => change.changes_meaning("old clients see an HTTP error, not the route's error"),
            false => change.advice("old clients fail on a success that they do not know"),
        });
    }

    /// Compares a new response with the old one that it is read as, when it has `status`.
    fn responses(
        &mut self,
        responses: [&'a Response<'a>; 2],
        wholes: [TypeUse<'a>; 2],
        plans: [&'a RoutePlan<'a>; 2],
        status: u16,
    ) {
        let [sent, read] = responses;
        let values = [
            value_of(self.encoder.api, sent, wholes[0]),
            value_of(self.decoder.api, read, wholes[1]),
        ];
        let forms = responses.map(|it| it.envelope.map_or("bare", |_| "wrapped").to_owned());
        self.compare_aspect("the body", values.map(|it| it.location), forms);
        let chooses_member = read.is_error()
            && read.tag.is_none()
            && untagged(self.decoder, values[1].ty)
                .is_some_and(|(_, it)| self.decoder.choice(it).is_none());
        if !chooses_member {
            return self.messages(values, plans, responses.map(|it| &it.message));
        }
        let status = if read.range.statuses().contains(&status) {
            read.status
        } else {
            status
        };
        match sent.message.body {
            _ if self.has_void_member(values[1], status) => {}
            Body::Json => self.depend_on(Pair::Trial(Trial::with_status(
                values[0], values[1], status,
            ))),
            _ => self.changed_type(values[0], values[1]),
        }
    }
}
