//! The constructs that stone lacks, found in the syntax trees.

use rustc_hash::FxHashMap;

use super::refusal;
use crate::diagnostics::Diagnostic;
use crate::ir::{Api, Builtin, Entity};
use crate::parser::ast::{self, Item, TypeArg, TypeForm, ValueKind};
use crate::source::{Sources, Span};

/// The words that stone does not allow as the name of a member.
const KEYWORDS: [&str; 16] = [
    "alias",
    "annotation",
    "attrs",
    "by",
    "deprecated",
    "doc",
    "error",
    "example",
    "extends",
    "import",
    "namespace",
    "patch",
    "route",
    "struct",
    "union",
    "union_closed",
];

/// Checks one file, and gives its strings the values that stone reads.
pub(super) struct Checker<'c> {
    pub api: &'c Api,
    pub sources: &'c Sources,
    /// What each name refers to.
    pub entities: &'c FxHashMap<Span, Entity>,
    /// The values that stone reads for strings, by their offsets.
    pub misread_strings: FxHashMap<usize, String>,
    pub found: &'c mut Vec<Diagnostic>,
}

/// What a block of annotations is on.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Member,
    Alias,
    /// Something that stone allows no annotation on, with its article.
    Other(&'static str),
}

impl Checker<'_> {
    pub(super) fn file(&mut self, tree: &mut ast::File<'_>) {
        for declaration in &mut tree.declarations {
            match &mut declaration.item {
                Item::Namespace(it) => self.notes(&it.notes, Place::Other("a namespace")),
                Item::Import(name) if self.is_builtin(*name) => {
                    let message = format!("stone has no built-in namespace `{}`", name.text);
                    self.report(name.span, message, "remove this line and its uses");
                }
                Item::Import(_) | Item::Broken { .. } => {}
                Item::Alias(it) => {
                    self.type_ref(&mut it.target);
                    self.notes(&it.notes, Place::Alias);
                }
                Item::Type(def) | Item::Patch(def) => self.type_def(def),
                Item::Route(it) => {
                    if it.omits_error {
                        let message = "stone needs a route's error to be written";
                        self.report(it.id.span, message, "add a third type, which may be `Void`");
                    }
                    it.types.iter_mut().for_each(|ty| self.type_ref(ty));
                    self.notes(&it.notes, Place::Other("a route"));
                    for entry in &mut it.attrs {
                        self.misread(&mut entry.value);
                    }
                }
                Item::Annotation(it) => self.annotation_def(&mut it.call),
                Item::AnnotationType(it) => {
                    self.notes(&it.notes, Place::Other("an annotation type"));
                    it.params.iter_mut().for_each(|it| self.parameter(it));
                }
            }
        }
    }

    fn report(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.found.push(refusal(span, message, help));
    }

    fn entity(&self, name: ast::Name<'_>) -> Option<Entity> {
        self.entities.get(&name.span).copied()
    }

    fn is_builtin(&self, namespace: ast::Name<'_>) -> bool {
        matches!(self.entity(namespace), Some(Entity::Namespace(id)) if self.api[id].is_builtin)
    }

    /// Reports a name from a built-in namespace, and returns true if `path` is one.
    fn reports_builtin(&mut self, path: &ast::Path<'_>) -> bool {
        let is_builtin = path.namespace.is_some_and(|it| self.is_builtin(it));
        if is_builtin {
            let help = "use only stone's own types and annotations";
            self.report(path.span(), format!("stone has no `{path}`"), help);
        }
        is_builtin
    }

    fn type_def(&mut self, def: &mut ast::TypeDef<'_>) {
        let lacking = match def.form {
            TypeForm::Enum => Some((
                "enums",
                "a union of void tags is closest, but is sent as an object",
            )),
            TypeForm::Choice => Some(("choices", "a union is closest, but is sent with a tag")),
            TypeForm::Plain if def.params.is_empty() => None,
            TypeForm::Plain => Some(("generic types", "declare one type for each use")),
        };
        if let Some((what, help)) = lacking {
            self.report(def.name.span, format!("stone has no {what}"), help);
        }
        let place = match def.form {
            TypeForm::Choice => Place::Alias,
            _ => Place::Other("a type"),
        };
        self.notes(&def.notes, place);
        def.parent
            .iter_mut()
            .for_each(|parent| self.type_ref(parent));
        for spread in &mut def.spreads {
            self.report(
                spread.ty.span,
                "stone has no spreads",
                "use `extends`, or repeat the fields",
            );
            self.type_ref(&mut spread.ty);
        }
        let subtypes = def.subtypes.iter_mut().flat_map(|it| &mut it.entries);
        subtypes
            .chain(&mut def.fields)
            .for_each(|it| self.member(it));
        for entry in def.examples.iter_mut().flat_map(|it| &mut it.entries) {
            self.example_value(&mut entry.value);
        }
    }

    fn member(&mut self, member: &mut ast::Field<'_>) {
        let ast::Name { text, span } = member.name;
        if KEYWORDS.contains(&text) {
            let message = format!("stone does not allow the keyword `{text}` as a name");
            self.report(span, message, "choose another name");
        }
        member.ty.iter_mut().for_each(|ty| self.type_ref(ty));
        member
            .default
            .iter_mut()
            .for_each(|it| self.plain_value(it, "a default"));
        self.notes(&member.notes, Place::Member);
        member.nested.iter_mut().for_each(|def| self.type_def(def));
    }

    fn parameter(&mut self, param: &mut ast::Field<'_>) {
        let is_container = |ty: &&ast::TypeRef<'_>| matches!(ty.path.name.text, "List" | "Map");
        if let Some(ty) = param.ty.as_ref().filter(is_container) {
            let message = "stone does not allow a list or a map as a parameter";
            self.report(ty.span, message, "use a string, a number or a boolean");
        }
        self.member(param);
    }

    fn type_ref(&mut self, ty: &mut ast::TypeRef<'_>) {
        if !self.reports_builtin(&ty.path)
            && let Some(Entity::Type(id)) = self.entity(ty.path.name)
            && !self.api[id].params.is_empty()
        {
            self.report(
                ty.span,
                "stone has no generic types",
                "declare one type for each use",
            );
        }
        if let ("Map", Some(TypeArg::Type(key))) =
            (ty.path.name.text, ty.args.first().map(|it| &it.value))
            && matches!(self.entity(key.path.name), Some(Entity::Alias(_)))
            && !key.path.namespace.is_some_and(|it| self.is_builtin(it))
        {
            let message = "stone does not allow an alias as a map's key";
            self.report(
                key.span,
                message,
                "write the `String` type that it stands for",
            );
        }
        for argument in &mut ty.args {
            match &mut argument.value {
                TypeArg::Type(inner) => self.type_ref(inner),
                TypeArg::Value(value) => self.misread(value),
            }
        }
    }

    fn notes(&mut self, notes: &ast::Notes<'_>, place: Place) {
        for call in &notes.annotations {
            if self.reports_builtin(&call.path) {
                continue;
            }
            let definition = match self.entity(call.path.name) {
                Some(Entity::Annotation(id)) => Some(&self.api[id]),
                _ => None,
            };
            let builtin = definition.and_then(|it| it.value.as_ref()?.builtin);
            let (message, help) = match place {
                Place::Other(what) => (
                    format!("stone does not allow annotations on {what}"),
                    "remove this line",
                ),
                Place::Alias if matches!(builtin, Some(Builtin::Deprecated | Builtin::Preview)) => {
                    (
                        "on an alias, stone allows only redactors and the spec's own annotations"
                            .to_owned(),
                        "remove this line",
                    )
                }
                _ if definition.is_none() || self.sources.text(call.span).ends_with(')') => (
                    "stone applies only declared annotations, by their names alone".to_owned(),
                    "declare it as in `annotation Name = Kind(arguments)`, and write `@Name`",
                ),
                _ => continue,
            };
            self.report(call.span, message, help);
        }
    }

    fn annotation_def(&mut self, call: &mut ast::Call<'_>) {
        if self.reports_builtin(&call.path) {
            return;
        }
        let named = call.args.iter().filter(|it| it.keyword.is_some()).count();
        if named > 0 && named < call.args.len() {
            let message = "stone does not allow both positional and named arguments";
            self.report(call.span, message, "name all of them");
        }
        let is_own = matches!(
            self.entity(call.path.name),
            Some(Entity::AnnotationType(id)) if self.api[id].builtin.is_none()
        );
        for value in call.args.iter_mut().map(|it| &mut it.value) {
            if is_own && matches!(value.kind, ValueKind::Null) {
                self.report(
                    value.span,
                    "stone does not allow `null` as an argument",
                    "leave the argument out",
                );
            }
            self.plain_value(value, "an argument");
        }
    }

    /// Checks a value outside examples. `what` is its role, with its article.
    fn plain_value(&mut self, value: &mut ast::Value<'_>, what: &str) {
        if matches!(value.kind, ValueKind::List(_) | ValueKind::Map(_)) {
            let message = format!("stone does not allow a list or a map as {what}");
            self.report(
                value.span,
                message,
                "make the member nullable, and leave this value out",
            );
        }
        self.misread(value);
    }

    fn example_value(&mut self, value: &mut ast::Value<'_>) {
        match &mut value.kind {
            ValueKind::List(items) => {
                if let Some(map) = items.iter().find(|it| matches!(it.kind, ValueKind::Map(_))) {
                    let message = "stone does not allow a map inside a list in an example";
                    self.report(map.span, message, "leave the list empty");
                }
                items.iter_mut().for_each(|it| self.example_value(it));
            }
            ValueKind::Map(entries) => {
                for (key, value) in entries {
                    self.misread(key);
                    self.example_value(value);
                }
            }
            _ => self.misread(value),
        }
    }

    fn misread(&mut self, value: &mut ast::Value<'_>) {
        if let Some(text) = self.misread_strings.remove(&value.span.range().start) {
            value.kind = ValueKind::String(text.into());
        }
    }
}
