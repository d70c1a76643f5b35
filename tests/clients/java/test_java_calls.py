"""Runs the checks of `Depot.java`, each in a JVM of its own."""

import socket

import pytest
from java_tools import FAST_START, HERE, build, compiled, generate, joined, run


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    folder = tmp_path_factory.mktemp("depot")
    class_path = compiled([HERE / "programs/Depot.java"], build(generate(HERE / "spec", folder / "api")))
    (folder / "hosts").write_text("127.0.0.1 my_api\n")
    properties = [
        f"-Djdk.net.hosts.file={folder / 'hosts'}",
        "-Duser.timezone=Asia/Tokyo",
        "-Dsun.net.httpserver.maxIdleConnections=4096",
    ]

    def run_check(name, *flags):
        java = ["java", "-ea", *FAST_START, *properties, *flags, "-cp", joined(class_path)]
        assert run(*java, "Depot", name) == "done\n"

    return run_check


@pytest.mark.parametrize(
    "name",
    [
        "readOnlyFieldsNeedNoValue",
        "aRejectedCallLeavesItsUpload",
        "aDayDoesNotSlip",
        "nestedUntaggedUnions",
        "aGzipMemberThatArrivesLate",
        "aThousandCallsAtOnce",
        "anUnderscoreWithoutTheHostHeader",
    ],
)
def test_check(check, name):
    check(name)


def test_a_host_with_an_underscore_is_reached_by_its_name(check):
    check("anUnderscoreWithTheHostHeader", "-Djdk.httpclient.allowRestrictedHeaders=host")


def test_an_ipv6_address(check):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback address")
    check("anIpv6Address")
