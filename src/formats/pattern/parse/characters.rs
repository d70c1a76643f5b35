//! Parses literals, backslash escapes and bracketed classes.

use super::{Parse, Parser};
use crate::formats::pattern::class::Class;
use crate::formats::pattern::tree::{Anchor, Node};

/// One member of a bracketed class.
enum Member {
    CodePoint(u32),
    Shorthand(Class),
}

impl Parser {
    /// The node for one character, which is a class if case is ignored.
    pub(crate) fn literal(&self, code_point: u32) -> Node {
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

    /// Parses what follows a `\` outside a class.
    pub(crate) fn escape(&mut self) -> Parse<Node> {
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

    /// Parses what follows a `[`.
    pub(crate) fn class(&mut self) -> Parse<Node> {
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
}
