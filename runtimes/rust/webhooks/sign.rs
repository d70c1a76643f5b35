//! Makes the headers that sign a webhook.

use std::time::{SystemTime, UNIX_EPOCH};

use reqwest::header::HeaderMap;

use super::candidates;
use super::signature::{digest, key_of};
use crate::runtime::description::{SignatureKind, Webhook};
use crate::runtime::headers::{check_field, set_header};
use crate::runtime::{Fault, random};

/// What a signature is made for, besides the body.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SignOptions {
    name: Option<String>,
    id: Option<String>,
    time: Option<SystemTime>,
}

impl SignOptions {
    /// For any of the API's webhooks, with a random id and the time of signing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the webhook, as `namespace/route`. It is needed if their signatures differ.
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Sets the message's id, for a signature that has one.
    pub fn with_id(mut self, id: impl Into<String>) -> Self {
        self.id = Some(id.into());
        self
    }

    /// Sets the time, for a signature that has one.
    pub fn with_time(mut self, time: impl Into<SystemTime>) -> Self {
        self.time = Some(time.into());
        self
    }

    fn id(&self) -> Result<String, Fault> {
        match self.id.as_deref() {
            None => Ok(format!("msg_{}", random::uuid()?)),
            Some("") => Err(Fault::new("must not be empty")),
            Some(id) => check_field(id, false).map(|()| id.to_owned()),
        }
    }

    fn seconds(&self) -> Result<String, Fault> {
        match (self.time.unwrap_or_else(SystemTime::now)).duration_since(UNIX_EPOCH) {
            Ok(time) => Ok(time.as_secs().to_string()),
            Err(_) => Err(Fault::new("must not be before 1970").at("the time")),
        }
    }
}

/// The headers that sign `body`, as one of `all`.
pub fn sign(
    all: &[Webhook],
    body: &[u8],
    secret: &str,
    options: &SignOptions,
) -> Result<HeaderMap, Fault> {
    let candidates = &all[candidates(all, options.name.as_deref())?];
    let signature = match candidates {
        [first, rest @ ..] if rest.iter().all(|it| it.signature == first.signature) => {
            first.signature
        }
        _ => {
            let fault = Fault::new("must be given, as the webhooks differ in their signatures");
            return Err(fault.at("the webhook's name"));
        }
    };
    let (kind, mut headers) = (signature.kind, HeaderMap::new());
    let digest =
        |id: &str, time: &str| key_of(kind, secret).map(|key| digest(kind, &key, id, time, body));
    let text = match kind {
        SignatureKind::None => return Ok(headers),
        SignatureKind::Standard => {
            let id = options.id().map_err(|fault| fault.at("the id"))?;
            let time = options.seconds()?;
            set_header(&mut headers, signature.id_header, &id)?;
            set_header(&mut headers, signature.timestamp_header, &time)?;
            format!("v1,{}", digest(&id, &time)?)
        }
        SignatureKind::Stripe => {
            let time = options.seconds()?;
            format!("t={time},v1={}", digest("", &time)?)
        }
        SignatureKind::Hmac => [signature.prefix, &digest("", "")?].concat(),
    };
    set_header(&mut headers, signature.header, &text)?;
    Ok(headers)
}
