//! Restores a route's annotation for paging from its `x-stone-paged`.

use self::Argument::{Optional, Required};
use crate::import::document::Node;
use crate::import::model::{Model, Route};
use crate::import::notes::{Literal, Notes};
use crate::import::words;
use crate::ir::builtin::PagingKind;
use crate::parser::is_identifier;
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;

/// The key of an annotation's argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Argument {
    Required(&'static str),
    Optional(&'static str),
}

const KINDS: [PagingKind; 5] = [
    PagingKind::Cursor,
    PagingKind::After,
    PagingKind::Offset,
    PagingKind::Number,
    PagingKind::Link,
];

/// The keys for the arguments of each kind's annotation, in order.
fn arguments(kind: PagingKind) -> &'static [Argument] {
    match kind {
        PagingKind::Cursor => &[
            Required("list"),
            Required("cursor"),
            Optional("param"),
            Optional("more"),
        ],
        PagingKind::After => &[
            Optional("list"),
            Required("key"),
            Required("param"),
            Optional("more"),
        ],
        PagingKind::Offset => &[Optional("list"), Required("param"), Optional("total")],
        PagingKind::Number => &[
            Optional("list"),
            Required("param"),
            Optional("first"),
            Optional("last"),
        ],
        PagingKind::Link => &[Optional("list"), Optional("url")],
    }
}

/// Adds the annotation that `data` records, or a warning if it is damaged.
pub(super) fn restore_paging(data: Node<'_>, notes: &mut Notes) {
    // Such paging was derived from Dropbox's naming convention, not from an annotation.
    if data.has("next") && !data.has("kind") {
        return;
    }
    match read(data) {
        Ok((name, args)) => notes.annotate_by_name(name, args),
        Err((at, problem)) => {
            notes.warn_dropped(at, format!("the paging was dropped, because {problem}"));
        }
    }
}

type Arguments = Vec<(&'static str, Literal)>;

/// The annotation's name and arguments, or else where the fault is and what it is.
fn read(data: Node<'_>) -> Result<(&'static str, Arguments), (Node<'_>, String)> {
    let kind = match data.get("kind") {
        Some(node) => (KINDS.into_iter())
            .find(|it| node.text() == Some(it.name()))
            .ok_or_else(|| (node, "its `kind` is unknown".to_owned()))?,
        None => PagingKind::Cursor,
    };
    let (name, wanted) = (kind.annotation(), arguments(kind));
    let is_known = |key: &str| {
        key == "kind" || (wanted.iter()).any(|(Required(it) | Optional(it))| *it == key)
    };
    if let Some(unknown) = data.entries().find(|it| !is_known(it.key())) {
        return Err((
            unknown,
            format!("`{name}` has no `{}`", clip(unknown.key())),
        ));
    }
    let mut args = Arguments::new();
    for (position, &argument) in wanted.iter().enumerate() {
        let (Required(key) | Optional(key)) = argument;
        let value = match data.get(key) {
            Some(node) => value(node).map_err(|it| (node, format!("`{key}` must be {it}")))?,
            None if argument == Optional(key) => continue,
            None => return Err((data, format!("`{key}` is missing"))),
        };
        let keyword = match key {
            "first" if value == 1.into() => continue,
            "list" => "",
            _ if argument == Required(key) && args.len() == position => "",
            "url" => "next",
            _ => key,
        };
        args.push((keyword, value));
    }
    Ok((name, args))
}

/// The value of an argument, or else what it must be.
fn value(node: Node<'_>) -> Result<Literal, &'static str> {
    if node.key() == "first" {
        let number = node.as_integer().and_then(|it| i32::try_from(it).ok());
        let number = number.and_then(|it| u64::try_from(it).ok());
        return number.map(Literal::from).ok_or("a page's number");
    }
    let path = node.text().filter(|it| it.split('.').all(is_identifier));
    path.map(Literal::from).ok_or("the name of a field")
}

/// OpenAPI 3 has only the key of a form's part. Gives a part the name by which `http.Paged` refers
/// to it, if the two differ only in case and punctuation.
pub(super) fn name_cursors(model: &mut Model<'_>) {
    let cursor_of = |route: &Route<'_>| {
        let mut all = route.notes.annotations.iter();
        let paged = all.find(|it| it.name == PagingKind::Cursor.annotation())?;
        let param = paged.args.iter().find(|it| it.0 == "param")?;
        let (name, id) = (
            param.1.to_plain_text(),
            model.plain_struct(&route.types[0])?,
        );
        let is_missing = model.is_restored(id) && model.all_members(id).all(|it| it.name != name);
        is_missing.then_some((name, id))
    };
    let missing: Vec<_> = model.routes.iter().filter_map(cursor_of).collect();
    for (name, id) in missing {
        let (letters, fields) = (words::letters(&name), model.defs[id].body.members_mut());
        let mut parts = fields
            .iter_mut()
            .filter(|it| it.place == Some(ParameterPlace::Form));
        if let Some(part) = parts.find(|it| words::letters(&it.name) == letters) {
            part.name = name;
        }
    }
}
