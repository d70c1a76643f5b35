//! Routes with `http.Route`: lays out the fields of the argument and the result over the path, the
//! query, the headers and the body, and reports fields that do not fit.

use rustc_hash::FxHashMap;

use super::{Body, ListStyle, Message, Parameter, ParameterPlace, Path, RoutePlan};
use crate::diagnostics::{Code, Diagnostic, Fix, Suggester, Suggestion};
use crate::ir::builtin::{HttpRoute, Placement};
use crate::ir::{Api, Applied, FieldId, Route, Type};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::{Property, Record, Shape, Wire};

/// Gives a plan the method, path, status and layout that its `http.Route` annotation asks for.
pub(super) fn apply<'a>(
    wire: &Wire<'a>,
    annotation: Applied<'a, HttpRoute>,
    plan: &mut RoutePlan<'a>,
    errors: &mut Vec<Diagnostic>,
) {
    let HttpRoute {
        method,
        path,
        status,
    } = annotation.value;
    plan.method = method;
    plan.retries.idempotent |= !matches!(plan.method, "POST" | "PATCH");
    let mut binder = Binder {
        wire,
        api: wire.api,
        route: &wire.api[plan.route],
        at: annotation.span,
        method,
        errors,
    };
    match Path::parse(path) {
        Ok(path) => {
            plan.request = binder.request(&path);
            plan.path = path;
        }
        Err(problem) => binder.bad_route(problem, "write it as in `/pets/{id}`", None),
    }
    let success = plan.success_mut();
    success.status = *status;
    success.message = binder.response(*status);
    if plan.method == "HEAD" {
        plan.errors_mut()
            .for_each(|error| error.message.body = Body::None);
    }
}

/// Lays out the messages of one route.
struct Binder<'b, 'a> {
    wire: &'b Wire<'a>,
    api: &'a Api,
    route: &'a Route,
    /// The span of the `http.Route` annotation.
    at: Span,
    method: &'b str,
    errors: &'b mut Vec<Diagnostic>,
}

impl<'b, 'a> Binder<'b, 'a> {
    fn bad_route(&mut self, message: String, help: &str, cause: Option<(Span, &str)>) {
        let mut error = Diagnostic::new(Code::BadHttpRoute, self.at, message).help(help);
        error
            .related
            .extend(cause.map(|(span, label)| (span, label.to_owned())));
        self.errors.push(error);
    }

    fn bad_field(&mut self, field: FieldId, problem: &str, help: &str) {
        let field = &self.api[field];
        let error = Diagnostic::new(
            Code::BadHttpParameter,
            field.span,
            format!("`{}` {problem}", field.name),
        );
        self.errors
            .push(error.related(self.at, "in this route").help(help));
    }

