//! A namespace's private table: how each of its types travels, as the runtime's codecs state it.

use serde::Serialize;

use super::docs::Docs;
use super::file::{File, Imports, Kind};
use super::literals::{self, Constructor, string};
use super::names::{Derived, Names};
use super::render_each;
use crate::backends::Failure;
use crate::backends::clients::model::Module;
use crate::backends::templates::Templates;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{AnnotationTypeId, Builtin, FieldId, Named, Notes, Text, Type, TypeId};
use crate::wire::{Family, Payload, Record, Shape, Style, TAG_KEY, Union};

#[derive(Serialize)]
pub struct Table {
    imports: Imports,
    aliases: Vec<AliasEntry>,
    /// Those of the structs and unions.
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

pub fn table<'m>(
    templates: &Templates,
    names: &'m Names<'m>,
    module: &Module<'_>,
) -> Result<Table, Failure> {
    let (model, mut file) = (names.model, File::new(names, Kind::Table));
    let mut records: Vec<RecordEntry> = module
        .annotation_types
        .iter()
        .map(|id| annotation_type(&mut file, *id))
        .collect();
    let mut unions = Vec::new();
    for &id in &module.types {
        match model.wire.shape(id) {
            Shape::Record(own) => records.push(record(&mut file, id, own)),
            Shape::Family(own) => {
                records.push(RecordEntry {
                    family: Some(family(&mut file, id, own)),
                    ..record(&mut file, id, &own.base)
                });
            }
            Shape::Union(own) => unions.push(union(&mut file, id, own)),
        }
    }
    let aliases = module.aliases.iter().map(|id| {
        let alias = &model.api[*id];
        let explains = !matches!(model.api.resolve(&alias.target).0, Type::Named(_));
        let doc = alias
            .notes
            .doc
            .as_ref()
            .filter(|_| explains)
            .map(Docs::plain);
        AliasEntry {
            key: names.key(Named::Alias(*id)),
            codec: noted(&mut file, &alias.target, &alias.notes, doc),
        }
    });
    let aliases = aliases.collect();
    let definitions = render_each(templates, "records.py.tera", &records)?
        + &render_each(templates, "unions.py.tera", &unions)?;
    Ok(Table {
        imports: file.into_imports(),
        aliases,
        definitions,
    })
}

