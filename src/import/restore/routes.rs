//! Restores routes: their names, versions and annotations, the types of RPC routes, and the structs
//! that a REST route splits into parameters and a body.

use rustc_hash::FxHashMap;

use super::paging::restore_paging;
use super::{damaged, describe, legal, namespace};
use crate::import::document::Node;
use crate::import::model::{Body, DefId, Origin, Placement, Route, Ty};
use crate::import::notes::{Literal, Notes};
use crate::import::schemas::{Converter, NameHint, Role, SchemaSet};
use crate::import::words;
use crate::parser::is_identifier;
use crate::wire::http::media_type::{JSON, MERGE_PATCH};
use crate::wire::http::{ARG_HEADER, ParameterPlace, Path, RESULT_HEADER};

const ROUTES: &str = "x-stone-routes";

/// The operations that were merged into `operation`, or `None` if it does not list them properly.
fn merged_into(operation: Node<'_>) -> Option<Vec<Node<'_>>> {
    let own = |item| Node::get(item, operation.key()).filter(|it| it.has("x-stone-name"));
    let all: Option<Vec<_>> = operation.get(ROUTES)?.items().map(own).collect();
    all.filter(|all| !all.is_empty())
}

/// One operation for each route that `operation` stands for.
pub(crate) fn own_operations<'d>(
    converter: &mut Converter<'d>,
    operation: Node<'d>,
) -> Vec<Node<'d>> {
    let Some(listed) = operation.get(ROUTES) else {
        return vec![operation];
    };
    merged_into(operation).unwrap_or_else(|| {
        let message = format!(
            "`{ROUTES}` must list path items, each with a `{}` that has an `x-stone-name`",
            operation.key()
        );
        converter.errors.push(damaged(listed, message));
        Vec::new()
    })
}

/// The operation of every route and every webhook in a document.
pub(super) fn all_operations(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let items = ["paths", "webhooks", "x-webhooks"].map(|key| root.entries_at(key));
    let operations = items.into_iter().flatten().flat_map(Node::entries);
    operations.flat_map(|it| merged_into(it).unwrap_or_else(|| vec![it]))
}

/// An operation's responses, as they would be without the failures that `server=true` merges in.
/// A failure that is only a `$ref` stays.
pub(crate) fn own_responses(operation: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let responses = operation.entries_at("responses");
    responses.filter_map(|it| match it.get("x-stone-own") {
        Some(own) => own.get(it.key()),
        None => Some(it),
    })
}

/// True for a parameter or a response's header that an annotation of the route added, and that is
/// no field.
pub(crate) fn is_added(node: Node<'_>) -> bool {
    [
        "x-stone-idempotency-key",
        "x-stone-signature",
        "x-stone-paged",
    ]
    .iter()
    .any(|key| node.is_set(key))
}

fn is_route_name(text: &str) -> bool {
    let (first, rest) = text.split_once('/').unwrap_or((text, ""));
    is_identifier(first)
        && !words::is_keyword(first)
        && is_identifier(&format!("_{}", rest.replace('/', "")))
}

/// Restores a route's name, version and notes. Returns true for an RPC route, which then has the
/// types of its JSON messages. A REST route still needs its binding and its types.
pub(crate) fn restore_route<'d>(
    converter: &mut Converter<'d>,
    route: &mut Route<'d>,
    node: Node<'d>,
    path: &Path,
    enclosing: DefId,
) -> bool {
    if let Some(name) = node
        .text_at("x-stone-name")
        .filter(|name| is_route_name(name))
    {
        route.name = name.to_owned();
    }
    route.version = node
        .get("x-stone-version")
        .and_then(|it| it.as_integer()?.try_into().ok())
        .unwrap_or(1);
    route.successor = node.text_at("x-stone-deprecated-by").filter(|label| {
        let (name, version) = label.split_once(':').unwrap_or((label, "1"));
        is_route_name(name)
            && version.bytes().all(|byte| byte.is_ascii_digit())
            && !version.is_empty()
    });
    route.is_deprecated |= route.successor.is_some();
    route.notes = describe(&mut converter.model, node);
    route
        .notes
        .annotations
        .retain(|annotation| annotation.name != "Deprecated");
    if node.is_set("x-stone-idempotent") && matches!(node.key(), "post" | "patch") {
        route.notes.annotate("http.Idempotent", []);
    }
    for (key, name) in [
        ("x-stone-timeout", "http.Timeout"),
        ("x-stone-idempotency-key", "http.IdempotencyKey"),
    ] {
        if let Some(value) = node.get(key).and_then(Literal::of) {
            route.notes.annotate(
                name,
                Some(value).filter(|it| *it != "Idempotency-Key".into()),
            );
        }
    }
    if let Some(data) = node.get("x-stone-paged") {
        restore_paging(data, &mut route.notes);
    }
    let is_streamed = converter.restore_streamed(node, &mut route.notes);
    let version = if route.version == 1 {
        String::new()
    } else {
        format!("_v{}", route.version)
    };
    let rpc_path = format!(
        "/{}/{}{version}",
        converter.model.namespaces[route.namespace].name, route.name
    );
    let is_split = node.has("x-stone-http") || super::is_webhook(node);
    if is_split || node.key() != "post" || path.to_string() != rpc_path {
        return false;
    }
    let parameter = |name: &str| {
        node.items_at("parameters")
            .find(|it| it.text_at("name") == Some(name))
    };
    let argument = [
        parameter(ARG_HEADER),
        node.get("requestBody"),
        parameter("body"),
    ];
    let success = node
        .get("responses")
        .and_then(|responses| responses.get("200"));
    // The `schema` of a stream is that of one item, so the caller restores it as a whole body.
    let success = success.filter(|_| !is_streamed);
    let result = [
        success.and_then(|success| success.get("headers")?.get(RESULT_HEADER)),
        success,
    ];
    let argument = message_type(
        converter,
        argument.into_iter().flatten().find_map(json_schema),
        enclosing,
        "Arg",
    );
    let result = message_type(
        converter,
        result.into_iter().flatten().find_map(json_schema),
        enclosing,
        "Result",
    );
    route.types = [argument, result, error_of(converter, node, enclosing)];
    true
}

