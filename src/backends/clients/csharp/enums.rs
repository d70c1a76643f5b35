//! An enum. A closed one becomes a C# enum, and so does a closed union of void tags. An open one
//! becomes a struct that can also hold an unknown value.

use std::fmt::Write;

use super::docs::introduce;
use super::file::{CSharpFile, Declarations};
use super::literals::{constant, string};
use super::names::{is_record_member, member_of, pascal};
use super::unions::union_base;
use crate::backends::clients::names::Scope;
use crate::ir::{Named, TypeId};
use crate::wire::Union;

impl CSharpFile<'_, '_> {
    pub(super) fn is_enum(&self, id: TypeId, union: &Union<'_>) -> bool {
        self.model.api[id].is_enum() || (!union.open && union.is_string_enum())
    }

    pub(super) fn enum_names(&self, id: TypeId, union: &Union<'_>) -> Vec<String> {
        let (api, mut scope) = (self.model.api, Scope::default());
        let members = union.members.iter();
        let wanted: Vec<&str> = members.map(|it| api[it.field].name.as_str()).collect();
        if !union.open {
            return scope.allocate_all(pascal(|_| false), &wanted);
        }
        scope.take(self.model.type_name(Named::Type(id)));
        let rule = pascal(|name| is_record_member(name) || matches!(name, "Value" | "Values"));
        scope.allocate_all(rule, &wanted)
    }

    pub(super) fn closed_enum(&self, out: &mut Declarations, id: TypeId, union: &Union<'_>) {
        let (base, underlying) = match union.has_integers {
            true => ("IntegerEnumShape".to_owned(), " : long"),
            false => (union_base(union), ""),
        };
        self.open_type(out, id, &base);
        let (name, ty) = (
            self.model.type_name(Named::Type(id)),
            self.internal().named(id),
        );
        out.types
            .extend(["public enum ", name, underlying, "\n{\n"]);
        out.shapes
            .push_str("    protected override Member[] Describe() =>\n    [\n");
        for (member, name) in union.members.iter().zip(self.enum_names(id, union)) {
            let notes = &self.model.api[member.field].notes;
            introduce(&mut out.types, &self.prose(notes), notes, "    ");
            out.types.extend(["    ", &name]);
            if union.has_integers {
                out.types.extend([" = ", &*member.tag]);
            }
            out.types.push_str(",\n");
            out.shapes.extend([
                "        new(",
                &string(&member.tag),
                ", ",
                &ty,
                ".",
                &name,
                "),\n",
            ]);
        }
        out.types.push_str("}\n");
        out.shapes.push_str("    ];\n}\n");
    }

    pub(super) fn open_enum(&self, out: &mut Declarations, id: TypeId, union: &Union<'_>) {
        let (plain, base, printed) = match union.has_integers {
            true => ("long", "OpenEnumShape(Shapes.Int64)", ".ToString()"),
            false => ("string", "OpenEnumShape(Shapes.String)", " ?? \"\""),
        };
        self.open_type(out, id, base);
        let (name, ty) = (
            self.model.type_name(Named::Type(id)),
            self.internal().named(id),
        );
        // A member's name may end in one `_`, but never in two.
        let [value, values] = ["Value", "Values"].map(|it| member_of(name, it).replace('_', "__"));
        let _ = writeln!(
            out.types,
            "public readonly record struct {name}({plain} {value})\n{{"
        );
        let mut constants = String::new();
        for (member, own) in union.members.iter().zip(self.enum_names(id, union)) {
            let notes = &self.model.api[member.field].notes;
            introduce(&mut out.types, &self.prose(notes), notes, "    ");
            out.types
                .extend(["    public static ", name, " ", &own, " => new("]);
            out.types.extend([&values, ".", &own, ");\n\n"]);
            let literal = constant(&union.value_of(member));
            constants.extend([
                "        public const ",
                plain,
                " ",
                &own,
                " = ",
                &literal,
                ";\n",
            ]);
        }
        let _ = writeln!(
            out.types,
            "    /// <summary>Returns the value that is sent.</summary>\n    \
             public override string ToString() => {value}{printed};\n\n    \
             /// <summary>The values that this version of the package knows, for <c>switch</c>.</summary>\n    \
             public static class {values}\n    {{\n{constants}    }}\n}}"
        );
        let _ = writeln!(
            out.shapes,
            "    protected override object Create(object value) => new {ty}(({plain})value);\n    \
             protected override object ValueOf(object value) => (({ty})value).{value};\n}}"
        );
    }
}
