//! Checks that each `json` and `schema` annotation suits the type that it is applied to.

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::Representation;
use crate::ir::{
    Annotation, Api, Builtin, BuiltinValue, Notes, Type, TypeForm, TypeId, id_at, index_of,
};
use crate::source::Span;
use crate::support::graph;
use crate::support::limits::UNTAGGED_CHAIN;
use crate::wire::{Constraints, Rule, Shape, Style, Wire, compare_numbers};

/// Reports the annotations that do not suit their types.
pub(super) fn check(wire: &Wire<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let api = wire.api;
    let fields = api
        .fields
        .values()
        .map(|field| (&field.notes, &field.ty, field.type_span, field.owner));
    let aliases = api
        .aliases
        .values()
        .map(|alias| (&alias.notes, &alias.target, alias.type_span, None));
    for (notes, ty, type_span, owner) in fields.chain(aliases) {
        diagnostics.extend(
            notes
                .annotations
                .iter()
                .filter_map(|annotation| on_value(api, notes, annotation, ty, type_span))
                .map(|error| api.with_use(error, owner)),
        );
    }
    for (id, _) in api.types.iter() {
        on_type(wire, id, diagnostics);
        on_enum_or_choice(api, id, diagnostics);
    }
    check_untagged_chains(wire, diagnostics);
}

fn unfit(annotation: &Annotation, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::UnfitAnnotation, annotation.span, message)
}

fn on_value(
    api: &Api,
    notes: &Notes,
    annotation: &Annotation,
    declared: &Type,
    type_span: Span,
) -> Option<Diagnostic> {
    let (value, ty) = (annotation.value.as_ref()?, api.resolve(declared).0);
    let (fits, wanted) = match value {
        BuiltinValue::Unique => (
            matches!(ty, Type::List(list) if list.stream.is_none()),
            "a list",
        ),
        BuiltinValue::StreamEnd(_) => (api.stream_behind(ty).is_some(), "a stream"),
        BuiltinValue::Extra | BuiltinValue::Entries(_) => (matches!(ty, Type::Map(_)), "a map"),
        BuiltinValue::MultipleOf(_) | BuiltinValue::Above(_) | BuiltinValue::Below(_) => {
            (matches!(ty, Type::Integer(_) | Type::Float(_)), "a number")
        }
        BuiltinValue::Format(_)
        | BuiltinValue::Type(_)
        | BuiltinValue::ReadOnly
        | BuiltinValue::WriteOnly => (!matches!(ty, Type::Void), "a value"),
        BuiltinValue::WriteNull | BuiltinValue::Clearable | BuiltinValue::NotNull => {
            let is_known = !matches!(ty, Type::Unresolved);
            return (is_known && !api.is_nullable(declared)).then(|| {
                let name = api.annotation_name(annotation.kind);
                unfit(annotation, format!("`{name}` needs a nullable field"))
                    .related(type_span, "its type")
                    .help("add a `?` to the type, or remove the annotation")
            });
        }
        _ => return None,
    };
    let name = api.annotation_name(annotation.kind);
    if !fits && !matches!(ty, Type::Unresolved) {
        let error = unfit(
            annotation,
            format!("`{name}` describes {wanted}, not `{}`", api.describe(ty)),
        );
        return Some(
            error
                .related(type_span, "its type")
                .help("remove the annotation, or change the type"),
        );
    }
    let no_room = || {
        unfit(annotation, format!("`{name}` leaves no value that fits")).help("correct the bounds")
    };
    match value {
        BuiltinValue::Entries(size) => {
            let is_empty = size.min.zip(size.max).is_some_and(|(min, max)| min > max);
            is_empty.then(no_room)
        }
        BuiltinValue::Below(upper) => {
            let constraints = Constraints::declared(declared, type_span, Some(notes));
            let above = constraints.iter().find(
                |it| matches!(it.rule, Rule::Above(lower) if compare_numbers(lower, upper).is_ge()),
            )?;
            Some(no_room().related(above.span, "the lower bound"))
        }
        BuiltinValue::Extra => {
            // Its keys are mixed with the object's, so it has no name or schema of its own.
            let of_its_own = [
                Builtin::JsonName,
                Builtin::Entries,
                Builtin::Format,
                Builtin::Type,
            ];
            let other = of_its_own.into_iter().find_map(|other| notes.find(other));
            let other = other.or_else(|| {
                api.alias_chain(declared)
                    .find_map(|alias| alias.notes.find(Builtin::Entries))
            })?;
            let error = unfit(
                annotation,
                format!(
                    "`{name}` cannot go with `{}`",
                    api.annotation_name(other.kind)
                ),
            );
            Some(
                error
                    .related(other.span, "the other one")
                    .help("extra keys are sent beside the fields, not under a key of their own"),
            )
        }
        _ => None,
    }
}

