//! Finds new paths that take over some calls of an old route, as `/pets/mine` does with
//! `/pets/{name}`.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::location::Location;
use super::pairs::RoutePair;
use super::report::{Change, Report};
use crate::diagnostics::Code;
use crate::ir::Type;
use crate::support::limits::REPEATED_COMPARISONS;
use crate::support::text::clip;
use crate::wire::http::{Parameter, ParameterPlace, Protocol, RoutePlan, TextTree};
use crate::wire::{Strictness, Wire};

/// What stands for a parameter in a path's outline.
const ANY: &str = "{}";

/// The old paths that start alike. Each level is a method, or one part between slashes.
#[derive(Default)]
struct Branch {
    /// The positions of the next branches in the tree, for parts without a parameter and with one.
    fixed: BTreeMap<String, usize>,
    variable: BTreeMap<String, usize>,
    /// The positions of the routes that end here.
    routes: Vec<usize>,
}

/// Whether old callers send a path that a new route also matches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Overlap {
    Never,
    Perhaps,
    Certain,
}

/// Adds a change to `report` for each new route that hides a part of an old one.
pub(super) fn compare(
    old: &Wire<'_>,
    new: &Wire<'_>,
    pairs: &[RoutePair<'_>],
    report: &mut Report,
) {
    let tree = tree_of(pairs);
    if tree.len() == 1 {
        return;
    }
    let known: FxHashSet<String> = pairs
        .iter()
        .filter(|pair| pair.old.signature.is_none())
        .map(|pair| address(&pair.old))
        .collect();
    let (protocol, mut repeated) = (Protocol::detect(new.api), 0);
    let plans = new.api.sorted_routes().map(|id| new.plan(id, protocol));
    for added in plans.filter(|plan| plan.signature.is_none()) {
        let (address, location) = (address(&added), Location::of_route(new.api, added.route));
        if known.contains(&address) {
            continue;
        }
        let found = candidates(&tree, &address, &mut repeated);
        if repeated > REPEATED_COMPARISONS {
            let what = format!(
                "there are too many pairs of paths to compare; the limit was reached at {}",
                location.name(new.api)
            );
            let old_span = old.api[pairs[0].old.route].span;
            let change = Change::new(Code::LimitExceeded, old_span, Some(location.span), what);
            return report.add(change.advice("add fewer routes at a time"), None);
        }
        let overlaps = (found.into_iter().map(|at| &pairs[at].old))
            .filter(|plan| plan.server() == added.server())
            .map(|plan| (overlap(old, plan, &added), plan));
        // One old route is enough to show the fault.
        let worst = overlaps.min_by_key(|(overlap, _)| std::cmp::Reverse(*overlap));
        let Some((overlap, plan)) = worst.filter(|(overlap, _)| *overlap != Overlap::Never) else {
            continue;
        };
        let what = format!(
            "the new path `{} {}` of {} {} a part of `{}`",
            added.method,
            clip(&added.path.to_string()),
            location.name(new.api),
            if overlap == Overlap::Certain {
                "hides"
            } else {
                "may hide"
            },
            clip(&plan.path.to_string()),
        );
        let old_span = old.api[plan.route].span;
        let change = Change::new(Code::ChangedEndpoint, old_span, Some(location.span), what)
            .advice("choose a path that no call of the old route has");
        let change = match overlap {
            Overlap::Certain => change,
            _ => change.changes_meaning("a server may give some old calls to the new route"),
        };
        report.add(change, Some(("callers", None)));
    }
}

/// The method and the outline of the path, such as `GET/pets/{}`.
fn address(plan: &RoutePlan<'_>) -> String {
    plan.method.to_owned() + &plan.path.outline()
}

/// The old routes that have a parameter in their path and are still served. The root comes first.
fn tree_of(pairs: &[RoutePair<'_>]) -> Vec<Branch> {
    let mut tree = vec![Branch::default()];
    for (route, pair) in pairs.iter().enumerate() {
        let has_parameter = pair.old.path.parameters().next().is_some();
        if !has_parameter || pair.new.as_ref().map(address) != Some(address(&pair.old)) {
            continue;
        }
        let mut at = 0;
        for part in address(&pair.old).split('/') {
            let unused = tree.len();
            let children = match part.contains(ANY) {
                true => &mut tree[at].variable,
                false => &mut tree[at].fixed,
            };
            at = *children.entry(part.to_owned()).or_insert(unused);
            tree.extend((at == unused).then(Branch::default));
        }
        tree[at].routes.push(route);
    }
    tree
}

/// The old routes whose paths may match the same URL as `address`. `repeated` counts the branches
/// that are tried beyond the usual two for each part.
fn candidates(tree: &[Branch], address: &str, repeated: &mut usize) -> Vec<usize> {
    let mut branches = vec![&tree[0]];
    for part in address.split('/') {
        let mut tried: Vec<(&String, &usize)> = Vec::new();
        for branch in branches {
            match part.contains(ANY) {
                true => tried.extend(&branch.fixed),
                false => tried.extend(branch.fixed.get_key_value(part)),
            }
            tried.extend(&branch.variable);
        }
        *repeated += tried.len().saturating_sub(2);
        tried.retain(|(known, _)| may_be_equal(known, part));
        branches = tried.into_iter().map(|(_, at)| &tree[*at]).collect();
    }
    let routes = branches.into_iter().flat_map(|branch| &branch.routes);
    routes.copied().collect()
}

/// True if some text matches both parts.
fn may_be_equal(one: &str, other: &str) -> bool {
    let ends = |part| {
        Some((
            str::split_once(part, ANY)?.0,
            str::rsplit_once(part, ANY)?.1,
        ))
    };
    match (ends(one), ends(other)) {
        (Some(one), Some(other)) => {
            (one.0.starts_with(other.0) || other.0.starts_with(one.0))
                && (one.1.ends_with(other.1) || other.1.ends_with(one.1))
        }
        (Some(_), None) => values(one, other).is_some(),
        (None, Some(_)) => values(other, one).is_some(),
        (None, None) => one == other,
    }
}

/// The values of the parameters of `part`, if `text` matches it. Each takes as little as it can.
fn values<'t>(part: &str, text: &'t str) -> Option<Vec<&'t str>> {
    let ((start, _), (head, end)) = (part.split_once(ANY)?, part.rsplit_once(ANY)?);
    let (mut rest, mut values) = (text.strip_prefix(start)?.strip_suffix(end)?, Vec::new());
    for between in head.split(ANY).skip(1) {
        let length = 1 + rest.get(1..)?.find(between)?;
        values.push(&rest[..length]);
        rest = &rest[length + between.len()..];
    }
    values.push(rest);
    (!rest.is_empty()).then_some(values)
}

