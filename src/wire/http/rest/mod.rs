//! Routes with `http.Route`: lays out the fields of the argument and the result over the path, the
//! query, the headers and the body, and reports fields that do not fit.

mod parameter;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shared::Layout;
use super::statuses::is_bodiless;
use super::{
    Body, Message, Outcome, Parameter, ParameterPlace, Path, Response, RoutePlan, StatusRange,
};
use crate::diagnostics::{Code, Diagnostic, Fix, Suggester, Suggestion};
use crate::ir::builtin::{HttpRoute, Placement};
use crate::ir::{Api, Applied, FieldId, Route, Type};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::{Direction, Presence, Record, Shape, Wire};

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
        also,
    } = annotation.value;
    plan.method = method;
    plan.retries.idempotent |= !matches!(plan.method, "POST" | "PATCH");
    let mut binder = Binder {
        wire,
        api: wire.api,
        route: &wire.api[plan.route],
        at: annotation.span,
        method,
        direction: Direction::Request,
        errors,
    };
    match Path::parse(path) {
        Ok(path) => {
            plan.request = binder.request(&path);
            plan.path = path;
        }
        Err(problem) => binder.bad_route(problem, "write it as in `/pets/{id}`", None),
    }
    binder.responses(plan, *status, also);
}

/// Lays out a webhook, with or without `http.Route`. The API writes its argument, so that is laid
/// out as a result is. `at` is the span of `http.Webhook`.
pub(super) fn apply_to_webhook<'a>(
    wire: &Wire<'a>,
    at: Span,
    plan: &mut RoutePlan<'a>,
    errors: &mut Vec<Diagnostic>,
) {
    let route = &wire.api[plan.route];
    let annotation = route.notes.http_route();
    plan.method = annotation.map_or(plan.method, |it| &it.value.method);
    let mut binder = Binder {
        wire,
        api: wire.api,
        route,
        at: annotation.map_or(at, |it| it.span),
        method: plan.method,
        direction: Direction::Response,
        errors,
    };
    match annotation.map(|it| Path::parse(&it.path)) {
        Some(Ok(path)) => plan.path = path,
        Some(Err(problem)) => binder.bad_route(problem, "write it as in `/events`", None),
        None => {}
    }
    plan.request = binder.response(&route.arg, route.type_spans[0]);
    let (status, also) = annotation.map_or((200, &[][..]), |it| (it.value.status, &it.value.also));
    binder.responses(plan, status, also);
}

/// Lays out the messages of one route.
struct Binder<'b, 'a> {
    wire: &'b Wire<'a>,
    api: &'a Api,
    route: &'a Route,
    /// The span of the `http.Route` annotation.
    at: Span,
    method: &'b str,
    /// Which of the route's messages is being laid out.
    direction: Direction,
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

    /// True for a field that is no part of this message. What the path names is always sent.
    fn is_left_out(&self, field: FieldId, place: ParameterPlace) -> bool {
        place != ParameterPlace::Path && !self.wire.is_sent(field, self.direction)
    }

