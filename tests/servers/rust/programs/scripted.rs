//! The server that `serve` runs, as ../../README.md describes it. It is a module of the runtime.

use std::any::Any;
use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;
use std::{env, fs, future};

use axum::http::StatusCode;
use axum::response::{IntoResponse as _, Response};
use futures_util::future::BoxFuture;
use futures_util::{FutureExt as _, StreamExt as _, TryStreamExt as _, stream};
use serde_json::{Value, json};

use super::binding::Answer;
use super::replies::Parts;
use super::samples::{Sample, typed};
use super::{Caller, Context, Failure, Limits, Next, Reply, Result, Samples, Server};
use super::{Direct, Unimplemented, by_base};
use crate::runtime::coders::Items;
use crate::runtime::{BoxError, Encoder, File, Wire};

const SECRET: &str = "a secret of the handler";

static OPTIONS: LazyLock<Value> =
    LazyLock::new(|| env::var("SERVE_OPTIONS").map_or(json!({}), |it| it.parse().unwrap()));
static SCOPES: OnceLock<Vec<&str>> = OnceLock::new();

type Verdict = std::result::Result<Option<Caller>, Failure>;
type Outcome<T> = std::result::Result<T, Failure>;

struct Scripted;

// IMPLS

fn verify(parts: &[&str]) -> Verdict {
    let scopes = SCOPES.get().unwrap().iter().copied();
    let caller = Caller::new(parts[0].to_owned())
        .with_scopes(scopes.filter(|_| !parts.contains(&"weak")))
        .with_permissions(parts.iter().copied().filter(|it| *it == "staff"));
    Ok(Some(caller).filter(|_| !parts.contains(&"bad")))
}

trait Argument: Wire + Any + Send {}
impl<T: Wire + Any + Send> Argument for T {}

enum Step {
    Echo(Box<dyn Any + Send>),
    Answer(Box<Sample>),
}

fn handle<R: Answer, E: Answer>(
    context: Context,
    arg: Box<dyn Argument>,
    upload: Option<File>,
) -> BoxFuture<'static, Result<R, E>> {
    match context.header("Test-Script").map(str::to_owned) {
        None => by_base::<Samples, R, E>(context, &*arg, upload),
        Some(name) => Box::pin(follow(context, name, arg, upload).map(finish::<R, E>)),
    }
}

fn finish<R: Answer, E: Answer>(step: Outcome<Step>) -> Result<R, E> {
    match step? {
        Step::Echo(arg) => Ok(*arg.downcast().unwrap()),
        Step::Answer(sample) => typed(Ok(sample)),
    }
}

/// Creates the file for a cancelled script, if it is dropped before `disarm`.
struct Guard(Option<PathBuf>);

impl Guard {
    fn disarm(mut self) {
        self.0 = None;
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if let Some(path) = self.0.take().filter(|_| !std::thread::panicking()) {
            fs::write(path.with_extension("cancelled"), "").unwrap();
        }
    }
}

async fn follow(
    context: Context,
    name: String,
    arg: Box<dyn Argument>,
    upload: Option<File>,
) -> Outcome<Step> {
    let path = PathBuf::from(OPTIONS["scripts"].as_str().unwrap()).join(name);
    let script: Value = fs::read_to_string(&path)?.parse()?;
    let guard = Guard(Some(path.clone()));
    let step = match record(&context, &*arg, upload, &script).await {
        Ok(seen) => {
            fs::write(path.with_extension("new"), seen.to_string())?;
            fs::rename(path.with_extension("new"), path.with_extension("seen"))?;
            match script["echo"] == true {
                true => Ok(Step::Echo(arg)),
                false => act(&context, script, path).await.map(Step::Answer),
            }
        }
        Err(failure) => Err(failure),
    };
    guard.disarm();
    step
}

async fn record(
    context: &Context,
    arg: &dyn Argument,
    upload: Option<File>,
    script: &Value,
) -> Outcome<Value> {
    let identity = context.caller().and_then(Caller::identity::<String>);
    let mut seen = json!({"route": context.route().id, "identity": identity});
    let rule = context.app().methods[context.position()].1.arg;
    let files = Parts::of(arg, rule)?.files;
    if script["discard"] != true {
        for file in &files {
            file.bytes().await?;
        }
        seen["arg"] = arg.write(rule, Encoder::UNCHECKED)?;
    }
    let mut size = 0;
    for file in files.iter().chain(&upload) {
        let mut chunks = file.stream();
        while let Some(chunk) = chunks.try_next().await? {
            size += chunk.len();
        }
    }
    (seen["size"], seen["peak_memory"]) = (size.into(), peak_memory().into());
    Ok(seen)
}

