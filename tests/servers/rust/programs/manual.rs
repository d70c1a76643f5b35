//! Follows the manual's examples, whose `main` is renamed `serve`.

use std::sync::mpsc;

use opentelemetry_sdk::error::OTelSdkResult;
use opentelemetry_sdk::trace::{SdkTracerProvider, SpanData, SpanExporter};

// EXAMPLES

#[derive(Debug)]
struct Names(mpsc::Sender<String>);

impl SpanExporter for Names {
    async fn export(&self, spans: Vec<SpanData>) -> OTelSdkResult {
        for span in spans {
            self.0.send(span.name.into()).unwrap();
        }
        Ok(())
    }
}

fn client(url: &str, key: &str) -> api::Client {
    let builder = api::Client::builder().base_url(url).max_retries(0);
    builder.key(key).build().unwrap()
}

#[tokio::main]
async fn call_first(url: &str) {
    let (known, note) = (client(url, "sesame"), Note::new("hello"));
    assert_eq!(known.notes().add(&note).await.unwrap(), note);
    let again = known.notes().add(&note).await.unwrap_err();
    assert_eq!(again.route(), Some(&AddError::Duplicate));
    let refused = client(url, "wrong").notes().add(&note).await.unwrap_err();
    assert_eq!(refused.status().unwrap(), 401);
    let mut samples = known.notes().watch().await.unwrap();
    assert!(samples.try_next().await.unwrap().is_some());
}

struct Panicking;

impl server::Verifiers for Panicking {
    async fn key(&self, _: &str) -> Result<Option<Caller>, Failure> {
        panic!("in a verifier")
    }
}

async fn started(router: axum::Router) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, router).into_future());
    url
}

#[tokio::main]
async fn call_others() {
    let (sender, names) = mpsc::channel();
    let provider = SdkTracerProvider::builder().with_simple_exporter(Names(sender));
    opentelemetry::global::set_tracer_provider(provider.build());
    let known = client(&(started(traced()).await + "/v1"), "sesame");

    let failure = known.notes().add(&Note::new("a")).await.unwrap_err();
    let response = failure.response().unwrap();
    assert_eq!(response.status, 501);
    assert_eq!(response.headers["X-Audit"], r#"notes/add by Some("Sales")"#);
    assert!(failure.to_string().contains("501 Not Implemented: this"));
    assert_eq!(names.recv().unwrap(), "POST /v1/notes");

    let (mut events, mut texts) = (known.notes().watch().await.unwrap(), Vec::new());
    while let Some(note) = events.try_next().await.unwrap() {
        texts.push(note.text);
    }
    assert_eq!(texts, ["note 1", "note 2", "note 3"]);
    assert_eq!(names.recv().unwrap(), "GET /v1/notes/events");

    let panicking = Server::new(Archive, Panicking).on_failure(|_, _| panic!("in a hook"));
    let unlucky = client(&started(panicking.into_router()).await, "sesame");
    let failure = unlucky.notes().watch().await.unwrap_err();
    assert_eq!(failure.status().unwrap(), 500);
}

fn main() {
    match std::env::args().nth(1).as_deref() {
        None => serve().unwrap(),
        Some("others") => call_others(),
        Some(url) => call_first(url),
    }
}
