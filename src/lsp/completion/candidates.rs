//! The completions that fit the cursor's context, most likely first.

use rustc_hash::FxHashSet;

use super::context::{Argument, Bracket, CursorContext, Expected, Slot};
use super::http_names;
use crate::diagnostics::{Code, Severity};
use crate::ir::{
    AnnotationTypeId, Api, BUILTIN_TYPES, Builtin, CATCH_ALL, DOC_ROLES, Entity, FieldId,
    NamespaceId, Type, TypeForm, TypeId,
};
use crate::lsp::analysis::Document;
use crate::lsp::describe;
use crate::lsp::primitives::Primitive;
use crate::lsp::scope::{Path, Scope};
use crate::lsp::statements::Role;

/// One possible completion.
pub(super) struct Candidate<'a> {
    pub label: String,
    /// Text to insert after the label.
    pub suffix: &'static str,
    pub subject: Subject,
    /// A namespace that the file must import to use this completion.
    pub import: Option<&'a str>,
    /// How many bytes before the word being typed it replaces too, as in the string `files:re`.
    pub reach: usize,
}

/// What a candidate names, which decides its icon and its doc.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Keyword,
    Value,
    Argument,
    Primitive,
    Parameter,
    Entity(Entity),
}

/// Collects the candidates for one context.
pub(super) struct Candidates<'a, 'p> {
    api: &'a Api,
    scope: Scope<'a>,
    context: &'p CursorContext<'p>,
    list: Vec<Candidate<'a>>,
}

impl<'a, 'p> Candidates<'a, 'p> {
    /// The candidates for `context`, not yet filtered by what the user has typed.
    pub(super) fn at(document: Document<'a>, context: &'p CursorContext<'p>) -> Vec<Candidate<'a>> {
        let mut candidates = Self {
            api: document.analysis.api(),
            scope: Scope::of(document),
            context,
            list: Vec::new(),
        };
        candidates.gather();
        candidates.list
    }

    fn gather(&mut self) -> Option<()> {
        let (api, scope) = (self.api, self.scope);
        let allows_qualifier = !matches!(
            self.context.expected,
            Expected::Keywords(_)
                | Expected::OwnNamespace
                | Expected::Import
                | Expected::Entry { .. }
                | Expected::Value { .. }
        );
        match &self.context.expected {
            _ if self.context.qualifier.is_some() && !allows_qualifier => {}
            Expected::Keywords(words) => self.words(words.iter().copied(), Subject::Keyword, ""),
            Expected::OwnNamespace => self.entities(
                scope
                    .importable()
                    .filter(|id| !api[*id].is_builtin)
                    .map(Entity::Namespace),
                "",
            ),
            Expected::Import => self.entities(
                self.others()
                    .filter(|id| !scope.imports(*id))
                    .map(Entity::Namespace),
                "",
            ),
            Expected::Type => self.types(),
            Expected::Member => {
                self.types();
                let is_plain = self.context.qualifier.is_none();
                self.words(is_plain.then_some(CATCH_ALL), Subject::Keyword, "");
            }
            Expected::Spread => self.structs(),
            &Expected::Definition { role, is_own } => {
                let own = self.owner();
                let fits = |id: TypeId| match role {
                    Role::Struct => api[id].is_struct(),
                    Role::Enum => api[id].is_enum(),
                    _ => !api[id].is_struct() && api[id].form == TypeForm::Plain,
                };
                let fits =
                    |entity| matches!(entity, Entity::Type(id) if fits(id) && Some(id) != own);
                if is_own {
                    self.local(fits)
                } else {
                    self.anywhere(fits)
                }
            }
            Expected::Route => self.local(|entity| matches!(entity, Entity::Route(_))),
            &Expected::Annotation { target } => self.annotations(target),
            Expected::TypeArgument(argument) => self.type_argument(argument)?,
            Expected::AnnotationArgument(argument) => self.annotation_argument(argument)?,
            Expected::Entry { is_attr, given } => {
                let owner = if *is_attr {
                    api.route_schema
                } else {
                    self.owner()
                }?;
                let given: FxHashSet<&str> = given.iter().copied().collect();
                let mut unset = members(api, owner);
                unset.retain(|member| !given.contains(api.entity_name(*member)));
                unset.sort_by_key(
                    |member| matches!(member, Entity::Field(id) if api.is_optional(&api[*id])),
                );
                self.entities(unset, " = ");
            }
            Expected::Value {
                of: Slot::Default(path),
                brackets,
            } => self.values(&scope.ty(*path)?, brackets, false)?,
            Expected::Value {
                of: Slot::Attr(name),
                brackets,
            } => self.values(&member(api, api.route_schema?, name)?, brackets, false)?,
            Expected::Value {
                of: Slot::Example(name),
                brackets,
            } => self.values(&member(api, self.owner()?, name)?, brackets, true)?,
            Expected::DocRole => self.words(DOC_ROLES, Subject::Keyword, ":`"),
            Expected::DocReference { role } => self.doc_reference(role),
            Expected::Code => {
                let warnings = Code::ALL
                    .iter()
                    .filter(|code| code.severity() == Severity::Warning);
                self.words(warnings.map(|code| code.name()), Subject::Value, "");
            }
        }
        Some(())
    }

    fn words<T: Into<String>>(
        &mut self,
        words: impl IntoIterator<Item = T>,
        subject: Subject,
        suffix: &'static str,
    ) {
        self.list.extend(words.into_iter().map(|word| Candidate {
            label: word.into(),
            suffix,
            subject,
            import: None,
            reach: 0,
        }));
    }

    fn entities(&mut self, entities: impl IntoIterator<Item = Entity>, suffix: &'static str) {
        for entity in entities {
            self.words(
                [describe::label(self.api, entity)],
                Subject::Entity(entity),
                suffix,
            );
        }
    }

    fn owner(&self) -> Option<TypeId> {
        self.scope.struct_or_union(Path {
            qualifier: None,
            name: self.context.owner?,
        })
    }

    /// The namespaces that the file imports, then those that it could import. One that imports this
    /// file's namespace is left out, since two may not import each other.
    fn others(&self) -> impl Iterator<Item = NamespaceId> + use<'a> {
        let (api, scope) = (self.api, self.scope);
        let imported = scope
            .own
            .into_iter()
            .flat_map(|own| api[own].imports.iter().copied());
        let known: FxHashSet<NamespaceId> = imported.clone().collect();
        let is_new = move |id: &NamespaceId| {
            !known.contains(id) && scope.own.is_none_or(|own| !api[*id].imports.contains(&own))
        };
        imported.chain(scope.importable().filter(is_new))
    }