fn peak_memory() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? * 1024)
}

fn status(json: &Value) -> Option<StatusCode> {
    StatusCode::from_u16(json.as_u64()? as u16).ok()
}

async fn act(context: &Context, script: Value, path: PathBuf) -> Outcome<Box<Sample>> {
    if let Some(status) = status(&script["status"]) {
        context.set_status(status);
    }
    for (name, value) in script["add"].as_object().into_iter().flatten() {
        context.add_header(name, value.as_str().unwrap())?;
    }
    if let Some(status) = status(&script["fail"]) {
        return Err(Failure::new(status, "as the script says"));
    }
    if let Some(error) = script.get("error") {
        return Ok(Sample::error(
            context,
            error.clone(),
            script["tag"].as_str(),
        ));
    }
    let then = script["then"].clone();
    if script.get("result").is_none() {
        end(&then).await;
    }
    let finish = |items| then_as_told(items, then, path);
    let mut sample = Sample::result(context, script["result"].clone(), finish);
    let size = script["download"].as_u64().unwrap_or(0) as usize;
    let chunk = move |at| Ok::<_, BoxError>(vec![b'x'; usize::min(1 << 16, size - at)]);
    sample.download = File::from_stream(stream::iter((0..size).step_by(1 << 16)).map(chunk));
    Ok(sample)
}

async fn end(how: &Value) {
    match how.as_str() {
        Some("raise") => panic!("{SECRET}"),
        Some("hang") => future::pending().await,
        _ => {}
    }
}

fn then_as_told(items: Items, then: Value, path: PathBuf) -> Items {
    let next = |(mut items, then, last, guard): (Items, Value, Value, Guard)| async move {
        let item = match items.next().await {
            Some(item) => item.unwrap(),
            None if then == "repeat" => (last, None),
            None => {
                end(&then).await;
                guard.disarm();
                return None;
            }
        };
        Some((Ok(item.clone()), (items, then, item.0, guard)))
    };
    stream::unfold((items, then, Value::Null, Guard(Some(path))), next).boxed()
}

async fn tell_route(context: Context, next: Next) -> Outcome<Reply> {
    let route = context.route();
    context.add_header("X-Route", route.id)?;
    context.add_header("X-Template", route.template)?;
    let attributes = crate::runtime::json_text::ascii_json(route.attributes);
    context.add_header("X-Attributes", &attributes)?;
    next.run().await
}

fn hook(failure: &Failure, context: Option<&Context>) -> Option<Response> {
    let route = context.map(|it| it.route().id);
    let body = json!({"oops": failure.rule(), "path": failure.path(), "route": route});
    let headers = [("Content-Type", "application/json")];
    Some((failure.status(), headers, body.to_string()).into_response())
}

fn limits(given: &Value) -> Limits {
    let (usual, number) = (Limits::default(), |key: &str| given[key].as_u64());
    Limits {
        body_bytes: number("body_bytes").unwrap_or(usual.body_bytes),
        file_bytes: number("file_bytes").unwrap_or(usual.file_bytes),
        depth: number("depth").map_or(usual.depth, |it| it as usize),
        form_parts: number("form_parts").map_or(usual.form_parts, |it| it as usize),
        idle: (given["idle_seconds"].as_f64()).map_or(usual.idle, Duration::from_secs_f64),
    }
}

#[tokio::main]
pub async fn run() {
    let mut server = match (OPTIONS["unimplemented"] == true, OPTIONS.get("scripts")) {
        (true, _) => Server::new(Unimplemented, Scripted),
        (false, Some(_)) => Server::new(Scripted, Scripted).middleware(tell_route),
        (false, None) => Server::new(Samples, Scripted),
    };
    let requirements = server.0.contract.routes.iter().flat_map(|it| &it.security);
    SCOPES.get_or_init(|| requirements.flat_map(|it| it.scopes.clone()).collect());
    if OPTIONS["hook"] == true {
        server = server.on_failure(hook);
    }
    let (mut router, mut prefix) = (server.limits(limits(&OPTIONS["limits"])).into_router(), "");
    if OPTIONS["mounted"] == true {
        prefix = "/mounted";
        router = axum::Router::new().nest(prefix, router);
    }
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    println!("http://{}{prefix}", listener.local_addr().unwrap());
    let listener = axum::serve::ListenerExt::tap_io(listener, |it| drop(it.set_nodelay(true)));
    axum::serve(listener, router).await.unwrap();
}
