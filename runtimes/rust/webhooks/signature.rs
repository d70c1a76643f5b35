//! Computes and checks the signatures of webhooks.

use std::time::{SystemTime, UNIX_EPOCH};

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use reqwest::header::HeaderMap;
use ring::hmac;

use super::WebhookError;
use crate::runtime::Fault;
use crate::runtime::description::{Signature, SignatureKind, Webhook};
use crate::runtime::headers::{BLANKS, header_text};

const SECRET_BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub fn key_of(kind: SignatureKind, secret: &str) -> Result<hmac::Key, Fault> {
    let mistake = |rule| Fault::new(rule).at("the secret");
    let bytes = match kind {
        SignatureKind::Standard => SECRET_BASE64
            .decode(secret.strip_prefix("whsec_").unwrap_or(secret))
            .map_err(|_| mistake("must be base64, after any prefix"))?,
        _ => secret.into(),
    };
    if bytes.is_empty() {
        return Err(mistake("must not be empty"));
    }
    Ok(hmac::Key::new(hmac::HMAC_SHA256, &bytes))
}

/// The signature of a request, as its header has it: in base64, or in lower-case hex.
pub fn digest(kind: SignatureKind, key: &hmac::Key, id: &str, time: &str, body: &[u8]) -> String {
    let start = match kind {
        SignatureKind::Standard => format!("{id}.{time}."),
        SignatureKind::Stripe => format!("{time}."),
        _ => String::new(),
    };
    let mut context = hmac::Context::with_key(key);
    context.update(start.as_bytes());
    context.update(body);
    let tag = context.sign();
    match kind {
        SignatureKind::Standard => STANDARD.encode(tag),
        _ => (tag.as_ref().iter().flat_map(|it| [it >> 4, it & 15]))
            .filter_map(|digit| char::from_digit(digit.into(), 16))
            .collect(),
    }
}

/// What became of each distinct signature of some webhooks.
pub struct Verdicts<'a>(Vec<(&'a Signature, Verdict)>);

enum Verdict {
    /// The request has no such header.
    Absent,
    Wrong(Fault),
    Right,
}

impl<'a> Verdicts<'a> {
    pub fn new(
        webhooks: &'a [Webhook],
        body: &[u8],
        headers: &HeaderMap,
        secret: &str,
    ) -> Result<Self, WebhookError> {
        let mut all = Vec::new();
        for signature in webhooks.iter().map(|it| &it.signature) {
            if all.iter().any(|(known, _)| *known == signature) {
                continue;
            }
            let verdict = match header_text(headers, signature.header) {
                _ if signature.kind == SignatureKind::None => Verdict::Right,
                None => Verdict::Absent,
                Some(text) => {
                    let key = key_of(signature.kind, secret).map_err(WebhookError::Invalid)?;
                    let outcome = check(signature, &key, &text, body, headers);
                    outcome.map_or_else(Verdict::Wrong, |()| Verdict::Right)
                }
            };
            all.push((signature, verdict));
        }
        Ok(Self(all))
    }

    pub fn check_any(&self) -> Result<(), WebhookError> {
        self.check_among(|_| true)
    }

    pub fn check_own(&self, webhook: &Webhook) -> Result<(), WebhookError> {
        self.check_among(|it| *it == webhook.signature)
    }

    /// Requires a real signature, unless no webhook is signed.
    pub fn check_real(&self) -> Result<(), WebhookError> {
        self.check_among(|it| it.kind != SignatureKind::None)
    }

    /// Fails if there are signatures that count, and none of them is right.
    fn check_among(&self, counts: impl Fn(&Signature) -> bool) -> Result<(), WebhookError> {
        let mut reason = None;
        for (signature, verdict) in self.0.iter().filter(|it| counts(it.0)) {
            match verdict {
                Verdict::Right => return Ok(()),
                Verdict::Wrong(fault) => reason = Some(fault.clone()),
                Verdict::Absent => _ = reason.get_or_insert_with(|| missing(signature.header)),
            }
        }
        reason.map_or(Ok(()), |fault| Err(WebhookError::Signature(fault)))
    }
}

fn missing(header: &str) -> Fault {
    Fault::new("is missing").at(header)
}

/// Checks a request whose signature's header has `text`.
fn check(
    signature: &Signature,
    key: &hmac::Key,
    text: &str,
    body: &[u8],
    headers: &HeaderMap,
) -> Result<(), Fault> {
    let required = |name| {
        let found = header_text(headers, name).filter(|it| !it.is_empty());
        found.ok_or_else(|| missing(name))
    };
    let (mut id, mut time) = (String::new(), String::new());
    let given: Vec<String> = match signature.kind {
        SignatureKind::Standard => {
            (id, time) = (
                required(signature.id_header)?,
                required(signature.timestamp_header)?,
            );
            check_time(&time, signature.tolerance)?;
            // A comma follows an entry where several lines of the header have been joined.
            let entries = text.split(' ').filter_map(|it| it.strip_prefix("v1,"));
            entries
                .map(|it| it.strip_suffix(',').unwrap_or(it).to_owned())
                .collect()
        }
        SignatureKind::Stripe => {
            let entries = |start| {
                let all = text.split(',').map(|it| it.trim_matches(BLANKS));
                all.filter_map(move |it| it.strip_prefix(start))
            };
            time.extend(entries("t=").next());
            check_time(&time, signature.tolerance)?;
            entries("v1=").map(str::to_ascii_lowercase).collect()
        }
        _ => Vec::from_iter(
            text.strip_prefix(signature.prefix)
                .map(str::to_ascii_lowercase),
        ),
    };
    // `verify` is ring's comparison in constant time. It is given the signature and not the body,
    // which would be hashed again for each entry.
    let expected = hmac::sign(
        key,
        digest(signature.kind, key, &id, &time, body).as_bytes(),
    );
    let is_right = |it: &String| hmac::verify(key, it.as_bytes(), expected.as_ref()).is_ok();
    if given.iter().any(is_right) {
        return Ok(());
    }
    Err(Fault::new("must be the signature of the body").at(signature.header))
}

fn check_time(text: &str, tolerance: u64) -> Result<(), Fault> {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    let rule = match text.parse::<u64>().ok().filter(|_| !text.starts_with('+')) {
        Some(then) if now.as_secs().abs_diff(then) <= tolerance => return Ok(()),
        Some(_) => format!("must be within {tolerance} seconds of now"),
        None => "must be a number of seconds".to_owned(),
    };
    Err(Fault::new(rule).at("the timestamp"))
}
