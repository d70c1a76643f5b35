//! Keeps OAuth tokens, and lets concurrent calls share the fetch of one.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::FutureExt as _;
use futures_util::future::{BoxFuture, Shared};
use reqwest::Url;
use tokio::time::Instant;

use super::token_request::{self, OAuthError, Tokens};
use super::upload::lock;
use super::{Client, Error, OAuth, Route, SecurityScheme};

/// How long before its end a token is replaced.
const MARGIN: Duration = Duration::from_secs(60);

/// The token endpoint and the scopes. A derived client with another endpoint gets other tokens.
type Key = (Url, String);
type Fetch = Shared<BoxFuture<'static, Result<String, OAuthError>>>;

/// What has been fetched with one set of credentials.
#[derive(Default)]
pub struct Store {
    /// The refresh token that has replaced the given one.
    pub refresh_token: Option<String>,
    /// True once the server has refused the access token that the caller gave.
    is_given_refused: bool,
    /// Each access token, and when to replace it.
    tokens: HashMap<Key, (String, Option<Instant>)>,
    fetches: HashMap<Key, Fetch>,
}

/// A token that an attempt has used, and that can be replaced.
pub struct Lease {
    store: Arc<Mutex<Store>>,
    /// `None` for the token that the caller gave.
    fetched: Option<(Key, String)>,
}

impl Lease {
    /// Forgets the token after a 401, unless another call has replaced it already.
    pub fn revoke(self) {
        let mut store = lock(&self.store);
        match self.fetched {
            None => store.is_given_refused = true,
            Some((key, used)) => store.tokens.retain(|at, it| *at != key || it.0 != used),
        }
    }
}

/// The access token for a call of `route`, which needs `scopes`.
pub async fn get(
    client: &Client,
    scheme: &SecurityScheme,
    oauth: &OAuth,
    route: &Route,
    scopes: &[&str],
) -> Result<(String, Option<Lease>), Error> {
    let lease = |fetched| Lease {
        store: Arc::clone(&oauth.store),
        fetched,
    };
    let url = token_request::url(client, scheme, oauth, route.base_url);
    let given = oauth.grant.access_token.as_ref();
    if let Some(provide) = given.filter(|_| !lock(&oauth.store).is_given_refused) {
        let token = provide().await.map_err(Error::Token)?;
        return Ok((
            token,
            (oauth.can_fetch() && url.is_ok()).then(|| lease(None)),
        ));
    }
    let scope = match &oauth.scopes {
        // A refresh token has the scopes that the user granted.
        _ if oauth.grant.refresh_token.is_some() => String::new(),
        Some(given) => given.join(" "),
        None => scopes.join(" "),
    };
    let key = (url.map_err(Error::Invalid)?, scope);
    let fetch = {
        let mut store = lock(&oauth.store);
        let is_fresh = |(_, end): &&(_, Option<Instant>)| end.is_none_or(|it| Instant::now() < it);
        if let Some((token, _)) = store.tokens.get(&key).filter(is_fresh) {
            return Ok((token.clone(), Some(lease(Some((key, token.clone()))))));
        }
        let start = || share(client.clone(), oauth.clone(), key.clone());
        store
            .fetches
            .entry(key.clone())
            .or_insert_with(start)
            .clone()
    };
    let token = fetch.await.map_err(Error::OAuth)?;
    Ok((token.clone(), Some(lease(Some((key, token))))))
}

/// Removes a fetch from the store however it ends, so that the next call can start another.
struct Running(Arc<Mutex<Store>>, Key);

impl Drop for Running {
    fn drop(&mut self) {
        let _ended = lock(&self.0).fetches.remove(&self.1);
    }
}

/// The fetch runs in a task of its own. If it stopped with a cancelled call, a refresh token that
/// the server has already replaced would be lost.
fn share(client: Client, oauth: OAuth, key: Key) -> Fetch {
    let outcome = async move {
        let running = Running(Arc::clone(&oauth.store), key);
        let task = tokio::spawn(async move {
            let running = running;
            fetch(&client, &oauth, &running.1).await
        });
        let stopped = |cause| OAuthError::caused_by("the token request was stopped", cause);
        task.await.map_err(stopped)?
    };
    outcome.boxed().shared()
}

async fn fetch(client: &Client, oauth: &OAuth, key: &Key) -> Result<String, OAuthError> {
    let (started, old) = (Instant::now(), oauth.current_refresh_token());
    let form = match &old {
        Some(token) => vec![("grant_type", "refresh_token"), ("refresh_token", token)],
        None if key.1.is_empty() => vec![("grant_type", "client_credentials")],
        None => vec![("grant_type", "client_credentials"), ("scope", &key.1)],
    };
    let Tokens {
        access_token,
        refresh_token,
        expires_in,
        ..
    } = token_request::send(client, oauth, key.0.clone(), form).await?;
    let end = expires_in.and_then(|life| started.checked_add(life - MARGIN.min(life / 2)));
    let rotated = refresh_token.filter(|new| old.as_ref().is_some_and(|old| old != new));
    {
        let mut store = lock(&oauth.store);
        store
            .tokens
            .insert(key.clone(), (access_token.clone(), end));
        if rotated.is_some() {
            store.refresh_token.clone_from(&rotated);
        }
    }
    if let (Some(token), Some(callback)) = (rotated, &oauth.on_refresh_token) {
        let failed = |cause| OAuthError::caused_by("the new refresh token was not stored", cause);
        callback(token).await.map_err(failed)?;
    }
    Ok(access_token)
}
