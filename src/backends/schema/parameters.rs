//! Schemas of values that are sent outside a JSON body: in a URL, a header, a form, or as text.

use super::Lowering;
use super::notes::remark;
use super::unions::branches_under;
use super::uses::{Draft, Inlining};
use crate::backends::markdown::code;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{FieldId, Type};
use crate::source::Span;
use crate::support::text::list;
use crate::support::tree::{Node, Object, object};
use crate::wire::{Shape, Style, Union};

/// The schema of raw content. Validators ignore `format`, but generators need it to use a stream.
pub(crate) fn binary() -> Object<'static> {
    object! {"type": "string", "format": "binary"}
}

impl Lowering<'_> {
    /// The schema of a field that is sent as plain text or as a file, where there is no null.
    pub(crate) fn parameter(&self, id: FieldId) -> Object<'_> {
        let ty = self.api.resolve(&self.api[id].ty).0;
        let item = if let Type::List(list) = ty {
            &list.item
        } else {
            ty
        };
        let differs_from_json = match self.api.resolve(item).0 {
            Type::Named(id) => {
                !matches!(self.wire.shape(*id), Shape::Union(union) if union.style == Style::Enum)
            }
            other => matches!(other, Type::File),
        };
        let is_read_only = self.wire.is_read_only(id);
        let mut draft = self.member_draft(
            id,
            if self.is_oas2() || differs_from_json || is_read_only {
                Inlining::Simple
            } else {
                Inlining::Default
            },
        );
        // Such a field is in a path or in a response's header, and so it is sent.
        if draft.schema.remove("readOnly").is_some() {
            self.extend(&mut draft.schema, "x-stone-read-only", || true);
        }
        self.finish_without_null(draft, self.api[id].span)
    }

    /// The JSON schema of a field that is left out, not sent as null, when it is unset.
    pub(crate) fn given_member(&self, id: FieldId) -> Object<'_> {
        self.finish_without_null(self.member_draft(id, Inlining::Default), self.api[id].span)
    }

    /// The schema of a whole body of text.
    pub(crate) fn text_body<'s>(&'s self, ty: &'s Type, at: Span) -> Object<'s> {
        self.finish_without_null(self.draft(ty, at, Inlining::Default), at)
    }

    fn finish_without_null<'s>(&self, draft: Draft<'s>, at: Span) -> Object<'s> {
        let nullable = false;
        self.finish(Draft { nullable, ..draft }, at)
    }

    /// A choice as plain text. `5` is both a number and a string there, so it is never a `oneOf`.
    pub(super) fn simple_choice<'s>(&'s self, union: &'s Union<'_>, at: Span) -> Object<'s> {
        let fields = || union.members.iter().map(|member| member.field);
        let branches: Vec<Object<'s>> = fields().map(|id| self.parameter(id)).collect();
        if !self.is_oas2() {
            return branches_under("anyOf", branches);
        }
        let (mut schema, is_exact) = covering(&branches);
        if !is_exact {
            let types = fields().map(|id| code(&self.api.describe(&self.api[id].ty)));
            let types = list(&types.collect::<Vec<_>>(), "or");
            remark(&mut schema, format!("One of: {types}."));
            let message = "the members are dropped: OpenAPI 2 gives a parameter only one type";
            let warning = Diagnostic::new(Code::DroppedKeyword, at, message);
            self.warn(warning.help("`--backend oas3` keeps them"));
        }
        let members = union.members.iter().zip(branches);
        self.extend(&mut schema, "x-stone-members", || {
            Object::from_iter(members.map(|(it, schema)| (&*it.tag, object! {"schema": schema})))
        });
        schema
    }
}

/// One simple schema of OpenAPI 2 that takes the text of every branch, and whether it takes no
/// other. A single value is written as a list of one is.
fn covering<'s>(branches: &[Object<'s>]) -> (Object<'s>, bool) {
    let singles = branches.iter().map(|branch| match branch.get("items") {
        Some(Node::Object(items)) => items,
        _ => branch,
    });
    let shared = |key: &str| {
        let mut values = singles.clone().map(|single| single.get(key));
        let first = values.next()??;
        values.all(|it| it == Some(first)).then(|| first.clone())
    };
    let values = singles.clone().map(|single| match single.get("enum") {
        Some(Node::List(values)) => Some(values),
        _ => None,
    });
    let values: Option<Vec<_>> = values.collect();
    let mut schema = object! {"type": "string"};
    if let Some(json_type) = shared("type") {
        schema.set("type", json_type);
        schema.set_some("format", shared("format"));
        let mut seen = rustc_hash::FxHashSet::default();
        let values = values.into_iter().flatten().flatten();
        let distinct = values.filter(|value| seen.insert(value.to_json().to_string()));
        schema.set_filled("enum", Node::list(distinct.cloned()));
    }
    if branches.iter().any(|branch| branch.has("items")) {
        return (object! {"type": "array", "items": schema}, false);
    }
    let is_exact = schema.has("enum");
    (schema, is_exact)
}
