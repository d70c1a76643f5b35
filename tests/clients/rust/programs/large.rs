//! Calls a route of `large/` with Tokio's default stacks. It compiles with or without `box-large`.

use api::store::{Aisle, Depot, Floor, Order, Outlet, Place, Refusal, Shelf};
use api::{Client, Error};

fn aisle() -> Aisle {
    Aisle::new().with_shelf9(Shelf::new().with_item9("tea"))
}

fn floor() -> Floor {
    Floor::new().with_aisle9(aisle())
}

fn depot() -> Depot {
    Depot::new().with_floor9(floor())
}

fn order() -> Box<Order> {
    let order = Order::new(depot()).with_source(floor()).with_spare(aisle());
    Box::new(order.with_place(Place::Outlet(Outlet::new(aisle()))))
}

async fn succeed(client: &Client, order: &Order) {
    assert_eq!(&client.store().echo(order).await.unwrap(), order);
}

async fn fail(client: &Client, order: &Order) {
    match client.store().echo(order).await {
        Err(Error::Route { error, .. }) => assert_eq!(error, Refusal::Full(depot())),
        other => panic!("{other:?}"),
    }
}

async fn calls() {
    let client = Client::builder().base_url(std::env::var("URL").unwrap());
    let (client, order) = (client.build().unwrap(), order());
    succeed(&client, &order).await;
    fail(&client, &order).await;
    println!("{}", size_of::<Order>());
}

#[tokio::main]
async fn main() {
    match std::env::var("THREAD").unwrap().as_str() {
        "worker" => tokio::spawn(calls()).await.unwrap(),
        _ => calls().await,
    }
}
