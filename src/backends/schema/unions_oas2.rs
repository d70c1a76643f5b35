//! Unions and subtypes in OpenAPI 2, which has no `oneOf`.
//!
//! A union becomes one object that has the keys of all its members. `x-stone-members` and the
//! description say which keys go with which tag.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::enums::{json_type_of, remark_of_more_values};
use super::names::Definition;
use super::notes::remark;
use super::unions::tags;
use super::uses::{Draft, Inlining, is_descriptive};
use super::{Lowering, overrides};
use crate::backends::markdown::code;
use crate::ir::{CATCH_ALL, FieldId, Named, TypeForm, TypeId};
use crate::support::tree::{Node, Object, object};
use crate::wire::{Family, Member, Payload, Record, Shape, Style, Union};

/// An `enum` of tags. An empty one is not allowed, so no tags give a string that nothing fits.
fn tag_enum<'s>(tags: impl Iterator<Item = &'s str>) -> Object<'s> {
    match tags.map(Node::from).collect::<Vec<_>>() {
        none if none.is_empty() => {
            object! {"type": "string", "minLength": 1_u32, "maxLength": 0_u32}
        }
        tags => object! {"type": "string", "enum": tags},
    }
}

impl Lowering<'_> {
    /// The definitions that must be in the document with `definition`, even if nothing refers to
    /// them: the subtypes that a `discriminator` selects.
    pub(super) fn implied_by(&self, definition: Definition) -> Vec<Definition> {
        let Definition::Named(Named::Type(id)) = definition else {
            return Vec::new();
        };
        match self.wire.shape(id) {
            Shape::Family(family)
                if self.is_oas2() && !overrides::replaces_shape(&self.api[id].notes) =>
            {
                self.subtype_variants(id, family)
                    .into_iter()
                    .map(|(_, variant)| variant)
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn family_oas2<'s>(&'s self, id: TypeId, family: &'s Family<'_>) -> Object<'s> {
        let tag = tag_enum(family.variants.iter().map(|variant| &*variant.tag));
        let mut schema = self.properties(&family.base.properties, Some((family.tag_key, tag)));
        schema.push("discriminator", family.tag_key);
        if family.open {
            remark(
                &mut schema,
                "More subtypes may be added. Of one that you do not know, \
                 read these shared fields."
                    .to_owned(),
            );
        }
        let variants = || {
            self.subtype_variants(id, family)
                .into_iter()
                .map(|(tag, variant)| (tag, self.reference(variant)))
        };
        self.extend(&mut schema, "x-stone-subtypes", || {
            Object::from_iter(variants())
        });
        schema
    }

    /// A subtype, as an `allOf` of the parent and the subtype's own fields. Referring to the whole
    /// subtype would repeat the parent's fields, which go-swagger rejects.
    pub(super) fn variant_oas2<'s>(
        &'s self,
        id: TypeId,
        family: &'s Family<'_>,
        child: TypeId,
        tag: &'s str,
    ) -> Object<'s> {
        let Some(record) = self.wire.shape(child).record() else {
            return Object::default();
        };
        let mut own = self.properties(&record.properties[family.base.properties.len()..], None);
        let mut schema = Object::default();
        if record.closed || !record.extras.is_empty() {
            // `additionalProperties` sees only the keys beside it, so the outer schema lists them all.
            schema = self.flat(record, Some((family.tag_key, tag_enum([tag].into_iter()))));
            own = Object::default();
        }
        let parts = [self.reference(Definition::Named(Named::Type(id))), own];
        schema.0.insert(
            0,
            (
                "allOf".into(),
                Node::list(parts.into_iter().filter(|part| !part.is_empty())),
            ),
        );
        self.describe(&mut schema, &self.api[child].notes);
        schema.push("x-class", tag);
        self.extend(&mut schema, "x-stone-child", || {
            self.reference(Definition::Named(Named::Type(child)))
        });
        schema
    }

    pub(super) fn union_oas2<'s>(&'s self, union: &'s Union<'_>) -> Object<'s> {
        let tag = tag_enum(tags(union).chain(union.open.then_some(CATCH_ALL)));
        let mut schema = match union.style {
            Style::Enum if union.form == TypeForm::Enum => self.known_values(union),
            Style::Enum => tag,
            Style::Untagged => self.untagged_oas2(union),
            Style::Tagged(key) => self.tagged_oas2(key, tag, union),
        };
        match union.form {
            _ if !union.open => {}
            TypeForm::Plain => self.remark_open(&mut schema, union.style),
            TypeForm::Choice => remark_of_more_values(&mut schema),
            // Its schema says so already, as it does for a parameter.
            TypeForm::Enum => {}
        }
        // Void tags with nothing to add are all in the `enum` already.
        let says_more = |member: &&Member<'_>| {
            member.payload != Payload::Void || !self.api[member.field].notes.annotations.is_empty()
        };
        let members = union
            .members
            .iter()
            .filter(|member| union.style == Style::Untagged || says_more(member));
        self.extend(&mut schema, "x-stone-members", || {
            Object::from_iter(members.map(|member| (&*member.tag, self.member_data(member))))
        });
        schema
    }

    fn member_data<'s>(&'s self, member: &'s Member<'_>) -> Object<'s> {
        let field = &self.api[member.field];
        let mut data = Object::default();
        match member.payload {
            Payload::Void => {}
            Payload::Nested => data.push("schema", self.schema(&field.ty, field.span)),
            Payload::Flattened(inner) => {
                let schema = self.reference(Definition::Named(Named::Type(inner)));
                data.set_all(object! {"schema": schema, "flattened": true});
            }
        }
        data.set_some("optional", member.nullable.then_some(true));
        if member.payload != Payload::Nested && !field.notes.annotations.is_empty() {
            self.describe(&mut data, &field.notes);
        }
        data
    }

    fn untagged_oas2<'s>(&'s self, union: &'s Union<'_>) -> Object<'s> {
        let (voids, values): (Vec<_>, Vec<_>) = union
            .members
            .iter()
            .partition(|member| member.payload == Payload::Void);
        let mut schema = self.widest(&values.iter().map(|member| member.field).collect::<Vec<_>>());
        let mut kinds: Vec<String> = values
            .iter()
            .map(|member| code(&self.api.describe(&self.api[member.field].ty)))
            .collect();
        kinds.extend(kinds.is_empty().then(|| code("null")));
        remark(
            &mut schema,
            format!("One of: {}.", crate::support::text::list(&kinds, "or")),
        );
        schema.set_some(
            "x-nullable",
            (!voids.is_empty() || values.iter().any(|member| member.nullable)).then_some(true),
        );
        schema
    }

    fn tagged_oas2<'s>(
        &'s self,
        key: &'s str,
        tag: Object<'s>,
        union: &'s Union<'_>,
    ) -> Object<'s> {
        let mut users: IndexMap<&str, Vec<FieldId>, rustc_hash::FxBuildHasher> =
            IndexMap::default();
        let mut with_extras: Vec<&Record<'_>> = Vec::new();
        let (mut key_lines, mut flattened) = (Vec::new(), FxHashSet::default());
        for member in &union.members {
            let need = if member.nullable { "may come" } else { "comes" };
            match member.payload {
                Payload::Void => {}
                Payload::Nested => {
                    users.entry(&member.tag).or_default().push(member.field);
                    key_lines.push(format!("- {0} {need} with the key {0}", code(&member.tag)));
                }
                Payload::Flattened(inner) => {
                    let Some(record) = self.wire.shape(inner).record() else {
                        continue;
                    };
                    if flattened.insert(inner) {
                        let shown = record
                            .properties
                            .iter()
                            .filter(|it| !self.leaves_out(it.field));
                        shown.for_each(|property| {
                            users.entry(&property.key).or_default().push(property.field)
                        });
                        with_extras.extend((!record.extras.is_empty()).then_some(record));
                    }
                    key_lines.push(format!(
                        "- {} {need} with the fields of `{}`",
                        code(&member.tag),
                        self.api[inner].name
                    ));
                }
            }
        }
        let mut properties = object! {key: tag};
        for (name, mut fields) in users {
            // One tag's extra keys can have the name of another's field.
            let may_be_extra = |record: &&Record<'_>| {
                record.property(name).is_none()
                    && record
                        .extras
                        .iter()
                        .any(|extra| extra.keys.is_none() || extra.claims(name))
            };
            fields.dedup();
            let mut schema = match fields[..] {
                _ if with_extras.iter().any(may_be_extra) => Object::default(),
                [only] => self.optional_member(only),
                _ => self.widest(&fields),
            };
            schema = self.finish(
                Draft {
                    schema,
                    nullable: false,
                },
                self.api[fields[0]].span,
            );
            properties.push(name, schema);
        }
        let mut schema =
            object! {"type": "object", "properties": properties, "required": Node::list([key])};
        if !key_lines.is_empty() {
            remark(
                &mut schema,
                format!(
                    "Which keys stand beside {} depends on the tag:\n\n{}",
                    code(key),
                    key_lines.join("\n")
                ),
            );
        }
        schema
    }

    /// A member's schema without its default, which applies under only one of the tags.
    fn optional_member(&self, id: FieldId) -> Object<'_> {
        let mut draft = self.member_draft(id, Inlining::Default);
        draft.schema.remove("default");
        draft
            .schema
            .set_some("x-nullable", draft.nullable.then_some(true));
        draft.schema
    }

    /// A schema that the values of all these members fit: their schema if they share one, or else
    /// their JSON type if they share one, or else any value.
    fn widest(&self, fields: &[FieldId]) -> Object<'_> {
        let bare = |field: &FieldId, inlining: Inlining| {
            let mut schema = self.member_draft(*field, inlining).schema;
            schema.split_off(is_descriptive);
            schema
        };
        let mut schemas = fields.iter().map(|field| bare(field, Inlining::Default));
        let first = schemas.next().unwrap_or_default();
        let mut schema = if schemas.all(|other| other == first) {
            first
        } else {
            Object::default()
        };
        let json_type = |field: &FieldId| match self
            .api
            .type_behind(&self.api[*field].ty)
            .filter(|id| !overrides::replaces_shape(&self.api[*id].notes))
        {
            _ if self.is_overridden(*field) => bare(field, Inlining::Aliases).remove("type"),
            Some(id) => match self.wire.shape(id) {
                Shape::Union(Union {
                    style: Style::Untagged,
                    ..
                }) => None,
                Shape::Union(union) if union.style == Style::Enum => {
                    Some(json_type_of(union).into())
                }
                _ => Some("object".into()),
            },
            None => bare(field, Inlining::Aliases).remove("type"),
        };
        let mut types = fields.iter().map(json_type);
        if let Some(shared) = types
            .next()
            .flatten()
            .filter(|first| schema.is_empty() && types.all(|other| other.as_ref() == Some(first)))
        {
            schema.set_some(
                "items",
                (shared.as_text() == Some("array")).then(Object::default),
            );
            schema.push("type", shared);
        }
        schema.set_some(
            "x-nullable",
            fields
                .iter()
                .any(|field| self.api.is_nullable(&self.api[*field].ty))
                .then_some(true),
        );
        schema
    }
}
