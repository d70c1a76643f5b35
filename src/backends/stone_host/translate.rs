//! Rewrites the types that stone lacks as types of its own that are sent alike.
//!
//! Values come first, because they are found by the types that they still have.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::docs::add_sentence;
use super::refuse::is_constant;
use crate::formats::pattern::{Pattern, escape};
use crate::ir::*;
use crate::wire::{Shape, Wire};

/// The digits of an integer with `json.AsString`.
const SIGNED: &str = "(?:0|-?[1-9][0-9]*)";
const UNSIGNED: &str = "(?:0|[1-9][0-9]*)";

/// Rewrites a spec in which nothing was refused.
pub(super) fn to_stones_types(api: &mut Api) {
    let members = enum_values(api);
    make_defaults_explicit(api);
    change_values(api, &members);
    let aliases = replace_enums(api, &members);
    let change = |ty: &mut Type| change_type(ty, &aliases);
    api.fields.values_mut().for_each(|it| change(&mut it.ty));
    api.aliases
        .values_mut()
        .for_each(|it| change(&mut it.target));
    for route in api.routes.values_mut() {
        [&mut route.arg, &mut route.result, &mut route.error]
            .into_iter()
            .for_each(change);
    }
}

fn listed_types(api: &Api) -> impl Iterator<Item = TypeId> {
    let namespaces = api.order.iter().chain(&api.config);
    namespaces.flat_map(|id| api[*id].types.iter().copied())
}

/// What each member of an enum is sent as.
fn enum_values(api: &Api) -> FxHashMap<FieldId, Constant> {
    let (wire, mut values) = (Wire::new(api, View::default()), FxHashMap::default());
    for id in listed_types(api).filter(|id| api[*id].is_enum()) {
        if let Shape::Union(union) = wire.shape(id) {
            values.extend(
                union
                    .members
                    .iter()
                    .map(|it| (it.field, union.value_of(it))),
            );
        }
    }
    values
}

/// stone never sends a default, so a constant becomes a required field. It has no list or map as a
/// default, so such a field becomes nullable. Examples then have to state both.
fn make_defaults_explicit(api: &mut Api) {
    let (mut implied, mut sentences) = (FxHashMap::default(), Vec::new());
    let wire = Wire::new(api, View::default());
    let structs = || listed_types(api).filter(|id| api[*id].is_struct());
    for &id in structs().flat_map(|id| &api[id].fields) {
        match (api.resolve(&api[id].ty).0, &api[id].default) {
            (Type::Const(value), _) if is_constant(api, &api[id]) => {
                implied.insert(id, value.to_value());
                sentences.push((id, format!("Always `{}`.", value.to_json())));
            }
            (_, Some(value @ (Value::List(_) | Value::Map(_)))) => {
                implied.insert(id, value.clone());
                let json = wire
                    .default(id)
                    .map(|it| format!("If it is absent, it is `{}`.", it.to_json()));
                sentences.extend(json.map(|sentence| (id, sentence)));
            }
            _ => {}
        }
    }
    drop(wire);
    for (id, sentence) in sentences {
        let field = &mut api[id];
        add_sentence(&mut field.notes, &sentence);
        if let Some(Value::List(_) | Value::Map(_)) = field.default.take() {
            field.ty = Type::Nullable(Box::new(std::mem::take(&mut field.ty)));
        }
    }
    if implied.is_empty() {
        return;
    }
    for id in (0..api.examples.len()).map(id_at::<Example>) {
        let fields = api.all_fields(api[id].owner);
        let extra: Vec<_> = fields
            .filter_map(|it| Some((it, implied.get(&it)?.clone())))
            .collect();
        if let ExampleBody::Fields(entries) = &mut api[id].body {
            // The sort is stable, so a written entry comes first and stays.
            entries.extend(extra);
            entries.sort_by_key(|(field, _)| *field);
            entries.dedup_by_key(|(field, _)| *field);
        }
    }
}

