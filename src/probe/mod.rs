//! `stonec test`: checks that a running server keeps a spec.
//!
//! `cases` chooses a route's requests from the arguments that `changes` and `edges` make, `request`
//! lays each out and `routing` keeps it from reaching another route. `run` sends them through `client`.
//! `verdict` judges a response's status, and `content` the value that `response` reads from it.
//! `findings` groups the faults, each with a command from `curl` that `secrets` has cleared.

mod cases;
mod changes;
mod client;
mod content;
mod credentials;
mod curl;
mod edges;
mod findings;
mod oauth;
mod pace;
mod random;
mod request;
mod response;
mod routing;
mod run;
mod secrets;
mod stream;
mod verdict;
mod walk;

use std::cell::OnceCell;
use std::time::Duration;

use rustc_hash::FxHashSet;

pub(crate) use self::client::Client;
pub(crate) use self::credentials::Credentials;
use self::secrets::Secrets;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{RouteId, View};
use crate::source::Span;
use crate::wire::http::{Protocol, RoutePlan};
use crate::wire::{Violation, Wire};

/// The codes that a run can report.
pub(crate) const CODES: [Code; 11] = [
    Code::ServerFailure,
    Code::UndeclaredStatus,
    Code::BadResponse,
    Code::UndeclaredMember,
    Code::LeakedMember,
    Code::RefusedValid,
    Code::AcceptedInvalid,
    Code::AcceptedUnknown,
    Code::AcceptedAnonymous,
    Code::UntestedRoute,
    Code::PartlyTested,
];

/// A spec, as one caller can test it.
pub(crate) struct Probe<'a> {
    /// The API as the caller sees it.
    wire: Wire<'a>,
    /// The API with every `Omitted` member.
    whole: Wire<'a>,
    /// The API without any of them, if the caller has permissions.
    public: Option<Wire<'a>>,
    protocol: Protocol,
    /// Every route that the server has, tested or not.
    plans: Vec<RoutePlan<'a>>,
    credentials: Credentials,
    /// Where each struct and union is declared.
    type_spans: FxHashSet<Span>,
    texts: edges::Texts,
    /// Only a finding needs them.
    secrets: OnceCell<Secrets>,
}

/// The bounds of a run.
pub(crate) struct Settings {
    /// The routes that the user has chosen.
    pub selected: FxHashSet<RouteId>,
    /// True if routes other than GET and HEAD are called.
    pub write: bool,
    pub seed: u64,
    /// The most requests in a second.
    pub rate: u32,
    pub max_requests: usize,
    /// How long a stream or a download is read.
    pub stream_time: Duration,
}

fn only_reads(plan: &RoutePlan<'_>) -> bool {
    matches!(plan.method, "GET" | "HEAD")
}

impl Settings {
    /// True if the route is chosen, and may be called.
    fn tests(&self, plan: &RoutePlan<'_>) -> bool {
        self.selected.contains(&plan.route) && (self.write || only_reads(plan))
    }
}

/// What a run found, and what it left out.
#[derive(Default)]
pub(crate) struct Report {
    pub diagnostics: Vec<Diagnostic>,
    /// The routes that were to be tested.
    pub routes: usize,
    /// Those of them on which a response could be judged.
    pub routes_tested: usize,
    pub requests: usize,
    /// The routes that need `Settings::write`.
    pub writers_left_out: usize,
    /// The requests beyond `Settings::max_requests`.
    pub requests_left_out: usize,
}

impl<'a> Probe<'a> {
    /// `wire` must hide only what the caller has no permission for. Fails if two routes have the same URL.
    pub(crate) fn new(
        wire: Wire<'a>,
        protocol: Protocol,
        has_permissions: bool,
        credentials: Credentials,
    ) -> Result<Self, Vec<Diagnostic>> {
        let api = wire.api;
        let public = has_permissions.then(|| {
            let mut view = View::default();
            view.hide_omitted(api, &[]);
            Wire::new(api, view)
        });
        Ok(Self {
            plans: wire.plans(protocol)?,
            wire,
            whole: Wire::new(api, View::default()),
            public,
            protocol,
            credentials,
            type_spans: api.types.values().map(|it| it.span).collect(),
            texts: edges::Texts::default(),
            secrets: OnceCell::new(),
        })
    }

    fn secrets(&self) -> &Secrets {
        self.secrets
            .get_or_init(|| Secrets::new(&self.whole, &self.credentials.secrets(&self.wire)))
    }

    /// True if the caller has permissions that a server may not know of, because the route takes no
    /// credentials.
    fn may_lack_permissions(&self, plan: &RoutePlan<'a>) -> bool {
        self.public.is_some() && plan.security.iter().all(|it| it.credentials.is_empty())
    }

    /// True if a violation that only a strict reader finds is about a key or a tag that the spec lacks.
    fn is_about_unknown(&self, violation: &Violation) -> bool {
        violation.in_key || self.type_spans.contains(&violation.rule)
    }
}
