//! Exact arithmetic on JSON numbers, which may be 64-bit integers or floats.

use std::cmp::Ordering;

use serde_json::Number;

/// Compares two numbers by value, so that `1` equals `1.0`.
pub(crate) fn compare(a: &Number, b: &Number) -> Ordering {
    let whole = |number: &Number| {
        number.as_i128().or_else(|| {
            number
                .as_f64()
                .filter(|float| float.fract() == 0.0)
                .map(|float| float as i128)
        })
    };
    let by_float = a
        .as_f64()
        .partial_cmp(&b.as_f64())
        .unwrap_or(Ordering::Equal);
    // Floats cannot tell large integers apart.
    by_float.then_with(|| whole(a).cmp(&whole(b)))
}

/// The number's shortest decimal form, as digits and a power of ten.
fn decimal(number: &Number) -> Option<(u128, i32)> {
    if let Some(whole) = number.as_i128() {
        return Some((whole.unsigned_abs(), 0));
    }
    let text = format!("{:e}", number.as_f64()?.abs());
    let (mantissa, exponent) = text.split_once('e')?;
    let decimals = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len() as i32);
    Some((
        mantissa.replace('.', "").parse().ok()?,
        exponent.parse::<i32>().ok()? - decimals,
    ))
}

/// True if `value` is a multiple of `step`. It works in decimal, so that 0.3 is a multiple of 0.1.
pub(super) fn is_multiple(value: &Number, step: &Number) -> bool {
    let (Some((value, value_power)), Some((step @ 1.., step_power))) =
        (decimal(value), decimal(step))
    else {
        return false;
    };
    match u32::try_from(step_power - value_power) {
        Ok(shift) => {
            value == 0
                || 10_u128
                    .checked_pow(shift)
                    .and_then(|scale| scale.checked_mul(step))
                    .is_some_and(|step| value % step == 0)
        }
        Err(_) => (step_power..value_power).fold(value % step, |rest, _| rest * 10 % step) == 0,
    }
}

/// The least number that is a multiple of both steps, if it can be written exactly.
pub(crate) fn common_multiple(a: &Number, b: &Number) -> Option<Number> {
    let ((a, a_power), (b, b_power)) = (decimal(a)?, decimal(b)?);
    let power = a_power.min(b_power);
    let scaled =
        |digits: u128, own: i32| digits.checked_mul(10_u128.checked_pow(own.abs_diff(power))?);
    let (a, b) = (scaled(a, a_power)?, scaled(b, b_power)?);
    let (divisor, _) =
        std::iter::successors(Some((a, b)), |&(x, y)| Some((y, x.checked_rem(y)?))).last()?;
    let digits = a.checked_div(divisor)?.checked_mul(b)?;
    if power == 0 {
        Number::from_u128(digits)
    } else {
        format!("{digits}e{power}").parse().ok()
    }
}
