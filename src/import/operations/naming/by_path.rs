//! Names a route after its method and path: `POST /customers` is `create_customer`, and
//! `POST /charges/{id}/capture` is `capture_charge`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Candidates, Operation, are_alike, is_verb, join, split, without_namespace};
use crate::import::words;

const FORMATS: [&str; 7] = ["json", "xml", "php", "aspx", "html", "do", "cgi"];
/// Later segments are not used in names.
const MAX_SEGMENTS: usize = 24;

/// A fixed segment of a path.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Noun {
    words: Vec<String>,
    /// True if a parameter follows, which picks one of a collection.
    is_picked: bool,
}

/// What a path says about an operation.
struct Outline {
    method: String,
    nouns: Vec<Noun>,
    /// The words of the parameters after the last noun.
    keys: Vec<String>,
    version: Option<String>,
    /// The words of a `?query` or a `#fragment`, which tell it from others with the same path.
    variant: Vec<String>,
}

/// The paths of a document's operations, in the same order.
pub(super) struct Paths {
    outlines: Vec<Outline>,
    methods: FxHashMap<Vec<Noun>, FxHashSet<String>>,
    /// How many nouns all paths start with.
    shared: usize,
    has_versions: bool,
}

impl Outline {
    fn of(operation: &Operation<'_>) -> Self {
        let end = operation.path.find(['?', '#']);
        let (path, variant) = (operation.path).split_at(end.unwrap_or(operation.path.len()));
        let fixed = variant.split('&').filter(|it| !it.contains('{'));
        let mut outline = Self {
            method: operation.node.key().to_owned(),
            nouns: Vec::new(),
            keys: Vec::new(),
            version: None,
            variant: fixed.flat_map(split).collect(),
        };
        // In `/jobs/{id}:cancel`, the action is a segment of its own.
        for segment in path.split(['/', ':']).take(MAX_SEGMENTS) {
            let segment = match segment.rsplit_once('.') {
                Some((stem, end)) if FORMATS.contains(&end) || end.starts_with('{') => stem,
                _ => segment,
            };
            let (text, parameters) = segment.split_once('{').unwrap_or((segment, ""));
            let words = split(text);
            if words::is_generic(text) || text == "v" || words.is_empty() {
                let is_version = words.first().is_some_and(|it| words::is_version(it));
                outline.version = outline.version.or(is_version.then(|| words.join("_")));
            } else {
                let is_picked = false;
                outline.nouns.push(Noun { words, is_picked });
                outline.keys.clear();
            }
            if text.is_empty() && !parameters.is_empty() {
                outline.keys.extend(split(parameters));
                if let Some(last) = outline.nouns.last_mut() {
                    last.is_picked = true;
                }
            }
        }
        outline
    }
}

impl Noun {
    fn singular(&self) -> Vec<String> {
        let mut words = self.words.clone();
        if let Some(last) = words.last_mut() {
            *last = words::one_of(last).into_owned();
        }
        words
    }

    fn is_plural(&self) -> bool {
        self.singular() != self.words
    }
}

