//! Makes the calls that a driver cannot, on `specs/dropbox`. `test_rust_transfers.py` has their
//! server.

use std::convert::Infallible;
use std::time::Duration;

use api::serde_json::json;
use api::{Client, Content, Error, Json};
use futures_util::stream;

const CALLS: usize = 1000;

fn at<T: Json>(path: &str) -> T {
    T::from_json(&json!({"path": path})).unwrap()
}

fn pieces(texts: &'static [&'static str]) -> Content {
    Content::from_stream(stream::iter(texts.iter().copied().map(Ok::<_, Infallible>)))
}

fn with_length(client: &Client, length: &str) -> Client {
    let builder = client.to_builder().header("Content-Length", length);
    builder.build().unwrap()
}

async fn a_stream_must_have_its_declared_length(client: &Client) {
    for (length, fits) in [
        ("0", false),
        ("2", false),
        ("3", false),
        ("5", false),
        ("4", true),
    ] {
        let (client, content) = (with_length(client, length), pieces(&["ab", "", "cd", ""]));
        match client.store().upload(&at("/declared"), content).await {
            Ok(_) => assert!(fits, "{length}"),
            Err(error) => assert!(!fits && matches!(error, Error::Transport(_)), "{error:?}"),
        }
    }
}

async fn a_rejected_call_does_not_read_its_content(client: &Client) {
    let unread = stream::repeat_with(|| -> Result<&str, Infallible> { panic!("it was read") });
    let (client, content) = (with_length(client, "many"), Content::from_stream(unread));
    let outcome = client.store().upload(&at("/rejected"), content).await;
    assert!(matches!(outcome, Err(Error::Invalid(_))), "{outcome:?}");
}

async fn a_stream_outlasts_a_refused_connection(client: &Client, refusing_url: &str) {
    let (sender, attempts) = std::sync::mpsc::channel();
    let builder = client.to_builder().base_url(refusing_url);
    let builder = builder.token_provider(move || {
        sender.send(()).unwrap();
        async { Ok("any".to_owned()) }
    });
    let client = builder.backoff(Duration::ZERO).build().unwrap();
    let outcome = client.store().upload(&at("/refused"), pieces(&["a"])).await;
    assert!(matches!(outcome, Err(Error::Transport(_))), "{outcome:?}");
    assert_eq!(attempts.try_iter().count(), 3);
}

async fn compressed_downloads_come_in_small_chunks(client: &Client) {
    for coding in ["gzip", "gzip_members", "deflate", "raw_deflate"] {
        for (way, size) in [("large", 1 << 24), ("bytewise", 100)] {
            let arg = at(&format!("/{way}/{coding}"));
            let (mut download, mut count) = (client.store().download(&arg).await.unwrap(), 0);
            while let Some(chunk) = download.chunk().await.unwrap() {
                assert!(chunk.len() <= 1 << 16 && chunk == vec![b'x'; chunk.len()]);
                count += chunk.len();
            }
            assert_eq!(count, size, "{way} {coding}");
        }
        for way in ["cut", "extended"] {
            let arg = at(&format!("/{way}/{coding}"));
            let outcome = client.store().download(&arg).await.unwrap().bytes().await;
            assert!(
                matches!(outcome, Err(Error::Transport(_))),
                "{way} {coding}"
            );
        }
    }
}

async fn a_given_http_client_stays_within_the_origin(client: &Client) {
    let policy = api::reqwest::redirect::Policy::none();
    let http = api::reqwest::Client::builder().redirect(policy).build();
    let given = client.to_builder().http_client(http.unwrap()).build();
    let outcome = given.unwrap().store().download(&at("/moved")).await;
    assert_eq!(outcome.unwrap_err().response().unwrap().status, 302);
    client.store().download(&at("/moved")).await.unwrap();
}

async fn many_calls_share_connections(client: &Client) {
    let call = |path| {
        let client = client.clone();
        tokio::spawn(async move { client.store().upload(&at(path), "a").await.unwrap() })
    };
    for _ in 0..20 {
        call("/in_turn").await.unwrap();
    }
    for task in Vec::from_iter((0..CALLS).map(|_| call("/at_once"))) {
        task.await.unwrap();
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let urls: Vec<String> = std::env::args().skip(1).collect();
    let client = Client::builder().base_url(&urls[0]).build().unwrap();
    a_stream_must_have_its_declared_length(&client).await;
    a_rejected_call_does_not_read_its_content(&client).await;
    a_stream_outlasts_a_refused_connection(&client, &urls[1]).await;
    compressed_downloads_come_in_small_chunks(&client).await;
    a_given_http_client_stays_within_the_origin(&client).await;
    many_calls_share_connections(&client).await;
}
