//! A struct, which becomes a record. One with subtypes becomes an abstract record.

use std::fmt::Write;

use serde_json::Value as Json;

use super::docs::{comment, introduce};
use super::file::{CSharpFile, Declarations, cast};
use super::literals::{constant, string};
use super::names::{member_of, other_subtype, shape_class};
use super::shapes::{attribute, open_class};
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Case;
use crate::ir::{FieldId, Named, Type, TypeId};
use crate::wire::{Family, Presence, Property, Record};

/// How a record keeps a field.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Storage {
    Plain,
    /// The field is required, but may be null because responses lack it.
    WriteOnly,
    /// An internal property is null while the field is unset, so that the default is not sent.
    Defaulted,
    Clearable,
    /// It is not kept, because it has only one value.
    Constant,
}

struct Field<'r> {
    id: FieldId,
    name: String,
    /// `None` for a `json.Extra` map.
    property: Option<&'r Property<'r>>,
    storage: Storage,
}

/// A C# literal for a boolean, a number or a string, if `ty` is written as one.
pub(super) fn plain_literal(ty: &Type, json: &Json) -> Option<String> {
    match (ty, json) {
        (Type::Boolean, Json::Bool(_)) | (Type::Integer(_), Json::Number(_)) => {
            Some(json.to_string())
        }
        (Type::Float(_), _) => Some(format!("{:?}", json.as_f64()?)),
        (Type::String(rules), Json::String(text)) if !rules.is_decimal => Some(string(text)),
        _ => None,
    }
}

impl CSharpFile<'_, '_> {
    /// The struct whose record is the base of this one's.
    fn base_of(&self, id: TypeId) -> Option<TypeId> {
        let parent = self.model.api[id].parent;
        parent.filter(|it| self.model.defines(Named::Type(*it)))
    }

    /// The struct whose record declares a field of `id`: its owner, unless that is hidden.
    fn declarer(&self, id: TypeId, field: FieldId) -> TypeId {
        let mut holder = id;
        while self.model.api[field].owner != Some(holder)
            && let Some(base) = self.base_of(holder)
        {
            holder = base;
        }
        holder
    }

    pub(super) fn field_name(&self, id: TypeId, field: FieldId) -> String {
        let record = self.model.type_name(Named::Type(self.declarer(id, field)));
        member_of(record, self.model.member_name(field))
    }

    fn fields<'r>(&self, id: TypeId, record: &'r Record<'r>) -> Vec<Field<'r>> {
        let wire = self.model.wire;
        let properties = record.properties.iter().map(|it| (it.field, Some(it)));
        let extras = record.extras.iter().map(|it| (it.field, None));
        let field = |(field, property): (FieldId, Option<&'r Property<'r>>)| Field {
            id: field,
            name: self.field_name(id, field),
            property,
            storage: match property.map(|it| it.presence) {
                Some(Presence::Constant) => Storage::Constant,
                Some(Presence::Clearable) => Storage::Clearable,
                Some(Presence::Required) if wire.is_write_only(field) => Storage::WriteOnly,
                Some(_) if !self.model.api.is_nullable(&self.model.api[field].ty) => wire
                    .default(field)
                    .map_or(Storage::Plain, |_| Storage::Defaulted),
                _ => Storage::Plain,
            },
        };
        properties.chain(extras).map(field).collect()
    }

