//! Queries on the structure of a spec. Queries about JSON or HTTP belong in `wire`.

use super::builtin::{NameCase, PRELUDE, Representation};
use super::*;
use crate::diagnostics::{Diagnostic, did_you_mean};
use crate::formats::timestamp::TimeFormat;
use crate::support::graph::{self, Walk};
use crate::support::text::clip;
use crate::support::tree::{Node, Object, object};

impl Api {
    /// True if the spec is large enough for a pass over it to be worth another thread.
    pub(crate) fn is_large(&self) -> bool {
        self.fields.len() > 1000
    }

    /// The spec's own namespace with this name. Built-in ones and `stone_cfg` are not found.
    pub(crate) fn find_namespace(&self, name: &str) -> Option<NamespaceId> {
        self.order
            .binary_search_by_key(&name, |id| &self[*id].name)
            .ok()
            .map(|at| self.order[at])
    }

    /// The type behind all aliases and `?`, and whether there was a `?` on the way.
    pub(crate) fn resolve<'a>(&'a self, mut ty: &'a Type) -> (&'a Type, bool) {
        let mut nullable = false;
        loop {
            match ty {
                Type::Nullable(inner) => (ty, nullable) = (inner, true),
                Type::Alias(id) => ty = &self[*id].target,
                _ => return (ty, nullable),
            }
        }
    }

    /// The aliases that `resolve` passes through, nearest first.
    pub(crate) fn alias_chain<'a>(&'a self, ty: &'a Type) -> impl Iterator<Item = &'a Alias> {
        let alias_in = |mut ty: &'a Type| loop {
            match ty {
                Type::Nullable(inner) => ty = inner,
                Type::Alias(id) => break Some(&self[*id]),
                _ => break None,
            }
        };
        std::iter::successors(alias_in(ty), move |alias| alias_in(&alias.target))
    }

    /// The struct or union behind all aliases and `?`.
    pub(crate) fn type_behind(&self, ty: &Type) -> Option<TypeId> {
        match self.resolve(ty).0 {
            Type::Named(id) => Some(*id),
            _ => None,
        }
    }

    /// The `http.Events` or `http.Lines` behind all aliases and `?`.
    pub(crate) fn stream_behind<'a>(&'a self, ty: &'a Type) -> Option<&'a List> {
        match self.resolve(ty).0 {
            Type::List(list) if list.stream.is_some() => Some(list),
            _ => None,
        }
    }

    /// True if `ty` is `Void` or an alias of it.
    pub(crate) fn is_void(&self, ty: &Type) -> bool {
        matches!(self.resolve(ty).0, Type::Void)
    }

    /// True if `ty`, or an alias that it goes through, has a `?`.
    pub(crate) fn is_nullable(&self, ty: &Type) -> bool {
        self.resolve(ty).1
    }

    /// True if a value of the field's struct can leave the field unset.
    pub(crate) fn is_optional(&self, field: &Field) -> bool {
        let (ty, nullable) = self.resolve(&field.ty);
        field.default.is_some()
            || nullable
            || matches!(ty, Type::Const(_))
            || field.notes.is_extra()
    }

    /// True if `is_marked` holds for a struct's field, an alias that its type goes through, or the
    /// struct or union behind those.
    pub(crate) fn field_or_its_type(&self, id: FieldId, is_marked: fn(&Notes) -> bool) -> bool {
        let field = &self[id];
        if !field.owner.is_some_and(|owner| self[owner].is_struct()) {
            return false;
        }
        let mut ty = &field.ty;
        is_marked(&field.notes)
            || loop {
                ty = match ty {
                    Type::Alias(id) if is_marked(&self[*id].notes) => break true,
                    Type::Alias(id) => &self[*id].target,
                    Type::Nullable(inner) => inner,
                    Type::Named(id) => break self.inherited_notes(*id).any(is_marked),
                    _ => break false,
                };
            }
    }

    /// The type, its parent, and so on.
    pub(crate) fn lineage(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |id| self[*id].parent)
    }

    /// All of a type's fields or tags, inherited ones first.
    pub(crate) fn all_fields(&self, id: TypeId) -> impl Iterator<Item = FieldId> {
        let ancestors: Vec<TypeId> = self.lineage(id).skip(1).collect();
        ancestors
            .into_iter()
            .rev()
            .chain([id])
            .flat_map(|owner| self[owner].fields.iter().copied())
    }

    /// The notes of the type and then of each ancestor, for finding an inherited annotation.
    pub(crate) fn inherited_notes(&self, id: TypeId) -> impl Iterator<Item = &Notes> {
        self.lineage(id).map(|owner| &self[owner].notes)
    }

    /// The type's own or inherited `json.Case`, or else that of `namespace`.
    pub(crate) fn name_case(&self, id: TypeId, namespace: NamespaceId) -> Option<NameCase> {
        let mut notes = self.inherited_notes(id).chain([&self[namespace].notes]);
        notes.find_map(Notes::name_case).map(|rule| *rule)
    }

    /// Adds the use that `id` is expanded from, if it is an expansion, to an error inside it.
    pub(crate) fn with_use(&self, diagnostic: Diagnostic, id: Option<TypeId>) -> Diagnostic {
        match id.and_then(|id| self[id].expansion.as_deref()) {
            Some(it) => {
                diagnostic.related(it.used_at, format!("expanded for `{}` here", it.written))
            }
            None => diagnostic,
        }
    }

    /// The expansion that has taken this alias's name, doc and annotations, if one has.
    pub(crate) fn expansion_named_by(&self, alias: AliasId) -> Option<TypeId> {
        match self[alias].target {
            Type::Named(id) if self[id].expansion.as_ref()?.alias == Some(alias) => Some(id),
            _ => None,
        }
    }

    /// The type's own or inherited `json.Tag`, `json.Enum` or `json.Untagged`.
    pub(crate) fn union_representation(&self, id: TypeId) -> Option<Applied<'_, Representation>> {
        self.inherited_notes(id).find_map(Notes::representation)
    }

    /// True if the type is a union that has the tag `other`. An open enum or choice has no such
    /// tag: it keeps the unknown value itself.
    pub(crate) fn has_catch_all(&self, id: TypeId) -> bool {
        (self[id].kind, self[id].form) == (TypeKind::Union, TypeForm::Plain)
            && self
                .union_representation(id)
                .is_none_or(|how| *how != Representation::Untagged)
    }

    /// True if a lenient reader of this union, enum or choice accepts a value that it does not know.
    pub(crate) fn is_open(&self, id: TypeId) -> bool {
        match self[id].form {
            TypeForm::Plain => self.has_catch_all(id),
            TypeForm::Enum | TypeForm::Choice => self[id].kind == TypeKind::Union,
        }
    }

    /// The entry that lists `child` among its parent's subtypes.
    pub(crate) fn subtype_entry(&self, child: TypeId) -> Option<&Subtype> {
        let subtypes = self[self[child].parent?].subtypes.as_ref()?;
        subtypes.entries.get(*subtypes.positions.get(&child)?)
    }

    /// Orders the aliases so that each comes after those that its target names.
    pub(crate) fn walk_aliases(&self) -> Walk {
        graph::walk(self.aliases.len(), |index, found| {
            self.aliases[id_at(index)]
                .target
                .for_each_named(&mut |named| {
                    if let Named::Alias(id) = named {
                        found.push(index_of(id));
                    }
                });
        })
    }

    /// Orders the examples so that each comes after those whose labels it uses.
    pub(crate) fn walk_examples(&self) -> Walk {
        graph::walk(self.examples.len(), |index, found| {
            self.examples[id_at(index)]
                .body
                .for_each_example(&mut |id| found.push(index_of(id)));
        })
    }

    /// The spec's own namespaces, sorted by name.
    pub(crate) fn own_namespaces(&self) -> impl Iterator<Item = &Namespace> {
        self.order.iter().map(|id| &self[*id])
    }

    /// Every route, sorted by namespace, name and version.
    pub(crate) fn sorted_routes(&self) -> impl Iterator<Item = RouteId> {
        self.own_namespaces()
            .flat_map(|namespace| namespace.routes.iter().copied())
    }

    /// Every struct, union and alias outside `stone_cfg`, by namespace.
    pub(crate) fn all_named(&self) -> impl Iterator<Item = Named> {
        self.own_namespaces().flat_map(Namespace::named)
    }

    /// Looks up a `namespace.Name` that a user gave. The error is a message.
    pub(crate) fn named(&self, qualified: &str) -> Result<Named, String> {
        let parts = qualified.split_once('.');
        let namespace = self
            .own_namespaces()
            .find(|namespace| parts.is_some_and(|(name, _)| name == namespace.name));
        let is_wanted = |named: &Named| parts.is_some_and(|(_, name)| name == self.name_of(*named));
        namespace
            .and_then(|namespace| namespace.named().find(is_wanted))
            .ok_or_else(|| {
                let names: Vec<String> = self
                    .all_named()
                    .map(|named| self.qualified(named))
                    .collect();
                let elsewhere = names
                    .iter()
                    .find(|name| name.split('.').nth(1) == qualified.rsplit('.').next());
                let near = elsewhere.map(|name| format!("did you mean `{name}`?"));
                let near =
                    near.or_else(|| did_you_mean(qualified, names.iter().map(String::as_str)));
                format!(
                    "there is no type `{}`; {}",
                    clip(qualified),
                    near.as_deref().unwrap_or("write it as `namespace.Name`")
                )
            })
    }

    /// The definition's name, without its namespace.
    pub(crate) fn name_of(&self, named: Named) -> &str {
        match named {
            Named::Type(id) => &self[id].name,
            Named::Alias(id) => &self[id].name,
        }
    }

    pub(crate) fn namespace_of(&self, named: Named) -> &Namespace {
        match named {
            Named::Type(id) => &self[self[id].namespace],
            Named::Alias(id) => &self[self[id].namespace],
        }
    }

    pub(crate) fn notes_of(&self, named: Named) -> &Notes {
        match named {
            Named::Type(id) => &self[id].notes,
            Named::Alias(id) => &self[id].notes,
        }
    }

    pub(crate) fn span_of(&self, named: Named) -> Span {
        match named {
            Named::Type(id) => self[id].span,
            Named::Alias(id) => self[id].span,
        }
    }

    /// The definition's name as `namespace.Name`.
    pub(crate) fn qualified(&self, named: Named) -> String {
        [&self.namespace_of(named).name, ".", self.name_of(named)].concat()
    }

    /// The route's name as `namespace/name`, with `:2` from version 2 on.
    pub(crate) fn qualified_route(&self, id: RouteId) -> String {
        format!("{}/{}", self[self[id].namespace].name, self[id].label())
    }

    /// An annotation type's name, such as `json.Name`, or `Deprecated` if it needs no import.
    pub(crate) fn annotation_name(&self, id: AnnotationTypeId) -> String {
        let (namespace, name) = (&self[self[id].namespace], &self[id].name);
        if namespace.is_builtin && namespace.name == PRELUDE {
            name.clone()
        } else {
            format!("{}.{name}", namespace.name)
        }
    }

    /// The notes that can configure a route, strongest first: its own, its namespace's and those of
    /// `stone_cfg`.
    pub(crate) fn settings_of(&self, route: RouteId) -> impl Iterator<Item = &Notes> {
        let namespaces = [self[route].namespace].into_iter().chain(self.config);
        [&self[route].notes]
            .into_iter()
            .chain(namespaces.map(|id| &self[id].notes))
    }

    /// A route attribute's value, by the name of its field in `stone_cfg.Route`.
    pub(crate) fn attr(&self, route: RouteId, name: &str) -> Option<&Value> {
        self[route]
            .attrs
            .iter()
            .find(|(field, _)| self[*field].name == name)
            .map(|(_, value)| value)
    }

    /// A type as a spec would write it, without constraints.
    pub(crate) fn describe(&self, ty: &Type) -> String {
        match ty {
            Type::Void => "Void".to_owned(),
            Type::Boolean => "Boolean".to_owned(),
            Type::Bytes => "Bytes".to_owned(),
            Type::File => "http.File".to_owned(),
            Type::Any => "json.Any".to_owned(),
            Type::Integer(integer) => integer.width.name().to_owned(),
            Type::Float(float) => float.width.name().to_owned(),
            Type::String(text) if text.is_uuid => "schema.Uuid".to_owned(),
            Type::String(text) if text.is_decimal => "schema.Decimal".to_owned(),
            Type::String(_) => "String".to_owned(),
            Type::Const(value) => format!("json.Const({})", value.to_json()),
            Type::Timestamp(format) => match **format {
                TimeFormat::Custom(_) => "Timestamp".to_owned(),
                TimeFormat::DateTime => "schema.DateTime".to_owned(),
                TimeFormat::Date => "schema.Date".to_owned(),
            },
            Type::List(list) => format!("{}({})", list.name(), self.describe(&list.item)),
            Type::Map(map) => format!(
                "Map({}, {})",
                self.describe(&map.key),
                self.describe(&map.value)
            ),
            Type::Nullable(inner) => format!("{}?", self.describe(inner)),
            Type::Named(id) => self[*id].name.clone(),
            Type::Alias(id) => self[*id].name.clone(),
            Type::Unresolved => "_".to_owned(),
        }
    }

    /// A text that is the same for two types exactly if they are written alike, constraints included.
    pub(crate) fn type_key(&self, ty: &Type) -> String {
        type_key(ty, &|named| format!("{named:?}"))
    }

    /// A default, an attribute or an argument as plain data, in the spec's own names.
    pub(crate) fn plain_json<'a>(&'a self, value: &'a Value) -> Node<'a> {
        match value {
            Value::Null | Value::Example(_) => Node::Null,
            Value::Bool(value) => Node::Bool(*value),
            Value::Int(_) | Value::Float(_) => value.as_number().into(),
            Value::Text(text) => text.into(),
            Value::List(items) => Node::list(items.iter().map(|item| self.plain_json(item))),
            Value::Map(entries) => Node::Object(
                entries
                    .iter()
                    .map(|(key, value)| (key, self.plain_json(value)))
                    .collect(),
            ),
            Value::Tag(tag) => object! {".tag": &self[*tag].name}.into(),
            Value::Member(_, value) => self.plain_json(value),
            Value::CatchAll => object! {".tag": CATCH_ALL}.into(),
        }
    }

    /// An annotation as `{"type": ..., "args": ...}`, for outputs that list annotations.
    pub(crate) fn annotation_json<'a>(&'a self, annotation: &'a Annotation) -> Object<'a> {
        let args: Object<'a> = annotation
            .args
            .iter()
            .map(|(name, value)| (name, self.plain_json(value)))
            .collect();
        object! {"type": self.annotation_name(annotation.kind), "args": args}
    }

    /// The route's attributes that are visible in `view`, as plain data.
    pub(crate) fn attrs_json(&self, route: RouteId, view: &View) -> Object<'_> {
        let shown = self[route]
            .attrs
            .iter()
            .filter(|(field, _)| view.shows_attr(*field));
        shown
            .map(|(field, value)| (&self[*field].name, self.plain_json(value)))
            .collect()
    }
}

