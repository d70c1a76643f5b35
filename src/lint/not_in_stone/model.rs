//! What stone parses but then refuses or crashes on: some names, doc references and examples, and
//! annotations that it meets too early.

use rustc_hash::FxHashMap;

use super::refusal;
use crate::diagnostics::Diagnostic;
use crate::ir::*;
use crate::lint::written;
use crate::source::Span;

pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let definitions = definitions(api);
    check_names(api, &definitions, found);
    check_imports(api, &definitions, found);
    check_annotation_order(api, found);
    check_docs(api, &definitions, found);
    for example in api.examples.values() {
        if api[example.owner].expansion.is_none()
            && let Some((message, help)) = example_problem(api, example)
        {
            found.push(refusal(example.span, message, help));
        }
    }
}

/// The top-level definitions that the spec writes, by namespace and name.
type Definitions<'a> = FxHashMap<(NamespaceId, &'a str), (Span, Entity)>;

fn definitions(api: &Api) -> Definitions<'_> {
    let types = written::declarations(api)
        .map(|it| (written::namespace_of(api, it), api.span_of(it), it.into()));
    let routes = api
        .routes
        .iter()
        .map(|(id, it)| (it.namespace, it.span, Entity::Route(id)));
    let kinds = api
        .annotation_types
        .iter()
        .map(|(id, it)| (it.namespace, it.span, Entity::AnnotationType(id)));
    let annotations = api
        .annotation_defs
        .iter()
        .map(|(id, it)| (it.namespace, it.span, Entity::Annotation(id)));
    (types.chain(routes).chain(kinds).chain(annotations))
        .filter(|(namespace, ..)| !api[*namespace].is_builtin)
        .map(|(namespace, span, entity)| ((namespace, api.entity_name(entity)), (span, entity)))
        .collect()
}

/// stone joins each name to its namespace's, and lets only routes share the canonical result.
fn check_names(api: &Api, definitions: &Definitions<'_>, found: &mut Vec<Diagnostic>) {
    let own = api.namespaces.iter().filter(|(_, it)| !it.is_builtin);
    let namespaces = own.map(|(id, it)| (id, (it.span, Entity::Namespace(id))));
    let declared = definitions.iter().map(|((id, _), it)| (*id, *it));
    let mut all: Vec<_> = namespaces.chain(declared).collect();
    all.sort_by_key(|(_, (span, _))| *span);
    let mut taken = FxHashMap::default();
    for (namespace, (span, entity)) in all {
        let name = api.entity_name(entity);
        let key = canonical(name) + &canonical(&api[namespace].name);
        match (entity, taken.insert(key, (span, entity))) {
            (Entity::Namespace(_), _) | (_, None) => {}
            (Entity::Route(_), Some((_, Entity::Route(_)))) => {}
            (_, Some((other_span, other))) => {
                let message = format!(
                    "stone takes `{name}` for the same name as `{}`",
                    api.entity_name(other)
                );
                found.push(
                    refusal(span, message, "rename one of them")
                        .related(other_span, "the other name"),
                );
            }
        }
    }
}

fn check_imports(api: &Api, definitions: &Definitions<'_>, found: &mut Vec<Diagnostic>) {
    // In stone, an import hides the definition of the same name.
    let used: rustc_hash::FxHashSet<Entity> =
        api.type_uses.iter().map(|it| it.used.into()).collect();
    for line in &api.import_lines {
        let (importer, imported) = (
            api[line.namespace].name.as_str(),
            api[line.target].name.as_str(),
        );
        let (message, span) = match (
            definitions.get(&(line.target, importer)),
            definitions.get(&(line.namespace, imported)),
        ) {
            (Some((span, _)), _) => (
                format!("stone sees a cycle here, because `{imported}` defines `{importer}`"),
                *span,
            ),
            (_, Some((span, entity))) if used.contains(entity) => (
                format!("in stone, this import hides the type `{imported}`"),
                *span,
            ),
            _ => continue,
        };
        found.push(
            refusal(line.span, message, "rename that definition").related(span, "defined here"),
        );
    }
}

/// stone completes namespaces in the order of their files, and a parent together with its first
/// child. It crashes on a custom annotation whose namespace it has not reached.
fn check_annotation_order(api: &Api, found: &mut Vec<Diagnostic>) {
    let mut turns: Vec<usize> = api
        .types
        .values()
        .map(|it| index_of(it.namespace))
        .collect();
    for (id, def) in api.types.iter() {
        for ancestor in api.lineage(id).map(index_of) {
            turns[ancestor] = turns[ancestor].min(index_of(def.namespace));
        }
    }
    let aliases = api.aliases.values().filter(|it| !it.is_derived);
    let fields = api.fields.values().filter(|it| !it.is_copy);
    let aliases = aliases.map(|it| (&it.notes, index_of(it.namespace)));
    let fields = fields.filter_map(|it| Some((&it.notes, turns[index_of(it.owner?)])));
    for (notes, turn) in aliases.chain(fields) {
        for applied in notes.custom() {
            if let Some(namespace) = applied.definition.map(|id| api[id].namespace)
                && index_of(namespace) > turn
            {
                let help = format!(
                    "give stone and stonec a file of `{}` first",
                    api[namespace].name
                );
                let message = "stone crashes on an annotation that it needs before its file";
                found.push(refusal(applied.span, message, help));
            }
        }
    }
}

