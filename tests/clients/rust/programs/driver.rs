//! The `driver` program that `tests/clients/README.md` specifies. `rust_tools.py` adds a match arm
//! for each route, and a `route_error!` for each type.

// A spec need not have every kind of route.
#![allow(dead_code, deprecated)]

use std::convert::Infallible;
use std::fmt::Debug;
use std::io::Write as _;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use api::serde_json::{self, Value, json};
use api::{Client, Content, Download, Error, Json, PageError, Pages};
use serde::Serialize;

/// The reply to a call, or the reply's `error`.
type Outcome = Result<Value, Value>;

trait RouteError: Debug {
    fn json(&self) -> Value;
}

/// Implements `RouteError` for one type. A blanket impl would overlap with those below.
macro_rules! route_error {
    ($type:ty) => {
        impl RouteError for $type {
            fn json(&self) -> Value {
                json!(self)
            }
        }
    };
}

impl RouteError for Infallible {
    fn json(&self) -> Value {
        match *self {}
    }
}

impl<F: RouteError, N: RouteError> RouteError for PageError<F, N> {
    fn json(&self) -> Value {
        match self {
            Self::First(error) => error.json(),
            Self::Next(error) => error.json(),
        }
    }
}

fn failure<E: RouteError>(error: Error<E>) -> Value {
    let kind = match error {
        Error::Route { .. } => "route",
        Error::Http(_) => "http",
        Error::Decode { .. } => "decode",
        Error::Transport(_) => "transport",
        Error::Timeout(_) => "timeout",
        Error::Invalid(_) => "invalid",
        _ => "other",
    };
    let mut reply =
        json!({"kind": kind, "message": error.to_string(), "debug": format!("{error:?}")});
    if let Some(response) = error.response() {
        reply["status"] = response.status.as_u16().into();
        reply["body"] = response.body.as_str().into();
        reply["request_id"] = response.request_id().into();
    }
    if let Some(error) = error.route() {
        reply["value"] = error.json();
    }
    reply
}

fn arg<T: Json>(line: &Value) -> Result<T, Value> {
    T::from_json(&line["arg"])
        .map_err(|fault| json!({"kind": "other", "message": fault.to_string()}))
}

fn content(line: &Value) -> Content {
    static CHUNK: [u8; 1 << 16] = [b'x'; 1 << 16];
    let Some(size) = line["upload"]["stream"].as_u64().map(|size| size as usize) else {
        return line["upload"]["text"].as_str().unwrap().to_owned().into();
    };
    let chunk = move |start| Ok::<_, Infallible>(CHUNK[..CHUNK.len().min(size - start)].to_vec());
    Content::from_stream(futures_util::stream::iter(
        (0..size).step_by(CHUNK.len()).map(chunk),
    ))
}

async fn returned<T: Serialize, E: RouteError>(
    line: &Value,
    outcome: api::Result<T, E>,
) -> Outcome {
    let result = outcome.map_err(failure)?;
    Ok(json!({"result": (line["discard"] != true).then_some(result)}))
}

async fn downloaded<T: Serialize, E: RouteError>(
    _: &Value,
    outcome: api::Result<Download<T>, E>,
) -> Outcome {
    let (mut download, mut size, mut head) = (outcome.map_err(failure)?, 0, Vec::new());
    while let Some(chunk) = download.chunk().await.map_err(failure)? {
        size += chunk.len();
        head.extend_from_slice(&chunk[..chunk.len().min(64 - head.len())]);
    }
    let content = json!({"size": size, "head": String::from_utf8_lossy(&head)});
    Ok(json!({"result": download.result, "download": content}))
}

async fn listed<T: Serialize, E: RouteError>(line: &Value, mut stream: Pages<T, E>) -> Outcome {
    let mut items = Vec::new();
    while line["take"] != items.len() {
        let Some(item) = stream.try_next().await.map_err(failure)? else {
            break;
        };
        items.push(item);
    }
    Ok(json!({"items": items}))
}

