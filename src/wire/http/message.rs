//! The layout of a request or a response: which parts of a value go in the path, the query, the
//! headers and the body.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Encoding, ListStyle, Stream};
use crate::ir::{Api, FieldId, Notes, StreamFormat, Type};
use crate::source::Span;
use crate::wire::{Property, Record};

/// The media types of the bodies that plans use.
pub(crate) mod media_type {
    pub(crate) const JSON: &str = "application/json";
    pub(crate) const MERGE_PATCH: &str = "application/merge-patch+json";
    pub(crate) const PROBLEM: &str = "application/problem+json";
    pub(crate) const BYTES: &str = "application/octet-stream";
    pub(crate) const FORM: &str = "application/x-www-form-urlencoded";
    pub(crate) const MULTIPART: &str = "multipart/form-data";
    pub(crate) const TEXT: &str = "text/plain";
    pub(crate) const EVENTS: &str = "text/event-stream";
    pub(crate) const LINES: &str = "application/x-ndjson";
    /// The other usual name of `LINES`.
    pub(crate) const JSONL: &str = "application/jsonl";

    /// A media type without its parameters, in lower case.
    pub(crate) fn essence(media_type: &str) -> String {
        media_type
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .to_ascii_lowercase()
    }

    /// True for `application/json`, and for a type that ends in `+json`.
    pub(crate) fn is_json(media_type: &str) -> bool {
        let essence = essence(media_type);
        essence == JSON || essence.ends_with("+json")
    }
}

/// How one value, such as a route's argument, is laid out in a request or a response.
#[derive(Clone)]
pub(crate) struct Message<'a> {
    /// The type of the whole value.
    pub ty: &'a Type,
    /// Where the spec writes `ty`.
    pub span: Span,
    /// The fields that are sent outside a JSON body.
    pub parameters: Arc<[Parameter<'a>]>,
    /// The read-only fields that would otherwise be parameters. They are not sent, and a server
    /// ignores them if they come.
    pub left_out: Arc<[Parameter<'a>]>,
    /// True if there is no body only because its fields are read-only. A server ignores one.
    pub ignores_body: bool,
    /// The header in which the whole value is sent as JSON, if there is one.
    pub json_header: Option<&'static str>,
    pub body: Body<'a>,
    /// True if a server sends the JSON `null` although `body` is `None`, as Dropbox's does.
    pub sends_null: bool,
    /// True if the body is a JSON merge patch. Only a request's can be.
    pub is_patch: bool,
    /// The body's `http.MediaType`. For bytes and files it may be a range, such as `image/*`.
    pub declared_type: Option<&'a str>,
}

/// What the body of a message contains.
#[derive(Clone)]
pub(crate) enum Body<'a> {
    None,
    /// The whole value, as JSON.
    Json,
    /// The fields that are not parameters, as a JSON object. Like any struct, it lists read-only
    /// fields too, which a request leaves out.
    Object(Arc<Record<'a>>),
    /// One field, as JSON.
    Field(KeyedField<'a>),
    /// One `Bytes` field, as raw content.
    Bytes(KeyedField<'a>),
    /// Text, bytes or a file that is the whole value or one field, sent as it is.
    Raw(Raw<'a>),
    /// Events or JSON lines that are the whole result or one field, read as they come.
    Items(Arc<Stream<'a>>),
    /// Raw content that is not part of the value: an upload or a download.
    Stream,
    /// The form parameters, URL-encoded.
    Form,
    /// The form parameters as multipart data, because one is a file or the spec asks for that.
    Multipart,
    /// A plain-text explanation for people. Only rejections have one.
    Text,
}

/// A value that is a body without being JSON.
#[derive(Clone)]
pub(crate) struct Raw<'a> {
    pub content: Content,
    /// The field that has the value. Without one, it is the message's whole value.
    pub field: Option<KeyedField<'a>>,
}

/// What a raw body is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// A `String`, in UTF-8.
    Text,
    Bytes,
    /// An `http.File`, which is streamed. Its name is in `Content-Disposition`.
    File,
}

/// How the receiver takes in a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    /// The body is read to its end and then decoded.
    Whole,
    /// The body is handed to the caller as a stream of bytes.
    Stream,
}

/// A struct's field together with its key in the struct's JSON.
#[derive(Clone, Debug)]
pub(crate) struct KeyedField<'a> {
    pub id: FieldId,
    pub key: Cow<'a, str>,
}

/// A field that is sent in the path, the query, a header or a form.
pub(crate) struct Parameter<'a> {
    pub field: FieldId,
    /// The field's key in the struct's JSON.
    pub key: Cow<'a, str>,
    /// The parameter's name in the path, the query, the headers or the form.
    pub name: Cow<'a, str>,
    pub place: ParameterPlace,
    pub required: bool,
    /// How the items are written, if the field is a list, or a choice that has one, in `Encoding::Plain`.
    pub list_style: Option<ListStyle>,
    /// True if the spec says that a query parameter may be empty. Any may be: this only documents.
    pub allow_empty: bool,
    /// True for `Bytes` in a form, which are sent as a file.
    pub is_file: bool,
    /// True if the value, one of its items or a member of its choice is an `http.File`.
    pub has_files: bool,
    /// The `http.MediaType` of a form's part. For a file, its own type wins.
    pub media_type: Option<&'a str>,
    pub encoding: Encoding,
    /// True if the value or each item is a choice, so that the text alone does not say its type.
    pub is_choice: bool,
    /// True if `null` is sent. Otherwise it leaves the parameter out.
    pub is_clearable: bool,
    /// True if the text (or each item's) is a number or a boolean, not the content of a string.
    pub is_literal: bool,
}

