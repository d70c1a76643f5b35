//! Makes a type for each use of a generic type with new arguments, and finds the generic types that
//! would need new ones without end.

use super::*;
use crate::ir::lower::arguments::{Callee, Param, Passing};
use crate::parser::ast::TypeArg;
use crate::support::graph;
use crate::support::limits::NESTING;

/// A generic type and the position of one of its parameters.
type Parameter = (TypeId, usize);

/// A generic type's definition passes one of its parameters on in an argument.
pub(super) struct Flow {
    from: Parameter,
    to: Parameter,
    /// True if the argument is more than the parameter itself, such as `List(T)`.
    grows: bool,
    span: Span,
}

impl<'a> Lowerer<'a> {
    /// Checks the declaration of a generic type.
    pub(in crate::ir::lower) fn check_params(&self, def: &ast::TypeDef<'_>) {
        let mut seen = FxHashMap::default();
        for param in &def.params {
            if let Some(first) = seen.insert(param.text, param.span) {
                self.report(self.repeated("parameter", *param, first));
            } else if BUILTIN_TYPES.contains(&param.text) {
                let message = format!("`{}` is a built-in type", param.text);
                let error = Diagnostic::new(Code::ReservedName, param.span, message);
                self.report(error.help("give the parameter another name, such as `T`"));
            }
        }
        if let Some(extra) = def.params.get(NESTING) {
            let message = format!("a generic type has at most {NESTING} parameters");
            self.report(
                Diagnostic::new(Code::LimitExceeded, extra.span, message).help("split the type"),
            );
        }
        if let Some(subtypes) = &def.subtypes {
            let error = Diagnostic::new(
                Code::BadGeneric,
                subtypes.span,
                "a generic struct cannot list subtypes",
            );
            self.report(error.help("use a generic union, or remove the parameters"));
        }
    }

    /// The position of the parameter that `path` names, inside a generic type.
    fn parameter(&self, path: &ast::Path<'_>) -> Option<usize> {
        let params = &self.syntax.types[self.within?].def.params;
        let is_named = |it: &ast::Name<'_>| path.namespace.is_none() && it.text == path.name.text;
        params.iter().take(NESTING).position(is_named)
    }

    /// The type that `written` stands for, if it names a parameter. In the generic type's own
    /// definition that is `Type::Unresolved`, so that only errors which every use would have are
    /// reported there.
    pub(in crate::ir::lower) fn argument_for(&self, written: &ast::TypeRef<'_>) -> Option<Type> {
        let position = self.parameter(&written.path)?;
        if let Some(argument) = written.args.first() {
            let message = format!("the parameter `{}` takes no arguments", written.path);
            let error = Diagnostic::new(Code::BadArgument, argument.value.span(), message);
            self.report(error.help("constrain the type where it is passed"));
        }
        let arguments = self.expansions.arguments.get(&self.within?);
        if arguments.is_none() {
            self.mention(
                written.path.name.span,
                Entity::Parameter(self.within?, position as u32),
            );
        }
        let ty = arguments.map_or(Type::Unresolved, |all| all[position].clone());
        Some(match self.api.resolve(&ty) {
            (Type::Void, _) | (_, true) => ty,
            _ if written.nullable => Type::Nullable(Box::new(ty)),
            _ => ty,
        })
    }

