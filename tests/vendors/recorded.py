"""Reduces a recorded request to what a server would understand by it."""

import json
from email.parser import BytesParser
from urllib.parse import parse_qs, urlsplit

# What HTTP libraries add. Node's `fetch` always sends the last two.
TRANSPORT = (
    "accept-encoding",
    "connection",
    "content-length",
    "host",
    "transfer-encoding",
    "accept-language",
    "sec-fetch-mode",
)
# The starts of the names of headers that only say which SDK is calling.
TELEMETRY = ("user-agent", "x-stainless-", "x-stripe-client-user-agent", "x-twilio-client")


def fields_of(text):
    """Each name's values in order. The order of different names means nothing."""
    return parse_qs(text, keep_blank_values=True, strict_parsing=bool(text), errors="strict")


def parts_of(request):
    form = BytesParser().parsebytes(f"Content-Type: {request.headers['Content-Type']}\r\n\r\n".encode() + request.body)
    assert form.is_multipart() and not form.defects, request.body
    parts = {}
    for part in form.get_payload():
        name = part.get_param("name", header="Content-Disposition")
        parts.setdefault(name, []).append((part.get_filename(), part.get_content_type(), part.get_payload(decode=True)))
    return parts


def body_of(request, media_type):
    assert len(request.body) == request.size, "the server kept only the start of the body"
    match media_type:
        case "application/json":
            # As text, since Python takes `true` for `1`.
            return json.dumps(json.loads(request.body, parse_int=float), sort_keys=True)
        case "application/x-www-form-urlencoded":
            return fields_of(request.body.decode())
        case "multipart/form-data":
            return parts_of(request)
        case _:
            return request.body


def credentials_of(request, vendor):
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return "Bearer" if scheme in vendor.bearer_names else scheme, secret


def meaning_of(request, vendor, call):
    target = urlsplit(request.target)
    # Twilio's SDK gives a media type to some requests that have no body.
    media_type = request.headers.get_content_type() if request.body else None
    left_out = {"authorization", "content-type", *TRANSPORT, *vendor.different_headers, *call.different_headers}
    names = {name.lower() for name in request.headers} - left_out
    return {
        "method": request.method,
        "path": target.path,
        "query": fields_of(target.query),
        "credentials": credentials_of(request, vendor),
        "media type": media_type,
        "headers": {name: request.headers.get_all(name) for name in names if not name.startswith(TELEMETRY)},
        "body": body_of(request, media_type),
    }
