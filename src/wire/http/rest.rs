//! REST routes: spreads the fields of an argument or a result over path, query, headers and body.

use rustc_hash::FxHashMap;

use super::{Body, Endpoint, ListStyle, Message, Parameter, Path, Place};
use crate::diagnostics::{Code, Diagnostic, Fix, Suggester, Suggestion};
use crate::ir::{Annotation, Api, Builtin, FieldId, Route, Type};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::{Property, Record, Shape, Wire};

const MARKS: [Builtin; 4] = [
    Builtin::Query,
    Builtin::Header,
    Builtin::Form,
    Builtin::Body,
];

pub fn bind<'a>(
    wire: &Wire<'a>,
    binding: &Annotation,
    endpoint: &mut Endpoint<'a>,
    errors: &mut Vec<Diagnostic>,
) {
    let (api, route) = (wire.api, &wire.api[endpoint.route]);
    let method = binding
        .text("method")
        .unwrap_or_default()
        .to_ascii_uppercase();
    endpoint.status = binding
        .unsigned("status")
        .and_then(|status| status.try_into().ok())
        .unwrap_or(200);
    endpoint.idempotent |= !matches!(method.as_str(), "POST" | "PATCH");
    let mut binder = Binder {
        wire,
        api,
        route,
        at: binding.span,
        method: &method,
        errors,
    };
    match Path::parse(binding.text("path").unwrap_or_default()) {
        Ok(path) => {
            endpoint.request = binder.request(&path);
            endpoint.path = path;
        }
        Err(problem) => binder.bad_route(problem, "write it as in `/pets/{id}`", None),
    }
    endpoint.response = binder.response(endpoint.status);
    endpoint.method = method.into();
}

struct Binder<'b, 'a> {
    wire: &'b Wire<'a>,
    api: &'a Api,
    route: &'a Route,
    /// The `http.Route` annotation.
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

