//! Does with `specs/http` what a driver cannot. `test_rust_http.py` has the server, which repeats a
//! request's body if a `GET /file` follows.

use std::convert::Infallible;
use std::io::{Seek as _, SeekFrom};
use std::os::unix::fs::{PermissionsExt as _, symlink};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{fs, io};

use api::media::{Attachments, Picture};
use api::serde_json::{self, json};
use api::{Client, Error, File, Json, OAuth, with_response};
use futures_util::{TryStreamExt as _, stream};

const GIGABYTE: u64 = 1 << 30;

fn with_header(client: &Client, name: &str, value: &str) -> Client {
    client.to_builder().header(name, value).build().unwrap()
}

fn once(text: &'static str) -> File {
    File::from_stream(stream::iter([Ok::<_, Infallible>(text)]))
}

async fn stored(client: &Client) -> File {
    client.media().get_file().await.unwrap()
}

async fn files_on_disk_are_sent_again(client: &Client) {
    fs::write("a.txt", "abcdef").unwrap();
    let mut open = fs::File::open("a.txt").unwrap();
    open.seek(SeekFrom::Start(2)).unwrap();
    let named = File::open("a.txt").await.unwrap();
    assert_eq!((named.name(), named.length()), (Some("a.txt"), Some(6)));
    for (file, text) in [
        (&named, "abcdef"),
        (&File::from_file(open).await.unwrap(), "cdef"),
    ] {
        let flaky = with_header(client, "X-Fail-Once", text);
        flaky.media().put_file(file).await.unwrap();
        assert_eq!(stored(client).await.bytes().await.unwrap(), text);
    }
    for changed in ["abc", "abcdefgh"] {
        fs::write("a.txt", changed).unwrap();
        let outcome = client.media().put_file(&named).await;
        assert!(matches!(outcome, Err(Error::Transport(_))), "{outcome:?}");
    }
    assert!(File::open(".").await.is_err());
    let unsized_file = File::open("/proc/self/status").await.unwrap();
    assert!(unsized_file.bytes().await.unwrap().starts_with(b"Name:"));
}

async fn a_stream_is_sent_once(client: &Client) {
    let (flaky, file) = (with_header(client, "X-Fail-Once", "stream"), once("ab"));
    let error = flaky.media().put_file(&file).await.unwrap_err();
    assert_eq!(error.status().unwrap(), 503);
    let outcome = client.media().put_file(&file.clone()).await;
    assert!(matches!(outcome, Err(Error::Invalid(_))), "{outcome:?}");
    assert!(matches!(file.bytes().await, Err(Error::Invalid(_))));

    // A rejected call leaves the stream for a corrected one.
    let file = once("kept");
    let outcome = client
        .media()
        .put_picture(&Picture::new("a\nb", file.clone()))
        .await;
    assert!(matches!(outcome, Err(Error::Invalid(_))), "{outcome:?}");
    client.media().put_file(&file).await.unwrap();
    client
        .media()
        .put_file(&stored(client).await)
        .await
        .unwrap();
    let chunks: Vec<_> = stored(client).await.stream().try_collect().await.unwrap();
    assert_eq!(chunks.concat(), b"kept");
}

