//! What stands around a definition or a member: its doc, annotations, comments and literals.

use std::hash::{Hash, Hasher};

use serde_json::Number;

use super::document::{Kind, Node};
use super::model::ExampleId;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Notes {
    /// Markdown.
    pub doc: String,
    pub annotations: Vec<Annotation>,
    pub comments: Vec<Comment>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Annotation {
    pub name: String,
    /// A keyword, or an empty one, and its value.
    pub args: Vec<(String, Literal)>,
}

/// A line for the spec's new owner. With a code it tells of a loss, and is a warning too.
#[derive(Clone)]
pub struct Comment {
    pub text: String,
    pub warning: Option<(Code, Span)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Literal {
    Null,
    Bool(bool),
    Number(Number),
    Text(String),
    List(Vec<Literal>),
    Map(Vec<(String, Literal)>),
    Tag(String),
    Example(ExampleId),
}

impl Annotation {
    pub fn is_narrowing(&self) -> bool {
        matches!(
            self.name.strip_prefix("schema."),
            Some("Unique" | "MultipleOf" | "Above" | "Below" | "Entries")
        )
    }
}

impl Notes {
    /// Applies an annotation with arguments by position, unless it is there already.
    pub fn annotate(&mut self, name: &str, args: impl IntoIterator<Item = Literal>) {
        self.annotate_by_name(name, args.into_iter().map(|value| ("", value)));
    }

    pub fn annotate_by_name<'k>(
        &mut self,
        name: &str,
        args: impl IntoIterator<Item = (&'k str, Literal)>,
    ) {
        if !self.has(name) {
            let args = args
                .into_iter()
                .map(|(keyword, value)| (keyword.to_owned(), value))
                .collect();
            self.annotations.push(Annotation {
                name: name.to_owned(),
                args,
            });
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.annotations
            .iter()
            .any(|annotation| annotation.name == name)
    }

    /// Removes the annotations that suit only the type that they stand on.
    pub fn take_constraints(&mut self) -> Vec<Annotation> {
        self.annotations
            .extract_if(.., |it| it.is_narrowing() || it.name == "schema.Format")
            .collect()
    }

    pub fn ignore(&mut self, at: Node<'_>, text: impl Into<String>) {
        self.lose(Code::IgnoredKeyword, at.place(), text);
    }

    pub fn lose(&mut self, code: Code, at: Span, text: impl Into<String>) {
        self.comments.push(Comment {
            text: text.into(),
            warning: Some((code, at)),
        });
    }

    pub fn widen(&mut self, at: Node<'_>, text: impl Into<String>) {
        self.lose(Code::WidenedType, at.place(), text);
    }

    pub fn remark(&mut self, text: impl Into<String>) {
        self.comments.push(Comment {
            text: text.into(),
            warning: None,
        });
    }

    pub fn add_paragraph(&mut self, paragraph: &str) {
        self.doc.extend([
            if self.doc.is_empty() { "" } else { "\n\n" },
            paragraph.trim(),
        ]);
    }

    /// Adds what `other` says. Its doc counts only where there is none.
    pub fn absorb(&mut self, mut other: Self) {
        if self.doc.is_empty() {
            self.doc = other.doc;
        }
        other
            .annotations
            .retain(|annotation| !self.has(&annotation.name));
        self.annotations.extend(other.annotations);
        self.comments.extend(other.comments);
    }

    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.comments.iter().filter_map(|comment| {
            let (code, at) = comment.warning?;
            Some(Diagnostic::new(code, at, &comment.text))
        })
    }
}

/// The same loss at two places does not make two types differ.
impl PartialEq for Comment {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Comment {}

impl Hash for Comment {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl Literal {
    pub fn for_each_example(&self, visit: &mut impl FnMut(ExampleId)) {
        match self {
            Self::Example(id) => visit(*id),
            Self::List(items) => items.iter().for_each(|item| item.for_each_example(visit)),
            Self::Map(entries) => entries
                .iter()
                .for_each(|(_, value)| value.for_each_example(visit)),
            _ => {}
        }
    }

    /// Any JSON value, if a spec can spell it.
    pub fn of(node: Node<'_>) -> Option<Self> {
        let text = |text: &str| is_writable(text).then(|| text.to_owned());
        Some(match node.kind() {
            Kind::Null => Self::Null,
            Kind::Bool => Self::Bool(node.flag()?),
            Kind::Number => Self::Number(node.number()?),
            Kind::Text => Self::Text(text(node.text()?)?),
            Kind::List => Self::List(node.items().map(Self::of).collect::<Option<_>>()?),
            Kind::Map => Self::Map(
                node.entries()
                    .map(|entry| Some((text(entry.key())?, Self::of(entry)?)))
                    .collect::<Option<_>>()?,
            ),
        })
    }
}

impl From<&str> for Literal {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<u64> for Literal {
    fn from(number: u64) -> Self {
        Self::Number(number.into())
    }
}

/// Stone has no escape for a carriage return, and a file with NULs is taken for a binary one.
pub fn is_writable(text: &str) -> bool {
    !text.contains(['\r', '\0'])
}
