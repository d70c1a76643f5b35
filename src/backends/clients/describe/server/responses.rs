//! A route's `results` and `errors` in the contract: how a server lays out each answer.
//!
//! A server takes the first layout whose `tags` have the value's tag, or that has no `tags`.

use serde_json::Value as Json;

use super::schemas::Schemas;
use super::{list, record};
use crate::wire::http::{Body, ERROR_STATUS, Message, Parameter, Response, RoutePlan, Stream};

pub(super) fn results<'a>(schemas: &mut Schemas<'_, 'a>, plan: &RoutePlan<'a>) -> Json {
    let success = plan.success();
    if success.tag.is_none() {
        let statuses = plan.results().map(|it| it.status);
        return list([layout(schemas, plan, success, success.status, statuses, [])]);
    }
    own_layouts(schemas, plan, Response::is_result).into()
}

pub(super) fn errors<'a>(schemas: &mut Schemas<'_, 'a>, plan: &RoutePlan<'a>) -> Json {
    let is_own = |it: &Response<'a>| {
        let is_default = it.tag.is_none() && it.range.statuses().eq([ERROR_STATUS]);
        it.is_error() && !is_default
    };
    let mut layouts = own_layouts(schemas, plan, is_own);
    // The tags without a status of their own, `other`, and an error that is no union.
    if let Some(first) = plan.errors().next().filter(|it| it.tag.is_none()) {
        let others = first.other_statuses.iter().cloned().flatten();
        let statuses = others.chain([ERROR_STATUS]);
        layouts.push(layout(schemas, plan, first, ERROR_STATUS, statuses, []));
    }
    layouts.into()
}

/// A layout for each wanted response, which is for some tags only.
fn own_layouts<'a>(
    schemas: &mut Schemas<'_, 'a>,
    plan: &RoutePlan<'a>,
    is_wanted: impl Fn(&Response<'a>) -> bool,
) -> Vec<Json> {
    let mut positions = None;
    let wanted = plan.responses.iter().enumerate();
    let layouts = wanted
        .filter(|(_, it)| is_wanted(it))
        .map(|(at, response)| {
            let positions = positions.get_or_insert_with(|| plan.positions_by_status());
            let statuses = response.range.statuses();
            let statuses = statuses.filter(|it| positions[usize::from(*it)] == Some(at));
            let tags: Vec<&str> = match &response.tag {
                Some(tag) => vec![&tag.name],
                None => response.tags().iter().map(|it| &**it).collect(),
            };
            layout(schemas, plan, response, response.status, statuses, tags)
        });
    layouts.collect()
}

fn layout<'t, 'a>(
    schemas: &mut Schemas<'_, 'a>,
    plan: &RoutePlan<'a>,
    response: &Response<'a>,
    status: u16,
    statuses: impl Iterator<Item = u16>,
    tags: impl IntoIterator<Item = &'t str>,
) -> Json {
    let message = &response.message;
    let body = match &message.body {
        Body::None if message.sends_null => "null",
        Body::Object(_) | Body::Field(_) => Body::Json.name(),
        other => other.name(),
    };
    let by_status = response.tag.as_ref().map(|tag| {
        record([
            ("tag_key", tag.key.into()),
            ("is_nested", tag.is_nested.into()),
        ])
    });
    let envelope = response.envelope.map(|it| {
        // The summary is the error's tag and those of the unions nested in it, each followed by `/`.
        record([("error", it.error.into()), ("summary", it.summary.into())])
    });
    let headers = message.parameters.iter();
    record([
        ("tags", list(tags)),
        ("status", status.into()),
        // The statuses that a handler may choose instead, as pairs of the first and the last.
        ("statuses", ranges(statuses)),
        // The rest applies to the tag's value: what is under the tag if it is nested, or else beside it.
        ("by_status", by_status.into()),
        // The body is an object with these keys.
        ("envelope", envelope.into()),
        // The header that has the whole value as JSON in ASCII.
        ("header", message.json_header.into()),
        // The fields that are taken out of the value.
        ("headers", list(headers.map(|it| header(plan, message, it)))),
        // `null` is that JSON, and `stream` is a download beside the result. The others are `none`,
        // `json`, `text`, `bytes`, `file`, `events` and `lines`.
        ("body", body.into()),
        // The key of the field that is the whole body. Without it, the body is the rest of the value.
        ("key", message.body.field().map(|it| &*it.key).into()),
        // The `Content-Type`, unless a field or a file gives one.
        ("media_type", message.sent_type().into()),
        // What the type that a file gives must be, in lower case. It may end in `*`.
        (
            "file_type",
            message
                .declared_type
                .filter(|_| message.body.is_file())
                .map(crate::wire::http::media_type::essence)
                .into(),
        ),
        (
            "stream",
            message.body.items().map(|it| stream(schemas, it)).into(),
        ),
    ])
}

fn ranges(statuses: impl Iterator<Item = u16>) -> Json {
    let mut ranges: Vec<[u16; 2]> = Vec::new();
    for status in statuses {
        match ranges.last_mut() {
            Some([_, last]) if *last + 1 == status => *last = status,
            _ => ranges.push([status; 2]),
        }
    }
    list(ranges.into_iter().map(list))
}

fn header(plan: &RoutePlan<'_>, message: &Message<'_>, header: &Parameter<'_>) -> Json {
    // A field must not misdescribe a body that the server itself writes.
    let is_coding = header.is_header("Content-Encoding") && !message.body.is_raw();
    let is_dropped = header.is_connection_header()
        || (is_coding && !header.required)
        || (header.is_header("Content-Length") && plan.method != "HEAD")
        || (header.is_header("Content-Type") && message.has_fixed_type());
    record([
        ("key", (*header.key).into()),
        // Without a name, the field is not sent.
        ("name", (!is_dropped).then_some(&*header.name).into()),
        // What is sent in place of the field's value.
        ("text", is_coding.then_some("identity").into()),
    ])
}

fn stream<'a>(schemas: &mut Schemas<'_, 'a>, stream: &Stream<'a>) -> Json {
    let named = stream.named.as_ref();
    let events = named.iter().flat_map(|it| &it.events).map(|event| {
        record([
            ("name", (*event.name).into()),
            // `wire::EventData` says what each word means.
            ("data", event.data.name().into()),
        ])
    });
    record([
        ("item", schemas.of(stream.item, stream.span, None).into()),
        // The data that is sent after the last item.
        ("end", stream.end.into()),
        // An event's data is the content of a string, and not JSON.
        ("is_text", stream.is_text.into()),
        // Set if an event's name is the tag under this key. `Stream::text` shows the format.
        ("tag_key", named.map(|it| it.tag_key).into()),
        ("events", list(events)),
    ])
}
