//! What handlers, middleware and hooks know of a call.

use std::any::Any;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode};
use serde_json::Value;

use super::app::App;
use super::checker::Viewer;
use super::contract::Route;
use super::failure::{Failure, Line, added_line};
use crate::runtime::upload::lock;

/// A route, as the spec declares it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RouteInfo {
    /// As in `files/copy:2`.
    pub id: &'static str,
    /// As in `GET`.
    pub method: &'static str,
    /// The path with the names of its parameters, as in `/pets/{id}`.
    pub template: &'static str,
    /// An object with the route's attributes.
    pub attributes: &'static Value,
}

/// Whose credentials a verifier has accepted.
#[derive(Clone)]
pub struct Caller {
    /// There is none for a token that is ignored.
    identity: Option<Arc<dyn Any + Send + Sync>>,
    scopes: Vec<String>,
    permissions: Vec<String>,
}

impl Caller {
    /// `identity` is whatever handlers need to know, such as a user's record.
    pub fn new(identity: impl Any + Send + Sync) -> Self {
        Self {
            identity: Some(Arc::new(identity)),
            ..Self::ignored()
        }
    }

    /// Adds scopes.
    #[must_use]
    pub fn with_scopes(mut self, scopes: impl IntoIterator<Item: Into<String>>) -> Self {
        self.scopes.extend(scopes.into_iter().map(Into::into));
        self
    }

    /// Adds permissions. The caller has the members that are `Omitted` for these.
    #[must_use]
    pub fn with_permissions(mut self, permissions: impl IntoIterator<Item: Into<String>>) -> Self {
        self.permissions
            .extend(permissions.into_iter().map(Into::into));
        self
    }

    /// The identity, if it is a `T`.
    pub fn identity<T: Any>(&self) -> Option<&T> {
        self.identity.as_ref()?.downcast_ref()
    }

    /// The scopes that the verifier gave.
    pub fn scopes(&self) -> &[String] {
        &self.scopes
    }

    /// The permissions that the verifier gave.
    pub fn permissions(&self) -> &[String] {
        &self.permissions
    }

    /// The verdict of an optional verifier that the user has not written.
    pub(crate) fn ignored() -> Self {
        Self {
            identity: None,
            scopes: Vec::new(),
            permissions: Vec::new(),
        }
    }

    pub(super) fn is_ignored(&self) -> bool {
        self.identity.is_none()
    }
}

impl fmt::Debug for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Caller")
            .field("scopes", &self.scopes)
            .field("permissions", &self.permissions)
            .finish_non_exhaustive()
    }
}

/// One call. A clone is cheap, and stands for the same call.
#[derive(Clone)]
pub struct Context(Arc<Call>);

struct Call {
    app: Arc<App>,
    request: Parts,
    id: HeaderValue,
    /// The route's position in the contract, once it is found.
    route: AtomicUsize,
    caller: OnceLock<Caller>,
    state: Mutex<State>,
}

#[derive(Default)]
pub struct State {
    pub status: Option<u16>,
    pub added: Vec<Line>,
    /// Why an upload could not be read. It is the answer even if the handler goes on.
    pub broken: Option<Failure>,
}

impl Context {
    /// The route that is called.
    pub fn route(&self) -> &'static RouteInfo {
        &self.rules().info
    }

    /// `None` if the call has no credentials, and its route allows that.
    pub fn caller(&self) -> Option<&Caller> {
        self.0.caller.get()
    }

    /// The id that the response has in a header, and that the server's log lines have.
    pub fn request_id(&self) -> &str {
        self.0.id.to_str().unwrap_or_default()
    }

    /// The request's URI and headers, and the extensions that layers have added.
    pub fn request(&self) -> &Parts {
        &self.0.request
    }

    /// A header of the request, such as `Last-Event-ID`, if it is ASCII. Of several, the first.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.request().headers.get(name)?.to_str().ok()
    }

    /// Chooses among the statuses that the spec gives the result or the error.
    pub fn set_status(&self, status: StatusCode) {
        self.state().status = Some(status.as_u16());
    }

    /// Adds a header to the response, such as `Link` or `Set-Cookie`.
    ///
    /// # Errors
    ///
    /// A 500, for a header that would not arrive unchanged.
    pub fn add_header(&self, name: &str, value: &str) -> Result<(), Failure> {
        let line = added_line(name, value)?;
        self.state().added.push(line);
        Ok(())
    }

    pub(super) fn new(app: Arc<App>, request: Parts) -> Self {
        Self(Arc::new(Call {
            id: app.next_id(),
            app,
            request,
            route: AtomicUsize::new(usize::MAX),
            caller: OnceLock::new(),
            state: Mutex::default(),
        }))
    }

    pub(super) fn app(&self) -> &App {
        &self.0.app
    }

    pub(super) fn id_header(&self) -> HeaderValue {
        self.0.id.clone()
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.0.state)
    }

    pub(super) fn enter(&self, position: usize) {
        self.0.route.store(position, Ordering::Relaxed);
    }

    pub(super) fn admit(&self, caller: Caller) {
        self.0.caller.get_or_init(|| caller);
    }

    pub(super) fn position(&self) -> usize {
        self.0.route.load(Ordering::Relaxed)
    }

    pub(super) fn known_route(&self) -> Option<&'static Route> {
        self.app().contract.routes.get(self.position())
    }

    /// The route in the contract. The user's code only gets a context that has one.
    pub(super) fn rules(&self) -> &'static Route {
        &self.app().contract.routes[self.position()]
    }

    pub(super) fn viewer(&self, is_request: bool) -> Viewer<'_> {
        Viewer {
            permissions: self.caller().map_or(&[], Caller::permissions),
            is_request,
        }
    }

    /// Each line of a header of the request.
    pub(super) fn lines(&self, name: &str) -> impl Iterator<Item = &[u8]> {
        let lines = self.request().headers.get_all(name).into_iter();
        lines.map(HeaderValue::as_bytes)
    }

    pub(super) fn query(&self) -> &[u8] {
        self.request().uri.query().unwrap_or_default().as_bytes()
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("route", &self.route().id)
            .field("request_id", &self.request_id())
            .finish_non_exhaustive()
    }
}
