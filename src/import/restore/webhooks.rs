//! Restores a webhook's annotation from its `x-stone-webhook`.

use super::damaged;
use crate::diagnostics::Diagnostic;
use crate::import::document::Node;
use crate::import::model::{Binding, Route};
use crate::import::notes::{Annotation, WEBHOOK};
use crate::import::schemas::Converter;
use crate::ir::builtin::SignatureKind;
use crate::ir::{Builtin, is_http_argument};
use crate::support::text::clip;
use crate::wire::http::Path;

const KEY: &str = "x-stone-webhook";

/// What a generated document records of a webhook.
pub(crate) struct Webhook {
    annotation: Annotation,
    /// The path of its `http.Route`, if it has one.
    path: Option<Path>,
}

impl Webhook {
    /// The path to build the route with.
    pub(crate) fn path(&self) -> Path {
        (self.path.clone()).unwrap_or_else(|| Path::fixed("/".to_owned()))
    }

    /// Makes `route`, which was built as a REST route, this webhook.
    pub(crate) fn apply(self, route: &mut Route<'_>) {
        let annotations = &mut route.notes.annotations;
        // A webhook inherits neither, so the document's servers and `security: []` say nothing.
        let has_auth = annotations.iter().any(|it| it.name == "http.Auth");
        annotations.retain(|it| it.name != "http.Server" && (has_auth || it.name != "http.Public"));
        annotations.insert(0, self.annotation);
        let is_usual =
            |it: &mut Binding| it.method == "POST" && it.status == 200 && it.also.is_empty();
        route
            .binding
            .take_if(|it| self.path.is_none() && is_usual(it));
    }
}

/// True for the operation of a webhook that stonec generated.
pub(crate) fn is_webhook(operation: Node<'_>) -> bool {
    operation.has(KEY)
}

/// True for a path item under `webhooks` that stonec generated, and that was not added later.
pub(crate) fn has_webhook(item: Node<'_>) -> bool {
    item.entries()
        .any(|it| is_webhook(it) || it.has("x-stone-name"))
}

/// The path items of a document's generated webhooks.
pub(crate) fn webhooks_in(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let items = root
        .entries_at("webhooks")
        .chain(root.entries_at("x-webhooks"));
    items.filter(|item| has_webhook(*item))
}

/// The webhook that `operation` is, if any. A fault is an error, because a guess could weaken the
/// signature.
pub(crate) fn restore_webhook(
    converter: &mut Converter<'_>,
    operation: Node<'_>,
) -> Option<Webhook> {
    let read = read(operation.get(KEY)?);
    read.map_err(|error| converter.errors.push(*error)).ok()
}

fn read(data: Node<'_>) -> Result<Webhook, Box<Diagnostic>> {
    let (mut args, mut path) = (Vec::new(), None);
    let signature =
        (SignatureKind::ALL.into_iter()).find(|it| data.text_at("signature") == Some(it.name()));
    match signature {
        Some(SignatureKind::Standard) => {}
        Some(kind) => args.push(("", kind.name().into())),
        None => {
            let message =
                "a webhook's `signature` must be `standard`, `stripe`, `hmac-sha256` or `none`";
            return Err(damaged(data.get("signature").unwrap_or(data), message).into());
        }
    }
    for entry in data.entries() {
        match (entry.key(), entry.text()) {
            ("signature", _) => {}
            (key @ ("header" | "prefix"), Some(text))
                if is_http_argument(Builtin::Webhook, key, text) =>
            {
                args.push((key, text.into()));
            }
            ("path", Some(text)) if let Ok(parsed) = Path::parse(text) => path = Some(parsed),
            (key, _) => {
                let message = format!("a webhook cannot have this `{}`", clip(key));
                return Err(damaged(entry, message).into());
            }
        }
    }
    let annotation = Annotation::new(WEBHOOK, args);
    Ok(Webhook { annotation, path })
}
