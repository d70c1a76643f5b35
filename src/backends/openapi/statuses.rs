//! The keys of an operation's responses. OpenAPI has single statuses and `default`, and version 3
//! also has whole classes such as `5XX`, so any other range is spelled out.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::support::limits::LISTED_STATUSES;
use crate::wire::http::{Response, RoutePlan, StatusRange};

/// The statuses from 200 on that HTTP's registry gives a meaning.
const REGISTERED: [RangeInclusive<u16>; 11] = [
    200..=208,
    226..=226,
    300..=305,
    307..=308,
    400..=417,
    421..=426,
    428..=429,
    431..=431,
    451..=451,
    500..=508,
    510..=511,
];

/// A response, and the keys that it is written under.
pub(super) struct Keyed<'p, 's> {
    pub response: &'p Response<'s>,
    pub keys: Vec<String>,
    /// False if the keys stand for fewer or more statuses than the response has.
    pub is_exact: bool,
}

/// The responses of a route with their keys. One whose statuses all belong to others has none.
pub(super) fn keyed<'p, 's>(plan: &'p RoutePlan<'s>, is_oas2: bool) -> Vec<Keyed<'p, 's>> {
    let only = |response: &'p Response<'s>, key: String| Keyed {
        response,
        keys: vec![key],
        is_exact: true,
    };
    let mut ranges: Option<Ranges> = None;
    let mut all: Vec<Keyed<'p, 's>> = Vec::with_capacity(plan.responses.len());
    for (index, response) in plan.responses.iter().enumerate() {
        all.push(match response.range {
            StatusRange::ANY => only(response, "default".to_owned()),
            range if range.width() == 0 => only(response, response.status.to_string()),
            _ => (ranges.get_or_insert_with(|| Ranges::of(plan))).keyed(index, response, is_oas2),
        });
    }
    // In OpenAPI 2, a `default` that is free is the nearest thing to the widest range of errors.
    if is_oas2 && ranges.is_some() && all.iter().all(|it| it.response.range != StatusRange::ANY) {
        let wide = all.iter_mut().filter(|it| !it.is_exact);
        let errors = wide.filter(|it| it.response.is_error());
        if let Some(widest) = errors.max_by_key(|it| it.keys.len()) {
            widest.keys = vec!["default".to_owned()];
        }
    }
    all
}

/// The responses of a route by their keys.
pub(super) fn by_key<'p, 's>(
    plan: &'p RoutePlan<'s>,
    is_oas2: bool,
) -> FxHashMap<String, &'p Response<'s>> {
    let mut found = FxHashMap::default();
    for Keyed { response, keys, .. } in keyed(plan, is_oas2) {
        for key in keys {
            found.entry(key).or_insert(response);
        }
    }
    found
}

/// `key`, and then each key that stands for its statuses where an operation does not have it.
pub(super) fn wider_keys(key: &str) -> Vec<String> {
    let mut keys = vec![key.to_owned()];
    if let Some(class) = key.chars().next().and_then(|it| it.to_digit(10)) {
        keys.push(format!("{class}XX"));
        let is_failure = class * 100 >= u32::from(StatusRange::ANY.first);
        keys.extend(is_failure.then(|| "default".to_owned()));
    }
    keys
}

/// For each status and for each class, the index of the narrowest response that has all of it.
struct Ranges {
    by_status: [Option<usize>; 600],
    by_class: [Option<usize>; 6],
}

impl Ranges {
    fn of(plan: &RoutePlan<'_>) -> Self {
        let by_class = std::array::from_fn(|class| {
            let first = class as u16 * 100;
            let has_all = |it: StatusRange| {
                it != StatusRange::ANY && it.first <= first && first + 99 <= it.last
            };
            let ranges = plan.responses.iter().map(|it| it.range).enumerate();
            let narrowest = ranges
                .filter(|(_, it)| has_all(*it))
                .min_by_key(|(_, it)| it.width());
            narrowest.map(|(index, _)| index)
        });
        Self {
            by_status: plan.positions_by_status(),
            by_class,
        }
    }

    fn keyed<'p, 's>(
        &self,
        index: usize,
        response: &'p Response<'s>,
        is_oas2: bool,
    ) -> Keyed<'p, 's> {
        let has_class = |class: u16| !is_oas2 && self.by_class[usize::from(class)] == Some(index);
        let mut rest: Vec<u16> = (response.range.statuses())
            .filter(|it| self.by_status[usize::from(*it)] == Some(index) && !has_class(it / 100))
            .collect();
        let count = rest.len();
        if count > LISTED_STATUSES {
            rest.retain(|it| *it == response.status || REGISTERED.iter().any(|r| r.contains(it)));
        }
        let classes = (2..6)
            .filter(|it| has_class(*it))
            .map(|it| format!("{it}XX"));
        Keyed {
            response,
            is_exact: rest.len() == count,
            keys: rest.iter().map(u16::to_string).chain(classes).collect(),
        }
    }
}
