//! Schemas of structs: their fields, their parents, their extra keys, and a tag beside them.

use super::names::Definition;
use super::notes::remark;
use super::primitives::describe_keys;
use super::uses::{Draft, Inlining};
use super::{Dialect, Lowering, overrides};
use crate::diagnostics::{Code, Diagnostic};
use crate::formats::pattern::escape;
use crate::ir::{Constant, Named, Type, TypeId};
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::{Extra, Property, Record, TAG_KEY};

/// The key of a tag, and the schema of its value.
type Tag<'s> = (&'s str, Object<'s>);

impl Lowering<'_> {
    /// The definition of a struct without subtypes.
    pub(crate) fn record<'s>(&'s self, id: TypeId, record: &'s Record<'_>) -> Object<'s> {
        match self.composed(id, record) {
            Some(schema) => self.sealed(schema, record, "unevaluatedProperties"),
            None => self.flat(record, None),
        }
    }

    pub(super) fn fields_definition(&self, id: TypeId) -> Object<'_> {
        let Some(record) = self.wire.shape(id).record() else {
            return Object::default();
        };
        let mut schema = self
            .composed(id, record)
            .unwrap_or_else(|| self.properties(&record.properties, None));
        schema.push(
            "description",
            format!(
                "The fields of `{}`, for other schemas to build on.",
                self.api[id].name
            ),
        );
        schema
    }

    /// The schema of an object that has a struct's keys and a tag.
    pub(super) fn with_tag<'s>(&'s self, id: TypeId, tag: Tag<'s>) -> Object<'s> {
        let Some(record) = self.wire.shape(id).record() else {
            return Object::default();
        };
        if !self.is_composable(id, record) {
            return self.written_out(id, self.flat(record, Some(tag)));
        }
        // Even a strict struct allows the key `.tag`, so its own definition can be used.
        let admits_tag = self.api[id].subtypes.is_none()
            && !record.closed
            && (!self.is_strict() || tag.0.starts_with(TAG_KEY));
        let base = if admits_tag {
            Definition::Named(Named::Type(id))
        } else {
            Definition::Fields(id)
        };
        let schema =
            object! {"allOf": Node::list([self.properties([], Some(tag)), self.reference(base)])};
        if admits_tag {
            schema
        } else {
            self.written_out(id, self.sealed(schema, record, "unevaluatedProperties"))
        }
    }

    fn is_sealed(&self, record: &Record<'_>) -> bool {
        record.closed || self.is_strict()
    }

    /// True if the struct can be part of an `allOf`. `additionalProperties` ignores the keys inside
    /// an `allOf`, and OpenAPI 2 has no `unevaluatedProperties` to use instead.
    pub(super) fn is_composable(&self, id: TypeId, record: &Record<'_>) -> bool {
        record.extras.is_empty()
            && !(record.closed && self.is_oas2())
            && self.wire.view.shows(Named::Type(id))
            && !overrides::replaces_shape(&self.api[id].notes)
    }

    /// An `allOf` of the parent and the struct's own fields, if the options ask for it and it is
    /// possible.
    fn composed<'s>(&'s self, id: TypeId, record: &'s Record<'_>) -> Option<Object<'s>> {
        let parent = self.api[id]
            .parent
            .filter(|_| self.settings.composes_parents && self.is_composable(id, record))?;
        let inherited = self
            .wire
            .shape(parent)
            .record()
            .filter(|inherited| self.is_composable(parent, inherited))?;
        let is_open = self.api[parent].subtypes.is_none() && !self.is_sealed(inherited);
        let base = self.reference(if is_open {
            Definition::Named(Named::Type(parent))
        } else {
            Definition::Fields(parent)
        });
        let own = self.properties(&record.properties[inherited.properties.len()..], None);
        Some(object! {"allOf": Node::list([base, own])})
    }

    /// An open object with these properties.
    pub(crate) fn properties<'s>(
        &'s self,
        properties: impl IntoIterator<Item = &'s Property<'s>>,
        tag: Option<Tag<'s>>,
    ) -> Object<'s> {
        let mut required: Vec<Node<'s>> = tag.iter().map(|(key, _)| (*key).into()).collect();
        let mut schemas: Object<'s> = tag.into_iter().collect();
        for property in properties
            .into_iter()
            .filter(|it| !self.leaves_out(it.field))
        {
            let (field, mut draft) = (
                &self.api[property.field],
                self.member_draft(property.field, Inlining::Default),
            );
            self.extend(&mut draft.schema, "x-stone-field", || {
                (property.key != field.name).then_some(&field.name)
            });
            // Tools do not look behind a `$ref` or into an `allOf` for this keyword.
            if self.wire.is_read_only(property.field) && !self.is_for_webhooks() {
                draft.schema.set("readOnly", true);
            }
            let mut is_required = self.requires(property);
            if self.wire.is_write_only(property.field) {
                self.mark_write_only(&mut draft.schema);
                if self.is_oas2() {
                    self.write_only_oas2(&mut draft.schema, property);
                    is_required = false;
                }
            }
            if property.presence.is_always_written() && !is_required {
                self.extend(&mut draft.schema, "x-stone-required", || true);
            }
            schemas.push(&*property.key, self.finish(draft, field.span));
            required.extend(is_required.then(|| (&*property.key).into()));
        }
        let mut schema = object! {"type": "object"};
        schema.set_filled("properties", schemas);
        schema.set_filled("required", required);
        schema
    }

    /// True if the schema requires the property's key. A lenient reader does without that of a
    /// constant or of `json.WriteNull`, but OpenAPI tells other programs what they must send.
    pub(super) fn requires(&self, property: &Property<'_>) -> bool {
        match self.settings.dialect {
            Dialect::JsonSchema if !self.is_strict() => property.required,
            _ => property.presence.is_always_written(),
        }
    }

    /// The keys that a struct's schema requires in either direction, and allows one value for.
    pub(crate) fn required_constants<'s>(
        &'s self,
        record: &'s Record<'_>,
    ) -> Vec<(&'s str, &'s Constant)> {
        let constant = |property: &'s Property<'_>| {
            let (field, wire) = (property.field, self.wire);
            let (Type::Const(value), false) = self.api.resolve(&self.api[field].ty) else {
                return None;
            };
            let value: &'s Constant = value;
            let is_one_way = wire.is_read_only(field) || wire.is_write_only(field);
            (self.requires(property) && !is_one_way && !self.is_overridden(field))
                .then_some((&*property.key, value))
        };
        record.always_written().filter_map(constant).collect()
    }

    /// OpenAPI 2 has no `writeOnly`, so a property that responses lack cannot be required there.
    fn write_only_oas2(&self, schema: &mut Object<'_>, property: &Property<'_>) {
        if !self.requires(property) {
            return remark(schema, "Write-only: responses leave it out.".to_owned());
        }
        let sentence = "Write-only: requests must have it, and responses leave it out.";
        remark(schema, sentence.to_owned());
        let message = "`required` is dropped: OpenAPI 2 cannot require a key in requests alone";
        let warning = Diagnostic::new(Code::DroppedKeyword, self.api[property.field].span, message);
        self.warn(warning.help("`--backend oas3` keeps it, with `writeOnly`"));
    }

    /// One object with every key, inherited and extra ones too.
    pub(crate) fn flat<'s>(&'s self, record: &'s Record<'_>, tag: Option<Tag<'s>>) -> Object<'s> {
        let tag_key = tag.as_ref().map(|(key, _)| *key);
        let mut schema = self.properties(&record.properties, tag);
        let mut by_pattern = Object::default();
        // Becomes false if the schema cannot tell some extra keys from unknown ones. It must then
        // accept both.
        let mut knows_every_key = true;
        for extra in record.extras.iter().filter(|extra| extra.keys.is_some()) {
            let declared = record
                .properties
                .iter()
                .map(|property| &*property.key)
                .chain(tag_key);
            match self.key_pattern(extra, declared.filter(|key| extra.claims(key))) {
                Some(pattern) => match by_pattern.remove(&pattern) {
                    Some(earlier) => by_pattern.push(
                        pattern,
                        object! {"allOf": vec![earlier, self.extra_value(extra).into()]},
                    ),
                    None => by_pattern.push(pattern, self.extra_value(extra)),
                },
                None => knows_every_key = false,
            }
            if let Some(keys) = extra.keys.filter(|_| self.is_oas2()) {
                remark(
                    &mut schema,
                    format!(
                        "A key that {} holds `{}`.",
                        describe_keys(keys),
                        self.api.describe(extra.value)
                    ),
                );
                knows_every_key = false;
            }
        }
        if self.is_oas2() {
            self.extend(&mut schema, "x-stone-pattern-properties", || by_pattern);
        } else {
            schema.set_filled("patternProperties", by_pattern);
        }
        match (
            record.extras.iter().find(|extra| extra.keys.is_none()),
            knows_every_key,
        ) {
            (Some(rest), true) => schema.push("additionalProperties", self.extra_value(rest)),
            (Some(rest), false) => {
                remark(
                    &mut schema,
                    format!("Any other key holds `{}`.", self.api.describe(rest.value)),
                );
                self.extend(&mut schema, "x-stone-additional-properties", || {
                    self.extra_value(rest)
                });
                schema.push("additionalProperties", true);
            }
            (None, true) => return self.sealed(schema, record, "additionalProperties"),
            (None, false) => {
                if record.closed {
                    remark(&mut schema, "No other key is allowed.".to_owned());
                }
                schema.push("additionalProperties", true);
            }
        }
        schema
    }

    /// The part of a struct that is a REST route's body.
    pub(crate) fn partial<'s>(&'s self, record: &'s Record<'_>, at: Span) -> Object<'s> {
        self.finish(
            Draft {
                schema: self.flat(record, None),
                nullable: false,
            },
            at,
        )
    }

    fn extra_value<'s>(&'s self, extra: &'s Extra<'_>) -> Object<'s> {
        let field = &self.api[extra.field];
        let mut draft = self.draft(extra.value, field.span, Inlining::Default);
        self.describe(&mut draft.schema, &field.notes);
        self.extend(&mut draft.schema, "x-stone-field", || &field.name);
        if let (Some(_), Type::Map(map)) = (extra.keys, self.api.resolve(&field.ty).0) {
            self.extend(&mut draft.schema, "x-stone-extra-keys", || {
                self.schema(&map.key, field.span)
            });
        }
        self.finish(draft, field.span)
    }

    /// The pattern for an extra map's keys. `patternProperties` also applies to declared keys, so
    /// the pattern must exclude the declared keys in `excepted`.
    fn key_pattern<'k>(
        &self,
        extra: &Extra<'_>,
        excepted: impl Iterator<Item = &'k str>,
    ) -> Option<String> {
        let keys = extra.keys?;
        let excepted: Vec<String> = excepted.map(escape).collect();
        let mut pattern = if excepted.is_empty() {
            "^".to_owned()
        } else {
            format!("^(?!(?:{})$)", excepted.join("|"))
        };
        if keys.length.is_bounded() {
            let most = keys
                .length
                .max
                .map(|max| max.to_string())
                .unwrap_or_default();
            pattern.push_str(&format!(
                r"(?=[\s\S]{{{},{most}}}$)",
                keys.length.min.unwrap_or(0)
            ));
        }
        if let Some(own) = keys.pattern() {
            pattern.push_str(&self.translated(own, self.api[extra.field].span)?[1..]);
        }
        Some(pattern)
    }

    /// Sets `keyword` to reject unknown keys, if the decoder rejects them.
    fn sealed<'s>(
        &self,
        mut schema: Object<'s>,
        record: &Record<'_>,
        keyword: &'static str,
    ) -> Object<'s> {
        if !self.is_sealed(record) {
            return schema;
        }
        if !record.closed {
            let mut by_pattern =
                if let Some(Node::Object(earlier)) = schema.remove("patternProperties") {
                    earlier
                } else {
                    Object::default()
                };
            by_pattern.push(format!("^{}", escape(TAG_KEY)), Object::default());
            schema.push("patternProperties", by_pattern);
        }
        if !schema.has("type") {
            schema.0.insert(0, ("type".into(), "object".into()));
        }
        schema.push(keyword, false);
        schema
    }
}