impl Paths {
    pub(super) fn of(operations: &[Operation<'_>]) -> Self {
        let outlines: Vec<Outline> = operations.iter().map(Outline::of).collect();
        let mut methods: FxHashMap<_, FxHashSet<String>> = FxHashMap::default();
        for Outline { nouns, method, .. } in &outlines {
            let methods = methods.entry(nouns.clone()).or_default();
            methods.insert(method.clone());
        }
        let is_shared = |at: &usize| {
            let noun = |it: &Outline| Some(it.nouns.get(*at)?.words.clone());
            (outlines.iter()).all(|it| it.nouns.len() > at + 1 && noun(it) == noun(&outlines[0]))
        };
        let shared = match methods.len() {
            0..=2 => 0,
            _ => (0..MAX_SEGMENTS).take_while(is_shared).count(),
        };
        Self {
            has_versions: outlines.iter().any(|it| it.version != outlines[0].version),
            outlines,
            methods,
            shared,
        }
    }

    /// The words of each fixed segment of an operation's path.
    pub(super) fn nouns(&self, at: usize) -> impl Iterator<Item = &[String]> {
        self.outlines[at].nouns.iter().map(|noun| &noun.words[..])
    }

    /// The first segment that says what an operation is about: `pets` in `/api/v1/pets/{id}`.
    pub(super) fn subject(&self, at: usize) -> Option<&[String]> {
        self.nouns(at).nth(self.shared)
    }

    /// Of two operations that could have one name, that with the lesser depth gets it.
    pub(super) fn depth(&self, at: usize) -> [usize; 3] {
        let outline = &self.outlines[at];
        [
            outline.nouns.len(),
            outline.keys.len(),
            outline.variant.len(),
        ]
    }

    pub(super) fn candidates(&self, at: usize, namespace: &str) -> Candidates {
        let outline = &self.outlines[at];
        let nouns = &outline.nouns[self.shared..];
        let full = self.name(outline, nouns);
        // The segments before the namespace's own only say where it is.
        let namespace_words = split(namespace);
        let own = (nouns.iter()).position(|noun| are_alike(&noun.words, &namespace_words));
        let short = self.name(outline, &nouns[own.unwrap_or(0)..]);
        let mut names = vec![join(&full)];
        let mut add = |before: &[String], after: &[String]| {
            names.push(join(&[before, &full[..], after].concat()));
        };
        if !outline.variant.is_empty() {
            add(&[], &outline.variant);
        }
        if !outline.keys.is_empty() {
            add(&[], &[&["by".to_owned()], &outline.keys[..]].concat());
        }
        if let Some(version) = outline.version.clone().filter(|_| self.has_versions) {
            add(&[], &[version]);
        }
        if full[0] != outline.method {
            add(std::slice::from_ref(&outline.method), &[]);
        }
        Candidates {
            short: join(&without_namespace(&short, namespace)),
            full: names,
        }
    }

    /// A verb, followed by the words of `nouns`, which are the last ones of `outline`.
    fn name(&self, outline: &Outline, nouns: &[Noun]) -> Vec<String> {
        let Some((last, owners)) = nouns.split_last() else {
            return vec![outline.method.clone()];
        };
        let methods = &self.methods[&outline.nouns];
        let is_collection = !last.is_picked && (last.is_plural() || self.has_items(outline));
        let is_alone = methods.len() == 1;
        // A word that takes nothing but a POST is a verb too, as in `/payouts/{id}/reverse`.
        let is_posted = outline.method == "post" && !is_collection && !last.is_picked;
        let has_object =
            owners.iter().any(|it| it.is_picked) || (owners.len() == 1 && last.words.len() == 1);
        let is_action = is_alone
            && !self.has_items(outline)
            && (is_verb(&last.words[0]) || (is_posted && has_object));
        let verb = match outline.method.as_str() {
            _ if is_action => &last.words[0],
            "get" if is_collection => "list",
            "post" if is_collection => "create",
            "post" if methods.contains("put") || methods.contains("patch") => "create",
            "post" if methods.contains("get") => "update",
            "put" if methods.contains("patch") => "replace",
            "put" | "patch" => "update",
            method => method,
        };
        let mut name = vec![verb.to_owned()];
        for (at, owner) in owners.iter().enumerate() {
            let is_object = is_action && at + 1 == owners.len() && last.words.len() == 1;
            name.extend(match is_object && !owner.is_picked {
                true => owner.words.clone(),
                false => owner.singular(),
            });
        }
        name.extend(match verb {
            _ if is_action => last.words[1..].to_vec(),
            _ if last.is_picked || verb == "create" => last.singular(),
            _ => last.words.clone(),
        });
        name.dedup();
        name
    }

    /// True if the path has no parameter at its end, and another one adds that.
    fn has_items(&self, outline: &Outline) -> bool {
        let mut nouns = outline.nouns.clone();
        let last = nouns.last_mut().filter(|last| !last.is_picked);
        last.map(|last| last.is_picked = true).is_some() && self.methods.contains_key(&nouns)
    }
}
