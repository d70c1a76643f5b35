//! Sends requests to the one server under test: without a proxy, without following redirects, and
//! each on a connection of its own, so that one request cannot garble the next.

use std::error::Error;
use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http1::{self, SendRequest};
use hyper::header::{HOST, HeaderMap, HeaderValue, USER_AGENT};
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::runtime::Runtime;
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout, timeout_at};
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::ServerName;
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use super::credentials::Proof;
use super::request::Request;
use crate::support::web_url::is_base_url;
use crate::wire::http::{KeyPlace, percent_encode};

/// The server under test.
pub(crate) struct Client {
    /// Its base URL, without a final `/`.
    pub(super) url: String,
    /// How long a connection, a response's head or a whole body may take.
    pub(super) timeout: Duration,
    authority: String,
    base_path: String,
    addresses: Vec<SocketAddr>,
    tls: Option<(TlsConnector, ServerName<'static>)>,
    runtime: Runtime,
}

/// How much of a body is read.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub bytes: usize,
    pub time: Duration,
}

/// A response, with as much of its body as was read.
pub(super) struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
    pub end: End,
}

/// Why no more of a body was read.
#[derive(PartialEq, Eq)]
pub(super) enum End {
    Complete,
    TooLong,
    TooSlow,
    Broken,
}

/// Why a request got no response.
pub(super) enum Failure {
    /// No connection was made, for this reason.
    Unreachable(String),
    /// The server closed the connection, or sent something that is not HTTP.
    Broken(String),
    Silent,
}

