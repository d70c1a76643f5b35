//! Creates the fields of structs, the tags of unions and the parameters of annotation types, and
//! checks which types each may have.

use super::*;
use crate::diagnostics::Code;

impl<'a> Lowerer<'a> {
    pub(super) fn add_field(
        &mut self,
        namespace: NamespaceId,
        owner: Option<TypeId>,
        written: &'a ast::Field<'a>,
        ty: Type,
    ) -> FieldId {
        let ast::Name { text, span } = written.name;
        let type_span = written.ty.as_ref().map_or(span, |ty| ty.span);
        let notes = notes(&written.notes);
        let id = self.api.fields.alloc(Field {
            name: text.to_owned(),
            span,
            owner,
            ty,
            type_span,
            default: None,
            value: None,
            notes,
            is_copy: owner.is_some_and(|id| self.api[id].expansion.is_some()),
        });
        self.record_uses(Entity::Field(id), type_span);
        self.syntax.fields.push((id, namespace, written));
        id
    }

    /// Creates the fields or tags of a type, from its definition and its patches.
    pub(super) fn resolve_members(&mut self, owner: TypeId) {
        let TypeSyntax {
            def, ref patches, ..
        } = self.syntax.types[owner];
        if def.form == TypeForm::Choice {
            return self.resolve_choice(owner, def);
        }
        self.within = Some(owner);
        for part in std::iter::once(def).chain(patches.clone()) {
            let mut spreads = part.spreads.iter().peekable();
            for (position, written) in part.fields.iter().enumerate() {
                while let Some(spread) = spreads.next_if(|it| it.position == position) {
                    self.resolve_spread(owner, &spread.ty);
                }
                self.resolve_member(owner, written);
            }
            spreads.for_each(|spread| self.resolve_spread(owner, &spread.ty));
        }
        if let Some(parent) = &def.parent {
            self.resolve_generic_parent(owner, parent);
        }
        if def.form == TypeForm::Enum {
            self.check_enum_kind(owner);
        }
        self.within = None;
    }

    fn resolve_member(&mut self, owner: TypeId, written: &'a ast::Field<'a>) {
        let (namespace, is_enum) = (self.written_in(owner), self.api[owner].is_enum());
        let ty = match self.api[owner].is_struct() {
            true => self.field_type(namespace, written),
            false if is_enum => Type::Void,
            false => self.tag_type(namespace, written),
        };
        let id = self.add_field(namespace, Some(owner), written, ty);
        let first = *self
            .names
            .members
            .entry((owner, written.name.text))
            .or_insert(id);
        if first == id {
            self.api[owner].fields.push(id);
        } else {
            self.report(self.repeated(
                member_noun(&self.api[owner]),
                written.name,
                self.api[first].span,
            ));
        }
        if is_enum {
            self.api[id].value = self.enum_value(written).map(Box::new);
        }
    }

    /// The error for a member, an example or a parameter that is declared twice.
    pub(crate) fn repeated(&self, noun: &str, name: ast::Name<'_>, first: Span) -> Diagnostic {
        Diagnostic::new(
            Code::DuplicateMember,
            name.span,
            format!("the {noun} `{}` is declared twice", name.text),
        )
        .related(first, "first declared here")
        .help("rename or remove one of them")
    }

    fn field_type(&mut self, namespace: NamespaceId, field: &'a ast::Field<'a>) -> Type {
        let name = field.name.text;
        let error = match field
            .ty
            .as_ref()
            .map(|written| (written, self.lower_type(namespace, written)))
        {
            Some((_, ty)) if !matches!(self.api.resolve(&ty), (Type::Void, false)) => return ty,
            Some((written, _)) => Diagnostic::new(
                Code::BadMemberType,
                written.span,
                format!("the field `{name}` cannot be `Void`"),
            )
            .help("give it another type, or remove it"),
            None => Diagnostic::new(
                Code::BadMemberType,
                field.name.span,
                format!("the field `{name}` has no type"),
            )
            .help(format!(
                "add one, as in `{name} String`; only a union's tags may omit the type"
            )),
        };
        self.report(error);
        Type::Unresolved
    }

    fn tag_type(&mut self, namespace: NamespaceId, tag: &'a ast::Field<'a>) -> Type {
        if tag.name.text == CATCH_ALL {
            self.report(
                Diagnostic::new(
                    Code::ReservedName,
                    tag.name.span,
                    "a union cannot declare the tag `other`",
                )
                .help(
                    "open unions already have `other`, which stands for unknown tags; \
                     remove or rename this tag",
                ),
            );
        }
        let Some(written) = &tag.ty else {
            return Type::Void;
        };
        let ty = self.lower_type(namespace, written);
        // `Void` as the argument of a generic union leaves the tag without a value.
        if matches!(ty, Type::Void) && written.path.name.text == "Void" {
            let error = Diagnostic::new(
                Code::BadMemberType,
                written.span,
                "a tag cannot be declared as `Void`",
            );
            self.report(error.help("remove `Void`; a tag without a type has no value"));
        }
        ty
    }

    /// Creates the parameters of an annotation type.
    pub(super) fn resolve_params(
        &mut self,
        id: AnnotationTypeId,
        written: &'a ast::AnnotationType<'a>,
    ) {
        let namespace = self.api[id].namespace;
        let mut seen: FxHashMap<&str, Span> = FxHashMap::default();
        for param in &written.params {
            let ty = self.param_type(namespace, param).unwrap_or_default();
            let field = self.add_field(namespace, None, param, ty);
            match seen.insert(param.name.text, param.name.span) {
                None => self.api[id].params.push(field),
                Some(first) => self.report(self.repeated("parameter", param.name, first)),
            }
        }
    }

    fn param_type(&mut self, namespace: NamespaceId, param: &'a ast::Field<'a>) -> Option<Type> {
        let help = "a parameter must be a `Boolean`, a number, a `String`, `Bytes`, a \
         `Timestamp`, or a `List` or `Map` of those";
        let error =
            |span, message: String| Diagnostic::new(Code::BadParameter, span, message).help(help);
        if let Some(annotation) = param.notes.annotations.first() {
            let error = Diagnostic::new(
                Code::BadParameter,
                annotation.span,
                "a parameter cannot have annotations",
            );
            self.report(error.help("remove this line"));
        }
        let Some(written) = &param.ty else {
            return self.reject(error(
                param.name.span,
                format!("the parameter `{}` has no type", param.name.text),
            ));
        };
        if param.nested.is_some() {
            return self.reject(error(
                written.span,
                "a parameter cannot have a nested definition".to_owned(),
            ));
        }
        let ty = self.lower_type(namespace, written);
        if is_valid_param_type(&ty) {
            Some(ty)
        } else {
            self.reject(error(
                written.span,
                format!("a parameter cannot be `{}`", self.api.describe(&ty)),
            ))
        }
    }
}

fn is_valid_param_type(ty: &Type) -> bool {
    match ty {
        Type::Void | Type::File | Type::Const(_) | Type::Named(_) | Type::Alias(_) => false,
        Type::Nullable(inner) => is_valid_param_type(inner),
        Type::List(list) => is_valid_param_type(&list.item),
        Type::Map(map) => is_valid_param_type(&map.key) && is_valid_param_type(&map.value),
        _ => true,
    }
}
