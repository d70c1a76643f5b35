//! Completes a request for one attempt, with credentials, the caller's headers and what hooks add.

use base64::Engine as _;
use percent_encoding::percent_decode_str;
use reqwest::header::{AUTHORIZATION, COOKIE, HeaderMap, HeaderName};

use super::credentials::Credential;
use super::headers::{check_field, set_header};
use super::hooks::RequestHead;
use super::parameters::escaped;
use super::redirect::LAST_EVENT_ID;
use super::request::Request;
use super::secrets::{HIDDEN, Secrets};
use super::tokens::{self, Lease};
use super::wire::BASE64;
use super::{Client, Error, Fault, Place, Route, SecurityScheme};

/// What one attempt sends besides the route's own URL and body.
#[derive(Default)]
pub struct Signature {
    pub headers: HeaderMap,
    /// The name and the text of each key in the query.
    pub keys: Vec<(&'static str, String)>,
    pub secrets: Secrets,
    /// The OAuth token, if the client can replace it.
    pub lease: Option<Lease>,
}

/// Adds pairs whose values are already escaped to the end of a URL's query.
fn extend_query<'a>(url: &mut reqwest::Url, pairs: impl Iterator<Item = (&'a str, String)>) {
    let added = pairs.map(|(name, text)| format!("{}={text}", escaped(name)));
    let all = Vec::from_iter(url.query().map(str::to_owned).into_iter().chain(added));
    url.set_query((!all.is_empty()).then(|| all.join("&")).as_deref());
}

/// Removes the pairs that have one of these names from a URL's query.
pub fn remove_from_query(url: &mut reqwest::Url, names: &[&str]) {
    let is_kept = |pair: &&str| {
        let name = pair.split_once('=').map_or(*pair, |(name, _)| name);
        !names.contains(&&*percent_decode_str(name).decode_utf8_lossy())
    };
    let kept = Vec::from_iter(url.query().unwrap_or("").split('&').filter(is_kept)).join("&");
    url.set_query(Some(&*kept).filter(|it| !it.is_empty()));
}

fn is_cookie_value(text: &str) -> bool {
    let quoted = text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !br#"",;\"#.contains(&byte);
    quoted.unwrap_or(text).bytes().all(is_allowed)
}

/// The headers that may have a credential, whoever gave them.
fn credential_headers() -> impl Iterator<Item = HeaderName> {
    let declared = crate::API.schemes.iter().filter_map(SecurityScheme::header);
    let declared = declared.filter_map(|name| name.parse().ok());
    [AUTHORIZATION, COOKIE].into_iter().chain(declared)
}

impl Signature {
    pub async fn new(client: &Client, route: &Route, request: &Request) -> Result<Self, Error> {
        let (settings, mut extra) = (&client.settings, HeaderMap::new());
        settings.add_headers(&mut extra)?;
        let chosen = (settings.credentials)
            .choose(route, &extra, &request.headers, settings.is_http_given)
            .map_err(Error::Invalid)?;
        let mut signature = Self {
            headers: request.headers.clone(),
            ..Self::default()
        };
        if !route.credentials.is_empty() || !route.security.is_empty() {
            settings.add_header_settings(&mut signature.headers)?;
        }
        let mut cookies = request.cookies.clone();
        for (scheme, credential) in chosen.credentials {
            // The caller's header would replace it.
            if scheme.place == Place::Header && extra.contains_key(scheme.parameter) {
                continue;
            }
            let secret = match credential {
                Credential::Secret(provide) => provide().await.map_err(Error::Token)?,
                Credential::Login(provide) => {
                    signature.login(scheme, provide().await.map_err(Error::Token)?)?
                }
                Credential::OAuth(oauth) => {
                    let found = tokens::get(client, scheme, &oauth, route, chosen.scopes).await?;
                    signature.secrets.extend(oauth.secrets());
                    signature.lease = found.1;
                    found.0
                }
            };
            signature
                .place(scheme, secret, &mut cookies)
                .map_err(Error::Invalid)?;
        }
        signature.note_secrets_in(&extra);
        signature.headers.extend(extra);
        if let Some(id) = &request.last_event_id {
            signature.headers.insert(LAST_EVENT_ID, id.clone());
        }
        if !settings.hooks.before.is_empty() {
            signature.run_hooks(client, route, request)?;
        }
        if !cookies.is_empty() {
            let given = signature.headers.get(COOKIE).filter(|it| !it.is_empty());
            cookies.extend(given.and_then(|it| it.to_str().ok()).map(str::to_owned));
            set_header(&mut signature.headers, "Cookie", &cookies.join("; "))
                .map_err(Error::Invalid)?;
        }
        Ok(signature)
    }

