//! The client and its settings.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use reqwest::Url;
use reqwest::header::HeaderMap;

use super::credentials::{Credential, Credentials, fixed, provider};
use super::headers::{BLANKS, check_field, set_header};
use super::hooks::Hooks;
use super::json_text::ascii_json;
use super::{BoxError, Encoder, Error, Fault, RequestHead, ResponseHead, Rule, Wire};

/// Calls the API. It has a method for each namespace.
///
/// Clones share their connections. Calls need a Tokio runtime. Dropping a call's future cancels it.
#[derive(Clone)]
pub struct Client {
    pub(super) http: reqwest::Client,
    pub(super) settings: Arc<ClientBuilder>,
}

/// The settings of a [`Client`].
#[derive(Clone)]
#[must_use]
pub struct ClientBuilder {
    http: Option<reqwest::Client>,
    /// True if the caller gave the HTTP client, whose default headers may be credentials.
    pub(super) is_http_given: bool,
    pub(super) credentials: Credentials,
    pub(super) hooks: Hooks,
    /// The protocol's settings, by the header that each is sent in.
    header_settings: BTreeMap<&'static str, Result<String, Fault>>,
    headers: Vec<(String, String)>,
    pub(super) base_url: Option<String>,
    pub(super) timeout: Duration,
    pub(super) max_retries: u32,
    pub(super) backoff: Duration,
    pub(super) max_event_bytes: usize,
}

impl Client {
    /// Starts from the default settings.
    pub fn builder() -> ClientBuilder {
        ClientBuilder {
            http: None,
            is_http_given: false,
            credentials: Credentials::default(),
            hooks: Hooks::default(),
            header_settings: BTreeMap::new(),
            headers: Vec::new(),
            base_url: None,
            timeout: Duration::from_secs(100),
            max_retries: 2,
            backoff: Duration::from_millis(500),
            max_event_bytes: 1 << 24,
        }
    }

    /// Starts from this client's settings and shares its connections. Use it for calls that need
    /// different settings.
    pub fn to_builder(&self) -> ClientBuilder {
        let mut builder = ClientBuilder::clone(&self.settings);
        builder.http = Some(self.http.clone());
        builder.credentials.inherits_token = true;
        builder
    }
}

impl ClientBuilder {
    /// Replaces the base URL of every route.
    pub fn base_url(mut self, url: impl Into<String>) -> Self {
        self.base_url = Some(url.into());
        self
    }

    /// Sends this bearer token to the routes that accept one.
    pub fn token(mut self, token: impl Into<String>) -> Self {
        self.credentials.token = Some(Credential::Secret(fixed(token.into())));
        self.credentials.inherits_token = false;
        self
    }

