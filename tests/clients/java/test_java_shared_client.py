"""Tests the default, shared `HttpClient` over TLS. In the other TLS scenarios, the driver passes its own client."""

import subprocess

import pytest
from kit.certificates import certificate
from kit.programs import Driver
from kit.scenarios import play
from kit.specs import CLIENTS, SPECS, table

SCENARIOS = table("scenarios.yaml")["rpc"]["scenarios"]


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    store = tmp_path_factory.mktemp("trust") / "store.p12"
    command = ["keytool", "-importcert", "-noprompt", "-file", certificate(), "-keystore", store]
    subprocess.run([*command, "-storepass", "unused"], check=True, capture_output=True)
    properties = [
        f"-Djavax.net.ssl.trustStore={store}",
        "-Djavax.net.ssl.trustStorePassword=unused",
        "-Djdk.http.auth.tunneling.disabledSchemes=",
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JDK_JAVA_OPTIONS", " ".join(properties))
        with Driver(CLIENTS / "java/driver", SPECS / "rpc") as driver:
            yield driver


def on_the_shared_client(scenario, **settings):
    return scenario | {"call": scenario["call"] | {"client": {"trust": None, **settings}}}


@pytest.mark.parametrize("name", [name for name, scenario in SCENARIOS.items() if "http2" in scenario])
def test_a_server_that_prefers_http2(driver, name):
    play(driver, on_the_shared_client(SCENARIOS[name]))


def test_a_proxy_password_can_be_set_as_a_header(driver):
    headers = {"Proxy-Authorization": "Basic bWU6c2VjcmV0"}
    play(driver, on_the_shared_client(SCENARIOS["a proxy tunnels TLS"], headers=headers) | {"proxy_login": "me:secret"})
