//! Parses and evaluates the expression of `--filter-by-route-attr`, such as `style = "rpc" and
//! (scope != null or beta = true)`.

use std::ops::Range;

use super::unknown_attribute;
use crate::ir::{Api, RouteId, Type, Value};
use crate::support::limits::NESTING;
use crate::support::text::clip;

/// A condition on a route's attributes.
#[derive(Clone, Debug)]
pub(crate) struct Filter(Condition);

#[derive(Clone, Debug)]
enum Condition {
    Test {
        name: String,
        wants_equal: bool,
        literal: Value,
    },
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Filter {
    /// Parses a filter. An empty one matches every route. An error message includes the column.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let mut parser = FilterParser { text, token: 0..0 };
        parser.advance();
        if parser.current().is_empty() {
            return Ok(Self(Condition::All(Vec::new())));
        }
        let condition = parser.any(0)?;
        match parser.current() {
            "" => Ok(Self(condition)),
            _ => Err(parser.expected(
                "`and`, `or` or the end",
                "write tests as in `a = 1 and (b != null or c = true)`",
            )),
        }
    }

    /// True if the route's attributes satisfy the filter.
    pub(crate) fn matches(&self, api: &Api, route: RouteId) -> bool {
        self.0.matches(api, route)
    }

    /// A message about the first name in the filter that is not a route attribute. Such a name
    /// evaluates to null.
    pub(crate) fn unknown_name(&self, api: &Api) -> Option<String> {
        self.0.unknown_name(api)
    }
}

impl Condition {
    fn matches(&self, api: &Api, route: RouteId) -> bool {
        match self {
            Self::Test {
                name,
                wants_equal,
                literal,
            } => attribute_equals(api, route, name, literal) == *wants_equal,
            Self::All(parts) => parts.iter().all(|part| part.matches(api, route)),
            Self::Any(parts) => parts.iter().any(|part| part.matches(api, route)),
        }
    }

    fn unknown_name(&self, api: &Api) -> Option<String> {
        match self {
            Self::Test { name, .. } => unknown_attribute(api, name),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().find_map(|part| part.unknown_name(api))
            }
        }
    }
}

/// Compares as the Python compiler does: `1`, `1.0` and `true` are equal, and a `Bytes` or
/// `Timestamp` attribute equals a string only while it has its default value.
fn attribute_equals(api: &Api, route: RouteId, name: &str, literal: &Value) -> bool {
    let Some((field, value)) = api[route]
        .attrs
        .iter()
        .find(|(field, _)| api[*field].name == name)
    else {
        return *literal == Value::Null;
    };
    let field = &api[*field];
    match (value, whole_number(value)) {
        (_, Some(number)) => whole_number(literal) == Some(number),
        (Value::Text(_), _) if !matches!(api.resolve(&field.ty).0, Type::String(_)) => {
            field.default.as_ref() == Some(value) && value == literal
        }
        _ => value == literal,
    }
}

fn whole_number(value: &Value) -> Option<i128> {
    match *value {
        Value::Bool(truth) => Some(truth.into()),
        Value::Int(number) => Some(number),
        Value::Float(number) if number.fract() == 0.0 && number.abs() < i128::MAX as f64 => {
            Some(number as i128)
        }
        _ => None,
    }
}

struct FilterParser<'a> {
    text: &'a str,
    /// The current token's range in `text`. It is empty at the end.
    token: Range<usize>,
}

