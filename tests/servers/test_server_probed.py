"""`stonec test` finds no fault in a generated server."""

import re
from random import Random

import pytest
from against import check
from kit import SPECS
from kit.random_routes import write_spec
from server_kit import DESK, SERVERS, STAFF

PERMISSIONS = ["--permission", "staff", "--permission", "admin"]
FOLDERS = [DESK, STAFF, *(SPECS / it for it in ["rpc", "dropbox", "http", "types", "streams", "hostile"])]


def assert_clean(language, spec):
    done = check(str(spec), [str(SERVERS / "serve"), language, "{}"], "--deny-warnings")
    is_whole = re.fullmatch(r"Tested (\d+) of \1 routes with \d+ requests.\n", done.stderr)
    assert done.returncode == 0 and is_whole, done.stderr


@pytest.mark.parametrize("spec", FOLDERS, ids=lambda it: it.name)
def test_each_spec(server_language, spec):
    assert_clean(server_language, spec)


@pytest.mark.parametrize(("protocol", "seed"), [("rpc", 201), ("dropbox", 202)])
def test_a_random_spec(server_language, protocol, seed, tmp_path):
    write_spec(tmp_path, "random", protocol, 30, Random(seed))
    assert_clean(server_language, tmp_path)


def test_a_caller_without_the_servers_permissions(serve):
    done = check(str(STAFF), ["echo", serve(STAFF, *PERMISSIONS, scripts=False).url], "--deny-warnings")
    assert done.returncode == 0, done.stderr
