//! Finds the changes that keep the wire format, but break programs when their client is
//! regenerated.

use rustc_hash::{FxHashMap, FxHashSet};

use super::SameNames;
use super::location::{Location, TypeUse};
use super::pairs::RoutePair;
use super::report::{Change, Report};
use super::values::noun;
use crate::diagnostics::Code;
use crate::ir::{Api, FieldId, Named, Type, TypeForm, TypeId, TypeKind};
use crate::source::Span;
use crate::support::text::clip;

/// The state of the search for `changed-code` warnings.
struct NameComparison<'a> {
    old: &'a Api,
    new: &'a Api,
    /// For each old type and alias, the new one that has its name or is used in its place.
    successors: FxHashMap<Named, Named>,
    /// The old spans of changes to the wire format, which are not reported again.
    reported: FxHashSet<Span>,
    /// For each old definition that is referred to, true if any of those references remains.
    mentions: FxHashMap<Named, bool>,
    changes: Vec<Change>,
}

/// Adds a warning to `report` for each name or type of generated code that changed. The changes to
/// the wire format must already be in it.
pub(super) fn compare(
    old: &Api,
    new: &Api,
    same_names: &SameNames,
    routes: &[RoutePair<'_>],
    report: &mut Report,
) {
    let (mut successors, kept): (_, FxHashSet<&Named>) =
        (same_names.0.clone(), same_names.0.values().collect());
    for (old, new) in report
        .successors
        .iter()
        .filter(|(_, new)| !kept.contains(&Named::Type(**new)))
    {
        successors
            .entry(Named::Type(*old))
            .or_insert(Named::Type(*new));
    }
    let reported = report.old_spans().collect();
    let mut names = NameComparison {
        old,
        new,
        successors,
        reported,
        mentions: FxHashMap::default(),
        changes: Vec::new(),
    };
    routes.iter().for_each(|pair| names.route(pair));
    old.all_named().for_each(|named| names.definition(named));
    let namespaces: FxHashMap<&str, Span> = new
        .own_namespaces()
        .map(|found| (&*found.name, found.span))
        .collect();
    for named in old
        .all_named()
        .filter(|named| !same_names.0.contains_key(named))
    {
        let location = Location::of_named(old, named);
        let (span, what) = match names
            .successors
            .get(&named)
            .map(|successor| Location::of_named(new, *successor))
        {
            Some(successor) => (
                Some(successor.span),
                format!(
                    "{} is now called {}",
                    location.name(old),
                    successor.name(new)
                ),
            ),
            // It was removed with its last use, and that removal has been reported.
            None if names.mentions.get(&named) == Some(&false) => continue,
            None => (
                namespaces.get(&*old.namespace_of(named).name).copied(),
                format!("{} was removed", location.name(old)),
            ),
        };
        names
            .changes
            .push(Change::new(Code::ChangedClient, location.span, span, what));
    }
    names
        .changes
        .into_iter()
        .for_each(|change| report.add(change, None));
}

impl<'a> NameComparison<'a> {
    fn record(&mut self, old: Location<'a>, new: Location<'a>, what: String) {
        if !self.reported.contains(&old.span) {
            self.changes.push(Change::new(
                Code::ChangedClient,
                old.span,
                Some(new.span),
                what,
            ));
        }
    }

    /// Records that the definitions in `ty` are referred to, and whether this reference remains.
    fn mention(&mut self, ty: &Type, remains: bool) {
        ty.for_each_named(&mut |named| *self.mentions.entry(named).or_default() |= remains);
    }

    fn route(&mut self, pair: &RoutePair<'_>) {
        let type_uses = TypeUse::of_route(self.old, pair.old.route);
        let Some(new) = &pair.new else {
            return type_uses
                .iter()
                .for_each(|type_use| self.mention(type_use.ty, false));
        };
        let locations = (
            Location::of_route(self.old, pair.old.route),
            Location::of_route(self.new, new.route),
        );
        let names = (locations.0.name(self.old), locations.1.name(self.new));
        if names.0 != names.1 {
            self.record(
                locations.0,
                locations.1,
                format!("the route {} is now called {}", names.0, names.1),
            );
        }
        if pair.old.paging.is_some() && new.paging.is_none() {
            self.record(
                locations.0,
                locations.1,
                format!("the route {} is no longer paged", names.1),
            );
        }
        for (old, new) in type_uses
            .into_iter()
            .zip(TypeUse::of_route(self.new, new.route))
        {
            // No program can have used a `Void`.
            if !self.old.is_void(old.ty) {
                self.types(old, new);
            }
        }
    }

    fn definition(&mut self, named: Named) {
        let (old, new) = (self.old, self.new);
        match (named, self.successors.get(&named).copied()) {
            (Named::Type(id), successor) => {
                match successor.and_then(|successor| new.type_behind(&successor.into())) {
                    Some(successor) => self.members(id, successor),
                    None => {
                        old[id]
                            .fields
                            .iter()
                            .for_each(|field| self.mention(&old[*field].ty, false));
                        let parent = old[id].parent.map(Type::Named);
                        parent.iter().for_each(|parent| self.mention(parent, false));
                        if let Some(successor) =
                            successor.map(|successor| Location::of_named(new, successor))
                        {
                            self.record(
                                Location::of_type(old, id),
                                successor,
                                format!("{} is now an alias", successor.name(new)),
                            );
                        }
                    }
                }
            }
            (Named::Alias(id), Some(Named::Alias(successor))) => {
                let type_uses = [&old[id], &new[successor]]
                    .map(|alias| TypeUse::new(Location::of_alias(alias), &alias.target));
                self.types(type_uses[0], type_uses[1]);
            }
            (Named::Alias(id), Some(successor))
                if !self.is_same(&old[id].target, &successor.into()) =>
            {
                let successor = Location::of_named(new, successor);
                self.record(
                    Location::of_alias(&old[id]),
                    successor,
                    format!("{} is no longer an alias", successor.name(new)),
                );
            }
            (Named::Alias(id), successor) => self.mention(&old[id].target, successor.is_some()),
        }
    }

    fn members(&mut self, id: TypeId, successor: TypeId) {
        let (old, new) = (self.old, self.new);
        let (location, new_location) = (
            Location::of_type(old, id),
            Location::of_type(new, successor),
        );
        let describe = |what: String| format!("{} {what}", new_location.name(new));
        let kind = noun(&new[successor]);
        if noun(&old[id]) != kind {
            let article = if new[successor].is_enum() { "an" } else { "a" };
            let what = describe(format!("is now {article} {kind}"));
            return self.record(location, new_location, what);
        }
        let kinds = (old[id].kind, new[successor].kind);
        if old[id].form != TypeForm::Plain && kinds.0 == TypeKind::Union && kinds.0 != kinds.1 {
            self.record(location, new_location, describe("is now closed".to_owned()));
        }
        if old.has_catch_all(id) && !new.has_catch_all(successor) {
            self.record(
                location,
                new_location,
                describe("no longer has the tag `other`".to_owned()),
            );
        }
        let parent = old[id]
            .parent
            .and_then(|parent| self.successors.get(&Named::Type(parent)));
        let keeps_parent = parent
            .is_some_and(|parent| new.lineage(successor).any(|id| Named::Type(id) == *parent));
        if let Some(parent) = old[id]
            .parent
            .filter(|_| !keeps_parent && old[id].is_struct())
        {
            self.record(
                location,
                new_location,
                describe(format!("no longer extends `{}`", clip(&old[parent].name))),
            );
        }
        // The members of a parent that remains are compared with that parent.
        let fields: Vec<FieldId> = if keeps_parent {
            old[id].fields.clone()
        } else {
            old.all_fields(id).collect()
        };
        let mut by_name: Option<FxHashMap<&str, FieldId>> = None;
        for (at, field) in fields.into_iter().enumerate() {
            let name = old[field].name.as_str();
            let all = || {
                new.all_fields(successor)
                    .map(|field| (new[field].name.as_str(), field))
                    .collect()
            };
            let in_place = new[successor]
                .fields
                .get(at)
                .filter(|field| new[**field].name == name);
            match in_place
                .or_else(|| by_name.get_or_insert_with(all).get(name))
                .copied()
            {
                Some(new_field) if self.reported.contains(&old[field].span) => self.mention(
                    &old[field].ty,
                    self.is_same(&old[field].ty, &new[new_field].ty),
                ),
                Some(new_field) => {
                    self.types(TypeUse::field(old, field), TypeUse::field(new, new_field));
                    self.clearing(field, new_field);
                }
                None if self.reported.contains(&old[field].type_span) => {
                    self.mention(&old[field].ty, false)
                }
                None => {
                    self.mention(&old[field].ty, false);
                    let noun = match old[id].form {
                        TypeForm::Enum | TypeForm::Choice => "member",
                        TypeForm::Plain if old[id].is_struct() => "field",
                        TypeForm::Plain => "tag",
                    };
                    self.record(
                        Location::of_field(old, field),
                        new_location,
                        describe(format!("no longer has the {noun} `{}`", clip(name))),
                    );
                }
            }
        }
        let listed = |api: &'a Api, id: TypeId| {
            api[id]
                .subtypes
                .iter()
                .flat_map(|subtypes| &subtypes.entries)
        };
        let tags: FxHashSet<&str> = listed(new, successor)
            .map(|entry| entry.tag.as_str())
            .collect();
        for entry in listed(old, id).filter(|entry| !tags.contains(&*entry.tag)) {
            self.mention(&Type::Named(entry.child), false);
            let what = describe(format!("no longer has the subtype `{}`", clip(&entry.tag)));
            self.record(
                Location {
                    span: entry.span,
                    ..location
                },
                new_location,
                what,
            );
        }
    }

    /// A `json.Clearable` field has a type of three states in code.
    fn clearing(&mut self, old: FieldId, new: FieldId) {
        let is_clearable = self.new[new].notes.is_clearable();
        if self.old[old].notes.is_clearable() != is_clearable {
            let location = Location::of_field(self.new, new);
            let now = if is_clearable { "now" } else { "no longer" };
            let what = format!("{} is {now} `json.Clearable`", location.name(self.new));
            self.record(TypeUse::field(self.old, old).location, location, what);
        }
    }

    fn types(&mut self, old: TypeUse<'a>, new: TypeUse<'a>) {
        let is_same = self.is_same(old.ty, new.ty);
        self.mention(old.ty, is_same);
        if !is_same {
            let (was, is) = (
                clip(&self.old.describe(old.ty)),
                clip(&self.new.describe(new.ty)),
            );
            let change = if was == is {
                format!("is now a different `{is}`")
            } else {
                format!("was `{was}` and is now `{is}`")
            };
            self.record(
                old.location,
                new.location,
                format!("{} {change}", new.location.name(self.new)),
            );
        }
    }

    /// True if generated code has the same type for both. If both name the same alias, a change to
    /// it is reported at the alias, not here.
    fn is_same(&self, old: &Type, new: &Type) -> bool {
        let is_successor = |old: Named, new: Named| self.successors.get(&old) == Some(&new);
        match (old, new) {
            (Type::Alias(old), Type::Alias(new))
                if is_successor(Named::Alias(*old), Named::Alias(*new)) =>
            {
                true
            }
            (Type::Alias(old), Type::Named(new))
                if is_successor(Named::Alias(*old), Named::Type(*new)) =>
            {
                true
            }
            (Type::Named(old), Type::Alias(new))
                if is_successor(Named::Type(*old), Named::Alias(*new)) =>
            {
                true
            }
            (Type::Nullable(old), Type::Nullable(new)) => self.is_same(old, new),
            (Type::Alias(old), _) => self.is_same(&self.old[*old].target, new),
            (_, Type::Alias(new)) => self.is_same(old, &self.new[*new].target),
            (Type::Named(old), Type::Named(new)) => {
                self.successors
                    .get(&Named::Type(*old))
                    .and_then(|successor| self.new.type_behind(&(*successor).into()))
                    == Some(*new)
            }
            (Type::List(old), Type::List(new)) => self.is_same(&old.item, &new.item),
            (Type::Map(old), Type::Map(new)) => self.is_same(&old.value, &new.value),
            (Type::Integer(old), Type::Integer(new)) => old.width == new.width,
            (Type::Float(old), Type::Float(new)) => old.width == new.width,
            (Type::String(old), Type::String(new)) => old.is_decimal == new.is_decimal,
            (Type::Const(old), Type::Const(new)) => old == new,
            _ => std::mem::discriminant(old) == std::mem::discriminant(new),
        }
    }
}
