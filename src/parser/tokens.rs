//! The tokeniser: cuts Stone's text into tokens, and groups them into statements.
//!
//! pest checks the syntax, but drops comments and stops at the first error. The formatter, the
//! lints, the language server and error recovery need more, and all get it from here. Any text is
//! accepted, and every character but a space, a tab or `\n` is in exactly one token.

use std::iter::Peekable;
use std::ops::Range;

/// The words that can start a top-level declaration.
pub(crate) const DECLARATION_KEYWORDS: [&str; 12] = [
    "struct",
    "union",
    "union_closed",
    "enum",
    "enum_closed",
    "route",
    "alias",
    "import",
    "patch",
    "annotation",
    "annotation_type",
    "namespace",
];

/// The kind of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name or a keyword. A route's name is one word, with its slashes.
    Word,
    Number,
    /// A string literal, with its quotes.
    String,
    /// A string literal without a closing quote.
    UnclosedString,
    /// From `#` to the end of the line.
    Comment,
    /// `(`, `[` or `{`.
    Open,
    /// `)`, `]` or `}`.
    Close,
    Comma,
    /// `=`, `:`, `?`, `@`, `|` or `...`.
    Operator,
    /// A dot, or any other character.
    Other,
}

/// A token, and what the white space before it says about the layout.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The token's byte offset in the text.
    pub start: usize,
    /// True if only indentation precedes the token on its line.
    pub starts_line: bool,
    /// True if the token starts a line outside all brackets.
    pub starts_statement: bool,
    /// True if there is a blank line between the previous token and this one.
    pub follows_blank_line: bool,
}

impl Token<'_> {
    /// The token's byte range in the text.
    pub(crate) fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// The number of spaces and tabs just before the token in `text`, which it was cut from.
    pub(crate) fn indent(&self, text: &str) -> usize {
        let before = text.as_bytes()[..self.start].iter().rev();
        before.take_while(|byte| b" \t".contains(byte)).count()
    }
}

/// An iterator over the tokens of a text whose lines end in `\n`.
pub(crate) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    open_brackets: usize,
    is_lenient: bool,
}

impl<'a> Tokens<'a> {
    /// Pairs quotes and brackets as the grammar does, so an unclosed one runs to the end of `text`.
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            open_brackets: 0,
            is_lenient: false,
        }
    }

    /// For text that is still being typed: an unclosed quote or bracket ends at the next
    /// declaration, so that the rest of the file stays usable.
    pub(crate) fn lenient(text: &'a str) -> Self {
        Self {
            is_lenient: true,
            ..Self::new(text)
        }
    }

    /// The kind and the length of the token at the start of `rest`, which is not empty.
    fn first_token(&self, rest: &str) -> (Kind, usize) {
        let bytes = rest.as_bytes();
        match bytes {
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, run(bytes, is_word_byte)),
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
                let is_part = |byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-');
                (Kind::Number, run(bytes, is_part))
            }
            [b'"', ..] if self.is_lenient => lenient_string(rest),
            [b'"', ..] => match string_end(rest, 0) {
                Some(end) => (Kind::String, end),
                None => (Kind::UnclosedString, rest.len()),
            },
            [b'#', ..] => (Kind::Comment, line_end(rest, 0)),
            [b'(' | b'[' | b'{', ..] => (Kind::Open, 1),
            [b')' | b']' | b'}', ..] => (Kind::Close, 1),
            [b',', ..] => (Kind::Comma, 1),
            [b'=' | b':' | b'?' | b'@' | b'|', ..] => (Kind::Operator, 1),
            [b'.', b'.', b'.', ..] => (Kind::Operator, 3),
            // An escaped quote is left over from a string that was cut short, and opens no other.
            [b'\\', b'"', ..] if self.is_lenient => (Kind::Other, 2),
            _ => (Kind::Other, rest.ceil_char_boundary(1)),
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let bytes = self.text.as_bytes();
        // The start of the text counts as a line break.
        let (mut start, mut line_breaks) = (self.at, usize::from(self.at == 0));
        loop {
            match bytes.get(start)? {
                b' ' | b'\t' => {}
                b'\n' => line_breaks += 1,
                _ => break,
            }
            start += 1;
        }
        let rest = &self.text[start..];
        if self.is_lenient
            && self.open_brackets > 0
            && bytes[..start].ends_with(b"\n")
            && starts_declaration(rest)
        {
            self.open_brackets = 0;
        }
        let (kind, length) = self.first_token(rest);
        let token = Token {
            kind,
            text: &rest[..length],
            start,
            starts_line: line_breaks > 0,
            starts_statement: line_breaks > 0 && self.open_brackets == 0,
            follows_blank_line: line_breaks > 1,
        };
        self.at = start + length;
        match kind {
            Kind::Open => self.open_brackets += 1,
            Kind::Close => self.open_brackets = self.open_brackets.saturating_sub(1),
            _ => {}
        }
        Some(token)
    }
}

/// The number of bytes at the start of `bytes` that pass `is_part`.
fn run(bytes: &[u8], is_part: impl Fn(u8) -> bool) -> usize {
    let end = bytes.iter().position(|&byte| !is_part(byte));
    end.unwrap_or(bytes.len())
}

/// The kind and the length of the string at the start of `rest`, guessing where the author meant
/// an unclosed one to end.
fn lenient_string(rest: &str) -> (Kind, usize) {
    let Some(end) = string_end(rest, 0) else {
        let mut line_ends = memchr::memchr_iter(b'\n', rest.as_bytes());
        let end = line_ends.find(|at| starts_declaration(&rest[at + 1..]));
        return (Kind::UnclosedString, end.unwrap_or(rest.len()));
    };
    // A quote on a later line with a word right after it is really the next string's opening quote.
    match rest[..end].find('\n') {
        Some(line_end) if !first_word(&rest[end..]).is_empty() => (Kind::UnclosedString, line_end),
        _ => (Kind::String, end),
    }
}