/// Whether `added` gets calls that are meant for `old`. Their paths match some of the same URLs.
fn overlap(wire: &Wire<'_>, old: &RoutePlan<'_>, added: &RoutePlan<'_>) -> Overlap {
    let fixed_length = |part: &str| part.replace(ANY, "").len();
    let in_path: BTreeMap<&str, &Parameter<'_>> = (old.request.parameters_in(ParameterPlace::Path))
        .map(|it| (&*it.name, it))
        .collect();
    let mut parameters = old.path.parameters().filter_map(|name| in_path.get(name));
    let (outline, added_outline) = (old.path.outline(), added.path.outline());
    let (mut overlap, mut is_narrower) = (Overlap::Certain, false);
    for (part, new_part) in outline.split('/').zip(added_outline.split('/')) {
        let own: Vec<_> = parameters
            .by_ref()
            .take(part.matches(ANY).count())
            .collect();
        if own.is_empty() || part == new_part || fixed_length(new_part) < fixed_length(part) {
            continue;
        }
        is_narrower = true;
        // Where the new part has parameters too, a digit and a letter stand for their values.
        let with_sample = |sample: &str| match values(part, &new_part.replace(ANY, sample)) {
            Some(values) => (own.iter().zip(values))
                .map(|(parameter, value)| sends(wire, parameter, value))
                .fold(Overlap::Certain, Overlap::min),
            None => Overlap::Perhaps,
        };
        let found = with_sample("1").max(with_sample("a"));
        let is_exact = !new_part.contains(ANY) && own.len() == 1;
        overlap = overlap.min(match is_exact || own.iter().all(|it| it.is_literal) {
            true => found,
            false => found.max(Overlap::Perhaps),
        });
    }
    match is_narrower {
        false => Overlap::Never,
        true if added.path.fixed_length() > old.path.fixed_length() => overlap,
        // Some servers prefer the path with more fixed text, and some the one that has it earlier.
        true => overlap.min(Overlap::Perhaps),
    }
}

/// Whether a caller may send `text` as the value of a path's parameter.
fn sends(wire: &Wire<'_>, parameter: &Parameter<'_>, text: &str) -> Overlap {
    let item = |text: &str| {
        let text = percent_decode_str(text).decode_utf8_lossy();
        let literal = serde_json::from_str(&text).ok();
        let literal = literal.filter(|it: &Json| parameter.is_literal && !it.is_null());
        literal.unwrap_or_else(|| text.into())
    };
    let is_list = matches!(
        wire.api.resolve(&wire.api[parameter.field].ty).0,
        Type::List(_)
    );
    let value = match is_list {
        _ if parameter.is_choice => {
            let tree =
                |text: &str| TextTree::Text(percent_decode_str(text).decode_utf8_lossy().into());
            let tree = match is_list || (parameter.list_style.is_some() && text.contains(',')) {
                true => TextTree::list(text.split(',').map(tree)),
                false => tree(text),
            };
            wire.read_text(parameter.field, &tree)
        }
        true => text.split(',').map(item).collect(),
        false => item(text),
    };
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._~%".contains(c);
    match wire.validate_field(parameter.field, &value, Strictness::Strict)[..] {
        [] if text.chars().all(|c| is_plain(c) || (is_list && c == ',')) => Overlap::Certain,
        // Clients percent-encode the other characters, but some servers decode them first.
        [] => Overlap::Perhaps,
        _ => Overlap::Never,
    }
}
