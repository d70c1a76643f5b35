//! Checks that HTTP can carry the arguments of `http` annotations.

use super::*;
use crate::diagnostics::Code;
use crate::ir::builtin::KeyPlace;
use crate::parser::is_identifier;
use crate::support::text::clip;
use crate::support::web_url;

/// The headers that an HTTP library sets, or that describe the body, so that no key can go in them.
const RESERVED_HEADERS: [&str; 13] = [
    "connection",
    "content-encoding",
    "content-length",
    "content-type",
    "cookie",
    "expect",
    "host",
    "keep-alive",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

/// A message, and how to mend the problem.
type Problem = (String, &'static str);

impl Lowerer<'_> {
    /// Reports the first argument that HTTP cannot carry, and then returns `None`.
    pub(super) fn check_http_arguments(
        &self,
        kind: Builtin,
        args: &[(String, Value)],
        call: &ast::Call<'_>,
    ) -> Option<()> {
        let span_of = |position: usize| {
            let by_name = call
                .args
                .iter()
                .find(|it| it.keyword.is_some_and(|name| name.text == args[position].0));
            let written = by_name.or(call.args.get(position).filter(|it| it.keyword.is_none()));
            written.map_or(call.span, |it| it.value.span)
        };
        let mut each = args.iter().enumerate();
        let found = each.find_map(|(at, (param, value))| {
            Some((span_of(at), argument_problem(kind, param, value)?))
        });
        match found.or_else(|| Some((call.span, combination_problem(kind, args)?))) {
            Some((span, (message, help))) => {
                self.reject(Diagnostic::new(Code::BadArgument, span, message).help(help))
            }
            None => Some(()),
        }
    }

    /// Reports two `http.Server` of one name among the annotations of a namespace or a route.
    pub(super) fn check_server_names(&self, annotations: &[Annotation]) {
        let mut taken = FxHashMap::default();
        for annotation in annotations {
            if let Some(BuiltinValue::Server(server)) = &annotation.value
                && let Some(name) = &server.name
                && let Some(other) = taken.insert(name, annotation.span)
            {
                let message = format!("two servers have the name `{}`", clip(name));
                self.report(
                    Diagnostic::new(Code::ConflictingAnnotations, annotation.span, message)
                        .related(other, "the other one")
                        .help("rename one of them"),
                );
            }
        }
    }
}

fn is_token(text: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c))
}

