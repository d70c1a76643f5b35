//! Gives routes their paging: what another tool's key declares, or else a guess.

mod fields;
mod guess;

use rustc_hash::FxHashMap;

use self::fields::{Field, Items, Page};
use super::directions::is_foreign;
use crate::diagnostics::Code;
use crate::import::model::{DeclaredPaging, Model, Ty};
use crate::import::notes::{Literal, Notes};
use crate::ir::builtin::PagingKind;

/// The arguments of an annotation for paging. Each field is a dotted path of final names.
struct Found {
    kind: PagingKind,
    items: Option<String>,
    /// The cursor, the item's key or the URL.
    next: Option<String>,
    param: Option<String>,
    more: Option<String>,
    /// The total of items, or the last page's number.
    bound: Option<String>,
    first: u64,
}

impl Found {
    fn new(kind: PagingKind, items: &Items<'_>) -> Self {
        Self {
            kind,
            items: items.path.clone(),
            next: None,
            param: None,
            more: None,
            bound: None,
            first: 1,
        }
    }

    fn annotate(self, notes: &mut Notes) {
        let text = |value: Option<String>| value.map(Literal::Text);
        let (items, next, param) = (text(self.items), text(self.next), text(self.param));
        let (more, bound) = (text(self.more), text(self.bound));
        let first = (self.first != 1).then(|| self.first.into());
        let (name, leading, named) = match self.kind {
            PagingKind::Cursor => (
                "http.Paged",
                vec![("items", items), ("cursor", next), ("param", param)],
                vec![("more", more)],
            ),
            PagingKind::After => (
                "http.PagedAfter",
                vec![("items", items), ("key", next), ("param", param)],
                vec![("more", more)],
            ),
            PagingKind::Offset => (
                "http.PagedByOffset",
                vec![("items", items), ("param", param)],
                vec![("total", bound)],
            ),
            PagingKind::Number => (
                "http.PagedByNumber",
                vec![("items", items), ("param", param)],
                vec![("first", first), ("last", bound)],
            ),
            PagingKind::Link => (
                "http.PagedByLink",
                vec![("items", items), ("next", next)],
                Vec::new(),
            ),
        };
        // Without `items`, the others cannot be given by position.
        let has_items = leading[0].1.is_some();
        let leading = leading
            .into_iter()
            .map(|(key, value)| (if has_items { "" } else { key }, value));
        let args = leading
            .chain(named)
            .filter_map(|(key, value)| Some((key, value?)));
        notes.annotate_by_name(name, args);
    }
}

/// Adds the annotations. Names and defaults must be final. `steps` limits the work.
pub(super) fn add(model: &mut Model<'_>, mut steps: usize) {
    let (mut pages, mut outcomes) = (Vec::new(), Vec::new());
    for (at, route) in model.routes.iter().enumerate() {
        if is_foreign(model, route) && !route.is_webhook() {
            let page = (steps > 0).then(|| Page::of(model, route)).flatten();
            steps = steps.saturating_sub(
                page.as_ref()
                    .map_or(0, |it| it.params.len() + it.fields.len()),
            );
            pages.push((at, page));
        }
    }
    // For each parameter, how many more routes have it with a `Link` header than without.
    let mut leads: FxHashMap<&str, isize> = FxHashMap::default();
    for page in pages.iter().filter_map(|it| it.1.as_ref()) {
        for param in page.params.iter().filter(|it| guess::is_about_pages(it)) {
            *leads.entry(&param.key).or_default() += if page.has_link_header { 1 } else { -1 };
        }
    }
    for (at, page) in &pages {
        let mut notes = Notes::default();
        match (&model.routes[*at].paging, page) {
            (Some(DeclaredPaging { kind: None, .. }), _) | (None, None) => {}
            (Some(declared), _) => match page.as_ref().and_then(|it| look_up(it, declared)) {
                Some(found) => found.annotate(&mut notes),
                None => {
                    let key = declared.key;
                    let text = format!(
                        "`{key}` was dropped, because its fields are missing or do not fit"
                    );
                    notes.warn(Code::IgnoredKeyword, declared.span, text);
                }
            },
            (None, Some(page)) => add_guess(page, &leads, &mut notes),
        }
        outcomes.push((*at, notes));
    }
    for (at, notes) in outcomes {
        model.routes[at].notes.merge_from(notes);
    }
}

