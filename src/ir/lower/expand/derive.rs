//! Makes the types that `schema.Input`, `schema.Output` and `json.MergePatch` stand for.

use super::generics::is_unresolved;
use super::*;

/// What is done to a type. Doing one of these twice changes nothing more, so a type has only a few
/// derived ones, even if it contains itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::ir::lower) struct Derivation {
    without_read_only: bool,
    without_write_only: bool,
    /// A patch is also without read-only fields.
    as_patch: bool,
}

impl Derivation {
    const INPUT: Self = Self {
        without_read_only: true,
        without_write_only: false,
        as_patch: false,
    };
    const OUTPUT: Self = Self {
        without_read_only: false,
        without_write_only: true,
        as_patch: false,
    };

    /// The derivation that a built-in alias of this name stands for.
    pub(in crate::ir::lower) fn named(name: &str) -> Option<Self> {
        match name {
            "Input" => Some(Self::INPUT),
            "Output" => Some(Self::OUTPUT),
            "MergePatch" => Some(Self {
                as_patch: true,
                ..Self::INPUT
            }),
            _ => None,
        }
    }

    pub(super) fn is_patch(self) -> bool {
        self.as_patch
    }

    /// Both derivations, in either order.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            without_read_only: self.without_read_only || other.without_read_only,
            without_write_only: self.without_write_only || other.without_write_only,
            as_patch: self.as_patch || other.as_patch,
        }
    }

    /// The derivation for a value that a patch replaces whole.
    fn whole(self) -> Self {
        Self {
            as_patch: false,
            ..self
        }
    }

    pub(super) fn removes(self, api: &Api, field: FieldId) -> bool {
        (self.without_read_only && api.field_or_its_type(field, Notes::is_read_only))
            || (self.without_write_only && api.field_or_its_type(field, Notes::is_write_only))
    }

    /// The built-in types that together do this, innermost first, each with its word in names.
    fn steps(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let last = match self.as_patch {
            true => Some(("json.MergePatch", "Patch")),
            false => self.without_read_only.then_some(("schema.Input", "Input")),
        };
        let first = self
            .without_write_only
            .then_some(("schema.Output", "Output"));
        first.into_iter().chain(last)
    }

    /// The derived type as a spec would write it.
    pub(super) fn describe(self, argument: String) -> String {
        self.steps()
            .fold(argument, |inner, (name, _)| format!("{name}({inner})"))
    }

    /// What follows the original's name in the name of the derived type.
    pub(super) fn suffix(self) -> String {
        self.steps().map(|(_, word)| word).collect()
    }
}

/// The state of the pass that replaces placeholders.
struct Deriver {
    /// The types and aliases that have a read-only field at some depth.
    with_read_only: FxHashSet<Named>,
    with_write_only: FxHashSet<Named>,
    results: FxHashMap<(Named, Derivation), Type>,
    /// The structs and unions that were made, by their originals.
    types: FxHashMap<(TypeId, Derivation), TypeId>,
    /// The use that is being replaced.
    used_at: Span,
}

impl<'a> Lowerer<'a> {
    /// Lowers a use of a derived type to a placeholder.
    pub(in crate::ir::lower) fn derived_type(
        &mut self,
        namespace: NamespaceId,
        how: Derivation,
        written: &'a ast::TypeRef<'a>,
    ) -> Type {
        let usage = format!("{}(Name)", written.path);
        let [argument] = self.type_args(written, ["type"], 1, Some(&usage));
        let ty = self.type_arg(namespace, argument);
        if is_unresolved(&ty) {
            return Type::Unresolved;
        }
        let id = self.placeholder(ty, how, written.span);
        if how.as_patch {
            self.cache.get_mut().pending.push(resolve::Pending::Patched(
                id,
                written.span,
                self.within,
            ));
        }
        Type::Alias(id)
    }

