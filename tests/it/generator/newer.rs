//! The random types that plain Stone lacks: enums, choices, generics, spreads and derived types.

use super::*;

impl Generator {
    /// Writes an annotation about `null` under the nullable field that was just written, or none.
    pub(super) fn with_presence(&mut self, member: Member) -> Member {
        let choices = [
            ("WriteNull", false, true),
            ("Clearable", true, true),
            ("NotNull", true, false),
        ];
        let Some(&(name, optional, keeps_null)) =
            choices.get(self.below(5)).filter(|_| member.optional)
        else {
            return member;
        };
        // An untagged union may have a void tag, whose value is `null`.
        if name == "NotNull"
            && matches!(&member.ty, Some(Ty::Nullable(ty)) if matches!(**ty, Ty::Defined(_)))
        {
            return member;
        }
        self.text.push_str(&format!("        @json.{name}\n"));
        Member {
            optional,
            keeps_null,
            ..member
        }
    }

    fn next_name(&self) -> String {
        format!("T{}", self.defs.len())
    }

    pub(super) fn enumeration(&mut self) {
        let keyword = self.pick(&["enum", "enum_closed"]);
        self.text
            .push_str(&format!("{keyword} {}\n", self.next_name()));
        let cased = self.case();
        let (members, values) = match self.below(2) {
            0 => ("    low = -6\n    high = 7\n", json!([-6, 7])),
            _ => (
                "    my_name1\n    other = \"x-é\"\n",
                json!([format!("{cased}1"), "x-é"]),
            ),
        };
        self.text.push_str(members);
        self.defs.push(Def::Alias(Ty::Leaf("", values)));
    }

    fn choice(&mut self, types: Vec<Ty>) {
        let mut written: Vec<String> = types.iter().map(spell).collect();
        written.extend((self.below(2) == 0).then(|| "other".to_owned()));
        self.text.push_str(&format!(
            "alias {} = {}\n",
            self.next_name(),
            written.join(" | ")
        ));
        let member = |ty| Member {
            ty: Some(ty),
            ..Member::default()
        };
        self.defs
            .push(Def::Untagged(types.into_iter().map(member).collect()));
    }

    /// A choice of structs that a constant tells apart, and sometimes a string.
    pub(super) fn choice_by_constant(&mut self) {
        let constants = self.pick(&[
            [json!("abcd"), json!("other")],
            [json!(1), json!(7)],
            [json!(true), json!(false)],
        ]);
        let mut types = Vec::new();
        for constant in constants {
            types.push(Ty::Defined(self.defs.len()));
            self.text.push_str(&format!(
                "struct {}\n    kind json.Const({constant})\n",
                self.next_name()
            ));
            let mut members = self.fields("my_name");
            let ty = Some(Ty::Leaf("", json!([constant])));
            members.push(Member {
                key: "kind".to_owned(),
                ty,
                ..Member::default()
            });
            self.defs.push(Def::Struct(members, Vec::new()));
        }
        types.extend((self.below(2) == 0).then(|| Ty::Leaf("String(max_length=1)", json!(["a"]))));
        self.choice(types);
    }

    /// A choice whose members overlap in their kinds, so that a reader must try several.
    pub(super) fn choice_by_kind(&mut self) {
        let item = self.ty(1);
        let mut types = vec![
            Ty::Leaf("json.Const(\"abcd\")", json!(["abcd"])),
            Ty::Leaf("schema.Date", json!(["2024-05-31"])),
            Ty::Leaf("Int32(min_value=0)", json!([0, 7])),
            Ty::Leaf("Float32(max_value=0)", json!([-0.5])),
            Ty::Leaf("Boolean", json!([true])),
            Ty::List(Box::new(item)),
        ];
        while types.len() > 3 {
            let at = self.below(types.len());
            types.remove(at);
        }
        for _ in 0..self.below(3) {
            types.push(Ty::Defined(self.defs.len()));
            self.simple_struct();
        }
        self.choice(types);
    }

    /// A struct without annotations of its own. Returns its members.
    fn simple_struct(&mut self) -> Vec<Member> {
        self.text
            .push_str(&format!("struct {}\n", self.next_name()));
        let members = self.fields("my_name");
        self.defs.push(Def::Struct(members.clone(), Vec::new()));
        members
    }

    pub(super) fn generic(&mut self) {
        let (name, argument) = (self.next_name(), self.ty(1));
        self.text.push_str(&format!(
            "alias {name} = Of{name}({})\nstruct Of{name}(A)\n",
            spell(&argument)
        ));
        let cased = self.case();
        let mut members = Vec::new();
        let list = Ty::List(Box::new(argument.clone()));
        for (written, ty) in [("A?", Ty::Nullable(Box::new(argument))), ("List(A)", list)] {
            let member = self.member(cased, Some(Ty::Leaf(written, Value::Null)));
            let optional = matches!(ty, Ty::Nullable(_));
            members.push(Member {
                ty: Some(ty),
                optional,
                ..member
            });
        }
        self.defs.push(Def::Struct(members, Vec::new()));
    }

    pub(super) fn spread(&mut self) {
        let source = self.next_name();
        let mut members = self.simple_struct();
        self.text
            .push_str(&format!("struct {}\n", self.next_name()));
        members.extend(self.fields("my_name"));
        self.text.push_str(&format!(
            "    ...{source}\n    defaulted{} List(Int32) = [1]\n",
            self.names
        ));
        // Clients differ in whether they write a value that equals the default, so it is never that.
        let ty = Some(Ty::Leaf("", json!([[], [2, 3]])));
        members.push(Member {
            key: format!("defaulted{}", self.names),
            ty,
            ..Member::default()
        });
        self.defs.push(Def::Struct(members, Vec::new()));
    }

    /// A struct with a read-only and a write-only field, and one type that is derived from it.
    pub(super) fn derived(&mut self) {
        let original = self.next_name();
        self.text.push_str(&format!("struct {original}\n"));
        let (cased, mut members) = (self.case(), Vec::new());
        for only in [Some("ReadOnly"), Some("WriteOnly"), None, None] {
            let mut ty = self.pick(&[
                Ty::Leaf("Boolean", json!([true])),
                Ty::Leaf("List(UInt32)", json!([[1, 2]])),
            ]);
            if self.below(2) == 0 {
                ty = Ty::Nullable(Box::new(ty));
            }
            members.push(Member {
                only,
                ..self.member(cased, Some(ty))
            });
            self.text
                .extend(only.map(|name| format!("        @schema.{name}\n")));
        }
        self.defs.push(Def::Struct(members.clone(), Vec::new()));
        let (maker, removed) = self.pick(&[
            ("schema.Input", "ReadOnly"),
            ("schema.Output", "WriteOnly"),
            ("json.MergePatch", "ReadOnly"),
        ]);
        self.text.push_str(&format!(
            "alias {} = {maker}({original})\n",
            self.next_name()
        ));
        members.retain(|member| member.only != Some(removed));
        for member in members.iter_mut().filter(|_| maker == "json.MergePatch") {
            (member.keeps_null, member.optional) = (member.optional, true);
        }
        self.defs.push(Def::Struct(members, Vec::new()));
    }
}
