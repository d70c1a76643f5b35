//! Looks up names in namespaces, and builds the errors and suggestions for unknown names.

use rustc_hash::FxHashMap;

use super::*;
use crate::diagnostics::Code;
use crate::ir::builtin::PRELUDE;

/// A top-level definition in a namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Type(TypeId),
    Alias(AliasId),
    /// The first declared version of a route.
    Route(RouteId),
    AnnotationType(AnnotationTypeId),
    Annotation(AnnotationDefId),
}

/// The names that one namespace defines and imports.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub symbols: FxHashMap<&'a str, Symbol>,
    /// The definitions other than routes, by their [`canonical`] name.
    pub canonical: FxHashMap<String, Symbol>,
    /// The routes by their [`canonical`] name.
    pub canonical_routes: FxHashMap<String, Vec<Symbol>>,
    /// The routes by name and version.
    pub routes: FxHashMap<(&'a str, u32), RouteId>,
    /// The names of declarations that did not parse or were rejected.
    pub broken: FxHashSet<&'a str>,
    /// The imported namespaces by name. The value is `None` if the import did not resolve.
    pub imports: FxHashMap<&'a str, Option<NamespaceId>>,
}

/// The result of looking up a name.
pub(super) enum Lookup {
    Found(Symbol),
    /// The namespace that was searched has no such name.
    Missing(NamespaceId),
    /// The name was not found because of another error, which is already reported.
    Excused,
}

/// The kind of definition that is expected, which limits the suggestions for an unknown name.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Type,
    StructOrUnion,
    Route,
    Annotation,
}

impl Wanted {
    fn accepts(self, symbol: Symbol) -> bool {
        match self {
            Self::Type => matches!(symbol, Symbol::Type(_) | Symbol::Alias(_)),
            Self::StructOrUnion => matches!(symbol, Symbol::Type(_)),
            Self::Route => matches!(symbol, Symbol::Route(_)),
            Self::Annotation => matches!(symbol, Symbol::Annotation(_) | Symbol::AnnotationType(_)),
        }
    }
}

/// A name in lower case and without `_` and `/`. Names that are equal in this form could collide in
/// generated code.
pub(crate) fn canonical(name: &str) -> String {
    let mut plain = name.to_ascii_lowercase();
    if plain.bytes().any(|byte| matches!(byte, b'_' | b'/')) {
        plain.retain(|c| !matches!(c, '_' | '/'));
    }
    plain
}

impl<'a> Lowerer<'a> {
    /// Looks up `path` as written in the namespace `from`, and records the mention.
    pub(crate) fn lookup(&self, from: NamespaceId, path: &ast::Path<'_>) -> Lookup {
        let Some(namespace) = path
            .namespace
            .map_or(Some(from), |qualifier| self.qualifier(from, qualifier))
        else {
            return Lookup::Excused;
        };
        let (scope, name) = (&self.names.scopes[namespace], path.name.text);
        match scope.symbols.get(name) {
            Some(symbol) => {
                self.mention(path.name.span, (*symbol).into());
                Lookup::Found(*symbol)
            }
            None if scope.broken.contains(name) || self.names.possibly_defined.contains(name) => {
                Lookup::Excused
            }
            None => Lookup::Missing(namespace),
        }
    }

    /// The namespace that `import name` refers to in `from`. A spec's own namespace shadows a
    /// built-in one of the same name, except inside that namespace itself.
    pub(crate) fn importable(&self, from: NamespaceId, name: &str) -> Option<NamespaceId> {
        let own = self
            .names
            .own_namespaces
            .get(name)
            .filter(|_| !self.api[from].is_builtin);
        let builtin = self
            .names
            .builtin_namespaces
            .get(name)
            .filter(|_| name != PRELUDE);
        own.filter(|own| **own != from).or(builtin).or(own).copied()
    }

