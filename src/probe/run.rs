//! Sends the requests of each route in turn, and keeps account of what they showed.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use super::cases::{Case, Cases, Kind};
use super::client::{Client, Failure, Patience, Reply};
use super::credentials::{self, Proof};
use super::findings::{Fault, Findings};
use super::pace::Pace;
use super::random::Random;
use super::request::{Request, lay_out};
use super::response::declared;
use super::verdict::{Call, TOO_SLOW, Verdict};
use super::{Probe, Report, Settings, curl, only_reads};
use crate::diagnostics::Code;

use crate::wire::http::{KeyPlace, RoutePlan, percent_encode};
use crate::wire::{Strictness, Wire};

/// The most bytes of a body that is checked whole.
const BODY_BYTES: usize = 8 << 20;
/// The most bytes that are read of a stream or a download.
const STREAM_BYTES: usize = 1 << 20;

/// After this many requests in a row without an answer, the server counts as stopped.
const SILENCES: usize = 5;

/// A run in progress.
struct Run<'r, 'a> {
    probe: &'r Probe<'a>,
    client: &'r Client,
    settings: &'r Settings,
    pace: Pace,
    findings: Findings,
    /// Why no more requests are sent, once the server has stopped.
    outage: Option<String>,
    /// How many requests in a row got no answer in time.
    silences: usize,
    report: Report,
}

/// What the requests of one route have shown so far.
#[derive(Default)]
struct Progress {
    /// True once a valid request got something other than 401 and 403.
    is_admitted: bool,
    /// True once a valid request got a declared result or error.
    works: bool,
    has_result: bool,

    has_unchecked: bool,
    /// The status of the first valid request.
    first_status: Option<u16>,
    /// True if that request got a declared status.
    first_is_fine: bool,
}

/// Why the rest of a route's requests are not sent: the reason, and what to do about it.
type Gap = (Code, String, String);

impl<'a> Probe<'a> {
    /// Tests the routes. Fails if the server cannot be reached at all.
    pub(crate) fn run(&self, client: &Client, settings: &Settings) -> Result<Report, String> {
        let selected = self
            .plans
            .iter()
            .filter(|it| settings.selected.contains(&it.route));
        let (mut plans, writers): (Vec<_>, Vec<_>) = selected.partition(|it| settings.tests(it));
        // What the examples name should exist for as long as possible.
        plans.sort_by_key(|it| (it.method == "DELETE", !only_reads(it)));
        let mut run = Run {
            probe: self,
            client,
            settings,
            pace: Pace::new(settings.rate, settings.max_requests),
            findings: Findings::default(),
            outage: None,
            silences: 0,
            report: Report {
                routes: plans.len(),
                writers_left_out: writers.len(),
                ..Report::default()
            },
        };
        let prepare = |plan: &&RoutePlan<'a>| {
            let mut random = Random::new(settings.seed, &self.wire.api.qualified_route(plan.route));
            (self.cases(plan, &mut random), random)
        };
        let all: Vec<(Cases, Random)> = plans.iter().map(prepare).collect();
        let shares = shares(
            all.iter().map(|it| it.0.len()).collect(),
            settings.max_requests,
        );
        for ((plan, (mut cases, mut random)), share) in plans.into_iter().zip(all).zip(shares) {
            let planned = cases.len();
            cases.main.truncate(share);
            random.keep(&mut cases.further, share - cases.main.len());
            run.report.requests_left_out += planned - cases.len();
            match planned {
                0 => run.findings.add_gap(
                    plan.route,
                    Code::PartlyTested,
                    "no valid request could be made, so none was sent",
                    "give its argument an example",
                ),
                _ => run.route(plan, cases),
            }
            if let Some(reason) = run.outage.as_ref().filter(|_| run.pace.sent <= 1) {
                return Err(format!("cannot connect to {}: {reason}", client.url));
            }
        }
        run.report.requests = run.pace.sent;
        run.report.diagnostics = run.findings.diagnostics(self.wire.api);
        Ok(run.report)
    }
}

/// Divides `total` as evenly as possible, without giving any more than it wants.
fn shares(mut wanted: Vec<usize>, mut total: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..wanted.len()).collect();
    order.sort_by_key(|index| wanted[*index]);
    for (done, index) in order.iter().enumerate() {
        wanted[*index] = wanted[*index].min(total.div_ceil(order.len() - done));
        total -= wanted[*index];
    }
    wanted
}

fn untested(reason: &str, advice: &str) -> Gap {
    (Code::UntestedRoute, reason.to_owned(), advice.to_owned())
}

fn partly(reason: &str, advice: &str) -> Gap {
    (Code::PartlyTested, reason.to_owned(), advice.to_owned())
}

fn silent() -> Gap {
    partly(
        "the server did not answer in time",
        "mend that, or raise `--timeout`",
    )
}