fn annotation_type(file: &mut File<'_>, id: AnnotationTypeId) -> RecordEntry {
    let (model, api) = (file.names.model, file.names.model.api);
    let (namespace, name) = (api[id].namespace, model.annotation_name(id));
    let fields = api[id]
        .params
        .iter()
        .zip(model.param_names(id))
        .map(|(param, name)| {
            let field = Constructor::new("_w.Field")
                .arg(string(&name))
                .arg(codec(file.names, &api[*param].ty));
            field.flag("optional", api.is_optional(&api[*param])).end()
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

fn record(file: &mut File<'_>, id: TypeId, record: &Record<'_>) -> RecordEntry {
    let model = file.names.model;
    let mut field = |class: &str, id: FieldId| {
        let codec = noted(file, &model.api[id].ty, &model.api[id].notes, None);
        Constructor::new(class)
            .arg(string(model.member_name(id)))
            .arg(codec)
            .keyword("omitted", model.wire.permission(id).map(string))
    };
    let mut fields = Vec::with_capacity(record.properties.len());
    for property in &record.properties {
        let key =
            (property.key != model.member_name(property.field)).then(|| string(&property.key));
        fields.push(
            field("_w.Field", property.field)
                .keyword("key", key)
                .flag("optional", !property.required)
                .end(),
        );
    }
    fields.extend(record.extras.iter().map(|extra| {
        field("_w.Extra", extra.field)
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

fn family(file: &mut File<'_>, id: TypeId, family: &Family<'_>) -> FamilyEntry {
    let names = file.names;
    let children = family.variants.iter().map(|variant| {
        (
            &variant.tag,
            reference(names, Named::Type(variant.entry.child)),
        )
    });
    let other = family.open.then(|| {
        let [tag, raw] = names.other_attributes(id);
        Constructor::new("_w.Other")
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
        tag_key: unusual(family.tag_key),
    }
}

fn union(file: &mut File<'_>, id: TypeId, union: &Union<'_>) -> UnionEntry {
    let (names, api) = (file.names, file.names.model.api);
    let members = union.members.iter().map(|member| {
        let field = &api[member.field];
        let mut call = Constructor::new("_w.Member")
            .arg(string(&member.tag))
            .arg(file.derived(Derived::Tag(id, member.field)));
        if member.payload != Payload::Void || field.notes.custom().next().is_some() {
            call = call.arg(noted(file, &field.ty, &field.notes, None));
        }
        call.flag("flat", matches!(member.payload, Payload::Flattened(_)))
            .keyword(
                "omitted",
                names.model.wire.permission(member.field).map(string),
            )
            .end()
    });
    let (codec, tag_key) = match union.style {
        Style::Tagged(key) => ("Union", unusual(key)),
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

fn unusual(tag_key: &str) -> Option<String> {
    (tag_key != TAG_KEY).then(|| string(tag_key))
}

fn reference(names: &Names<'_>, named: Named) -> String {
    Constructor::new("_w.Ref")
        .arg(string(&names.key(named)))
        .end()
}

/// The codec of `ty`, with what the annotations of its alias or member add.
fn noted(file: &mut File<'_>, ty: &Type, notes: &Notes, doc: Option<String>) -> String {
    let inner = codec(file.names, ty);
    let marks: Vec<String> = notes
        .custom()
        .map(|annotation| file.annotation(annotation))
        .collect();
    let redactor = notes.redactor().map(|redactor| {
        let class = if redactor.builtin == Some(Builtin::RedactedHash) {
            "_w.Hash"
        } else {
            "_w.Blot"
        };
        Constructor::new(class)
            .keyword("regex", redactor.text("regex").map(string))
            .end()
    });
    if doc.is_none() && redactor.is_none() && marks.is_empty() {
        return inner;
    }
    Constructor::new("_w.Noted")
        .arg(inner)
        .keyword("doc", doc.as_deref().map(string))
        .keyword("redactor", redactor)
        .keyword(
            "marks",
            (!marks.is_empty()).then(|| format!("lambda: {}", literals::list(marks))),
        )
        .end()
}

pub fn codec(names: &Names<'_>, ty: &Type) -> String {
    match ty {
        Type::Void => "_w.VOID".to_owned(),
        Type::Boolean => "_w.BOOLEAN".to_owned(),
        Type::Bytes => "_w.BYTES".to_owned(),
        Type::Any | Type::Unresolved => "_w.ANY".to_owned(),
        Type::Integer(integer) if integer.range() == integer.width.range() => {
            ["_w.", &integer.width.name().to_ascii_uppercase()].concat()
        }
        Type::Integer(integer) => {
            let (least, most) = integer.range();
            Constructor::new("_w.Integer")
                .arg(least.to_string())
                .arg(most.to_string())
                .end()
        }
        Type::Float(float) => {
            let (least, most) = float.range();
            Constructor::new("_w.Float")
                .arg(literals::float(least))
                .arg(literals::float(most))
                .end()
        }
        Type::String(text) => string_codec(text),
        Type::Timestamp(format) => match &**format {
            TimeFormat::DateTime => "_w.DATE_TIME".to_owned(),
            TimeFormat::Date => "_w.DATE".to_owned(),
            TimeFormat::Custom(custom) => match custom.expanded() {
                Ok(layout) => Constructor::new("_w.Timestamp").arg(string(&layout)).end(),
                Err(flaw) => Constructor::new("_w.UnusableTimestamp")
                    .arg(string(flaw))
                    .end(),
            },
        },
        Type::List(list) => Constructor::new("_w.List")
            .arg(codec(names, &list.item))
            .keyword("min_items", bound(list.size.min))
            .keyword("max_items", bound(list.size.max))
            .end(),
        Type::Map(map) => Constructor::new("_w.Map")
            .arg(codec(names, &map.key))
            .arg(codec(names, &map.value))
            .end(),
        Type::Nullable(inner) => Constructor::new("_w.Nullable")
            .arg(codec(names, inner))
            .end(),
        Type::Alias(id) if !names.model.defines(Named::Alias(*id)) => {
            codec(names, &names.model.api[*id].target)
        }
        Type::Alias(id) => reference(names, Named::Alias(*id)),
        Type::Named(id) => reference(names, Named::Type(*id)),
    }
}

fn string_codec(text: &Text) -> String {
    if !text.is_constrained() {
        return "_w.STRING".to_owned();
    }
    let pattern = text
        .pattern()
        .map(|pattern| (pattern.for_python(), pattern.source()));
    Constructor::new("_w.String")
        .keyword("min_length", bound(text.length.min))
        .keyword("max_length", bound(text.length.max))
        .keyword(
            "pattern",
            pattern.as_ref().map(|(spelled, _)| string(spelled)),
        )
        .keyword(
            "written",
            pattern
                .filter(|(spelled, source)| spelled != source)
                .map(|(_, source)| string(source)),
        )
        .end()
}

fn bound(size: Option<u64>) -> Option<String> {
    size.map(|size| size.to_string())
}
