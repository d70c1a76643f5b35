//! Reads the syntax of Python 3.11's `re`, refusing what it refuses.

use super::class::Class;
use super::tree::{Anchor, Node};
use crate::support::limits::{NESTING, PATTERN_CHARS};

#[derive(Debug)]
pub struct SyntaxError {
    pub message: String,
    /// In characters, from 1.
    pub position: usize,
    pub is_limit: bool,
}

type Parse<T> = Result<T, SyntaxError>;
/// The fewest and the most characters that a node matches.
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

/// One member of a bracketed class.
enum Member {
    CodePoint(u32),
    Shorthand(Class),
}

struct Parser {
    chars: Vec<char>,
    at: usize,
    flags: Flags,
    groups: Vec<Group>,
    depth: usize,
    /// A conditional may name a group that opens later.
    highest_condition: usize,
}

pub fn parse(source: &str) -> Parse<(Node, Width)> {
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
        return parser.fail("this `)` closes no group");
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
            // Python reads such a brace as itself.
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
                self.fail("the least count is above the most")
            }
            (Ok(min), Ok(max)) => Ok(Some((min.unwrap_or(0), max))),
            _ => self.fail("the count is too large"),
        }
    }

    /// `None` for what matches nothing and leaves no trace: a comment, or flags.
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

    fn literal(&self, code_point: u32) -> Node {
        match char::from_u32(code_point) {
            Some(c) if !(self.flags.ignore_case && c.is_alphabetic()) => Node::Char(c),
            _ => {
                let mut class = Class::of(&[], false);
                class.add_range(code_point, code_point);
                class.add_other_cases(self.flags.ascii);
                Node::Class(class)
            }
        }
    }

    fn escape(&mut self) -> Parse<Node> {
        if let Some(letter) = self.next_if(|c| "AZbB".contains(c)) {
            return Ok(Node::Anchor(match letter {
                'A' => Anchor::Start,
                'Z' => Anchor::End,
                _ => Anchor::WordBoundary {
                    negated: letter == 'B',
                    ascii: self.flags.ascii,
                },
            }));
        }
        let is_octal = self
            .chars
            .get(self.at..self.at + 3)
            .is_some_and(|three| three.iter().all(|c| c.is_digit(8)));
        if matches!(self.peek(), Some('1'..='9')) && !is_octal {
            let group = self.digits(10, 2).parse().ok();
            return self.back_reference(group);
        }
        Ok(match self.escaped_member()? {
            Member::CodePoint(code_point) => self.literal(code_point),
            Member::Shorthand(class) => Node::Class(class),
        })
    }

    fn escaped_member(&mut self) -> Parse<Member> {
        if matches!(self.peek(), Some('0'..='7')) {
            let value = u8::from_str_radix(&self.digits(8, 3), 8);
            return value
                .map(|byte| Member::CodePoint(byte.into()))
                .or_else(|_| self.fail("the octal escape is above `\\377`"));
        }
        let Some(letter) = self.next() else {
            return self.fail("it ends in a backslash");
        };
        if let Some(class) = Class::shorthand(letter, self.flags.ascii) {
            return Ok(Member::Shorthand(class));
        }
        Ok(Member::CodePoint(match letter {
            'a' => 0x07,
            'b' => 0x08,
            't' => 0x09,
            'n' => 0x0A,
            'v' => 0x0B,
            'f' => 0x0C,
            'r' => 0x0D,
            'x' => self.hex(2)?,
            'u' => self.hex(4)?,
            'U' => self.hex(8)?,
            'N' if self.eat('{') => match unicode_names2::character(&self.until('}')?) {
                Some(named) => named.into(),
                None => return self.fail("no character has this name"),
            },
            _ if letter.is_ascii_alphanumeric() => {
                return self.fail(format!("`\\{letter}` is not an escape in Python's `re`"));
            }
            _ => letter.into(),
        }))
    }

    fn hex(&mut self, length: usize) -> Parse<u32> {
        let digits = self.digits(16, length);
        match u32::from_str_radix(&digits, 16) {
            Ok(value) if digits.len() == length && value <= char::MAX.into() => Ok(value),
            _ => self.fail(format!(
                "the escape needs a code point in {length} hexadecimal digits"
            )),
        }
    }

    fn class(&mut self) -> Parse<Node> {
        let mut class = Class::of(&[], self.eat('^'));
        let mut shorthands = Vec::new();
        let start = self.at;
        while self.at == start || !self.eat(']') {
            let first = self.member()?;
            let is_range = self.peek() == Some('-') && self.chars.get(self.at + 1) != Some(&']');
            let last = if is_range && self.eat('-') {
                Some(self.member()?)
            } else {
                None
            };
            match (first, last) {
                (Member::Shorthand(shorthand), None) => shorthands.push(shorthand),
                (Member::CodePoint(only), None) => class.add_range(only, only),
                (Member::CodePoint(first), Some(Member::CodePoint(last))) if first <= last => {
                    class.add_range(first, last)
                }
                _ => return self.fail("this is not a range from a lower to a higher character"),
            }
        }
        if self.flags.ignore_case {
            class.add_other_cases(self.flags.ascii);
        }
        shorthands
            .into_iter()
            .for_each(|shorthand| class.add_shorthand(shorthand));
        Ok(Node::Class(class))
    }

    fn member(&mut self) -> Parse<Member> {
        match self.next() {
            None => self.fail("a `[` is never closed"),
            Some('\\') => self.escaped_member(),
            Some(c) => Ok(Member::CodePoint(c.into())),
        }
    }

    fn group(&mut self, opens_pattern: bool) -> Parse<Option<Node>> {
        if !self.eat('?') {
            return self.capture(None).map(Some);
        }
        let behind = self.eat('<');
        Ok(Some(match self.next() {
            Some(sign @ ('=' | '!')) => {
                let body = self.body(Self::choice)?;
                let (least, most) = self.width(&body);
                if behind && least != most {
                    return self.fail("a look-behind must have a fixed width");
                }
                Node::Look {
                    body: Box::new(body),
                    behind,
                    negated: sign == '!',
                }
            }
            _ if behind => return self.fail("Python writes a named group as `(?P<name>...)`"),
            Some(':') => self.body(Self::choice)?,
            Some('>') => Node::Atomic(Box::new(self.body(Self::choice)?)),
            Some('#') => return self.until(')').map(|_| None),
            Some('(') => self.conditional()?,
            Some('P') if self.eat('<') => {
                let name = self.until('>')?;
                let is_name = name.starts_with(|c: char| !c.is_numeric())
                    && name.chars().all(|c| c.is_alphanumeric() || c == '_');
                if !is_name || self.group_named(&name).is_some() {
                    return self.fail("a group needs an identifier of its own as its name");
                }
                self.capture(Some(name))?
            }
            Some('P') if self.eat('=') => {
                let name = self.until(')')?;
                self.back_reference(self.group_named(&name))?
            }
            Some('a' | 'i' | 'm' | 's' | 'u' | 'x' | '-') => {
                self.at -= 1;
                return self.flag_group(opens_pattern);
            }
            _ => return self.fail("Python's `re` has no such kind of group"),
        }))
    }

    /// Reads up to and over a group's `)`.
    fn body<T>(&mut self, read: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth == NESTING {
            return Err(self.limit(format!("its groups nest more than {NESTING} levels deep")));
        }
        self.depth += 1;
        let body = read(self)?;
        self.depth -= 1;
        if self.eat(')') {
            Ok(body)
        } else {
            self.fail("a `(` is never closed")
        }
    }

    fn capture(&mut self, name: Option<String>) -> Parse<Node> {
        self.groups.push(Group { name, width: None });
        let number = self.groups.len();
        let body = self.body(Self::choice)?;
        self.groups[number - 1].width = Some(self.width(&body));
        Ok(Node::Group(number, Box::new(body)))
    }

    fn group_named(&self, name: &str) -> Option<usize> {
        self.groups
            .iter()
            .position(|group| group.name.as_deref() == Some(name))
            .map(|index| index + 1)
    }

    fn group_width(&self, number: usize) -> Option<Width> {
        self.groups.get(number.checked_sub(1)?)?.width
    }

    fn back_reference(&self, group: Option<usize>) -> Parse<Node> {
        match group.filter(|&group| self.group_width(group).is_some()) {
            Some(group) => Ok(Node::BackReference {
                group,
                ignore_case: self.flags.ignore_case,
            }),
            None => self.fail("this refers to no group that is closed before it"),
        }
    }

    fn conditional(&mut self) -> Parse<Node> {
        let name = self.until(')')?;
        let Some(group) = name
            .parse()
            .ok()
            .filter(|&number| number > 0)
            .or_else(|| self.group_named(&name))
        else {
            return self.fail("a condition names a group that does not exist");
        };
        self.highest_condition = self.highest_condition.max(group);
        self.body(|this| {
            let yes = Box::new(this.sequence(false)?);
            let no = Box::new(if this.eat('|') {
                this.sequence(false)?
            } else {
                Node::Sequence(Vec::new())
            });
            Ok(Node::Conditional { group, yes, no })
        })
    }

    fn flag_group(&mut self, opens_pattern: bool) -> Parse<Option<Node>> {
        let outer = self.flags;
        let mut on = true;
        loop {
            match self.next() {
                Some('i') => self.flags.ignore_case = on,
                Some('m') => self.flags.multiline = on,
                Some('s') => self.flags.dot_all = on,
                Some('x') => self.flags.verbose = on,
                Some(charset @ ('a' | 'u')) if on => self.flags.ascii = charset == 'a',
                Some('-') if on => on = false,
                Some(':') => break,
                Some(')') if on && opens_pattern => return Ok(None),
                Some(')') => {
                    return self
                        .fail("flags without a group can only be switched on, at the very start");
                }
                _ => return self.fail("the flags are `a`, `i`, `m`, `s`, `u` and `x`"),
            }
        }
        let body = self.body(Self::choice)?;
        self.flags = outer;
        Ok(Some(body))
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
