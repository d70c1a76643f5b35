//! Accepts connections, and adds what every response has: a request id and the CORS headers.

use std::cell::Cell;
use std::convert::Infallible;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::http::request::Parts;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::task::{LocalSet, spawn_local};

use super::reply::{self, Reply};
use super::{Mock, body};

/// Serves until the process is stopped. Every request runs on the calling thread, and so on its
/// stack. `log` is called with one line for each response.
pub(crate) fn serve(
    mock: &'static Mock<'static>,
    listener: std::net::TcpListener,
    log: fn(&str),
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    LocalSet::new().block_on(&runtime, async {
        let (listener, requests) = (TcpListener::from_std(listener)?, Rc::new(Cell::new(0)));
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                // Most likely no file descriptor is left. Some are freed as connections close.
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            drop(stream.set_nodelay(true));
            let requests = Rc::clone(&requests);
            let service = service_fn(move |request| {
                requests.set(requests.get() + 1);
                handle(mock, request, requests.get(), log)
            });
            spawn_local(
                http1::Builder::new()
                    .half_close(true)
                    .serve_connection(TokioIo::new(stream), service),
            );
        }
    })
}

async fn handle(
    mock: &Mock<'_>,
    request: Request<Incoming>,
    number: u64,
    log: fn(&str),
) -> Result<Reply, Infallible> {
    let (head, mut body) = request.map(body::Incoming::from).into_parts();
    let mut reply = match preflight(&head) {
        Some(reply) => reply,
        None => mock.respond(&head, &mut body).await,
    };
    // Otherwise a client that is still sending would see a broken connection, not the response.
    drop(body::drain(&mut body).await);

    let headers = reply.headers_mut();
    headers
        .entry(HeaderName::from_static(mock.request_id_header))
        .or_insert(number.into());
    let names: Vec<&str> = headers.keys().map(HeaderName::as_str).collect();
    if let Ok(names) = HeaderValue::try_from(names.join(", ")) {
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, names);
    }
    headers.insert(
        header::ACCESS_CONTROL_ALLOW_ORIGIN,
        HeaderValue::from_static("*"),
    );
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    log(&format!(
        "{} {} {}",
        reply.status().as_u16(),
        head.method,
        head.uri.path()
    ));
    Ok(reply)
}

/// The response to a CORS preflight request, if this is one. It allows whatever the browser asks
/// for, so that the page can read the real response, even a 404.
fn preflight(head: &Parts) -> Option<Reply> {
    let method = head
        .headers
        .get(header::ACCESS_CONTROL_REQUEST_METHOD)
        .filter(|_| head.method == Method::OPTIONS)?;
    let mut reply = reply::empty(StatusCode::NO_CONTENT);
    let headers = reply.headers_mut();
    headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, method.clone());
    for names in head.headers.get_all(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        headers.append(header::ACCESS_CONTROL_ALLOW_HEADERS, names.clone());
    }
    headers.insert(header::ACCESS_CONTROL_MAX_AGE, 600.into());
    Some(reply)
}
