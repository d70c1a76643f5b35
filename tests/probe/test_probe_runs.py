"""What a run sends, where it stops, and how it bears a server that misbehaves."""

import base64
import itertools
import socket
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
from kit.certificates import certificate, server_context
from probing import probe, repeat, serve
from shop import KEY, shop

SHOP = Path(__file__).with_name("shop.stone")
ENV = {"SHOP_KEY": KEY}
JSON = {"Content-Type": "application/json"}
EVENTS = {"Content-Type": "text/event-stream"}


def get(types="Void, Void, Void", name="get", path="/a"):
    return f'route {name} ({types})\n    @http.Route("GET", "{path}")\n'


def sent_to_shop(*flags):
    with serve(shop()) as server:
        run = probe(server.url, SHOP, *flags, env=ENV)
    return run, [(request.line, request.body) for request in server.seen]


def test_without_write_only_get_is_called():
    run, sent = sent_to_shop()
    assert run.status == 0 and {line.split()[0] for line, _ in sent} == {"GET"}
    assert "Left out 3 routes that may change data" in run.stderr


def test_a_run_that_tests_nothing_fails(spec):
    with serve(lambda it: it.reply(200)) as server:
        run = probe(server.url, spec("route a (Void, Void, Void)"))
    assert (run.status, server.seen) == (2, []) and "no route was tested" in run.stderr


def test_the_seed_decides_the_requests():
    first, again, other = (sent_to_shop("--write", f"--seed={seed}")[1] for seed in (1, 1, 2))
    assert first == again != other


def test_the_limit_on_requests_is_shared_among_the_routes():
    run, sent = sent_to_shop("--write", "--max-requests=30")
    assert run.status == 0 and len(sent) == 30
    assert "Tested 8 of 8 routes" in run.stderr and "raise `--max-requests`" in run.stderr
    run, sent = sent_to_shop("--write", "--max-requests=3")
    assert (run.status, run.codes, len(sent)) == (1, ["untested-route"], 3)


def test_the_rate_is_bounded():
    started = time.monotonic()
    with serve(shop()) as server:
        probe(server.url, SHOP, env=ENV, rate=20)
    assert time.monotonic() - started >= (len(server.seen) - 1) / 20


def test_a_made_up_value_never_reaches_another_route(spec):
    text = get("Id, Void, Void", path="/a/{id}") + get(name="other", path="/a/text") + "struct Id\n    id UInt32"
    with serve(lambda it: it.reply(200 if it.path[3:].isdigit() and int(it.path[3:]) < 2**32 else 400)) as server:
        run = probe(server.url, spec(text), "--route", "a/get")
    lines = {request.line for request in server.seen}
    assert run.status == 0 and "GET /a/-1" in lines and "GET /a/text" not in lines


@pytest.mark.parametrize(("env", "words"), [({}, "no credentials were given"), ({"SHOP_KEY": "old"}, "refused")])
def test_missing_or_refused_credentials_are_reported_once(env, words):
    with serve(shop()) as server:
        run = probe(server.url, SHOP, "--write", env=env)
    [finding] = run.findings
    assert (run.status, finding["code"]) == (1, "untested-route")
    assert words in finding["message"] and "6 other routes" in finding["message"] and "SHOP_KEY" in finding["help"]
    assert len(server.seen) == 15


@pytest.mark.parametrize(
    ("scheme", "env", "sent"),
    [
        ('ApiKey("s", query="a key", env="S")', {"S": "a&b é"}, "/a?a%20key=a%26b%20%C3%A9"),
        ('ApiKey("s", cookie="sid", prefix="k.", env="S")', {"S": "abc"}, "sid=k.abc"),
        ('Bearer("s", env="S")', {"S": "abc"}, "Bearer abc"),
        ('Basic("s", env="S")', {"S_USERNAME": "a", "S_PASSWORD": "b:c"}, "Basic YTpiOmM="),
        ('OAuth2("s", token_url="/token", env="S")', {"S_ACCESS_TOKEN": "abc"}, "Bearer abc"),
    ],
)
def test_a_schemes_variables_are_sent_and_the_anonymous_request_has_nothing(scheme, env, sent, spec):
    path = spec(get(), f"@http.{scheme}", '@http.Auth("s")')
    with serve(lambda it: it.reply(418 if it.headers["X-Team"] else 401)) as server:
        [finding] = probe(server.url, path, "--header", "X-Team: blue", env=env).findings
        repeat(finding, env | {"HEADER_X_TEAM": "blue"})
    anonymous, called, again = server.seen
    assert anonymous.line == "GET /a" and anonymous.headers.keys() == {"accept", "host"}
    assert sent in [called.line[4:], *called.headers.values()]
    assert again.headers == called.headers
    assert parse_qs(urlsplit(again.line[4:]).query) == parse_qs(urlsplit(called.line[4:]).query)