/// Rewrites every default, example and attribute.
fn change_values(api: &mut Api, members: &FxHashMap<FieldId, Constant>) {
    let change = |api: &Api, field: FieldId, value: &mut Value| {
        change_value(api, members, &api[field].ty, value);
    };
    for id in (0..api.fields.len()).map(id_at::<Field>) {
        if let Some(mut default) = api[id].default.take() {
            change(api, id, &mut default);
            api[id].default = Some(default);
        }
    }
    for id in (0..api.examples.len()).map(id_at::<Example>) {
        let mut body = std::mem::replace(&mut api[id].body, ExampleBody::Unresolved);
        match &mut body {
            ExampleBody::Fields(entries) => entries
                .iter_mut()
                .for_each(|(field, value)| change(api, *field, value)),
            ExampleBody::Tag(tag, value) => change(api, *tag, value),
            _ => {}
        }
        api[id].body = body;
    }
    for id in (0..api.routes.len()).map(id_at::<Route>) {
        let mut attrs = std::mem::take(&mut api[id].attrs);
        attrs
            .iter_mut()
            .for_each(|(field, value)| change(api, *field, value));
        api[id].attrs = attrs;
    }
}

fn change_value(api: &Api, members: &FxHashMap<FieldId, Constant>, ty: &Type, value: &mut Value) {
    match (api.resolve(ty).0, &mut *value) {
        (_, Value::Tag(tag)) if let Some(sent) = members.get(tag) => *value = sent.to_value(),
        (Type::Integer(integer), Value::Int(number)) if integer.as_string => {
            *value = Value::Text(number.to_string());
        }
        (Type::List(list), Value::List(items)) => {
            items
                .iter_mut()
                .for_each(|it| change_value(api, members, &list.item, it));
        }
        (Type::Map(map), Value::Map(entries)) => {
            entries
                .iter_mut()
                .for_each(|(_, it)| change_value(api, members, &map.value, it));
        }
        _ => {}
    }
}

/// Makes each enum an alias of `String` or `Int64`, whose doc lists the values.
fn replace_enums(
    api: &mut Api,
    members: &FxHashMap<FieldId, Constant>,
) -> FxHashMap<TypeId, AliasId> {
    let enums: Vec<TypeId> = listed_types(api).filter(|id| api[*id].is_enum()).collect();
    let mut aliases = FxHashMap::default();
    for id in enums {
        let def = &api[id];
        let values = || {
            def.fields
                .iter()
                .filter_map(|id| Some((&api[*id], members.get(id)?)))
        };
        let target = values()
            .next()
            .map_or(Type::String(Box::default()), |(_, it)| {
                it.base_type().clone()
            });
        let public = values().filter(|(member, _)| member.notes.permission().is_none());
        let shown: Vec<String> = public
            .map(|(_, value)| format!("`{}`", value.to_json()))
            .collect();
        let mut notes = Notes {
            doc: def.notes.doc.clone(),
            annotations: Vec::new(),
        };
        if !shown.is_empty() {
            let lead = if def.kind == TypeKind::Union {
                "Known values"
            } else {
                "Values"
            };
            add_sentence(&mut notes, &format!("{lead}: {}.", shown.join(", ")));
        }
        let (name, namespace, span) = (def.name.clone(), def.namespace, def.span);
        let alias = api.aliases.alloc(Alias {
            name,
            namespace,
            span,
            target,
            type_span: span,
            notes,
            is_derived: false,
        });
        api[namespace].aliases.push(alias);
        aliases.insert(id, alias);
    }
    for namespace in api.namespaces.values_mut() {
        namespace.types.retain(|id| !aliases.contains_key(id));
    }
    aliases
}

fn change_type(ty: &mut Type, aliases: &FxHashMap<TypeId, AliasId>) {
    *ty = match ty {
        Type::Nullable(inner) => return change_type(inner, aliases),
        Type::List(list) => return change_type(&mut list.item, aliases),
        Type::Map(map) => {
            change_type(&mut map.key, aliases);
            return change_type(&mut map.value, aliases);
        }
        Type::Named(id) if let Some(alias) = aliases.get(id) => Type::Alias(*alias),
        Type::String(text) if text.is_decimal => string_matching(DECIMAL),
        Type::Integer(integer) if integer.as_string => string_matching(if integer.range().0 < 0 {
            SIGNED
        } else {
            UNSIGNED
        }),
        Type::Const(value) => match **value {
            Constant::Text(ref text) => string_matching(&escape(text)),
            Constant::Int(number) => Type::Integer(Box::new(Integer {
                width: IntWidth::Int64,
                min: Some(number.into()),
                max: Some(number.into()),
                as_string: false,
            })),
            Constant::Bool(_) => Type::Boolean,
        },
        _ => return,
    };
}

/// A string with this pattern, or without one if it is longer than a pattern may be.
fn string_matching(pattern: &str) -> Type {
    Type::String(Box::new(Text {
        written_pattern: Pattern::new(pattern).ok().map(Arc::new),
        ..Text::default()
    }))
}
