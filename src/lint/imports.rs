//! The `unused-import` lint.

use rustc_hash::FxHashMap;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Api;

/// Reports imports that are never used or that a file repeats.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let mut first_in_file = FxHashMap::default();
    for line in &api.import_lines {
        let name = &api[line.target].name;
        let first = *first_in_file
            .entry((line.span.file, line.target))
            .or_insert(line.span);
        let warning = |message| {
            Diagnostic::new(Code::UnusedImport, line.span, message).help("remove this line")
        };
        if !line.is_used {
            found.push(warning(format!("`{name}` is imported and never used")));
        } else if first != line.span {
            found.push(
                warning(format!("`{name}` is imported twice"))
                    .related(first, "first imported here"),
            );
        }
    }
}
