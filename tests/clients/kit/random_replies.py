"""Random scripts for the scripted server: right responses, wrong ones, redirects and failures."""

import json

from .random_types import TEXTS

# What a damaged value may become. Many are almost right for some type.
STRAY_VALUES = [
    *[None, True, 0, -1, 1.5, 1.0, 2**31, 2**63, 2**64, 1e30, [], [None], {}, {".tag": "new"}, {".tag": 1}],
    *["", "1", "x", "nothing", "-_8", "YQ", "Y", "YW\nI=", "Y*==", "2024-02-30", "2024-5-1", "2024-05-31T24:00:00Z"],
]
STRAY_HEADERS = ["", "1", "+1", "01", "-0", "1.0", "1e3", "0x10", "1_0", "NaN", "inf", "TRUE", "a, ,b", '"a,b", c', "é"]
STRAY_BODIES = ["", " ", "null", "{", "{}{}", "[]", "<html>", '{"a": NaN}', '{"a": 1,}', '{"a": "\xff"}', '{"a": 01}']
DISPOSITIONS = [
    *["attachment", "attachment; filename=a.txt", 'inline;FileName="a; b.txt"', 'attachment; filename="..\\\\x/y"'],
    *["attachment; filename*=UTF-8''%C3%A9; filename=e", "attachment; filename=e; filename*=UTF-8''%00", "filename="],
]
# The `Content-Encoding`, and the changes that the server makes to the body.
CODINGS = [
    ("gzip", ["gzip"]),
    ("X-GZIP", ["gzip_members"]),
    ("deflate", ["deflate"]),
    ("deflate", ["raw_deflate"]),
    ("deflate, gzip", ["deflate", "gzip"]),
    ("identity", []),
    ("gzip", ["gzip", "without_trailer"]),
    ("gzip", ["gzip", "wrong_checksum"]),
    ("deflate", ["deflate", "first_half"]),
    ("compress", []),
]


def script_for(route, protocol, random):
    """The replies to one call, in order."""
    script = []
    while random.random() < 0.2:
        script.append(detour(random))
    # Never beside another detour: after a broken connection, Java's HTTP library repeats a GET by its own rules.
    if not script and random.random() < 0.04:
        script.append({"fault": "cut"})
    if route.cases:
        reply = case(route, random)
    else:
        reply = success(route, random) if random.random() < 0.7 else failure(route, protocol, random)
    reply["headers"]["X-Request-Id"] = "r1"
    if random.random() < 0.08:
        reply.pop("json", None)
        reply["bytes"] = random.choice(STRAY_BODIES)
    elif "json" in reply and random.random() < 0.05:
        reply["text"] = "\ufeff" + json.dumps(reply.pop("json"), indent=1)
    if random.random() < 0.05:
        reply["headers"]["Content-Type"] = random.choice(["text/html", "application/json; charset=latin1"])
    if random.random() < 0.15:
        reply["headers"]["Content-Encoding"], reply["codings"] = random.choice(CODINGS)
    elif random.random() < 0.03:
        reply = {"status": 204, "headers": reply["headers"]}
    return [*script, reply]


def detour(random):
    """A reply after which a client may send another request."""
    if random.random() < 0.6:
        location = random.choice(["/moved?a=%20", "next", "../up", "?only=query", "http://127.0.0.1:{port}/full#part"])
        headers = {"Location": location, "Set-Cookie": "a=b"}
        return {"status": random.choice([301, 302, 303, 307, 308]), "headers": headers}
    return random.choice([{"status": 429, "headers": {"Retry-After": "0"}}, {"status": 503}])


def case(route, random):
    """A reply with the value of one tag, and usually with a status of that tag."""
    statuses, kind = random.choice(route.cases)
    status = random.choice(statuses if random.random() < 0.8 else [200, 206, 404, 418, 504])
    return {"status": status, "headers": {}} | ({"json": maybe_damaged(kind.sample(), random)} if kind else {})


def success(route, random):
    if route.result_body != "json":
        return {"headers": {"Content-Disposition": random.choice(DISPOSITIONS)}, "text": random.choice(TEXTS)}
    value = route.result.sample() if route.result else None
    headers = {}
    for name, header in route.result_headers.items():
        if value and name in value:
            headers[header] = header_lines(value.pop(name), random)
    value = maybe_damaged(value, random)
    if route.style == "download":
        return {"headers": {"Dropbox-API-Result": json.dumps(value).replace("\x7f", "")}, "text": "the content"}
    return {"status": random.choice([200, 200, 200, 201, 202]), "headers": headers, "json": value}


def header_lines(value, random):
    """A field's value as the lines of a header, with a character for each byte."""
    items = value if isinstance(value, list) else [value]
    texts = [item if isinstance(item, str) else json.dumps(item) for item in items]
    if random.random() < 0.2:
        return [random.choice(STRAY_HEADERS)]
    lines = ["".join(filter(str.isprintable, text)).encode().decode("latin-1") for text in texts]
    return lines if random.random() < 0.3 else [", ".join(lines)]


def failure(route, protocol, random):
    status = random.choice(route.error_statuses if random.random() < 0.8 else [400, 401, 403, 404, 410, 500])
    value = maybe_damaged(route.error.sample() if route.error else {}, random)
    if protocol == "dropbox" and not route.is_rest:
        value = {"error_summary": "summary/", "error": value}
    return {"status": status, "headers": {}, "json": value}


def maybe_damaged(value, random):
    return damaged(value, random) if random.random() < 0.35 else value


def damaged(value, random):
    """`value` with one change at any depth: a key removed or added, or a value replaced."""
    if isinstance(value, dict) and value and random.random() < 0.9:
        key, change = random.choice(list(value)), random.random()
        if change < 0.15:
            return {other: item for other, item in value.items() if other != key}
        if change < 0.3:
            return value | {random.choice(["later", "name", "size", "form"]): random.choice(STRAY_VALUES)}
        return value | {key: damaged(value[key], random)}
    if isinstance(value, list) and value and random.random() < 0.8:
        return [*value[:-1], damaged(value[-1], random)]
    return random.choice(STRAY_VALUES)
