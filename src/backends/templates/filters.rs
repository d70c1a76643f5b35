//! The filters that stonec adds to Tera's own. Each is a stable interface, documented in
//! `docs/templates.md`.

use std::fmt::Write as _;
use std::io::Write as _;

use heck::{
    ToKebabCase, ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToTitleCase, ToUpperCamelCase,
};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use tera::{Error, Kwargs, State, Tera, TeraResult, Value};

use crate::backends::clients::docs;
use crate::support::text::{clip, one_of};

type Filter = fn(&Value, &Kwargs) -> TeraResult<Value>;

/// Each filter's name, argument names and implementation.
const FILTERS: &[(&str, &[&str], Filter)] = &[
    ("snake_case", &[], |value, _| {
        Ok(text(value)?.to_snake_case().into())
    }),
    ("camel_case", &[], |value, _| {
        Ok(text(value)?.to_lower_camel_case().into())
    }),
    ("pascal_case", &[], |value, _| {
        Ok(text(value)?.to_upper_camel_case().into())
    }),
    ("kebab_case", &[], |value, _| {
        Ok(text(value)?.to_kebab_case().into())
    }),
    ("constant_case", &[], |value, _| {
        Ok(text(value)?.to_shouty_snake_case().into())
    }),
    ("title_case", &[], |value, _| {
        Ok(text(value)?.to_title_case().into())
    }),
    ("identifier", &["reserved", "prefix"], identifier),
    ("distinct", &["reserved", "loose"], distinct),
    ("wrap", &["width"], |value, kwargs| {
        Ok(docs::wrap(prose(value)?, width(kwargs)?).join("\n").into())
    }),
    ("comment", &["prefix", "width", "avoid"], comment),
    ("quote", &["style"], quote),
    ("json", &["indent"], json),
    ("escape_markdown", &[], |value, _| {
        Ok(escape_markdown(prose(value)?).into())
    }),
    (
        "doc_refs",
        &["type", "field", "route", "link", "code", "escape"],
        doc_refs,
    ),
    ("annotation", &["name"], annotation),
    ("group_by", &["attribute"], group_by),
];

const TERA_FILTERS: &str = "abs capitalize default escape escape_html escape_xml first float get \
    indent int join keys last length lower newlines_to_br nth pairs pluralize replace reverse \
    round safe sort split str title trim trim_end trim_start truncate unique upper values \
    wordcount";

/// The names of all filters, both stonec's and Tera's.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FILTERS
        .iter()
        .map(|(name, ..)| *name)
        .chain(TERA_FILTERS.split(' '))
}

/// Adds stonec's filters to `tera`. Each one rejects arguments that it does not know.
pub(super) fn register(tera: &mut Tera) {
    for &(name, known, filter) in FILTERS {
        tera.register_filter(
            name,
            move |value: &Value, kwargs: Kwargs, _: &State<'_>| match kwargs
                .iter()
                .filter_map(|(key, _)| key.as_str())
                .find(|key| !known.contains(key))
            {
                Some(_) if known.is_empty() => {
                    Err(Error::message(format!("`{name}` takes no arguments")))
                }
                Some(key) => Err(Error::message(format!(
                    "`{name}` has no argument `{key}`; use {}",
                    one_of(known)
                ))),
                None => filter(value, &kwargs),
            },
        );
    }
}

fn expected(wanted: &str, found: &Value) -> Error {
    Error::message(format!(
        "this filter takes {wanted}, and its input is {}",
        found.name()
    ))
}

fn text(value: &Value) -> TeraResult<&str> {
    value.as_str().ok_or_else(|| expected("a string", value))
}

/// Like `text`, but treats a missing doc string as empty.
fn prose(value: &Value) -> TeraResult<&str> {
    if value.is_none() { Ok("") } else { text(value) }
}

fn list(value: &Value) -> TeraResult<&[Value]> {
    value.as_array().ok_or_else(|| expected("a list", value))
}

fn texts<'k>(kwargs: &'k Kwargs, key: &'k str) -> TeraResult<Vec<&'k str>> {
    let not_text = || Error::message(format!("`{key}` must be a list of strings"));
    kwargs
        .get::<&[Value]>(key)?
        .unwrap_or_default()
        .iter()
        .map(|item| item.as_str().ok_or_else(not_text))
        .collect()
}

