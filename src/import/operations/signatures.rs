//! Recognises how a webhook is signed, by the headers that it declares.

use super::webhooks::example_of;
use crate::import::document::Node;
use crate::import::notes::{Literal, Notes, WEBHOOK};
use crate::ir::{Builtin, is_http_argument};

const SHA256: &str = "sha256=";

/// The headers that carry a webhook's signature, in lower case.
pub(super) struct Signature(Vec<String>);

impl Signature {
    /// Finds the signature among the `headers` of `operation`, which are named in lower case, and
    /// adds `http.Webhook` to `notes`.
    pub(super) fn among(
        headers: &[(&str, Node<'_>)],
        operation: Node<'_>,
        notes: &mut Notes,
    ) -> Self {
        let find = |wanted: &str| headers.iter().find(|it| it.0 == wanted);
        for sender in ["webhook", "svix"] {
            let names = ["id", "timestamp", "signature"].map(|it| format!("{sender}-{it}"));
            if names.iter().all(|it| find(it).is_some()) {
                let renamed = (sender != "webhook").then(|| ("header", names[2].as_str().into()));
                notes.annotate_by_name(WEBHOOK, renamed);
                return Self(names.into());
            }
        }
        if let Some((name, _)) = find("stripe-signature") {
            notes.annotate(WEBHOOK, ["stripe".into()]);
            return Self(vec![(*name).to_owned()]);
        }
        let known = find("x-hub-signature-256");
        let alike = headers.iter().find(|(name, node)| {
            name.contains("signature")
                && is_http_argument(Builtin::Webhook, "header", name)
                && example_of(*node).is_some_and(|it| it.starts_with(SHA256))
        });
        let Some((name, node)) = known.or(alike) else {
            notes.annotate(WEBHOOK, ["none".into()]);
            let text = "no header has a known signature, so clients do not verify the sender";
            notes.warn_widened(operation, text);
            return Self(Vec::new());
        };
        if known.is_none() {
            notes.add_comment("The signature is a guess from its header's example.");
        }
        let header = node.text_at("name").unwrap_or(name);
        let args = [("", "hmac-sha256"), ("header", header), ("prefix", SHA256)];
        notes.annotate_by_name(WEBHOOK, args.map(|it| (it.0, Literal::from(it.1))));
        Self(vec![(*name).to_owned()])
    }

    pub(super) fn has_header(&self, name: &str) -> bool {
        self.0.iter().any(|it| it == name)
    }
}
