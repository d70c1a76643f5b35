//! Whether clients of an old spec work against a server of a new one. `docs/breaking.md` has the rules.
//!
//! Two passes ask whether a reader takes all that a writer may write: the new spec the old requests,
//! strictly, and the old spec the new responses, leniently. Where that cannot be shown, it is a break.

mod constraints;
mod effort;
mod endpoints;
mod keys;
mod messages;
mod names;
mod object;
mod pass;
mod report;
mod rests;
mod site;
mod tags;
mod untagged;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use self::pass::{Flow, Origin, Pass};
use self::report::Report;
use self::site::Slot;
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::ir::{Api, Builtin, Named, Type, View};
use crate::source::Span;
use crate::wire::Wire;

/// The changes from `old` to `new`, errors first. `relocate` gives the place of an old span among the new files.
pub fn compare(old: &Api, new: &Api, relocate: &dyn Fn(Span) -> Span) -> Vec<Diagnostic> {
    // With nothing hidden, the passes allow for callers with any permissions.
    let mut changes = compare_views(old, new, |_| View::default(), relocate);
    let omits = |api: &Api| {
        api.fields
            .values()
            .any(|field| field.notes.has(Builtin::Omitted))
    };
    if changes.iter().any(Diagnostic::is_error) && (omits(old) || omits(new)) {
        soften_privileged(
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

fn public_view(api: &Api) -> View {
    let mut view = View::default();
    view.hide_omitted(api, &[]);
    view
}

/// Makes warnings of the breaks that no caller without a permission meets. `public` are the changes for those callers.
fn soften_privileged(changes: &mut [Diagnostic], public: &[Diagnostic]) {
    let places = |found: &Diagnostic| {
        [
            found.span,
            found.related.first().map_or(found.span, |(old, _)| *old),
        ]
    };
    let broken: FxHashSet<Span> = public
        .iter()
        .filter(|found| found.is_error())
        .flat_map(places)
        .collect();
    let is_public = |found: &Diagnostic| {
        found.code == Code::LimitExceeded
            || places(found).iter().any(|place| broken.contains(place))
    };
    // The two comparisons may blame one break on different lines, and it must stay an error.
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
            found.message.push_str(" that hold a permission");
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
    let routes = endpoints::pair(&old_wire, &new_wire);
    let namesakes = Namesakes::of(old, new);
    // Without routes, nothing says which way a type travels.
    let lacks_routes = [old, new]
        .iter()
        .any(|api| api.sorted_routes().next().is_none());
    let types: Vec<[(Named, Type); 2]> = (old.all_named().filter(|_| lacks_routes))
        .filter_map(|named| {
            Some([named, *namesakes.0.get(&named)?].map(|named| (named, named.into())))
        })
        .collect();

    let mut report = Report::default();
    for flow in [Flow::Request, Flow::Response] {
        let mut pass = Pass::new(flow, &old_wire, &new_wire);
        routes.iter().for_each(|pair| pass.route(pair));
        for [(old_named, old_type), (new_named, new_type)] in &types {
            let (writer, reader) = flow.order(
                Slot::named(old, *old_named, old_type),
                Slot::named(new, *new_named, new_type),
            );
            pass.root(Origin::Type(*old_named), |pass| pass.values(writer, reader));
        }
        pass.settle();
        report.take_from(pass);
    }
    names::compare(old, new, &namesakes, &routes, &mut report);
    report.into_diagnostics(relocate)
}

/// For each old struct, union and alias, the new one with its name.
struct Namesakes(FxHashMap<Named, Named>);

impl Namesakes {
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
