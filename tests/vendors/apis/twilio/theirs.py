from twilio.rest import Client

ACCOUNT, MESSAGE, CALL = "AC" + "a" * 32, "SM" + "1" * 32, "CA" + "1" * 32


def connect(url):
    client = Client(ACCOUNT, "made-up")
    client.api.base_url = url
    return client


def send_message(client):
    message = client.messages.create(
        to="+15555550100",
        from_="+15555550199",
        body="Prêt à 5 h & 10 % off",
        media_url=["https://example.com/1.png", "https://example.com/2.png"],
    )
    return [message.sid, message.status, message.body]


def get_message(client):
    message = client.messages(MESSAGE).fetch()
    return [message.status, message.error_code, message.price]


def list_messages(client):
    return [message.sid for message in client.messages.stream(to="+15555550100", page_size=2)]


def make_call(client):
    call = client.calls.create(
        to="+15555550100",
        from_="+15555550199",
        twiml="<Response><Say>Hello</Say></Response>",
        record=True,
        status_callback_event=["ringing", "answered"],
    )
    return [call.sid, call.status]


def hang_up(client):
    call = client.calls(CALL).update(status="completed")
    return [call.status, call.duration]
