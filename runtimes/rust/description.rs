//! The records in which generated code describes routes, webhooks, schemes, choices and constraints.
//!
//! stonec prints each record with `describe!`, and leaves out every field that has its default. An
//! empty string stands for "none" wherever the text could not otherwise be empty.

use super::Rule;
pub use super::paging::PagingKind;

/// Defines a struct, and its constant `DEFAULT` from the value after each field's type.
macro_rules! with_defaults {
    ($(#[$doc:meta])* $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $type:ty = $default:expr,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl $name {
            pub const DEFAULT: Self = Self { $($field: $default,)* };
        }
    };
}

/// A record with the given fields, and defaults for the others.
macro_rules! describe {
    ($name:ident { $($field:ident: $value:expr),* $(,)? }) => {
        $crate::runtime::description::$name {
            $($field: $value,)*
            ..$crate::runtime::description::$name::DEFAULT
        }
    };
}

pub(crate) use describe;

with_defaults! {
    /// What holds for all routes. The crate's root has it as `API`.
    Api {
        /// The default base URL, on whose origin a token endpoint may be.
        base_url: &'static str = "",
        schemes: &'static [SecurityScheme] = &[],
    }
}

with_defaults! {
    /// A way to send credentials, for which the client has a setting.
    SecurityScheme {
        name: &'static str = "",
        /// The method of `ClientBuilder` that takes the credentials.
        setting: &'static str = "",
        kind: SchemeKind = SchemeKind::ApiKey,
        place: Place = Place::Header,
        /// The name of the header, the query parameter or the cookie.
        parameter: &'static str = "",
        /// The text before the secret.
        prefix: &'static str = "",
        /// The environment variable, or the start of the names of several.
        env: &'static str = "",
        token_url: &'static str = "",
        authorize_url: &'static str = "",
        /// True if its token serves the routes that take `Scheme::Bearer`.
        is_token: bool = false,
    }
}

/// What the credentials of a scheme are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SchemeKind {
    ApiKey,
    Bearer,
    Basic,
    Oauth2,
}

with_defaults! {
    /// Everything that is needed to call a route.
    Route {
        /// The route's qualified name in the spec.
        name: &'static str = "",
        method: &'static str = "",
        /// Where the route is served, unless the client has a base URL of its own.
        base_url: &'static str = "",
        /// The path, with `{name}` for each path parameter.
        path: &'static str = "",
        /// The credentials that the route accepts. The client sends the first that it has.
        credentials: &'static [Scheme] = &[],
        /// The ways to send the credentials of schemes that the spec declares. Any one will do.
        security: &'static [Requirement] = &[],
        /// True if a call is sent even if it can meet none of `security`.
        allows_anonymous: bool = false,
        /// The header in which every attempt of a call has the same key.
        idempotency_key: &'static str = "",
        timeout: Timeout = Timeout::DEFAULT,
        /// The default of the `Accept` header.
        accept: &'static str = "application/json",
        /// True if repeating the call does no harm.
        idempotent: bool = false,
        /// A status that means success, besides 200 to 299.
        status: u16 = 200,
        /// Further such statuses.
        also: &'static [u16] = &[],
        request: Message = Message::DEFAULT,
        /// With `results`, this has only the rule of the whole union.
        response: Message = Message::DEFAULT,
        /// The tags of a result that statuses name.
        results: &'static [Case] = &[],
        failure: Failure = Failure::DEFAULT,
        paging: Paging = Paging::DEFAULT,
    }
}

impl Route {
    /// What the body of a response with this status contains, or `None` if it is a failure.
    pub(super) fn body_of_success(&self, status: u16) -> Option<Body> {
        if let Some(case) = Case::find(self.results, status) {
            return Some(case.message.body);
        }
        let is_listed = status == self.status || self.also.contains(&status);
        (is_listed || (200..300).contains(&status)).then_some(self.response.body)
    }

    /// True if a result may have content that the caller streams.
    pub(super) fn downloads(&self) -> bool {
        let is_streamed = |it: &Message| matches!(it.body, Body::Stream | Body::File);
        is_streamed(&self.response) || self.results.iter().any(|it| is_streamed(&it.message))
    }
}

with_defaults! {
    /// Credentials that are sent together.
    Requirement {
        /// The names of their schemes.
        schemes: &'static [&'static str] = &[],
        /// The scopes that an OAuth token needs.
        scopes: &'static [&'static str] = &[],
    }
}

with_defaults! {
    /// How long a route may be silent, whatever the client's timeout is.
    Timeout {
        seconds: f64 = 0.0,
        /// The JSON key of the argument's field whose number is added to `seconds`.
        key: &'static str = "",
        /// What is added if that field is unset.
        unset: f64 = 0.0,
    }
}

with_defaults! {
    /// A tag of a result or an error, and the statuses that name it.
    Case {
        first: u16 = 0,
        last: u16 = 0,
        /// The key of the tag in the union's JSON.
        tag_key: &'static str = "",
        tag: &'static str = "",
        /// True if that JSON has the value under the tag's name, and not beside the tag.
        nested: bool = false,
        message: Message = Message::DEFAULT,
    }
}

