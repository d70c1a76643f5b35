//! Gives the caller the status and the headers of a successful call.

use std::cell::Cell;

use super::response::RawResponse;
use super::{Error, Fault, ResponseHead};

tokio::task_local! {
    /// The last successful response within `with_response`. With this, no route needs a second method.
    static LAST: Cell<Option<ResponseHead>>;
}

/// Runs a call, and returns its result together with the status and the headers of its response.
///
/// # Errors
///
/// Those of the call, and [`Error::Invalid`] if `call` is a future that calls no route. If it calls
/// several, the response is that of the last.
pub async fn with_response<T, E>(
    call: impl Future<Output = Result<T, Error<E>>>,
) -> Result<(T, ResponseHead), Error<E>> {
    let watched = async {
        let result = call.await?;
        let no_call = || Fault::new("must be given a call of a route").at("with_response");
        let head = LAST.with(Cell::take);
        Ok((result, head.ok_or_else(|| Error::Invalid(no_call()))?))
    };
    LAST.scope(Cell::new(None), watched).await
}

/// Notes a successful response, if the caller has asked for it.
pub fn note(raw: &RawResponse) {
    let _ = LAST.try_with(|last| {
        last.set(Some(ResponseHead {
            route: raw.route.name,
            status: raw.status,
            headers: raw.headers.clone(),
        }));
    });
}