    fn mark(&self, field: FieldId) -> Option<&'a Annotation> {
        MARKS
            .into_iter()
            .find_map(|mark| self.api[field].notes.find(mark))
    }

    /// Only a plain struct that is always there can be taken apart.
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
                if let Some(marked) = fields.into_iter().find(|field| self.mark(*field).is_some()) {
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
        let arg = &self.route.arg;
        if matches!(self.api.resolve(arg).0, Type::Unresolved) {
            return Message::default();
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
                    "wrap it in a struct, whose fields travel in the query",
                    Some((self.route.type_spans[0], "the argument")),
                );
            }
            return Message::json(self.api, arg);
        };
        let unmarked = (takes_no_body || self.method == "DELETE").then_some(Place::Query);
        let mut parameters = Vec::new();
        for property in &record.properties {
            let mark = self.mark(property.field).and_then(|mark| mark.builtin);
            // A path may call a field both by its name and by its key.
            let mut path_names = in_path
                .iter()
                .filter(|(field, _)| *field == property.field)
                .map(|(_, name)| *name);
            let path_name = path_names.next();
            let place = match (path_name, mark) {
                (Some(_), _) => Some(Place::Path),
                (_, Some(Builtin::Form | Builtin::Body)) if takes_no_body => {
                    self.bad_field(
                        property.field,
                        &format!("would be in the body, but a {} has none", self.method),
                        "remove its annotation, or use POST",
                    );
                    continue;
                }
                (_, Some(Builtin::Query)) => Some(Place::Query),
                (_, Some(Builtin::Header)) => Some(Place::Header),
                (_, Some(Builtin::Form)) => Some(Place::Form),
                (_, Some(_)) => None,
                (_, None) => unmarked,
            };
            parameters.extend(place.map(|place| self.parameter(property, place, path_name)));
            parameters
                .extend(path_names.map(|name| self.parameter(property, Place::Path, Some(name))));
        }
        if let Some(extra) = record.extras.first().filter(|_| unmarked.is_some()) {
            self.bad_field(
                extra.field,
                "is a map, and cannot travel in the query",
                "declare each parameter as a field",
            );
        }
        self.message(arg, record, parameters, unmarked.is_none())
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
        if !property.required || notes.has(Builtin::Omitted) || notes.has(Builtin::Ignore) {
            let message = format!("the path needs `{name}`, so that field cannot be optional");
            self.bad_route(
                message,
                "remove its `?`, its default, or what hides it",
                Some((api[property.field].span, "the field")),
            );
        } else if self.mark(property.field).is_some() {
            self.bad_field(
                property.field,
                "is in the path, and cannot travel elsewhere too",
                "remove its `http` annotation",
            );
        }
        Some(property.field)
    }

    fn response(&mut self, status: u16) -> Message<'a> {
        let result = &self.route.result;
        let message = match self.record_of(result) {
            None => Message::json(self.api, result),
            Some(record) => {
                let in_headers = record
                    .properties
                    .iter()
                    .filter(|property| self.api[property.field].notes.has(Builtin::Header));
                let parameters = in_headers
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|property| self.parameter(property, Place::Header, None))
                    .collect();
                self.message(result, record, parameters, true)
            }
        };
        let is_unknown = matches!(self.api.resolve(result).0, Type::Unresolved);
        if (self.method == "HEAD" || matches!(status, 204 | 205 | 304))
            && !matches!(message.body, Body::None)
            && !is_unknown
        {
            let answer = if self.method == "HEAD" {
                "the answer to a HEAD".to_owned()
            } else {
                format!("a {status} response")
            };
            let cause = Some((self.route.type_spans[1], "the result"));
            self.bad_route(
                format!("{answer} has no body"),
                "make the result `Void`, or a struct of `http.Header` fields",
                cause,
            );
        }
        message
    }

    /// Makes the body of whatever the parameters leave.
    fn message(
        &mut self,
        whole: &'a Type,
        record: &Record<'a>,
        parameters: Vec<Parameter<'a>>,
        may_be_whole: bool,
    ) -> Message<'a> {
        let api = self.api;
        let taken = self.distinct(&parameters);
        let is_body = |field: FieldId| api[field].notes.has(Builtin::Body);
        let rest = record.only(|property| {
            !taken.contains_key(&property.field) && (may_be_whole || is_body(property.field))
        });
        let extras = rest
            .extras
            .iter()
            .map(|extra| extra.field)
            .filter(|_| may_be_whole);
        let left: Vec<FieldId> = rest
            .properties
            .iter()
            .map(|property| property.field)
            .chain(extras)
            .collect();
        let in_form = || {
            parameters
                .iter()
                .filter(|parameter| parameter.place == Place::Form)
        };
        let sole = left.iter().copied().find(|field| is_body(*field));
        let body = match sole {
            _ if in_form().next().is_some() => Body::Form {
                multipart: in_form().any(|parameter| parameter.is_file),
            },
            Some(field) if matches!(api.resolve(&api[field].ty).0, Type::Bytes) => {
                Body::Raw(Some(field))
            }
            Some(field) => Body::Field(field),
            None if parameters.is_empty() && may_be_whole => Body::Json(whole),
            None if left.is_empty() => Body::None,
            None => Body::Rest(rest),
        };
        let (crowded_out, help) = match body {
            Body::Form { .. } => (
                left.first(),
                "the body is a form: mark it `http.Form` too, or `http.Query`",
            ),
            Body::Raw(_) | Body::Field(_) => (
                left.iter().find(|field| Some(**field) != sole),
                "an `http.Body` field is the whole body: send this in the query or a header",
            ),
            _ => (None, ""),
        };
        crowded_out
            .into_iter()
            .for_each(|field| self.bad_field(*field, "has no room in the body", help));
        Message {
            parameters,
            in_header: None,
            body,
        }
    }

    /// The place of each field, after reporting those that share a name there.
    fn distinct(&mut self, parameters: &[Parameter<'a>]) -> FxHashMap<FieldId, Place> {
        let mut seen = FxHashMap::default();
        for parameter in parameters
            .iter()
            .filter(|parameter| parameter.place == Place::Header)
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
                        .help("give each a header of its own; case does not count"),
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
        place: Place,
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
                Place::Path => "a path",
                Place::Query => "a query",
                Place::Header => "a header",
                Place::Form => "a form",
            };
            let help = "outside a JSON body there are only primitives, unions of void tags, and lists of those";
            self.bad_field(
                property.field,
                &format!(
                    "is `{}`, which cannot travel in {place}",
                    api.describe(&field.ty)
                ),
                help,
            );
        }
        let query = field.notes.find(Builtin::Query);
        let usual = if place == Place::Form {
            ListStyle::Repeated
        } else {
            ListStyle::Joined(',')
        };
        let style = query
            .and_then(|query| ListStyle::named(query.text("style")?))
            .unwrap_or(usual);
        if let Some(query) =
            query.filter(|_| style != usual && !matches!(ty, Type::List(_) | Type::Unresolved))
        {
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
        let name = match (path_name, field.notes.text_of(Builtin::Header)) {
            (Some(name), _) => name.to_owned().into(),
            (_, Some(header)) => header.into(),
            _ => property.key.clone(),
        };
        Parameter {
            field: property.field,
            name,
            place,
            required: property.required,
            list_style: matches!(ty, Type::List(_)).then_some(style),
            allow_empty: query
                .is_some_and(|query| *query.arg("allow_empty") == crate::ir::Value::Bool(true)),
            is_file: place == Place::Form && matches!(item, Type::Bytes),
            is_literal: matches!(item, Type::Boolean | Type::Integer(_) | Type::Float(_)),
        }
    }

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
