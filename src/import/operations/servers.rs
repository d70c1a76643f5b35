//! Converts the servers of an API and of its operations to `http.Server`.

use rustc_hash::FxHashSet;

use crate::import::document::Node;
use crate::import::notes::{Annotation, Notes};
use crate::import::words;
use crate::ir::{Builtin, is_http_argument};
use crate::support::text::clip;

/// A server is named after its description only if that has at most this many words.
const MAX_NAME_WORDS: usize = 3;
/// Variables are no longer filled in once a URL is this long.
const MAX_URL_LENGTH: usize = 2048;

/// The servers of the whole API.
pub(super) fn of_api(root: Node<'_>, is_generated: bool, notes: &mut Notes) -> Vec<Annotation> {
    let list = listed(root);
    let is_named = |server: Node<'_>| server.has("description");
    let is_declared = root.is_set("x-stone-declares-server")
        || list.is_some_and(|it| it.items().len() > 1 || it.items().any(is_named));
    match list {
        // Such a server came from the option `base-url`.
        _ if is_generated && !is_declared => Vec::new(),
        Some(list) => convert(list, is_generated, notes),
        None => Vec::from_iter(of_v2(root, root, is_generated, notes)),
    }
}

/// The servers that an operation or its path has in place of the API's.
pub(super) fn of_operation<'d>(
    operation: Node<'d>,
    path_items: &[Node<'d>],
    root: Node<'d>,
    is_generated: bool,
    notes: &mut Notes,
) -> Vec<Annotation> {
    let mut owners = std::iter::once(&operation).chain(path_items);
    match owners.find_map(|owner| listed(*owner)) {
        Some(list) => convert(list, is_generated, notes),
        None if operation.items_at("schemes").next().is_none() => Vec::new(),
        None => Vec::from_iter(of_v2(root, operation, is_generated, notes)),
    }
}

fn listed(owner: Node<'_>) -> Option<Node<'_>> {
    let list = owner.get("x-stone-servers").or(owner.get("servers"));
    list.filter(|it| it.items().len() > 0)
}

fn convert(list: Node<'_>, is_generated: bool, notes: &mut Notes) -> Vec<Annotation> {
    let (mut all, mut urls, mut names) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    for server in list.items() {
        let Some(url) = url_of(server) else {
            notes.warn_dropped(server, "a server without a `url` was dropped");
            continue;
        };
        let name = server
            .text_at("name")
            .filter(|_| !is_generated)
            .or(server.text_at("description"))
            .map(|text| match is_generated {
                true => text.to_owned(),
                false if text.split_whitespace().count() > MAX_NAME_WORDS => String::new(),
                false => words::snake(text, ""),
            });
        let name = name
            .filter(|it| is_http_argument(Builtin::Server, "name", it) && names.insert(it.clone()));
        if urls.insert(url.clone()) || name.is_some() {
            all.extend(annotation(&url, name, server, is_generated, notes));
        }
    }
    all
}

/// The `http.Server` for `url`, or `None` if that is no base URL.
fn annotation(
    url: &str,
    name: Option<String>,
    at: Node<'_>,
    is_generated: bool,
    notes: &mut Notes,
) -> Option<Annotation> {
    let url = match url.starts_with("//") {
        true => format!("https:{url}"),
        false => url.to_owned(),
    };
    let shown = clip(&url);
    let host = url.split('/').nth(2).unwrap_or_default();
    // The `dropbox` protocol has these hosts without any annotation.
    if is_generated && host.ends_with(".dropboxapi.com") {
        return None;
    }
    if url.contains('{') {
        notes.warn_dropped(
            at,
            format!("the server `{shown}` was dropped, because a variable has no default"),
        );
    } else if is_http_argument(Builtin::Server, "url", &url) {
        let name = name.map(|name| ("name", name.as_str().into()));
        return Some(Annotation::new(
            "http.Server",
            [("", url.as_str().into())].into_iter().chain(name),
        ));
    } else if url.starts_with('/') && url != "/" {
        notes.add_comment(format!(
            "The server's URL has no host. Generate with `--option base-url=https://HOST{url}`."
        ));
    } else if !matches!(url.as_str(), "" | "/") {
        notes.warn_dropped(
            at,
            format!(
                "the server `{shown}` was dropped, because it is not an `http` or `https` base URL"
            ),
        );
    }
    None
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

/// The server of an OpenAPI 2 document: with `https`, unless the `schemes` of `owner` are only others.
fn of_v2(
    root: Node<'_>,
    owner: Node<'_>,
    is_generated: bool,
    notes: &mut Notes,
) -> Option<Annotation> {
    let schemes = || owner.items_at("schemes").filter_map(Node::text);
    let scheme = schemes()
        .next()
        .filter(|_| !schemes().any(|it| it == "https"));
    let path = root
        .text_at("basePath")
        .unwrap_or_default()
        .trim_matches('/');
    let slash = if path.is_empty() { "" } else { "/" };
    let url = match root.text_at("host") {
        Some(host) => format!("{}://{host}{slash}{path}", scheme.unwrap_or("https")),
        None => format!("/{path}"),
    };
    annotation(
        &url,
        None,
        owner.get("schemes").or(root.get("host")).unwrap_or(root),
        is_generated,
        notes,
    )
}
