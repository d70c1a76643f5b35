//! What a protocol adds to a whole API, beyond the plans of its routes.

use crate::ir::Type;
use crate::source::Span;

/// The default has nothing, as the `rpc` protocol does.
#[derive(Default)]
pub(crate) struct Conventions {
    pub rejections: Vec<TypedRejection>,
    pub settings: Vec<HeaderSetting>,
    /// The statuses that both rejections and routes' errors use. With one of these, a tag that the
    /// route's error does not have is no error of the route, even if its union is open.
    pub shared_statuses: &'static [u16],
    /// What is added to the query of the authorisation URL of the protocol's own OAuth schemes.
    pub authorize_parameters: &'static [(&'static str, &'static str)],
}

/// A failure that any route can give, whose wrapped error has a type of the spec.
pub(crate) struct TypedRejection {
    pub status: u16,
    /// What clients call it, in Pascal case.
    pub name: &'static str,
    pub ty: Type,
    pub span: Span,
}

/// A setting of a client that is sent in a header, on every route that takes credentials.
pub(crate) struct HeaderSetting {
    /// What clients call it, in snake case.
    pub name: &'static str,
    pub header: &'static str,
    /// The type whose JSON is sent, in ASCII. Without one, the setting is the header's text.
    pub ty: Option<Type>,
}
