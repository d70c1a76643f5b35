//! Records what each name in the spec refers to, when the language server asks for that. Where two
//! mentions have the same span, the later one is the right one.

use super::scope::Symbol;
use super::values::{Labels, Site};
use super::*;
use crate::source::FileKind;

impl From<Symbol> for Entity {
    fn from(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Type(id) => Self::Type(id),
            Symbol::Alias(id) => Self::Alias(id),
            Symbol::Route(id) => Self::Route(id),
            Symbol::AnnotationType(id) => Self::AnnotationType(id),
            Symbol::Annotation(id) => Self::Annotation(id),
        }
    }
}

impl<'a> Lowerer<'a> {
    /// True if the caller of `lower` asked for mentions.
    pub(super) fn is_recording(&self) -> bool {
        self.mentions.is_some()
    }

    /// Records a use of `entity`.
    pub(crate) fn mention(&self, span: Span, entity: Entity) {
        self.record(span, entity, false);
    }

    /// Records a definition or a use of `entity`.
    pub(crate) fn record(&self, span: Span, entity: Entity, is_definition: bool) {
        if let Some(mentions) = &self.mentions {
            let span = if matches!(entity, Entity::Route(_)) {
                self.without_version(span)
            } else {
                span
            };
            mentions.borrow_mut().push(Mention {
                span,
                entity,
                is_definition,
            });
        }
    }

    /// The span of a route's name without its `:version`.
    pub(super) fn without_version(&self, route: Span) -> Span {
        let name = self
            .sources
            .text(route)
            .split(':')
            .next()
            .unwrap_or_default()
            .trim_end();
        Span {
            end: route.start + name.len() as u32,
            ..route
        }
    }

    /// Records every definition except namespaces. Those are recorded as their `namespace` lines
    /// are read, since one may have several.
    pub(super) fn record_definitions(&self) {
        if !self.is_recording() {
            return;
        }
        let api = &self.api;
        // A copy has the span of its original, which comes first and stands for it in mentions.
        let originals = RefCell::new(FxHashMap::default());
        let define = |span: Span, entity| {
            let is_saved = self.sources[span.file].kind == FileKind::SavedIr;
            if *originals.borrow_mut().entry(span).or_insert(entity) == entity || is_saved {
                self.record(span, entity, true);
            }
        };
        let written = api
            .types
            .iter()
            .filter(|(_, node)| node.expansion.is_none());
        written.for_each(|(id, node)| define(node.span, Entity::Type(id)));
        for (id, syntax) in self
            .syntax
            .types
            .iter()
            .filter(|(id, _)| !api[*id].params.is_empty())
        {
            for (position, name) in (0..).zip(&syntax.def.params) {
                define(name.span, Entity::Parameter(id, position));
            }
        }
        let written = api.aliases.iter().filter(|(_, node)| !node.is_derived);
        written.for_each(|(id, node)| define(node.span, Entity::Alias(id)));
        api.routes
            .iter()
            .for_each(|(id, node)| define(node.span, Entity::Route(id)));
        api.annotation_types
            .iter()
            .for_each(|(id, node)| define(node.span, Entity::AnnotationType(id)));
        api.annotation_defs
            .iter()
            .for_each(|(id, node)| define(node.span, Entity::Annotation(id)));
        api.fields
            .iter()
            .filter(|(_, node)| !node.owner.is_some_and(|owner| api[owner].is_choice()))
            .for_each(|(id, node)| define(node.span, Entity::Field(id)));
        api.examples
            .iter()
            .for_each(|(id, node)| define(node.span, Entity::Example(id)));
        let subtypes = api
            .types
            .values()
            .flat_map(|def| &def.subtypes)
            .flat_map(|subtypes| &subtypes.entries);
        subtypes.for_each(|entry| define(entry.span, Entity::Subtype(entry.child)));
        let originals = originals.into_inner();
        let mut mentions = self.mentions.as_ref().map(RefCell::borrow_mut);
        for mention in mentions.iter_mut().flat_map(|all| all.iter_mut()) {
            let span = match mention.entity {
                Entity::Type(id) => api[id].span,
                Entity::Field(id) => api[id].span,
                Entity::Example(id) => api[id].span,
                Entity::Subtype(id) if let Some(entry) = api.subtype_entry(id) => entry.span,
                _ => continue,
            };
            // Everything in one declaration of a saved IR has the same span.
            if self.sources[span.file].kind != FileKind::SavedIr {
                mention.entity = originals.get(&span).copied().unwrap_or(mention.entity);
            }
        }
    }