/// The offset just past the quote that closes the string opened at `start`, if there is one.
pub(super) fn string_end(text: &str, start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', text.as_bytes().get(at..)?)?;
        if text.as_bytes()[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// True if `c` can be part of a name.
pub(super) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '-'
}

/// True if `byte` can be part of a [`Kind::Word`].
pub(crate) fn is_word_byte(byte: u8) -> bool {
    is_name_char(byte.into()) || byte == b'/'
}

/// The name characters at the start of `text`, which may be none.
pub(crate) fn first_word(text: &str) -> &str {
    &text[..run(text.as_bytes(), |byte| is_name_char(byte.into()))]
}

/// True if the first word of `text` is a declaration's keyword.
pub(super) fn starts_declaration(text: &str) -> bool {
    DECLARATION_KEYWORDS.contains(&first_word(text))
}

/// The offset of the start of the line that contains `at`.
pub(crate) fn line_start(text: &str, at: usize) -> usize {
    memchr::memrchr(b'\n', &text.as_bytes()[..at]).map_or(0, |newline| newline + 1)
}

/// The offset of the first line break at or after `at`, or else of the end of `text`.
pub(super) fn line_end(text: &str, at: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[at..]).map_or(text.len(), |newline| at + newline)
}

/// A logical line, which continues over line breaks inside strings and brackets. A comment on a
/// line of its own, outside brackets, is a statement too.
#[derive(Default)]
pub(crate) struct Statement<'a> {
    /// The number of spaces and tabs before the first token.
    pub indent: usize,
    /// At least one token. Comments are included, without their trailing white space.
    pub tokens: Vec<Token<'a>>,
}

impl<'a> Statement<'a> {
    /// The text of the token at `index`, or `""` past the last one.
    pub(crate) fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    /// The byte range from the start of the first token to the end of the last.
    pub(crate) fn range(&self) -> Range<usize> {
        self.tokens[0].start..self.tokens[self.tokens.len() - 1].range().end
    }
}

/// Reads a text one statement at a time.
pub(crate) struct StatementReader<'a> {
    text: &'a str,
    tokens: Peekable<Tokens<'a>>,
}

impl<'a> StatementReader<'a> {
    /// Reads the tokens of [`Tokens::new`].
    pub(crate) fn new(text: &'a str) -> Self {
        let tokens = Tokens::new(text).peekable();
        Self { text, tokens }
    }

    /// Reads the tokens of [`Tokens::lenient`].
    pub(crate) fn lenient(text: &'a str) -> Self {
        let tokens = Tokens::lenient(text).peekable();
        Self { text, tokens }
    }

    /// Overwrites `statement` with the next one, reusing its memory. False at the end of the text.
    pub(crate) fn read(&mut self, statement: &mut Statement<'a>) -> bool {
        statement.tokens.clear();
        let mut next = self.tokens.next();
        statement.indent = next.map_or(0, |first| first.indent(self.text));
        while let Some(mut token) = next {
            if token.kind == Kind::Comment {
                token.text = token.text.trim_end_matches([' ', '\t']);
            }
            statement.tokens.push(token);
            next = self.tokens.next_if(|token| !token.starts_statement);
        }
        !statement.tokens.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Each statement as its indentation and its tokens, with `|` between tokens.
    fn statements(mut reader: StatementReader<'_>) -> Vec<String> {
        let (mut all, mut statement) = (Vec::new(), Statement::default());
        while reader.read(&mut statement) {
            let texts: Vec<&str> = statement.tokens.iter().map(|token| token.text).collect();
            all.push(" ".repeat(statement.indent) + &texts.join("|"));
        }
        all
    }

    #[test]
    fn a_statement_continues_inside_brackets_and_strings() {
        let text = "route a/b:2 (x.Y, # c \n  Z?)\n  # d\n  \"e\n#\\\"\"\n  f = -1.5e+3\n";
        let expected = [
            "route|a/b|:|2|(|x|.|Y|,|# c|Z|?|)",
            "  # d",
            "  \"e\n#\\\"\"",
            "  f|=|-1.5e+3",
        ];
        assert_eq!(statements(StatementReader::new(text)), expected);
        assert_eq!(statements(StatementReader::lenient(text)), expected);
    }

    #[test]
    fn only_lenient_reading_ends_an_unclosed_bracket_or_string_at_a_declaration() {
        let text = "a (\nunion B\n  \"c\nstruct D\n";
        assert_eq!(
            statements(StatementReader::new(text)),
            ["a|(|union|B|\"c\nstruct D\n"]
        );
        assert_eq!(
            statements(StatementReader::lenient(text)),
            ["a|(", "union|B", "  \"c", "struct|D"]
        );
    }

    proptest! {
        #[test]
        fn tokens_cover_everything_but_white_space(
            text in "(union|[ \t\n\"\\\\#(),.a1é😀-]){0,40}"
        ) {
            for tokens in [Tokens::new(&text), Tokens::lenient(&text)] {
                let mut end = 0;
                for token in tokens {
                    prop_assert_eq!(text[end..token.start].trim(), "");
                    prop_assert_eq!(&text[token.range()], token.text);
                    end = token.range().end;
                }
                prop_assert_eq!(text[end..].trim(), "");
            }
        }
    }
}
