//! Resolves the names that `http` annotations have in strings: the type of `http.Errors`, and the
//! schemes and scopes of `http.Auth`.

use super::scope::{Lookup, Symbol, Wanted};
use super::*;
use crate::diagnostics::Code;
use crate::ir::builtin::{SchemeKind, SecurityScheme};
use crate::parser::ast::ValueKind;
use crate::source::FileKind;
use crate::support::text::{clip, one_of};

/// A call of an annotation type, with what it writes for each parameter.
pub(super) struct NamingCall<'a> {
    kind: Builtin,
    span: Span,
    arguments: Vec<Option<&'a ast::Value<'a>>>,
}

impl<'a> NamingCall<'a> {
    /// `None` unless annotations of this kind declare or use a name.
    pub(super) fn new(
        kind: Builtin,
        span: Span,
        arguments: &[Option<&'a ast::Value<'a>>],
    ) -> Option<Self> {
        use Builtin::*;
        matches!(kind, ApiKey | Bearer | Basic | OAuth2 | Auth | Errors).then(|| Self {
            kind,
            span,
            arguments: arguments.to_vec(),
        })
    }
}

/// The names that the spec's schemes declare.
#[derive(Default)]
struct Declared<'s> {
    schemes: indexmap::IndexMap<&'s str, (SchemeId, &'s SecurityScheme)>,
    /// The position of each scope in its scheme.
    scopes: FxHashMap<(SchemeId, &'s str), u32>,
}

