//! Makes the driver's clients. `rust_tools.py` adds a match arm for each setting of the spec.

use std::collections::BTreeMap;
use std::future::{Ready, ready};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use api::serde_json::{Value, json};
use api::{BoxError, Client, ClientBuilder, CodeFlow, Json, OAuth};

pub static LOG: LazyLock<Log> = LazyLock::new(Log::default);

/// Lists that callbacks fill during a call, by their keys in the reply.
#[derive(Clone, Default)]
pub struct Notes(Arc<Mutex<BTreeMap<&'static str, Vec<String>>>>);

impl Notes {
    fn add(&self, key: &'static str, lines: impl IntoIterator<Item = String>) {
        self.0.lock().unwrap().entry(key).or_default().extend(lines);
    }

    pub fn move_to(&self, reply: &mut Value) {
        for (key, lines) in std::mem::take(&mut *self.0.lock().unwrap()) {
            reply[key] = json!(lines);
        }
    }
}

#[derive(Default)]
pub struct Log(pub Notes);

impl Log {
    pub fn turn_on(&self, is_on: bool) {
        log::set_max_level(log::LevelFilter::Off);
        if is_on {
            log::set_max_level(log::LevelFilter::Debug);
            self.0.add("log", []);
        }
    }
}

impl log::Log for Log {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target() == "api"
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            self.0.add("log", [record.args().to_string()]);
        }
    }

    fn flush(&self) {}
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn entries(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let all = value.as_object().unwrap().iter();
    all.map(|(key, it)| (key.as_str(), it))
        .filter(|(_, it)| !it.is_null())
}

/// A provider that gives each of a list's secrets in turn, and then repeats the last.
fn in_turn(secrets: &Value) -> impl Fn() -> Ready<Result<String, BoxError>> + use<> {
    let (secrets, used) = (secrets.as_array().unwrap().clone(), AtomicUsize::new(0));
    move || {
        let index = used.fetch_add(1, Ordering::Relaxed).min(secrets.len() - 1);
        ready(Ok(text(&secrets[index])))
    }
}

fn oauth(value: &Value, notes: &Notes) -> OAuth {
    let notes = notes.clone();
    notes.add("rotated", []);
    let start = OAuth::new().on_refresh_token(move |token| {
        notes.add("rotated", [token]);
        ready(Ok(()))
    });
    if value.is_string() {
        return start.access_token(text(value));
    }
    entries(value).fold(start, |oauth, (key, value)| match key {
        "access_token" => oauth.access_token(text(value)),
        "provider" => oauth.access_token_provider(in_turn(value)),
        "client_id" => oauth.client_id(text(value)),
        "client_secret" => oauth.client_secret(text(value)),
        "refresh_token" => oauth.refresh_token(text(value)),
        "scopes" => oauth.scopes(value.as_array().unwrap().iter().map(text)),
        _ => panic!("OAuth has no {key}"),
    })
}

fn with_scheme(builder: ClientBuilder, name: &str, value: &Value, notes: &Notes) -> ClientBuilder {
    match name {
        // SCHEMES
        _ => panic!("there is no scheme {name}"),
    }
}

fn with_setting(builder: ClientBuilder, (name, value): (&str, &Value)) -> ClientBuilder {
    match name {
        // SETTINGS
        _ => panic!("there is no setting {name}"),
    }
}

pub fn code_flow<'a>(client: &'a Client, scheme: &Value) -> CodeFlow<'a> {
    match scheme.as_str().unwrap() {
        // FLOWS
        name => panic!("the scheme {name} has no code flow"),
    }
}

/// A client with these settings. It shares the connections of `first`, because loading the system's
/// certificates for each call would be slow.
pub fn client(first: &Client, settings: &Value, notes: &Notes) -> api::Result<Client> {
    let time = |value: &Value| Duration::from_millis(value.as_u64().unwrap());
    let mut builder = first.to_builder();
    for (key, value) in entries(settings) {
        builder = match key {
            "base_url" => builder.base_url(text(value)),
            "token" => builder.token(text(value)),
            "token_provider" => builder.token_provider(in_turn(value)),
            "basic" => builder.app(&text(&value[0]), &text(&value[1])),
            "credentials" => entries(value).fold(builder, |it, (name, value)| {
                with_scheme(it, name, value, notes)
            }),
            "settings" => entries(value).fold(builder, with_setting),
            "headers" => {
                entries(value).fold(builder, |it, (name, value)| it.header(name, text(value)))
            }
            "timeout_ms" => builder.timeout(time(value)),
            "backoff_ms" => builder.backoff(time(value)),
            "max_retries" => builder.max_retries(value.as_u64().unwrap() as u32),
            // LIMIT
            _ => panic!("there is no setting {key}"),
        };
    }
    builder.build()
}

pub fn with_hooks(client: &Client, notes: &Notes) -> api::Result<Client> {
    let (before, after) = (notes.clone(), notes.clone());
    notes.add("hooks", []);
    let builder = client.to_builder().before_request(move |request| {
        before.add(
            "hooks",
            [format!("before {} {}", request.route, request.method)],
        );
        // `Debug` does not show the values of these headers.
        let values = request.headers.values();
        before.add("hooks_saw", values.map(|it| it.to_str().unwrap().into()));
        before.add("hooks_saw", [format!("{request:?}")]);
        request.headers.insert("X-Hook", request.route.parse()?);
        Ok(())
    });
    let builder = builder.after_response(move |response| {
        let status = response.status.as_u16();
        after.add("hooks", [format!("after {} {status}", response.route)]);
        after.add("hooks_saw", [format!("{response:?}")]);
        Ok(())
    });
    builder.build()
}
