//! A saved IR as the syntax tree of a spec that would compile to it.

use serde_json::{Map, Value as Json};

use super::format::{self, Kind, Located};
use super::{Saved, bad_ir};
use crate::diagnostics::Diagnostic;
use crate::ir::lower::BUILTIN_TYPES;
use crate::parser::ast::*;
use crate::parser::is_identifier;
use crate::source::Span;
use crate::support::limits::NESTING;
use crate::support::text::clip;

/// What a JSON object stands for in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Objects {
    Maps,
    /// `{".tag": name}`.
    Tags,
    /// `{"label": name}` or `{"map": {...}}`.
    Wrapped,
}

/// Every node of one declaration gets that declaration's span.
struct Converter<'a, 'd> {
    namespace: &'a str,
    span: Span,
    errors: &'d mut Vec<Diagnostic>,
}

impl Saved {
    pub fn to_syntax(&self, errors: &mut Vec<Diagnostic>) -> File<'_> {
        let mut items = Vec::new();
        for Located { name, span, node } in &self.namespaces {
            let mut converter = Converter {
                namespace: name,
                span: *span,
                errors,
            };
            items.push(Item::Namespace(Namespace {
                name: converter.name(name),
                notes: converter.notes(&node.doc, &node.annotations),
            }));
            items.extend(
                node.imports
                    .iter()
                    .map(|import| Item::Import(converter.name(import))),
            );
            converter.each(&node.aliases, &mut items, |this, name, alias| {
                let notes = this.notes(&alias.doc, &alias.annotations);
                Item::Alias(Alias {
                    name: this.name(name),
                    target: this.type_ref(&alias.target, 0),
                    notes,
                })
            });
            converter.each(&node.types, &mut items, |this, name, def| {
                Item::Type(this.type_def(name, def))
            });
            converter.each(&node.routes, &mut items, |this, name, route| {
                Item::Route(Box::new(this.route(name, route)))
            });
            converter.each(&node.annotation_types, &mut items, |this, name, kind| {
                let params = kind.params.iter().map(|param| this.field(param)).collect();
                Item::AnnotationType(AnnotationType {
                    name: this.name(name),
                    notes: this.notes(&kind.doc, &kind.annotations),
                    params,
                })
            });
            converter.each(
                &node.annotation_definitions,
                &mut items,
                |this, name, annotation| {
                    Item::Annotation(AnnotationDef {
                        name: this.name(name),
                        call: this.call(annotation),
                    })
                },
            );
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
    fn each<T>(
        &mut self,
        nodes: &'a [Located<T>],
        items: &mut Vec<Item<'a>>,
        convert: impl Fn(&mut Self, &'a str, &'a T) -> Item<'a>,
    ) {
        for located in nodes {
            self.span = located.span;
            items.push(convert(self, &located.name, &located.node));
        }
    }

    fn fail<T: Default>(&mut self, problem: String) -> T {
        self.errors.push(bad_ir(self.span, problem));
        T::default()
    }

    /// Names end up in generated code, so they must be what the grammar would have let through.
    fn name(&mut self, text: &'a str) -> Name<'a> {
        if is_identifier(text) {
            Name {
                text,
                span: self.span,
            }
        } else {
            self.fail(format!("`{}` is not a name", clip(text)))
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

    fn doc(&self, text: &'a Option<String>) -> Option<Doc<'a>> {
        text.as_deref().map(|text| Doc {
            text: text.into(),
            span: self.span,
        })
    }

    fn notes(
        &mut self,
        doc: &'a Option<String>,
        annotations: &'a [format::Annotation],
    ) -> Notes<'a> {
        Notes {
            annotations: annotations
                .iter()
                .map(|annotation| self.call(annotation))
                .collect(),
            doc: self.doc(doc),
        }
    }

    fn call(&mut self, annotation: &'a format::Annotation) -> Call<'a> {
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

    fn type_ref(&mut self, ty: &'a format::Type, depth: usize) -> TypeRef<'a> {
        if depth > NESTING {
            return self.fail(format!("a type nests more than {NESTING} levels deep"));
        }
        let name = match (ty.kind.as_str(), &ty.name, &ty.of) {
            ("nullable", _, Some(inner)) if inner.kind != "nullable" => {
                return TypeRef {
                    nullable: true,
                    ..self.type_ref(inner, depth)
                };
            }
            ("ref", Some(name), _) => name,
            ("any", ..) => "json.Any",
            ("uuid", ..) => "schema.Uuid",
            ("datetime", ..) => "schema.DateTime",
            ("date", ..) => "schema.Date",
            (kind, ..) => match BUILTIN_TYPES
                .iter()
                .find(|name| name.eq_ignore_ascii_case(kind))
            {
                Some(name) => name,
                None => {
                    return self.fail(format!(
                        "a type of kind `{}` is unknown or incomplete",
                        clip(kind)
                    ));
                }
            },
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

    fn value(&mut self, json: &'a Json, objects: Objects, depth: usize) -> Value<'a> {
        let kind = match json {
            Json::Null => ValueKind::Null,
            Json::Bool(value) => ValueKind::Bool(*value),
            Json::Number(number) if number.is_f64() => {
                ValueKind::Float(number.as_f64().unwrap_or_default())
            }
            Json::Number(number) => ValueKind::Integer(number.to_string().into()),
            Json::String(text) => ValueKind::String(text.into()),
            Json::Array(items) if depth < NESTING => ValueKind::List(
                items
                    .iter()
                    .map(|item| self.value(item, objects, depth + 1))
                    .collect(),
            ),
            Json::Array(_) => self.fail(format!("a value nests more than {NESTING} levels deep")),
            Json::Object(entries) => match (
                objects,
                entries
                    .iter()
                    .next()
                    .map(|(key, inner)| (key.as_str(), inner)),
            ) {
                (Objects::Maps, _) => self.map(entries, objects, depth),
                (Objects::Wrapped, Some(("map", Json::Object(entries)))) => {
                    self.map(entries, objects, depth)
                }
                (Objects::Wrapped, Some(("label", Json::String(name))))
                | (Objects::Tags, Some((".tag", Json::String(name)))) => ValueKind::Label(name),
                _ => self
                    .fail("an object stands where a literal, a tag or a label belongs".to_owned()),
            },
        };
        Value {
            kind,
            span: self.span,
        }
    }

    fn map(
        &mut self,
        entries: &'a Map<String, Json>,
        objects: Objects,
        depth: usize,
    ) -> ValueKind<'a> {
        if depth == NESTING {
            return self.fail(format!("a value nests more than {NESTING} levels deep"));
        }
        let span = self.span;
        let key = |key: &'a String| Value {
            kind: ValueKind::String(key.into()),
            span,
        };
        ValueKind::Map(
            entries
                .iter()
                .map(|(name, value)| (key(name), self.value(value, objects, depth + 1)))
                .collect(),
        )
    }

    fn entries(&mut self, entries: &'a Map<String, Json>, objects: Objects) -> Vec<Entry<'a>> {
        entries
            .iter()
            .map(|(name, value)| Entry {
                name: self.name(name),
                value: self.value(value, objects, 0),
            })
            .collect()
    }

    fn field(&mut self, field: &'a format::Field) -> Field<'a> {
        Field {
            name: self.name(&field.name),
            ty: (field.ty.kind != "void").then(|| self.type_ref(&field.ty, 0)),
            default: field
                .default
                .as_ref()
                .map(|default| Box::new(self.value(default, Objects::Tags, 0))),
            notes: self.notes(&field.doc, &field.annotations),
            nested: None,
        }
    }

    fn type_def(&mut self, name: &'a str, def: &'a format::TypeDef) -> TypeDef<'a> {
        if let Some(label) = def
            .examples
            .keys()
            .find(|label| !def.example_sources.contains_key(*label))
        {
            self.fail::<()>(format!(
                "the example `{}` has no entry in `example_sources`",
                clip(label)
            ));
        }
        if def.kind == Kind::Union && def.subtypes.is_some() {
            self.fail::<()>("a union has subtypes".to_owned());
        }
        let subtypes = def.subtypes.as_ref().map(|subtypes| {
            let entry = |(tag, child): (&'a String, &'a String)| Field {
                name: self.name(tag),
                ty: Some(self.named_type(child)),
                ..Field::default()
            };
            Subtypes {
                entries: subtypes.tags.iter().map(entry).collect(),
                closed: subtypes.closed,
                span: self.span,
            }
        });
        let example = |(label, source): (&'a String, &'a format::ExampleSource)| Example {
            label: self.name(label),
            doc: self.doc(&source.doc),
            entries: self.entries(&source.entries, Objects::Wrapped),
        };
        TypeDef {
            examples: def.example_sources.iter().map(example).collect(),
            kind: match (def.kind, def.closed) {
                (Kind::Struct, _) => TypeKind::Struct,
                (Kind::Union, false) => TypeKind::Union,
                (Kind::Union, true) => TypeKind::ClosedUnion,
            },
            name: self.name(name),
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
            return self.fail(format!("`{}` is not a route's name", clip(name)));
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

    fn route(&mut self, key: &'a str, route: &'a format::Route) -> Route<'a> {
        Route {
            id: self.route_ref(key),
            types: [&route.arg, &route.result, &route.error].map(|ty| self.type_ref(ty, 0)),
            deprecated: route.deprecated || route.deprecated_by.is_some(),
            deprecated_by: route.deprecated_by.as_ref().map(|by| self.route_ref(by)),
            notes: self.notes(&route.doc, &route.annotations),
            attrs: self.entries(&route.attrs, Objects::Tags),
        }
    }
}
