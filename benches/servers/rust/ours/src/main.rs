use api::orders::Order;
use api::server::{self, Context, Server};
use axum::serve::ListenerExt as _;

struct Orders;

impl server::orders::Handlers for Orders {
    async fn place(&self, _: Context, order: Order) -> server::Result<Order> {
        Ok(order)
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> std::io::Result<()> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    let listener = listener.tap_io(|socket| drop(socket.set_nodelay(true)));
    axum::serve(listener, Server::new(Orders, ()).into_router()).await
}
