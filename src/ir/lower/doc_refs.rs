//! Finds and resolves the references in docs, such as ``:type:`Pet` ``.

use std::ops::Range;

use super::scope::{Lookup, Symbol};
use super::*;
use crate::diagnostics::Code;
use crate::source::FileKind;
use crate::support::text::{clip, one_of};

const ROLES: [&str; 5] = ["type", "field", "route", "link", "val"];

/// Whose doc it is.
#[derive(Clone, Copy)]
struct Place {
    namespace: NamespaceId,
    /// The type in which a bare `:field:` looks.
    enclosing: Option<TypeId>,
}

impl Lowerer<'_> {
    pub(super) fn resolve_doc_refs(&mut self) {
        let at = |namespace| Place { namespace, enclosing: None };
        let (config, fields) = (self.api.config, std::mem::take(&mut self.syntax.fields));
        let checked = |namespace| Some(namespace) != config;
        for id in self.type_ids() {
            let namespace = self.api[id].namespace;
            self.resolve_doc(Place { namespace, enclosing: Some(id) }, checked(namespace), |api| {
                &mut api[id].notes.doc
            });
        }
        for id in (0..self.api.routes.len()).map(id_at::<Route>) {
            self.resolve_doc(at(self.api[id].namespace), true, |api| &mut api[id].notes.doc);
        }
        for (id, namespace, _) in fields {
            let enclosing = self.api[id].owner;
            self.resolve_doc(Place { namespace, enclosing }, checked(namespace) && enclosing.is_some(), |api| {
                &mut api[id].notes.doc
            });
        }
        // Stone checks none of the rest, so what leads nowhere stays plain code.
        for id in (0..self.api.namespaces.len()).map(id_at::<Namespace>) {
            self.resolve_doc(at(id), false, |api| &mut api[id].notes.doc);
        }
        for id in (0..self.api.aliases.len()).map(id_at::<Alias>) {
            self.resolve_doc(at(self.api[id].namespace), false, |api| &mut api[id].notes.doc);
        }
        for id in (0..self.api.annotation_types.len()).map(id_at::<AnnotationType>) {
            self.resolve_doc(at(self.api[id].namespace), false, |api| &mut api[id].notes.doc);
        }
        for id in (0..self.api.examples.len()).map(id_at::<Example>) {
            let owner = self.api[id].owner;
            self.resolve_doc(Place { namespace: self.api[owner].namespace, enclosing: Some(owner) }, false, |api| {
                &mut api[id].doc
            });
        }
    }

    fn resolve_doc(&mut self, place: Place, checked: bool, slot: impl Fn(&mut Api) -> &mut Option<Doc>) {
        let Some(mut doc) = slot(&mut self.api).take_if(|doc| doc.text.contains('`')) else { return };
        // A saved IR may have been pruned of what its docs mention.
        let checked = checked && self.sources[doc.span.file].kind == FileKind::Spec;
        let reported = self.diagnostics.get_mut().len();
        let imports_reported = (!checked).then(|| std::mem::take(&mut self.cache.get_mut().reported_imports));
        let mut unsearched = doc.span;
        for (range, value) in find(&doc.text) {
            let role = &doc.text[range.start + 1..value.start - 2];
            let span = self.locate(&mut unsearched, &doc.text[range.start..value.start]).unwrap_or(doc.span);
            match self.doc_target(place, role, &doc.text[value.clone()], span) {
                None if !ROLES.contains(&role) => {}
                target => doc.refs.push(DocRef { range, value, target: target.unwrap_or(DocTarget::Code) }),
            }
        }
        if let Some(imports_reported) = imports_reported {
            self.diagnostics.get_mut().truncate(reported);
            self.cache.get_mut().reported_imports = imports_reported;
        }
        *slot(&mut self.api) = Some(doc);
    }

    /// The next reference that starts with `opening` in the doc as written.
    fn locate(&self, unsearched: &mut Span, opening: &str) -> Option<Span> {
        let found = self
            .sources
            .text(*unsearched)
            .split_once(opening)
            .and_then(|(before, after)| Some((before.len(), after.find('`')?)));
        let Some((before, value)) = found else {
            unsearched.start = unsearched.end;
            return None;
        };
        let start = unsearched.start + before as u32;
        unsearched.start = start + (opening.len() + value + 1) as u32;
        Some(Span { start, end: unsearched.start, ..*unsearched })
    }

    fn doc_target(&self, place: Place, role: &str, value: &str, span: Span) -> Option<DocTarget> {
        let error = |message: String, help: &str| {
            self.reject(Diagnostic::new(Code::BadDocReference, span, message).help(help.to_owned()))
        };
        match role {
            "type" => self.doc_type(place.namespace, &path(value, span), false).map(DocTarget::Type),
            "field" => self.doc_field(place, value, span),
            "route" => {
                let (name, version) =
                    value.split_once(':').map_or((value, Ok(1)), |(name, digits)| (name, digits.trim().parse()));
                let Ok(version) = version else {
                    return error("a route's version is a number".to_owned(), "write it as in `pets/list:2`");
                };
                self.find_route(place.namespace, &path(name, span), version, Code::BadDocReference)
                    .map(DocTarget::Route)
            }
            "link" if value.rsplit_once(' ').is_some_and(|(title, uri)| !title.is_empty() && !uri.is_empty()) => {
                Some(DocTarget::Link)
            }
            "link" => error(
                "a link needs a title and a URI".to_owned(),
                "write it as in :link:`the guide https://example.com/guide`",
            ),
            "val" if is_literal(value) => Some(DocTarget::Code),
            "val" => error(
                format!("`{}` is not a literal", clip(value)),
                "write `null`, `true`, `false`, a number, or a string in escaped quotes; plain backticks suit anything else",
            ),
            _ => {
                let help = self
                    .suggester
                    .did_you_mean(role, ROLES)
                    .unwrap_or_else(|| format!("the roles are {}", one_of(ROLES)));
                error(format!("there is no doc role `{}`", clip(role)), &help)
            }
        }
    }

    fn doc_type(&self, namespace: NamespaceId, path: &ast::Path<'_>, through_alias: bool) -> Option<TypeId> {
        match self.lookup(namespace, path) {
            Lookup::Excused => None,
            Lookup::Found(Symbol::Type(id)) => Some(id),
            Lookup::Found(Symbol::Alias(id))
                if through_alias && self.api.type_behind(&self.api[id].target).is_some() =>
            {
                self.api.type_behind(&self.api[id].target)
            }
            Lookup::Found(Symbol::Alias(id))
                if matches!(self.api.resolve(&self.api[id].target).0, Type::Unresolved) =>
            {
                None
            }
            Lookup::Found(other) => self.reject(
                self.wrong_kind(Code::BadDocReference, path, other, "a struct or union")
                    .help("name a struct or union, or use plain backticks"),
            ),
            Lookup::Missing(searched) => self.reject(
                Diagnostic::new(
                    Code::BadDocReference,
                    path.span(),
                    format!("there is no struct or union `{}`", clip(&path.to_string())),
                )
                .help("name one that is defined, or use plain backticks")
                .prefer_help(self.suggest(
                    searched,
                    path,
                    |symbol| matches!(symbol, Symbol::Type(_)),
                    &[],
                )),
            ),
        }
    }

    fn doc_field(&self, place: Place, value: &str, span: Span) -> Option<DocTarget> {
        let (owner, name) = match (value.rsplit_once('.'), place.enclosing) {
            (Some((owner, name)), _) => (self.doc_type(place.namespace, &path(owner, span), true)?, name),
            (None, Some(enclosing)) => (enclosing, value),
            (None, None) => {
                let error =
                    Diagnostic::new(Code::BadDocReference, span, "outside a type, a field needs its type's name");
                return self.reject(error.help(format!("write :field:`Type.{}`", clip(value))));
            }
        };
        match self.member(owner, name) {
            Some(field) => Some(DocTarget::Field(field)),
            None if name == CATCH_ALL && self.api.has_catch_all(owner) => Some(DocTarget::Code),
            None => self.no_such_member(owner, name, span, Code::BadDocReference),
        }
    }
}

