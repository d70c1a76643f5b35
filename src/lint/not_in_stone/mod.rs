//! The `not-in-stone` lint: whatever the Python compiler, stone 3.5.5, would refuse.
//!
//! It needs the syntax trees, which a compilation does not keep. Since it is off by default, it
//! parses and lowers the spec again itself.

mod model;
mod syntax;
mod text;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{self, canonical};
use crate::parser::{self, ast};
use crate::source::{FileKind, Sources, Span};

/// The warnings for a spec that has no errors.
pub(super) fn check(sources: &Sources) -> Vec<Diagnostic> {
    let is_stone = |kind| matches!(kind, FileKind::Spec | FileKind::BuiltIn);
    let files = sources.iter().filter(|(_, file)| is_stone(file.kind));
    let texts: Vec<_> = files.map(|(id, file)| (id, file.text.as_str())).collect();
    let mut trees = parser::parse(&texts, &mut Vec::new());
    // There are errors here only if some names come from a saved IR.
    let (mut known_errors, mut mentions) = (Vec::new(), Vec::new());
    let api = ir::lower(sources, &trees, &mut known_errors, Some(&mut mentions));
    let entities = mentions.iter().map(|it| (it.span, it.entity)).collect();

    let (mut found, mut is_misread) = (Vec::new(), false);
    model::check(&api, &mut found);
    for tree in &mut trees {
        let file = &sources[tree.id];
        if file.kind == FileKind::Spec {
            let misread_strings = text::check(tree.id, file, &mut found);
            is_misread |= !misread_strings.is_empty();
            let mut checker = syntax::Checker {
                api: &api,
                sources,
                entities: &entities,
                misread_strings,
                found: &mut found,
            };
            checker.file(tree);
        }
    }
    if drop_earlier_patches(&mut trees) || is_misread {
        let known: FxHashSet<Span> = known_errors.iter().map(|it| it.span).collect();
        let mut errors = Vec::new();
        ir::lower(sources, &trees, &mut errors, None);
        errors.retain(|it| it.is_error() && !known.contains(&it.span));
        found.extend(errors.into_iter().map(|error| {
            refusal(
                error.span,
                format!(
                    "stone misreads the spec, and then refuses this: {}",
                    error.message
                ),
                "stone keeps only a type's last patch, and drops a run of spaces or a final \
                 line break from a string",
            )
        }));
    }
    found
}

/// Leaves only the last patch of each type, as stone does. Returns true if there were others.
fn drop_earlier_patches(trees: &mut [ast::File<'_>]) -> bool {
    let (mut later, mut has_dropped) = (FxHashSet::default(), false);
    for tree in trees.iter_mut().rev() {
        let Some(ast::Item::Namespace(header)) = tree.declarations.first().map(|it| &it.item)
        else {
            continue;
        };
        let namespace = header.name.text;
        let mut is_dropped = |declaration: &ast::Declaration<'_>| match &declaration.item {
            ast::Item::Patch(patch) if patch.form == ast::TypeForm::Plain => {
                !later.insert((namespace, canonical(patch.name.text)))
            }
            _ => false,
        };
        let count = tree.declarations.len();
        tree.declarations.reverse();
        tree.declarations.retain(|it| !is_dropped(it));
        tree.declarations.reverse();
        has_dropped |= tree.declarations.len() < count;
    }
    has_dropped
}

fn refusal(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::NotInStone, span, message.into()).help(help.into())
}
