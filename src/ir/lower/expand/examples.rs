//! An expansion has a copy of each example of its original. This drops the copies that do not fit,
//! such as one whose label for a `T` is not an example of this argument.

use super::*;

impl Lowerer<'_> {
    /// Drops those copies, and reports the spec's own examples that refer to one.
    pub(in crate::ir::lower) fn drop_unfit_examples(&mut self) {
        // After another error, a copy may be broken only because its original is.
        let has_errors = self.diagnostics.get_mut().iter().any(Diagnostic::is_error);
        if self.expansions.made.is_empty() || has_errors {
            return;
        }
        let mut unfit: FxHashSet<ExampleId> = FxHashSet::default();
        for id in self
            .api
            .walk_examples()
            .order
            .into_iter()
            .map(id_at::<Example>)
        {
            let (example, mut cause) = (&self.api[id], None);
            example
                .body
                .for_each_example(&mut |inner| cause = cause.or(unfit.get(&inner).copied()));
            if self.api[example.owner].expansion.is_some() {
                let is_unfit = cause.is_some() || matches!(example.body, ExampleBody::Unresolved);
                unfit.extend(is_unfit.then_some(id));
            } else if let Some(Example {
                label, owner, span, ..
            }) = cause.map(|id| &self.api[id])
            {
                let message = format!(
                    "this refers to the example `{label}`, which does not fit `{}`",
                    self.api[*owner].name
                );
                let error = Diagnostic::new(Code::BadExample, example.span, message)
                    .related(*span, "defined here");
                let help = "give the arguments examples with the labels that it uses, or use another example";
                self.report(self.api.with_use(error, Some(*owner)).help(help));
            }
        }
        for (_, def) in self.api.types.iter_mut() {
            def.examples.retain(|id| !unfit.contains(id));
        }
    }
}
