//! The records that tell a runtime how to call a route.

use super::paging::paging;
use super::streams::stream;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::wire::http::{
    Body, ErrorMember, Message, Parameter, Requirement, Response, RoutePlan, SchemeKind, Timeout,
    media_type,
};

/// The record `Route`: everything that a runtime needs to make a call.
pub(crate) fn route<'p>(model: &'p Model<'_>, plan: &'p RoutePlan<'_>) -> Entries<'p> {
    let success = plan.success();
    let status = success.distinct_status().filter(|_| success.tag.is_none());
    let accept = Some(plan.accept()).filter(|it| it != media_type::JSON);
    let is_by_status = success.tag.is_some();
    let also = plan
        .results()
        .skip(1)
        .filter(|_| !is_by_status)
        .map(|it| it.status);
    let response = match is_by_status {
        true => Some(Literal::Record(Entries::new(
            "Message",
            [("codec", Some(result_codec(model, plan)))],
        ))),
        false => message(model, &success.message),
    };
    Entries::new(
        "Route",
        [
            (
                "name",
                Some(Literal::text(model.api.qualified_route(plan.route))),
            ),
            ("method", Some(Literal::text(plan.method))),
            (
                "base_url",
                model.package.base_url_of(plan).map(Literal::text),
            ),
            ("path", Some(Literal::text(plan.path.to_string()))),
            ("credentials", credentials(plan)),
            ("security", security(plan)),
            // True if a call goes out even when no requirement of `security` can be met.
            (
                "allows_anonymous",
                Literal::flag(
                    plan.declares_security && plan.allows_anonymous() && plan.security.len() > 1,
                ),
            ),
            // The header in which every attempt of a call has the same key.
            (
                "idempotency_key",
                plan.retries.key_header.map(Literal::text),
            ),
            (
                "timeout",
                plan.timeout.as_ref().map(|it| timeout(model, it)),
            ),
            // The `Accept` header, if it is not `application/json`.
            ("accept", accept.map(Literal::text)),
            ("idempotent", Literal::flag(plan.retries.idempotent)),
            // A success that is not from 200 to 299, such as a redirect.
            ("status", status.map(|it| Literal::Small(it.into()))),
            ("request", message(model, &plan.request)),
            // Further such successes.
            (
                "also",
                Literal::list(
                    also.filter(|it| *it >= 300)
                        .map(|it| Literal::Small(it.into())),
                ),
            ),
            // With `results`, this has only the codec of the whole union.
            ("response", response),
            ("results", cases(model, plan.results())),
            ("failure", failure(model, plan)),
            ("paging", plan.paging.as_ref().map(|it| paging(model, it))),
        ],
    )
}

fn result_codec<'p>(model: &'p Model<'_>, plan: &RoutePlan<'_>) -> Literal<'p> {
    let route = &model.api[plan.route];
    Literal::Codec(&route.result, route.type_spans[1])
}