fn path(text: &str, span: Span) -> ast::Path<'_> {
    let name = |text| ast::Name { text, span };
    match text.split_once('.') {
        Some((namespace, rest)) => ast::Path { namespace: Some(name(namespace)), name: name(rest) },
        None => ast::Path { namespace: None, name: name(text) },
    }
}

/// Each reference, and the value inside it. Stone's role is `[A-z]+`, punctuation between the cases included.
fn find(text: &str) -> Vec<(Range<usize>, Range<usize>)> {
    let mut found = Vec::new();
    let (mut floor, mut from) = (0, 0);
    while let Some(second_colon) = text[from..].find(":`").map(|at| from + at) {
        let value_start = second_colon + 2;
        let before_role = text[floor..second_colon].trim_end_matches(|c| matches!(c, 'A'..='z'));
        let has_role = before_role.ends_with(':') && floor + before_role.len() < second_colon;
        let end = has_role.then(|| text[value_start..].find(['`', '\n'])).flatten().map(|at| value_start + at);
        from = value_start;
        if let Some(end) = end.filter(|&end| text[end..].starts_with('`')) {
            found.push((floor + before_role.len() - 1..end + 1, value_start..end));
            (floor, from) = (end + 1, end + 1);
        }
    }
    found
}

fn is_literal(value: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_integer = |text: &str| {
        let digits = text.strip_prefix('-').unwrap_or(text);
        !digits.is_empty() && is_digits(digits)
    };
    let (mantissa, exponent) = value.split_once('e').unwrap_or((value, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let quoted = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    matches!(value, "null" | "true" | "false")
        || (is_integer(whole) && is_digits(fraction) && is_integer(exponent))
        || quoted.is_some_and(|inner| !inner.contains(['"', '\\']))
}
