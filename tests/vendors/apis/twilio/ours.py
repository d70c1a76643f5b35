from twilio_api import Client

ACCOUNT, MESSAGE, CALL = "AC" + "a" * 32, "SM" + "1" * 32, "CA" + "1" * 32


def connect(url: str) -> Client:
    return Client(base_url=url, account_sid_auth_token=(ACCOUNT, "made-up"), max_retries=0)


def send_message(client: Client) -> object:
    message = client.messages.create(
        account_sid=ACCOUNT,
        to="+15555550100",
        from_="+15555550199",
        body="Prêt à 5 h & 10 % off",
        media_url=["https://example.com/1.png", "https://example.com/2.png"],
    )
    return [message.sid, message.status, message.body]


def get_message(client: Client) -> object:
    message = client.messages.fetch(account_sid=ACCOUNT, sid=MESSAGE)
    return [message.status, message.error_code, message.price]


def list_messages(client: Client) -> object:
    return [message.sid for message in client.messages.list_items(account_sid=ACCOUNT, to="+15555550100", page_size=2)]


def make_call(client: Client) -> object:
    call = client.calls.create(
        account_sid=ACCOUNT,
        to="+15555550100",
        from_="+15555550199",
        twiml="<Response><Say>Hello</Say></Response>",
        record=True,
        status_callback_event=["ringing", "answered"],
    )
    return [call.sid, call.status]


def hang_up(client: Client) -> object:
    call = client.calls.update(account_sid=ACCOUNT, sid=CALL, status="completed")
    return [call.status, call.duration]
