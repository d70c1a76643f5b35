"""Stripe's calls, with replies that fit its document."""

from vendor import Call, Vendor, upload

CREATED = {"created": 1767225600, "livemode": False}
ADDRESS = {"line1": "1 Rue d'Été", "city": "Lyon", "country": "FR"}
SESSION = CREATED | {
    "id": "cs_test_1",
    "object": "checkout.session",
    "amount_subtotal": 4500,
    "amount_total": 4500,
    "automatic_tax": {"enabled": False, "liability": None, "provider": None, "status": None},
    "cancel_url": None,
    "currency": "eur",
    "custom_fields": [],
    "custom_text": {"after_submit": None, "shipping_address": None, "submit": None},
    "customer": "cus_1",
    "customer_details": None,
    "discounts": [],
    "expires_at": 1767312000,
    "invoice": None,
    "metadata": {"order_id": "6735", "gift note": "a & b = c"},
    "mode": "payment",
    "payment_intent": None,
    "payment_method_options": {"card": {"request_three_d_secure": "automatic"}},
    "payment_method_types": ["card", "link"],
    "payment_status": "unpaid",
    "phone_number_collection": {"enabled": False},
    "shipping_options": [],
    "status": "open",
    "success_url": "https://example.com/done?session={CHECKOUT_SESSION_ID}",
    "total_details": {"amount_discount": 0, "amount_shipping": 0, "amount_tax": 0},
    "url": "https://checkout.example.com/c/pay/cs_test_1",
}
INTENT = CREATED | {
    "id": "pi_1",
    "object": "payment_intent",
    "amount": 2000,
    "amount_capturable": 0,
    "amount_details": {"tip": {}},
    "amount_received": 0,
    "automatic_payment_methods": {"allow_redirects": "always", "enabled": True},
    "canceled_at": None,
    "capture_method": "automatic_async",
    "client_secret": "pi_1_secret_made_up",
    "confirmation_method": "automatic",
    "currency": "eur",
    "customer": "cus_1",
    "last_payment_error": None,
    "latest_charge": None,
    "metadata": {},
    "next_action": None,
    "payment_method": None,
    "payment_method_options": {
        "card": {"installments": None, "mandate_options": None, "network": None, "request_three_d_secure": "automatic"},
        "link": {"persistent_token": None},
    },
    "payment_method_types": ["card", "link"],
    "status": "requires_payment_method",
}
FILE = {
    "id": "file_1",
    "object": "file",
    "created": 1767225600,
    "expires_at": None,
    "filename": "receipt.png",
    "links": {"object": "list", "data": [], "has_more": False, "url": "/v1/file_links?file=file_1"},
    "purpose": "dispute_evidence",
    "size": 67,
    "title": None,
    "type": "png",
    "url": "https://files.example.com/v1/files/file_1/contents",
}


def customer(number):
    return CREATED | {
        "id": f"cus_{number}",
        "object": "customer",
        "address": ADDRESS | {"line2": None, "postal_code": None, "state": None},
        "balance": 0,
        "currency": None,
        "default_source": None,
        "delinquent": False,
        "description": None,
        "discount": None,
        "email": "buyer+shop@example.com",
        "invoice_prefix": "0759376C",
        "invoice_settings": {"custom_fields": None, "default_payment_method": None, "footer": None},
        "metadata": {"plan": "pro"},
        "name": None,
        "preferred_locales": ["fr", "en"],
        "shipping": None,
        "tax_exempt": "none",
        "test_clock": None,
    }


def page(numbers, has_more):
    customers = [customer(number) for number in numbers]
    return {"json": {"object": "list", "url": "/v1/customers", "has_more": has_more, "data": customers}}


CALLS = {
    "create_customer": Call(
        "customers/create",
        {
            "email": "buyer+shop@example.com",
            "address": ADDRESS,
            "preferred_locales": ["fr", "en"],
            "metadata": {"plan": "pro"},
        },
        [{"json": customer(1)}],
        {"id": "cus_1", "address.line1": "1 Rue d'Été", "metadata": {"plan": "pro"}},
    ),
    "clear_address": Call(
        "customers/update",
        {"customer": "cus_1", "address": None},
        [{"json": customer(1) | {"address": None}}],
        {"id": "cus_1", "address": None},
    ),
    "list_customers": Call(
        "customers/list",
        {"limit": 2, "created": {"gte": 1767225600}},
        [page([1, 2], True), page([3, 4], True), page([5], False)],
        {"id": ["cus_1", "cus_2", "cus_3", "cus_4", "cus_5"]},
        iterates="pages",
    ),
    "start_checkout": Call(
        "checkout/create_session",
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
        },
        [{"json": SESSION}],
        {"url": SESSION["url"], "amount_total": 4500, "status": "open", "metadata": SESSION["metadata"]},
    ),
    "create_payment": Call(
        "payment_intents/create",
        {"amount": 2000, "currency": "eur", "customer": "cus_1", "automatic_payment_methods": {"enabled": True}},
        [{"json": INTENT}],
        {"client_secret": "pi_1_secret_made_up", "status": "requires_payment_method", "customer": "cus_1"},
    ),
    "get_payment": Call(
        "payment_intents/get",
        {"intent": "pi_1", "expand": ["customer"]},
        [{"json": INTENT | {"customer": customer(1)}}],
        {"amount": 2000, "customer.email": "buyer+shop@example.com"},
    ),
    "upload_file": Call(
        "files/create",
        {"file": upload("receipt.png"), "purpose": "dispute_evidence"},
        [{"json": FILE}],
        {"id": "file_1", "size": 67},
    ),
}

STRIPE = Vendor(
    "stripe",
    "stripe.json",
    {"credentials": {"bearer_auth": "sk_test_made_up"}, "headers": {"Stripe-Version": "2026-09-30.endive"}},
    CALLS,
    different_headers={
        "accept": "The SDK leaves it at `*/*`.",
        "idempotency-key": "The SDK makes a random one for each POST, which the document does not mention.",
    },
)
