//! Converts a saved IR to the syntax tree of a spec that would compile to it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::format::{self, LABEL_KEY, MAP_KEY, TypeDefKind};
use super::json::{ByName, Member, Text};
use super::{Saved, bad_ir};
use crate::diagnostics::Diagnostic;
use crate::ir::CONFIG_NAMESPACE;
use crate::parser::ast::*;
use crate::parser::is_identifier;
use crate::source::Span;
use crate::support::limits::NESTING;
use crate::support::text::clip;
use crate::support::tree::{Node, Object};

/// What a JSON object inside a value means, which depends on where the value is used.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Objects {
    /// In an argument, an object is a map.
    Maps,
    /// In a default or an attribute, an object is `{".tag": name}` or `{"map": {...}}`.
    Tags,
    /// In an example, an object is `{"label": name}` or `{"map": {...}}`.
    Wrapped,
}

/// Converts the declarations of one namespace.
struct Converter<'a, 'd> {
    saved: &'a Saved<'a>,
    namespace: &'a str,
    /// The start of the current declaration in the file. All of its nodes get this span.
    span: Span,
    errors: &'d mut Vec<Diagnostic>,
}

impl Saved<'_> {
    /// The file's syntax tree. It is incomplete if anything was added to `errors`.
    pub(crate) fn to_syntax(&self, errors: &mut Vec<Diagnostic>) -> File<'_> {
        let (namespaces, config) = (&self.document.namespaces.0, &self.document.config);
        let namespaces = namespaces
            .iter()
            .filter(|member| config.is_none() || member.name != CONFIG_NAMESPACE)
            .map(|member| {
                (
                    &*member.name,
                    self.span_of_value(member.raw_key),
                    &member.value,
                )
            });
        let config = config
            .iter()
            .map(|config| (CONFIG_NAMESPACE, self.span_at(self.config_offset), config));
        let mut items = Vec::new();
        for (name, span, namespace) in namespaces.chain(config) {
            let mut converter = Converter {
                saved: self,
                namespace: name,
                span,
                errors,
            };
            converter.namespace(namespace, &mut items);
        }
        let declarations = items
            .into_iter()
            .map(|item| Declaration {
                item,
                damaged: false,
            })
            .collect();
        File {
            id: self.file,
            declarations,
        }
    }
}

