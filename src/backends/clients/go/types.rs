//! Aliases, structs and unions, as their templates take them.

use serde::Serialize;

use super::docs::layout;
use super::file::{STONE, WIRE, Writer};
use super::layout::{Part, free_name, parts_of};
use super::literals::entries;
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::{AliasId, FieldId, Named, Type, TypeId};
use crate::wire::{Member, Payload, Record, Shape};

/// `gofmt` keeps an empty body on the line of a signature up to this length.
const LONGEST_ONE_LINER: usize = 99;

#[derive(Serialize)]
pub struct Types {
    aliases: Vec<Alias>,
    items: Vec<Item>,
}

#[derive(Serialize)]
struct Alias {
    doc: String,
    name: String,
    target: String,
}

/// A struct or an interface.
#[derive(Default, Serialize)]
struct Item {
    /// `interface`, `struct`, or `case` for a struct that is read only as part of its interface.
    form: &'static str,
    doc: String,
    name: String,
    fields: Vec<Field>,
    /// The method that seals the interface which it is, or is a case of.
    marker: String,
    is_long: bool,
    /// It holds a redacted member, which `%#v` must hide too.
    is_secret: bool,
    getters: Vec<Getter>,
    conversions: Vec<Conversion>,
}

#[derive(Serialize)]
struct Field {
    doc: String,
    name: String,
    ty: String,
}

#[derive(Serialize)]
struct Getter {
    name: String,
    field: String,
    ty: String,
    default: String,
    is_pointer: bool,
}

#[derive(Serialize)]
struct Conversion {
    name: String,
    target: String,
    fields: String,
}

/// What a namespace in a circle exports.
#[derive(Serialize)]
pub struct PublicNames {
    aliases: Vec<Alias>,
    client: Option<String>,
    constructor: String,
    /// What the declared names start with.
    from: String,
}

fn fields_of(record: &Record<'_>) -> Vec<FieldId> {
    record
        .properties
        .iter()
        .map(|it| it.field)
        .chain(record.extras.iter().map(|it| it.field))
        .collect()
}

impl Item {
    fn sealed_by(self, marker: &str) -> Self {
        let is_long = "func (*) ()".len() + self.name.len() + marker.len() > LONGEST_ONE_LINER;
        Self {
            marker: marker.to_owned(),
            is_long,
            ..self
        }
    }
}

impl Writer<'_, '_> {
    pub fn types(&self, module: &Module<'_>) -> Types {
        let mut items = Vec::new();
        for &id in &module.types {
            let shape = self.model.wire.shape(id);
            let mut item = match shape {
                Shape::Record(record) => self.record(id, record, None),
                _ => self.interface(id, shape),
            };
            item.doc = self.type_doc(id, shape);
            items.push(item);
            match shape {
                Shape::Record(_) => {}
                Shape::Family(family) => {
                    items.extend(
                        parts_of(shape)
                            .into_iter()
                            .map(|part| self.record(id, &family.base, Some(part))),
                    );
                }
                Shape::Union(union) => {
                    items.extend(union.members.iter().map(|member| self.tag(id, member)));
                    items.extend(union.open.then(|| self.other_tag(id)));
                }
            }
        }
        if items.iter().any(|item| item.form != "interface") {
            self.use_own(WIRE);
        }
        Types {
            aliases: module.aliases.iter().map(|id| self.alias(*id)).collect(),
            items,
        }
    }

    pub fn public_names(&self, module: &Module<'_>) -> Option<PublicNames> {
        let place = self.layout.place(module.namespace);
        let circle = place.circle.as_ref()?;
        self.use_own(&format!("internal/{circle}"));
        let from = [circle, ".", &place.prefix].concat();
        let mut aliases = Vec::new();
        let mut add = |doc, name: &str| {
            aliases.push(Alias {
                doc,
                name: name.to_owned(),
                target: [&from, name].concat(),
            })
        };
        for id in &module.aliases {
            add(self.alias_doc(*id), self.model.type_name(Named::Alias(*id)));
        }
        for &id in &module.types {
            let shape = self.model.wire.shape(id);
            add(
                self.type_doc(id, shape),
                self.model.type_name(Named::Type(id)),
            );
            parts_of(shape)
                .into_iter()
                .for_each(|part| add(self.part_doc(id, part), self.layout.part_name(id, part)));
        }
        let client = (!module.plans.is_empty()).then(|| place.client.clone());
        if client.is_some() {
            self.use_own(STONE);
        }
        Some(PublicNames {
            aliases,
            client,
            constructor: place.constructor.clone(),
            from,
        })
    }

