//! Lowers choices, such as `alias Content = String | List(Part)`: checks their members, flattens
//! the choices among those, and names each member after its type.

use heck::ToSnakeCase;

use super::scope::{Symbol, canonical};
use super::values::Site;
use super::*;
use crate::diagnostics::Code;
use crate::support::graph;
use crate::support::limits::CHOICE_MEMBERS;
use crate::support::text::one_of;

impl<'a> Lowerer<'a> {
    /// Creates the members of a choice, as they are written.
    pub(super) fn resolve_choice(&mut self, id: TypeId, def: &'a ast::TypeDef<'a>) {
        let namespace = self.api[id].namespace;
        for member in &def.fields {
            let Some(written) = &member.ty else { continue };
            let ty = match self.own_type_named_other(namespace, written) {
                Some(ty) => {
                    ty.for_each_named(&mut |named| self.names_read.push(named));
                    ty
                }
                None => self.choice_member(namespace, written),
            };
            let member = self.add_field(namespace, Some(id), member, ty);
            self.api[id].fields.push(member);
        }
    }

    /// A plain `other` at the end makes a choice open. So a type of that name is written with its
    /// namespace there, which is an error anywhere else.
    fn own_type_named_other(
        &self,
        namespace: NamespaceId,
        written: &ast::TypeRef<'a>,
    ) -> Option<Type> {
        let ast::Path {
            namespace: Some(qualifier),
            name,
        } = written.path
        else {
            return None;
        };
        let is_plain = written.args.is_empty() && !written.nullable;
        if !is_plain || name.text != CATCH_ALL || qualifier.text != self.api[namespace].name {
            return None;
        }
        let symbol = *self.names.scopes[namespace].symbols.get(CATCH_ALL)?;
        self.mention(qualifier.span, Entity::Namespace(namespace));
        self.mention(name.span, symbol.into());
        match symbol {
            Symbol::Type(id) => Some(Type::Named(id)),
            Symbol::Alias(id) => Some(Type::Alias(id)),
            _ => None,
        }
    }

    fn choice_member(&mut self, namespace: NamespaceId, written: &'a ast::TypeRef<'a>) -> Type {
        let error = |code, message: &str| Diagnostic::new(code, written.span, message);
        if self.sources.text(written.span) == CATCH_ALL
            && !self.names.scopes[namespace].symbols.contains_key(CATCH_ALL)
        {
            let error = error(
                Code::BadMemberType,
                "`other` must be the last member of a choice",
            );
            self.report(error.help("move it to the end"));
            return Type::Unresolved;
        }
        let ty = self.lower_type(namespace, written);
        self.report(
            match self.api.resolve(&ty) {
                (_, true) => error(Code::BadNullable, "a member of a choice cannot be nullable"),
                (Type::Void, _) => {
                    error(Code::BadMemberType, "a member of a choice cannot be `Void`")
                }
                _ => return ty,
            }
            .help("put a `?` where the choice is used instead"),
        );
        Type::Unresolved
    }

    /// The pass that flattens every choice and names its members.
    pub(super) fn finish_choices(&mut self) {
        if !self.api.types.values().any(TypeDef::is_choice) {
            return;
        }
        let walk = graph::walk(self.api.types.len(), |index, found| {
            let def = &self.api.types[id_at(index)];
            let members = def.fields.iter().filter(|_| def.is_choice());
            found.extend(
                members
                    .filter_map(|it| self.inner_choice(*it))
                    .map(index_of),
            );
        });
        for cycle in &walk.cycles {
            let id: TypeId = id_at(cycle.from);
            let closes = |it: &FieldId| self.inner_choice(*it) == Some(id_at(cycle.to));
            let members: Vec<FieldId> =
                self.api[id].fields.iter().copied().filter(closes).collect();
            let Some(&member) = members.first() else {
                continue;
            };
            let path = cycle.describe(|index| self.api.types[id_at(index)].name.clone());
            let message = format!(
                "the choice `{}` is its own member: {path}",
                self.api[id].name
            );
            let error = Diagnostic::new(Code::AliasCycle, self.api[member].type_span, message);
            self.report(error.help("remove this member, or put it in a list, a map or a struct"));
            for member in members {
                self.api[member].ty = Type::Unresolved;
            }
        }
        for id in walk.order.into_iter().map(id_at::<TypeDef>) {
            if self.api[id].is_choice() {
                self.flatten(id);
                self.name_members(id);
            }
        }
    }

    /// The choice that a member's type is.
    fn inner_choice(&self, member: FieldId) -> Option<TypeId> {
        let behind = self.api.type_behind(&self.api[member].ty);
        behind.filter(|id| self.api[*id].is_choice())
    }

