//! The template variables for a choice: an enum, with a conversion from each member's type.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::enums::EnumItem;
use super::file::RustFile;
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::ir::{FieldId, Type, TypeId};
use crate::wire::{Choice, Shape, Union};

#[derive(Serialize)]
pub(super) struct ChoiceItem<'m> {
    #[serde(flatten)]
    enumeration: EnumItem<'m>,
    conversions: Vec<Conversion<'m>>,
}

/// One impl of `From`.
#[derive(Serialize)]
struct Conversion<'m> {
    ty: String,
    variant: &'m str,
    /// The variant's value, made from the argument `value`.
    value: &'static str,
}

impl<'m> RustFile<'m, '_> {
    /// The variables of a choice, or `None` if `id` is another kind of type.
    pub(super) fn choice(&self, id: TypeId) -> Option<ChoiceItem<'m>> {
        let Shape::Union(union) = self.model.wire.shape(id) else {
            return None;
        };
        let record = self.record(&description(self.model.wire.choice(union)?), true);
        let style = format!("Choice(&{})", record.replace('\n', "\n    "));
        Some(ChoiceItem {
            enumeration: self.union(id, union, style),
            conversions: self.conversions(union),
        })
    }

    /// A Rust type that several members have gets no conversion, which would have to guess. The
    /// exception is a `String` without constraints, which sends any text as the others would.
    fn conversions(&self, union: &Union<'_>) -> Vec<Conversion<'m>> {
        let api = self.model.api;
        let members = union.members.iter().map(|member| member.field);
        let typed: Vec<(FieldId, String)> = members
            .filter(|id| self.constant_of(*id).is_none())
            .map(|id| (id, self.type_identity(&api[id].ty)))
            .collect();
        let takes_any_text = |id: FieldId| match api.resolve(&api[id].ty).0 {
            Type::String(text) => !text.is_constrained(),
            _ => false,
        };
        let mut owners: FxHashMap<&str, Option<FieldId>> = FxHashMap::default();
        for (id, identity) in &typed {
            let owner = owners.entry(identity).or_insert(Some(*id));
            if *owner != Some(*id) {
                *owner = owner
                    .iter()
                    .copied()
                    .chain([*id])
                    .find(|it| takes_any_text(*it));
            }
        }
        let mut conversions = Vec::new();
        for (id, identity) in &typed {
            if owners[identity.as_str()] != Some(*id) {
                continue;
            }
            let variant = self.model.member_name(*id);
            let mut add = |ty, value| conversions.push(Conversion { ty, variant, value });
            let is_boxed = self.layout.boxed.contains(id);
            let value = if is_boxed { "Box::new(value)" } else { "value" };
            add(self.type_of(&api[*id].ty), value);
            if identity == "String" {
                add("&str".to_owned(), "value.to_owned()");
            }
        }
        conversions
    }

    /// A text that two types share exactly if they are one Rust type, whatever their aliases.
    fn type_identity(&self, ty: &Type) -> String {
        let (mut identity, mut next) = (String::new(), self.model.api.resolve(ty));
        loop {
            identity.push_str(if next.1 { "Option<" } else { "" });
            let (container, inner) = match next.0 {
                Type::List(list) => ("Vec<", &list.item),
                Type::Map(map) => ("BTreeMap<", &map.value),
                plain => return identity + &self.type_of(plain),
            };
            identity.push_str(container);
            next = self.model.api.resolve(inner);
        }
    }
}

/// The runtime's record `Choice`. Its cases are sorted for a binary search.
fn description(choice: &Choice) -> Entries<'_> {
    let key = choice.discriminator.as_deref();
    let mut cases: Vec<(String, u32)> = (choice.members.iter().zip(0..))
        .filter_map(|(it, index)| Some((it.marker(key?)?.value.to_json().to_string(), index)))
        .collect();
    cases.sort_unstable();
    let case = |(json, index): (String, u32)| {
        let (json, index) = (Some(Literal::text(json)), Some(Literal::Small(index)));
        Literal::Record(Entries::new(
            "ChoiceCase",
            [("json", json), ("index", index)],
        ))
    };
    let members = choice.members.iter().map(describe::narrowing);
    Entries::new(
        "Choice",
        [
            ("members", Literal::list(members.map(Literal::Record))),
            ("discriminator", key.map(Literal::text)),
            ("cases", Literal::list(cases.into_iter().map(case))),
        ],
    )
}
