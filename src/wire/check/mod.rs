//! Errors that show only on the wire: annotations that do not fit what they are applied to, and
//! names or routes that collide.

mod fit;
mod names;
mod unreadable;

use super::{Strictness, Wire, path_text};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, ExampleBody, Type, TypeForm, View, id_at, index_of};
use crate::source::Span;

/// Reports the errors that the `json`, `schema` and `http` annotations can cause.
pub(crate) fn check(api: &Api, diagnostics: &mut Vec<Diagnostic>) {
    let imports = |name: &str| {
        let namespaces = api
            .namespaces
            .values()
            .filter(|namespace| !namespace.is_builtin);
        namespaces
            .flat_map(|namespace| &namespace.imports)
            .any(|id| api[*id].is_builtin && api[*id].name == name)
    };
    // A spec in plain Stone cannot have such errors.
    let is_plain = api.types.values().all(|def| def.form == TypeForm::Plain);
    if is_plain && !["json", "schema", "http"].into_iter().any(imports) {
        return;
    }
    // These checks would do the work that such a limit is there to prevent.
    if diagnostics.iter().any(|it| it.code == Code::LimitExceeded) {
        return;
    }
    let wire = Wire::new(api, View::default());
    let before = diagnostics.len();
    fit::check(&wire, diagnostics);
    let has_valid_shapes = diagnostics.len() == before;
    names::check(&wire, diagnostics);
    super::http::check(&wire, diagnostics);
    if has_valid_shapes {
        unreadable::check(&wire, diagnostics);
    }
    if imports("schema") && has_valid_shapes {
        check_constrained_values(&wire, diagnostics);
    }
}

/// Defaults and examples must also meet the constraints that `schema` annotations add.
fn check_constrained_values(wire: &Wire<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let api = wire.api;
    let mut report = |span: Span, subject: String, rule: Span, message: &str| {
        let error = Diagnostic::new(Code::BadValue, span, format!("{subject} {message}"));
        diagnostics.push(
            error
                .related(rule, "because of this")
                .help("change the value, or the annotation"),
        );
    };
    for (id, field) in api.fields.iter() {
        let violations = wire
            .default(id)
            .map(|default| wire.validate_field(id, &default.to_json(), Strictness::Lenient));
        for violation in violations
            .into_iter()
            .flatten()
            .filter(|violation| violation.is_from_annotation)
        {
            report(
                field.span,
                format!("the default of `{}`", field.name),
                violation.rule,
                &violation.message,
            );
        }
    }
    // An error in one example would otherwise be reported again in each that refers to it.
    let mut has_error = vec![false; api.examples.len()];
    for index in api.walk_examples().order {
        let (id, example) = (id_at(index), &api.examples[id_at(index)]);
        has_error[index] = matches!(example.body, ExampleBody::Unresolved);
        example
            .body
            .for_each_example(&mut |inner| has_error[index] |= has_error[index_of(inner)]);
        let Some(json) = (!has_error[index]).then(|| wire.example(id)).flatten() else {
            continue;
        };
        let violations = wire.validate(
            &Type::Named(example.owner),
            example.span,
            &json.to_json(),
            Strictness::Lenient,
        );
        for violation in violations
            .into_iter()
            .filter(|violation| violation.is_from_annotation)
        {
            report(
                example.span,
                format!("in this example, `{}`", path_text(&violation.path)),
                violation.rule,
                &violation.message,
            );
            has_error[index] = true;
        }
    }
}
