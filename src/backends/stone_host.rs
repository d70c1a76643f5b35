//! What `stonec stone` hands to its Python host: the saved IR of a spec that stone's backends can
//! represent, and the host's own source.

use super::{Failure, ir};
use crate::diagnostics::{self, Code, Diagnostic};
use crate::formats::timestamp::TimeFormat;
use crate::ir::saved::Origins;
use crate::ir::{Api, Builtin, Notes, Selection, Type, UUID, View};
use crate::parser::ast;
use crate::source::{Sources, Span};
use crate::wire::Wire;

macro_rules! modules {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../python/stonec/", $name, ".py")))),*]
    };
}

/// The modules of the Python package `stonec`, which is the host.
pub(crate) const MODULES: [(&str, &str); 8] = modules![
    "__init__",
    "_cli",
    "_compiler",
    "_examples",
    "_frontend",
    "_generator",
    "_installed",
    "_syntax"
];

/// Names each file by its index among the inputs, because the paths that a caller gives need not
/// differ.
pub(crate) fn origins(sources: &Sources, trees: &[ast::File<'_>]) -> Origins {
    Origins::of_trees(sources, trees, (0..).map(|index: usize| index.to_string()))
}

/// The JSON that the host reads.
pub(crate) fn input(api: &Api, origins: &Origins) -> Result<Vec<u8>, Failure> {
    let mut errors = unsupported(api);
    if !errors.is_empty() {
        diagnostics::sort(&mut errors);
        return Err(errors.into());
    }
    let document = ir::document(api, &Selection::default(), origins, ir::Form::Compact)?;
    let head = format!(
        "{{\"uuid_pattern\": {}, \"ir\": ",
        serde_json::Value::from(UUID)
    );
    Ok([head.as_bytes(), &document, b"}"].concat())
}

/// An error for each thing that changes the wire and that stone has no object for. The lists here
/// name what is known to be safe, so that an addition to the language is refused by default.
fn unsupported(api: &Api) -> Vec<Diagnostic> {
    let wire = Wire::new(api, View::default());
    let mut errors = Vec::new();
    let mut check = |notes: &Notes, types: &[(&Type, Span)]| {
        for applied in &notes.annotations {
            if !applied.builtin.is_none_or(leaves_the_wire_alone) {
                let name = api.annotation_name(applied.kind);
                errors.push(refusal(&format!("`{name}`"), applied.span));
            }
        }
        let missing = |(ty, span): &(&Type, Span)| Some(refusal(&missing_type(api, ty)?, *span));
        errors.extend(types.iter().filter_map(missing));
    };
    let mut read_only = Vec::new();
    for namespace in api.order.iter().chain(&api.config).map(|id| &api[*id]) {
        check(&namespace.notes, &[]);
        for alias in namespace.aliases.iter().map(|id| &api[*id]) {
            check(&alias.notes, &[(&alias.target, alias.type_span)]);
        }
        for route in namespace.routes.iter().map(|id| &api[*id]) {
            let [arg, result, error] = route.type_spans;
            let types = [
                (&route.arg, arg),
                (&route.result, result),
                (&route.error, error),
            ];
            check(&route.notes, &types);
        }
        for def in namespace.types.iter().map(|id| &api[*id]) {
            check(&def.notes, &[]);
            for (id, field) in def.fields.iter().map(|id| (*id, &api[*id])) {
                check(&field.notes, &[(&field.ty, field.type_span)]);
                // Generated code would demand the field in a request, which need not have it.
                if wire.is_read_only(id) && !api.is_optional(field) {
                    read_only.push(refusal("a required field that is read-only", field.span));
                }
            }
        }
    }
    errors.append(&mut read_only);
    errors
}

/// True if the host can pass the annotation on or leave it out, and what is sent stays the same.
fn leaves_the_wire_alone(annotation: Builtin) -> bool {
    use Builtin::*;
    match annotation {
        Deprecated | Preview | Omitted | RedactedBlot | RedactedHash => true,
        Target | Once | ReplacedBy | Paged | Idempotent => true,
        SchemaName | Format | Type | Ignore | Inline | ReadOnly | ExternalDocs | Extension => true,
        // These only reject values, which the server still does.
        Closed | Unique | MultipleOf | Above | Below | Entries => true,
        // These have no effect without `http.Route`, which is refused.
        Query | Header | Form | Body => true,
        _ => false,
    }
}

/// The quoted name of a type in `ty` that stone lacks.
fn missing_type(api: &Api, ty: &Type) -> Option<String> {
    match ty {
        Type::Void | Type::Boolean | Type::Bytes | Type::Named(_) | Type::Alias(_) => None,
        Type::Integer(_) | Type::Float(_) | Type::String(_) => None,
        Type::Timestamp(format) if matches!(**format, TimeFormat::Custom(_) | TimeFormat::Date) => {
            None
        }
        Type::Nullable(inner) => missing_type(api, inner),
        Type::List(list) => missing_type(api, &list.item),
        Type::Map(map) => missing_type(api, &map.key).or_else(|| missing_type(api, &map.value)),
        _ => Some(format!("`{}`", api.describe(ty))),
    }
}

fn refusal(what: &str, span: Span) -> Diagnostic {
    let message = format!("stone's backends cannot represent {what}");
    Diagnostic::new(Code::UnsupportedByStone, span, message).help(
        "their code would not match what is sent; remove this, or use a backend of `stonec generate`",
    )
}
