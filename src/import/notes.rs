//! The docs, annotations and comments of a definition or a member, and Stone's literals.

use std::hash::{Hash, Hasher};

use serde_json::Number;

use super::document::{Kind, Node};
use super::model::ExampleId;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::support::text::clip;

/// The annotation of a field that is no part of requests.
pub(super) const READ_ONLY: &str = "schema.ReadOnly";
/// The annotation of a field that is no part of responses.
pub(super) const WRITE_ONLY: &str = "schema.WriteOnly";
/// The annotation of a route that the API calls.
pub(super) const WEBHOOK: &str = "http.Webhook";

/// The doc, annotations and comments of a namespace, definition, member or route.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Notes {
    /// The doc, as Markdown.
    pub doc: String,
    pub annotations: Vec<Annotation>,
    pub comments: Vec<Comment>,
}

/// An annotation to write, such as `@json.Name("id")`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Annotation {
    pub name: String,
    /// Each argument's keyword and value. A positional argument has an empty keyword.
    pub args: Vec<(String, Literal)>,
}

/// A `#` comment in the imported spec.
#[derive(Clone)]
pub(super) struct Comment {
    pub text: String,
    /// Set if the comment describes something that was lost, which is also reported as a warning.
    pub warning: Option<(Code, Span)>,
}

/// A Stone literal: a default, an annotation's argument, or a value in an example.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Literal {
    Null,
    Bool(bool),
    Number(Number),
    Text(String),
    List(Vec<Literal>),
    Map(Vec<(String, Literal)>),
    /// The name of a union's void tag, or of an enum's member.
    Tag(String),
    /// A reference to an example, written as its label.
    Example(ExampleId),
}

impl Annotation {
    /// An annotation with these arguments. A positional one has an empty keyword.
    pub(super) fn new<'k>(name: &str, args: impl IntoIterator<Item = (&'k str, Literal)>) -> Self {
        let args = args.into_iter().map(|(key, value)| (key.to_owned(), value));
        Self {
            name: name.to_owned(),
            args: args.collect(),
        }
    }

    /// True if the annotation restricts which values are valid.
    pub(super) fn is_narrowing(&self) -> bool {
        matches!(
            self.name.strip_prefix("schema."),
            Some("Unique" | "MultipleOf" | "Above" | "Below" | "Entries")
        )
    }
}

impl Notes {
    /// Adds an annotation with positional arguments, unless one with that name is present.
    pub(super) fn annotate(&mut self, name: &str, args: impl IntoIterator<Item = Literal>) {
        self.annotate_by_name(name, args.into_iter().map(|value| ("", value)));
    }

    /// Adds an annotation with keyword arguments, unless one with that name is present.
    pub(super) fn annotate_by_name<'k>(
        &mut self,
        name: &str,
        args: impl IntoIterator<Item = (&'k str, Literal)>,
    ) {
        if self.has_room_for(name) {
            self.annotations.push(Annotation::new(name, args));
        }
    }

    /// True if an annotation with this name is present.
    pub(super) fn has(&self, name: &str) -> bool {
        self.annotations
            .iter()
            .any(|annotation| annotation.name == name)
    }

    /// False if the annotation is present, or one that cannot go with it.
    fn has_room_for(&self, name: &str) -> bool {
        match name {
            READ_ONLY | WRITE_ONLY => !self.has(READ_ONLY) && !self.has(WRITE_ONLY),
            _ => !self.has(name),
        }
    }

    /// Removes and returns the annotations that are valid only on the current type.
    pub(super) fn take_constraints(&mut self) -> Vec<Annotation> {
        self.annotations
            .extract_if(.., |it| {
                it.is_narrowing() || matches!(&*it.name, "schema.Format" | "json.AsString")
            })
            .collect()
    }

    /// Adds a comment and an `ignored-keyword` warning: the part at `at` was not imported.
    pub(super) fn warn_dropped(&mut self, at: Node<'_>, text: impl Into<String>) {
        self.warn(Code::IgnoredKeyword, at.span(), text);
    }