impl<'a> Run<'_, 'a> {
    fn route(&mut self, plan: &RoutePlan<'a>, cases: Cases) {
        let mut all: Vec<&Case> = cases.main.iter().chain(&cases.further).collect();
        // Once a thing is made or deleted, a server may refuse the same request, whatever else is wrong with it.
        all.sort_by_key(|it| match it.kind {
            Kind::Anonymous => 0,
            Kind::Broken(..) if !only_reads(plan) => 1,
            _ => 2,
        });
        let (mut progress, mut gap, mut faults) = (Progress::default(), None, Vec::new());
        for (index, case) in all.iter().enumerate() {
            if self.pace.left() == 0 {
                self.report.requests_left_out += all.len() - index;
                break;
            }
            let call = Call {
                plan,
                case,
                needs_state: cases.needs_state,
            };
            let mut report = |fault| faults.push((*case, fault));
            gap = self.call(&call, &mut progress, &mut report).err();
            if gap.is_some() {
                break;
            }
        }
        let has_faults = !faults.is_empty();
        faults.sort_by_key(|(case, _)| !matches!(case.kind, Kind::Valid));
        for (case, mut fault) in faults {
            // If the plainest request fails too, the fault is not that of one value.
            if fault.may_be_the_routes && !progress.first_is_fine {
                fault.span = self.probe.wire.api[plan.route].span;
            }
            self.add(plan, case, fault);
        }
        let gap = gap.or_else(|| match progress.first_status {
            _ if has_faults => None,
            None => Some(untested("the limit on requests was reached", "raise `--max-requests`")),
            Some(_) if progress.has_unchecked => Some(partly("a response could not be checked", "a body must be uncompressed and at most 8 MiB, and its type must have a valid value")),
            Some(status) if !progress.has_result => Some(partly(
                &format!("no valid request got a result; the first got {status}"),
                "give the argument an example that names something which exists on this server",
            )),
            Some(_) if cases.is_cut => Some(partly("the argument has too many parts to vary them all", "the parts nearest to its root were varied")),
            Some(_) => None,
        });
        self.report.routes_tested += usize::from(progress.works || has_faults);
        if let Some((code, reason, advice)) = gap {
            self.findings.add_gap(plan.route, code, &reason, &advice);
        }
    }

    fn call(
        &mut self,
        call: &Call<'_, 'a>,
        progress: &mut Progress,
        report: &mut dyn FnMut(Fault),
    ) -> Result<(), Gap> {
        let (plan, case) = (call.plan, call.case);
        let (is_valid, is_anonymous) = (
            matches!(case.kind, Kind::Valid),
            matches!(case.kind, Kind::Anonymous),
        );
        let proofs = self.proofs(plan, case);
        let request = complete(
            &self.probe.wire,
            plan,
            case.request.clone(),
            &proofs,
            is_anonymous,
        );
        let sent = self.send(call, &request, &proofs, progress.has_result);

        let reply = match sent {
            Ok(reply) => {
                self.silences = 0;
                reply
            }
            Err(Failure::Unreachable(reason)) => {
                let gap = untested(
                    &format!("the server stopped: {reason}"),
                    "see the server's log",
                );
                self.outage = Some(reason);
                return Err(gap);
            }
            Err(Failure::Broken(reason)) => {
                let mut fault = call.fault(
                    Code::ServerFailure,
                    "no response",
                    "sent no HTTP response to",
                );
                fault.words += &format!(": {reason}");
                report(fault);
                return Ok(());
            }
            // A stream may hold back its headers until it has an item.
            Err(Failure::Silent)
                if is_valid && (plan.stream().is_some() || plan.timeout.is_some()) =>
            {
                return Err(partly(
                    "the server stayed silent, as a stream or a long poll may",
                    "raise `--timeout`",
                ));
            }
            Err(Failure::Silent) => {
                self.silences += 1;
                if self.silences == SILENCES {
                    self.outage = Some(format!("{SILENCES} requests in a row got no answer"));
                }
                let what = format!("was silent for {:?} after", self.client.timeout);
                report(call.fault(Code::ServerFailure, "silent", &what));
                return Err(silent());
            }
        };
        let (status, verdict) = (reply.status, self.probe.verdict(call, &reply));
        if status == 429 {
            let is_declared = is_valid && matches!(verdict, Verdict::Fine);
            progress.works |= is_declared;
            let gap = if is_declared { partly } else { untested };
            return Err(gap("the server kept answering 429", "lower `--rate`"));
        }
        let is_locked_out = match (status, &verdict) {
            _ if is_anonymous || progress.is_admitted => false,
            (401 | 403, Verdict::TurnedAway) => true,
            (401, _) => !plan.allows_anonymous(),
            _ => false,
        };
        if is_locked_out {
            return Err(match (status, self.probe.credentials.suit(plan)) {
                (_, false) => untested(
                    &format!("the server answered {status}, and no credentials were given"),
                    &credentials::advice(plan),
                ),
                (401, true) => untested(
                    "the server refused the credentials with 401",
                    &credentials::advice(plan),
                ),
                (_, true) => untested(
                    "the server answered 403",
                    "use credentials with more rights, or choose other routes with `--route`",
                ),
            });
        }
        if is_valid && progress.first_status.is_none() {
            progress.first_status = Some(status);
            progress.first_is_fine = !matches!(&verdict, Verdict::Faulty(faults) if faults.iter().any(|it| it.may_be_the_routes));
        }
        match verdict {
            Verdict::Faulty(faults) => {
                let is_slow = faults.iter().any(|it| it.kind == TOO_SLOW);
                faults.into_iter().for_each(report);
                if is_slow {
                    return Err(silent());
                }
            }
            Verdict::Result => (progress.works, progress.has_result) = (true, true),
            Verdict::Fine => progress.works |= is_valid,
            Verdict::Unchecked => progress.has_unchecked = true,
            Verdict::TurnedAway => {}
        }
        progress.is_admitted |= is_valid && !matches!(status, 401 | 403);

        Ok(())
    }

    /// Sends a request, and sends it again for as long as the server asks for that and `pace` agrees.
    fn send(
        &mut self,
        call: &Call<'_, 'a>,
        request: &Request,
        proofs: &[Proof],
        has_result: bool,
    ) -> Result<Reply, Failure> {
        if let Some(reason) = &self.outage {
            return Err(Failure::Unreachable(reason.clone()));
        }
        let (wire, timeout) = (&self.probe.wire, self.client.timeout);
        // A quiet stream would otherwise cost its full time for every value that is tried.
        let stream_time = self.settings.stream_time / if has_result { 10 } else { 1 };
        let patience = |status| {
            let body = declared(wire, call.plan, status).map(|it| &it.message.body);
            let (bytes, time) = match body {
                _ if !matches!(call.case.kind, Kind::Valid) => (0, Duration::ZERO),
                Some(body) if body.items().is_some() || body.is_raw() => {
                    (STREAM_BYTES, stream_time)
                }
                Some(_) => (BODY_BYTES, timeout),
                None => (STREAM_BYTES, stream_time),
            };
            Patience { bytes, time }
        };
        let mut retries = 0;
        loop {
            self.pace.take_turn();
            let reply = self.client.send(request, proofs, &patience)?;
            if !self.pace.wait_for(&reply, retries) {
                return Ok(reply);
            }
            retries += 1;
        }
    }

    fn proofs(&self, plan: &RoutePlan<'a>, case: &Case) -> Vec<Proof> {
        match case.kind {
            Kind::Anonymous => Vec::new(),
            _ => self.probe.credentials.proofs(plan),
        }
    }

    fn add(&mut self, plan: &RoutePlan<'a>, case: &Case, fault: Fault) {
        let (probe, proofs) = (self.probe, &self.proofs(plan, case));
        self.findings.add(plan.route, fault, || {
            let replaced = probe
                .secrets()
                .replaced(&probe.wire, plan.request.ty, &case.argument);
            let request = match replaced.map(|it| lay_out(&probe.wire, plan, &it)) {
                None => case.request.clone(),
                Some(Some(laid)) if case.is_garbled => laid.request.garbled(),
                Some(Some(laid)) => laid.request,
                Some(None) => {
                    return "`stonec test` again, because the request has a redacted value"
                        .to_owned();
                }
            };
            let request = complete(
                &probe.wire,
                plan,
                request,
                proofs,
                matches!(case.kind, Kind::Anonymous),
            );
            curl::command(&self.client.url, &request, proofs, plan.stream().is_some())
        });
    }
}

