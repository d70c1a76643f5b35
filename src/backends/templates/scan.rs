//! A minimal tokeniser for Tera's tags, needed because Tera's syntax tree is private.

use std::ops::Range;

/// One `{{ }}` or `{% %}` tag of a template.
pub(super) struct Tag<'t> {
    /// The tag's byte range, including its delimiters.
    pub range: Range<usize>,
    /// True for `{{ }}`, false for `{% %}`.
    pub is_output: bool,
    /// True if the tag ends with `-`, which removes the white space after it.
    pub trims_after: bool,
    pub tokens: Vec<Token<'t>>,
}

/// A word, literal or operator in a tag, and its byte offset in the template.
#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub text: &'t str,
    pub start: usize,
}

impl Token<'_> {
    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// True for a name or a number, but not for a keyword.
    pub(super) fn is_word(&self) -> bool {
        const KEYWORDS: [&str; 9] = ["in", "if", "elif", "else", "and", "or", "not", "is", "for"];
        self.text.starts_with(is_word_character) && !KEYWORDS.contains(&self.text)
    }

    pub(super) fn is_string(&self) -> bool {
        self.text.starts_with(['"', '\'', '`'])
    }

    pub(super) fn is_literal(&self) -> bool {
        self.is_string() || self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// True if the token can be the last one of an operand.
    pub(super) fn ends_operand(&self) -> bool {
        self.is_word() || self.is_string() || matches!(self.text, ")" | "]" | "}")
    }

    /// 1 for an opening bracket, and -1 for a closing one.
    fn depth_change(&self) -> isize {
        isize::from(matches!(self.text, "(" | "[" | "?[" | "{"))
            - isize::from(matches!(self.text, ")" | "]" | "}"))
    }
}

impl<'t> Tag<'t> {
    /// The text of the token at `index`, or `""` past the end.
    pub(super) fn text(&self, index: usize) -> &'t str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    /// The first word of a `{% %}` tag, or `""` for `{{ }}`.
    pub(super) fn keyword(&self) -> &'t str {
        if self.is_output { "" } else { self.text(0) }
    }

    /// True if the `in` at `index` follows `for item` or `for key, value`.
    pub(super) fn is_loop_header(&self, index: usize) -> bool {
        let before = |distance: usize| {
            index
                .checked_sub(distance)
                .map_or("", |index| self.text(index))
        };
        before(2) == "for" || (before(2), before(4)) == (",", "for")
    }

    pub(super) fn is_filter_name(&self, index: usize) -> bool {
        index > 0 && (self.text(index - 1) == "|" || (index, self.keyword()) == (1, "filter"))
    }

    /// The dotted name that starts at token `first`, such as the component name `ui.button`.
    pub(super) fn dotted_name(&self, first: usize) -> String {
        let dots = (first + 1..)
            .step_by(2)
            .take_while(|index| self.text(*index) == ".")
            .count();
        (first..=first + 2 * dots)
            .map(|index| self.text(index))
            .collect()
    }

    /// The first token of the operand that ends just before `end`. The operand is a path such as
    /// `a.b[c]`, a call, a literal or a filter's name.
    pub(super) fn operand_start(&self, end: usize) -> usize {
        let mut depth = 0;
        let is_start = |index: &usize| {
            depth -= self.tokens[*index].depth_change();
            let is_dot = |index: usize| matches!(self.text(index), "." | "?.");
            let is_inner = match self.tokens[*index].depth_change() {
                1 => self.follows_operand(*index),
                _ => is_dot(*index) || index.checked_sub(1).is_some_and(is_dot),
            };
            depth == 0 && !is_inner
        };
        (0..end).rev().find(is_start).unwrap_or_default()
    }

    pub(super) fn is_variable(&self, index: usize) -> bool {
        self.tokens[index].is_word() && !self.is_filter_name(index) && self.text(index + 1) != "("
    }

    pub(super) fn follows_operand(&self, index: usize) -> bool {
        index > 0 && self.tokens[index - 1].ends_operand()
    }

    /// True if the `is` at `index` applies the test named `test`.
    pub(super) fn tests(&self, index: usize, test: &str) -> bool {
        self.text(index + 1 + usize::from(self.text(index + 1) == "not")) == test
    }

    /// The indexes of the tokens from `from` onwards that are at the same bracket depth, up to and
    /// including the bracket that closes that level.
    pub(super) fn level(&self, from: usize) -> impl Iterator<Item = usize> {
        let mut depth = 0;
        let depths = self
            .tokens
            .iter()
            .enumerate()
            .skip(from)
            .map_while(move |(index, token)| {
                let before = depth;
                depth += token.depth_change();
                (before >= 0).then_some((index, before))
            });
        depths
            .filter(|(_, depth)| *depth == 0)
            .map(|(index, _)| index)
    }

    /// The index of the bracket that closes the one at `opener`.
    pub(super) fn closer(&self, opener: usize) -> usize {
        self.level(opener + 1).last().unwrap_or(opener)
    }

    /// The last token of the operand that starts at `first`, with its subscripts and filters.
    pub(super) fn operand_end(&self, first: usize) -> Option<usize> {
        let token = self.tokens.get(first)?;
        let mut last = match token.depth_change() {
            1 => self.closer(first),
            _ => token.ends_operand().then_some(first)?,
        };
        loop {
            last = match self.text(last + 1) {
                "." | "?." | "|" if last + 2 < self.tokens.len() => last + 2,
                "(" | "[" | "?[" => self.closer(last + 1),
                _ => return Some(last),
            };
        }
    }
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Finds every tag outside comments and raw blocks.
pub(super) fn tags(text: &str) -> Vec<Tag<'_>> {
    let (mut tags, mut at) = (Vec::<Tag<'_>>::new(), 0);
    while let Some(start) = text[at..].find('{').map(|found| at + found) {
        at = match text.as_bytes().get(start + 1) {
            Some(b'#') => text[start + 2..]
                .find("#}")
                .map_or(text.len(), |found| start + found + 4),
            Some(b'{' | b'%') => match tag(text, start) {
                raw if raw.keyword() == "raw" => end_of_raw(text, raw.range.end),
                tag => tags.push_mut(tag).range.end,
            },
            _ => start + 1,
        };
    }
    tags
}

