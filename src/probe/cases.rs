//! Chooses the requests for one route. Each is checked as a server would read it, so that a valid one
//! is valid and a broken one is broken.

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::changes::{Aim, Change, Changes, required_part};
use super::random::Random;
use super::request::{Request, lay_out};
use super::routing::Rivals;
use super::walk::{self, Reading};
use super::{Probe, findings};
use crate::diagnostics::Code;
use crate::ir::Type;
use crate::source::Span;
use crate::wire::http::{PagingKind, Parameter, ParameterPlace, RoutePlan};
use crate::wire::{Step, Strictness, Violation, path_text};

/// The most arguments that are tried for one route.
const ARGUMENTS: usize = 2000;
/// The bytes of bodies after which no more arguments are tried for one route.
const BODIES_BYTES: usize = 2 << 20;

/// One request, and what it should get.
pub(super) struct Case {
    pub request: Request,
    /// The argument that the request was made from.
    pub argument: Json,
    /// True if the request's JSON was then cut short.
    pub is_garbled: bool,
    pub kind: Kind,
    /// Words that follow "a request", such as "with the example `default`".
    pub words: String,
    /// Where the spec says why the request is valid, or why it is not.
    pub span: Span,
}

/// What a request should get.
#[derive(Clone)]
pub(super) enum Kind {
    /// A declared result or error.
    Valid,
    /// A 4xx, for lack of credentials.
    Anonymous,
    /// A 4xx. Otherwise the finding has this code, and is like those with the same words for the rule.
    Broken(Code, String),
}

/// The requests for one route.
#[derive(Default)]
pub(super) struct Cases {
    /// The first valid request, the one without credentials, and the other examples.
    pub main: Vec<Case>,
    pub further: Vec<Case>,
    /// True if the argument has more places than were tried.
    pub is_cut: bool,
    /// True if every request has a value that only the server can give out, such as a cursor.
    pub needs_state: bool,
}

impl Cases {
    pub(super) fn len(&self) -> usize {
        self.main.len() + self.further.len()
    }
}

struct Chooser<'c, 'a> {
    probe: &'c Probe<'a>,
    plan: &'c RoutePlan<'a>,
    rivals: Rivals<'c, 'a>,
    /// The keys of the argument that are not varied, and are sent only if they are required.
    fixed: FxHashSet<String>,
    seen: FxHashSet<Request>,
}

/// True for a header that means something to HTTP itself, where a made-up value could do anything.
fn is_about_http(parameter: &Parameter<'_>) -> bool {
    let name = parameter.name.to_ascii_lowercase();
    let is_in_family = ["accept-", "content-", "if-"]
        .iter()
        .any(|it| name.starts_with(it));
    let names = [
        "accept",
        "authorization",
        "cookie",
        "host",
        "last-event-id",
        "range",
    ];
    parameter.place == ParameterPlace::Header
        && (is_in_family || names.contains(&&*name) || parameter.is_connection_header())
}

