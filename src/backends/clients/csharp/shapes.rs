//! Prints a Stone type as a shape: the expression that tells the runtime how to encode, decode,
//! check and redact its values.

use super::docs::introduce;
use super::file::{CSharpFile, Declarations};
use super::literals::{constant, string};
use super::names::shape_class;
use crate::backends::clients::describe::{self, TimeEncoding};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Entries;
use crate::backends::markdown;
use crate::ir::{AliasId, FieldId, Named, Notes, Type, TypeId};
use crate::source::Span;

/// Starts the class of a shape. `base` is its base class with that one's arguments.
pub(super) fn open_class(out: &mut String, class: &str, base: &str) {
    out.extend(["\ninternal sealed class ", class, "() : ", base, "\n{\n"]);
    out.extend([
        "    internal static readonly ",
        class,
        " Instance = new();\n",
    ]);
}

/// Appends the attribute by which a public type leads to its shape.
pub(super) fn attribute(out: &mut String, class: &str, margin: &str) {
    out.extend([margin, "[JsonShape<", class, ">]\n"]);
}

fn new(class: &str, arguments: &[&str]) -> String {
    ["new ", class, "(", &arguments.join(", "), ")"].concat()
}

impl CSharpFile<'_, '_> {
    /// Writes what precedes a public type, and starts the class of its shape. Returns that class.
    pub(super) fn open_type(&self, out: &mut Declarations, id: TypeId, base: &str) -> String {
        let (notes, class) = (
            &self.model.api[id].notes,
            shape_class(self.model, Named::Type(id)),
        );
        out.types.push('\n');
        introduce(&mut out.types, &self.prose(notes), notes, "");
        attribute(&mut out.types, &class, "");
        let spec_name = self.model.api.qualified(Named::Type(id));
        out.shapes.extend(["\n// ", &spec_name]);
        open_class(&mut out.shapes, &class, base);
        class
    }

    /// An alias has only a shape: its values have the type of its target.
    pub(super) fn alias(&self, out: &mut String, id: AliasId) {
        let (api, alias) = (self.model.api, &self.model.api[id]);
        let mut shape = self.declared_shape(&alias.target, alias.type_span, &alias.notes);
        if let (Some(doc), None) = (&alias.notes.doc, api.type_behind(&alias.target)) {
            shape = new("HintedShape", &[&shape, &string(&markdown::summary(doc))]);
        }
        let class = shape_class(self.model, Named::Alias(id));
        out.extend(["\ninternal static class ", &class, "\n{\n"]);
        out.extend([
            "    internal static readonly Shape Instance = ",
            &shape,
            ";\n}\n",
        ]);
    }

    /// True if printing a field or a tag as it is would show something redacted.
    pub(super) fn is_secret(&self, id: FieldId) -> bool {
        let field = &self.model.api[id];
        describe::is_secret(self.model, &field.ty, &field.notes)
    }

    pub(super) fn member_shape(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        self.declared_shape(&field.ty, field.type_span, &field.notes)
    }

    fn declared_shape(&self, ty: &Type, span: Span, notes: &Notes) -> String {
        let shape = self.shape_of(ty, span, Some(notes));
        self.wrap("RedactedShape", shape, self.describe_redaction(notes))
    }

    /// The shape of `ty` with its constraints. The spec writes `ty` at `span`, and `notes` are
    /// those of the member or alias that has the type, if any.
    pub(super) fn shape_of(&self, ty: &Type, span: Span, notes: Option<&Notes>) -> String {
        let collection = |class: &str, keys: Option<String>, item: &Type| {
            let class = [class, "<", &self.type_expression(item), ">"].concat();
            let item = self.shape_of(item, span, None);
            match keys {
                Some(keys) => new(&class, &[&keys, &item]),
                None => new(&class, &[&item]),
            }
        };
        let built_in = |name: &str| ["Shapes.", name].concat();
        let base = match ty {
            Type::Nullable(ty) => return new("NullableShape", &[&self.shape_of(ty, span, notes)]),
            // Its shape checks the pattern, and no other rule applies to it.
            Type::String(text) if text.is_decimal => return built_in("Decimal"),
            Type::Const(value) => new("ConstantShape", &[&constant(value)]),
            Type::Void | Type::Unresolved => built_in("Void"),
            Type::Boolean => built_in("Boolean"),
            Type::Bytes => built_in("Bytes"),
            Type::Any => built_in("Any"),
            Type::File => built_in("File"),
            Type::Float(_) => built_in("Float"),
            Type::String(_) => built_in("String"),
            Type::Integer(integer) if integer.as_string => {
                built_in(integer.width.name()) + ".AsString"
            }
            Type::Integer(integer) => built_in(integer.width.name()),
            Type::Timestamp(format) => match TimeEncoding::of(format) {
                TimeEncoding::DateTime => built_in("DateTime"),
                TimeEncoding::Date => built_in("Date"),
                TimeEncoding::Format(format) => new("StrftimeShape", &[&string(&format)]),
                TimeEncoding::Unusable(why) => new("UnusableTimeShape", &[&string(why)]),
            },
            Type::List(it) if it.stream.is_some() => collection("StreamShape", None, &it.item),
            Type::List(list) => collection("ListShape", None, &list.item),
            Type::Map(it) => collection("MapShape", Some(self.key_shape(&it.key, span)), &it.value),
            Type::Named(id) => shape_class(self.model, Named::Type(*id)) + ".Instance",
            Type::Alias(id) if self.model.defines(Named::Alias(*id)) => {
                shape_class(self.model, Named::Alias(*id)) + ".Instance"
            }
            Type::Alias(id) => {
                let alias = &self.model.api[*id];
                self.declared_shape(&alias.target, span, &alias.notes)
            }
        };
        let constraints = self.describe_constraints(ty, span, notes);
        self.wrap("ConstrainedShape", base, constraints)
    }

    /// The shape of a map's keys, which are always strings.
    pub(super) fn key_shape(&self, ty: &Type, span: Span) -> String {
        match self.model.api.resolve(ty).0 {
            Type::String(text) if text.is_decimal => "Shapes.DecimalKey".to_owned(),
            _ => self.shape_of(ty, span, None),
        }
    }

    fn wrap(&self, class: &str, shape: String, record: Option<Entries<'_>>) -> String {
        match record {
            Some(record) => new(class, &[&shape, &self.record(&record)]),
            None => shape,
        }
    }
}
