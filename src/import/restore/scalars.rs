//! Restores the types whose schemas say more or less than the type: constants, decimals, integers
//! in strings, and references with keywords that the type implies.

use super::without_null;
use crate::import::document::Node;
use crate::import::model::Ty;
use crate::import::notes::{Literal, Notes};
use crate::import::schemas::{Converter, Kinds, NameHint, SchemaSet, Typed, restore_constraints};

/// Restores the annotations that constrain a value, also if it is an integer in a string.
pub(super) fn restore_rules(node: Node<'_>, notes: &mut Notes) {
    restore_constraints(node.get("x-stone-integer").unwrap_or(node), notes);
}

/// The value of a `json.Const`, which OpenAPI 2 has as an `enum` of one.
fn constant(node: Node<'_>, shape: Node<'_>) -> Option<Literal> {
    let is_sole = shape.items_at("enum").count() == 1 && !node.has("x-stone-closed");
    let listed = || shape.items_at("enum").next().filter(|_| is_sole);
    Literal::constant(shape.get("const").or_else(listed)?)
}

impl<'d> Converter<'d> {
    /// The type of a generated schema, which may still need a `?`. `None` if it should be
    /// converted like any other schema.
    pub(crate) fn restore_scalar(&mut self, node: Node<'d>, hint: NameHint<'d>) -> Option<Typed> {
        if !self.generated.contains(node) {
            return None;
        }
        let (shape, as_number) = (without_null(node).0, node.get("x-stone-integer"));
        if let Some(as_number) = as_number.filter(|it| it.text_at("type") == Some("integer")) {
            let mut typed = self.type_of(SchemaSet::of(as_number), hint);
            typed.notes.annotate("json.AsString", []);
            return Some(typed);
        }
        if let Some(stream) = self.restore_stream(node, hint) {
            return Some(stream);
        }
        if super::is_file(node) {
            return Some(Ty::File.into());
        }
        if node.text_at("x-stone-type") == Some("Decimal") {
            return Some(Ty::Decimal.into());
        }
        if let Some(value) = constant(node, shape) {
            return Some(Ty::Const(value).into());
        }
        let referring = shape.items_at("allOf").next().unwrap_or(shape);
        // In OpenAPI 2 a choice may have no `type`, and then its kinds do not show the `?`.
        if node.is_set("x-nullable") && self.kinds_of(&SchemaSet::of(node)) == Kinds::ALL {
            return Some(self.referred_by(referring)?.or_null().into());
        }
        // The `pattern` beside such a `$ref` comes from the bounds, and the `not` from `NotNull`.
        let refuses_null = node.has("x-stone-null") && node.has("not");
        if as_number.is_none() && !refuses_null {
            return None;
        }
        let mut typed = Typed::from(self.referred_by(referring).unwrap_or(Ty::Any));
        restore_rules(node, &mut typed.notes);
        Some(typed)
    }

    /// The target of a schema's `$ref`, whatever is beside it.
    pub(super) fn referred_by(&mut self, node: Node<'d>) -> Option<Ty> {
        Some(Ty::Named(self.referred(node.get("$ref")?, None)))
    }
}
