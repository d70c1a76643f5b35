//! Turns every written type into a `Type`: of aliases, members, parameters and routes.

use super::primitives::BUILTIN_TYPES;
use super::scope::{Lookup, Symbol, Wanted};
use super::*;
use crate::diagnostics::Code;
use crate::support::limits::CHAIN;

/// What other languages call Stone's types.
const FOREIGN_NAMES: [(&str, &[&str]); 12] = [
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

/// A use of an alias that is legal or not by what the alias leads to.
pub enum Pending {
    Nullable(AliasId, Span),
    MapKey(AliasId, Span),
}

impl<'a> Lowerer<'a> {
    pub(super) fn resolve(&mut self) {
        // Built-in aliases come first, so the spec's own can dissolve them.
        for index in 0..self.syntax.aliases.len() {
            let (id, written) = self.syntax.aliases[index];
            self.api[id].target = self.lower_type(self.api[id].namespace, &written.target);
        }
        self.cut_alias_cycles();
        self.type_ids().for_each(|id| self.resolve_members(id));
        for index in 0..self.syntax.annotation_types.len() {
            let (id, written) = self.syntax.annotation_types[index];
            self.resolve_params(id, written);
        }
        for index in 0..self.syntax.routes.len() {
            let (id, written, _) = self.syntax.routes[index];
            let namespace = self.api[id].namespace;
            let types = written
                .types
                .each_ref()
                .map(|ty| self.lower_type(namespace, ty));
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
        for pending in std::mem::take(&mut self.cache.get_mut().pending) {
            self.check_pending(&pending);
        }
    }

    pub(super) fn lower_type(&self, namespace: NamespaceId, written: &'a ast::TypeRef<'a>) -> Type {
        let ty = self
            .builtin_type(namespace, written)
            .unwrap_or_else(|| self.named_type(namespace, written));
        match ty {
            _ if !written.nullable => return ty,
            Type::Void => {
                let error =
                    Diagnostic::new(Code::BadNullable, written.span, "`Void` cannot be nullable");
                self.report(error.help("remove the `?`; `Void` is null already"));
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

    fn named_type(&self, namespace: NamespaceId, written: &ast::TypeRef<'a>) -> Type {
        let path = &written.path;
        let ty = match self.lookup(namespace, path) {
            Lookup::Found(Symbol::Type(id)) => Some(Type::Named(id)),
            Lookup::Found(Symbol::Alias(id)) if self.api[self.api[id].namespace].is_builtin => {
                Some(self.api[id].target.clone())
            }
            Lookup::Found(Symbol::Alias(id)) => Some(Type::Alias(id)),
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
            self.report(
                error.help("only built-in types do; constrain the type where it is defined"),
            );
        }
        ty.unwrap_or_default()
    }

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
                    .with_import(own.split_once('.').map(|(home, _)| home))
            };
            let mut suggestion = Suggestion::among(own, fix)?;
            match (own, suggestion.fixes.last()?.import.as_deref()) {
                ([only], Some(home)) => {
                    suggestion.help = format!("did you mean `{only}`, with `import {home}`?")
                }
                ([plain, other], Some(home)) => {
                    suggestion.help =
                        format!("did you mean `{plain}`, or `{other}` with `import {home}`?");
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
        .help("define it, or import the namespace that does")
        .suggest(near_foreign.first().and_then(|name| foreign(name)))
        .suggest(self.suggest(searched, path, Wanted::Type, &BUILTIN_TYPES))
        .suggest(foreign(path.name.text))
    }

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
                                "did you mean `{path}:{}`? Without a number, version 1 is meant",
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
            let circle = cycle.describe(|index| self.api.aliases[id_at(index)].name.clone());
            let alias = &mut self.api.aliases[id_at(cycle.from)];
            alias.target = Type::Unresolved;
            let error = Diagnostic::new(
                Code::AliasCycle,
                alias.type_span,
                format!("the alias `{}` contains itself: {circle}", alias.name),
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
                    "`{}` leads through more than {CHAIN} aliases and containers",
                    alias.name
                );
                let error = Diagnostic::new(Code::LimitExceeded, alias.span, message);
                self.report(error.help("point it at the end of the chain"));
            }
        }
    }

    fn check_pending(&self, pending: &Pending) {
        match *pending {
            Pending::Nullable(id, span) if self.api.is_nullable(&self.api[id].target) => self
                .report(
                    Diagnostic::new(
                        Code::BadNullable,
                        span,
                        format!("`{}` is nullable already", self.api[id].name),
                    )
                    .related(self.api[id].type_span, "because of this")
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
                        .related(self.api[id].type_span, "which is this"),
                );
            }
            _ => {}
        }
    }

    fn add_field(
        &mut self,
        namespace: NamespaceId,
        owner: Option<TypeId>,
        written: &'a ast::Field<'a>,
        ty: Type,
    ) -> FieldId {
        let ast::Name { text, span } = written.name;
        let type_span = written.ty.as_ref().map_or(span, |ty| ty.span);
        let notes = notes(&written.notes);
        let id = self.api.fields.alloc(Field {
            name: text.to_owned(),
            span,
            owner,
            ty,
            type_span,
            default: None,
            notes,
        });
        self.syntax.fields.push((id, namespace, written));
        id
    }

    fn resolve_members(&mut self, owner: TypeId) {
        let TypeSyntax {
            def, ref patches, ..
        } = self.syntax.types[owner];
        let (namespace, is_struct) = (self.api[owner].namespace, self.api[owner].is_struct());
        for written in std::iter::once(def)
            .chain(patches.clone())
            .flat_map(|part| &part.fields)
        {
            let ty = if is_struct {
                self.field_type(namespace, written)
            } else {
                self.tag_type(namespace, written)
            };
            let id = self.add_field(namespace, Some(owner), written, ty);
            let first = *self
                .names
                .members
                .entry((owner, written.name.text))
                .or_insert(id);
            if first == id {
                self.api[owner].fields.push(id);
            } else {
                self.report(self.repeated(
                    member_noun(&self.api[owner]),
                    written.name,
                    self.api[first].span,
                ));
            }
        }
    }

    pub(super) fn repeated(&self, noun: &str, name: ast::Name<'_>, first: Span) -> Diagnostic {
        Diagnostic::new(
            Code::DuplicateMember,
            name.span,
            format!("the {noun} `{}` is declared twice", name.text),
        )
        .related(first, "first declared here")
        .help("rename or remove one of them")
    }

    fn field_type(&self, namespace: NamespaceId, field: &'a ast::Field<'a>) -> Type {
        let name = field.name.text;
        let error = match field
            .ty
            .as_ref()
            .map(|written| (written, self.lower_type(namespace, written)))
        {
            Some((_, ty)) if !matches!(self.api.resolve(&ty), (Type::Void, false)) => return ty,
            Some((written, _)) => Diagnostic::new(
                Code::BadMemberType,
                written.span,
                format!("the field `{name}` cannot be `Void`"),
            )
            .help("give it a type that holds a value, or remove it"),
            None => Diagnostic::new(
                Code::BadMemberType,
                field.name.span,
                format!("the field `{name}` has no type"),
            )
            .help(format!(
                "add one, as in `{name} String`; only a union's tags go without"
            )),
        };
        self.report(error);
        Type::Unresolved
    }

    fn tag_type(&self, namespace: NamespaceId, tag: &'a ast::Field<'a>) -> Type {
        if tag.name.text == CATCH_ALL {
            self.report(
                Diagnostic::new(Code::ReservedName, tag.name.span, "a union cannot declare the tag `other`")
                    .help("an open union has it already, for tags that a reader does not know; remove or rename it"),
            );
        }
        let Some(written) = &tag.ty else {
            return Type::Void;
        };
        let ty = self.lower_type(namespace, written);
        if matches!(ty, Type::Void) {
            let error = Diagnostic::new(
                Code::BadMemberType,
                written.span,
                "a tag without a value is written without a type",
            );
            self.report(error.help("remove `Void`"));
        }
        ty
    }

    fn resolve_params(&mut self, id: AnnotationTypeId, written: &'a ast::AnnotationType<'a>) {
        let namespace = self.api[id].namespace;
        let mut seen: FxHashMap<&str, Span> = FxHashMap::default();
        for param in &written.params {
            let ty = self.param_type(namespace, param).unwrap_or_default();
            let field = self.add_field(namespace, None, param, ty);
            match seen.insert(param.name.text, param.name.span) {
                None => self.api[id].params.push(field),
                Some(first) => self.report(self.repeated("parameter", param.name, first)),
            }
        }
    }

    fn param_type(&self, namespace: NamespaceId, param: &'a ast::Field<'a>) -> Option<Type> {
        let help = "a parameter is a `Boolean`, a number, a `String`, `Bytes`, a `Timestamp`, or a `List` or `Map` of those";
        let error = |span, message: String| {
            self.reject(Diagnostic::new(Code::BadParameter, span, message).help(help))
        };
        if let Some(annotation) = param.notes.annotations.first() {
            let error = Diagnostic::new(
                Code::BadParameter,
                annotation.span,
                "a parameter cannot have annotations",
            );
            self.report(error.help("remove this line"));
        }
        let Some(written) = &param.ty else {
            return error(
                param.name.span,
                format!("the parameter `{}` has no type", param.name.text),
            );
        };
        if param.nested.is_some() {
            return error(
                written.span,
                "a parameter cannot have a nested definition".to_owned(),
            );
        }
        let ty = self.lower_type(namespace, written);
        if is_plain(&ty) {
            Some(ty)
        } else {
            error(
                written.span,
                format!("a parameter cannot be `{}`", self.api.describe(&ty)),
            )
        }
    }
}

fn is_plain(ty: &Type) -> bool {
    match ty {
        Type::Void | Type::Named(_) | Type::Alias(_) => false,
        Type::Nullable(inner) => is_plain(inner),
        Type::List(list) => is_plain(&list.item),
        Type::Map(map) => is_plain(&map.key) && is_plain(&map.value),
        _ => true,
    }
}

fn depth(ty: &Type, alias_depths: &[usize]) -> usize {
    match ty {
        Type::Alias(id) => alias_depths[index_of(*id)],
        Type::Nullable(inner) => depth(inner, alias_depths),
        Type::List(list) => 1 + depth(&list.item, alias_depths),
        Type::Map(map) => 1 + depth(&map.key, alias_depths).max(depth(&map.value, alias_depths)),
        _ => 0,
    }
}