impl Case {
    /// The narrowest case that has the status, since they are in that order.
    pub(super) fn find(cases: &[Self], status: u16) -> Option<&Self> {
        cases
            .iter()
            .find(|it| (it.first..=it.last).contains(&status))
    }
}

/// A protocol's way to send credentials in the `Authorization` header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// A bearer token.
    Bearer,
    /// An app's key and secret.
    Basic,
}

with_defaults! {
    /// How a value is laid out in a request or a response.
    Message {
        /// The rule of the whole value.
        codec: Rule = Rule::ANY,
        /// The header that contains the whole value as JSON.
        header: &'static str = "",
        body: Body = Body::None,
        /// The body's `Content-Type`, unless that is the usual one for its kind.
        media_type: &'static str = "",
        /// The JSON key of the field that is the body. Without one, the body is the whole value.
        key: &'static str = "",
        parameters: &'static [Parameter] = &[],
        /// How a body of `Events` or `Lines` is read.
        stream: ItemStream = ItemStream::DEFAULT,
    }
}

/// What the body of a message contains.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Body {
    None,
    /// The value without its parameters, as JSON.
    Json,
    /// One field, as JSON.
    Field,
    /// `Bytes`, as raw content.
    Bytes,
    /// A `String`, as plain text.
    Text,
    /// A `File`, which is streamed.
    File,
    /// Content that is not part of the value: an upload or a download.
    Stream,
    /// The form parameters, URL-encoded.
    Form,
    /// The form parameters and files, as multipart data.
    Multipart,
    /// Server-sent events.
    Events,
    /// JSON lines.
    Lines,
}

impl Body {
    /// True if the content is a stream of values.
    pub(super) fn has_items(self) -> bool {
        matches!(self, Self::Events | Self::Lines)
    }
}

with_defaults! {
    /// How events or lines become values.
    ItemStream {
        /// The rule of one value. The rule of the whole stream has it too.
        item: Rule = Rule::ANY,
        /// The data that must end the stream. It is no value.
        end: &'static str = "",
        /// True if an event's data is the content of a string, and not JSON.
        is_text: bool = false,
        /// The key of the tag in a value's JSON, if an event's name is that tag.
        tag_key: &'static str = "",
        events: &'static [NamedEvent] = &[],
    }
}

with_defaults! {
    /// An event whose name is a tag of a union.
    NamedEvent {
        name: &'static str = "",
        data: EventData = EventData::Void,
    }
}

/// What an event's data is, and where the union's JSON has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EventData {
    /// It is ignored.
    Void,
    /// An object, whose keys go beside the tag.
    Spread,
    /// Any JSON, which goes under the tag's name.
    Nested,
    /// The content of a string, which goes under the tag's name.
    Text,
}

with_defaults! {
    /// A field that is sent outside a JSON body.
    Parameter {
        /// The field's key in the struct's JSON.
        key: &'static str = "",
        /// The parameter's name in the path, the query, the headers or the form.
        name: &'static str = "",
        place: Place = Place::Query,
        /// The separator between a list's items. Without one, the parameter is repeated.
        join: &'static str = "",
        /// True if the text is a number or a boolean, not the content of a string.
        is_literal: bool = false,
        /// True if the value or each item is a choice, so that its text does not say its type.
        is_choice: bool = false,
        encoding: Encoding = Encoding::Plain,
        /// True if `null` is sent, and not left out.
        is_clearable: bool = false,
        /// True if the value or its items may be a `File`.
        has_files: bool = false,
        /// The `Content-Type` of its part in a multipart form, unless a file has its own.
        media_type: &'static str = "",
    }
}

/// How a parameter's value becomes text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// A single value, or a list of them.
    Plain,
    /// A pair for each single value in it, such as `items[0][price]=5`.
    Deep,
    Json,
}

/// The part of a message that a parameter is sent in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Path,
    Query,
    Header,
    Cookie,
    Form,
    /// `Bytes` that are a file in a multipart form.
    File,
}

with_defaults! {
    /// The responses that contain the route's own error.
    Failure {
        /// The rule of the error.
        codec: Rule = Rule::ANY,
        statuses: &'static [u16] = &[],
        /// True if the error is under the key `error`, beside `error_summary`.
        wrapped: bool = false,
        /// With these statuses, a tag that the error does not have makes an HTTP error.
        known_only: &'static [u16] = &[],
        body: Body = Body::Json,
        /// The tags of an error that statuses name. They replace `statuses`.
        cases: &'static [Case] = &[],
        /// For an untagged union, the members that each status stands for.
        members: &'static [ErrorMember] = &[],
    }
}

with_defaults! {
    /// A member of an untagged error, with a status that it has.
    ErrorMember {
        status: u16 = 0,
        /// The member's position in its union.
        index: usize = 0,
        tag: &'static str = "",
    }
}

