//! The schema of a type where it is used: references, aliases, null, and keywords beside a `$ref`.

use super::names::Definition;
use super::{Aliases, Lowering, Siblings, overrides};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{AliasId, FieldId, Named, Notes, Type, TypeId};
use crate::source::Span;
use crate::support::text::all_of;
use crate::support::tree::{Node, Object, object};
use crate::wire::{Constraints, JsonKind, Shape};

/// A schema that can still be added to. Null is added last, because it may wrap the rest.
#[derive(Default)]
pub(crate) struct Draft<'s> {
    pub schema: Object<'s>,
    pub nullable: bool,
}

/// How much of a type is written out in place, instead of being referred to with `$ref`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Inlining {
    /// Only the aliases that the options or `schema.Inline` dissolve.
    Default,
    /// Every alias at the top of the type.
    Aliases,
    /// The aliases, and the struct or union behind them.
    Shape,
    /// For a URL, a header or a form: aliases in list items too, a union as an `enum`, and a
    /// file as its content.
    Simple,
}

/// True if the keyword does not constrain values, so it can stay outside an `allOf` or `anyOf`.
pub(crate) fn is_descriptive(key: &str) -> bool {
    matches!(
        key,
        "title"
            | "description"
            | "default"
            | "example"
            | "examples"
            | "deprecated"
            | "readOnly"
            | "writeOnly"
            | "externalDocs"
    ) || key.starts_with("x-")
}

