//! Turns arbitrary text into valid Stone names, in Stone's naming style.

use std::borrow::Cow;
use std::path::Path;

use heck::{ToSnakeCase, ToUpperCamelCase};

/// Longer names are truncated, because names also become file names.
const MAX_CHARS: usize = 100;
const KEYWORDS: &str = "alias annotation annotation_type attrs by deprecated doc error example \
                        extends false import namespace null patch route struct true union \
                        union_closed";

/// True if `name` is a keyword of Stone.
pub(super) fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// Converts text to ASCII words. Symbols that carry meaning, as in `+1`, `C#` and `>=`, are spelled
/// out.
fn ascii_words(text: &str) -> Cow<'_, str> {
    let text = &text[..text.floor_char_boundary(MAX_CHARS)];
    let starts_with_word = text.starts_with(|c: char| c.is_ascii_alphanumeric());
    if starts_with_word
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-. ".contains(&byte))
    {
        return text.into();
    }
    let has_word = text.contains(|c: char| c.is_ascii_alphanumeric());
    // `Date<` is a comparison, but `List<Pet>` is not.
    let comparison = text.trim_end_matches('=').len().checked_sub(1);
    let comparison = comparison.filter(|_| !(text.contains('<') && text.contains('>')));
    let mut words = String::new();
    for (at, c) in text.char_indices() {
        let sign = match c {
            '+' => "plus",
            '-' if at == 0 => "minus",
            '#' if at > 0 => "sharp",
            '<' if at == 0 || Some(at) == comparison || !has_word => "less",
            '>' if at == 0 || Some(at) == comparison || !has_word => "greater",
            '=' if !has_word || text[..at].ends_with(['<', '>']) && at + 1 == text.len() => "equal",
            '!' if at == 0 => "not",
            '*' => "star",
            '%' => "percent",
            'ß' => {
                words.push_str("ss");
                continue;
            }
            '\'' | '\u{2019}' | '\u{300}'..='\u{36f}' => continue,
            _ => {
                words.push_str(&to_ascii(c));
                continue;
            }
        };
        words.extend([" ", sign, " "]);
    }
    words.into()
}

/// A Latin letter without its accent, or a space for any other non-ASCII character.
fn to_ascii(c: char) -> String {
    let letter = || {
        let name = unicode_names2::name(c)?.to_string();
        let letters = name
            .strip_prefix("LATIN ")?
            .split(" WITH ")
            .next()?
            .rsplit(' ')
            .next()?;
        Some(if c.is_lowercase() {
            letters.to_ascii_lowercase()
        } else {
            letters.to_owned()
        })
    };
    if c.is_ascii() {
        c.into()
    } else {
        letter().unwrap_or_else(|| " ".to_owned())
    }
}

/// Converts text to a `snake_case` name. `fallback` replaces an empty name, and prefixes one that
/// would start with a digit.
pub(super) fn snake(text: &str, fallback: &str) -> String {
    let is_snake = text.len() <= MAX_CHARS
        && text.split('_').all(|word| {
            !word.is_empty() && word.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9'))
        });
    match if is_snake {
        text.to_owned()
    } else {
        ascii_words(text).to_snake_case()
    } {
        name if name.is_empty() => fallback.to_owned(),
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("{fallback}_{name}"),
        name => name,
    }
}

/// Converts text to `PascalCase`, as part of a type name. The result may be empty or start with a
/// digit.
pub(super) fn pascal(text: &str) -> String {
    ascii_words(text).to_upper_camel_case()
}

/// Converts text to a valid type name.
pub(super) fn type_name(text: &str) -> String {
    legal_type_name(pascal(text))
}

/// Prefixes `Type` to a name that does not start like an identifier.
pub(super) fn legal_type_name(name: String) -> String {
    if name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        name
    } else {
        format!("Type{name}")
    }
}

/// The singular of a word that looks like a plural, or else the word.
pub(super) fn one_of(word: &str) -> Cow<'_, str> {
    let stem = |suffix: &str| word.strip_suffix(suffix).filter(|stem| stem.len() > 1);
    let ends_with_any = |suffixes: &[&str]| suffixes.iter().any(|suffix| word.ends_with(suffix));
    match (stem("ies"), stem("es"), stem("s")) {
        _ if ends_with_any(&["ss", "us", "is", "eries"]) => word.into(),
        (Some(stem), ..) => format!("{stem}y").into(),
        (_, Some(stem), _) if ends_with_any(&["sses", "xes", "ches", "shes", "tuses", "iases"]) => {
            stem.into()
        }
        (.., stem) => stem.unwrap_or(word).into(),
    }
}

/// The name of one item of a list called `plural`.
pub(super) fn singular(plural: &str) -> String {
    match one_of(plural) {
        same if same == plural => format!("{plural}Item"),
        one => one.into_owned(),
    }
}

/// True for a word such as `v2` or `v1beta1`.
pub(super) fn is_version(word: &str) -> bool {
    let rest = word.strip_prefix(['v', 'V']);
    rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

/// True for a file name, a path segment or a word, such as `api`, `v2` or `2010-04-01`, that could
/// belong to any API.
pub(super) fn is_generic(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let number = word.strip_prefix("api").unwrap_or(&word);
    matches!(
        word.as_str(),
        "" | "api" | "apis" | "rest" | "openapi" | "swagger" | "spec" | "index" | "stdin"
    ) || is_version(&word)
        || (number.starts_with(|c: char| c.is_ascii_digit())
            && !number.contains(|c: char| c.is_ascii_alphabetic()))
}

/// A file's name without `.json`, `.schema.json` and the like.
pub(super) fn stem(location: &Path) -> String {
    let stem = location.file_stem().unwrap_or_default().to_string_lossy();
    let kinds = [".schema", ".openapi", ".swagger"];
    kinds
        .iter()
        .find_map(|kind| stem.strip_suffix(kind))
        .unwrap_or(&stem)
        .to_owned()
}

/// Converts text to a namespace name that is neither a keyword nor `stone_cfg`.
pub(super) fn namespace_name(text: &str) -> String {
    match snake(text, "api") {
        name if is_keyword(&name) || name == crate::ir::CONFIG_NAMESPACE => format!("{name}_api"),
        name => name,
    }
}

/// The letters and digits of a name, in lower case, so that `next_page` and `NextPage` are equal.
pub(super) fn letters(name: &str) -> String {
    let kept = name.chars().filter(char::is_ascii_alphanumeric);
    kept.map(|it| it.to_ascii_lowercase()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_a_name() {
        let names = [
            "userID", "+1", "-1", "C#", ">=", "Größe", "3d", "名前", "$ref",
        ]
        .map(|text| snake(text, "value"));
        let wanted = [
            "user_id",
            "plus_1",
            "minus_1",
            "c_sharp",
            "greater_equal",
            "grosse",
            "value_3d",
            "value",
            "ref",
        ];
        assert_eq!(names, wanted);
        let items = ["Entries", "Addresses", "Lines", "Status", "Data"].map(singular);
        assert_eq!(
            items,
            ["Entry", "Address", "Line", "StatusItem", "DataItem"]
        );
    }
}