    fn alias_doc(&self, id: AliasId) -> String {
        let (api, named) = (self.model.api, Named::Alias(id));
        self.comment(
            self.model.type_name(named),
            &api[id].notes,
            &format!("is the alias {}.", api.qualified(named)),
            &[],
            "",
        )
    }

    fn alias(&self, id: AliasId) -> Alias {
        let alias = &self.model.api[id];
        let mut target = self.type_of(&alias.target);
        if self.is_struct(&alias.target) {
            target.remove(0);
        }
        Alias {
            doc: self.alias_doc(id),
            name: self.reference(Named::Alias(id)),
            target,
        }
    }

    fn part_link(&self, id: TypeId, part: Part) -> String {
        self.link(
            self.model.api[id].namespace,
            self.layout.part_name(id, part),
        )
    }

    fn type_doc(&self, id: TypeId, shape: &Shape<'_>) -> String {
        let (api, named) = (self.model.api, Named::Type(id));
        let mut cases = Vec::new();
        if let Shape::Family(family) = shape {
            cases.extend(
                family
                    .variants
                    .iter()
                    .map(|it| self.type_link(Named::Type(it.entry.child))),
            );
        }
        cases.extend(
            parts_of(shape)
                .into_iter()
                .filter(|part| *part != Part::Base)
                .map(|part| self.part_link(id, part)),
        );
        let cases = (!cases.is_empty())
            .then(|| format!("A value is a pointer to one of: {}.", cases.join(", ")));
        let unsaid = format!(
            "is the {} {}.",
            if api[id].is_struct() {
                "struct"
            } else {
                "union"
            },
            api.qualified(named)
        );
        self.comment(
            self.model.type_name(named),
            &api[id].notes,
            &unsaid,
            cases.as_deref().as_slice(),
            "",
        )
    }

    fn part_doc(&self, id: TypeId, part: Part) -> String {
        let (api, name, owner) = (
            self.model.api,
            self.layout.part_name(id, part),
            self.type_link(Named::Type(id)),
        );
        match part {
            Part::Tag(tag) => self.comment(
                name,
                &api[tag].notes,
                &format!("is the tag {} of {owner}.", api[tag].name),
                &[],
                "",
            ),
            Part::Other => layout(
                &format!("{name} is any {owner} that is newer than this package."),
                "",
            ),
            Part::Base => layout(
                &format!("{name} holds the fields that every {owner} has."),
                "",
            ),
        }
    }

    fn marker(&self, id: TypeId) -> String {
        [
            "is",
            &self.layout.place(self.model.api[id].namespace).prefix,
            self.model.type_name(Named::Type(id)),
        ]
        .concat()
    }

    fn interface(&self, id: TypeId, shape: &Shape<'_>) -> Item {
        let base = || Conversion {
            name: self.base_method(id),
            target: self.part(id, Part::Base),
            fields: String::new(),
        };
        Item {
            form: "interface",
            name: self.reference(Named::Type(id)),
            marker: self.marker(id),
            conversions: shape.record().map(|_| base()).into_iter().collect(),
            ..Item::default()
        }
    }

    /// The method that gives a subtype's shared fields. No subtype has a field of its name.
    fn base_method(&self, id: TypeId) -> String {
        let api = self.model.api;
        let children = api[id]
            .subtypes
            .iter()
            .flat_map(|subtypes| &subtypes.entries)
            .map(|entry| entry.child);
        let mut scope = Scope::default();
        for field in children.chain([id]).flat_map(|owner| &api[owner].fields) {
            scope.take(self.model.member_name(*field));
        }
        free_name(
            &mut scope,
            ["As", self.model.type_name(Named::Type(id))].concat(),
        )
    }

    fn is_secret(&self, id: FieldId) -> bool {
        fn holds_secret(writer: &Writer<'_, '_>, ty: &Type) -> bool {
            let api = writer.model.api;
            api.alias_chain(ty)
                .any(|alias| alias.notes.redactor().is_some())
                || match api.resolve(ty).0 {
                    Type::List(list) => holds_secret(writer, &list.item),
                    Type::Map(map) => holds_secret(writer, &map.value),
                    _ => false,
                }
        }
        let field = &self.model.api[id];
        field.notes.redactor().is_some() || holds_secret(self, &field.ty)
    }

    fn raw_field(&self, name: String) -> Field {
        self.use_standard("encoding/json");
        let doc = layout(
            &format!("{name} is the JSON that came, which is written back."),
            "\t",
        );
        Field {
            doc,
            name,
            ty: "json.RawMessage".to_owned(),
        }
    }

