//! Describes one field that is sent outside a JSON body.

use super::Binder;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Type;
use crate::ir::builtin::Placement;
use crate::wire::http::{ListStyle, Parameter, ParameterPlace};
use crate::wire::{JsonKind, Presence, Property, Shape};

impl<'a> Binder<'_, 'a> {
    /// Describes a field that is sent in `place`, and reports a type that cannot be.
    pub(super) fn parameter(
        &mut self,
        property: &Property<'a>,
        place: ParameterPlace,
        path_name: Option<&str>,
    ) -> Parameter<'a> {
        let (api, field) = (self.api, &self.api[property.field]);
        let ty = api.resolve(&field.ty).0;
        let (item, has_null_items) = match ty {
            Type::List(list) => api.resolve(&list.item),
            _ => (ty, false),
        };
        if !self.is_left_out(property.field, place) && (has_null_items || !self.is_simple(item)) {
            let place = match place {
                ParameterPlace::Path => "a path",
                ParameterPlace::Query => "a query",
                ParameterPlace::Header => "a header",
                ParameterPlace::Form => "a form",
            };
            let help = "outside a JSON body there are only primitives, unions of void tags, \
                and lists of those";
            self.bad_field(
                property.field,
                &format!(
                    "is `{}`, which cannot be sent in {place}",
                    api.describe(&field.ty)
                ),
                help,
            );
        }
        if property.presence == Presence::Clearable && !self.is_left_out(property.field, place) {
            self.bad_field(
                property.field,
                &format!(
                    "is `json.Clearable`, but a {} cannot be `null`",
                    place.noun()
                ),
                "send it in a JSON body, or remove the annotation",
            );
        }
        let placement = field.notes.placement();
        let default_style = if place == ParameterPlace::Form {
            ListStyle::Repeated
        } else {
            ListStyle::Joined(',')
        };
        let (style, allow_empty) = match placement.as_deref() {
            Some(&Placement::Query { style, allow_empty }) => (style, allow_empty),
            _ => (default_style, false),
        };
        let is_list = matches!(ty, Type::List(_) | Type::Unresolved);
        if let Some(query) = placement.filter(|_| style != default_style && !is_list) {
            let error = Diagnostic::new(
                Code::UnfitAnnotation,
                query.span,
                "`style` says how a list is written, and this is not a list",
            );
            self.errors.push(
                error
                    .related(field.type_span, "its type")
                    .help("remove `style`"),
            );
        }
        let name = match (path_name, self.placement(property.field)) {
            (Some(name), _) => name.to_owned().into(),
            (_, Some(Placement::Header(header))) => header.into(),
            _ => property.key.clone(),
        };
        Parameter {
            field: property.field,
            key: property.key.clone(),
            name,
            place,
            required: property.required || property.presence == Presence::Constant,
            list_style: matches!(ty, Type::List(_)).then_some(style),
            allow_empty,
            is_file: place == ParameterPlace::Form && matches!(item, Type::Bytes),
            is_literal: matches!(
                self.wire.kinds(item)[..],
                [JsonKind::Boolean | JsonKind::Number]
            ),
        }
    }

    /// True if a value of `ty` can be written as one piece of text.
    fn is_simple(&self, ty: &Type) -> bool {
        match ty {
            Type::Void | Type::Any | Type::List(_) | Type::Map(_) => false,
            Type::Named(id) => {
                matches!(self.wire.shape(*id), Shape::Union(union) if union.is_string_enum())
            }
            _ => true,
        }
    }
}