/// The part of a message that a parameter is sent in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ParameterPlace {
    Path,
    Query,
    Header,
    Cookie,
    Form,
}

impl<'a> Message<'a> {
    /// The whole value as a JSON body, or no body if the type is `Void`.
    pub(crate) fn json(api: &Api, ty: &'a Type, span: Span) -> Self {
        Self {
            ty,
            span,
            parameters: Arc::default(),
            left_out: Arc::default(),
            ignores_body: false,
            json_header: None,
            body: if api.is_void(ty) {
                Body::None
            } else {
                Body::Json
            },
            sends_null: false,
            is_patch: false,
            declared_type: None,
        }
    }

    /// The body's media type. `None` if there is no body.
    pub(crate) fn media_type(&self) -> Option<&'a str> {
        let usual = self.body.media_type()?;
        Some(self.declared_type.unwrap_or(if self.is_patch {
            media_type::MERGE_PATCH
        } else {
            usual
        }))
    }

    /// The `Content-Type` that a sender writes, unless a file has its own. A range cannot be sent.
    pub(crate) fn sent_type(&self) -> Option<&'a str> {
        self.media_type().map(|it| {
            if it.contains('*') {
                media_type::BYTES
            } else {
                it
            }
        })
    }

    /// The type of the field that is the whole body, or else that of the whole value.
    pub(crate) fn body_type(&self, api: &'a Api) -> &'a Type {
        self.body.field().map_or(self.ty, |field| &api[field.id].ty)
    }

    /// True if the body is JSON of a struct with `json.Patch`.
    pub(super) fn has_patch_type(&self, api: &'a Api) -> bool {
        let ty = self.body_type(api);
        let is_patch = |id| api.inherited_notes(id).any(Notes::is_patch);
        self.body.is_json() && api.type_behind(ty).is_some_and(is_patch)
    }

    /// True if the body cannot be left out, because some value in it is required.
    pub(crate) fn requires_body(&self, api: &Api) -> bool {
        match &self.body {
            Body::None => false,
            Body::Json | Body::Raw(Raw { field: None, .. }) => !api.is_nullable(self.ty),
            Body::Field(field)
            | Body::Bytes(field)
            | Body::Raw(Raw {
                field: Some(field), ..
            }) => !api.is_optional(&api[field.id]),
            Body::Form | Body::Multipart => self
                .parameters_in(ParameterPlace::Form)
                .any(|it| it.required),
            Body::Object(_) | Body::Items(_) | Body::Stream | Body::Text => true,
        }
    }

    /// True if a field is the header `Content-Type`, which may then name any media type.
    pub(crate) fn names_own_type(&self) -> bool {
        let mut parameters = self.parameters.iter();
        parameters.any(|it| it.is_header("Content-Type"))
    }

    /// True if a server writes the `Content-Type` of this response itself, whatever a field says.
    pub(crate) fn has_fixed_type(&self) -> bool {
        self.body.is_json()
            || self.body.items().is_some()
            || (self.declared_type.is_some() && !self.body.is_raw())
    }

    /// The parameters that are sent in `place`.
    pub(crate) fn parameters_in(
        &self,
        place: ParameterPlace,
    ) -> impl Iterator<Item = &Parameter<'a>> {
        self.parameters.iter().filter(move |it| it.place == place)
    }
}

