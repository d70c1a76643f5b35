//! `WebhookError`, the error of verifying or signing a webhook.

use std::fmt;

use crate::runtime::Fault;

/// Why a webhook was not accepted, or could not be signed. It never shows a secret or a signature.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WebhookError {
    /// The signature is missing, wrong or not recent, so the request may be forged.
    Signature(Fault),
    /// The request does not fit the spec.
    Decode(Fault),
    /// The caller's mistake, such as an unknown name or a secret that gives no key.
    Invalid(Fault),
}

impl fmt::Display for WebhookError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Signature(fault) => write!(f, "the webhook is refused: {fault}"),
            Self::Decode(fault) => write!(f, "in the webhook, {fault}"),
            Self::Invalid(fault) => fmt::Display::fmt(fault, f),
        }
    }
}

impl std::error::Error for WebhookError {}