def test_a_token_is_fetched_only_from_the_server_under_test(spec):
    def answer(it):
        if it.path == "/token":
            return it.reply(200, {"access_token": "fresh"})
        it.reply(200 if it.headers["Authorization"] == "Bearer fresh" else 401)

    def run(token_url):
        scheme = f'@http.OAuth2("s", token_url="{token_url}", scopes={{"read": "Read"}}, env="S")'
        path = spec(get(), scheme, '@http.Auth("s", scopes=["read"])')
        return probe(server.url + "/v1/", path, env={"S_CLIENT_ID": "id", "S_CLIENT_SECRET": "secret"})

    with serve(answer) as server, serve(answer) as elsewhere:
        assert run("/token").status == 0
        refused = run(elsewhere.url + "/token")
    assert [request.line for request in server.seen] == ["POST /token", "GET /v1/a", "GET /v1/a"]
    assert server.seen[0].body == b"grant_type=client_credentials&scope=read"
    assert server.seen[0].headers["authorization"] == "Basic " + base64.b64encode(b"id:secret").decode()
    assert (refused.status, elsewhere.seen) == (2, []) and "set `S_ACCESS_TOKEN`" in refused.stderr


def test_neither_a_redirect_nor_a_link_nor_a_proxy_is_followed(spec):
    with serve(lambda it: it.reply(200)) as elsewhere:
        headers = {"Location": elsewhere.url, "Link": f'<{elsewhere.url}>; rel="next"'}
        text = get() + get("Void, List(String), Void", "pages", "/b") + "    @http.PagedByLink"
        proxies = dict.fromkeys(["http_proxy", "HTTP_PROXY", "ALL_PROXY"], elsewhere.url) | {"no_proxy": ""}
        with serve(lambda it: it.reply(307 if it.path == "/a" else 200, [], headers)) as server:
            run = probe(server.url, spec(text), env=proxies)
    assert (run.codes, len(server.seen), elsewhere.seen) == (["undeclared-status"], 2, [])


def test_https_needs_a_trusted_certificate(spec):
    with serve(lambda it: it.reply(200), tls=server_context(False)) as server:
        untrusted = probe(server.url, spec(get()))
        assert (untrusted.status, server.seen) == (2, []) and "certificate" in untrusted.stderr
        assert probe(server.url, spec(get()), env={"SSL_CERT_FILE": str(certificate())}).status == 0


def test_a_server_that_takes_no_connection_is_an_error_of_use(spec):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        run = probe(f"http://127.0.0.1:{unused.getsockname()[1]}", spec(get()))
    assert run.status == 2 and "cannot connect" in run.stderr


@pytest.mark.parametrize(
    ("url", "flags"),
    [
        ("http://me:hunter2@{}", []),
        ("http://{}/?key=hunter2", []),
        ("http://{}", ["--header", "hunter2"]),
        ("http://{}", ["--header", "Authorization:", "hunter2"]),
        ("http://{}", ["--header", "Authorization: Bearer\u00a0hunter2"]),
        ("http://{}", ["--header", "A: hunter2\r\nB: c"]),
    ],
)
def test_a_bad_url_or_header_is_refused_and_not_repeated(url, flags, spec):
    with serve(lambda it: it.reply(200)) as server:
        run = probe(url.format(server.url.removeprefix("http://")), spec(get()), *flags)
    assert (run.status, server.seen) == (2, []) and "hunter2" not in run.stderr


