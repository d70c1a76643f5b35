//! `EventStream`, the value of an `http.Events` or an `http.Lines`.

mod events;
mod lines;
mod reader;

use std::collections::VecDeque;
use std::convert::Infallible;
use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt as _, TryStreamExt as _};
use serde_json::Value;

use self::reader::Reader;
use super::coders::Items;
use super::decoding::to_route_error;
use super::upload::lock;
use super::wire::write_list;
use super::{BoxError, ClientBuilder, Decoder, Encoder, Error, Fault, Json, Route, Rule, Wire};

type Values<T> = BoxStream<'static, Result<T, Error>>;
/// A handler's items, each with its id as an event.
type Events<T> = BoxStream<'static, Result<(T, Option<String>), BoxError>>;

/// A `Stream` of the values that a route sends as server-sent events or as JSON lines.
///
/// Each value comes as soon as it is whole, and an error ends the stream. Dropping it closes the
/// connection. `E` is the route's own error, which a request that resumes the stream may get.
///
/// Of a received stream and its clones, only the first that is read gets values, and the others
/// fail. One that is made from a `Vec` or from JSON is in memory, and each clone has its own values.
#[must_use = "the values are lost unless the stream is read"]
pub struct EventStream<T, E = Infallible> {
    source: Source<T>,
    to_route_error: fn(&Route, Error) -> Error<E>,
}

enum Source<T> {
    Memory(VecDeque<T>),
    /// A handler's, until the server takes it.
    Made(Arc<Mutex<Option<Events<T>>>>),
    Received {
        route: &'static Route,
        /// The values, until one of the clones starts to read them.
        shared: Arc<Mutex<Option<Values<T>>>>,
        /// The values that this clone has taken. The `Mutex` only makes it `Sync`.
        own: Mutex<Option<Values<T>>>,
    },
}

impl ClientBuilder {
    /// The size of the largest event or line that a stream may have: 16 MiB by default.
    pub fn max_event_bytes(mut self, bytes: usize) -> Self {
        self.max_event_bytes = bytes;
        self
    }
}

impl<T: Send + 'static, E> EventStream<T, E> {
    pub(super) fn made(events: Events<T>) -> Self {
        Self {
            source: Source::Made(Arc::new(Mutex::new(Some(events.fuse().boxed())))),
            to_route_error: |_, failure| failure.widen(),
        }
    }

    /// The next value, or `None` after the last. Dropping this future loses no value.
    pub async fn try_next(&mut self) -> Result<Option<T>, Error<E>> {
        <Self as futures_util::TryStreamExt>::try_next(self).await
    }

    /// Names the route's own error, for a stream in a struct, which several routes may return.
    /// Without this, that error is an [`Error::Http`].
    pub fn with_route_error<F: Wire>(self) -> EventStream<T, F> {
        EventStream {
            source: self.source,
            to_route_error,
        }
    }
}

impl<T: Wire + Send + 'static, E> EventStream<T, E> {
    /// Takes the items for a server to send. There are none to take if they are in memory.
    fn take_items(&self, rule: &'static Rule) -> Option<Items> {
        let without_ids = |values: Values<T>| values.map_ok(|it| (it, None)).err_into().boxed();
        let events = match &self.source {
            Source::Memory(_) => return None,
            Source::Made(shared) => lock(shared).take(),
            Source::Received { shared, own, .. } => {
                let values = lock(own).take().or_else(|| lock(shared).take());
                values.map(without_ids)
            }
        };
        let events = events.unwrap_or_else(|| without_ids(spent()));
        let write = move |(item, id): (T, _)| Ok((item.write(rule, Encoder::UNCHECKED)?, id));
        Some(events.map(move |it| it.and_then(write)).boxed())
    }
}

/// No value is ever pinned, so `T` need not be `Unpin`.
impl<T, E> Unpin for EventStream<T, E> {}

