//! The `name-collision` lint: names that differ in the spec but become the same in a generated
//! client, which then adds a number to one of them.

use std::borrow::Cow;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::written::member_noun;
use crate::backends::Case;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::Representation;
use crate::ir::{Api, CATCH_ALL, FieldId, Named, Namespace, NamespaceId, RouteId, TypeId};
use crate::source::Span;

/// What a name is used for in the clients, which decides when two names collide.
#[derive(Clone, Copy)]
enum NameUse {
    /// A field, a constant or a method, in its language's case.
    Member,
    /// A class or a module. That may be a file, and some file systems ignore case.
    File,
}

/// Reports colliding namespaces, types, routes, fields and tags.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let namespace = |id: NamespaceId| (api[id].name.as_str().into(), api[id].span);
    check_scope(
        api.order.iter().copied(),
        "namespace",
        NameUse::File,
        namespace,
        found,
    );
    for namespace in api.own_namespaces() {
        check_namespace(api, namespace, found);
    }
    check_members(api, found);
}

fn check_namespace(api: &Api, namespace: &Namespace, found: &mut Vec<Diagnostic>) {
    // Without a hyphen, two colliding type names are already a `name-clash` error.
    if namespace
        .named()
        .any(|named| api.name_of(named).contains('-'))
    {
        let named = |named| (api.name_of(named).into(), place_of(api, named));
        check_scope(namespace.named(), "type", NameUse::File, named, found);
    }
    let method = |id: RouteId| match &api[id] {
        route if route.version == 1 => (route.name.as_str().into(), route.span),
        route => (
            format!("{}_v{}", route.name, route.version).into(),
            route.span,
        ),
    };
    check_scope(
        namespace.routes.iter().copied(),
        "route",
        NameUse::Member,
        method,
        found,
    );
}

fn check_scope<'a, Id: Copy + Eq + Hash>(
    ids: impl Iterator<Item = Id>,
    noun: &str,
    usage: NameUse,
    describe: impl Fn(Id) -> (Cow<'a, str>, Span),
    found: &mut Vec<Diagnostic>,
) {
    let mut seen = Lookalikes::with_capacity(ids.size_hint().0);
    for id in ids {
        let (name, span) = describe(id);
        seen.add(fingerprint(&name), id);
        found.extend(
            seen.before(id)
                .find_map(|other| collision(noun, usage, (&name, span), describe(other))),
        );
    }
}

/// Where to mend a type: at its name, or at a use of it if it is an expansion without an alias.
fn place_of(api: &Api, named: Named) -> Span {
    match named {
        Named::Type(id)
            if let Some(it) = &api[id].expansion
                && it.alias.is_none() =>
        {
            it.used_at
        }
        _ => api.span_of(named),
    }
}

