//! Aliases, structs and unions, as their templates take them.

use serde::Serialize;

use super::docs::{self, comment};
use super::file::{Header, Writer};
use super::literals::{call, string, string_or_null};
use super::names::{CLASS, CONSTANT, Class};
use crate::backends::clients::names::Scope;
use crate::backends::markdown;
use crate::ir::{AliasId, FieldId, IntWidth, Named, Type, TypeId};
use crate::wire::{Family, Payload, Record, Style, Union};

/// A constructor takes 254 slots, and a `long` or a `double` fills two.
const MOST_COMPONENTS: usize = 127;
/// A method holds 64 KB of code. These many descriptions, or constants of an enum, stay far below that.
const MOST_IN_A_PART: usize = 200;
const MOST_CONSTANTS: usize = 1000;

#[derive(Serialize)]
pub struct TypeFile<'m, B> {
    name: &'m str,
    spec_name: String,
    doc: String,
    deprecated: bool,
    codec: String,
    shapes: String,
    /// The calls that describe it to the runtime, a method's worth in each.
    parts: Vec<Vec<String>>,
    body: B,
    header: Header,
}

#[derive(Serialize)]
pub struct Alias {
    ty: String,
    shape: String,
}

#[derive(Serialize)]
pub struct Struct {
    fields: Vec<Field>,
    /// The base class, if a record cannot hold all the fields.
    wide: Option<String>,
    /// What the builder holds, if there is one.
    draft: Option<String>,
    /// The parameters of the constructor that leaves the optional fields unset.
    required: Option<Vec<String>>,
    values: Option<String>,
    /// The sealed interface of its parent.
    family: Option<String>,
    parent: Option<String>,
    has_secrets: bool,
}

#[derive(Default, Serialize)]
struct Field {
    name: String,
    ty: String,
    /// Only where the accessor is written out.
    doc: String,
    deprecated: bool,
    /// The type outside any `Optional`.
    plain: String,
    /// What the short constructor passes, if not a parameter.
    unset: Option<String>,
    has_default: bool,
    /// The method of `Values` that guards it.
    guard: Option<&'static str>,
    /// It is a `BigInteger`, which a builder also takes as a `long`.
    is_big: bool,
}

#[derive(Serialize)]
pub struct Subtypes {
    key: String,
    fields: Vec<Field>,
    children: Vec<String>,
}

#[derive(Serialize)]
pub struct Tags {
    /// The key of the tag, or `null`. An untagged union has none.
    key: Option<String>,
    is_enum: bool,
    tags: Vec<Tag>,
    /// The type of the catch-all's JSON, if it is open.
    raw: Option<String>,
    values: Option<String>,
}

#[derive(Serialize)]
struct Tag {
    name: String,
    doc: String,
    deprecated: bool,
    ty: Option<String>,
    guard: Option<&'static str>,
    is_secret: bool,
}

