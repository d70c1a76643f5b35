//! Reports each stream that is anywhere but in a route's result, or in that result's `http.Body` field.

use rustc_hash::FxHashMap;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::Placement;
use crate::ir::{Api, Field, Route, Type, TypeId};
use crate::source::Span;

const PLACES: &str = "make it a route's result, or the `http.Body` field of a REST route's result; a `List` can go anywhere";

/// The structs that have a stream as their body, each with the place where it is written.
type Carriers = FxHashMap<TypeId, Span>;

pub(in crate::wire::http) fn check(api: &Api, errors: &mut Vec<Diagnostic>) {
    let bodies = api
        .fields
        .values()
        .filter(|it| is_body(api, it) && api.stream_behind(&it.ty).is_some());
    let own: Carriers = bodies
        .filter_map(|it| Some((it.owner?, it.type_span)))
        .collect();
    let inherited = |id: TypeId| Some((id, *api.lineage(id).find_map(|it| own.get(&it))?));
    let types = api.types.iter().filter(|_| !own.is_empty());
    let checker = Checker {
        api,
        carriers: types.filter_map(|(id, _)| inherited(id)).collect(),
    };
    for field in api.fields.values() {
        let error = match is_body(api, field) && api.stream_behind(&field.ty).is_some() {
            true => checker.body(field),
            false => checker.inside(&field.ty, field.type_span),
        };
        errors.extend(error.map(|it| api.with_use(it, field.owner)));
    }
    errors.extend(
        api.aliases
            .values()
            .filter_map(|it| checker.whole(&it.target, it.type_span)),
    );
    errors.extend(api.routes.values().filter_map(|it| checker.route(it)));
}

fn is_body(api: &Api, field: &Field) -> bool {
    field
        .notes
        .placement()
        .is_some_and(|it| *it == Placement::Body)
        && field.owner.is_some_and(|id| api[id].is_struct())
}

fn error(span: Span, message: impl Into<String>, help: &str) -> Option<Diagnostic> {
    Some(Diagnostic::new(Code::BadStream, span, message).help(help))
}

struct Checker<'a> {
    api: &'a Api,
    carriers: Carriers,
}

impl Checker<'_> {
    /// Checks a field that is a stream and a body.
    fn body(&self, field: &Field) -> Option<Diagnostic> {
        let api = self.api;
        let is_in_family = api
            .lineage(field.owner?)
            .any(|id| api[id].subtypes.is_some());
        let is_one_way = field.notes.is_write_only()
            || api
                .alias_chain(&field.ty)
                .any(|it| it.notes.is_write_only());
        match field.default {
            Some(_) => error(field.span, "a stream cannot have a default", "remove it"),
            None if is_in_family => error(
                field.span,
                "a struct with subtypes cannot have a stream",
                "put the subtypes in the stream's items",
            ),
            None if is_one_way => error(
                field.span,
                "a stream comes only in responses, so it cannot be write-only",
                "remove `schema.WriteOnly`",
            ),
            None => self.whole(&field.ty, field.type_span),
        }
    }

    fn route(&self, route: &Route) -> Option<Diagnostic> {
        let [arg, result, failure] = route.type_spans;
        let carried = self
            .api
            .type_behind(&route.result)
            .and_then(|id| self.carriers.get(&id));
        let of_result = match carried {
            _ if route.notes.webhook().is_some() => self.inside(&route.result, result),
            Some(stream) if route.notes.http_route().is_none() => error(
                result,
                "only a REST route takes a result apart into headers and a stream",
                "give the route an `http.Route`, or make the stream the whole result",
            )
            .map(|it| it.related(*stream, "the stream")),
            _ => self.whole(&route.result, result),
        };
        self.inside(&route.arg, arg)
            .or(of_result)
            .or_else(|| self.inside(&route.error, failure))
    }

    /// Checks a type that may be a stream or have one as its body.
    fn whole(&self, ty: &Type, span: Span) -> Option<Diagnostic> {
        match ty {
            Type::Nullable(inner) if self.is_streamed(inner) => error(
                span,
                "a stream cannot be nullable",
                "remove the `?`; a stream may be empty",
            ),
            Type::Nullable(inner) => self.whole(inner, span),
            Type::List(list) if list.stream.is_some() && self.api.is_void(&list.item) => error(
                span,
                "the items of a stream cannot be `Void`",
                "give them a type, such as a union of void tags",
            ),
            Type::List(list) => self.inside(&list.item, span),
            Type::Map(map) => self.inside(&map.value, span),
            _ => None,
        }
    }

    /// Checks a type that is sent as JSON or as text.
    fn inside(&self, ty: &Type, span: Span) -> Option<Diagnostic> {
        let api = self.api;
        if let Some((id, stream)) = api
            .type_behind(ty)
            .and_then(|id| self.carriers.get_key_value(&id))
        {
            let message = format!(
                "`{}` has a stream, so it can only be a route's result",
                api[*id].name
            );
            return error(span, message, "use a struct with a `List` here")
                .map(|it| it.related(*stream, "the stream"));
        }
        match api.stream_behind(ty) {
            Some(_) => error(span, "a stream cannot be here", PLACES),
            None => self.whole(ty, span),
        }
    }

    fn is_streamed(&self, ty: &Type) -> bool {
        self.api.stream_behind(ty).is_some()
            || self
                .api
                .type_behind(ty)
                .is_some_and(|id| self.carriers.contains_key(&id))
    }
}
