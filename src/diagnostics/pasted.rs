//! Names the characters that word processors, web pages and input methods put in the place of plain
//! ASCII. They look right, so a message that only points at one is of no help.

use std::fmt;
use std::ops::Range;

/// A character that stands for some ASCII text, or that cannot be seen.
///
/// It is displayed as a noun phrase, such as "an en dash `–`".
#[derive(Clone, Copy)]
pub(crate) struct Pasted {
    pub character: char,
    name: &'static str,
    /// What was probably meant, or `None` if the character should be removed.
    pub plain: Option<char>,
}

impl Pasted {
    /// `None` if `character` is not known to be mistaken for another.
    pub(crate) fn of(character: char) -> Option<Self> {
        let (name, plain) = match character {
            '“' | '”' | '„' | '‟' | '‘' | '’' | '‚' | '‛' => {
                ("a curly quote", Some('"'))
            }
            '«' | '»' | '‹' | '›' => ("an angle quote", Some('"')),
            '″' | '′' => ("a prime", Some('"')),
            '´' => ("an accent", Some('"')),
            '–' => ("an en dash", Some('-')),
            '—' => ("an em dash", Some('-')),
            '−' => ("a Unicode minus sign", Some('-')),
            '\u{2010}' | '\u{2011}' => ("a Unicode hyphen", Some('-')),
            '\u{2012}' | '\u{2015}' | '\u{fe58}' | '\u{fe63}' => ("a Unicode dash", Some('-')),
            '\u{2044}' | '\u{2215}' => ("a Unicode slash", Some('/')),
            '、' => ("an ideographic comma", Some(',')),
            '。' => ("an ideographic full stop", Some('.')),
            '\u{37e}' => ("a Greek question mark", Some(';')),
            '\u{ff01}'..='\u{ff5e}' => (
                "a full-width character",
                char::from_u32(u32::from(character) - 0xFEE0),
            ),
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", Some(' ')),
            '\u{3000}' => ("a full-width space", Some(' ')),
            '\u{1680}' | '\u{2000}'..='\u{200a}' | '\u{205f}' => ("a Unicode space", Some(' ')),
            '\u{85}' | '\u{2028}' | '\u{2029}' => ("a Unicode line break", Some('\n')),
            '\u{feff}' => ("a byte-order mark", None),
            '\u{ad}' => ("a soft hyphen", None),
            '\u{200b}' => ("a zero-width space", None),
            '\u{200c}' | '\u{200d}' | '\u{2060}' => ("a zero-width character", None),
            '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                ("an invisible direction mark", None)
            }
            _ => return None,
        };
        Some(Self {
            character,
            name,
            plain,
        })
    }

    /// The pasted character that explains a syntax error at `range` of `text`, and its offset.
    pub(crate) fn behind(text: &str, range: Range<usize>) -> Option<(usize, Self)> {
        let start = text.floor_char_boundary(range.start);
        let end = text.ceil_char_boundary(range.end.max(start + 1));
        // What follows a straight quote is in a string, where any character is allowed.
        let mut marked = text[start..end]
            .char_indices()
            .take_while(|(_, character)| !matches!(character, '"' | '\''));
        marked
            .find_map(|(at, character)| Some((start + at, Self::of(character)?)))
            .or_else(|| Self::closing_quote(text, end))
    }

    /// Finds a curly quote that was meant to close a string, before `end` on the same line. The
    /// string runs on, so a parser notices only later.
    pub(crate) fn closing_quote(text: &str, end: usize) -> Option<(usize, Self)> {
        let before = text[..end].trim_end_matches('\n');
        let start = before.rfind('\n').map_or(0, |at| at + 1);
        let at = start + before[start..].find(['“', '”'])?;
        let is_in_string = before[start..at].matches('"').count() % 2 == 1;
        let mut rest = text[at..].chars();
        let quote = Self::of(rest.next()?)?;
        let next = rest.find(|character| *character != ' ');
        (is_in_string && next.is_none_or(|next| ":,)]}\n".contains(next))).then_some((at, quote))
    }

    /// Says what to write instead.
    pub(crate) fn help(self) -> String {
        match self.plain {
            Some('"') => "write strings between straight double quotes, `\"`".to_owned(),
            Some(' ') => "replace it with a plain space".to_owned(),
            Some('\n') => "replace it with a plain line break".to_owned(),
            Some(plain) => format!("replace it with a plain `{plain}`"),
            None => "remove this character".to_owned(),
        }
    }
}

impl fmt::Display for Pasted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.plain {
            Some(' ' | '\n') | None => out.write_str(self.name),
            Some(_) => write!(out, "{} `{}`", self.name, self.character),
        }
    }
}

/// Names any character that is not printable ASCII. The Unicode name tells a Cyrillic `а` from the
/// Latin letter.
pub(crate) fn describe_character(character: char) -> String {
    if let Some(pasted) = Pasted::of(character) {
        return pasted.to_string();
    }
    let name = unicode_names2::name(character)
        .map(|name| format!(" ({})", name.to_string().to_lowercase()))
        .unwrap_or_default();
    match character.is_alphanumeric() {
        true => format!("`{character}`{name}"),
        false => format!("the character U+{:04X}{name}", u32::from(character)),
    }
}