/// Adds the headers that do not come from the argument, and makes room for the credentials.
fn complete(
    wire: &Wire<'_>,
    plan: &RoutePlan<'_>,
    mut request: Request,
    proofs: &[Proof],
    is_anonymous: bool,
) -> Request {
    if let Some(name) = plan.retries.key_header {
        // The key does not come from the seed: a server would replay its answers of an earlier run.
        let [high, low] = [0, 1].map(|half| RandomState::new().hash_one(half));
        let key = format!(
            "{:08x}-{:04x}-4{:03x}-a{:03x}-{:012x}",
            high >> 32,
            high >> 16 & 0xffff,
            high & 0xfff,
            low >> 52,
            low & 0xffff_ffff_ffff
        );
        let mut fields = plan
            .request
            .parameters
            .iter()
            .filter(|it| it.is_header(name));
        if fields.all(|it| wire.fits_field(it.field, &key.as_str().into(), Strictness::Strict)) {
            request.set_header(name, &key);
        }
    }
    if request.body.is_empty() && matches!(plan.method, "POST" | "PUT" | "PATCH") {
        request.set_header("Content-Length", "0");
    }
    let schemes = plan
        .security
        .iter()
        .flat_map(|it| &it.credentials)
        .map(|it| it.place());
    for (place, name) in schemes
        .filter(|_| is_anonymous)
        .chain(proofs.iter().map(|it| (it.place, &*it.name)))
    {
        match place {
            KeyPlace::Header => request
                .headers
                .retain(|it| !it.0.eq_ignore_ascii_case(name)),
            KeyPlace::Cookie => request
                .cookies
                .retain(|it| !it.starts_with(&format!("{name}="))),
            KeyPlace::Query => request
                .query
                .retain(|it| !it.starts_with(&format!("{}=", percent_encode(name)))),
        }
    }
    request
}