impl<'a> Probe<'a> {
    /// The requests for a route. There are none if no valid one can be made.
    pub(super) fn cases(&self, plan: &RoutePlan<'a>, random: &mut Random) -> Cases {
        let (wire, message) = (&self.wire, &plan.request);
        let is_fixed = |it: &&Parameter<'_>| {
            is_about_http(it)
                || self.credentials.replace(plan, it)
                || plan
                    .retries
                    .key_header
                    .is_some_and(|name| it.is_header(name))
        };
        let fixed = message.parameters.iter().filter(is_fixed);
        let cursors = self.plans.iter().filter_map(|it| {
            let paging = it
                .paging
                .as_ref()
                .filter(|paging| paging.next.unwrap_or(it.route) == plan.route)?;
            paging
                .param
                .as_ref()
                .filter(|_| matches!(paging.kind, PagingKind::Cursor | PagingKind::After))
        });
        let cursors: Vec<_> = cursors.collect();
        let is_condition = |it: &Parameter<'_>| {
            it.is_header("Range") || it.name.to_ascii_lowercase().starts_with("if-")
        };
        let mut cases = Cases {
            needs_state: fixed.clone().any(|it| it.required && is_condition(it))
                || cursors
                    .iter()
                    .any(|it| wire.presence(it.id).is_always_written()),
            ..Cases::default()
        };
        let keys = fixed
            .map(|it| &it.key)
            .chain(cursors.iter().map(|it| &it.key));
        let mut chooser = Chooser {
            probe: self,
            plan,
            rivals: Rivals::of(plan, &self.plans),
            fixed: keys.map(|it| it.to_string()).collect(),
            seen: FxHashSet::default(),
        };
        cases.main = chooser.starts();
        let Some(first) = cases.main.first() else {
            return cases;
        };
        let (request, base) = (first.request.clone(), first.argument.clone());
        if !plan.allows_anonymous() {
            let anonymous = Case {
                request: request.clone(),
                argument: base.clone(),
                is_garbled: false,
                kind: Kind::Anonymous,
                words: "without credentials".to_owned(),
                span: wire.api[plan.route].span,
            };
            cases.main.insert(1, anonymous);
        }
        cases.further.extend(garbled(plan, request, &base));
        let (fixed, mut bytes) = (chooser.fixed.clone(), 0);
        for (number, change) in Changes::new(self, plan, base, &fixed, random).enumerate() {
            cases.is_cut = number == ARGUMENTS || bytes > BODIES_BYTES;
            if cases.is_cut {
                break;
            }
            let case = chooser.case(change);
            bytes += case.as_ref().map_or(0, |it| it.request.body.len());
            cases.further.extend(case);
        }
        cases
    }
}

/// A valid request with its JSON body cut short.
fn garbled(plan: &RoutePlan<'_>, request: Request, argument: &Json) -> Option<Case> {
    let is_closed = matches!(request.body.last(), Some(b'}' | b']' | b'"'));
    (is_closed && plan.request.body.is_json() && !plan.shares_url).then(|| Case {
        request: request.garbled(),
        argument: argument.clone(),
        is_garbled: true,
        kind: Kind::Broken(Code::AcceptedInvalid, "not JSON".to_owned()),
        words: "whose body is not JSON".to_owned(),
        span: plan.request.span,
    })
}

impl Chooser<'_, '_> {
    /// The examples, or else the smallest argument that can be sent.
    fn starts(&mut self) -> Vec<Case> {
        let (wire, ty) = (&self.probe.wire, self.plan.request.ty);
        let examples = wire.api.type_behind(ty).into_iter();
        let examples = examples.flat_map(|id| wire.valid_examples(id));
        let mut cases = Vec::new();
        for (id, value) in examples.take(ARGUMENTS) {
            let example = &wire.api[id];
            cases.extend(self.start(
                value,
                format!("the example `{}`", example.label),
                example.span,
            ));
        }
        // An example inside the argument may not fit in a header, and a plain value may hit another route.
        let plain = (0..8).filter_map(|variant| wire.nth_sample(ty, None, variant));
        for value in wire.sample(ty).into_iter().chain(plain) {
            if !cases.is_empty() {
                break;
            }
            let least = required_part(wire, ty, value, |it| wire.accepts(ty, it));
            let (words, span) = ("only what is required".to_owned(), self.plan.request.span);
            cases.extend(self.start(least, words, span));
        }
        cases
    }

