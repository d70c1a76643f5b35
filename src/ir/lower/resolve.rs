//! Resolves type expressions to `Type`s, and route names to routes. It also breaks alias cycles, so
//! that later passes can follow aliases safely.

use super::expand::Derivation;
use super::primitives::BUILTIN_TYPES;
use super::scope::{Lookup, Symbol, Wanted};
use super::*;
use crate::diagnostics::Code;
use crate::support::limits::CHAIN;

/// Type names from other languages, with the Stone types to suggest for each.
const FOREIGN_NAMES: [(&str, &[&str]); 14] = [
    ("file", &["http.File"]),
    ("decimal", &["schema.Decimal"]),
    ("int", &["Int32", "Int64"]),
    ("integer", &["Int32", "Int64"]),
    ("long", &["Int64"]),
    ("float", &["Float32", "Float64"]),
    ("double", &["Float64"]),
    ("number", &["Float64"]),
    ("str", &["String"]),
    ("array", &["List"]),
    ("dict", &["Map"]),
    ("any", &["json.Any"]),
    ("uuid", &["schema.Uuid"]),
    ("datetime", &["Timestamp", "schema.DateTime"]),
];

/// A use of an alias that can be checked only once all aliases are resolved.
pub(super) enum Pending {
    /// `Alias?`, which is an error if the alias is already nullable.
    Nullable(AliasId, Span),
    /// An alias as a map's key, which must resolve to a string.
    MapKey(AliasId, Span),
    /// The placeholder of a `json.MergePatch`, which must stand for a struct, and the type that
    /// uses it.
    Patched(AliasId, Span, Option<TypeId>),
}

impl<'a> Lowerer<'a> {
    /// The pass that resolves the types of aliases, members, parameters and routes.
    pub(crate) fn resolve(&mut self) {
        // Built-in aliases come first, because each use of one is replaced by its target.
        for index in 0..self.syntax.aliases.len() {
            let (id, written) = self.syntax.aliases[index];
            self.api[id].target = self.lower_type(self.api[id].namespace, &written.target);
            self.record_uses(Entity::Alias(id), written.target.span);
        }
        self.cut_alias_cycles();
        for id in self.type_ids() {
            if self.api[id].expansion.is_none() {
                self.resolve_members(id);
            }
        }
        for index in 0..self.syntax.annotation_types.len() {
            let (id, written) = self.syntax.annotation_types[index];
            self.resolve_params(id, written);
        }
        for index in 0..self.syntax.routes.len() {
            let (id, written, _) = self.syntax.routes[index];
            let namespace = self.api[id].namespace;
            let types = written.types.each_ref().map(|written| {
                let ty = self.lower_type(namespace, written);
                self.record_uses(Entity::Route(id), written.span);
                ty
            });
            let successor = written.deprecated_by.as_ref().and_then(|by| {
                let path = ast::Path {
                    namespace: None,
                    name: ast::Name {
                        text: &by.name,
                        span: by.span,
                    },
                };
                self.find_route(namespace, &path, self.version(by)?, Code::UnknownRoute)
            });
            let route = &mut self.api[id];
            [route.arg, route.result, route.error] = types;
            route.deprecated_by = successor;
        }
        self.expand_generics();
        for pending in std::mem::take(&mut self.cache.get_mut().pending) {
            self.check_pending(&pending);
        }
    }

    /// Resolves a type expression. Returns `Type::Unresolved` for a part that has an error.
    pub(super) fn lower_type(
        &mut self,
        namespace: NamespaceId,
        written: &'a ast::TypeRef<'a>,
    ) -> Type {
        if let Some(argument) = self.argument_for(written) {
            return argument;
        }
        let ty = self
            .builtin_type(namespace, written)
            .unwrap_or_else(|| self.named_type(namespace, written));
        match ty {
            _ if !written.nullable => return ty,
            Type::Void => {
                let error =
                    Diagnostic::new(Code::BadNullable, written.span, "`Void` cannot be nullable");
                self.report(error.help("remove the `?`; `Void` is already null"));
                return Type::Unresolved;
            }
            Type::Alias(id) => self
                .cache
                .borrow_mut()
                .pending
                .push(Pending::Nullable(id, written.span)),
            _ => {}
        }
        Type::Nullable(Box::new(ty))
    }

