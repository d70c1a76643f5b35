//! How a handler makes an `EventStream`. Only an API with streams has this file.

use futures_util::{Stream, StreamExt as _};

use super::{Direct, Printer, Schema};
use crate::runtime::streams::EventStream;
use crate::runtime::{BoxError, Rule, Wire};

impl<T: Send + 'static> EventStream<T> {
    /// A handler's stream, whose items are made only as they are sent. An error is logged, and
    /// breaks the connection.
    pub fn from_stream<C: Into<BoxError>>(
        items: impl Stream<Item = Result<T, C>> + Send + 'static,
    ) -> Self {
        Self::made(
            items
                .map(|it| it.map(|item| (item, None)).map_err(Into::into))
                .boxed(),
        )
    }

    /// Like [`from_stream`](Self::from_stream), for pairs of an event's id and its item. A caller
    /// that resumes the stream sends the last id in `Last-Event-ID`.
    pub fn from_events<C: Into<BoxError>>(
        events: impl Stream<Item = Result<(String, T), C>> + Send + 'static,
    ) -> Self {
        let events = events.map(|it| it.map(|(id, item)| (item, Some(id))).map_err(Into::into));
        Self::made(events.boxed())
    }
}

/// A stream is never part of JSON text.
impl<T: Wire + Send + 'static, E: Wire> Direct for EventStream<T, E> {
    fn print(&self, _: &mut Printer<'_>, _: Schema, _: &Rule) -> Option<()> {
        None
    }
}
