//! Paging by link: the URL of the next page is in the header `Link`, or in a field of the result.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use reqwest::Url;

use super::headers::{BLANKS, header_text};
use super::paging::{Page, PagingKind, Position};
use super::signing::remove_from_query;
use super::{Error, Fault, Place, Route};

/// `Url` would keep some of these, drop others, and take a backslash for a slash.
const NOT_IN_URLS: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

#[allow(non_upper_case_globals)]
impl PagingKind {
    pub const Link: Self = Self(by_link);
}

fn by_link(position: &mut Position, page: &Page<'_>) -> Result<bool, Error> {
    if page.paging.cursor.is_some() {
        let target = page.cursor_in(page.json).and_then(|it| it.as_str());
        return move_to(position, page, target).map_err(|fault| page.cursor_error(fault));
    }
    let header = header_text(&page.raw.headers, "link").unwrap_or_default();
    next_link(&header)
        .and_then(|target| move_to(position, page, target))
        .map_err(|fault| page.raw.decode_error(fault.at("Link")))
}

/// Percent-encodes what a URL cannot have, which includes a `%` that starts no escape.
fn escaped(target: &str) -> String {
    let text = utf8_percent_encode(target, NOT_IN_URLS).to_string();
    let mut parts = text.split('%');
    let mut escaped = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let digits = part.bytes().take(2).filter(u8::is_ascii_hexdigit).count();
        escaped.extend([if digits == 2 { "%" } else { "%25" }, part]);
    }
    escaped
}

/// No error shows the URL, because it may have a credential.
fn move_to(position: &mut Position, page: &Page<'_>, target: Option<&str>) -> Result<bool, Fault> {
    let Some(target) = target.filter(|it| !it.is_empty()) else {
        return Ok(false);
    };
    let mut url = (page.raw.url.join(&escaped(target))).map_err(|_| Fault::new("must be a URL"))?;
    url.set_fragment(None);
    // A `blob:` URL has the origin of the URL inside it.
    if url.origin() != page.requested.origin() || url.scheme() != page.requested.scheme() {
        return Err(Fault::new("must be on the origin of the base URL"));
    }
    if !url.username().is_empty() || url.password().is_some() {
        return Err(Fault::new("must not have a user or a password"));
    }
    let route = page.raw.route;
    if position.link.is_none() {
        position.seen.insert(without_keys(page.requested, route));
    }
    position.check_new(without_keys(&url, route))?;
    position.link = Some(url);
    Ok(true)
}

/// The URL without the route's API keys, which do not make it another page.
fn without_keys(url: &Url, route: &Route) -> String {
    let is_taken = |name| route.security.iter().any(|it| it.schemes.contains(name));
    let schemes = crate::API.schemes.iter();
    let keys = schemes.filter(|it| it.place == Place::Query && is_taken(&it.name));
    let mut url = url.clone();
    remove_from_query(&mut url, &Vec::from_iter(keys.map(|it| it.parameter)));
    url.into()
}

/// The target of the first link to the next page, in a header that RFC 8288 describes.
fn next_link(mut rest: &str) -> Result<Option<&str>, Fault> {
    loop {
        rest = rest.trim_start_matches([' ', '\t', ',']);
        if rest.is_empty() {
            return Ok(None);
        }
        let unreadable = || Fault::new("must be a list of links such as `<URL>; rel=next`");
        if let (target, true) = take_link(&mut rest).ok_or_else(unreadable)? {
            return Ok(Some(target));
        }
    }
}

/// Takes one link from `rest`. Returns its target, and whether that is the next page.
fn take_link<'h>(rest: &mut &'h str) -> Option<(&'h str, bool)> {
    let (target, parameters) = rest.strip_prefix('<')?.split_once('>')?;
    let (mut relations, mut has_anchor) = (None, false);
    *rest = parameters;
    while take_mark(rest, ';') {
        let name = take_until(rest, &['=', ';', ',']);
        let value = match take_mark(rest, '=') {
            true if take_mark(rest, '"') => take_quoted(rest)?,
            true => take_until(rest, &[';', ',']).to_owned(),
            false => String::new(),
        };
        has_anchor |= name.eq_ignore_ascii_case("anchor");
        if name.eq_ignore_ascii_case("rel") {
            relations.get_or_insert(value);
        }
    }
    let relations = relations.unwrap_or_default();
    let is_next = (relations.split(BLANKS)).any(|it| it.eq_ignore_ascii_case("next"));
    (take_mark(rest, ',') || rest.is_empty()).then_some((target, is_next && !has_anchor))
}

/// Skips blanks, and takes `mark` if it comes next.
fn take_mark(rest: &mut &str, mark: char) -> bool {
    *rest = rest.trim_start_matches(BLANKS);
    let after = rest.strip_prefix(mark);
    *rest = after.unwrap_or(rest);
    after.is_some()
}

fn take_until<'h>(rest: &mut &'h str, ends: &[char]) -> &'h str {
    let (text, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
    *rest = after;
    text.trim_matches(BLANKS)
}

/// Takes a quoted string whose opening quote has been taken. `None` if it is not closed.
fn take_quoted(rest: &mut &str) -> Option<String> {
    let (mut text, mut letters) = (String::new(), rest.chars());
    loop {
        match letters.next()? {
            '"' => break,
            '\\' => text.push(letters.next()?),
            letter => text.push(letter),
        }
    }
    *rest = letters.as_str();
    Some(text)
}
