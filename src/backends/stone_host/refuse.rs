//! Finds what changes the wire and has no equal among stone's objects. The lists here name what is
//! known to be safe, so that an addition to the language is refused by default.

use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic};
use crate::formats::timestamp::TimeFormat;
use crate::ir::*;
use crate::source::Span;
use crate::support::graph;
use crate::wire::http::{Protocol, Requirement};
use crate::wire::{Direction, Wire};

/// An error for each such thing.
pub(super) fn unsupported(api: &Api) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for id in api.order.iter().chain(&api.config) {
        let namespace = &api[*id];
        errors.extend(refused(api, &namespace.notes, None));
        for alias in namespace.aliases.iter().map(|id| &api[*id]) {
            errors.extend(refused(
                api,
                &alias.notes,
                Some((&alias.target, alias.type_span)),
            ));
        }
        for route in namespace.routes.iter().map(|id| &api[*id]) {
            errors.extend(refused(api, &route.notes, None));
            let types = [&route.arg, &route.result, &route.error];
            errors.extend(
                types
                    .into_iter()
                    .zip(route.type_spans)
                    .filter_map(|it| missing_type(api, it)),
            );
        }
        for id in &namespace.types {
            check_type(api, *id, &mut errors);
        }
    }
    check_attributes(api, &mut errors);
    check_arguments(api, &mut errors);
    check_directions(api, &mut errors);
    check_cycles(api, &mut errors);
    check_transport(api, &mut errors);
    errors
}

fn check_type(api: &Api, id: TypeId, errors: &mut Vec<Diagnostic>) {
    let def = &api[id];
    match def.form {
        TypeForm::Choice => return errors.push(refusal("a choice", def.span)),
        // It becomes a string or an integer, and so its members' annotations do not matter.
        TypeForm::Enum => return,
        TypeForm::Plain => {}
    }
    errors.extend(refused(api, &def.notes, None).map(|it| api.with_use(it, Some(id))));
    for field in def.fields.iter().map(|id| &api[*id]) {
        let found = refused(api, &field.notes, Some((&field.ty, field.type_span)));
        errors.extend(found.map(|error| at_copy(api, error, field, id)));
    }
}

/// Adds where `field` was copied to, if it was, since the original may have nothing wrong with it.
fn at_copy(api: &Api, error: Diagnostic, field: &Field, owner: TypeId) -> Diagnostic {
    match field.is_copy && api[owner].expansion.is_none() {
        true => error.related(api[owner].span, "spread into this struct"),
        false => api.with_use(error, Some(owner)),
    }
}

/// The errors for a declaration's annotations and its type.
fn refused(
    api: &Api,
    notes: &Notes,
    ty: Option<(&Type, Span)>,
) -> impl Iterator<Item = Diagnostic> {
    let unsafe_ones = notes
        .annotations
        .iter()
        .filter(|it| !it.builtin.is_none_or(leaves_the_wire_alone));
    let named = |it: &Annotation| refusal(&format!("`{}`", api.annotation_name(it.kind)), it.span);
    unsafe_ones
        .map(named)
        .chain(ty.and_then(|it| missing_type(api, it)))
}

/// True if the annotation can be passed on, translated or left out, and what is sent stays the same.
fn leaves_the_wire_alone(annotation: Builtin) -> bool {
    use Builtin::*;
    match annotation {
        Deprecated | Preview | Omitted | RedactedBlot | RedactedHash => true,
        Target | Once | ReplacedBy | Idempotent => true,
        Paged | PagedAfter | PagedByOffset | PagedByNumber | PagedByLink => true,
        // It has no effect without a stream, which is refused.
        StreamEnd => true,
        SchemaName | Format | Type | Ignore | Inline | ExternalDocs | Extension => true,
        // These only reject values, which the server still does.
        Closed | Unique | MultipleOf | Above | Below | Entries | NotNull => true,
        // These have no effect without `http.Route`, which is refused.
        Query | Header | Cookie | Form | Body => true,
        // Each route has its error already.
        Errors => true,
        // The transport that users write for stone's clients does these, for all routes alike.
        Server | ApiKey | Bearer | Basic | OAuth2 | Auth | Public | Timeout => true,
        // These are refused only where they matter.
        ReadOnly | WriteOnly | Patch => true,
        // The integer becomes a string.
        AsString => true,
        _ => false,
    }
}

