//! How each route is sent over HTTP, as one `RoutePlan` for each route.
//!
//! `plan` and `message` define the data. `rpc` fills in a plan for any route; `dropbox` and `rest`
//! then change it from the route's attributes and annotations. Nothing outside this module decides
//! a method, a path, a status, a media type or where a value goes.

mod attributes;
mod clashes;
mod constants;
mod conventions;
mod deep;
mod dropbox;
mod failures;
mod given;
mod media;
mod message;
mod paging;
mod parts;
mod path;
mod plan;
mod rest;
mod rpc;
mod security;
mod settings;
mod shared;
mod statuses;
mod streams;
mod text;
mod webhooks;

pub(crate) use constants::select;
pub(crate) use constants::{Selector, SelectorPlace};
pub(crate) use conventions::{Conventions, HeaderSetting, TypedRejection};
pub(crate) use deep::TextTree;
pub(crate) use dropbox::{ARG_HEADER, AUTHORIZE_URL, RESULT_HEADER, TOKEN_URL};
pub(crate) use failures::{FailureBody, ServerFailure};
pub(crate) use given::Given;
pub(crate) use message::{
    Body, Content, Framing, KeyedField, Message, Parameter, ParameterPlace, Raw, media_type,
};
pub(crate) use paging::{FieldPath, Paging};
pub(crate) use parts::{MessageParts, ParameterText};
pub(crate) use path::{Path, Segment};
pub(crate) use plan::{
    Envelope, ErrorMember, Outcome, Rejection, Response, Retries, RoutePlan, Server, StatusTag,
    Timeout,
};
pub(crate) use security::{Credential, Requirement};
pub(crate) use settings::servers;
pub(super) use shared::SharedParts;
pub(crate) use streams::{EventData, NamedEvent, Stream};
pub(crate) use text::{ascii_json, header_items, percent_encode};
pub(crate) use webhooks::{Signature, WEBHOOK_TOLERANCE_SECONDS};

use super::{Copies, Wire};
use crate::diagnostics::Diagnostic;
pub(crate) use crate::ir::builtin::{
    Encoding, KeyPlace, ListStyle, PagingKind, SchemeKind, SignatureKind, StatusRange,
};
use crate::ir::{Api, RouteId};
use crate::support::limits::ROUTE_PARTS;

/// The status of a route's error, unless `http.Status` gives another.
pub(crate) const ERROR_STATUS: u16 = 409;

/// The convention that fills in the plan of a route that has no `http.Route`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Rpc,
    Dropbox,
}

impl Protocol {
    /// `Dropbox` for a spec whose routes have Dropbox's attributes, and otherwise `Rpc`.
    pub(crate) fn detect(api: &Api) -> Self {
        let has = |name: &str| {
            api.route_schema
                .is_some_and(|schema| api.all_fields(schema).any(|field| api[field].name == name))
        };
        if ["host", "style", "auth"].into_iter().all(has) {
            Self::Dropbox
        } else {
            Self::Rpc
        }
    }

    /// The protocol's name, as the `protocol` option spells it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rpc => "rpc",
            Self::Dropbox => "dropbox",
        }
    }

    /// The header in which a server identifies each response, even one that belongs to no route.
    pub(crate) fn request_id_header(self) -> &'static str {
        match self {
            Self::Rpc => "x-request-id",
            Self::Dropbox => "x-dropbox-request-id",
        }
    }

    /// The server that most routes use, if the protocol knows any.
    fn default_server(self) -> Option<Server<'static>> {
        (self == Self::Dropbox).then(|| dropbox::server(attributes::DEFAULT_HOST))
    }
}

