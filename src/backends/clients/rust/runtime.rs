//! The files of the runtime, and which of them a crate needs.

use crate::backends::clients::model::Model;
use crate::ir::Type;
use crate::wire::http::PagingKind;

type Files = &'static [(&'static str, &'static str)];

const ROOT: &str = include_str!("../../../../runtimes/rust/mod.rs");
const COMMON: Files = sources!("../../../../runtimes/rust/", ".rs":
    "call", "choice", "clearable", "client", "code_flow", "coders", "codings", "constraints",
    "content", "credentials", "decimal", "decoding", "description", "enums", "error", "fault",
    "file", "first_release", "header_values", "headers", "hooks", "json_text", "macros", "media",
    "multipart", "numbers", "oauth", "pages", "paging", "parameters", "random", "record",
    "redaction", "redirect", "reply", "request", "response", "rule", "save", "secrets", "signing",
    "source", "timestamp", "token_request", "tokens", "union", "untagged", "upload", "wire");
const LINKS: Files = sources!("../../../../runtimes/rust/", ".rs": "links");
const STREAMS: Files = sources!("../../../../runtimes/rust/", ".rs":
    "streams/events", "streams/lines", "streams/mod", "streams/reader");
const WEBHOOKS: Files = sources!("../../../../runtimes/rust/", ".rs":
    "webhooks/error", "webhooks/mod", "webhooks/sign", "webhooks/signature");

/// True if a route, an alias or a field is a stream.
pub(super) fn has_streams(model: &Model<'_>) -> bool {
    let api = model.api;
    let results = api.routes.values().map(|it| &it.result);
    let aliases = api.aliases.values().map(|it| &it.target);
    let mut types = results
        .chain(aliases)
        .chain(api.fields.values().map(|it| &it.ty));
    types.any(|ty| matches!(ty, Type::List(list) if list.stream.is_some()))
}

fn has_links(model: &Model<'_>) -> bool {
    let plans = model.modules.iter().flat_map(|module| &module.plans);
    let mut pagings = plans.filter_map(|plan| plan.paging.as_ref());
    pagings.any(|it| it.kind == PagingKind::Link)
}

/// The path below `src/runtime` and the text of each file.
pub(super) fn files(model: &Model<'_>, has_streams: bool) -> Vec<(&'static str, String)> {
    let optional = [
        ("mod links;\n", LINKS, has_links(model)),
        ("pub mod streams;\n", STREAMS, has_streams),
        (
            "pub mod webhooks;\n",
            WEBHOOKS,
            model.webhooks().next().is_some(),
        ),
    ];
    let (mut root, mut files) = (ROOT.to_owned(), COMMON.to_vec());
    for (declaration, sources, is_needed) in optional {
        match is_needed {
            true => files.extend(sources),
            false => root = root.replace(declaration, ""),
        }
    }
    let files = files
        .into_iter()
        .map(|(name, text)| (name, text.to_owned()));
    files.chain([("mod.rs", root)]).collect()
}
