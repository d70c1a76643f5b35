//! The spec's values as Python expressions: defaults, examples and annotations' arguments.

use super::file::{FileKind, PythonFile};
use super::literals::{self, Constructor};
use super::names::Derived;
use crate::backends::clients::describe::TimeEncoding;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{
    Annotation, ExampleBody, ExampleId, FieldId, Named, Type, TypeForm, TypeId, Value,
};

impl PythonFile<'_, '_> {
    /// A value of `ty`. `None` if it needs something hidden, or something this file cannot write.
    pub(super) fn value(&self, value: &Value, ty: &Type) -> Option<String> {
        let api = self.names.model.api;
        let resolved = api.resolve(ty).0;
        Some(match (value, resolved) {
            (Value::Example(id), _) => self.example(*id)?,
            (Value::Tag(tag), Type::Named(union)) => self.tag(*union, *tag, &Value::Null)?,
            (Value::Member(member, value), _) => self.member_value(*member, value)?,
            (Value::Text(text), Type::String(rules)) if rules.is_decimal => {
                self.runtime_call("Decimal", text)?.end()
            }
            (Value::CatchAll, Type::Named(union)) => self.derived(Derived::Other(*union)) + "()",
            (Value::Int(whole), Type::Float(_)) => literals::float(*whole as f64),
            (Value::Text(text), Type::Bytes | Type::File) => literals::bytes(text.as_bytes()),
            (Value::Text(text), Type::Timestamp(format)) => self.timestamp(text, format)?,
            (Value::List(items), Type::List(list)) => literals::list(
                items
                    .iter()
                    .map(|item| self.value(item, &list.item))
                    .collect::<Option<Vec<_>>>()?,
            ),
            (Value::Map(entries), Type::Map(map)) => {
                let entries = entries
                    .iter()
                    .map(|(key, item)| Some((key, self.value(item, &map.value)?)));
                literals::dict(entries.collect::<Option<Vec<_>>>()?)
            }
            _ => literals::json(&api.plain_json(value).to_json()),
        })
    }

    /// Starts a call of the runtime's function that parses `text`. A user's code cannot name it.
    fn runtime_call(&self, function: &str, text: &str) -> Option<Constructor> {
        let call = || Constructor::new(&self.runtime(function)).arg(literals::string(text));
        (self.kind != FileKind::Example).then(call)
    }

    fn timestamp(&self, text: &str, format: &TimeFormat) -> Option<String> {
        let (function, layout) = match TimeEncoding::of(format) {
            TimeEncoding::Date => ("day", None),
            TimeEncoding::DateTime => ("timestamp", None),
            TimeEncoding::Format(layout) => ("timestamp", Some(layout)),
            TimeEncoding::Unusable(_) => return None,
        };
        let call = self.runtime_call(function, text)?;
        Some(match layout {
            Some(layout) => call.arg(literals::string(&layout)).end(),
            None => call.end(),
        })
    }

    /// A value of one member of a choice.
    fn member_value(&self, member: FieldId, value: &Value) -> Option<String> {
        let model = self.names.model;
        model.wire.view.shows_field(member).then_some(())?;
        self.value(value, &model.api[member].ty)
    }

    fn tag(&self, union: TypeId, tag: FieldId, value: &Value) -> Option<String> {
        let model = self.names.model;
        model.wire.view.shows_field(tag).then_some(())?;
        match model.api[union].form {
            TypeForm::Enum => {
                let member = self.names.derived(Derived::Member(union, tag));
                return Some([&self.named(Named::Type(union)), ".", member].concat());
            }
            TypeForm::Choice => return self.member_value(tag, value),
            TypeForm::Plain => {}
        }
        let call = Constructor::new(&self.derived(Derived::Tag(union, tag)));
        let is_bare = *value == Value::Null
            && (model.api.is_void(&model.api[tag].ty) || model.api.is_nullable(&model.api[tag].ty));
        Some(if is_bare {
            call.end()
        } else {
            call.arg(self.value(value, &model.api[tag].ty)?).end()
        })
    }

    /// One of the spec's examples, without its hidden fields.
    pub(super) fn example(&self, id: ExampleId) -> Option<String> {
        let (model, example) = (self.names.model, &self.names.model.api[id]);
        match &example.body {
            ExampleBody::Fields(entries) => {
                let fields = self.field_values(entries)?.into_iter();
                let named = fields.map(|(field, value)| (model.member_name(field), value));
                let call = Constructor::new(&self.class(example.owner));
                Some(call.keywords(named.collect()).end())
            }
            ExampleBody::Tag(tag, value) => self.tag(example.owner, *tag, value),
            ExampleBody::Subtype(child) => self.example(*child),
            ExampleBody::CatchAll | ExampleBody::Unresolved => None,
        }
    }

    /// The visible fields of a struct's example, each with its value.
    pub(super) fn field_values(
        &self,
        entries: &[(FieldId, Value)],
    ) -> Option<Vec<(FieldId, String)>> {
        let model = self.names.model;
        let shown = entries
            .iter()
            .filter(|(id, _)| model.wire.view.shows_field(*id));
        shown
            .map(|(id, value)| Some((*id, self.value(value, &model.api[*id].ty)?)))
            .collect()
    }

    /// An instance of a custom annotation's class.
    pub(super) fn annotation(&self, annotation: &Annotation) -> String {
        let (model, kind) = (self.names.model, &self.names.model.api[annotation.kind]);
        let mut call = Constructor::new(
            &self.qualified(kind.namespace, model.annotation_name(annotation.kind)),
        );
        for ((name, param), (_, value)) in model
            .param_names(annotation.kind)
            .iter()
            .zip(&kind.params)
            .zip(&annotation.args)
        {
            call = call.keyword(name, self.value(value, &model.api[*param].ty));
        }
        call.end()
    }
}
