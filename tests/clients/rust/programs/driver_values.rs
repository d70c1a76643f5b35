//! Converts the driver's arguments, results and errors from and to JSON. `rust_tools.py` adds a
//! `json_value!` for each type of the spec, and each of its typed rejections.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt::Debug;

use api::serde_json::{self, Value, json};
use api::{Error, File, Json, PageError, StatusClass};
use futures_util::FutureExt as _;

/// What a route can take or give. A blanket impl for `Json` would overlap with the others.
pub trait ApiValue: Debug + Sized + Sync {
    fn parse(json: &Value) -> Result<Self, String> {
        Err(format!("{json} is no argument"))
    }

    fn json(&self) -> Value;

    /// Reads the files in the value, so that it has a JSON form.
    fn load(&self) -> impl Future<Output = api::Result<()>> + Send {
        async { Ok(()) }
    }
}

macro_rules! json_value {
    ($type:ty) => {
        impl ApiValue for $type {
            fn parse(json: &Value) -> Result<Self, String> {
                Self::from_json(json).map_err(|fault| fault.to_string())
            }

            fn json(&self) -> Value {
                json!(self)
            }

            fn load(&self) -> impl Future<Output = api::Result<()>> + Send {
                self.load_files()
            }
        }
    };
}

macro_rules! plain_values {
    ($($type:ty),*) => {$(
        impl ApiValue for $type {
            fn parse(json: &Value) -> Result<Self, String> {
                serde_json::from_value(json.clone()).map_err(|error| error.to_string())
            }

            fn json(&self) -> Value {
                json!(self)
            }
        }
    )*};
}

plain_values!((), bool, i32, u32, i64, u64, f64, String, Value);
json_value!(File);
// TYPES

/// A file's JSON has its content in base64.
impl ApiValue for Vec<u8> {
    fn parse(json: &Value) -> Result<Self, String> {
        let file = File::parse(&json!({"content": json}))?;
        Ok(file.bytes().now_or_never().unwrap().unwrap().into())
    }

    fn json(&self) -> Value {
        File::from_bytes(self.clone()).json()["content"].take()
    }
}

impl<T: ApiValue> ApiValue for Option<T> {
    fn parse(json: &Value) -> Result<Self, String> {
        (!json.is_null()).then(|| T::parse(json)).transpose()
    }

    fn json(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::json)
    }

    async fn load(&self) -> api::Result<()> {
        match self {
            Some(value) => value.load().await,
            None => Ok(()),
        }
    }
}

impl<T: ApiValue> ApiValue for Vec<T> {
    fn parse(json: &Value) -> Result<Self, String> {
        json.as_array().unwrap().iter().map(T::parse).collect()
    }

    fn json(&self) -> Value {
        self.iter().map(T::json).collect()
    }
}

impl<T: ApiValue> ApiValue for BTreeMap<String, T> {
    fn parse(json: &Value) -> Result<Self, String> {
        let entries = json.as_object().unwrap().iter();
        entries
            .map(|(key, it)| Ok((key.clone(), T::parse(it)?)))
            .collect()
    }

    fn json(&self) -> Value {
        self.iter().map(|(key, it)| (key, it.json())).collect()
    }
}

impl ApiValue for Infallible {
    fn json(&self) -> Value {
        match *self {}
    }
}

impl<F: ApiValue, N: ApiValue> ApiValue for PageError<F, N> {
    fn json(&self) -> Value {
        match self {
            Self::First(error) => error.json(),
            Self::Next(error) => error.json(),
        }
    }
}

fn class_name(class: StatusClass) -> &'static str {
    match class {
        StatusClass::BadRequest => "bad_request",
        StatusClass::Unauthorized => "unauthorized",
        StatusClass::Forbidden => "forbidden",
        StatusClass::NotFound => "not_found",
        StatusClass::Conflict => "conflict",
        StatusClass::Unprocessable => "unprocessable",
        StatusClass::RateLimited => "rate_limited",
        StatusClass::ServerError => "server_error",
        _ => "other",
    }
}

pub fn failure<E: ApiValue>(error: Error<E>) -> Value {
    let kind = match error {
        Error::Route { .. } => "route",
        Error::Http(_) => "http",
        Error::Decode { .. } => "decode",
        Error::Transport(_) => "transport",
        Error::Timeout(_) => "timeout",
        Error::Invalid(_) => "invalid",
        Error::OAuth(_) => "oauth",
        _ => "other",
    };
    let mut reply =
        json!({"kind": kind, "message": error.to_string(), "debug": format!("{error:?}")});
    if let Some(response) = error.response() {
        reply["status"] = response.status.as_u16().into();
        reply["body"] = response.body.as_str().into();
        reply["request_id"] = response.request_id().into();
    }
    match &error {
        Error::Route { error: own, .. } => {
            reply["class"] = error.class().map(class_name).into();
            reply["value"] = own.json();
        }
        Error::Http(_) => {
            let rejections: Vec<Option<Value>> = vec![
                // REJECTIONS
            ];
            reply["class"] = error.class().map(class_name).into();
            reply["rejection"] = rejections.into_iter().flatten().next().into();
        }
        Error::OAuth(error) => {
            reply["status"] = error.status().map(|it| it.as_u16()).into();
            reply["code"] = error.code().into();
        }
        _ => {}
    }
    reply
}
