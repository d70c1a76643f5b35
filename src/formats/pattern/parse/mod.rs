//! Parses the syntax of Python 3.11's `re`, and rejects the patterns that Python rejects.

mod characters;
mod groups;

use super::class::Class;
use super::tree::{Anchor, Node};
use crate::support::limits::PATTERN_CHARS;

/// Why a pattern could not be parsed.
#[derive(Debug)]
pub(crate) struct SyntaxError {
    pub message: String,
    /// The position in the pattern, counting characters from 1.
    pub position: usize,
    /// True if the pattern exceeds one of stonec's limits, and may be valid in Python.
    pub is_limit: bool,
}

type Parse<T> = Result<T, SyntaxError>;
/// The minimum and maximum number of characters that a node matches.
type Width = (u64, u64);

#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    multiline: bool,
    dot_all: bool,
    verbose: bool,
    ascii: bool,
}

struct Group {
    name: Option<String>,
    /// Known once the group is closed.
    width: Option<Width>,
}

struct Parser {
    chars: Vec<char>,
    at: usize,
    flags: Flags,
    groups: Vec<Group>,
    depth: usize,
    /// The highest group number used by a conditional. It is checked at the end, because the group
    /// may open later.
    highest_condition: usize,
}

/// Parses a pattern into a tree, and computes the bounds on the length of a match.
pub(crate) fn parse(source: &str) -> Parse<(Node, Width)> {
    let chars: Vec<char> = source.chars().take(PATTERN_CHARS + 1).collect();
    let mut parser = Parser {
        chars,
        at: 0,
        flags: Flags::default(),
        groups: Vec::new(),
        depth: 0,
        highest_condition: 0,
    };
    if parser.chars.len() > PATTERN_CHARS {
        return Err(parser.limit(format!("it is longer than {PATTERN_CHARS} characters")));
    }
    let node = parser.choice()?;
    if parser.next().is_some() {
        return parser.fail("this `)` has no matching `(`");
    }
    if parser.highest_condition > parser.groups.len() {
        return parser.fail("a condition names a group that does not exist");
    }
    let width = parser.width(&node);
    Ok((node, width))
}

impl Parser {
    fn fail<T>(&self, message: impl Into<String>) -> Parse<T> {
        Err(SyntaxError {
            message: message.into(),
            position: self.at.max(1),
            is_limit: false,
        })
    }

    fn limit(&self, message: String) -> SyntaxError {
        SyntaxError {
            message,
            position: self.at.max(1),
            is_limit: true,
        }
    }

    fn peek(&self) -> Option<char> {
        self.chars.get(self.at).copied()
    }

    fn next_if(&mut self, wanted: impl FnOnce(char) -> bool) -> Option<char> {
        let next = self.peek().filter(|&c| wanted(c))?;
        self.at += 1;
        Some(next)
    }

    fn next(&mut self) -> Option<char> {
        self.next_if(|_| true)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.next_if(|c| c == wanted).is_some()
    }

    fn digits(&mut self, radix: u32, most: usize) -> String {
        std::iter::from_fn(|| self.next_if(|c| c.is_digit(radix)))
            .take(most)
            .collect()
    }

    fn until(&mut self, end: char) -> Parse<String> {
        let text = std::iter::from_fn(|| self.next_if(|c| c != end)).collect();
        if self.eat(end) {
            Ok(text)
        } else {
            self.fail(format!("a `{end}` is missing"))
        }
    }

    fn choice(&mut self) -> Parse<Node> {
        let first = self.sequence(self.depth == 0)?;
        if self.peek() != Some('|') {
            return Ok(first);
        }
        let mut branches = vec![first];
        while self.eat('|') {
            branches.push(self.sequence(false)?);
        }
        Ok(Node::Choice(branches))
    }

