//! Describes one field that is sent outside a JSON body.

use super::Binder;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::Placement;
use crate::ir::{FieldId, Type};
use crate::wire::http::{Encoding, ListStyle, Parameter, ParameterPlace, media};
use crate::wire::{JsonKind, Presence, Property, Shape};

/// What a type is made of, as far as plain text can say it.
#[derive(Default)]
struct Parts<'t> {
    /// The types of single values and of items, with each choice replaced by its members.
    scalars: Vec<&'t Type>,
    has_list: bool,
    has_choice: bool,
    /// True if a list has lists or `null` among its items.
    has_bad_items: bool,
}

impl<'a> Binder<'_, 'a> {
    /// Describes a field that is sent in `place`, and reports a type that cannot be.
    pub(super) fn parameter(
        &mut self,
        property: &Property<'a>,
        place: ParameterPlace,
        path_name: Option<&str>,
    ) -> Parameter<'a> {
        let (api, field) = (self.api, &self.api[property.field]);
        let mut parts = Parts::default();
        self.add_parts(&field.ty, false, &mut parts);
        let usual_style = match place {
            ParameterPlace::Form => ListStyle::Repeated,
            _ => ListStyle::Joined(','),
        };
        let (style, encoding, allow_empty) = match self
            .placement(property.field)
            .filter(|_| path_name.is_none())
        {
            Some(&Placement::Query {
                style,
                encoding,
                allow_empty,
            }) => (style, encoding, allow_empty),
            Some(&Placement::Form { style, encoding }) => (style, encoding, false),
            _ => (usual_style, Encoding::Plain, false),
        };
        let (is_plain, is_clearable) = (
            encoding == Encoding::Plain,
            property.presence == Presence::Clearable,
        );
        let in_form = is_plain && place == ParameterPlace::Form;
        let is_file = in_form && matches!(parts.scalars[..], [Type::Bytes]) && !parts.has_choice;
        let has_files = in_form && parts.scalars.iter().any(|it| matches!(it, Type::File));
        if is_plain && !self.is_left_out(property.field, place) {
            self.check_plain(property.field, place, &parts, is_clearable);
        }
        if style != usual_style {
            self.check_style(property.field, &parts, is_file || has_files);
        }
        let name = match (path_name, self.placement(property.field)) {
            (Some(name), _) => name.to_owned().into(),
            (_, Some(Placement::Header(name) | Placement::Cookie(name))) => name.into(),
            _ => property.key.clone(),
        };
        let is_literal = |ty: &Type| {
            matches!(
                self.wire.kinds(ty)[..],
                [JsonKind::Boolean | JsonKind::Number]
            )
        };
        let media_type = media::declared(api, &field.ty, Some(property.field));
        Parameter {
            field: property.field,
            key: property.key.clone(),
            name,
            place,
            required: property.required || property.presence == Presence::Constant,
            list_style: (is_plain && parts.has_list).then_some(style),
            allow_empty,
            is_file,
            has_files,
            media_type: media_type
                .filter(|_| place == ParameterPlace::Form)
                .map(|it| it.value.as_str()),
            encoding,
            is_choice: is_plain && parts.has_choice,
            is_clearable,
            is_literal: is_plain
                && !parts.has_choice
                && matches!(parts.scalars[..], [only] if is_literal(only)),
        }
    }

    /// Choices are flattened and a list's lists are not followed, so this goes only a few levels deep.
    fn add_parts(&self, declared: &'a Type, is_item: bool, parts: &mut Parts<'a>) {
        let (ty, nullable) = self.api.resolve(declared);
        parts.has_bad_items |= is_item && (nullable || matches!(ty, Type::List(_)));
        match ty {
            Type::List(list) if !is_item => {
                parts.has_list = true;
                self.add_parts(&list.item, true, parts);
            }
            Type::Named(id) if self.api[*id].is_choice() => {
                parts.has_choice = true;
                for member in self.api[*id]
                    .fields
                    .iter()
                    .filter(|it| self.wire.view.shows_field(**it))
                {
                    self.add_parts(&self.api[*member].ty, is_item, parts);
                }
            }
            _ => parts.scalars.push(ty),
        }
    }

    /// Reports a field that plain text cannot carry.
    fn check_plain(
        &mut self,
        id: FieldId,
        place: ParameterPlace,
        parts: &Parts<'_>,
        is_clearable: bool,
    ) {
        let is_simple = |ty: &&Type| match ty {
            Type::Void | Type::Any | Type::List(_) | Type::Map(_) => false,
            Type::File => place == ParameterPlace::Form,
            Type::Named(id) => {
                matches!(self.wire.shape(*id), Shape::Union(union) if union.is_string_enum())
            }
            _ => true,
        };
        let (words, annotation) = match place {
            ParameterPlace::Path => ("a path", None),
            ParameterPlace::Query => ("a query", Some("http.Query")),
            ParameterPlace::Header => ("a header", None),
            ParameterPlace::Cookie => ("a cookie", None),
            ParameterPlace::Form => ("a form", Some("http.Form")),
        };
        let has_bad_type = parts.has_bad_items || !parts.scalars.iter().all(is_simple);
        let problem = match has_bad_type {
            true => format!(
                "is `{}`, which cannot be sent in {words}",
                self.api.describe(&self.api[id].ty)
            ),
            false if is_clearable => format!(
                "is `json.Clearable`, but a {} cannot be `null`",
                place.noun()
            ),
            false => return,
        };
        let help = match annotation {
            _ if has_bad_type && media::can_hold_file(self.wire, id) => {
                "make the file the `http.Body`, or an `http.Form` field alone or in one list"
                    .to_owned()
            }
            _ if !has_bad_type && (annotation.is_none() || media::can_hold_file(self.wire, id)) => {
                "remove `json.Clearable`".to_owned()
            }
            Some(name) => format!(
                "write `@{name}(style=\"deep\")` for `name[key]=value`, or `style=\"json\"` for JSON text"
            ),
            None => {
                "there can be only primitives, enums, and lists and choices of those".to_owned()
            }
        };
        self.bad_field(id, &problem, &help);
    }

    /// Reports a list style that the field's type has no use for.
    fn check_style(&mut self, id: FieldId, parts: &Parts<'_>, has_files: bool) {
        let field = &self.api[id];
        let message = match parts.has_list || matches!(parts.scalars[..], [Type::Unresolved]) {
            false => "`style` says how a list is written, and this is not a list",
            true if has_files => "files cannot be joined: each is a part of its own",
            true => return,
        };
        let at = field.notes.placement().map_or(field.span, |it| it.span);
        let error = Diagnostic::new(Code::UnfitAnnotation, at, message);
        self.errors.push(
            error
                .related(field.type_span, "its type")
                .help("remove `style`"),
        );
    }
}