fn add_guess(page: &Page<'_, '_>, leads: &FxHashMap<&str, isize>, notes: &mut Notes) {
    let Some(items) = page.items() else {
        return;
    };
    let by_link = || Found::new(PagingKind::Link, &items);
    let has_params = page.params.iter().any(guess::is_about_pages);
    let is_like_linked =
        (page.params.iter()).any(|it| leads.get(&*it.key).is_some_and(|it| *it > 0));
    let named = guess::by_names(page, &items);
    if page.is_get
        && page.has_link_header
        && (has_params || named.is_some() || page.items_at(&[]).is_some())
    {
        by_link().annotate(notes);
    } else if page.is_get && is_like_linked && named.as_ref().is_none_or(|it| it.next.is_none()) {
        notes.add_comment(
            "The paging is a guess: most routes with these parameters have a `Link` header.",
        );
        by_link().annotate(notes);
    } else if let Some(found) = named {
        notes.add_comment("The paging is a guess from the fields' names.");
        found.annotate(notes);
    }
}

/// The paging that `declared` describes, if the route has fields that fit.
fn look_up(page: &Page<'_, '_>, declared: &DeclaredPaging<'_>) -> Option<Found> {
    let (kind, next) = (declared.kind?, declared.next.as_deref().unwrap_or_default());
    let items = (declared.items.as_ref()).map_or_else(|| page.items(), |it| page.items_at(it))?;
    let mut found = Found::new(kind, &items);
    if kind == PagingKind::Link {
        found.next = Some(page.in_result(next).filter(Field::is_string)?.path);
        return Some(found);
    }
    let param = (page.params.iter()).find(|it| it.member.wire.as_deref() == declared.param)?;
    let optional = |keys: &Option<Vec<&str>>| page.in_result(keys.as_ref()?);
    found.param = Some(param.path.clone());
    match kind {
        PagingKind::Cursor | PagingKind::After => {
            let cursor = match kind {
                PagingKind::After => page.in_item(&items, next),
                _ => page.in_result(next),
            };
            found.next = Some(cursor.filter(|it| it.fits(param))?.path);
            found.more = optional(&declared.more)
                .filter(|it| *it.ty == Ty::Boolean)
                .map(|it| it.path);
        }
        _ => {
            param.is_integer().then_some(())?;
            found.first = first_number(param).unwrap_or(1);
            let is_usable = kind == PagingKind::Offset || found.first == 1;
            found.bound = optional(&declared.bound)
                .filter(|it| it.is_integer() && is_usable)
                .map(|it| it.path);
        }
    }
    Some(found)
}

/// The number of the first page or item, if the default, the minimum or the doc of `param` says.
fn first_number(param: &Field<'_, '_>) -> Option<u64> {
    let starts_at = |number: &str, word: &str| {
        let phrases = [number, word].map(|it| {
            let after =
                ["-based", " based", "-indexed", " indexed"].map(|end| format!("{it}{end}"));
            let starts = [
                "starts at",
                "starting at",
                "starts from",
                "starting from",
                "starting with",
                "starts with",
                "first page is",
                "defaults to",
                "default is",
            ];
            after
                .into_iter()
                .chain(starts.map(|start| format!("{start} {it}")))
                .collect::<Vec<_>>()
        });
        param.mentions(
            &phrases
                .iter()
                .flatten()
                .map(String::as_str)
                .collect::<Vec<_>>(),
        )
    };
    let default = param
        .member
        .given_default
        .and_then(|it| it.0.scalar_text()?.parse().ok());
    match (default, param.ty) {
        (Some(first @ 0..=1), _) => Some(first),
        (_, Ty::Integer(_, bounds)) if bounds[0] == Some(1) => Some(1),
        _ if starts_at("0", "zero") => Some(0),
        _ if starts_at("1", "one") => Some(1),
        _ => None,
    }
}
