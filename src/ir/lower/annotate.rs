//! Resolves each annotation and attaches it to its declaration.
//!
//! Built-in and custom annotations pass the same checks of arguments, targets and repeats.

use super::arguments::{Callee, Param, Passing};
use super::http_names::NamingCall;
use super::scope::{Lookup, Symbol, Wanted};
use super::values::{Labels, Site};
use super::*;
use crate::diagnostics::Code;
use crate::ir::builtin::PRELUDE;
use crate::parser::ast::ValueKind;
use crate::support::text::{clip, one_of};

impl<'a> Lowerer<'a> {
    pub(crate) fn annotate(&mut self) {
        self.check_defaults_where(|field| field.owner.is_none());
        for (id, written) in std::mem::take(&mut self.syntax.annotation_defs) {
            let namespace = self.api[id].namespace;
            self.api[id].value = self
                .kind_of_definition(namespace, &written.call.path)
                .and_then(|kind| self.instantiate(kind, &written.call));
        }
        // Annotation types first: their `meta` annotations decide where others may go.
        let kinds = std::mem::take(&mut self.syntax.annotation_types);
        for &(id, written) in &kinds {
            self.api[id].notes.annotations = self
                .applied(self.api[id].namespace, &written.notes)
                .collect();
            self.record_successor(&self.api[id], &written.notes);
        }
        for &(id, _) in &kinds {
            self.api[id].notes.annotations =
                self.allowed(self.api[id].notes.annotations.clone(), "annotation_type");
        }
        for (id, written) in self.syntax.namespaces.clone() {
            let mut annotations = std::mem::take(&mut self.api[id].notes.annotations);
            annotations.extend(self.applied(id, &written.notes));
            self.api[id].notes.annotations = annotations;
        }
        for id in self.api.order.clone().into_iter().chain(self.api.config) {
            self.api[id].notes.annotations =
                self.allowed(self.api[id].notes.annotations.clone(), "namespace");
        }
        let written = self.syntax.namespaces.iter();
        let written: usize = written.map(|(_, it)| it.notes.annotations.len()).sum();
        let kept = self.api.namespaces.values();
        self.names.has_lost_settings |= written > kept.map(|it| it.notes.annotations.len()).sum();
        self.annotate_definitions();
        self.check_redactors();
    }

    fn annotate_definitions(&mut self) {
        for id in self.type_ids() {
            let target = target_of(&self.api[id]);
            self.api[id].notes.annotations = self.annotations(
                self.written_in(id),
                &self.syntax.types[id].def.notes,
                target,
            );
        }
        for (id, written) in std::mem::take(&mut self.syntax.aliases) {
            self.api[id].notes.annotations =
                self.annotations(self.api[id].namespace, &written.notes, "alias");
        }
        for index in 0..self.syntax.fields.len() {
            let (id, namespace, written) = self.syntax.fields[index];
            if let Some(owner) = self.api[id]
                .owner
                .filter(|_| !written.notes.annotations.is_empty())
            {
                let target = if self.api[owner].is_struct() {
                    "field"
                } else {
                    "tag"
                };
                self.api[id].notes.annotations =
                    self.annotations(namespace, &written.notes, target);
            }
        }
        for index in 0..self.syntax.routes.len() {
            let (id, written, _) = self.syntax.routes[index];
            let annotations = self.annotations(self.api[id].namespace, &written.notes, "route");
            let route = &mut self.api[id];
            route.notes.annotations = annotations;
            route.deprecated |= route.notes.is_deprecated();
        }
    }

    fn annotations(
        &self,
        namespace: NamespaceId,
        written: &'a ast::Notes<'a>,
        target: &str,
    ) -> Vec<Annotation> {
        self.allowed(self.applied(namespace, written).collect(), target)
    }

    fn applied(
        &self,
        namespace: NamespaceId,
        written: &'a ast::Notes<'a>,
    ) -> impl Iterator<Item = Annotation> {
        written
            .annotations
            .iter()
            .filter_map(move |call| self.apply(namespace, call))
    }