fn check_members(api: &Api, found: &mut Vec<Diagnostic>) {
    let mut seen: Lookalikes<(TypeId, u32), FieldId> = Lookalikes::with_capacity(api.fields.len());
    // Lowering gives the members of a choice distinct names.
    let types = || api.types.iter().filter(|(_, def)| !def.is_choice());
    for (id, def) in types() {
        def.fields
            .iter()
            .for_each(|field| seen.add((id, fingerprint(&api[*field].name)), *field));
    }
    let mut pairs = Vec::new();
    for (id, def) in types() {
        let is_enum = || {
            api.union_representation(id)
                .is_some_and(|how| *how == Representation::Enum)
        };
        let noun = member_noun(def);
        let usage =
            match def.is_struct() || (!api.has_catch_all(id) && (def.is_enum() || is_enum())) {
                true => NameUse::Member,
                false => NameUse::File,
            };
        for &field in &def.fields {
            let own = &api[field];
            let inherited = api
                .lineage(id)
                .skip(1)
                .flat_map(|ancestor| seen.with_key((ancestor, fingerprint(&own.name))));
            pairs.extend(seen.before(field).chain(inherited).find_map(|other| {
                // The warning goes where this type's own text brings the two together.
                let other = &api[other];
                let (span, here, there) =
                    match (own.is_copy, other.is_copy || other.owner != own.owner) {
                        (false, _) => (own.span, own, other),
                        (true, false) => (other.span, other, own),
                        (true, true) => (place_of(api, Named::Type(id)), own, other),
                    };
                let warning = collision(
                    noun,
                    usage,
                    (&here.name, span),
                    (Cow::from(&there.name), there.span),
                )?;
                let copies = usize::from(own.is_copy) + usize::from(other.is_copy);
                let pair = (own.span.min(other.span), own.span.max(other.span));
                Some(((def.expansion.is_some(), copies), pair, warning))
            }));
            if !def.is_struct()
                && !own.is_copy
                && letters(&own.name).eq(CATCH_ALL.bytes())
                && api.has_catch_all(id)
            {
                found.extend(collision(
                    noun,
                    usage,
                    (&own.name, own.span),
                    (CATCH_ALL.into(), def.span),
                ));
            }
        }
    }
    // Copies have the spans of their originals, and each pair is reported nearest to those.
    pairs.sort_by_key(|(distance, ..)| *distance);
    let mut reported = FxHashSet::default();
    let new = pairs
        .into_iter()
        .filter(|(_, pair, _)| reported.insert(*pair));
    found.extend(new.map(|(.., warning)| warning));
}

fn collision(
    noun: &str,
    usage: NameUse,
    (name, span): (&str, Span),
    (other, other_span): (Cow<'_, str>, Span),
) -> Option<Diagnostic> {
    let outcome = match usage {
        NameUse::File => letters(name)
            .eq(letters(&other))
            .then(|| "differ only in case or punctuation".to_owned()),
        NameUse::Member => [Case::Snake, Case::Camel, Case::Initialisms]
            .into_iter()
            .find(|case| case.apply(name) == case.apply(&other))
            .map(|case| format!("both become `{}`", case.apply(name))),
    }?;
    Some(
        Diagnostic::new(
            Code::NameCollision,
            span,
            format!("the {noun}s `{name}` and `{other}` {outcome}"),
        )
        .related(other_span, "the other name")
        .help("rename one of them, or some clients will add a number to its name"),
    )
}

/// A name's letters and digits in lower case. No case conversion changes them.
fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes()
        .filter(u8::is_ascii_alphanumeric)
        .map(|byte| byte.to_ascii_lowercase())
}

/// A hash that is equal for all names that could collide. It is far cheaper than converting each
/// name to every case.
fn fingerprint(name: &str) -> u32 {
    letters(name).fold(0, |hash: u32, byte| {
        hash.wrapping_mul(33).wrapping_add(byte.into())
    })
}

/// Groups ids by key, as linked lists from the most recently added id to the first.
struct Lookalikes<Key, Id> {
    latest: FxHashMap<Key, Id>,
    previous: FxHashMap<Id, Id>,
}

impl<Key: Eq + Hash, Id: Copy + Eq + Hash> Lookalikes<Key, Id> {
    /// A name is compared with at most this many lookalikes, so that the lint takes linear time.
    const MAX_COMPARISONS: usize = 8;

    fn with_capacity(capacity: usize) -> Self {
        Self {
            latest: FxHashMap::with_capacity_and_hasher(capacity, Default::default()),
            previous: FxHashMap::default(),
        }
    }

    fn add(&mut self, key: Key, id: Id) {
        if let Some(previous) = self.latest.insert(key, id) {
            self.previous.insert(id, previous);
        }
    }

    fn with_key(&self, key: Key) -> impl Iterator<Item = Id> {
        self.chain(self.latest.get(&key).copied())
    }

    fn before(&self, id: Id) -> impl Iterator<Item = Id> {
        self.chain(self.previous.get(&id).copied())
    }

    fn chain(&self, first: Option<Id>) -> impl Iterator<Item = Id> {
        std::iter::successors(first, |id| self.previous.get(id).copied())
            .take(Self::MAX_COMPARISONS)
    }
}
