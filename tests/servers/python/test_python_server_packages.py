"""Packages with a server pass ruff and mypy, load, and do what their README and the manual say."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from random import Random

import pytest
from kit import HOSTILE, ROOT, SPECS, generate
from kit.golden import GOLDEN
from kit.plain_http import post
from kit.programs import environment
from kit.random_routes import write_spec
from kit.stored import edited_templates, template_names
from python_server_kit import HERE, with_server
from server_kit import DESK, STAFF

MYPY = [sys.executable, "-m", "mypy", "--strict", "--python-version", "3.10"]
MANUAL = (ROOT / "docs/python-server.md").read_text(encoding="utf-8")

MISTAKES = """
from collections.abc import AsyncIterator, Iterator
from lab_api import lab
from lab_api.server import Caller, Context, Event, Handlers, LabHandlers, LabSamples, Server, Verifiers

class Half(LabHandlers):
    async def add(self, context: Context, arg: lab.Note) -> lab.Note:
        return arg

class Wrong(LabSamples):
    def add(self, context: Context, arg: lab.Note) -> str:  # override
        return arg.text
    def version(self, context: Context, arg: lab.Note) -> lab.Version:  # override
        raise NotImplementedError
    async def watch(self, context: Context) -> AsyncIterator[Event[str]]:  # override
        yield Event("a", "1")

class Right(LabSamples):
    def watch(self, context: Context) -> Iterator[lab.Note | Event[lab.Note]]:
        yield lab.Note(text="a")

async def verify(key: str) -> Caller | None:
    return None

