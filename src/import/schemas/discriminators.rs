//! Converts objects that a discriminator property tells apart to a choice.
//!
//! A choice finds its member by the members' constants. So where a schema does not itself fix the
//! property to its tag, the member is a variant of it that does.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::choices::Branch;
use super::{Converter, Kinds, Merged, NameHint, Role, SchemaSet, Shape, Typed};
use crate::import::document::Node;
use crate::import::model::{Body, DefId, Member, Origin, Struct, Style, Ty};
use crate::import::notes::{Literal, Notes, is_writable};
use crate::import::words;
use crate::support::text::clip;

/// How many branches of inner choices are searched for constants. Many choices may share them.
const MAX_INNER_BRANCHES: usize = 128;

/// A branch of a choice with a discriminator, and one of its tags.
pub(crate) struct Variant<'d> {
    pub tag: Literal,
    pub schema_set: SchemaSet<'d>,
}

/// The property that a discriminator names. In OpenAPI 2 the discriminator is just that name.
pub(super) fn key_of(discriminator: Node<'_>) -> Option<&str> {
    discriminator
        .text()
        .or(discriminator.text_at("propertyName"))
        .filter(|key| !key.is_empty() && is_writable(key))
}

/// Warns that a discriminator could not be turned into tags.
pub(super) fn report_unusable(discriminator: Node<'_>, notes: &mut Notes) {
    notes.warn_dropped(
        discriminator,
        "`discriminator` was dropped, because not every alternative is an object with tags of \
         its own",
    );
}

impl<'d> Converter<'d> {
    /// Makes a choice, if `discriminator` gives each branch distinct tags. `outer` has the keywords
    /// next to it.
    pub(super) fn by_discriminator(
        &mut self,
        discriminator: Node<'d>,
        outer: &Merged<'d>,
        branches: &[Branch<'d>],
    ) -> Option<Shape<'d>> {
        let (key, mapping) = (key_of(discriminator)?, self.mapping(discriminator));
        let mut variants = Vec::new();
        for branch in branches.iter().filter(|branch| branch.kinds != Kinds::NULL) {
            self.is_single_object(&branch.schema_set, &branch.merged)
                .then_some(())?;
            let target = self
                .sole_reference(&SchemaSet::of(branch.node?))
                .and_then(|reference| self.follow(reference));
            let tags = self.tags_of(target, [outer, &branch.merged], key, &mapping)?;
            variants.extend(tags.into_iter().map(|tag| Variant {
                tag,
                schema_set: branch.schema_set.clone(),
            }));
        }
        are_usable(&variants).then_some(Shape::Tagged(key, variants))
    }

