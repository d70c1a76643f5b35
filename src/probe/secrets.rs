//! Keeps credentials and redacted values out of findings.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use super::walk::{self, Part, Reading};
use crate::ir::{Notes, Type};
use crate::wire::Wire;
use crate::wire::http::{ascii_json, percent_encode};

/// A text that has this many characters of a secret's start counts as having the secret.
const TELLING_CHARS: usize = 8;
/// A shorter secret is looked for only as a whole word, because any text may have it by chance.
const SHORT_CHARS: usize = 4;

/// The credentials of a run, and the redacted values in the spec's examples.
pub(super) struct Secrets {
    /// The start of each, in lower case, in each form in which a server may repeat it.
    starts: FxHashSet<String>,
    /// The JSON of each string and number that an example has in a redacted place.
    in_examples: FxHashSet<String>,
}

/// The parts of a value that logs must hide.
pub(super) fn redacted<'a>(wire: &Wire<'a>, ty: &'a Type, value: &Json) -> Vec<Part<'a>> {
    walk::find(wire, ty, value, Reading::Every, &|part, _| {
        part.is_redacted(wire.api)
    })
}

/// True if `test` holds for a string or a number in `value`.
pub(super) fn any_leaf(value: &Json, test: &mut dyn FnMut(&Json) -> bool) -> bool {
    match value {
        Json::Array(items) => items.iter().any(|it| any_leaf(it, test)),
        Json::Object(entries) => entries.values().any(|it| any_leaf(it, test)),
        Json::String(_) | Json::Number(_) => test(value),
        Json::Null | Json::Bool(_) => false,
    }
}

fn text_of(leaf: &Json) -> String {
    leaf.as_str()
        .map_or_else(|| leaf.to_string(), str::to_owned)
}

impl Secrets {
    /// `wire` must hide nothing.
    pub(super) fn new(wire: &Wire<'_>, credentials: &[String]) -> Self {
        let mut secrets = Self {
            starts: FxHashSet::default(),
            in_examples: FxHashSet::default(),
        };
        for credential in credentials {
            let decoded = credential
                .split_once(' ')
                .filter(|it| it.0.eq_ignore_ascii_case("Basic"));
            let decoded =
                decoded.and_then(|it| String::from_utf8(STANDARD.decode(it.1).ok()?).ok());
            let words = credential.split([' ', ';', '=', ',']);
            let words = words.chain(decoded.iter().flat_map(|it| it.splitn(2, ':')));
            let is_scheme =
                |it: &&str| it.eq_ignore_ascii_case("Bearer") || it.eq_ignore_ascii_case("Basic");
            words
                .filter(|it| !is_scheme(it))
                .for_each(|word| secrets.add(word));
        }
        for (id, _) in wire.api.types.iter().filter(|it| !it.1.examples.is_empty()) {
            for (_, example) in wire.examples(id) {
                let example = example.to_json();
                for part in
                    walk::find_inside(wire, id, &example, &|part, _| part.is_redacted(wire.api))
                {
                    let value = walk::at(&example, &part.path).unwrap_or(&Json::Null);
                    any_leaf(value, &mut |leaf| {
                        secrets.in_examples.insert(leaf.to_string());
                        secrets.add(&text_of(leaf));
                        false
                    });
                }
            }
        }
        secrets
    }

    fn add(&mut self, secret: &str) {
        let start: String = secret.chars().take(TELLING_CHARS).collect();
        let in_json = ascii_json(&start.as_str().into());
        let in_json = in_json[1..in_json.len() - 1].to_owned();
        let forms = [
            percent_encode(&start),
            in_json.replace('/', "\\/"),
            in_json,
            start,
        ];
        self.starts.extend(
            forms
                .iter()
                .filter(|it| !it.is_empty())
                .map(|it| it.to_lowercase()),
        );
    }

    /// True if a text from the server must not be printed.
    pub(super) fn are_in(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        let is_word = |(at, found): (usize, &str)| {
            !text[..at].ends_with(char::is_alphanumeric)
                && !text[at + found.len()..].starts_with(char::is_alphanumeric)
        };
        self.starts
            .iter()
            .any(|start| match start.len() < SHORT_CHARS {
                true => text.match_indices(start.as_str()).any(is_word),
                false => text.contains(start.as_str()),
            })
    }

    /// Like `are_in`, for the strings and numbers of a value.
    pub(super) fn are_in_value(&self, value: &Json) -> bool {
        any_leaf(value, &mut |leaf| self.are_in(&text_of(leaf)))
    }

    /// The argument with a made-up value for each redacted one that comes from an example. `None`
    /// if it has none.
    pub(super) fn replaced<'a>(
        &self,
        wire: &Wire<'a>,
        ty: &'a Type,
        argument: &Json,
    ) -> Option<Json> {
        let (mut changed, mut stand_ins) = (argument.clone(), FxHashMap::default());
        for part in redacted(wire, ty, argument) {
            let notes = part.field.map(|it| &wire.api[it].notes);
            if let Some(value) = walk::at_mut(&mut changed, &part.path) {
                self.replace(wire, part.ty, notes, value, &mut stand_ins);
            }
        }
        (changed != *argument).then_some(changed)
    }

    /// Replaces single values only, and equal ones alike, so that a list keeps the size or the
    /// repeat that a finding may be about.
    fn replace(
        &self,
        wire: &Wire<'_>,
        ty: &Type,
        notes: Option<&Notes>,
        value: &mut Json,
        stand_ins: &mut FxHashMap<String, Json>,
    ) {
        let (inner, items): (_, Vec<&mut Json>) = match (wire.api.resolve(ty).0, value) {
            (Type::List(list), Json::Array(items)) => (&list.item, items.iter_mut().collect()),
            (Type::Map(map), Json::Object(entries)) => (&map.value, entries.values_mut().collect()),
            (_, value) => {
                let mut is_secret = |leaf: &Json| self.in_examples.contains(&leaf.to_string());
                if any_leaf(value, &mut is_secret) {
                    let first = stand_ins.len() + 1;
                    let mut made =
                        (first..first + 8).filter_map(|it| wire.nth_sample(ty, notes, it));
                    let make = || {
                        made.find(|it| !any_leaf(it, &mut is_secret))
                            .unwrap_or_else(|| "redacted".into())
                    };
                    *value = stand_ins
                        .entry(value.to_string())
                        .or_insert_with(make)
                        .clone();
                }
                return;
            }
        };
        for item in items {
            self.replace(wire, inner, None, item, stand_ins);
        }
    }
}