    /// The names of all namespaces that can be imported.
    fn importable_names(&self) -> impl Iterator<Item = &'a str> {
        self.names
            .own_namespaces
            .keys()
            .chain(self.names.builtin_namespaces.keys())
            .copied()
            .filter(|name| *name != PRELUDE)
    }

    /// The built-in annotation type called `name` that needs no import, such as `Deprecated`.
    pub(crate) fn prelude(&self, name: &str) -> Option<AnnotationTypeId> {
        match self.names.scopes[*self.names.builtin_namespaces.get(PRELUDE)?]
            .symbols
            .get(name)?
        {
            Symbol::AnnotationType(id) => Some(*id),
            _ => None,
        }
    }

    /// Resolves the namespace before the dot of a qualified name, and reports any error.
    pub(crate) fn qualifier(
        &self,
        from: NamespaceId,
        qualifier: ast::Name<'_>,
    ) -> Option<NamespaceId> {
        self.find_qualifier(from, qualifier)
            .inspect(|id| self.mention(qualifier.span, Entity::Namespace(*id)))
    }

    fn find_qualifier(&self, from: NamespaceId, qualifier: ast::Name<'_>) -> Option<NamespaceId> {
        let (scope, name) = (&self.names.scopes[from], qualifier.text);
        if let Some(imported) = scope.imports.get(name) {
            self.cache
                .borrow_mut()
                .used_imports
                .extend(imported.map(|target| (qualifier.span.file, from, target)));
            return *imported;
        }
        if scope.broken.contains(name) {
            return None;
        }
        let error = |code, message: String| Diagnostic::new(code, qualifier.span, message);
        match (self.importable(from, name), scope.symbols.get(name)) {
            (Some(own), _) if own == from => {
                let message =
                    format!("`{name}` is the current namespace, so it cannot be used as a prefix");
                self.report(
                    error(Code::UnknownNamespace, message)
                        .help(format!("remove `{name}.`"))
                        .fix(Fix::replace_part(
                            Span {
                                end: qualifier.span.end + 1,
                                ..qualifier.span
                            },
                            format!("{name}."),
                            String::new(),
                        )),
                );
                Some(from)
            }
            (Some(other), _) => {
                if self
                    .cache
                    .borrow_mut()
                    .reported_imports
                    .insert((qualifier.span.file, other))
                {
                    let message = format!("the namespace `{name}` is not imported");
                    self.report(
                        error(Code::MissingImport, message)
                            .help(format!("add `import {name}` below the `namespace` line"))
                            .fix(Fix::import(name)),
                    );
                }
                Some(other)
            }
            (None, Some(symbol)) => self.reject(
                error(
                    Code::WrongKind,
                    format!("`{name}` is {}, not a namespace", self.noun(*symbol)),
                )
                .related(self.symbol_span(*symbol), "defined here")
                .help("only an imported namespace can come before the dot"),
            ),
            (None, None) if self.names.has_unknown_namespace => None,
            (None, None) => self.reject(self.unknown_namespace(qualifier)),
        }
    }

    /// The error for a namespace that is not among the inputs.
    pub(super) fn unknown_namespace(&self, name: ast::Name<'_>) -> Diagnostic {
        Diagnostic::new(
            Code::UnknownNamespace,
            name.span,
            format!("there is no namespace `{}`", name.text),
        )
        .help(format!(
            "add the file that starts with `namespace {}` to the inputs",
            name.text
        ))
        .suggest(self.near_in(("namespaces", 0), name, self.importable_names()))
    }

    /// What messages call a symbol, with its article: "a struct", "an alias".
    pub(crate) fn noun(&self, symbol: Symbol) -> &'static str {
        match symbol {
            Symbol::Type(id) if self.api[id].is_struct() => "a struct",
            Symbol::Type(id) if self.api[id].is_enum() => "an enum",
            Symbol::Type(id) if self.api[id].is_choice() => "a choice",
            Symbol::Type(_) => "a union",
            Symbol::Alias(_) => "an alias",
            Symbol::Route(_) => "a route",
            Symbol::AnnotationType(_) => "an annotation type",
            Symbol::Annotation(_) => "an annotation",
        }
    }

    /// The name under which a symbol is defined.
    pub(super) fn symbol_name(&self, symbol: Symbol) -> &str {
        self.symbol_name_and_span(symbol).0
    }

    /// The span of a symbol's name in its definition.
    pub(super) fn symbol_span(&self, symbol: Symbol) -> Span {
        self.symbol_name_and_span(symbol).1
    }

    fn symbol_name_and_span(&self, symbol: Symbol) -> (&str, Span) {
        let api = &self.api;
        match symbol {
            Symbol::Type(id) => (&api[id].name, api[id].span),
            Symbol::Alias(id) => (&api[id].name, api[id].span),
            Symbol::Route(id) => (&api[id].name, api[id].span),
            Symbol::AnnotationType(id) => (&api[id].name, api[id].span),
            Symbol::Annotation(id) => (&api[id].name, api[id].span),
        }
    }

    /// An error such as "`X` is a route, not a type".
    pub(super) fn wrong_kind(
        &self,
        code: Code,
        path: &ast::Path<'_>,
        symbol: Symbol,
        wanted: &str,
    ) -> Diagnostic {
        Diagnostic::new(
            code,
            path.span(),
            format!("`{path}` is {}, not {wanted}", self.noun(symbol)),
        )
        .related(self.symbol_span(symbol), "defined here")
    }

    fn namespaces_defining(&self, name: &str) -> impl Iterator<Item = &'a str> {
        let candidates = self.names.defining_namespaces.get_or_init(|| {
            let mut namespaces: Vec<_> = self
                .names
                .own_namespaces
                .iter()
                .chain(&self.names.builtin_namespaces)
                .collect();
            namespaces.sort_unstable();
            let mut candidates: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
            for (candidate, id) in namespaces {
                self.names.scopes[*id]
                    .symbols
                    .keys()
                    .for_each(|name| candidates.entry(name).or_default().push(candidate));
            }
            candidates
        });
        candidates.get(name).into_iter().flatten().copied()
    }

    /// A suggestion for a name that `searched` does not define: the same name in another namespace,
    /// or a similar name. `builtins` are further names that need no definition.
    pub(crate) fn suggest(
        &self,
        searched: NamespaceId,
        path: &ast::Path<'_>,
        wanted: Wanted,
        builtins: &[&str],
    ) -> Option<Suggestion> {
        let (scope, name) = (&self.names.scopes[searched], path.name.text);
        let defines_wanted = |namespace: NamespaceId| {
            self.names.scopes[namespace]
                .symbols
                .get(name)
                .is_some_and(|found| wanted.accepts(*found))
        };
        let mut candidates: Vec<&str> = Vec::new();
        if path.namespace.is_none() {
            candidates.extend(self.namespaces_defining(name).filter(|candidate| {
                self.importable(searched, candidate)
                    .is_some_and(defines_wanted)
            }));
            candidates.sort_by_key(|candidate| !scope.imports.contains_key(candidate));
        }
        // A route's span includes its version, which the fix must keep.
        let span = self.without_version(path.span());
        match candidates.first() {
            Some(candidate) if scope.imports.contains_key(candidate) => {
                Suggestion::replacing(span, &[format!("{candidate}.{name}")])
            }
            Some(candidate)
                if self.names.own_namespaces.contains_key(candidate)
                    || builtins.is_empty()
                    || candidates.len() == 1 =>
            {
                Some(Suggestion {
                    help: format!(
                        "did you mean `{candidate}.{name}`? It needs `import {candidate}`"
                    ),
                    fixes: vec![
                        Fix::replace(span, format!("{candidate}.{name}"))
                            .with_import(Some(candidate)),
                    ],
                })
            }
            _ => {
                let local = scope
                    .symbols
                    .iter()
                    .filter(|(_, symbol)| wanted.accepts(**symbol))
                    .map(|(name, _)| *name);
                let builtins = if path.namespace.is_none() {
                    builtins
                } else {
                    &[]
                };
                let set = (
                    if builtins.is_empty() {
                        "symbols"
                    } else {
                        "symbols and built-ins"
                    },
                    4 * index_of(searched) + wanted as usize,
                );
                let near =
                    self.suggester
                        .nearest_in(set, name, builtins.iter().copied().chain(local));
                let prefix = path
                    .namespace
                    .map(|qualifier| format!("{}.", qualifier.text))
                    .unwrap_or_default();
                Suggestion::replacing(
                    span,
                    &near
                        .iter()
                        .map(|name| format!("{prefix}{name}"))
                        .collect::<Vec<_>>(),
                )
            }
        }
    }
}
