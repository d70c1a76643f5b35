//! Finds and resolves the references in docs, such as ``:type:`Pet` ``.

use std::ops::Range;

use super::scope::{Lookup, Symbol, Wanted};
use super::*;
use crate::diagnostics::Code;
use crate::source::FileKind;
use crate::support::text::{clip, one_of};

pub const ROLES: [&str; 5] = ["type", "field", "route", "link", "val"];

/// Whose doc it is.
#[derive(Clone, Copy)]
struct Place {
    namespace: NamespaceId,
    /// The type in which a bare `:field:` looks.
    enclosing: Option<TypeId>,
}

impl Lowerer<'_> {
    pub(super) fn resolve_doc_refs(&mut self) {
        let at = |namespace| Place {
            namespace,
            enclosing: None,
        };
        let (config, fields) = (self.api.config, std::mem::take(&mut self.syntax.fields));
        let checked = |namespace| Some(namespace) != config;
        for id in self.type_ids() {
            let namespace = self.api[id].namespace;
            self.resolve_doc(
                Place {
                    namespace,
                    enclosing: Some(id),
                },
                checked(namespace),
                |api| &mut api[id].notes.doc,
            );
        }
        for id in (0..self.api.routes.len()).map(id_at::<Route>) {
            self.resolve_doc(at(self.api[id].namespace), true, |api| {
                &mut api[id].notes.doc
            });
        }
        for (id, namespace, _) in fields {
            let enclosing = self.api[id].owner;
            self.resolve_doc(
                Place {
                    namespace,
                    enclosing,
                },
                checked(namespace) && enclosing.is_some(),
                |api| &mut api[id].notes.doc,
            );
        }
        // Stone checks none of the rest, so what leads nowhere stays plain code.
        for id in (0..self.api.namespaces.len()).map(id_at::<Namespace>) {
            self.resolve_doc(at(id), false, |api| &mut api[id].notes.doc);
        }
        for id in (0..self.api.aliases.len()).map(id_at::<Alias>) {
            self.resolve_doc(at(self.api[id].namespace), false, |api| {
                &mut api[id].notes.doc
            });
        }
        for id in (0..self.api.annotation_types.len()).map(id_at::<AnnotationType>) {
            self.resolve_doc(at(self.api[id].namespace), false, |api| {
                &mut api[id].notes.doc
            });
        }
        for id in (0..self.api.examples.len()).map(id_at::<Example>) {
            let owner = self.api[id].owner;
            self.resolve_doc(
                Place {
                    namespace: self.api[owner].namespace,
                    enclosing: Some(owner),
                },
                false,
                |api| &mut api[id].doc,
            );
        }
        if self.is_recording() {
            self.record_other_docs();
        }
    }

    /// The IR joins a namespace's docs and drops those of patched examples, but a rename must reach them.
    fn record_other_docs(&self) {
        let of_namespaces = (self.syntax.namespaces.iter()).map(|(namespace, header)| {
            (
                Place {
                    namespace: *namespace,
                    enclosing: None,
                },
                &header.notes.doc,
            )
        });
        let of_examples = self.syntax.types.iter().flat_map(|(id, syntax)| {
            let place = Place {
                namespace: self.api[id].namespace,
                enclosing: Some(id),
            };
            syntax
                .patches
                .iter()
                .flat_map(|patch| &patch.examples)
                .map(move |example| (place, &example.doc))
        });
        for (place, doc) in of_namespaces
            .chain(of_examples)
            .filter_map(|(place, doc)| Some((place, doc.as_ref()?)))
        {
            self.references(place, false, &doc.text, doc.span);
        }
    }

    fn resolve_doc(
        &mut self,
        place: Place,
        checked: bool,
        slot: impl Fn(&mut Api) -> &mut Option<Doc>,
    ) {
        let has_backtick = |doc: &mut Doc| memchr::memchr(b'`', doc.text.as_bytes()).is_some();
        let Some(mut doc) = slot(&mut self.api).take_if(has_backtick) else {
            return;
        };
        // A saved IR may have been pruned of what its docs mention.
        let checked = checked && self.sources[doc.span.file].kind == FileKind::Spec;
        doc.refs = self.references(place, checked, &doc.text, doc.span);
        *slot(&mut self.api) = Some(doc);
    }

    fn references(&self, place: Place, checked: bool, text: &str, doc_span: Span) -> Vec<DocRef> {
        let reported = self.diagnostics.borrow().len();
        let imports_reported =
            (!checked).then(|| std::mem::take(&mut self.cache.borrow_mut().reported_imports));
        let (mut refs, mut unsearched) = (Vec::new(), doc_span);
        for (range, value) in find(text) {
            let role = &text[range.start + 1..value.start - 2];
            let span = self
                .locate(&mut unsearched, &text[range.start..value.start])
                .unwrap_or(doc_span);
            match self.reference(place, &text[range.clone()], role, span) {
                None if !ROLES.contains(&role) => {}
                target => refs.push(DocRef {
                    range,
                    value,
                    target: target.unwrap_or(DocTarget::Code),
                }),
            }
        }
        if let Some(imports_reported) = imports_reported {
            self.diagnostics.borrow_mut().truncate(reported);
            self.cache.borrow_mut().reported_imports = imports_reported;
        }
        refs
    }

    /// Errors point at the whole reference. Mentions and fixes point at its parts, if it is written without escapes.
    fn reference(&self, place: Place, text: &str, role: &str, span: Span) -> Option<DocTarget> {
        let reported = self.diagnostics.borrow().len();
        let mentioned = self
            .mentions
            .as_ref()
            .map(|mentions| (mentions, mentions.borrow().len()));
        let (whole, value_start) = (ast::Name { text, span }, role.len() + 3);
        let target = self.doc_target(
            place,
            part(whole, 1..value_start - 2),
            part(whole, value_start..text.len() - 1),
        );
        let is_exact = self.sources.text(span) == text;
        for error in &mut self.diagnostics.borrow_mut()[reported..] {
            error.span = span;
            error.fixes.retain(|_| is_exact);
        }
        if let Some((mentions, before)) = mentioned.filter(|_| !is_exact) {
            mentions.borrow_mut().truncate(before);
        }
        target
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
        Some(Span {
            start,
            end: unsearched.start,
            ..*unsearched
        })
    }

    fn doc_target(
        &self,
        place: Place,
        role: ast::Name<'_>,
        written: ast::Name<'_>,
    ) -> Option<DocTarget> {
        let ast::Name { text: value, span } = written;
        let error = |message: String, help: &str| {
            self.reject(Diagnostic::new(Code::BadDocReference, span, message).help(help.to_owned()))
        };
        match role.text {
            "type" => self
                .doc_type(place.namespace, &path(written), false)
                .map(DocTarget::Type),
            "field" => self.doc_field(place, written),
            "route" => {
                let (name, version) = value
                    .split_once(':')
                    .map_or((value, Ok(1)), |(name, digits)| {
                        (name, digits.trim().parse())
                    });
                let Ok(version) = version else {
                    return error(
                        "a route's version is a number".to_owned(),
                        "write it as in `pets/list:2`",
                    );
                };
                // As after `deprecated by`, the name's span takes in the version.
                let mut path = path(part(written, 0..name.len()));
                path.name.span.end = span.end;
                self.find_route(place.namespace, &path, version, Code::BadDocReference)
                    .map(DocTarget::Route)
            }
            "link"
                if value
                    .rsplit_once(' ')
                    .is_some_and(|(title, uri)| !title.is_empty() && !uri.is_empty()) =>
            {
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
                let message = format!("there is no doc role `{}`", clip(role.text));
                let error = Diagnostic::new(Code::BadDocReference, span, message);
                self.reject(
                    error
                        .help(format!("the roles are {}", one_of(ROLES)))
                        .suggest(self.near(role, ROLES)),
                )
            }
        }
    }

    fn doc_type(
        &self,
        namespace: NamespaceId,
        path: &ast::Path<'_>,
        through_alias: bool,
    ) -> Option<TypeId> {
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
                .suggest(self.suggest(searched, path, Wanted::StructOrUnion, &[])),
            ),
        }
    }

    fn doc_field(&self, place: Place, value: ast::Name<'_>) -> Option<DocTarget> {
        let qualified = value.text.rfind('.').map(|at| around(value, at));
        let (owner, ast::Name { text: name, span }) = match (qualified, place.enclosing) {
            (Some((owner, name)), _) => (self.doc_type(place.namespace, &path(owner), true)?, name),
            (None, Some(enclosing)) => (enclosing, value),
            (None, None) => {
                let error = Diagnostic::new(
                    Code::BadDocReference,
                    value.span,
                    "outside a type, a field needs its type's name",
                );
                return self
                    .reject(error.help(format!("write :field:`Type.{}`", clip(value.text))));
            }
        };
        match self.member(owner, name) {
            Some(field) => {
                self.mention(span, Entity::Field(field));
                Some(DocTarget::Field(field))
            }
            None if name == CATCH_ALL && self.api.has_catch_all(owner) => Some(DocTarget::Code),
            None => self.no_such_member(owner, name, span, Code::BadDocReference),
        }
    }
}

fn part(name: ast::Name<'_>, range: Range<usize>) -> ast::Name<'_> {
    ast::Name {
        span: name.span.part(range.clone()),
        text: &name.text[range],
    }
}

/// The names before and after the dot at `at`.
fn around(name: ast::Name<'_>, at: usize) -> (ast::Name<'_>, ast::Name<'_>) {
    (part(name, 0..at), part(name, at + 1..name.text.len()))
}

pub fn path(written: ast::Name<'_>) -> ast::Path<'_> {
    match written.text.find('.').map(|at| around(written, at)) {
        Some((namespace, name)) => ast::Path {
            namespace: Some(namespace),
            name,
        },
        None => ast::Path {
            namespace: None,
            name: written,
        },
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
        let end = has_role
            .then(|| text[value_start..].find(['`', '\n']))
            .flatten()
            .map(|at| value_start + at);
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
    let quoted = value
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    matches!(value, "null" | "true" | "false")
        || (is_integer(whole) && is_digits(fraction) && is_integer(exponent))
        || quoted.is_some_and(|inner| !inner.contains(['"', '\\']))
}
