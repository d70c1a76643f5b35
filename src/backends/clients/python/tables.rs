//! A namespace's private table: the codec of each of its types, for the runtime.

use serde::Serialize;

use super::docs::Docs;
use super::file::{FileKind, Imports, PythonFile};
use super::literals::{self, Constructor, string};
use super::names::{Derived, Names};
use super::render_each;
use crate::backends::Failure;
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Literal;
use crate::backends::clients::model::Module;
use crate::backends::templates::Templates;
use crate::ir::{AnnotationTypeId, FieldId, Named, Type, TypeId};
use crate::wire::{Choice, Family, Payload, Presence, Record, Shape, Style, TAG_KEY, Union};

/// The context of `wire.py.tera`.
#[derive(Serialize)]
pub(super) struct Table {
    imports: Imports,
    /// The aliases and the enums, whose codecs take one line each.
    aliases: Vec<AliasEntry>,
    /// The rendered entries of the structs and unions.
    definitions: String,
}

#[derive(Serialize)]
struct RecordEntry {
    key: String,
    class: String,
    fields: Vec<String>,
    closed: bool,
    family: Option<FamilyEntry>,
}

#[derive(Serialize)]
struct FamilyEntry {
    name: String,
    children: String,
    other: Option<String>,
    tag_key: Option<String>,
}

#[derive(Serialize)]
struct UnionEntry {
    key: String,
    codec: &'static str,
    name: String,
    members: Vec<String>,
    other: Option<String>,
    tag_key: Option<String>,
}

#[derive(Serialize)]
struct AliasEntry {
    key: String,
    codec: String,
}

pub(super) fn table(
    templates: &Templates,
    names: &Names<'_, '_>,
    module: &Module<'_>,
) -> Result<Table, Failure> {
    let (model, file) = (names.model, PythonFile::new(names, FileKind::Private));
    let mut records: Vec<RecordEntry> = module
        .annotation_types
        .iter()
        .map(|id| annotation_type(&file, *id))
        .collect();
    let (mut unions, mut enums) = (Vec::new(), Vec::new());
    for &id in &module.types {
        match model.wire.shape(id) {
            Shape::Record(own) => records.push(record(&file, id, own)),
            Shape::Family(own) => {
                records.push(RecordEntry {
                    family: Some(family(&file, id, own)),
                    ..record(&file, id, &own.base)
                });
            }
            Shape::Union(own) if model.api[id].is_enum() => enums.push(AliasEntry {
                key: names.key(Named::Type(id)),
                codec: file.enum_codec(id, own),
            }),
            Shape::Union(own) => unions.push(match model.wire.choice(own) {
                Some(reading) => choice(&file, id, own, reading),
                None => union(&file, id, own),
            }),
        }
    }
    let aliases = module.aliases.iter().map(|id| {
        let alias = &model.api[*id];
        // A validation error quotes the doc, which often explains the alias's constraints.
        let explains = !matches!(model.api.resolve(&alias.target).0, Type::Named(_));
        let doc = alias
            .notes
            .doc
            .as_ref()
            .filter(|_| explains)
            .map(Docs::plain);
        AliasEntry {
            key: names.key(Named::Alias(*id)),
            codec: file.annotated_codec(&alias.target, alias.type_span, &alias.notes, doc),
        }
    });
    let aliases = aliases.chain(enums).collect();
    let definitions = render_each(templates, "records.py.tera", &records)?
        + &render_each(templates, "unions.py.tera", &unions)?;
    Ok(Table {
        imports: file.into_imports(),
        aliases,
        definitions,
    })
}

fn annotation_type(file: &PythonFile<'_, '_>, id: AnnotationTypeId) -> RecordEntry {
    let (model, api) = (file.names.model, file.names.model.api);
    let (namespace, name) = (api[id].namespace, model.annotation_name(id));
    let fields = api[id]
        .params
        .iter()
        .zip(model.param_names(id))
        .map(|(param, name)| {
            let field = Constructor::runtime("Field")
                .arg(string(&name))
                .arg(file.codec(&api[*param].ty, api[*param].type_span, None));
            field
                .flag(
                    "optional",
                    model.wire.presence(*param) != Presence::Required,
                )
                .flag("converts", file.names.converts(&api[*param].ty))
                .end()
        });
    let (key, fields) = (
        [model.module_name(namespace), ".", name].concat(),
        fields.collect(),
    );
    RecordEntry {
        key,
        class: file.qualified(namespace, name),
        fields,
        closed: false,
        family: None,
    }
}

