#!/usr/bin/env python3
"""Calls every route of each SPEC on the mock server, and checks the responses with `stonec validate --strict`.

Each route is called once for its result, and once for each tag of its error. Usage: every_route.py SPEC...
"""

import base64
import copy
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote, urlencode

from kit import ir_of, mock, stonec
from kit.plain_http import FORM_END, JSON, MULTIPART, form_part, send

VOID = {"kind": "void"}


def annotation(node, name):
    """The arguments of the annotation `name` on a node of the IR, or None if it has no such annotation."""
    return next((found["args"] for found in node.get("annotations", []) if found["type"] == name), None)


def routes_of(ir):
    """Yields each route of the IR with its RPC path, such as `/files/move_v2`."""
    for namespace, entry in ir["namespaces"].items():
        for label, route in entry["routes"].items():
            name, version = label.rsplit(":", 1)
            yield f"/{namespace}/{name}" + ("" if version == "1" else f"_v{version}"), route


def definition_of(ir, reference):
    namespace, _, name = reference.get("name", "").partition(".")
    return ir["namespaces"].get(namespace, {}).get("types", {}).get(name, {})


def members_of(ir, reference):
    """The fields or tags of a struct or a union, with those that it inherits."""
    if not (definition := definition_of(ir, reference)):
        return []
    case = annotation(definition, "json.Case") or annotation(
        ir["namespaces"][reference["name"].split(".")[0]], "json.Case"
    )
    own = [field | {"key": key_of(field, case)} for field in definition["fields"] if not field["omitted"]]
    return members_of(ir, {"name": definition["parent"] or ""}) + own


def key_of(field, case):
    """A field's key in JSON."""
    if renamed := annotation(field, "json.Name"):
        return renamed["name"]
    assert case in (None, {"style": "camel"}), "this script supports only camel case"
    return re.sub("_(.)", lambda found: found[1].upper(), field["name"]) if case else field["name"]


def arguments(ir, folder):
    """A valid argument for each route, by path. They come from a mock in which each route returns its argument type."""
    mirror = copy.deepcopy(ir)
    for _, route in routes_of(mirror):
        route.update(arg=VOID, result=route["arg"], annotations=[])
    (folder / "mirror.json").write_text(json.dumps(mirror))
    with mock(folder / "mirror.json", "--option", "protocol=rpc") as url:
        return {path: send(url + path).json for path, route in routes_of(ir) if route["arg"] != VOID}


def text_of(value):
    """A value as it is written in a path, query, header or form."""
    if isinstance(value, list | dict):
        return ",".join(map(text_of, value.values() if isinstance(value, dict) else value))
    return value if isinstance(value, str) else json.dumps(value)


def rest_request(ir, route, arg):
    """The path, method, body and headers of a REST call. It supports only multipart forms and comma-separated lists."""
    binding = annotation(route, "http.Route")
    path, query, headers, json_fields, body = binding["path"], {}, dict(JSON), {}, None
    form = ""
    if annotation(definition_of(ir, route["arg"]), "json.Patch") is not None:
        headers["Content-Type"] = "application/merge-patch+json"
    for field in members_of(ir, route["arg"]):
        if (key := field["key"]) not in arg:
            continue
        if (slot := "{" + field["name"] + "}") in path:
            path = path.replace(slot, quote(text_of(arg[key]), safe=""))
        elif header := annotation(field, "http.Header"):
            headers[header["name"]] = text_of(arg[key])
        elif annotation(field, "http.Form") is not None:
            form += form_part(key, text_of(arg[key]))
            body, headers["Content-Type"] = form + FORM_END, MULTIPART["Content-Type"]
        elif annotation(field, "http.Body") is not None:
            body = base64.b64decode(arg[key]) if field["type"]["kind"] == "bytes" else json.dumps(arg[key])
        elif annotation(field, "http.Query") is not None or binding["method"] in ("GET", "HEAD", "DELETE"):
            query[key] = text_of(arg[key])
        else:
            json_fields[key] = arg[key]
    return f"{path}?{urlencode(query)}", binding["method"], json.dumps(json_fields) if json_fields else body, headers


