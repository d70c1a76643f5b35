from pathlib import Path

from stripe_api import Client, common


def connect(url: str) -> Client:
    version = {"Stripe-Version": "2026-09-30.endive"}
    return Client(base_url=url, bearer_auth="sk_test_made_up", headers=version, max_retries=0)


def create_customer(client: Client) -> object:
    customer = client.customers.create(
        email="buyer+shop@example.com",
        address={"line1": "1 Rue d'Été", "city": "Lyon", "country": "FR"},
        preferred_locales=["fr", "en"],
        metadata={"plan": "pro"},
    )
    assert customer.address
    return [customer.id, customer.address.line1, customer.metadata]


def clear_address(client: Client) -> object:
    customer = client.customers.update(customer="cus_1", address=None)
    return [customer.id, customer.address]


def list_customers(client: Client) -> object:
    customers = client.customers.list_items(limit=2, created={"gte": 1767225600})
    return [customer.id for customer in customers]


def start_checkout(client: Client) -> object:
    session = client.checkout.create_session(
        mode="payment",
        customer="cus_1",
        success_url="https://example.com/done?session={CHECKOUT_SESSION_ID}",
        line_items=[
            {"price": "price_1", "quantity": 2},
            {
                "price_data": {"currency": "eur", "unit_amount": 500, "product_data": {"name": "Gift wrap"}},
                "quantity": 1,
            },
        ],
        metadata={"order_id": "6735", "gift note": "a & b = c"},
    )
    return [session.url, session.amount_total, session.status, session.metadata]


def create_payment(client: Client) -> object:
    intent = client.payment_intents.create(
        amount=2000, currency="eur", customer="cus_1", automatic_payment_methods={"enabled": True}
    )
    return [intent.client_secret, intent.status, intent.customer]


def get_payment(client: Client) -> object:
    intent = client.payment_intents.get(intent="pi_1", expand=["customer"])
    assert isinstance(intent.customer, common.Customer)
    return [intent.amount, intent.customer.email]


def upload_file(client: Client) -> object:
    file = client.files.create(file=Path("receipt.png"), purpose="dispute_evidence")
    return [file.id, file.size]
