"""Users' programs: the manual's examples, what `tsc` refuses, tracing, and what each entry point loads."""

import re
import shutil
import socket
import subprocess
from contextlib import suppress

import pytest
from kit import ROOT
from server_kit import eventually
from typescript_server_tools import ESBUILD, HERE, TSC, compile_programs, run, with_server

PAGE = (ROOT / "docs/typescript-server.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"```ts (\S+)\n(.*?)```", PAGE, re.DOTALL))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    (project / "notes.stone").write_text(re.search(r"```stone notes.stone\n(.*?)```", PAGE, re.DOTALL)[1])
    package = with_server(project / "notes.stone", project / "node_modules/notes-api", "--option", "package=notes-api")
    run(TSC, "--project", package)
    for name in ("hono", "@hono", "@opentelemetry"):
        (project / "node_modules" / name).symlink_to(HERE / "node_modules" / name)
    (project / "package.json").write_text('{"type": "module"}')
    assert len(EXAMPLES) == PAGE.count("```ts")
    for name, text in EXAMPLES.items():
        (project / name).write_text(text)
    shutil.copytree(HERE / "programs", project, dirs_exist_ok=True)
    # This also proves each `@ts-expect-error` of typing.ts.
    compile_programs(project, lib="ES2022,DOM", types=["node"])
    return project


def check_output_of(project, name):
    expected = re.findall(r"console\.log\(.*\); // (.*)", EXAMPLES[f"{name}.ts"])
    assert expected and run("node", f"{name}.js", cwd=project).splitlines() == expected


@pytest.mark.parametrize("flags", [[], ["--disallow-code-generation-from-strings"]], ids=["compiled", "interpreted"])
def test_the_manuals_server_is_called_by_the_client(project, flags):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = free.getsockname()
    for name in ("main.js", "call.js"):
        (project / name).write_text(re.sub(r"\b\d{4,5}\b", str(address[1]), (project / name).read_text()))

    def is_listening():
        with suppress(ConnectionError), socket.create_connection(address):
            return True

    with subprocess.Popen(["node", *flags, "main.js"], cwd=project) as server:
        try:
            eventually(is_listening)
            check_output_of(project, "call")
        finally:
            server.terminate()


@pytest.mark.parametrize("name", ["options", "hono"])
def test_the_manuals_other_examples_print_what_they_say(project, name):
    check_output_of(project, name)


def test_the_readmes_server_answers(project):
    readme = (project / "node_modules/notes-api/README.md").read_text(encoding="utf-8")
    program = re.search(r"```js\n(.*?)```", readme, re.DOTALL)[1]
    program += """
        const server = listen({ apiKey: (key) => ({ identity: key }) }, 0).on("listening", async () => {
          const url = `http://127.0.0.1:${server.address().port}/notes/1`;
          console.log((await fetch(url, { headers: { "X-Api-Key": "k" } })).status);
          process.exit();
        });"""
    assert run("node", "--input-type=module", cwd=project, input=program) == "200\n"


def test_the_api(project):
    assert re.search(r"# pass [1-9]", run("node", "--test-reporter=tap", "app.test.js", cwd=project))


def test_the_types_do_without_the_dom(project, tmp_path):
    (tmp_path / "node_modules").symlink_to(project / "node_modules")
    for name in ("package.json", "app.ts", "main.ts", "options.ts"):
        shutil.copy(project / name, tmp_path)
    compile_programs(tmp_path)


def test_opentelemetry_names_a_span_by_its_route(project):
    assert run("node", "tracing.mjs", cwd=project) == "GET /notes/{id}, /notes/{id}\n"


def bundled(project, program):
    """Bundling for no platform fails if one of Node's modules is imported."""
    flags = ["--bundle", "--format=esm", "--platform=neutral", "--ignore-annotations"]
    return run(ESBUILD, *flags, cwd=project, input=program)


def test_a_client_loads_nothing_of_the_server(project):
    assert "runtime/server/" in bundled(project, 'export * from "notes-api/server";')
    client = bundled(project, 'export * from "notes-api"; export * from "notes-api/notes";')
    assert "runtime/call.js" in client and "runtime/server/" not in client and "contract.js" not in client
