//! Chooses the namespace and the name of each operation's route, so that a call reads as
//! `client.customers.create(...)`.

mod by_id;
mod by_path;
mod namespaces;

use rustc_hash::FxHashMap;

use self::by_path::Paths;
pub(super) use self::namespaces::Namespaces;
use crate::import::document::Node;
use crate::import::finish::NameTable;
use crate::import::words;

/// An operation, with the key of its path item.
#[derive(Clone, Copy)]
pub(super) struct Operation<'d> {
    pub path: &'d str,
    pub node: Node<'d>,
}

/// What an operation is called.
#[derive(Clone, Default)]
pub(super) struct Names {
    pub namespace: String,
    pub route: String,
    /// What the names of the route's types start with. It keeps the words of the namespace, because
    /// types are also read in other namespaces and in callers' code.
    pub stem: String,
}

/// The names that a route could have.
struct Candidates {
    /// The name without the words of its namespace.
    short: String,
    /// Ever more exact names. There is at least one.
    full: Vec<String>,
}

/// The namespace for operations without a tag: from the file name, or else the API's title.
pub(crate) fn api_name(root: Node<'_>, location: &std::path::Path) -> String {
    const MAX_TITLE_LENGTH: usize = 32;
    let stem = words::stem(location);
    let title = root
        .get("info")
        .and_then(|info| info.text_at("title"))
        .filter(|title| title.len() <= MAX_TITLE_LENGTH);
    words::namespace_name(if words::is_generic(&stem) {
        title.unwrap_or("api")
    } else {
        &stem
    })
}

/// The names of each of a document's operations. `fallback` is the namespace of those that neither
/// a tag nor their path gives one.
pub(super) fn name_all<'d>(
    operations: &[Operation<'d>],
    fallback: &str,
) -> (Vec<Names>, Namespaces<'d>) {
    let paths = Paths::of(operations);
    let namespaces = Namespaces::of(operations, &paths);
    let ids = by_id::useful_ids(operations);
    let homes: Vec<String> = (0..operations.len())
        .map(|at| namespaces.of_operation(operations[at], paths.subject(at)))
        .map(|name| name.unwrap_or_else(|| fallback.to_owned()))
        .collect();
    let mut candidates: Vec<Candidates> = (0..operations.len())
        .map(|at| match ids[at] {
            Some(id) => by_id::candidates(id, operations[at], &homes[at]),
            None => paths.candidates(at, &homes[at]),
        })
        .collect();
    drop_shared_objects(&mut candidates, &homes);

    // Of two `operationId`s that would lose their difference, neither has the better claim.
    let mut claims: FxHashMap<(&str, &str), usize> = FxHashMap::default();
    for at in (0..operations.len()).filter(|at| ids[*at].is_some()) {
        for name in candidates[at].distinct() {
            *claims.entry((&homes[at], name)).or_default() += 1;
        }
    }
    let mut order = Vec::from_iter(0..operations.len());
    order.sort_by_key(|at| ids[*at].is_none().then(|| paths.depth(*at)));
    let mut tables: FxHashMap<&str, NameTable> = FxHashMap::default();
    let mut all = vec![Names::default(); operations.len()];
    for at in order {
        let (namespace, own) = (homes[at].as_str(), &candidates[at]);
        let mut names = own.distinct();
        let last = names.pop();
        names.retain(|name| ids[at].is_none() || claims[&(namespace, *name)] == 1);
        names.retain(|name| !words::is_keyword(name));
        let last = last.map(|name| match words::is_keyword(name) {
            true => format!("{name}_{namespace}"),
            false => name.to_owned(),
        });
        let names = names.into_iter().map(str::to_owned).chain(last).collect();
        let table = tables.entry(namespace).or_default();
        let route = table.take_first_free(names, "_");
        let is_short = route == own.short;
        all[at] = Names {
            namespace: namespace.to_owned(),
            stem: words::type_name(if is_short { &own.full[0] } else { &route }),
            route,
        };
    }
    (all, namespaces)
}

impl Candidates {
    /// Each name once, best first.
    fn distinct(&self) -> Vec<&str> {
        let mut names = vec![self.short.as_str()];
        for name in &self.full {
            if !names.contains(&name.as_str()) {
                names.push(name);
            }
        }
        names
    }
}

/// The lower-case words of any text.
fn split(text: &str) -> Vec<String> {
    let snake = words::snake(text, "");
    let words = snake.split('_').filter(|word| !word.is_empty());
    words.map(str::to_owned).collect()
}

/// True if two lists have the same letters, in the singular or the plural.
fn are_alike(these: &[String], those: &[String]) -> bool {
    let letters = |list: &[String]| String::from_iter(list.iter().map(|it| words::one_of(it)));
    letters(these) == letters(those)
}

/// Removes the namespace from the start of a name or from after its verb: in `pets`, `pets_list`
/// and `list_pets` become `list`. Anywhere else it is part of a phrase.
fn without_namespace(name: &[String], namespace: &str) -> Vec<String> {
    let namespace = split(namespace);
    let spans = [1, 0].into_iter().flat_map(|start| {
        (start + 1..=name.len().min(start + namespace.len() + 1)).map(move |end| (start, end))
    });
    let shorter = spans
        .filter(|&(start, end)| are_alike(&name[start..end], &namespace))
        // In `invites`, the first word of `invite_user` is its verb.
        .find(|&(start, end)| {
            start > 0 || name[..end] == namespace || name.get(end).is_some_and(|it| is_verb(it))
        })
        .map(|(start, end)| [&name[..start], &name[end..]].concat());
    let starts_well = |name: &Vec<String>| {
        (name.first()).is_some_and(|word| word.starts_with(|c: char| c.is_ascii_alphabetic()))
    };
    shorter.filter(starts_well).unwrap_or_else(|| name.to_vec())
}

/// Leaves only the verbs in a namespace whose routes are all about the same thing: in `domains`,
/// `list_sip_domains` and `create_sip_domain` become `list` and `create`.
fn drop_shared_objects(candidates: &mut [Candidates], homes: &[String]) {
    let mut objects: FxHashMap<&str, Option<Vec<String>>> = FxHashMap::default();
    for (own, home) in candidates.iter().zip(homes) {
        let name = split(&own.full[0]);
        let object = name.get(1..).unwrap_or_default();
        let start = object.len().saturating_sub(split(home).len());
        let fits = is_verb(&name[0]) && are_alike(&object[start..], &split(home));
        let shared = objects.entry(home).or_insert_with(|| Some(object.to_vec()));
        shared.take_if(|shared| !fits || !are_alike(shared, object));
    }
    for (own, home) in candidates.iter_mut().zip(homes) {
        if objects[home.as_str()].is_some() {
            own.short = join(&split(&own.full[0])[..1]);
        }
    }
}

/// True for a word that is a verb in the names of most APIs.
fn is_verb(word: &str) -> bool {
    const VERBS: &str = "accept activate add apply approve attach calculate cancel check confirm \
                         convert create deactivate delete detach disable download enable fetch \
                         find generate get list login logout mark reject remove reset retrieve \
                         revoke search send set start stop submit update upload validate verify";
    VERBS.split(' ').any(|verb| verb == word)
}

/// Makes a route's name of words.
fn join(name: &[String]) -> String {
    words::snake(&name.join("_"), "call")
}