/// The innermost cause of an error.
fn cause(mut error: &(dyn Error + 'static)) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}

impl Client {
    /// Checks the URL, and looks up its host.
    pub(crate) fn new(url: &str, timeout: Duration) -> Result<Self, String> {
        let url = url.trim_end_matches('/');
        // The URL is not repeated, because it may have a password or a key.
        let uri = url.parse::<hyper::Uri>().ok().filter(|_| is_base_url(url));
        let Some((uri, authority)) = uri.as_ref().and_then(|it| Some((it, it.authority()?))) else {
            return Err(
                "`--url` must be like `http://127.0.0.1:8000/v1`, without credentials or a query"
                    .to_owned(),
            );
        };
        let host = authority.host().trim_matches(['[', ']']);
        let is_secure = uri.scheme_str() == Some("https");
        let port = authority
            .port_u16()
            .unwrap_or(if is_secure { 443 } else { 80 });
        let addresses = (host, port).to_socket_addrs();
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build();
        Ok(Self {
            url: url.to_owned(),
            timeout,
            authority: authority.to_string(),
            base_path: uri.path().trim_end_matches('/').to_owned(),
            addresses: addresses
                .map_err(|error| format!("cannot find `{host}`: {error}"))?
                .collect(),
            tls: is_secure.then(|| tls_for(host)).transpose()?,
            runtime: runtime.map_err(|error| format!("cannot start the HTTP client: {error}"))?,
        })
    }

    /// The scheme, the host and the port, as the URL has them.
    pub(super) fn origin(&self) -> &str {
        self.url.strip_suffix(&self.base_path).unwrap_or(&self.url)
    }

    /// Sends one request. `patience` gets the response's status.
    pub(super) fn send(
        &self,
        request: &Request,
        proofs: &[Proof],
        patience: &dyn Fn(u16) -> Patience,
    ) -> Result<Reply, Failure> {
        let request = self.assemble(request, proofs);
        let request = request.map_err(|error| {
            Failure::Unreachable(format!("the request cannot be written: {error}"))
        })?;
        self.runtime.block_on(async {
            // Dropping this closes the connection.
            let mut connection = JoinSet::new();
            let sender = timeout(self.timeout, self.connect(&mut connection)).await;
            let sender = sender.unwrap_or_else(|_| Err("the connection timed out".to_owned()));
            let mut sender = sender.map_err(Failure::Unreachable)?;
            let response = timeout(self.timeout, sender.send_request(request)).await;
            let response = response.map_err(|_| Failure::Silent)?;
            let (head, body) = response
                .map_err(|error| Failure::Broken(cause(&error)))?
                .into_parts();
            let status = head.status.as_u16();
            let (body, end) = read(body, patience(status)).await;
            connection.shutdown().await;
            Ok(Reply {
                status,
                headers: head.headers,
                body,
                end,
            })
        })
    }

    fn assemble(
        &self,
        request: &Request,
        proofs: &[Proof],
    ) -> hyper::http::Result<hyper::Request<Full<Bytes>>> {
        let (mut query, mut cookies, mut headers) =
            (Vec::new(), request.cookies.clone(), request.headers.clone());
        for proof in proofs {
            let (name, text) = (&proof.name, proof.text());
            match proof.place {
                KeyPlace::Header if name.eq_ignore_ascii_case("Cookie") => cookies.push(text),
                KeyPlace::Header => headers.push((name.clone(), text)),
                KeyPlace::Cookie => cookies.push(format!("{name}={text}")),
                KeyPlace::Query => query.push(format!(
                    "{}={}",
                    percent_encode(name),
                    percent_encode(&text)
                )),
            }
        }
        headers.extend((!cookies.is_empty()).then(|| ("Cookie".to_owned(), cookies.join("; "))));
        let base = if request.is_from_origin {
            ""
        } else {
            &self.base_path
        };
        let target = base.to_owned() + &request.target(&query);
        let builder = hyper::Request::builder()
            .method(&*request.method)
            .uri(target);
        let builder = headers
            .iter()
            .fold(builder, |all, (name, text)| all.header(name, text));
        let mut assembled = builder.body(Full::from(request.body.clone()))?;
        let (headers, agent) = (
            assembled.headers_mut(),
            concat!("stonec/", env!("CARGO_PKG_VERSION")),
        );
        headers
            .entry(HOST)
            .or_insert(HeaderValue::try_from(&self.authority)?);
        headers
            .entry(USER_AGENT)
            .or_insert(HeaderValue::from_static(agent));
        Ok(assembled)
    }

    async fn connect(&self, tasks: &mut JoinSet<()>) -> Result<SendRequest<Full<Bytes>>, String> {
        let stream = TcpStream::connect(&self.addresses[..])
            .await
            .map_err(|error| cause(&error))?;
        drop(stream.set_nodelay(true));
        let Some((connector, name)) = &self.tls else {
            return start(stream, tasks).await;
        };
        let stream = connector.connect(name.clone(), stream).await;
        start(stream.map_err(|error| cause(&error))?, tasks).await
    }
}

/// Trusts the system's certificates, or those in `SSL_CERT_FILE` and `SSL_CERT_DIR`.
fn tls_for(host: &str) -> Result<(TlsConnector, ServerName<'static>), String> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    if roots.is_empty() {
        return Err(
            "no trusted certificate was found; set `SSL_CERT_FILE` to a PEM file".to_owned(),
        );
    }
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but is far quicker to build than aws-lc"
    )]
    let provider = ring::default_provider();
    let config = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .map_err(|error| format!("cannot set up TLS: {error}"))?
        .with_root_certificates(roots)
        .with_no_client_auth();
    let name = ServerName::try_from(host.to_owned());
    let name = name.map_err(|_| format!("no certificate can be for the host `{host}`"))?;
    Ok((Arc::new(config).into(), name))
}

async fn start(
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    tasks: &mut JoinSet<()>,
) -> Result<SendRequest<Full<Bytes>>, String> {
    let started = http1::Builder::new()
        .title_case_headers(true)
        .handshake(TokioIo::new(stream))
        .await;
    let (sender, connection) = started.map_err(|error| cause(&error))?;
    tasks.spawn(async { drop(connection.await) });
    Ok(sender)
}

async fn read(mut body: Incoming, patience: Patience) -> (Vec<u8>, End) {
    let (mut bytes, deadline) = (Vec::new(), Instant::now() + patience.time);
    let end = loop {
        match timeout_at(deadline, body.frame()).await {
            Ok(None) => break End::Complete,
            Ok(Some(Ok(frame))) => bytes.extend(frame.into_data().unwrap_or_default()),
            Ok(Some(Err(_))) => break End::Broken,
            Err(_) => break End::TooSlow,
        }
        if bytes.len() > patience.bytes {
            break End::TooLong;
        }
    };
    (bytes, end)
}
