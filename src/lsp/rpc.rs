//! JSON-RPC messages. Any input becomes a [`Message`], so that a malformed one cannot end the
//! session.

use gen_lsp_types::{ErrorCodes, LspErrorCodes};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// A message from the editor.
pub(super) enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    Response,
    /// Not a valid message. The id is null if it could not be read.
    Malformed {
        id: Value,
        error: ResponseError,
    },
}

/// The error object of a JSON-RPC response.
pub(super) struct ResponseError {
    code: i32,
    pub message: String,
}

impl ResponseError {
    /// An error with one of the protocol's codes.
    pub(super) fn new(code: impl Into<i32>, message: impl Into<String>) -> Self {
        Self {
            code: code.into(),
            message: message.into(),
        }
    }

    /// The error for a valid request that cannot be carried out. Editors show the message to the
    /// user.
    pub(super) fn request_failed(message: impl Into<String>) -> Self {
        Self::new(LspErrorCodes::RequestFailed, message)
    }
}

impl Message {
    /// Parses the body of one message.
    pub(super) fn read(body: &[u8]) -> Self {
        let malformed = |id, code, message: &str| Self::Malformed {
            id,
            error: ResponseError::new(code, message),
        };
        let mut fields = match serde_json::from_slice(body)
            .or_else(|_| serde_json::from_str(&repair_encoding(body)))
        {
            Ok(Value::Object(fields)) => fields,
            Ok(_) => {
                return malformed(
                    Value::Null,
                    ErrorCodes::InvalidRequest,
                    "a message must be an object",
                );
            }
            Err(error) => {
                return malformed(
                    Value::Null,
                    ErrorCodes::ParseError,
                    &format!("this is not JSON: {error}"),
                );
            }
        };
        let params = fields.remove("params").unwrap_or_default();
        let is_id = |id: &Value| id.is_string() || id.is_number();
        match (fields.remove("id"), fields.remove("method")) {
            (None, Some(Value::String(method))) => Self::Notification { method, params },
            (Some(id), Some(Value::String(method))) if is_id(&id) => {
                Self::Request { id, method, params }
            }
            (_, None) if fields.contains_key("result") || fields.contains_key("error") => {
                Self::Response
            }
            (id, _) => malformed(
                id.filter(is_id).unwrap_or_default(),
                ErrorCodes::InvalidRequest,
                "a request needs a string as its `method`, and a string or a number as its `id`",
            ),
        }
    }
}

/// Replaces invalid UTF-8 and unpaired surrogate escapes with U+FFFD. An editor's buffer can
/// contain those, and dropping the edit would misplace every later one.
fn repair_encoding(body: &[u8]) -> String {
    let mut text = String::from_utf8_lossy(body).into_owned();
    let unit = |text: &str, at: usize| {
        u16::from_str_radix(text.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
    };
    let mut from = 0;
    while let Some(at) = text
        .as_bytes()
        .get(from..)
        .and_then(|rest| memchr::memchr(b'\\', rest))
        .map(|at| from + at)
    {
        from = at + 2;
        match (unit(&text, at), unit(&text, at + 6)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => from = at + 12,
            (Some(0xD800..0xE000), _) => text.replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
    }
    text
}

/// Decodes a message's parameters.
pub(super) fn parse<T: DeserializeOwned>(params: Value) -> Result<T, ResponseError> {
    serde_json::from_value(params)
        .map_err(|error| ResponseError::new(ErrorCodes::InvalidParams, error.to_string()))
}

/// A result as JSON text, or an error. An outline or a list of references can be large, so it is
/// serialised directly instead of through a `Value`.
pub(super) type ResponseBody = Result<String, ResponseError>;

/// Serialises a request's result.
pub(super) fn result(value: impl Serialize) -> ResponseBody {
    serde_json::to_string(&value)
        .map_err(|error| ResponseError::new(ErrorCodes::InternalError, error.to_string()))
}

/// The JSON text of the response to request `id`.
pub(super) fn response(id: &Value, body: ResponseBody) -> String {
    match body {
        Ok(result) => format!(r#"{{"jsonrpc":"2.0","id":{id},"result":{result}}}"#),
        Err(ResponseError { code, message }) => {
            json!({"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message}})
                .to_string()
        }
    }
}

/// The JSON text of a notification.
pub(super) fn notification(method: &'static str, params: impl Serialize) -> String {
    format!(
        r#"{{"jsonrpc":"2.0","method":"{method}","params":{}}}"#,
        result(params).as_deref().unwrap_or("{}")
    )
}
