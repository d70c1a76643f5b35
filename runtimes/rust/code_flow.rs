//! The OAuth 2 code flow with PKCE, by which a user authorises an app.

use std::fmt;

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::digest::{SHA256, digest};

use super::token_request::{self, Tokens, encoded};
use super::{Client, Error, Fault, OAuth, SecurityScheme, random};

/// The code flow of one scheme. It needs the scheme's client id.
#[derive(Clone, Copy)]
pub struct CodeFlow<'a> {
    client: &'a Client,
    scheme: &'static SecurityScheme,
}

/// The start of a code flow.
#[derive(Clone)]
#[non_exhaustive]
pub struct Authorization {
    /// Where to send the user.
    pub url: String,
    /// Check that the redirect back to your app has this `state`.
    pub state: String,
    /// Keep this for [`CodeFlow::exchange`], and show it to nobody.
    pub verifier: String,
}

impl<'a> CodeFlow<'a> {
    pub(crate) fn new(client: &'a Client, scheme: &'static SecurityScheme) -> Self {
        Self { client, scheme }
    }

    /// Makes the URL at which a user grants `scopes`. With an empty `redirect_uri`, the server
    /// chooses what follows.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the client has no client id.
    pub fn authorize(self, redirect_uri: &str, scopes: &[&str]) -> Result<Authorization, Error> {
        let (_, client_id) = self.app()?;
        let word = || random::bytes::<32>().map(|it| URL_SAFE_NO_PAD.encode(it));
        let state = word().map_err(Error::Invalid)?;
        let verifier = word().map_err(Error::Invalid)?;
        let challenge = URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes()));
        let scope = scopes.join(" ");
        let mut query = vec![
            ("response_type", "code"),
            ("client_id", &client_id),
            ("redirect_uri", redirect_uri),
            ("scope", &scope),
            ("state", &state),
            ("code_challenge", &challenge),
            ("code_challenge_method", "S256"),
        ];
        query.retain(|(_, text)| !text.is_empty());
        let start = self.scheme.authorize_url;
        let separator = if start.contains('?') { '&' } else { '?' };
        Ok(Authorization {
            url: format!("{start}{separator}{}", encoded(&query)),
            state,
            verifier,
        })
    }

    /// Exchanges the `code` that the user came back with for tokens. `redirect_uri` and `verifier`
    /// are those of [`authorize`](Self::authorize).
    ///
    /// # Errors
    ///
    /// [`Error::OAuth`] if the server gives no token, and [`Error::Invalid`] if the client has no
    /// client id or no token URL.
    pub async fn exchange(
        self,
        redirect_uri: &str,
        code: &str,
        verifier: &str,
    ) -> Result<Tokens, Error> {
        let (oauth, _) = self.app()?;
        let url = token_request::url(self.client, self.scheme, &oauth, "");
        let mut form = vec![
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", redirect_uri),
            ("code_verifier", verifier),
        ];
        form.retain(|(_, text)| !text.is_empty());
        token_request::send(self.client, &oauth, url.map_err(Error::Invalid)?, form)
            .await
            .map_err(Error::OAuth)
    }

    /// The scheme's settings, and its client id.
    fn app(self) -> Result<(OAuth, String), Error> {
        let oauth = self.client.settings.credentials.oauth(self.scheme);
        let Some(client_id) = oauth.grant.client_id.clone() else {
            let fault = Fault::new("must have a client id for the code flow");
            return Err(Error::Invalid(fault.at(self.scheme.setting)));
        };
        Ok((oauth, client_id))
    }
}

impl fmt::Debug for CodeFlow<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CodeFlow")
            .field("scheme", &self.scheme.name)
            .finish_non_exhaustive()
    }
}

/// Leaves out the verifier.
impl fmt::Debug for Authorization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Authorization")
            .field("url", &self.url)
            .finish_non_exhaustive()
    }
}
