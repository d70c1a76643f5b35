//! Reads request bodies: text up to a limit, and content of any size without keeping it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use futures_util::StreamExt;
use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::{Bytes, Incoming};

use super::Refusal;
use crate::support::limits::MOCK_TEXT_BYTES;

/// A part of a multipart form.
pub struct Part {
    pub name: String,
    /// A file's content is not kept.
    pub text: Option<String>,
}

async fn next_chunk(body: &mut Incoming) -> Result<Option<Bytes>, Refusal> {
    let frame = body
        .frame()
        .await
        .transpose()
        .map_err(|error| format!("the body cannot be read: {error}"))?;
    Ok(frame.map(|frame| frame.into_data().unwrap_or_default()))
}

fn too_large() -> Refusal {
    let text = format!(
        "the body is larger than {} MiB, which only uploaded content may be",
        MOCK_TEXT_BYTES >> 20
    );
    Refusal {
        status: StatusCode::PAYLOAD_TOO_LARGE,
        text,
    }
}

fn utf8(bytes: Vec<u8>) -> Result<String, Refusal> {
    String::from_utf8(bytes).map_err(|_| "the body is not UTF-8".to_owned().into())
}

/// Reads to the end, and says whether there was anything.
pub async fn drain(body: &mut Incoming) -> Result<bool, Refusal> {
    let mut has_content = false;
    while let Some(chunk) = next_chunk(body).await? {
        has_content |= !chunk.is_empty();
    }
    Ok(has_content)
}

pub async fn text(body: &mut Incoming) -> Result<String, Refusal> {
    let mut bytes = Vec::new();
    while let Some(chunk) = next_chunk(body).await? {
        if bytes.len() + chunk.len() > MOCK_TEXT_BYTES {
            return Err(too_large());
        }
        bytes.extend_from_slice(&chunk);
    }
    utf8(bytes)
}

pub async fn parts(
    body: &mut Incoming,
    content_type: &str,
    is_file: impl Fn(&str) -> bool,
) -> Result<Vec<Part>, Refusal> {
    // What has arrived and is not a file's content. The parser would buffer a body without boundaries whole.
    let held = Arc::new(AtomicUsize::new(0));
    let refuse = |error: multer::Error| match held.load(Ordering::Relaxed) > MOCK_TEXT_BYTES {
        true => too_large(),
        false => format!("the body is not a multipart form: {error}").into(),
    };
    let boundary = multer::parse_boundary(content_type).map_err(refuse)?;
    let counter = Arc::clone(&held);
    let chunks = body.into_data_stream().map(move |chunk| {
        let chunk = chunk.map_err(|error| error.to_string())?;
        let total = counter.fetch_add(chunk.len(), Ordering::Relaxed) + chunk.len();
        if total > MOCK_TEXT_BYTES {
            Err("too large".to_owned())
        } else {
            Ok(chunk)
        }
    });
    let (mut form, mut parts) = (multer::Multipart::new(chunks, boundary), Vec::new());
    while let Some(mut field) = form.next_field().await.map_err(refuse)? {
        // HTML's escapes for the characters that would end the name.
        let name = field
            .name()
            .unwrap_or_default()
            .replace("%22", "\"")
            .replace("%0D", "\r")
            .replace("%0A", "\n");
        let mut kept = (!is_file(&name)).then(Vec::new);
        while let Some(chunk) = field.chunk().await.map_err(refuse)? {
            match &mut kept {
                Some(kept) => kept.extend_from_slice(&chunk),
                None => drop(held.fetch_sub(chunk.len(), Ordering::Relaxed)),
            }
        }
        parts.push(Part {
            name,
            text: kept.map(utf8).transpose()?,
        });
    }
    Ok(parts)
}
