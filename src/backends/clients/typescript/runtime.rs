//! The runtime's files. A package gets those for streams, for the rarer kinds of paging, for
//! webhooks and for a server only if it has them, so that others neither compile nor load them.

use super::routes::{BY_LINK, pager};
use crate::backends::clients::model::{Model, Module};
use crate::ir::Type;

type Files = &'static [(&'static str, &'static str)];

const COMMON: Files = sources!("../../../../runtimes/typescript/", ".ts":
    "attempt", "base", "bodies", "call", "choices", "codec", "codings", "constraints",
    "conventions", "cutoff", "digits", "dispatcher", "endpoint", "enums", "environment", "errors",
    "extras", "failure", "fields", "files", "headers", "json", "login", "multipart", "narrowing",
    "nested", "oauth", "options", "parameters", "pkce", "primitives", "ranking", "redaction",
    "redirects", "request", "response", "routes", "rules", "schemes", "security", "shape",
    "signals", "statuses", "streams", "structs", "text", "timestamps", "tokens", "unions",
    "untagged");
const STREAMS: Files = sources!("../../../../runtimes/typescript/", ".ts":
    "feed", "framing", "readahead", "streaming");
const ITEMS: Files = sources!("../../../../runtimes/typescript/", ".ts": "items");
const PAGING: Files = sources!("../../../../runtimes/typescript/", ".ts": "paging");
const LINKS: Files = sources!("../../../../runtimes/typescript/", ".ts": "links");
const WEBHOOKS: Files = sources!("../../../../runtimes/typescript/", ".ts":
    "incoming", "signatures", "webhooks");
const SERVER: Files = sources!("../../../../runtimes/typescript/", ".ts":
    "server/api", "server/app", "server/argument", "server/binding", "server/bodies", "server/call",
    "server/checker", "server/compiler", "server/connection", "server/contract",
    "server/credentials", "server/failures", "server/fast_reader", "server/fast_writer",
    "server/faults", "server/fetch", "server/index", "server/json_text", "server/multipart",
    "server/node", "server/output", "server/parameters", "server/pruning", "server/replies",
    "server/router", "server/rules", "server/samples", "server/scalars", "server/schemas",
    "server/spool", "server/streams", "server/text_trees", "server/tracing", "server/values");

/// It exports from each file on a line of its own.
const INDEX: &str = include_str!("../../../../runtimes/typescript/index.ts");

/// True if a route, an alias or a field is a stream.
pub(super) fn has_streams(model: &Model<'_>) -> bool {
    let api = model.api;
    let is_stream = |ty: &Type| api.stream_behind(ty).is_some();
    model.modules.iter().any(|module: &Module<'_>| {
        let mut fields = module.types.iter().flat_map(|id| &api[*id].fields);
        module.plans.iter().any(|plan| plan.stream().is_some())
            || module.aliases.iter().any(|id| is_stream(&api[*id].target))
            || fields.any(|id| is_stream(&api[*id].ty))
    })
}

/// The name and the text of each file that the package needs.
pub(super) fn files(model: &Model<'_>, has_streams: bool) -> Vec<(&'static str, String)> {
    let plans = model.modules.iter().flat_map(|module| &module.plans);
    let pagers: Vec<&str> = plans.filter_map(pager).collect();
    let groups = [
        (COMMON, true),
        (STREAMS, has_streams),
        (ITEMS, has_streams || model.has_server()),
        (SERVER, model.has_server()),
        (PAGING, !pagers.is_empty()),
        (LINKS, pagers.contains(&BY_LINK)),
        (WEBHOOKS, model.webhooks().next().is_some()),
    ];
    let those = |are_needed: bool| {
        let chosen = groups.into_iter().filter(move |it| it.1 == are_needed);
        chosen.flat_map(|it| it.0)
    };
    let absent: Vec<String> = those(false)
        .map(|(name, _)| format!("\"./{}\"", name.replace(".ts", ".js")))
        .collect();
    let index = INDEX
        .split_inclusive('\n')
        .filter(|line| !absent.iter().any(|path| line.contains(path)));
    those(true)
        .map(|&(name, text)| (name, text.to_owned()))
        .chain([("index.ts", index.collect())])
        .collect()
}
