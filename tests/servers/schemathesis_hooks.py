"""Every way in which the test narrows Schemathesis's checks. Schemathesis loads this, in its own environment."""

import base64
import json
import re

import jsonschema_rs
import schemathesis
from schemathesis.core import NOT_SET
from schemathesis.core.failures import AcceptedNegativeData
from schemathesis.core.jsonschema import make_validator
from schemathesis.core.parameters import ParameterLocation
from schemathesis.openapi.checks import RejectedPositiveData, UseAfterFree
from schemathesis.specs.openapi import _auth_retry
from schemathesis.transport.serialization import Binary

FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")

# The check `ignored_auth` needs credentials that are wrong, and the verifiers refuse only `bad`.
_auth_retry.INVALID_CREDENTIAL = "bad"
_auth_retry.INVALID_AUTH_HEADERS.update(
    _basic_auth="Basic " + base64.b64encode(b"bad:bad").decode(), _bearer_auth="Bearer bad"
)
schemathesis.serializer.alias("application/x-protobuf", "application/octet-stream")


@schemathesis.hook
def before_call(context, case, kwargs):
    # A field may be this header, but HTTP allows only the body's real length there.
    if case.headers and "Content-Length" in case.headers:
        del case.headers["Content-Length"]
    # JSON Schema cannot tell `1.0` from `1`, and the strict reader takes only the latter for an integer.
    if any(map(is_whole_float, leaves(case.body))):
        case.body = with_integers(case.body)
    for name, text in list((case.headers or {}).items()):
        if name == "Dropbox-API-Arg" and any(map(is_whole_float, leaves(parsed(text)))):
            case.headers[name] = json.dumps(with_integers(parsed(text)))


@schemathesis.hook
def filter_failure(context, failure, case, response):
    if isinstance(failure, AcceptedNegativeData):
        excuses = [is_valid_as_sent, is_time_of_its_pattern, has_only_another_header, has_its_cookie]
        return not any(excuse(case, response, failure) for excuse in excuses)
    if isinstance(failure, RejectedPositiveData) and response.status_code == 400:
        excuses = [has_year_zero, has_undefined_deep_value, has_miswritten_part, follows_guessed_link, has_omitted_key]
        return not any(excuse(case, response) for excuse in excuses)
    # The sample handlers keep nothing, so they cannot forget what was deleted.
    return not isinstance(failure, UseAfterFree)


def is_valid_as_sent(case, response, failure):
    """Outside JSON, every value is text, one item is a list of one, and nothing is an empty list or file."""
    others = [ParameterLocation.PATH, ParameterLocation.QUERY, ParameterLocation.HEADER, ParameterLocation.COOKIE]
    bodies = [it for it in case.operation.body if case.media_type in (None, it.media_type)]
    if not bodies or any(map(case.meta.is_negative_at, others)):
        return False
    schema = bodies[0].optimized_schema
    validator = make_validator(schema, jsonschema_rs.Draft202012Validator)
    if bodies[0].media_type not in FORMS:
        content = response.request.body or ""
        text = content if isinstance(content, str) else content.decode(errors="replace")
        return "json" not in bodies[0].media_type and validator.is_valid(text)
    given = {} if case.body is NOT_SET else case.body
    if not isinstance(given, dict):
        return False

    def fits(name, value):
        return not any(it.instance_path[:1] == [name] for it in validator.iter_errors({name: value}))

    sent = {name: [] for name in schema.get("required", []) if fits(name, [])}
    for name, value in mapped(given, lambda it: "" if isinstance(it, Binary) else it).items():
        items = [it for it in (value if isinstance(value, list) else [value]) if it is not None]
        texts = [it if isinstance(it, str) else str(it) for it in items]
        readings = [value, items, texts, *(texts if len(texts) == 1 else [])]
        if items:
            sent[name] = next((it for it in readings if fits(name, it)), value)
    return validator.is_valid(sent)


