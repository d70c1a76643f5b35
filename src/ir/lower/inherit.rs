//! Resolves and checks parents, inherited members and enumerated subtypes.

use super::primitives::BUILTIN_TYPES;
use super::scope::{Lookup, Symbol};
use super::*;
use crate::diagnostics::Code;
use crate::support::graph;
use crate::support::limits::CHAIN;

impl<'a> Lowerer<'a> {
    /// The pass that links each type to its parent.
    pub(super) fn link_parents(&mut self) {
        for id in self.type_ids() {
            if let Some(written) = &self.syntax.types[id].def.parent {
                self.within = Some(id);
                self.api[id].parent = self.parent(id, written);
                self.syntax.types[id].incomplete |= self.api[id].parent.is_none();
            }
        }
        self.within = None;
        self.cut_parent_cycles();
    }

    /// The pass that checks inherited members, and links each struct to its subtypes.
    pub(super) fn inherit(&mut self) {
        let mut listed = FxHashSet::default();
        for id in self.type_ids() {
            self.drop_redeclared_members(id);
            let def = self.syntax.types[id].def;
            if let Some(written) = def.subtypes.as_ref().filter(|_| def.params.is_empty()) {
                let entries = self.subtype_entries(id, written, &mut listed);
                self.syntax.types[id].incomplete |= entries.len() < written.entries.len();
                self.api[id].subtypes = Some(Subtypes {
                    closed: written.closed,
                    positions: entries.iter().map(|entry| entry.child).zip(0..).collect(),
                    entries,
                });
            }
        }
        self.type_ids().for_each(|id| self.check_child(id, &listed));
    }

    fn parent_span(&self, id: TypeId) -> Span {
        self.syntax.types[id]
            .def
            .parent
            .as_ref()
            .map_or(self.api[id].span, |parent| parent.span)
    }

    /// Resolves a name that must be a struct or union itself: no alias, no `?` and no arguments.
    /// `role` is the subject of the error message.
    fn plain_type(
        &self,
        namespace: NamespaceId,
        written: &ast::TypeRef<'a>,
        code: Code,
        role: &str,
    ) -> Option<TypeId> {
        let path = &written.path;
        let error = |problem: &str, help: &str| {
            Diagnostic::new(code, written.span, format!("{role} cannot {problem}"))
                .help(help.to_owned())
        };
        if path.namespace.is_none() && BUILTIN_TYPES.contains(&path.name.text) {
            return self.reject(error(
                "be a built-in type",
                "name a type that the spec defines",
            ));
        }
        match self.lookup(namespace, path) {
            Lookup::Excused => None,
            Lookup::Missing(searched) => self.reject(self.unknown_type(searched, path)),
            Lookup::Found(Symbol::Type(id)) if !self.api[id].params.is_empty() => {
                self.reject(error("be generic", "name an ordinary struct"))
            }
            Lookup::Found(Symbol::Alias(id))
                if code == Code::BadParent
                    && !written.nullable
                    && written.args.is_empty()
                    && let Type::Named(target) = self.api[id].target
                    && self.api[target].expansion.is_some() =>
            {
                Some(target)
            }
            Lookup::Found(Symbol::Type(id)) => {
                if written.nullable {
                    self.report(error("be nullable", "remove the `?`"));
                } else if !written.args.is_empty() {
                    self.report(error("have arguments", "remove them"));
                }
                Some(id)
            }
            Lookup::Found(other) => self.reject(
                error(
                    &format!("be {}", self.noun(other)),
                    "name the struct or union itself",
                )
                .related(self.symbol_span(other), "defined here"),
            ),
        }
    }

    fn parent(&self, id: TypeId, written: &ast::TypeRef<'a>) -> Option<TypeId> {
        let child = &self.api[id];
        let parent = match self.expansions.parents.get(&id) {
            Some(resolved) => (*resolved)?,
            None => self.plain_type(self.written_in(id), written, Code::BadParent, "a parent")?,
        };
        let error = |message: String| {
            Diagnostic::new(Code::BadParent, written.span, message)
                .related(self.api[parent].span, "defined here")
        };
        if (child.is_struct(), child.form) != (self.api[parent].is_struct(), self.api[parent].form)
        {
            let (child, parent) = (self.noun(Symbol::Type(id)), self.noun(Symbol::Type(parent)));
            return self.reject(
                error(format!("{child} cannot extend {parent}"))
                    .help(format!("{child} can only extend {child}")),
            );
        }
        if (child.kind, self.api[parent].kind) == (TypeKind::ClosedUnion, TypeKind::Union) {
            let help = format!(
                "make `{}` a `union`, or `{}` a `union_closed`",
                child.name, written.path
            );
            self.report(error("a closed union cannot extend an open one".to_owned()).help(help));
        }
        Some(parent)
    }

    fn cut_parent_cycles(&mut self) {
        let walk = graph::walk(self.api.types.len(), |index, found| {
            found.extend(self.api.types[id_at(index)].parent.map(index_of))
        });
        for cycle in &walk.cycles {
            let id: TypeId = id_at(cycle.from);
            let path = cycle.describe(|index| self.api.types[id_at(index)].name.clone());
            let message = format!("`{}` extends itself: {path}", self.api[id].name);
            self.remove_parent(
                id,
                Diagnostic::new(Code::InheritanceCycle, self.parent_span(id), message)
                    .help("remove one `extends`"),
            );
        }
        let mut depths = vec![0; self.api.types.len()];
        for index in walk.order {
            let id: TypeId = id_at(index);
            depths[index] = self.api[id]
                .parent
                .map_or(0, |parent| depths[index_of(parent)] + 1);
            if depths[index] > CHAIN {
                depths[index] = 0;
                let message = format!("`{}` has more than {CHAIN} ancestors", self.api[id].name);
                self.remove_parent(
                    id,
                    Diagnostic::new(Code::LimitExceeded, self.parent_span(id), message)
                        .help("shorten the chain of `extends` by merging some types"),
                );
            }
        }
    }