impl<'a> Body<'a> {
    /// The kind's name in users' templates.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Json => "json",
            Self::Object(_) => "object",
            Self::Field(_) => "field",
            Self::Bytes(_) => "bytes",
            Self::Raw(raw) => match raw.content {
                Content::Text => "text",
                Content::Bytes => "bytes",
                Content::File => "file",
            },
            Self::Items(stream) => stream.format.name(),
            Self::Stream => "stream",
            Self::Form => "form",
            Self::Multipart => "multipart",
            Self::Text => "text",
        }
    }

    /// The usual media type of this kind of body.
    fn media_type(&self) -> Option<&'static str> {
        Some(match self {
            Self::None => return None,
            Self::Json | Self::Object(_) | Self::Field(_) => media_type::JSON,
            Self::Raw(raw) if raw.content == Content::Text => media_type::TEXT,
            Self::Bytes(_) | Self::Raw(_) | Self::Stream => media_type::BYTES,
            Self::Items(stream) => match stream.format {
                StreamFormat::Events => media_type::EVENTS,
                StreamFormat::Lines => media_type::LINES,
            },
            Self::Form => media_type::FORM,
            Self::Multipart => media_type::MULTIPART,
            Self::Text => media_type::TEXT,
        })
    }

    /// Whether the body is read whole or streamed.
    pub(super) fn framing(&self) -> Framing {
        match self {
            Self::Stream => Framing::Stream,
            _ => Framing::Whole,
        }
    }

    /// The field that is the whole body, if one is.
    pub(crate) fn field(&self) -> Option<&KeyedField<'a>> {
        match self {
            Self::Field(field) | Self::Bytes(field) => Some(field),
            Self::Raw(raw) => raw.field.as_ref(),
            Self::Items(stream) => stream.field.as_ref(),
            _ => None,
        }
    }

    /// The events or the JSON lines that the body is.
    pub(crate) fn items(&self) -> Option<&Stream<'a>> {
        match self {
            Self::Items(stream) => Some(stream),
            _ => None,
        }
    }

    /// True if the body is JSON.
    pub(crate) fn is_json(&self) -> bool {
        self.media_type() == Some(media_type::JSON)
    }

    /// True if the body is an `http.File`.
    pub(crate) fn is_file(&self) -> bool {
        matches!(self, Self::Raw(raw) if raw.content == Content::File)
    }

    /// True if the body is raw bytes, or a file.
    pub(crate) fn is_raw(&self) -> bool {
        self.media_type() == Some(media_type::BYTES)
    }

    /// True if the body is made of the form parameters.
    pub(crate) fn is_form(&self) -> bool {
        matches!(self, Self::Form | Self::Multipart)
    }
}

impl<'a> From<&Property<'a>> for KeyedField<'a> {
    fn from(property: &Property<'a>) -> Self {
        Self {
            id: property.field,
            key: property.key.clone(),
        }
    }
}

impl Parameter<'_> {
    /// True for the header with this name, in any case.
    pub(crate) fn is_header(&self, name: &str) -> bool {
        self.place == ParameterPlace::Header && self.name.eq_ignore_ascii_case(name)
    }

    /// True for a header that describes the connection. Clients drop the field's value.
    pub(crate) fn is_connection_header(&self) -> bool {
        let names = [
            "Connection",
            "Expect",
            "Keep-Alive",
            "Proxy-Connection",
            "TE",
            "Trailer",
            "Transfer-Encoding",
            "Upgrade",
        ];
        names.into_iter().any(|name| self.is_header(name))
    }

    /// The character between the items of a list that is sent as one value.
    pub(crate) fn separator(&self) -> Option<char> {
        match self.list_style {
            Some(ListStyle::Joined(separator)) => Some(separator),
            Some(ListStyle::Repeated) | None => None,
        }
    }
}

impl ParameterPlace {
    /// The place's name in users' templates and in the clients' runtimes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Path => "path",
            Self::Query => "query",
            Self::Header => "header",
            Self::Cookie => "cookie",
            Self::Form => "form",
        }
    }

    /// What an error message calls a value that is sent in this place.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Path => "path value",
            Self::Query => "query parameter",
            Self::Header => "header",
            Self::Cookie => "cookie",
            Self::Form => "form field",
        }
    }
}
