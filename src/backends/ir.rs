//! `--backend ir`: the checked spec as JSON, which `ir::saved` loads back.

use super::options::OptionSpec;
use super::{Backend, Failure, Generated, Request, document};
use crate::formats::timestamp::TimeFormat;
use crate::ir::saved::FORMAT;
use crate::ir::*;
use crate::support::tree::{Node, Object, object};
use crate::wire::Wire;

pub const BACKEND: Backend = Backend {
    name: "ir",
    summary: "The checked spec as JSON, which stonec also reads in place of the spec",
    options: &[OptionSpec::choice(
        "format",
        &["json"],
        "A saved IR is always JSON",
    )],
    templates: &[],
    run,
};

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let api = request.api;
    // `Omitted` members stay: a saved IR must serve every later `--permission`.
    let mut view = View::default();
    view.select(api, request.selection)?;
    view.show_inherited_attrs(api);
    let wire = Wire::new(api, view);
    let writer = Writer { api, wire: &wire };
    let namespaces: Object<'_> = api
        .own_namespaces()
        .map(|namespace| (&namespace.name, writer.namespace(namespace)))
        .collect();
    let config = api.config.map(|config| writer.namespace(&api[config]));
    let document = object! {"format": FORMAT, "namespaces": namespaces, "config": config};
    Ok(Generated {
        output: document::write("ir", document, request.options)?,
        warnings: Vec::new(),
    })
}

struct Writer<'a> {
    api: &'a Api,
    wire: &'a Wire<'a>,
}

