//! Checks the values of an enum's members. `wire` reports two members that travel as one value.

use super::*;
use crate::diagnostics::Code;
use crate::parser::ast::ValueKind;

impl Lowerer<'_> {
    /// The value that is written after a member's `=`.
    pub(super) fn enum_value(&self, member: &ast::Field<'_>) -> Option<Constant> {
        let written = member.default.as_deref()?;
        if !matches!(written.kind, ValueKind::String(_) | ValueKind::Integer(_)) {
            let message = "the value of an enum's member must be a string or an integer";
            let error = Diagnostic::new(Code::BadValue, written.span, message);
            return self.reject(
                error.help("write a string in quotes, or leave it out to send the member's name"),
            );
        }
        self.constant(written)
    }

    /// A string, a boolean or an `Int64`. Any other literal is reported.
    pub(super) fn constant(&self, written: &ast::Value<'_>) -> Option<Constant> {
        let error = |message: &str, help: &str| {
            self.reject(Diagnostic::new(Code::BadValue, written.span, message).help(help))
        };
        match &written.kind {
            ValueKind::String(text) => Some(Constant::Text(text.to_string())),
            ValueKind::Bool(value) => Some(Constant::Bool(*value)),
            ValueKind::Integer(digits) => digits.parse().ok().map(Constant::Int).or_else(|| {
                error(
                    "this integer does not fit `Int64`",
                    "use a smaller one, or a string",
                )
            }),
            _ => error(
                "a constant must be a string, an integer or a boolean",
                "write it as in `json.Const(\"text\")`",
            ),
        }
    }

    /// Checks that an enum with one integer has only integers.
    pub(super) fn check_enum_kind(&self, id: TypeId) {
        let members = || self.api[id].fields.iter().map(|id| &self.api[*id]);
        let is_integer =
            |member: &&Field| matches!(member.value.as_deref(), Some(Constant::Int(_)));
        let Some(first) = members().find(is_integer) else {
            return;
        };
        let written = std::iter::once(self.syntax.types[id].def)
            .chain(self.syntax.types[id].patches.iter().copied())
            .flat_map(|part| &part.fields);
        // A value of any other kind is reported already.
        let is_text = |member: &&ast::Field<'_>| {
            let value = member.default.as_deref();
            value.is_none_or(|value| matches!(value.kind, ValueKind::String(_)))
        };
        for ast::Field { name, .. } in written.filter(is_text) {
            let message = format!("`{}` is a string in an enum of integers", name.text);
            self.report(
                Diagnostic::new(Code::BadValue, name.span, message)
                    .related(first.span, "this member is an integer")
                    .help(format!(
                        "give every member an integer, as in `{} = 1`, or none",
                        name.text
                    )),
            );
        }
    }
}