fn is_printable(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

fn is_media_type(text: &str) -> bool {
    let mut parts = text.split(';').map(str::trim_end);
    let essence = parts.next().unwrap_or_default();
    // A quoted value may have a `;`, so only the first parameter surely starts with its name.
    let is_parameter = |it: &str| {
        it.is_empty()
            || it
                .split_once('=')
                .is_some_and(|it| is_token(it.0.trim_start()))
    };
    is_printable(text)
        && text.trim() == text
        && essence
            .split_once('/')
            .is_some_and(|(a, b)| is_token(a) && is_token(b))
        && parts.next().is_none_or(is_parameter)
}

/// True for a name that generated code can turn into a setting or a constant.
fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

/// A wrong argument, as messages show it.
fn shown(text: &str) -> String {
    match text {
        "" => "an empty string".to_owned(),
        _ => format!("`{}`", clip(text).replace('\n', "\\n")),
    }
}

fn argument_problem(kind: Builtin, param: &str, value: &Value) -> Option<Problem> {
    use Builtin::*;
    if let (OAuth2, Value::Map(scopes)) = (kind, value) {
        let (name, _) = scopes.iter().find(|(name, _)| !is_scope(name))?;
        return Some((
            format!("{} cannot be a scope", shown(name)),
            "use ASCII without spaces, quotes and backslashes",
        ));
    }
    text_problem(kind, param, value.as_text()?)
}

/// True for a name that OAuth 2 allows as a scope.
pub(crate) fn is_scope(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !b"\"\\".contains(&byte);
    !text.is_empty() && text.bytes().all(is_allowed)
}

/// True if an `http` annotation of this kind takes `text` for its parameter `param`.
pub(crate) fn is_http_argument(kind: Builtin, param: &str, text: &str) -> bool {
    text_problem(kind, param, text).is_none()
}

fn text_problem(kind: Builtin, param: &str, text: &str) -> Option<Problem> {
    use Builtin::*;
    let is_variable = || {
        !text.is_empty()
            && !text.starts_with(|c: char| c.is_ascii_digit())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let (what, help) = match (kind, param) {
        (Server, "url") if !web_url::is_base_url(text) => (
            "a base URL",
            "write a whole `http` or `https` URL, without variables, credentials, `?` or `#`",
        ),
        (Server | ApiKey | Bearer | Basic | OAuth2, "name") if !is_name(text) => (
            match kind {
                Server => "the name of a server",
                _ => "the name of a scheme",
            },
            "start with a letter, and use letters, digits, `.`, `-` and `_`",
        ),
        (ApiKey | Bearer | Basic | OAuth2, "env") if !is_variable() => (
            "an environment variable",
            "start with a letter, and use letters, digits and `_`, as in `DESK_API_KEY`",
        ),
        (ApiKey | IdempotencyKey | Webhook, "header") if !is_token(text) => (
            "the name of a header",
            "use letters, digits and `-`, as in `X-Api-Key`",
        ),
        (ApiKey | IdempotencyKey | Webhook, "header")
            if RESERVED_HEADERS.contains(&&*text.to_ascii_lowercase()) =>
        {
            (
                match kind {
                    Webhook => "the header of a signature",
                    _ => "the header of a key",
                },
                "HTTP gives it another meaning; choose one such as `X-Api-Key`",
            )
        }
        (ApiKey, "cookie") | (Cookie, "name") if !is_token(text) => {
            ("the name of a cookie", "use letters, digits, `-` and `_`")
        }
        (ApiKey, "query") if text.is_empty() => ("the name of a parameter", "give it a name"),
        (StreamEnd, _)
            if text.is_empty() || text.trim() != text || text.contains(char::is_control) =>
        {
            (
                "the end of a stream",
                "write one line without spaces around it, as in `[DONE]`",
            )
        }
        (ApiKey | Webhook, "prefix") if !is_printable(text) || text.starts_with(' ') => (
            match kind {
                Webhook => "sent before a signature",
                _ => "sent before a key",
            },
            "use printable ASCII, without a space at the start",
        ),
        (OAuth2, "token_url" | "authorize_url") if !web_url::is_endpoint(text) => (
            "the URL of an endpoint",
            "write an `http` or `https` URL, or a path that starts with one `/`",
        ),
        (Errors, _) if !text.splitn(2, '.').all(is_identifier) => (
            "the name of a type",
            "write `Name` or `namespace.Name`; give any other type an alias first",
        ),
        (MediaType, _) if !is_media_type(text) => (
            "a media type",
            "write it as in `text/csv` or `application/problem+json`",
        ),
        _ => return None,
    };
    Some((format!("{} cannot be {what}", shown(text)), help))
}

fn combination_problem(kind: Builtin, args: &[(String, Value)]) -> Option<Problem> {
    let given = |name: &str| {
        args.iter()
            .find(|(param, value)| param == name && *value != Value::Null)
            .map(|it| &it.1)
    };
    let (message, help) = match kind {
        Builtin::ApiKey
            if KeyPlace::ALL
                .iter()
                .filter_map(|it| given(it.name()))
                .count()
                != 1 =>
        {
            (
                "an API key is sent in exactly one place",
                "give one of `header`, `query` and `cookie`",
            )
        }
        Builtin::ApiKey
            if given("cookie").is_some()
                && given("prefix")?
                    .as_text()?
                    .contains([' ', '"', ',', ';', '\\']) =>
        {
            (
                "a cookie cannot hold this prefix",
                "remove its spaces, quotes, commas, semicolons and backslashes",
            )
        }
        Builtin::OAuth2 if given("authorize_url").is_some() && given("token_url").is_none() => (
            "the code flow needs a place to exchange its code",
            "add `token_url`",
        ),
        Builtin::Webhook => match given("signature")?.as_text()? {
            "none" if given("header").or(given("prefix")).is_some() => (
                "without a signature there is nothing to put in a header",
                "remove `header` and `prefix`, or choose a `signature`",
            ),
            "standard" | "stripe" if given("prefix").is_some() => (
                "only an `hmac-sha256` signature has a prefix",
                "remove `prefix`",
            ),
            _ => return None,
        },
        Builtin::Status => match (given("code")?, given("through")?) {
            (Value::Int(first), Value::Int(last)) if last < first => (
                "`through` is less than `code`",
                "swap the two, or correct one",
            ),
            (Value::Int(..400), Value::Int(400..)) => (
                "this range has both successes and failures",
                "end it before 400, or start it there",
            ),
            _ => return None,
        },
        _ => return None,
    };
    Some((message.to_owned(), help))
}