    /// Calls `provide` for a bearer token before each attempt.
    pub fn token_provider<F>(mut self, provide: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<String, BoxError>> + Send + 'static,
    {
        self.credentials.token = Some(Credential::Secret(provider(provide)));
        self.credentials.inherits_token = false;
        self
    }

    /// Sends an app's key and secret to the routes that accept them.
    pub fn app(mut self, key: &str, secret: &str) -> Self {
        self.credentials.app = Some(Credential::Login(fixed((key.into(), secret.into()))));
        self
    }

    /// Sends a header with every request. It replaces an earlier one of the same name.
    pub fn header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    /// How long an attempt may go without progress: 100 seconds by default.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// How many times a call may be retried: 2 by default.
    pub fn max_retries(mut self, count: u32) -> Self {
        self.max_retries = count;
        self
    }

    /// The first wait between attempts, which then doubles: half a second by default.
    pub fn backoff(mut self, wait: Duration) -> Self {
        self.backoff = wait;
        self
    }

    /// Sends requests through `http`. Give it `redirect::Policy::none()`, or else it sends your
    /// extra headers to wherever it is redirected. Its default headers cannot be held back, so a
    /// redirect to another origin is then not followed.
    pub fn http_client(mut self, http: reqwest::Client) -> Self {
        (self.http, self.is_http_given) = (Some(http), true);
        self
    }

    /// Adds a hook that runs before each attempt, and may change its headers. If it fails, so does
    /// the call.
    pub fn before_request(
        mut self,
        hook: impl Fn(&mut RequestHead) -> Result<(), BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.hooks.before.push(Arc::new(hook));
        self
    }

    /// Adds a hook that runs for the response of each attempt, after any redirects. If it fails, so
    /// does the call.
    pub fn after_response(
        mut self,
        hook: impl Fn(&ResponseHead) -> Result<(), BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.hooks.after.push(Arc::new(hook));
        self
    }

    /// Makes the client, and reads the environment variables of the API's schemes.
    ///
    /// Unless you gave an HTTP client, this installs `ring` as the process's rustls provider if
    /// there is none yet.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a base URL or a header that cannot be used, and [`Error::Transport`]
    /// if TLS cannot be set up.
    pub fn build(mut self) -> Result<Client, Error> {
        let is_usable = |text: &str| {
            let is_web = |url: Url| {
                matches!(url.scheme(), "http" | "https") && !url.authority().contains('@')
            };
            !text.contains(['?', '#']) && Url::parse(text).is_ok_and(is_web)
        };
        if !self.base_url.as_deref().is_none_or(is_usable) {
            let fault = Fault::new("must be an http or https URL without a query or credentials");
            return Err(Error::Invalid(fault.at("base_url")));
        }
        self.add_headers(&mut HeaderMap::new())?;
        self.add_header_settings(&mut HeaderMap::new())?;
        self.credentials.read_environment();
        let http = self.http.take().map_or_else(default_http_client, Ok)?;
        Ok(Client {
            http,
            settings: Arc::new(self),
        })
    }

    pub(crate) fn set_credential(mut self, scheme: &'static str, credential: Credential) -> Self {
        // The plain token would win over the protocol's own scheme.
        let mut schemes = crate::API.schemes.iter();
        if self.credentials.inherits_token && schemes.any(|it| it.is_token && it.name == scheme) {
            self.credentials.token = None;
        }
        self.credentials.given.insert(scheme, credential);
        self
    }

    pub(crate) fn set_text_header(mut self, header: &'static str, text: String) -> Self {
        let checked = check_field(&text, false).map(|()| text);
        self.header_settings.insert(header, checked);
        self
    }

    pub(crate) fn set_json_header(mut self, header: &'static str, value: &dyn Wire) -> Self {
        let json = value.write(&Rule::ANY, Encoder::for_request(&[]));
        self.header_settings
            .insert(header, json.map(|it| ascii_json(&it)));
        self
    }

    pub(super) fn add_header_settings(&self, headers: &mut HeaderMap) -> Result<(), Error> {
        let add = |(name, text): (&&str, &Result<String, Fault>)| match text {
            Ok(text) => set_header(headers, name, text),
            Err(fault) => Err(fault.clone().at(name)),
        };
        self.header_settings
            .iter()
            .try_for_each(add)
            .map_err(Error::Invalid)
    }

    pub(super) fn add_headers(&self, headers: &mut HeaderMap) -> Result<(), Error> {
        self.headers
            .iter()
            .try_for_each(|(name, value)| set_header(headers, name, value.trim_matches(BLANKS)))
            .map_err(Error::Invalid)
    }

    fn show(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field(
                "base_url",
                &self
                    .base_url
                    .as_ref()
                    .filter(|url| !url.contains(['@', '?'])),
            )
            .field("timeout", &self.timeout)
            .field("max_retries", &self.max_retries)
            .finish_non_exhaustive()
    }
}

fn default_http_client() -> Result<reqwest::Client, Error> {
    // This fails only if a provider is already installed, such as aws-lc for post-quantum key
    // exchange.
    #[allow(deprecated)]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = reqwest::Client::builder();
    // By default, reqwest drops a connection whose upload stalls for 30 seconds, whatever the
    // timeout.
    #[cfg(any(target_os = "android", target_os = "fuchsia", target_os = "linux"))]
    let builder = builder.tcp_user_timeout(None);
    // Another crate may turn on reqwest's own decompression, which has other rules.
    builder
        .no_gzip()
        .no_deflate()
        .no_brotli()
        .no_zstd()
        .redirect(reqwest::redirect::Policy::none())
        .user_agent(concat!(
            env!("CARGO_PKG_NAME"),
            "/",
            env!("CARGO_PKG_VERSION")
        ))
        .build()
        .map_err(Error::transport)
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.settings.show("Client", f)
    }
}

impl fmt::Debug for ClientBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show("ClientBuilder", f)
    }
}