    fn remove_parent(&mut self, id: TypeId, reason: Diagnostic) {
        self.report(reason);
        self.api[id].parent = None;
        self.syntax.types[id].incomplete = true;
    }

    fn drop_redeclared_members(&mut self, id: TypeId) {
        let Some(parent) = self.api[id].parent else {
            return;
        };
        let mut fields = std::mem::take(&mut self.api[id].fields);
        fields.retain(|field| {
            let Field { name, span, .. } = &self.api[*field];
            let Some(inherited) = self
                .member(parent, name)
                .map(|inherited| &self.api[inherited])
            else {
                return true;
            };
            let ancestor = inherited.owner.map_or("", |owner| &self.api[owner].name);
            let message = format!(
                "the {} `{name}` is already inherited from `{ancestor}`",
                member_noun(&self.api[id])
            );
            let error = Diagnostic::new(Code::DuplicateMember, *span, message)
                .related(inherited.span, "declared here");
            let error = self.with_spread(error, *field);
            self.report(error.help("rename or remove it; a child cannot override a member"));
            false
        });
        self.syntax.types[id].incomplete |= fields.len() < self.syntax.types[id].def.fields.len();
        self.api[id].fields = fields;
    }

    fn subtype_entries(
        &self,
        id: TypeId,
        written: &ast::Subtypes<'a>,
        listed: &mut FxHashSet<TypeId>,
    ) -> Vec<Subtype> {
        let root = &self.api[id];
        if root.parent.is_some() {
            self.report(
                Diagnostic::new(
                    Code::BadSubtypes,
                    written.span,
                    "a struct that lists subtypes cannot have a parent",
                )
                .related(self.parent_span(id), "its parent")
                .help("remove `extends`, and copy the fields that it needs"),
            );
        }
        let mut tags: FxHashMap<&str, Span> = FxHashMap::default();
        let mut entries: Vec<Subtype> = Vec::new();
        for (name, ty) in written
            .entries
            .iter()
            .filter_map(|entry| Some((entry.name, entry.ty.as_ref()?)))
        {
            if let Some(first) = tags.insert(name.text, name.span) {
                self.report(self.repeated("subtype tag", name, first));
            }
            if let Some(field) = self.member(id, name.text) {
                let message = format!("`{}` names both a field and a subtype", name.text);
                let error = Diagnostic::new(Code::DuplicateMember, self.api[field].span, message)
                    .related(name.span, "the subtype");
                self.report(error.help("rename one of them"));
            }
            let Some(child) = self.plain_type(root.namespace, ty, Code::BadSubtypes, "a subtype")
            else {
                continue;
            };
            let error = |message: String| Diagnostic::new(Code::BadSubtypes, ty.span, message);
            let (path, def) = (&ty.path, &self.api[child]);
            if def.namespace != root.namespace {
                self.report(
                    error(format!("`{path}` is in another namespace"))
                        .help("a subtype must be in its parent's namespace"),
                );
            } else if def.parent.is_none() && self.syntax.types[child].def.parent.is_some() {
                continue;
            } else if def.parent != Some(id) {
                self.report(
                    error(format!("`{path}` does not extend `{}`", root.name))
                        .related(def.span, "defined here")
                        .help(format!(
                            "define it as `struct {path} extends {}`",
                            root.name
                        )),
                );
            } else if !listed.insert(child) {
                let first = entries
                    .iter()
                    .find(|entry| entry.child == child)
                    .map_or(def.span, |entry| entry.span);
                self.report(
                    error(format!("`{path}` is listed twice"))
                        .related(first, "first listed here")
                        .help("give each child one tag"),
                );
            } else {
                entries.push(Subtype {
                    tag: name.text.to_owned(),
                    span: name.span,
                    child,
                });
            }
        }
        entries
    }

    /// Checks that a struct with subtypes lists this child, and that the parent is not itself an
    /// enumerated subtype.
    fn check_child(&self, id: TypeId, listed: &FxHashSet<TypeId>) {
        let (child, Some(parent)) = (&self.api[id], self.api[id].parent) else {
            return;
        };
        let error =
            |message: String| Diagnostic::new(Code::BadSubtypes, self.parent_span(id), message);
        let parent_name = &self.api[parent].name;
        if let Some(entry) = listed
            .contains(&parent)
            .then(|| self.api.subtype_entry(parent))
            .flatten()
        {
            self.report(
                error(format!(
                    "`{parent_name}` is an enumerated subtype, so it cannot be extended"
                ))
                .related(entry.span, "listed here")
                .help("extend its parent instead, and list the new child there"),
            );
        } else if let Some(list) = &self.syntax.types[parent].def.subtypes
            && !listed.contains(&id)
            && !self.syntax.types[parent].incomplete
        {
            let help = if child.namespace == self.api[parent].namespace {
                format!(
                    "add a line such as `{} {}` to the list",
                    heck::AsSnakeCase(&child.name),
                    child.name
                )
            } else {
                "a subtype must be in its parent's namespace, and listed there".to_owned()
            };
            let message = format!(
                "`{}` is not listed as a subtype of `{parent_name}`",
                child.name
            );
            self.report(
                error(message)
                    .related(list.span, "the subtypes are listed here")
                    .help(help),
            );
        }
    }
}