fn record(file: &PythonFile<'_, '_>, id: TypeId, record: &Record<'_>) -> RecordEntry {
    let model = file.names.model;
    let field = |class: &str, id: FieldId| {
        Constructor::runtime(class)
            .arg(string(model.member_name(id)))
            .arg(file.member_codec(id))
            .keyword("permission", model.wire.permission(id).map(string))
            .flag("read_only", model.wire.is_read_only(id))
            .flag("write_only", model.wire.is_write_only(id))
            .flag("converts", file.names.converts(&model.api[id].ty))
    };
    let mut fields = Vec::with_capacity(record.properties.len());
    for property in &record.properties {
        let key =
            (property.key != model.member_name(property.field)).then(|| string(&property.key));
        fields.push(
            field("Field", property.field)
                .keyword("key", key)
                .flag("optional", !property.required)
                .keyword("presence", presence(property.presence).map(string))
                .end(),
        );
    }
    fields.extend(record.extras.iter().map(|extra| {
        field("Extra", extra.field)
            .flag("catches_all", extra.keys.is_none())
            .end()
    }));
    RecordEntry {
        key: file.names.key(Named::Type(id)),
        class: file.class(id),
        fields,
        closed: record.closed,
        family: None,
    }
}

/// The runtime's word for a presence that the flag `optional` does not describe.
fn presence(presence: Presence) -> Option<&'static str> {
    match presence {
        Presence::Required | Presence::Optional => None,
        Presence::Constant => Some("constant"),
        Presence::WriteNull => Some("write_null"),
        Presence::Clearable => Some("clearable"),
        Presence::NotNull => Some("not_null"),
    }
}

fn family(file: &PythonFile<'_, '_>, id: TypeId, family: &Family<'_>) -> FamilyEntry {
    let names = file.names;
    let children = family.variants.iter().map(|variant| {
        (
            &variant.tag,
            file.reference(Named::Type(variant.entry.child)),
        )
    });
    let other = family.open.then(|| {
        let [tag, raw] = names.other_attributes(id);
        Constructor::runtime("Other")
            .arg(file.derived(Derived::Other(id)))
            .arg(string(&tag))
            .arg(string(&raw))
            .end()
    });
    let name = names.model.type_name(Named::Type(id)).to_owned();
    FamilyEntry {
        name,
        children: literals::dict(children),
        other,
        tag_key: custom_tag_key(family.tag_key),
    }
}

fn union(file: &PythonFile<'_, '_>, id: TypeId, union: &Union<'_>) -> UnionEntry {
    let (names, api) = (file.names, file.names.model.api);
    let members = union.members.iter().map(|member| {
        let field = &api[member.field];
        let mut call = Constructor::runtime("Member")
            .arg(string(&member.tag))
            .arg(file.derived(Derived::Tag(id, member.field)));
        if member.payload != Payload::Void || field.notes.custom().next().is_some() {
            call = call.arg(file.member_codec(member.field));
        }
        call.flag("flat", matches!(member.payload, Payload::Flattened(_)))
            .keyword(
                "permission",
                names.model.wire.permission(member.field).map(string),
            )
            .end()
    });
    let (codec, tag_key) = match union.style {
        Style::Tagged(key) => ("Union", custom_tag_key(key)),
        Style::Enum => ("Enum", None),
        Style::Untagged => ("Untagged", None),
    };
    UnionEntry {
        key: names.key(Named::Type(id)),
        codec,
        name: names.model.type_name(Named::Type(id)).to_owned(),
        members: members.collect(),
        other: union.open.then(|| file.derived(Derived::Other(id))),
        tag_key,
    }
}

fn choice(file: &PythonFile<'_, '_>, id: TypeId, union: &Union<'_>, choice: &Choice) -> UnionEntry {
    let members = union.members.iter().zip(&choice.members);
    let members = members.map(|(member, narrowing)| {
        let narrowing = file.literal(&Literal::Record(describe::narrowing(narrowing)));
        Constructor::runtime("ChoiceMember")
            .arg(file.member_codec(member.field))
            .keyword("narrowing", narrowing)
            .end()
    });
    UnionEntry {
        key: file.names.key(Named::Type(id)),
        codec: "Choice",
        name: file.names.model.type_name(Named::Type(id)).to_owned(),
        members: members.collect(),
        other: union.open.then(|| file.derived(Derived::Other(id))),
        tag_key: choice.discriminator.as_deref().map(string),
    }
}

/// The key of the tag as a literal, unless it is the default one.
fn custom_tag_key(tag_key: &str) -> Option<String> {
    (tag_key != TAG_KEY).then(|| string(tag_key))
}
