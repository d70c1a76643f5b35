//! What a page says of a webhook alone: its signature, and the request that it comes as.

use super::markup::indented_json;
use super::site::Page;
use crate::wire::http::{RoutePlan, Signature, SignatureKind, WEBHOOK_TOLERANCE_SECONDS};

impl Page<'_> {
    /// How to check the signature.
    pub(super) fn signature(&self, signature: &Signature<'_>) -> String {
        let code = |text: &str| self.short_code(text);
        let header = code(signature.header.unwrap_or_default());
        let recent = format!(
            "Refuse a time that is more than {} minutes away",
            WEBHOOK_TOLERANCE_SECONDS / 60
        );
        match signature.kind {
            SignatureKind::Standard => {
                let link = self
                    .format
                    .link("Standard Webhooks", "https://www.standardwebhooks.com/");
                format!("{link}, in {header}. {recent}")
            }
            SignatureKind::Stripe => format!(
                "{header} has the time as {}, and as {} the HMAC-SHA256 in hex of that time, a dot and the body. {recent}",
                code("t"),
                code("v1")
            ),
            SignatureKind::HmacSha256 if signature.prefix.is_empty() => {
                format!("{header} has the HMAC-SHA256 of the body, in hex")
            }
            SignatureKind::HmacSha256 => format!(
                "{header} has {} and the HMAC-SHA256 of the body, in hex",
                code(signature.prefix)
            ),
            SignatureKind::None => "none".to_owned(),
        }
    }

    /// An example of the request that the API sends.
    pub(super) fn delivery(&self, plan: &RoutePlan<'_>, signature: &Signature<'_>) -> String {
        let request = &plan.request;
        let mut lines = vec![format!("{} /your/url HTTP/1.1", plan.method)];
        lines.extend(request.sent_type().map(|it| format!("Content-Type: {it}")));
        lines.extend(signature.headers().map(|name| format!("{name}: …")));
        if let Some(mut value) = self.sample(request.ty) {
            self.wire.remove_write_only(request.ty, &mut value);
            let parts = request.split(&value);
            let is_shown =
                |name: &str| !signature.headers().any(|it| it.eq_ignore_ascii_case(name));
            let headers = parts
                .texts
                .iter()
                .filter(|it| it.round_trips() && is_shown(&it.name));
            lines.extend(headers.map(|it| format!("{}: {}", it.name, it.plain())));
            lines.extend(parts.json.map(|body| format!("\n{}", indented_json(&body))));
        }
        lines.join("\n")
    }
}