impl<'m> Writer<'m, '_> {
    fn type_file<B>(
        &self,
        class: Class,
        doc: String,
        described: Vec<String>,
        body: B,
    ) -> TypeFile<'m, B> {
        let mut described = described.into_iter().peekable();
        let parts = std::iter::from_fn(|| {
            described.peek()?;
            Some(described.by_ref().take(MOST_IN_A_PART).collect())
        });
        TypeFile {
            name: self.names.of(class),
            spec_name: match class {
                Class::Named(named) => self.model.api.qualified(named),
                _ => self.names.of(class).to_owned(),
            },
            doc,
            deprecated: matches!(class, Class::Named(named) if self.is_deprecated(self.model.api.notes_of(named))),
            codec: self.runtime("Codec"),
            shapes: self.runtime("Shapes"),
            parts: parts.collect(),
            body,
            header: self.header(),
        }
    }

    pub fn alias(&self, id: AliasId) -> TypeFile<'m, Alias> {
        let (api, alias) = (self.model.api, &self.model.api[id]);
        let mut shape = self.redacted(self.shape_of(&alias.target, alias.type_span), &alias.notes);
        if let Some(doc) = alias
            .notes
            .doc
            .as_ref()
            .filter(|_| api.type_behind(&alias.target).is_none())
        {
            shape = self.hinted(shape, &markdown::summary(doc));
        }
        let prose = self.prose(&alias.notes)
            + "\nAn alias: its values have the type that {@link #CODEC} converts.";
        let body = Alias {
            ty: self.boxed(&alias.target),
            shape,
        };
        self.type_file(
            Class::Named(Named::Alias(id)),
            comment(&prose, &[], 0),
            Vec::new(),
            body,
        )
    }

    /// Ancestors' first, so that a parent's are the start of its child's.
    fn shown_fields(&self, id: TypeId) -> Vec<FieldId> {
        self.model
            .api
            .all_fields(id)
            .filter(|field| self.model.wire.view.shows_field(*field))
            .collect()
    }

    fn guard_of(&self, ty: &Type, written: &str) -> Option<&'static str> {
        match self.model.api.resolve(ty).0 {
            Type::List(_) | Type::Map(_) => Some("copy"),
            _ => (!matches!(written, "boolean" | "int" | "long" | "double")).then_some("require"),
        }
    }

    fn field_prose(&self, id: FieldId) -> String {
        let (api, field) = (self.model.api, &self.model.api[id]);
        let mut prose = self.prose(&field.notes);
        let written = if let Type::Nullable(inner) = &field.ty {
            inner
        } else {
            &field.ty
        };
        if let Some(alias) = Some(written).and_then(|ty| {
            if let Type::Alias(id) = ty {
                Some(*id)
            } else {
                None
            }
        }) && self.model.defines(Named::Alias(alias))
            && !api[api[alias].namespace].is_builtin
        {
            prose.extend([
                " See ",
                &docs::link(&self.mention(Class::Named(Named::Alias(alias)))),
                ".",
            ]);
        }
        if let Some(default) = self.model.wire.default(id) {
            prose.extend([
                " Unset, it means ",
                &docs::code(&default.to_json().to_string()),
                ".",
            ]);
        }
        prose
    }

    fn field(&self, id: FieldId, is_extra: bool, has_accessor: bool) -> Field {
        let (api, field) = (self.model.api, &self.model.api[id]);
        let (inner, is_optional) = (
            api.resolve(&field.ty).0,
            api.is_nullable(&field.ty) || field.default.is_some(),
        );
        let (plain, deprecated) = (self.type_of(inner), self.is_deprecated(&field.notes));
        let ty = if is_optional {
            self.optional(inner)
        } else {
            plain.clone()
        };
        Field {
            name: self.names.field(self.model, id),
            doc: if has_accessor || deprecated {
                comment(&self.field_prose(id), &[], 4)
            } else {
                String::new()
            },
            deprecated,
            unset: match is_optional {
                true => Some(self.import("java.util", "Optional") + ".empty()"),
                false => is_extra.then(|| self.import("java.util", "Map") + ".of()"),
            },
            has_default: self.model.wire.default(id).is_some(),
            guard: self.guard_of(inner, &ty),
            is_big: matches!(inner, Type::Integer(integer) if integer.width == IntWidth::UInt64),
            ty,
            plain,
        }
    }

    fn describe_fields(&self, ids: &[FieldId], record: &Record<'_>) -> Vec<String> {
        let (api, mut properties) = (self.model.api, record.properties.iter().peekable());
        let describe = |id: &FieldId| {
            let (field, shape) = (&api[*id], self.member_shape(*id));
            match properties.next_if(|property| property.field == *id) {
                Some(property) if property.required || api.is_nullable(&field.ty) => {
                    call("field", [string(&property.key), shape])
                }
                Some(property) => {
                    let default = self
                        .model
                        .wire
                        .default(*id)
                        .map(|value| value.to_json().to_string());
                    call(
                        "defaulted",
                        [
                            string(&property.key),
                            shape,
                            string_or_null(default.as_deref()),
                        ],
                    )
                }
                None => {
                    let keys = record
                        .extras
                        .iter()
                        .find(|extra| extra.field == *id)
                        .and_then(|extra| extra.keys);
                    let keys = keys.map_or_else(
                        || "null".to_owned(),
                        |keys| self.text_shape(keys, field.type_span),
                    );
                    call(
                        "extra",
                        [string(&self.names.field(self.model, *id)), shape, keys],
                    )
                }
            }
        };
        ids.iter()
            .map(describe)
            .chain(record.closed.then(|| "closed()".to_owned()))
            .collect()
    }

    /// A struct, or the catch-all among its subtypes.
    pub fn record(&self, class: Class, id: TypeId, record: &Record<'_>) -> TypeFile<'m, Struct> {
        let (api, ids, is_other) = (
            self.model.api,
            self.shown_fields(id),
            class == Class::OtherSubtype(id),
        );
        let is_wide = ids.len() >= MOST_COMPONENTS;
        let is_extra = |id: FieldId| record.extras.iter().any(|extra| extra.field == id);
        let mut fields: Vec<Field> = ids
            .iter()
            .map(|id| self.field(*id, is_extra(*id), is_wide))
            .collect();
        let mut described = self.describe_fields(&ids, record);
        let mut params: Vec<String> = (ids.iter().zip(&fields).filter(|_| !is_wide))
            .map(|(id, field)| (self.field_prose(*id), field))
            .filter(|(prose, _)| !prose.is_empty())
            .map(|(prose, field)| ["@param ", &field.name, " ", prose.trim_start()].concat())
            .collect();
        let mut prose = self.prose(&api[id].notes);
        if is_other {
            let (name, ty) = ("rawJson".to_owned(), self.boxed(&Type::Any));
            fields.push(Field {
                name,
                plain: ty.clone(),
                ty,
                guard: Some("require"),
                ..Field::default()
            });
            described.push("raw()".to_owned());
            params.extend(
                (!is_wide)
                    .then(|| "@param rawJson All that came, which is written back.".to_owned()),
            );
            prose = "A subtype that this version of the package does not know.".to_owned();
        }
        let parent = if is_other { Some(id) } else { api[id].parent };
        let parent = parent.filter(|parent| self.model.defines(Named::Type(*parent)));
        let parent_if = |has_subtypes: bool| {
            parent
                .filter(|id| api[*id].subtypes.is_some() == has_subtypes)
                .map(|id| self.named(Named::Type(id)))
        };
        let has_optional = fields.iter().any(|field| field.unset.is_some());
        let required = fields.iter().filter(|field| field.unset.is_none());
        let body = Struct {
            wide: is_wide.then(|| self.runtime("WideStruct")),
            draft: (has_optional || fields.len() > 3).then(|| self.runtime("Draft")),
            required: (has_optional && !is_wide).then(|| {
                required
                    .map(|field| [&field.ty, " ", &field.name].concat())
                    .collect()
            }),
            values: (!is_wide && fields.iter().any(|field| field.guard.is_some()))
                .then(|| self.runtime("Values")),
            family: parent_if(true),
            parent: parent_if(false),
            has_secrets: is_other || ids.iter().any(|id| self.is_secret(*id)),
            fields,
        };
        self.type_file(class, comment(&prose, &params, 0), described, body)
    }

    pub fn family(&self, id: TypeId, family: &Family<'_>) -> TypeFile<'m, Subtypes> {
        let (mut children, mut described) = (Vec::new(), Vec::new());
        for variant in &family.variants {
            let child = self.named(Named::Type(variant.entry.child));
            described.push(call(
                "child",
                [string(&variant.tag), [&child, ".CODEC"].concat()],
            ));
            children.push(child);
        }
        if family.open {
            let other = self.class(Class::OtherSubtype(id));
            described.push(call("other", [[&other, ".CODEC"].concat()]));
            children.push(other);
        }
        let fields = self
            .shown_fields(id)
            .into_iter()
            .map(|id| self.field(id, false, true))
            .collect();
        let body = Subtypes {
            key: string(family.tag_key),
            fields,
            children,
        };
        self.type_file(
            Class::Named(Named::Type(id)),
            self.comment(&self.model.api[id].notes, 0),
            described,
            body,
        )
    }

    pub fn union(&mut self, id: TypeId, union: &Union<'_>) -> TypeFile<'m, Tags> {
        let (api, class, members) = (
            self.model.api,
            Class::Named(Named::Type(id)),
            &union.members,
        );
        let is_enum = !union.open
            && (members.is_empty() || union.is_string_enum())
            && members.len() <= MOST_CONSTANTS;
        // Each nested class is a file once compiled, and none may have the name of the class around it.
        let mut scope = Scope::ignoring_case();
        if !is_enum {
            for name in [self.names.of(class), "Other", "Visitor"] {
                scope.take(name);
            }
        }
        let wanted: Vec<&str> = members
            .iter()
            .map(|member| api[member.field].name.as_str())
            .collect();
        let names = scope.allocate_all(if is_enum { CONSTANT } else { CLASS }, &wanted);
        for name in &names {
            self.nested.take(name);
        }
        let (mut tags, mut described) = (Vec::new(), Vec::new());
        for (member, name) in members.iter().zip(names) {
            let (field, tag) = (&api[member.field], string(&member.tag));
            let held = |function| {
                call(
                    function,
                    [
                        &tag,
                        &[&name, ".class"].concat(),
                        &self.member_shape(member.field),
                    ],
                )
            };
            described.push(match member.payload {
                Payload::Void if is_enum => call("bare", [&tag, &name]),
                Payload::Void => call("bare", [&tag, &["new ", &name, "()"].concat()]),
                Payload::Flattened(_) => held("flat"),
                Payload::Nested => held("nested"),
            });
            let ty = (member.payload != Payload::Void).then(|| self.type_of(&field.ty));
            tags.push(Tag {
                name,
                doc: comment(&self.field_prose(member.field), &[], 4),
                deprecated: self.is_deprecated(&field.notes),
                guard: ty
                    .as_ref()
                    .and_then(|written| self.guard_of(&field.ty, written)),
                is_secret: ty.is_some() && self.is_secret(member.field),
                ty,
            });
        }
        described.extend(union.open.then(|| "other(Other.class)".to_owned()));
        let body = Tags {
            key: match union.style {
                Style::Tagged(key) => Some(string(key)),
                Style::Enum => Some(string_or_null(None)),
                Style::Untagged => None,
            },
            is_enum,
            raw: union.open.then(|| self.boxed(&Type::Any)),
            values: tags
                .iter()
                .any(|tag| tag.guard.is_some())
                .then(|| self.runtime("Values")),
            tags,
        };
        self.type_file(class, self.comment(&api[id].notes, 0), described, body)
    }
}