def is_time_of_its_pattern(case, response, failure):
    """A time's `pattern` is exact. Its `format` only annotates, and lacks `2024-5-1` and most leap seconds."""
    if not re.search("'date(-time)?' format", failure.message):
        return False
    times = {(it["format"], it["pattern"]) for it in time_schemas(case.operation.schema.raw_schema)}
    return any(
        re.search(pattern, text) and not jsonschema_rs.is_valid({"format": name}, text, validate_formats=True)
        for name, pattern in times
        for text in texts_of(case)
    )


def has_only_another_header(case, response, failure):
    """No server may refuse an unknown header. Schemathesis forgets that where `Content-Length` is declared."""
    is_declared = any(it.name == "Content-Length" for it in case.operation.headers)
    return is_declared and failure.message.endswith("in header - object with unexpected properties")


def has_its_cookie(case, response, failure):
    """Schemathesis leaves out a credential's cookie, and then adds the one that it was given."""
    missing = re.search("Missing `(.+)` at cookie$", failure.message)
    return missing and f" {missing[1]}=" in " " + response.request.headers.get("Cookie", "")


def has_year_zero(case, response):
    """RFC 3339 has the year 0, but Python's dates do not, and so no server takes it."""
    return "must be a real" in response.text and any(it.startswith("0000-") for it in texts_of(case))


def has_undefined_deep_value(case, response):
    """OpenAPI does not say how `deepObject` writes a list or `null`."""
    values = [value for name, value in (case.query or {}).items() if "[" in name]
    return any(isinstance(it, list) or it in (None, "null") for it in values)


def has_miswritten_part(case, response):
    """Schemathesis ignores the `encoding` of a form's nested value, and names no file that is in a choice."""
    if case.media_type not in FORMS or not isinstance(case.body, dict):
        return False
    media = case.operation.definition.raw["requestBody"]["content"][case.media_type]
    parts, encodings = media["schema"]["properties"], media.get("encoding", {})

    def is_nested(encoding):
        is_json = "json" in encoding.get("contentType", "") and case.media_type != "multipart/form-data"
        return is_json or encoding.get("style") == "deepObject"

    def is_miswritten(name):
        if name not in parts:
            return any(map(is_nested, encodings.values()))
        return is_nested(encodings.get(name, {})) or "binary" in leaves(parts[name].get("anyOf"))

    return any(map(is_miswritten, case.body))


def follows_guessed_link(case, response):
    """The stateful phase copies a value to any parameter with a like name, whatever its type."""
    return case.meta.phase.name == "stateful"


def has_omitted_key(case, response):
    """In `staff.Bag`, an omitted map takes the keys `x-*`. The public's document must not tell of it."""
    is_public = response.request.headers.get("X-Api-Key") != "staff"
    return case.path == "/staff/echo" and is_public and re.search(r'"path": ?"[^"]*\.bag\W+x-', response.text)


def leaves(value):
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from leaves(item)
    else:
        yield value


def parsed(text):
    try:
        return json.loads(text)
    except (TypeError, ValueError):
        return text


def texts_of(case):
    headers = [parsed(it) for it in (case.headers or {}).values()]
    values = [case.path_parameters, case.query, case.cookies, headers, case.body]
    return [it for it in leaves(values) if isinstance(it, str)]


def time_schemas(node):
    if isinstance(node, dict) and node.get("format") in ("date", "date-time") and "pattern" in node:
        yield node
    elif isinstance(node, dict | list):
        for item in node.values() if isinstance(node, dict) else node:
            yield from time_schemas(item)


def is_whole_float(value):
    return isinstance(value, float) and value.is_integer() and abs(value) <= 2**64


def with_integers(value):
    return mapped(value, lambda it: int(it) if is_whole_float(it) else it)


def mapped(value, change):
    if isinstance(value, dict):
        return {key: mapped(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [mapped(item, change) for item in value]
    return change(value)