    fn tag(&self, id: TypeId, member: &Member<'_>) -> Item {
        let value = || Field {
            doc: String::new(),
            name: "Value".to_owned(),
            ty: self.field_type(member.field),
        };
        let item = Item {
            form: "case",
            doc: self.part_doc(id, Part::Tag(member.field)),
            name: self.part(id, Part::Tag(member.field)),
            fields: (member.payload != Payload::Void)
                .then(value)
                .into_iter()
                .collect(),
            is_secret: self.is_secret(member.field),
            ..Item::default()
        };
        item.sealed_by(&self.marker(id))
    }

    fn other_tag(&self, id: TypeId) -> Item {
        let (doc, name) = (self.part_doc(id, Part::Other), self.part(id, Part::Other));
        let fields = vec![self.raw_field("Raw".to_owned())];
        Item {
            form: "case",
            doc,
            name,
            fields,
            ..Item::default()
        }
        .sealed_by(&self.marker(id))
    }

    /// A plain struct, or a part of one with subtypes.
    fn record(&self, id: TypeId, record: &Record<'_>, part: Option<Part>) -> Item {
        let (model, ids) = (self.model, fields_of(record));
        let is_other = part == Some(Part::Other);
        let mut item = Item {
            form: if is_other { "case" } else { "struct" },
            doc: part.map(|part| self.part_doc(id, part)).unwrap_or_default(),
            name: part.map_or_else(
                || self.reference(Named::Type(id)),
                |part| self.part(id, part),
            ),
            fields: ids.iter().map(|id| self.field(*id)).collect(),
            is_secret: ids.iter().any(|id| self.is_secret(*id)),
            ..Item::default()
        };
        let mut scope = Scope::default();
        item.fields
            .iter()
            .for_each(|field| _ = scope.take(&field.name));
        for ancestor in model
            .api
            .lineage(id)
            .skip(usize::from(!is_other))
            .filter(|it| model.defines(Named::Type(*it)))
        {
            let Some(inherited) = model.wire.shape(ancestor).record() else {
                continue;
            };
            let (name, target) = if model.api[ancestor].subtypes.is_some() {
                item = item.sealed_by(&self.marker(ancestor));
                (self.base_method(ancestor), self.part(ancestor, Part::Base))
            } else {
                (
                    ["As", model.type_name(Named::Type(ancestor))].concat(),
                    self.reference(Named::Type(ancestor)),
                )
            };
            let names = fields_of(inherited)
                .into_iter()
                .map(|id| model.member_name(id));
            let fields = entries(names.map(|name| (name, Some(["x.", name].concat()))));
            item.conversions.push(Conversion {
                name: free_name(&mut scope, name),
                target,
                fields,
            });
        }
        item.getters = ids
            .iter()
            .enumerate()
            .filter_map(|at| self.getter(&item.name, at, &mut scope))
            .collect();
        item.fields
            .extend(is_other.then(|| self.raw_field(free_name(&mut scope, "Raw".to_owned()))));
        item
    }

    fn field(&self, id: FieldId) -> Field {
        let (api, name) = (self.model.api, self.model.member_name(id));
        let field = &api[id];
        let default = field
            .default
            .as_ref()
            .filter(|_| self.model.wire.default(id).is_some());
        let default =
            default.map(|value| format!("If nil, it is {}.", api.plain_json(value).to_json()));
        let unsaid = match () {
            () if self.model.wire.is_extra(id) => "holds keys that are not fields.",
            () if api.is_optional(field) => "is optional.",
            () => "is required.",
        };
        let doc = self.comment(
            name,
            &field.notes,
            unsaid,
            default.as_deref().as_slice(),
            "\t",
        );
        Field {
            doc,
            name: name.to_owned(),
            ty: self.field_type(id),
        }
    }

    fn getter(
        &self,
        owner: &str,
        (index, id): (usize, &FieldId),
        scope: &mut Scope,
    ) -> Option<Getter> {
        let (json, ty) = (
            self.model.wire.default(*id)?.to_json(),
            &self.model.api[*id].ty,
        );
        let (field, go_type) = (self.model.member_name(*id), self.type_of(ty));
        let literal = match self.model.api.resolve(ty) {
            (Type::Boolean | Type::Integer(_) | Type::Float(_) | Type::String(_), false) => {
                self.value(ty, &json)
            }
            // Through an alias, the union may be in a package that this one does not import.
            _ if matches!(ty, Type::Named(_)) => self.value(ty, &json),
            _ => None,
        };
        Some(Getter {
            name: free_name(scope, ["Get", field].concat()),
            field: field.to_owned(),
            default: literal
                .unwrap_or_else(|| format!("wire.Default[{owner}, {go_type}]({index})")),
            ty: go_type,
            is_pointer: !self.may_be_nil(ty),
        })
    }
}
