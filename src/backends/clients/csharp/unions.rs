//! A union or a choice, which becomes an abstract record with a nested record for each member.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::docs::{code, introduce};
use super::file::{CSharpFile, Declarations, cast};
use super::literals::{string, string_or_null};
use super::names::member_of;
use super::shapes::attribute;
use crate::backends::clients::describe;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, Type, TypeId};
use crate::wire::{Member, Payload, Shape, Style, Union};

/// The base class of a union's shape, with its arguments.
pub(super) fn union_base(union: &Union<'_>) -> String {
    let key = match union.style {
        Style::Tagged(key) => Some(key),
        Style::Enum => None,
        Style::Untagged => return "UntaggedShape".to_owned(),
    };
    format!(
        "UnionShape({}, isOpen: {})",
        string_or_null(key),
        union.open
    )
}

/// One nested record.
struct Variant<'u> {
    member: &'u Member<'u>,
    name: String,
    /// `None` for a void tag, and for a constant of a choice.
    value: Option<&'u Type>,
}

impl CSharpFile<'_, '_> {
    /// The name of a member of an enum, a union or a choice.
    pub(super) fn tag_name(&self, id: TypeId, field: FieldId) -> String {
        if let Shape::Union(union) = self.model.wire.shape(id)
            && self.is_enum(id, union)
            && let Some(at) = union.members.iter().position(|it| it.field == field)
        {
            return self.enum_names(id, union).swap_remove(at);
        }
        let owner = self.model.type_name(Named::Type(id));
        member_of(owner, self.model.member_name(field))
    }

    pub(super) fn union(&self, out: &mut Declarations, id: TypeId, union: &Union<'_>) {
        let (model, api) = (self.model, self.model.api);
        let (name, choice) = (model.type_name(Named::Type(id)), model.wire.choice(union));
        let base = choice.map_or_else(
            || union_base(union),
            |choice| {
                let key = string_or_null(choice.discriminator.as_deref());
                format!("ChoiceShape({key}, isOpen: {})", union.open)
            },
        );
        let class = self.open_type(out, id, &base);
        let variants = union.members.iter().map(|member| {
            let ty = &api[member.field].ty;
            let is_constant = choice.is_some() && matches!(api.resolve(ty).0, Type::Const(_));
            Variant {
                member,
                name: member_of(name, model.member_name(member.field)),
                value: (member.payload != Payload::Void && !is_constant).then_some(ty),
            }
        });
        let variants: Vec<Variant<'_>> = variants.collect();
        let other = union.open.then(|| member_of(name, "Other"));
        let mut nested = Scope::default();
        for name in variants.iter().map(|it| &it.name).chain(&other) {
            nested.take(name);
        }
        let inside = CSharpFile {
            nested: Some(&nested),
            ..*self
        };

        let types = &mut out.types;
        types.extend([
            "public abstract record ",
            name,
            "\n{\n    private ",
            name,
            "() { }\n",
        ]);
        for variant in &variants {
            inside.variant(types, variant, (name, &class), choice.is_some());
        }
        if let Some(other) = &other {
            types.push_str(
                "\n    /// <summary>A member that this version of the package does not know, \
                 as it was received.</summary>\n",
            );
            attribute(types, &class, "    ");
            let json = inside.type_expression(&Type::Any);
            types.extend([
                "    public sealed record ",
                other,
                "(",
                &json,
                " Value) : ",
                name,
                ";\n",
            ]);
        }
        if choice.is_some() {
            inside.conversions(types, name, &variants);
        }
        types.push_str("}\n");
        (self.internal()).union_shape(&mut out.shapes, (id, union), &variants, other.as_deref());
    }

