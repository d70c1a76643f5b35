//! Compares the fields by which two routes lead from one page to the next.

use super::comparison::Comparison;
use super::location::Location;
use super::settings::quoted;
use crate::diagnostics::Code;
use crate::support::text::clip;
use crate::wire::http::{FieldPath, KeyedField, Message, PagingKind, ParameterPlace, RoutePlan};

impl<'a> Comparison<'a> {
    /// Records each field that old clients page by, and that no longer has that job.
    pub(super) fn paging(&mut self, routes: [Location<'a>; 2], plans: [&RoutePlan<'a>; 2]) {
        let [Some(old), Some(new)] = plans.map(|plan| plan.paging.as_ref()) else {
            return;
        };
        // Paging by a protocol's convention follows from the fields, which are compared anyway.
        let (old_api, new_api) = self.apis();
        let declared = [&old_api[plans[0].route], &new_api[plans[1].route]];
        if declared.iter().all(|route| route.notes.paged().is_none()) {
            return;
        }
        if old.kind != new.kind {
            let kinds = [old, new].map(|it| format!("`{}`", it.kind.annotation()));
            return self.compare_aspect("the paging", routes, kinds);
        }
        let in_results = |paths: [Option<&FieldPath<'a>>; 2]| {
            [0, 1].map(|side| in_result(paths[side], &plans[side].success().message))
        };
        let cursors = [old.cursor.as_ref(), new.cursor.as_ref()];
        match old.kind {
            PagingKind::After => self.compare_aspect(
                "the paging key",
                routes,
                cursors.map(|it| quoted(it.map(ToString::to_string).as_deref())),
            ),
            PagingKind::Link => {
                let places = in_results(cursors);
                let places = [0, 1].map(|side| {
                    cursors[side].map_or("the header `link`".to_owned(), |_| places[side].clone())
                });
                self.compare_aspect("the next page's URL", routes, places)
            }
            _ => self.compare_aspect("the paging cursor", routes, in_results(cursors)),
        }
        let params = [(old, plans[0]), (new, plans[1])]
            .map(|(paging, plan)| on_wire(paging.param.as_ref(), &plan.request));
        self.compare_aspect("the paging parameter", routes, params);
        self.compare_aspect(
            "the first page",
            routes,
            [old, new].map(|it| it.first.to_string()),
        );
        // Without a bound, old clients go on to an empty page.
        if old.bound.is_some() {
            self.compare_aspect(
                "the end of the pages",
                routes,
                in_results([old.bound.as_ref(), new.bound.as_ref()]),
            );
        }
        let flags = in_results([old.more.as_ref(), new.more.as_ref()]);
        self.compare_aspect("the flag for more pages", routes, flags);
        let places = in_results([old.items.as_ref(), new.items.as_ref()]);
        let items = [(old, 0), (new, 1)].map(|(it, side)| {
            if it.is_list() {
                "the body".to_owned()
            } else {
                places[side].clone()
            }
        });
        if old.item.is_some() && items[0] != items[1] {
            let change = self.changed(Code::ChangedMeaning, "the paged list", routes, items);
            self.record(change.changes_meaning("old clients go through another list"));
        }
    }
}

/// Like `on_wire`, for a field that may be inside others.
fn in_result(path: Option<&FieldPath<'_>>, message: &Message<'_>) -> String {
    let Some(path) = path.filter(|it| !it.parents.is_empty()) else {
        return on_wire(path.map(|it| &it.field), message);
    };
    // The name of a field that is the whole body is not sent.
    let sent = path.fields().skip(message.body.field().is_some().into());
    format!(
        "the key `{}`",
        clip(&sent.map(|it| &*it.key).collect::<Vec<_>>().join("."))
    )
}

/// Where `message` has the field, in words that are equal if the place on the wire is.
fn on_wire(field: Option<&KeyedField<'_>>, message: &Message<'_>) -> String {
    let Some(field) = field else {
        return "none".to_owned();
    };
    match message.parameters.iter().find(|it| it.field == field.id) {
        Some(it) if it.place == ParameterPlace::Header => {
            format!("the header `{}`", clip(&it.name.to_ascii_lowercase()))
        }
        Some(it) if it.place == ParameterPlace::Path => "a path value".to_owned(),
        Some(it) => format!("the {} `{}`", it.place.noun(), clip(&it.name)),
        None if message.body.field().is_some() => "the body".to_owned(),
        None => format!("the key `{}`", clip(&field.key)),
    }
}
