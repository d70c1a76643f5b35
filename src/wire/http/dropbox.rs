//! The `dropbox` protocol: fills in a plan from the route's `host`, `auth`, `scope` and `style`
//! attributes, and adds the conventions of Dropbox's servers.

use super::attributes::{Attributes, text_of};
use super::plan::Challenge;
use super::{
    Body, Credential, Envelope, Message, Outcome, Rejection, Response, RoutePlan, Scheme, Server,
    paging,
};
use crate::ir::{Api, Type};
use crate::wire::Wire;

/// The header that carries the argument of an upload or a download.
pub(crate) const ARG_HEADER: &str = "Dropbox-API-Arg";
/// The header that carries the result of a download.
pub(crate) const RESULT_HEADER: &str = "Dropbox-API-Result";
/// Where a user authorises an app.
pub(crate) const AUTHORIZE_URL: &str = "https://www.dropbox.com/oauth2/authorize";
/// Where an app gets its tokens.
pub(crate) const TOKEN_URL: &str = "https://api.dropboxapi.com/oauth2/token";

const OAUTH2: Scheme = Scheme::OAuth2 {
    authorize_url: AUTHORIZE_URL,
    token_url: TOKEN_URL,
};

/// The words of the `auth` attribute, and the credential that each one means.
const CREDENTIALS: [(&str, &Credential); 4] = [
    (
        "user",
        &Credential {
            order: 2,
            scheme: OAUTH2,
            name: "user",
            description: "a user's token",
        },
    ),
    (
        "team",
        &Credential {
            order: 3,
            scheme: OAUTH2,
            name: "team",
            description: "a team's token",
        },
    ),
    (
        "app",
        &Credential {
            order: 4,
            scheme: Scheme::Basic,
            name: "app",
            description: "an app's key and secret",
        },
    ),
    ("noauth", &Credential::ANONYMOUS),
];

const ENVELOPE: Envelope = Envelope {
    error: "error",
    summary: "error_summary",
    user_message: "user_message",
};

const CHALLENGE: Challenge = Challenge {
    status: 401,
    envelope: &ENVELOPE,
    tag: "invalid_access_token",
};

const BAD_REQUEST: Rejection = Rejection {
    name: "BadRequest",
    description: "The request was malformed. The body says why, as plain text.",
    retry_header: None,
};

const UNAUTHORIZED: Rejection = Rejection {
    name: "Unauthorized",
    description: "The credentials are missing, invalid or expired.",
    retry_header: None,
};

const RATE_LIMITED: Rejection = Rejection {
    name: "RateLimited",
    description: "Too many requests. Wait as `Retry-After` or `error.retry_after` says.",
    retry_header: Some("Retry-After"),
};

/// The server whose host name starts with the label `host`.
pub(super) fn server(host: &str) -> Server<'_> {
    Server {
        name: host,
        url: ["https://", host, ".dropboxapi.com/2"].concat(),
    }
}

/// Changes an `rpc` plan into a `dropbox` one. A route with `http.Route` gets only its server, its
/// credentials and its paging from here.
pub(super) fn apply<'a>(wire: &Wire<'a>, plan: &mut RoutePlan<'a>) {
    let (api, id, route) = (wire.api, plan.route, &wire.api[plan.route]);
    let attributes = Attributes::of(api, id);
    plan.server = Some(server(attributes.host));
    let scope = api.attr(id, "scope").and_then(|value| text_of(api, value));
    plan.scope = scope.filter(|scope| !scope.is_empty());
    plan.challenge = Some(&CHALLENGE);
    plan.used_attributes = &["host", "style", "auth", "scope"];
    let credential = |word: &&str| Some(CREDENTIALS.iter().find(|(name, _)| name == word)?.1);
    plan.credentials = attributes.auth.iter().filter_map(credential).collect();
    if plan.paging.is_none() {
        plan.paging = paging::by_convention(wire, route);
    }
    if route.notes.http_route().is_some() {
        return;
    }
    let move_to_header = |message: &mut Message<'a>, header, body| {
        message.json_header = (!api.is_void(message.ty)).then_some(header);
        message.body = body;
    };
    match attributes.style {
        "upload" => move_to_header(&mut plan.request, ARG_HEADER, Body::Stream),
        "download" => {
            move_to_header(&mut plan.request, ARG_HEADER, Body::None);
            move_to_header(&mut plan.success_mut().message, RESULT_HEADER, Body::Stream);
        }
        _ => {}
    }
    let result = &mut plan.success_mut().message;
    result.sends_null = matches!(result.body, Body::None);
    for error in plan.errors_mut() {
        error.envelope = Some(&ENVELOPE);
        error.other_statuses = &[403..=404];
    }
    add_rejections(api, plan);
}

fn add_rejections<'a>(api: &'a Api, plan: &mut RoutePlan<'a>) {
    static ANY: Type = Type::Any;
    let span = api[plan.route].span;
    let rejections = [
        (400, &BAD_REQUEST, Body::Text, None),
        (CHALLENGE.status, &UNAUTHORIZED, Body::Json, Some(&ENVELOPE)),
        (429, &RATE_LIMITED, Body::Json, Some(&ENVELOPE)),
    ];
    plan.responses.extend(
        rejections.map(|(status, rejection, body, envelope)| Response {
            outcome: Outcome::Rejection(rejection),
            status,
            other_statuses: &[],
            message: Message {
                body,
                ..Message::json(api, &ANY, span)
            },
            envelope,
        }),
    );
}
