//! Exact work on JSON numbers, which are 64-bit integers or floats, and on integers in strings.

use std::cmp::Ordering;

use serde_json::{Number, Value};

use super::Fault;

/// True for digits with an optional `-`, and without a leading zero.
pub fn is_plain_integer(text: &str) -> bool {
    match text.strip_prefix('-').unwrap_or(text).as_bytes() {
        [b'0'] => true,
        [b'1'..=b'9', rest @ ..] => rest.iter().all(u8::is_ascii_digit),
        _ => false,
    }
}

/// The number whose digits are in the string `json`.
pub fn integer_in(json: &Value) -> Result<Value, Fault> {
    json.as_str()
        .filter(|text| is_plain_integer(text) && *text != "-0")
        .and_then(|text| text.parse().ok())
        .ok_or_else(|| Fault::of("must be the digits of an integer in a string", json))
}

/// The number as an integer, if it has no fraction and fits one.
pub fn whole(number: &Number) -> Option<i128> {
    number.as_i128().or_else(|| {
        let float = number.as_f64()?;
        (float.fract() == 0.0 && float.abs() < i128::MAX as f64).then_some(float as i128)
    })
}

/// How `number` compares with the decimal `bound`. `None` if `bound` is empty.
pub fn compare(number: &Number, bound: &str) -> Option<Ordering> {
    if bound.is_empty() {
        return None;
    }
    let bound: Number = bound.parse().ok()?;
    // Floats cannot tell large integers apart.
    match whole(number).zip(whole(&bound)) {
        Some((number, bound)) => Some(number.cmp(&bound)),
        None => number.as_f64().partial_cmp(&bound.as_f64()),
    }
}

/// The size of a decimal without an exponent, as digits that do not end in 0 and a power of ten.
fn scientific(text: &str) -> Option<(u128, i64)> {
    let text = text.trim_start_matches('-');
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let all = [whole, fraction].concat();
    let digits = all.trim_end_matches('0');
    let power = whole.len() as i64 - digits.len() as i64;
    Some((digits.parse().ok()?, power))
}

/// True if `number` is a multiple of the decimal `step`. It works on the shortest decimal form of a
/// float, so that 0.3 is a multiple of 0.1.
pub fn is_multiple(number: &Number, step: &str) -> bool {
    // Unlike that of `Number`, the `Display` of a float writes no exponent.
    let text = match number.as_f64() {
        Some(0.0) => return true,
        Some(float) if number.is_f64() => float.to_string(),
        _ => number.to_string(),
    };
    let Some(((digits, power), (step, step_power))) = scientific(&text).zip(scientific(step))
    else {
        return false;
    };
    // With a lower power, the number has a digit further right than any multiple has.
    power >= step_power && (step_power..power).fold(digits % step, |rest, _| rest * 10 % step) == 0
}
