//! What names mean in a namespace, and what to say when one means nothing.

use rustc_hash::FxHashMap;

use super::*;
use crate::diagnostics::Code;
use crate::ir::builtin::PRELUDE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Type(TypeId),
    Alias(AliasId),
    /// The first version declared.
    Route(RouteId),
    AnnotationType(AnnotationTypeId),
    Annotation(AnnotationDefId),
}

#[derive(Default)]
pub struct Scope<'a> {
    pub symbols: FxHashMap<&'a str, Symbol>,
    pub canonical: FxHashMap<String, Symbol>,
    pub routes: FxHashMap<(&'a str, u32), RouteId>,
    /// Names of declarations that did not parse, or that were refused.
    pub broken: FxHashSet<&'a str>,
    /// `None` for an import that was refused.
    pub imports: FxHashMap<&'a str, Option<NamespaceId>>,
}

pub enum Lookup {
    Found(Symbol),
    /// The namespace that was searched has no such name.
    Missing(NamespaceId),
    /// The reason has been reported.
    Excused,
}

/// What a name should have meant.
#[derive(Clone, Copy)]
pub enum Wanted {
    Type,
    StructOrUnion,
    Route,
    Annotation,
}

impl Wanted {
    fn admits(self, symbol: Symbol) -> bool {
        match self {
            Self::Type => matches!(symbol, Symbol::Type(_) | Symbol::Alias(_)),
            Self::StructOrUnion => matches!(symbol, Symbol::Type(_)),
            Self::Route => matches!(symbol, Symbol::Route(_)),
            Self::Annotation => matches!(symbol, Symbol::Annotation(_) | Symbol::AnnotationType(_)),
        }
    }
}

/// The name without what code generators drop or change: case, `_` and `/`.
pub fn canonical(name: &str) -> String {
    let mut plain = name.to_ascii_lowercase();
    if plain.bytes().any(|byte| matches!(byte, b'_' | b'/')) {
        plain.retain(|c| !matches!(c, '_' | '/'));
    }
    plain
}

impl<'a> Lowerer<'a> {
    pub(super) fn lookup(&self, from: NamespaceId, path: &ast::Path<'_>) -> Lookup {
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
            None if scope.broken.contains(name) || self.names.doubtful.contains(name) => {
                Lookup::Excused
            }
            None => Lookup::Missing(namespace),
        }
    }

    /// The namespace that `import name` means in `from`. A spec's own wins over a built-in one, except in itself.
    pub(super) fn importable(&self, from: NamespaceId, name: &str) -> Option<NamespaceId> {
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

    pub(super) fn importable_names(&self) -> impl Iterator<Item = &'a str> {
        self.names
            .own_namespaces
            .keys()
            .chain(self.names.builtin_namespaces.keys())
            .copied()
            .filter(|name| *name != PRELUDE)
    }

    pub(super) fn prelude(&self, name: &str) -> Option<AnnotationTypeId> {
        match self.names.scopes[*self.names.builtin_namespaces.get(PRELUDE)?]
            .symbols
            .get(name)?
        {
            Symbol::AnnotationType(id) => Some(*id),
            _ => None,
        }
    }

    /// The namespace before the dot of a qualified name.
    pub(super) fn qualifier(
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
                    format!("`{name}` is this namespace, and cannot qualify its own names");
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
                .help("only an imported namespace can stand before the dot"),
            ),
            (None, None) if self.names.has_lost_file => None,
            (None, None) => self.reject(self.unknown_namespace(qualifier)),
        }
    }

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

    pub(super) fn noun(&self, symbol: Symbol) -> &'static str {
        match symbol {
            Symbol::Type(id) if self.api[id].is_struct() => "a struct",
            Symbol::Type(_) => "a union",
            Symbol::Alias(_) => "an alias",
            Symbol::Route(_) => "a route",
            Symbol::AnnotationType(_) => "an annotation type",
            Symbol::Annotation(_) => "an annotation",
        }
    }

    pub(super) fn symbol_name(&self, symbol: Symbol) -> &str {
        self.symbol_place(symbol).0
    }

    pub(super) fn symbol_span(&self, symbol: Symbol) -> Span {
        self.symbol_place(symbol).1
    }

    fn symbol_place(&self, symbol: Symbol) -> (&str, Span) {
        let api = &self.api;
        match symbol {
            Symbol::Type(id) => (&api[id].name, api[id].span),
            Symbol::Alias(id) => (&api[id].name, api[id].span),
            Symbol::Route(id) => (&api[id].name, api[id].span),
            Symbol::AnnotationType(id) => (&api[id].name, api[id].span),
            Symbol::Annotation(id) => (&api[id].name, api[id].span),
        }
    }

    /// "`X` is a route, not a type".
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

    fn homes_of(&self, name: &str) -> impl Iterator<Item = &'a str> {
        let homes = self.names.homes.get_or_init(|| {
            let mut namespaces: Vec<_> = self
                .names
                .own_namespaces
                .iter()
                .chain(&self.names.builtin_namespaces)
                .collect();
            namespaces.sort_unstable();
            let mut homes: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
            for (home, id) in namespaces {
                self.names.scopes[*id]
                    .symbols
                    .keys()
                    .for_each(|name| homes.entry(name).or_default().push(home));
            }
            homes
        });
        homes.get(name).into_iter().flatten().copied()
    }

    /// Help for a name that `searched` lacks: the namespace that has it, or a near name.
    pub(super) fn suggest(
        &self,
        searched: NamespaceId,
        path: &ast::Path<'_>,
        wanted: Wanted,
        also: &[&str],
    ) -> Option<Suggestion> {
        let (scope, name) = (&self.names.scopes[searched], path.name.text);
        let holds = |namespace: NamespaceId| {
            self.names.scopes[namespace]
                .symbols
                .get(name)
                .is_some_and(|found| wanted.admits(*found))
        };
        let mut homes: Vec<&str> = Vec::new();
        if path.namespace.is_none() {
            homes.extend(
                self.homes_of(name)
                    .filter(|home| self.importable(searched, home).is_some_and(holds)),
            );
            homes.sort_by_key(|home| !scope.imports.contains_key(home));
        }
        // A route's span takes in its version, which stays.
        let span = self.without_version(path.span());
        match homes.first() {
            Some(home) if scope.imports.contains_key(home) => {
                Suggestion::replacing(span, &[format!("{home}.{name}")])
            }
            Some(home)
                if self.names.own_namespaces.contains_key(home)
                    || also.is_empty()
                    || homes.len() == 1 =>
            {
                Some(Suggestion {
                    help: format!("did you mean `{home}.{name}`? It needs `import {home}`"),
                    fixes: vec![
                        Fix::replace(span, format!("{home}.{name}")).with_import(Some(home)),
                    ],
                })
            }
            _ => {
                let local = scope
                    .symbols
                    .iter()
                    .filter(|(_, symbol)| wanted.admits(**symbol))
                    .map(|(name, _)| *name);
                let also = if path.namespace.is_none() { also } else { &[] };
                let set = (
                    if also.is_empty() {
                        "symbols"
                    } else {
                        "symbols and built-ins"
                    },
                    4 * index_of(searched) + wanted as usize,
                );
                let near = self
                    .suggester
                    .nearest_in(set, name, also.iter().copied().chain(local));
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