/// The calls by their span and their first argument. All the calls in one declaration of a saved IR
/// have the same span.
type Calls<'c, 'a> = FxHashMap<(Span, &'a str), &'c NamingCall<'a>>;

impl<'a> Lowerer<'a> {
    /// The pass that resolves those names, and gives routes with two types their error.
    pub(super) fn resolve_http_names(&mut self) {
        let all = std::mem::take(&mut self.cache.get_mut().naming_calls);
        let calls: Calls<'_, 'a> = all
            .iter()
            .filter_map(|call| Some(((call.span, self.first_name(call)?.text), call)))
            .collect();
        let declared = self.declare_schemes(&calls);
        for call in all.iter().filter(|it| it.kind == Builtin::Auth) {
            self.resolve_auth(call, &declared);
        }
        self.apply_default_errors(&calls);
    }

    /// A string as a name, whose span is without the quotes.
    fn name_in(&self, value: &'a ast::Value<'a>) -> Option<ast::Name<'a>> {
        let ValueKind::String(text) = &value.kind else {
            return None;
        };
        let span = match self.sources[value.span.file].kind {
            FileKind::SavedIr => value.span,
            _ => value.span.part(1..value.span.range().len() - 1),
        };
        Some(ast::Name { text, span })
    }

    /// The items of a list, or the keys of a map.
    fn names_in(&self, value: Option<&'a ast::Value<'a>>) -> Vec<ast::Name<'a>> {
        match value.map(|it| &it.kind) {
            Some(ValueKind::List(items)) => items.iter().flat_map(|it| self.name_in(it)).collect(),
            Some(ValueKind::Map(entries)) => {
                entries.iter().flat_map(|it| self.name_in(&it.0)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn first_name(&self, call: &NamingCall<'a>) -> Option<ast::Name<'a>> {
        self.name_in((*call.arguments.first()?)?)
    }

    /// Where the arguments of an annotation are written, which may be its `annotation` declaration.
    fn call_span(&self, annotation: &Annotation) -> Span {
        let declared = annotation
            .definition
            .and_then(|id| self.api[id].value.as_ref());
        declared.unwrap_or(annotation).span
    }

    fn declare_schemes(&self, calls: &Calls<'_, 'a>) -> Declared<'_> {
        let (mut declared, mut taken) = (Declared::default(), FxHashMap::default());
        for (id, annotation, scheme) in self.api.schemes() {
            let key = canonical(&scheme.name.replace(['.', '-'], ""));
            let first = *taken.entry(key).or_insert(id);
            if first != id {
                self.report(self.duplicate_scheme(id, first));
            }
            declared.schemes.entry(&scheme.name).or_insert((id, scheme));
            for (position, (name, _)) in (0..).zip(scheme.scopes()) {
                declared.scopes.insert((id, name), position);
            }
            let Some(call) = calls.get(&(self.call_span(annotation), scheme.name.as_str())) else {
                continue;
            };
            if let Some(name) = self.first_name(call) {
                self.record(name.span, Entity::Scheme(id), true);
            }
            for name in call.arguments.iter().flat_map(|it| self.names_in(*it)) {
                if let Some(position) = declared.scopes.get(&(id, name.text)) {
                    self.record(name.span, Entity::Scope(id, *position), true);
                }
            }
        }
        declared
    }

    fn duplicate_scheme(&self, id: SchemeId, first: SchemeId) -> Diagnostic {
        let [name, first_name] = [id, first].map(|it| self.api.entity_name(Entity::Scheme(it)));
        let (message, help) = match name == first_name {
            true => (
                format!("the scheme `{}` is declared twice", clip(name)),
                "remove one or rename it; every namespace can use a scheme that is declared once",
            ),
            false => (
                format!(
                    "the schemes `{}` and `{}` would have one name in clients",
                    clip(name),
                    clip(first_name)
                ),
                "rename one; names must differ in more than case and punctuation",
            ),
        };
        Diagnostic::new(Code::BadHttpAuth, self.api[id].span, message)
            .related(self.api[first].span, "the other one")
            .help(help)
    }

    fn resolve_auth(&self, call: &NamingCall<'a>, declared: &Declared<'_>) {
        let [_, scopes, also] = call.arguments[..] else {
            return;
        };
        let (mut oauth, mut is_complete) = (None, true);
        for name in self.first_name(call).into_iter().chain(self.names_in(also)) {
            let Some(&(id, scheme)) = declared.schemes.get(name.text) else {
                self.report_unknown_scheme(name, declared);
                is_complete = false;
                continue;
            };
            self.mention(name.span, Entity::Scheme(id));
            if matches!(scheme.kind, SchemeKind::OAuth2 { .. }) {
                oauth.get_or_insert((id, scheme));
            }
        }
        let names = self.names_in(scopes);
        let Some((id, scheme)) = oauth else {
            if let Some(scopes) = scopes.filter(|_| is_complete && !names.is_empty()) {
                let message = "only an OAuth 2 scheme has scopes";
                let error = Diagnostic::new(Code::BadHttpAuth, scopes.span, message);
                self.report(error.help("remove `scopes`"));
            }
            return;
        };
        for name in names {
            if let Some(position) = declared.scopes.get(&(id, name.text)) {
                self.mention(name.span, Entity::Scope(id, *position));
                continue;
            }
            let message = format!(
                "`{}` has no scope `{}`",
                clip(&scheme.name),
                clip(name.text)
            );
            let known = scheme.scopes().iter().map(|(scope, _)| scope.as_str());
            let set = declared.schemes.get_index_of(scheme.name.as_str());
            self.report(
                Diagnostic::new(Code::BadHttpAuth, name.span, message)
                    .related(self.api[id].span, "declared here")
                    .help("add it to the scheme's `scopes`")
                    .suggest(self.near_in(("scopes", set.unwrap_or(0)), name, known)),
            );
        }
    }

    fn report_unknown_scheme(&self, name: ast::Name<'_>, declared: &Declared<'_>) {
        if self.names.has_lost_settings || self.names.has_unknown_namespace {
            return;
        }
        let known = || declared.schemes.keys().copied();
        let declare = "declare it on `stone_cfg`";
        let help = match declared.schemes.is_empty() {
            true => format!(
                "{declare}, with `http.ApiKey`, `http.Bearer`, `http.Basic` or `http.OAuth2`"
            ),
            false => format!("use {}, or {declare}", one_of(known().map(clip))),
        };
        let message = format!("there is no scheme `{}`", clip(name.text));
        self.report(
            Diagnostic::new(Code::BadHttpAuth, name.span, message)
                .help(help)
                .suggest(self.near_in(("schemes", 0), name, known())),
        );
    }

    fn apply_default_errors(&mut self, calls: &Calls<'_, 'a>) {
        let mut written = FxHashMap::default();
        for (id, namespace) in self.api.namespaces.iter() {
            let annotation = namespace.notes.find(Builtin::Errors);
            let name = annotation.and_then(|it| {
                let text = namespace.notes.default_error()?.value.as_str();
                self.first_name(calls.get(&(self.call_span(it), text))?)
            });
            written.extend(name.map(|it| (id, it)));
        }
        let config = self.api.config;
        let source_of = |route: &Route| {
            let mut levels = [route.namespace].into_iter().chain(config);
            // A webhook is answered by the API's user, who does not give the API's errors.
            let inherits = route.omits_error && route.notes.webhook().is_none();
            levels.find(|id| inherits && written.contains_key(id))
        };
        // A saved IR has its own routes' errors, and may have been saved without this type.
        let needed: FxHashSet<_> = self.api.routes.values().filter_map(source_of).collect();
        let mut errors = FxHashMap::default();
        for (&id, &name) in &written {
            if self.sources[name.span.file].kind == FileKind::SavedIr && !needed.contains(&id) {
                continue;
            }
            let ty = self.default_error(id, name).unwrap_or_default();
            ty.for_each_named(&mut |named| self.names_read.push(named));
            self.record_uses(Entity::Namespace(id), name.span);
            errors.insert(id, (ty, name.span));
        }
        for route in self.api.routes.values_mut() {
            if let Some(error) = source_of(route).and_then(|id| errors.get(&id)) {
                (route.error, route.type_spans[2]) = error.clone();
            }
        }
    }

    /// The type that `http.Errors` names on the namespace `from`.
    fn default_error(&self, from: NamespaceId, name: ast::Name<'_>) -> Option<Type> {
        let mut path = doc_refs::path(name);
        // With an escape in the string, or in a saved IR, the parts have no places of their own.
        if self.sources.text(name.span) != name.text {
            path.name.span = name.span;
            path.namespace.iter_mut().for_each(|it| it.span = name.span);
        }
        let unfit = |what: &str, help: &str| {
            let message = format!("`http.Errors` cannot name `{path}`, which is {what}");
            self.reject(Diagnostic::new(Code::WrongKind, name.span, message).help(help))
        };
        let built_in = || unfit("built in", "declare an alias of it, and name that");
        let searched = match path.namespace {
            None if name.text == "Void" => return Some(Type::Void),
            None if BUILTIN_TYPES.contains(&name.text) => return built_in(),
            None => from,
            Some(qualifier) => self.namespace_without_import(from, qualifier)?,
        };
        let plain = ast::Path {
            namespace: None,
            name: path.name,
        };
        let symbol = match self.lookup(searched, &plain) {
            Lookup::Found(symbol) => symbol,
            Lookup::Excused => return None,
            Lookup::Missing(_) => return self.reject(self.unknown_error_type(searched, &path)),
        };
        match symbol {
            Symbol::Type(_) | Symbol::Alias(_) if self.api[searched].is_builtin => built_in(),
            Symbol::Type(_) | Symbol::Alias(_) if Some(searched) == self.api.config => unfit(
                "in `stone_cfg`",
                "no output has the types of `stone_cfg`; move it to another namespace",
            ),
            Symbol::Type(id) if self.api[id].params.is_empty() => Some(Type::Named(id)),
            Symbol::Type(_) => unfit("generic", "name an alias that gives it its arguments"),
            Symbol::Alias(id) => Some(Type::Alias(id)),
            other => self.reject(
                self.wrong_kind(Code::WrongKind, &path, other, "a type")
                    .help("name a struct, a union or an alias"),
            ),
        }
    }

    /// Resolves a namespace that `from` need not import. If it does, that import counts as used.
    fn namespace_without_import(
        &self,
        from: NamespaceId,
        name: ast::Name<'_>,
    ) -> Option<NamespaceId> {
        if self.names.scopes[from].imports.contains_key(name.text) {
            return self.qualifier(from, name);
        }
        let own = self.names.own_namespaces.get(name.text).copied();
        match own.or_else(|| self.importable(from, name.text)) {
            None if self.names.has_unknown_namespace => None,
            None => self.reject(self.unknown_namespace(name)),
            found => found.inspect(|id| self.mention(name.span, Entity::Namespace(*id))),
        }
    }

    fn unknown_error_type(&self, searched: NamespaceId, path: &ast::Path<'_>) -> Diagnostic {
        // The usual suggestions, without the imports that they would add.
        let fixes = self.suggest(searched, path, Wanted::Type, &[]);
        let fixes = fixes.into_iter().flat_map(|it| it.fixes);
        let names: Vec<String> = fixes.filter_map(|it| Some(it.replacement?.text)).collect();
        let message = format!("there is no type `{}`", clip(&path.to_string()));
        Diagnostic::new(Code::UnknownType, path.span(), message)
            .help("name a struct, a union or an alias, as in `billing.Problem`")
            .suggest(Suggestion::replacing(path.span(), &names))
    }
}