/// stone checks the docs of types, members and routes.
fn check_docs(api: &Api, definitions: &Definitions<'_>, found: &mut Vec<Diagnostic>) {
    let types = api.types.values().filter(|it| it.expansion.is_none());
    let of_types = types.flat_map(|def| {
        let members = written::members(api, def).map(|it| &it.notes);
        members
            .chain([&def.notes])
            .map(|notes| (def.namespace, notes))
    });
    let all = of_types.chain(api.routes.values().map(|it| (it.namespace, &it.notes)));
    for (namespace, notes) in all.filter(|(namespace, _)| Some(*namespace) != api.config) {
        let Some(doc) = &notes.doc else { continue };
        let alias = |namespace, name| match definitions.get(&(namespace, name)) {
            Some((_, Entity::Alias(id))) => Some(&api[*id]),
            _ => None,
        };
        for reference in &doc.refs {
            let value = &doc.text[reference.value.clone()];
            let is_field = doc.text[reference.range.clone()].starts_with(":field:");
            let is_lost = || match value.split('.').collect::<Vec<_>>()[..] {
                [owner, _] => {
                    alias(namespace, owner).is_some_and(|it| !matches!(it.target, Type::Named(_)))
                }
                [other, owner, _] => api
                    .find_namespace(other)
                    .and_then(|id| alias(id, owner))
                    .is_some(),
                _ => false,
            };
            let has_short_title = || {
                value
                    .rsplit_once(' ')
                    .is_some_and(|(title, _)| title.chars().count() < 2)
            };
            let (message, help) = match reference.target {
                DocTarget::Link if has_short_title() => (
                    "stone crashes on a link whose title is one character".to_owned(),
                    "write a longer title",
                ),
                _ if is_field && is_lost() => (
                    format!("stone cannot follow the alias in `{value}`"),
                    "name the struct or union itself",
                ),
                _ => continue,
            };
            found.push(refusal(doc.span, message, help));
        }
    }
}

fn example_problem(api: &Api, example: &Example) -> Option<(String, &'static str)> {
    let lost = |field: &Field| {
        let message = format!(
            "stone cannot follow the labels that this example gives `{}`",
            field.name
        );
        (
            message,
            "write the member's type without an alias, and without `?` inside a list",
        )
    };
    match &example.body {
        ExampleBody::Fields(entries) => {
            let is_left_out =
                |id: &FieldId| entries.binary_search_by_key(id, |(id, _)| *id).is_err();
            let mut left_out = api
                .all_fields(example.owner)
                .filter(is_left_out)
                .map(|id| &api[id]);
            if let Some(field) = left_out.find(|it| {
                matches!(it.ty, Type::Alias(_)) && it.default.is_none() && api.is_nullable(&it.ty)
            }) {
                let message = format!(
                    "stone needs a value for `{}`, because its `?` is inside an alias",
                    field.name
                );
                return Some((message, "set it to `null`"));
            }
            let mut given = entries.iter().map(|(id, value)| (&api[*id], value));
            given
                .find(|(field, value)| !follows(api, &field.ty, value, false))
                .map(|(field, _)| lost(field))
        }
        ExampleBody::Tag(tag, value) => {
            let ty = without_question_mark(&api[*tag].ty);
            match (ty, value) {
                (Type::Named(id), Value::Null)
                    if api[*id].is_struct() && api[*id].subtypes.is_none() =>
                {
                    Some((
                        "stone crashes on `null` for a tag that has a struct".to_owned(),
                        "name one of the struct's examples",
                    ))
                }
                _ => (!follows(api, ty, value, true)).then(|| lost(&api[*tag])),
            }
        }
        _ => None,
    }
}

fn without_question_mark(ty: &Type) -> &Type {
    match ty {
        Type::Nullable(inner) => inner,
        _ => ty,
    }
}

/// True if stone finds the type of each label in `value`. For the items of a list it removes one
/// layer from the type, even if that is an alias and not the list.
fn follows(api: &Api, ty: &Type, value: &Value, is_in_union: bool) -> bool {
    let plain = without_question_mark(ty);
    match value {
        Value::Example(_) | Value::Tag(_) | Value::CatchAll => {
            matches!(api.resolve(plain), (Type::Named(_), false))
        }
        Value::List(items) => {
            let inner = match if is_in_union { ty } else { plain } {
                Type::List(list) => &list.item,
                Type::Alias(id) => &api[*id].target,
                Type::Nullable(inner) => inner,
                _ => return items.is_empty(),
            };
            items.iter().all(|it| follows(api, inner, it, is_in_union))
        }
        Value::Map(entries) if !is_in_union => match plain {
            Type::Map(map) => entries
                .iter()
                .all(|(_, it)| follows(api, &map.value, it, false)),
            Type::Alias(_) => true,
            _ => entries.is_empty(),
        },
        _ => true,
    }
}
