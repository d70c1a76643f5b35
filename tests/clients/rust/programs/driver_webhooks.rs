//! Answers the driver's lines about webhooks. `rust_tools.py` adds a match arm for each webhook, and
//! declares this module only for a spec that has some.

use std::time::{Duration, UNIX_EPOCH};

use api::serde_json::{Value, json};
use api::{SignOptions, Webhook, WebhookError};

use crate::driver_settings::text;
use crate::driver_values::ApiValue;

fn verify(line: &Value, body: &[u8], secret: &str) -> Result<Value, WebhookError> {
    let headers = line["headers"].as_object().unwrap().iter();
    let headers = headers.map(|(name, value)| (name, text(value)));
    let webhook = match line["name"].as_str() {
        Some(name) => api::verify_named_webhook(name, body, headers, secret)?,
        None => api::verify_webhook(body, headers, secret)?,
    };
    let value = match &webhook {
        Webhook::Unknown(body) => {
            return Ok(json!({"webhook": null, "body": body.to_vec().json()}));
        }
        // WEBHOOKS
        _ => Value::Null,
    };
    Ok(json!({"webhook": webhook.name(), "value": value}))
}

fn sign(line: &Value, body: &[u8], secret: &str) -> Result<Value, WebhookError> {
    let mut options = SignOptions::new();
    if let Some(name) = line["name"].as_str() {
        options = options.with_name(name);
    }
    if let Some(id) = line["id"].as_str() {
        options = options.with_id(id);
    }
    if let Some(seconds) = line["timestamp"].as_u64() {
        options = options.with_time(UNIX_EPOCH + Duration::from_secs(seconds));
    }
    let headers = api::sign_webhook(body, secret, &options)?;
    let headers = (headers.iter()).map(|(name, it)| (name.as_str(), it.to_str().unwrap()));
    Ok(json!({"headers": Value::from_iter(headers)}))
}

pub fn reply(line: &Value) -> Value {
    let answer = if line["ask"] == "sign" { sign } else { verify };
    let body = Vec::<u8>::parse(&line["body"]).unwrap();
    answer(line, &body, &text(&line["secret"])).unwrap_or_else(|error| {
        let kind = match error {
            WebhookError::Signature(_) => "signature",
            WebhookError::Decode(_) => "decode",
            WebhookError::Invalid(_) => "invalid",
            _ => "other",
        };
        json!({"error": {"kind": kind, "message": error.to_string(), "debug": format!("{error:?}")}})
    })
}
