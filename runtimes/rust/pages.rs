//! Streams over the pages of a route.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt as _, TryStreamExt as _};
use serde_json::{Map, Value};

use super::call::argument;
use super::response::{Answer, typed};
use super::{Client, Error, Fault, Paging, Wire};

/// A `Stream` of pages, or of their items. A page is asked for only when it is needed, and an error ends the stream.
#[must_use = "nothing is sent until the stream is read"]
pub struct Pages<T, E>(BoxStream<'static, Result<T, Error<E>>>);

/// The error of pages that continue on a second route.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PageError<F, N> {
    /// The error of the route that gives the first page.
    First(F),
    /// The error of the route that gives the later ones.
    Next(N),
}

impl<T, E> Pages<T, E> {
    /// The next one, or `None` after the last.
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

/// The request for a page.
struct Step {
    arg: Value,
    /// The first page has none.
    cursor: Option<Value>,
}

impl Step {
    fn after(self, paging: &Paging, answer: &Answer, page: &Value) -> Option<Result<Self, Error>> {
        let cursor = page
            .get(paging.cursor)
            .filter(|cursor| !cursor.is_null() && *cursor != "")?;
        if paging
            .more
            .is_some_and(|(key, usual)| !page.get(key).and_then(Value::as_bool).unwrap_or(usual))
        {
            return None;
        }
        // Without this, a server that repeats itself would be asked for ever.
        if self.cursor.as_ref() == Some(cursor) {
            return Some(Err(answer.unfit(
                Fault::new("repeats that of the last page").at(paging.cursor),
            )));
        }
        let mut arg = match self.arg {
            Value::Object(entries) if paging.next.is_none() => entries,
            _ => Map::new(),
        };
        arg.insert(paging.param.to_owned(), cursor.clone());
        Some(Ok(Self {
            arg: arg.into(),
            cursor: Some(cursor.clone()),
        }))
    }
}

impl Client {
    /// `first` and `next` make the stream's error from that of each route.
    pub(crate) fn paginate<
        T: Wire + Send + 'static,
        F: Wire + 'static,
        N: Wire + 'static,
        E: Send + 'static,
    >(
        &self,
        paging: &'static Paging,
        arg: &dyn Wire,
        first: fn(F) -> E,
        next: fn(N) -> E,
    ) -> Pages<T, E> {
        let start = argument(paging.first, arg).map(|arg| Step { arg, cursor: None });
        let fetch = move |(client, step): (Self, Option<Result<Step, Error>>)| async move {
            let Some(step) = step.transpose().map_err(Error::widen)? else {
                return Ok(None);
            };
            let twin = paging.next.filter(|_| step.cursor.is_some());
            let outcome = client
                .exchange(twin.unwrap_or(paging.first), step.arg.clone(), None)
                .await;
            let (answer, _) = outcome.map_err(|failure| match twin {
                Some(twin) => typed(twin, failure).map_route(next),
                None => typed(paging.first, failure).map_route(first),
            })?;
            let (page, json) = answer.result().map_err(Error::widen)?;
            Ok(Some((page, (client, step.after(paging, &answer, &json)))))
        };
        Pages(
            stream::try_unfold((self.clone(), Some(start)), fetch)
                .fuse()
                .boxed(),
        )
    }
}
