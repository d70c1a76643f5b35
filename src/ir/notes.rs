//! Docs and annotations.

use std::ops::Range;

use super::{AnnotationDefId, AnnotationTypeId, Builtin, FieldId, RouteId, TypeId, Value};
use crate::source::Span;

#[derive(Debug, Default)]
pub struct Notes {
    pub doc: Option<Doc>,
    /// In the order written.
    pub annotations: Vec<Annotation>,
}

#[derive(Debug)]
pub struct Doc {
    /// As written but unwrapped, with `\n` between paragraphs. Never empty.
    pub text: String,
    pub span: Span,
    /// In order, and not overlapping.
    pub refs: Vec<DocRef>,
}

/// A reference such as ``:type:`Pet` ``.
#[derive(Debug)]
pub struct DocRef {
    /// All of it, in the doc's text.
    pub range: Range<usize>,
    /// The part between the backticks, in the doc's text.
    pub value: Range<usize>,
    pub target: DocTarget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DocTarget {
    Type(TypeId),
    Field(FieldId),
    Route(RouteId),
    /// The value is a title, a space and a URI.
    Link,
    /// A literal, the tag `other`, or a name that leads nowhere in a doc that is not checked.
    Code,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub kind: AnnotationTypeId,
    pub builtin: Option<Builtin>,
    /// The `annotation` declaration that it was applied through, if any.
    pub definition: Option<AnnotationDefId>,
    /// One for each parameter, in their order, defaults and nulls filled in.
    pub args: Vec<(String, Value)>,
    pub span: Span,
}

impl Notes {
    pub fn find(&self, wanted: Builtin) -> Option<&Annotation> {
        self.annotations
            .iter()
            .find(|annotation| annotation.builtin == Some(wanted))
    }

    pub fn has(&self, wanted: Builtin) -> bool {
        self.find(wanted).is_some()
    }

    /// The first argument of an annotation, where that is a string.
    pub fn text_of(&self, wanted: Builtin) -> Option<&str> {
        self.find(wanted)?.args.first()?.1.as_text()
    }

    pub fn redactor(&self) -> Option<&Annotation> {
        self.annotations
            .iter()
            .find(|annotation| annotation.builtin.is_some_and(Builtin::is_redactor))
    }

    /// Those of the spec's own annotation types.
    pub fn custom(&self) -> impl Iterator<Item = &Annotation> {
        self.annotations
            .iter()
            .filter(|annotation| annotation.builtin.is_none())
    }

    pub fn doc_text(&self) -> Option<&str> {
        self.doc.as_ref().map(|doc| doc.text.as_str())
    }
}

impl Annotation {
    pub fn arg(&self, name: &str) -> &Value {
        self.args
            .iter()
            .find(|(param, _)| param == name)
            .map_or(&Value::Null, |(_, value)| value)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.arg(name).as_text()
    }

    pub fn unsigned(&self, name: &str) -> Option<u64> {
        self.arg(name).as_number()?.as_u64()
    }
}
