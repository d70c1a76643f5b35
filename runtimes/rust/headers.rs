//! The rules for headers: what text they may have, how they are read, and which belong to reqwest.

use reqwest::Url;
use reqwest::header::{HOST, HeaderMap, HeaderName, HeaderValue};

use super::Fault;

/// The characters that HTTP ignores around a header's value.
pub const BLANKS: [char; 2] = [' ', '\t'];

/// The headers that describe the connection, which reqwest manages.
const CONNECTION_HEADERS: [&str; 8] = [
    "connection",
    "expect",
    "keep-alive",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

/// Sets a header. An error does not show the value, because it may be a credential.
pub fn set_header(headers: &mut HeaderMap, name: &str, value: &str) -> Result<(), Fault> {
    let known = HeaderName::try_from(name)
        .map_err(|_| Fault::of("must be a header's name", &name.into()))?;
    headers
        .try_insert(known, checked_value(name, value)?)
        .map(drop)
        .map_err(|_| Fault::new("is one header too many").at(name))
}

/// The value of the header `name`, marked so that it is not printed.
pub fn checked_value(name: &str, text: &str) -> Result<HeaderValue, Fault> {
    let checked = HeaderValue::from_str(text).ok().filter(|_| text.is_ascii());
    let mut value = checked.ok_or_else(|| {
        Fault::new("must be ASCII without a line break, as it is a header").at(name)
    })?;
    value.set_sensitive(true);
    Ok(value)
}

/// Checks that a server would read a field's text unchanged, as a header or as an item of one.
pub fn check_field(text: &str, is_item: bool) -> Result<(), Fault> {
    let rule = if text.trim_matches(BLANKS) != text {
        "must not start or end with a space or a tab"
    } else if is_item && text.matches('"').count() % 2 == 1 {
        "must not have an unclosed quote"
    } else if is_item && !split_list(text).eq([text]) {
        "must not be empty or have a comma outside quotes"
    } else {
        return Ok(());
    };
    Err(Fault::new(format!("{rule}, as it is sent in a header")))
}

/// Removes the headers that reqwest writes itself, and rejects a `Host` that is not that of `url`.
pub fn remove_managed(headers: &mut HeaderMap, url: &Url) -> Result<(), Fault> {
    for name in CONNECTION_HEADERS {
        headers.remove(name);
    }
    let is_own = |host: HeaderValue| {
        let host = String::from_utf8_lossy(host.as_bytes());
        let named = Url::parse(&format!("{}://{host}", url.scheme()));
        !host.contains(['/', '\\', '?', '#', '@'])
            && named.is_ok_and(|named| named.origin() == url.origin())
    };
    if headers.remove(HOST).is_none_or(is_own) {
        return Ok(());
    }
    Err(Fault::new("must be the base URL's host and port").at("Host"))
}

/// All the lines of a response's header, decoded as UTF-8 or else as Latin-1.
pub fn header_text(headers: &HeaderMap, name: &str) -> Option<String> {
    let lines: Vec<&[u8]> = headers.get_all(name).iter().map(AsRef::as_ref).collect();
    let text = String::from_utf8(lines.join(&b", "[..]))
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
    (!lines.is_empty()).then_some(text)
}

/// The items of a list in a header, without the empty ones.
pub fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_separator = move |letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    };
    text.split(is_separator)
        .map(|item| item.trim_matches(BLANKS))
        .filter(|item| !item.is_empty())
}
