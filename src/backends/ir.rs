//! `--backend ir`: the checked spec as JSON. This module fills in the types of
//! `ir::saved::format`, which `ir::saved` also loads.

use rustc_hash::FxHashSet;

use super::options::OptionSpec;
use super::{Backend, Document, Failure, Generated, Output, Request};
use crate::formats::pattern::Pattern;
use crate::formats::timestamp::TimeFormat;
use crate::ir::saved::format::{self, LABEL_KEY, MAP_KEY, TypeDefKind};
use crate::ir::saved::json::{Text, WriteOnly};
use crate::ir::saved::{Origins, Part};
use crate::ir::*;
use crate::source::Span;
use crate::support::threads;
use crate::support::tree::{Node, Object, object};
use crate::wire::Wire;

const SOURCES: OptionSpec = OptionSpec::choice(
    "sources",
    &["true", "false"],
    "Whether to say where and how everything is written; without that, layout does not matter",
);

/// The `ir` backend.
pub(super) const BACKEND: Backend = Backend {
    name: "ir",
    summary: "The checked spec as JSON, which stonec also reads in place of the spec",
    options: &[
        OptionSpec::choice("format", &["json"], "A saved IR is always JSON"),
        SOURCES,
    ],
    templates: &[],
    run,
};

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let origins = match request.options.get(&SOURCES) {
        "true" => Origins::of(request.sources),
        _ => Origins::default(),
    };
    Ok(Generated {
        output: Output::Document(Document {
            path: "ir.json".to_owned(),
            pieces: vec![document(
                request.api,
                request.selection,
                &origins,
                Form::Full,
            )?],
        }),
        warnings: Vec::new(),
    })
}

/// How much a saved IR spells out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Full,
    /// Without indentation, expanded examples, and the docs that `source` repeats.
    Compact,
}

/// The text of the saved IR.
pub(super) fn document(
    api: &Api,
    selection: &Selection,
    origins: &Origins,
    form: Form,
) -> Result<Vec<u8>, Failure> {
    // `Omitted` members are kept, so that the saved IR works with any later `--permission`.
    let mut view = View::default();
    view.select(api, selection)?;
    view.show_inherited_attrs(api);
    let wire = Wire::new(api, view);
    let namespace = |id: NamespaceId| {
        let namespace = &api[id];
        DocumentBuilder {
            api,
            wire: &wire,
            origins,
            form,
            namespace,
        }
        .namespace()
    };
    let namespaces = threads::map(&api.order, api.is_large(), |id| {
        (&api[*id].name, namespace(*id))
    });
    let document = format::Document {
        format: format::VERSION,
        namespaces: namespaces.into_iter().collect(),
        config: api.config.map(namespace),
    };
    let text = match form {
        Form::Full => document.to_json(),
        Form::Compact => serde_json::to_vec(&document),
    };
    Ok(text.map_err(|error| format!("cannot write the IR as JSON: {error}"))?)
}

/// Converts the visible part of one namespace to the saved format, borrowing its text.
struct DocumentBuilder<'a> {
    api: &'a Api,
    wire: &'a Wire<'a>,
    origins: &'a Origins,
    form: Form,
    namespace: &'a Namespace,
}

