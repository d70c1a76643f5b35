//! Finds and resolves the references in docs, such as ``:type:`Pet` ``.

use std::ops::Range;

use super::scope::{Lookup, Symbol, Wanted};
use super::*;
use crate::diagnostics::Code;
use crate::source::FileKind;
use crate::support::text::{clip, one_of};

/// The roles that a reference may have, such as `type` in ``:type:`Pet` ``.
pub(crate) const ROLES: [&str; 5] = ["type", "field", "route", "link", "val"];

/// Where a doc is written, which decides how its references are looked up.
#[derive(Clone, Copy)]
struct DocContext {
    namespace: NamespaceId,
    /// The type in which an unqualified `:field:` is looked up.
    enclosing: Option<TypeId>,
}

impl Lowerer<'_> {
    /// The pass that fills in `Doc::refs` for every doc.
    pub(super) fn resolve_doc_refs(&mut self) {
        let at = |namespace| DocContext {
            namespace,
            enclosing: None,
        };
        let (config, fields) = (self.api.config, std::mem::take(&mut self.syntax.fields));
        let checked = |namespace| Some(namespace) != config;
        for id in self.type_ids() {
            // The doc of an expansion is a copy, unless the alias that names it has one.
            let (namespace, is_copy) = match self.expansions.alias_docs.get(&id) {
                Some(namespace) => (*namespace, true),
                None => (self.written_in(id), self.api[id].expansion.is_some()),
            };
            self.resolve_doc(
                DocContext {
                    namespace,
                    enclosing: Some(id),
                },
                checked(namespace) && !is_copy && !self.api[id].is_choice(),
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
                DocContext {
                    namespace,
                    enclosing,
                },
                checked(namespace) && enclosing.is_some() && !self.api[id].is_copy,
                |api| &mut api[id].notes.doc,
            );
        }
        // The Python compiler does not check the remaining docs, so an unresolved reference in them
        // is not an error. It is shown as plain code.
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
                DocContext {
                    namespace: self.written_in(owner),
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

    /// Records mentions in the docs that the IR does not keep as written: it joins a namespace's
    /// docs and drops those of patched examples. A rename must still update them.
    fn record_other_docs(&self) {
        let of_namespaces = (self.syntax.namespaces.iter()).map(|(namespace, header)| {
            (
                DocContext {
                    namespace: *namespace,
                    enclosing: None,
                },
                &header.notes.doc,
            )
        });
        let of_examples = self.syntax.types.iter().flat_map(|(id, syntax)| {
            let context = DocContext {
                namespace: syntax.namespace,
                enclosing: Some(id),
            };
            syntax
                .patches
                .iter()
                .flat_map(|patch| &patch.examples)
                .map(move |example| (context, &example.doc))
        });
        for (context, doc) in of_namespaces
            .chain(of_examples)
            .filter_map(|(context, doc)| Some((context, doc.as_ref()?)))
        {
            self.references(context, false, &doc.text, doc.span);
        }
    }

    fn resolve_doc(
        &mut self,
        context: DocContext,
        checked: bool,
        slot: impl Fn(&mut Api) -> &mut Option<Doc>,
    ) {
        let has_backtick = |doc: &mut Doc| memchr::memchr(b'`', doc.text.as_bytes()).is_some();
        let Some(mut doc) = slot(&mut self.api).take_if(has_backtick) else {
            return;
        };
        // A saved IR may have been filtered, and so lack what its docs refer to.
        let checked = checked && self.sources[doc.span.file].kind == FileKind::Spec;
        doc.refs = self.references(context, checked, &doc.text, doc.span);
        *slot(&mut self.api) = Some(doc);
    }

    /// Resolves the references in `text`. Errors are reported only if `checked` is true.
    fn references(
        &self,
        context: DocContext,
        checked: bool,
        text: &str,
        doc_span: Span,
    ) -> Vec<DocRef> {
        let reported = self.diagnostics.borrow().len();
        let imports_reported =
            (!checked).then(|| std::mem::take(&mut self.cache.borrow_mut().reported_imports));
        let (mut refs, mut unsearched) = (Vec::new(), doc_span);
        for (range, value) in find(text) {
            let role = &text[range.start + 1..value.start - 2];
            let span = self
                .locate(&mut unsearched, &text[range.start..value.start])
                .unwrap_or(doc_span);
            match self.reference(context, &text[range.clone()], role, span) {
                None if !ROLES.contains(&role) => {}
                target => {
                    let generic = target.and_then(|it| self.generic_of(it));
                    let target = target
                        .filter(|_| generic.is_none())
                        .unwrap_or(DocTarget::Code);
                    refs.push(DocRef {
                        range,
                        value,
                        target,
                        generic,
                    });
                }
            }
        }
        if let Some(imports_reported) = imports_reported {
            self.diagnostics.borrow_mut().truncate(reported);
            self.cache.borrow_mut().reported_imports = imports_reported;
        }
        refs
    }

    /// The generic type that `target` is, or is a member of.
    fn generic_of(&self, target: DocTarget) -> Option<TypeId> {
        let owner = match target {
            DocTarget::Type(id) => Some(id),
            DocTarget::Field(id) => self.api[id].owner,
            _ => None,
        };
        owner.filter(|id| !self.api[*id].params.is_empty())
    }

    /// Resolves one reference. Errors point at all of it. Mentions and fixes point at its parts, so
    /// they are dropped if the source differs from `text`, as it does with escapes.
    fn reference(
        &self,
        context: DocContext,
        text: &str,
        role: &str,
        span: Span,
    ) -> Option<DocTarget> {
        let reported = self.diagnostics.borrow().len();
        let mentioned = self
            .mentions
            .as_ref()
            .map(|mentions| (mentions, mentions.borrow().len()));
        let (whole, value_start) = (ast::Name { text, span }, role.len() + 3);
        let target = self.doc_target(
            context,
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

    /// The source span of the next reference that starts with `opening`. Advances `unsearched` past
    /// it.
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
        context: DocContext,
        role: ast::Name<'_>,
        written: ast::Name<'_>,
    ) -> Option<DocTarget> {
        let ast::Name { text: value, span } = written;
        let error = |message: String, help: &str| {
            self.reject(Diagnostic::new(Code::BadDocReference, span, message).help(help.to_owned()))
        };
        match role.text {
            "type" => self
                .doc_type(context.namespace, &path(written), false)
                .map(DocTarget::Type),
            "field" => self.doc_field(context, written),
            "route" => {
                let (name, version) = value
                    .split_once(':')
                    .map_or((value, Ok(1)), |(name, digits)| {
                        (name, digits.trim().parse())
                    });
                let Ok(version) = version else {
                    return error(
                        "a route's version must be a number".to_owned(),
                        "write it as in `pets/list:2`",
                    );
                };
                // The name's span includes the version, as it does after `deprecated by`.
                let mut path = path(part(written, 0..name.len()));
                path.name.span.end = span.end;
                self.find_route(context.namespace, &path, version, Code::BadDocReference)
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
                "write `null`, `true`, `false`, a number, or a string in escaped \
                 quotes; use plain backticks for anything else",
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

    fn doc_field(&self, context: DocContext, value: ast::Name<'_>) -> Option<DocTarget> {
        let qualified = value.text.rfind('.').map(|at| around(value, at));
        let (owner, ast::Name { text: name, span }) = match (qualified, context.enclosing) {
            (Some((owner, name)), _) => {
                (self.doc_type(context.namespace, &path(owner), true)?, name)
            }
            (None, Some(enclosing)) => (enclosing, value),
            (None, None) => {
                let error = Diagnostic::new(
                    Code::BadDocReference,
                    value.span,
                    "outside a type, a field reference must include the type's name",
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

/// Splits `namespace.Name` or `Name` into a path.
pub(super) fn path(written: ast::Name<'_>) -> ast::Path<'_> {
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

/// The range of each reference in `text`, and of the value inside it. As in the Python compiler, a
/// role matches `[A-z]+`, which includes the punctuation between `Z` and `a`.
fn find(text: &str) -> Vec<(Range<usize>, Range<usize>)> {
    let mut found = Vec::new();
    let (mut previous_end, mut from) = (0, 0);
    while let Some(second_colon) = text[from..].find(":`").map(|at| from + at) {
        let value_start = second_colon + 2;
        let before_role =
            text[previous_end..second_colon].trim_end_matches(|c| matches!(c, 'A'..='z'));
        let has_role =
            before_role.ends_with(':') && previous_end + before_role.len() < second_colon;
        let end = has_role
            .then(|| text[value_start..].find(['`', '\n']))
            .flatten()
            .map(|at| value_start + at);
        from = value_start;
        if let Some(end) = end.filter(|&end| text[end..].starts_with('`')) {
            found.push((
                previous_end + before_role.len() - 1..end + 1,
                value_start..end,
            ));
            (previous_end, from) = (end + 1, end + 1);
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
