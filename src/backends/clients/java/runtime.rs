//! The runtime's source files, and which of them a package needs.

use crate::backends::clients::model::{Model, Module};
use crate::ir::Type;

type Sources = &'static [(&'static str, &'static str)];

const CORE: Sources = sources!("../../../../runtimes/java/", ".java":
    "ApiException", "Attempt", "Bytes", "Call", "CallTimeoutException", "ChoiceShape", "Clearable",
    "ClientBuilder", "Codec", "Constant", "Constrained", "Containers", "Content", "Decimals",
    "DecodeException", "Disposition", "Download", "Draft", "EnumShape", "Failures", "Fault",
    "FieldPath", "FileShape", "Headers", "Hop", "Hosts", "HttpException", "HttpFile", "Incoming",
    "Inflating", "Json", "Keyring", "Layout", "LinkHeader", "Links", "Measured", "Multipart",
    "OAuthCodeFlow", "OAuthCredentials", "OAuthTokenException", "Outgoing", "Pager", "Pages",
    "Parameters", "Prepared", "Reading", "Received", "Redacted", "Reply", "RequestHead",
    "Responses", "Route", "RouteException", "RouteMessages", "RoutePaging", "RouteResponse",
    "RouteSecurity", "Saving", "Scalars", "Secret", "Shape", "Shapes", "Strftime", "Struct",
    "StructField", "Subtypes", "Times", "TokenCache", "TokenEndpoint", "Transport",
    "TransportException", "Union", "Uniqueness", "Untagged", "Upload", "Urls",
    "ValidationException", "Values", "WideStruct", "Writing");
const STREAMS: Sources = sources!("../../../../runtimes/java/", ".java":
    "ApiStream", "EventParser", "LineReader", "StreamBuffer", "StreamItems", "StreamReader",
    "StreamShapes");
const WEBHOOKS: Sources = sources!("../../../../runtimes/java/", ".java":
    "WebhookReceiver", "WebhookRequest", "WebhookSignatureException", "WebhookSigner",
    "WebhookTable");

/// The name and the text of each file that the package needs.
pub(super) fn sources(model: &Model<'_>) -> impl Iterator<Item = (&'static str, &'static str)> {
    let has_streams = model.modules.iter().any(|it| names_a_stream(model, it));
    let has_webhooks = model.webhooks().next().is_some();
    [
        (true, CORE),
        (has_streams, STREAMS),
        (has_webhooks, WEBHOOKS),
    ]
    .into_iter()
    .filter(|(is_needed, _)| *is_needed)
    .flat_map(|(_, files)| files.iter().copied())
}

/// An alias or a struct may have a stream even if no route returns it.
fn names_a_stream(model: &Model<'_>, module: &Module<'_>) -> bool {
    let api = model.api;
    let is_stream = |ty: &Type| api.stream_behind(ty).is_some();
    let mut fields = module.types.iter().flat_map(|id| api.all_fields(*id));
    (module.all_plans()).any(|plan| is_stream(&api[plan.route].result))
        || module.aliases.iter().any(|id| is_stream(&api[*id].target))
        || fields.any(|id| is_stream(&api[id].ty))
}