/// The error for a type in `ty` that stone lacks and that is not translated.
fn missing_type(api: &Api, (ty, span): (&Type, Span)) -> Option<Diagnostic> {
    let inner = |ty| missing_type(api, (ty, span));
    match ty {
        Type::Void | Type::Boolean | Type::Bytes | Type::Named(_) | Type::Alias(_) => None,
        Type::Integer(_) | Type::Float(_) | Type::String(_) | Type::Const(_) => None,
        Type::Timestamp(format) if matches!(**format, TimeFormat::Custom(_) | TimeFormat::Date) => {
            None
        }
        Type::Nullable(ty) => inner(ty),
        Type::List(list) if list.stream.is_none() => inner(&list.item),
        Type::Map(map) => inner(&map.key).or_else(|| inner(&map.value)),
        _ => Some(refusal(&format!("`{}`", api.describe(ty)), span)),
    }
}

/// A constant becomes a required field, which routes that leave the attribute out would lack.
fn check_attributes(api: &Api, errors: &mut Vec<Diagnostic>) {
    let attributes = api
        .route_schema
        .into_iter()
        .flat_map(|id| api.all_fields(id));
    let constants = attributes
        .map(|id| &api[id])
        .filter(|it| is_constant(api, it));
    errors.extend(constants.map(|it| refusal("a constant as a route attribute", it.type_span)));
}

pub(super) fn is_constant(api: &Api, field: &Field) -> bool {
    matches!(api.resolve(&field.ty), (Type::Const(_), false))
}

/// A patch has its own media type as the body of a request, and stone's clients crash on the string
/// or integer that an enum or a constant becomes.
fn check_arguments(api: &Api, errors: &mut Vec<Diagnostic>) {
    let is_patch = |id: TypeId| {
        api.inherited_notes(id).any(Notes::is_patch) && Protocol::detect(api) != Protocol::Dropbox
    };
    for route in api.routes.values() {
        let what = match api.resolve(&route.arg).0 {
            Type::Named(id) if is_patch(*id) => "a merge patch",
            Type::Named(id) if api[*id].is_enum() => "an enum",
            Type::Const(_) => "a constant",
            _ => continue,
        };
        let error = refusal(
            &format!("{what} as a route's argument"),
            route.type_spans[0],
        );
        errors
            .push(error.help("make it a field of a struct, or use a backend of `stonec generate`"));
    }
}

/// Generated code would demand a required field even in the direction in which it is not sent.
fn check_directions(api: &Api, errors: &mut Vec<Diagnostic>) {
    let is_one_way = |notes: &Notes| notes.is_read_only() || notes.is_write_only();
    let mut all = (api.fields.values().map(|it| &it.notes))
        .chain(api.types.values().map(|it| &it.notes))
        .chain(api.aliases.values().map(|it| &it.notes));
    if !all.any(is_one_way) {
        return;
    }
    let wire = Wire::new(api, View::default());
    for (direction, what) in [
        (Direction::Request, "a required field that is read-only"),
        (Direction::Response, "a required field that is write-only"),
    ] {
        for (route, field) in unsent_fields(&wire, direction) {
            if !api.is_optional(field) || is_constant(api, field) {
                let help = "make it optional, or give the route `schema.Input` or `schema.Output` of its type";
                let error = refusal(what, field.span).related(route, "sent with this type");
                errors.push(error.help(help));
            }
        }
    }
}

/// The fields that routes leave out in `direction`, each with a route's type that leads to it.
fn unsent_fields<'a>(wire: &Wire<'a>, direction: Direction) -> Vec<(Span, &'a Field)> {
    let api = wire.api;
    let (mut pending, mut seen, mut found) = (Vec::new(), FxHashSet::default(), Vec::new());
    for route in api.routes.values() {
        let types = [&route.arg, &route.result, &route.error]
            .into_iter()
            .zip(route.type_spans);
        for (index, (ty, span)) in types.enumerate() {
            if (index == 0) == (direction == Direction::Request) {
                ty.for_each_named(&mut |named| pending.push((named, span)));
            }
        }
    }
    while let Some((named, span)) = pending.pop() {
        let mut add = |named| pending.push((named, span));
        match named {
            _ if !seen.insert(named) => {}
            Named::Alias(id) => api[id].target.for_each_named(&mut add),
            Named::Type(id) => {
                let children = api[id].subtypes.iter().flat_map(|it| &it.entries);
                children.for_each(|entry| add(Named::Type(entry.child)));
                for field in api.all_fields(id) {
                    match wire.is_sent(field, direction) {
                        true => api[field].ty.for_each_named(&mut add),
                        false => found.push((span, &api[field])),
                    }
                }
            }
        }
    }
    found
}

