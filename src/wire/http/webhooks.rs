//! Routes with `http.Webhook`, which the API calls: how each is signed, and what tells it from the others.

use rustc_hash::FxHashMap;

use super::{Body, Path, Requirement, RoutePlan, SignatureKind, media, rest, rpc};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::{Placement, Webhook};
use crate::ir::{Applied, RouteId};
use crate::support::text::clip;
use crate::wire::Wire;

/// How far a signed timestamp may be from the receiver's clock.
pub(crate) const WEBHOOK_TOLERANCE_SECONDS: u32 = 300;

/// How a webhook proves that it comes from the API. Each kind is an HMAC with SHA-256.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature<'a> {
    pub kind: SignatureKind,
    /// The header that has the signature. There is none for `SignatureKind::None`.
    pub header: Option<&'a str>,
    /// The text before an `hmac-sha256` signature.
    pub prefix: &'a str,
    /// The headers of a `standard` signature that have the message's id and its time.
    pub id_header: Option<String>,
    pub timestamp_header: Option<String>,
}

impl<'a> Signature<'a> {
    fn of(webhook: &'a Webhook) -> Self {
        let header = webhook.header.as_deref().or(match webhook.signature {
            SignatureKind::Standard => Some("webhook-signature"),
            SignatureKind::Stripe => Some("Stripe-Signature"),
            SignatureKind::HmacSha256 => Some("X-Signature"),
            SignatureKind::None => None,
        });
        // Some senders rename all three headers alike, as in `svix-signature` and `svix-id`.
        let sibling = |end: &str| {
            let header = header
                .filter(|_| webhook.signature == SignatureKind::Standard)?
                .to_ascii_lowercase();
            Some(format!(
                "{}-{end}",
                header.strip_suffix("-signature").unwrap_or("webhook")
            ))
        };
        Self {
            kind: webhook.signature,
            header,
            prefix: webhook.prefix.as_deref().unwrap_or_default(),
            id_header: sibling("id"),
            timestamp_header: sibling("timestamp"),
        }
    }

    /// Every header that a sender adds for the signature.
    pub(crate) fn headers(&self) -> impl Iterator<Item = &str> {
        [
            self.id_header.as_deref(),
            self.timestamp_header.as_deref(),
            self.header,
        ]
        .into_iter()
        .flatten()
    }
}

/// The plan of a webhook. It belongs to the API's user, so it inherits no server and no credentials.
pub(super) fn plan<'a>(
    wire: &Wire<'a>,
    id: RouteId,
    webhook: Applied<'a, Webhook>,
    errors: &mut Vec<Diagnostic>,
) -> RoutePlan<'a> {
    let mut plan = rpc::plan(wire, id, errors);
    plan.signature = Some(Box::new(Signature::of(webhook.value)));
    plan.path = Path::fixed("/".to_owned());
    plan.security = wire.requirements(&wire.api[id].notes);
    plan.declares_security = !plan.security.is_empty();
    if !plan.declares_security {
        plan.security.push(Requirement::default());
    }
    rest::apply_to_webhook(wire, webhook.span, &mut plan, errors);
    media::apply(wire, &mut plan, errors);
    errors.extend(check(wire, &plan).map(|it| it.related(webhook.span, "this makes it a webhook")));
    plan.selectors = wire.constants(&plan).into_iter().collect();
    plan
}

/// A receiver is given a request's headers and its JSON, so nothing may be anywhere else.
fn check(wire: &Wire<'_>, plan: &RoutePlan<'_>) -> Option<Diagnostic> {
    let (api, route) = (wire.api, &wire.api[plan.route]);
    let error = |span, message: String, help: &str| {
        Some(Diagnostic::new(Code::BadWebhook, span, message).help(help))
    };
    let record = api
        .type_behind(&route.arg)
        .and_then(|id| wire.shape(id).record());
    let placed = record
        .into_iter()
        .flat_map(|it| &it.properties)
        .filter_map(|it| api[it.field].notes.placement());
    if let Some(placement) = placed
        .into_iter()
        .find(|it| !matches!(**it, Placement::Header(_) | Placement::Body))
    {
        return error(
            placement.span,
            "a webhook has only headers and a JSON body".to_owned(),
            "remove this, or use `http.Header`",
        );
    }
    if let Some((name, annotation)) = plan.path.parameters().next().zip(route.notes.http_route()) {
        return error(
            annotation.span,
            format!(
                "the receiver chooses a webhook's URL, so it cannot have `{{{}}}`",
                clip(name)
            ),
            "remove it from the path",
        );
    }
    let has_body = !matches!(plan.request.body, Body::None);
    if let Some(annotation) = route
        .notes
        .http_route()
        .filter(|_| has_body && matches!(plan.method, "GET" | "HEAD"))
    {
        return error(
            annotation.span,
            format!("a {} has no body", plan.method),
            "use POST",
        );
    }
    if has_body && !plan.request.body.is_json() {
        return error(
            route.type_spans[0],
            "a webhook's body must be JSON".to_owned(),
            "use a struct, or remove its `http.MediaType`",
        );
    }
    None
}

/// Warns of each webhook that has the same constants as an earlier one.
pub(super) fn check_ambiguity(
    wire: &Wire<'_>,
    plans: &[RoutePlan<'_>],
    warnings: &mut Vec<Diagnostic>,
) {
    let (api, mut seen) = (wire.api, FxHashMap::default());
    let mut in_source_order: Vec<&RoutePlan<'_>> = plans.iter().collect();
    in_source_order.sort_by_key(|plan| api[plan.route].span);
    for plan in in_source_order {
        let first = *seen.entry(&plan.selectors).or_insert(plan.route);
        if first != plan.route {
            let [name, other] = [plan.route, first].map(|it| api.qualified_route(it));
            let message = format!(
                "nothing tells the webhook `{name}` from `{other}`, so a receiver must say which it expects"
            );
            warnings.push(
                Diagnostic::new(Code::AmbiguousWebhook, api[plan.route].span, message)
                    .related(api[first].span, "the other one")
                    .help("give each a `json.Const` of its own, in an `http.Header` field or in its body"),
            );
        }
    }
}
