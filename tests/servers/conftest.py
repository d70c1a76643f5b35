"""Adds pytest's `--server` option and the fixtures that start servers. The clients' `kit` is used here too."""

import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

SERVERS = Path(__file__).resolve().parent
LANGUAGES = sorted(program.parent.name for program in SERVERS.glob("*/serve"))
sys.path[:0] = [str(SERVERS.parent / "clients"), str(SERVERS.parent / "probe")]
pytest.register_assert_rewrite("server_kit")


def pytest_addoption(parser):
    parser.addoption("--server", choices=LANGUAGES, help="run only the tests of this language's server")


def pytest_ignore_collect(collection_path, config):
    language = config.getoption("server", None)
    if language and collection_path.parent == SERVERS and collection_path.name in set(LANGUAGES) - {language}:
        return True
    return None


def pytest_generate_tests(metafunc):
    if "server_language" in metafunc.fixturenames:
        chosen = metafunc.config.getoption("server", None)
        metafunc.parametrize("server_language", [chosen] if chosen else LANGUAGES)


@pytest.fixture(scope="module")
def server_for(tmp_path_factory):
    """Starts a server with scripted handlers on first use. It runs until the module's tests are over."""
    from server_kit import Server

    running = {}
    with ExitStack() as stack:

        def get(language, spec, *arguments, **options):
            key = repr((language, spec, arguments, options))
            if key not in running:
                folder = tmp_path_factory.mktemp("server")
                running[key] = stack.enter_context(Server(language, spec, folder, *arguments, **options))
            return running[key]

        yield get


@pytest.fixture
def serve(server_for, server_language):
    """Like `server_for`, in each language in turn."""
    return lambda spec, *arguments, **options: server_for(server_language, spec, *arguments, **options)