impl<'a> Wire<'a> {
    /// The plan of every visible route but the webhooks, sorted by namespace, name and version. Fails
    /// if a server could not tell two routes apart, or if a route's annotations cannot be used.
    pub(crate) fn plans(&self, protocol: Protocol) -> Result<Vec<RoutePlan<'a>>, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let mut plans: Vec<RoutePlan<'a>> = self
            .visible_routes(false)
            .map(|id| self.make_plan(id, protocol, &mut errors))
            .collect();
        clashes::resolve(self, &mut plans, |_| true, &mut errors);
        if errors.is_empty() {
            Ok(plans)
        } else {
            Err(errors)
        }
    }

    /// The plan of every visible webhook, in the same order. No protocol changes those.
    pub(crate) fn webhooks(&self) -> Vec<RoutePlan<'a>> {
        self.visible_routes(true)
            .map(|id| self.plan(id, Protocol::Rpc))
            .collect()
    }

    fn visible_routes(&self, are_webhooks: bool) -> impl Iterator<Item = RouteId> {
        let is_wanted = move |id: &RouteId| {
            self.view.shows_route(*id) && self.api[*id].notes.webhook().is_some() == are_webhooks
        };
        self.api.sorted_routes().filter(is_wanted)
    }

    /// Warns of the attribute values of visible routes whose meaning `protocol` has to guess.
    pub(crate) fn protocol_warnings(&self, protocol: Protocol) -> Vec<Diagnostic> {
        match protocol {
            Protocol::Rpc => Vec::new(),
            Protocol::Dropbox => attributes::warnings(self.api, self.visible_routes(false)),
        }
    }

    /// One route's plan, ignoring the errors that would make `plans` fail.
    pub(crate) fn plan(&self, id: RouteId, protocol: Protocol) -> RoutePlan<'a> {
        self.make_plan(id, protocol, &mut Vec::new())
    }

    fn make_plan(
        &self,
        id: RouteId,
        protocol: Protocol,
        errors: &mut Vec<Diagnostic>,
    ) -> RoutePlan<'a> {
        if let Some(webhook) = self.api[id].notes.webhook() {
            return webhooks::plan(self, id, webhook, errors);
        }
        let mut plan = rpc::plan(self, id, errors);
        if protocol == Protocol::Dropbox {
            dropbox::apply(self, &mut plan);
        }
        if let Some(annotation) = self.api[id].notes.http_route() {
            rest::apply(self, annotation, &mut plan, errors);
        } else {
            statuses::check_bodiless(self.api, &plan, errors);
        }
        settings::apply(self, &mut plan);
        errors.extend(security::check_key_header(self, &plan));
        streams::apply(self, &mut plan, errors);
        media::apply(self, &mut plan, errors);
        // Dropbox's servers take no other type of JSON than the plain one.
        let is_dropbox = protocol == Protocol::Dropbox && self.api[id].notes.http_route().is_none();
        plan.request.is_patch = !is_dropbox && plan.request.has_patch_type(self.api);
        // The content of an upload can be read only once, and a download or a stream is no page.
        if plan.uploads() || plan.downloads() || plan.stream().is_some() {
            plan.paging = None;
        }
        plan
    }

    /// What `protocol` adds to the whole API.
    pub(crate) fn conventions(&self, protocol: Protocol) -> Conventions {
        match protocol {
            Protocol::Rpc => Conventions::default(),
            Protocol::Dropbox => dropbox::conventions(self),
        }
    }
}

/// The statuses, servers, credentials and scopes of a plan, beyond those that every route may have.
fn repeated_parts(wire: &Wire<'_>, plan: &RoutePlan<'_>) -> usize {
    let route = &wire.api[plan.route];
    let by_status = [&route.result, &route.error].map(|ty| wire.by_status(ty));
    let tags = by_status
        .iter()
        .flatten()
        .flat_map(|id| wire.api.lineage(*id));
    let tags: usize = tags.map(|id| wire.api[id].fields.len()).sum();
    let security = plan.security.iter();
    let security: usize = security
        .map(|it| it.credentials.len() + it.scopes.len())
        .sum();
    (plan.responses.len().max(tags) + plan.servers.len() + security).saturating_sub(ROUTE_PARTS)
}

/// Reports the errors in `http` annotations. Two RPC routes with the same URL are reported only
/// when output is generated, because the Python compiler accepts such a spec.
pub(crate) fn check(wire: &Wire<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let api = wire.api;
    security::check(wire, diagnostics);
    statuses::check(wire, diagnostics);
    media::check(api, diagnostics);
    streams::check(api, diagnostics);
    let (mut plans, mut copies) = (Vec::new(), Copies::new(wire));
    for id in api.sorted_routes() {
        let (before, laid_out) = (diagnostics.len(), wire.shared.fields_laid_out());
        let plan = wire.make_plan(id, Protocol::Rpc, diagnostics);
        let copied = wire.shared.fields_laid_out() - laid_out + repeated_parts(wire, &plan);
        if let Err(errors) = copies.add(copied, api[id].span) {
            return diagnostics.extend(errors);
        }
        plans.extend((diagnostics.len() == before).then_some(plan));
    }
    let is_rest = |id: RouteId| api[id].notes.http_route().is_some();
    let (webhooks, mut plans): (Vec<_>, Vec<_>) =
        plans.into_iter().partition(|plan| plan.signature.is_some());
    clashes::resolve(wire, &mut plans, is_rest, diagnostics);
    webhooks::check_ambiguity(wire, &webhooks, diagnostics);
}
