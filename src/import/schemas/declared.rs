//! Creates the definitions for named schemas: a file's root, its definitions, and the targets of
//! `$ref`s.

use rustc_hash::FxHashSet;

use super::{Converter, NameHint, Role, SchemaSet, Shape};
use crate::diagnostics::{Code, Diagnostic};
use crate::import::document::Node;
use crate::import::model::{Body, DefId, NamespaceId, Origin, Placement, Ty};
use crate::import::notes::Literal;
use crate::import::words;
use crate::support::limits::CHAIN;
use crate::support::text::clip;

impl<'d> Converter<'d> {
    /// The target of a `$ref`. If it has none, reports an error and returns `None`.
    pub(crate) fn follow(&mut self, reference: Node<'d>) -> Option<Node<'d>> {
        self.targets.get(&reference).copied().unwrap_or_else(|| {
            let target = self.look_up(reference);
            *self.targets.entry(reference).or_insert(target)
        })
    }

    fn look_up(&mut self, reference: Node<'d>) -> Option<Node<'d>> {
        let resolve = |it: Node<'d>| self.documents.resolve(it, &self.suggester);
        // `server=true` gives some types a copy for requests.
        let or_original = |it: Node<'d>| {
            let original = it.get("x-stone-copy-of").and_then(|it| it.get("$ref"));
            original.map_or(Ok(it), resolve)
        };
        let target = (resolve(reference).and_then(or_original))
            .map_err(|error| self.errors.push(*error))
            .ok()?;
        if !target.is_map() && target.as_bool().is_none() {
            let message = format!(
                "`{}` points to a scalar or a list, not an object",
                clip(reference.text().unwrap_or_default())
            );
            let error = Diagnostic::new(Code::BadReference, reference.span(), message);
            self.errors.push(
                error
                    .related(target.span(), "it points here")
                    .help("point it at a schema or another object"),
            );
            return None;
        }
        Some(target)
    }

    /// The end of the chain of `$ref`s from `start`, or `start` itself if it has no `$ref`.
    pub(crate) fn dereference(&mut self, start: Node<'d>) -> Option<Node<'d>> {
        let (mut node, mut seen) = (start, FxHashSet::default());
        while let Some(reference) = node
            .get("$ref")
            .filter(|reference| reference.text().is_some())
        {
            if seen.len() > 4 * CHAIN {
                self.give_up(
                    start,
                    &format!("this chain of `$ref`s is longer than {}", 4 * CHAIN),
                );
            }
            if !seen.insert(reference) {
                let error = Diagnostic::new(
                    Code::BadReference,
                    reference.span(),
                    "this `$ref` is part of a cycle of references",
                );
                self.errors
                    .push(error.help("replace one `$ref` in the cycle with a definition"));
                return None;
            }
            node = self.spend(1, start).then(|| self.follow(reference))??;
        }
        Some(node)
    }

    /// Every object in the chain of `$ref`s from `start`, including both ends.
    pub(crate) fn reference_chain(&mut self, start: Node<'d>) -> Option<Vec<Node<'d>>> {
        self.dereference(start)?;
        let next = |node: &Node<'d>| {
            self.follow(
                node.get("$ref")
                    .filter(|reference| reference.text().is_some())?,
            )
        };
        Some(std::iter::successors(Some(start), next).collect())
    }

    /// The namespace for a definition made from `node`. Parts of an OpenAPI document go with the
    /// routes that use them, and each JSON Schema file gets its own namespace.
    pub(crate) fn destination(&mut self, node: Node<'d>) -> (NamespaceId, Placement) {
        let file = self.documents.file(node);
        let api = self
            .destinations
            .get(&file.input)
            .filter(|(_, placement)| *placement == Placement::ByUse);
        api.or(self.destinations.get(&node.span().file))
            .copied()
            .unwrap_or_else(|| {
                let destination = (
                    self.model
                        .namespace(&words::namespace_name(&words::stem(&file.location))),
                    Placement::ByFile,
                );
                *self
                    .destinations
                    .entry(node.span().file)
                    .or_insert(destination)
            })
    }

    /// Gives a schema a definition that is written whether or not anything uses it.
    pub(crate) fn declare(&mut self, node: Node<'d>) {
        if self.generated.is_helper(node) {
            return;
        }
        let earlier = self.known.get(&SchemaSet::of(node)).copied();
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
            if let Ok(parent) = self.documents.resolve(reference, &self.suggester) {
                self.extended_by
                    .entry(parent)
                    .or_default()
                    .extend(node.has("allOf").then_some(node));
            }
        }
    }

    /// Defines the root of a JSON Schema. The type must accept exactly what the schema does, so a
    /// nullable struct or union is wrapped in an alias with a `?`.
    pub(crate) fn declare_root(&mut self, root: Node<'d>) {
        let name = self.root_name(root);
        let reference = self.sole_reference(&SchemaSet::of(root));
        let target = reference.and_then(|reference| self.follow(reference));
        // If the root only refers to a definition with the same name, use that definition: an alias
        // would force it to be renamed.
        let root = target
            .filter(|target| words::type_name(target.key()) == words::type_name(&name))
            .unwrap_or(root);
        let schema_set = SchemaSet::of(root);
        let is_alias = |shape: &Shape<'_>| matches!(shape, Shape::Plain(_) | Shape::Reference(_));
        let id = if self.kinds_of(&schema_set).need_nullable()
            && !self.generated.contains(root)
            && !is_alias(&self.classify(&schema_set).shape)
        {
            let id = self.reserve_declared(root, &name);
            let inner = self.reserve(
                NameHint {
                    enclosing: id,
                    word: "Value",
                    role: Role::Member,
                },
                root,
                None,
            );
            self.known.insert(schema_set.clone(), inner);
            self.queue.push_back((inner, schema_set, None));
            self.model.defs[id].body = Body::Alias(Ty::Named(inner).or_null());
            id
        } else {
            self.definition(root, &name)
        };
        let def = &mut self.model.defs[id];
        (def.is_live, def.placement) = (true, Placement::Fixed);
    }

    fn root_name(&self, root: Node<'d>) -> String {
        let title = root
            .get("title")
            .and_then(Node::scalar_text)
            .map(words::pascal)
            .filter(|title| !title.is_empty());
        title.unwrap_or_else(|| words::pascal(&words::stem(&self.documents.file(root).location)))
    }

    /// The definition for the target of a `$ref`, or its variant without `removed_key`.
    pub(crate) fn referred(&mut self, reference: Node<'d>, removed_key: Option<&'d str>) -> DefId {
        let target = self.follow(reference).unwrap_or(reference);
        let whole = match self.known.get(&SchemaSet::of(target)) {
            Some(id) => *id,
            None => {
                let name = self.name_by_pointer(reference, target);
                self.definition(target, &name)
            }
        };
        removed_key.map_or(whole, |key| self.variant(whole, target, key, None))
    }

    /// The variant of the definition `whole` that has the constant `tag`, or else nothing, in place
    /// of the discriminator property `key`.
    pub(crate) fn variant(
        &mut self,
        whole: DefId,
        target: Node<'d>,
        key: &'d str,
        tag: Option<Literal>,
    ) -> DefId {
        let schema_set = SchemaSet {
            removed_key: Some(key),
            tag,
            ..SchemaSet::of(target)
        };
        self.known.get(&schema_set).copied().unwrap_or_else(|| {
            let id = self.reserve_variant(whole, target, schema_set.tag.is_some());
            self.known.insert(schema_set.clone(), id);
            self.queue.push_back((id, schema_set, None));
            id
        })
    }

    /// Reserves a variant of the definition `whole`. The caller provides its body.
    pub(super) fn reserve_variant(&mut self, whole: DefId, node: Node<'d>, has_tag: bool) -> DefId {
        let (name, destination) = (self.model.defs[whole].name.clone(), self.destination(node));
        let id = self.model.define(
            name,
            Origin::Variant { whole, has_tag },
            destination,
            node.span(),
        );
        self.model.defs[id].notes = self.describe(&[node]);
        id
    }

    /// A name for the target of a `$ref`: the last segment of the pointer that is neither a keyword
    /// nor a number.
    pub(super) fn name_by_pointer(&self, reference: Node<'d>, target: Node<'d>) -> String {
        const STRUCTURE: &str = "schema items properties additionalProperties allOf anyOf oneOf \
                                 content responses requestBody parameters prefixItems";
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

    /// The definition for a named schema, which is reserved on first use.
    pub(crate) fn definition(&mut self, node: Node<'d>, name: &str) -> DefId {
        if let Some(id) = self.known.get(&SchemaSet::of(node)) {
            return *id;
        }
        let id = self.reserve_declared(node, name);
        self.model.defs[id].notes = self.describe(&[node]);
        self.known.insert(SchemaSet::of(node), id);
        if self.dereference(node).is_some() {
            self.queue.push_back((id, SchemaSet::of(node), None));
        }
        id
    }

    fn reserve_declared(&mut self, node: Node<'d>, name: &str) -> DefId {
        if let Some(id) = self.reserve_restored(node) {
            return id;
        }
        let (qualifiers, name) = split_qualifiers(name);
        let qualifiers = qualifiers
            .rsplit('.')
            .map(words::pascal)
            .filter(|word| !word.is_empty())
            .collect();
        let destination = self.destination(node);
        self.model.define(
            words::type_name(&name),
            Origin::Declared { qualifiers },
            destination,
            node.span(),
        )
    }
}

/// Splits a dotted name into its qualifiers and the name itself. `io.k8s.api.core.v1.Pod` is `Pod`,
/// but `issuing.card` is not `Card`: only a capitalised last part, or what follows a version, is a
/// name by itself.
fn split_qualifiers(name: &str) -> (&str, String) {
    let is_start = |at: &usize| {
        let (before, rest) = (&name[..*at], &name[at + 1..]);
        rest.starts_with(|c: char| c.is_ascii_alphabetic())
            && (before.rsplit('.').next().is_some_and(words::is_version)
                || (rest.starts_with(|c: char| c.is_ascii_uppercase()) && !rest.contains('.')))
    };
    let dots = name.rmatch_indices('.').map(|it| it.0);
    let (qualifiers, name) = match dots.take(16).find(is_start) {
        Some(at) => (&name[..at], &name[at + 1..]),
        None => ("", name),
    };
    // `call.call_event` needs to say `call` only once.
    let parts: Vec<&str> = name.split('.').collect();
    let is_repeated = |at: usize| {
        let rest = parts.get(at + 1).and_then(|it| it.strip_prefix(parts[at]));
        rest.is_some_and(|rest| rest.starts_with('_'))
    };
    let kept = (0..parts.len()).filter(|at| !is_repeated(*at));
    let kept: Vec<&str> = kept.map(|at| parts[at]).collect();
    (qualifiers, kept.join("."))
}
