//! Webhooks, which are operations that the API calls.

use super::operation::Operations;
use crate::backends::markdown::code;
use crate::backends::schema::Lowering;
use crate::support::threads;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{
    Body, Message, RoutePlan, Signature, SignatureKind, WEBHOOK_TOLERANCE_SECONDS,
};

impl<'s> Operations<'s> {
    /// A path item for each webhook, by its name.
    pub(super) fn webhooks(&self, plans: &'s [RoutePlan<'s>]) -> Object<'s> {
        let plans: Vec<&'s RoutePlan<'s>> = plans.iter().collect();
        Object(threads::map(&plans, plans.len() > 32, |&plan| {
            let operation = self.lowering.finished(self.operation(plan, &plan.path), 3);
            let item = Object::from_iter([(plan.method.to_ascii_lowercase(), operation)]);
            (self.api.qualified_route(plan.route).into(), item.into())
        }))
    }

    /// The parameters for the headers of a webhook's signature, except those that are fields.
    pub(super) fn signature_parameters(&self, plan: &RoutePlan<'s>) -> Vec<Object<'s>> {
        let Some(signature) = &plan.signature else {
            return Vec::new();
        };
        let time = format!(
            "When it was sent, in seconds since 1970. Refuse one that is more than \
            {WEBHOOK_TOLERANCE_SECONDS} seconds from now."
        );
        let headers = [
            (
                signature.id_header.as_deref(),
                "The message's id.".to_owned(),
            ),
            (signature.timestamp_header.as_deref(), time),
            (signature.header, how_it_is_made(signature)),
        ];
        let parameter = |(name, description): (Option<&str>, String)| {
            let name = name.filter(|name| !has_header(plan, name))?.to_owned();
            let mut node = object! {"name": name, "in": "header", "required": true, "description": description};
            match self.lowering.is_oas2() {
                true => node.push("type", "string"),
                false => node.push("schema", object! {"type": "string"}),
            }
            self.lowering
                .extend(&mut node, "x-stone-signature", || true);
            Some(node)
        };
        headers.into_iter().filter_map(parameter).collect()
    }

    /// Makes the schema in `holder` that of the body as a webhook's receiver gets it.
    pub(super) fn use_webhook_schema(&self, holder: &mut Object<'s>, plan: &'s RoutePlan<'s>) {
        let differs =
            |it: &&Lowering<'_>| plan.signature.is_some() && it.has_copy_in(plan.request.ty);
        let Some(copies) = self.for_webhooks.filter(differs) else {
            return;
        };
        let request: &'s Message<'s> = &plan.request;
        let schema = match &request.body {
            Body::Object(record) => copies.partial(record, request.span),
            Body::Field(field) => copies.member(field.id),
            _ => copies.schema(request.ty, request.span),
        };
        copies.want_all_in(&schema);
        let original = holder.remove("schema").unwrap_or_default();
        holder.push("schema", schema);
        if holder.remove("examples").is_some() {
            holder.push("examples", copies.body_examples(request.ty));
        }
        self.lowering.extend(holder, "x-stone-schema", || original);
    }

    /// For `import`: the arguments of `http.Webhook`, and the path of an `http.Route` beside it.
    pub(super) fn webhook_origin(&self, plan: &RoutePlan<'s>) -> Node<'s> {
        let notes = &self.api[plan.route].notes;
        Node::from(notes.webhook().map(|webhook| {
            let mut data = object! {"signature": webhook.signature.name()};
            data.set_some("header", webhook.value.header.as_ref());
            data.set_some("prefix", webhook.value.prefix.as_ref());
            data.set_some("path", notes.http_route().map(|_| plan.path.to_string()));
            data
        }))
    }
}

fn has_header(plan: &RoutePlan<'_>, name: &str) -> bool {
    plan.request.parameters.iter().any(|it| it.is_header(name))
}

/// The description of a webhook's body. It tells of the signature if that header is a field, whose
/// description is the field's doc.
pub(super) fn body_description(plan: &RoutePlan<'_>) -> Option<String> {
    let signature = plan.signature.as_ref()?;
    let header = signature.header.filter(|it| has_header(plan, it))?;
    Some(format!("{}: {}", code(header), how_it_is_made(signature)))
}

fn how_it_is_made(signature: &Signature<'_>) -> String {
    match signature.kind {
        SignatureKind::Standard => "Signatures as in Standard Webhooks, with spaces between them. \
            Each is `v1,` and the HMAC-SHA256 of `ID.TIMESTAMP.BODY` in base64. The key is the \
            secret decoded as base64, after any `whsec_`."
            .to_owned(),
        SignatureKind::Stripe => format!(
            "`t=TIMESTAMP,v1=SIGNATURE`, with any number of `v1`. Each is the HMAC-SHA256 of \
            `TIMESTAMP.BODY` in hex, and the key is the secret. Refuse a timestamp that is more \
            than {WEBHOOK_TOLERANCE_SECONDS} seconds from now."
        ),
        SignatureKind::HmacSha256 => {
            let prefix = match signature.prefix {
                "" => String::new(),
                prefix => format!(", after {}", code(prefix)),
            };
            format!("The HMAC-SHA256 of the raw body in hex{prefix}. The key is the secret.")
        }
        SignatureKind::None => String::new(),
    }
}