    fn apply(&self, namespace: NamespaceId, call: &'a ast::Call<'a>) -> Option<Annotation> {
        let path = &call.path;
        let in_prelude = || {
            self.prelude(path.name.text)
                .filter(|_| path.namespace.is_none())
        };
        match self.lookup(namespace, path) {
            Lookup::Found(Symbol::Annotation(id)) => {
                if let Some(argument) = call.args.first() {
                    self.report(
                        Diagnostic::new(
                            Code::BadArgument,
                            argument.value.span,
                            format!("`{path}` has its arguments already"),
                        )
                        .related(self.api[id].span, "defined here")
                        .help("remove these, or apply its annotation type directly"),
                    );
                }
                Some(Annotation {
                    definition: Some(id),
                    span: call.span,
                    ..self.api[id].value.clone()?
                })
            }
            Lookup::Found(Symbol::AnnotationType(kind)) => self.instantiate(kind, call),
            other => self.instantiate(
                in_prelude().or_else(|| self.no_annotation(other, path, "an annotation"))?,
                call,
            ),
        }
    }

    fn kind_of_definition(
        &self,
        namespace: NamespaceId,
        path: &ast::Path<'a>,
    ) -> Option<AnnotationTypeId> {
        // The built-in kind comes first, so that `annotation Preview = Preview()` is no cycle.
        self.prelude(path.name.text)
            .filter(|_| path.namespace.is_none())
            .or_else(|| match self.lookup(namespace, path) {
                Lookup::Found(Symbol::AnnotationType(kind)) => Some(kind),
                other => self.no_annotation(other, path, "an annotation type"),
            })
    }

    fn no_annotation<T>(&self, lookup: Lookup, path: &ast::Path<'_>, wanted: &str) -> Option<T> {
        let help = "`stonec explain` lists the built-in annotations, \
            and `annotation_type` declares new ones";
        match lookup {
            Lookup::Excused => None,
            Lookup::Found(symbol) => self.reject(
                self.wrong_kind(Code::WrongKind, path, symbol, wanted)
                    .help(help),
            ),
            Lookup::Missing(searched) => {
                let prelude = self
                    .names
                    .builtin_namespaces
                    .get(PRELUDE)
                    .map(|id| &self.api[*id].annotation_types);
                let prelude: Vec<&str> = prelude
                    .into_iter()
                    .flatten()
                    .map(|id| self.api[*id].name.as_str())
                    .collect();
                let error = Diagnostic::new(
                    Code::UnknownAnnotation,
                    path.span(),
                    format!("there is no annotation `{path}`"),
                );
                self.reject(error.help(help).suggest(self.suggest(
                    searched,
                    path,
                    Wanted::Annotation,
                    &prelude,
                )))
            }
        }
    }

    fn instantiate(&self, kind: AnnotationTypeId, call: &'a ast::Call<'a>) -> Option<Annotation> {
        self.record_call(kind, call);
        if self.syntax.damaged_annotation_types.contains(&kind) {
            return None;
        }
        let AnnotationType {
            builtin,
            ref params,
            ..
        } = self.api[kind];
        let fields = || params.iter().map(|id| &self.api[*id]);
        let signature: Vec<Param<'_>> = fields()
            .map(|field| Param {
                name: &field.name,
                passing: Passing::Either,
                required: !self.api.is_optional(field),
            })
            .collect();
        let callee = Callee {
            path: &call.path,
            span: call.span,
            usage: None,
        };
        let (bound, sound) = self.bind(&callee, &signature, &call.args, |value| value.span);
        let argument = |(field, written): (&Field, Option<&'a ast::Value<'a>>)| {
            let Some(written) = written else {
                return Some((
                    field.name.clone(),
                    field.default.clone().unwrap_or(Value::Null),
                ));
            };
            let value = self.value(
                written,
                &field.ty,
                Site {
                    labels: Labels::VoidTags,
                    type_span: field.type_span,
                },
            )?;
            builtin.map_or(Some(()), |builtin| {
                self.check_builtin_argument(builtin, &field.name, written)
            })?;
            Some((field.name.clone(), value))
        };
        let naming_call = builtin.and_then(|it| NamingCall::new(it, call.span, &bound));
        let args: Vec<(String, Value)> = fields().zip(bound).filter_map(argument).collect();
        let is_valid = sound
            && args.len() == params.len()
            && builtin.is_none_or(|it| self.check_http_arguments(it, &args, call).is_some());
        // A wrong status stays, without a value, so that its tag is not also said to lack one.
        if !is_valid && builtin != Some(Builtin::Status) {
            return None;
        }
        self.cache.borrow_mut().naming_calls.extend(naming_call);
        Some(Annotation {
            kind,
            builtin,
            value: builtin
                .filter(|_| is_valid)
                .and_then(|builtin| BuiltinValue::read(builtin, &args)),
            definition: None,
            args,
            span: call.span,
        })
    }