async fn a_struct_with_a_file_has_its_traits() {
    let picture = Picture::new("me", once("hi").with_name("a"));
    assert_eq!(picture, picture.clone());
    assert_ne!(picture, Picture::new("me", once("hi").with_name("a")));
    assert!(format!("{picture:?}").contains(r#"File { name: Some("a")"#));
    assert!(
        picture
            .to_json()
            .unwrap_err()
            .to_string()
            .contains("load_files")
    );
    picture.load_files().await.unwrap();
    let json = serde_json::to_value(&picture).unwrap();
    assert_eq!(
        json,
        json!({"name": "me", "image": {"content": "aGk=", "name": "a"}})
    );
    assert_eq!(serde_json::from_value::<Picture>(json).unwrap(), picture);
}

async fn saving_replaces_a_file_only_when_it_is_complete() {
    fs::create_dir("saved").unwrap();
    fs::write("saved/old", "old").unwrap();
    fs::set_permissions("saved/old", fs::Permissions::from_mode(0o600)).unwrap();
    symlink("old", "saved/link").unwrap();
    let broken = File::from_stream(stream::iter([Ok("a"), Err(io::Error::other("broken"))]));
    assert!(matches!(broken.save("saved/link").await, Err(Error::Io(_))));
    let endless = File::from_stream(stream::pending::<io::Result<&str>>());
    let patience = Duration::from_millis(200);
    assert!(
        tokio::time::timeout(patience, endless.save("saved/link"))
            .await
            .is_err()
    );
    assert_eq!(fs::read("saved/old").unwrap(), b"old");
    once("new").save("saved/link").await.unwrap();
    assert_eq!(fs::read("saved/old").unwrap(), b"new");
    assert_eq!(
        fs::metadata("saved/old").unwrap().permissions().mode() & 0o777,
        0o600
    );
    assert_eq!(fs::read_dir("saved").unwrap().count(), 2);
}

async fn an_http_client_may_add_the_credentials(url: &str) {
    let builder = Client::builder().base_url(url);
    let outcome = builder.clone().build().unwrap().access().by_key().await;
    assert!(outcome.unwrap_err().to_string().contains("`key`"));
    let own = builder.http_client(api::reqwest::Client::new());
    own.build().unwrap().access().by_key().await.unwrap();
}

async fn a_failing_hook_ends_the_call(client: &Client) {
    let count = Arc::new(AtomicUsize::new(0));
    let seen = Arc::clone(&count);
    let builder = client.to_builder().header("X-Fail-Once", "hook");
    let counting = builder.after_response(move |_| {
        seen.fetch_add(1, Ordering::Relaxed);
        Err("no".into())
    });
    let before = counting.clone().before_request(|_| Err("no".into()));
    let not_ascii = counting.clone().before_request(|request| {
        let name = api::reqwest::header::HeaderValue::from_bytes("é".as_bytes())?;
        request.headers.insert("X-Name", name);
        Ok(())
    });
    let outcome = not_ascii.build().unwrap().media().get_file().await;
    assert!(matches!(outcome, Err(Error::Invalid(_))), "{outcome:?}");
    for (builder, responses) in [(before, 0), (counting, 1)] {
        let outcome = builder.build().unwrap().media().get_file().await;
        assert!(matches!(outcome, Err(Error::Hook(_))), "{outcome:?}");
        assert_eq!(count.load(Ordering::Relaxed), responses);
    }
    let no_call = with_response(async { api::Result::<()>::Ok(()) }).await;
    assert!(matches!(no_call, Err(Error::Invalid(_))));
}

/// The server takes a while over a token, and accepts each refresh token once.
async fn a_cancelled_call_does_not_stop_a_refresh(client: &Client) {
    let oauth = OAuth::new().client_id("app").token_url("/slow");
    let with = |oauth| client.to_builder().oauth(oauth).build().unwrap();
    let user = with(oauth.clone().refresh_token("first"));
    let cancelled = tokio::time::timeout(Duration::from_millis(100), user.access().by_oauth());
    assert!(cancelled.await.is_err());
    user.access().by_oauth().await.unwrap();

    let failing = oauth
        .clone()
        .on_refresh_token(|_| async { Err("full".into()) });
    let user = with(failing.refresh_token("second"));
    assert!(matches!(
        user.access().by_oauth().await,
        Err(Error::OAuth(_))
    ));
    user.access().by_oauth().await.unwrap();

    let user = with(oauth.refresh_token("third").token_url("/huge"));
    assert!(matches!(
        user.access().by_oauth().await,
        Err(Error::OAuth(_))
    ));
}

fn peak_memory() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let after = status.split("VmHWM:").nth(1).unwrap();
    after
        .split_whitespace()
        .next()
        .unwrap()
        .parse::<u64>()
        .unwrap()
        * 1024
}

/// Prints the peak memory after each transfer, first of nothing and then of a gigabyte.
async fn transfers(client: &Client) {
    for size in [0, GIGABYTE] {
        fs::File::create("sparse").unwrap().set_len(size).unwrap();
        let file = File::open("sparse").await.unwrap();
        client.media().put_file(&file).await.unwrap();
        println!("{}", peak_memory());
        let form = Attachments::new("Big").with_cover(file);
        client.media().attach(&form).await.unwrap();
        println!("{}", peak_memory());
        let received = stored(&with_header(client, "X-Size", &size.to_string())).await;
        received.save("sparse").await.unwrap();
        assert_eq!(fs::metadata("sparse").unwrap().len(), size);
        fs::remove_file("sparse").unwrap();
        println!("{}", peak_memory());
    }
}

#[tokio::main]
async fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let builder = Client::builder().base_url(&arguments[0]).key("any");
    let client = builder.backoff(Duration::ZERO).build().unwrap();
    if arguments[1] == "transfers" {
        return transfers(&client).await;
    }
    files_on_disk_are_sent_again(&client).await;
    a_stream_is_sent_once(&client).await;
    a_struct_with_a_file_has_its_traits().await;
    saving_replaces_a_file_only_when_it_is_complete().await;
    an_http_client_may_add_the_credentials(&arguments[0]).await;
    a_failing_hook_ends_the_call(&client).await;
    a_cancelled_call_does_not_stop_a_refresh(&client).await;
}
