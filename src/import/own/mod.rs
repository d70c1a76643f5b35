//! Documents that stonec wrote. Their `x-stone-*` keys say what the spec was, so nothing has to be guessed.

mod attributes;
mod notes;
mod records;
mod routes;
mod unions;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::attributes::restore_attributes;
pub use self::notes::{describe, settled};
pub use self::records::restore_fields;
pub use self::routes::{adopt, error_of, restore_route};
use super::document::Node;
use super::library::{self, Library};
use super::model::{Body, DefId, Model, NamespaceId, Origin, Placing, Ty};
use super::notes::Notes;
use super::schemas::{Ask, Converter, narrowings, samples_of};
use super::words;
use crate::parser::is_identifier;
use crate::source::FileId;

/// A file, and a name with its namespace.
type Key = (FileId, String);

#[derive(Default)]
pub struct Index<'d> {
    files: FxHashSet<FileId>,
    definitions: FxHashMap<Key, Node<'d>>,
    /// Structs and unions that have no definition, but whose shape an alias has.
    stand_ins: FxHashMap<Key, Node<'d>>,
    /// Those without a definition that have been restored all the same.
    implied: FxHashMap<Key, DefId>,
    /// The parents of subtypes.
    parents: FxHashMap<DefId, String>,
}

impl<'d> Index<'d> {
    pub fn of(library: &'d Library) -> Self {
        let mut this = Self::default();
        for (id, file) in &library.files {
            let root = library.tree.node(file.root);
            for node in library::definitions(root).chain([root]) {
                let (Some(namespace), Some(name)) = (
                    node.text_at("x-stone-namespace"),
                    node.text_at("x-stone-name"),
                ) else {
                    continue;
                };
                this.files.insert(*id);
                this.definitions
                    .insert((*id, format!("{namespace}.{name}")), node);
                this.stand_ins
                    .extend(written_out(node).map(|name| ((*id, name.to_owned()), node)));
            }
            if root
                .entries_at("paths")
                .flat_map(Node::entries)
                .any(|operation| operation.has("x-stone-namespace"))
            {
                this.files.insert(*id);
            }
        }
        this
    }

    pub fn wrote(&self, node: Node<'_>) -> bool {
        !self.files.is_empty() && self.files.contains(&node.place().file)
    }

    /// A definition that is a part of a type, such as `pets.Pet.-fields`.
    pub fn is_helper(&self, node: Node<'_>) -> bool {
        self.wrote(node) && node.key().contains('.') && !node.has("x-stone-name")
    }

    /// A JSON Schema of several types, whose root is none of them.
    pub fn is_mere_list(&self, root: Node<'_>) -> bool {
        self.wrote(root)
            && root
                .entries()
                .all(|entry| matches!(entry.key(), "$schema" | "title" | "$defs"))
    }

    fn find(&self, name: &str, from: Node<'_>) -> Option<Node<'d>> {
        let key = (from.place().file, name.to_owned());
        self.definitions
            .get(&key)
            .or(self.stand_ins.get(&key))
            .copied()
    }
}

/// The struct or union whose shape a schema repeats.
fn written_out(node: Node<'_>) -> Option<&str> {
    node.text_at("x-stone-type")
        .filter(|name| name.contains('.'))
}

/// A name as it was, unless no spec could have had it.
fn legal(name: &str, mend: fn(&str) -> String) -> String {
    if is_identifier(name) && !words::is_keyword(name) {
        name.to_owned()
    } else {
        mend(name)
    }
}

pub fn namespace(model: &mut Model<'_>, name: &str) -> NamespaceId {
    let id = model.namespace(&legal(name, words::namespace_name));
    model.namespaces[id].is_restored = true;
    id
}

/// The schema without the `null` that a `?` has added, and whether there was one.
fn without_null(node: Node<'_>) -> (Node<'_>, bool) {
    let is_null =
        |branch: &Node<'_>| branch.entries().len() == 1 && branch.text_at("type") == Some("null");
    match node.items_at("anyOf").collect::<Vec<_>>()[..] {
        [value, null] if is_null(&null) => (value, true),
        _ => (
            node,
            node.is_set("x-nullable")
                || node
                    .items_at("type")
                    .any(|name| name.text() == Some("null")),
        ),
    }
}

impl<'d> Converter<'d> {
    fn reserve_named(&mut self, namespace: &str, name: &str, at: Node<'d>) -> DefId {
        let home = (
            self::namespace(&mut self.model, namespace),
            Placing::Promised,
        );
        self.model.define(
            legal(name, words::type_name),
            Origin::Declared {
                qualifiers: Vec::new(),
            },
            home,
            at.place(),
        )
    }

