//! Guesses a route's paging from the names of its fields. No paging is better than a wrong one, so
//! each rule needs more than one sign.

use super::fields::{Field, Items, Page, is_among};
use super::{Found, first_number};
use crate::import::model::Ty;
use crate::ir::builtin::PagingKind;

const CURSOR_PARAMS: &str = "cursor pagecursor startcursor pagetoken nextpagetoken nexttoken \
                             nextcursor continuationtoken continuation paginationtoken \
                             startingtoken marker after pageafter page";
const CURSOR_FIELDS: &str = "nextcursor nextpagecursor nextpagetoken nexttoken nextmarker \
                             endcursor nextcontinuationtoken";
const URL_FIELDS: &str = "nextpageurl nextpageuri nextpagelink nexturl nexturi nextlink nexthref \
                          odatanextlink";
const MORE_FIELDS: &str = "hasmore hasnext hasnextpage hasmoreresults hasmoreitems istruncated";
const SIZE_PARAMS: &str = "limit perpage pagesize size count maxresults max top take pagelimit \
                           itemsperpage resultsperpage rows";
const NUMBER_PARAMS: &str = "page pagenumber pagenum pageno";
const OFFSET_PARAMS: &str = "offset skip startat";
const TOTAL_FIELDS: &str = "total totalcount totalresults totalitems totalelements totalrecords \
                            totalentries";
const LAST_FIELDS: &str = "totalpages lastpage pagecount numpages numberofpages";

/// True for a parameter that only a paged route has.
pub(super) fn is_about_pages(param: &Field<'_, '_>) -> bool {
    is_among(CURSOR_PARAMS, &param.key)
        || is_among(NUMBER_PARAMS, &param.key)
        || param.key == "perpage"
}

/// The paging that the names suggest.
pub(super) fn by_names<'m>(page: &Page<'m, '_>, items: &Items<'m>) -> Option<Found> {
    (by_cursor(page, items).or_else(|| by_url(page, items)))
        .or_else(|| by_last_item(page, items))
        .or_else(|| by_count(page, items))
}

impl<'m, 'd> Page<'m, 'd> {
    fn param(&self, keys: &str) -> Option<&Field<'m, 'd>> {
        self.params.iter().find(|it| is_among(keys, &it.key))
    }

    fn path_of(&self, keys: &str, fits: fn(&Ty) -> bool) -> Option<String> {
        let mut all = self.fields.iter();
        Some(
            all.find(|it| is_among(keys, &it.key) && fits(it.ty))?
                .path
                .clone(),
        )
    }

    fn more(&self) -> Option<String> {
        self.path_of(MORE_FIELDS, |ty| *ty == Ty::Boolean)
    }
}

/// True if a field's format, example or doc says that it is a URL.
fn looks_like_url(field: &Field<'_, '_>) -> bool {
    let formats = field
        .member
        .notes
        .annotations
        .iter()
        .filter(|it| it.name == "schema.Format");
    let mut formats = formats
        .flat_map(|it| &it.args)
        .map(|it| it.1.to_plain_text());
    let example = field.member.given_example.and_then(|it| it.0.text());
    let doc = field.member.notes.doc.to_ascii_lowercase();
    let has = |words: &str| {
        doc.split(|c: char| !c.is_ascii_alphabetic())
            .any(|it| is_among(words, it))
    };
    formats.any(|it| it.starts_with("ur"))
        || example.is_some_and(|it| it.starts_with(['/']) || it.starts_with("http"))
        || ((has("url uri link") || field.parent == "links") && !has("cursor token"))
}