/// The schema of a body or header that contains JSON.
fn json_schema(owner: Node<'_>) -> Option<Node<'_>> {
    let media = match owner.get("content") {
        Some(content) => content.get(JSON).or(content.get(MERGE_PATCH))?,
        None => owner,
    };
    // With `server=true`, the `schema` of a request may allow a `null` that its type does not.
    let usual = media.get("x-stone-schema").filter(|_| media != owner);
    usual
        .or(media.get("schema"))
        .or(media.get("x-schema"))
        .filter(|schema| schema.text_at("format") != Some("binary"))
        .filter(|schema| schema.text_at("type") != Some("file"))
}

fn message_type<'d>(
    converter: &mut Converter<'d>,
    schema: Option<Node<'d>>,
    enclosing: DefId,
    word: &'d str,
) -> Ty {
    let hint = NameHint {
        enclosing,
        word,
        role: Role::Body,
    };
    schema.map_or(Ty::Void, |schema| {
        converter.nested(SchemaSet::of(schema), hint, false, &mut Notes::default())
    })
}

/// Restores a route's error type. Every error status has the whole type. The responses common to
/// all Dropbox routes are `$ref`s, so they are skipped.
pub(crate) fn error_of<'d>(converter: &mut Converter<'d>, node: Node<'d>, enclosing: DefId) -> Ty {
    let mut failures = own_responses(node).filter(|response| response.key() >= "400");
    let schema =
        failures.find_map(|failure| json_schema(failure).or(failure.get("x-stone-schema")));
    let unwrapped = schema.and_then(|schema| schema.get("properties")?.get("error"));
    message_type(converter, unwrapped.or(schema), enclosing, "Error")
}

/// The name of an operation's argument, if some of its fields are sent as a merge patch.
fn split_patch(operation: Node<'_>) -> Option<&str> {
    let offered = operation.get("requestBody").into_iter();
    let offered = offered.flat_map(|body| body.entries_at("content"));
    let consumed = operation.items_at("consumes").filter_map(Node::text);
    let is_patch = (offered.map(Node::key).chain(consumed)).any(|it| it == MERGE_PATCH);
    let split = operation.get("x-stone-http")?;
    (split.text_at("arg")).filter(|_| is_patch && !split.has("arg_body"))
}

/// Restores the original name of `made`, a struct built from a message's parameters and body. If a
/// struct with that name exists, returns that one instead, with the `http` annotations of `made`
/// copied to its fields.
pub(crate) fn adopt<'d>(
    converter: &mut Converter<'d>,
    made: DefId,
    name: &str,
    at: Node<'d>,
) -> DefId {
    let key = (at.span().file, name.to_owned());
    if converter.generated.find(name, at).is_none()
        && !converter.generated.implied.contains_key(&key)
    {
        let is_patch = split_patch(at) == Some(name);
        let (destination, name) = name.split_once('.').unwrap_or(("api", name));
        let destination = namespace(&mut converter.model, destination);
        let def = &mut converter.model.defs[made];
        (def.name, def.namespace, def.placement) =
            (legal(name, words::type_name), destination, Placement::Fixed);
        def.origin = Origin::Declared {
            qualifiers: Vec::new(),
        };
        if is_patch {
            def.notes.annotate("json.Patch", []);
        }
        converter.generated.implied.insert(key, made);
        return made;
    }
    let id = converter.restored(name, SchemaSet::of(at));
    converter.drain_queue();
    let model = &mut converter.model;
    let body = std::mem::replace(&mut model.defs[made].body, Body::Alias(Ty::Any));
    let parts: FxHashMap<&str, _> = body
        .members()
        .iter()
        .map(|part| (part.name.as_str(), part))
        .collect();
    // In OpenAPI 3, a form's part has only its key.
    let in_form = body
        .members()
        .iter()
        .filter(|part| part.place == Some(ParameterPlace::Form));
    let by_key: FxHashMap<&str, _> = in_form
        .filter_map(|part| Some((part.wire.as_deref()?, part)))
        .collect();
    for owner in model.ancestry(id).collect::<Vec<_>>() {
        for field in model.defs[owner].body.members_mut() {
            let of_form = field.wire.as_deref().and_then(|key| by_key.get(key));
            let Some(part) = of_form.or(parts.get(field.name.as_str())) else {
                continue;
            };
            let marks = part
                .notes
                .annotations
                .iter()
                .filter(|annotation| annotation.name.starts_with("http."));
            field.notes.merge_from(Notes {
                annotations: marks.cloned().collect(),
                ..Notes::default()
            });
            if field.place == Some(ParameterPlace::Path) && part.wire.is_some() {
                field.wire.clone_from(&part.wire);
            }
        }
    }
    id
}
