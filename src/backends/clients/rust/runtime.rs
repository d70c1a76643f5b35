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
const SERVER_ROOT: &str = include_str!("../../../../runtimes/rust/server/mod.rs");
const SERVER: Files = sources!("../../../../runtimes/rust/", ".rs":
    "server/app", "server/argument", "server/binding", "server/bodies", "server/checker",
    "server/context", "server/contract", "server/credentials", "server/direct/macros",
    "server/direct/mod", "server/direct/records", "server/direct/unions", "server/direct/values",
    "server/entry", "server/failure", "server/fault", "server/multipart", "server/parameters",
    "server/pruning", "server/replies", "server/router", "server/rules", "server/samples",
    "server/scanner", "server/schemas", "server/streams", "server/text_trees");
const SERVED_STREAMS: Files = sources!("../../../../runtimes/rust/", ".rs": "server/event_streams");
/// The line of `mod.rs` that a server takes the place of.
const UNSERVED: &str = "pub(crate) use macros::unserved as served;\n";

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

/// The path below `src/runtime` and the text of each file. `server` is the server's Cargo feature.
pub(super) fn files(
    model: &Model<'_>,
    has_streams: bool,
    server: Option<&str>,
) -> Vec<(&'static str, String)> {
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
    let mut roots = Vec::new();
    if let Some(feature) = server {
        let on = format!("feature = \"{feature}\"");
        let lines = format!(
            "#[cfg(not({on}))]\n{UNSERVED}#[cfg({on})]\npub(crate) use server::served;\n\
             #[cfg({on})]\npub mod server;\n"
        );
        root = root.replace(UNSERVED, &lines);
        files.extend(SERVER);
        files.extend(SERVED_STREAMS.iter().filter(|_| has_streams));
        let own = match has_streams {
            true => SERVER_ROOT.to_owned(),
            false => SERVER_ROOT.replace("mod event_streams;\n", ""),
        };
        roots.push(("server/mod.rs", own));
    }
    roots.push(("mod.rs", root));
    let files = files
        .into_iter()
        .map(|(name, text)| (name, text.to_owned()));
    files.chain(roots).collect()
}