    /// Writes a field's property. `class` is a shape that knows the field's default.
    fn property(&self, out: &mut String, field: &Field<'_>, class: &str) {
        let (api, wire, name) = (self.model.api, self.model.wire, field.name.as_str());
        let declared = &api[field.id];
        let (ty, (resolved, is_nullable)) = (
            self.type_expression(&declared.ty),
            api.resolve(&declared.ty),
        );
        introduce(out, &self.member_prose(field.id), &declared.notes, "    ");
        let is_sent = !wire.is_read_only(field.id) || self.names.path_fields.contains(&field.id);
        let (before, after, initial) = match (field.storage, resolved, field.property) {
            (Storage::Constant, Type::Const(value), _) => {
                return out.extend([
                    "    public ",
                    &ty,
                    " ",
                    name,
                    " => ",
                    &constant(value),
                    ";\n",
                ]);
            }
            (Storage::Defaulted, _, Some(property)) => {
                let json = wire.default(field.id).map(|it| it.to_json());
                let decoded = || {
                    let key = string(&property.key);
                    cast(&ty, &format!("{class}.Instance.DefaultOf({key})"))
                };
                let value = json.and_then(|it| plain_literal(resolved, &it));
                let value = value.unwrap_or_else(decoded);
                let _ = writeln!(
                    out,
                    "    public {ty} {name} {{ get => _{name} ?? {value}; init => _{name} = value; }}\n    \
                     internal {ty}? _{name} {{ get; init; }}"
                );
                return;
            }
            (Storage::Clearable, ..) => ("Clearable<", ">", String::new()),
            (Storage::WriteOnly, ..) => ("required ", "?", String::new()),
            _ if is_nullable => ("", "", String::new()),
            (_, _, Some(_)) if is_sent => ("required ", "", String::new()),
            (_, Type::Map(map), _) => {
                let values = self.type_expression(&map.value);
                ("", "", format!(" = new Dictionary<string, {values}>();"))
            }
            (_, Type::List(list), _) if list.stream.is_none() => ("", "", " = [];".to_owned()),
            _ => ("", "", " = default!;".to_owned()),
        };
        out.extend(["    public ", before, &ty, after, " ", name]);
        out.extend([" { get; init; }", &initial, "\n"]);
    }