Server(Handlers(lab=Right()), Verifiers(key=verify))
Half()  # abstract
Handlers()  # call-arg
Verifiers()  # call-arg
Verifiers(key=str.upper)  # arg-type
Server(Handlers(lab=Right()))  # call-arg
"""

CLIENT_ONLY = """
import sys
from lab_api import Client, lab, to_json
Client(base_url="http://127.0.0.1:1").lab.add, to_json(lab.Note, lab.Note(text="a"))
print([name for name in sys.modules if name.startswith("lab_api.") and ("server" in name or "contract" in name)])
"""


def settings(path):
    folders = os.pathsep.join(map(str, path))
    return environment() | {"PYTHONPATH": folders, "MYPYPATH": folders}


def run(*command, path=(), cwd=None, check=True):
    done = subprocess.run(command, env=settings(path), cwd=cwd, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@contextmanager
def under_uvicorn(app, path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", "uvicorn", "--fd", str(listener.fileno()), "--log-level", "warning", app]
        with subprocess.Popen(command, env=settings(path), pass_fds=[listener.fileno()]) as process:
            url = f"http://127.0.0.1:{listener.getsockname()[1]}"
            listener.close()
            try:
                yield url
            finally:
                process.terminate()


def readme_server(package):
    return re.search(r"(?s)## The server.*?```python\n(.*?)```", (package / "README.md").read_text("utf-8"))[1]


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    return tmp_path_factory.mktemp("packages")


@pytest.fixture(scope="module")
def lab_api(work):
    return with_server("lab_api", HERE / "lab", work)


@pytest.fixture(scope="module")
def packages(work, lab_api):
    specs = {it.name: it for it in [HOSTILE, DESK, HERE / "names", ROOT / "tests/clients/python/only_webhooks"]}
    specs |= {name: SPECS / name for name in ("http", "streams", "types", "dropbox", "rpc")}
    specs["empty"] = work / "empty.stone"
    specs["empty"].write_text("namespace empty\n")
    for seed, protocol in enumerate(["rpc", "dropbox", "rpc"]):
        specs[f"random{seed}"] = work / f"random{seed}"
        specs[f"random{seed}"].mkdir()
        write_spec(specs[f"random{seed}"], "random", protocol, 15, Random(seed))
    made = [with_server(f"case_{name}", spec, work) for name, spec in specs.items()]
    return [lab_api, with_server("case_staff", STAFF, work, "--permission", "staff"), *made]


def test_packages_pass_ruff(packages):
    run(sys.executable, "-m", "ruff", "check", "--no-cache", *packages)


def test_packages_and_their_readmes_pass_mypy(packages, work):
    # The runtime is the same in every package, so here they all use that of `lab_api`.
    checked = work / "checked"
    for package in packages:
        skipped = None if package.name == "lab_api" else shutil.ignore_patterns("_runtime")
        copy = shutil.copytree(package / package.name, checked / package.name, ignore=skipped)
        (copy / "_readme.py").write_text(readme_server(package))
        for source in copy.rglob("*.py") if skipped else []:
            text = re.sub(r"from \.+_runtime\b", "from lab_api._runtime", source.read_text("utf-8"))
            text = text.replace("_runtime, _settings\n", "_runtime\nfrom . import _settings\n")
            source.write_text(text.replace("from . import _runtime\n", "from lab_api import _runtime\n"), "utf-8")
    run(*MYPY, *(f"--package={it.name}" for it in packages), path=[checked], cwd=work)


def test_each_readme_makes_a_server_without_warnings(packages):
    run(sys.executable, "-B", "-W", "error", "-c", "\n".join(map(readme_server, packages)), path=packages)
    assert all("A client and a server for" in (it / "pyproject.toml").read_text("utf-8") for it in packages)


def test_a_namespace_keeps_the_name_server(work):
    package = with_server("named", HERE / "names", work)
    (work / "named_app.py").write_text(readme_server(package))
    assert "from named.server_2 import" in readme_server(package)
    assert run(sys.executable, "-c", "from named import server; print(server.Context(str='a'))", path=[package])
    with under_uvicorn("named_app:app", [work, package]) as url:
        statuses = [post(f"{url}/{it}", None).status for it in ("server/self", "self/get", "server/not_implemented")]
    assert statuses == [200, 200, 401]


def test_mistakes_in_users_code_are_type_errors(lab_api, work):
    (work / "mistakes.py").write_text(MISTAKES)
    printed = run(*MYPY, "mistakes.py", path=[lab_api], cwd=work, check=False)
    found = {(int(line), name) for line, name in re.findall(r"(?m)^mistakes.py:(\d+): error: .*\[(\S+)\]$", printed)}
    assert found == {(at, it.split("# ")[1]) for at, it in enumerate(MISTAKES.split("\n"), 1) if "# " in it}, printed


def test_a_client_loads_nothing_of_the_server(lab_api):
    assert run(sys.executable, "-c", CLIENT_ONLY, path=[lab_api]) == "[]\n"


def test_without_the_option_there_is_no_server(tmp_path):
    package = generate("python", HERE / "lab", tmp_path, "--option", "package=plain")
    assert not [*package.rglob("*server*"), *package.rglob("_contract.py")]


@pytest.mark.parametrize("names", [None, *([it] for it in template_names("python"))], ids=str)
def test_the_first_releases_templates_work_beside_a_server(names, tmp_path):
    package = with_server("old", GOLDEN / "spec", tmp_path, *edited_templates("python", tmp_path / "templates", names))
    script = """if True:
        import asyncio, dataclasses, httpx
        from old import _contract, server

        scopes = [scope for route in _contract.CONTRACT.routes for it in route.security for scope in it.scopes]
        verifiers = {it.name: lambda *_: server.Caller("a", scopes) for it in dataclasses.fields(server.Verifiers)}
        app = server.Server(server.sample_handlers(), server.Verifiers(**verifiers))
        client = httpx.AsyncClient(transport=httpx.ASGITransport(app), headers={"Authorization": "Bearer a"})
        for route in _contract.CONTRACT.routes:
            if route.request.schema is None:
                print(asyncio.run(client.request(route.method, "http://127.0.0.1" + route.template)).status_code)
    """
    statuses = run(sys.executable, "-c", script, path=[package]).split()
    assert "200" in statuses and "500" not in statuses


def test_the_manuals_server_type_checks_and_answers_its_client(work):
    (folder := work / "manual").mkdir()
    for name, text in re.findall(r"(?s)```\w+ (\S+)\n(.*?)```", MANUAL):
        with (folder / name).open("a") as file:
            file.write(text)
    path = [folder, with_server("notes_api", folder / "notes.stone", folder)]
    run(*MYPY, *folder.glob("*.py"), path=path, cwd=work)
    script = (folder / "call.py").read_text()
    for app, prefix in [("app:app", ""), ("more:site", "/api")]:
        with under_uvicorn(app, path) as url:
            printed = run(sys.executable, "-c", script.replace("http://127.0.0.1:8000", url + prefix), path=path)
        assert printed.splitlines() == re.findall(r"  # -> (.*)", script)
    with under_uvicorn("more:site", path) as url:
        script = f"""if True:
            from notes_api import Client
            client = Client(base_url="{url}/api", key="secret").notes
            client.add(text="Hello")
            print([it.text for it in client.watch()], client.store(b"abc"), client.fetch().read())
        """
        assert run(sys.executable, "-c", script, path=path) == "['Hello'] 3 b'Hello'\n"