    /// Checks the rules on a built-in annotation's argument that its type cannot express.
    fn check_builtin_argument(
        &self,
        builtin: Builtin,
        param: &str,
        written: &'a ast::Value<'a>,
    ) -> Option<()> {
        let error = |message: String, help: &str| {
            self.reject(
                Diagnostic::new(Code::BadArgument, written.span, message).help(help.to_owned()),
            )
        };
        let text: &'a str = match &written.kind {
            ValueKind::String(text) => text,
            ValueKind::List(items) if builtin == Builtin::Target => {
                return items
                    .iter()
                    .map(|item| self.check_builtin_argument(builtin, param, item))
                    .fold(Some(()), Option::and);
            }
            ValueKind::Integer(digits)
                if builtin == Builtin::MultipleOf && values::integer(digits) <= 0 =>
            {
                ""
            }
            ValueKind::Float(value) if builtin == Builtin::MultipleOf && *value <= 0.0 => "",
            _ => return Some(()),
        };
        let is_made_of = |others: &str| {
            !text.is_empty()
                && text
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || others.contains(c))
        };
        let is_url = || {
            text.split_once("://").is_some_and(|(scheme, rest)| {
                ["http", "https"].contains(&scheme) && !rest.is_empty()
            })
        };
        match (
            builtin,
            param,
            builtin.choices().filter(|(name, _)| *name == param),
        ) {
            (Builtin::Route, _, Some((_, methods)))
                if methods.contains(&text.to_ascii_uppercase().as_str()) =>
            {
                Some(())
            }
            (.., Some((_, choices))) if !choices.contains(&text) => {
                let near = self.suggester.nearest(text, choices.iter().copied());
                let near = Suggestion::among(&near, |choice| {
                    Fix::replace(written.span, format!("\"{choice}\""))
                });
                let message = format!("`{}` is not one of {}", clip(text), one_of(choices));
                self.reject(
                    Diagnostic::new(Code::BadArgument, written.span, message)
                        .help("use one of those")
                        .suggest(near),
                )
            }
            (Builtin::RedactedBlot | Builtin::RedactedHash, ..) => {
                self.pattern(text, written.span).map(drop)
            }
            (Builtin::MultipleOf, ..) => error(
                "`n` must be above zero".to_owned(),
                "write the size of one step",
            ),
            (Builtin::Extension, "name", _) if !text.starts_with("x-") => error(
                "an extension's name must start with `x-`".to_owned(),
                &format!("write `\"x-{}\"`", clip(text)),
            ),
            (Builtin::SchemaName, ..) if !is_made_of("._-") => error(
                "this cannot be the key of a definition".to_owned(),
                "OpenAPI allows letters, digits, `.`, `-` and `_`",
            ),
            (Builtin::Header, ..) if !is_made_of("!#$%&'*+-.^_`|~") => error(
                "this cannot be the name of a header".to_owned(),
                "use letters, digits and `-`, as in `X-Request-Id`",
            ),
            (Builtin::ExternalDocs, "url", _)
                if !is_url() || text.contains(|c: char| !c.is_ascii_graphic()) =>
            {
                error(
                    "this is not an `http` or `https` URL".to_owned(),
                    "write all of it, with spaces and non-ASCII percent-encoded",
                )
            }
            _ => Some(()),
        }
    }

    /// Keeps the annotations that are allowed on `target` and do not conflict, and reports the rest.
    pub(super) fn allowed(&self, applied: Vec<Annotation>, target: &str) -> Vec<Annotation> {
        let mut allowed: Vec<Annotation> = Vec::with_capacity(applied.len());
        // The positions of those that can conflict. There may be any number of the others.
        let mut rivals: Vec<usize> = Vec::new();
        for annotation in applied {
            let can_conflict = self.api[annotation.kind].notes.is_once()
                || annotation.builtin.is_some_and(Builtin::can_conflict);
            let earlier = rivals.iter().map(|at| &allowed[*at]);
            match self
                .misplacement(&annotation, target)
                .or_else(|| can_conflict.then(|| self.conflict(&annotation, earlier))?)
            {
                Some(error) => self.report(error),
                None => {
                    self.warn_if_deprecated(&annotation);
                    rivals.extend(can_conflict.then_some(allowed.len()));
                    allowed.push(annotation);
                }
            }
        }
        self.check_server_names(&allowed);
        allowed
    }

    fn misplacement(&self, annotation: &Annotation, target: &str) -> Option<Diagnostic> {
        let targets = self.api[annotation.kind].notes.targets()?.value;
        if targets.iter().any(|allowed| allowed == target) {
            return None;
        }
        let a = |noun: &str| {
            format!(
                "{} {}",
                if noun.starts_with('a') { "an" } else { "a" },
                noun.replace('_', " ")
            )
        };
        let places: Vec<String> = targets.iter().map(|target| a(target)).collect();
        let message = format!(
            "`{}` cannot go on {}",
            self.api.annotation_name(annotation.kind),
            a(target)
        );
        let error = Diagnostic::new(Code::MisplacedAnnotation, annotation.span, message);
        Some(error.help(format!(
            "it goes on {}",
            crate::support::text::list(&places, "or")
        )))
    }

    fn conflict<'e>(
        &self,
        annotation: &'e Annotation,
        mut earlier: impl Iterator<Item = &'e Annotation>,
    ) -> Option<Diagnostic> {
        let is_once = self.api[annotation.kind].notes.is_once();
        let other = earlier.find(|other| match (other.builtin, annotation.builtin) {
            (Some(Builtin::Extension), Some(Builtin::Extension)) => {
                extension_name(other) == extension_name(annotation)
            }
            (Some(first), Some(second)) if first.excludes(second) => true,
            _ => is_once && other.kind == annotation.kind,
        })?;
        let [name, other_name] =
            [annotation, other].map(|annotation| self.api.annotation_name(annotation.kind));
        let message = if name == other_name {
            format!("`{name}` is applied twice")
        } else {
            format!("`{name}` cannot go with `{other_name}`")
        };
        let error = Diagnostic::new(Code::ConflictingAnnotations, annotation.span, message);
        Some(
            error
                .related(other.span, "the other one")
                .help("remove one of them"),
        )
    }

    fn warn_if_deprecated(&self, annotation: &Annotation) {
        let kind = &self.api[annotation.kind];
        let help = match kind.notes.replaced_by() {
            Some(successor) => format!("use `{}` instead", clip(successor)),
            None if kind.notes.is_deprecated() => "remove it".to_owned(),
            None => return,
        };
        let message = format!(
            "the annotation `{}` is deprecated",
            self.api.annotation_name(annotation.kind)
        );
        self.report(
            Diagnostic::new(Code::DeprecatedAnnotation, annotation.span, message)
                .related(kind.span, "defined here")
                .help(help),
        );
    }

    fn check_redactors(&self) {
        let fields = self
            .api
            .fields
            .values()
            .map(|field| (&field.notes, &field.ty, field.type_span, true));
        let aliases = self
            .api
            .aliases
            .values()
            .map(|alias| (&alias.notes, &alias.target, alias.type_span, false));
        for (notes, ty, type_span, is_field) in fields.chain(aliases) {
            let Some(redactor) = notes.redaction() else {
                continue;
            };
            let error =
                |message: &str| Diagnostic::new(Code::UnfitAnnotation, redactor.span, message);
            if let Some(inner) = self
                .api
                .alias_chain(ty)
                .find_map(|alias| alias.notes.redaction())
            {
                self.report(
                    error("this value is redacted already")
                        .related(inner.span, "by this")
                        .help("remove one of them"),
                );
            } else if is_field && matches!(ty, Type::Alias(_)) {
                let error = error("a redactor cannot go on a member whose type is an alias");
                self.report(
                    error
                        .related(type_span, "the alias")
                        .help("put it on the alias's definition"),
                );
            } else if matches!(
                innermost(self.api.resolve(ty).0),
                Type::Named(_) | Type::Void
            ) {
                let error = error("a struct, a union or a void tag cannot be redacted");
                self.report(
                    error
                        .related(type_span, "its type")
                        .help("redact the strings and numbers inside it"),
                );
            }
        }
    }
}

/// What `meta.Target` calls a type. An enum counts as a union, and a choice as an alias.
pub(super) fn target_of(def: &TypeDef) -> &'static str {
    match def.form {
        TypeForm::Choice => "alias",
        _ if def.is_struct() => "struct",
        _ => "union",
    }
}

fn extension_name(annotation: &Annotation) -> Option<&str> {
    match &annotation.value {
        Some(BuiltinValue::Extension(extension)) => Some(&extension.name),
        _ => None,
    }
}

/// The type inside all lists, maps and `?`. As in the Python compiler, an alias is not followed.
fn innermost(ty: &Type) -> &Type {
    match ty {
        Type::Nullable(inner) => innermost(inner),
        Type::List(list) => innermost(&list.item),
        Type::Map(map) => innermost(&map.value),
        _ => ty,
    }
}
