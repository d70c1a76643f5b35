//! The contract's `schemas`: the rules of the strict reader, as `wire::validate` applies them.

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::{list, record};
use crate::backends::Failure;
use crate::backends::clients::describe::values::{self, TimeEncoding};
use crate::backends::clients::literal::Literal;
use crate::backends::clients::model::Model;
use crate::backends::clients::patterns::RegexEngine;
use crate::diagnostics::Diagnostic;
use crate::ir::{Constant, FieldId, Named, Notes, Type, TypeId};
use crate::source::Span;
use crate::wire::{
    JsonKind, Member, Narrowing, Payload, Presence, Record, Rule, Shape, Style, Union,
};

/// Gives each type a position. Nothing recurses: what a type contains is described later, in `finish`.
pub(super) struct Schemas<'m, 'a> {
    pub model: &'m Model<'a>,
    engine: RegexEngine,
    all: Vec<Json>,
    /// By a schema's text, and for a container the address of its type.
    positions: FxHashMap<(String, Option<*const Type>), usize>,
    named: FxHashMap<TypeId, usize>,
    pending: Vec<(usize, Pending<'a>)>,
    /// The schemas that each one contains, as pairs of the inner and the outer.
    uses: Vec<(usize, usize)>,
    /// The schemas that themselves have a member which some callers or directions lack.
    hiding: Vec<usize>,
    /// The schema that `finish` is describing.
    current: Option<usize>,
    errors: Vec<Diagnostic>,
}

enum Pending<'a> {
    Named(TypeId),
    Container(&'a Type, Span),
}

impl<'m, 'a> Schemas<'m, 'a> {
    pub(super) fn new(model: &'m Model<'a>, engine: RegexEngine) -> Self {
        Self {
            model,
            engine,
            all: Vec::new(),
            positions: FxHashMap::default(),
            named: FxHashMap::default(),
            pending: Vec::new(),
            uses: Vec::new(),
            hiding: Vec::new(),
            current: None,
            errors: Vec::new(),
        }
    }

    pub(super) fn of_field(&mut self, id: FieldId) -> usize {
        let field = &self.model.api[id];
        self.of(&field.ty, field.type_span, Some(&field.notes))
    }

    /// The schema of `declared`, which the spec writes at `span` for the member that has `notes`.
    pub(super) fn of(&mut self, declared: &'a Type, span: Span, notes: Option<&'a Notes>) -> usize {
        let api = self.model.api;
        let (ty, nullable) = api.resolve(declared);
        let aliases = api.alias_chain(declared).map(|it| &it.notes);
        let is_secret = aliases.chain(notes).any(|it| it.redaction().is_some());
        let common = [
            (
                "nullable",
                (nullable && !notes.is_some_and(Notes::refuses_null)).into(),
            ),
            // A failure's path ends here, because the keys inside may be secret too.
            ("is_secret", is_secret.into()),
            ("constraints", self.constraints(declared, span, notes)),
        ];
        let position = match (ty, record(common.clone())) {
            (Type::Named(id), Json::Object(added)) if added.is_empty() => self.named(*id),
            _ => {
                let schema = record(self.kind(ty).into_iter().chain(common));
                self.add(schema, ty, span)
            }
        };
        self.uses.extend(self.current.map(|it| (position, it)));
        position
    }

    fn add(&mut self, schema: Json, ty: &'a Type, span: Span) -> usize {
        let is_container = matches!(ty, Type::List(_) | Type::Map(_));
        let key = (schema.to_string(), is_container.then_some(&raw const *ty));
        let next = self.all.len();
        let position = *self.positions.entry(key).or_insert(next);
        if position == next {
            let inner = schema["to"].as_u64().and_then(|it| it.try_into().ok());
            self.uses.extend(inner.map(|inner| (inner, position)));
            self.all.push(schema);
            let pending = is_container.then_some((position, Pending::Container(ty, span)));
            self.pending.extend(pending);
        }
        position
    }

    fn named(&mut self, id: TypeId) -> usize {
        let next = self.all.len();
        let position = *self.named.entry(id).or_insert(next);
        if position == next {
            self.all.push(record([]));
            self.pending.push((position, Pending::Named(id)));
        }
        position
    }

    fn used(&mut self, id: TypeId) -> usize {
        let position = self.named(id);
        self.uses.extend(self.current.map(|it| (position, it)));
        position
    }

