//! What a document says around its messages: descriptions, servers and credentials.

use crate::import::dialect::Dialect;
use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::import::schemas::describe_plainly;
use crate::support::text::clip;

pub fn preface(root: Node<'_>) -> Notes {
    let mut notes = Notes::default();
    let info = root.get("info").unwrap_or(root);
    ["title", "description"]
        .into_iter()
        .filter_map(|key| info.text_at(key))
        .for_each(|text| notes.add_paragraph(text));
    if let Some(url) = base_url(root) {
        notes.remark(format!(
            "A spec holds no address. Generate with `--option base-url={url}`."
        ));
    }
    for key in ["webhooks", "x-webhooks"] {
        if let Some(hooks) = root.get(key).filter(|hooks| hooks.entries().len() > 0) {
            notes.ignore(
                hooks,
                format!("`{key}` is left out: Stone has no calls from the server"),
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
                format!("the flows and scopes of `{}` are", clip(scheme.key()))
            }
            (_, Some(name)) if name.eq_ignore_ascii_case("bearer") => continue,
            _ => format!("the security scheme `{}` is", clip(scheme.key())),
        };
        notes.ignore(
            scheme,
            format!("{lost} left out: routes take a bearer token"),
        );
    }
    if let Some(dialect) = root
        .get("jsonSchemaDialect")
        .filter(|uri| Dialect::named(*uri).is_none())
    {
        notes.ignore(
            dialect,
            "`jsonSchemaDialect` is left out: it must be a draft from 4 to 2020-12",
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
                .and_then(Node::spelling)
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

/// The one that the base URL has, in OpenAPI 2.
fn scheme_of(root: Node<'_>) -> &str {
    let schemes = || root.items_at("schemes").filter_map(Node::text);
    schemes()
        .next()
        .filter(|_| !schemes().any(|scheme| scheme == "https"))
        .unwrap_or("https")
}

pub fn describe_operation<'d>(node: Node<'d>, path_items: &[Node<'d>], root: Node<'d>) -> Notes {
    let of_path = |key: &str| path_items.iter().find_map(|item| item.get(key));
    let mut notes = describe_plainly(node);
    if let Some(shared) = of_path("description")
        .and_then(Node::text)
        .filter(|text| !notes.doc.contains(text.trim()))
    {
        notes.add_paragraph(shared);
    }
    // A route has a keyword for it.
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
        notes.ignore(
            callbacks,
            "`callbacks` is left out: Stone has no calls from the server",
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
        notes.ignore(
            servers,
            format!(
                "its own server `{}` is left out: a client has one base URL",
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
        notes.ignore(
            schemes,
            "its own `schemes` are left out: a client has one base URL",
        );
    }
    notes
}