    /// Checks the argument of a `json.MergePatch`, which is the target of `placeholder`.
    pub(in crate::ir::lower) fn check_patched(
        &self,
        placeholder: AliasId,
        span: Span,
        within: Option<TypeId>,
    ) {
        let target = &self.api[placeholder].target;
        let help = match self.api.resolve(target) {
            (Type::Unresolved, _) => return,
            (_, true) => "move the `?` after the closing bracket",
            (Type::Named(id), _) if self.syntax.types[*id].def.subtypes.is_some() => {
                "it has subtypes; name one of those"
            }
            (Type::Named(id), _) if self.api[*id].is_struct() => return,
            _ => "name a struct; any other value is replaced whole, and needs no patch",
        };
        let message = format!(
            "`json.MergePatch` needs a plain struct, not `{}`",
            self.api.describe(target)
        );
        self.report(self.api.with_use(
            Diagnostic::new(Code::BadArgument, span, message).help(help),
            within,
        ));
    }

    fn placeholder(&mut self, target: Type, how: Derivation, span: Span) -> AliasId {
        let key = (self.api.type_key(&target), how);
        if let Some(known) = self.expansions.placeholders.get(&key) {
            return *known;
        }
        let id = self.api.aliases.alloc(Alias {
            name: self.describe_use(Maker::Derived(how), std::slice::from_ref(&target)),
            // No namespace lists a placeholder, so any will do.
            namespace: self.names.builtin_namespaces[crate::ir::builtin::PRELUDE],
            span,
            target: target.clone(),
            type_span: span,
            notes: Notes::default(),
            is_derived: true,
        });
        self.expansions.placeholders.insert(key, id);
        self.expansions.placeholder_ids.insert(id);
        self.expansions
            .derived_from
            .insert(Named::Alias(id), (target, how));
        id
    }

    /// `ty` derived by `how`, with a placeholder for each struct, union and alias in it.
    pub(super) fn with_placeholders(&mut self, ty: Type, how: Derivation, span: Span) -> Type {
        if how == Derivation::default() {
            return ty;
        }
        self.derive_parts(ty, how, &mut |this, named, how| {
            Type::Alias(this.placeholder(named.into(), how, span))
        })
    }

    /// Derives the lists, maps and `?` in `ty`, and leaves each named type to `derive_named`.
    fn derive_parts(
        &mut self,
        ty: Type,
        how: Derivation,
        derive_named: &mut impl FnMut(&mut Self, Named, Derivation) -> Type,
    ) -> Type {
        match ty {
            Type::Named(id) => derive_named(self, Named::Type(id), how),
            Type::Alias(id) => derive_named(self, Named::Alias(id), how),
            Type::Nullable(inner) => {
                Type::Nullable(Box::new(self.derive_parts(*inner, how, derive_named)))
            }
            Type::List(mut list) => {
                list.item = self.derive_parts(list.item, how.whole(), derive_named);
                Type::List(list)
            }
            Type::Map(mut map) => {
                map.key = self.derive_parts(map.key, Derivation::default(), derive_named);
                map.value = self.derive_parts(map.value, how, derive_named);
                if how.as_patch
                    && !self.api.is_nullable(&map.value)
                    && !self.api.is_void(&map.value)
                {
                    map.value = Type::Nullable(Box::new(map.value));
                }
                Type::Map(map)
            }
            other => other,
        }
    }

    /// The pass that replaces every placeholder by its derived type.
    pub(in crate::ir::lower) fn derive(&mut self) {
        if self.expansions.placeholders.is_empty() {
            return;
        }
        let mut deriver = Deriver {
            with_read_only: self.changed_by(Derivation::INPUT),
            with_write_only: self.changed_by(Derivation::OUTPUT),
            results: FxHashMap::default(),
            types: FxHashMap::default(),
            used_at: Span::default(),
        };
        self.change_types(|this, mut ty| {
            ty.replace_named(&mut |named| match named {
                Named::Alias(id) if this.expansions.is_placeholder(id) => {
                    deriver.used_at = this.api[id].span;
                    Some(this.derive_named(named, Derivation::default(), &mut deriver))
                }
                _ => None,
            });
            ty
        });
    }