    /// The entry `kind`, and those that only this kind has.
    fn kind(&mut self, ty: &Type) -> Vec<(&'static str, Json)> {
        let (kind, own): (&str, Vec<(&'static str, Json)>) = match ty {
            Type::Void => ("void", Vec::new()),
            Type::Boolean => ("boolean", Vec::new()),
            Type::Integer(integer) => {
                let (min, max) = integer.range();
                let own = vec![
                    ("min", min.to_string().into()),
                    ("max", max.to_string().into()),
                    // Its digits are in a string, without `+`, a leading zero or a sign on zero.
                    ("as_string", integer.as_string.into()),
                ];
                ("integer", own)
            }
            Type::Float(_) => ("float", Vec::new()),
            Type::String(_) => ("string", Vec::new()),
            Type::Bytes => ("bytes", Vec::new()),
            Type::Timestamp(format) => match TimeEncoding::of(format) {
                TimeEncoding::DateTime => ("date_time", Vec::new()),
                TimeEncoding::Date => ("date", Vec::new()),
                TimeEncoding::Format(format) => ("timestamp", vec![("format", format.into())]),
                TimeEncoding::Unusable(_) => ("never", Vec::new()),
            },
            Type::Const(value) => ("const", vec![("json", text_of(value))]),
            Type::File => ("file", Vec::new()),
            Type::List(_) => ("list", Vec::new()),
            Type::Map(_) => ("map", Vec::new()),
            Type::Named(id) => ("ref", vec![("to", self.named(*id).into())]),
            Type::Any | Type::Unresolved | Type::Nullable(_) | Type::Alias(_) => {
                ("any", Vec::new())
            }
        };
        let is_literal = ("is_literal", self.is_literal(ty).into());
        [vec![("kind", kind.into())], own, vec![is_literal]].concat()
    }

    /// True if text outside JSON is read as a number or a boolean, where it is one.
    fn is_literal(&self, ty: &Type) -> bool {
        let api = self.model.api;
        let is_scalar = match ty {
            Type::Named(id) => api[*id].is_enum(),
            other => !matches!(other, Type::Any),
        };
        let is_literal = |it: &JsonKind| matches!(it, JsonKind::Boolean | JsonKind::Number);
        is_scalar && self.model.wire.kinds(ty).iter().any(is_literal)
    }

    /// The clients' record `Constraints`, without the bounds of an integer. Each rule applies only to
    /// values of its own JSON kind.
    fn constraints(&mut self, ty: &'a Type, span: Span, notes: Option<&'a Notes>) -> Json {
        let constraints = self.model.wire.constraints(ty, span, notes);
        let Some(mut found) = values::constraints(self.model, self.engine, &constraints) else {
            return Json::Null;
        };
        let has = |wanted| found.entries.iter().any(|(key, _)| *key == wanted);
        if has("pattern") && !has("regex") {
            let unchecked = constraints.iter().filter_map(|it| match it.rule {
                Rule::Pattern { pattern, .. } => self.engine.unchecked(pattern, it.span),
                _ => None,
            });
            self.errors.extend(unchecked);
        }
        found.take("min_value");
        found.take("max_value");
        let entries = found.entries.iter().map(|(key, it)| (*key, json_of(it)));
        (!found.entries.is_empty()).then(|| record(entries)).into()
    }

    /// All the schemas.
    pub(super) fn finish(mut self) -> Result<Json, Failure> {
        while let Some((position, pending)) = self.pending.pop() {
            self.current = Some(position);
            let added = match pending {
                Pending::Named(id) => self.definition(id),
                Pending::Container(Type::Map(map), span) => record([
                    ("key", self.of(&map.key, span, None).into()),
                    ("item", self.of(&map.value, span, None).into()),
                ]),
                Pending::Container(Type::List(list), span) => record([
                    ("item", self.of(&list.item, span, None).into()),
                    // Its items are checked one by one, as they are sent.
                    ("is_stream", list.stream.is_some().into()),
                ]),
                Pending::Container(..) => continue,
            };
            if let (Json::Object(schema), Json::Object(added)) = (&mut self.all[position], added) {
                schema.extend(added);
            }
        }
        self.mark_hiding();
        self.errors.sort_by_key(|it| it.span);
        self.errors.dedup_by_key(|it| it.span);
        match self.errors.is_empty() {
            true => Ok(self.all.into()),
            false => Err(Failure::Spec(self.errors)),
        }
    }

    /// Sets `has_hidden` on each schema that has, at any depth, a member which is read-only,
    /// write-only or omitted. From a value of any other, nothing is ever removed.
    fn mark_hiding(&mut self) {
        let mut users = vec![Vec::new(); self.all.len()];
        for (inner, outer) in &self.uses {
            users[*inner].push(*outer);
        }
        while let Some(position) = self.hiding.pop() {
            self.all[position]["has_hidden"] = true.into();
            self.hiding.append(&mut users[position]);
        }
    }

    fn definition(&mut self, id: TypeId) -> Json {
        let (wire, api) = (self.model.wire, self.model.api);
        let own = match wire.shape(id) {
            Shape::Record(fields) => self.object(fields),
            Shape::Family(family) => {
                let variants = family.variants.iter().map(|variant| {
                    record([
                        ("tag", (*variant.tag).into()),
                        // A record, whose keys are beside the tag.
                        ("schema", self.used(variant.entry.child).into()),
                    ])
                });
                vec![
                    ("kind", "family".into()),
                    ("members", list(variants)),
                    ("tag_key", family.tag_key.into()),
                ]
            }
            Shape::Union(union) => self.union(id, union),
        };
        let name = ("name", api.qualified(Named::Type(id)).into());
        record([name].into_iter().chain(own))
    }

    /// Who has the member, and in which direction.
    fn audience(&mut self, id: FieldId, is_field: bool) -> [(&'static str, Json); 3] {
        let wire = self.model.wire;
        let permission = wire.permission(id);
        let read_only = is_field && wire.is_read_only(id);
        let write_only = is_field && wire.is_write_only(id);
        let hides = permission.is_some() || read_only || write_only;
        self.hiding.extend(self.current.filter(|_| hides));
        [
            ("permission", permission.into()),
            ("read_only", read_only.into()),
            ("write_only", write_only.into()),
        ]
    }

    fn object(&mut self, fields: &'a Record<'a>) -> Vec<(&'static str, Json)> {
        let (wire, api) = (self.model.wire, self.model.api);
        let properties = list(fields.properties.iter().map(|property| {
            let id = property.field;
            let own = [
                ("key", (*property.key).into()),
                ("schema", self.of_field(id).into()),
                ("required", property.presence.is_always_written().into()),
                // In a `deep` style, empty text is `null`.
                (
                    "is_clearable",
                    (property.presence == Presence::Clearable).into(),
                ),
                // In a `deep` style, the value of the field if it is left out.
                (
                    "empty",
                    wire.empty_value(id).map(|it| it.to_string()).into(),
                ),
            ];
            record(own.into_iter().chain(self.audience(id, true)))
        }));
        let extras = list(fields.extras.iter().map(|extra| {
            let field = &api[extra.field];
            let keys = match api.resolve(&field.ty).0 {
                Type::Map(map) if extra.keys.is_some() => Some(&map.key),
                _ => None,
            };
            let is_secret = values::is_secret(self.model, &field.ty, &field.notes);
            let own = [
                // The keys that it takes. Without this, it takes those that no other map does.
                (
                    "keys",
                    keys.map(|it| self.of(it, field.type_span, None)).into(),
                ),
                ("schema", self.of(extra.value, field.type_span, None).into()),
                ("is_secret", is_secret.into()),
            ];
            record(own.into_iter().chain(self.audience(extra.field, true)))
        }));
        vec![
            ("kind", "record".into()),
            ("fields", properties),
            // The `json.Extra` maps. A key must fit each that takes it.
            ("extras", extras),
            // Otherwise an unknown key that starts with `.tag` is ignored.
            ("closed", fields.closed.into()),
        ]
    }

    fn union(&mut self, id: TypeId, union: &'a Union<'a>) -> Vec<(&'static str, Json)> {
        let choice = self.model.wire.choice(union);
        let members =
            union.members.iter().enumerate().map(|(index, member)| {
                self.member(union, member, choice.map(|it| &it.members[index]))
            });
        let members = list(members);
        let (kind, tag_key) = match union.style {
            Style::Tagged(key) => ("tagged", Some(key)),
            Style::Enum => ("enum", None),
            Style::Untagged => ("untagged", None),
        };
        vec![
            ("kind", kind.into()),
            ("tag_key", tag_key.into()),
            ("members", members),
            // Each tag is the digits of an integer, which is sent as a number.
            ("has_integers", union.has_integers.into()),
            ("is_literal", self.is_literal(&Type::Named(id)).into()),
            // A response may have the tag `other`, and has it in place of a tag that is omitted.
            ("has_other", union.has_other().into()),
        ]
    }

    fn member(&mut self, union: &Union<'a>, member: &Member<'a>, fits: Option<&Narrowing>) -> Json {
        let has_value = member.payload != Payload::Void && union.style != Style::Enum;
        let own = [
            ("tag", (*member.tag).into()),
            // A void member has none.
            (
                "schema",
                has_value.then(|| self.of_field(member.field)).into(),
            ),
            // The value is a record, whose keys are beside the tag and not under it.
            (
                "is_flat",
                matches!(member.payload, Payload::Flattened(_)).into(),
            ),
            ("narrowing", fits.map(narrowing).into()),
        ];
        record(own.into_iter().chain(self.audience(member.field, false)))
    }
}

/// The clients' record `Narrowing`. If it leaves one member of a choice, that one's faults are reported.
fn narrowing(member: &Narrowing) -> Json {
    json_of(&Literal::Record(values::narrowing(member)))
}

fn text_of(constant: &Constant) -> Json {
    constant.to_json().to_string().into()
}

/// A literal that names nothing of a language.
fn json_of(literal: &Literal<'_>) -> Json {
    match literal {
        Literal::True => true.into(),
        Literal::Count(count) => (*count).into(),
        Literal::Small(number) => (*number).into(),
        Literal::Integer(number) => number.to_string().into(),
        Literal::Float(number) => (*number).into(),
        Literal::Text(text) => (**text).into(),
        Literal::Word { word, .. } => (*word).into(),
        Literal::List(items) => list(items.iter().map(json_of)),
        Literal::Record(it) => record(it.entries.iter().map(|(key, it)| (*key, json_of(it)))),
        Literal::Codec(..) | Literal::Field(_) | Literal::Route(_) | Literal::Exception(_) => {
            Json::Null
        }
    }
}
