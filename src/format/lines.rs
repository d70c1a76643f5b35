//! The layout between statements: blank lines, and the depth of comments.

use super::LEVEL;
use super::spacing::SpacedStatement;
use super::statement::write_statement;
use crate::parser::tokens::{Kind, Statement, StatementReader};

/// Formats text that has no syntax error.
pub fn lay_out(text: &str) -> String {
    let mut page = Page {
        out: String::with_capacity(text.len() + text.len() / 16),
        ..Page::default()
    };
    let (mut reader, mut statement) = (StatementReader::new(text), Statement::default());
    while reader.read(&mut statement) {
        match statement.tokens[0] {
            first if first.kind == Kind::Comment => {
                page.comments.push(Comment {
                    text: first.text,
                    indent: statement.indent,
                    follows_blank_line: first.follows_blank_line,
                });
            }
            _ => page.add(text, &statement),
        }
    }
    page.write_comments(
        0,
        if page.last.is_some() {
            Gap::Blank
        } else {
            Gap::AsWritten
        },
    );
    page.out
}

/// What parts a statement from the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    None,
    /// One blank line, if the author left any.
    AsWritten,
    Blank,
}

struct Comment<'a> {
    text: &'a str,
    indent: usize,
    follows_blank_line: bool,
}

#[derive(Clone, Copy)]
struct Written {
    depth: usize,
    is_note: bool,
}

#[derive(Default)]
struct Page<'a> {
    out: String,
    /// They wait for the next statement, on which their depth depends.
    comments: Vec<Comment<'a>>,
    /// The statement that is being written.
    spaced: SpacedStatement<'a>,
    last: Option<Written>,
    /// The first word of the latest declaration.
    keyword: &'a str,
}

impl<'a> Page<'a> {
    fn add(&mut self, text: &'a str, statement: &Statement<'a>) {
        self.spaced.fill(text, statement);
        // The `namespace` line may have been indented.
        let depth = if self.last.is_some() {
            statement.indent / LEVEL
        } else {
            0
        };
        let first = statement.tokens[0];
        let is_note = first.kind == Kind::String || first.text == "@";
        let gap = match self.last {
            None => Gap::AsWritten,
            Some(last) if depth > last.depth || is_note => Gap::None,
            Some(last) if depth == 0 && (last.depth > 0 || first.text != self.keyword) => {
                Gap::Blank
            }
            Some(_) if self.opens_section() => Gap::Blank,
            Some(_) => Gap::AsWritten,
        };
        let gap = self.write_comments(depth, gap);
        self.write_gap(gap, first.follows_blank_line);
        write_statement(&mut self.out, &self.spaced.tokens, depth * LEVEL);
        self.last = Some(Written { depth, is_note });
        if depth == 0 {
            self.keyword = first.text;
        }
    }

    /// Whether it is the header of an example or of a route's attributes.
    fn opens_section(&self) -> bool {
        let mut words = self
            .spaced
            .tokens
            .iter()
            .filter(|token| token.kind != Kind::Comment)
            .map(|token| token.text);
        match [words.next(), words.next(), words.next()] {
            [Some("attrs"), None, _] => self.keyword == "route",
            [Some("example"), Some(label), None] => {
                self.keyword != "annotation_type" && !label.contains('.')
            }
            _ => false,
        }
    }

    /// Writes the comments before a statement at `depth`. Those at its depth are about it, so its
    /// `gap` goes above them. Returns the gap that is still due.
    fn write_comments(&mut self, depth: usize, mut gap: Gap) -> Gap {
        let mut deepest = self.last.map_or(0, |last| last.depth).max(depth);
        // A comment may stand alone in the block of the line above it.
        let mut lone_block = self
            .last
            .filter(|last| !last.is_note)
            .map(|last| last.depth + 1);
        for comment in std::mem::take(&mut self.comments) {
            lone_block = lone_block.filter(|block| block * LEVEL == comment.indent);
            let nearest = (comment.indent + LEVEL / 2) / LEVEL;
            let own_depth = lone_block.unwrap_or(nearest.clamp(depth, deepest));
            deepest = deepest.min(own_depth);
            let own_gap = if own_depth == depth {
                std::mem::replace(&mut gap, Gap::AsWritten)
            } else {
                Gap::AsWritten
            };
            self.write_gap(own_gap, comment.follows_blank_line);
            self.out.extend(std::iter::repeat_n(' ', own_depth * LEVEL));
            self.out.push_str(comment.text);
            self.out.push('\n');
        }
        gap
    }

    fn write_gap(&mut self, gap: Gap, was_blank: bool) {
        if !self.out.is_empty() && (gap == Gap::Blank || (gap == Gap::AsWritten && was_blank)) {
            self.out.push('\n');
        }
    }
}
