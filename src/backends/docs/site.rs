//! What all pages share: each declaration's URL, and the declarations that use it.

use std::ops::Deref;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::markup::Format;
use crate::backends::clients::model::Model;
use crate::ir::{Api, FieldId, Named, NamespaceId, RouteId, Type, TypeId, index_of};
use crate::support::limits::DOCS_CALL_BYTES;
use crate::wire::{Shape, Wire};

/// The whole site's data.
pub(super) struct Site<'a> {
    pub api: &'a Api,
    pub wire: &'a Wire<'a>,
    pub model: &'a Model<'a>,
    pub format: Format,
    uses: FxHashMap<Named, Vec<Use>>,
    /// Each type's sample value, cached because many routes may share a type.
    samples: Vec<OnceLock<Option<Json>>>,
    /// Each type's JSON keys, cached because many docs may refer to its members.
    keys: Vec<OnceLock<FxHashMap<FieldId, &'a str>>>,
}

/// Something that uses a type.
#[derive(Clone, Copy)]
pub(super) enum Use {
    /// A route, and whether the type is its `argument`, `result` or `error`.
    Route(RouteId, &'static str),
    Member(TypeId, FieldId),
    Child(TypeId),
    Alias(Named),
}

/// The site, as seen from the page of one namespace or from the first page.
#[derive(Clone, Copy)]
pub(super) struct Page<'a> {
    pub site: &'a Site<'a>,
    pub namespace: Option<NamespaceId>,
}

impl<'a> Deref for Page<'a> {
    type Target = Site<'a>;

    fn deref(&self) -> &Site<'a> {
        self.site
    }
}

impl<'a> Site<'a> {
    pub(super) fn new(model: &'a Model<'a>, format: Format) -> Self {
        let (api, wire) = (model.api, model.wire);
        let samples = api.types.iter().map(|_| OnceLock::new()).collect();
        let keys = api.types.iter().map(|_| OnceLock::new()).collect();
        Self {
            api,
            wire,
            model,
            format,
            uses: uses(model),
            samples,
            keys,
        }
    }

    /// Everything that uses a type or an alias, with routes first.
    pub(super) fn uses_of(&self, named: Named) -> &[Use] {
        self.uses.get(&named).map_or(&[], Vec::as_slice)
    }

    /// The file name of a namespace's page.
    pub(super) fn file(&self, namespace: NamespaceId) -> String {
        [
            self.model.module_name(namespace),
            ".",
            self.format.extension(),
        ]
        .concat()
    }

    /// A member's JSON key or tag. A `json.Extra` field has none, so its name is returned.
    pub(super) fn key_of(&self, owner: TypeId, field: FieldId) -> &'a str {
        let keys = self.keys[index_of(owner)].get_or_init(|| match self.wire.shape(owner) {
            Shape::Union(union) => union
                .members
                .iter()
                .map(|it| (it.field, &*it.tag))
                .collect(),
            shape => shape
                .record()
                .iter()
                .flat_map(|it| &it.properties)
                .map(|it| (it.field, &*it.key))
                .collect(),
        });
        keys.get(&field).copied().unwrap_or(&self.api[field].name)
    }

    /// A valid value that is short enough to show. It is generated if the examples are too long.
    pub(super) fn sample(&self, ty: &Type) -> Option<Json> {
        let make = || {
            let with = |examples| self.wire.short_sample(ty, examples, DOCS_CALL_BYTES);
            with(true).or_else(|| with(false))
        };
        match (ty, self.innermost_type(ty)) {
            (Type::Named(id), _) => self.samples[index_of(*id)].get_or_init(make).clone(),
            // The cached sample shows quickly that the item is too large to be shown.
            (_, Some(id)) => self.sample(&Type::Named(id)).and_then(|_| make()),
            (_, None) => make(),
        }
    }

    /// The struct or union inside all aliases and containers.
    fn innermost_type(&self, ty: &Type) -> Option<TypeId> {
        match self.api.resolve(ty).0 {
            Type::List(list) => self.innermost_type(&list.item),
            Type::Map(map) => self.innermost_type(&map.value),
            other => self.api.type_behind(other),
        }
    }

    /// A route's anchor. Names contain no `:` or `.`, so it cannot equal a type's or a member's.
    pub(super) fn route_anchor(&self, id: RouteId) -> String {
        format!("route:{}", self.api[id].label())
    }

    pub(super) fn member_anchor(&self, owner: TypeId, field: FieldId) -> String {
        [&self.api[owner].name, ".", &self.api[field].name].concat()
    }
}

