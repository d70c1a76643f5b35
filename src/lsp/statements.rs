//! A forgiving reading of a file as lines of tokens, for what must work while it does not parse.
//!
//! A bracket or a quote that is never closed ends at the next declaration.

use std::ops::Range;

use crate::parser::{DECLARATION_KEYWORDS, first_word, string_end};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name or a keyword. A route's has its `/`.
    Word,
    Number,
    String,
    OpenString,
    Comment,
    Mark,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// A line, which goes on over line breaks inside strings and brackets.
pub struct Statement<'a> {
    pub indent: usize,
    /// Never empty, and without comments.
    pub tokens: Vec<Token<'a>>,
}

impl<'a> Statement<'a> {
    /// The text of a token, or nothing past the last.
    pub fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    pub fn range(&self) -> Range<usize> {
        self.tokens[0].start..self.tokens[self.tokens.len() - 1].range().end
    }
}

/// `text` has `\n` line ends.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = text[at..].trim_start_matches([' ', '\t', '\n']);
        let start = text.len() - rest.len();
        let run = |is_part: fn(u8) -> bool| {
            rest.bytes()
                .position(|byte| !is_part(byte))
                .unwrap_or(rest.len())
        };
        let (kind, length) = match rest.as_bytes() {
            [] => return None,
            [b'#', ..] => (Kind::Comment, run(|byte| byte != b'\n')),
            [b'"', ..] => string(rest),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, run(is_word_byte)),
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => (
                Kind::Number,
                run(|byte| byte.is_ascii_digit() || b".eE+-".contains(&byte)),
            ),
            [b'\\', b'"', ..] => (Kind::Mark, 2),
            _ => (Kind::Mark, rest.ceil_char_boundary(1)),
        };
        at = start + length;
        Some(Token {
            kind,
            text: &rest[..length],
            start,
        })
    })
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-/".contains(&byte)
}

fn string(rest: &str) -> (Kind, usize) {
    let line_ends = || memchr::memchr_iter(b'\n', rest.as_bytes());
    let Some(end) = string_end(rest, 0) else {
        return (
            Kind::OpenString,
            line_ends()
                .find(|at| declares(&rest[at + 1..]))
                .unwrap_or(rest.len()),
        );
    };
    // A quote on a later line that a word follows opens the next string.
    match rest[..end]
        .find('\n')
        .filter(|_| !first_word(&rest[end..]).is_empty())
    {
        Some(line_end) => (Kind::OpenString, line_end),
        None => (Kind::String, end),
    }
}

fn declares(line: &str) -> bool {
    DECLARATION_KEYWORDS.contains(&first_word(line))
}

pub fn statements(text: &str) -> Vec<Statement<'_>> {
    let mut statements: Vec<Statement<'_>> = Vec::new();
    let (mut depth, mut previous_end) = (0_usize, 0);
    for token in tokens(text) {
        let gap = &text[previous_end..token.start];
        previous_end = token.range().end;
        if token.kind == Kind::Comment {
            continue;
        }
        let indent = gap.rfind('\n').map(|at| gap.len() - at - 1);
        let goes_on =
            indent.is_none_or(|indent| depth > 0 && !(indent == 0 && declares(token.text)));
        if !goes_on || statements.is_empty() {
            depth = 0;
            statements.push(Statement {
                indent: indent.unwrap_or(0),
                tokens: Vec::new(),
            });
        }
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if let Some(last) = statements.last_mut() {
            last.tokens.push(token);
        }
    }
    statements
}

/// What a statement is, by its words and by the one that it stands under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Namespace,
    Import,
    Alias,
    /// Also a patch of one, or a nested definition.
    Struct,
    Union,
    Route,
    Annotation,
    AnnotationType,
    Field,
    Tag,
    Parameter,
    Subtypes,
    Subtype,
    Example,
    Attrs,
    /// `name = value`.
    Entry,
    /// A doc, an annotation's use, or something that makes no sense.
    Other,
}

impl Role {
    pub fn of(statement: &Statement<'_>, parent: Option<Self>) -> Self {
        let (first, length) = (statement.word(0), statement.tokens.len());
        let keyword = if parent.is_none() && first == "patch" {
            statement.word(1)
        } else {
            first
        };
        match (parent, keyword) {
            _ if statement.tokens[0].kind != Kind::Word => Self::Other,
            (None | Some(Self::Field | Self::Tag), "struct") => Self::Struct,
            (None | Some(Self::Field | Self::Tag), "union" | "union_closed") => Self::Union,
            (None, "namespace") => Self::Namespace,
            (None, "import") => Self::Import,
            (None, "alias") => Self::Alias,
            (None, "route") => Self::Route,
            (None, "annotation") => Self::Annotation,
            (None, "annotation_type") => Self::AnnotationType,
            (Some(Self::Struct | Self::Union), "example") if length == 2 => Self::Example,
            (Some(Self::Struct), "union" | "union_closed") if length == 1 => Self::Subtypes,
            (Some(Self::Struct), _) => Self::Field,
            (Some(Self::Union), _) => Self::Tag,
            (Some(Self::AnnotationType), _) => Self::Parameter,
            (Some(Self::Subtypes), _) => Self::Subtype,
            (Some(Self::Route), "attrs") => Self::Attrs,
            (Some(Self::Example | Self::Attrs), _) => Self::Entry,
            _ => Self::Other,
        }
    }
}

/// A statement's place among the others.
#[derive(Clone, Copy)]
pub struct Node {
    pub role: Role,
    pub parent: Option<usize>,
    /// The index after the last statement under it.
    pub end: usize,
}

/// One for each statement.
pub fn nodes(statements: &[Statement<'_>]) -> Vec<Node> {
    let (mut nodes, mut open) = (
        Vec::<Node>::with_capacity(statements.len()),
        Vec::<usize>::new(),
    );
    for (index, statement) in statements.iter().enumerate() {
        while let Some(closed) = open.pop_if(|outer| statements[*outer].indent >= statement.indent)
        {
            nodes[closed].end = index;
        }
        let parent = open.last().copied();
        let role = Role::of(statement, parent.map(|parent| nodes[parent].role));
        nodes.push(Node {
            role,
            parent,
            end: statements.len(),
        });
        open.push(index);
    }
    nodes
}

/// The name that a statement declares or patches. A nested definition has that of its field's type.
pub fn name<'a>(statements: &[Statement<'a>], nodes: &[Node], index: usize) -> Option<Token<'a>> {
    let (statement, at) = match (nodes[index].role, nodes[index].parent) {
        (Role::Other | Role::Subtypes | Role::Attrs, _) => return None,
        (Role::Struct | Role::Union, Some(field)) => (&statements[field], 1),
        (_, None) if statements[index].word(0) == "patch" => (&statements[index], 2),
        (Role::Example, _) | (_, None) => (&statements[index], 1),
        _ => (&statements[index], 0),
    };
    statement
        .tokens
        .get(at)
        .filter(|token| token.kind == Kind::Word)
        .copied()
}