impl<T: Send + 'static, E> Stream for EventStream<T, E> {
    type Item = Result<T, Error<E>>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let convert = self.to_route_error;
        match &mut self.source {
            Source::Memory(values) => Poll::Ready(values.pop_front().map(Ok)),
            Source::Made(shared) => match &mut *lock(shared) {
                Some(events) => {
                    let polled = events.poll_next_unpin(context);
                    polled.map_ok(|(item, _)| item).map_err(Error::Transport)
                }
                None => Poll::Ready(None),
            },
            Source::Received { route, shared, own } => {
                let own = own.get_mut().unwrap_or_else(PoisonError::into_inner);
                let values = own.get_or_insert_with(|| lock(shared).take().unwrap_or_else(spent));
                let polled = values.poll_next_unpin(context);
                polled.map_err(|failure| convert(route, failure))
            }
        }
    }
}

fn spent<T: Send + 'static>() -> Values<T> {
    let fault = Fault::new("can be read only once, and a clone has read it").at("the stream");
    stream::iter([Err(Error::Invalid(fault))]).boxed()
}

impl<T, E> From<Vec<T>> for EventStream<T, E> {
    fn from(values: Vec<T>) -> Self {
        Self {
            source: Source::Memory(values.into()),
            to_route_error: |_, failure| failure.widen(),
        }
    }
}

impl<T: Clone, E> Clone for EventStream<T, E> {
    fn clone(&self) -> Self {
        let source = match &self.source {
            Source::Memory(values) => Source::Memory(values.clone()),
            Source::Made(shared) => Source::Made(Arc::clone(shared)),
            Source::Received { route, shared, .. } => Source::Received {
                route,
                shared: Arc::clone(shared),
                own: Mutex::default(),
            },
        };
        Self { source, ..*self }
    }
}

/// Streams are equal if they have the same values in memory, or come from the same call.
impl<T: PartialEq, E> PartialEq for EventStream<T, E> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.source, &other.source) {
            (Source::Memory(a), Source::Memory(b)) => a == b,
            (Source::Made(a), Source::Made(b)) => Arc::ptr_eq(a, b),
            (Source::Received { shared: a, .. }, Source::Received { shared: b, .. }) => {
                Arc::ptr_eq(a, b)
            }
            _ => false,
        }
    }
}

impl<T, E> fmt::Debug for EventStream<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventStream").finish_non_exhaustive()
    }
}

impl<T: Wire + Send + 'static, E: Wire> Wire for EventStream<T, E> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        if let Some(items) = decoder.items.take() {
            let rule = rule.item();
            let read =
                move |(json, id)| Ok((T::read(&json, rule, &mut Decoder::for_response())?, id));
            return Ok(Self::made(items.map(move |it| it.and_then(read)).boxed()));
        }
        let Some(unread) = decoder.unread.take() else {
            return Ok(Vec::<T>::read(json, rule, decoder)?.into());
        };
        let (route, rule) = (unread.route, *rule);
        // The last value and an error both drop the reader, and with it the connection.
        let next = move |mut reader: Box<Reader>| async move {
            let Some(item) = reader.next().await? else {
                return Ok(None);
            };
            let mut decoder = Decoder::for_response();
            decoder.lacks_value = item.lacks_value;
            match T::read(&item.json, rule.item(), &mut decoder) {
                Ok(value) => Ok(Some((value, reader))),
                Err(fault) => Err(reader.decode_error(fault)),
            }
        };
        let values = stream::try_unfold(Box::new(Reader::new(*unread, rule)), next);
        let source = Source::Received {
            route,
            shared: Arc::new(Mutex::new(Some(values.fuse().boxed()))),
            own: Mutex::default(),
        };
        Ok(Self {
            source,
            to_route_error,
        })
    }

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        let taken = (encoder.items).and_then(|slot| Some((slot, self.take_items(rule.item())?)));
        if let Some((slot, items)) = taken {
            slot.replace(Some(items));
            return Ok(Value::Array(Vec::new()));
        }
        match &self.source {
            Source::Memory(values) => {
                write_list(values.len(), &|index| &values[index], rule, encoder)
            }
            // `load_files` only looks for files, and none has come yet.
            _ if encoder.files.is_some() => Ok(Value::Null),
            _ => {
                let fault = Fault::new("must be in memory to be written as JSON");
                Err(fault.with_hint("collect its values first"))
            }
        }
    }
}

impl<T: Wire + Send + 'static, E: Wire> Json for EventStream<T, E> {}
