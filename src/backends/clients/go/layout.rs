//! Which package declares what, and the names that Go needs beyond the model's.
//!
//! Go's packages cannot import each other in a circle. The namespaces of one are declared together in an internal
//! package, and each one's own package gives their names back as aliases.

use rustc_hash::FxHashMap;

use super::naming::EXPORTED;
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::backends::clients::order;
use crate::ir::{FieldId, Named, NamespaceId, TypeId};
use crate::wire::Shape;

pub struct Layout<'m, 'a> {
    pub model: &'m Model<'a>,
    places: FxHashMap<NamespaceId, Place>,
}

/// A namespace's package.
#[derive(Default)]
pub struct Place {
    /// The internal package that declares its names, if it is part of a circle.
    pub circle: Option<String>,
    /// What its names start with there.
    pub prefix: String,
    pub client: String,
    pub constructor: String,
    parts: FxHashMap<(TypeId, Part), String>,
}

/// A struct that a union or a struct with subtypes needs beside its interface.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Tag(FieldId),
    Other,
    /// The fields that all subtypes share.
    Base,
}

impl<'m, 'a> Layout<'m, 'a> {
    pub fn new(model: &'m Model<'a>) -> Self {
        let indexes: FxHashMap<NamespaceId, usize> = model
            .modules
            .iter()
            .map(|it| it.namespace)
            .zip(0..)
            .collect();
        let imports_of = |module: &Module<'_>| {
            let mut imports = module.type_imports.clone();
            for route in module.plans.iter().map(|plan| &model.api[plan.route]) {
                for ty in [&route.arg, &route.result, &route.error] {
                    ty.for_each_named(&mut |named| imports.push(model.namespace_of(named)));
                }
            }
            // A struct converts to each of its ancestors.
            imports.extend(
                module
                    .types
                    .iter()
                    .flat_map(|id| model.api.lineage(*id))
                    .map(|id| model.api[id].namespace),
            );
            for item in module
                .plans
                .iter()
                .filter_map(|plan| plan.paging.as_ref()?.item_type(model.api))
            {
                item.for_each_named(&mut |named| imports.push(model.namespace_of(named)));
            }
            imports
                .iter()
                .filter_map(|namespace| indexes.get(namespace).copied())
                .collect()
        };
        let circles = order::components(
            &model
                .modules
                .iter()
                .map(imports_of)
                .collect::<Vec<Vec<usize>>>(),
        );
        let mut sizes = vec![0; circles.len()];
        circles.iter().for_each(|circle| sizes[*circle] += 1);

        let mut places = FxHashMap::default();
        for ((module, mut place), circle) in model
            .modules
            .iter()
            .zip(model.map_modules(|it| name(model, it)))
            .zip(circles)
        {
            if sizes[circle] > 1 {
                place.circle = Some(format!("{}_circle", model.modules[circle].name));
                place.prefix = format!(
                    "{}{}_",
                    module.name[..1].to_ascii_uppercase(),
                    &module.name[1..]
                );
            }
            places.insert(module.namespace, place);
        }
        Self { model, places }
    }

    pub fn place(&self, namespace: NamespaceId) -> &Place {
        &self.places[&namespace]
    }

    pub fn part_name(&self, id: TypeId, part: Part) -> &str {
        self.place(self.model.api[id].namespace)
            .parts
            .get(&(id, part))
            .map_or("", String::as_str)
    }
}

pub fn parts_of(shape: &Shape<'_>) -> Vec<Part> {
    match shape {
        Shape::Record(_) => Vec::new(),
        Shape::Family(family) => [Part::Base]
            .into_iter()
            .chain(family.open.then_some(Part::Other))
            .collect(),
        Shape::Union(union) => union
            .members
            .iter()
            .map(|it| Part::Tag(it.field))
            .chain(union.open.then_some(Part::Other))
            .collect(),
    }
}

fn name(model: &Model<'_>, module: &Module<'_>) -> Place {
    let mut scope = module.type_scope.clone();
    let client = scope.allocate(
        EXPORTED,
        if scope.holds("Client") {
            "RouteClient"
        } else {
            "Client"
        },
    );
    let mut place = Place {
        constructor: scope.allocate(EXPORTED, &format!("New{client}")),
        client,
        ..Place::default()
    };
    for &id in &module.types {
        for part in parts_of(model.wire.shape(id)) {
            let own = match part {
                Part::Tag(tag) => model.member_name(tag),
                Part::Other => "Other",
                Part::Base => "Base",
            };
            let wanted = [model.type_name(Named::Type(id)), own].concat();
            let name = if scope.take(&wanted) {
                wanted
            } else {
                free_name(&mut scope, wanted + "Case")
            };
            place.parts.insert((id, part), name);
        }
    }
    place
}

/// `wanted` is in Go's case already.
pub fn free_name(scope: &mut Scope, wanted: String) -> String {
    if scope.take(&wanted) {
        wanted
    } else {
        scope.allocate(EXPORTED, &wanted)
    }
}