fn end_of_raw(text: &str, from: usize) -> usize {
    let closer = |(found, _): (usize, &str)| {
        let is_padding = |c: char| c == '-' || c.is_ascii_whitespace();
        let rest = text[from + found + 2..]
            .trim_start_matches(is_padding)
            .strip_prefix("endraw")?;
        Some(
            text.len()
                - rest
                    .trim_start_matches(is_padding)
                    .strip_prefix("%}")?
                    .len(),
        )
    };
    text[from..]
        .match_indices("{%")
        .find_map(closer)
        .unwrap_or(text.len())
}

fn tag(text: &str, start: usize) -> Tag<'_> {
    let is_output = text[start..].starts_with("{{");
    let closer = if is_output { "}}" } else { "%}" };
    let mut rest = text[start + 2..]
        .strip_prefix('-')
        .unwrap_or(&text[start + 2..]);
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start();
        let trimming = rest
            .strip_prefix('-')
            .and_then(|rest| rest.strip_prefix(closer));
        if let Some(after) = trimming
            .or(rest.strip_prefix(closer))
            .or(rest.is_empty().then_some(""))
        {
            return Tag {
                range: start..text.len() - after.len(),
                is_output,
                trims_after: trimming.is_some(),
                tokens,
            };
        }
        let (token, after) = rest.split_at(token_length(rest));
        tokens.push(Token {
            text: token,
            start: text.len() - rest.len(),
        });
        rest = after;
    }
}

fn token_length(rest: &str) -> usize {
    match rest.chars().next() {
        Some(quote @ ('"' | '\'' | '`')) => {
            let mut is_escaped = true;
            let closes = |c: char| {
                let was_escaped = is_escaped;
                is_escaped = !was_escaped && c == '\\';
                !was_escaped && c == quote
            };
            rest.find(closes).map_or(rest.len(), |end| end + 1)
        }
        Some(first) if is_word_character(first) => {
            rest.find(|c| !is_word_character(c)).unwrap_or(rest.len())
        }
        first => {
            let long = ["...", "?.", "?[", "</", "==", "!=", "<=", ">="]
                .into_iter()
                .find(|operator| rest.starts_with(operator));
            long.map_or(first.map_or(0, char::len_utf8), str::len)
        }
    }
}
