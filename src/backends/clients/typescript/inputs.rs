//! The types of arguments that need other fields than results have. A caller may leave out a
//! read-only field, a constant and a `json.WriteNull` field, and must give a write-only one. For an
//! `http.File`, a `Blob` or a stream will do.
//!
//! A type `Name` that has such a field, at any depth, gets a `NameInput`. These are in a file of
//! their own beside the namespace's, so that a replaced `namespace.ts.tera` has them too.
//!
//! A server's handlers get arguments too, and have such types of their own: theirs have every
//! constant and default, and may lack a read-only or an omitted field.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::choices::needed_constants;
use super::expressions::{FILE_INPUT, without_null};
use super::fields::{self, Property};
use super::file::{Import, TypeScriptFile};
use super::literals::string;
use super::naming::{field_name, unknown_subtype};
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, Type, TypeId};
use crate::wire::http::RoutePlan;
use crate::wire::{Choice, Presence, Record, Shape, Union};

/// Who has the argument.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Caller,
    Handler,
}

impl Side {
    /// What a module's name is followed by in the name of the file with its input types.
    pub(super) fn file_suffix(self) -> &'static str {
        match self {
            Self::Caller => ".inputs",
            Self::Handler => ".received",
        }
    }

    /// True if the type has a file, for which this side has another type than results have.
    fn changes_file(self, ty: &Type) -> bool {
        self == Self::Caller && matches!(innermost(ty), Type::File)
    }

    /// True for a field that a caller must give, or that a handler is sure to get.
    fn demands(self, model: &Model<'_>, id: FieldId) -> bool {
        let (wire, presence) = (model.wire, model.wire.presence(id));
        !wire.is_read_only(id)
            && match (self, presence) {
                (Self::Caller, _) => presence == Presence::Required,
                (Self::Handler, Presence::Optional) => wire.default(id).is_some(),
                (Self::Handler, _) => presence.is_always_written() && wire.permission(id).is_none(),
            }
    }

    /// True for a member with a file, and for a struct's field that is optional in either arguments
    /// or results, but not in both.
    fn differs(self, model: &Model<'_>, id: FieldId) -> bool {
        let api = model.api;
        self.changes_file(&api[id].ty)
            || (api[id].owner.is_some_and(|owner| api[owner].is_struct())
                && self.demands(model, id) == fields::is_optional(model, id))
    }
}

/// The types that need an input type.
pub(super) struct Inputs {
    pub side: Side,
    changed: FxHashSet<Named>,
}

/// The context of `inputs.ts.tera`.
#[derive(Serialize)]
pub(super) struct InputsContext<'m> {
    uses_runtime: bool,
    is_for_handlers: bool,
    imports: Vec<Import>,
    types: Vec<Input<'m>>,
}

/// An input type: a union of `alternatives`, of `object` and of `members`, or only `object`.
#[derive(Serialize)]
struct Input<'m> {
    name: String,
    /// The type of results, which it is made from.
    original: String,
    alternatives: Vec<String>,
    object: Option<Object<'m>>,
    members: Vec<Member<'m>>,
}

/// The fields of a struct: those of `base` as they are, and the changed `properties`.
#[derive(Serialize)]
struct Object<'m> {
    base: String,
    properties: Vec<Property<'m>>,
}

/// A member of a union whose value has an input type.
#[derive(Serialize)]
struct Member<'m> {
    tag: String,
    value: Property<'m>,
}

/// The type inside any lists, maps and `?`.
fn innermost(mut ty: &Type) -> &Type {
    loop {
        ty = match ty {
            Type::Nullable(inner) => inner,
            Type::List(list) => &list.item,
            Type::Map(map) => &map.value,
            _ => return ty,
        };
    }
}

fn named_in(ty: &Type) -> Option<Named> {
    match innermost(ty) {
        Type::Named(id) => Some(Named::Type(*id)),
        Type::Alias(id) => Some(Named::Alias(*id)),
        _ => None,
    }
}

fn fields_of<'r>(record: &'r Record<'_>) -> impl Iterator<Item = FieldId> + 'r {
    let named = record.properties.iter().map(|it| it.field);
    named.chain(record.extras.iter().map(|it| it.field))
}

/// The members of a struct or a union, and its subtypes.
fn parts_of(model: &Model<'_>, id: TypeId) -> (Vec<FieldId>, Vec<TypeId>) {
    match model.wire.shape(id) {
        Shape::Record(record) => (fields_of(record).collect(), Vec::new()),
        Shape::Family(family) => (
            fields_of(&family.base).collect(),
            family.variants.iter().map(|it| it.entry.child).collect(),
        ),
        Shape::Union(union) => (
            union.members.iter().map(|it| it.field).collect(),
            Vec::new(),
        ),
    }
}