/// A client with these settings. It shares the connections of `first`, because loading the system's
/// certificates for each call would be slow.
fn client(first: &Client, settings: &Value) -> api::Result<Client> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let time = |value: &Value| Duration::from_millis(value.as_u64().unwrap());
    let mut builder = first.to_builder();
    for (key, value) in settings.as_object().unwrap() {
        builder = match key.as_str() {
            _ if value.is_null() => builder,
            "base_url" => builder.base_url(text(value)),
            "token" => builder.token(text(value)),
            "basic" => builder.app(&text(&value[0]), &text(&value[1])),
            "headers" => value
                .as_object()
                .unwrap()
                .iter()
                .fold(builder, |it, (name, value)| it.header(name, text(value))),
            "timeout_ms" => builder.timeout(time(value)),
            "backoff_ms" => builder.backoff(time(value)),
            "max_retries" => builder.max_retries(value.as_u64().unwrap() as u32),
            "token_provider" => {
                let (tokens, used) = (value.as_array().unwrap().clone(), AtomicUsize::new(0));
                builder.token_provider(move || {
                    let token =
                        text(&tokens[used.fetch_add(1, Ordering::Relaxed).min(tokens.len() - 1)]);
                    async { Ok(token) }
                })
            }
            _ => panic!("there is no setting {key}"),
        };
    }
    builder.build()
}

/// Makes the call in a child process if it needs a proxy or certificates. Those come from the
/// environment, which a running process cannot safely change.
fn reply_in_child(line: &Value) -> Option<Value> {
    let mut line = line.clone();
    let settings = line.get_mut("client")?.as_object_mut()?;
    let proxy = if settings["base_url"].as_str()?.starts_with("https") {
        "HTTPS_PROXY"
    } else {
        "HTTP_PROXY"
    };
    let names = [
        ("proxy", proxy),
        ("no_proxy", "NO_PROXY"),
        ("trust", "SSL_CERT_FILE"),
    ];
    let variable = |(key, name)| Some((name, settings.remove(key)?.as_str()?.to_owned()));
    let variables: Vec<_> = names.into_iter().filter_map(variable).collect();
    if variables.is_empty() {
        return None;
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    let mut child = command
        .env_clear()
        .envs(variables)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    writeln!(child.stdin.take().unwrap(), "{line}").unwrap();
    Some(serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap())
}

// TYPES

async fn call(client: &Client, line: &Value) -> Outcome {
    match (line["route"].as_str().unwrap(), line["pages"] == true) {
        // ARMS
        (route, _) => panic!("there is no route {route}"),
    }
}

async fn reply(first: &Client, line: &Value) -> Value {
    if line["ask"] == "can_cancel" {
        return json!({"yes": true});
    }
    if line["ask"] == "peak_memory" {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let kilobytes = status
            .split("VmHWM:")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap();
        return json!({"bytes": kilobytes.parse::<u64>().unwrap() * 1024});
    }
    if let Some(reply) = reply_in_child(line) {
        return reply;
    }
    let client = match client(first, &line["client"]) {
        Ok(client) => client,
        Err(error) => return json!({"error": failure(error), "client": ""}),
    };
    let patience = line["cancel_after_ms"]
        .as_u64()
        .map_or(Duration::MAX, Duration::from_millis);
    let outcome = tokio::time::timeout(patience, call(&client, line)).await;
    let outcome =
        outcome.unwrap_or_else(|_| Err(json!({"kind": "cancelled", "message": "dropped"})));
    let mut reply = outcome.unwrap_or_else(|error| json!({"error": error}));
    reply["client"] = format!("{client:?}").into();
    reply
}

#[tokio::main]
async fn main() {
    let first = Client::builder().build().unwrap();
    for line in std::io::stdin().lines() {
        let (first, line) = (first.clone(), serde_json::from_str(&line.unwrap()).unwrap());
        // Spawning proves that every call's future is `Send`.
        println!(
            "{}",
            tokio::spawn(async move { reply(&first, &line).await })
                .await
                .unwrap()
        );
    }
}
