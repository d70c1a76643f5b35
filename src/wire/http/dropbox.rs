//! The `dropbox` protocol: fills in a plan from the route's `host`, `auth`, `scope` and `style`
//! attributes, and adds the conventions of Dropbox's servers.

use std::sync::LazyLock;

use super::attributes::{Attributes, text_of};
use super::plan::Challenge;
use super::security::Preset;
use super::{
    Body, Conventions, Credential, Envelope, HeaderSetting, KeyedField, Message, Outcome,
    Rejection, Requirement, Response, RoutePlan, Server, Timeout, TypedRejection, paging,
};
use crate::ir::builtin::{SchemeKind, SecurityScheme};
use crate::ir::{Api, Named, Route, Type};
use crate::wire::Wire;

/// The header that carries the argument of an upload or a download.
pub(crate) const ARG_HEADER: &str = "Dropbox-API-Arg";
/// The header that carries the result of a download.
pub(crate) const RESULT_HEADER: &str = "Dropbox-API-Result";
/// Where a user authorises an app.
pub(crate) const AUTHORIZE_URL: &str = "https://www.dropbox.com/oauth2/authorize";
/// Where an app gets its tokens.
pub(crate) const TOKEN_URL: &str = "https://api.dropboxapi.com/oauth2/token";

/// The path of `TOKEN_URL`. A client asks there on its base URL's origin, so that one which is given
/// another base URL never calls Dropbox.
const TOKEN_PATH: &str = "/oauth2/token";
/// The host that only long polls go to.
const LONG_POLL_HOST: &str = "notify";
/// The most that a long poll's server adds to the time that it is asked to wait.
const LONG_POLL_JITTER_SECONDS: f64 = 90.0;

/// The credential for each word of the `auth` attribute, other than `noauth`.
static CREDENTIALS: LazyLock<[(SecurityScheme, Preset); 3]> = LazyLock::new(|| {
    let oauth2 = || SchemeKind::OAuth2 {
        token_url: Some(TOKEN_PATH.to_owned()),
        authorize_url: Some(AUTHORIZE_URL.to_owned()),
        scopes: Vec::new(),
    };
    let preset = |order, name: &str, kind, description| {
        (
            SecurityScheme {
                name: name.to_owned(),
                kind,
                env: None,
            },
            Preset { order, description },
        )
    };
    [
        preset(1, "user", oauth2(), "a user's token"),
        preset(2, "team", oauth2(), "a team's token"),
        preset(3, "app", SchemeKind::Basic, "an app's key and secret"),
    ]
});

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
    plan.servers = vec![server(attributes.host)];
    let scope = api.attr(id, "scope").and_then(|value| text_of(api, value));
    plan.scope = scope.filter(|scope| !scope.is_empty());
    plan.challenge = Some(&CHALLENGE);
    plan.used_attributes = &["host", "style", "auth", "scope"];
    plan.security = attributes
        .auth
        .iter()
        .map(|word| requirement(word, plan.scope))
        .collect();
    if attributes.host == LONG_POLL_HOST {
        plan.timeout = long_poll(wire, route);
    }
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
    // A download's result is one header, which cannot be a stream or be laid out by status.
    let is_whole = plan.success().tag.is_none() && api.stream_behind(&route.result).is_none();
    let style = if !is_whole && attributes.style == "download" {
        "rpc"
    } else {
        attributes.style
    };
    match style {
        "upload" => move_to_header(&mut plan.request, ARG_HEADER, Body::Stream),
        "download" => {
            move_to_header(&mut plan.request, ARG_HEADER, Body::None);
            move_to_header(&mut plan.success_mut().message, RESULT_HEADER, Body::Stream);
        }
        _ => {}
    }
    let result = &mut plan.success_mut().message;
    result.sends_null = matches!(result.body, Body::None);
    for error in plan.errors_mut().filter(|it| it.tag.is_none()) {
        error.envelope = Some(&ENVELOPE);
        error.other_statuses = &[403..=404];
    }
    add_rejections(api, plan);
}

fn requirement<'a>(word: &str, scope: Option<&'a str>) -> Requirement<'a> {
    let Some((scheme, preset)) = CREDENTIALS.iter().find(|(scheme, _)| scheme.name == word) else {
        return Requirement::default();
    };
    Requirement {
        credentials: vec![Credential {
            scheme,
            preset: Some(preset),
        }],
        scopes: scope
            .filter(|_| scheme.kind != SchemeKind::Basic)
            .into_iter()
            .collect(),
    }
}

/// A long poll's argument says in `timeout` how many seconds the server should wait.
fn long_poll<'a>(wire: &Wire<'a>, route: &Route) -> Option<Timeout<'a>> {
    let api = wire.api;
    let property = wire
        .shape(api.type_behind(&route.arg)?)
        .record()?
        .field_named(api, "timeout")?;
    matches!(api.resolve(&api[property.field].ty).0, Type::Integer(it) if !it.as_string).then(
        || Timeout {
            seconds: LONG_POLL_JITTER_SECONDS,
            plus: Some(KeyedField::from(property)),
        },
    )
}

/// The typed rejections and the header settings, for the types of them that the spec has.
pub(super) fn conventions(wire: &Wire<'_>) -> Conventions {
    let api = wire.api;
    let find = |namespace: &str, name: &str| {
        let types = &api[api.find_namespace(namespace)?].types;
        let id = types[types
            .binary_search_by_key(&name, |id| &api[*id].name)
            .ok()?];
        wire.view.shows(Named::Type(id)).then_some(id)
    };
    let rejections = [
        (401, "auth", "AuthError"),
        (403, "auth", "AccessError"),
        (422, "common", "PathRootError"),
        (429, "auth", "RateLimitError"),
    ];
    let rejection = |(status, namespace, name)| {
        let id = find(namespace, name)?;
        Some(TypedRejection {
            status,
            name,
            ty: Type::Named(id),
            span: api[id].span,
        })
    };
    let setting = |name, header, ty| HeaderSetting { name, header, ty };
    let mut settings = vec![
        setting("select_user", "Dropbox-API-Select-User", None),
        setting("select_admin", "Dropbox-API-Select-Admin", None),
    ];
    settings.extend(
        find("common", "PathRoot")
            .map(|id| setting("path_root", "Dropbox-API-Path-Root", Some(Type::Named(id)))),
    );
    Conventions {
        rejections: rejections.into_iter().filter_map(rejection).collect(),
        settings,
        shared_statuses: &[403],
        authorize_parameters: &[("token_access_type", "offline")],
    }
}

fn add_rejections<'a>(api: &'a Api, plan: &mut RoutePlan<'a>) {
    static ANY: Type = Type::Any;
    let span = api[plan.route].span;
    let rejections = [
        (400, &BAD_REQUEST, Body::Text, None),
        (CHALLENGE.status, &UNAUTHORIZED, Body::Json, Some(&ENVELOPE)),
        (429, &RATE_LIMITED, Body::Json, Some(&ENVELOPE)),
    ];
    plan.responses
        .extend(rejections.map(|(status, rejection, body, envelope)| {
            let message = Message {
                body,
                ..Message::json(api, &ANY, span)
            };
            Response {
                envelope,
                ..Response::new(Outcome::Rejection(rejection), status, message)
            }
        }));
}