    fn sequence(&mut self, opens_pattern: bool) -> Parse<Node> {
        let mut items: Vec<Node> = Vec::new();
        let mut can_repeat = false;
        while let Some(c) = self.next_if(|c| c != '|' && c != ')') {
            if self.flags.verbose && c == '#' {
                while self.next_if(|c| c != '\n').is_some() {}
            } else if self.flags.verbose && matches!(c, ' ' | '\t'..='\r') {
                continue;
            } else if let Some((min, max)) = self.quantifier(c)? {
                let Some(body) = items.pop().filter(|_| can_repeat) else {
                    return self.fail("there is nothing to repeat");
                };
                let lazy = self.eat('?');
                let repeat = Node::Repeat {
                    body: Box::new(body),
                    min,
                    max,
                    lazy,
                };
                items.push(if !lazy && self.eat('+') {
                    Node::Atomic(Box::new(repeat))
                } else {
                    repeat
                });
                can_repeat = false;
            } else if let Some(item) = self.atom(c, opens_pattern && items.is_empty())? {
                can_repeat = !matches!(item, Node::Anchor(_));
                items.push(item);
            }
        }
        Ok(Node::Sequence(items))
    }

    fn quantifier(&mut self, first: char) -> Parse<Option<(u32, Option<u32>)>> {
        match first {
            '*' => return Ok(Some((0, None))),
            '+' => return Ok(Some((1, None))),
            '?' => return Ok(Some((0, Some(1)))),
            '{' if self.peek() != Some('}') => {}
            _ => return Ok(None),
        }
        let start = self.at;
        let low = self.digits(10, usize::MAX);
        let high = if self.eat(',') {
            self.digits(10, usize::MAX)
        } else {
            low.clone()
        };
        if !self.eat('}') {
            // Python treats a brace that does not start a valid count as a literal.
            self.at = start;
            return Ok(None);
        }
        let number = |digits: &str| {
            (!digits.is_empty())
                .then(|| digits.parse::<u32>())
                .transpose()
        };
        match (number(&low), number(&high)) {
            (Ok(Some(min)), Ok(Some(max))) if min > max => {
                self.fail("the minimum count is greater than the maximum")
            }
            (Ok(min), Ok(max)) => Ok(Some((min.unwrap_or(0), max))),
            _ => self.fail("the count is too large"),
        }
    }

    /// Parses one item. Returns `None` for a comment or global flags, which produce no node.
    fn atom(&mut self, first: char, opens_pattern: bool) -> Parse<Option<Node>> {
        let Flags {
            multiline, dot_all, ..
        } = self.flags;
        Ok(Some(match first {
            '(' => return self.group(opens_pattern),
            '[' => self.class()?,
            '\\' => self.escape()?,
            '.' => Node::Class(Class::of(if dot_all { &[] } else { &[('\n', '\n')] }, true)),
            '^' => Node::Anchor(if multiline {
                Anchor::LineStart
            } else {
                Anchor::Start
            }),
            '$' => Node::Anchor(if multiline {
                Anchor::LineEnd
            } else {
                Anchor::EndOrFinalNewline
            }),
            literal => self.literal(literal.into()),
        }))
    }

    fn width(&self, node: &Node) -> Width {
        let either = |a: Width, b: Width| (a.0.min(b.0), a.1.max(b.1));
        match node {
            Node::Char(_) | Node::Class(_) => (1, 1),
            Node::Look { .. } | Node::Anchor(_) => (0, 0),
            Node::Group(_, body) | Node::Atomic(body) => self.width(body),
            Node::BackReference { group, .. } => self.group_width(*group).unwrap_or_default(),
            Node::Conditional { yes, no, .. } => either(self.width(yes), self.width(no)),
            Node::Choice(branches) => branches
                .iter()
                .map(|branch| self.width(branch))
                .reduce(either)
                .unwrap_or_default(),
            Node::Sequence(items) => (items.iter().map(|item| self.width(item)))
                .fold((0, 0), |sum, next| {
                    (sum.0.saturating_add(next.0), sum.1.saturating_add(next.1))
                }),
            Node::Repeat { body, min, max, .. } => {
                let (least, most) = self.width(body);
                (
                    least.saturating_mul((*min).into()),
                    most.saturating_mul(max.map_or(u64::MAX, u64::from)),
                )
            }
        }
    }
}
