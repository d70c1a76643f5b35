//! Restores annotations, and docs without the text that the backend added to them.

use super::namespace;
use crate::import::document::{Kind, Node};
use crate::import::model::{Model, Ty};
use crate::import::notes::{Annotation, Literal, Notes, is_writable};
use crate::import::schemas::describe_standard;
use crate::parser::is_identifier;

/// The openings of the paragraphs that a backend adds for what a schema cannot express. They always
/// come after the author's own text.
const REMARKS: [&str; 27] = [
    "Its media type is `",
    "Has the cookie `",
    "Has the cookies `",
    "An empty value clears it.",
    "It has each status from ",
    "Matches the Python pattern `",
    "A time in the `strftime` format `",
    "Each key matches `",
    "Each key has a length of ",
    "A key that matches `",
    "A key that has a length of ",
    "Any other key holds `",
    "No other key is allowed.",
    "More tags may be added. Read",
    "More values may be added. Read",
    "More values may be added. Keep",
    "Write-only: responses leave it out.",
    "Write-only: requests must have it,",
    "The digits of a multiple of ",
    "More subtypes may be added. Of",
    "Which keys stand beside `",
    "One of: `",
    "Deprecated: use `",
    "This route is served at `",
    "A list, with a tab between its items.",
    "Several files may be sent under this name.",
    "Defaults to `",
];
const PREVIEW: &str = "Preview: this may still change, so do not rely on it in production.";
const OMITTED: &str = "Only for callers with the permission `";

/// Turns the generated opening sentences of a description back into annotations.
fn split_status(mut text: &str, may_be_deprecated: bool) -> Notes {
    let mut notes = Notes::default();
    loop {
        if let Some(rest) = text
            .strip_prefix("Deprecated.")
            .filter(|_| may_be_deprecated && !notes.has("Deprecated"))
        {
            notes.annotate("Deprecated", []);
            text = rest.trim_start();
        } else if let Some(rest) = text.strip_prefix(PREVIEW) {
            notes.annotate("Preview", []);
            text = rest.trim_start();
        } else if let Some((permission, rest)) = text
            .strip_prefix(OMITTED)
            .and_then(|rest| rest.split_once("`."))
        {
            notes.annotate(
                "Omitted",
                [permission.replace(['\r', '\0'], "").as_str().into()],
            );
            text = rest.trim_start();
        } else {
            return Notes {
                doc: text.replace("&lt;", "<"),
                ..notes
            };
        }
    }
}

/// Restores a tag's doc and annotations from its entry in `x-stone-enum-desc`.
pub(super) fn describe_line(line: &str) -> Notes {
    split_status(line, true)
}

/// Restores the doc and annotations of a generated schema, parameter, operation or tag.
pub(crate) fn describe<'d>(model: &mut Model<'d>, node: Node<'d>) -> Notes {
    let first_tag = node
        .get("items")
        .unwrap_or(node)
        .entries_at("x-stone-enum-desc")
        .next()
        .map(Node::key);
    let is_added = |paragraph: &str| {
        let item = paragraph
            .strip_prefix("- ")
            .map(|item| item.trim_start_matches(['`', ' ']));
        let is_nested =
            paragraph.ends_with("`, as JSON.") || paragraph.ends_with("[key][0]=value`.");
        (is_nested && node.has("x-stone-style"))
            || REMARKS.iter().any(|start| {
                paragraph.starts_with(start)
                    && (*start != "Defaults to `" || node.has("x-stone-default"))
            })
            || first_tag
                .zip(item)
                .is_some_and(|(tag, item)| item.starts_with(tag))
    };
    let paragraphs = node
        .text_at("description")
        .unwrap_or_default()
        .split("\n\n");
    let written: Vec<&str> = paragraphs
        .take_while(|paragraph| !is_added(paragraph))
        .collect();
    let mut notes = split_status(&written.join("\n\n"), node.has("x-stone-deprecated"));
    notes.merge_from(Notes {
        doc: String::new(),
        ..describe_standard(node)
    });
    if node.is_set("writeOnly") || node.is_set("x-stone-write-only") {
        notes.annotate("schema.WriteOnly", []);
    }
    if let Some(name @ ("WriteNull" | "Clearable" | "NotNull")) = node.text_at("x-stone-null") {
        notes.annotate(&format!("json.{name}"), []);
    }
    if node.is_set("x-stone-by-status") {
        notes.annotate("http.ByStatus", []);
    }
    // A field's media type is restored with the body or the part that it is.
    if let Some(name) = node
        .get("x-stone-media-type")
        .filter(|_| node.has("x-stone-kind"))
    {
        notes.annotate("http.MediaType", Literal::of(name));
    }
    if let Some(end) = node.get("x-stone-stream-end") {
        super::streams::restore_end(end, &mut notes);
    }
    if node.is_set("x-stone-patch") {
        notes.annotate("json.Patch", []);
    }
    notes.annotations.extend(
        node.items_at("x-stone-annotations")
            .filter_map(|data| custom(model, data)),
    );
    let is_users = |key: &str| {
        key.starts_with("x-")
            && !key.starts_with("x-stone-")
            && !matches!(key, "x-nullable" | "x-class" | "x-schema")
    };
    for entry in node
        .entries()
        .filter(|entry| is_users(entry.key()) && is_writable(entry.key()))
    {
        let args = Literal::of(entry)
            .map(|value| vec![(String::new(), entry.key().into()), (String::new(), value)]);
        notes.annotations.extend(args.map(|args| Annotation {
            name: "schema.Extension".to_owned(),
            args,
        }));
    }
    notes
}

