//! Random specs that use the `json` annotations and every kind of type, and values for them. It
//! shares no code with stonec.

mod newer;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

#[derive(Clone)]
enum Ty {
    /// As written, and some valid values.
    Leaf(&'static str, Value),
    List(Box<Ty>),
    Map(Box<Ty>),
    Nullable(Box<Ty>),
    Defined(usize),
}

#[derive(Clone, Default)]
struct Member {
    key: String,
    ty: Option<Ty>,
    optional: bool,
    /// True if `null` is a value that an encoder writes for it.
    keeps_null: bool,
    /// The `schema` annotation that takes it out of requests or responses.
    only: Option<&'static str>,
}

#[derive(Clone)]
enum Def {
    Alias(Ty),
    /// With inherited members, and the keys and values of its extra maps.
    Struct(Vec<Member>, Vec<(&'static str, Ty)>),
    Family(String, Vec<(String, usize)>),
    Tagged(String, Vec<Member>),
    Enum(Vec<Member>),
    /// An untagged union or a choice.
    Untagged(Vec<Member>),
}

pub struct Generator {
    rng: TestRng,
    defs: Vec<Def>,
    /// Plain structs without annotations of their own, which children may extend.
    parents: Vec<usize>,
    names: usize,
    pub text: String,
}

impl Generator {
    pub fn new(seed: u8, types: usize) -> Self {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let mut this = Self {
            rng,
            defs: Vec::new(),
            parents: Vec::new(),
            names: 0,
            text: "import json\nimport schema\n".to_owned(),
        };
        while this.defs.len() < types {
            match this.below(14) {
                0 => this.alias(),
                1..=3 => this.plain_struct(),
                4 => this.family(),
                8 => this.enumeration(),
                9 => this.choice_by_constant(),
                10 => this.choice_by_kind(),
                11 => this.generic(),
                12 => this.derived(),
                13 => this.spread(),
                _ => this.union(),
            }
        }
        this.text.push_str("struct All\n");
        this.text
            .extend((0..this.defs.len()).map(|index| format!("    t{index} List(T{index})?\n")));
        this
    }

    pub fn types(&self) -> usize {
        self.defs.len()
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.next_u32() as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn ty(&mut self, depth: usize) -> Ty {
        let leaves = [
            ("Boolean", json!([true, false])),
            ("Int32(min_value=-5, max_value=5)", json!([-5, 0, 5])),
            ("UInt64", json!([0, u64::MAX])),
            ("Float32", json!([0.5, 3, -1e30])),
            ("String(min_length=1, max_length=3)", json!(["a", "é😀x"])),
            ("String(pattern=\"[a-c]+|x.y\")", json!(["abc", "x\ry"])),
            ("Bytes", json!(["", "YQ==", "YW\nI="])),
            ("Timestamp(\"%Y-%m-%d\")", json!(["2024-02-29", "2023-1-2"])),
            ("schema.DateTime", json!(["2024-05-31T12:00:00.5+02:00"])),
            (
                "schema.Uuid",
                json!(["6f1c2a9e-3b7d-4c58-9e0a-5d2f8b4c7a13"]),
            ),
            ("json.Any", json!([1, "x", {"a": []}])),
            (
                "schema.Decimal",
                json!(["0", "-12.50", "12345678901234567890.000000001"]),
            ),
            ("json.Const(\"x\")", json!(["x"])),
            ("json.Const(7)", json!([7])),
        ];
        match self.below(if depth < 2 { 10 } else { 8 }) {
            0..=3 if !self.defs.is_empty() => Ty::Defined(self.below(self.defs.len())),
            8 => Ty::List(Box::new(self.maybe_nullable(depth + 1))),
            9 => Ty::Map(Box::new(self.maybe_nullable(depth + 1))),
            _ => {
                let (written, values) = self.pick(&leaves);
                Ty::Leaf(written, values)
            }
        }
    }

    fn maybe_nullable(&mut self, depth: usize) -> Ty {
        let ty = self.ty(depth);
        if self.below(4) == 0 {
            Ty::Nullable(Box::new(ty))
        } else {
            ty
        }
    }

    fn alias(&mut self) {
        let narrowed = [
            (
                "Int32",
                json!([2, 8]),
                "schema.MultipleOf(2)\n    @schema.Above(0)",
            ),
            (
                "Int64",
                json!(["0", "-9223372036854775808", "9007199254740993"]),
                "json.AsString",
            ),
            (
                "UInt32(min_value=7, max_value=120)",
                json!(["7", "120"]),
                "json.AsString",
            ),
            ("List(Boolean)", json!([[true, false], []]), "schema.Unique"),
            (
                "Map(String(pattern=\"k.*\"), Boolean)",
                json!([{"k": true}]),
                "schema.Entries(min=1, max=1)",
            ),
        ];
        let (written, values, annotations) = self.pick(&narrowed);
        let (ty, notes) = if self.below(2) == 0 {
            (self.ty(0), String::new())
        } else {
            (Ty::Leaf(written, values), format!("    @{annotations}\n"))
        };
        self.text.push_str(&format!(
            "alias T{} = {}\n{notes}",
            self.defs.len(),
            spell(&ty)
        ));
        self.defs.push(Def::Alias(ty));
    }

    /// Writes a `json.Case` or not, and returns how it turns `my_name7` into a key.
    fn case(&mut self) -> &'static str {
        let (style, key) = self.pick(&[
            ("", "my_name"),
            ("camel", "myName"),
            ("pascal", "MyName"),
            ("kebab", "my-name"),
        ]);
        self.text.push_str(&if style.is_empty() {
            String::new()
        } else {
            format!("    @json.Case(\"{style}\")\n")
        });
        key
    }

    fn member(&mut self, cased: &str, ty: Option<Ty>) -> Member {
        self.names += 1;
        self.text.push_str(&format!(
            "    my_name{} {}\n",
            self.names,
            ty.as_ref().map(spell).unwrap_or_default()
        ));
        let mut key = format!("{cased}{}", self.names);
        if self.below(5) == 0 {
            key = format!("x-é.{}", self.names);
            self.text
                .push_str(&format!("        @json.Name(\"{key}\")\n"));
        }
        Member {
            key,
            optional: matches!(ty, Some(Ty::Nullable(_))),
            ty,
            ..Member::default()
        }
    }

    fn fields(&mut self, cased: &str) -> Vec<Member> {
        (0..=self.below(3))
            .map(|_| {
                let ty = self.maybe_nullable(0);
                let member = self.member(cased, Some(ty));
                self.with_presence(member)
            })
            .collect()
    }

    fn plain_struct(&mut self) {
        let parent = (!self.parents.is_empty() && self.below(3) == 0)
            .then(|| self.pick(&self.parents.clone()));
        let extends = parent
            .map(|parent| format!(" extends T{parent}"))
            .unwrap_or_default();
        self.text
            .push_str(&format!("struct T{}{extends}\n", self.defs.len()));
        let (cased, kind) = (self.case(), self.below(6));
        self.text
            .push_str(if kind < 2 { "    @json.Closed\n" } else { "" });
        let mut members =
            if let Some(Def::Struct(inherited, _)) = parent.map(|parent| &self.defs[parent]) {
                inherited.clone()
            } else {
                Vec::new()
            };
        members.extend(self.fields(cased));
        let mut extras = Vec::new();
        for (name, key_type, key) in [
            ("marked", "String(pattern=\"x-.*\", max_length=9)", "x-k"),
            ("rest", "String", "loose"),
        ] {
            if matches!((name, kind), ("marked", 1 | 2) | ("rest", 2 | 3)) {
                let ty = self.ty(1);
                self.text.push_str(&format!(
                    "    {name} Map({key_type}, {})\n        @json.Extra\n",
                    spell(&ty)
                ));
                extras.push((key, ty));
            }
        }
        self.parents
            .extend((kind > 3 && cased == "my_name").then_some(self.defs.len()));
        self.defs.push(Def::Struct(members, extras));
    }

    fn tag_key(&mut self) -> String {
        let key = self.pick(&[".tag", "type"]);
        self.text.push_str(if key == "type" {
            "    @json.Tag(\"type\")\n"
        } else {
            ""
        });
        key.to_owned()
    }

    fn family(&mut self) {
        let root = self.defs.len() + 2;
        self.text.push_str(&format!("struct T{root}\n"));
        let (key, cased, keyword) = (
            self.tag_key(),
            self.case(),
            self.pick(&["union", "union_closed"]),
        );
        let closed = self.pick(&["", "", "    @json.Closed\n"]);
        self.text.push_str(&format!(
            "{closed}    {keyword}\n        my_name_a T{}\n        my_name_b T{}\n",
            root - 2,
            root - 1
        ));
        let shared = self.fields(cased);
        let tags = match cased {
            "myName" | "MyName" => ["A", "B"],
            "my-name" => ["-a", "-b"],
            _ => ["_a", "_b"],
        };
        for _ in tags {
            self.text
                .push_str(&format!("struct T{} extends T{root}\n", self.defs.len()));
            let own = self.fields(cased);
            self.defs
                .push(Def::Struct([shared.clone(), own].concat(), Vec::new()));
        }
        self.defs.push(Def::Family(
            key,
            tags.iter()
                .zip(root - 2..)
                .map(|(tag, child)| (format!("{cased}{tag}"), child))
                .collect(),
        ));
    }

    fn union(&mut self) {
        let (keyword, kind) = (self.pick(&["union", "union_closed"]), self.below(5));
        self.text.push_str(&format!(
            "{keyword} T{}\n{}",
            self.defs.len(),
            ["    @json.Enum\n", "    @json.Untagged\n"]
                .get(kind)
                .unwrap_or(&"")
        ));
        let (key, cased) = (
            if kind > 1 {
                self.tag_key()
            } else {
                String::new()
            },
            self.case(),
        );
        let structs: Vec<usize> = (0..self.defs.len())
            .filter(|index| matches!(self.defs[*index], Def::Struct(..)))
            .collect();
        let members = (0..=self.below(3)).map(|_| {
            let ty = match kind {
                2 if !structs.is_empty() => Some(Ty::Defined(self.pick(&structs))),
                _ => (kind > 0 && self.below(4) > 0).then(|| self.maybe_nullable(0)),
            };
            self.member(cased, ty)
        });
        let members = members.collect();
        self.defs.push(match kind {
            0 => Def::Enum(members),
            1 => Def::Untagged(members),
            _ => Def::Tagged(key, members),
        });
    }

    /// A value that a strict decoder accepts, as an encoder would write it.
    pub fn valid(&mut self, index: usize) -> Value {
        match self.defs[index].clone() {
            Def::Alias(ty) => self.value(&ty),
            Def::Enum(members) => self.pick(&members).key.into(),
            Def::Untagged(members) => self
                .pick(&members)
                .ty
                .map_or(Value::Null, |ty| self.value(&ty)),
            Def::Struct(members, extras) => {
                let set: Vec<Member> = members
                    .into_iter()
                    .filter(|member| !member.optional || self.below(2) == 0)
                    .collect();
                // An untagged union's void tag is `null`, which in these fields means "absent".
                let plain = set.iter().filter(|it| it.optional && !it.keeps_null);
                let plain: Vec<String> = plain.map(|it| it.key.clone()).collect();
                let null = Ty::Leaf("", json!([null]));
                let own: Vec<_> = set
                    .into_iter()
                    .map(|member| match member.keeps_null && self.below(3) == 0 {
                        true => (member.key, null.clone()),
                        false => (member.key, member.ty.unwrap()),
                    })
                    .collect();
                let own = own.into_iter();
                own.chain(extras.into_iter().map(|(key, ty)| (key.to_owned(), ty)))
                    .map(|(key, ty)| (key, self.value(&ty)))
                    .filter(|(key, value)| !(value.is_null() && plain.contains(key)))
                    .collect()
            }
            Def::Family(key, children) => {
                let (tag, child) = self.pick(&children);
                let mut value = self.valid(child);
                value[key] = tag.into();
                value
            }
            Def::Tagged(key, members) => {
                let member = self.pick(&members);
                let mut value = match &member.ty {
                    Some(ty) if self.is_flattened(ty) => self.value(ty),
                    Some(ty) => json!({&member.key: self.value(ty)}),
                    None => json!({}),
                };
                value[key] = member.key.into();
                value
            }
        }
    }

    fn is_flattened(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Nullable(inner) => self.is_flattened(inner),
            Ty::Defined(index) => match &self.defs[*index] {
                Def::Alias(target) => self.is_flattened(target),
                def => matches!(def, Def::Struct(..)),
            },
            _ => false,
        }
    }

    fn value(&mut self, ty: &Ty) -> Value {
        match ty {
            Ty::Leaf(_, values) => self.pick(values.as_array().unwrap()),
            Ty::List(item) => (0..self.below(3)).map(|_| self.value(item)).collect(),
            Ty::Map(item) => (0..self.below(3))
                .map(|key| (format!("k{key}"), self.value(item)))
                .collect(),
            Ty::Nullable(inner) => self.value(inner),
            Ty::Defined(index) => self.valid(*index),
        }
    }
}

fn spell(ty: &Ty) -> String {
    match ty {
        Ty::Leaf(written, _) => (*written).to_owned(),
        Ty::List(item) => format!("List({})", spell(item)),
        Ty::Map(item) => format!("Map(String, {})", spell(item)),
        Ty::Nullable(inner) => format!("{}?", spell(inner)),
        Ty::Defined(index) => format!("T{index}"),
    }
}