    /// Records that `user` has the type expression at `span`, which was just lowered.
    pub(super) fn record_uses(&mut self, user: Entity, span: Span) {
        // An expansion reads its generic type's text again.
        let is_repeat = self
            .within
            .is_some_and(|id| self.api[id].expansion.is_some());
        let names = self.names_read.drain(..).filter(|_| !is_repeat);
        self.api
            .type_uses
            .extend(names.map(|used| TypeUse { user, span, used }));
    }

    fn named_type(&mut self, namespace: NamespaceId, written: &'a ast::TypeRef<'a>) -> Type {
        let path = &written.path;
        let ty = match self.lookup(namespace, path) {
            Lookup::Found(Symbol::Type(id)) => {
                self.names_read.push(Named::Type(id));
                if !self.api[id].params.is_empty() {
                    return self.generic_type(namespace, id, written);
                }
                Some(Type::Named(id))
            }
            Lookup::Found(Symbol::Alias(id)) if self.api[self.api[id].namespace].is_builtin => {
                match path.name.text {
                    "Const" => return self.const_type(written),
                    "Events" => return self.stream_type(namespace, StreamFormat::Events, written),
                    "Lines" => return self.stream_type(namespace, StreamFormat::Lines, written),
                    name if let Some(how) = Derivation::named(name) => {
                        return self.derived_type(namespace, how, written);
                    }
                    _ => Some(self.api[id].target.clone()),
                }
            }
            Lookup::Found(Symbol::Alias(id)) => {
                self.names_read.push(Named::Alias(id));
                Some(Type::Alias(id))
            }
            Lookup::Found(other) => self.reject(
                self.wrong_kind(Code::WrongKind, path, other, "a type")
                    .help("name a struct, a union, an alias or a built-in type"),
            ),
            Lookup::Missing(searched) => self.reject(self.unknown_type(searched, path)),
            Lookup::Excused => None,
        };
        if let (Some(_), Some(argument)) = (&ty, written.args.first()) {
            let span = argument
                .keyword
                .map_or(argument.value.span(), |keyword| keyword.span);
            let error = Diagnostic::new(
                Code::BadArgument,
                span,
                format!("`{path}` takes no arguments"),
            );
            self.report(error.help(
                "only built-in and generic types take arguments; constrain the type where it is defined",
            ));
        }
        ty.unwrap_or_default()
    }

    /// The error for a type that `searched` does not define, with the best suggestion.
    pub(super) fn unknown_type(&self, searched: NamespaceId, path: &ast::Path<'_>) -> Diagnostic {
        if path.namespace.is_none()
            && self.names.scopes[searched]
                .imports
                .contains_key(path.name.text)
        {
            return Diagnostic::new(
                Code::WrongKind,
                path.span(),
                format!("`{path}` is a namespace, not a type"),
            )
            .help(format!("name a type in it, as in `{path}.Name`"));
        }
        let is_plain_name = path.namespace.is_none();
        let foreign = |name: &str| {
            let (_, own) = FOREIGN_NAMES
                .iter()
                .find(|(known, _)| is_plain_name && known.eq_ignore_ascii_case(name))?;
            let fix = |own: &str| {
                Fix::replace(path.span(), own)
                    .with_import(own.split_once('.').map(|(namespace, _)| namespace))
            };
            let mut suggestion = Suggestion::among(own, fix)?;
            match (own, suggestion.fixes.last()?.import.as_deref()) {
                ([only], Some(namespace)) => {
                    suggestion.help = format!("did you mean `{only}`, with `import {namespace}`?")
                }
                ([plain, other], Some(namespace)) => {
                    suggestion.help =
                        format!("did you mean `{plain}`, or `{other}` with `import {namespace}`?");
                }
                _ => {}
            }
            Some(suggestion)
        };
        let near_foreign = self.suggester.nearest_in(
            ("foreign", 0),
            path.name.text,
            FOREIGN_NAMES.map(|(name, _)| name),
        );
        Diagnostic::new(
            Code::UnknownType,
            path.span(),
            format!("there is no type `{path}`"),
        )
        .help("define it, or import the namespace that defines it")
        .suggest(near_foreign.first().and_then(|name| foreign(name)))
        .suggest(self.suggest(searched, path, Wanted::Type, &BUILTIN_TYPES))
        .suggest(foreign(path.name.text))
    }

