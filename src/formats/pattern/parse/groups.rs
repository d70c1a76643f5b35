//! Parses everything in parentheses: groups, look-arounds, conditionals and flags.

use super::{Group, Parse, Parser, Width};
use crate::formats::pattern::tree::Node;
use crate::support::limits::NESTING;

impl Parser {
    /// Parses what follows a `(`. Returns `None` for a comment or global flags.
    pub(crate) fn group(&mut self, opens_pattern: bool) -> Parse<Option<Node>> {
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
                    return self.fail("a group's name must be a unique identifier");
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

    /// Parses a group's contents with `read`, and consumes the closing `)`.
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

    /// The width of a group, or `None` if it has not been closed yet.
    pub(super) fn group_width(&self, number: usize) -> Option<Width> {
        self.groups.get(number.checked_sub(1)?)?.width
    }

    /// The node for a reference to `group`, which must already be closed.
    pub(crate) fn back_reference(&self, group: Option<usize>) -> Parse<Node> {
        match group.filter(|&group| self.group_width(group).is_some()) {
            Some(group) => Ok(Node::BackReference {
                group,
                ignore_case: self.flags.ignore_case,
            }),
            None => self.fail("a back-reference must refer to a group that ends before it"),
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
}
