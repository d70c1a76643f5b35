//! `Decimal`, an exact number that is sent as a string.

use std::fmt;
use std::str::FromStr;

use serde_json::Value;

use super::numbers::is_plain_integer;
use super::wire::text;
use super::{Decoder, Encoder, Fault, Rule, Wire};
use crate::runtime as rt;

/// An exact decimal number of any size, such as `-12.50`.
///
/// It keeps its digits as they were written, so `1.5` does not equal `1.50`. It has no arithmetic:
/// parse [`as_str`](Self::as_str) with the decimal crate of your choice.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Decimal(String);

impl Decimal {
    /// The number in plain notation, as it is sent.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Default for Decimal {
    fn default() -> Self {
        Self::from(0)
    }
}

impl From<i64> for Decimal {
    fn from(number: i64) -> Self {
        Self(number.to_string())
    }
}

/// Takes digits with an optional `-` and fraction. It refuses `+`, an exponent and a leading zero.
impl FromStr for Decimal {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
        let has_fraction = !fraction.is_empty() && fraction.bytes().all(|it| it.is_ascii_digit());
        if is_plain_integer(whole) && has_fraction {
            return Ok(Self(text.to_owned()));
        }
        let rule = r#"must be a decimal such as "-12.50""#;
        Err(Fault::of(rule, &text.into()))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `pad` would take a precision for a number of characters, and cut off digits.
        let digits = self.0.strip_prefix('-');
        f.pad_integral(digits.is_none(), "", digits.unwrap_or(&self.0))
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Wire for Decimal {
    fn read(json: &Value, _: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        text(json)?.parse()
    }

    fn write(&self, _: &Rule, _: Encoder) -> Result<Value, Fault> {
        Ok(self.as_str().into())
    }
}

rt::conversions!(Decimal);
