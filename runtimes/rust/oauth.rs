//! The settings of an OAuth 2 scheme.

use std::fmt;
use std::sync::{Arc, Mutex};

use futures_util::future::BoxFuture;

use super::BoxError;
use super::credentials::{Provider, fixed, provider};
use super::tokens::Store;
use super::upload::lock;

type Callback = Arc<dyn Fn(String) -> BoxFuture<'static, Result<(), BoxError>> + Send + Sync>;

/// The credentials and settings of an OAuth 2 scheme.
///
/// Give it an access token; or a client id and a refresh token, with a client secret if the app
/// has one; or a client id and a client secret. Given none of these, it takes those in the
/// scheme's environment variables. Clones share the tokens that they fetch.
#[derive(Clone, Default)]
#[must_use]
pub struct OAuth {
    pub(super) grant: Arc<Grant>,
    /// The tokens that `grant` has led to.
    pub(super) store: Arc<Mutex<Store>>,
    pub(super) scopes: Option<Arc<[String]>>,
    pub(super) token_url: Option<Arc<str>>,
    pub(super) on_refresh_token: Option<Callback>,
}

/// What entitles a client to tokens.
#[derive(Clone, Default)]
pub struct Grant {
    pub access_token: Option<Provider<String>>,
    pub client_id: Option<String>,
    pub client_secret: Option<String>,
    pub refresh_token: Option<String>,
}

impl OAuth {
    /// Starts without any credentials.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sends this token, until it is refused and another can be fetched.
    pub fn access_token(self, token: impl Into<String>) -> Self {
        self.change(|it| it.access_token = Some(fixed(token.into())))
    }

    /// Calls `provide` for an access token before each attempt.
    pub fn access_token_provider<F>(self, provide: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<String, BoxError>> + Send + 'static,
    {
        self.change(|it| it.access_token = Some(provider(provide)))
    }

    /// The app's id.
    pub fn client_id(self, id: impl Into<String>) -> Self {
        self.change(|it| it.client_id = Some(id.into()))
    }

    /// The app's secret. Without a refresh token, the client fetches tokens for the app itself.
    pub fn client_secret(self, secret: impl Into<String>) -> Self {
        self.change(|it| it.client_secret = Some(secret.into()))
    }

    /// Fetches tokens with this refresh token. It needs a client id.
    pub fn refresh_token(self, token: impl Into<String>) -> Self {
        self.change(|it| it.refresh_token = Some(token.into()))
    }

    /// The scopes to ask for by client credentials, in place of each route's own.
    pub fn scopes(mut self, scopes: impl IntoIterator<Item: Into<String>>) -> Self {
        self.scopes = Some(scopes.into_iter().map(Into::into).collect());
        self
    }

    /// Where to fetch tokens, in place of the spec's URL. One that starts with `/` is on the origin
    /// of the base URL.
    pub fn token_url(mut self, url: impl Into<String>) -> Self {
        self.token_url = Some(url.into().into());
        self
    }

    /// Calls `store` when the server replaces the refresh token. If it fails, so do the calls that
    /// waited for the new token, which the client keeps nevertheless.
    pub fn on_refresh_token<F>(
        mut self,
        store: impl Fn(String) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<(), BoxError>> + Send + 'static,
    {
        self.on_refresh_token = Some(Arc::new(move |token| Box::pin(store(token))));
        self
    }

    /// Other credentials must not get the tokens of the old ones.
    fn change(mut self, change: impl FnOnce(&mut Grant)) -> Self {
        change(Arc::make_mut(&mut self.grant));
        self.store = Arc::default();
        self
    }

    /// Reads the environment. `variable` takes the end of a name.
    pub(super) fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Self {
        Self::new().change(|it| {
            *it = Grant {
                access_token: variable("_ACCESS_TOKEN").map(fixed),
                client_id: variable("_CLIENT_ID"),
                client_secret: variable("_CLIENT_SECRET"),
                refresh_token: variable("_REFRESH_TOKEN"),
            };
        })
    }

    pub(super) fn with_credentials_of(mut self, other: Self) -> Self {
        (self.grant, self.store) = (other.grant, other.store);
        self
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.has_token() && self.grant.client_id.is_none() && self.grant.client_secret.is_none()
    }

    pub(super) fn has_token(&self) -> bool {
        self.grant.access_token.is_some() || self.grant.refresh_token.is_some()
    }

    pub(super) fn can_fetch(&self) -> bool {
        let grant = &self.grant;
        grant.client_id.is_some()
            && (grant.refresh_token.is_some() || grant.client_secret.is_some())
    }

    pub(super) fn is_usable(&self) -> bool {
        self.grant.access_token.is_some() || self.can_fetch()
    }

    /// The client id and the client secret.
    pub(super) fn app(&self) -> Option<(String, String)> {
        (self.grant.client_id.clone()).zip(self.grant.client_secret.clone())
    }

    /// The refresh token to use now.
    pub(super) fn current_refresh_token(&self) -> Option<String> {
        let rotated = lock(&self.store).refresh_token.clone();
        rotated.or_else(|| self.grant.refresh_token.clone())
    }

    /// The secrets other than access tokens.
    pub(super) fn secrets(&self) -> impl Iterator<Item = String> {
        let secrets = [
            self.grant.client_secret.clone(),
            self.current_refresh_token(),
        ];
        secrets.into_iter().flatten()
    }
}

impl fmt::Debug for OAuth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OAuth")
            .field("scopes", &self.scopes)
            .finish_non_exhaustive()
    }
}
