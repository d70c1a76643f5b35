//! The failures that a generated server answers with on its own, outside the spec's errors.

use super::{Body, Content, Envelope, Protocol, RoutePlan, media_type};

/// One status that a generated server fails with.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ServerFailure {
    pub status: u16,
    /// The name under which OpenAPI defines the response once for all routes.
    pub name: &'static str,
    pub description: &'static str,
    /// A header that the response may have.
    pub header: Option<&'static str>,
}

/// The form of a failure's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FailureBody {
    /// The problem details of RFC 9457.
    Problem,
    Text,
    /// The error of the protocol's `Challenge`, in this envelope.
    Wrapped(&'static Envelope),
}

const fn failure(status: u16, name: &'static str, description: &'static str) -> ServerFailure {
    ServerFailure {
        status,
        name,
        description,
        header: None,
    }
}

const INVALID: ServerFailure = failure(
    400,
    "InvalidRequest",
    "The request cannot be read, or breaks a rule of the API.",
);
const NOT_AUTHENTICATED: ServerFailure = ServerFailure {
    header: Some("WWW-Authenticate"),
    ..failure(
        401,
        "NotAuthenticated",
        "The credentials are missing or refused.",
    )
};
/// The same in the protocol's own form, which needs a definition of its own.
const CHALLENGED: ServerFailure = ServerFailure {
    name: "InvalidToken",
    ..NOT_AUTHENTICATED
};
const MISSING_SCOPE: ServerFailure = failure(403, "MissingScope", "The credentials lack a scope.");
const NO_ROUTE: ServerFailure = failure(
    404,
    "NoRoute",
    "No route has the path, as when a value in it is empty.",
);
const WRONG_METHOD: ServerFailure = ServerFailure {
    header: Some("Allow"),
    ..failure(
        405,
        "WrongMethod",
        "A value in the path made it that of a route with another method.",
    )
};
const TIMED_OUT: ServerFailure = failure(408, "TimedOut", "The body paused for too long.");
const TOO_LARGE: ServerFailure = failure(
    413,
    "TooLarge",
    "The body has too many bytes or too many parts.",
);
const COMPRESSED: ServerFailure = ServerFailure {
    header: Some("Accept-Encoding"),
    ..failure(415, "Compressed", "The body has a `Content-Encoding`.")
};
const INTERNAL: ServerFailure = failure(500, "InternalError", "The server failed unexpectedly.");
const NOT_IMPLEMENTED: ServerFailure =
    failure(501, "NotImplemented", "The route has no handler yet.");

impl FailureBody {
    pub(crate) fn media_type(self) -> &'static str {
        match self {
            Self::Problem => media_type::PROBLEM,
            Self::Text => media_type::TEXT,
            Self::Wrapped(_) => media_type::JSON,
        }
    }
}

impl Protocol {
    /// The form of a generated server's failures, apart from a challenge.
    pub(crate) fn failure_body(self) -> FailureBody {
        match self {
            Self::Rpc => FailureBody::Problem,
            Self::Dropbox => FailureBody::Text,
        }
    }
}

impl RoutePlan<'_> {
    /// What a generated server answers in place of its usual 401.
    pub(crate) fn served_challenge(&self) -> Option<&'static super::plan::Challenge> {
        self.challenge.filter(|_| !self.declares_security)
    }

    /// How a generated server can fail a request that has this route's layout, by status.
    pub(crate) fn server_failures(
        &self,
        protocol: Protocol,
    ) -> impl Iterator<Item = (&'static ServerFailure, FailureBody)> + use<> {
        let (security, body) = (&self.security, &self.request.body);
        let has_credentials = security.iter().any(|it| !it.credentials.is_empty());
        let has_scopes = security.iter().any(|it| !it.scopes.is_empty());
        let has_values_in_path = self.path.parameters().next().is_some();
        let has_body = !matches!(body, Body::None);
        // Bytes and files reach the handler as they came, compressed or not.
        let is_decoded = body.is_json()
            || body.is_form()
            || matches!(body, Body::Raw(raw) if raw.content == Content::Text);
        let usual = protocol.failure_body();
        let unauthorized = match self.served_challenge() {
            Some(challenge) => (&CHALLENGED, FailureBody::Wrapped(challenge.envelope)),
            None => (&NOT_AUTHENTICATED, usual),
        };
        let all = [
            (true, (&INVALID, usual)),
            (has_credentials, unauthorized),
            (has_scopes, (&MISSING_SCOPE, usual)),
            (has_values_in_path, (&NO_ROUTE, usual)),
            (has_values_in_path, (&WRONG_METHOD, usual)),
            (has_body, (&TIMED_OUT, usual)),
            (has_body, (&TOO_LARGE, usual)),
            (is_decoded, (&COMPRESSED, usual)),
            (true, (&INTERNAL, usual)),
            (true, (&NOT_IMPLEMENTED, usual)),
        ];
        all.into_iter()
            .filter_map(|(can_happen, it)| can_happen.then_some(it))
    }
}