def rest_result(ir, route, response):
    """Puts the JSON of a REST route's result together from the response's body and headers."""
    is_json = response.headers["Content-Type"] == "application/json"
    fields = members_of(ir, route["result"])
    result = response.json if is_json else {}
    for field in fields:
        if annotation(field, "http.Body") is not None:
            result = {field["key"]: result if is_json else base64.b64encode(response.body).decode()}
    for field in fields:
        if (header := annotation(field, "http.Header")) and (text := response.headers[header["name"]]):
            result[field["key"]] = int(text) if text.isdigit() else text
    return result


def response_values(ir, url, path, route, arg):
    """Calls a route for its result and for each error tag, and yields each response as its type and its value."""
    attrs, binding = route["attrs"], annotation(route, "http.Route")
    is_dropbox = {"host", "style", "auth"} <= attrs.keys() and not binding
    style = attrs["style"] if is_dropbox else "rpc"
    method, body, headers = "POST", None if route["arg"] == VOID else json.dumps(arg), dict(JSON)
    if binding:
        path, method, body, headers = rest_request(ir, route, arg)
    elif style != "rpc":
        headers = {"Dropbox-API-Arg": json.dumps(arg), "Content-Type": "application/octet-stream"}
        body = b"content" if style == "upload" else None
    headers["Authorization"] = "Basic YTpi" if attrs.get("auth") == "app" else "Bearer token"

    response = send(url + path, method, body, headers)
    assert response.status == (binding or {}).get("status", 200), (path, response.status, response.text)
    if route["result"] == VOID:
        assert response.body in (b"", b"null")
    elif binding:
        yield route["result"], rest_result(ir, route, response)
    else:
        yield (
            route["result"],
            json.loads(response.headers["Dropbox-API-Result"]) if style == "download" else response.json,
        )

    is_union = definition_of(ir, route["error"]).get("kind") == "union"
    members = members_of(ir, route["error"]) if is_union else []
    # A union without tags has only `other`, which strict validation rejects.
    if route["error"] == VOID or (is_union and not members):
        return
    tags = {member["key"]: annotation(member, "http.Status") for member in members}
    for wanted in ["default", *tags]:
        response = send(url + path, method, body, headers | {"Mock-Error": wanted})
        assert wanted == "default" or response.status == (tags[wanted] or {"code": 409})["code"], (path, response.text)
        yield route["error"], response.json["error"] if is_dropbox else response.json


def check(spec):
    """Calls and validates every route of `spec`. Returns the numbers of routes called and of values validated."""
    ir = ir_of(spec)
    routes = list(routes_of(ir))
    with tempfile.TemporaryDirectory() as name, mock(spec) as url:
        folder = Path(name)
        args = arguments(ir, folder)
        found = [pair for path, route in routes for pair in response_values(ir, url, path, route, args.get(path))]

        # One struct with a field for each response, so that one run of `validate` checks them all.
        fields = [{"name": f"f{at}", "type": ty, "doc": None, "omitted": None} for at, (ty, _) in enumerate(found)]
        wrapper = {"kind": "struct", "doc": None, "parent": None, "fields": fields, "examples": {}}
        parts = {part: {} for part in ("aliases", "routes", "annotation_types", "annotation_definitions")}
        ir["namespaces"]["responses"] = parts | {
            "doc": None,
            "imports": list(ir["namespaces"]),
            "types": {"All": wrapper},
        }
        (folder / "checked.json").write_text(json.dumps(ir))
        data = json.dumps({f"f{at}": value for at, (_, value) in enumerate(found)})
        command = [stonec(), "validate", "--strict", "--type", "responses.All", "--data", "-", folder / "checked.json"]
        subprocess.run(command, input=data, text=True, check=True)
    return len(routes), len(found)


if __name__ == "__main__":
    for argument in sys.argv[1:] or sys.exit(__doc__):
        print("{}: {} routes gave {} valid values".format(argument, *check(argument)))
