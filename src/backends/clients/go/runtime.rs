//! The files of `runtimes/go` that a module gets. It has none for a feature that its API lacks.

use super::text_file;
use crate::backends::File;
use crate::backends::clients::model::{Model, Module};
use crate::ir::Type;
use crate::wire::http::PagingKind;

type Sources = &'static [(&'static str, &'static str)];

const CORE: Sources = sources!("../../../../runtimes/go/":
    "stone/credentials.go", "stone/errors.go", "stone/file.go", "stone/statuses.go",
    "stone/stone.go", "stone/values.go", "internal/tokens/tokens.go", "internal/transport/api.go",
    "internal/transport/attempt.go", "internal/transport/call.go", "internal/transport/client.go",
    "internal/transport/codeflow.go", "internal/transport/codings.go",
    "internal/transport/content.go", "internal/transport/credentials.go",
    "internal/transport/failure.go", "internal/transport/files.go", "internal/transport/headers.go",
    "internal/transport/oauth.go", "internal/transport/observe.go",
    "internal/transport/outgoing.go", "internal/transport/pager.go", "internal/transport/pages.go",
    "internal/transport/parameters.go", "internal/transport/redirect.go",
    "internal/transport/request.go", "internal/transport/response.go",
    "internal/transport/route.go", "internal/transport/secrets.go",
    "internal/transport/settings.go", "internal/wire/choices.go", "internal/wire/clearable.go",
    "internal/wire/exact.go", "internal/wire/feed.go", "internal/wire/file.go",
    "internal/wire/json.go", "internal/wire/known.go", "internal/wire/named.go",
    "internal/wire/read.go", "internal/wire/rules.go", "internal/wire/table.go",
    "internal/wire/time.go", "internal/wire/unions.go", "internal/wire/untagged.go",
    "internal/wire/write.go", "internal/wire/served.go");

const STREAMS: Sources = sources!("../../../../runtimes/go/":
    "stone/stream.go", "internal/transport/events.go", "internal/transport/items.go",
    "internal/transport/lines.go", "internal/transport/stream.go");

const LINKS: Sources = sources!("../../../../runtimes/go/": "internal/transport/links.go");

const WEBHOOKS: Sources = sources!("../../../../runtimes/go/":
    "stone/webhooks.go", "internal/transport/signatures.go", "internal/transport/webhooks.go");

const SERVER: Sources = sources!("../../../../runtimes/go/internal/", ".go":
    "jsontext/scanner", "jsontext/tree", "server/api", "server/argument", "server/body",
    "server/call", "server/checker", "server/connection", "server/contract", "server/credentials",
    "server/failures", "server/faults", "server/multipart", "server/parameters", "server/pruning",
    "server/replies", "server/router", "server/rules", "server/samples", "server/scalars",
    "server/schemas", "server/server", "server/streams", "server/texttrees", "server/planned",
    "server/planrecords", "server/plans", "server/planscalars", "server/planunions",
    "jsontext/append", "patterns/patterns", "transport/shared");

/// The module path in the runtime's own imports. It is replaced with the generated module's path.
const RUNTIME_MODULE: &str = "example.com/client";

pub(super) fn files<'m>(model: &'m Model<'_>) -> impl Iterator<Item = File> + 'm {
    let plans = model.modules.iter().flat_map(|module| &module.plans);
    let mut pagings = plans.filter_map(|plan| plan.paging.as_ref());
    let parts = [
        (CORE, true),
        (
            STREAMS,
            model.modules.iter().any(|it| has_stream(model, it)),
        ),
        (LINKS, pagings.any(|it| it.kind == PagingKind::Link)),
        (WEBHOOKS, model.webhooks().next().is_some()),
    ];
    let needed = parts.into_iter().filter(|(_, is_needed)| *is_needed);
    let client = needed.flat_map(|(sources, _)| sources);
    let client = client.map(|(path, text)| ((*path).to_owned(), text));
    let server = SERVER.iter().filter(|_| model.has_server());
    let server = server.map(|(path, text)| (format!("internal/{path}"), text));
    client.chain(server).map(|(path, text)| {
        let text = text.replace(RUNTIME_MODULE, &model.package.name);
        text_file(path, text)
    })
}

/// True if the module names a stream's type, which an alias or a struct can do without any route.
fn has_stream(model: &Model<'_>, module: &Module<'_>) -> bool {
    let api = model.api;
    let is_stream = |ty: &Type| api.stream_behind(ty).is_some();
    let mut fields = module.types.iter().flat_map(|id| &api[*id].fields);
    module.plans.iter().any(|plan| plan.stream().is_some())
        || module.aliases.iter().any(|id| is_stream(&api[*id].target))
        || fields.any(|id| is_stream(&api[*id].ty))
}
