//! Merges the expansions that have equal arguments, and gives each a namespace and a name.

use super::*;
use crate::formats::timestamp::TimeFormat;
use crate::ir::lower::annotate::target_of;
use crate::ir::lower::scope::Symbol;
use crate::ir::query::type_key;
use crate::support::graph;
use crate::support::limits::EXPANSION_NAME_CHARS;

/// The state of the pass that names expansions.
#[derive(Default)]
struct Namer {
    /// The expansion that stands for one that was merged, or for an alias of one.
    same_as: FxHashMap<Named, Named>,
    /// The aliases that became the name of an expansion.
    replaced: FxHashSet<AliasId>,
    /// The names given so far, in canonical form, with the uses that they are for.
    given: FxHashMap<(NamespaceId, String), Span>,
    /// The expansions that got no name. That is reported, and so not again for those that use them.
    unnamed: FxHashSet<Named>,
}

impl Namer {
    fn resolve(&self, named: Named) -> Named {
        // An alias leads to an expansion, which may lead to the one that it was merged with.
        let step = |named: Named| self.same_as.get(&named).copied().unwrap_or(named);
        step(step(named))
    }
}

impl Lowerer<'_> {
    /// The pass that lists every expansion in a namespace.
    pub(in crate::ir::lower) fn name_expansions(&mut self) {
        if self.expansions.made.is_empty() {
            return;
        }
        for (_, def) in self
            .api
            .types
            .iter_mut()
            .filter(|(_, def)| def.expansion.is_some())
        {
            // Only the original can have its key among the schemas.
            def.notes
                .annotations
                .retain(|it| it.builtin != Some(Builtin::SchemaName));
        }
        let mut namer = Namer::default();
        let is_made = |id: &AliasId| matches!(self.api[*id].target, Type::Named(it) if self.api[it].expansion.is_some());
        let mut aliases: Vec<AliasId> = self
            .expansions
            .naming_aliases
            .iter()
            .copied()
            .filter(is_made)
            .collect();
        aliases.sort_by_key(|id| {
            (
                &self.sources[self.api[*id].span.file].name,
                self.api[*id].span,
            )
        });
        for id in &aliases {
            self.api[*id]
                .target
                .for_each_named(&mut |target| _ = namer.same_as.insert(Named::Alias(*id), target));
        }
        let order = self.merge_equal(&mut namer);
        let mut aliases_of: FxHashMap<Named, Vec<AliasId>> = FxHashMap::default();
        for id in aliases {
            aliases_of
                .entry(namer.resolve(Named::Alias(id)))
                .or_default()
                .push(id);
        }
        for index in order {
            let aliases = aliases_of.remove(&self.expansions.made[index].named);
            self.name_expansion(index, &aliases.unwrap_or_default(), &mut namer);
        }
        // Further aliases of an expansion stay ordinary ones.
        let further: FxHashSet<AliasId> =
            (self.expansions.naming_aliases.difference(&namer.replaced))
                .copied()
                .collect();
        let replacement = |named: Named| match named {
            Named::Alias(id) if further.contains(&id) => named,
            _ => namer.resolve(named),
        };
        self.change_types(|_, mut ty| {
            ty.replace_named(&mut |named| Some(replacement(named).into()));
            ty
        });
        for (_, def) in self.api.types.iter_mut() {
            if let Some(Named::Type(parent)) = def.parent.map(|id| replacement(Named::Type(id))) {
                def.parent = Some(parent);
            }
            def.copied_from
                .iter_mut()
                .for_each(|it| *it = replacement(*it));
        }
        for (_, namespace) in self.api.namespaces.iter_mut() {
            namespace.aliases.retain(|id| !namer.replaced.contains(id));
        }
        self.sort();
    }

    /// Finds the expansions whose arguments are equal once aliases of expansions and needless
    /// derivations are gone. Returns the positions of those that stay, each after its arguments.
    fn merge_equal(&self, namer: &mut Namer) -> Vec<usize> {
        let made = &self.expansions.made;
        let positions: FxHashMap<Named, usize> = made.iter().map(|it| it.named).zip(0..).collect();
        let walk = graph::walk(made.len(), |index, found| {
            for ty in &made[index].arguments {
                ty.for_each_named(&mut |named| found.extend(positions.get(&namer.resolve(named))));
            }
        });
        let (mut classes, mut class_of) = (
            indexmap::IndexMap::<_, Vec<usize>>::new(),
            FxHashMap::default(),
        );
        for index in walk.order {
            let key_of = |named: Named| match class_of.get(&namer.resolve(named)) {
                Some(class) => format!("#{class}"),
                None => format!("{:?}", namer.resolve(named)),
            };
            let keys: Vec<String> = made[index]
                .arguments
                .iter()
                .map(|ty| type_key(ty, &key_of))
                .collect();
            let class = classes.entry((made[index].maker, keys));
            class_of.insert(made[index].named, class.index());
            class.or_default().push(index);
        }
        let keep_one = |class: Vec<usize>| {
            // Choosing by name keeps the output the same for any order of the input.
            let kept = *class
                .iter()
                .min_by_key(|index| self.api.name_of(made[**index].named))?;
            let merged = class.into_iter().filter(|index| *index != kept);
            namer
                .same_as
                .extend(merged.map(|index| (made[index].named, made[kept].named)));
            Some(kept)
        };
        classes.into_values().filter_map(keep_one).collect()
    }

    /// `aliases` are those of the expansion, in the order written.
    fn name_expansion(&mut self, index: usize, aliases: &[AliasId], namer: &mut Namer) {
        let made = &self.expansions.made[index];
        let mut arguments = Vec::new();
        for ty in &made.arguments {
            ty.for_each_named(&mut |named| arguments.push(namer.resolve(named)));
        }
        let (named, used_at) = (made.named, made.used_at);
        let home = match arguments.first().copied().unwrap_or(named) {
            Named::Type(id) => self.api[id].namespace,
            Named::Alias(id) => self.api[id].namespace,
        };
        let at_home = aliases.iter().find(|id| self.api[**id].namespace == home);
        let free = self.free_name(made, home, namer);
        // An alias in another namespace helps where the home has no name to give.
        let alias = at_home.or(aliases.first().filter(|_| free.is_err()));
        match (alias, named, free) {
            (Some(alias), Named::Type(id), _) => {
                namer.replaced.insert(*alias);
                self.take_name(id, *alias);
            }
            (_, _, Ok(name)) => {
                namer.given.insert((home, canonical(&name)), used_at);
                match named {
                    Named::Type(id) => (self.api[id].name, self.api[id].namespace) = (name, home),
                    Named::Alias(id) => (self.api[id].name, self.api[id].namespace) = (name, home),
                }
            }
            (_, _, Err(error)) => {
                let is_caused = arguments.iter().any(|it| namer.unnamed.contains(it));
                if !is_caused && !self.expansions.is_over_limit {
                    self.report(*error);
                }
                namer.unnamed.insert(named);
                return;
            }
        }
        match named {
            Named::Type(id) => {
                let namespace = self.api[id].namespace;
                self.api[namespace].types.push(id);
            }
            Named::Alias(id) => self.api[home].aliases.push(id),
        }
    }

    /// The name that an expansion has without an alias, such as `TicketPage`.
    fn free_name(
        &self,
        made: &Made,
        home: NamespaceId,
        namer: &Namer,
    ) -> Result<String, Box<Diagnostic>> {
        let written = self.api.name_of(made.named);
        let error = |message: String| {
            let help = format!(
                "name it in `{}`, as in `alias Name = {written}`",
                self.api[home].name
            );
            Diagnostic::new(Code::UnnamedType, made.used_at, message).help(help)
        };
        let word = |ty: &Type| {
            let mut ty = ty.clone();
            ty.replace_named(&mut |named| Some(namer.resolve(named).into()));
            plain_word(&self.api, &ty)
        };
        let suffix = match made.maker {
            Maker::Generic(id) => self.api[id].name.clone(),
            Maker::Derived(how) => how.suffix(),
        };
        let words: Option<String> = made.arguments.iter().map(word).collect();
        let name = words.map(|words| words + &suffix);
        let Some(name) =
            name.filter(|it| it.len() <= EXPANSION_NAME_CHARS && crate::parser::is_identifier(it))
        else {
            return Err(error(format!(
                "`{written}` needs a name, and its arguments give no plain one"
            ))
            .into());
        };
        let (scope, plain) = (&self.names.scopes[home], canonical(&name));
        let mut routes = scope.canonical_routes.get(&plain).into_iter().flatten();
        let route = routes.find(|it| {
            let route = self.symbol_name(**it);
            route == name || !route.eq_ignore_ascii_case(&name)
        });
        let defined = scope.canonical.get(&plain).or(route);
        let taken = defined
            .map(|it| self.symbol_span(*it))
            .or_else(|| namer.given.get(&(home, plain)).copied());
        if taken.is_none() && !BUILTIN_TYPES.contains(&name.as_str()) {
            return Ok(name);
        }
        let mut error = error(format!(
            "`{written}` would be named `{name}`, which is taken"
        ));
        error
            .related
            .extend(taken.map(|span| (span, "by this".to_owned())));
        Err(error.into())
    }

    /// Makes an alias the name of an expansion, with its doc and its annotations.
    fn take_name(&mut self, id: TypeId, alias: AliasId) {
        let notes = std::mem::take(&mut self.api[alias].notes);
        let Alias {
            ref name,
            namespace,
            span,
            ..
        } = self.api[alias];
        if let Some(symbol) = self.names.scopes[namespace].symbols.get_mut(name.as_str()) {
            *symbol = Symbol::Type(id);
        }
        let name = name.clone();
        let mut annotations = self.api[id].notes.annotations.clone();
        annotations.retain(|own| notes.annotations.iter().all(|it| it.kind != own.kind));
        annotations.extend(notes.annotations);
        let annotations = self.allowed(annotations, target_of(&self.api[id]));
        let def = &mut self.api[id];
        (def.name, def.namespace, def.span) = (name, namespace, span);
        def.notes.annotations = annotations;
        if let Some(expansion) = &mut def.expansion {
            expansion.alias = Some(alias);
        }
        if notes.doc.is_some() {
            def.notes.doc = notes.doc;
            self.expansions.alias_docs.insert(id, namespace);
        }
    }
}

/// The word that an argument adds to a name. A type with arguments or a `?` has none.
fn plain_word(api: &Api, ty: &Type) -> Option<String> {
    let is_plain = match ty {
        Type::Nullable(_) | Type::List(_) | Type::Map(_) | Type::Const(_) | Type::Unresolved => {
            false
        }
        Type::Integer(integer) => integer.min.is_none() && integer.max.is_none(),
        Type::Float(float) => float.min.is_none() && float.max.is_none(),
        Type::String(text) => text.is_uuid || text.is_decimal || !text.is_constrained(),
        Type::Timestamp(format) => !matches!(**format, TimeFormat::Custom(_)),
        Type::Named(id) => return Some(api[*id].name.clone()),
        Type::Alias(id) => return Some(api[*id].name.clone()),
        Type::Void | Type::Boolean | Type::Bytes | Type::Any | Type::File => true,
    };
    is_plain.then(|| api.describe(ty).rsplit('.').take(1).collect())
}
