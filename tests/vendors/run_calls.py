"""run_calls.py PROGRAM URL: calls the program's function that each line of standard input names.

It replies to each with a line of JSON that has `values` or `error`. Only the server at URL can be reached.
"""

import json
import runpy
import sys
import traceback
from pathlib import Path
from urllib.parse import urlsplit


def allow_only(url):
    server = urlsplit(url)

    def check(event, arguments):
        if event in ("socket.connect", "socket.getaddrinfo"):
            address = arguments[1] if event == "socket.connect" else arguments
            if tuple(address[:2]) != (server.hostname, server.port):
                raise RuntimeError(f"{address[:2]} is not the recording server")

    sys.addaudithook(check)


def main(path, url):
    allow_only(url)
    # A generated package is beside the program.
    sys.path.insert(0, str(Path(path).parent))
    program = runpy.run_path(path)
    for line in sys.stdin:
        try:
            client = program["connect"](url)
            reply = json.dumps({"values": program[line.strip()](client)})
        except Exception:
            reply = json.dumps({"error": traceback.format_exc()})
        print(reply, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