    /// Lowers a use of the generic type `generic`. Its members are lowered by `expand_generics`.
    pub(in crate::ir::lower) fn generic_type(
        &mut self,
        namespace: NamespaceId,
        generic: TypeId,
        written: &'a ast::TypeRef<'a>,
    ) -> Type {
        let def = self.syntax.types[generic].def;
        if written.args.len() != def.params.len() {
            self.report(self.wrong_count(generic, written));
            return Type::Unresolved;
        }
        let param = |name: &ast::Name<'a>| Param {
            name: name.text,
            passing: Passing::Position,
            required: true,
        };
        let params: Vec<Param<'_>> = def.params.iter().map(param).collect();
        let usage = format!("{}({})", written.path, self.api[generic].params.join(", "));
        let callee = Callee {
            path: &written.path,
            span: written.span,
            usage: Some(&usage),
        };
        let (bound, _) = self.bind(&callee, &params, &written.args, TypeArg::span);
        for (position, argument) in bound.iter().enumerate() {
            if let Some(TypeArg::Type(argument)) = argument {
                self.record_flows(argument, (generic, position), argument.span, false);
            }
        }
        let arguments: Vec<Type> = bound
            .into_iter()
            .map(|it| self.type_arg(namespace, it))
            .collect();
        if arguments.iter().any(is_unresolved) {
            return Type::Unresolved;
        }
        if arguments.iter().any(|ty| resolve::depth(ty, &[]) > NESTING) {
            let message = format!(
                "an argument of `{}` nests more than {NESTING} levels deep",
                written.path
            );
            let error = Diagnostic::new(Code::LimitExceeded, written.span, message);
            self.report(error.help("give the inner part a name of its own and refer to it"));
            self.expansions.is_over_limit = true;
            return Type::Unresolved;
        }
        let keys: Vec<String> = arguments.iter().map(|ty| self.api.type_key(ty)).collect();
        let key = (generic, keys.join(", "));
        if let Some(known) = self.expansions.instances.get(&key) {
            return Type::Named(*known);
        }
        let parts = || std::iter::once(&def).chain(&self.syntax.types[generic].patches);
        let members = parts().map(|part| part.fields.len()).sum();
        let bytes: usize = parts().map(|part| part.span.range().len()).sum();
        // Each member may repeat an argument.
        let bytes = bytes + members * key.1.len() / 10;
        if !self.may_copy(members, bytes, written.span) {
            return Type::Unresolved;
        }
        let id = self.add_expansion(
            generic,
            Maker::Generic(generic),
            arguments.clone(),
            written.span,
        );
        self.expansions.instances.insert(key, id);
        self.expansions.arguments.insert(id, arguments);
        Type::Named(id)
    }

    fn wrong_count(&self, generic: TypeId, written: &ast::TypeRef<'_>) -> Diagnostic {
        let def = &self.api[generic];
        let wanted = crate::support::text::count(def.params.len(), "type");
        let message = format!(
            "`{}` takes {wanted} in brackets, not {}",
            written.path,
            written.args.len()
        );
        Diagnostic::new(Code::BadArgument, written.span, message)
            .related(def.span, "defined here")
            .help(format!(
                "write `{}({})`, with a type for each parameter",
                written.path,
                def.params.join(", ")
            ))
    }

    /// Records the parameters of the enclosing definition that occur in `argument`.
    fn record_flows(
        &mut self,
        argument: &ast::TypeRef<'_>,
        to: Parameter,
        span: Span,
        grows: bool,
    ) {
        let Some(within) = self.within.filter(|id| !self.api[*id].params.is_empty()) else {
            return;
        };
        if let Some(position) = self.parameter(&argument.path) {
            let from = (within, position);
            self.expansions.flows.push(Flow {
                from,
                to,
                grows,
                span,
            });
        }
        for inner in &argument.args {
            if let TypeArg::Type(inner) = &inner.value {
                self.record_flows(inner, to, span, true);
            }
        }
    }

    /// Resolves a parent that has arguments or is a parameter. `link_parents` resolves the others.
    pub(in crate::ir::lower) fn resolve_generic_parent(
        &mut self,
        child: TypeId,
        written: &'a ast::TypeRef<'a>,
    ) {
        let (namespace, path) = (self.written_in(child), &written.path);
        if self.parameter(path).is_none() {
            let searched = path
                .namespace
                .map_or(Some(namespace), |it| self.importable(namespace, it.text));
            let takes_arguments =
                match searched.and_then(|it| self.names.scopes[it].symbols.get(path.name.text)) {
                    Some(scope::Symbol::Type(id)) => !self.api[*id].params.is_empty(),
                    Some(scope::Symbol::Alias(_)) => {
                        Derivation::named(path.name.text).is_some()
                            && searched.is_some_and(|it| self.api[it].is_builtin)
                    }
                    _ => false,
                };
            if !takes_arguments {
                return;
            }
        }
        let parent = match self.lower_type(namespace, written) {
            Type::Named(id) => Some(id),
            Type::Unresolved => None,
            other => {
                let message = format!("a parent cannot be `{}`", self.api.describe(&other));
                let help = "name a struct or union itself; `...Name` repeats the fields of a derived struct";
                self.reject(Diagnostic::new(Code::BadParent, written.span, message).help(help))
            }
        };
        self.record_uses(Entity::Type(child), written.span);
        self.expansions.parents.insert(child, parent);
    }

    /// Lowers the members of every expansion, and of those that they need in turn.
    pub(in crate::ir::lower) fn expand_generics(&mut self) {
        let endless = self.endless_generics();
        let mut index = 0;
        while let Some(&Made { named, maker, .. }) = self.expansions.made.get(index) {
            index += 1;
            let (Named::Type(id), Maker::Generic(generic)) = (named, maker) else {
                continue;
            };
            if endless.contains(&generic) {
                self.syntax.types[id].incomplete = true;
                self.expansions.parents.insert(id, None);
            } else {
                self.resolve_members(id);
            }
        }
        for (id, written) in &self.syntax.aliases {
            let is_use = match self.api[*id].target {
                Type::Named(_) | Type::Alias(_) => !written.target.args.is_empty(),
                _ => false,
            };
            self.expansions.naming_aliases.extend(is_use.then_some(*id));
        }
    }

    /// Reports the generic types in which a parameter comes back to itself inside a larger type.
    fn endless_generics(&self) -> FxHashSet<TypeId> {
        let flows = &self.expansions.flows;
        let mut nodes: FxHashMap<Parameter, usize> = FxHashMap::default();
        for parameter in flows.iter().flat_map(|flow| [flow.from, flow.to]) {
            let next = nodes.len();
            nodes.entry(parameter).or_insert(next);
        }
        let mut successors = vec![Vec::new(); nodes.len()];
        for flow in flows {
            successors[nodes[&flow.from]].push(nodes[&flow.to]);
        }
        let components = graph::components(&successors);
        let is_cycle = |flow: &&Flow| components[nodes[&flow.from]] == components[nodes[&flow.to]];
        let growing = flows.iter().filter(|flow| flow.grows).filter(is_cycle);
        let report = |flow: &Flow| {
            let (def, position) = (&self.api[flow.from.0], flow.from.1);
            let message = format!(
                "`{}` would expand without end: each expansion needs one with a larger argument",
                def.name
            );
            self.report(
                Diagnostic::new(Code::BadGeneric, flow.span, message)
                    .related(def.span, "defined here")
                    .help(format!(
                        "pass `{}` on unchanged, or pass a type without it",
                        def.params[position]
                    )),
            );
            flow.from.0
        };
        growing.map(report).collect()
    }
}

pub(super) fn is_unresolved(ty: &Type) -> bool {
    match ty {
        Type::Nullable(inner) => is_unresolved(inner),
        Type::List(list) => is_unresolved(&list.item),
        Type::Map(map) => is_unresolved(&map.key) || is_unresolved(&map.value),
        _ => matches!(ty, Type::Unresolved),
    }
}
