//! What a document says around its messages: descriptions, servers and credentials.

use crate::support::text::clip;
use crate::tools::import::document::Node;
use crate::tools::import::notes::Notes;
use crate::tools::import::schemas::describe_plainly;

pub fn preface(root: Node<'_>) -> Notes {
    let mut notes = Notes::default();
    let info = root.get("info").unwrap_or(root);
    ["title", "description"].into_iter().filter_map(|key| info.text_at(key)).for_each(|text| notes.add_paragraph(text));
    if let Some(url) = base_url(root) {
        notes.remark(format!("A spec holds no address. Generate with `--option base-url={url}`."));
    }
    for key in ["webhooks", "x-webhooks"] {
        if let Some(hooks) = root.get(key).filter(|hooks| hooks.entries().len() > 0) {
            notes.ignore(hooks, format!("`{key}` is left out: Stone has no calls from the server"));
        }
    }
    let schemes = root.get("components").into_iter().flat_map(|components| components.entries_at("securitySchemes"));
    for scheme in schemes.chain(root.entries_at("securityDefinitions")).filter(|scheme| !is_bearer(*scheme)) {
        let name = clip(scheme.key());
        notes.ignore(scheme, format!("the security scheme `{name}` is left out: routes take a bearer token"));
    }
    notes
}

fn is_bearer(scheme: Node<'_>) -> bool {
    matches!(scheme.text_at("type"), Some("oauth2" | "openIdConnect"))
        || scheme.text_at("scheme").is_some_and(|name| name.eq_ignore_ascii_case("bearer"))
}

fn without_scheme(url: &str) -> &str {
    url.split_once("//").map_or(url, |(_, rest)| rest)
}

fn base_url(root: Node<'_>) -> Option<String> {
    if let Some(server) = root.items_at("servers").next() {
        let fill = |url: String, variable: Node<'_>| {
            let value = variable.get("default").and_then(Node::spelling).unwrap_or_default();
            url.replacen(&format!("{{{}}}", variable.key()), value, 1)
        };
        let url = server.entries_at("variables").take(16).fold(server.text_at("url")?.to_owned(), fill);
        return match url.strip_prefix('/') {
            None => Some(url),
            Some("") => None,
            Some(rest) => Some(format!("https:{}{url}", if rest.starts_with('/') { "" } else { "//HOST" })),
        };
    }
    let (host, path) = (root.text_at("host"), root.text_at("basePath").filter(|path| *path != "/"));
    let schemes = || root.items_at("schemes").filter_map(Node::text);
    let scheme = schemes().next().filter(|_| !schemes().any(|scheme| scheme == "https")).unwrap_or("https");
    host.or(path).map(|_| format!("{scheme}://{}{}", host.unwrap_or("HOST"), path.unwrap_or_default()))
}

pub fn describe_operation(node: Node<'_>, path_item: Node<'_>, root: Node<'_>) -> Notes {
    let mut notes = describe_plainly(node);
    // A route has a keyword for it.
    notes.annotations.retain(|annotation| annotation.name == "schema.ExternalDocs");
    let summary = node.text_at("summary").or(path_item.text_at("summary")).unwrap_or_default().trim();
    if !notes.doc.starts_with(summary.trim_end_matches('.')) {
        let stop = if summary.ends_with(|c: char| c.is_ascii_alphanumeric()) { "." } else { "" };
        notes.doc = format!("{summary}{stop}\n\n{}", notes.doc);
    }
    if let Some(callbacks) = node.get("callbacks").filter(|callbacks| callbacks.entries().len() > 0) {
        notes.ignore(callbacks, "`callbacks` is left out: Stone has no calls from the server");
    }
    if let Some(servers) = node.get("servers").or(path_item.get("servers"))
        && let Some(url) = servers.item(0).and_then(|server| server.text_at("url"))
        && !root
            .items_at("servers")
            .any(|server| server.text_at("url").map(without_scheme) == Some(without_scheme(url)))
    {
        notes.ignore(servers, format!("its own server `{}` is left out: a client has one base URL", clip(url)));
    }
    notes
}
