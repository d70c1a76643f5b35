//! What another tool's key says about an operation's pages.

use crate::ir::builtin::PagingKind;
use crate::source::Span;

/// Paging in the document's terms: each field is given by the JSON keys that lead to it.
#[derive(Clone)]
pub(crate) struct DeclaredPaging<'d> {
    /// The tool's key, and where it is.
    pub key: &'d str,
    pub span: Span,
    /// `None` if the key says that there are no pages.
    pub kind: Option<PagingKind>,
    pub param: Option<&'d str>,
    /// An empty path is the whole body. Without one, the result's only list is meant.
    pub items: Option<Vec<&'d str>>,
    /// The cursor or the URL in the result, or the key in an item.
    pub next: Option<Vec<&'d str>>,
    pub more: Option<Vec<&'d str>>,
    /// The total of items, or the number of pages.
    pub bound: Option<Vec<&'d str>>,
}
