//! Decides which redirects are followed, and with what request.

use percent_encoding::percent_decode_str;
use reqwest::header::{
    ACCEPT, ACCEPT_ENCODING, CONTENT_DISPOSITION, CONTENT_TYPE, HeaderMap, HeaderName, RANGE,
    USER_AGENT,
};
use reqwest::{Method, Url};

use super::Route;
use super::headers::header_text;
use super::signing::Signature;
use super::upload::Upload;

pub const LAST_EVENT_ID: HeaderName = HeaderName::from_static("last-event-id");

/// One request of a call: the first, or one that follows a redirect.
#[derive(Clone)]
pub struct Hop {
    pub method: Method,
    pub url: Url,
    pub body: Option<Upload>,
    /// True if a redirect has led here, so the server has received the call.
    pub is_redirect: bool,
    /// True once a redirect has left the origin.
    pub is_foreign: bool,
    /// True once a redirect has replaced the call with a GET or a HEAD.
    is_fetch: bool,
}

impl Hop {
    pub fn first(method: Method, url: Url, body: Option<Upload>) -> Self {
        Self {
            method,
            url,
            body,
            is_redirect: false,
            is_foreign: false,
            is_fetch: false,
        }
    }

    /// The request that `response` redirects to, if it may be followed.
    pub fn follow(
        &self,
        route: &Route,
        response: &reqwest::Response,
        signature: &Signature,
    ) -> Option<Self> {
        let is_read = self.method == Method::GET || self.method == Method::HEAD;
        let is_fetch = match response.status().as_u16() {
            status if route.body_of_success(status).is_some() => return None,
            301 | 302 if is_read || route.downloads() => true,
            303 => true,
            307 | 308 => false,
            _ => return None,
        };
        let location = header_text(response.headers(), "location").filter(|it| !it.is_empty())?;
        let mut url = self.url.join(&location).ok()?;
        if url.scheme() != "https" && url.scheme() != self.url.scheme() {
            return None;
        }
        url.set_username("").and(url.set_password(None)).ok()?;
        let is_foreign = self.is_foreign || url.origin() != self.url.origin();
        if is_foreign {
            remove_keys(&mut url, signature);
        }
        let next = Self {
            method: if is_fetch && !is_read {
                Method::GET
            } else {
                self.method.clone()
            },
            body: self.body.clone().filter(|_| !is_fetch),
            is_redirect: true,
            is_foreign,
            is_fetch: self.is_fetch || is_fetch,
            url,
        };
        let may_send = |body: &Upload| !next.is_foreign && body.is_repeatable();
        next.body.as_ref().is_none_or(may_send).then_some(next)
    }

    /// Those of the call's headers that this request has.
    pub fn headers_from(&self, all: &HeaderMap) -> HeaderMap {
        if self.is_foreign {
            // Any other header may be a credential.
            let public = [ACCEPT, ACCEPT_ENCODING, LAST_EVENT_ID, RANGE, USER_AGENT].into_iter();
            return public
                .filter_map(|name| all.get(&name).map(|value| (name, value.clone())))
                .collect();
        }
        let mut headers = all.clone();
        if self.is_fetch {
            headers.remove(CONTENT_TYPE);
            headers.remove(CONTENT_DISPOSITION);
        }
        headers
    }
}

/// Removes the pairs of a query in which a server has repeated a credential.
fn remove_keys(url: &mut Url, signature: &Signature) {
    let has_key = |pair: &str| {
        let value = pair.split_once('=').map_or(pair, |(_, value)| value);
        // A server may or may not write a space as `+`.
        [value, &value.replace('+', " ")].iter().any(|value| {
            let text = percent_decode_str(value).decode_utf8_lossy();
            signature.secrets.are_in(&text) || signature.keys.iter().any(|(_, key)| *key == text)
        })
    };
    let Some(query) = url.query().filter(|it| it.split('&').any(has_key)) else {
        return;
    };
    let kept = Vec::from_iter(query.split('&').filter(|it| !has_key(it))).join("&");
    url.set_query(Some(&*kept).filter(|it| !it.is_empty()));
}