/// The protocol's ways to send credentials that the route accepts: the client's token, and its
/// name and password. A runtime uses the first that it has, and otherwise sends none.
fn credentials(plan: &RoutePlan<'_>) -> Option<Literal<'static>> {
    let all = plan.security.iter().flat_map(|it| &it.credentials);
    let presets = || all.clone().filter(|it| it.preset.is_some());
    let has =
        |is_basic: bool| presets().any(|it| (it.scheme.kind == SchemeKind::Basic) == is_basic);
    // A token comes first, because it says more about the caller than an app's key does.
    let words = [has(false).then_some("bearer"), has(true).then_some("basic")];
    Literal::list(words.into_iter().flatten().map(|word| Literal::Word {
        set: "Scheme",
        word,
    }))
}

/// The records `Requirement` of the schemes that the spec declares. A runtime sends the credentials
/// of the first one for which it has them all.
fn security<'p>(plan: &'p RoutePlan<'_>) -> Option<Literal<'p>> {
    let describe = |requirement: &'p Requirement<'_>| {
        let names = requirement
            .credentials
            .iter()
            .map(|it| Literal::text(it.name()));
        let scopes = requirement.scopes.iter().map(|it| Literal::text(*it));
        Literal::Record(Entries::new(
            "Requirement",
            [
                ("schemes", Literal::list(names)),
                ("scopes", Literal::list(scopes)),
            ],
        ))
    };
    let declared = plan
        .security
        .iter()
        .filter(|it| plan.declares_security && !it.credentials.is_empty());
    Literal::list(declared.map(describe))
}

/// The record `Timeout`: the route may be silent for `seconds`, plus the number that the argument's
/// JSON has under `key`, or else plus `unset`.
fn timeout<'p>(model: &Model<'_>, timeout: &'p Timeout<'_>) -> Literal<'p> {
    let default = |id| model.wire.default(id)?.to_json().as_f64();
    Literal::Record(Entries::new(
        "Timeout",
        [
            ("seconds", Some(Literal::Float(timeout.seconds))),
            (
                "key",
                timeout.plus.as_ref().map(|it| Literal::text(&*it.key)),
            ),
            (
                "unset",
                timeout
                    .plus
                    .as_ref()
                    .and_then(|it| default(it.id))
                    .map(Literal::Float),
            ),
        ],
    ))
}

/// The records `Case` of the responses whose status names a tag, the narrowest first. A runtime
/// takes the first whose statuses fit, and reads `message` as it would a result. The union's JSON
/// is then an object with `tag` under `tag_key`, and the value: under `tag` if `nested` and not
/// `null`, and otherwise spread beside it.
fn cases<'p, 'a: 'p>(
    model: &Model<'_>,
    responses: impl Iterator<Item = &'p Response<'a>>,
) -> Option<Literal<'p>> {
    let mut tagged: Vec<_> = responses
        .filter_map(|it| Some((it, it.tag.as_ref()?)))
        .collect();
    tagged.sort_by_key(|(response, _)| response.range.width());
    Literal::list(tagged.into_iter().map(|(response, tag)| {
        Literal::Record(Entries::new(
            "Case",
            [
                ("first", Some(Literal::Small(response.range.first.into()))),
                ("last", Some(Literal::Small(response.range.last.into()))),
                ("tag_key", Some(Literal::text(tag.key))),
                ("tag", Some(Literal::text(&*tag.name))),
                ("nested", Literal::flag(tag.is_nested)),
                ("message", message(model, &response.message)),
            ],
        ))
    }))
}

/// The record `Message`. There is none for a `Void` value without a body.
pub(super) fn message<'p>(model: &Model<'_>, message: &'p Message<'_>) -> Option<Literal<'p>> {
    let word = match &message.body {
        Body::None => None,
        // A runtime removes the parameters from the value, and sends what is left.
        Body::Object(_) => Some(Body::Json.name()),
        other => Some(other.name()),
    };
    let is_void = model.api.is_void(message.ty);
    let record = Entries::new(
        "Message",
        [
            (
                "codec",
                (!is_void).then_some(Literal::Codec(message.ty, message.span)),
            ),
            // The header that carries the whole value as JSON.
            ("header", message.json_header.map(Literal::text)),
            ("body", word.map(|word| Literal::Word { set: "Body", word })),
            // The body's `Content-Type`, if the spec gives it one.
            (
                "media_type",
                message
                    .sent_type()
                    .filter(|_| message.is_patch || message.declared_type.is_some())
                    .map(Literal::text),
            ),
            // Only for a body of `events` or `lines`.
            ("stream", message.body.items().map(stream)),
            // The JSON key of the field that is the whole body. Without it, a body of `bytes`, `text`,
            // `file`, `events` or `lines` is the whole value.
            (
                "key",
                message.body.field().map(|it| Literal::text(&*it.key)),
            ),
            (
                "parameters",
                Literal::list(message.parameters.iter().map(parameter)),
            ),
        ],
    );
    (!record.entries.is_empty()).then_some(Literal::Record(record))
}