    fn local(&mut self, fits: impl Fn(Entity) -> bool) {
        if let Some(own) = self.scope.own.filter(|_| self.context.qualifier.is_none()) {
            self.entities(self.scope.declared(own).filter(|entity| fits(*entity)), "");
        }
    }

    /// Adds the definitions that fit from other namespaces, each with any import that it needs.
    /// After `namespace.`, only those from that namespace.
    fn foreign(&mut self, fits: impl Fn(Entity) -> bool) {
        let (api, scope, qualifier) = (self.api, self.scope, self.context.qualifier);
        let mut names = Vec::new();
        for namespace in self
            .others()
            .filter(|id| qualifier.is_none_or(|name| name == api[*id].name))
        {
            let import = (!scope.imports(namespace)).then_some(api[namespace].name.as_str());
            let prefix = if qualifier.is_none() {
                format!("{}.", api[namespace].name)
            } else {
                String::new()
            };
            let known = names.len();
            names.extend(
                scope
                    .declared(namespace)
                    .filter(|entity| fits(*entity))
                    .map(|entity| {
                        let label = format!("{prefix}{}", describe::label(api, entity));
                        Candidate {
                            label,
                            suffix: "",
                            subject: Subject::Entity(entity),
                            import,
                            reach: 0,
                        }
                    }),
            );
            if qualifier.is_none() && names.len() > known {
                let subject = Subject::Entity(Entity::Namespace(namespace));
                self.list.push(Candidate {
                    label: api[namespace].name.clone(),
                    suffix: "",
                    subject,
                    import,
                    reach: 0,
                });
            }
        }
        self.list.append(&mut names);
    }

    fn anywhere(&mut self, fits: impl Fn(Entity) -> bool) {
        self.local(&fits);
        self.foreign(&fits);
    }

    /// Adds the enclosing type's parameters. A patch has those of the definition.
    fn parameters(&mut self) {
        if self.context.qualifier.is_some() {
            return;
        }
        let (api, written) = (self.api, &self.context.params);
        self.words(written.iter().copied(), Subject::Parameter, "");
        if let Some(owner) = self.owner().filter(|_| written.is_empty()) {
            self.words(&api[owner].params, Subject::Parameter, "");
        }
    }

    /// Adds whatever may stand for a struct.
    fn structs(&mut self) {
        let (api, scope, own) = (self.api, self.scope, self.owner());
        let is_spread = matches!(self.context.expected, Expected::Spread);
        self.parameters();
        self.anywhere(|entity| match entity {
            Entity::Type(id) => api[id].is_struct() && !(is_spread && Some(id) == own),
            Entity::Alias(id) => {
                scope.is_derivation(entity)
                    || matches!(api.resolve(&api[id].target), (Type::Named(id), false) if api[*id].is_struct())
            }
            _ => false,
        });
    }

