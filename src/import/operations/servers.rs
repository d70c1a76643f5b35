//! Works out an API's base URL, and warns about operations that have another.

use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::support::text::{clip, list};

/// Variables are no longer filled in once a URL is this long.
const MAX_URL_LENGTH: usize = 2048;

/// Adds comments with the API's servers, and returns the URL of the first.
pub(super) fn describe(root: Node<'_>, notes: &mut Notes) -> Option<String> {
    let mut urls = root.items_at("servers").filter_map(url_of);
    let first = urls.next();
    if let Some(url) = first.as_deref().map_or_else(|| url_of_v2(root), absolute) {
        notes.add_comment(format!(
            "A spec does not contain the server's URL. Generate with `--option base-url={url}`."
        ));
    }
    let others: Vec<String> = urls.map(|url| format!("`{url}`")).collect();
    if !others.is_empty() {
        notes.add_comment(format!("The API is also at {}.", list(&others, "and")));
    }
    for server in root.items_at("servers") {
        match url_of(server) {
            None => notes.warn_dropped(server, "a server without a `url` was dropped"),
            Some(url) if url.contains('{') => notes.warn_dropped(
                server,
                format!(
                    "a variable in `{}` has no default, so it was not filled in",
                    clip(&url)
                ),
            ),
            Some(_) => {}
        }
    }
    first
}

/// A server's URL, with the default of each variable.
fn url_of(server: Node<'_>) -> Option<String> {
    let (mut rest, mut url) = (server.text_at("url")?, String::new());
    while let Some((before, after)) = rest.split_once('{')
        && let Some((name, after)) = after.split_once('}')
        && url.len() < MAX_URL_LENGTH
    {
        let default = || {
            server
                .get("variables")?
                .get(name)?
                .get("default")?
                .scalar_text()
        };
        match default() {
            Some(value) => url.extend([before, value]),
            None => url.extend([before, "{", name, "}"]),
        }
        rest = after;
    }
    Some(url + rest)
}

/// `url` with a scheme and a host, or `None` if it says nothing.
fn absolute(url: &str) -> Option<String> {
    match url.strip_prefix('/') {
        None => Some(url.to_owned()),
        Some("") => None,
        Some(rest) if rest.starts_with('/') => Some(format!("https:{url}")),
        Some(_) => Some(format!("https://HOST{url}")),
    }
}

fn url_of_v2(root: Node<'_>) -> Option<String> {
    let host = root.text_at("host");
    let path = root.text_at("basePath").filter(|path| *path != "/");
    host.or(path)?;
    let (host, path) = (host.unwrap_or("HOST"), path.unwrap_or_default());
    Some(format!("{}://{host}{path}", scheme_of(root)))
}

/// The scheme of an OpenAPI 2 document's base URL: `https`, unless `schemes` lists only others.
fn scheme_of(root: Node<'_>) -> &str {
    let schemes = || root.items_at("schemes").filter_map(Node::text);
    schemes()
        .next()
        .filter(|_| !schemes().any(|scheme| scheme == "https"))
        .unwrap_or("https")
}

/// Warns if the operation is not served at `base`, the URL of the API's first server.
pub(super) fn report_own<'d>(
    operation: Node<'d>,
    path_items: &[Node<'d>],
    root: Node<'d>,
    base: Option<&str>,
    notes: &mut Notes,
) {
    let listed = |owner: &Node<'d>, key: &str| owner.get(key).filter(|it| it.items().len() > 0);
    let address = |url: &str| absolute(url).map(|url| url.trim_end_matches('/').to_owned());
    let mut owners = std::iter::once(&operation).chain(path_items);
    if let Some(servers) = owners.find_map(|owner| listed(owner, "servers")) {
        let (mut urls, base) = (servers.items().filter_map(url_of), base.and_then(address));
        if let Some(url) = urls.clone().next()
            && !urls.any(|url| address(&url) == base)
        {
            notes.warn_dropped(
                servers,
                format!(
                    "the operation's own server `{}` was dropped, because a client has only one \
                     base URL",
                    clip(&url)
                ),
            );
        }
    }
    if let Some(schemes) = listed(&operation, "schemes")
        && !schemes.items().any(|it| it.text() == Some(scheme_of(root)))
    {
        notes.warn_dropped(
            schemes,
            "the operation's `schemes` were dropped, because a client has only one base URL",
        );
    }
}
