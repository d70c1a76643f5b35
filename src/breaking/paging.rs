//! Compares the fields by which two routes lead from one page to the next.

use super::comparison::Comparison;
use super::location::Location;
use crate::diagnostics::Code;
use crate::support::text::clip;
use crate::wire::http::{FieldPath, KeyedField, Message, ParameterPlace, RoutePlan};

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
        let in_results = |fields: [Option<&FieldPath<'a>>; 2]| {
            [0, 1].map(|side| {
                on_wire(
                    fields[side].map(|it| &it.field),
                    &plans[side].success().message,
                )
            })
        };
        let cursors = in_results([old.cursor.as_ref(), new.cursor.as_ref()]);
        self.compare_aspect("the paging cursor", routes, cursors);
        let params = [(old, plans[0]), (new, plans[1])]
            .map(|(paging, plan)| on_wire(paging.param.as_ref(), &plan.request));
        self.compare_aspect("the paging parameter", routes, params);
        let flags = in_results([old.more.as_ref(), new.more.as_ref()]);
        self.compare_aspect("the flag for more pages", routes, flags);
        let items = in_results([old.items.as_ref(), new.items.as_ref()]);
        if old.items.is_some() && items[0] != items[1] {
            let change = self.changed(Code::ChangedMeaning, "the paged list", routes, items);
            self.record(change.changes_meaning("old clients go through another list"));
        }
    }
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
