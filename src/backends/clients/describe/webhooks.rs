//! The records that tell a runtime how to verify and read a webhook.

use super::routes::message;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::wire::http::{
    RoutePlan, Selector, SelectorPlace, Signature, SignatureKind, WEBHOOK_TOLERANCE_SECONDS,
};

/// The record `Webhook`. `docs/webhooks.md` says how a runtime finds the one that a request is.
pub(crate) fn webhook<'p>(model: &'p Model<'_>, plan: &'p RoutePlan<'_>) -> Entries<'p> {
    Entries::new(
        "Webhook",
        [
            (
                "name",
                Some(Literal::text(model.api.qualified_route(plan.route))),
            ),
            // Without it, the webhook is not signed.
            ("signature", plan.signature.as_deref().and_then(signature)),
            (
                "selectors",
                Literal::list(plan.selectors.iter().map(selector)),
            ),
            // It is read as a response is. Its body is JSON, or there is none.
            ("message", message(model, &plan.request)),
        ],
    )
}

/// The record `Signature`.
fn signature<'p>(signature: &'p Signature<'_>) -> Option<Literal<'p>> {
    let (word, is_timed) = match signature.kind {
        SignatureKind::Standard => ("standard", true),
        SignatureKind::Stripe => ("stripe", true),
        SignatureKind::HmacSha256 => ("hmac", false),
        SignatureKind::None => return None,
    };
    Some(Literal::Record(Entries::new(
        "Signature",
        [
            (
                "kind",
                Some(Literal::Word {
                    set: "SignatureKind",
                    word,
                }),
            ),
            ("header", signature.header.map(Literal::text)),
            (
                "prefix",
                (!signature.prefix.is_empty()).then(|| Literal::text(signature.prefix)),
            ),
            (
                "id_header",
                signature.id_header.as_deref().map(Literal::text),
            ),
            (
                "timestamp_header",
                signature.timestamp_header.as_deref().map(Literal::text),
            ),
            // How many seconds its timestamp may be from now.
            (
                "tolerance",
                is_timed.then_some(Literal::Small(WEBHOOK_TOLERANCE_SECONDS)),
            ),
        ],
    )))
}

/// The record `Selector`: the header `name` has exactly this text, or the body's key `name` has the
/// string, integer or boolean that `text` is the JSON of.
fn selector(selector: &Selector) -> Literal<'_> {
    Literal::Record(Entries::new(
        "Selector",
        [
            (
                "is_header",
                Literal::flag(selector.place == SelectorPlace::Header),
            ),
            ("name", Some(Literal::text(&*selector.name))),
            ("text", Some(Literal::text(&*selector.text))),
        ],
    ))
}
