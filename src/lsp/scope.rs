//! Looks names up by their text, for lines that the compiler could not parse.

use super::analysis::{Cursor, Document};
use crate::ir::builtin::PRELUDE;
use crate::ir::{Api, Entity, Mention, NamespaceId, Type, TypeId};
use crate::parser::tokens::{Kind, Token, Tokens};
use crate::source::Span;

/// `Name` or `namespace.Name`.
#[derive(Clone, Copy)]
pub(super) struct Path<'a> {
    pub qualifier: Option<&'a str>,
    pub name: &'a str,
}

impl<'a> Path<'a> {
    /// Splits `text` at its last dot.
    pub(super) fn parse(text: &'a str) -> Self {
        let (qualifier, name) = text
            .rsplit_once('.')
            .map_or((None, text), |(before, name)| (Some(before), name));
        Self { qualifier, name }
    }

    /// The path that `tokens` end with.
    pub(super) fn ending(tokens: &[Token<'a>]) -> Option<Self> {
        match tokens {
            [.., before, Token { text: ".", .. }, last] => Some(Self {
                qualifier: Some(before.text),
                name: last.text,
            }),
            _ => tokens.last().map(|last| Self {
                qualifier: None,
                name: last.text,
            }),
        }
    }

    /// The path that `tokens` start with.
    pub(super) fn starting(tokens: &[Token<'a>]) -> Option<Self> {
        let is_qualified = tokens.get(1).is_some_and(|token| token.text == ".");
        Self::ending(tokens.get(..if is_qualified { 3 } else { 1 })?)
    }

    /// The path of the type that `tokens` start with, or of its original if it is a derived type.
    pub(super) fn of_original(mut tokens: &[Token<'a>]) -> Option<Self> {
        while let [
            _,
            Token { text: ".", .. },
            name,
            Token { text: "(", .. },
            rest @ ..,
        ] = tokens
            && is_derivation_name(name.text)
        {
            tokens = rest;
        }
        Self::starting(tokens)
    }
}

fn is_derivation_name(name: &str) -> bool {
    matches!(name, "Input" | "Output" | "MergePatch")
}

/// The names that one file can use.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub api: &'a Api,
    /// The file's own namespace, or `None` if it has no `namespace` line.
    pub own: Option<NamespaceId>,
}

impl<'a> Scope<'a> {
    /// The scope of `document`.
    pub(super) fn of(document: Document<'a>) -> Self {
        let own = document
            .mentions()
            .iter()
            .find_map(|mention| match mention.entity {
                Entity::Namespace(id) if mention.is_definition => Some(id),
                _ => None,
            });
        Self {
            api: document.analysis.api(),
            own,
        }
    }

    /// The namespaces that this file could import. A spec's own namespace shadows a built-in one of
    /// the same name.
    pub(super) fn importable(self) -> impl Iterator<Item = NamespaceId> {
        let api = self.api;
        let is_hidden =
            move |name: &str| name == PRELUDE || api.own_namespaces().any(|own| own.name == name);
        let built_in = api
            .namespaces
            .iter()
            .filter(move |(_, of)| of.is_builtin && !is_hidden(&of.name));
        api.order
            .iter()
            .copied()
            .chain(built_in.map(|(id, _)| id))
            .filter(move |id| Some(*id) != self.own)
    }

    /// True if the file's namespace imports `other`.
    pub(super) fn imports(self, other: NamespaceId) -> bool {
        self.own
            .is_some_and(|own| self.api[own].imports.contains(&other))
    }

    /// The namespace that `qualifier` names, or the file's own if there is no qualifier.
    pub(super) fn namespace(self, qualifier: Option<&str>) -> Option<NamespaceId> {
        qualifier.map_or(self.own, |name| {
            self.importable().find(|id| self.api[*id].name == name)
        })
    }

    /// The built-in namespace whose names need no import.
    pub(super) fn prelude(self) -> Option<NamespaceId> {
        self.api
            .namespaces
            .iter()
            .find(|(_, of)| of.is_builtin && of.name == PRELUDE)
            .map(|(id, _)| id)
    }

    /// Every top-level definition that `namespace` writes. An expansion without an alias has a name
    /// only in outputs.
    pub(super) fn declared(self, namespace: NamespaceId) -> impl Iterator<Item = Entity> {
        let (api, of) = (self.api, &self.api[namespace]);
        let written = move |id: &TypeId| match &api[*id].expansion {
            Some(expansion) => expansion.alias.map(Entity::Alias),
            None => Some(Entity::Type(*id)),
        };
        let aliases = of.aliases.iter().filter(move |id| !api[**id].is_derived);
        (of.types.iter().chain(&of.generics).filter_map(written))
            .chain(aliases.copied().map(Entity::Alias))
            .chain(of.routes.iter().copied().map(Entity::Route))
            .chain(
                of.annotation_types
                    .iter()
                    .copied()
                    .map(Entity::AnnotationType),
            )
            .chain(of.annotation_defs.iter().copied().map(Entity::Annotation))
    }

    /// Everything that `path` could refer to. The file's own namespace comes before the prelude.
    pub(super) fn lookup(self, path: Path<'_>) -> impl Iterator<Item = Entity> {
        let namespaces = self
            .namespace(path.qualifier)
            .into_iter()
            .chain(self.prelude().filter(|_| path.qualifier.is_none()));
        namespaces
            .flat_map(move |namespace| self.declared(namespace))
            .filter(move |entity| self.api.entity_name(*entity) == path.name)
    }

    /// The type that `path` names, without arguments or `?`. Of the built-in types only `Boolean`
    /// is returned, since no other has values to complete.
    pub(super) fn ty(self, path: Path<'_>) -> Option<Type> {
        match self.lookup(path).next() {
            Some(Entity::Type(id)) => Some(Type::Named(id)),
            Some(Entity::Alias(id)) => Some(Type::Alias(id)),
            _ => (path.name == "Boolean").then_some(Type::Boolean),
        }
    }

    /// True if `entity` is `schema.Input`, `schema.Output` or `json.MergePatch`.
    pub(super) fn is_derivation(self, entity: Entity) -> bool {
        matches!(entity, Entity::Alias(id) if self.api[self.api[id].namespace].is_builtin)
            && is_derivation_name(self.api.entity_name(entity))
    }

    /// The struct or union that `path` names, following aliases.
    pub(super) fn struct_or_union(self, path: Path<'_>) -> Option<TypeId> {
        self.api.type_behind(&self.ty(path)?)
    }
}

impl<'a> Cursor<'a> {
    /// The tokens of the cursor's line, up to and including the word that the cursor is in or just
    /// after. `None` if there is no such word.
    pub(super) fn words(self) -> Option<Vec<Token<'a>>> {
        let mut line = Vec::new();
        for token in
            Tokens::lenient(self.document.text).take_while(|token| token.start <= self.offset)
        {
            if token.starts_line {
                line.clear();
            }
            line.push(token);
            if token.kind == Kind::Word && self.offset <= token.range().end {
                return Some(line);
            }
        }
        None
    }

    /// The mention at the cursor. In a spec with errors, falls back to a guess for a word that the
    /// compiler skipped.
    pub(super) fn meaning(self) -> Option<Mention> {
        self.mention().or_else(|| {
            self.document
                .analysis
                .compilation
                .api()
                .is_none()
                .then(|| self.guess())?
        })
    }

    fn guess(self) -> Option<Mention> {
        let (words, scope) = (
            self.words().filter(|words| words.len() > 1)?,
            Scope::of(self.document),
        );
        let (path, range) = (Path::ending(&words)?, words.last()?.range());
        let entity = match self.document.text[range.end..].starts_with('.') {
            true => Entity::Namespace(scope.namespace(Some(path.name))?),
            false => scope.lookup(path).next()?,
        };
        Some(Mention {
            span: Span::new(self.document.id, range),
            entity,
            is_definition: false,
        })
    }
}
