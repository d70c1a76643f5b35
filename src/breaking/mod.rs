//! Finds the changes that stop clients of an old spec from working against a server of a new one.
//! `docs/breaking.md` has the rules.
//!
//! Two comparisons ask whether a decoder accepts everything that an encoder may send. The new spec
//! must decode the old requests strictly, and the old spec must decode the new responses leniently.
//! Whatever cannot be proved safe is reported as a break.
//!
//! `pairs` matches the routes, and `comparison` schedules the work. It goes from `routes` and
//! `webhooks` to `settings`, `credentials` and `paging`, and through `statuses`, `errors`, `messages`,
//! `media`, `streams` and `parameters` to `values`. From there it
//! goes on to `constraints`, `constants`, `keys`, `presence`, `extras`, `tags`, `untagged` and
//! `choices`. `hidden` then adds the new paths that hide old ones, `names` the changes that affect
//! only generated code, and `report` makes the diagnostics.

mod access;
mod budget;
mod choices;
mod comparison;
mod constants;
mod constraints;
mod credentials;
mod errors;
mod extras;
mod hidden;
mod keys;
mod limits;
mod location;
mod media;
mod messages;
mod names;
mod object;
mod paging;
mod pairs;
mod parameters;
mod patterns;
mod presence;
mod report;
mod routes;
mod settings;
mod statuses;
mod streams;
mod tags;
mod untagged;
mod values;
mod webhooks;

use rustc_hash::{FxHashMap, FxHashSet};

use self::comparison::{Comparison, Direction, Origin};
use self::location::TypeUse;
use self::report::Report;
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::ir::{Api, Named, Type, View};
use crate::source::Span;
use crate::wire::Wire;

/// The changes from `old` to `new`, errors first. `relocate` converts a span in the old spec's
/// files to one that can be shown together with the new spec's.
pub(crate) fn compare(old: &Api, new: &Api, relocate: &dyn Fn(Span) -> Span) -> Vec<Diagnostic> {
    // With nothing hidden, the comparisons cover callers with any permissions.
    let mut changes = compare_views(old, new, |_| View::default(), relocate);
    let has_permissions = |api: &Api| {
        api.fields
            .values()
            .any(|field| field.notes.permission().is_some())
    };
    if changes.iter().any(Diagnostic::is_error) && (has_permissions(old) || has_permissions(new)) {
        downgrade_private(
            &mut changes,
            &compare_views(old, new, public_view, relocate),
        );
    }
    changes.sort_by_key(|found| {
        (
            !found.is_error(),
            found.code == Code::ChangedClient,
            found.span,
        )
    });
    changes
}

/// What a caller without any permission sees.
fn public_view(api: &Api) -> View {
    let mut view = View::default();
    view.hide_omitted(api, &[]);
    view
}

/// Turns the breaks that affect only callers with a permission into warnings. `public` are the
/// changes that affect callers without one.
fn downgrade_private(changes: &mut [Diagnostic], public: &[Diagnostic]) {
    let spans = |found: &Diagnostic| {
        [
            found.span,
            found.related.first().map_or(found.span, |(old, _)| *old),
        ]
    };
    let broken: FxHashSet<Span> = public
        .iter()
        .filter(|found| found.is_error())
        .flat_map(spans)
        .collect();
    let is_public = |found: &Diagnostic| {
        found.code == Code::LimitExceeded || spans(found).iter().any(|span| broken.contains(span))
    };
    // The two comparisons may report one break at different lines, and it must stay an error.
    if broken.is_empty()
        || changes
            .iter()
            .any(|found| found.is_error() && is_public(found))
    {
        for found in changes
            .iter_mut()
            .filter(|found| found.is_error() && !is_public(found))
        {
            (found.code, found.severity) = (Code::ChangedOmitted, Severity::Warning);
            found.message.push_str(" that have a permission");
        }
    }
}

fn compare_views(
    old: &Api,
    new: &Api,
    view: fn(&Api) -> View,
    relocate: &dyn Fn(Span) -> Span,
) -> Vec<Diagnostic> {
    let (old_wire, new_wire) = (Wire::new(old, view(old)), Wire::new(new, view(new)));
    let routes = pairs::pair(&old_wire, &new_wire);
    let same_names = SameNames::of(old, new);
    // Without routes, any type may be sent in either direction.
    let lacks_routes = [old, new]
        .iter()
        .any(|api| api.sorted_routes().next().is_none());
    let types: Vec<[(Named, Type); 2]> = (old.all_named().filter(|_| lacks_routes))
        .filter_map(|named| {
            Some([named, *same_names.0.get(&named)?].map(|named| (named, named.into())))
        })
        .collect();

    let mut report = Report::default();
    for direction in [Direction::Request, Direction::Response] {
        let mut comparison = Comparison::new(direction, &old_wire, &new_wire, !lacks_routes);
        routes.iter().for_each(|pair| comparison.route(pair));
        for [(old_named, old_type), (new_named, new_type)] in &types {
            let (encoder, decoder) = direction.order(
                TypeUse::named(old, *old_named, old_type),
                TypeUse::named(new, *new_named, new_type),
            );
            comparison.root(Origin::Type(*old_named), |comparison| {
                comparison.values(encoder, decoder)
            });
        }
        comparison.run();
        report.take_from(comparison);
    }
    hidden::compare(&old_wire, &new_wire, &routes, &mut report);
    webhooks::compare_added(&old_wire, &new_wire, &routes, &mut report);
    credentials::compare_names(&old_wire, &new_wire, &mut report);
    names::compare(old, new, &same_names, &routes, &mut report);
    report.into_diagnostics(relocate)
}

/// Maps each old struct, union and alias to the new one that has the same name.
struct SameNames(FxHashMap<Named, Named>);

impl SameNames {
    fn of<'a>(old: &'a Api, new: &'a Api) -> Self {
        let name = |api: &'a Api, named: Named| {
            (api.namespace_of(named).name.as_str(), api.name_of(named))
        };
        let by_name: FxHashMap<_, _> = new
            .all_named()
            .map(|named| (name(new, named), named))
            .collect();
        Self(
            old.all_named()
                .filter_map(|named| Some((named, *by_name.get(&name(old, named))?)))
                .collect(),
        )
    }
}