impl<'a> Writer<'a> {
    fn namespace(&self, namespace: &'a Namespace) -> Object<'a> {
        let (api, view) = (self.api, &self.wire.view);
        let aliases = namespace
            .aliases
            .iter()
            .filter(|id| view.shows(Named::Alias(**id)))
            .map(|id| &api[*id]);
        let types = namespace
            .types
            .iter()
            .filter(|id| view.shows(Named::Type(**id)));
        let routes = namespace.routes.iter().filter(|id| view.shows_route(**id));
        let kinds = namespace.annotation_types.iter().map(|id| &api[*id]);
        let definitions = namespace.annotation_defs.iter().map(|id| &api[*id]);
        let members = object! {
            "imports": Node::list(namespace.imports.iter().map(|id| &api[*id].name)),
            "aliases": Object::from_iter(aliases.map(|alias| (&alias.name, self.noted(object! {"type": self.ty(&alias.target)}, &alias.notes)))),
            "types": Object::from_iter(types.map(|id| (&api[*id].name, self.type_def(&api[*id])))),
            "routes": Object::from_iter(routes.map(|id| (self.route_key(*id), self.route(*id)))),
            "annotation_types": Object::from_iter(kinds.map(|kind| (&kind.name, self.noted(object! {"params": self.fields(&kind.params)}, &kind.notes)))),
            "annotation_definitions": Object::from_iter(definitions.map(|def| (&def.name, def.value.as_ref().map(|value| api.annotation_json(value))))),
        };
        let mut node = self.noted(Object::default(), &namespace.notes);
        node.set_all(members);
        node
    }

    fn noted(&self, mut node: Object<'a>, notes: &'a Notes) -> Object<'a> {
        let api = self.api;
        let annotation = |annotation: &'a Annotation| {
            let mut node = api.annotation_json(annotation);
            node.set_some(
                "definition",
                annotation
                    .definition
                    .map(|id| format!("{}.{}", api[api[id].namespace].name, api[id].name)),
            );
            node
        };
        node.push("doc", notes.doc_text());
        node.set_filled(
            "annotations",
            Node::list(notes.annotations.iter().map(annotation)),
        );
        node
    }

    fn ty(&self, ty: &'a Type) -> Object<'a> {
        let kind = |name: &str| object! {"kind": name.to_ascii_lowercase()};
        let (mut node, arguments) = match ty {
            Type::Void | Type::Unresolved => return kind("void"),
            Type::Boolean => return kind("boolean"),
            Type::Bytes => return kind("bytes"),
            Type::Any => return kind("any"),
            Type::Named(id) => (
                kind("ref"),
                object! {"name": self.api.qualified(Named::Type(*id))},
            ),
            Type::Alias(id) => (
                kind("ref"),
                object! {"name": self.api.qualified(Named::Alias(*id))},
            ),
            Type::Nullable(inner) => (kind("nullable"), object! {"of": self.ty(inner)}),
            Type::Integer(integer) => (
                kind(integer.width.name()),
                object! {"min_value": integer.min, "max_value": integer.max},
            ),
            Type::Float(float) => (
                kind(float.width.name()),
                object! {"min_value": float.min, "max_value": float.max},
            ),
            Type::String(text) if text.is_uuid => return kind("uuid"),
            Type::String(text) => {
                let pattern = text
                    .written_pattern
                    .as_ref()
                    .map(|pattern| pattern.source());
                (
                    kind("string"),
                    object! {"min_length": text.length.min, "max_length": text.length.max, "pattern": pattern},
                )
            }
            Type::Timestamp(format) => match &**format {
                TimeFormat::Custom(custom) => {
                    (kind("timestamp"), object! {"format": &custom.source})
                }
                TimeFormat::DateTime => return kind("datetime"),
                TimeFormat::Date => return kind("date"),
            },
            Type::List(list) => (
                kind("list"),
                object! {"of": self.ty(&list.item), "min_items": list.size.min, "max_items": list.size.max},
            ),
            Type::Map(map) => (
                kind("map"),
                object! {"key": self.ty(&map.key), "value": self.ty(&map.value)},
            ),
        };
        node.0.extend(
            arguments
                .0
                .into_iter()
                .filter(|(_, value)| *value != Node::Null),
        );
        node
    }

    fn fields(&self, ids: &[FieldId]) -> Node<'a> {
        Node::list(
            ids.iter()
                .filter(|id| self.wire.view.shows_attr(**id))
                .map(|id| {
                    let field = &self.api[*id];
                    let mut node = self.noted(
                        object! {"name": &field.name, "type": self.ty(&field.ty)},
                        &field.notes,
                    );
                    node.push("omitted", field.notes.text_of(Builtin::Omitted));
                    node.set_some(
                        "default",
                        field
                            .default
                            .as_ref()
                            .map(|default| self.api.plain_json(default)),
                    );
                    node
                }),
        )
    }

    fn type_def(&self, def: &'a TypeDef) -> Object<'a> {
        let api = self.api;
        let name = |id: TypeId| api.qualified(Named::Type(id));
        let mut node = self.noted(
            object! {"kind": if def.is_struct() { "struct" } else { "union" }},
            &def.notes,
        );
        node.push("parent", def.parent.map(name));
        node.set_some(
            "closed",
            (!def.is_struct()).then_some(def.kind == TypeKind::ClosedUnion),
        );
        if let Some(subtypes) = &def.subtypes {
            let tags: Object<'a> = subtypes
                .entries
                .iter()
                .map(|entry| (&entry.tag, name(entry.child)))
                .collect();
            node.push(
                "subtypes",
                object! {"closed": subtypes.closed, "tags": tags},
            );
        }
        node.push("fields", self.fields(&def.fields));
        node.push(
            "examples",
            Object::from_iter(
                def.examples
                    .iter()
                    .map(|id| (&api[*id].label, self.wire.example_as_written(*id))),
            ),
        );
        node.set_filled(
            "example_sources",
            Object::from_iter(
                def.examples
                    .iter()
                    .map(|id| (&api[*id].label, self.example_source(&api[*id]))),
            ),
        );
        node
    }

    fn example_source(&self, example: &'a Example) -> Object<'a> {
        let api = self.api;
        let entries: Object<'a> = match &example.body {
            ExampleBody::Fields(entries) => {
                // Ids follow the input's order, which the output must not show.
                let given = |field: FieldId| {
                    entries
                        .binary_search_by_key(&field, |(id, _)| *id)
                        .ok()
                        .map(|at| &entries[at].1)
                };
                api.all_fields(example.owner)
                    .filter(|field| self.wire.view.shows_attr(*field))
                    .filter_map(|field| Some((&api[field].name, self.written(given(field)?))))
                    .collect()
            }
            ExampleBody::Tag(tag, value) => {
                Object::from_iter([(&api[*tag].name, self.written(value))])
            }
            ExampleBody::CatchAll => object! {CATCH_ALL: Node::Null},
            ExampleBody::Subtype(child) => api
                .subtype_entry(api[*child].owner)
                .iter()
                .map(|entry| (&entry.tag, object! {"label": &api[*child].label}))
                .collect(),
            ExampleBody::Unresolved => Object::default(),
        };
        let mut node = object! {"entries": entries};
        node.set_some("doc", example.doc.as_ref().map(|doc| &doc.text));
        node
    }

    fn written(&self, value: &'a Value) -> Node<'a> {
        match value {
            Value::Example(id) => object! {"label": &self.api[*id].label}.into(),
            Value::Tag(tag) => object! {"label": &self.api[*tag].name}.into(),
            Value::CatchAll => object! {"label": CATCH_ALL}.into(),
            Value::List(items) => Node::list(items.iter().map(|item| self.written(item))),
            Value::Map(entries) => {
                object! {"map": Object::from_iter(entries.iter().map(|(key, value)| (key, self.written(value))))}.into()
            }
            _ => self.api.plain_json(value),
        }
    }

    fn route_key(&self, id: RouteId) -> String {
        format!("{}:{}", self.api[id].name, self.api[id].version)
    }

    fn route(&self, id: RouteId) -> Object<'a> {
        let route = &self.api[id];
        let node = object! {
            "arg": self.ty(&route.arg),
            "result": self.ty(&route.result),
            "error": self.ty(&route.error),
            "deprecated": route.deprecated,
            "deprecated_by": route.deprecated_by.filter(|by| self.wire.view.shows_route(*by)).map(|by| self.route_key(by)),
            "attrs": self.api.attrs_json(id, &self.wire.view),
        };
        self.noted(node, &route.notes)
    }
}
