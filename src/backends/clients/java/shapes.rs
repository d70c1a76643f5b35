//! Prints a Stone type as a shape: the expression that tells the runtime how to encode, decode,
//! check and redact its values.

use super::file::JavaFile;
use super::literals::{call, string};
use crate::backends::clients::describe::TimeEncoding;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Entries;
use crate::ir::{FieldId, Named, Notes, Type};
use crate::source::Span;

/// The runtime's class that makes shapes.
pub(super) const SHAPES: &str = "Shapes";
/// The runtime's class that describes streams. Only a package with streams has it.
pub(super) const STREAM_SHAPES: &str = "StreamShapes";

impl JavaFile<'_, '_> {
    /// The shape of a field or a tag, with its constraints and its redaction.
    pub(super) fn member_shape(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        self.declared_shape(&field.ty, field.type_span, &field.notes)
    }

    /// The shape of the member or alias that has these notes, with its redaction.
    pub(super) fn declared_shape(&self, ty: &Type, span: Span, notes: &Notes) -> String {
        let shape = self.shape_of(ty, span, Some(notes));
        self.wrap("redacted", shape, self.describe_redaction(notes))
    }

    /// The shape of `ty` with its constraints. The spec writes `ty` at `span`, and `notes` are
    /// those of the member or alias that has the type, if any.
    pub(super) fn shape_of(&self, ty: &Type, span: Span, notes: Option<&Notes>) -> String {
        let inner = |ty: &Type| self.shape_of(ty, span, None);
        let base = match ty {
            Type::Const(value) => call(
                &self.shapes("constant"),
                [string(&value.to_json().to_string())],
            ),
            Type::Nullable(ty) => {
                return call(&self.shapes("nullable"), [self.shape_of(ty, span, notes)]);
            }
            Type::Void | Type::Unresolved => self.shapes("VOID"),
            Type::Boolean => self.shapes("BOOLEAN"),
            Type::Bytes => self.shapes("BYTES"),
            Type::Any => self.shapes("ANY"),
            Type::File => self.shapes("FILE"),
            Type::Integer(integer) => {
                let shape = self.shapes(&integer.width.name().to_ascii_uppercase());
                match integer.as_string {
                    true => call(&self.shapes("asString"), [shape]),
                    false => shape,
                }
            }
            // Its shape checks the pattern, and no other rule applies to it.
            Type::String(text) if text.is_decimal => return self.shapes("DECIMAL"),
            Type::Float(_) => self.shapes("FLOAT64"),
            Type::String(_) => self.shapes("STRING"),
            Type::Timestamp(format) => match TimeEncoding::of(format) {
                TimeEncoding::DateTime => self.shapes("DATE_TIME"),
                TimeEncoding::Date => self.shapes("DATE"),
                TimeEncoding::Format(format) => call(&self.shapes("timestamp"), [string(&format)]),
                TimeEncoding::Unusable(why) => call(&self.shapes("impossible"), [string(why)]),
            },
            Type::List(list) if list.stream.is_some() => {
                call(&(self.runtime(STREAM_SHAPES) + ".of"), [inner(&list.item)])
            }
            Type::List(list) => call(&self.shapes("list"), [inner(&list.item)]),
            Type::Map(map) => call(
                &self.shapes("map"),
                [self.key_shape(&map.key, span), inner(&map.value)],
            ),
            Type::Named(id) => self.named(Named::Type(*id)) + ".CODEC",
            Type::Alias(id) if self.model.defines(Named::Alias(*id)) => {
                self.named(Named::Alias(*id)) + ".CODEC"
            }
            Type::Alias(id) => {
                let alias = &self.model.api[*id];
                self.shape_of(&alias.target, span, Some(&alias.notes))
            }
        };
        self.wrap(
            "constrained",
            base,
            self.describe_constraints(ty, span, notes),
        )
    }

    /// The shape of a map's keys, which are always Java strings.
    pub(super) fn key_shape(&self, ty: &Type, span: Span) -> String {
        match self.model.api.resolve(ty).0 {
            Type::String(text) if text.is_decimal => self.shapes("DECIMAL_KEY"),
            _ => self.shape_of(ty, span, None),
        }
    }

    /// A shape that adds `hint` to the errors about its constraints.
    pub(super) fn hinted(&self, shape: String, hint: &str) -> String {
        call(&self.shapes("hinted"), [shape, string(hint)])
    }

    /// Passes a shape and a record to a method of `Shapes`. Without a record, returns the shape.
    fn wrap(&self, method: &str, shape: String, record: Option<Entries<'_>>) -> String {
        match record {
            Some(record) => call(&self.shapes(method), [shape, self.chained(SHAPES, &record)]),
            None => shape,
        }
    }

    fn shapes(&self, member: &str) -> String {
        self.runtime(SHAPES) + "." + member
    }
}
