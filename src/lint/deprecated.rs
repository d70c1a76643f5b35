//! The `deprecated-use` lint. A definition that is itself deprecated may use anything.

use super::{namespace_of, noun};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Annotation, Api, Builtin, Named, NamespaceId, Notes, Route, Type, TypeId, Value};
use crate::source::Span;

/// Reports each use of a deprecated type, tag, attribute or replacement route.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let mut checker = DeprecationChecker { api, found };
    for (id, alias) in api.aliases.iter() {
        if checker.reason(Named::Alias(id)).is_none() {
            checker.check_use(&alias.target, alias.type_span, "alias");
        }
    }
    for (id, _) in api.types.iter() {
        if checker.reason(Named::Type(id)).is_none() {
            checker.check_type(id);
        }
    }
    api.routes
        .values()
        .for_each(|route| checker.check_route(route));
}

fn deprecation(notes: &Notes) -> Option<&Annotation> {
    notes.find(Builtin::Deprecated)
}

struct DeprecationChecker<'a> {
    api: &'a Api,
    found: &'a mut Vec<Diagnostic>,
}

impl<'a> DeprecationChecker<'a> {
    /// The `Deprecated` annotation on a type or alias, or on its namespace.
    fn reason(&self, named: Named) -> Option<&'a Annotation> {
        deprecation(self.api.notes_of(named))
            .or_else(|| self.namespace_reason(namespace_of(self.api, named)))
    }

    fn namespace_reason(&self, id: NamespaceId) -> Option<&'a Annotation> {
        deprecation(&self.api[id].notes)
    }

    fn check_type(&mut self, id: TypeId) {
        let (api, def) = (self.api, &self.api[id]);
        if let Some(parent) = def.parent {
            self.check_use(&Type::Named(parent), def.span, noun(api, Named::Type(id)));
        }
        let member = if def.is_struct() { "field" } else { "tag" };
        for field in def
            .fields
            .iter()
            .map(|field| &api[*field])
            .filter(|field| deprecation(&field.notes).is_none())
        {
            self.check_use(&field.ty, field.type_span, member);
            if let Some(default) = &field.default {
                self.check_value(default, field.span, member);
            }
        }
    }

    fn check_route(&mut self, route: &Route) {
        let api = self.api;
        if let Some(successor) = route
            .deprecated_by
            .map(|id| &api[id])
            .filter(|successor| successor.deprecated)
        {
            let message = format!(
                "`{}` is replaced by `{}`, which is deprecated too",
                route.label(),
                successor.label()
            );
            let help = match successor
                .deprecated_by
                .map(|id| &api[id])
                .filter(|next| !next.deprecated)
            {
                Some(next) => format!("write `deprecated by {}`", next.label()),
                None => {
                    "name a route that callers should use, or write `deprecated` alone".to_owned()
                }
            };
            let warning = Diagnostic::new(Code::DeprecatedUse, route.span, message);
            self.found.push(
                warning
                    .related(successor.span, "deprecated here")
                    .help(help),
            );
        }
        if route.deprecated || self.namespace_reason(route.namespace).is_some() {
            return;
        }
        for (ty, span) in [&route.arg, &route.result, &route.error]
            .into_iter()
            .zip(route.type_spans)
        {
            self.check_use(ty, span, "route");
        }
        for (field, value) in route
            .attrs
            .iter()
            .map(|(field, value)| (&api[*field], value))
        {
            // An attribute that is left out has its default, or else null.
            if value != field.default.as_ref().unwrap_or(&Value::Null) {
                self.check_value(value, route.span, "route");
                if let Some(reason) = deprecation(&field.notes).filter(|_| api.is_optional(field)) {
                    self.report(
                        route.span,
                        "route",
                        format!("attribute `{}`", field.name),
                        reason,
                    );
                }
            }
        }
    }

    fn check_use(&mut self, ty: &Type, span: Span, user: &str) {
        ty.for_each_named(&mut |named| {
            if let Some(reason) = self.reason(named) {
                self.report(
                    span,
                    user,
                    format!("{} `{}`", noun(self.api, named), self.api.name_of(named)),
                    reason,
                );
            }
        });
    }

    fn check_value(&mut self, value: &Value, span: Span, user: &str) {
        if let Value::Tag(tag) = value
            && let Some(reason) = deprecation(&self.api[*tag].notes)
        {
            self.report(span, user, format!("tag `{}`", self.api[*tag].name), reason);
        }
    }

    fn report(&mut self, span: Span, user: &str, used: String, reason: &Annotation) {
        self.found.push(
            Diagnostic::new(
                Code::DeprecatedUse,
                span,
                format!("this {user} uses the deprecated {used}"),
            )
            .related(reason.span, "deprecated here")
            .help(format!("use something else, or deprecate this {user} too")),
        );
    }
}
