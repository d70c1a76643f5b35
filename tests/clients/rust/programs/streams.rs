//! Uses the streams of `specs/streams`. `test_rust_streams.py` scripts the server's replies.

use std::time::Duration;

use api::feeds::{Finite, Note, Opened, Problem, Question};
use api::serde_json::json;
use api::{Client, Error, EventStream, Json};
use futures_util::{StreamExt as _, TryStreamExt as _};

fn in_memory() {
    let json = json!({"id": "s1", "notes": [{"text": "a"}]});
    let opened = Opened::from_json(&json).unwrap();
    assert_eq!(opened, Opened::new("s1", vec![Note::new("a")].into()));
    assert_eq!(opened.clone().to_json().unwrap(), json);
    let fault = EventStream::<Note>::from_json(&json!([{"text": 1}])).unwrap_err();
    assert_eq!(fault.path(), "[0].text");
}

async fn beside_headers(client: &Client) {
    let mut opened = client.feeds().session().await.unwrap();
    let mut copy = opened.clone();
    assert_eq!((&*opened.id, &opened), ("s1", &copy));
    assert_eq!(
        format!("{opened:?}"),
        r#"Opened { id: "s1", notes: EventStream { .. } }"#
    );
    assert_eq!(opened.to_json().unwrap_err().path(), "notes");
    opened.load_files().await.unwrap();
    assert_eq!(opened.notes.try_next().await.unwrap(), Some(Note::new("a")));
    assert!(matches!(
        copy.notes.try_next().await,
        Err(Error::Invalid(_))
    ));
    assert_eq!(opened.notes.try_next().await.unwrap(), Some(Note::new("b")));
    assert!(opened.notes.next().await.is_none() && opened.notes.next().await.is_none());
}

/// The second event comes in two halves, with silences that outlast many short waits.
async fn with_interruptions(client: &Client) {
    let mut notes: Finite<Problem> = client.feeds().follow(&Question::new("hi")).await.unwrap();
    let (mut texts, mut interruptions) = (Vec::new(), 0);
    loop {
        match tokio::time::timeout(Duration::from_millis(5), notes.try_next()).await {
            Ok(Ok(Some(note))) => texts.push(note.text),
            Ok(outcome) => break assert!(matches!(outcome, Ok(None))),
            Err(_) => interruptions += 1,
        }
    }
    assert!(texts == ["a", "b"] && interruptions > 0);
}

async fn in_a_task(client: &Client) {
    let notes = client.feeds().export().await.unwrap();
    let texts = tokio::spawn(notes.map_ok(|it| it.text).try_collect::<Vec<_>>());
    assert_eq!(texts.await.unwrap().unwrap(), ["a"]);
}

#[tokio::main]
async fn main() {
    let url = std::env::args().nth(1).unwrap();
    let client = Client::builder().base_url(url).build().unwrap();
    in_memory();
    beside_headers(&client).await;
    with_interruptions(&client).await;
    in_a_task(&client).await;
    drop(client.feeds().changes().await.unwrap());
    // Leaving would close that connection too, so the test says when.
    std::io::stdin().lines().next();
}
