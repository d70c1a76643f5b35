//! A route's `request` in the contract: where a server finds each part of the argument.

use serde_json::Value as Json;

use super::schemas::Schemas;
use super::{list, record};
use crate::wire::http::{
    Body, Content, Encoding, KeyPlace, ListStyle, Message, Parameter, RoutePlan, media_type,
};
use crate::wire::{Presence, Wire};

pub(super) fn request<'a>(schemas: &mut Schemas<'_, 'a>, plan: &RoutePlan<'a>) -> Json {
    let (wire, api, request) = (schemas.model.wire, schemas.model.api, &plan.request);
    let body = match &request.body {
        Body::None if request.ignores_body => "ignored",
        Body::Object(_) | Body::Field(_) => Body::Json.name(),
        other => other.name(),
    };
    let field = request.body.field();
    // Whether a field must be there is left to its schema, which knows the caller's permissions.
    let is_optional = matches!(request.body, Body::Field(_))
        || field.is_some_and(|it| wire.permission(it.id).is_some())
        || !request.requires_body(api);
    let credentials = plan.security.iter().flat_map(|it| &it.credentials);
    let keys = credentials.filter_map(|it| match it.place() {
        (KeyPlace::Query, name) => Some(record([("place", "query".into()), ("name", name.into())])),
        _ => None,
    });
    let ignored = request.left_out.iter().map(|it| record(place(it)));
    let schema = (!api.is_void(request.ty)).then(|| schemas.of(request.ty, request.span, None));
    record([
        // That of the whole argument, unless it is `Void`.
        ("schema", schema.into()),
        // The header that has the whole argument as JSON.
        ("header", request.json_header.into()),
        // `none` allows an empty body or `null`, and `stream` is an upload beside the argument. The
        // others are `ignored`, `json`, `text`, `bytes`, `file`, `form` and `multipart`.
        ("body", body.into()),
        // The key of the field that is the whole body. Without it, the body is the argument.
        ("key", field.map(|it| &*it.key).into()),
        // An empty body gives no value. Otherwise it is empty content, and is refused as JSON.
        ("is_optional", is_optional.into()),
        // What `Content-Type` must be if there is a body, in lower case. It may end in `*`.
        (
            "media_type",
            demanded_type(request).map(media_type::essence).into(),
        ),
        // An argument that is `null` counts as `{}`.
        ("null_is_empty", wire.reads_null_as_empty(request).into()),
        (
            "parameters",
            list(request.parameters.iter().map(|it| parameter(schemas, it))),
        ),
        // Names that may come, and are no part of the argument. Any other in a query or a form is refused.
        ("ignored", list(ignored.chain(keys))),
    ])
}

fn demanded_type<'a>(request: &Message<'a>) -> Option<&'a str> {
    match &request.body {
        Body::Stream => Some(media_type::BYTES),
        Body::Multipart => Some(media_type::MULTIPART),
        _ if request.names_own_type() => None,
        Body::Raw(raw) if raw.content == Content::Text => request.media_type(),
        Body::Bytes(_) | Body::Raw(_) => request.declared_type,
        _ => request.media_type(),
    }
}

fn place(parameter: &Parameter<'_>) -> [(&'static str, Json); 5] {
    [
        ("place", parameter.place.name().into()),
        ("name", (*parameter.name).into()),
        // `deep` or `json`.
        ("encoding", parameter.encoding.name().into()),
        // Its parts in a multipart form are `Bytes`.
        ("is_bytes", parameter.is_file.into()),
        // Its parts that have a file name are files.
        ("has_files", parameter.has_files.into()),
    ]
}

fn parameter(schemas: &mut Schemas<'_, '_>, parameter: &Parameter<'_>) -> Json {
    let (wire, id) = (schemas.model.wire, parameter.field);
    let own = [
        ("key", (*parameter.key).into()),
        ("schema", schemas.of_field(id).into()),
        ("permission", wire.permission(id).into()),
        // What separates the items of a list.
        ("join", parameter.separator().map(String::from).into()),
        // Each occurrence is an item of a list.
        (
            "repeats",
            (parameter.list_style == Some(ListStyle::Repeated)).into(),
        ),
        // The text, or each item's, is read as a number or a boolean if it is one.
        ("is_literal", parameter.is_literal.into()),
        // The text is read by its schema, as in a `deep` style.
        ("is_choice", parameter.is_choice.into()),
        ("is_clearable", parameter.is_clearable.into()),
        // The path names a read-only field, which is checked and kept although others are not.
        ("read_only", wire.is_read_only(id).into()),
        // The header belongs to the connection, so it always counts as left out.
        ("is_unread", parameter.is_connection_header().into()),
        // The value if the parameter is left out.
        (
            "absent",
            absent(wire, parameter).map(|it| it.to_string()).into(),
        ),
    ];
    record(place(parameter).into_iter().chain(own))
}

fn absent(wire: &Wire<'_>, parameter: &Parameter<'_>) -> Option<Json> {
    // Outside JSON there is no `null`.
    if wire.presence(parameter.field) == Presence::WriteNull {
        return Some(Json::Null);
    }
    match (parameter.encoding, parameter.list_style) {
        _ if !parameter.required => None,
        _ if parameter.is_connection_header() => wire.field_sample(parameter.field),
        (Encoding::Deep, _) => wire.empty_value(parameter.field),
        (_, Some(ListStyle::Repeated)) => Some(Json::Array(Vec::new())),
        _ => None,
    }
}
