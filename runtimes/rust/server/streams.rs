//! The bodies that are sent piece by piece: events, JSON lines and files.

use std::io;
use std::panic::AssertUnwindSafe;
use std::pin::Pin;
use std::sync::{Arc, Mutex, Weak};
use std::task::{self, Poll, ready};
use std::time::Duration;

use axum::body::Body;
use bytes::Bytes;
use futures_util::{Stream, StreamExt as _, stream};
use serde_json::Value;
use tokio::task::AbortHandle;
use tokio::time::{Instant, Sleep, sleep};

use super::Context;
use super::contract::ItemStream;
use super::failure::{log_error, panicked};
use super::fault::Fault;
use super::pruning::checked;
use super::replies::take_key;
use crate::runtime::coders::Items;
use crate::runtime::source::Pieces;
use crate::runtime::upload::lock;

const HEARTBEAT: Duration = Duration::from_secs(15);
const SHORTEST_WAIT: Duration = Duration::from_millis(10);

/// The body for the items of a stream, each of which is checked as it comes.
pub fn of_items(
    context: &Context,
    rules: &'static ItemStream,
    is_events: bool,
    items: Items,
) -> Body {
    let own = context.clone();
    let pieces = items.map(move |item| {
        let (json, id) = item?;
        Ok(match split(&own, rules, json)? {
            Some((name, data)) => framed(is_events, id.as_deref(), name.as_deref(), &data)?,
            None => Bytes::new(),
        })
    });
    let end = rules.end.map(|end| Ok(framed(is_events, None, None, end)?));
    guarded(context, pieces.chain(stream::iter(end)).boxed(), is_events)
}

/// An item's name as an event, and its data. `None` if its tag is omitted for the caller.
fn split(
    context: &Context,
    rules: &ItemStream,
    json: Value,
) -> Result<Option<(Option<String>, String)>, Fault> {
    let (viewer, member) = (context.viewer(false), rules.item.tag_in(&json));
    if member
        .and_then(|it| it.1)
        .is_some_and(|it| viewer.lacks(it.audience))
    {
        return Ok(None);
    }
    let mut json = checked(viewer, &[], rules.item, json)?;
    let (mut name, mut is_text) = (None, rules.is_text);
    if let Some(Value::String(tag)) = rules.tag_key.map(|key| take_key(&mut json, key)) {
        let kind = rules.events.iter().find(|it| it.0 == tag).map(|it| it.1);
        // An event without data would never be delivered, so a void one has `null`.
        if kind != Some("spread") {
            json = take_key(&mut json, &tag);
        }
        (name, is_text) = (Some(tag), kind == Some("text"));
    }
    let data = match json {
        Value::String(text) if is_text => text,
        json => json.to_string(),
    };
    match rules.end == Some(&data) {
        true => Err(Fault::new(
            "format",
            "would be read as the end of the stream",
        )),
        false => Ok(Some((name, data))),
    }
}

fn framed(
    is_event: bool,
    id: Option<&str>,
    name: Option<&str>,
    data: &str,
) -> Result<Bytes, Fault> {
    if !is_event {
        return Ok(format!("{data}\n").into());
    }
    if data.contains('\r') {
        let words = "cannot be an event's text, because it has a carriage return";
        return Err(Fault::new("format", words));
    }
    if id.is_some_and(|it| it.contains(['\0', '\r', '\n'])) {
        return Err(Fault::new("format", "has an id that is not one line"));
    }
    let id = id.map(|it| format!("id: {it}\n")).unwrap_or_default();
    let name = name.map(|it| format!("event: {it}\n")).unwrap_or_default();
    Ok(format!("{id}{name}data: {}\n\n", data.replace('\n', "\ndata: ")).into())
}

/// A body that breaks the connection if `pieces` fail, and drops them if the caller stops reading.
pub fn guarded(context: &Context, pieces: Pieces, has_heartbeat: bool) -> Body {
    let pieces = AssertUnwindSafe(pieces).catch_unwind();
    let shared = Arc::new(Mutex::new(Shared {
        pieces: Some(pieces.map(|it| it.map_err(panicked)?).boxed()),
        unread_since: None,
    }));
    let watcher = tokio::spawn(watch(Arc::downgrade(&shared), context.app().limits.idle));
    Body::from_stream(Guarded {
        context: context.clone(),
        shared,
        watcher: watcher.abort_handle(),
        heartbeat: has_heartbeat.then(|| Box::pin(sleep(HEARTBEAT))),
    })
}

struct Shared {
    /// `None` once they have failed, or have been given up.
    pieces: Option<Pieces>,
    /// When the last piece was handed over, unless the next has been asked for.
    unread_since: Option<Instant>,
}

/// A body is not polled while its caller does not read, so only another task can notice that.
async fn watch(shared: Weak<Mutex<Shared>>, idle: Duration) {
    let mut wait = idle;
    loop {
        sleep(wait.max(SHORTEST_WAIT)).await;
        let Some(shared) = shared.upgrade() else {
            return;
        };
        let mut shared = lock(&shared);
        let waited = shared.unread_since.map(|it| it.elapsed());
        if waited.is_some_and(|it| it >= idle) {
            shared.pieces = None;
            return;
        }
        wait = idle - waited.unwrap_or_default();
    }
}

struct Guarded {
    context: Context,
    shared: Arc<Mutex<Shared>>,
    watcher: AbortHandle,
    heartbeat: Option<Pin<Box<Sleep>>>,
}

impl Drop for Guarded {
    fn drop(&mut self) {
        self.watcher.abort();
    }
}

impl Stream for Guarded {
    type Item = io::Result<Bytes>;

    fn poll_next(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Option<Self::Item>> {
        let this = self.get_mut();
        let mut shared = lock(&this.shared);
        shared.unread_since = None;
        let Some(pieces) = &mut shared.pieces else {
            return Poll::Ready(Some(Err(io::Error::other("the response was cut short"))));
        };
        let piece = match (pieces.poll_next_unpin(task), &mut this.heartbeat) {
            (Poll::Ready(None), _) => return Poll::Ready(None),
            (Poll::Ready(Some(Ok(piece))), _) => piece,
            (Poll::Ready(Some(Err(error))), _) => {
                log_error(&this.context, &*error);
                shared.pieces = None;
                Bytes::new()
            }
            (Poll::Pending, None) => return Poll::Pending,
            (Poll::Pending, Some(timer)) => {
                ready!(timer.as_mut().poll(task));
                Bytes::from_static(b":\n\n")
            }
        };
        if piece.is_empty() {
            // This lets what came before a failure be sent, and keeps items that are left out from
            // holding the thread.
            task.waker().wake_by_ref();
            return Poll::Pending;
        }
        let now = Instant::now();
        if let Some(timer) = &mut this.heartbeat {
            timer.as_mut().reset(now + HEARTBEAT);
        }
        shared.unread_since = Some(now);
        Poll::Ready(Some(Ok(piece)))
    }
}
