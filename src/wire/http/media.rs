//! The media type of each body, and with it whether the body is JSON, text, bytes or a file.

use rustc_hash::FxHashMap;

use super::{Body, Content, Message, Raw, RoutePlan, media_type};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::Placement;
use crate::ir::{Api, Applied, FieldId, Named, Notes, Type};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::Wire;

/// The `http.MediaType` of a field, of an alias that `ty` goes through, or of the type behind those.
pub(super) fn declared<'a>(
    api: &'a Api,
    ty: &'a Type,
    field: Option<FieldId>,
) -> Option<Applied<'a, String>> {
    let of_aliases = api.alias_chain(ty).map(|alias| &alias.notes);
    let of_type = api
        .type_behind(ty)
        .into_iter()
        .flat_map(|id| api.inherited_notes(id));
    let mut notes = field
        .map(|id| &api[id].notes)
        .into_iter()
        .chain(of_aliases)
        .chain(of_type);
    notes.find_map(Notes::media_type)
}

/// Gives each body of a plan its media type, and reports what cannot be sent in it.
pub(super) fn apply<'a>(wire: &Wire<'a>, plan: &mut RoutePlan<'a>, errors: &mut Vec<Diagnostic>) {
    let at = wire.api[plan.route].span;
    apply_to(wire.api, &mut plan.request, errors);
    check_files(wire, &plan.request, at, errors);
    for response in &mut plan.responses {
        if response.is_error() && is_file(wire.api, &response.message) {
            let message = "a route's error cannot be a file";
            let error = Diagnostic::new(Code::BadHttpBody, response.message.span, message);
            let help =
                "clients read an error whole; use `Bytes` or `String`, with `http.MediaType`";
            errors.push(error.related(at, "in this route").help(help));
            continue;
        }
        if response.envelope.is_none() {
            apply_to(wire.api, &mut response.message, errors);
        }
        check_files(wire, &response.message, at, errors);
    }
}

/// True if the whole body is a file.
fn is_file(api: &Api, message: &Message<'_>) -> bool {
    matches!(api.resolve(message.body_type(api)).0, Type::File)
}

/// Reports a media type that a form is not sent as. A JSON one is for the struct's other uses.
fn check_form(api: &Api, message: &Message<'_>) -> Option<Diagnostic> {
    let (declared, actual) = (declared(api, message.ty, None)?, message.media_type()?);
    (!media_type::is_json(&declared) && media_type::essence(&declared) != actual).then(|| {
        let message = format!(
            "this form is sent as `{actual}`, not as `{}`",
            clip(&declared)
        );
        Diagnostic::new(Code::BadHttpBody, declared.span, message).help(
            "remove this; a form is URL-encoded, unless it has a file or is `multipart/form-data`",
        )
    })
}

/// Reports a media type that would misname the JSON or the text that is sent under it.
pub(super) fn check_label(declared: Applied<'_, String>) -> Option<Diagnostic> {
    let parameters = declared.split(';').filter_map(|it| it.split_once('='));
    let mut charsets = parameters.filter(|(name, _)| name.trim().eq_ignore_ascii_case("charset"));
    let is_utf8 = |name: &str| {
        ["utf-8", "utf8"]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(name))
    };
    let (message, help) = if media_type::essence(&declared).contains('*') {
        (
            "only a file or `Bytes` can have a range of media types",
            "write one exact type, without `*`",
        )
    } else if charsets.any(|(_, name)| !is_utf8(name.trim_matches([' ', '"']))) {
        (
            "JSON and text are always sent in UTF-8",
            "remove the `charset`, or make the body `Bytes`",
        )
    } else {
        return None;
    };
    Some(Diagnostic::new(Code::BadHttpBody, declared.span, message).help(help))
}

fn apply_to<'a>(api: &'a Api, message: &mut Message<'a>, errors: &mut Vec<Diagnostic>) {
    if message.body.is_form() {
        let declared = declared(api, message.ty, None);
        if declared.is_some_and(|it| media_type::essence(&it) == media_type::MULTIPART) {
            message.body = Body::Multipart;
        }
        return errors.extend(check_form(api, message));
    }
    if !message.body.is_json() && !matches!(message.body, Body::Bytes(_)) {
        return;
    }
    let field = message.body.field().cloned();
    let ty = field.as_ref().map_or(message.ty, |it| &api[it.id].ty);
    let declared = declared(api, ty, field.as_ref().map(|it| it.id));
    message.declared_type = declared.map(|it| it.value.as_str());
    let content = match (
        api.resolve(ty).0,
        declared.filter(|it| !media_type::is_json(it)),
    ) {
        _ if matches!(message.body, Body::Bytes(_)) => return,
        (Type::File, _) => Content::File,
        (Type::Unresolved, _) => return,
        (_, None) => return errors.extend(declared.and_then(check_label)),
        (Type::Bytes, _) => Content::Bytes,
        (Type::String(_), Some(declared)) => {
            errors.extend(check_label(declared));
            Content::Text
        }
        (other, Some(declared)) => {
            let message = format!(
                "`{}` cannot be sent as `{}`",
                api.describe(other),
                clip(&declared)
            );
            let help = "use a type that ends in `+json`, or make the body `http.File`, `Bytes` or `String`";
            return errors
                .push(Diagnostic::new(Code::BadHttpBody, declared.span, message).help(help));
        }
    };
    message.body = Body::Raw(Raw { content, field });
}