/// An enum takes the annotations of a union, and a choice those of an alias, but not all of them.
fn on_enum_or_choice(api: &Api, id: TypeId, diagnostics: &mut Vec<Diagnostic>) {
    use Builtin::*;
    let def = &api[id];
    let (noun, unfitting, help): (_, &[Builtin], _) = match def.form {
        TypeForm::Plain => return,
        TypeForm::Enum => (
            "an enum",
            &[Tag, Enum, Untagged],
            "remove it; an enum always travels as its value",
        ),
        TypeForm::Choice => (
            "a choice",
            &[
                Inline,
                Unique,
                MultipleOf,
                Above,
                Below,
                Entries,
                AsString,
                RedactedBlot,
                RedactedHash,
            ],
            "remove it, or put it on an alias of the member that it is meant for",
        ),
    };
    for annotation in unfitting.iter().filter_map(|it| def.notes.find(*it)) {
        let name = api.annotation_name(annotation.kind);
        diagnostics.push(unfit(annotation, format!("`{name}` cannot go on {noun}")).help(help));
    }
    let valued = def
        .fields
        .iter()
        .map(|it| &api[*it])
        .filter(|it| it.value.is_some());
    for name in valued.filter_map(|member| member.notes.find(JsonName)) {
        let error = unfit(name, "`json.Name` cannot go on a member that has a value");
        diagnostics.push(error.help("remove the annotation; the value is what travels"));
    }
}

fn on_type(wire: &Wire<'_>, id: TypeId, diagnostics: &mut Vec<Diagnostic>) {
    let (api, def) = (wire.api, &wire.api[id]);
    if let Some(tag) = def
        .notes
        .find(Builtin::Tag)
        .filter(|_| def.is_struct() && def.subtypes.is_none())
    {
        let error = unfit(
            tag,
            format!("`{}` has no subtypes, so it has no tag", def.name),
        );
        diagnostics.push(
            error.help("put `json.Tag` on a union, or on the struct that lists the subtypes"),
        );
    }
    if let Some(as_enum) = api
        .union_representation(id)
        .filter(|how| **how == Representation::Enum)
    {
        // An ancestor that is an enum has its own tags checked there.
        let is_own = def.notes.representation().is_some();
        let tags = api
            .all_fields(id)
            .map(|tag| &api[tag])
            .filter(|tag| is_own || tag.owner == Some(id));
        if let Some(tag) = tags
            .into_iter()
            .find(|tag| !matches!(api.resolve(&tag.ty).0, Type::Void | Type::Unresolved))
        {
            let message = format!(
                "`json.Enum` needs void tags, but `{}` has a value",
                tag.name
            );
            let error = match is_own {
                true => Diagnostic::new(Code::UnfitAnnotation, as_enum.span, message)
                    .related(tag.type_span, "its value"),
                false => Diagnostic::new(Code::UnfitAnnotation, tag.span, message)
                    .related(as_enum.span, "inherited from here"),
            };
            diagnostics.push(error.help("remove the annotation, or the tag's type"));
        }
    }
    let extras = wire
        .shape(id)
        .record()
        .into_iter()
        .flat_map(|record| &record.extras);
    let mut unconstrained = extras
        .filter(|extra| extra.keys.is_none())
        .map(|extra| &api[extra.field]);
    let Some(first) = unconstrained.next() else {
        return;
    };
    for second in unconstrained {
        let error = Diagnostic::new(
            Code::UnfitAnnotation,
            second.span,
            "only one `json.Extra` map can take any key",
        );
        diagnostics.push(
            error
                .related(first.span, "this one does already")
                .help("give the other's key a pattern"),
        );
    }
    if let Some(closed) = api
        .inherited_notes(id)
        .find_map(|it| it.find(Builtin::Closed))
    {
        let error = unfit(
            closed,
            "`json.Closed` would reject nothing, because every key is known",
        );
        diagnostics.push(
            error
                .related(first.span, "this takes any key")
                .help("give that map's key a pattern, or remove `json.Closed`"),
        );
    }
}

/// A decoder tries each member of an untagged union on the same value, so a cycle would never end.
fn check_untagged_chains(wire: &Wire<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let api = wire.api;
    let members = |index: usize| {
        let members = match wire.shape(id_at(index)) {
            Shape::Union(union) if union.style == Style::Untagged => &union.members[..],
            _ => &[],
        };
        members
            .iter()
            .filter_map(|member| api.type_behind(&api[member.field].ty))
            .map(index_of)
    };
    let walk = graph::walk(api.types.len(), |index, found| found.extend(members(index)));
    for cycle in &walk.cycles {
        let path = cycle.describe(|index| api.types[id_at(index)].name.clone());
        let error = Diagnostic::new(
            Code::UnfitAnnotation,
            api.types[id_at(cycle.from)].span,
            format!("an untagged union cannot be its own member: {path}"),
        );
        diagnostics.push(error.help("put the recursive member in a list, a map or a struct"));
    }
    let mut depths = vec![0; api.types.len()];
    for index in walk.order {
        depths[index] = members(index)
            .map(|member| depths[member] + 1)
            .max()
            .unwrap_or(0);
        if depths[index] == UNTAGGED_CHAIN + 1 {
            let message =
                format!("more than {UNTAGGED_CHAIN} untagged unions contain each other directly");
            diagnostics.push(
                Diagnostic::new(Code::LimitExceeded, api.types[id_at(index)].span, message)
                    .help("merge their members"),
            );
        }
    }
}