    /// Replaces each member that is a choice by that choice's members, and drops repeated types.
    fn flatten(&mut self, id: TypeId) {
        let (mut members, mut seen) = (Vec::new(), FxHashMap::default());
        for written in std::mem::take(&mut self.api[id].fields) {
            let span = self.api[written].span;
            let Some(inner) = self.inner_choice(written) else {
                match seen.insert(self.api.type_key(&self.api[written].ty), span) {
                    Some(first) => self.warn_of_repeat(written, first),
                    None => members.push(written),
                }
                continue;
            };
            if self.api[inner].kind == TypeKind::Union {
                self.api[id].kind = TypeKind::Union;
            }
            if members.len() + self.api[inner].fields.len() > CHOICE_MEMBERS {
                let message =
                    format!("with this, the choice has more than {CHOICE_MEMBERS} members");
                let error = Diagnostic::new(Code::LimitExceeded, span, message);
                self.report(error.help("put some of them in a struct or a union"));
                self.expansions.is_over_limit = true;
                break;
            }
            if !self.may_copy(self.api[inner].fields.len(), 0, span) {
                break;
            }
            for member in self.api[inner].fields.clone() {
                let ty = self.api[member].ty.clone();
                if seen.insert(self.api.type_key(&ty), span).is_none() {
                    members.push(self.api.fields.alloc(Field {
                        name: String::new(),
                        span,
                        owner: Some(id),
                        ty,
                        type_span: self.api[member].type_span,
                        default: None,
                        value: None,
                        notes: Notes::default(),
                        is_copy: true,
                    }));
                }
            }
        }
        // Readers keep the values of a closed enum with each choice that has it.
        let values = |member: &FieldId| {
            let def = &self.api[self.api.type_behind(&self.api[*member].ty)?];
            (def.is_enum() && def.kind != TypeKind::Union).then_some(def.fields.len())
        };
        let values: usize = members.iter().filter_map(values).sum();
        if values > 0 && !self.may_copy(values, 0, self.api[id].span) {
            for member in &members {
                self.api[*member].ty = Type::Unresolved;
            }
        }
        self.api[id].fields = members;
    }

    fn warn_of_repeat(&self, member: FieldId, first: Span) {
        let Field { ty, span, .. } = &self.api[member];
        if !matches!(ty, Type::Unresolved) {
            let message = format!("the choice has `{}` already", self.api.describe(ty));
            let warning = Diagnostic::new(Code::UnreadableMember, *span, message);
            self.report(
                warning
                    .related(first, "from here")
                    .help("remove this member"),
            );
        }
    }

    /// Languages without anonymous unions need a name for each member.
    fn name_members(&mut self, id: TypeId) {
        let mut taken = FxHashSet::from_iter([CATCH_ALL.to_owned()]);
        let mut repeats: FxHashMap<String, usize> = FxHashMap::default();
        for member in self.api[id].fields.clone() {
            let wanted = member_name(&self.api, &self.api[member].ty);
            let mut name = wanted.clone();
            while !taken.insert(canonical(&name)) {
                let count = repeats.entry(wanted.clone()).or_insert(1);
                *count += 1;
                name = format!("{wanted}_{count}");
            }
            self.api[member].name = name;
        }
    }

    /// Checks a value against each member of a choice, and takes the first that it fits.
    pub(super) fn choice_value(
        &self,
        written: &ast::Value<'a>,
        id: TypeId,
        site: Site,
    ) -> Option<Value> {
        let members = || self.api[id].fields.iter().map(|id| (*id, &self.api[*id]));
        let trial = (std::ptr::from_ref(written).addr(), id);
        // Without this cache, choices that hold lists of themselves would take exponential time.
        let known = self.cache.borrow().choice_values.get(&trial).cloned();
        let found = known.unwrap_or_else(|| {
            members().find_map(|(member, field)| {
                let reported = self.diagnostics.borrow().len();
                let value = self.value(written, &field.ty, site);
                let mut diagnostics = self.diagnostics.borrow_mut();
                let fits = diagnostics.len() == reported;
                diagnostics.truncate(reported);
                Some(Value::Member(member, Box::new(value.filter(|_| fits)?)))
            })
        });
        self.cache
            .borrow_mut()
            .choice_values
            .insert(trial, found.clone());
        let is_unknown = |field: &Field| matches!(self.api.resolve(&field.ty).0, Type::Unresolved);
        if found.is_some() || members().any(|(_, field)| is_unknown(field)) {
            return found;
        }
        let def = &self.api[id];
        let types = members().map(|(_, field)| self.api.describe(&field.ty));
        self.reject(
            Diagnostic::new(
                Code::BadValue,
                written.span,
                format!("this value fits no member of `{}`", def.name),
            )
            .related(def.span, "defined here")
            .help(format!(
                "write a value of {}; for a struct, that is the label of one of its examples",
                one_of(types)
            )),
        )
    }
}

/// A name in snake case that says what the type is, such as `part_list` for `List(Part)`.
fn member_name(api: &Api, ty: &Type) -> String {
    let words = match ty {
        Type::Nullable(inner) => return member_name(api, inner),
        Type::List(list) => return member_name(api, &list.item) + "_list",
        Type::Map(map) => return member_name(api, &map.value) + "_map",
        Type::Const(value) => match &**value {
            Constant::Text(text) => text.replace(|c: char| !c.is_ascii_alphanumeric(), " "),
            Constant::Int(value) => value.to_string().replace('-', "minus "),
            Constant::Bool(value) => value.to_string(),
        },
        Type::Integer(integer) => integer.width.name().to_lowercase(),
        _ => api.describe(ty).rsplit('.').take(1).collect(),
    }
    .to_snake_case();
    let is_literal = matches!(words.as_str(), "true" | "false" | "null");
    match words.chars().next() {
        None => "value".to_owned(),
        Some(first) if first.is_ascii_digit() || is_literal => format!("value_{words}"),
        Some(_) => words,
    }
}