/// Restores the statuses of a tag from its `x-stone-tag`, or its entry in `x-stone-tags`.
pub(crate) fn restore_status(data: Node<'_>, notes: &mut Notes) {
    let number = |key: &str| Some(Literal::from(data.get(key)?.number()?.as_u64()?));
    if data.text_at("status") == Some("default") {
        notes.annotate("http.AnyStatus", []);
    } else if let Some(first) = number("status") {
        let last = number("through").map(|last| ("through", last));
        notes.annotate_by_name("http.Status", [("", first)].into_iter().chain(last));
    }
}

/// Restores a redactor or a custom annotation. A custom annotation's type is inferred from its
/// uses.
fn custom<'d>(model: &mut Model<'d>, data: Node<'d>) -> Option<Annotation> {
    let given = || {
        data.entries_at("args")
            .filter(|arg| is_identifier(arg.key()))
    };
    let set = given().filter(|arg| arg.kind() != Kind::Null);
    let args = set
        .map(|arg| Some((arg.key().to_owned(), Literal::of(arg)?)))
        .collect::<Option<_>>()?;
    let name = data.text_at("type")?;
    let Some((destination, kind)) = name.split_once('.') else {
        return matches!(name, "RedactedBlot" | "RedactedHash").then(|| Annotation {
            name: name.to_owned(),
            args,
        });
    };
    let id = is_identifier(kind).then(|| namespace(model, destination))?;
    let parameters = model.namespaces[id]
        .annotation_types
        .entry(kind)
        .or_default();
    for arg in given() {
        let ty = parameters.entry(arg.key()).or_default();
        *ty = widen_inferred(std::mem::take(ty), arg);
    }
    Some(Annotation {
        name: format!("{}.{kind}", model.namespaces[id].name),
        args,
    })
}

/// Widens `ty`, the type inferred so far, to accept `value` too. Inference starts from `Void`.
pub(super) fn widen_inferred(ty: Ty, value: Node<'_>) -> Ty {
    use crate::ir::{FloatWidth, IntWidth, Size};
    let float = Ty::Float(FloatWidth::Float64, [None, None]);
    let inner = |ty: Ty, values: &mut dyn Iterator<Item = Node<'_>>| {
        Box::new(values.fold(ty, widen_inferred))
    };
    match (ty, value.kind()) {
        (ty @ Ty::Nullable(_), Kind::Null) => ty,
        (ty, Kind::Null) => Ty::Nullable(Box::new(ty)),
        (Ty::Nullable(ty), _) => Ty::Nullable(Box::new(widen_inferred(*ty, value))),
        (Ty::Void | Ty::Boolean, Kind::Bool) => Ty::Boolean,
        (Ty::Void | Ty::Text(..), Kind::Text) => Ty::string(),
        (Ty::Void | Ty::Integer(..), Kind::Number)
            if value.number().is_some_and(|number| number.is_i64()) =>
        {
            Ty::Integer(IntWidth::Int64, Box::default())
        }
        (Ty::Void | Ty::Integer(..) | Ty::Float(..), Kind::Number) => float,
        (Ty::Void, Kind::List) => Ty::List(inner(Ty::Void, &mut value.items()), Size::default()),
        (Ty::List(item, size), Kind::List) => Ty::List(inner(*item, &mut value.items()), size),
        (Ty::Void, Kind::Map) => Ty::Map(
            Box::new(Ty::string()),
            inner(Ty::Void, &mut value.entries()),
        ),
        (Ty::Map(key, item), Kind::Map) => Ty::Map(key, inner(*item, &mut value.entries())),
        _ => Ty::Any,
    }
}

/// Finishes an inferred type: any part for which no value was seen becomes `String`.
pub(crate) fn finish_inferred(ty: &Ty) -> Ty {
    match ty {
        Ty::Void => Ty::string(),
        Ty::Nullable(inner) => finish_inferred(inner).or_null(),
        Ty::List(item, size) => Ty::List(Box::new(finish_inferred(item)), *size),
        Ty::Map(key, item) => Ty::Map(key.clone(), Box::new(finish_inferred(item))),
        other => other.clone(),
    }
}