impl<'a> DocumentBuilder<'a> {
    fn namespace(&self) -> format::Namespace<'a> {
        let (api, view, namespace) = (self.api, &self.wire.view, self.namespace);
        let imports = namespace.imports.iter();
        let aliases = namespace
            .aliases
            .iter()
            .filter(|id| view.shows(Named::Alias(**id)));
        let types = namespace
            .types
            .iter()
            .filter(|id| view.shows(Named::Type(**id)));
        let routes = namespace.routes.iter().filter(|id| view.shows_route(**id));
        let annotation_types = namespace.annotation_types.iter().map(|id| &api[*id]);
        let definitions = namespace.annotation_defs.iter().map(|id| &api[*id]);
        let mut saved = format::Namespace {
            indirect_imports: Vec::new(),
            doc: self.doc(&namespace.notes),
            annotations: self.annotations(&namespace.notes),
            imports: imports.map(|id| Text::from(&api[*id].name)).collect(),
            aliases: aliases
                .map(|id| (&api[*id].name, self.alias(&api[*id])))
                .collect(),
            types: types
                .map(|id| (&api[*id].name, self.type_def(&api[*id])))
                .collect(),
            routes: routes
                .map(|id| (self.route_key(*id), self.route(*id)))
                .collect(),
            annotation_types: annotation_types
                .map(|kind| (&kind.name, self.annotation_type(kind)))
                .collect(),
            annotation_definitions: definitions
                .filter_map(|def| Some((&def.name, self.definition(def)?)))
                .collect(),
            sources: self.origins.of_namespace(&namespace.name),
        };
        saved.find_indirect_imports(&namespace.name);
        saved
    }

    fn doc(&self, notes: &'a Notes) -> Option<Text<'a>> {
        // A doc with an empty span is not written anywhere, so no `source` has it.
        let is_needed = |doc: &&Doc| self.form == Form::Full || doc.span.range().is_empty();
        notes
            .doc
            .as_ref()
            .filter(is_needed)
            .map(|doc| Text::from(&doc.text))
    }

    fn source(
        &self,
        span: Span,
        declaration: &str,
        part: impl FnOnce() -> Part,
    ) -> Option<format::Source> {
        let saved = || (self.namespace.name.clone(), declaration.to_owned(), part());
        self.origins.get(span, saved)
    }

    /// The source of a declaration. One that lowering made has its original's, without a position.
    fn whole_source(&self, span: Span, name: &str, is_made: bool) -> Option<format::Source> {
        let mut source = self.source(span, name, || Part::Whole)?;
        source.position.take_if(|_| is_made);
        Some(source)
    }

    fn definition(&self, def: &'a AnnotationDef) -> Option<format::Annotation<'a>> {
        Some(format::Annotation {
            source: self.whole_source(def.span, &def.name, false),
            ..self.annotation(def.value.as_ref()?, None)
        })
    }

    fn alias(&self, alias: &'a Alias) -> format::Alias<'a> {
        format::Alias {
            target: self.ty(&alias.target),
            doc: self.doc(&alias.notes),
            annotations: self.annotations(&alias.notes),
            source: self.whole_source(alias.span, &alias.name, alias.is_derived),
        }
    }

    fn annotation_type(&self, kind: &'a AnnotationType) -> format::AnnotationType<'a> {
        format::AnnotationType {
            params: self.fields(&kind.name, &kind.params),
            doc: self.doc(&kind.notes),
            annotations: self.annotations(&kind.notes),
            source: self.whole_source(kind.span, &kind.name, false),
        }
    }

    fn annotations(&self, notes: &'a Notes) -> Vec<format::Annotation<'a>> {
        let annotations = notes.annotations.iter();
        annotations
            .map(|applied| self.annotation(applied, applied.definition))
            .collect()
    }

    fn annotation(
        &self,
        annotation: &'a Annotation,
        definition: Option<AnnotationDefId>,
    ) -> format::Annotation<'a> {
        let api = self.api;
        let is_unused = |name, value| {
            annotation
                .builtin
                .is_some_and(|it| it.is_unused_addition(name, value))
        };
        let args = annotation
            .args
            .iter()
            .filter(|(name, value)| !is_unused(name, value));
        format::Annotation {
            kind: api.annotation_name(annotation.kind).into(),
            args: args
                .map(|(name, value)| (name, api.plain_json(value)))
                .collect(),
            definition: definition
                .map(|id| format!("{}.{}", api[api[id].namespace].name, api[id].name).into()),
            source: None,
        }
    }

    fn ty(&self, ty: &'a Type) -> format::Type<'a> {
        use format::TypeKind as Kind;
        let inner = |ty| Some(Box::new(self.ty(ty)));
        let mut saved = format::Type::default();
        saved.kind = match ty {
            Type::Void | Type::Unresolved => Kind::Void,
            Type::Boolean => Kind::Boolean,
            Type::Bytes => Kind::Bytes,
            Type::Any => Kind::Any,
            Type::File => Kind::File,
            Type::Named(id) => {
                saved.name = Some(self.type_name(*id));
                Kind::Ref
            }
            Type::Alias(id) => {
                saved.name = Some(self.api.qualified(Named::Alias(*id)).into());
                Kind::Ref
            }
            Type::Nullable(ty) => {
                saved.of = inner(ty);
                Kind::Nullable
            }
            Type::Integer(integer) => {
                saved.min_value = literal(integer.min);
                saved.max_value = literal(integer.max);
                match integer.width {
                    IntWidth::Int32 => Kind::Int32,
                    IntWidth::Int64 => Kind::Int64,
                    IntWidth::UInt32 => Kind::UInt32,
                    IntWidth::UInt64 => Kind::UInt64,
                }
            }
            Type::Float(float) => {
                saved.min_value = literal(float.min);
                saved.max_value = literal(float.max);
                match float.width {
                    FloatWidth::Float32 => Kind::Float32,
                    FloatWidth::Float64 => Kind::Float64,
                }
            }
            Type::String(text) if text.is_uuid => Kind::Uuid,
            Type::String(text) if text.is_decimal => Kind::Decimal,
            Type::Const(value) => {
                saved.constant = literal(Some(value.to_node()));
                Kind::Const
            }
            Type::String(text) => {
                saved.min_length = literal(text.length.min);
                saved.max_length = literal(text.length.max);
                saved.pattern = literal(text.written_pattern.as_deref().map(Pattern::source));
                Kind::String
            }
            Type::Timestamp(format) => match &**format {
                TimeFormat::Custom(custom) => {
                    saved.format = literal(Some(&custom.source));
                    Kind::Timestamp
                }
                TimeFormat::DateTime => Kind::DateTime,
                TimeFormat::Date => Kind::Date,
            },
            Type::List(list) => {
                saved.of = inner(&list.item);
                saved.min_items = literal(list.size.min);
                saved.max_items = literal(list.size.max);
                match list.stream {
                    None => Kind::List,
                    Some(StreamFormat::Events) => Kind::Events,
                    Some(StreamFormat::Lines) => Kind::Lines,
                }
            }
            Type::Map(map) => {
                saved.key = inner(&map.key);
                saved.value = inner(&map.value);
                Kind::Map
            }
        };
        saved
    }

    fn type_name(&self, id: TypeId) -> Text<'a> {
        self.api.qualified(Named::Type(id)).into()
    }

    fn fields(&self, owner: &str, ids: &[FieldId]) -> Vec<format::Field<'a>> {
        let visible = ids.iter().filter(|id| self.wire.view.shows_attr(**id));
        let mut fields = Vec::with_capacity(ids.len());
        fields.extend(visible.map(|id| self.field(owner, &self.api[*id])));
        fields
    }

    fn field(&self, owner: &str, field: &'a Field) -> format::Field<'a> {
        format::Field {
            name: Text::from(&field.name),
            ty: self.ty(&field.ty),
            doc: self.doc(&field.notes),
            annotations: self.annotations(&field.notes),
            omitted: WriteOnly(field.notes.permission().map(Text::from)),
            default: field.default.as_ref().map(|value| self.default(value)),
            value: literal(field.value.as_deref().map(Constant::to_node)),
            source: self.source(field.span, owner, || Part::Member(field.name.clone())),
        }
    }

    fn default(&self, value: &'a Value) -> Node<'a> {
        match value {
            Value::Member(_, value) => self.default(value),
            Value::List(items) => Node::list(items.iter().map(|item| self.default(item))),
            Value::Map(entries) => {
                let entries = entries
                    .iter()
                    .map(|(key, value)| (key, self.default(value)));
                object! {MAP_KEY: Object::from_iter(entries)}.into()
            }
            _ => self.api.plain_json(value),
        }
    }

    fn type_def(&self, def: &'a TypeDef) -> format::TypeDef<'a> {
        let kind = match def.form {
            TypeForm::Enum => TypeDefKind::Enum,
            TypeForm::Choice => TypeDefKind::Choice,
            TypeForm::Plain if def.is_struct() => TypeDefKind::Struct,
            TypeForm::Plain => TypeDefKind::Union,
        };
        let closed = (!def.is_struct()).then_some(def.kind == TypeKind::ClosedUnion);
        let is_made = def.expansion.as_ref().is_some_and(|it| it.alias.is_none());
        let examples = || def.examples.iter().map(|id| (&self.api[*id].label, *id));
        format::TypeDef {
            kind,
            doc: self.doc(&def.notes),
            annotations: self.annotations(&def.notes),
            parent: def.parent.map(|id| self.type_name(id)),
            closed,
            subtypes: def
                .subtypes
                .as_ref()
                .map(|list| self.subtypes(&def.name, list)),
            fields: self.fields(&def.name, &def.fields),
            source: self.whole_source(def.span, &def.name, is_made),
            examples: examples()
                .filter(|_| self.form == Form::Full)
                .map(|(label, id)| (label, WriteOnly(self.wire.example_as_written(id).into())))
                .collect(),
            example_sources: examples()
                .map(|(label, id)| (label, self.example_source(&self.api[id])))
                .collect(),
        }
    }

    fn subtypes(&self, owner: &str, subtypes: &'a Subtypes) -> format::Subtypes<'a> {
        let entries = subtypes.entries.iter();
        let source = |entry: &'a Subtype| {
            Some((
                &entry.tag,
                self.source(entry.span, owner, || Part::Member(entry.tag.clone()))?,
            ))
        };
        format::Subtypes {
            closed: subtypes.closed,
            sources: entries.clone().filter_map(source).collect(),
            tags: entries
                .map(|entry| (&entry.tag, self.type_name(entry.child)))
                .collect(),
        }
    }

    fn example_source(&self, example: &'a Example) -> format::ExampleSource<'a> {
        let api = self.api;
        let entries = match &example.body {
            ExampleBody::Fields(entries) => {
                // The entries are sorted by id, which depends on the order of the input files.
                // The output must not, so it follows the type's fields.
                let given = |field: FieldId| {
                    let at = entries.binary_search_by_key(&field, |(id, _)| *id).ok()?;
                    Some((&api[field].name, self.example_value(&entries[at].1)))
                };
                api.all_fields(example.owner)
                    .filter(|field| self.wire.view.shows_attr(*field))
                    .filter_map(given)
                    .collect()
            }
            ExampleBody::Tag(tag, value) => {
                Object::from_iter([(&api[*tag].name, self.example_value(value))])
            }
            ExampleBody::CatchAll => object! {CATCH_ALL: Node::Null},
            ExampleBody::Subtype(child) => api
                .subtype_entry(api[*child].owner)
                .iter()
                .map(|entry| (&entry.tag, label(&api[*child].label)))
                .collect(),
            ExampleBody::Unresolved => Object::default(),
        };
        format::ExampleSource {
            entries,
            doc: example.doc.as_ref().map(|doc| Text::from(&doc.text)),
            source: self.source(example.span, &api[example.owner].name, || {
                Part::Example(example.label.clone())
            }),
        }
    }

    fn example_value(&self, value: &'a Value) -> Node<'a> {
        match value {
            Value::Example(id) => label(&self.api[*id].label),
            Value::Tag(tag) => label(&self.api[*tag].name),
            Value::CatchAll => label(CATCH_ALL),
            Value::Member(_, value) => self.example_value(value),
            Value::List(items) => Node::list(items.iter().map(|item| self.example_value(item))),
            Value::Map(entries) => {
                let entries = entries
                    .iter()
                    .map(|(key, value)| (key, self.example_value(value)));
                object! {MAP_KEY: Object::from_iter(entries)}.into()
            }
            _ => self.api.plain_json(value),
        }
    }

    fn route_key(&self, id: RouteId) -> String {
        format!("{}:{}", self.api[id].name, self.api[id].version)
    }

    fn route(&self, id: RouteId) -> format::Route<'a> {
        let (route, view) = (&self.api[id], &self.wire.view);
        let replacement = route.deprecated_by.filter(|by| view.shows_route(*by));
        let attrs = self.api.attrs_json(id, view);
        let mut source = self.whole_source(route.span, &self.route_key(id), false);
        if let Some(source) = &mut source {
            let shown: FxHashSet<&str> = attrs.0.iter().map(|(name, _)| &**name).collect();
            source.given.retain(|name| shown.contains(name.as_str()));
        }
        format::Route {
            arg: self.ty(&route.arg),
            result: self.ty(&route.result),
            error: self.ty(&route.error),
            deprecated: route.deprecated,
            deprecated_by: replacement.map(|by| self.route_key(by).into()),
            attrs,
            source,
            doc: self.doc(&route.notes),
            annotations: self.annotations(&route.notes),
        }
    }
}

fn literal<'a>(value: Option<impl Into<Node<'a>>>) -> format::Literal<'a> {
    value.map(|value| Box::new(value.into()))
}

fn label(name: &str) -> Node<'_> {
    object! {LABEL_KEY: name}.into()
}