/// The record `Parameter`.
fn parameter<'p>(parameter: &'p Parameter<'_>) -> Literal<'p> {
    let word = if parameter.is_file {
        "file"
    } else {
        parameter.place.name()
    };
    Literal::Record(Entries::new(
        "Parameter",
        [
            ("key", Some(Literal::text(&*parameter.key))),
            ("name", Some(Literal::text(&*parameter.name))),
            ("place", Some(Literal::Word { set: "Place", word })),
            // What separates a list's items. Without it, the parameter is repeated.
            (
                "join",
                parameter
                    .separator()
                    .map(|it| Literal::text(it.to_string())),
            ),
            ("is_literal", Literal::flag(parameter.is_literal)),
            // The value may be one item or a list of them. In a response, the text is tried as a
            // number or a boolean, as a list if it has several items, as a string, and as a list.
            ("is_choice", Literal::flag(parameter.is_choice)),
            (
                "encoding",
                parameter.encoding.name().map(|word| Literal::Word {
                    set: "Encoding",
                    word,
                }),
            ),
            // `null` is sent, not left out.
            ("is_clearable", Literal::flag(parameter.is_clearable)),
            // The value or its items may be an `http.File`, which is a part with a file name.
            ("has_files", Literal::flag(parameter.has_files)),
            // The `Content-Type` of its part in a multipart form, unless a file has its own.
            (
                "media_type",
                parameter
                    .media_type
                    .filter(|it| !it.contains('*'))
                    .map(Literal::text),
            ),
        ],
    ))
}

/// The record `Failure`: the responses that carry the route's own error. They all have one type.
fn failure<'p>(model: &'p Model<'_>, plan: &'p RoutePlan<'_>) -> Option<Literal<'p>> {
    let error = plan.errors().next()?;
    let route = &model.api[plan.route];
    let statuses = plan
        .error_statuses()
        .into_iter()
        .filter(|_| error.tag.is_none());
    let shared = model
        .conventions
        .shared_statuses
        .iter()
        .filter(|_| error.envelope.is_some());
    let is_open = model
        .api
        .type_behind(&route.error)
        .is_some_and(|id| model.api.is_open(id));
    let members = plan.untagged_errors(model.wire).into_iter();
    Some(Literal::Record(Entries::new(
        "Failure",
        [
            (
                "codec",
                Some(Literal::Codec(&route.error, route.type_spans[2])),
            ),
            ("exception", Some(Literal::Exception(plan.route))),
            (
                "statuses",
                Literal::list(statuses.map(|it| Literal::Small(it.into()))),
            ),
            ("wrapped", Literal::flag(error.envelope.is_some())),
            // With these statuses, a tag that the error does not know makes an HTTP error.
            (
                "known_only",
                Literal::list(
                    shared
                        .filter(|_| is_open)
                        .map(|it| Literal::Small((*it).into())),
                ),
            ),
            // The body is the error itself, as `text` or `bytes`, and not JSON.
            (
                "body",
                matches!(error.message.body, Body::Raw(_))
                    .then(|| Literal::Word {
                        set: "Body",
                        word: error.message.body.name(),
                    })
                    .filter(|_| error.tag.is_none()),
            ),
            // These replace `statuses`.
            ("cases", cases(model, plan.errors())),
            // Only for an untagged union. A response is decoded as a member that has its status.
            ("members", Literal::list(members.map(error_member))),
        ],
    )))
}

/// The record `ErrorMember`. A runtime finds the member by `index` or by `tag`, as it prefers.
fn error_member(member: ErrorMember<'_>) -> Literal<'_> {
    Literal::Record(Entries::new(
        "ErrorMember",
        [
            ("status", Some(Literal::Small(member.status.into()))),
            ("index", member.index.try_into().ok().map(Literal::Small)),
            ("tag", Some(Literal::text(member.tag))),
        ],
    ))
}
