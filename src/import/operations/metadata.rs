//! Converts an API's metadata (descriptions, servers and security schemes) to docs, comments and
//! warnings.

use crate::import::dialect::Dialect;
use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::import::schemas::describe_standard;
use crate::support::text::clip;

/// The doc, comments and warnings that concern the whole API.
pub(super) fn api_notes(root: Node<'_>) -> Notes {
    let mut notes = Notes::default();
    let info = root.get("info").unwrap_or(root);
    ["title", "description"]
        .into_iter()
        .filter_map(|key| info.text_at(key))
        .for_each(|text| notes.add_paragraph(text));
    if let Some(url) = base_url(root) {
        notes.add_comment(format!(
            "A spec does not contain the server's URL. Generate with `--option base-url={url}`."
        ));
    }
    for key in ["webhooks", "x-webhooks"] {
        if let Some(hooks) = root.get(key).filter(|hooks| hooks.entries().len() > 0) {
            notes.warn_dropped(
                hooks,
                format!(
                    "`{key}` was dropped, because Stone cannot describe requests that the server \
                     sends"
                ),
            );
        }
    }
    let schemes = root
        .get("components")
        .into_iter()
        .flat_map(|components| components.entries_at("securitySchemes"));
    for scheme in schemes.chain(root.entries_at("securityDefinitions")) {
        let lost = match (scheme.text_at("type"), scheme.text_at("scheme")) {
            (Some("oauth2" | "openIdConnect"), _) => {
                format!("the flows and scopes of `{}` were", clip(scheme.key()))
            }
            (_, Some(name)) if name.eq_ignore_ascii_case("bearer") => continue,
            _ => format!("the security scheme `{}` was", clip(scheme.key())),
        };
        notes.warn_dropped(
            scheme,
            format!("{lost} dropped, because routes support only a bearer token"),
        );
    }
    if let Some(dialect) = root
        .get("jsonSchemaDialect")
        .filter(|uri| Dialect::named(*uri).is_none())
    {
        notes.warn_dropped(
            dialect,
            "`jsonSchemaDialect` must be a draft from 4 to 2020-12, so it was dropped",
        );
    }
    notes
}

fn without_scheme(url: &str) -> &str {
    url.split_once("//").map_or(url, |(_, rest)| rest)
}

fn base_url(root: Node<'_>) -> Option<String> {
    if let Some(server) = root.items_at("servers").next() {
        let fill = |url: String, variable: Node<'_>| {
            let value = variable
                .get("default")
                .and_then(Node::scalar_text)
                .unwrap_or_default();
            url.replacen(&format!("{{{}}}", variable.key()), value, 1)
        };
        let url = server
            .entries_at("variables")
            .take(16)
            .fold(server.text_at("url")?.to_owned(), fill);
        return match url.strip_prefix('/') {
            None => Some(url),
            Some("") => None,
            Some(rest) => Some(format!(
                "https:{}{url}",
                if rest.starts_with('/') { "" } else { "//HOST" }
            )),
        };
    }
    let (host, path) = (
        root.text_at("host"),
        root.text_at("basePath").filter(|path| *path != "/"),
    );
    host.or(path).map(|_| {
        format!(
            "{}://{}{}",
            scheme_of(root),
            host.unwrap_or("HOST"),
            path.unwrap_or_default()
        )
    })
}

/// The scheme of an OpenAPI 2 document's base URL: `https`, unless `schemes` lists only others.
fn scheme_of(root: Node<'_>) -> &str {
    let schemes = || root.items_at("schemes").filter_map(Node::text);
    schemes()
        .next()
        .filter(|_| !schemes().any(|scheme| scheme == "https"))
        .unwrap_or("https")
}

/// The doc and annotations of an operation, with warnings for its callbacks and servers.
pub(super) fn describe_operation<'d>(
    node: Node<'d>,
    path_items: &[Node<'d>],
    root: Node<'d>,
) -> Notes {
    let of_path = |key: &str| path_items.iter().find_map(|item| item.get(key));
    let mut notes = describe_standard(node);
    if let Some(shared) = of_path("description")
        .and_then(Node::text)
        .filter(|text| !notes.doc.contains(text.trim()))
    {
        notes.add_paragraph(shared);
    }
    // A route is deprecated with a keyword, not with an annotation.
    notes
        .annotations
        .retain(|annotation| annotation.name == "schema.ExternalDocs");
    let summary = node
        .text_at("summary")
        .or(of_path("summary").and_then(Node::text))
        .unwrap_or_default()
        .trim();
    if !notes.doc.starts_with(summary.trim_end_matches('.')) {
        let stop = if summary.ends_with(|c: char| c.is_ascii_alphanumeric()) {
            "."
        } else {
            ""
        };
        notes.doc = format!("{summary}{stop}\n\n{}", notes.doc);
    }
    if let Some(callbacks) = node
        .get("callbacks")
        .filter(|callbacks| callbacks.entries().len() > 0)
    {
        notes.warn_dropped(
            callbacks,
            "`callbacks` was dropped, because Stone cannot describe requests that the server sends",
        );
    }
    let base = root
        .items_at("servers")
        .next()
        .and_then(|server| server.text_at("url"))
        .map(without_scheme);
    if let Some(servers) = node.get("servers").or(of_path("servers"))
        && let Some(url) = servers.item(0).and_then(|server| server.text_at("url"))
        && !servers
            .items()
            .filter_map(|server| server.text_at("url"))
            .any(|url| Some(without_scheme(url)) == base)
    {
        notes.warn_dropped(
            servers,
            format!(
                "the operation's server `{}` was dropped, because a client has only one base URL",
                clip(url)
            ),
        );
    }
    if let Some(schemes) = node
        .get("schemes")
        .filter(|schemes| schemes.items().len() > 0)
        && !schemes
            .items()
            .any(|scheme| scheme.text() == Some(scheme_of(root)))
    {
        notes.warn_dropped(
            schemes,
            "the operation's `schemes` were dropped, because a client has only one base URL",
        );
    }
    notes
}
