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

use rustc_hash::FxHashMap;

use self::pass::{Flow, Origin, Pass};
use self::report::Report;
use self::site::Slot;
use crate::diagnostics::Diagnostic;
use crate::ir::{Api, Named, Type, View};
use crate::source::Span;
use crate::wire::Wire;

/// The changes from `old` to `new`, errors first. `relocate` gives the place of an old span among the new files.
pub fn compare(old: &Api, new: &Api, relocate: &dyn Fn(Span) -> Span) -> Vec<Diagnostic> {
    // Nothing is hidden: the passes allow for callers with any permissions.
    let (old_wire, new_wire) = (Wire::new(old, View::default()), Wire::new(new, View::default()));
    let routes = endpoints::pair(&old_wire, &new_wire);
    let namesakes = Namesakes::of(old, new);
    // Without routes, nothing says which way a type travels.
    let lacks_routes = [old, new].iter().any(|api| api.sorted_routes().next().is_none());
    let types: Vec<[(Named, Type); 2]> = (old.all_named().filter(|_| lacks_routes))
        .filter_map(|named| Some([named, *namesakes.0.get(&named)?].map(|named| (named, named.into()))))
        .collect();

    let mut report = Report::default();
    for flow in [Flow::Request, Flow::Response] {
        let mut pass = Pass::new(flow, &old_wire, &new_wire);
        routes.iter().for_each(|pair| pass.route(pair));
        for [(old_named, old_type), (new_named, new_type)] in &types {
            let (writer, reader) =
                flow.order(Slot::named(old, *old_named, old_type), Slot::named(new, *new_named, new_type));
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
        let name = |api: &'a Api, named: Named| (api.namespace_of(named).name.as_str(), api.name_of(named));
        let by_name: FxHashMap<_, _> = new.all_named().map(|named| (name(new, named), named)).collect();
        Self(old.all_named().filter_map(|named| Some((named, *by_name.get(&name(old, named))?))).collect())
    }
}
