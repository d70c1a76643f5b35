//! Restores route attributes. A document has only their values, so `stone_cfg.Route` is inferred
//! from those.

use indexmap::IndexMap;

use super::namespace;
use super::notes::{finish_inferred, widen_inferred};
use crate::import::document::{Kind, Node};
use crate::import::model::{Body, Member, Model, Origin, Placement, Struct, Style, Ty, Union};
use crate::import::notes::Literal;
use crate::ir::CONFIG_NAMESPACE;
use crate::parser::is_identifier;
use crate::wire::TAG_KEY;

/// The namespace for the unions that attributes use, since `stone_cfg` cannot contain a union.
const UNIONS: &str = "route_attributes";

fn literal(value: Node<'_>) -> Literal {
    match (
        value.text_at(TAG_KEY).filter(|tag| is_identifier(tag)),
        value.scalar_text(),
    ) {
        (Some(tag), _) => Literal::Tag(tag.to_owned()),
        (None, Some(_)) => Literal::of(value).unwrap_or(Literal::Null),
        (None, None) => Literal::Null,
    }
}

/// Sets each route's attributes and declares `stone_cfg.Route`. `given` has each route's
/// `x-stone-attrs`, in the order of the model's routes.
pub(crate) fn restore_attributes<'d>(model: &mut Model<'d>, given: &[Option<Node<'d>>]) {
    let mut values: IndexMap<&str, Vec<(usize, Node<'d>)>> = IndexMap::new();
    for (route, attributes) in given.iter().enumerate() {
        let entries = attributes
            .iter()
            .flat_map(|attributes| attributes.entries());
        entries
            .filter(|it| is_identifier(it.key()))
            .for_each(|it| values.entry(it.key()).or_default().push((route, it)));
    }
    let Some(&(_, first)) = values.values().flatten().next() else {
        return;
    };
    let declare = |model: &mut Model<'d>, destination: &str, name: String, body: Body<'d>| {
        let destination = (namespace(model, destination), Placement::Fixed);
        let id = model.define(
            name,
            Origin::Declared {
                qualifiers: Vec::new(),
            },
            destination,
            first.span(),
        );
        (model.defs[id].body, model.defs[id].is_live) = (body, true);
        id
    };
    let mut fields = Vec::new();
    for (name, values) in values {
        let mut counts: IndexMap<Literal, usize> = IndexMap::new();
        values
            .iter()
            .for_each(|(_, value)| *counts.entry(literal(*value)).or_default() += 1);
        let tag = |value: &Literal| match value {
            Literal::Tag(name) if name != crate::ir::CATCH_ALL => Some(Member {
                name: name.clone(),
                ..Member::default()
            }),
            _ => None,
        };
        let ty = match counts.keys().any(|value| matches!(value, Literal::Tag(_))) {
            true => {
                let tags = counts.keys().filter_map(tag).collect();
                let union = Body::Union(Union {
                    parent: None,
                    style: Style::Tagged(TAG_KEY),
                    is_closed: false,
                    tags,
                });
                Ty::Named(declare(
                    model,
                    UNIONS,
                    crate::import::words::type_name(name),
                    union,
                ))
            }
            false => {
                let scalars = values
                    .iter()
                    .map(|it| it.1)
                    .filter(|it| it.scalar_text().is_some() && it.kind() != Kind::Null);
                finish_inferred(&scalars.fold(Ty::Void, widen_inferred))
            }
        };
        // The most common value becomes the default.
        let most_common = counts
            .iter()
            .rev()
            .max_by_key(|(_, count)| **count)
            .map(|(value, _)| value.clone());
        let default = most_common.filter(|_| !counts.contains_key(&Literal::Null));
        for (route, value) in values {
            let value = Some(literal(value))
                .filter(|value| value != default.as_ref().unwrap_or(&Literal::Null));
            model.routes[route]
                .attrs
                .extend(value.map(|value| (name.to_owned(), value)));
        }
        fields.push(Member {
            name: name.to_owned(),
            ty,
            is_optional: true,
            default,
            ..Member::default()
        });
    }
    declare(
        model,
        CONFIG_NAMESPACE,
        "Route".to_owned(),
        Body::Struct(Struct {
            fields,
            ..Struct::default()
        }),
    );
}
