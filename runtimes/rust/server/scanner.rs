//! Reads the tokens and the values of a request's JSON, within the limit on depth.
//!
//! `serde_json` has a fixed limit, and cannot hand out one token at a time.

use std::borrow::Cow;

use serde_json::{Map, Number, Value};

use super::Failure;

/// The powers of ten that a float holds exactly, up to the most digits that it does.
const POWERS: [f64; 16] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

/// Parses a whole text. `what` names it in a refusal.
pub fn parse(text: &str, what: &str, depth: usize) -> Result<Value, Failure> {
    let mut scanner = Scanner::new(text, depth);
    match scanner.value().filter(|_| scanner.is_at_end()) {
        Some(value) => Ok(value),
        None if scanner.is_too_deep => Err(Failure::refusal(
            400,
            "depth",
            "the argument is nested too deeply",
        )),
        None => Err(Failure::syntax(format!(
            "{what} is not JSON at byte {}",
            scanner.at
        ))),
    }
}

/// The number or the boolean that the text is, or else the text.
pub fn literal(text: &str) -> Value {
    let mut scanner = Scanner::new(text, 0);
    match (text, scanner.number()) {
        ("true" | "false", _) => (text == "true").into(),
        (_, Some(number)) if scanner.at == text.len() => number.into(),
        _ => text.into(),
    }
}

/// How many bytes at the start a JSON string has as they are.
#[inline]
pub fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // The lowest top bit that this sets is that of the first byte below `bound`.
    let below = |word: u64, bound: u64| word.wrapping_sub(ONES * bound) & !word & (ONES << 7);
    let mut rest = bytes;
    while let Some((first, later)) = rest.split_first_chunk() {
        let word = u64::from_le_bytes(*first);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = below(word, 0x20) | equal(b'"') | equal(b'\\');
        if found != 0 {
            return bytes.len() - rest.len() + found.trailing_zeros() as usize / 8;
        }
        rest = later;
    }
    let is_special = |it: &u8| matches!(it, ..0x20 | b'"' | b'\\');
    bytes.len() - rest.len() + rest.iter().position(is_special).unwrap_or(rest.len())
}

/// Each method gives `None` for text that is not what it reads.
#[derive(Clone)]
pub struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// How many more arrays and objects may be opened.
    depth: usize,
    is_too_deep: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, depth: usize) -> Self {
        Self {
            text,
            at: 0,
            depth,
            is_too_deep: false,
        }
    }

    #[inline]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }

    /// Skips white space, and returns the first byte of the next token.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.byte()? {
                b' ' | b'\t' | b'\r' | b'\n' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    pub fn is_at_end(&mut self) -> bool {
        self.peek().is_none()
    }

    /// Skips `token` if it is next.
    #[inline]
    pub fn skips(&mut self, token: &[u8]) -> bool {
        self.peek();
        let is_next = self.rest().starts_with(token);
        self.at += if is_next { token.len() } else { 0 };
        is_next
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte).then(|| self.at += 1)
    }

    /// Enters an array or an object, and says whether it has an item.
    #[inline]
    pub fn open(&mut self, start: u8, end: u8) -> Option<bool> {
        self.expect(start)?;
        self.is_too_deep = self.depth == 0;
        self.depth = self.depth.checked_sub(1)?;
        Some(!self.closes(end))
    }

    #[inline]
    fn closes(&mut self, end: u8) -> bool {
        self.expect(end).map(|()| self.depth += 1).is_some()
    }

    /// After an item, says whether another follows.
    #[inline]
    pub fn goes_on(&mut self, end: u8) -> Option<bool> {
        match self.expect(b',') {
            Some(()) => Some(true),
            None => self.closes(end).then_some(false),
        }
    }

    #[inline]
    pub fn boolean(&mut self) -> Option<bool> {
        match self.skips(b"true") {
            true => Some(true),
            false => self.skips(b"false").then_some(false),
        }
    }

    #[inline]
    pub fn string(&mut self) -> Option<Cow<'a, str>> {
        self.expect(b'"')?;
        let start = self.at;
        self.at += plain_length(self.rest());
        if self.byte()? != b'"' {
            return self.escaped_string(start).map(Cow::Owned);
        }
        self.at += 1;
        self.text.get(start..self.at - 1).map(Cow::Borrowed)
    }

    fn escaped_string(&mut self, start: usize) -> Option<String> {
        while self.byte()? == b'\\' {
            self.at += 2;
            self.at += plain_length(self.rest());
        }
        self.at += 1;
        serde_json::from_str(self.text.get(start - 1..self.at)?).ok()
    }

    /// A key and its colon.
    pub fn key(&mut self) -> Option<Cow<'a, str>> {
        let key = self.string()?;
        self.expect(b':').map(|()| key)
    }

    /// Adds one or more digits to `sum`, which wraps, and returns their count.
    #[inline]
    fn digits(&mut self, sum: &mut u64) -> Option<usize> {
        let start = self.at;
        while let Some(digit @ b'0'..=b'9') = self.byte() {
            *sum = sum.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            self.at += 1;
        }
        Some(self.at - start).filter(|count| *count > 0)
    }

    /// A number that starts exactly here. An integer of more than 64 bits becomes a float.
    #[inline]
    pub fn number(&mut self) -> Option<Number> {
        let (start, is_negative, mut sum) = (self.at, self.byte()? == b'-', 0);
        self.at += usize::from(is_negative);
        let starts_with_zero = self.byte()? == b'0';
        let whole = self
            .digits(&mut sum)
            .filter(|it| *it == 1 || !starts_with_zero)?;
        let mut fraction = 0;
        if self.byte() == Some(b'.') {
            self.at += 1;
            fraction = self.digits(&mut sum)?;
        }
        if whole + fraction >= POWERS.len() || matches!(self.byte(), Some(b'e' | b'E')) {
            return self.long_number(start);
        }
        let sign: i32 = if is_negative { -1 } else { 1 };
        match fraction {
            0 => Some((sum as i64 * i64::from(sign)).into()),
            // Both numbers are exact, so their quotient is rounded correctly.
            _ => Number::from_f64(sum as f64 / POWERS[fraction] * f64::from(sign)),
        }
    }

    fn long_number(&mut self, start: usize) -> Option<Number> {
        if matches!(self.byte(), Some(b'e' | b'E')) {
            self.at += 1;
            self.at += usize::from(matches!(self.byte(), Some(b'+' | b'-')));
            self.digits(&mut 0)?;
        }
        let text = self.text.get(start..self.at)?;
        let integer = text.parse().ok().and_then(Number::from_i128);
        integer.or_else(|| Number::from_f64(text.parse().ok()?))
    }

    /// Any value. Of a repeated key, the last counts.
    pub fn value(&mut self) -> Option<Value> {
        match self.peek()? {
            b'[' => self.array(),
            b'{' => self.object(),
            b'"' => self.string().map(Value::from),
            b't' | b'f' => self.boolean().map(Value::Bool),
            b'n' => self.skips(b"null").then_some(Value::Null),
            _ => self.number().map(Value::Number),
        }
    }

    fn array(&mut self) -> Option<Value> {
        let (mut items, mut has_more) = (Vec::new(), self.open(b'[', b']')?);
        while has_more {
            items.push(self.value()?);
            has_more = self.goes_on(b']')?;
        }
        Some(items.into())
    }

    fn object(&mut self) -> Option<Value> {
        let (mut entries, mut has_more) = (Map::new(), self.open(b'{', b'}')?);
        while has_more {
            entries.insert(self.key()?.into_owned(), self.value()?);
            has_more = self.goes_on(b'}')?;
        }
        Some(entries.into())
    }
}
