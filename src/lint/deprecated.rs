//! The `deprecated-use` lint. A definition that is itself deprecated may use anything.

use super::written::{self, member_noun, namespace_of, noun};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{
    Annotation, Api, Builtin, Entity, Field, Named, NamespaceId, Notes, Route, TypeId, Value,
};
use crate::source::Span;

/// Reports each use of a deprecated type, tag, attribute or replacement route.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let mut checker = DeprecationChecker { api, found };
    for it in &api.type_uses {
        checker.check_use(it.used, it.span, it.user);
    }
    for (id, _) in api.types.iter().filter(|(_, def)| def.expansion.is_none()) {
        checker.check_type(id);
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
        deprecation(written::notes_of(self.api, named))
            .or_else(|| self.namespace_reason(namespace_of(self.api, named)))
    }

    fn namespace_reason(&self, id: NamespaceId) -> Option<&'a Annotation> {
        deprecation(&self.api[id].notes)
    }

    /// What messages call `user`, or `None` if it is deprecated and so may use anything.
    fn noun_unless_deprecated(&self, user: Entity) -> Option<&'static str> {
        let api = self.api;
        let (noun, named) = match user {
            Entity::Alias(id) => ("alias", Named::Alias(id)),
            Entity::Type(id) => (noun(api, Named::Type(id)), Named::Type(id)),
            Entity::Field(id) if deprecation(&api[id].notes).is_none() => {
                let owner = api[id].owner?;
                match api[owner].is_choice() {
                    true => ("choice", Named::Type(owner)),
                    false => (member_noun(&api[owner]), Named::Type(owner)),
                }
            }
            Entity::Route(id) => return (!self.is_deprecated(&api[id])).then_some("route"),
            Entity::Namespace(id) => {
                return self.namespace_reason(id).is_none().then_some("namespace");
            }
            _ => return None,
        };
        self.reason(named).is_none().then_some(noun)
    }

    fn is_deprecated(&self, route: &Route) -> bool {
        route.deprecated || self.namespace_reason(route.namespace).is_some()
    }

    /// Checks a plain parent and the defaults.
    fn check_type(&mut self, id: TypeId) {
        let (api, def) = (self.api, &self.api[id]);
        if let Some(parent) = def.parent.filter(|it| api[*it].expansion.is_none()) {
            self.check_use(Named::Type(parent), def.span, Entity::Type(id));
        }
        for id in &def.fields {
            if let Field {
                default: Some(default),
                is_copy: false,
                span,
                ..
            } = &api[*id]
                && let Some(user) = self.noun_unless_deprecated(Entity::Field(*id))
            {
                self.check_value(default, *span, user);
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
        if self.is_deprecated(route) {
            return;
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

    fn check_use(&mut self, used: Named, span: Span, user: Entity) {
        if let Some(reason) = self.reason(used)
            && let Some(user) = self.noun_unless_deprecated(user)
        {
            let used = format!("{} `{}`", noun(self.api, used), self.api.name_of(used));
            self.report(span, user, used, reason);
        }
    }

    fn check_value(&mut self, value: &Value, span: Span, user: &str) {
        match value {
            Value::Tag(id) => {
                let tag = &self.api[*id];
                if let Some((reason, owner)) = deprecation(&tag.notes).zip(tag.owner) {
                    let used = format!("{} `{}`", member_noun(&self.api[owner]), tag.name);
                    self.report(span, user, used, reason);
                }
            }
            Value::Member(_, inner) => self.check_value(inner, span, user),
            Value::List(items) => items.iter().for_each(|it| self.check_value(it, span, user)),
            Value::Map(entries) => entries
                .iter()
                .for_each(|(_, it)| self.check_value(it, span, user)),
            _ => {}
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
