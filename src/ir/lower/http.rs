//! Checks the arguments of `http` annotations, and gives routes the error that `http.Errors` names.
//! What needs the whole spec, such as whether a scheme exists, is checked in `wire`.

use super::scope::Symbol;
use super::*;
use crate::diagnostics::Code;
use crate::ir::builtin::KeyPlace;
use crate::source::FileKind;
use crate::support::text::clip;
use crate::support::uri;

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

impl<'a> Lowerer<'a> {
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

    /// The pass that sets the error of each route that is written with two types.
    pub(super) fn apply_default_errors(&mut self) {
        let mut errors = FxHashMap::default();
        for (id, namespace) in self.api.namespaces.iter() {
            if let Some(name) = namespace.notes.default_error() {
                errors.insert(id, (self.default_error(id, name), name.span));
            }
        }
        for &(id, written, _) in &self.syntax.routes {
            let of_config = || errors.get(&self.api.config?);
            let error = errors.get(&self.api[id].namespace).or_else(of_config);
            if let Some((ty, span)) = error.filter(|_| written.omits_error) {
                let route = &mut self.api.routes[id];
                (route.error, route.type_spans[2]) = (ty.clone(), *span);
            }
        }
    }

    fn default_error(&self, from: NamespaceId, name: Applied<'_, String>) -> Type {
        // A saved IR has each route's error, and may have been saved without this type.
        if self.sources[name.span.file].kind == FileKind::SavedIr {
            return Type::Void;
        }
        let text = name.value.as_str();
        let quoted = self.sources.text(name.span).find(&format!("\"{text}\""));
        let span = quoted.map_or(name.span, |at| name.span.part(at + 1..at + 1 + text.len()));
        let (qualifier, plain) = text
            .split_once('.')
            .map_or((None, text), |(a, b)| (Some(a), b));
        let part = |range: std::ops::Range<usize>| quoted.map_or(span, |_| span.part(range));
        let qualifier = qualifier.map(|it| ast::Name {
            text: it,
            span: part(0..it.len()),
        });
        let path = ast::Path {
            namespace: None,
            name: ast::Name {
                text: plain,
                span: part(text.len() - plain.len()..text.len()),
            },
        };
        let searched = match qualifier {
            Some(it) => match self.names.own_namespaces.get(it.text) {
                Some(id) => *id,
                None if self.names.has_unknown_namespace => return Type::Unresolved,
                None => return self.reject(self.unknown_namespace(it)).unwrap_or_default(),
            },
            None => from,
        };
        qualifier
            .into_iter()
            .for_each(|it| self.mention(it.span, Entity::Namespace(searched)));
        let help = "name a struct, a union or an alias; give a generic type an alias first";
        let error = match self.lookup(searched, &path) {
            scope::Lookup::Found(Symbol::Type(id)) if self.api[id].params.is_empty() => {
                return Type::Named(id);
            }
            scope::Lookup::Found(Symbol::Alias(id)) => return Type::Alias(id),
            scope::Lookup::Excused => return Type::Unresolved,
            scope::Lookup::Found(other) => self
                .wrong_kind(Code::WrongKind, &path, other, "a type without parameters")
                .help(help),
            scope::Lookup::Missing(_) => self.unknown_type(searched, &path),
        };
        self.reject(error).unwrap_or_default()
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
    let essence = text.split(';').next().unwrap_or_default();
    is_printable(text)
        && text.trim() == text
        && essence
            .split_once('/')
            .is_some_and(|(a, b)| is_token(a) && is_token(b))
}

/// True for a name that generated code can turn into a setting or a constant.
fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

fn argument_problem(kind: Builtin, param: &str, value: &Value) -> Option<Problem> {
    use Builtin::*;
    if let (OAuth2, Value::Map(scopes)) = (kind, value) {
        let is_scope = |it: &str| {
            !it.is_empty()
                && it
                    .bytes()
                    .all(|byte| byte.is_ascii_graphic() && !b"\"\\".contains(&byte))
        };
        let (name, _) = scopes.iter().find(|(name, _)| !is_scope(name))?;
        return Some((
            format!("`{}` cannot be a scope", clip(name)),
            "use ASCII without spaces, quotes and backslashes",
        ));
    }
    let text = value.as_text()?;
    let is_variable = || {
        !text.is_empty()
            && !text.starts_with(|c: char| c.is_ascii_digit())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let (what, help) = match (kind, param) {
        (Server, "url") if !uri::is_base_url(text) => (
            "a base URL",
            "write an `http` or `https` URL without a query or credentials",
        ),
        (Server | ApiKey | Bearer | Basic | OAuth2, "name") if !is_name(text) => (
            "a name here",
            "start with a letter, and use letters, digits, `.`, `-` and `_`",
        ),
        (ApiKey | Bearer | Basic | OAuth2, "env") if !is_variable() => (
            "an environment variable",
            "use letters, digits and `_`, as in `DESK_API_KEY`",
        ),
        (ApiKey | IdempotencyKey, "header") if !is_token(text) => (
            "the name of a header",
            "use letters, digits and `-`, as in `X-Api-Key`",
        ),
        (ApiKey | IdempotencyKey, "header")
            if RESERVED_HEADERS.contains(&&*text.to_ascii_lowercase()) =>
        {
            (
                "the header of a key",
                "HTTP gives it another meaning; choose one such as `X-Api-Key`",
            )
        }
        (ApiKey, "cookie") | (Cookie, "name") if !is_token(text) => {
            ("the name of a cookie", "use letters, digits, `-` and `_`")
        }
        (ApiKey, "query") if text.is_empty() => ("the name of a parameter", "give it a name"),
        (ApiKey, "prefix") if !is_printable(text) || text.starts_with(' ') => (
            "sent before a key",
            "use printable ASCII, without a space at the start",
        ),
        (OAuth2, "token_url" | "authorize_url") if !uri::is_endpoint(text) => (
            "the URL of an endpoint",
            "write an `http` or `https` URL, or a path that starts with one `/`",
        ),
        (MediaType, _) if !is_media_type(text) => (
            "a media type",
            "write it as in `text/csv` or `application/problem+json`",
        ),
        _ => return None,
    };
    Some((format!("`{}` cannot be {what}", clip(text)), help))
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
        Builtin::OAuth2 if given("authorize_url").is_some() && given("token_url").is_none() => (
            "the code flow needs a place to exchange its code",
            "add `token_url`",
        ),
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
