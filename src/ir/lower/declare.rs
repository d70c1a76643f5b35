//! The first pass: creates a node for every declaration and registers its name, so that the order
//! of declarations does not matter.

use super::primitives::BUILTIN_TYPES;
use super::scope::{Symbol, canonical};
use super::*;
use crate::diagnostics::Code;
use crate::parser::ast::Item;
use crate::source::FileKind;

impl<'a> Lowerer<'a> {
    /// Declares everything in `files`, the built-in namespaces first.
    pub(crate) fn declare(&mut self, files: &'a [ast::File<'a>]) {
        self.reserve_capacity(files);
        let is_builtin = |file: &&ast::File<'_>| self.sources[file.id].kind == FileKind::BuiltIn;
        let (builtin, own): (Vec<_>, Vec<_>) = files.iter().partition(is_builtin);
        builtin
            .into_iter()
            .chain(own)
            .for_each(|file| self.declare_file(file));
        self.sort();
    }

    /// Allocates the arenas once. Growing them step by step would touch twice the memory, and page
    /// faults are slow.
    fn reserve_capacity(&mut self, files: &[ast::File<'_>]) {
        let (mut types, mut fields, mut examples) = (0, 0, 0);
        for declaration in files.iter().flat_map(|file| &file.declarations) {
            if let Item::Type(def) | Item::Patch(def) = &declaration.item {
                (types, fields, examples) = (
                    types + 1,
                    fields + def.fields.len(),
                    examples + def.examples.len(),
                );
            }
        }
        self.names.members.reserve(fields);
        self.names.labels.reserve(examples);
        // The extra is for nested definitions and parameters. Capacity that stays unused costs
        // nothing.
        let [types, fields, examples] = [types, fields, examples].map(|count| 2 * count + 64);
        (self.api.types, self.syntax.types) =
            (Arena::with_capacity(types), ArenaMap::with_capacity(types));
        (self.api.fields, self.syntax.fields) =
            (Arena::with_capacity(fields), Vec::with_capacity(fields));
        self.api.examples = Arena::with_capacity(examples);
    }

    fn declare_file(&mut self, file: &'a ast::File<'a>) {
        let source = &self.sources[file.id];
        self.names.has_unknown_namespace |= source.flaw.is_some() && file.declarations.is_empty();
        let mut current: Option<(NamespaceId, Span)> = None;
        let mut is_header_reported = false;
        for declaration in &file.declarations {
            match (&declaration.item, current) {
                (Item::Namespace(header), _) => {
                    if let Some((_, first)) = current.filter(|_| source.kind != FileKind::SavedIr) {
                        self.report(
                            Diagnostic::new(
                                Code::SecondNamespace,
                                header.name.span,
                                "a file can have only one `namespace` line",
                            )
                            .related(first, "the first one")
                            .help("move this namespace to a file of its own"),
                        );
                    }
                    self.names.has_lost_settings |= declaration.damaged;
                    current = Some((
                        self.declare_namespace(header, source.kind == FileKind::BuiltIn),
                        header.name.span,
                    ));
                }
                (_, Some((namespace, _))) => self.declare_item(namespace, declaration),
                (item, None) => {
                    let (name, span) = name_and_span(item);
                    if !is_header_reported && !matches!(item, Item::Broken { .. }) {
                        self.report(
                            Diagnostic::new(
                                Code::MissingNamespace,
                                span,
                                "the file does not start with a `namespace` line",
                            )
                            .help("add one above this, such as `namespace pets`"),
                        );
                    }
                    is_header_reported = true;
                    self.names.has_unknown_namespace = true;
                    self.names.possibly_defined.insert(name);
                }
            }
        }
    }

    fn declare_namespace(
        &mut self,
        header: &'a ast::Namespace<'a>,
        is_builtin: bool,
    ) -> NamespaceId {
        let ast::Name { text: name, span } = header.name;
        let known = if is_builtin {
            &mut self.names.builtin_namespaces
        } else {
            &mut self.names.own_namespaces
        };
        let id = *known.entry(name).or_insert_with(|| {
            let id = self.api.namespaces.alloc(Namespace {
                name: name.to_owned(),
                span,
                is_builtin,
                ..Namespace::default()
            });
            self.names.scopes.insert(id, Scope::default());
            match name {
                _ if is_builtin => {}
                CONFIG_NAMESPACE => self.api.config = Some(id),
                _ => self.api.order.push(id),
            }
            id
        });
        match (&mut self.api[id].notes.doc, doc(header.notes.doc.as_ref())) {
            (Some(joined), Some(more)) => joined.text.extend(["\n", &more.text]),
            (slot @ None, more) => *slot = more,
            (Some(_), None) => {}
        }
        self.record(span, Entity::Namespace(id), true);
        self.syntax.namespaces.push((id, header));
        id
    }

    fn declare_item(&mut self, namespace: NamespaceId, declaration: &'a ast::Declaration<'a>) {
        let damaged = declaration.damaged;
        match &declaration.item {
            Item::Namespace(_) => {}
            Item::Import(name) => self.syntax.imports.push((namespace, *name)),
            Item::Type(def) => self.declare_type(namespace, def, damaged),
            Item::Route(route) => self.declare_route(namespace, route, damaged),
            Item::AnnotationType(written) => {
                self.declare_annotation_type(namespace, written, damaged)
            }
            Item::Patch(patch) => {
                self.syntax.patches.push((namespace, patch, damaged));
                self.declare_nested(namespace, patch, damaged);
            }
            Item::Alias(written) => {
                let ast::Name { text, span } = written.name;
                let (target, type_span, notes) =
                    (Type::Unresolved, written.target.span, notes(&written.notes));
                let id = self.api.aliases.alloc(Alias {
                    name: text.to_owned(),
                    namespace,
                    span,
                    target,
                    type_span,
                    notes,
                    is_derived: false,
                });
                self.api[namespace].aliases.push(id);
                self.syntax.aliases.push((id, written));
                self.define(namespace, text, Symbol::Alias(id));
            }
            Item::Annotation(written) => {
                let ast::Name { text, span } = written.name;
                let id = self.api.annotation_defs.alloc(AnnotationDef {
                    name: text.to_owned(),
                    namespace,
                    span,
                    value: None,
                });
                self.api[namespace].annotation_defs.push(id);
                self.syntax.annotation_defs.push((id, written));
                self.define(namespace, text, Symbol::Annotation(id));
            }
            Item::Broken {
                keyword: "patch",
                name,
            } => self.syntax.broken_patches.push((namespace, name.text)),
            Item::Broken { name, .. } => self.names.scopes[namespace].broken.extend([name.text]),
        }
    }

    fn declare_type(&mut self, namespace: NamespaceId, def: &'a ast::TypeDef<'a>, damaged: bool) {
        let id = self.api.types.alloc(TypeDef {
            name: def.name.text.to_owned(),
            namespace,
            span: def.name.span,
            kind: def.kind,
            form: def.form,
            notes: notes(&def.notes),
            parent: None,
            fields: Vec::with_capacity(def.fields.len()),
            subtypes: None,
            examples: Vec::new(),
            params: def.params.iter().map(|it| it.text.to_owned()).collect(),
            expansion: None,
            copied_from: Vec::new(),
        });
        if def.params.is_empty() {
            self.api[namespace].types.push(id);
        } else {
            self.api[namespace].generics.push(id);
            self.check_params(def);
        }
        self.syntax.types.insert(
            id,
            TypeSyntax {
                def,
                namespace,
                patches: Vec::new(),
                incomplete: damaged,
            },
        );
        self.define(namespace, def.name.text, Symbol::Type(id));
        self.declare_nested(namespace, def, damaged);
    }

    fn declare_nested(
        &mut self,
        namespace: NamespaceId,
        outer: &'a ast::TypeDef<'a>,
        damaged: bool,
    ) {
        for field in &outer.fields {
            let (Some(nested), Some(ty)) = (&field.nested, &field.ty) else {
                continue;
            };
            if ty.path.namespace.is_none() && !BUILTIN_TYPES.contains(&ty.path.name.text) {
                self.declare_type(namespace, nested, damaged);
                continue;
            }
            let message = format!("a nested definition cannot be named `{}`", ty.path);
            self.report(
                Diagnostic::new(Code::BadNestedDefinition, ty.span, message).help(
                    "give the field's type a new, unqualified name, or define the \
                     type at the top level",
                ),
            );
            for argument in &ty.args {
                if let ast::TypeArg::Type(intended) = &argument.value {
                    self.names.scopes[namespace]
                        .broken
                        .insert(intended.path.name.text);
                }
            }
        }
    }

    fn declare_route(
        &mut self,
        namespace: NamespaceId,
        written: &'a ast::Route<'a>,
        damaged: bool,
    ) {
        let (name, version) = (written.id.name.as_ref(), self.version(&written.id));
        let id = self.api.routes.alloc(Route {
            name: name.to_owned(),
            version: version.unwrap_or(0),
            namespace,
            span: written.id.span,
            arg: Type::Unresolved,
            result: Type::Unresolved,
            error: Type::Unresolved,
            type_spans: written.types.each_ref().map(|ty| ty.span),
            omits_error: written.omits_error,
            deprecated: written.deprecated,
            deprecated_by: None,
            attrs: Vec::new(),
            notes: notes(&written.notes),
        });
        self.api[namespace].routes.push(id);
        self.syntax.routes.push((id, written, damaged));
        self.define(namespace, name, Symbol::Route(id));
        let Some(version) = version else {
            return self.names.scopes[namespace].broken.extend([name]);
        };
        let first = *self.names.scopes[namespace]
            .routes
            .entry((name, version))
            .or_insert(id);
        if first != id {
            self.report(
                Diagnostic::new(
                    Code::DuplicateName,
                    written.id.span,
                    format!("version {version} of the route `{name}` is defined twice"),
                )
                .related(self.api[first].span, "first defined here")
                .help(format!(
                    "give it another name, or another version, as in `{name}:{}`",
                    u64::from(version) + 1
                )),
            );
        }
    }

    /// A route's version, which is 1 by default. Returns `None` after reporting an invalid one.
    pub(crate) fn version(&self, route: &ast::RouteRef<'_>) -> Option<u32> {
        let Some(digits) = route.version else {
            return Some(1);
        };
        digits
            .text
            .parse()
            .ok()
            .filter(|version| *version > 0)
            .or_else(|| {
                let message = format!("a route's version must be a number from 1 to {}", u32::MAX);
                self.reject(
                    Diagnostic::new(Code::BadVersion, digits.span, message)
                        .help("leave it out for version 1"),
                )
            })
    }

    fn declare_annotation_type(
        &mut self,
        namespace: NamespaceId,
        written: &'a ast::AnnotationType<'a>,
        damaged: bool,
    ) {
        let ast::Name { text: name, span } = written.name;
        let declaring = &self.api[namespace];
        let builtin = declaring
            .is_builtin
            .then(|| Builtin::named(&declaring.name, name))
            .flatten();
        if builtin.is_none() && self.prelude(name).is_some() {
            let message = format!("`{name}` is a built-in annotation type");
            self.report(
                Diagnostic::new(Code::ReservedName, span, message).help("choose another name"),
            );
        }
        let node = AnnotationType {
            name: name.to_owned(),
            namespace,
            span,
            builtin,
            params: Vec::new(),
            notes: notes(&written.notes),
        };
        let id = self.api.annotation_types.alloc(node);
        self.api[namespace].annotation_types.push(id);
        self.syntax.annotation_types.push((id, written));
        self.syntax
            .damaged_annotation_types
            .extend(damaged.then_some(id));
        self.define(namespace, name, Symbol::AnnotationType(id));
    }

    fn define(&mut self, namespace: NamespaceId, name: &'a str, symbol: Symbol) {
        let span = self.symbol_span(symbol);
        if BUILTIN_TYPES.contains(&name) {
            let message = format!("`{name}` is a built-in type");
            return self.report(
                Diagnostic::new(Code::ReservedName, span, message).help("choose another name"),
            );
        }
        let same_name = *self.names.scopes[namespace]
            .symbols
            .entry(name)
            .or_insert(symbol);
        let similar = self.similar_name(namespace, name, symbol);
        let clashes = |other: Symbol| {
            other != symbol && !matches!((other, symbol), (Symbol::Route(_), Symbol::Route(_)))
        };
        if clashes(same_name) {
            self.report(
                Diagnostic::new(
                    Code::DuplicateName,
                    span,
                    format!("`{name}` is defined twice"),
                )
                .related(
                    self.symbol_span(same_name),
                    format!("first defined here, as {}", self.noun(same_name)),
                )
                .help("rename one of them, or use `patch` to add members to an existing type"),
            );
        } else if clashes(similar) {
            self.report(
                Diagnostic::new(
                    Code::NameClash,
                    span,
                    format!("`{name}` is too similar to `{}`", self.symbol_name(similar)),
                )
                .related(self.symbol_span(similar), "defined here")
                .help("names in a namespace must differ in more than case, `_` and `/`"),
            );
        }
    }

    /// Registers the canonical form of a name. Returns an earlier definition that it collides with,
    /// or else `symbol`. A route and a type may differ only in case, as `health` and `Health` do.
    fn similar_name(&mut self, namespace: NamespaceId, name: &'a str, symbol: Symbol) -> Symbol {
        let (scope, key) = (&mut self.names.scopes[namespace], canonical(name));
        let others = if let Symbol::Route(_) = symbol {
            let other = scope.canonical.get(&key).copied();
            scope.canonical_routes.entry(key).or_default().push(symbol);
            Vec::from_iter(other)
        } else {
            let routes = scope.canonical_routes.get(&key).cloned();
            match *scope.canonical.entry(key).or_insert(symbol) {
                first if first != symbol => return first,
                _ => routes.unwrap_or_default(),
            }
        };
        let differs_more = |other: &Symbol| !self.symbol_name(*other).eq_ignore_ascii_case(name);
        others.into_iter().find(differs_more).unwrap_or(symbol)
    }

    /// Sorts the lists of every namespace by name.
    pub(super) fn sort(&mut self) {
        let api = &mut self.api;
        api.order.sort_by_key(|id| api.namespaces[*id].name.clone());
        for (_, namespace) in api.namespaces.iter_mut() {
            namespace.types.sort_by_key(|id| &api.types[*id].name);
            namespace.aliases.sort_by_key(|id| &api.aliases[*id].name);
            namespace
                .routes
                .sort_by_key(|id| (&api.routes[*id].name, api.routes[*id].version));
            namespace
                .annotation_types
                .sort_by_key(|id| &api.annotation_types[*id].name);
            namespace
                .annotation_defs
                .sort_by_key(|id| &api.annotation_defs[*id].name);
        }
    }
}

fn name_and_span<'a>(item: &'a Item<'a>) -> (&'a str, Span) {
    match item {
        Item::Route(route) => (&route.id.name, route.id.span),
        Item::Import(name)
        | Item::Broken { name, .. }
        | Item::Namespace(ast::Namespace { name, .. })
        | Item::Alias(ast::Alias { name, .. })
        | Item::Type(ast::TypeDef { name, .. })
        | Item::Patch(ast::TypeDef { name, .. })
        | Item::Annotation(ast::AnnotationDef { name, .. })
        | Item::AnnotationType(ast::AnnotationType { name, .. }) => (name.text, name.span),
    }
}
