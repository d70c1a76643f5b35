//! Streams over the pages of a route.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt as _, TryStreamExt as _};

use super::call::with_retries;
use super::decoding::to_route_error;
use super::description::Paging;
use super::paging::{Page, Position};
use super::request::Argument;
use super::{Client, Error, Route, Wire};

/// A `Stream` of pages, or of their items. A page is fetched only when it is needed, and an error
/// ends the stream.
#[must_use = "nothing is sent until the stream is read"]
pub struct Pages<T, E>(BoxStream<'static, Result<T, Error<E>>>);

/// The error of a stream whose later pages come from a second route.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PageError<F, N> {
    /// The error of the route that returns the first page.
    First(F),
    /// The error of the route that returns the later ones.
    Next(N),
}

impl<T, E> Pages<T, E> {
    /// The next page or item, or `None` after the last.
    pub async fn try_next(&mut self) -> Result<Option<T>, Error<E>> {
        self.0.try_next().await
    }
}

impl<T: Send + 'static, E: Send + 'static> Pages<T, E> {
    pub(crate) fn items<I: Send + 'static>(self, of_page: fn(T) -> Vec<I>) -> Pages<I, E> {
        Pages(
            self.0
                .map_ok(move |page| stream::iter(of_page(page).into_iter().map(Ok)))
                .try_flatten()
                .boxed(),
        )
    }
}

impl<T, E> Stream for Pages<T, E> {
    type Item = Result<T, Error<E>>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next_unpin(context)
    }
}

impl<T, E> fmt::Debug for Pages<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pages").finish_non_exhaustive()
    }
}

/// The pages of `route`. `first` and `next` convert the errors of the routes that return the first
/// and the later pages into the stream's error.
pub fn pages<T, F, N, E>(
    client: &Client,
    route: &'static Route,
    arg: &dyn Wire,
    first: fn(F) -> E,
    next: fn(N) -> E,
) -> Pages<T, E>
where
    T: Wire + Send + 'static,
    F: Wire + 'static,
    N: Wire + 'static,
    E: Send + 'static,
{
    pages_with(client, route, route.paging, arg, first, next)
}

/// Like `pages`, with `paging` in place of the route's own.
pub fn pages_with<T, F, N, E>(
    client: &Client,
    route: &'static Route,
    paging: Paging,
    arg: &dyn Wire,
    first: fn(F) -> E,
    next: fn(N) -> E,
) -> Pages<T, E>
where
    T: Wire + Send + 'static,
    F: Wire + 'static,
    N: Wire + 'static,
    E: Send + 'static,
{
    let start = Argument::new(route, arg).map(Position::first);
    let fetch = move |(client, position): (Client, Option<Result<Position, Error>>)| async move {
        let Some(position) = position.transpose().map_err(Error::widen)? else {
            return Ok(None);
        };
        let next_route = paging.next.filter(|_| !position.seen.is_empty());
        let called = next_route.unwrap_or(route);
        let mut request = position.request(&client, called).map_err(Error::Invalid)?;
        let outcome = with_retries(&client, called, &mut request).await;
        let (mut raw, _) = outcome.map_err(|failure| match next_route {
            Some(next_route) => to_route_error(next_route, failure).map_route(next),
            None => to_route_error(route, failure).map_route(first),
        })?;
        let (page, json) = raw.result().map_err(Error::widen)?;
        let following = position.after(&Page {
            paging: &paging,
            requested: request.url(),
            raw: &raw,
            json: &json,
        });
        Ok(Some((page, (client, following))))
    };
    let pages = stream::try_unfold((client.clone(), Some(start)), fetch);
    Pages(pages.fuse().boxed())
}
