"""server_vectors.py CONFORMANCE CORPUS SEED LANGUAGE...: checks each language's server on one corpus.

It must give the strict reader's verdict on every vector, and `stonec test` must find no fault in it.
"""

import importlib
import json
import shutil
import sys
import tempfile
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

conformance, corpus, seed, *languages = sys.argv[1:]
TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [conformance, str(TESTS / "clients"), str(TESTS / "servers"), str(TESTS / "probe")]
Server = importlib.import_module("server_kit").Server
against = importlib.import_module("against")
HEADERS = {"Content-Type": "application/json", "Authorization": "Bearer token"}
GROUP = 100


def with_routes(folder, types):
    """Copies the corpus, and adds routes that carry its types. Returns each type's path and key.

    A route for each type would take long to build, so each has a struct with a list of many.
    """
    shutil.copytree(corpus, folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    text = "namespace every_type\n" + "".join(f"import {it}\n" for it in sorted({name.split(".")[0] for name in types}))
    for start in range(0, len(types), GROUP):
        text += f"route carry{start} (All{start}, Void, Void)\nstruct All{start}\n"
        text += "".join(f"    t{at} List({types[at]})?\n" for at in range(start, min(start + GROUP, len(types))))
    (folder / "every_type.stone").write_text(text)
    return {name: (f"/every_type/carry{at - at % GROUP}", f"t{at}") for at, name in enumerate(types)}


def failures_of(server, vectors, places):
    connection = HTTPConnection(urlsplit(server.url).netloc, timeout=60)
    for vector in vectors:
        path, key = places[vector["type"]]
        connection.request("POST", path, json.dumps({key: [vector["value"]]}).encode(), HEADERS)
        response = connection.getresponse()
        body = response.read()
        if response.status != (200 if vector["strict"] else 400):
            yield f"{response.status} {body!s:.200} for {vector!s:.400}"


vectors = list(importlib.import_module("vectors").vectors(Path(corpus), int(seed)))
assert vectors and languages, __doc__
failed = False
with tempfile.TemporaryDirectory() as name:
    spec = Path(name, "spec")
    places = with_routes(spec, list({it["type"]: None for it in vectors}))
    for language in languages:
        with Server(language, spec, Path(name), scripts=False) as server:
            failures = list(failures_of(server, vectors, places))
            # The server is running already, so the command that starts it only names its URL.
            tested = against.check(corpus, ["echo", server.url], "--message-format=short", f"--seed={seed}")
        for failure in failures[:20]:
            print(f"FAIL in {language}: {failure}")
        print(f"{len(vectors) - len(failures)} passed, {len(failures)} failed. {tested.stderr}", flush=True)
        failed |= bool(failures or tested.returncode)
sys.exit(failed)