    fn start(&mut self, mut value: Json, words: String, span: Span) -> Option<Case> {
        let (wire, plan) = (&self.probe.wire, self.plan);
        let record = wire
            .api
            .type_behind(plan.request.ty)
            .and_then(|id| wire.shape(id).record());
        if let (Some(record), Json::Object(entries)) = (record, &mut value) {
            entries.retain(|key, _| {
                !self.fixed.contains(key)
                    || record
                        .property(key)
                        .is_none_or(|it| it.presence.is_always_written())
            });
            for parameter in plan.request.parameters.iter().filter(|it| it.required) {
                let true_text = match plan.request.sent_type() {
                    Some(sent) if parameter.is_header("Content-Type") => sent.into(),
                    _ if parameter.is_header("Accept") => plan.accept(),
                    _ if parameter.is_header("Content-Encoding")
                        || parameter.is_header("Accept-Encoding") =>
                    {
                        "identity".into()
                    }
                    _ => continue,
                };
                let text = Json::from(true_text);
                if wire.fits_field(parameter.field, &text, Strictness::Strict) {
                    entries.insert(parameter.key.to_string(), text);
                }
            }
        }
        let aim = Aim::Valid(words, span);
        self.case(Change { value, aim })
    }

    /// The request for an argument, if it is new and a server must find it to be what it is meant to be.
    fn case(&mut self, Change { value, aim }: Change) -> Option<Case> {
        let (wire, message) = (&self.probe.wire, &self.plan.request);
        let laid =
            lay_out(wire, self.plan, &value).filter(|it| !self.seen.contains(&it.request))?;
        let violations = laid.violations(wire, message, Strictness::Strict)?;
        let (kind, words, span) = match (aim, violations.first()) {
            (Aim::Valid(words, span), None) if !self.needs_a_caller(&value) => {
                (Kind::Valid, format!("with {words}"), span)
            }
            (Aim::Omitted(field), Some(_)) => {
                let (name, permission) = (&wire.api[field].name, wire.permission(field)?);
                let words = format!("with `{name}`, which needs the permission `{permission}`");
                let kind = Kind::Broken(Code::AcceptedUnknown, "omitted".to_owned());
                (kind, words, wire.api[field].span)
            }
            (Aim::Broken, Some(strict)) => {
                let lenient = laid.violations(wire, message, Strictness::Lenient)?;
                let (code, violation) = match lenient.first() {
                    Some(violation) => (Code::AcceptedInvalid, violation),
                    None if self.probe.is_about_unknown(strict) => (Code::AcceptedUnknown, strict),
                    None => (Code::AcceptedInvalid, strict),
                };
                let words = format!(
                    "that breaks a rule: {} {}",
                    self.place_of(violation),
                    violation.message
                );
                (
                    Kind::Broken(code, findings::rule_words(&violation.message)),
                    words,
                    violation.rule,
                )
            }
            _ => return None,
        };
        if !self.rivals.leave_alone(&laid, violations.is_empty()) {
            return None;
        }
        self.seen.insert(laid.request.clone());
        Some(Case {
            request: laid.request,
            argument: value,
            is_garbled: false,
            kind,
            words,
            span,
        })
    }

    /// The violation's path, or the parameter that it is about.
    fn place_of(&self, violation: &Violation) -> String {
        let mut parameters = self.plan.request.parameters.iter();
        let parameter = match &violation.path[..] {
            [] => return "the argument".to_owned(),
            [Step::Key(key)] => parameters.find(|it| it.key == *key),
            _ => None,
        };
        parameter.map_or_else(|| path_text(&violation.path), Parameter::describe)
    }

    /// True if the argument has an optional member that needs a permission, on a route where a
    /// server may not know who is calling.
    fn needs_a_caller(&self, value: &Json) -> bool {
        let wire = &self.probe.wire;
        let ty: &Type = self.plan.request.ty;
        let needs_permission = |part: &walk::Part<'_>, _: &Json| {
            part.field.is_some_and(|it| {
                wire.permission(it).is_some()
                    && !(part.is_in_struct(wire.api) && wire.presence(it).is_always_written())
            })
        };
        self.probe.may_lack_permissions(self.plan)
            && !walk::find(wire, ty, value, Reading::Every, &needs_permission).is_empty()
    }
}