    /// Records the members that `entries` set, even where an entry is overridden or rejected.
    pub(super) fn record_entries(&self, owner: TypeId, entries: &[ast::Entry<'_>]) {
        if !self.is_recording() {
            return;
        }
        for ast::Entry { name, .. } in entries {
            self.member(owner, name.text)
                .into_iter()
                .for_each(|id| self.mention(name.span, Entity::Field(id)));
        }
    }

    /// Records the labels in a value that has no effect, without reporting its errors.
    pub(super) fn record_unchecked(
        &self,
        written: &ast::Value<'a>,
        field: FieldId,
        labels: Labels,
    ) {
        if self.is_recording() {
            let reported = self.diagnostics.borrow().len();
            self.value(
                written,
                &self.api[field].ty,
                Site {
                    labels,
                    type_span: self.api[field].type_span,
                },
            );
            self.diagnostics.borrow_mut().truncate(reported);
        }
    }

    /// Records the annotation that `meta.ReplacedBy` names inside its string argument.
    pub(super) fn record_successor(&self, kind: &AnnotationType, written: &ast::Notes<'_>) {
        let Some(annotation) = kind
            .notes
            .find(Builtin::ReplacedBy)
            .filter(|_| self.is_recording())
        else {
            return;
        };
        let calls = written
            .annotations
            .iter()
            .filter(|call| call.span == annotation.span);
        for span in calls
            .flat_map(|call| &call.args)
            .map(|argument| argument.value.span)
        {
            let Some(text) = self
                .sources
                .text(span)
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
            else {
                continue;
            };
            let path = doc_refs::path(ast::Name {
                text,
                span: span.part(1..1 + text.len()),
            });
            let namespace = path.namespace.map_or(Some(kind.namespace), |name| {
                self.importable(kind.namespace, name.text)
            });
            let Some(namespace) = namespace else { continue };
            if let Some(symbol) = self.names.scopes[namespace].symbols.get(path.name.text) {
                path.namespace
                    .into_iter()
                    .for_each(|name| self.mention(name.span, Entity::Namespace(namespace)));
                self.mention(path.name.span, (*symbol).into());
            }
        }
    }

    /// Records the annotation type and the parameter names in a call.
    pub(super) fn record_call(&self, kind: AnnotationTypeId, call: &ast::Call<'_>) {
        if !self.is_recording() {
            return;
        }
        self.mention(call.path.name.span, Entity::AnnotationType(kind));
        for keyword in call.args.iter().filter_map(|argument| argument.keyword) {
            let param = self.api[kind]
                .params
                .iter()
                .find(|id| self.api[**id].name == keyword.text);
            param
                .into_iter()
                .for_each(|id| self.mention(keyword.span, Entity::Field(*id)));
        }
    }

    /// Records the fields that `http.Route` and `http.Paged` name inside their string arguments.
    pub(super) fn record_fields_in_routes(&self) {
        for (id, written, _) in self.syntax.routes.iter().filter(|_| self.is_recording()) {
            self.record_fields_in_strings(&self.api[*id], &written.notes);
        }
    }

    fn record_fields_in_strings(&self, route: &Route, written: &ast::Notes<'_>) {
        for builtin in [Builtin::Route, Builtin::Paged] {
            let Some(annotation) = route.notes.find(builtin) else {
                continue;
            };
            let calls = written
                .annotations
                .iter()
                .filter(|call| call.span == annotation.span);
            for (argument, (by_position, _)) in
                calls.flat_map(|call| &call.args).zip(&annotation.args)
            {
                let (ty, open, close) = match argument
                    .keyword
                    .map_or(by_position.as_str(), |keyword| keyword.text)
                {
                    "path" => (&route.arg, '{', '}'),
                    "param" => (&route.arg, '"', '"'),
                    "items" | "cursor" | "more" => (&route.result, '"', '"'),
                    _ => continue,
                };
                let (span, owner) = (argument.value.span, self.api.type_behind(ty));
                let text = self.sources.text(span);
                for (at, _) in text.match_indices(open) {
                    let name = crate::parser::first_word(&text[at + 1..]);
                    let field = owner.and_then(|owner| self.member(owner, name));
                    if let Some(field) =
                        field.filter(|_| text[at + 1 + name.len()..].starts_with(close))
                    {
                        self.mention(span.part(at + 1..at + 1 + name.len()), Entity::Field(field));
                    }
                }
            }
        }
    }
}
