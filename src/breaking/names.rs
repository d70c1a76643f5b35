//! Changes that leave the wire as it is, but break programs when their client is generated anew.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Namesakes;
use super::endpoints::RoutePair;
use super::report::{Change, Report};
use super::site::{Site, Slot};
use crate::diagnostics::Code;
use crate::ir::{Api, FieldId, Named, Type, TypeId};
use crate::source::Span;
use crate::support::text::clip;

struct Names<'a> {
    old: &'a Api,
    new: &'a Api,
    /// For each old type and alias, the new one with its name or in its place.
    heirs: FxHashMap<Named, Named>,
    /// The old places of changes on the wire, which are not told again.
    told: FxHashSet<Span>,
    /// For each that is mentioned, whether that is by something which is still there.
    mentions: FxHashMap<Named, bool>,
    changes: Vec<Change>,
}

pub fn compare(
    old: &Api,
    new: &Api,
    namesakes: &Namesakes,
    routes: &[RoutePair<'_>],
    report: &mut Report,
) {
    let (mut heirs, kept): (_, FxHashSet<&Named>) =
        (namesakes.0.clone(), namesakes.0.values().collect());
    for (old, new) in report
        .successors
        .iter()
        .filter(|(_, new)| !kept.contains(&Named::Type(**new)))
    {
        heirs.entry(Named::Type(*old)).or_insert(Named::Type(*new));
    }
    let told = report.old_spans().collect();
    let mut names = Names {
        old,
        new,
        heirs,
        told,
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
        .filter(|named| !namesakes.0.contains_key(named))
    {
        let site = Site::of_named(old, named);
        let (place, what) = match names
            .heirs
            .get(&named)
            .map(|heir| Site::of_named(new, *heir))
        {
            Some(heir) => (
                Some(heir.span),
                format!("{} is now called {}", site.name(old), heir.name(new)),
            ),
            // It went with the last thing that used it, and that has been told.
            None if names.mentions.get(&named) == Some(&false) => continue,
            None => (
                namespaces.get(&*old.namespace_of(named).name).copied(),
                format!("{} is gone", site.name(old)),
            ),
        };
        names
            .changes
            .push(Change::new(Code::ChangedClient, site.span, place, what));
    }
    names
        .changes
        .into_iter()
        .for_each(|change| report.add(change, None));
}

impl<'a> Names<'a> {
    fn note(&mut self, old: Site<'a>, new: Site<'a>, what: String) {
        if !self.told.contains(&old.span) {
            self.changes.push(Change::new(
                Code::ChangedClient,
                old.span,
                Some(new.span),
                what,
            ));
        }
    }

    fn mention(&mut self, ty: &Type, is_left: bool) {
        ty.for_each_named(&mut |named| *self.mentions.entry(named).or_default() |= is_left);
    }

    fn route(&mut self, pair: &RoutePair<'_>) {
        let slots = Slot::of_route(self.old, pair.old.route);
        let Some(new) = &pair.new else {
            return slots.iter().for_each(|slot| self.mention(slot.ty, false));
        };
        let sites = (
            Site::of_route(self.old, pair.old.route),
            Site::of_route(self.new, new.route),
        );
        let names = (sites.0.name(self.old), sites.1.name(self.new));
        if names.0 != names.1 {
            self.note(
                sites.0,
                sites.1,
                format!("the route {} is now called {}", names.0, names.1),
            );
        } else if pair.old.paging.is_some() && new.paging.is_none() {
            self.note(
                sites.0,
                sites.1,
                format!("the route {} is no longer paged", names.1),
            );
        }
        for (old, new) in slots.into_iter().zip(Slot::of_route(self.new, new.route)) {
            // No program can have used a `Void`.
            if !self.old.is_void(old.ty) {
                self.types(old, new);
            }
        }
    }

    fn definition(&mut self, named: Named) {
        let (old, new) = (self.old, self.new);
        match (named, self.heirs.get(&named).copied()) {
            (Named::Type(id), heir) => match heir.and_then(|heir| new.type_behind(&heir.into())) {
                Some(heir) => self.members(id, heir),
                None => {
                    old[id]
                        .fields
                        .iter()
                        .for_each(|field| self.mention(&old[*field].ty, false));
                    let parent = old[id].parent.map(Type::Named);
                    parent.iter().for_each(|parent| self.mention(parent, false));
                    if let Some(heir) = heir.map(|heir| Site::of_named(new, heir)) {
                        self.note(
                            Site::of_type(old, id),
                            heir,
                            format!("{} is now an alias", heir.name(new)),
                        );
                    }
                }
            },
            (Named::Alias(id), Some(Named::Alias(heir))) => {
                let slots = [&old[id], &new[heir]]
                    .map(|alias| Slot::new(Site::of_alias(alias), &alias.target));
                self.types(slots[0], slots[1]);
            }
            (Named::Alias(id), Some(heir)) if !self.is_same(&old[id].target, &heir.into()) => {
                let heir = Site::of_named(new, heir);
                self.note(
                    Site::of_alias(&old[id]),
                    heir,
                    format!("{} is no longer an alias", heir.name(new)),
                );
            }
            (Named::Alias(id), heir) => self.mention(&old[id].target, heir.is_some()),
        }
    }

    fn members(&mut self, id: TypeId, heir: TypeId) {
        let (old, new) = (self.old, self.new);
        let (site, heirs_site) = (Site::of_type(old, id), Site::of_type(new, heir));
        let tell = |what: String| format!("{} {what}", heirs_site.name(new));
        if old[id].is_struct() != new[heir].is_struct() {
            return self.note(
                site,
                heirs_site,
                tell(format!(
                    "is now a {}",
                    if old[id].is_struct() {
                        "union"
                    } else {
                        "struct"
                    }
                )),
            );
        }
        if old.has_catch_all(id) && !new.has_catch_all(heir) {
            self.note(
                site,
                heirs_site,
                tell("no longer has the tag `other`".to_owned()),
            );
        }
        let parent = old[id]
            .parent
            .and_then(|parent| self.heirs.get(&Named::Type(parent)));
        let keeps_parent =
            parent.is_some_and(|parent| new.lineage(heir).any(|id| Named::Type(id) == *parent));
        if let Some(parent) = old[id]
            .parent
            .filter(|_| !keeps_parent && old[id].is_struct())
        {
            self.note(
                site,
                heirs_site,
                tell(format!("no longer extends `{}`", clip(&old[parent].name))),
            );
        }
        // A parent that is still there answers for its own members.
        let fields: Vec<FieldId> = if keeps_parent {
            old[id].fields.clone()
        } else {
            old.all_fields(id).collect()
        };
        let mut by_name: Option<FxHashMap<&str, FieldId>> = None;
        for (at, field) in fields.into_iter().enumerate() {
            let name = old[field].name.as_str();
            let all = || {
                new.all_fields(heir)
                    .map(|field| (new[field].name.as_str(), field))
                    .collect()
            };
            let in_place = new[heir]
                .fields
                .get(at)
                .filter(|field| new[**field].name == name);
            match in_place
                .or_else(|| by_name.get_or_insert_with(all).get(name))
                .copied()
            {
                Some(twin) if self.told.contains(&old[field].span) => {
                    self.mention(&old[field].ty, self.is_same(&old[field].ty, &new[twin].ty))
                }
                Some(twin) => self.types(Slot::field(old, field), Slot::field(new, twin)),
                None if self.told.contains(&old[field].type_span) => {
                    self.mention(&old[field].ty, false)
                }
                None => {
                    self.mention(&old[field].ty, false);
                    let noun = if old[id].is_struct() { "field" } else { "tag" };
                    self.note(
                        Site::of_field(old, field),
                        heirs_site,
                        tell(format!("no longer has the {noun} `{}`", clip(name))),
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
        let tags: FxHashSet<&str> = listed(new, heir).map(|entry| entry.tag.as_str()).collect();
        for entry in listed(old, id).filter(|entry| !tags.contains(&*entry.tag)) {
            self.mention(&Type::Named(entry.child), false);
            let what = tell(format!("no longer has the subtype `{}`", clip(&entry.tag)));
            self.note(
                Site {
                    span: entry.span,
                    ..site
                },
                heirs_site,
                what,
            );
        }
    }

    fn types(&mut self, old: Slot<'a>, new: Slot<'a>) {
        let is_same = self.is_same(old.ty, new.ty);
        self.mention(old.ty, is_same);
        if !is_same {
            let (was, is) = (
                clip(&self.old.describe(old.ty)),
                clip(&self.new.describe(new.ty)),
            );
            let change = if was == is {
                format!("is now another `{is}`")
            } else {
                format!("was `{was}` and is now `{is}`")
            };
            self.note(
                old.site,
                new.site,
                format!("{} {change}", new.site.name(self.new)),
            );
        }
    }

    /// Whether generated code has one type for both. A change to an alias that both name is the alias's.
    fn is_same(&self, old: &Type, new: &Type) -> bool {
        let inherits = |old: Named, new: Named| self.heirs.get(&old) == Some(&new);
        match (old, new) {
            (Type::Alias(old), Type::Alias(new))
                if inherits(Named::Alias(*old), Named::Alias(*new)) =>
            {
                true
            }
            (Type::Alias(old), Type::Named(new))
                if inherits(Named::Alias(*old), Named::Type(*new)) =>
            {
                true
            }
            (Type::Named(old), Type::Alias(new))
                if inherits(Named::Type(*old), Named::Alias(*new)) =>
            {
                true
            }
            (Type::Nullable(old), Type::Nullable(new)) => self.is_same(old, new),
            (Type::Alias(old), _) => self.is_same(&self.old[*old].target, new),
            (_, Type::Alias(new)) => self.is_same(old, &self.new[*new].target),
            (Type::Named(old), Type::Named(new)) => {
                self.heirs
                    .get(&Named::Type(*old))
                    .and_then(|heir| self.new.type_behind(&(*heir).into()))
                    == Some(*new)
            }
            (Type::List(old), Type::List(new)) => self.is_same(&old.item, &new.item),
            (Type::Map(old), Type::Map(new)) => self.is_same(&old.value, &new.value),
            (Type::Integer(old), Type::Integer(new)) => old.width == new.width,
            (Type::Float(old), Type::Float(new)) => old.width == new.width,
            _ => std::mem::discriminant(old) == std::mem::discriminant(new),
        }
    }
}
