//! The types of the dicts that callers may give for the structs inside a route's keywords.
//!
//! They are part of `_keywords.py`. A struct or a choice gets one only when a hint names it.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::file::{PythonFile, grouped};
use super::inputs::{choices_with, innermost};
use super::keywords::private_name;
use super::literals;
use super::names::Derived;
use super::tangles::tangled_choices;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::ir::{Api, FieldId, Type, TypeId};
use crate::support::limits;
use crate::wire::{Shape, Union};

/// A choice without an alias may contain itself, so its members are written out only inside this
/// many lists and maps. Deeper ones must be classes.
const DEEPEST_REPEAT: usize = 3;

/// One of the `items` of `dicts.py.tera`: a struct's `TypedDict`, or a choice's alias.
#[derive(Serialize)]
pub(super) struct Definition {
    name: String,
    /// Each key with its type hint.
    lines: Vec<String>,
    /// The alias's target.
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<String>,
}

/// Prints hints that allow dicts, and collects the definitions that they need.
pub(super) struct Dicts<'m, 'a> {
    pub file: PythonFile<'m, 'a>,
    /// True once a line has used `Required`.
    pub has_required: bool,
    /// The choices that have a struct among their members, at any depth.
    choices: FxHashSet<TypeId>,
    /// Those of them that cannot have an alias. Each use repeats their members.
    tangled: FxHashSet<TypeId>,
    repeats_left: usize,
    seen: FxHashSet<TypeId>,
    /// The same as `seen`, in order.
    wanted: Vec<TypeId>,
}

fn is_plain_struct(api: &Api, ty: &Type) -> bool {
    matches!(ty, Type::Named(id) if api[*id].is_struct() && api[*id].subtypes.is_none())
}

/// True if a hint for `ty` names a definition, or would if no choice were tangled.
fn is_defined(api: &Api, choices: &FxHashSet<TypeId>, ty: &Type) -> bool {
    is_plain_struct(api, ty) || matches!(ty, Type::Named(id) if choices.contains(id))
}

fn name_of(model: &Model<'_>, id: TypeId) -> String {
    if model.api[id].is_choice() {
        // Linters want an alias to start with a capital.
        ["Like_", &private_name(model, id, "")].concat()
    } else {
        private_name(model, id, "_dict")
    }
}

impl<'m, 'a> Dicts<'m, 'a> {
    pub(super) fn new(file: PythonFile<'m, 'a>) -> Self {
        let model = file.names.model;
        let choices = choices_with(model, is_plain_struct);
        Self {
            tangled: tangled_choices(model, &choices, |ty| is_defined(model.api, &choices, ty)),
            repeats_left: limits::PYTHON_REPEATED_MEMBERS,
            choices,
            file,
            has_required: false,
            seen: FxHashSet::default(),
            wanted: Vec::new(),
        }
    }

    /// The body of a `TypedDict` for a struct's fields.
    pub(super) fn lines(&mut self, id: TypeId, key: impl Fn(FieldId) -> String) -> Vec<String> {
        let model = self.file.names.model;
        let fields = || {
            let all = model.api.all_fields(id);
            all.filter(|field| model.wire.view.shows_field(*field))
        };
        self.file
            .enter_class(fields().map(|field| model.member_name(field)));
        let line = |field: FieldId| {
            let mut hint = self.hints(vec![&model.api[field].ty], 0).join(" | ");
            if self.file.may_be_withheld(field) {
                hint += " | None";
            }
            if self.file.is_needed(field) {
                self.has_required = true;
                format!("{}: Required[{hint}]", key(field))
            } else {
                format!("{}: {hint}", key(field))
            }
        };
        fields().map(line).collect()
    }

    /// The definitions that the lines so far name, and those that they name in turn.
    pub(super) fn definitions(&mut self) -> Vec<Definition> {
        let model = self.file.names.model;
        let mut definitions = Vec::new();
        while let Some(&id) = self.wanted.get(definitions.len()) {
            let (lines, target) = match model.wire.shape(id) {
                Shape::Union(union) => (Vec::new(), Some(self.choice(id, union))),
                _ => (self.lines(id, |it| model.member_name(it).to_owned()), None),
            };
            definitions.push(Definition {
                name: name_of(model, id),
                lines,
                target,
            });
        }
        // mypy needs fewer passes if names are defined before they are used.
        definitions.reverse();
        definitions
    }