fn choice<'k>(kwargs: &'k Kwargs, key: &'k str, known: &[&'k str]) -> TeraResult<&'k str> {
    match kwargs.get::<&str>(key)?.unwrap_or(known[0]) {
        given if known.contains(&given) => Ok(given),
        given => Err(Error::message(format!(
            "`{key}` cannot be `{}`; use {}",
            clip(given),
            one_of(known)
        ))),
    }
}

fn width(kwargs: &Kwargs) -> TeraResult<usize> {
    Ok(kwargs.get("width")?.unwrap_or(80))
}

fn identifier(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    let mut name = text(value)?.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if name
        .chars()
        .next()
        .is_none_or(|first| first.is_ascii_digit())
    {
        name.insert_str(0, kwargs.get::<&str>("prefix")?.unwrap_or("_"));
    }
    if texts(kwargs, "reserved")?.contains(&name.as_str()) {
        name.push('_');
    }
    Ok(name.into())
}

/// Makes names unique by numbering duplicates. A name that is already unique keeps its spelling,
/// even if an earlier duplicate could have been numbered into it.
fn distinct(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    let is_loose = kwargs.get("loose")?.unwrap_or(false);
    let fold = |name: &str| {
        if is_loose {
            name.replace('_', "").to_lowercase()
        } else {
            name.to_owned()
        }
    };
    let wanted: Vec<&str> = list(value)?.iter().map(text).collect::<TeraResult<_>>()?;
    let mut taken: FxHashSet<String> = texts(kwargs, "reserved")?.into_iter().map(fold).collect();
    let is_free: Vec<bool> = wanted.iter().map(|name| taken.insert(fold(name))).collect();
    let mut numbers = FxHashMap::<String, usize>::default();
    let names = wanted.into_iter().zip(is_free).map(|(name, is_free)| {
        if is_free {
            return name.to_owned();
        }
        let number = numbers.entry(fold(name)).or_insert(1);
        loop {
            *number += 1;
            let numbered = format!("{name}_{number}");
            if taken.insert(fold(&numbered)) {
                return numbered;
            }
        }
    });
    Ok(names.collect::<Vec<_>>().into())
}

fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

fn comment(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    let prefix = kwargs.get::<&str>("prefix")?.unwrap_or("// ");
    let mut text = prose(value)?.replace(|c| c != '\n' && is_unprintable(c), " ");
    let block_marks = ["*/", "/*"].into_iter().filter(|_| prefix.contains('*'));
    for mark in block_marks
        .chain(texts(kwargs, "avoid")?)
        .filter(|mark| !mark.contains(' '))
    {
        let Some((second, _)) = mark.char_indices().nth(1) else {
            continue;
        };
        while text.contains(mark) {
            text = text.replace(mark, &[&mark[..second], " ", &mark[second..]].concat());
        }
    }
    let mut comment = String::new();
    for line in docs::wrap(
        &text,
        width(kwargs)?
            .saturating_sub(prefix.chars().count())
            .max(20),
    ) {
        // In C, a trailing backslash would continue the comment onto the next line.
        let end = if line.ends_with('\\') { ".\n" } else { "\n" };
        comment.extend([
            if line.is_empty() {
                prefix.trim_end()
            } else {
                prefix
            },
            line,
            end,
        ]);
    }
    Ok(comment.into())
}

fn quote(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    let style = choice(
        kwargs,
        "style",
        &["json", "c", "rust", "kotlin", "shell", "sql"],
    )?;
    let text = text(value)?;
    if matches!(style, "shell" | "sql") {
        return Ok(format!(
            "'{}'",
            text.replace('\'', if style == "sql" { "''" } else { r"'\''" })
        )
        .into());
    }
    let mut literal = String::from('"');
    for c in text.chars() {
        let written = match (c, style) {
            ('"' | '\\', _) | ('$', "kotlin") => write!(literal, "\\{c}"),
            // Two question marks may start a trigraph.
            ('?', "c") if literal.ends_with('?') => write!(literal, "\\?"),
            ('\n' | '\r' | '\t', _) => write!(literal, "{}", c.escape_default()),
            _ if !is_unprintable(c) => literal.write_char(c),
            (_, "c") => c
                .to_string()
                .bytes()
                .try_for_each(|byte| write!(literal, "\\{byte:03o}")),
            (_, "rust") => write!(literal, "{}", c.escape_unicode()),
            _ => write!(literal, "\\u{:04x}", u32::from(c)),
        };
        written.map_err(Error::message)?;
    }
    Ok((literal + "\"").into())
}