    /// The types and aliases from which `how` removes a field, at some depth.
    fn changed_by(&self, how: Derivation) -> FxHashSet<Named> {
        let api = &self.api;
        let mut users: FxHashMap<Named, Vec<Named>> = FxHashMap::default();
        let mut add = |user: Named, used: Named| users.entry(used).or_default().push(user);
        let mut pending = Vec::new();
        for (id, def) in api.types.iter() {
            let user = Named::Type(id);
            for field in api.all_fields(id) {
                pending.extend(how.removes(api, field).then_some(user));
                api[field].ty.for_each_named(&mut |used| add(user, used));
            }
            let entries = def.subtypes.iter().flat_map(|it| &it.entries);
            entries.for_each(|entry| add(user, Named::Type(entry.child)));
        }
        for (id, alias) in api.aliases.iter() {
            let done = self.expansions.derived_from.get(&Named::Alias(id));
            if done.is_none_or(|(_, done)| done.and(how) != *done) {
                alias
                    .target
                    .for_each_named(&mut |used| add(Named::Alias(id), used));
            }
        }
        let mut changed = FxHashSet::default();
        while let Some(named) = pending.pop() {
            if changed.insert(named) {
                pending.extend(users.remove(&named).unwrap_or_default());
            }
        }
        changed
    }

    /// `ty` derived by `how`, without placeholders.
    fn derive_type(&mut self, ty: Type, how: Derivation, deriver: &mut Deriver) -> Type {
        self.derive_parts(ty, how, &mut |this, named, how| {
            this.derive_named(named, how, deriver)
        })
    }

    fn derive_named(&mut self, named: Named, how: Derivation, deriver: &mut Deriver) -> Type {
        if let Some(known) = deriver.results.get(&(named, how)) {
            return known.clone();
        }
        let result = match (named, self.expansions.derived_from.get(&named).cloned()) {
            // An alias in a cycle has lost its target.
            (Named::Alias(id), _) if matches!(self.api[id].target, Type::Unresolved) => {
                Type::Unresolved
            }
            (_, Some((original, done))) => self.derive_type(original, how.and(done), deriver),
            _ if how == Derivation::default() => named.into(),
            (Named::Alias(id), None) => self.derive_alias(id, how, deriver),
            (Named::Type(id), None) => {
                let def = &self.api[id];
                let is_patch = self.api.inherited_notes(id).any(Notes::is_patch);
                let as_patch =
                    how.as_patch && def.is_struct() && def.subtypes.is_none() && !is_patch;
                let needed = Derivation {
                    without_read_only: as_patch
                        || (how.without_read_only && deriver.with_read_only.contains(&named)),
                    without_write_only: how.without_write_only
                        && deriver.with_write_only.contains(&named),
                    as_patch,
                };
                match needed == Derivation::default() {
                    true => named.into(),
                    false => self
                        .derive_definition(id, needed, deriver)
                        .map_or(Type::Unresolved, Type::Named),
                }
            }
        };
        deriver.results.insert((named, how), result.clone());
        result
    }

    /// An alias gets a derived alias only where its annotations would otherwise be lost.
    fn derive_alias(&mut self, id: AliasId, how: Derivation, deriver: &mut Deriver) -> Type {
        let target = self.api[id].target.clone();
        let unchanged = self.derive_type(target.clone(), Derivation::default(), deriver);
        let target = self.derive_type(target, how, deriver);
        if self.api.type_key(&target) == self.api.type_key(&unchanged) {
            return Type::Alias(id);
        }
        let alias = &self.api[id];
        let mut notes = alias.notes.clone();
        notes.annotations.retain(|it| match it.builtin {
            Some(Builtin::SchemaName) => false,
            Some(Builtin::Entries) => !how.as_patch,
            _ => true,
        });
        if notes.annotations.is_empty() || self.expansions.naming_aliases.contains(&id) {
            return target;
        }
        let (maker, arguments) = (Maker::Derived(how), vec![Type::Alias(id)]);
        let name = self.describe_use(maker, &arguments);
        let derived = self.api.aliases.alloc(Alias {
            name,
            target,
            notes,
            is_derived: true,
            ..*alias
        });
        let (named, used_at) = (Named::Alias(derived), deriver.used_at);
        self.expansions
            .derived_from
            .insert(named, (Type::Alias(id), how));
        self.expansions.made.push(Made {
            named,
            maker,
            arguments,
            used_at,
        });
        named.into()
    }

