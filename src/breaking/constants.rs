//! Compares the types whose values can be listed: constants and enums.

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::comparison::{Comparison, Direction};
use super::location::TypeUse;
use super::untagged::untagged;
use crate::ir::{Constant, IntWidth, Type, TypeForm};
use crate::wire::{JsonKind, Shape, Strictness, Style, Union, Wire};

/// The union behind `ty`, whether it is a plain one, an enum or a choice.
pub(super) fn union_behind<'a>(wire: &'a Wire<'a>, ty: &Type) -> Option<&'a Union<'a>> {
    match wire.shape(wire.api.type_behind(ty)?) {
        Shape::Union(union) => Some(union),
        _ => None,
    }
}

impl<'a> Comparison<'a> {
    /// Every value that the encoder sends, if it is a constant or is sent as its tag alone.
    fn listed_values(&self, encoder: TypeUse<'a>) -> Option<Vec<Constant>> {
        if let Type::Const(value) = self.encoder.api.resolve(encoder.ty).0 {
            return Some(vec![(**value).clone()]);
        }
        let union = union_behind(self.encoder, encoder.ty)
            .filter(|union| encoder.as_text || union.style == Style::Enum)?;
        Some(union.members.iter().map(|it| union.value_of(it)).collect())
    }

    /// True if the encoder's values can be listed, and the decoder accepts each of them.
    pub(super) fn accepts_each(&self, encoder: TypeUse<'a>, decoder: TypeUse<'a>) -> bool {
        let Some(values) = self.listed_values(encoder) else {
            return false;
        };
        let strictness = self.direction.pick(Strictness::Strict, Strictness::Lenient);
        let (wire, span) = (self.decoder, decoder.location.span);
        let constraints = decoder.constraints(wire);
        let is_digits = matches!(wire.api.resolve(decoder.ty).0, Type::Integer(it) if it.as_string);
        let accepts = |value: &Json| {
            let number = value.as_str().filter(|_| is_digits).and_then(literal);
            wire.validate(decoder.ty, span, value, strictness)
                .is_empty()
                && constraints.allow(number.as_ref().unwrap_or(value))
        };
        // Outside JSON, `1` and `"1"` are the same text.
        let as_other_kind = |value: &Constant| match value {
            _ if !encoder.as_text => None,
            Constant::Text(text) => literal(text),
            _ => Some(value.to_json().to_string().into()),
        };
        !self.needs_permission(decoder.ty)
            && values.iter().all(|value| {
                accepts(&value.to_json()) || as_other_kind(value).is_some_and(|it| accepts(&it))
            })
    }

    /// True if the decoder's union has a tag that only some callers may send.
    fn needs_permission(&self, ty: &'a Type) -> bool {
        let (wire, mut waiting, mut seen) = (self.decoder, vec![ty], FxHashSet::default());
        while let Some(ty) = waiting.pop() {
            let union = union_behind(wire, ty).filter(|_| seen.insert(wire.api.type_behind(ty)));
            let fields = || union.iter().flat_map(|it| &it.members).map(|it| it.field);
            if fields().any(|field| wire.permission(field).is_some()) {
                return true;
            }
            if untagged(wire, ty).is_some() {
                waiting.extend(fields().map(|field| &wire.api[field].ty));
            }
        }
        false
    }

    /// True if the decoder is an open enum that keeps whatever the encoder's primitive sends.
    pub(super) fn keeps_each(&self, sent: &Type, decoder: TypeUse<'a>) -> bool {
        let keeps = |union: &Union<'_>| match (union.has_integers, sent) {
            (true, Type::Integer(integer)) => {
                !integer.as_string && integer.range().1 <= IntWidth::Int64.range().1
            }
            (true, _) => false,
            (false, _) => self.encoder.kinds(sent) == [JsonKind::String],
        };
        self.direction == Direction::Response
            && union_behind(self.decoder, decoder.ty)
                .is_some_and(|union| union.form == TypeForm::Enum && union.open && keeps(union))
    }
}

/// The number or the boolean that is written exactly as `text`.
fn literal(text: &str) -> Option<Json> {
    let value: Json = serde_json::from_str(text).ok()?;
    let written = value.to_string();
    ((value.is_number() || value.is_boolean()) && written == text).then_some(value)
}
