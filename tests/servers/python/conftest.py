"""The server of `lab`, with handlers that a test gives as functions. Tests here may be `async`."""

import asyncio
import inspect
import sys
from types import SimpleNamespace

import pytest
from python_server_kit import HERE, imported


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    if not inspect.iscoroutinefunction(pyfuncitem.obj):
        return None
    names = inspect.signature(pyfuncitem.obj).parameters
    asyncio.run(pyfuncitem.obj(**{name: pyfuncitem.funcargs[name] for name in names}))
    return True


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """The names of the server's module and of the namespace, and `serve`."""
    load = imported("lab_api", HERE / "lab", tmp_path_factory.mktemp("lab"))
    server = load("server")

    def serve(*handlers, key=lambda _: None, **options):
        own = server.LabSamples()
        vars(own).update({it.__name__: it for it in handlers})
        return server.Server(server.Handlers(lab=own), server.Verifiers(key=key), **options)

    return SimpleNamespace(**vars(server) | vars(load("lab")), serve=serve, Stream=sys.modules["lab_api"].Stream)
