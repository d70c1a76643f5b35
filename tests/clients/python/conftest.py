"""Generated packages, imported into the test process."""

import asyncio
import importlib
from pathlib import Path

import pytest
from kit import SPECS, generate

SPEC = Path(__file__).parent / "spec"
NEWER = Path(__file__).parent / "newer"


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    def generate_and_import(name, spec, *arguments):
        out = generate(
            "python", spec, tmp_path_factory.mktemp(name), "--option", f"package={name}", *arguments
        )
        patch.syspath_prepend(out)
        return importlib.import_module(name)

    with pytest.MonkeyPatch.context() as patch:
        yield generate_and_import


@pytest.fixture(scope="session")
def api(load):
    return load("own_api", SPEC, "--permission", "staff")


@pytest.fixture(scope="session")
def chats(load):
    return load("chat_api", NEWER, "--permission", "staff", "--option", "protocol=dropbox")


@pytest.fixture(scope="session")
def helpdesk(load):
    return load("helpdesk_api", SPECS / "types")


@pytest.fixture(scope="session")
def rpc(load):
    return load("rpc_api", SPECS / "rpc")


@pytest.fixture(scope="session")
def storage(load):
    return load("storage_api", SPECS / "dropbox")


@pytest.fixture(scope="session")
def invoices(load):
    return load("invoices_api", SPECS / "http")


@pytest.fixture(scope="session")
def dropbox_app(load):
    return load("dropbox_app_api", SPECS / "dropbox_app")


@pytest.fixture(scope="session")
def notes(load):
    return load("notes_api", SPECS / "streams")


@pytest.fixture(scope="session")
def paged(load):
    return load("paged_api", Path(__file__).parent / "paged")


@pytest.fixture(params=["blocking", "async"])
def connect(request):
    """Makes a client of either kind, and a function that waits for what its methods return."""
    loop = asyncio.new_event_loop()
    closers = []

    def make(package, **settings):
        if request.param == "blocking":
            client = package.Client(**{"backoff": 0} | settings)
            closers.append(client.close)
            return client, lambda outcome: outcome
        client = package.AsyncClient(**{"backoff": 0} | settings)
        closers.append(lambda: loop.run_until_complete(client.aclose()))
        return client, loop.run_until_complete

    make.is_async = request.param == "async"
    yield make
    for close in closers:
        close()
    loop.run_until_complete(loop.shutdown_asyncgens())
    loop.close()
