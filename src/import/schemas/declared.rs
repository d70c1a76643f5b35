//! Schemas that have a name: a file's root, its definitions, and whatever a `$ref` points at.

use rustc_hash::FxHashSet;

use super::{Ask, Converter, Hint, Role, Shape};
use crate::diagnostics::{Code, Diagnostic};
use crate::import::document::Node;
use crate::import::model::{Body, DefId, NamespaceId, Origin, Placing, Ty};
use crate::import::words;
use crate::support::limits::CHAIN;
use crate::support::text::clip;

impl<'d> Converter<'d> {
    /// Where a `$ref` leads. A fault is reported.
    pub fn follow(&mut self, reference: Node<'d>) -> Option<Node<'d>> {
        self.targets.get(&reference).copied().unwrap_or_else(|| {
            let target = self.look_up(reference);
            *self.targets.entry(reference).or_insert(target)
        })
    }

    fn look_up(&mut self, reference: Node<'d>) -> Option<Node<'d>> {
        let target = self
            .library
            .resolve(reference, &self.suggester)
            .map_err(|error| self.errors.push(*error))
            .ok()?;
        if !target.is_map() && target.flag().is_none() {
            let message = format!(
                "`{}` leads to a plain value or a list",
                clip(reference.text().unwrap_or_default())
            );
            let error = Diagnostic::new(Code::BadReference, reference.place(), message);
            self.errors.push(
                error
                    .related(target.place(), "this one")
                    .help("point at an object"),
            );
            return None;
        }
        Some(target)
    }

    /// The end of a chain of `$ref`s that starts at `node`, which may be `node` itself.
    pub fn dereference(&mut self, start: Node<'d>) -> Option<Node<'d>> {
        let (mut node, mut seen) = (start, FxHashSet::default());
        while let Some(reference) = node
            .get("$ref")
            .filter(|reference| reference.text().is_some())
        {
            if seen.len() > 4 * CHAIN {
                self.give_up(
                    start,
                    &format!("more than {} `$ref`s follow each other here", 4 * CHAIN),
                );
            }
            if !seen.insert(reference) {
                let error = Diagnostic::new(
                    Code::BadReference,
                    reference.place(),
                    "this `$ref` leads back to itself",
                );
                self.errors
                    .push(error.help("end the circle with a definition"));
                return None;
            }
            node = self.spend(1, start).then(|| self.follow(reference))??;
        }
        Some(node)
    }

    /// All of a chain of `$ref`s, from `start` to its end.
    pub fn links_from(&mut self, start: Node<'d>) -> Option<Vec<Node<'d>>> {
        self.dereference(start)?;
        let next = |node: &Node<'d>| {
            self.follow(
                node.get("$ref")
                    .filter(|reference| reference.text().is_some())?,
            )
        };
        Some(std::iter::successors(Some(start), next).collect())
    }

    /// The parts of an API go with its routes. A JSON Schema has a namespace of its own.
    pub fn home(&mut self, node: Node<'d>) -> (NamespaceId, Placing) {
        let file = self.library.file(node);
        let api = self
            .homes
            .get(&file.input)
            .filter(|(_, placing)| *placing == Placing::ByUse);
        api.or(self.homes.get(&node.place().file))
            .copied()
            .unwrap_or_else(|| {
                let home = (
                    self.model
                        .namespace(&words::namespace_name(&words::stem(&file.location))),
                    Placing::ByFile,
                );
                *self.homes.entry(node.place().file).or_insert(home)
            })
    }

    /// Gives a schema a definition that is written whether or not anything uses it.
    pub fn declare(&mut self, node: Node<'d>) {
        if self.own.is_helper(node) {
            return;
        }
        let earlier = self.known.get(&Ask::of(node)).copied();
        let id = match earlier {
            // A YAML alias of another definition.
            Some(other) => {
                let id = self.reserve_declared(node, node.key());
                self.model.defs[id].body = Body::Alias(Ty::Named(other));
                id
            }
            None => self.definition(node, node.key()),
        };
        self.model.defs[id].is_live = true;
        for reference in node
            .items_at("allOf")
            .chain([node])
            .filter_map(|member| member.get("$ref"))
        {
            if let Ok(parent) = self.library.resolve(reference, &self.suggester) {
                self.heirs
                    .entry(parent)
                    .or_default()
                    .extend(node.has("allOf").then_some(node));
            }
        }
    }

    /// A JSON Schema's root, which must take exactly what the schema takes, `null` too.
    pub fn declare_root(&mut self, root: Node<'d>) {
        let name = self.root_name(root);
        let reference = self.sole_reference(&Ask::of(root));
        let target = reference.and_then(|reference| self.follow(reference));
        // An alias of a definition with the same name would only push that one aside.
        let root = target
            .filter(|target| words::type_name(target.key()) == words::type_name(&name))
            .unwrap_or(root);
        let ask = Ask::of(root);
        let is_alias = |shape: &Shape<'_>| matches!(shape, Shape::Plain(_) | Shape::Reference(_));
        let id = if self.kinds_of(&ask).need_question_mark()
            && !self.own.wrote(root)
            && !is_alias(&self.form(&ask).shape)
        {
            let id = self.reserve_declared(root, &name);
            let inner = self.reserve(
                Hint {
                    holder: id,
                    word: "Value",
                    role: Role::Member,
                },
                root,
                None,
            );
            self.known.insert(ask.clone(), inner);
            self.queue.push_back((inner, ask, None));
            self.model.defs[id].body = Body::Alias(Ty::Named(inner).or_null());
            id
        } else {
            self.definition(root, &name)
        };
        let def = &mut self.model.defs[id];
        (def.is_live, def.placing) = (true, Placing::Promised);
    }

    fn root_name(&self, root: Node<'d>) -> String {
        let title = root
            .get("title")
            .and_then(Node::spelling)
            .map(words::pascal)
            .filter(|title| !title.is_empty());
        title.unwrap_or_else(|| words::pascal(&words::stem(&self.library.file(root).location)))
    }

    /// The definition that a `$ref` stands for, or its variant without a tag.
    pub(super) fn referred(&mut self, reference: Node<'d>, without: Option<&'d str>) -> DefId {
        let target = self.follow(reference).unwrap_or(reference);
        let whole = match self.known.get(&Ask::of(target)) {
            Some(id) => *id,
            None => {
                let name = self.name_by_pointer(reference, target);
                self.definition(target, &name)
            }
        };
        without.map_or(whole, |key| self.variant(whole, target, key))
    }

    pub(super) fn variant(&mut self, whole: DefId, target: Node<'d>, key: &'d str) -> DefId {
        let ask = Ask {
            without: Some(key),
            ..Ask::of(target)
        };
        self.known.get(&ask).copied().unwrap_or_else(|| {
            let id = self.reserve_variant(whole, target);
            self.known.insert(ask.clone(), id);
            self.queue.push_back((id, ask, None));
            id
        })
    }

    pub(super) fn reserve_variant(&mut self, whole: DefId, node: Node<'d>) -> DefId {
        let (name, home) = (self.model.defs[whole].name.clone(), self.home(node));
        let id = self
            .model
            .define(name, Origin::Variant { whole }, home, node.place());
        self.model.defs[id].notes = self.describe(&[node]);
        id
    }

    /// The last step of the pointer that is a name, and not a keyword or a number.
    pub(super) fn name_by_pointer(&self, reference: Node<'d>, target: Node<'d>) -> String {
        const STRUCTURE: &str = "schema items properties additionalProperties allOf anyOf oneOf content responses \
                                 requestBody parameters prefixItems";
        let is_name = |step: &&str| {
            step.contains(char::is_alphabetic)
                && !step.starts_with("application")
                && !STRUCTURE.split(' ').any(|keyword| keyword == *step)
        };
        let pointer = reference
            .text()
            .and_then(|text| text.split_once("#/"))
            .map_or("", |(_, pointer)| pointer);
        match Some(target.key())
            .filter(is_name)
            .or_else(|| pointer.rsplit('/').find(is_name))
        {
            Some(name) => name.replace("~1", " "),
            None => self.root_name(target),
        }
    }

    pub fn definition(&mut self, node: Node<'d>, name: &str) -> DefId {
        if let Some(id) = self.known.get(&Ask::of(node)) {
            return *id;
        }
        let id = self.reserve_declared(node, name);
        self.model.defs[id].notes = self.describe(&[node]);
        self.known.insert(Ask::of(node), id);
        if self.dereference(node).is_some() {
            self.queue.push_back((id, Ask::of(node), None));
        }
        id
    }

    fn reserve_declared(&mut self, node: Node<'d>, name: &str) -> DefId {
        if let Some(id) = self.reserve_restored(node) {
            return id;
        }
        // `io.k8s.api.core.v1.Pod` is a `Pod`, but `issuing.card` is not just a `Card`.
        let qualified = name
            .rsplit_once('.')
            .filter(|(_, last)| last.starts_with(|c: char| c.is_ascii_uppercase()));
        let (qualifiers, name) = qualified.unwrap_or(("", name));
        let qualifiers = qualifiers
            .rsplit('.')
            .map(words::pascal)
            .filter(|word| !word.is_empty())
            .collect();
        let home = self.home(node);
        self.model.define(
            words::type_name(name),
            Origin::Declared { qualifiers },
            home,
            node.place(),
        )
    }
}