impl<'a> FilterParser<'a> {
    fn current(&self) -> &'a str {
        &self.text[self.token.clone()]
    }

    fn advance(&mut self) {
        let rest = self.text[self.token.end..].trim_start();
        let start = self.text.len() - rest.len();
        self.token = start..start + token_length(rest);
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let is_there = self.current() == wanted;
        if is_there {
            self.advance();
        }
        is_there
    }

    fn error(&self, message: &str, help: &str) -> String {
        format!(
            "at column {} of the filter, {message}; {help}",
            self.text[..self.token.start].chars().count() + 1
        )
    }

    fn expected(&self, wanted: &str, help: &str) -> String {
        let (found, help) = match self.current() {
            "" => ("the end".to_owned(), help),
            "&" => ("`&`".to_owned(), "write `and`"),
            "|" => ("`|`".to_owned(), "write `or`"),
            "==" => ("`==`".to_owned(), "write a single `=`"),
            other => (format!("`{}`", clip(other)), help),
        };
        self.error(&format!("expected {wanted}, found {found}"), help)
    }

    fn any(&mut self, depth: usize) -> Result<Condition, String> {
        let mut parts = vec![self.all(depth)?];
        while self.eat("or") {
            parts.push(self.all(depth)?);
        }
        Ok(Condition::Any(parts))
    }

    fn all(&mut self, depth: usize) -> Result<Condition, String> {
        let mut parts = vec![self.operand(depth)?];
        while self.eat("and") {
            parts.push(self.operand(depth)?);
        }
        Ok(Condition::All(parts))
    }

    fn operand(&mut self, depth: usize) -> Result<Condition, String> {
        if self.current() != "(" {
            return self.test();
        }
        if depth == NESTING {
            return Err(self.error(
                &format!("parentheses nest more than {NESTING} levels deep"),
                "remove some",
            ));
        }
        self.advance();
        let inner = self.any(depth + 1)?;
        self.eat(")")
            .then_some(inner)
            .ok_or_else(|| self.expected("`and`, `or` or `)`", "close each `(`"))
    }

    fn test(&mut self) -> Result<Condition, String> {
        let name = self.current();
        if !is_name(name) {
            return Err(self.expected(
                "an attribute's name",
                r#"write a test such as `style = "rpc"`"#,
            ));
        }
        self.advance();
        let wants_equal = self.eat("=");
        if !wants_equal && !self.eat("!=") {
            return Err(self.expected(
                "`=` or `!=`",
                &format!("write a test such as `{} = true`", clip(name)),
            ));
        }
        let literal = self.literal()?;
        self.advance();
        Ok(Condition::Test {
            name: name.to_owned(),
            wants_equal,
            literal,
        })
    }

    fn literal(&self) -> Result<Value, String> {
        let token = self.current();
        match token {
            "null" => Ok(Value::Null),
            "true" | "false" => Ok(Value::Bool(token == "true")),
            _ if token.starts_with('"') => match string_length(token) {
                Some(length) => Ok(Value::Text(token[1..length - 1].to_owned())),
                None => Err(self.error("the string is not closed", "end it with `\"`")),
            },
            _ if is_name(token) => {
                let help = format!(
                    "write `\"{}\"`, in quotes that the shell does not remove",
                    clip(token)
                );
                Err(self.expected("a value", &help))
            }
            _ => (token
                .parse()
                .map(Value::Int)
                .or_else(|_| token.parse().map(Value::Float))
                .ok())
            .filter(|_| number_length(token) > 0)
            .ok_or_else(|| {
                self.expected(
                    "a value",
                    "write a string in double quotes, a number, `true`, `false` or `null`",
                )
            }),
        }
    }
}

fn starts_word(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

fn is_name(token: &str) -> bool {
    token.starts_with(starts_word) && !matches!(token, "and" | "or" | "null" | "true" | "false")
}

/// The length of the first token in `text`. A character that starts no other token is a token of
/// its own.
fn token_length(text: &str) -> usize {
    match text.chars().next() {
        None => 0,
        Some('"') => string_length(text).unwrap_or(text.len()),
        Some('!' | '=') if text[1..].starts_with('=') => 2,
        Some(first) if starts_word(first) => text
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-')
            .unwrap_or(text.len()),
        Some(first) => number_length(text).max(first.len_utf8()),
    }
}

/// The length of the string at the start of `text`, with both quotes, or `None` if it is not
/// closed. A backslash escapes the next character, and also stays in the value.
fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let was_escaped = is_escaped;
        is_escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    text.bytes().skip(1).position(closes).map(|at| at + 2)
}

/// The length of the number at the start of `text`, such as `-1`, `1.`, `1.5` or `1.5e-3`, or 0 if
/// there is none.
fn number_length(text: &str) -> usize {
    fn after_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    fn after_integer(text: &str) -> Option<&str> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        Some(after_digits(digits)).filter(|rest| rest.len() < digits.len())
    }
    let Some(rest) = after_integer(text) else {
        return 0;
    };
    let rest = rest.strip_prefix('.').map_or(rest, after_digits);
    text.len()
        - rest
            .strip_prefix('e')
            .and_then(after_integer)
            .unwrap_or(rest)
            .len()
}
