"""Streams, paging and webhooks, as Go programs use them."""

import re
import shutil

import pytest
from go_tools import HERE, MODULE, generate, run
from kit import SPECS, mock
from kit.stored import edited_templates

ONLY = {
    "stone/stream.go": "alias Unused = http.Lines(String)",
    "internal/transport/links.go": "route r (Void, List(String))\n    @http.PagedByLink",
    "stone/webhooks.go": "route r (Void, Void)\n    @http.Webhook",
}


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    module = generate(SPECS / "streams", tmp_path_factory.mktemp("streams") / "module", HERE / "stream_spec")
    shutil.copytree(HERE / "stream_programs", module / "programs")
    return module


def blocks(module):
    return re.findall(r"(?ms)^```go\n(.*?)^```$", (module / "README.md").read_text("utf-8"))


def test_the_api_in_go(module):
    shutil.copytree(HERE / "harness/driver", module / "driver")
    assert run("gofmt", "-d", ".", cwd=module) == ""
    run("go", "vet", "-tags=webhooks", "./...", cwd=module)
    assert "ok" in run("go", "test", "./programs", "-skip", "Million", cwd=module)


def test_a_million_events_take_little_more_memory_than_one(module):
    print(printed := run("go", "test", "./programs", "-v", "-run", "Million", cwd=module))
    assert "1000000 events" in printed


def test_closing_a_stream_has_no_data_race(module):
    if run("go", "env", "CGO_ENABLED", cwd=module).strip() != "1":
        pytest.skip("the race detector needs a C compiler")
    assert "ok" in run("go", "test", "-race", "./programs", "-run", "Concurrent|NeverRead", cwd=module)


def test_the_readmes_examples_compile(module):
    _, stream, webhook = blocks(module)
    (module / "readme").mkdir()
    (module / "readme/readme.go").write_text(f"""package readme

import (
	"context"
	"fmt"
	"net/http"

	"{MODULE}"
	"{MODULE}/feeds"
)

func Read(ctx context.Context, client *client.Client, arg *feeds.StreamedQuestion) error {{
{stream}return nil
}}

func Receive(body []byte, request *http.Request, secret string) error {{
{webhook}return nil
}}
""")
    run("go", "vet", "./readme", cwd=module)
    shutil.rmtree(module / "readme")


def test_the_readmes_first_call_reads_a_stream(tmp_path):
    module = generate(SPECS / "streams", tmp_path / "module", "--route", "feeds/session")
    (module / "first").mkdir()
    with mock(SPECS / "streams") as url:
        (module / "first/main.go").write_text(blocks(module)[0].replace("http://127.0.0.1:4010", url), "utf-8")
        assert '"text":"first"' in run("go", "run", "./first", cwd=module)


@pytest.mark.parametrize("path", ONLY)
def test_a_module_has_the_runtime_of_only_its_own_features(tmp_path, path):
    (tmp_path / "a.stone").write_text(f"namespace a\nimport http\n{ONLY[path]}\n")
    module = generate(tmp_path / "a.stone", tmp_path / "module")
    assert [it for it in ONLY if (module / it).exists()] == [path]
    assert run("gofmt", "-d", ".", cwd=module) == ""
    run("go", "vet", "./...", cwd=module)


def test_the_stored_templates_work_with_the_newer_constructs(tmp_path):
    templates = edited_templates("go", tmp_path / "templates")
    module = generate(SPECS / "streams", tmp_path / "module", *templates, HERE / "stream_spec")
    # The other programs derive clients, which those templates cannot.
    shutil.copytree(HERE / "stream_programs", module / "programs", ignore=shutil.ignore_patterns("streams_test.go"))
    run("go", "vet", "./...", cwd=module)
    assert "ok" in run("go", "test", "./programs", cwd=module)
