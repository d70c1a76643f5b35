//! Reads the fields that are in the path, the query, the headers, the cookies or a form.

use std::collections::{BTreeMap, HashMap};

use base64::Engine as _;
use bytes::Bytes;
use percent_encoding::percent_decode;
use serde_json::Value;

use super::checker::Checker;
use super::contract::{Name, Parameter, Place};
use super::fault::{Fault, clipped};
use super::scanner::{literal, parse};
use super::schemas::Kind;
use super::text_trees::{Tree, TreeReader, insert};
use super::{Context, Failure};
use crate::runtime::File;
use crate::runtime::headers::split_list;
use crate::runtime::wire::BASE64;

/// One occurrence of a name.
#[derive(Clone)]
pub enum Text {
    Plain(String),
    /// It is still percent-encoded, because a list must be split first.
    Escaped(Vec<u8>),
    /// A part of a form that is `Bytes`.
    Raw(Bytes),
    /// A position among the form's files.
    File(usize),
}

impl Text {
    pub fn plain(&self) -> Result<String, Failure> {
        match self {
            Self::Plain(text) => Ok(text.clone()),
            Self::Escaped(bytes) => unescaped(bytes),
            Self::Raw(bytes) => Ok(BASE64.encode(bytes)),
            Self::File(_) => Err(Failure::syntax("a form has a file in place of text")),
        }
    }

    fn tree(&self) -> Result<Tree, Failure> {
        match self {
            Self::File(index) => Ok(Tree::Value(File::stand_in(*index))),
            Self::Raw(_) => Ok(Tree::Value(self.plain()?.into())),
            _ => self.plain().map(Tree::Text),
        }
    }
}

pub fn utf8<'a>(bytes: &'a [u8], what: &str) -> Result<&'a str, Failure> {
    str::from_utf8(bytes).map_err(|_| Failure::syntax(format!("{what} is not UTF-8")))
}

fn unescaped(bytes: &[u8]) -> Result<String, Failure> {
    let bytes = Vec::from_iter(percent_decode(bytes));
    utf8(&bytes, "a percent-encoded value").map(str::to_owned)
}

fn split_pair(pair: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = pair.iter().position(|it| *it == b'=')?;
    Some((&pair[..at], &pair[at + 1..]))
}

/// The names and the values of a query or of a URL-encoded form.
pub fn pairs(text: &[u8]) -> Result<Vec<(String, Text)>, Failure> {
    let text = Vec::from_iter(text.iter().map(|it| if *it == b'+' { b' ' } else { *it }));
    let pairs = text.split(|it| *it == b'&').filter(|it| !it.is_empty());
    let pairs = pairs.map(|pair| split_pair(pair).unwrap_or((pair, &[])));
    pairs
        .map(|(name, value)| Ok((unescaped(name)?, Text::Escaped(value.to_vec()))))
        .collect()
}

/// The value of each cookie that has this name.
pub fn cookies<'a>(context: &'a Context, name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    let pairs = context
        .lines("cookie")
        .flat_map(|it| it.split(|it| *it == b';'));
    let pairs = pairs.filter_map(|it| split_pair(it.trim_ascii()));
    pairs.filter_map(move |(own, value)| (own == name.as_bytes()).then_some(value))
}

fn noun(place: Place) -> &'static str {
    match place {
        Place::Path => "path value",
        Place::Query => "query parameter",
        Place::Header => "header",
        Place::Cookie => "cookie",
        Place::Form | Place::Body => "form field",
    }
}

/// The brackets after a parameter's name, if `name` has any.
fn brackets<'a>(parameter: &Name, place: Place, name: &'a str) -> Option<&'a str> {
    let rest = name.strip_prefix(parameter.name)?;
    (parameter.is_deep && place == parameter.place && rest.starts_with('[')).then_some(rest)
}

/// The occurrences of each name, in the order in which the names first came.
#[derive(Default)]
pub struct Given {
    all: Vec<(Place, String, Vec<Text>)>,
    positions: HashMap<(Place, String), usize>,
}

