//! Decides whether a response is one that its request should get.

use super::Probe;
use super::cases::{Case, Kind};
use super::client::{End, Reply};
use super::findings::Fault;
use super::response::declared;
use crate::diagnostics::Code;

use crate::support::text::clip;
use crate::wire::http::{ERROR_STATUS, Response, RoutePlan, StatusRange};

/// The words and the kind of the fault that a body did not end in time.
pub(super) const TOO_SLOW: &str = "was too slow to finish its answer to";

/// What a response shows.
pub(super) enum Verdict {
    /// The route's result, as the spec describes it.
    Result,
    /// A declared error for a valid request, or a refusal of another.
    Fine,
    /// Nothing, because the server had the right to turn the request away.
    TurnedAway,
    /// Nothing, because the body cannot be checked.
    Unchecked,
    Faulty(Vec<Fault>),
}

/// One request of a route, and what is known about the route.
pub(super) struct Call<'c, 'a> {
    pub plan: &'c RoutePlan<'a>,
    pub case: &'c Case,

    /// True if the request has a made-up value that only the server can give out.
    pub needs_state: bool,
}

impl Call<'_, '_> {
    /// A fault that is told as `what` the route did, and then the request.
    pub(super) fn fault(&self, code: Code, kind: &str, what: &str) -> Fault {
        let valid = if matches!(self.case.kind, Kind::Valid) {
            "valid "
        } else {
            ""
        };
        let words = format!("{what} a {valid}request {}", self.case.words);
        Fault {
            may_be_the_routes: true,
            ..Fault::new(code, kind, words, self.case.span)
        }
    }

    fn wrong_status(&self, code: Code, status: u16) -> Fault {
        self.fault(code, &status.to_string(), &format!("answered {status} to"))
    }
}

impl<'a> Probe<'a> {
    pub(super) fn verdict(&self, call: &Call<'_, 'a>, reply: &Reply) -> Verdict {
        let (status, case) = (reply.status, call.case);
        let is_accepted = status < 300
            || call
                .plan
                .response_with(status)
                .is_some_and(Response::is_result);
        let accepted = |code, kind: &str| Fault {
            may_be_the_routes: false,
            ..call.fault(code, kind, &format!("answered {status} to"))
        };
        Verdict::Faulty(vec![match &case.kind {
            Kind::Valid => return self.of_valid(call, reply),
            _ if (400..500).contains(&status) => return Verdict::Fine,
            _ if status >= 500 => call.wrong_status(Code::ServerFailure, status),
            _ if !is_accepted => call.wrong_status(Code::UndeclaredStatus, status),
            Kind::Anonymous => accepted(Code::AcceptedAnonymous, ""),
            Kind::Broken(code, rule) => accepted(*code, rule),
        }])
    }

    fn of_valid(&self, call: &Call<'_, 'a>, reply: &Reply) -> Verdict {
        let (wire, plan, status) = (&self.wire, call.plan, reply.status);
        let is_other = |it: &&Response<'a>| {
            status == ERROR_STATUS && it.tag.is_none() && self.is_catch_all(it, reply)
        };
        // `http.AnyStatus` says how a failure is sent, not that one is to be expected.
        let response =
            declared(wire, plan, status).filter(|it| status < 500 || it.range != StatusRange::ANY);
        let response = response.or_else(|| plan.errors().next().filter(is_other));
        let mut faults = Vec::new();
        if let Some(response) = response {
            let is_endless =
                response.message.body.items().is_some() || response.message.body.is_raw();
            let what = match reply.end {
                End::Broken => Some("broke the connection in its answer to"),
                End::TooSlow if !is_endless && plan.timeout.is_none() => Some(TOO_SLOW),
                _ => None,
            };
            if let Some(what) = what {
                return Verdict::Faulty(vec![call.fault(Code::ServerFailure, what, what)]);
            }
            match self.faults_in(plan, response, reply) {
                None => return Verdict::Unchecked,
                Some(found) if found.is_empty() && response.is_result() => return Verdict::Result,
                Some(found) if found.is_empty() => return Verdict::Fine,
                Some(found) => faults = found,
            }
        }
        // These come from before the handler, so they need not look like the route's own errors.
        let is_foreign = faults.iter().all(|it| it.code == Code::BadResponse);
        let takes_credentials =
            !plan.declares_security || plan.security.iter().any(|it| !it.credentials.is_empty());
        let mut fault = match status {
            _ if !is_foreign => return Verdict::Faulty(faults),
            401 | 403 if takes_credentials => return Verdict::TurnedAway,
            413 | 414 | 431 => return Verdict::TurnedAway,
            400..500 if call.needs_state && (response.is_none() || matches!(status, 400 | 422)) => {
                return Verdict::TurnedAway;
            }
            // Not even a mock could answer.
            501 if wire.sample(&wire.api[plan.route].result).is_none() => {
                return Verdict::Unchecked;
            }
            400 | 415 | 422 | 401 | 403 => call.wrong_status(Code::RefusedValid, status),
            500.. => call.wrong_status(Code::ServerFailure, status),
            _ if response.is_some() => return Verdict::Faulty(faults),
            _ => call.wrong_status(Code::UndeclaredStatus, status),
        };
        match (fault.code, status, faults.first()) {
            (Code::RefusedValid, _, Some(_)) => {
                fault.words += ", and the body is not the error that the spec gives that status"
            }
            (Code::RefusedValid, ..) => fault
                .words
                .extend(self.excerpt(reply).map(|it| format!(", and said: {it}"))),
            (_, 404, _) => {
                fault.advice = Some("if the route can find nothing, give a tag of its error `http.Status(404)`, and otherwise check `--url`".to_owned());
            }
            (_, 300..400, _) => {
                fault.advice = Some("no redirect is followed, so check `--url`".to_owned())
            }
            _ => {}
        }
        Verdict::Faulty(vec![fault])
    }

    /// True if the reply is the tag `other` of an open error, which has the default status.
    fn is_catch_all(&self, response: &Response<'a>, reply: &Reply) -> bool {
        reply.value(&self.wire, response).is_ok_and(|value| {
            let mut texts = value
                .as_object()
                .into_iter()
                .flat_map(|it| it.values())
                .chain([&value]);
            texts.any(|it| *it == crate::ir::CATCH_ALL)
        })
    }

    /// The start of a refusal's text, which usually says what the server disliked.
    fn excerpt(&self, reply: &Reply) -> Option<String> {
        let text = str::from_utf8(&reply.body)
            .ok()
            .filter(|it| !reply.is_encoded() && !self.secrets().are_in(it))?;
        let problem: serde_json::Value = crate::support::json::parse(text).unwrap_or_default();
        let text = problem["detail"].as_str().unwrap_or(text);
        let words = Vec::from_iter(text.split_whitespace().take(100)).join(" ");
        (!words.is_empty() && !self.secrets().are_in(&words)).then(|| clip(&words))
    }
}
