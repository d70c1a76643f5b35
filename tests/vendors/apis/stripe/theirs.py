import stripe

stripe.enable_telemetry = False


def connect(url):
    return stripe.StripeClient(
        "sk_test_made_up",
        stripe_version="2026-09-30.endive",
        base_addresses=dict.fromkeys(["api", "connect", "files", "meter_events"], url),
        max_network_retries=0,
    )


def create_customer(client):
    customer = client.v1.customers.create(
        {
            "email": "buyer+shop@example.com",
            "address": {"line1": "1 Rue d'Été", "city": "Lyon", "country": "FR"},
            "preferred_locales": ["fr", "en"],
            "metadata": {"plan": "pro"},
        }
    )
    return [customer.id, customer.address.line1, customer.metadata.to_dict()]


def clear_address(client):
    customer = client.v1.customers.update("cus_1", {"address": ""})
    return [customer.id, customer.address]


def list_customers(client):
    customers = client.v1.customers.list({"limit": 2, "created": {"gte": 1767225600}})
    return [customer.id for customer in customers.auto_paging_iter()]


def start_checkout(client):
    session = client.v1.checkout.sessions.create(
        {
            "mode": "payment",
            "customer": "cus_1",
            "success_url": "https://example.com/done?session={CHECKOUT_SESSION_ID}",
            "line_items": [
                {"price": "price_1", "quantity": 2},
                {
                    "price_data": {"currency": "eur", "unit_amount": 500, "product_data": {"name": "Gift wrap"}},
                    "quantity": 1,
                },
            ],
            "metadata": {"order_id": "6735", "gift note": "a & b = c"},
        }
    )
    return [session.url, session.amount_total, session.status, session.metadata.to_dict()]


def create_payment(client):
    intent = client.v1.payment_intents.create(
        {"amount": 2000, "currency": "eur", "customer": "cus_1", "automatic_payment_methods": {"enabled": True}}
    )
    return [intent.client_secret, intent.status, intent.customer]


def get_payment(client):
    intent = client.v1.payment_intents.retrieve("pi_1", {"expand": ["customer"]})
    return [intent.amount, intent.customer.email]


def upload_file(client):
    with open("receipt.png", "rb") as receipt:
        file = client.v1.files.create({"file": receipt, "purpose": "dispute_evidence"})
    return [file.id, file.size]