impl Lowering<'_> {
    /// The schema of a body, or of an item.
    pub(crate) fn schema<'s>(&'s self, ty: &'s Type, at: Span) -> Object<'s> {
        self.finish(self.draft(ty, at, Inlining::Default), at)
    }

    /// The schema of a field or of a tag's value, with its doc and its default.
    pub(crate) fn member(&self, id: FieldId) -> Object<'_> {
        self.finish(self.member_draft(id, Inlining::Default), self.api[id].span)
    }

    pub(super) fn member_draft(&self, id: FieldId, inlining: Inlining) -> Draft<'_> {
        let field = &self.api[id];
        let mut draft = self.noted(&field.ty, &field.notes, field.span, inlining);
        self.add_default(&mut draft.schema, id, inlining);
        if field.notes.refuses_null() {
            draft.nullable = false;
            // The `null` may also come from behind a `$ref`, or from `json.Any`.
            let kinds = self.wire.kinds(without_null(&field.ty));
            if kinds.contains(&JsonKind::Null) && !draft.schema.has("type") && !self.is_oas2() {
                draft.schema.set("not", object! {"type": "null"});
            }
        }
        draft
    }

    fn noted<'s>(
        &'s self,
        ty: &'s Type,
        notes: &'s Notes,
        at: Span,
        inlining: Inlining,
    ) -> Draft<'s> {
        let mut draft = match overrides::replaces_shape(notes) {
            true => self.overridden(ty, notes, at, inlining),
            false => self.draft(ty, at, inlining),
        };
        if !notes.annotations.is_empty() {
            let json_type = draft.schema.get("type").and_then(Node::as_text);
            match (self.api.resolve(ty).0, json_type) {
                (Type::Integer(integer), None | Some("string")) if integer.as_string => {
                    self.constrain_digits(&mut draft.schema, (ty, integer), notes, at)
                }
                _ => self.constrain(&mut draft.schema, ty, notes),
            }
        }
        self.describe(&mut draft.schema, notes);
        draft
    }

    /// Adds the constraints of a declaration's annotations to the schema of its type.
    pub(super) fn constrain<'s>(&self, schema: &mut Object<'s>, ty: &Type, notes: &'s Notes) {
        self.add_annotation_constraints(schema, notes);
        // An exclusive bound replaces the inclusive one from which `import` would tell the width.
        let added = Constraints::of_annotations(notes);
        if let Type::Integer(integer) = without_null(ty)
            && added.above().chain(added.below()).next().is_some()
        {
            self.extend(schema, "x-stone-type", || integer.width.name());
        }
    }

    pub(crate) fn draft<'s>(&'s self, ty: &'s Type, at: Span, inlining: Inlining) -> Draft<'s> {
        let schema = match ty {
            Type::Nullable(inner) => {
                return Draft {
                    nullable: true,
                    ..self.draft(inner, at, inlining)
                };
            }
            // Only a route can still name an ignored type. Its body is then any JSON.
            Type::Named(id) if !self.wire.view.shows(Named::Type(*id)) => Object::default(),
            Type::Alias(id) if !self.wire.view.shows(Named::Alias(*id)) => Object::default(),
            Type::Alias(id)
                if inlining > Inlining::Default || self.dissolves(Named::Alias(*id)) =>
            {
                return self.dissolved(*id, inlining);
            }
            Type::Alias(id) => self.reference(Definition::Named(Named::Alias(*id))),
            Type::Named(id) if inlining == Inlining::Simple => {
                self.written_out(*id, self.simple_union(*id, at))
            }
            Type::Named(id) if inlining == Inlining::Shape && !self.is_discriminated_base(*id) => {
                self.written_out(*id, self.type_schema(*id))
            }
            Type::Named(id) => self.reference(Definition::Named(Named::Type(*id))),
            _ => self.primitive(ty, at, inlining),
        };
        Draft {
            schema,
            nullable: false,
        }
    }

    /// Records which type a schema is a copy of, since it has no `$ref` to show that.
    pub(super) fn written_out<'s>(&self, id: TypeId, mut schema: Object<'s>) -> Object<'s> {
        self.extend(&mut schema, "x-stone-type", || {
            self.api.qualified(Named::Type(id))
        });
        schema
    }

    fn dissolved(&self, id: AliasId, inlining: Inlining) -> Draft<'_> {
        let alias = &self.api[id];
        self.noted(&alias.target, &alias.notes, alias.span, inlining)
    }

    /// True for a struct with subtypes in OpenAPI 2. The subtypes refer to its definition, so a
    /// copy of it would have no subtypes.
    fn is_discriminated_base(&self, id: TypeId) -> bool {
        self.is_oas2() && self.api[id].subtypes.is_some()
    }

    pub(super) fn named_definition(&self, named: Named) -> Object<'_> {
        let (mut draft, kind) = match named {
            Named::Alias(id) => (
                self.dissolved(
                    id,
                    if self.settings.aliases == Aliases::Ref {
                        Inlining::Default
                    } else {
                        Inlining::Shape
                    },
                ),
                "alias",
            ),
            Named::Type(id) => (
                Draft {
                    schema: self.type_schema(id),
                    nullable: false,
                },
                if self.api[id].is_struct() {
                    "struct"
                } else {
                    "union"
                },
            ),
        };
        self.extend(&mut draft.schema, "x-stone-name", || {
            self.api.name_of(named)
        });
        self.extend(&mut draft.schema, "x-stone-namespace", || {
            &self.api.namespace_of(named).name
        });
        self.extend(&mut draft.schema, "x-stone-kind", || kind);
        self.extend(&mut draft.schema, "x-stone-target", || {
            self.next_alias(named).map(|next| self.api.qualified(next))
        });
        self.finish(draft, self.api.span_of(named))
    }

    /// The target of an alias, if that is another alias, with or without a `?`.
    fn next_alias(&self, named: Named) -> Option<Named> {
        let Named::Alias(id) = named else { return None };
        match without_null(&self.api[id].target) {
            Type::Alias(next) => Some(Named::Alias(*next)),
            _ => None,
        }
    }

    fn type_schema(&self, id: TypeId) -> Object<'_> {
        let def = &self.api[id];
        let is_replaced = overrides::replaces_shape(&def.notes);
        let mut schema = match self.wire.shape(id) {
            _ if is_replaced => overrides::replacement(&def.notes),
            Shape::Record(record) => self.record(id, record),
            Shape::Family(family) if self.is_oas2() => self.family_oas2(id, family),
            Shape::Family(family) => self.family(id, family),
            Shape::Union(union) if self.is_oas2() => self.union_oas2(union),
            Shape::Union(union) if def.is_enum() => self.enumeration(union),
            Shape::Union(union) => match self.wire.choice(union) {
                Some(choice) => self.choice(id, union, choice),
                None => self.union(id, union),
            },
        };
        self.describe(&mut schema, &def.notes);
        if !is_replaced {
            self.describe_type(&mut schema, id);
        }
        schema
    }

    /// Completes a draft: moves its remarks to the description, and adds null.
    pub(crate) fn finish<'s>(
        &self,
        Draft {
            mut schema,
            nullable,
        }: Draft<'s>,
        at: Span,
    ) -> Object<'s> {
        if let Some(Node::Text(parts)) = schema.remove(super::notes::REMARKS) {
            super::append_paragraph(&mut schema, &parts);
        }
        match (self.is_oas2(), nullable) {
            (true, _) => {
                schema.set_some("x-nullable", nullable.then_some(true));
                self.unhide_siblings(schema, at)
            }
            (false, true) => or_null(schema),
            (false, false) => schema,
        }
    }

    /// Applies the `ref-siblings` option, because OpenAPI 2 ignores keywords beside a `$ref`.
    fn unhide_siblings<'s>(&self, mut siblings: Object<'s>, at: Span) -> Object<'s> {
        if siblings.0.len() == 1 || !siblings.has("$ref") {
            return siblings;
        }
        let mut reference = siblings.split_off(|key| key == "$ref");
        match self.settings.siblings {
            Siblings::Drop => {
                let message = format!("dropped beside a `$ref`: {}", all_of(siblings.keys()));
                self.warn(
                    Diagnostic::new(Code::DroppedKeyword, at, message)
                        .help("`ref-siblings=allof` keeps them"),
                );
                reference
            }
            Siblings::Keep
                if siblings
                    .keys()
                    .all(|key| key == "description" || key.starts_with("x-")) =>
            {
                reference.set_all(siblings);
                reference
            }
            _ => {
                let constraints = siblings.split_off(|key| !is_descriptive(key));
                let members = [reference, constraints]
                    .into_iter()
                    .filter(|member| !member.is_empty());
                siblings.0.insert(0, ("allOf".into(), Node::list(members)));
                siblings
            }
        }
    }
}

fn without_null(ty: &Type) -> &Type {
    match ty {
        Type::Nullable(inner) => inner,
        _ => ty,
    }
}

fn or_null(mut schema: Object<'_>) -> Object<'_> {
    let lists_values = schema.keys().any(|key| {
        matches!(
            key,
            "$ref" | "enum" | "const" | "allOf" | "anyOf" | "oneOf" | "not"
        )
    });
    match schema.get("type").cloned() {
        Some(Node::Text(name)) if name == "null" => {}
        Some(name @ Node::Text(_)) if !lists_values => {
            schema.set("type", vec![name, "null".into()])
        }
        _ if lists_values => {
            let value = schema.split_off(|key| !is_descriptive(key));
            schema.0.insert(
                0,
                (
                    "anyOf".into(),
                    Node::list([value, object! {"type": "null"}]),
                ),
            );
        }
        _ => {}
    }
    schema
}
