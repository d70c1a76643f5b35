"""run.py ours|peer: runs that module's application under uvicorn, with uvloop and httptools and no access log."""

import socket
import sys

import uvicorn

with socket.create_server(("127.0.0.1", 0)) as listener:
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    config = uvicorn.Config(
        f"{sys.argv[1]}:app", loop="uvloop", http="httptools", access_log=False, log_level="warning"
    )
    config.load()
    print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    uvicorn.Server(config).run([listener])
