//! The `dropbox` protocol: hosts, credentials and styles, from route attributes.

use super::{Auth, Body, Endpoint, JsonHeader};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, Builtin, RouteId, Type, Value};
use crate::support::text::clip;

pub const ARG_HEADER: &str = "Dropbox-API-Arg";
pub const RESULT_HEADER: &str = "Dropbox-API-Result";
pub const AUTHORIZE_URL: &str = "https://www.dropbox.com/oauth2/authorize";
pub const TOKEN_URL: &str = "https://api.dropboxapi.com/oauth2/token";

/// The base URL of a host, or of the usual one.
pub fn dropbox_base_url(host: Option<&str>) -> String {
    format!("https://{}.dropboxapi.com/2", host.unwrap_or("api"))
}

pub fn bind<'a>(api: &'a Api, endpoint: &mut Endpoint<'a>, errors: &mut Vec<Diagnostic>) {
    let (id, route) = (endpoint.route, &api[endpoint.route]);
    let mut unusable = |name: &str, value: &str, wanted: &str| {
        let message = format!(
            "the `dropbox` protocol cannot use `{name} = \"{}\"`",
            clip(value)
        );
        errors.push(
            Diagnostic::new(Code::BadHttpRoute, route.span, message)
                .help(format!("use {wanted}, or pass `--option protocol=rpc`")),
        );
    };
    let host = attr(api, id, "host").unwrap_or("api");
    if host.is_empty() || !host.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
        unusable("host", host, "one label of a host's name, such as `api`");
    }
    endpoint.host = Some(host);
    endpoint.scope = attr(api, id, "scope").filter(|scope| !scope.is_empty());
    endpoint.auth.clear();
    for word in attr(api, id, "auth")
        .unwrap_or("user")
        .split(',')
        .map(str::trim)
    {
        let known = [
            ("user", Auth::User),
            ("team", Auth::Team),
            ("app", Auth::App),
            ("noauth", Auth::None),
        ];
        match known.into_iter().find(|(name, _)| *name == word) {
            Some((_, auth)) if endpoint.auth.contains(&auth) => {}
            Some((_, auth)) => endpoint.auth.push(auth),
            None => unusable("auth", word, "`user`, `team`, `app` or `noauth`"),
        }
    }
    if route.notes.has(Builtin::Route) {
        return;
    }
    endpoint.wraps_errors = true;
    let header = |name, ty: &'a Type| (!api.is_void(ty)).then_some(JsonHeader { name, ty });
    let (arg, result) = (
        header(ARG_HEADER, &route.arg),
        header(RESULT_HEADER, &route.result),
    );
    match attr(api, id, "style").unwrap_or("rpc") {
        "rpc" => {}
        "upload" => (endpoint.request.in_header, endpoint.request.body) = (arg, Body::Raw(None)),
        "download" => {
            (endpoint.request.in_header, endpoint.request.body) = (arg, Body::None);
            (endpoint.response.in_header, endpoint.response.body) = (result, Body::Raw(None));
        }
        other => unusable("style", other, "`rpc`, `upload` or `download`"),
    }
}

/// An attribute that is a string or a tag.
fn attr<'a>(api: &'a Api, route: RouteId, name: &str) -> Option<&'a str> {
    match api.attr(route, name)? {
        Value::Tag(tag) => Some(&api[*tag].name),
        other => other.as_text(),
    }
}
