"""Tests of connections, uploads and downloads, on both clients and a server on loopback."""

import asyncio
import gzip
import io
import os
import stat
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

ENTRY = '{"name": "a", "size": 3}'
MEGABYTE = 1 << 20


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        self.server.requests.append((self.client_address, self.path))
        self.server.respond(self)

    def reply(self, body=b"", status=200, **headers):
        self.send_response(status)
        headers = {"Content_Length": len(body), "Dropbox_API_Result": ENTRY} | headers
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 256

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.respond = Handler.reply


@pytest.fixture
def server(monkeypatch):
    for name in [name for name in os.environ if name.upper().endswith("_PROXY")]:
        monkeypatch.delenv(name)
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


class Remote:
    """Makes each call on a new client of one kind."""

    def __init__(self, storage, url, is_async):
        self.storage, self.url, self.is_async = storage, url, is_async

    def call(self, route, *arguments, path="/a", save_to=None, **options):
        arg = self.storage.store.PathArg(path=path)
        settings = {"base_url": self.url, "max_retries": 0}

        async def call_async():
            async with self.storage.AsyncClient(**settings) as client:
                result = await getattr(client.store, route)(arg, *arguments, **options)
                return await result.save(save_to) if save_to else result

        if self.is_async:
            return asyncio.run(call_async())
        with self.storage.Client(**settings) as client:
            result = getattr(client.store, route)(arg, *arguments, **options)
            return result.save(save_to) if save_to else result


@pytest.fixture(params=[False, True], ids=["blocking", "async"])
def remote(request, storage, server):
    return Remote(storage, server.url, request.param)


def cut_short(handler):
    handler.reply(b"new", Content_Length=100)
    handler.close_connection = True


def store_upload(handler):
    handler.server.content = handler.rfile.read(int(handler.headers["Content-Length"]))
    handler.reply(ENTRY.encode())


def test_a_broken_download_leaves_the_folder_as_it_was(remote, server, storage, tmp_path):
    server.respond = cut_short
    (tmp_path / "old").write_bytes(b"old")
    for name in ("old", "absent"):
        with pytest.raises(storage.TransportError):
            remote.call("download", save_to=tmp_path / name)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old": b"old"}


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_saved_file_keeps_its_links_and_permissions(remote, server, link, tmp_path):
    server.respond = lambda it: it.reply(b"new")
    file = tmp_path / "file"
    file.write_bytes(b"longer than the new")
    file.chmod(0o640)
    link(file, tmp_path / "link")
    remote.call("download", save_to=tmp_path / "link")
    assert (file.read_bytes(), stat.S_IMODE(file.stat().st_mode)) == (b"new", 0o640)
    assert file.samefile(tmp_path / "link") and len(list(tmp_path.iterdir())) == 2


def test_a_pipe_is_written_directly(remote, server, tmp_path):
    server.respond = lambda it: it.reply(b"new")
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        remote.call("download", save_to=tmp_path / "pipe")
        assert pipe.read() == b"new"


def test_a_log_behind_a_descriptor_is_appended_to(remote, server, tmp_path):
    server.respond = lambda it: it.reply(b"new")
    (tmp_path / "log").write_bytes(b"old ")
    with open(tmp_path / "log", "ab") as log:
        remote.call("download", save_to=f"/dev/fd/{log.fileno()}")
    assert (tmp_path / "log").read_bytes() == b"old new"


def test_a_download_is_decompressed_in_little_memory(remote, server, tmp_path):
    body = gzip.compress(gzip.compress(bytes(64 * MEGABYTE), 1))
    server.respond = lambda it: it.reply(body, Content_Encoding="gzip, gzip")
    tracemalloc.start()
    try:
        remote.call("download", save_to=tmp_path / "zeros")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (tmp_path / "zeros").stat().st_size == 64 * MEGABYTE and peak < 16 * MEGABYTE


@pytest.mark.parametrize(
    "mistake", [{"path": "relative"}, {"headers": {"X": "é"}}, {"headers": {"Host": "other"}}]
)
def test_a_rejected_upload_leaves_its_content_unread(remote, server, storage, mistake):
    server.respond = store_upload
    for content in (io.BytesIO(b"abc"), iter([b"a", b"bc"])):
        with pytest.raises(storage.ValidationError):
            remote.call("upload", content, **mistake)
        remote.call("upload", content, headers={"Content-Length": "3"})
        assert server.content == b"abc"


@pytest.mark.parametrize("chunks", [[b"ab"], [b"abc", b"d"]])
def test_a_stream_must_have_its_declared_length(remote, server, storage, chunks):
    server.respond = lambda it: it.rfile.read()
    with pytest.raises(storage.TransportError, match="than its Content-Length"):
        remote.call("upload", iter(chunks), headers={"Content-Length": "3"})


@pytest.mark.parametrize("stays_open", [False, True])
def test_a_response_before_the_uploads_end_is_used(remote, server, storage, stays_open):
    def refuse(handler):
        handler.reply(b'{"error": {".tag": "busy"}}', 409)
        handler.close_connection = True
        if stays_open:
            done.wait()

    server.respond, done = refuse, threading.Event()
    try:
        with pytest.raises(storage.store.UploadApiError):
            remote.call("upload", bytes(32 * MEGABYTE), timeout=2)
    finally:
        done.set()


@pytest.mark.parametrize(
    ("exempt", "is_direct"),
    [("::1/128,127.0.0.0/8", True), ("[::1]:80, 127.0.0.1", True), ("fd00::/8,10.0.0.0/8", False)],
)
def test_no_proxy_takes_ranges(remote, server, monkeypatch, exempt, is_direct):
    server.respond = store_upload
    monkeypatch.setenv("HTTP_PROXY", server.url)
    monkeypatch.setenv("NO_PROXY", exempt)
    remote.call("stat")
    assert server.requests[0][1] == ("" if is_direct else server.url) + "/store/stat"


def test_a_proxy_gets_an_ipv6_address_in_brackets(remote, server, monkeypatch):
    server.respond = store_upload
    monkeypatch.setenv("HTTP_PROXY", server.url)
    remote.url = f"http://[::1]:{server.server_port}"
    remote.call("stat")
    assert server.requests[0][1] == f"{remote.url}/store/stat"


def connections_of(server):
    return len({address for address, _ in server.requests})


def test_a_thousand_tasks_share_a_hundred_connections(storage, server):
    async def ping_all():
        async with storage.AsyncClient(base_url=server.url) as client:
            await asyncio.gather(*(client.store.ping() for _ in range(1000)))

    asyncio.run(ping_all())
    assert len(server.requests) == 1000 and connections_of(server) <= 100


def test_threads_share_connections(storage, server):
    with storage.Client(base_url=server.url) as client, ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: client.store.ping(), range(200)))
    assert len(server.requests) == 200 and connections_of(server) <= 8


def test_open_downloads_do_not_hold_back_other_calls(storage, server):
    server.respond = lambda it: it.reply(b"new")
    with storage.Client(base_url=server.url) as client:
        arg = storage.store.PathArg(path="/a")
        downloads = [client.store.download(arg) for _ in range(110)]
        assert [download.read() for download in downloads] == [b"new"] * 110