    fn types(&mut self) {
        self.parameters();
        if self.context.qualifier.is_none() {
            self.words(BUILTIN_TYPES, Subject::Primitive, "");
        }
        self.anywhere(|entity| matches!(entity, Entity::Type(_) | Entity::Alias(_)));
    }

    fn annotations(&mut self, target: Option<&str>) {
        let (api, scope) = (self.api, self.scope);
        let suits = |kind: AnnotationTypeId| match (api[kind].notes.targets(), target) {
            (Some(targets), Some(target)) => targets.iter().any(|allowed| allowed == target),
            _ => true,
        };
        let fits = |entity| match entity {
            Entity::AnnotationType(id) => suits(id),
            Entity::Annotation(id) => {
                target.is_some() && api[id].value.as_ref().is_none_or(|value| suits(value.kind))
            }
            _ => false,
        };
        self.local(fits);
        if let Some(prelude) = scope.prelude().filter(|_| self.context.qualifier.is_none()) {
            let own: FxHashSet<String> = self
                .list
                .iter()
                .map(|candidate| candidate.label.clone())
                .collect();
            self.entities(
                scope
                    .declared(prelude)
                    .filter(|of| fits(*of) && !own.contains(api.entity_name(*of))),
                "",
            );
        }
        self.foreign(fits);
    }

    fn type_argument(&mut self, argument: &Argument<'_>) -> Option<()> {
        let Some(primitive) = Primitive::named(argument.callee.name) else {
            match self.scope.lookup(argument.callee).next()? {
                _ if argument.string.is_some() => {}
                Entity::Type(id) if argument.index < self.api[id].params.len() => self.types(),
                Entity::Alias(id)
                    if argument.index == 0
                        && self.api[self.api[id].namespace].is_builtin
                        && matches!(argument.callee.name, "Events" | "Lines") =>
                {
                    self.types()
                }
                other if argument.index > 0 || !self.scope.is_derivation(other) => {}
                _ if argument.callee.name == "MergePatch" => self.structs(),
                _ => self.types(),
            }
            return Some(());
        };
        match argument {
            Argument {
                keyword: Some(_), ..
            }
            | Argument {
                string: Some(_), ..
            } => {}
            _ if argument.index < primitive.types => self.types(),
            _ => self.words(
                primitive
                    .keywords
                    .iter()
                    .copied()
                    .filter(|key| !argument.given.contains(key)),
                Subject::Argument,
                "=",
            ),
        }
        Some(())
    }

    fn annotation_argument(&mut self, argument: &Argument<'_>) -> Option<()> {
        let api = self.api;
        let kind = self
            .scope
            .lookup(argument.callee)
            .find_map(|entity| match entity {
                Entity::AnnotationType(id) => Some(&api[id]),
                _ => None,
            })?;
        let param = match argument.keyword {
            Some(keyword) => kind.params.iter().find(|id| api[**id].name == keyword),
            None => kind
                .params
                .get(argument.index)
                .filter(|_| argument.given.is_empty()),
        };
        if let Some(param) = param.map(|id| &api[*id]) {
            let choices = kind
                .builtin
                .and_then(Builtin::choices)
                .filter(|(name, _)| *name == param.name);
            let choices = choices
                .into_iter()
                .flat_map(|(_, words)| words.iter().copied());
            let is_list = matches!(api.resolve(&param.ty).0, Type::List(_));
            let is_due = !is_list || !argument.brackets.is_empty();
            match (argument.string, kind.builtin, param.name.as_str()) {
                (Some(path), Some(Builtin::Route), "path") if path.ends_with('{') => {
                    self.route_fields(0)?
                }
                (Some(""), Some(Builtin::Paged), name) => {
                    self.route_fields(usize::from(name != "param"))?
                }
                (_, Some(Builtin::Auth | Builtin::Errors), name) => {
                    let names = http_names::for_parameter(self.scope, name, &argument.strings);
                    self.strings(names.into_iter().filter(|_| is_due), argument.string);
                }
                (Some(""), ..) => self.words(choices, Subject::Value, ""),
                (Some(_), ..) => {}
                (None, ..) => {
                    self.words(
                        choices.filter(|_| is_due).map(|word| format!("\"{word}\"")),
                        Subject::Value,
                        "",
                    );
                    self.values(&param.ty, &argument.brackets, false);
                }
            }
        }
        if argument.keyword.is_none() && argument.string.is_none() && argument.brackets.is_empty() {
            let unset = kind
                .params
                .iter()
                .skip(argument.index - argument.given.len());
            let unset = unset.filter(|id| !argument.given.contains(&api[**id].name.as_str()));
            self.entities(unset.copied().map(Entity::Field), "=");
        }
        Some(())
    }

