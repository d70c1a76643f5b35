//! Writes text, code, links and code blocks as HTML or Markdown. All text is escaped here before it
//! reaches a page.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::backends::markdown;

/// Characters that could end a URL early, in an HTML attribute or a Markdown link.
const NOT_IN_URL: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'\'')
    .add(b'(')
    .add(b')')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'`');

/// The markup language of the pages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Html,
    Markdown,
}

impl Format {
    pub(super) fn extension(self) -> &'static str {
        self.pick("html", "md")
    }

    pub(super) fn pick<T>(self, html: T, markdown: T) -> T {
        if self == Self::Html { html } else { markdown }
    }

    /// Escapes any text, and puts it on one line.
    pub(super) fn text(self, text: &str) -> String {
        let mut out = String::with_capacity(text.len());
        self.push_text(&mut out, text);
        out
    }

    pub(super) fn push_text(self, out: &mut String, text: &str) {
        let (bytes, is_markdown) = (text.as_bytes(), self == Self::Markdown);
        // Where a list's marker or a heading's underline would be, were the text to start a line.
        let marker = bytes.iter().position(|byte| !byte.is_ascii_digit());
        let is_word = |at: Option<usize>| {
            at.and_then(|at| bytes.get(at))
                .is_some_and(u8::is_ascii_alphanumeric)
        };
        for (at, c) in text.char_indices() {
            match c {
                '&' => out.push_str("&amp;"),
                '<' => out.push_str("&lt;"),
                '>' => out.push_str("&gt;"),
                '"' if !is_markdown => out.push_str("&quot;"),
                '\t' | '\n' | '\r' => out.push(' '),
                _ if c.is_control() => out.push(char::REPLACEMENT_CHARACTER),
                _ if !is_markdown => out.push(c),
                '_' if is_word(at.checked_sub(1)) && is_word(Some(at + 1)) => out.push(c),
                '\\' | '`' | '*' | '_' | '[' | ']' | '{' | '#' | '|' | '~' | '$' => {
                    out.extend(['\\', c])
                }
                '-' | '+' | '=' if at == 0 => out.extend(['\\', c]),
                '.' | ')' if at > 0 && marker == Some(at) && !is_word(Some(at + 1)) => {
                    out.extend(['\\', c])
                }
                // Before a link, it would make an image.
                '!' if at + 1 == bytes.len() => out.push_str("\\!"),
                _ => out.push(c),
            }
        }
    }

    /// Any text as inline code, with its control characters escaped.
    pub(super) fn code(self, text: &str) -> String {
        let escape = |c: char| {
            if c.is_control() {
                c.escape_default().to_string()
            } else {
                c.to_string()
            }
        };
        let escaped = text
            .contains(char::is_control)
            .then(|| text.chars().map(escape).collect::<String>());
        let text = if text.is_empty() {
            "\"\""
        } else {
            escaped.as_deref().unwrap_or(text)
        };
        match self {
            Self::Html => ["<code>", &self.text(text), "</code>"].concat(),
            Self::Markdown => markdown::code(text),
        }
    }

    /// A link. `label` is already markup, and the caller has checked the scheme of `url`.
    pub(super) fn link(self, label: &str, url: &str) -> String {
        let url = utf8_percent_encode(url, NOT_IN_URL)
            .to_string()
            .replace('&', "&amp;");
        match self {
            Self::Html => ["<a href=\"", &url, "\">", label, "</a>"].concat(),
            Self::Markdown => ["[", label, "](", &url, ")"].concat(),
        }
    }

    /// A highlighted code block. `language` is `json` or `sh`.
    pub(super) fn block(self, language: &str, text: &str) -> String {
        if self == Self::Markdown {
            let fence = "`".repeat(
                text.split(|c| c != '`')
                    .map(str::len)
                    .max()
                    .unwrap_or(0)
                    .max(2)
                    + 1,
            );
            return format!("{fence}{language}\n{text}\n{fence}");
        }
        let mut out = "<pre tabindex=\"0\"><code>".to_owned();
        for (index, line) in text.split('\n').enumerate() {
            out.extend((index > 0).then_some('\n'));
            let (margin, line) = line.split_at(line.len() - line.trim_start_matches(' ').len());
            out.push_str(margin);
            for (class, part) in match language {
                "json" => json_line(line),
                "sh" => shell_line(line),
                _ => [("", line), ("", ""), ("", ""), ("", "")],
            } {
                if class.is_empty() || part.is_empty() {
                    self.push_text(&mut out, part);
                } else {
                    out.extend(["<span class=\"", class, "\">", &self.text(part), "</span>"]);
                }
            }
        }
        out + "</code></pre>"
    }
}

/// The parts of a line, each with its CSS class.
type ColouredLine<'t> = [(&'static str, &'t str); 4];

/// Highlights a line of indented JSON, which has a key, a value, or both.
fn json_line(line: &str) -> ColouredLine<'_> {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        !std::mem::replace(&mut is_escaped, false) && {
            is_escaped = byte == b'\\';
            byte == b'"'
        }
    };
    let quoted = line
        .strip_prefix('"')
        .and_then(|rest| rest.bytes().position(closes))
        .map(|at| at + 2);
    let (key, rest) = line.split_at(
        quoted
            .filter(|end| line[*end..].starts_with(": "))
            .unwrap_or(0),
    );
    let (colon, rest) = rest.split_at(if key.is_empty() { 0 } else { 2 });
    let (value, comma) = rest.split_at(rest.trim_end_matches(',').len());
    let class = match value.bytes().next() {
        Some(b'"') => "string",
        Some(b'{' | b'}' | b'[' | b']') => "",
        _ => "literal",
    };
    [("key", key), ("", colon), (class, value), ("", comma)]
}

/// Highlights a line of a command: an option and its value, or more JSON of an earlier option.
fn shell_line(line: &str) -> ColouredLine<'_> {
    let (line, end) = line.split_at(line.strip_suffix(" \\").unwrap_or(line).len());
    let has_word = line.starts_with("--") || line.starts_with("curl ");
    let (word, rest) = line.split_at(if has_word {
        line.find(' ').unwrap_or(line.len())
    } else {
        0
    });
    [("key", word), ("string", rest), ("", end), ("", "")]
}

/// Indented JSON in which invisible characters are escaped.
pub(super) fn indented_json(value: &impl serde::Serialize) -> String {
    let text = serde_json::to_string_pretty(value).unwrap_or_default();
    if !text.contains(|c| c != '\n' && is_invisible(c)) {
        return text;
    }
    let escape = |c: char| {
        if c != '\n' && is_invisible(c) {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.to_string()
        }
    };
    text.chars().map(escape).collect()
}

/// True for characters that a terminal would act on, or that reorder the text around them.
pub(super) fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