def test_retry_after_is_honoured_within_bounds(spec):
    statuses, started = iter([429, 200]), time.monotonic()
    with serve(lambda it: it.reply(next(statuses), headers={"Retry-After": "1"})) as server:
        assert probe(server.url, spec(get())).status == 0
    assert time.monotonic() - started >= 1
    for wait, requests in [("0", 4), ("86400", 1), ("Fri, 31 Dec 9999 23:59:59 GMT", 1)]:
        with serve(lambda it, wait=wait: it.reply(429, headers={"Retry-After": wait})) as server:
            run = probe(server.url, spec(get()))
        assert (run.status, run.codes, len(server.seen)) == (1, ["untested-route"], requests)


@pytest.mark.parametrize(
    ("annotation", "codes"), [("Status(503)", ["partly-tested"]), ("AnyStatus", ["server-failure"])]
)
def test_a_5xx_must_be_declared_by_its_status(annotation, codes, spec):
    path = spec(get("Void, Void, E") + f"union E\n    down\n        @http.{annotation}")
    with serve(lambda it: it.reply(503, {".tag": "down"})) as server:
        assert probe(server.url, path).codes == codes
        assert probe(server.url, path, "--deny-warnings").status == 1


@pytest.mark.parametrize("pause", [0, 0.05, 30])
def test_an_endless_or_quiet_stream_is_no_fault(pause, spec):
    def answer(it):
        it.start(200, EVENTS)
        # Each write ends inside a character.
        for start in itertools.chain([b""], itertools.repeat(b'\xa9"\n\n')):
            it.wfile.write(start + b'data: "\xc3')
            time.sleep(pause)

    with serve(answer) as server:
        run = probe(server.url, spec(get("Void, http.Events(String), Void")), "--stream-time=0.3")
    assert (run.status, run.findings) == (0, [])


def endless(chunk, pause):
    def answer(it):
        it.start(200, JSON)
        while True:
            it.wfile.write(chunk)
            time.sleep(pause)

    return answer


@pytest.mark.parametrize(
    ("answer", "code"),
    [
        (lambda it: it.wfile.write(b"\x1b[2J\xff\x00 no HTTP\r\n\r\n"), "server-failure"),
        (lambda it: it.wfile.write(b"HTTP/1.1 200 OK\r\n" + b"A: b\r\n" * 200_000), "server-failure"),
        (lambda it: it.reply(999), "server-failure"),
        (lambda it: it.reply(200, b"[" * 100_000, JSON), "bad-response"),
        (lambda it: it.reply(200, b'["\xff"]', JSON), "bad-response"),
        (lambda it: it.reply(200, ["\x1b[2J\x9b\u202e" * 100] * 500), "bad-response"),
        (lambda it: it.reply(200, b"[]", {"Content-Type": "\x9b2J" * 1000}), "bad-response"),
        (lambda it: it.reply(400, "\x1b[2J\n::error::\u202e".encode() * 1000), "refused-valid"),
        (lambda it: it.reply(200, b"\x1f\x8b", JSON | {"Content-Encoding": "gzip"}), "partly-tested"),
        (endless(b" " * 65536, 0), "partly-tested"),
        (endless(b" ", 0.1), "server-failure"),
    ],
)
def test_garbage_gives_a_short_clean_report_and_no_success(answer, code, spec):
    with serve(answer) as server:
        run = probe(server.url, spec(get("Void, List(Int32), Void")), "--timeout=3", format="github")
    assert run.status != 0 and f"title={code}::" in run.stdout.splitlines()[0], run
    assert len(run.stdout) < 2000 and all(line.isprintable() for line in run.stdout.split("\n"))


def test_a_server_that_has_stopped_answering_ends_the_run(spec):
    text = "".join(get(name=f"r{number}", path=f"/{number}") for number in range(20))
    with serve(lambda _: time.sleep(5)) as server:
        run = probe(server.url, spec(text), "--timeout=0.2")
    assert run.codes.count("untested-route") == 1 and "with 5 requests" in run.stderr