    /// Adds names that are written as whole strings. `begun` is the string so far, if there is one.
    fn strings(&mut self, names: impl Iterator<Item = (String, Entity)>, begun: Option<&str>) {
        self.list.extend(names.map(|(name, entity)| Candidate {
            label: match begun {
                Some(_) => name,
                None => format!("\"{name}\""),
            },
            suffix: "",
            subject: Subject::Entity(entity),
            import: None,
            reach: begun.map_or(0, str::len),
        }));
    }

    /// Adds the fields of the route's argument (`which` is 0) or result (1).
    fn route_fields(&mut self, which: usize) -> Option<()> {
        let owner = self.scope.struct_or_union(self.context.route[which]?)?;
        self.entities(self.api.all_fields(owner).map(Entity::Field), "");
        Some(())
    }

    fn values(&mut self, ty: &Type, brackets: &[Bracket], allows_labels: bool) -> Option<()> {
        let api = self.api;
        let mut types = with_members(api, [ty]);
        for bracket in brackets {
            let inner = types
                .iter()
                .filter_map(|outer| match (api.resolve(outer).0, bracket) {
                    (Type::List(list), Bracket::List) => Some(&list.item),
                    (Type::Map(map), Bracket::MapValue) => Some(&map.value),
                    _ => None,
                });
            types = with_members(api, inner);
        }
        types
            .into_iter()
            .for_each(|ty| self.values_of(ty, allows_labels));
        let mut seen = FxHashSet::default();
        self.list.retain(|it| seen.insert(it.label.clone()));
        Some(())
    }

    fn values_of(&mut self, ty: &Type, allows_labels: bool) {
        let api = self.api;
        let (ty, is_nullable) = api.resolve(ty);
        if let Type::Const(value) = ty {
            self.words([value.to_json().to_string()], Subject::Value, "");
        }
        if let Type::Named(id) = *ty {
            let examples = if allows_labels {
                &api[id].examples[..]
            } else {
                &[]
            };
            self.entities(examples.iter().copied().map(Entity::Example), "");
            let labels: FxHashSet<&str> =
                examples.iter().map(|id| api[*id].label.as_str()).collect();
            let is_free = |tag: &FieldId| {
                api.is_void(&api[*tag].ty) && !labels.contains(api[*tag].name.as_str())
            };
            self.entities(
                api.all_fields(id)
                    .filter(|tag| !api[id].is_struct() && is_free(tag))
                    .map(Entity::Field),
                "",
            );
        }
        self.words(
            ["true", "false"]
                .into_iter()
                .filter(|_| matches!(ty, Type::Boolean | Type::Any)),
            Subject::Keyword,
            "",
        );
        self.words(
            (is_nullable || matches!(ty, Type::Void | Type::Any)).then_some("null"),
            Subject::Keyword,
            "",
        );
    }

    fn doc_reference(&mut self, role: &str) {
        let api = self.api;
        let is_type = |entity| match entity {
            Entity::Alias(id) => api.expansion_named_by(id).is_some(),
            _ => matches!(entity, Entity::Type(_)),
        };
        match role {
            "type" => self.anywhere(is_type),
            "route" => self.anywhere(|entity| matches!(entity, Entity::Route(_))),
            "field" => {
                let named = self
                    .context
                    .qualifier
                    .map(|path| self.scope.struct_or_union(Path::parse(path)));
                let fields = named
                    .unwrap_or_else(|| self.owner())
                    .into_iter()
                    .flat_map(|id| self.api.all_fields(id));
                self.entities(fields.map(Entity::Field).collect::<Vec<_>>(), "");
                self.anywhere(is_type);
            }
            "val" => self.words(["true", "false", "null"], Subject::Keyword, ""),
            _ => {}
        }
    }
}

/// `types`, and the members of the choices among them. A choice is expanded only once, however
/// often it comes.
fn with_members<'t>(api: &'t Api, types: impl IntoIterator<Item = &'t Type>) -> Vec<&'t Type> {
    let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
    for ty in types {
        let choice = api
            .type_behind(ty)
            .filter(|id| api[*id].is_choice() && seen.insert(*id));
        all.extend(
            choice
                .iter()
                .flat_map(|id| &api[*id].fields)
                .map(|id| &api[*id].ty),
        );
        all.push(ty);
    }
    all
}

/// The fields, tags or subtypes that an example of `owner` may set.
fn members(api: &Api, owner: TypeId) -> Vec<Entity> {
    match &api[owner].subtypes {
        Some(subtypes) => subtypes
            .entries
            .iter()
            .map(|entry| Entity::Subtype(entry.child))
            .collect(),
        None => api.all_fields(owner).map(Entity::Field).collect(),
    }
}

fn member(api: &Api, owner: TypeId, name: &str) -> Option<Type> {
    match members(api, owner)
        .into_iter()
        .find(|member| api.entity_name(*member) == name)?
    {
        Entity::Subtype(child) => Some(Type::Named(child)),
        Entity::Field(id) => Some(api[id].ty.clone()),
        _ => None,
    }
}