    /// The members are quoted, because they may be defined later or contain the choice itself.
    fn choice(&mut self, id: TypeId, union: &Union<'_>) -> String {
        let api = self.file.names.model.api;
        self.file.enter_class([]);
        let members = union.members.iter().map(|it| &api[it.field].ty).collect();
        let mut hints = self.hints(members, 0);
        hints.extend(union.open.then(|| self.file.derived(Derived::Other(id))));
        literals::quoted_code(&hints.join(" | "))
    }

    fn takes_dicts(&self, ty: &Type) -> bool {
        let api = self.file.model().api;
        innermost(api, ty).is_some_and(|ty| is_defined(api, &self.choices, ty))
    }

    /// The members of the union of all that callers may give for any of `types`.
    ///
    /// Their lists become one list, and their maps one map. With several, mypy would not know what
    /// a literal is meant to hold, and would reject the dicts in it.
    fn hints(&mut self, mut types: Vec<&'a Type>, depth: usize) -> Vec<String> {
        if !types.iter().any(|ty| self.takes_dicts(ty)) {
            return distinct(types.iter().map(|ty| self.file.input_hint(ty)).collect());
        }
        let model = self.file.names.model;
        let (mut hints, mut items, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (mut has_none, mut repeated, mut next) = (false, FxHashSet::default(), 0);
        while let Some(&declared) = types.get(next) {
            next += 1;
            let (ty, nullable) = model.api.resolve(declared);
            has_none |= nullable;
            match ty {
                Type::List(list) if list.stream.is_none() => items.push(&list.item),
                Type::Map(map) => values.push(&map.value),
                Type::Named(id) if repeated.contains(id) => {}
                Type::Named(id) if self.tangled.contains(id) => match self.repeat(*id, depth) {
                    Some(union) => {
                        repeated.insert(*id);
                        types.extend(union.members.iter().map(|it| &model.api[it.field].ty));
                        hints.extend(union.open.then(|| self.file.derived(Derived::Other(*id))));
                    }
                    None => hints.push(self.file.input_hint(ty)),
                },
                Type::Named(id) if self.takes_dicts(ty) => {
                    if model.api[*id].is_struct() {
                        hints.push(self.file.type_of(ty));
                    }
                    hints.push(self.want(*id));
                }
                _ => hints.push(self.file.input_hint(ty)),
            }
        }
        if !items.is_empty() {
            let item = self.hints(items, depth + 1).join(" | ");
            hints.push(format!("{}[{item}]", self.file.runtime("Items")));
        }
        if !values.is_empty() {
            let (key, value) = (
                self.file.builtin("str"),
                self.hints(values, depth + 1).join(" | "),
            );
            hints.push(format!("{}[{key}, {value}]", self.file.runtime("Mapping")));
        }
        hints.extend(has_none.then(|| "None".to_owned()));
        distinct(hints)
    }

    /// A tangled choice, if its members may be written out once more.
    fn repeat(&mut self, id: TypeId, depth: usize) -> Option<&'m Union<'a>> {
        match self.file.names.model.wire.shape(id) {
            Shape::Union(union) if depth <= DEEPEST_REPEAT => {
                self.repeats_left = self.repeats_left.checked_sub(union.members.len())?;
                Some(union)
            }
            _ => None,
        }
    }

    /// The name of a type's definition, which will be written.
    fn want(&mut self, id: TypeId) -> String {
        if self.seen.insert(id) {
            self.wanted.push(id);
        }
        name_of(self.file.model(), id)
    }
}

fn distinct(mut hints: Vec<String>) -> Vec<String> {
    if hints.len() > 1 {
        let mut seen = FxHashSet::default();
        hints.retain(|hint| seen.insert(hint.clone()));
    }
    grouped(hints)
}