impl Inputs {
    /// Walks from the routes' arguments to every type in them, and then back from those that have a
    /// field that differs.
    pub(super) fn find(model: &Model<'_>, side: Side) -> Self {
        let api = model.api;
        let types = model.modules.iter().flat_map(|module| &module.types);
        let mut fields = types.flat_map(|id| &api[*id].fields);
        let mut aliases = model.modules.iter().flat_map(|module| &module.aliases);
        if !fields.any(|id| side.differs(model, *id))
            && !aliases.any(|id| side.changes_file(&api[*id].target))
        {
            return Self {
                side,
                changed: FxHashSet::default(),
            };
        }
        let plans = model.modules.iter().flat_map(|module| &module.plans);
        let mut pending: Vec<Named> = plans
            .filter_map(|it| named_in(&api[it.route].arg))
            .collect();
        let (mut seen, mut changed) = (FxHashSet::default(), Vec::new());
        let mut users: FxHashMap<Named, Vec<Named>> = FxHashMap::default();
        while let Some(named) = pending.pop() {
            if !seen.insert(named) {
                continue;
            }
            let used: Vec<Named> = match named {
                Named::Alias(id) => {
                    changed.extend(side.changes_file(&api[id].target).then_some(named));
                    named_in(&api[id].target).into_iter().collect()
                }
                Named::Type(id) => {
                    let (fields, children) = parts_of(model, id);
                    if fields.iter().any(|id| side.differs(model, *id)) {
                        changed.push(named);
                    }
                    let types = fields.iter().filter_map(|id| named_in(&api[*id].ty));
                    types.chain(children.into_iter().map(Named::Type)).collect()
                }
            };
            for part in used {
                users.entry(part).or_default().push(named);
                pending.push(part);
            }
        }
        let mut found = FxHashSet::default();
        while let Some(named) = changed.pop() {
            if found.insert(named) {
                changed.extend(users.remove(&named).unwrap_or_default());
            }
        }
        Self {
            side,
            changed: found,
        }
    }

    fn changes(&self, ty: &Type) -> bool {
        self.side.changes_file(ty)
            || named_in(ty).is_some_and(|named| self.changed.contains(&named))
    }
}

fn input_name(model: &Model<'_>, named: Named) -> String {
    [model.type_name(named), "Input"].concat()
}

/// The context for one namespace's input types, if it has any.
pub(super) fn context<'m, 'a>(
    model: &'m Model<'a>,
    module: &'m Module<'a>,
    inputs: &Inputs,
) -> Option<InputsContext<'m>> {
    let own: Vec<Named> = module
        .named()
        .filter(|it| inputs.changed.contains(it))
        .collect();
    if own.is_empty() {
        return None;
    }
    let mut names = Scope::default();
    for named in &own {
        names.take(&input_name(model, *named));
    }
    let mut file = TypeScriptFile::new(model, None, names);
    file.inputs_of = Some(module.namespace);
    file.side = inputs.side;
    let types: Vec<_> = own.iter().map(|it| file.input(*it, inputs)).collect();
    let objects = types.iter().filter_map(|it| it.object.as_ref());
    let values = types.iter().flat_map(|it| &it.members).map(|it| &it.value);
    let properties = objects
        .flat_map(|it| &it.properties)
        .chain(values)
        .map(|it| &it.ty);
    let mut printed = properties.chain(types.iter().flat_map(|it| &it.alternatives));
    Some(InputsContext {
        uses_runtime: printed.any(|it| it.contains("$.")),
        is_for_handlers: inputs.side == Side::Handler,
        imports: file.import_lines(),
        types,
    })
}