    fn placement(&self, field: FieldId) -> Option<&'a Placement> {
        self.api[field].notes.placement().map(|it| it.value)
    }

    /// The fields of `ty`, if it can be split into parameters: only a struct that has no subtypes
    /// and is not nullable can.
    fn record_of(&mut self, ty: &Type) -> Option<&'b Record<'a>> {
        let (Type::Named(id), nullable) = self.api.resolve(ty) else {
            return None;
        };
        match self.wire.shape(*id) {
            Shape::Record(record) if !nullable => return Some(record),
            shape => {
                let fields = shape
                    .record()
                    .into_iter()
                    .flat_map(|record| &record.properties)
                    .map(|property| property.field);
                if let Some(marked) = fields
                    .into_iter()
                    .find(|field| self.placement(*field).is_some())
                {
                    let problem =
                        "cannot be taken out of a struct that is nullable or has subtypes";
                    self.bad_field(
                        marked,
                        problem,
                        "wrap that struct in a plain one, as its `http.Body` field",
                    );
                }
            }
        }
        None
    }

    fn request(&mut self, path: &Path) -> Message<'a> {
        let (arg, span) = (&self.route.arg, self.route.type_spans[0]);
        if matches!(self.api.resolve(arg).0, Type::Unresolved) {
            return Message::json(self.api, arg, span);
        }
        let record = self.record_of(arg);
        let in_path: Vec<(FieldId, &str)> = path
            .parameters()
            .filter_map(|name| Some((self.path_field(record, name)?, name)))
            .collect();
        let takes_no_body = matches!(self.method, "GET" | "HEAD");
        let Some(record) = record else {
            if takes_no_body && !self.api.is_void(arg) {
                let message = format!(
                    "a {} has no body, so its argument must be a plain struct or `Void`",
                    self.method
                );
                self.bad_route(
                    message,
                    "wrap it in a struct, whose fields are sent in the query",
                    Some((self.route.type_spans[0], "the argument")),
                );
            }
            return Message::json(self.api, arg, span);
        };
        let unmarked = (takes_no_body || self.method == "DELETE").then_some(ParameterPlace::Query);
        let mut parameters = Vec::new();
        for property in &record.properties {
            let mark = self.placement(property.field);
            // A path may call a field both by its name and by its key.
            let mut path_names = in_path
                .iter()
                .filter(|(field, _)| *field == property.field)
                .map(|(_, name)| *name);
            let path_name = path_names.next();
            let place = match (path_name, mark) {
                (Some(_), _) => Some(ParameterPlace::Path),
                (_, Some(Placement::Form | Placement::Body)) if takes_no_body => {
                    self.bad_field(
                        property.field,
                        &format!("would be in the body, but a {} has none", self.method),
                        "remove its annotation, or use POST",
                    );
                    continue;
                }
                (_, Some(Placement::Query { .. })) => Some(ParameterPlace::Query),
                (_, Some(Placement::Header(_))) => Some(ParameterPlace::Header),
                (_, Some(Placement::Form)) => Some(ParameterPlace::Form),
                (_, Some(Placement::Body)) => None,
                (_, None) => unmarked,
            };
            parameters.extend(place.map(|place| self.parameter(property, place, path_name)));
            parameters.extend(
                path_names.map(|name| self.parameter(property, ParameterPlace::Path, Some(name))),
            );
        }
        if let Some(extra) = record.extras.first().filter(|_| unmarked.is_some()) {
            self.bad_field(
                extra.field,
                "is a map, and cannot be sent in the query",
                "declare each parameter as a field",
            );
        }
        self.message((arg, span), record, parameters, unmarked.is_none())
    }

    fn path_field(&mut self, record: Option<&Record<'a>>, name: &str) -> Option<FieldId> {
        let api = self.api;
        let properties = record.map_or(&[][..], |record| &record.properties);
        let by_name = properties
            .iter()
            .find(|property| api[property.field].name == name);
        let Some(property) = by_name.or_else(|| record?.property(name)) else {
            let names = properties
                .iter()
                .map(|property| api[property.field].name.as_str());
            let fix = |near: &str| {
                Fix::replace_part(self.at, format!("{{{name}}}"), format!("{{{near}}}"))
            };
            let near = Suggestion::among(&Suggester::default().nearest(name, names), fix);
            let message = format!(
                "the path has `{{{}}}`, but the argument has no such field",
                clip(name)
            );
            let error = Diagnostic::new(Code::BadHttpRoute, self.at, message)
                .related(self.route.type_spans[0], "the argument")
                .help("the argument must be a plain struct with a field of that name");
            self.errors.push(error.suggest(near));
            return None;
        };
        let notes = &api[property.field].notes;
        if !property.required || notes.permission().is_some() || notes.is_ignored() {
            let message = format!("the path needs `{name}`, so that field cannot be optional");
            self.bad_route(
                message,
                "remove its `?`, its default, or what hides it",
                Some((api[property.field].span, "the field")),
            );
        } else if self.placement(property.field).is_some() {
            self.bad_field(
                property.field,
                "is in the path, and cannot be sent elsewhere too",
                "remove its `http` annotation",
            );
        }
        Some(property.field)
    }

    fn response(&mut self, status: u16) -> Message<'a> {
        let (result, span) = (&self.route.result, self.route.type_spans[1]);
        let message = match self.record_of(result) {
            None => Message::json(self.api, result, span),
            Some(record) => {
                let in_headers = record
                    .properties
                    .iter()
                    .filter(|it| matches!(self.placement(it.field), Some(Placement::Header(_))));
                let parameters = in_headers
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|property| self.parameter(property, ParameterPlace::Header, None))
                    .collect();
                self.message((result, span), record, parameters, true)
            }
        };
        let is_unknown = matches!(self.api.resolve(result).0, Type::Unresolved);
        if (self.method == "HEAD" || matches!(status, 204 | 205 | 304))
            && !matches!(message.body, Body::None)
            && !is_unknown
        {
            let response = if self.method == "HEAD" {
                "the response to a HEAD".to_owned()
            } else {
                format!("a {status} response")
            };
            let cause = Some((self.route.type_spans[1], "the result"));
            self.bad_route(
                format!("{response} has no body"),
                "make the result `Void`, or a struct of `http.Header` fields",
                cause,
            );
        }
        message
    }

    /// Completes a message, whose body is made of the fields that are not parameters. Without
    /// `may_be_whole`, only an `http.Body` field or a form can be the body.
    fn message(
        &mut self,
        (ty, span): (&'a Type, Span),
        record: &Record<'a>,
        parameters: Vec<Parameter<'a>>,
        may_be_whole: bool,
    ) -> Message<'a> {
        let api = self.api;
        let taken = self.distinct(&parameters);
        let is_body = |field: FieldId| {
            api[field]
                .notes
                .placement()
                .is_some_and(|it| *it == Placement::Body)
        };
        let remaining = record.only(|property| {
            !taken.contains_key(&property.field) && (may_be_whole || is_body(property.field))
        });
        let extras = remaining
            .extras
            .iter()
            .map(|extra| extra.field)
            .filter(|_| may_be_whole);
        let left: Vec<FieldId> = remaining
            .properties
            .iter()
            .map(|property| property.field)
            .chain(extras)
            .collect();
        let in_form = || {
            parameters
                .iter()
                .filter(|parameter| parameter.place == ParameterPlace::Form)
        };
        let sole = remaining.properties.iter().find(|it| is_body(it.field));
        let body = match sole {
            _ if in_form().any(|parameter| parameter.is_file) => Body::Multipart,
            _ if in_form().next().is_some() => Body::Form,
            Some(sole) if matches!(api.resolve(&api[sole.field].ty).0, Type::Bytes) => {
                Body::Bytes(sole.into())
            }
            Some(sole) => Body::Field(sole.into()),
            None if parameters.is_empty() && may_be_whole => Body::Json,
            None if left.is_empty() => Body::None,
            None => Body::Object(remaining),
        };
        let (left_over, help) = match body.field() {
            _ if body.is_form() => (
                left.first(),
                "the body is a form: mark it `http.Form` too, or `http.Query`",
            ),
            Some(sole) => (
                left.iter().find(|field| **field != sole.id),
                "an `http.Body` field is the whole body: send this in the query or a header",
            ),
            None => (None, ""),
        };
        if let Some(field) = left_over {
            self.bad_field(*field, "has no room in the body", help);
        }
        Message {
            parameters,
            body,
            ..Message::json(api, ty, span)
        }
    }

    /// Reports fields that share a header's name, and returns where each field is sent.
    fn distinct(&mut self, parameters: &[Parameter<'a>]) -> FxHashMap<FieldId, ParameterPlace> {
        let mut seen = FxHashMap::default();
        for parameter in parameters
            .iter()
            .filter(|parameter| parameter.place == ParameterPlace::Header)
        {
            if let Some(first) = seen.insert(parameter.name.to_ascii_lowercase(), parameter.field) {
                let error = Diagnostic::new(
                    Code::WireNameClash,
                    self.api[parameter.field].span,
                    format!("two fields are the header `{}`", parameter.name),
                );
                self.errors.push(
                    error
                        .related(self.api[first].span, "the other one")
                        .help("give each a header of its own; case is ignored"),
                );
            }
        }
        parameters
            .iter()
            .map(|parameter| (parameter.field, parameter.place))
            .collect()
    }

    fn parameter(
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
        if has_null_items || !self.is_simple(item) {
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
            required: property.required,
            list_style: matches!(ty, Type::List(_)).then_some(style),
            allow_empty,
            is_file: place == ParameterPlace::Form && matches!(item, Type::Bytes),
            is_literal: matches!(item, Type::Boolean | Type::Integer(_) | Type::Float(_)),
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