    /// Writes the body of a record, but for its closing brace.
    fn properties(&self, out: &mut String, id: TypeId, fields: &[Field<'_>], class: &str) {
        out.extend(self.base_of(id).map(|it| [" : ", &self.named(it)].concat()));
        out.push_str("\n{\n");
        let own = fields.iter().filter(|it| self.declarer(id, it.id) == id);
        for (index, field) in own.enumerate() {
            out.extend((index > 0).then_some('\n'));
            self.property(out, field, class);
        }
    }

    fn describe_field(&self, out: &mut String, field: &Field<'_>, record: &Record<'_>) {
        let (api, wire) = (self.model.api, self.model.wire);
        let (key, presence) = match field.property {
            Some(property) => (&*property.key, property.presence.name()),
            None => (api[field.id].name.as_str(), "extra"),
        };
        let (shape, presence) = (self.member_shape(field.id), Case::Pascal.apply(presence));
        out.extend([
            "        new(",
            &string(key),
            ", ",
            &shape,
            ", Presence.",
            &presence,
            ")",
        ]);
        let has_keys = (record.extras.iter()).any(|it| it.field == field.id && it.keys.is_some());
        let settings = [
            (wire.default(field.id))
                .map(|it| ["Default = ", &string(&it.to_json().to_string())].concat()),
            match api.resolve(&api[field.id].ty).0 {
                Type::Map(map) if has_keys => Some(
                    [
                        "Keys = ",
                        &self.key_shape(&map.key, api[field.id].type_span),
                    ]
                    .concat(),
                ),
                _ => None,
            },
            (wire.is_read_only(field.id)).then(|| "IsReadOnly = true".to_owned()),
            (wire.is_write_only(field.id)).then(|| "IsWriteOnly = true".to_owned()),
        ];
        let settings: Vec<String> = settings.into_iter().flatten().collect();
        if !settings.is_empty() {
            out.extend([" { ", &settings.join(", "), " }"]);
        }
        out.push_str(",\n");
    }

    /// Writes the members of the shape of the record `ty`, which may keep its JSON too.
    fn struct_shape(
        &self,
        out: &mut String,
        ty: &str,
        (fields, record): (&[Field<'_>], &Record<'_>),
        has_raw: bool,
    ) {
        out.push_str("    protected override Field[] Describe() =>\n    [\n");
        for field in fields {
            self.describe_field(out, field, record);
        }
        out.extend(has_raw.then_some("        new(\"RawJson\", Shapes.Any, Presence.Raw),\n"));
        out.push_str("    ];\n    protected override object Create(object?[] v) => new ");
        out.extend([ty, "\n    {\n"]);
        let mut values = String::new();
        for (index, field) in fields.iter().enumerate() {
            let (name, ty) = (
                &field.name,
                self.type_expression(&self.model.api[field.id].ty),
            );
            let (before, after) = match field.storage {
                Storage::Defaulted => ("it._", ""),
                Storage::Clearable => ("it.", ".Boxed"),
                _ => ("it.", ""),
            };
            values.extend([if index == 0 { "" } else { ", " }, before, name, after]);
            let _ = match field.storage {
                Storage::Constant => Ok(()),
                Storage::Plain if !ty.ends_with('?') => {
                    writeln!(out, "        {name} = ({ty})v[{index}]!,")
                }
                Storage::Plain => writeln!(out, "        {name} = ({ty})v[{index}],"),
                Storage::WriteOnly => writeln!(out, "        {name} = ({ty}?)v[{index}],"),
                Storage::Defaulted => writeln!(out, "        _{name} = ({ty}?)v[{index}],"),
                Storage::Clearable => {
                    writeln!(out, "        {name} = Clearable<{ty}>.Unbox(v[{index}]),")
                }
            };
        }
        if has_raw {
            out.push_str("        RawJson = (JsonElement)v[^1]!,\n");
            values.extend([if fields.is_empty() { "" } else { ", " }, "it.RawJson"]);
        }
        out.push_str("    };\n    protected override object?[] Split(object value) => value is ");
        out.extend([ty, " it ? [", &values, "] : [];\n}\n"]);
    }

    pub(super) fn structure(&self, out: &mut Declarations, id: TypeId, record: &Record<'_>) {
        let class = self.open_type(out, id, struct_base(record));
        let fields = self.fields(id, record);
        let kind = match self.names.parents.contains(&id) {
            true => "public record ",
            false => "public sealed record ",
        };
        out.types
            .extend([kind, self.model.type_name(Named::Type(id))]);
        self.properties(&mut out.types, id, &fields, &class);
        if fields.iter().any(|it| self.is_secret(it.id)) {
            print_method(&mut out.types, &class, &fields);
        }
        out.types.push_str("}\n");
        let file = self.internal();
        file.struct_shape(&mut out.shapes, &file.named(id), (&fields, record), false);
    }

    pub(super) fn family(
        &self,
        out: &mut Declarations,
        module: &Module<'_>,
        id: TypeId,
        family: &Family<'_>,
    ) {
        let (file, name) = (self.internal(), self.model.type_name(Named::Type(id)));
        let other = other_subtype(module, name);
        let other_class = [&module.name, "_", &other].concat();
        let fallback = match family.open {
            true => [&other_class, ".Instance"].concat(),
            false => "null".to_owned(),
        };
        let base = format!("SubtypesShape({}, {fallback})", string(family.tag_key));
        self.open_type(out, id, &base);
        let fields = self.fields(id, &family.base);
        out.types.extend(["public abstract record ", name]);
        self.properties(&mut out.types, id, &fields, &other_class);
        out.types.extend((!fields.is_empty()).then_some('\n'));
        out.types
            .extend(["    private protected ", name, "() { }\n}\n"]);

        out.shapes
            .push_str("    protected override Member[] Describe() =>\n    [\n");
        for variant in &family.variants {
            let child = variant.entry.child;
            let (tag, ty) = (string(&variant.tag), file.named(child));
            let shape = shape_class(self.model, Named::Type(child));
            let _ = writeln!(
                out.shapes,
                "        new({tag}, typeof({ty}), {shape}.Instance),"
            );
        }
        out.shapes.push_str("    ];\n}\n");

        // A closed struct has this record too, though not in public, as its shape has the defaults.
        out.types.push('\n');
        let prose = "A subtype that this version of the package does not know.";
        comment(&mut out.types, if family.open { prose } else { "" }, "");
        attribute(&mut out.types, &other_class, "");
        let _ = writeln!(
            out.types,
            "{} sealed record {other} : {name}\n{{\n    \
             /// <summary>The JSON as it was received, which is sent back.</summary>\n    \
             public required {} RawJson {{ get; init; }}",
            if family.open { "public" } else { "internal" },
            self.type_expression(&Type::Any),
        );
        print_method(&mut out.types, &other_class, &fields);
        out.types.push_str("}\n");
        open_class(&mut out.shapes, &other_class, struct_base(&family.base));
        let ty = ["Own.", &other].concat();
        file.struct_shape(&mut out.shapes, &ty, (&fields, &family.base), true);
    }
}

fn struct_base(record: &Record<'_>) -> &'static str {
    match record.closed {
        true => "StructShape(isClosed: true)",
        false => "StructShape",
    }
}

/// Writes a `ToString` that hides what is redacted.
fn print_method(out: &mut String, class: &str, fields: &[Field<'_>]) {
    let names: Vec<String> = fields.iter().map(|it| string(&it.name)).collect();
    out.push_str("\n    /// <inheritdoc/>\n    public override string ToString() => ");
    out.extend([class, ".Instance.Print(this, [", &names.join(", "), "]);\n"]);
}