fn escape_markdown(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        // The position at which a character would act as a list or heading marker.
        let start = line.len()
            - line
                .trim_start()
                .trim_start_matches(|c: char| c.is_ascii_digit())
                .len();
        for (at, c) in line.char_indices() {
            let is_mark = r"\`*_[]<>#|~&".contains(c) || (at == start && "-+=.)".contains(c));
            escaped.extend(is_mark.then_some('\\').into_iter().chain([c]));
        }
    }
    escaped
}

/// Serialises a value as JSON, so that user text cannot be mistaken for code.
fn json(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    if value.is_undefined() {
        return Err(expected("a value", value));
    }
    let Some(indent) = kwargs.get::<usize>("indent")? else {
        return serde_json::to_string(value)
            .map(Value::from)
            .map_err(Error::message);
    };
    let (indent, mut bytes) = (vec![b' '; indent.min(8)], Vec::new());
    let formatter = serde_json::ser::PrettyFormatter::with_indent(&indent);
    value
        .serialize(&mut serde_json::Serializer::with_formatter(
            &mut bytes, formatter,
        ))
        .map_err(Error::message)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

fn doc_refs(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    const KEYS: [&str; 5] = ["text", "target", "namespace", "owner", "name"];
    let escape = choice(kwargs, "escape", &["none", "html", "markdown"])?;
    let parts = value
        .get_from_path("doc_parts")
        .ok_or_else(|| expected("something with `doc_parts`", value))?;
    let mut doc = Vec::new();
    // Only prose is escaped for Markdown. A pattern may put a name in backticks or in a link's
    // address, where the backslashes would be visible.
    let mut push = |text: &str, is_prose: bool, escape: &str| match escape {
        "html" => tera::escape_html(text, &mut doc),
        "markdown" if is_prose => doc.write_all(escape_markdown(text).as_bytes()),
        _ => doc.write_all(text.as_bytes()),
    };
    for part in list(parts)? {
        if let Some(text) = part.as_str() {
            push(text, true, escape)?;
            continue;
        }
        let get = |key: &'static str| {
            part.get_from_path(key)
                .and_then(Value::as_str)
                .unwrap_or_default()
        };
        let is_link = get("kind") == "link";
        let pattern = kwargs.get::<&str>(get("kind"))?.unwrap_or(if is_link {
            "$text ($target)"
        } else {
            "$text"
        });
        for (index, mut piece) in pattern.split('$').enumerate() {
            match KEYS
                .into_iter()
                .find(|key| index > 0 && piece.starts_with(key))
            {
                Some(key) => {
                    push(get(key), is_link && key == "text", escape)?;
                    piece = &piece[key.len()..];
                }
                None if index > 0 => push("$", false, "none")?,
                None => {}
            }
            push(piece, false, "none")?;
        }
    }
    Ok(String::from_utf8_lossy(&doc).into())
}

fn annotation(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    let name = kwargs.must_get::<&str>("name")?;
    let annotations = value
        .get_from_path("annotations")
        .ok_or_else(|| expected("something with `annotations`", value))?;
    let is_named =
        |found: &&Value| found.get_from_path("name").and_then(Value::as_str) == Some(name);
    Ok(list(annotations)?.iter().find(is_named).cloned().into())
}

/// Replaces Tera's `group_by`, whose groups come out in a different order on each run.
fn group_by(value: &Value, kwargs: &Kwargs) -> TeraResult<Value> {
    let attribute = kwargs.must_get::<&str>("attribute")?;
    let mut groups: IndexMap<String, Vec<Value>> = IndexMap::new();
    for item in list(value)? {
        match item.get_from_path(attribute) {
            Some(key) if key.is_none() => {}
            Some(key) if !key.is_array() && !key.is_map() => groups
                .entry(key.to_string())
                .or_default()
                .push(item.clone()),
            _ => {
                return Err(Error::message(format!(
                    "an item has no string, number or boolean `{}`",
                    clip(attribute)
                )));
            }
        }
    }
    Ok(groups.into())
}