/// Reports a file that would have to be written as JSON or as text.
fn check_files(wire: &Wire<'_>, message: &Message<'_>, route: Span, errors: &mut Vec<Diagnostic>) {
    let api = wire.api;
    let holders = wire.shared.file_holders.get_or_init(|| file_holders(api));
    if file_in(message.ty, message.span, holders).is_none() {
        return;
    }
    let of_field = |id: FieldId| (&api[id].ty, api[id].type_span);
    let mut parts: Vec<(&Type, Span)> = match &message.body {
        _ if message.json_header.is_some() => vec![(message.ty, message.span)],
        Body::Json => vec![(message.ty, message.span)],
        Body::Field(field) => vec![of_field(field.id)],
        Body::Items(stream) => vec![(stream.item, stream.span)],
        Body::Object(record) => {
            wire.shared.count_fields(record.properties.len());
            let fields = record.properties.iter().map(|it| it.field);
            fields
                .chain(record.extras.iter().map(|it| it.field))
                .map(of_field)
                .collect()
        }
        _ => Vec::new(),
    };
    let nested = message
        .parameters
        .iter()
        .filter(|it| it.encoding != super::Encoding::Plain);
    parts.extend(nested.map(|it| of_field(it.field)));
    let found = parts
        .into_iter()
        .find_map(|(ty, span)| file_in(ty, span, holders));
    errors.extend(found.map(|file| {
        Diagnostic::new(Code::BadHttpBody, file, "a file cannot be sent inside JSON")
            .related(route, "in this route")
            .help("make it the whole argument or result, or a REST route's `http.Body` or plain `http.Form` field; `Bytes` can go in JSON")
    }));
}

/// True if a value of the field can contain a file, at any depth.
pub(super) fn can_hold_file(wire: &Wire<'_>, id: FieldId) -> bool {
    let holders = wire
        .shared
        .file_holders
        .get_or_init(|| file_holders(wire.api));
    file_in(&wire.api[id].ty, wire.api[id].type_span, holders).is_some()
}

/// Where the spec writes a file that a value of `ty` can contain. It writes `ty` at `span`.
fn file_in(ty: &Type, span: Span, holders: &FileHolders) -> Option<Span> {
    match ty {
        Type::File => Some(span),
        Type::Nullable(inner) => file_in(inner, span, holders),
        Type::List(list) => file_in(&list.item, span, holders),
        Type::Map(map) => file_in(&map.value, span, holders),
        Type::Named(id) => holders.get(&Named::Type(*id)).copied(),
        Type::Alias(id) => holders.get(&Named::Alias(*id)).copied(),
        _ => None,
    }
}

/// The types and aliases that can contain a file, each with the place where one is written.
pub(super) type FileHolders = FxHashMap<Named, Span>;

fn file_holders(api: &Api) -> FileHolders {
    let parts = || {
        let fields = api
            .fields
            .values()
            .filter_map(|it| Some((Named::Type(it.owner?), &it.ty, it.type_span)));
        let own = api
            .aliases
            .iter()
            .filter(|(_, it)| !api[it.namespace].is_builtin);
        fields.chain(own.map(|(id, it)| (Named::Alias(id), &it.target, it.type_span)))
    };
    let mut holders = FileHolders::default();
    let mut pending: Vec<(Named, Span)> = parts()
        .filter_map(|(named, ty, span)| Some((named, file_in(ty, span, &holders)?)))
        .collect();
    if pending.is_empty() {
        return holders;
    }
    let mut users: FxHashMap<Named, Vec<Named>> = FxHashMap::default();
    for (user, ty, _) in parts() {
        ty.for_each_named(&mut |used| users.entry(used).or_default().push(user));
    }
    for (id, def) in api.types.iter() {
        let subtypes = def.subtypes.iter().flat_map(|it| &it.entries);
        for used in subtypes.map(|it| it.child).chain(def.parent) {
            users
                .entry(Named::Type(used))
                .or_default()
                .push(Named::Type(id));
        }
    }
    while let Some((named, span)) = pending.pop() {
        holders.entry(named).or_insert(span);
        pending.extend(
            users
                .remove(&named)
                .into_iter()
                .flatten()
                .map(|user| (user, span)),
        );
    }
    holders
}

/// Reports `http.MediaType` on a field that is neither a body nor a part of a form.
pub(super) fn check(api: &Api, errors: &mut Vec<Diagnostic>) {
    for field in api.fields.values() {
        let has_body = matches!(
            field.notes.placement().as_deref(),
            Some(Placement::Body | Placement::Form { .. })
        );
        if let Some(declared) = field.notes.media_type().filter(|_| !has_body) {
            let error = Diagnostic::new(
                Code::UnfitAnnotation,
                declared.span,
                "only a body or a part of a form has a media type",
            );
            errors
                .push(error.help(
                    "add `http.Body` or `http.Form` to the field, or put this on its struct",
                ));
        }
    }
}