    /// The fields of `ty`, if it can be split into parameters: only a struct that has no subtypes
    /// and is not nullable can.
    fn record_of(&mut self, ty: &Type) -> Option<&'b Record<'a>> {
        let (Type::Named(id), nullable) = self.api.resolve(ty) else {
            return None;
        };
        match self.wire.shape(*id) {
            Shape::Record(record) if !nullable => return Some(record),
            _ => {
                if let Some(marked) = self.wire.first_placed_field(*id) {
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
        let layout = Layout::Request {
            method: self.method.to_owned(),
            path_names: in_path.iter().map(|(_, name)| (*name).to_owned()).collect(),
        };
        let wire = self.wire;
        wire.shared_message((arg, span), layout, || {
            self.split_argument(record, &in_path, takes_no_body)
        })
    }

    fn split_argument(
        &mut self,
        record: &Record<'a>,
        in_path: &[(FieldId, &str)],
        takes_no_body: bool,
    ) -> Message<'a> {
        let (arg, span) = (&self.route.arg, self.route.type_spans[0]);
        let unmarked = (takes_no_body || self.method == "DELETE").then_some(ParameterPlace::Query);
        // A path may call a field both by its name and by its key.
        let mut names_in_path: FxHashMap<FieldId, Vec<&str>> = FxHashMap::default();
        for (field, name) in in_path {
            names_in_path.entry(*field).or_default().push(name);
        }
        let mut parameters = Vec::new();
        for property in &record.properties {
            let mark = self.placement(property.field);
            let is_sent = self.wire.is_sent(property.field, self.direction);
            let mut path_names = names_in_path.remove(&property.field).into_iter().flatten();
            let path_name = path_names.next();
            let place = match (path_name, mark) {
                (Some(_), _) => Some(ParameterPlace::Path),
                (_, Some(Placement::Form { .. } | Placement::Body)) if takes_no_body && is_sent => {
                    self.bad_field(
                        property.field,
                        &format!("would be in the body, but a {} has none", self.method),
                        "remove its annotation, or use POST",
                    );
                    continue;
                }
                (_, Some(Placement::Query { .. })) => Some(ParameterPlace::Query),
                (_, Some(Placement::Header(_))) => Some(ParameterPlace::Header),
                (_, Some(Placement::Cookie(_))) => Some(ParameterPlace::Cookie),
                (_, Some(Placement::Form { .. })) => Some(ParameterPlace::Form),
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
        let found = record.and_then(|it| it.field_named(api, name).or_else(|| it.property(name)));
        let Some(property) = found else {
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
        let is_given = property.required || property.presence == Presence::Constant;
        if !is_given || notes.permission().is_some() || notes.is_ignored() {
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

    /// Lays out the plan's results and errors.
    fn responses(&mut self, plan: &mut RoutePlan<'a>, status: u16, also: &[u16]) {
        self.direction = Direction::Response;
        if plan.success().tag.is_none() {
            self.results(plan, status, also);
        } else if status != 200 || !also.is_empty() {
            let cause = Some((self.route.type_spans[1], "the result"));
            self.bad_route(
                "the result's tags give this route its statuses".to_owned(),
                "remove `status` and `also`",
                cause,
            );
        }
        for response in &mut plan.responses {
            let Message { ty, span, .. } = response.message;
            let is_head_error = plan.method == "HEAD" && response.is_error();
            if response.tag.is_some() {
                response.message = self.response(ty, span);
                if !is_head_error {
                    self.check_bodiless(&response.message, response.range);
                }
            }
            if is_head_error {
                response.message.body = Body::None;
            }
        }
    }

    /// Replaces the plan's result by one response for `status` and one for each of `also`.
    fn results(&mut self, plan: &mut RoutePlan<'a>, status: u16, also: &[u16]) {
        let message = self.response(&self.route.result, self.route.type_spans[1]);
        self.check_bodiless(&message, StatusRange::only(status));
        let further: BTreeSet<u16> = also.iter().copied().filter(|it| *it != status).collect();
        let mut responses = Vec::new();
        for status in further {
            let mut message = message.clone();
            if is_bodiless(status)
                && (!message.requires_body(self.api)
                    || self
                        .api
                        .stream_behind(message.body_type(self.api))
                        .is_some())
            {
                message.body = Body::None;
            }
            self.check_bodiless(&message, StatusRange::only(status));
            responses.push(Response::new(Outcome::Result, status, message));
        }
        let first = Response {
            other_statuses: plan.success().other_statuses,
            ..Response::new(Outcome::Result, status, message)
        };
        plan.responses
            .splice(..1, [first].into_iter().chain(responses));
    }

    /// Lays out a result, or the value of a tag that a status names.
    fn response(&mut self, result: &'a Type, span: Span) -> Message<'a> {
        let wire = self.wire;
        match self.record_of(result) {
            None => Message::json(self.api, result, span),
            Some(record) => wire.shared_message((result, span), Layout::Response, || {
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
            }),
        }
    }

    /// Reports a body in a response that cannot have one.
    fn check_bodiless(&mut self, message: &Message<'a>, range: StatusRange) {
        let status = range.first;
        let is_unknown = matches!(self.api.resolve(message.ty).0, Type::Unresolved);
        if (self.method == "HEAD" || (range.width() == 0 && is_bodiless(status)))
            && !matches!(message.body, Body::None)
            && !is_unknown
        {
            let response = if self.method == "HEAD" {
                "the response to a HEAD".to_owned()
            } else {
                format!("a {status} response")
            };
            let cause = Some((message.span, "the result"));
            self.bad_route(
                format!("{response} has no body"),
                "make the result `Void`, or a struct of `http.Header` fields",
                cause,
            );
        }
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
        let is_body = |field: FieldId| self.placement(field) == Some(&Placement::Body);
        let is_sent = |field: FieldId| self.wire.is_sent(field, self.direction);
        let fields = || record.properties.iter().map(|property| property.field);
        let is_in_body = |it: FieldId| !taken.contains(&it) && (may_be_whole || is_body(it));
        // Leaving a field out does not change the kind of body that the server expects: a form
        // stays multipart, and an object whose fields are all left out is sent as `{}`.
        let has_file = parameters.iter().any(|it| it.is_file || it.has_files);
        let has_body_field = fields().any(|field| is_in_body(field) && is_body(field));
        let is_whole = may_be_whole && parameters.is_empty() && !has_body_field;
        let (left_out, parameters): (Vec<_>, Vec<_>) = parameters
            .into_iter()
            .partition(|it| self.is_left_out(it.field, it.place));
        let mut remaining =
            record.only(|it| is_in_body(it.field) && (is_sent(it.field) || !is_body(it.field)));
        remaining.extras.retain(|_| may_be_whole);
        let left: Vec<FieldId> = remaining
            .properties
            .iter()
            .map(|property| property.field)
            .chain(remaining.extras.iter().map(|extra| extra.field))
            .filter(|field| is_sent(*field))
            .collect();
        let has_form =
            |all: &[Parameter<'_>]| all.iter().any(|it| it.place == ParameterPlace::Form);
        let sole = remaining.properties.iter().find(|it| is_body(it.field));
        let body = match sole {
            _ if has_form(&parameters) && has_file => Body::Multipart,
            _ if has_form(&parameters) => Body::Form,
            Some(sole) if matches!(api.resolve(&api[sole.field].ty).0, Type::Bytes) => {
                Body::Bytes(sole.into())
            }
            Some(sole) => Body::Field(sole.into()),
            None if is_whole => Body::Json,
            None if !remaining.properties.is_empty() || !remaining.extras.is_empty() => {
                Body::Object(Arc::new(remaining))
            }
            None => Body::None,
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
            ignores_body: matches!(body, Body::None) && (has_body_field || has_form(&left_out)),
            parameters: parameters.into(),
            left_out: left_out.into(),
            body,
            ..Message::json(api, ty, span)
        }
    }

    /// Reports fields that share the name of a header or a cookie, and returns the fields of all the
    /// parameters.
    fn distinct(&mut self, parameters: &[Parameter<'a>]) -> FxHashSet<FieldId> {
        let mut seen = FxHashMap::default();
        for parameter in parameters {
            let (name, help) = match parameter.place {
                ParameterPlace::Header => (
                    parameter.name.to_ascii_lowercase(),
                    "give each a header of its own; case is ignored",
                ),
                ParameterPlace::Cookie => {
                    (parameter.name.to_string(), "give each a cookie of its own")
                }
                _ => continue,
            };
            if let Some(first) = seen.insert((parameter.place, name), parameter.field) {
                let message = format!(
                    "two fields are the {} `{}`",
                    parameter.place.noun(),
                    parameter.name
                );
                let error =
                    Diagnostic::new(Code::WireNameClash, self.api[parameter.field].span, message);
                self.errors.push(
                    error
                        .related(self.api[first].span, "the other one")
                        .help(help),
                );
            }
        }
        parameters.iter().map(|parameter| parameter.field).collect()
    }
}