with_defaults! {
    /// How pages follow each other. Fields are given by their JSON keys. A list such as `items_in`
    /// has the keys of the structs that lead to `items`, outermost first.
    Paging {
        kind: PagingKind = PagingKind::Cursor,
        /// True if the result is itself the list of items.
        is_list: bool = false,
        items: Option<&'static str> = None,
        items_in: &'static [&'static str] = &[],
        /// What asks for the next page: the result's cursor or URL, or the last item's key.
        cursor: Option<&'static str> = None,
        cursor_in: &'static [&'static str] = &[],
        /// The result's field that says whether another page follows.
        more: Option<&'static str> = None,
        more_in: &'static [&'static str] = &[],
        /// The result's total of items, or the number of its last page.
        bound: Option<&'static str> = None,
        bound_in: &'static [&'static str] = &[],
        /// The field of the next call's argument that takes the cursor, the offset or the number.
        param: Option<&'static str> = None,
        /// The offset or the number of the page that a call without `param` gets.
        first: u32 = 0,
        /// The greatest offset or number that the type of `param` holds.
        greatest: i128 = i128::MAX,
        /// The constraints on that offset or number.
        constraints: Constraints = Constraints::DEFAULT,
        /// True if a page that leaves `more` unset is the last.
        ends_by_default: bool = false,
        /// The route that returns later pages from the cursor alone. Without one, the first route
        /// is called again.
        next: Option<&'static Route> = None,
        /// The keys that the argument of `next` always has, such as constants, as a JSON object.
        next_keys: &'static str = "{}",
        /// True if `param` is a number and its new value is digits in a string, or the reverse.
        converts_cursor: bool = false,
    }
}

with_defaults! {
    /// A call that the API makes to its user, and how it is recognised.
    Webhook {
        /// The route's qualified name in the spec.
        name: &'static str = "",
        signature: Signature = Signature::DEFAULT,
        selectors: &'static [Selector] = &[],
    }
}

with_defaults! {
    /// How a webhook proves that it comes from the API.
    #[derive(PartialEq, Eq)]
    Signature {
        kind: SignatureKind = SignatureKind::None,
        header: &'static str = "",
        /// The text before the digits of `Hmac`.
        prefix: &'static str = "",
        id_header: &'static str = "",
        timestamp_header: &'static str = "",
        /// How many seconds the timestamp may be from now.
        tolerance: u64 = 0,
    }
}

/// What is signed, and how the headers have it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SignatureKind {
    None,
    Standard,
    Stripe,
    Hmac,
}

with_defaults! {
    /// A constant that every request of a webhook has.
    Selector {
        is_header: bool = false,
        /// The header's name, or a key of the body.
        name: &'static str = "",
        /// The header's text, or the JSON of that key's value.
        text: &'static str = "",
    }
}

with_defaults! {
    /// What tells the variants of a choice apart.
    Choice {
        /// One for each variant but the catch-all, in the same order.
        members: &'static [Narrowing] = &[],
        /// The key under which each variant that is an object has a constant of its own.
        discriminator: &'static str = "",
        /// Those constants, sorted by `json`. Without any, there is no discriminator.
        cases: &'static [ChoiceCase] = &[],
    }
}

with_defaults! {
    /// A value of a choice's discriminator.
    ChoiceCase {
        json: &'static str = "",
        /// The position of the variant that has it.
        index: usize = 0,
    }
}

with_defaults! {
    /// The values for which one variant of a choice is read.
    Narrowing {
        kinds: &'static [Kind] = &[],
        /// The JSON text of each value that the variant can have, if they are known.
        values: &'static [&'static str] = &[],
        markers: &'static [Marker] = &[],
    }
}

/// A kind of JSON value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

with_defaults! {
    /// An object rules a variant out if it has something other than `json` or `null` under `key`.
    Marker {
        key: &'static str = "",
        json: &'static str = "",
    }
}

with_defaults! {
    /// The constraints on one value. Every `min_` and `max_` bound is inclusive.
    Constraints {
        min_value: i128 = i128::MIN,
        max_value: i128 = i128::MAX,
        min_float: f64 = f64::MIN,
        max_float: f64 = f64::MAX,
        /// An exclusive bound. It is decimal text, like `below` and `multiple_of`, to stay exact.
        above: &'static str = "",
        below: &'static str = "",
        multiple_of: &'static [&'static str] = &[],
        /// The least length of a string, in code points.
        min_length: u64 = 0,
        max_length: u64 = u64::MAX,
        min_items: u64 = 0,
        max_items: u64 = u64::MAX,
        /// True if no two items of a list may be equal.
        unique: bool = false,
        min_entries: u64 = 0,
        max_entries: u64 = u64::MAX,
        /// The pattern as the spec writes it, for error messages.
        pattern: &'static str = "",
        /// The pattern for `fancy_regex`. Without it, the pattern is left to the server.
        regex: &'static str = "",
    }
}

with_defaults! {
    /// How `Debug` hides a value.
    Redaction {
        /// True to show the value's MD5 hash, and false to show asterisks.
        hash: bool = false,
        /// A pattern to search the value for. Without one, all of the value is hidden.
        regex: &'static str = "",
        /// The numbers of the groups of `regex` that stay visible.
        groups: &'static [usize] = &[],
    }
}