    /// Adds the keys to the query of the call's own URL.
    pub fn add_keys(&self, url: &mut reqwest::Url, is_link: bool) {
        self.add_keys_as(url, is_link, escaped);
    }

    fn add_keys_as(&self, url: &mut reqwest::Url, is_link: bool, write: fn(&str) -> String) {
        if self.keys.is_empty() {
            return;
        }
        if is_link {
            remove_from_query(url, &Vec::from_iter(self.keys.iter().map(|it| it.0)));
        }
        extend_query(
            url,
            self.keys.iter().map(|(name, text)| (*name, write(text))),
        );
    }

    /// The secret of HTTP Basic authentication.
    fn login(
        &mut self,
        scheme: &SecurityScheme,
        (name, password): (String, String),
    ) -> Result<String, Error> {
        if name.contains(':') && !scheme.name.is_empty() {
            let fault = Fault::new("must have a name without a colon");
            return Err(Error::Invalid(fault.at(scheme.setting)));
        }
        let encoded = BASE64.encode(format!("{name}:{password}"));
        // Without a password, the name is the secret.
        self.secrets
            .extend([if password.is_empty() { name } else { password }]);
        Ok(encoded)
    }

    fn place(
        &mut self,
        scheme: &SecurityScheme,
        secret: String,
        cookies: &mut Vec<String>,
    ) -> Result<(), Fault> {
        let text = [scheme.prefix, &secret].concat();
        self.secrets.extend([secret]);
        match scheme.place {
            Place::Query => self.keys.push((scheme.parameter, text)),
            Place::Cookie if is_cookie_value(&text) => {
                cookies.push(format!("{}={text}", scheme.parameter));
            }
            Place::Cookie => {
                let rule = "must be printable ASCII without a space, a quote, a comma, a \
                            semicolon or a backslash, as it is sent in a cookie";
                return Err(Fault::new(rule).at(scheme.setting));
            }
            _ => {
                if !scheme.name.is_empty() {
                    check_field(&text, false).map_err(|fault| fault.at(scheme.setting))?;
                }
                set_header(&mut self.headers, scheme.parameter, &text)?;
            }
        }
        Ok(())
    }

    /// Keeps the credentials that the caller gave as headers out of messages too.
    fn note_secrets_in(&mut self, extra: &HeaderMap) {
        let texts = credential_headers().filter_map(|name| extra.get(name)?.to_str().ok());
        for text in texts.flat_map(|it| it.split("; ")) {
            // The secret may follow a word such as `Bearer`, or a cookie's name.
            let rest = text.split_once([' ', '=']).map(|(_, rest)| rest);
            let parts = [text].into_iter().chain(rest);
            self.secrets.extend(parts.map(str::to_owned));
        }
    }

    fn run_hooks(
        &mut self,
        client: &Client,
        route: &Route,
        request: &Request,
    ) -> Result<(), Error> {
        let mut headers = std::mem::take(&mut self.headers);
        let withheld: Vec<_> = credential_headers()
            .filter_map(|name| Some((headers.remove(&name)?, name)))
            .collect();
        let mut url = request.start.url.clone();
        if !request.start.is_redirect {
            self.add_keys_as(&mut url, request.is_link, |_| HIDDEN.to_owned());
        }
        let head = RequestHead {
            route: route.name,
            method: request.start.method.clone(),
            url: self.secrets.hide_in(url.into()),
            headers,
        };
        self.headers = client.settings.hooks.run_before(head)?;
        for (value, name) in withheld {
            self.headers.entry(name).or_insert(value);
        }
        Ok(())
    }
}
