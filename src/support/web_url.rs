//! Checks the URLs that a spec gives for its servers and its OAuth endpoints.

/// True for an `http` or `https` URL with a host, and without credentials or a fragment.
fn is_web_url(text: &str) -> bool {
    fluent_uri::Uri::parse(text).is_ok_and(|uri| {
        let has_host = uri.authority().is_some_and(|it| {
            !it.host().is_empty() && it.userinfo().is_none() && it.port_to_u16().is_ok()
        });
        ["http", "https"].contains(&uri.scheme().as_str()) && has_host && uri.fragment().is_none()
    })
}

/// True for a web URL that a route's path can be added to.
pub(crate) fn is_base_url(text: &str) -> bool {
    is_web_url(text) && !text.contains('?')
}

/// True for a web URL, or for a path on some origin.
pub(crate) fn is_endpoint(text: &str) -> bool {
    match text.starts_with('/') {
        true => !text.starts_with("//") && is_web_url(&format!("http://host{text}")),
        false => is_web_url(text),
    }
}
