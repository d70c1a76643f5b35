//! The record that tells a runtime how one page leads to the next.

use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::wire::http::{FieldPath, Paging, PagingKind};

/// The record `Paging`. `wire::Paging` says what each field is for. A key such as `cursor_in` lists
/// the struct fields that lead to the field `cursor`, outermost first; if one is unset, so is that.
pub(super) fn paging<'p>(model: &Model<'_>, paging: &'p Paging<'_>) -> Literal<'p> {
    let field = |path: &'p Option<FieldPath<'_>>| path.as_ref().map(|it| Literal::Field(&it.field));
    let parents = |path: &'p Option<FieldPath<'_>>| {
        Literal::list(path.iter().flat_map(|it| &it.parents).map(Literal::Field))
    };
    let kind = Literal::Word {
        set: "PagingKind",
        word: paging.kind.name(),
    };
    Literal::Record(Entries::new(
        "Paging",
        [
            // Without it, the kind is `cursor`.
            ("kind", (paging.kind != PagingKind::Cursor).then_some(kind)),
            // The result is itself the list of items.
            ("is_list", Literal::flag(paging.is_list())),
            ("items", field(&paging.items)),
            ("items_in", parents(&paging.items)),
            // For `after`, this is in the last item. For `link` it is the URL, in place of the header.
            ("cursor", field(&paging.cursor)),
            ("cursor_in", parents(&paging.cursor)),
            ("more", field(&paging.more)),
            ("more_in", parents(&paging.more)),
            ("bound", field(&paging.bound)),
            ("bound_in", parents(&paging.bound)),
            ("param", paging.param.as_ref().map(Literal::Field)),
            (
                "first",
                (paging.first > 0).then_some(Literal::Small(paging.first)),
            ),
            (
                "ends_by_default",
                Literal::flag(paging.ends_by_default(model.api)),
            ),
            ("next", paging.next.map(Literal::Route)),
        ],
    ))
}
