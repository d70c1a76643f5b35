//! The style lints, `naming-style` and `missing-doc`. Both are off by default.

use heck::{ToSnakeCase, ToUpperCamelCase};
use rustc_hash::FxHashSet;

use super::written::{self, member_noun, namespace_of, noun};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, Named, Namespace, Notes};
use crate::source::Span;

#[derive(Clone, Copy)]
enum Convention {
    Pascal,
    Snake,
}

/// Anything that has a name in a spec.
struct Definition<'a> {
    noun: &'static str,
    name: &'a str,
    span: Span,
    convention: Convention,
    /// `None` if this kind of definition cannot have a doc.
    notes: Option<&'a Notes>,
}

/// Reports names that are not in PascalCase or snake_case, whichever their kind uses.
pub(super) fn check_names(api: &Api, found: &mut Vec<Diagnostic>) {
    for Definition {
        noun,
        name,
        span,
        convention,
        ..
    } in definitions(api)
    {
        let (case, expected) = match convention {
            Convention::Pascal
                if name.starts_with(char::is_uppercase) && !name.contains(['_', '-']) =>
            {
                continue;
            }
            Convention::Pascal => ("PascalCase", name.to_upper_camel_case()),
            Convention::Snake if !name.contains(|c: char| c.is_uppercase() || c == '-') => continue,
            Convention::Snake => (
                "snake_case",
                name.split('/')
                    .map(str::to_snake_case)
                    .collect::<Vec<_>>()
                    .join("/"),
            ),
        };
        let help = match noun {
            "field" | "tag" | "member" => {
                format!("write `{expected}`; `@json.Name(\"{name}\")` keeps its name in JSON")
            }
            "route" | "namespace" => {
                format!("write `{expected}`, which changes the URL of a route")
            }
            _ => format!("write `{expected}`"),
        };
        found.push(
            Diagnostic::new(
                Code::NamingStyle,
                span,
                format!("the {noun} `{name}` is not in {case}"),
            )
            .help(help),
        );
    }
}

/// Reports definitions that could have a doc but have none.
pub(super) fn check_docs(api: &Api, found: &mut Vec<Diagnostic>) {
    // A nested definition has the same span as its field's type, and the field's doc counts for
    // both.
    let documented_fields = api
        .fields
        .values()
        .filter(|field| field.notes.doc.is_some());
    let covered: FxHashSet<_> = documented_fields
        .map(|field| (field.type_span.file, field.type_span.start))
        .collect();
    for Definition {
        noun,
        name,
        span,
        notes,
        ..
    } in definitions(api)
    {
        if notes.is_some_and(|notes| notes.doc.is_none())
            && !covered.contains(&(span.file, span.start))
        {
            found.push(
                Diagnostic::new(
                    Code::MissingDoc,
                    span,
                    format!("the {noun} `{name}` has no doc"),
                )
                .help("add a doc string below it, indented one more level"),
            );
        }
    }
}

fn definitions(api: &Api) -> impl Iterator<Item = Definition<'_>> {
    let is_own = |named: &Named| {
        Some(namespace_of(api, *named)) != api.config && !api.namespace_of(*named).is_builtin
    };
    let types = written::declarations(api).filter(is_own);
    let others = api.own_namespaces().flat_map(|it| definitions_in(api, it));
    others.chain(types.flat_map(|named| definitions_of_type(api, named)))
}

/// A type or an alias, and its members.
fn definitions_of_type(api: &Api, named: Named) -> Vec<Definition<'_>> {
    let mut all = vec![Definition {
        noun: noun(api, named),
        name: api.name_of(named),
        span: api.span_of(named),
        convention: Convention::Pascal,
        notes: Some(written::notes_of(api, named)),
    }];
    // The members of a choice have no written names, and cannot have docs.
    if let Named::Type(id) = named
        && !api[id].is_choice()
    {
        let def = &api[id];
        all.extend(written::members(api, def).map(|field| Definition {
            noun: member_noun(def),
            name: &field.name,
            span: field.span,
            convention: Convention::Snake,
            notes: Some(&field.notes),
        }));
        let entries = def.subtypes.iter().flat_map(|it| &it.entries);
        all.extend(entries.map(|entry| Definition {
            noun: "subtype",
            name: &entry.tag,
            span: entry.span,
            convention: Convention::Snake,
            notes: None,
        }));
    }
    all
}

/// A namespace, its routes and its annotations.
fn definitions_in<'a>(api: &'a Api, namespace: &'a Namespace) -> Vec<Definition<'a>> {
    let mut all = Vec::new();
    let mut add = |noun, convention, name, span, notes| {
        all.push(Definition {
            noun,
            name,
            span,
            convention,
            notes,
        })
    };
    add(
        "namespace",
        Convention::Snake,
        namespace.name.as_str(),
        namespace.span,
        Some(&namespace.notes),
    );
    for route in namespace.routes.iter().map(|id| &api[*id]) {
        add(
            "route",
            Convention::Snake,
            &route.name,
            route.span,
            Some(&route.notes),
        );
    }
    for kind in namespace.annotation_types.iter().map(|id| &api[*id]) {
        add(
            "annotation type",
            Convention::Pascal,
            &kind.name,
            kind.span,
            Some(&kind.notes),
        );
        for param in kind.params.iter().map(|id| &api[*id]) {
            add(
                "parameter",
                Convention::Snake,
                &param.name,
                param.span,
                Some(&param.notes),
            );
        }
    }
    for def in namespace.annotation_defs.iter().map(|id| &api[*id]) {
        add("annotation", Convention::Pascal, &def.name, def.span, None);
    }
    all
}