    /// Derives a struct or a union. A struct with subtypes is derived together with them.
    fn derive_definition(
        &mut self,
        id: TypeId,
        how: Derivation,
        deriver: &mut Deriver,
    ) -> Option<TypeId> {
        let is_subtype = self.api.subtype_entry(id).is_some() && !how.as_patch;
        let root = self.api[id].parent.filter(|_| is_subtype).unwrap_or(id);
        if !deriver.types.contains_key(&(root, how)) {
            let derived = self.copy_definition(root, None, how, deriver)?;
            if let Some(Subtypes {
                closed, entries, ..
            }) = &self.api[root].subtypes
            {
                let (closed, mut entries) = (*closed, entries.clone());
                for entry in &mut entries {
                    entry.child = self.copy_definition(entry.child, Some(derived), how, deriver)?;
                }
                let positions = entries.iter().map(|entry| entry.child).zip(0..).collect();
                self.api[derived].subtypes = Some(Subtypes {
                    closed,
                    entries,
                    positions,
                });
            }
        }
        deriver.types.get(&(id, how)).copied()
    }

    /// Without a `parent`, the copy has the inherited fields and annotations as its own.
    fn copy_definition(
        &mut self,
        original: TypeId,
        parent: Option<TypeId>,
        how: Derivation,
        deriver: &mut Deriver,
    ) -> Option<TypeId> {
        let bytes = self.syntax.types[original].def.span.range().len();
        self.may_copy(0, bytes, deriver.used_at).then_some(())?;
        let id = self.add_expansion(
            original,
            Maker::Derived(how),
            vec![Type::Named(original)],
            deriver.used_at,
        );
        deriver.types.insert((original, how), id);
        self.expansions
            .derived_from
            .insert(Named::Type(id), (Type::Named(original), how));
        self.syntax.types[id].incomplete = self.is_incomplete(original);
        let mut notes = self.api[original].notes.clone();
        let ancestors = self
            .api
            .inherited_notes(original)
            .skip(1)
            .filter(|_| parent.is_none());
        for inherited in ancestors.flat_map(|notes| &notes.annotations) {
            let is_new = match inherited.builtin {
                Some(Builtin::Tag | Builtin::Enum | Builtin::Untagged) => {
                    notes.representation().is_none()
                }
                Some(Builtin::ReadOnly | Builtin::WriteOnly) => {
                    !notes.is_read_only() && !notes.is_write_only()
                }
                Some(
                    kind @ (Builtin::Case
                    | Builtin::Closed
                    | Builtin::Patch
                    | Builtin::ByStatus
                    | Builtin::MediaType),
                ) => notes.find(kind).is_none(),
                _ => false,
            };
            notes.annotations.extend(is_new.then(|| inherited.clone()));
        }
        let def = &self.api[original];
        // The patch of a subtype stands alone, and so has no tag.
        let has_no_tag = def.is_struct() && def.subtypes.is_none();
        notes
            .annotations
            .retain(|it| !(has_no_tag && it.builtin == Some(Builtin::Tag)));
        notes
            .annotations
            .retain(|it| !(how.as_patch && it.builtin == Some(Builtin::MediaType)));
        let fields = match parent {
            Some(_) => def.fields.clone(),
            None => self.api.all_fields(original).collect(),
        };
        (self.api[id].notes, self.api[id].parent) = (notes, parent);
        if how.as_patch {
            self.mark_as_patch(id, deriver.used_at);
        }
        self.copy_fields(fields, id, how, None);
        Some(id)
    }
}
