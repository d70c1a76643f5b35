//! The special cases for Go's `regexp`, which does not backtrack and so lacks several features.

use super::emit::Unsupported;
use super::tree::{Anchor, Node};

/// Go's limit on repetition counts. The counts of nested repetitions are multiplied.
const MAX_COPIES: u64 = 1000;

/// Go's syntax for a node, or `None` if the default syntax works.
pub(super) fn spelling(
    node: &Node,
    ends_the_text: bool,
) -> Result<Option<&'static str>, Unsupported> {
    let lacking = match node {
        Node::Anchor(Anchor::LineStart) => return Ok(Some("(?m:^)")),
        Node::Anchor(Anchor::LineEnd) => return Ok(Some("(?m:$)")),
        Node::Anchor(Anchor::WordBoundary {
            negated: false,
            ascii: true,
        }) => return Ok(Some(r"\b")),
        Node::Anchor(Anchor::WordBoundary { .. }) => "this word boundary",
        Node::Anchor(Anchor::EndOrFinalNewline) if !ends_the_text => {
            "a `$` before the end of the pattern"
        }
        Node::Atomic(_) => "an atomic group",
        Node::Look { .. } => "a look-ahead or a look-behind",
        Node::BackReference { .. } => "a back-reference",
        Node::Conditional { .. } => "a conditional group",
        Node::Repeat { .. } if copies(node) > MAX_COPIES => "more than 1000 counted repetitions",
        _ => return Ok(None),
    };
    Err(Unsupported(lacking))
}

fn copies(node: &Node) -> u64 {
    match node {
        Node::Sequence(items) | Node::Choice(items) => items.iter().map(copies).max().unwrap_or(1),
        Node::Group(_, body) => copies(body),
        Node::Repeat { body, min, max, .. } => {
            copies(body).saturating_mul(max.unwrap_or(*min).max(1).into())
        }
        _ => 1,
    }
}