fn by_cursor(page: &Page<'_, '_>, items: &Items<'_>) -> Option<Found> {
    let mut params = (page.params.iter()).filter(|it| is_among(CURSOR_PARAMS, &it.key));
    let (param, cursor) = params.find_map(|param| {
        let is_number = is_among(NUMBER_PARAMS, &param.key) && param.is_integer();
        let fields = || {
            page.fields
                .iter()
                .filter(|it| it.fits(param) && !is_number && !looks_like_url(it))
        };
        let is_next = |it: &&Field<'_, '_>| match it.key.strip_prefix("next") {
            Some("") => {
                param.key != "page"
                    && (it.mentions(&["cursor", "token"]) || it.parent.starts_with("cursor"))
            }
            Some("page") if param.key == "page" => {
                it.mentions(&["cursor", "token"]) || param.mentions(&["cursor", "token"])
            }
            Some(rest) if rest == param.key => true,
            _ => is_among(CURSOR_FIELDS, &it.key) && param.key != "page",
        };
        // A field with the parameter's own name may only repeat what was sent.
        let is_same = |it: &&Field<'_, '_>| {
            it.key == param.key
                && param.key != "page"
                && (is_among("next cursors", &it.parent)
                    || it.key.starts_with("continuation")
                    || it.mentions(&["next", "subsequent"]))
        };
        Some((
            param,
            fields().find(is_next).or_else(|| fields().find(is_same))?,
        ))
    })?;
    Some(Found {
        next: Some(cursor.path.clone()),
        param: Some(param.path.clone()),
        more: page.more(),
        ..Found::new(PagingKind::Cursor, items)
    })
}

fn by_url(page: &Page<'_, '_>, items: &Items<'_>) -> Option<Found> {
    let is_url = |it: &&Field<'_, '_>| {
        is_among(URL_FIELDS, &it.key)
            || (is_among("next nextpage", &it.key) && looks_like_url(it))
            || (it.parent == "next" && is_among("href url uri link", &it.key))
    };
    let url = (page.fields.iter()).find(|it| page.is_get && it.is_string() && is_url(it))?;
    Some(Found {
        next: Some(url.path.clone()),
        ..Found::new(PagingKind::Link, items)
    })
}

fn by_last_item<'m>(page: &Page<'m, '_>, items: &Items<'m>) -> Option<Found> {
    let param = page.param("startingafter afterid after")?;
    let last_id = (page.fields.iter()).find(|it| it.key == "lastid" && it.fits(param));
    let takes_id = param.key == "afterid"
        || last_id.is_some()
        || param.mentions(&[" id ", " id.", "identifier"]);
    let more = page.more();
    if !(param.key == "startingafter" && more.is_some())
        && !(takes_id && (more.is_some() || param.key != "after"))
    {
        return None;
    }
    let (kind, next) = match page.in_item(items, &["id"]).filter(|it| it.fits(param)) {
        Some(id) => (PagingKind::After, id.path),
        None => (
            PagingKind::Cursor,
            last_id.filter(|_| more.is_some())?.path.clone(),
        ),
    };
    Some(Found {
        next: Some(next),
        param: Some(param.path.clone()),
        more,
        ..Found::new(kind, items)
    })
}

/// Paging by an offset or by a page's number.
fn by_count(page: &Page<'_, '_>, items: &Items<'_>) -> Option<Found> {
    let counter = |keys: &str| page.param(keys).filter(|it| it.is_integer());
    let bound = |keys: &str| page.path_of(keys, |ty| matches!(ty, Ty::Integer(..)));
    let (total, last, size) = (
        bound(TOTAL_FIELDS),
        bound(LAST_FIELDS),
        counter(SIZE_PARAMS),
    );
    // Anything but a GET might change something with each page.
    if !page.is_get || (size.is_none() && total.is_none() && last.is_none()) {
        return None;
    }
    if let Some(param) = counter(OFFSET_PARAMS) {
        let counts_pages = [
            "page number",
            "number of pages",
            "page offset",
            "which page",
            "page index",
            "pages to",
        ];
        let is_from_zero = first_number(param).is_none_or(|it| it == 0);
        return (is_from_zero && !param.mentions(&counts_pages)).then(|| Found {
            param: Some(param.path.clone()),
            bound: total,
            ..Found::new(PagingKind::Offset, items)
        });
    }
    let param = counter(NUMBER_PARAMS)?;
    // APIs with `per_page` or a number of pages mostly count from one. Spring's, with `size`, do not.
    let is_from_one = match size.map(|it| it.key.as_str()) {
        Some("perpage") => true,
        Some("size") => false,
        _ => last.is_some(),
    };
    let first = first_number(param).or(is_from_one.then_some(1))?;
    Some(Found {
        param: Some(param.path.clone()),
        first,
        // From zero, the number of pages is not that of the last.
        bound: last.filter(|_| first == 1),
        ..Found::new(PagingKind::Number, items)
    })
}