impl Given {
    pub fn add(&mut self, place: Place, name: &str, text: Text) {
        let at = *self
            .positions
            .entry((place, name.to_owned()))
            .or_insert_with(|| {
                self.all.push((place, name.to_owned(), Vec::new()));
                self.all.len() - 1
            });
        self.all[at].2.push(text);
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn texts(&self, name: &Name) -> &[Text] {
        let at = self.positions.get(&(name.place, name.name.to_owned()));
        at.map_or(&[], |at| &self.all[*at].2)
    }

    pub fn reject_unknown(&self, known: &[&Name]) -> Result<(), Failure> {
        for (place, name, _) in &self.all {
            let is_own = |it: &&Name| {
                (it.place == *place && it.name == name) || brackets(it, *place, name).is_some()
            };
            if !known.iter().any(is_own) {
                let detail = format!("there is no {} `{}`", noun(*place), clipped(name));
                return Err(Failure::refusal(400, "unknown_parameter", detail));
            }
        }
        Ok(())
    }

    /// A parameter's JSON, if it has any. Text that is not of its type stays a string.
    pub fn value_of(
        &self,
        parameter: &Parameter,
        checker: &Checker<'_>,
        depth: usize,
    ) -> Result<Option<Value>, Failure> {
        let found = match self.texts(&parameter.name) {
            texts if parameter.name.is_deep => self.deep_value(parameter, texts, checker)?,
            [] => None,
            texts => Some(given_value(parameter, texts, checker, depth)?),
        };
        Ok(found.or_else(|| parameter.absent.clone()))
    }

    fn deep_value(
        &self,
        parameter: &Parameter,
        texts: &[Text],
        checker: &Checker<'_>,
    ) -> Result<Option<Value>, Failure> {
        let mut branch = BTreeMap::new();
        for (place, name, inner) in &self.all {
            if let Some(brackets) = brackets(&parameter.name, *place, name) {
                for text in inner {
                    let inserted = insert(&mut branch, brackets, text.tree()?);
                    inserted.map_err(|it| it.at(parameter.key).refusal())?;
                }
            }
        }
        let mut trees = texts
            .iter()
            .map(Text::tree)
            .collect::<Result<Vec<_>, _>>()?;
        trees.extend((!branch.is_empty()).then_some(Tree::Branch(branch)));
        if trees.is_empty() {
            return Ok(None);
        }
        let (tree, mut reader) = (only(parameter, &trees)?, TreeReader::new(checker));
        Ok(Some(reader.read(
            parameter.schema,
            tree,
            parameter.is_clearable,
        )))
    }
}

fn only<'a, T>(parameter: &Parameter, all: &'a [T]) -> Result<&'a T, Failure> {
    match all {
        [only] => Ok(only),
        _ => Err(Fault::new("repeated", "is given more than once")
            .at(parameter.key)
            .refusal()),
    }
}

fn given_value(
    parameter: &Parameter,
    texts: &[Text],
    checker: &Checker<'_>,
    depth: usize,
) -> Result<Value, Failure> {
    let name = &parameter.name;
    if name.is_json {
        let what = format!("the {} `{}`", noun(name.place), name.name);
        return parse(&only(parameter, texts)?.plain()?, &what, depth);
    }
    let is_typed = parameter.is_choice || name.has_files;
    // HTTP lets a header's list continue over several lines.
    let continues = parameter.join.is_some() && name.place == Place::Header;
    if !(is_typed || parameter.repeats || continues) {
        only(parameter, texts)?;
    }
    let mut items = Vec::new();
    for text in texts {
        items.append(&mut split(parameter, text)?);
    }
    if is_typed {
        let tree = match items.len() == 1 && !matches!(parameter.schema.kind, Kind::List(_)) {
            true => items.remove(0),
            false => Tree::Branch((0_usize..).map(|at| at.to_string()).zip(items).collect()),
        };
        let mut reader = TreeReader::new(checker);
        return Ok(reader.read(parameter.schema, &tree, parameter.is_clearable));
    }
    let mut values = items.iter().map(|item| match item {
        Tree::Text(text) if parameter.is_literal => literal(text),
        other => other.untyped(),
    });
    Ok(match parameter.repeats || parameter.join.is_some() {
        true => values.collect(),
        false => values.next().unwrap_or_default(),
    })
}

/// A space, a tab or a pipe separates even when it is escaped, because a URL cannot have it.
fn split(parameter: &Parameter, text: &Text) -> Result<Vec<Tree>, Failure> {
    let item = |it: &str| Tree::Text(it.to_owned());
    match (parameter.join, text) {
        (None, _) | (_, Text::Raw(_) | Text::File(_)) => Ok(vec![text.tree()?]),
        _ if parameter.name.place == Place::Header => {
            Ok(split_list(&text.plain()?).map(item).collect())
        }
        (Some(","), Text::Escaped(bytes)) if !bytes.is_empty() => {
            let items = bytes.split(|it| *it == b',');
            items.map(|it| unescaped(it).map(Tree::Text)).collect()
        }
        (Some(join), _) => Ok(match text.plain()?.as_str() {
            "" => Vec::new(),
            text => text.split(join).map(item).collect(),
        }),
    }
}