    /// Like `warn_dropped`, for a value that is not what it must be: `wanted`.
    pub(super) fn warn_malformed(&mut self, at: Node<'_>, wanted: &str) {
        let name = match at.key() {
            "" => "this value".to_owned(),
            key => format!("`{}`", clip(key)),
        };
        self.warn_dropped(at, format!("{name} must be {wanted}, so it was dropped"));
    }

    /// Adds a comment that is also reported as a warning with `code`.
    pub(super) fn warn(&mut self, code: Code, at: Span, text: impl Into<String>) {
        self.comments.push(Comment {
            text: text.into(),
            warning: Some((code, at)),
        });
    }

    /// Adds a comment and a `widened-type` warning: the type accepts more than the schema at `at`.
    pub(super) fn warn_widened(&mut self, at: Node<'_>, text: impl Into<String>) {
        self.warn(Code::WidenedType, at.span(), text);
    }

    /// Adds a comment without a warning.
    pub(super) fn add_comment(&mut self, text: impl Into<String>) {
        self.comments.push(Comment {
            text: text.into(),
            warning: None,
        });
    }

    /// Appends a paragraph to the doc.
    pub(super) fn add_paragraph(&mut self, paragraph: &str) {
        self.doc.extend([
            if self.doc.is_empty() { "" } else { "\n\n" },
            paragraph.trim(),
        ]);
    }

    /// Adds the comments of `other`, and its doc and annotations where `self` lacks them.
    pub(super) fn merge_from(&mut self, mut other: Self) {
        if self.doc.is_empty() {
            self.doc = other.doc;
        }
        other
            .annotations
            .retain(|annotation| self.has_room_for(&annotation.name));
        self.annotations.extend(other.annotations);
        self.comments.extend(other.comments);
    }

    /// The comments that are also warnings, as diagnostics.
    pub(super) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.comments.iter().filter_map(|comment| {
            let (code, at) = comment.warning?;
            Some(Diagnostic::new(code, at, &comment.text))
        })
    }
}

/// Ignores the position, so that duplicate types with the same warning can still be merged.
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
    /// Calls `visit` for each value in the literal that is neither a list nor a map.
    pub(super) fn for_each_leaf(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::List(items) => items.iter().for_each(|item| item.for_each_leaf(visit)),
            Self::Map(entries) => entries
                .iter()
                .for_each(|(_, value)| value.for_each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    /// Calls `visit` for each example that the literal refers to.
    pub(super) fn for_each_example(&self, visit: &mut impl FnMut(ExampleId)) {
        self.for_each_leaf(&mut |leaf| {
            if let Self::Example(id) = leaf {
                visit(*id);
            }
        });
    }

    /// A constant as it is written in a URL or in a discriminator's `mapping`.
    pub(super) fn to_plain_text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Bool(flag) => flag.to_string(),
            _ => String::new(),
        }
    }

    /// Converts a JSON value that `json.Const` can take: a string, a boolean or an `Int64`.
    pub(super) fn constant(node: Node<'_>) -> Option<Self> {
        match node.kind() {
            Kind::Text | Kind::Bool => Self::of(node),
            Kind::Number => Some(Self::Number(i64::try_from(node.as_integer()?).ok()?.into())),
            _ => None,
        }
    }

    /// Converts a JSON value, or returns `None` if Stone has no literal for it.
    pub(super) fn of(node: Node<'_>) -> Option<Self> {
        let text = |text: &str| is_writable(text).then(|| text.to_owned());
        Some(match node.kind() {
            Kind::Null => Self::Null,
            Kind::Bool => Self::Bool(node.as_bool()?),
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

/// True if `text` can be written as a Stone string. Stone has no escape for a carriage return, and
/// treats a file that contains NUL as binary.
pub(super) fn is_writable(text: &str) -> bool {
    !text.contains(['\r', '\0'])
}
