//! The layout between statements: blank lines, and the indentation of comments.

use super::LEVEL;
use super::spacing::SpacedStatement;
use super::statement::write_statement;
use crate::parser::tokens::{Kind, Statement, StatementReader};

/// Formats text that has no syntax error.
pub(crate) fn lay_out(text: &str) -> String {
    let mut writer = FileWriter {
        out: String::with_capacity(text.len() + text.len() / 16),
        ..FileWriter::default()
    };
    let (mut reader, mut statement) = (StatementReader::new(text), Statement::default());
    while reader.read(&mut statement) {
        match statement.tokens[0] {
            first if first.kind == Kind::Comment => {
                writer.comments.push(Comment {
                    text: first.text,
                    indent: statement.indent,
                    follows_blank_line: first.follows_blank_line,
                });
            }
            _ => writer.add(text, &statement),
        }
    }
    writer.write_comments(
        0,
        if writer.last.is_some() {
            Gap::Blank
        } else {
            Gap::AsWritten
        },
    );
    writer.out
}

/// What separates a statement from the previous one.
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
struct LastStatement {
    depth: usize,
    /// True for a doc or an annotation.
    is_note: bool,
}

#[derive(Default)]
struct FileWriter<'a> {
    out: String,
    /// Comments not yet written, because their indentation depends on the next statement.
    comments: Vec<Comment<'a>>,
    /// The statement that is being written.
    spaced: SpacedStatement<'a>,
    last: Option<LastStatement>,
    /// The first word of the latest declaration.
    keyword: &'a str,
}

impl<'a> FileWriter<'a> {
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
        self.last = Some(LastStatement { depth, is_note });
        if depth == 0 {
            self.keyword = first.text;
        }
    }

    /// True if the current statement is an `example` or `attrs` header.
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

    /// Writes the comments that precede a statement at `depth`. Comments at that depth describe the
    /// statement, so its `gap` goes above them. Returns the gap that is still to be written.
    fn write_comments(&mut self, depth: usize, mut gap: Gap) -> Gap {
        let mut deepest = self.last.map_or(0, |last| last.depth).max(depth);
        // A comment may be the only content of a block under the previous line.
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
