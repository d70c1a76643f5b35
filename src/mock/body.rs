//! Reads request bodies. Text has a size limit; uploaded content has none, and is not kept.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use futures_util::StreamExt;
use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::Bytes;
use hyper::header::{CONTENT_ENCODING, HeaderMap};

use super::HttpError;
use crate::support::limits::MOCK_TEXT_BYTES;
use crate::support::text::clip;

/// A request's body. It can be read only once, so what is read to choose a route is kept.
pub(super) struct Incoming {
    stream: hyper::body::Incoming,
    pub text: Option<String>,
    pub parts: Option<Vec<Part>>,
}

impl From<hyper::body::Incoming> for Incoming {
    fn from(stream: hyper::body::Incoming) -> Self {
        Self {
            stream,
            text: None,
            parts: None,
        }
    }
}

/// A part of a multipart form.
pub(super) struct Part {
    pub name: String,
    /// `None` for a file, whose content is not kept.
    pub text: Option<String>,
}

async fn next_chunk(body: &mut Incoming) -> Result<Option<Bytes>, HttpError> {
    let frame = body
        .stream
        .frame()
        .await
        .transpose()
        .map_err(|error| format!("the body cannot be read: {error}"))?;
    Ok(frame.map(|frame| frame.into_data().unwrap_or_default()))
}

fn too_large() -> HttpError {
    let message = format!(
        "the body is larger than {} MiB; only uploaded content may be larger",
        MOCK_TEXT_BYTES >> 20
    );
    HttpError {
        status: StatusCode::PAYLOAD_TOO_LARGE,
        message,
    }
}

fn utf8(bytes: Vec<u8>) -> Result<String, HttpError> {
    String::from_utf8(bytes).map_err(|_| "the body is not UTF-8".to_owned().into())
}

/// Reads and discards the rest of the body. Returns true if there was any.
pub(super) async fn drain(body: &mut Incoming) -> Result<bool, HttpError> {
    let mut has_content =
        body.text.take().is_some_and(|it| !it.is_empty()) || body.parts.take().is_some();
    while let Some(chunk) = next_chunk(body).await? {
        has_content |= !chunk.is_empty();
    }
    Ok(has_content)
}

/// Fails with a 415 if the request says that its body is compressed. No generated client does that.
pub(super) fn reject_coding(headers: &HeaderMap) -> Result<(), HttpError> {
    for value in headers.get_all(CONTENT_ENCODING) {
        let text = String::from_utf8_lossy(value.as_bytes());
        let mut codings = text.split(',').map(str::trim);
        if let Some(coding) =
            codings.find(|it| !it.is_empty() && !it.eq_ignore_ascii_case("identity"))
        {
            return Err(HttpError {
                status: StatusCode::UNSUPPORTED_MEDIA_TYPE,
                message: format!(
                    "the body has the `Content-Encoding` `{}`; send it uncompressed",
                    clip(coding)
                ),
            });
        }
    }
    Ok(())
}

/// Reads the body as UTF-8, up to `MOCK_TEXT_BYTES`.
pub(super) async fn text(headers: &HeaderMap, body: &mut Incoming) -> Result<String, HttpError> {
    if let Some(text) = body.text.take() {
        return Ok(text);
    }
    let mut bytes = Vec::new();
    while let Some(chunk) = next_chunk(body).await? {
        if bytes.len() + chunk.len() > MOCK_TEXT_BYTES {
            return Err(too_large());
        }
        bytes.extend_from_slice(&chunk);
    }
    if !bytes.is_empty() {
        reject_coding(headers)?;
    }
    utf8(bytes)
}

/// Reads a multipart form. Everything but the content of its files counts towards
/// `MOCK_TEXT_BYTES`. `is_file` gets a part's name, and whether it has a file name.
pub(super) async fn parts(
    body: &mut Incoming,
    content_type: &str,
    is_file: impl Fn(&str, bool) -> bool,
) -> Result<Vec<Part>, HttpError> {
    if let Some(parts) = body.parts.take() {
        return Ok(parts);
    }
    // The bytes received so far, less the content of files. They are counted before parsing,
    // because the parser would buffer the whole of a body that has no boundaries.
    let buffered = Arc::new(AtomicUsize::new(0));
    let reject = |error: multer::Error| match buffered.load(Ordering::Relaxed) > MOCK_TEXT_BYTES {
        true => too_large(),
        false => format!("the body is not a multipart form: {error}").into(),
    };
    let boundary = multer::parse_boundary(content_type).map_err(reject)?;
    let counter = Arc::clone(&buffered);
    let chunks = (&mut body.stream).into_data_stream().map(move |chunk| {
        let chunk = chunk.map_err(|error| error.to_string())?;
        let total = counter.fetch_add(chunk.len(), Ordering::Relaxed) + chunk.len();
        if total > MOCK_TEXT_BYTES {
            Err("too large".to_owned())
        } else {
            Ok(chunk)
        }
    });
    let (mut form, mut parts) = (multer::Multipart::new(chunks, boundary), Vec::new());
    while let Some(mut field) = form.next_field().await.map_err(reject)? {
        // HTML's escapes for the characters that would end the name.
        let name = field
            .name()
            .unwrap_or_default()
            .replace("%22", "\"")
            .replace("%0D", "\r")
            .replace("%0A", "\n");
        let mut kept = (!is_file(&name, field.file_name().is_some())).then(Vec::new);
        while let Some(chunk) = field.chunk().await.map_err(reject)? {
            match &mut kept {
                Some(kept) => kept.extend_from_slice(&chunk),
                None => drop(buffered.fetch_sub(chunk.len(), Ordering::Relaxed)),
            }
        }
        parts.push(Part {
            name,
            text: kept.map(utf8).transpose()?,
        });
    }
    Ok(parts)
}