impl<'m> TypeScriptFile<'m, '_> {
    /// The type of a route's argument. It still demands a read-only field that the path names.
    pub(super) fn argument_type(&self, plan: &RoutePlan<'_>, inputs: &Inputs) -> String {
        let (model, arg) = (self.model, &self.model.api[plan.route].arg);
        let ty = self.input_type(arg, inputs);
        let demanded = plan.fields_in_path().filter(|id| {
            model.wire.presence(*id) == Presence::Required && model.wire.is_read_only(*id)
        });
        let keys: Vec<String> = demanded.map(|id| string(&field_name(model, id))).collect();
        match model.api.type_behind(arg) {
            Some(id) if !keys.is_empty() => {
                let (pick, fields) = (self.global("Pick"), self.fields_type(id));
                format!("{ty} & {pick}<{fields}, {}>", keys.join(" | "))
            }
            _ => ty,
        }
    }

    /// True if `{}` is a valid argument.
    pub(super) fn needs_no_field(&self, plan: &RoutePlan<'_>) -> bool {
        let (api, wire) = (self.model.api, self.model.wire);
        let (&Type::Named(id), false) = api.resolve(&api[plan.route].arg) else {
            return false;
        };
        let Shape::Record(record) = wire.shape(id) else {
            return false;
        };
        let mut required = record.properties.iter().filter(|it| it.required);
        required
            .all(|it| wire.is_read_only(it.field) && plan.fields_in_path().all(|id| id != it.field))
    }

    fn input_type(&self, ty: &Type, inputs: &Inputs) -> String {
        let takes_any_file = inputs.side == Side::Caller;
        match ty {
            Type::File if takes_any_file => FILE_INPUT.to_owned(),
            Type::Nullable(inner) if takes_any_file && matches!(**inner, Type::File) => {
                format!("{FILE_INPUT} | null")
            }
            _ => self.type_with(ty, &|named| self.input_reference(named, inputs)),
        }
    }

    fn input_reference(&self, named: Named, inputs: &Inputs) -> String {
        if !inputs.changed.contains(&named) {
            return self.reference(named);
        }
        let (namespace, name) = (
            self.model.namespace_of(named),
            input_name(self.model, named),
        );
        if self.inputs_of == Some(namespace) {
            name
        } else {
            [&self.import_inputs(namespace), ".", &name].concat()
        }
    }

    fn input(&self, named: Named, inputs: &Inputs) -> Input<'m> {
        let (api, original) = (self.model.api, self.reference(named));
        let mut input = Input {
            name: input_name(self.model, named),
            original: original.clone(),
            alternatives: Vec::new(),
            object: None,
            members: Vec::new(),
        };
        let id = match named {
            Named::Type(id) => id,
            Named::Alias(id) => {
                input.alternatives = vec![self.input_type(&api[id].target, inputs)];
                return input;
            }
        };
        match self.model.wire.shape(id) {
            Shape::Record(record) => input.object = Some(self.object(original, record, inputs)),
            Shape::Family(family) => {
                let children = family.variants.iter().map(|it| Named::Type(it.entry.child));
                input.alternatives = children
                    .map(|it| self.input_reference(it, inputs))
                    .collect();
                input.object = family.open.then(|| {
                    let tag = string(&unknown_subtype(api, id));
                    let other = format!("Extract<{original}, {{ tag: {tag} }}>");
                    self.object(other, &family.base, inputs)
                });
            }
            Shape::Union(union) if let Some(choice) = self.model.wire.choice(union) => {
                input.alternatives = self.choice_input(union, choice, inputs);
            }
            Shape::Union(union) => {
                let members = union.members.iter();
                for member in members.filter(|it| inputs.changes(&api[it.field].ty)) {
                    let field = &api[member.field];
                    let value = Property {
                        name: "value".into(),
                        doc: String::new(),
                        optional: member.nullable,
                        ty: self.input_type(without_null(&field.ty), inputs),
                    };
                    let tag = string(&field.name);
                    input.members.push(Member { tag, value });
                }
                let tags: Vec<&str> = input.members.iter().map(|it| it.tag.as_str()).collect();
                let others = format!("Exclude<{original}, {{ tag: {} }}>", tags.join(" | "));
                input.alternatives = vec![others];
            }
        }
        input
    }

    /// A member of a choice still demands the constants without which it could be another member.
    fn choice_input(&self, union: &Union<'_>, choice: &Choice, inputs: &Inputs) -> Vec<String> {
        let model = self.model;
        let name = |named| self.input_reference(named, inputs);
        let mut alternatives = self.alternatives(union, choice, &name);
        for (ty, names) in alternatives
            .iter_mut()
            .zip(needed_constants(model, union, choice))
        {
            if !names.is_empty() && inputs.side == Side::Caller {
                let keys: Vec<String> = names.iter().map(|it| string(it)).collect();
                *ty = format!("$.With<{ty}, {}>", keys.join(" | "));
            }
        }
        alternatives
    }

    fn object(&self, original: String, record: &Record<'_>, inputs: &Inputs) -> Object<'m> {
        let (model, api) = (self.model, self.model.api);
        let is_changed =
            |id: &FieldId| inputs.side.differs(model, *id) || inputs.changes(&api[*id].ty);
        let property = |id: FieldId| Property {
            name: field_name(model, id),
            doc: self.field_doc(id, 2),
            optional: !inputs.side.demands(model, id),
            ty: self.field_type(id, &|named| self.input_reference(named, inputs)),
        };
        let properties: Vec<_> = fields_of(record).filter(is_changed).map(property).collect();
        let keys: Vec<String> = properties.iter().map(|it| string(&it.name)).collect();
        let base = match keys.is_empty() {
            true => original,
            false => format!("Omit<{original}, {}>", keys.join(" | ")),
        };
        Object { base, properties }
    }
}
