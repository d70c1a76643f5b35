//! Hand-written axum with derived types. It checks no constraint.

use axum::serve::ListenerExt as _;
use axum::{Json, Router, routing::post};
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
struct Order {
    id: u32,
    customer: Customer,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<String>,
    lines: Vec<Line>,
}

#[derive(Deserialize, Serialize)]
struct Customer {
    name: String,
    email: String,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Status {
    Draft,
    Placed,
    Shipped,
}

#[derive(Deserialize, Serialize)]
struct Line {
    sku: String,
    title: String,
    quantity: u32,
    price: f64,
    is_gift: bool,
    tags: Vec<String>,
}

async fn place(Json(order): Json<Order>) -> Json<Order> {
    Json(order)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> std::io::Result<()> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    let listener = listener.tap_io(|socket| drop(socket.set_nodelay(true)));
    axum::serve(listener, Router::new().route("/orders", post(place))).await
}