    /// The objects that the branches allow. A branch that is only a choice stands for its own
    /// branches. `None` if one of them may be more than an object, or if there are too many.
    fn objects_among(&mut self, branches: &[Branch<'d>]) -> Option<Vec<Rc<Merged<'d>>>> {
        let mut pending: Vec<_> = branches
            .iter()
            .map(|it| (it.kinds, Rc::clone(&it.merged)))
            .collect();
        let (mut objects, mut seen) = (Vec::new(), FxHashSet::default());
        let mut room = MAX_INNER_BRANCHES;
        while let Some((kinds, merged)) = pending.pop() {
            match merged.choices[..] {
                _ if !kinds.has(Kinds::OBJECT) => {}
                [choice] if merged.properties.is_empty() && seen.insert(choice) => {
                    room = room.checked_sub(choice.items().len())?;
                    for node in choice.items() {
                        let inner = SchemaSet::of(node);
                        pending.push((self.kinds_of(&inner), self.expanded(&inner)));
                    }
                }
                _ if kinds.without(Kinds::NULL) == Kinds::OBJECT => objects.push(merged),
                _ => return None,
            }
        }
        Some(objects)
    }

    /// True if all the objects among the branches require the same key, and list distinct values
    /// for it.
    pub(super) fn differ_in_a_constant(&mut self, branches: &[Branch<'d>]) -> bool {
        let objects = self.objects_among(branches).unwrap_or_default();
        let keys = objects
            .first()
            .into_iter()
            .flat_map(|it| it.properties.keys());
        let mut keys = keys
            .filter(|key| objects.len() > 1 && objects.iter().all(|it| it.required.contains(*key)));
        keys.any(|key| {
            let mut seen = FxHashSet::default();
            objects.iter().all(|object| {
                let values = self.values_under(object, key);
                values.is_some_and(|values| values.into_iter().all(|value| seen.insert(value)))
            })
        })
    }

    /// True if every object among the branches lists its values for `key`. A discriminator then
    /// says nothing that the choice does not.
    pub(super) fn list_their_tags(&mut self, branches: &[Branch<'d>], key: &str) -> bool {
        let objects = self.objects_among(branches).unwrap_or_default();
        !objects.is_empty()
            && objects
                .iter()
                .all(|it| self.values_under(it, key).is_some())
    }

    /// The positions of `objects`, grouped by their values for the key that tells most apart.
    pub(super) fn group_by_constant(&mut self, objects: &[Rc<Merged<'d>>]) -> Vec<Vec<usize>> {
        let mut best = vec![Vec::from_iter(0..objects.len())];
        for key in objects
            .first()
            .into_iter()
            .flat_map(|it| it.properties.keys())
        {
            if best.len() == objects.len() {
                break;
            }
            let mut groups = IndexMap::<_, Vec<usize>>::new();
            let is_in_all = objects.iter().enumerate().all(|(at, object)| {
                let values = self.values_under(object, key);
                values
                    .map(|values| groups.entry(values).or_default().push(at))
                    .is_some()
            });
            if is_in_all && groups.len() > best.len() {
                best = groups.into_values().collect();
            }
        }
        best
    }

    /// The values that `enum` or `const` allows for the property `key`.
    fn values_under(&mut self, record: &Merged<'d>, key: &str) -> Option<Vec<Literal>> {
        self.spend(1, *record.parts.first()?).then_some(())?;
        let schema_set = SchemaSet::all(record.properties.get(key)?.clone());
        let kinds = self.kinds_of(&schema_set);
        let merged =
            (!kinds.has(Kinds::NULL | Kinds::OBJECT)).then(|| self.expanded(&schema_set))?;
        self.constants(&merged, kinds)
    }

    /// The tags that `mapping` gives each schema.
    pub(super) fn mapping(&mut self, discriminator: Node<'d>) -> IndexMap<Node<'d>, Vec<&'d str>> {
        let mut mapping = IndexMap::<_, Vec<_>>::new();
        for entry in discriminator.entries_at("mapping") {
            self.mapped(entry)
                .into_iter()
                .for_each(|target| mapping.entry(target).or_default().push(entry.key()));
        }
        mapping
    }

    /// The schema for an entry of a `mapping`. The value is tried as a schema name in the entry's
    /// file, then in the input file, and then as a reference.
    fn mapped(&self, entry: Node<'d>) -> Option<Node<'d>> {
        let (documents, name) = (self.documents, entry.text()?);
        let by_name = [
            documents.file(entry),
            &documents.files[&documents.file(entry).input],
        ]
        .into_iter()
        .find_map(|file| {
            let root = documents.tree.node(file.root);
            root.get("components")
                .and_then(|it| it.get("schemas"))
                .or(root.get("$defs"))?
                .get(name)
        });
        by_name.or_else(|| documents.resolve(entry, &self.suggester).ok())
    }

    /// Warns about `mapping` entries that name no schema. They are not errors, because the schemas
    /// can get their tags in other ways.
    pub(super) fn report_unresolved_mappings(&self, discriminator: Node<'d>, notes: &mut Notes) {
        if let Some(default) = discriminator.get("defaultMapping") {
            let text = "`defaultMapping` was dropped, so every value needs a known tag";
            notes.warn_dropped(default, text);
        }
        for entry in discriminator
            .entries_at("mapping")
            .filter(|entry| self.mapped(*entry).is_none())
        {
            notes.warn_dropped(
                entry,
                format!(
                    "the mapping of `{}` does not resolve to a schema, so it was dropped",
                    clip(entry.key())
                ),
            );
        }
    }

    /// Warns about `mapping` entries that name a schema, but whose tag no variant has.
    pub(super) fn report_unlisted_mappings(
        &self,
        discriminator: Node<'d>,
        variants: &[Variant<'d>],
        notes: &mut Notes,
    ) {
        let tags: FxHashSet<String> = variants.iter().map(|it| it.tag.to_plain_text()).collect();
        for entry in discriminator.entries_at("mapping") {
            if !tags.contains(entry.key()) && self.mapped(entry).is_some() {
                let tag = clip(entry.key());
                let text = format!("the tag `{tag}` was dropped, because its schema is no branch");
                notes.warn_dropped(entry, text);
            }
        }
    }

    /// Warns about the `discriminator` of a schema that got no subtypes, unless `notes` already do.
    pub(super) fn report_unused_discriminator(
        &self,
        schema_set: &SchemaSet<'d>,
        notes: &mut Notes,
    ) {
        let own = (schema_set.nodes.iter()).filter(|_| schema_set.nodes.len() == 1);
        for discriminator in own.filter_map(|node| node.get("discriminator")) {
            if !notes.warnings().any(|it| it.span == discriminator.span()) {
                notes.warn_dropped(
                    discriminator,
                    "`discriminator` was dropped, because it tells no subtypes apart",
                );
            }
        }
    }

    /// A schema's tags: from `mapping`, a vendor extension, the values listed for `key`, or its
    /// name, in that order. `records` are the keywords next to the discriminator, and the schema's.
    pub(super) fn tags_of(
        &mut self,
        named: Option<Node<'d>>,
        records: [&Merged<'d>; 2],
        key: &str,
        mapping: &IndexMap<Node<'d>, Vec<&'d str>>,
    ) -> Option<Vec<Literal>> {
        const EXTENSIONS: [&str; 3] = [
            "x-discriminator-value",
            "x-ms-discriminator-value",
            "x-class",
        ];
        let schemas = records.iter().filter_map(|it| it.properties.get(key));
        let kinds = self.kinds_of(&SchemaSet::all(schemas.flatten().copied().collect()));
        if let Some(mapped) = named.and_then(|named| mapping.get(&named)) {
            return mapped.iter().map(|text| tag_from(text, kinds)).collect();
        }
        if let Some(stated) = EXTENSIONS.iter().find_map(|name| named?.get(name)) {
            let tag = match stated.text() {
                Some(text) => tag_from(text, kinds),
                None => Literal::constant(stated).filter(|_| kinds.has(Kinds::of(stated))),
            };
            return Some(vec![tag?]);
        }
        let name = named.map(Node::key).filter(|name| !name.is_empty());
        let name = name
            .filter(|_| kinds.has(Kinds::STRING))
            .and_then(|name| tag_from(name, kinds));
        match (self.values_under(records[1], key), name) {
            // A parent often lists the tags of all its children.
            (Some(values), Some(name)) if values.contains(&name) => Some(vec![name]),
            (values, name) => values.or(name.map(|name| vec![name])),
        }
    }

    /// A choice with one member for each variant, whose constant under `key` is its tag.
    pub(super) fn tagged(
        &mut self,
        enclosing: DefId,
        key: &'d str,
        variants: Vec<Variant<'d>>,
        is_closed: bool,
    ) -> Body<'d> {
        let mut members = Vec::new();
        for alike in variants.chunk_by(|a, b| a.schema_set == b.schema_set) {
            let Variant { tag, schema_set } = &alike[0];
            let (merged, at) = (
                self.expanded(schema_set),
                schema_set.nodes[schema_set.nodes.len() - 1],
            );
            let hint = NameHint {
                enclosing,
                word: "",
                role: Role::Member,
            };
            let (mut notes, first_new) = (self.describe(&[at]), self.model.defs.len());
            let Typed { ty, notes: own } =
                self.with_tag(schema_set, key, (alike.len() == 1).then_some(tag), hint);
            notes.merge_from(own);
            let name = words::pascal(&tag.to_plain_text());
            if let Some(def) = self
                .model
                .defs
                .get_mut(first_new)
                .filter(|it| it.is_inside(enclosing))
            {
                def.name = if alike.len() == 1 {
                    name
                } else {
                    name + "Fields"
                };
            }
            let member = |ty, tag: &Literal| Member {
                name: words::snake(&tag.to_plain_text(), "value"),
                ty,
                ..Member::default()
            };
            let (Ty::Named(parent), [_, _, ..]) = (&ty, alike) else {
                let ty = self.choice_member(Typed { ty, notes }, first_new, hint, at);
                members.push(member(ty, tag));
                continue;
            };
            // A constant has one value, so a schema with several tags gets a child for each.
            self.model.defs[*parent].notes.merge_from(notes);
            for Variant { tag, .. } in alike {
                let (id, fields) = (
                    self.reserve(hint, at, None),
                    vec![self.tag_field(&merged, key, tag.clone())],
                );
                let def = &mut self.model.defs[id];
                def.name = words::pascal(&tag.to_plain_text());
                def.body = Body::Struct(Struct {
                    parent: Some(*parent),
                    fields,
                    ..Struct::default()
                });
                members.push(member(Ty::Named(id), tag));
            }
        }
        Body::union(Style::Choice, is_closed, members)
    }

    /// The struct for an object that has the constant `tag` under `key`, or else lacks that key.
    fn with_tag(
        &mut self,
        schema_set: &SchemaSet<'d>,
        key: &'d str,
        tag: Option<&Literal>,
        hint: NameHint<'d>,
    ) -> Typed {
        let (merged, (end, last)) = (
            self.expanded(schema_set),
            self.follow_sole_references(schema_set),
        );
        let is_as_wanted = match tag {
            Some(tag) => {
                merged.required.contains(key)
                    && self
                        .values_under(&merged, key)
                        .is_some_and(|it| it == [tag.clone()])
            }
            None => merged.is_struct() && !merged.properties.contains_key(key),
        } && !self.has_subtypes(end.nodes[0]);
        // With a tag, the member keeps the branch's own name, even if that only refers to another.
        let (own, reference) = match tag {
            Some(_) => (schema_set.clone(), self.sole_reference(schema_set)),
            None => (end, last),
        };
        let is_declared =
            |id: &DefId| matches!(self.model.defs[*id].origin, Origin::Declared { .. });
        let declared = self.known.get(&own).copied().filter(is_declared);
        let named = match declared {
            Some(whole) => Some((whole, own.nodes[0])),
            None => reference.and_then(|it| Some((self.referred(it, None), self.follow(it)?))),
        };
        match named {
            Some((whole, _)) if is_as_wanted => Ty::Named(whole).into(),
            Some((whole, node)) => Ty::Named(self.variant(whole, node, key, tag.cloned())).into(),
            None if is_as_wanted && tag.is_some() => self.bare_type(own, hint),
            None => self.bare_type(
                SchemaSet {
                    removed_key: Some(key),
                    tag: tag.cloned(),
                    ..own
                },
                hint,
            ),
        }
    }
}

/// True if there are variants, and each has a tag of its own.
pub(super) fn are_usable(variants: &[Variant<'_>]) -> bool {
    let mut seen = FxHashSet::default();
    !variants.is_empty() && variants.iter().all(|variant| seen.insert(&variant.tag))
}

/// The constant that a `mapping` or a schema's name writes as `text`, if the discriminator property
/// has values of `kinds`.
fn tag_from(text: &str, kinds: Kinds) -> Option<Literal> {
    match kinds {
        _ if kinds.has(Kinds::STRING) => is_writable(text).then(|| text.into()),
        _ if kinds.has(Kinds::NUMBER) => Some(Literal::Number(text.parse::<i64>().ok()?.into())),
        _ if kinds.has(Kinds::BOOLEAN) => text.parse().ok().map(Literal::Bool),
        _ => None,
    }
}
