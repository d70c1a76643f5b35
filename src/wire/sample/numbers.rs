//! Numbers near 1 that are within a type's bounds and meet its `schema` annotations.

use serde_json::{Number, Value as Json};

use crate::ir::{Float, Integer};
use crate::wire::{Constraints, common_multiple};

/// The `variant`th integer that meets the rules.
pub(super) fn integer(bounds: &Integer, rules: &Constraints<'_>, variant: usize) -> Option<Json> {
    let (mut least, mut most) = bounds.range();
    let whole = |n: &Number, round: fn(f64) -> f64| {
        n.as_i128().or_else(|| Some(round(n.as_f64()?) as i128))
    };
    for above in rules.above() {
        least = least.max(whole(above, f64::floor)?.saturating_add(1));
    }
    for below in rules.below() {
        most = most.min(whole(below, f64::ceil)?.saturating_sub(1));
    }
    let step = rules
        .steps()
        .try_fold(Number::from(1), |a, b| common_multiple(&a, b))?;
    let step = whole(&step, f64::round)?.max(1);
    let factor = near_one(
        -least.checked_neg()?.div_euclid(step),
        most.div_euclid(step),
        variant,
    )?;
    Number::from_i128(factor.checked_mul(step)?).map(Json::from)
}

/// The `variant`th float that meets the rules.
pub(super) fn float(bounds: &Float, rules: &Constraints<'_>, variant: usize) -> Option<Json> {
    let (least, most) = bounds.range();
    let least = rules
        .above()
        .filter_map(|n| n.as_f64())
        .fold(least, f64::max);
    let most = rules
        .below()
        .filter_map(|n| n.as_f64())
        .fold(most, f64::min);
    let fits = |value: &f64| value.is_finite() && rules.allow(&Json::from(*value));
    let mut steps = rules.steps();
    let Some(first) = steps.next() else {
        let (offset, share) = (variant as f64 + 1.5, 1.0 / (variant as f64 + 2.0));
        let between = least * (1.0 - share) + most * share;
        return [offset, least + offset, most - offset, between, least, most]
            .into_iter()
            .find(fits)
            .map(Json::from);
    };
    let step = steps
        .try_fold(first.clone(), |a, b| common_multiple(&a, b))?
        .as_f64()?;
    // The ends may be excluded, or off by a rounding, so their neighbours are tried too.
    let (lowest, highest) = ((least / step).floor() as i128, (most / step).ceil() as i128);
    let multiple = |variant: usize| {
        let product = near_one(lowest, highest, variant)? as f64 * step;
        // Rounds, so that three times 0.1 is 0.3.
        format!("{product:.14e}").parse().ok()
    };
    (variant..variant + 4)
        .filter_map(multiple)
        .find(fits)
        .map(Json::from)
}

/// The `variant`th number of a range: up from the one nearest to 1, then down from it, and again.
fn near_one(least: i128, most: i128, variant: usize) -> Option<i128> {
    let start = (least <= most).then(|| 1.clamp(least, most))?;
    let steps = variant as i128 % most.saturating_sub(least).saturating_add(1);
    Some(
        start
            .checked_add(steps)
            .filter(|up| *up <= most)
            .unwrap_or(most.saturating_sub(steps)),
    )
}