impl<'a> Converter<'a, '_> {
    fn namespace(&mut self, node: &'a format::Namespace<'a>, items: &mut Vec<Item<'a>>) {
        items.push(Item::Namespace(Namespace {
            name: self.name(self.namespace),
            indirect_imports: node
                .indirect_imports
                .iter()
                .map(|it| self.name(it))
                .collect(),
            notes: self.notes(&node.doc, &node.annotations),
        }));
        items.extend(
            node.imports
                .iter()
                .map(|import| Item::Import(self.name(import))),
        );
        self.each(&node.aliases, items, |this, name, alias| {
            let notes = this.notes(&alias.doc, &alias.annotations);
            Item::Alias(Alias {
                name: this.name(name),
                target: this.type_ref(&alias.target, 0),
                notes,
            })
        });
        self.each(&node.types, items, |this, name, def| {
            Item::Type(this.type_def(name, def))
        });
        self.each(&node.routes, items, |this, name, route| {
            Item::Route(Box::new(this.route(name, route)))
        });
        self.each(&node.annotation_types, items, |this, name, kind| {
            let params = kind.params.iter().map(|param| this.field(param)).collect();
            Item::AnnotationType(AnnotationType {
                name: this.name(name),
                notes: this.notes(&kind.doc, &kind.annotations),
                params,
            })
        });
        self.each(&node.annotation_definitions, items, |this, name, value| {
            Item::Annotation(AnnotationDef {
                name: this.name(name),
                call: this.call(value),
            })
        });
    }

    fn each<T>(
        &mut self,
        declarations: &'a ByName<'a, T>,
        items: &mut Vec<Item<'a>>,
        convert: impl Fn(&mut Self, &'a str, &'a T) -> Item<'a>,
    ) {
        for member in &declarations.0 {
            self.span = self.saved.span_of_value(member.raw_key);
            items.push(convert(self, &member.name, &member.value));
        }
    }

    fn fail<T: Default>(&mut self, problem: String) -> T {
        self.errors.push(bad_ir(self.span, problem));
        T::default()
    }

    /// Names end up in generated code, so they must be valid identifiers, as in a spec.
    fn name(&mut self, text: &'a str) -> Name<'a> {
        if is_identifier(text) {
            Name {
                text,
                span: self.span,
            }
        } else {
            self.fail(format!("`{}` is not a valid name", clip(text)))
        }
    }

    fn path(&mut self, qualified: &'a str) -> Path<'a> {
        let (namespace, name) = qualified
            .split_once('.')
            .unwrap_or((self.namespace, qualified));
        Path {
            namespace: (namespace != self.namespace).then(|| self.name(namespace)),
            name: self.name(name),
        }
    }

    fn named_type(&mut self, qualified: &'a str) -> TypeRef<'a> {
        TypeRef {
            path: self.path(qualified),
            span: self.span,
            ..TypeRef::default()
        }
    }

    fn doc(&self, text: &'a Option<Text<'a>>) -> Option<Doc<'a>> {
        text.as_deref().map(|text| Doc {
            text: text.into(),
            span: self.span,
        })
    }

    fn notes(
        &mut self,
        doc: &'a Option<Text<'a>>,
        annotations: &'a [format::Annotation<'a>],
    ) -> Notes<'a> {
        Notes {
            annotations: annotations
                .iter()
                .map(|annotation| self.call(annotation))
                .collect(),
            doc: self.doc(doc),
        }
    }

    fn call(&mut self, annotation: &'a format::Annotation<'a>) -> Call<'a> {
        let (path, args) = match &annotation.definition {
            Some(definition) => (self.path(definition), Vec::new()),
            None => (
                self.path(&annotation.kind),
                self.entries(&annotation.args, Objects::Maps),
            ),
        };
        let args = args
            .into_iter()
            .map(|Entry { name, value }| Argument {
                keyword: Some(name),
                value,
            })
            .collect();
        Call {
            path,
            args,
            span: self.span,
        }
    }

    fn type_ref(&mut self, ty: &'a format::Type<'a>, depth: usize) -> TypeRef<'a> {
        if depth > NESTING {
            return self.fail(format!("a type nests more than {NESTING} levels deep"));
        }
        use format::TypeKind as Kind;
        let name = match ty.kind {
            Kind::Nullable => {
                return match &ty.of {
                    Some(inner) if inner.kind != Kind::Nullable => TypeRef {
                        nullable: true,
                        ..self.type_ref(inner, depth)
                    },
                    Some(_) => self.fail("a `nullable` type contains another".to_owned()),
                    None => self.fail("a `nullable` type has no `of`".to_owned()),
                };
            }
            Kind::Ref => match &ty.name {
                Some(name) => &**name,
                None => return self.fail("a `ref` type has no `name`".to_owned()),
            },
            Kind::Void => "Void",
            Kind::Boolean => "Boolean",
            Kind::Bytes => "Bytes",
            Kind::File => "http.File",
            Kind::Events => "http.Events",
            Kind::Lines => "http.Lines",
            Kind::Any => "json.Any",
            Kind::Int32 => "Int32",
            Kind::Int64 => "Int64",
            Kind::UInt32 => "UInt32",
            Kind::UInt64 => "UInt64",
            Kind::Float32 => "Float32",
            Kind::Float64 => "Float64",
            Kind::String => "String",
            Kind::Uuid => "schema.Uuid",
            Kind::Decimal => "schema.Decimal",
            Kind::Const => "json.Const",
            Kind::Timestamp => "Timestamp",
            Kind::DateTime => "schema.DateTime",
            Kind::Date => "schema.Date",
            Kind::List => "List",
            Kind::Map => "Map",
        };
        let mut converted = self.named_type(name);
        for inner in [&ty.of, &ty.key, &ty.value].into_iter().flatten() {
            converted.args.push(Argument {
                keyword: None,
                value: TypeArg::Type(self.type_ref(inner, depth + 1)),
            });
        }
        let literals = [
            (None, &ty.format),
            (None, &ty.constant),
            (Some("min_value"), &ty.min_value),
            (Some("max_value"), &ty.max_value),
            (Some("min_length"), &ty.min_length),
            (Some("max_length"), &ty.max_length),
            (Some("pattern"), &ty.pattern),
            (Some("min_items"), &ty.min_items),
            (Some("max_items"), &ty.max_items),
        ];
        for (keyword, value) in literals
            .into_iter()
            .filter_map(|(keyword, value)| Some((keyword, value.as_ref()?)))
        {
            let keyword = keyword.map(|keyword| self.name(keyword));
            converted.args.push(Argument {
                keyword,
                value: TypeArg::Value(self.value(value, Objects::Maps, 0)),
            });
        }
        converted
    }

    fn value(&mut self, json: &'a Node<'a>, objects: Objects, depth: usize) -> Value<'a> {
        let kind = match json {
            Node::Null | Node::Rendered(_) => ValueKind::Null,
            Node::Bool(value) => ValueKind::Bool(*value),
            Node::Number(number) if number.is_f64() => {
                ValueKind::Float(number.as_f64().unwrap_or_default())
            }
            Node::Number(number) => ValueKind::Integer(number.to_string().into()),
            Node::Text(text) | Node::Pointer(text) => ValueKind::String(Cow::Borrowed(text)),
            Node::List(items) if depth < NESTING => ValueKind::List(
                items
                    .iter()
                    .map(|item| self.value(item, objects, depth + 1))
                    .collect(),
            ),
            Node::List(_) => self.fail(format!("a value nests more than {NESTING} levels deep")),
            Node::Object(entries) => {
                let first = entries.0.first().map(|(key, inner)| (&**key, inner));
                match (objects, first) {
                    (Objects::Maps, _) => self.map(entries, objects, depth),
                    (_, Some((MAP_KEY, Node::Object(entries)))) => {
                        self.map(entries, objects, depth)
                    }
                    (Objects::Wrapped, Some((LABEL_KEY, Node::Text(name))))
                    | (Objects::Tags, Some((".tag", Node::Text(name)))) => ValueKind::Label(name),
                    _ => self.fail(
                        "expected a literal, a tag or a label, found another object".to_owned(),
                    ),
                }
            }
        };
        Value {
            kind,
            span: self.span,
        }
    }

    fn map(&mut self, entries: &'a Object<'a>, objects: Objects, depth: usize) -> ValueKind<'a> {
        if depth == NESTING {
            return self.fail(format!("a value nests more than {NESTING} levels deep"));
        }
        let span = self.span;
        let entry = |(key, value): &'a (Cow<'a, str>, Node<'a>)| {
            let kind = ValueKind::String(Cow::Borrowed(key));
            (Value { kind, span }, self.value(value, objects, depth + 1))
        };
        ValueKind::Map(entries.0.iter().map(entry).collect())
    }

    fn entries(&mut self, entries: &'a Object<'a>, objects: Objects) -> Vec<Entry<'a>> {
        entries
            .0
            .iter()
            .map(|(name, value)| Entry {
                name: self.name(name),
                value: self.value(value, objects, 0),
            })
            .collect()
    }

    fn field(&mut self, field: &'a format::Field<'a>) -> Field<'a> {
        Field {
            name: self.name(&field.name),
            ty: (field.ty.kind != format::TypeKind::Void).then(|| self.type_ref(&field.ty, 0)),
            default: (field.value.as_deref().or(field.default.as_ref()))
                .map(|default| Box::new(self.value(default, Objects::Tags, 0))),
            notes: self.notes(&field.doc, &field.annotations),
            nested: None,
        }
    }

    fn type_def(&mut self, name: &'a str, def: &'a format::TypeDef<'a>) -> TypeDef<'a> {
        let sources = &def.example_sources.0;
        let labels: FxHashSet<&str> = sources.iter().map(|source| &*source.name).collect();
        let mut examples = def.examples.0.iter().map(|example| &*example.name);
        if let Some(label) = examples.find(|label| !labels.contains(label)) {
            self.fail::<()>(format!(
                "the example `{}` has no entry in `example_sources`",
                clip(label)
            ));
        }
        if def.kind != TypeDefKind::Struct && def.subtypes.is_some() {
            self.fail::<()>("a union cannot have `subtypes`".to_owned());
        }
        let form = match def.kind {
            TypeDefKind::Struct | TypeDefKind::Union => TypeForm::Plain,
            TypeDefKind::Enum => TypeForm::Enum,
            TypeDefKind::Choice => TypeForm::Choice,
        };
        if form != TypeForm::Plain && (def.parent.is_some() || !sources.is_empty()) {
            self.fail::<()>("an enum or a choice cannot have a parent or examples".to_owned());
        }
        let is_void = |field: &format::Field<'_>| field.ty.kind == format::TypeKind::Void;
        if form == TypeForm::Enum && !def.fields.iter().all(is_void) {
            self.fail::<()>("a member of an enum cannot have a type".to_owned());
        }
        if form == TypeForm::Choice && (def.fields.is_empty() || def.fields.iter().any(is_void)) {
            self.fail::<()>("a choice needs members, and each needs a type".to_owned());
        }
        let subtypes = def.subtypes.as_ref().map(|subtypes| {
            let entry = |child: &'a Member<'a, Text<'a>>| Field {
                name: self.name(&child.name),
                ty: Some(self.named_type(&child.value)),
                ..Field::default()
            };
            Subtypes {
                entries: subtypes.tags.0.iter().map(entry).collect(),
                closed: subtypes.closed,
                span: self.span,
            }
        });
        let example = |source: &'a Member<'a, format::ExampleSource<'a>>| Example {
            label: self.name(&source.name),
            doc: self.doc(&source.value.doc),
            entries: self.entries(&source.value.entries, Objects::Wrapped),
        };
        TypeDef {
            examples: sources.iter().map(example).collect(),
            kind: match (def.kind, def.closed.unwrap_or(false)) {
                (TypeDefKind::Struct, _) => TypeKind::Struct,
                (_, false) => TypeKind::Union,
                (_, true) => TypeKind::ClosedUnion,
            },
            form,
            params: Vec::new(),
            spreads: Vec::new(),
            name: self.name(name),
            span: self.span,
            parent: def
                .parent
                .as_ref()
                .map(|parent| Box::new(self.named_type(parent))),
            notes: self.notes(&def.doc, &def.annotations),
            subtypes,
            fields: def.fields.iter().map(|field| self.field(field)).collect(),
        }
    }

    fn route_ref(&mut self, key: &'a str) -> RouteRef<'a> {
        let (name, version) = key.split_once(':').unwrap_or((key, "1"));
        if !is_identifier(&name.replace('/', "-")) {
            return self.fail(format!("`{}` is not a valid route name", clip(name)));
        }
        RouteRef {
            name: name.into(),
            version: Some(Name {
                text: version,
                span: self.span,
            }),
            span: self.span,
        }
    }

    fn route(&mut self, key: &'a str, route: &'a format::Route<'a>) -> Route<'a> {
        Route {
            id: self.route_ref(key),
            types: [&route.arg, &route.result, &route.error].map(|ty| self.type_ref(ty, 0)),
            omits_error: false,
            deprecated: route.deprecated || route.deprecated_by.is_some(),
            deprecated_by: route.deprecated_by.as_ref().map(|by| self.route_ref(by)),
            notes: self.notes(&route.doc, &route.annotations),
            attrs: self.entries(&route.attrs, Objects::Tags),
        }
    }
}
