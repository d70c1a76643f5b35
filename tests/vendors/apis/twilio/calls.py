"""Twilio's calls, with replies that fit its document."""

from vendor import Call, Vendor

ACCOUNT, MESSAGE, CALL = "AC" + "a" * 32, "SM" + "1" * 32, "CA" + "1" * 32
FOLDER = f"/2010-04-01/Accounts/{ACCOUNT}"
NUMBERS = {"To": "+15555550100", "From": "+15555550199"}
# The document lists such headers for every reply.
HEADERS = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Allow-Methods": "GET, POST, DELETE, OPTIONS",
    "Access-Control-Allow-Credentials": "true",
    "Access-Control-Expose-Headers": "ETag",
}
RESOURCE = {
    "account_sid": ACCOUNT,
    "api_version": "2010-04-01",
    "date_created": "Thu, 01 Jan 2026 00:00:00 +0000",
    "date_updated": "Thu, 01 Jan 2026 00:00:01 +0000",
    "direction": "outbound-api",
    "from": NUMBERS["From"],
    "to": NUMBERS["To"],
    "price": None,
    "price_unit": "USD",
    "status": "queued",
}


def reply(body, status=200):
    return {"status": status, "json": body, "headers": HEADERS}


def message(number, **changes):
    sid = "SM" + str(number) * 32
    return RESOURCE | {
        "sid": sid,
        "body": "Prêt à 5 h & 10 % off",
        "date_sent": None,
        "error_code": None,
        "error_message": None,
        "messaging_service_sid": None,
        "num_media": "2",
        "num_segments": "1",
        "subresource_uris": {"media": f"{FOLDER}/Messages/{sid}/Media.json"},
        "uri": f"{FOLDER}/Messages/{sid}.json",
        **changes,
    }


def call(**changes):
    return RESOURCE | {
        "sid": CALL,
        "answered_by": None,
        "duration": None,
        "end_time": None,
        "from_formatted": "(555) 555-0199",
        "parent_call_sid": None,
        "phone_number_sid": "PN" + "1" * 32,
        "queue_time": "0",
        "start_time": None,
        "subresource_uris": {"recordings": f"{FOLDER}/Calls/{CALL}/Recordings.json"},
        "to_formatted": "(555) 555-0100",
        "uri": f"{FOLDER}/Calls/{CALL}.json",
        **changes,
    }


def page(index, numbers, has_more):
    """The links have no host."""

    def link(to):
        return f"{FOLDER}/Messages.json?To=%2B15555550100&PageSize=2&Page={to}" + (f"&PageToken=PA{to}" if to else "")

    return reply(
        {
            "messages": [message(number) for number in numbers],
            "page": index,
            "page_size": 2,
            "start": 2 * index,
            "end": 2 * index + len(numbers) - 1,
            "uri": link(index),
            "first_page_uri": link(0),
            "previous_page_uri": link(index - 1) if index else None,
            "next_page_uri": link(index + 1) if has_more else None,
        }
    )


CALLS = {
    "send_message": Call(
        "messages/create",
        {
            "AccountSid": ACCOUNT,
            **NUMBERS,
            "Body": "Prêt à 5 h & 10 % off",
            "MediaUrl": ["https://example.com/1.png", "https://example.com/2.png"],
        },
        [reply(message(1), 201)],
        {"sid": MESSAGE, "status": "queued", "body": "Prêt à 5 h & 10 % off"},
    ),
    "get_message": Call(
        "messages/fetch",
        {"AccountSid": ACCOUNT, "Sid": MESSAGE},
        [reply(message(1, status="undelivered", error_code=30003, price="-0.00790"))],
        {"status": "undelivered", "error_code": 30003, "price": "-0.00790"},
    ),
    "list_messages": Call(
        "messages/list",
        {"AccountSid": ACCOUNT, "To": NUMBERS["To"], "PageSize": 2},
        [page(0, [1, 2], True), page(1, [3, 4], True), page(2, [5], False)],
        {"sid": ["SM" + digit * 32 for digit in "12345"]},
        iterates="pages",
    ),
    "make_call": Call(
        "calls/create",
        {
            "AccountSid": ACCOUNT,
            **NUMBERS,
            "Twiml": "<Response><Say>Hello</Say></Response>",
            "Record": True,
            "StatusCallbackEvent": ["ringing", "answered"],
        },
        [reply(call(), 201)],
        {"sid": CALL, "status": "queued"},
    ),
    "hang_up": Call(
        "calls/update",
        {"AccountSid": ACCOUNT, "Sid": CALL, "Status": "completed"},
        [reply(call(status="completed", duration="15"))],
        {"status": "completed", "duration": "15"},
    ),
}

TWILIO = Vendor(
    "twilio",
    "twilio.json",
    {"credentials": {"account_sid_auth_token": {"username": ACCOUNT, "password": "made-up"}}},
    CALLS,
    different_headers={"accept-charset": "The SDK asks for UTF-8, which JSON always is."},
)