/// Like `Api::type_key`, with `key_of` for each struct, union and alias.
pub(super) fn type_key(ty: &Type, key_of: &impl Fn(Named) -> String) -> String {
    match ty {
        Type::Named(id) => key_of(Named::Type(*id)),
        Type::Alias(id) => key_of(Named::Alias(*id)),
        Type::Nullable(inner) => type_key(inner, key_of) + "?",
        Type::List(list) => format!(
            "{}({}, {:?})",
            list.name(),
            type_key(&list.item, key_of),
            list.size
        ),
        Type::Map(map) => format!(
            "Map({}, {})",
            type_key(&map.key, key_of),
            type_key(&map.value, key_of)
        ),
        Type::String(text) => format!("String{:?}", (text.rules(), text.is_uuid, text.is_decimal)),
        Type::Timestamp(format) => match &**format {
            TimeFormat::Custom(custom) => format!("Timestamp({:?})", custom.source),
            other => other.describe(),
        },
        _ => format!("{ty:?}"),
    }
}

impl Namespace {
    /// The namespace's aliases, then its structs and unions.
    pub(crate) fn named(&self) -> impl Iterator<Item = Named> {
        self.aliases
            .iter()
            .map(|id| Named::Alias(*id))
            .chain(self.types.iter().map(|id| Named::Type(*id)))
    }
}

impl ExampleBody {
    /// Visits each example that this one refers to directly.
    pub(crate) fn for_each_example(&self, visit: &mut impl FnMut(ExampleId)) {
        match self {
            Self::Fields(entries) => entries
                .iter()
                .for_each(|(_, value)| value.for_each_example(visit)),
            Self::Tag(_, value) => value.for_each_example(visit),
            Self::Subtype(child) => visit(*child),
            Self::CatchAll | Self::Unresolved => {}
        }
    }
}
