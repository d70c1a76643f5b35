//! Expressions that build the runtime's codecs, which encode, decode and check values.

use super::file::PythonFile;
use super::literals::{self, Constructor, string};
use crate::backends::clients::describe::TimeEncoding;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Literal;
use crate::ir::{FieldId, Named, Notes, Type};
use crate::source::Span;

impl PythonFile<'_, '_> {
    /// The codec of `ty` with its constraints. `ty` is written at `span`, and `notes` are those of
    /// the member or alias that has the type.
    pub(super) fn codec(&self, ty: &Type, span: Span, notes: Option<&Notes>) -> String {
        let inner = self.unconstrained_codec(ty, span);
        match self.describe_constraints(ty, span, notes) {
            Some(record) => Constructor::runtime(record.name)
                .arg(inner)
                .keywords(self.entries(&record))
                .end(),
            None => inner,
        }
    }

    /// The codec of a field's or a tag's value.
    pub(super) fn member_codec(&self, id: FieldId) -> String {
        let field = &self.model().api[id];
        self.annotated_codec(&field.ty, field.type_span, &field.notes, None)
    }

    /// Like `codec`, with the redaction and the custom annotations of `notes`. Validation errors
    /// quote `doc` as a hint.
    pub(super) fn annotated_codec(
        &self,
        ty: &Type,
        span: Span,
        notes: &Notes,
        doc: Option<String>,
    ) -> String {
        let inner = self.codec(ty, span, Some(notes));
        let redaction = self.describe_redaction(notes);
        let redaction = redaction.and_then(|record| self.literal(&Literal::Record(record)));
        let custom: Vec<String> = notes.custom().map(|it| self.annotation(it)).collect();
        let custom = (!custom.is_empty()).then(|| format!("lambda: {}", literals::list(custom)));
        if doc.is_none() && redaction.is_none() && custom.is_none() {
            return inner;
        }
        Constructor::runtime("Annotated")
            .arg(inner)
            .keyword("doc", doc.as_deref().map(string))
            .keyword("redaction", redaction)
            .keyword("custom", custom)
            .end()
    }

    /// A codec that looks up a struct's, a union's or an alias's own codec on first use.
    pub(super) fn reference(&self, named: Named) -> String {
        let key = string(&self.names.key(named));
        Constructor::runtime("Ref").arg(key).end()
    }

    /// The codec of `ty` without its own constraints. Items, keys and values keep theirs.
    fn unconstrained_codec(&self, ty: &Type, span: Span) -> String {
        let codec = |ty| self.codec(ty, span, None);
        let call = |class, arg: String| Constructor::runtime(class).arg(arg);
        match ty {
            Type::Const(value) => call("Const", literals::constant(value)).end(),
            Type::Void => "_w.VOID".to_owned(),
            Type::Boolean => "_w.BOOLEAN".to_owned(),
            Type::Bytes => "_w.BYTES".to_owned(),
            Type::File => "_w.FILE".to_owned(),
            Type::Any | Type::Unresolved => "_w.ANY".to_owned(),
            Type::Integer(integer) => {
                let width = ["_w.", &integer.width.name().to_ascii_uppercase()].concat();
                if integer.as_string {
                    call("AsString", width).end()
                } else {
                    width
                }
            }
            Type::Float(_) => "_w.FLOAT".to_owned(),
            Type::String(text) if text.is_decimal => "_w.DECIMAL".to_owned(),
            Type::String(text) if text.is_uuid => "_w.UUID".to_owned(),
            Type::String(_) => "_w.STRING".to_owned(),
            Type::Timestamp(format) => match TimeEncoding::of(format) {
                TimeEncoding::DateTime => "_w.DATE_TIME".to_owned(),
                TimeEncoding::Date => "_w.DATE".to_owned(),
                TimeEncoding::Format(layout) => call("Timestamp", string(&layout)).end(),
                TimeEncoding::Unusable(reason) => call("UnusableTimestamp", string(reason)).end(),
            },
            Type::List(list) if list.stream.is_some() => call("Streamed", codec(&list.item)).end(),
            Type::List(list) => call("List", codec(&list.item)).end(),
            Type::Map(map) => call("Map", codec(&map.key)).arg(codec(&map.value)).end(),
            // The constraints of `T?` are those of `T`, so the caller prints them.
            Type::Nullable(inner) => call("Nullable", self.unconstrained_codec(inner, span)).end(),
            Type::Alias(id) if !self.model().defines(Named::Alias(*id)) => {
                let alias = &self.model().api[*id];
                self.codec(&alias.target, alias.type_span, Some(&alias.notes))
            }
            Type::Alias(id) => self.reference(Named::Alias(*id)),
            Type::Named(id) => self.reference(Named::Type(*id)),
        }
    }
}