    pub(super) fn reserve_restored(&mut self, node: Node<'d>) -> Option<DefId> {
        let name = self
            .own
            .wrote(node)
            .then(|| node.text_at("x-stone-name"))??;
        Some(self.reserve_named(node.text_at("x-stone-namespace")?, name, node))
    }

    /// The type of that name. Where the document does not define it, `shape` is what it is made from.
    fn restored(&mut self, name: &str, shape: Ask<'d>) -> DefId {
        let key = (shape.nodes[0].place().file, name.to_owned());
        if let Some(node) = self.own.definitions.get(&key).copied() {
            return self.definition(node, name);
        }
        if let Some(id) = self.own.implied.get(&key) {
            return *id;
        }
        let (namespace, name) = name.split_once('.').unwrap_or(("api", name));
        let id = self.reserve_named(namespace, name, shape.nodes[0]);
        self.enqueue(
            id,
            self.own.stand_ins.get(&key).copied().map_or(shape, Ask::of),
        );
        self.own.implied.insert(key, id);
        id
    }

    /// A union that is written out in a parameter.
    pub(super) fn restore_inlined(&mut self, node: Node<'d>) -> Option<DefId> {
        let name = self.own.wrote(node).then(|| written_out(node))??;
        Some(self.restored(name, Ask::of(node)))
    }

    /// Whether it has made the definition. What is left, such as an alias of a list, reads like any other schema.
    pub(super) fn restore(&mut self, id: DefId, ask: &Ask<'d>) -> bool {
        let Some(&node) = ask.nodes.first().filter(|node| self.own.wrote(**node)) else {
            return false;
        };
        let is_definition = self.known.get(ask) == Some(&id);
        if !self.model.defs[id].is_promised() || (is_definition && !node.has("x-stone-name")) {
            return false;
        }
        if is_definition {
            let def = &mut self.model.defs[id];
            let is_usual = [
                format!("{}.{}", self.model.namespaces[def.namespace].name, def.name),
                def.name.clone(),
            ];
            if !node.key().is_empty() && !is_usual.iter().any(|key| key == node.key()) {
                def.notes.annotate("schema.Name", [node.key().into()]);
            }
        }
        let body = match (ask.without, without_null(node).0) {
            _ if is_definition && node.text_at("x-stone-kind") == Some("alias") => {
                self.restore_alias(id, node)
            }
            (Some(key), _) => Some(Body::Struct(self.restore_record(id, node, Some(key)))),
            (None, shape) if let Some(family) = self.restore_family(id, node, shape) => {
                Some(Body::Struct(family))
            }
            (None, shape) if node.has("x-stone-closed") => {
                Some(Body::Union(self.restore_union(id, node, shape)))
            }
            (None, shape) if shape.text_at("type").is_none_or(|ty| ty == "object") => {
                Some(Body::Struct(self.restore_record(id, node, None)))
            }
            _ => None,
        };
        let Some(body) = body else { return false };
        let def = &mut self.model.defs[id];
        if !matches!(body, Body::Alias(_)) && ask.without.is_none() {
            def.samples = samples_of(node);
        }
        def.body = body;
        true
    }

    /// An alias of another named type has that one's shape and notes, and takes back only its own.
    fn restore_alias(&mut self, id: DefId, node: Node<'d>) -> Option<Body<'d>> {
        if node.text_at("x-stone-type") == Some("Void") {
            return Some(Body::Alias(Ty::Void));
        }
        let is_defined = |name: &&str| {
            self.own
                .definitions
                .contains_key(&(node.place().file, (*name).to_owned()))
        };
        let name = node
            .text_at("x-stone-target")
            .filter(is_defined)
            .or(written_out(node))?;
        let (mut own, mut inherited) = (
            std::mem::take(&mut self.model.defs[id].notes),
            Notes::default(),
        );
        narrowings(node, &mut own);
        if let Some(target) = self
            .own
            .find(name, node)
            .filter(|target| target.text_at("x-stone-kind").is_some())
        {
            if target != node {
                inherited = describe(&mut self.model, target);
            }
            narrowings(target, &mut inherited);
        }
        own.annotations
            .retain(|annotation| !inherited.annotations.contains(annotation));
        if own.doc == inherited.doc {
            own.doc.clear();
        }
        self.model.defs[id].notes = own;
        let target = Ty::Named(self.restored(name, Ask::of(node)));
        Some(Body::Alias(if without_null(node).1 {
            target.or_null()
        } else {
            target
        }))
    }
}