impl Page<'_> {
    fn url(&self, namespace: NamespaceId, anchor: &str) -> String {
        let file = if self.namespace == Some(namespace) {
            String::new()
        } else {
            self.file(namespace)
        };
        [&file, "#", anchor].concat()
    }

    /// A type's or an alias's name, qualified if it is on another page, and its URL.
    pub(super) fn named_target(&self, named: Named) -> (String, String) {
        let (namespace, name) = (self.model.namespace_of(named), self.api.name_of(named));
        let label = if self.namespace == Some(namespace) {
            name.to_owned()
        } else {
            self.api.qualified(named)
        };
        (label, self.url(namespace, name))
    }

    pub(super) fn route_target(&self, id: RouteId) -> (String, String) {
        let route = &self.api[id];
        let label = if self.namespace == Some(route.namespace) {
            route.label()
        } else {
            self.api.qualified_route(id)
        };
        (label, self.url(route.namespace, &self.route_anchor(id)))
    }

    pub(super) fn member_url(&self, owner: TypeId, field: FieldId) -> String {
        self.url(self.api[owner].namespace, &self.member_anchor(owner, field))
    }

    /// A link to a type or an alias, or just its name if the site leaves it out.
    pub(super) fn named_link(&self, named: Named) -> String {
        let (label, url) = self.named_target(named);
        let label = self.format.text(&label);
        if self.model.defines(named) {
            self.format.link(&label, &url)
        } else {
            label
        }
    }

    pub(super) fn route_link(&self, id: RouteId) -> String {
        let (label, url) = self.route_target(id);
        self.format.link(&self.format.text(&label), &url)
    }

    pub(super) fn use_link(&self, user: Use) -> String {
        match user {
            Use::Route(id, role) => format!("{} ({role})", self.route_link(id)),
            Use::Child(id) => format!("{} (extends it)", self.named_link(Named::Type(id))),
            Use::Alias(named) => self.named_link(named),
            Use::Member(owner, field) => {
                let label = [
                    &self.named_target(Named::Type(owner)).0,
                    ".",
                    self.key_of(owner, field),
                ]
                .concat();
                self.format
                    .link(&self.format.text(&label), &self.member_url(owner, field))
            }
        }
    }
}

fn uses(model: &Model<'_>) -> FxHashMap<Named, Vec<Use>> {
    let api = model.api;
    let mut uses: FxHashMap<Named, Vec<Use>> = FxHashMap::default();
    let mut add = |ty: &Type, user: Use| {
        ty.for_each_named(&mut |named| uses.entry(named).or_default().push(user))
    };
    for id in model
        .modules
        .iter()
        .flat_map(|module| module.all_plans())
        .map(|plan| plan.route)
    {
        for (ty, role) in [
            (&api[id].arg, "argument"),
            (&api[id].result, "result"),
            (&api[id].error, "error"),
        ] {
            add(ty, Use::Route(id, role));
        }
    }
    let all = model
        .modules
        .iter()
        .flat_map(|module| api[module.namespace].named());
    for named in all.filter(|named| model.defines(*named)) {
        match named {
            Named::Alias(id) => add(&api[id].target, Use::Alias(named)),
            Named::Type(id) => {
                api[id]
                    .parent
                    .into_iter()
                    .for_each(|parent| add(&Type::Named(parent), Use::Child(id)));
                for &field in api[id]
                    .fields
                    .iter()
                    .filter(|field| model.wire.view.shows_field(**field))
                {
                    add(&api[field].ty, Use::Member(id, field));
                }
            }
        }
    }
    uses
}