    /// Looks up a version of a route, and reports an error with `code` if there is none.
    pub(super) fn find_route(
        &self,
        from: NamespaceId,
        path: &ast::Path<'_>,
        version: u32,
        code: Code,
    ) -> Option<RouteId> {
        let error = |message: String| Diagnostic::new(code, path.span(), message);
        match self.lookup(from, path) {
            Lookup::Excused => None,
            Lookup::Missing(searched) => self.reject(
                error(format!("there is no route `{path}`"))
                    .help("name a route that is defined")
                    .suggest(self.suggest(searched, path, Wanted::Route, &[])),
            ),
            Lookup::Found(Symbol::Route(first)) => {
                let scope = &self.names.scopes[self.api[first].namespace];
                let found = scope.routes.get(&(path.name.text, version)).copied();
                found
                    .into_iter()
                    .for_each(|id| self.mention(path.name.span, Entity::Route(id)));
                if found.is_none() && !scope.broken.contains(path.name.text) {
                    self.report(
                        error(format!("the route `{path}` has no version {version}"))
                            .related(self.api[first].span, "defined here")
                            .help(format!(
                                "did you mean `{path}:{}`? A name without a number means version 1",
                                self.api[first].version
                            ))
                            .fix(Fix::replace(path.name.span, self.api[first].label())),
                    );
                }
                found
            }
            Lookup::Found(other) => self.reject(
                self.wrong_kind(code, path, other, "a route")
                    .help("name a route"),
            ),
        }
    }

    fn cut_alias_cycles(&mut self) {
        let walk = self.api.walk_aliases();
        for cycle in &walk.cycles {
            let path = cycle.describe(|index| self.api.aliases[id_at(index)].name.clone());
            let alias = &mut self.api.aliases[id_at(cycle.from)];
            alias.target = Type::Unresolved;
            let error = Diagnostic::new(
                Code::AliasCycle,
                alias.type_span,
                format!("the alias `{}` contains itself: {path}", alias.name),
            );
            self.report(
                error.help(
                    "only a struct or a union can be recursive; wrap the recursive part in one",
                ),
            );
        }
        let mut depths = vec![0; self.api.aliases.len()];
        for index in walk.order {
            let alias = &mut self.api.aliases[id_at(index)];
            depths[index] = 1 + depth(&alias.target, &depths);
            if depths[index] > CHAIN {
                (alias.target, depths[index]) = (Type::Unresolved, 0);
                let message = format!(
                    "`{}` expands through more than {CHAIN} levels of aliases, lists and maps",
                    alias.name
                );
                let error = Diagnostic::new(Code::LimitExceeded, alias.span, message);
                self.report(error.help("refer directly to the type at the end of the chain"));
            }
        }
    }

    fn check_pending(&self, pending: &Pending) {
        match *pending {
            Pending::Patched(id, span, within) => self.check_patched(id, span, within),
            Pending::Nullable(id, span) if self.api.is_nullable(&self.api[id].target) => self
                .report(
                    Diagnostic::new(
                        Code::BadNullable,
                        span,
                        format!("`{}` is already nullable", self.api[id].name),
                    )
                    .related(self.api[id].type_span, "made nullable here")
                    .help("remove the `?`"),
                ),
            Pending::MapKey(id, span)
                if !matches!(
                    self.api.resolve(&self.api[id].target),
                    (Type::String(_), false) | (Type::Unresolved, _)
                ) =>
            {
                self.report(
                    self.bad_map_key(&Type::Alias(id), span)
                        .related(self.api[id].type_span, "the alias resolves to this type"),
                );
            }
            _ => {}
        }
    }
}

/// The levels of lists, maps and aliases in `ty`.
pub(super) fn depth(ty: &Type, alias_depths: &[usize]) -> usize {
    match ty {
        Type::Alias(id) => alias_depths.get(index_of(*id)).copied().unwrap_or(0),
        Type::Nullable(inner) => depth(inner, alias_depths),
        Type::List(list) => 1 + depth(&list.item, alias_depths),
        Type::Map(map) => 1 + depth(&map.key, alias_depths).max(depth(&map.value, alias_depths)),
        _ => 0,
    }
}
