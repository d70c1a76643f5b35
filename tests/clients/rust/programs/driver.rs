//! The `driver` program that `tests/clients/README.md` specifies. `rust_tools.py` adds a match arm
//! for each route.

// A spec need not have every kind of route or setting.
#![allow(
    dead_code,
    deprecated,
    unreachable_code,
    unused_imports,
    unused_variables
)]

mod driver_settings;
mod driver_values;
// MODULES

use std::convert::Infallible;
use std::io::Write as _;
use std::process::{Command, Stdio};
use std::time::Duration;

use api::serde_json::{self, Value, json};
use api::{Client, Content, Download, with_response};
use driver_settings::{LOG, Notes, client, code_flow, text, with_hooks};
use driver_values::{ApiValue, failure};
use futures_util::{Stream, StreamExt as _};

/// The reply to a call, or the reply's `error`.
type Outcome = Result<Value, Value>;

fn arg<T: ApiValue>(line: &Value) -> Result<T, Value> {
    T::parse(&line["arg"]).map_err(|message| json!({"kind": "other", "message": message}))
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

/// Makes a call. Returns its result, and a reply with what the line asks about its response.
async fn called<T, E: ApiValue>(
    line: &Value,
    call: impl Future<Output = api::Result<T, E>>,
) -> Result<(T, Value), Value> {
    if line["with_response"] != true {
        return Ok((call.await.map_err(failure)?, json!({})));
    }
    let (result, response) = with_response(call).await.map_err(failure)?;
    let headers = response.headers.iter();
    let headers = headers.map(|(name, it)| (name.as_str(), String::from_utf8_lossy(it.as_bytes())));
    let reply = json!({"status": response.status.as_u16(), "headers": Value::from_iter(headers)});
    Ok((result, reply))
}

async fn returned<T: ApiValue, E: ApiValue>(
    line: &Value,
    call: impl Future<Output = api::Result<T, E>>,
) -> Outcome {
    let (result, mut reply) = called(line, call).await?;
    reply["result"] = Value::Null;
    if line["discard"] != true {
        result.load().await.map_err(failure)?;
        reply["result"] = result.json();
    }
    Ok(reply)
}

async fn downloaded<T: ApiValue, E: ApiValue>(
    line: &Value,
    call: impl Future<Output = api::Result<Download<T>, E>>,
) -> Outcome {
    let (mut download, mut reply) = called(line, call).await?;
    let (mut size, mut head) = (0, Vec::new());
    while let Some(chunk) = download.chunk().await.map_err(failure)? {
        size += chunk.len();
        head.extend_from_slice(&chunk[..chunk.len().min(64 - head.len())]);
    }
    reply["download"] = json!({"size": size, "head": String::from_utf8_lossy(&head)});
    reply["result"] = download.result.json();
    Ok(reply)
}

/// Reads pages' items or a stream. After a failure, the reply has both `items` and `error`.
async fn listed<T: ApiValue, E: ApiValue>(
    line: &Value,
    mut stream: impl Stream<Item = api::Result<T, E>> + Unpin,
    mut reply: Value,
) -> Outcome {
    let (mut items, mut count) = (Vec::new(), 0_u64);
    let (take, discards) = (line["take"].as_u64(), line["discard"] == true);
    while take != Some(count) {
        match stream.next().await {
            Some(Ok(item)) => items.extend((!discards).then(|| item.json())),
            Some(Err(error)) => {
                reply["error"] = failure(error);
                break;
            }
            None => break,
        }
        count += 1;
    }
    match discards {
        true => reply["count"] = count.into(),
        false => reply["items"] = items.into(),
    }
    Ok(reply)
}

async fn streamed<R, T: ApiValue, E: ApiValue, S: Stream<Item = api::Result<T, E>> + Unpin>(
    line: &Value,
    call: impl Future<Output = api::Result<R, E>>,
    stream_of: fn(R) -> S,
) -> Outcome {
    let (result, reply) = called(line, call).await?;
    listed(line, stream_of(result), reply).await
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

async fn call(client: &Client, line: &Value) -> Outcome {
    match (line["route"].as_str().unwrap(), line["pages"] == true) {
        // ARMS
        (route, _) => panic!("there is no route {route}"),
    }
}

/// Makes the call as often as the line says. `last` makes the last one.
async fn calls(client: &Client, last: &Client, line: &Value) -> Value {
    let is_failure = |it: &Outcome| it.as_ref().ok().is_none_or(|it| it.get("error").is_some());
    let mut outcomes = Vec::new();
    let count = line["repeat"].as_u64().or(line["concurrent"].as_u64());
    let clients = (1..count.unwrap_or(1)).map(|_| client).chain([last]);
    if line["concurrent"].is_null() {
        let pause = Duration::from_millis(line["pause_ms"].as_u64().unwrap_or(0));
        for client in Vec::from_iter(clients) {
            if !outcomes.is_empty() {
                tokio::time::sleep(pause).await;
            }
            outcomes.push(call(client, line).await);
        }
    } else {
        let start = |client: &Client| {
            let (client, line) = (client.clone(), line.clone());
            tokio::spawn(async move { call(&client, &line).await })
        };
        for task in Vec::from_iter(clients.map(start)) {
            outcomes.push(task.await.unwrap());
        }
        outcomes.sort_by_key(is_failure);
    }
    let failures = outcomes.iter().filter(|it| is_failure(it)).count();
    let mut reply = (outcomes.pop().unwrap()).unwrap_or_else(|error| json!({"error": error}));
    if count.is_some() {
        reply["failures"] = failures.into();
    }
    reply
}

/// Replies to a line about one of the two steps of the code flow.
async fn step(client: &Client, line: &Value) -> api::Result<Value> {
    let (flow, redirect_uri) = (
        code_flow(client, &line["scheme"]),
        text(&line["redirect_uri"]),
    );
    if line["ask"] == "authorize" {
        let scopes = line["scopes"].as_array().unwrap().iter();
        let it = flow.authorize(
            &redirect_uri,
            &Vec::from_iter(scopes.filter_map(Value::as_str)),
        )?;
        return Ok(json!({"url": it.url, "state": it.state, "verifier": it.verifier}));
    }
    let (code, verifier) = (text(&line["code"]), text(&line["verifier"]));
    let it = flow.exchange(&redirect_uri, &code, &verifier).await?;
    Ok(json!({"access_token": it.access_token, "refresh_token": it.refresh_token}))
}

async fn reply_with_client(first: &Client, line: &Value) -> api::Result<Value> {
    let notes = Notes::default();
    let mut main = client(first, &line["client"], &notes)?;
    if line["hooks"] == true {
        main = with_hooks(&main, &notes)?;
    }
    if line["ask"].is_string() {
        return step(&main, line).await;
    }
    let last = match &line["derive"] {
        Value::Null => main.clone(),
        settings => client(&main, settings, &notes)?,
    };
    let patience = line["cancel_after_ms"]
        .as_u64()
        .map_or(Duration::MAX, Duration::from_millis);
    LOG.turn_on(line["log"] == true);
    let outcome = tokio::time::timeout(patience, calls(&main, &last, line)).await;
    let cancelled = |_| json!({"error": {"kind": "cancelled", "message": "dropped"}});
    let mut reply = outcome.unwrap_or_else(cancelled);
    notes.move_to(&mut reply);
    LOG.0.move_to(&mut reply);
    reply["client"] = format!("{main:?}").into();
    Ok(reply)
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
    // ASKS
    if let Some(reply) = reply_in_child(line) {
        return reply;
    }
    let outcome = reply_with_client(first, line).await;
    outcome.unwrap_or_else(|error| json!({"error": failure(error), "client": ""}))
}

fn main() {
    // Any spec must work, and a debug build copies large types many times. Only the part of a stack
    // that is used takes memory.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .thread_stack_size(512 << 20)
        .enable_all()
        .build()
        .unwrap();
    log::set_logger(&*LOG).unwrap();
    let first = Client::builder().build().unwrap();
    for line in std::io::stdin().lines() {
        let (first, line) = (first.clone(), serde_json::from_str(&line.unwrap()).unwrap());
        // Spawning proves that every call's future is `Send`. The future is made on the worker,
        // because it is as large as the largest result.
        let task = runtime.spawn(async move { Box::pin(reply(&first, &line)).await });
        println!("{}", runtime.block_on(task).unwrap());
    }
}
