//! How a route travels, as the namespaces describe it.

use super::Rule;

pub struct Endpoint {
    pub name: &'static str,
    pub method: &'static str,
    pub base_url: Option<&'static str>,
    /// With `{name}` for each parameter.
    pub path: &'static str,
    pub takes_token: bool,
    pub takes_app: bool,
    pub idempotent: bool,
    pub request: Message,
    pub response: Message,
    /// The status of a success, which need not be from 200 to 299.
    pub status: u16,
    pub error_statuses: &'static [u16],
    pub error_rule: Rule,
    /// The error stands under `error`, beside `error_summary`.
    pub wraps_errors: bool,
}

impl Endpoint {
    pub const USUAL: Self = Self {
        name: "",
        method: "POST",
        base_url: None,
        path: "",
        takes_token: true,
        takes_app: false,
        idempotent: false,
        request: Message::JSON,
        response: Message::JSON,
        status: 200,
        error_statuses: &[],
        error_rule: Rule::ANY,
        wraps_errors: false,
    };
}

/// A request, or a response that is a success.
pub struct Message {
    pub rule: Rule,
    pub parameters: &'static [Parameter],
    /// The header that holds the whole value as JSON.
    pub header: Option<&'static str>,
    pub body: Body,
}

impl Message {
    pub const JSON: Self = Self {
        rule: Rule::ANY,
        parameters: &[],
        header: None,
        body: Body::Json,
    };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Body {
    None,
    /// What the parameters leave.
    Json,
    /// The field with this key, as JSON.
    Field(&'static str),
    /// The field with this key, as it is.
    Bytes(&'static str),
    /// Content beside the value.
    Stream,
    Form,
    Multipart,
}

/// A field that travels outside a JSON body.
pub struct Parameter {
    /// Its key in the struct's JSON.
    pub key: &'static str,
    /// Its name where it travels.
    pub name: &'static str,
    pub place: Place,
    /// What stands between a list's items. Without it, the name is repeated.
    pub join: Option<&'static str>,
    /// Its text is a number or a boolean.
    pub is_literal: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Path,
    Query,
    Header,
    Form,
    File,
}

/// How pages follow each other. Fields go by their keys.
pub struct Paging {
    pub first: &'static Endpoint,
    /// The route that gives later pages from the cursor alone, if the first does not.
    pub next: Option<&'static Endpoint>,
    pub cursor: &'static str,
    pub param: &'static str,
    /// The field that says whether more pages follow, and what holds when it is unset.
    pub more: Option<(&'static str, bool)>,
}
