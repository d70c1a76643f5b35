//! Finds the webhook that a request is, and decodes it.

mod error;
mod sign;
mod signature;

use bytes::Bytes;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use serde_json::Value;

pub use self::error::WebhookError;
pub use self::sign::{SignOptions, sign};
use self::signature::Verdicts;
use super::decoding::Parts;
use super::description::Webhook;
use super::fault::listed;
use super::headers::header_text;
use super::json_text::{is_constant, parse};
use super::{Decoder, Fault, Message, Selector, Wire};

/// A request whose signature is right.
pub struct Verified<'a> {
    /// The position of its webhook among the API's, unless it is unknown.
    pub index: Option<usize>,
    headers: HeaderMap,
    body: &'a [u8],
    json: Option<Value>,
}

impl Verified<'_> {
    /// Decodes the argument, and makes the webhook's variant from it.
    pub fn read<T: Wire, W>(self, message: &Message, make: fn(T) -> W) -> Result<W, WebhookError> {
        let parts = Parts::new(&self.headers, self.body, self.json);
        parts
            .json(message, T::is_nullable())
            .and_then(|json| T::read(&json, &message.codec, &mut Decoder::for_response()))
            .map(make)
            .map_err(|fault| WebhookError::Decode(fault.redact_for(&message.codec)))
    }

    pub fn unknown<W>(self, make: fn(Bytes) -> W) -> Result<W, WebhookError> {
        Ok(make(Bytes::copy_from_slice(self.body)))
    }
}

/// Collects headers. It skips names that no header can have, such as HTTP/2's `:path`.
pub fn header_map(
    pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
) -> Result<HeaderMap, WebhookError> {
    let mut headers = HeaderMap::new();
    for (name, value) in pairs {
        let Ok(known) = HeaderName::try_from(name.as_ref()) else {
            continue;
        };
        let mistake = |rule| WebhookError::Invalid(Fault::new(rule).at(name.as_ref()));
        let value = HeaderValue::from_bytes(value.as_ref().trim_ascii())
            .map_err(|_| mistake("must not have a control character, as it is a header"))?;
        let outcome = headers.try_append(known, value);
        outcome.map_err(|_| mistake("is one header too many"))?;
    }
    Ok(headers)
}

/// The positions of the webhooks that a request may be: all, or the one that has this name.
fn candidates(all: &[Webhook], name: Option<&str>) -> Result<std::ops::Range<usize>, Fault> {
    let Some(name) = name else {
        return Ok(0..all.len());
    };
    let names = || all.iter().map(|it| it.name);
    let index = names().position(|it| it == name);
    // The name is not shown, in case the caller has given the secret in its place.
    let unknown = || Fault::new(format!("must be one of {}", listed(names())));
    index
        .map(|it| it..it + 1)
        .ok_or_else(|| unknown().at("the webhook's name"))
}

/// Checks a request's signature, and finds which of `all` it is.
pub fn verify<'a>(
    all: &[Webhook],
    name: Option<&str>,
    body: &'a [u8],
    headers: HeaderMap,
    secret: &str,
) -> Result<Verified<'a>, WebhookError> {
    let range = candidates(all, name).map_err(WebhookError::Invalid)?;
    let candidates = &all[range.clone()];
    let verdicts = Verdicts::new(candidates, body, &headers, secret)?;
    verdicts.check_any()?;
    let json = match parse(body) {
        Ok(json) => Some(json),
        // A webhook may have only headers.
        Err(_) if body.is_empty() => None,
        Err(fault) => return Err(WebhookError::Decode(fault.at("the body"))),
    };
    let undecodable = |rule: String| WebhookError::Decode(Fault::new(rule).at("the request"));
    let index = match (&best_fits(candidates, &headers, json.as_ref())[..], name) {
        (&[index], _) => {
            verdicts.check_own(&candidates[index])?;
            Some(range.start + index)
        }
        ([], Some(name)) => return Err(undecodable(format!("must be the webhook {name}"))),
        ([], None) => {
            verdicts.check_real()?;
            json.as_ref()
                .ok_or_else(|| undecodable("must have a body".to_owned()))?;
            None
        }
        (several, _) => {
            let names = listed(several.iter().map(|it| candidates[*it].name));
            let advice = "name the one to expect with `verify_named_webhook`";
            return Err(undecodable(format!("may be any of {names}; {advice}")));
        }
    };
    Ok(Verified {
        index,
        headers,
        body,
        json,
    })
}

/// The positions of the webhooks with most constants, among those whose constants are all there.
fn best_fits(candidates: &[Webhook], headers: &HeaderMap, json: Option<&Value>) -> Vec<usize> {
    let is_there = |it: &Selector| match it.is_header {
        true => header_text(headers, it.name).is_some_and(|text| text == it.text),
        false => {
            (json.and_then(|json| json.get(it.name))).is_some_and(|json| is_constant(json, it.text))
        }
    };
    let selectors = |index: &usize| candidates[*index].selectors;
    let mut fitting = Vec::from_iter(0..candidates.len());
    fitting.retain(|it| selectors(it).iter().all(is_there));
    let most = fitting.iter().map(|it| selectors(it).len()).max();
    fitting.retain(|it| Some(selectors(it).len()) == most);
    fitting
}
