//! The index that `site.js` searches. It is a script, not JSON, because a page that is opened from
//! disk may not fetch files.

use serde_json::json;

use super::prose::summary;
use super::site::Page;
use crate::backends::clients::model::Module;
use crate::ir::{Named, Notes};

/// The JSON of one page, as `IndexedPage` in `site.js` describes it.
pub(super) fn of_page(page: Page<'_>, module: &Module<'_>, types: &[Named]) -> String {
    let (api, namespace) = (page.api, &page.api[module.namespace]);
    let is_deprecated = |notes: &Notes| u8::from(notes.is_deprecated());
    let mut entries = vec![(
        "namespace",
        namespace.name.clone(),
        String::new(),
        summary(&namespace.notes),
        0,
        None,
    )];
    for plan in module.all_plans() {
        let (route, path) = (
            &api[plan.route],
            match plan.signature {
                Some(_) => "webhook".to_owned(),
                None => format!("{} {}", plan.method, plan.path),
            },
        );
        let anchor = page.route_anchor(plan.route);
        entries.push((
            "route",
            route.label(),
            anchor,
            summary(&route.notes),
            route.deprecated.into(),
            Some(path),
        ));
    }
    for &named in types {
        let (name, notes) = (api.name_of(named), api.notes_of(named));
        entries.push((
            page.kind_of(named),
            name.into(),
            name.into(),
            summary(notes),
            is_deprecated(notes),
            None,
        ));
        let Named::Type(id) = named else { continue };
        if api[id].is_choice() {
            continue;
        }
        let kind = if api[id].is_struct() { "field" } else { "tag" };
        for &field in api[id]
            .fields
            .iter()
            .filter(|field| page.wire.view.shows_field(**field))
        {
            let (key, anchor, notes) = (
                page.key_of(id, field),
                page.member_anchor(id, field),
                &api[field].notes,
            );
            entries.push((
                kind,
                key.into(),
                anchor,
                summary(notes),
                is_deprecated(notes),
                None,
            ));
        }
    }
    let entries = serde_json::to_string(&entries).unwrap_or_default();
    format!(
        "[{},{},{entries}]",
        json!(namespace.name),
        json!(page.file(module.namespace))
    )
}

/// The whole index, from the JSON of each page.
pub(super) fn script(pages: &[String]) -> String {
    format!("window.searchIndex = [\n{}\n];\n", pages.join(",\n"))
}