/// The transport is not told a route's server or credentials, so one of each must do for all routes.
fn check_transport(api: &Api, errors: &mut Vec<Diagnostic>) {
    let is_declared = |kind| {
        let of_namespaces = api.namespaces.values().map(|it| &it.notes);
        let mut all = of_namespaces.chain(api.routes.values().map(|it| &it.notes));
        all.any(|notes| notes.find(kind).is_some())
    };
    let wire = Wire::new(api, View::default());
    for (kind, what) in [(Builtin::Server, "servers"), (Builtin::Auth, "credentials")] {
        // What suits all the routes so far, and the last route that ruled something out.
        let mut shared: Option<(FxHashSet<String>, Span)> = None;
        for id in is_declared(kind)
            .then(|| api.sorted_routes())
            .into_iter()
            .flatten()
        {
            let plan = wire.plan(id, Protocol::Rpc);
            let own: FxHashSet<String> = match kind {
                Builtin::Server if plan.servers.is_empty() => [String::new()].into_iter().collect(),
                Builtin::Server => plan.servers.into_iter().map(|it| it.url).collect(),
                _ if plan.security.iter().any(|it| it.credentials.is_empty()) => continue,
                _ => plan.security.iter().map(Requirement::name).collect(),
            };
            let Some((common, other)) = &mut shared else {
                shared = Some((own, api[id].span));
                continue;
            };
            if common.is_disjoint(&own) {
                let help = "their clients would send all routes alike; use a route attribute \
                    that your transport reads, or a backend of `stonec generate`";
                let error = refusal(&format!("routes with different {what}"), api[id].span);
                errors.push(error.related(*other, "unlike this route").help(help));
                break;
            }
            if !common.is_subset(&own) {
                common.retain(|it| own.contains(it));
                *other = api[id].span;
            }
        }
    }
}

/// An expansion or `http.Errors` may refer to a namespace that its user does not import. stone's
/// backends cannot generate modules that then need each other.
fn check_cycles(api: &Api, errors: &mut Vec<Diagnostic>) {
    if api.types.values().all(|def| def.copied_from.is_empty())
        && api.routes.values().all(|route| !route.omits_error)
    {
        return;
    }
    let mut successors = vec![Vec::new(); api.namespaces.len()];
    let mut indirect = Vec::new();
    const EXPANSION: &str = "an expansion belongs to the namespace of its first named argument; declare this type by hand";
    const ERROR: &str = "move the type of `http.Errors` to a namespace that imports no other";
    let owner = |used: Named| match used {
        Named::Type(id) => api[id].namespace,
        Named::Alias(id) => api[id].namespace,
    };
    for &from in &api.order {
        let mut add = |to: NamespaceId, span: Span, help: &'static str| {
            if to != from {
                successors[index_of(from)].push(index_of(to));
                indirect
                    .extend((!api[from].imports.contains(&to)).then_some((from, to, span, help)));
            }
        };
        for def in api[from].types.iter().map(|id| &api[*id]) {
            let span = def.expansion.as_ref().map_or(def.span, |it| it.used_at);
            def.parent
                .into_iter()
                .for_each(|id| add(api[id].namespace, span, EXPANSION));
            for field in def.fields.iter().map(|id| &api[*id]) {
                field
                    .ty
                    .for_each_named(&mut |used| add(owner(used), span, EXPANSION));
                // The generated code also imports the type of each custom annotation.
                let copied = field.notes.custom().filter(|_| field.is_copy);
                copied.for_each(|it| add(api[it.kind].namespace, span, EXPANSION));
            }
        }
        for alias in api[from].aliases.iter().map(|id| &api[*id]) {
            alias
                .target
                .for_each_named(&mut |used| add(owner(used), alias.span, EXPANSION));
        }
        for route in api[from].routes.iter().map(|id| &api[*id]) {
            let of_error = if route.omits_error { ERROR } else { EXPANSION };
            let types = [&route.arg, &route.result, &route.error];
            for (ty, help) in types.into_iter().zip([EXPANSION, EXPANSION, of_error]) {
                ty.for_each_named(&mut |used| add(owner(used), route.span, help));
            }
        }
    }
    let components = graph::components(&successors);
    for (from, to, span, help) in indirect {
        if components[index_of(from)] == components[index_of(to)] {
            let what = format!(
                "a type that makes `{}` and `{}` need each other",
                api[from].name, api[to].name
            );
            errors.push(refusal(&what, span).help(help));
        }
    }
}

fn refusal(what: &str, span: Span) -> Diagnostic {
    let message = format!("stone's backends cannot represent {what}");
    Diagnostic::new(Code::UnsupportedByStone, span, message).help(
        "their code would not match what is sent; remove this, or use a backend of `stonec generate`",
    )
}