    fn variant(
        &self,
        out: &mut String,
        variant: &Variant<'_>,
        (owner, class): (&str, &str),
        is_choice: bool,
    ) {
        let (api, id) = (self.model.api, variant.member.field);
        let mut prose = self.member_prose(id);
        if is_choice {
            prose.insert_str(
                0,
                &format!("The member {}. ", code(&api.describe(&api[id].ty))),
            );
        }
        out.push('\n');
        introduce(out, &prose, &api[id].notes, "    ");
        attribute(out, class, "    ");
        out.extend(["    public sealed record ", &variant.name]);
        if let Some(ty) = variant.value {
            out.extend(["(", &self.type_expression(ty), " Value)"]);
        }
        out.extend([" : ", owner]);
        if variant.value.is_some() && self.is_secret(id) {
            out.push_str(
                "\n    {\n        /// <inheritdoc/>\n        public override string ToString() => ",
            );
            out.extend([class, ".Instance.Print(this);\n    }\n"]);
        } else {
            out.push_str(";\n");
        }
    }

    /// Lets a member's value stand for the choice, if its type says which member it is. C# has no
    /// conversion from an interface, so a list or a map needs its record.
    fn conversions(&self, out: &mut String, owner: &str, variants: &[Variant<'_>]) {
        let typed = variants.iter().filter_map(|variant| {
            let ty = self.model.api.resolve(variant.value?).0;
            let is_interface = matches!(ty, Type::List(_) | Type::Map(_));
            (!is_interface).then(|| (&variant.name, self.type_expression(ty)))
        });
        let (typed, mut uses) = (
            typed.collect::<Vec<_>>(),
            FxHashMap::<&str, usize>::default(),
        );
        for (_, ty) in &typed {
            *uses.entry(ty).or_default() += 1;
        }
        for (name, ty) in typed.iter().filter(|(_, ty)| uses[ty.as_str()] == 1) {
            let _ = writeln!(
                out,
                "\n    public static implicit operator {owner}({ty} value) => new {name}(value);"
            );
        }
    }

    fn union_shape(
        &self,
        out: &mut String,
        (id, union): (TypeId, &Union<'_>),
        variants: &[Variant<'_>],
        other: Option<&str>,
    ) {
        let (owner, choice) = (self.named(id), self.model.wire.choice(union));
        let (mut creates, mut values) = (String::new(), String::new());
        let mut convert = |index: &str, name: &str, ty: &Type| {
            let value = cast(&self.type_expression(ty), "v");
            creates.extend([
                "        ", index, " => new ", &owner, ".", name, "(", &value, "),\n",
            ]);
            values.extend([
                "        ",
                index,
                " => ((",
                &owner,
                ".",
                name,
                ")v).Value,\n",
            ]);
        };
        out.push_str("    protected override Member[] Describe() =>\n    [\n");
        for (
            index,
            Variant {
                member,
                name,
                value,
            },
        ) in variants.iter().enumerate()
        {
            out.extend(["        new(", &string(&member.tag)]);
            match value {
                Some(ty) => {
                    out.extend([", typeof(", &owner, ".", name, ")"]);
                    convert(&index.to_string(), name, ty);
                }
                None => out.extend([", new ", &owner, ".", name, "()"]),
            }
            if member.payload != Payload::Void {
                out.extend([", ", &self.member_shape(member.field)]);
            }
            out.push(')');
            if let Some(narrowing) = choice.and_then(|it| it.members.get(index)) {
                out.extend([
                    " { Narrowing = ",
                    &self.record(&describe::narrowing(narrowing)),
                    " }",
                ]);
            } else if matches!(member.payload, Payload::Flattened(_)) {
                out.push_str(" { IsFlat = true }");
            }
            out.push_str(",\n");
        }
        out.push_str("    ];\n");
        if let Some(other) = other {
            convert("-1", other, &Type::Any);
        }
        for (method, arms) in [
            ("object Create(int index, object? v)", creates),
            ("object? ValueOf(int index, object v)", values),
        ] {
            if !arms.is_empty() {
                out.extend([
                    "    protected override ",
                    method,
                    " => index switch\n    {\n",
                    &arms,
                ]);
                out.push_str("        _ => v!,\n    };\n");
            }
        }
        out.push_str("}\n");
    }
}
