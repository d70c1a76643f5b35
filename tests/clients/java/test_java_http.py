"""Runs the checks of `Desk.java`, and compiles the clients that have credentials and rejections."""

import re
import subprocess

import pytest
from java_tools import FAST_START, HERE, compiled, generate, joined, own_sources, run, runtime
from kit import SPECS, stonec
from kit.stored import edited_templates

PROGRAM = HERE / "programs/Desk.java"
GIGABYTE_CHECK = "aGigabyteInLittleMemory"
CHECKS = [name for name in re.findall(r"(?m)^    static void (\w+)\(\)", PROGRAM.read_text()) if name != GIGABYTE_CHECK]
# A program that was written before the client had a builder of its own, and one that uses it.
DROPBOX_PROGRAM = """
import api.*;
import api.auth.*;
import api.common.*;
import api.runtime.*;

final class App {
    static ApiClient older(String token) {
        ClientBuilder<ApiClient> builder = ApiClient.builder();
        return builder.token(token).build();
    }

    static boolean hasExpired(ApiClient client) {
        try {
            client.toBuilder().maxRetries(0).selectUser("a").pathRoot(new PathRoot.Home()).build().store().stat();
        } catch (AuthErrorHttpException e) {
            return e.error() instanceof AuthError.ExpiredAccessToken;
        } catch (HttpException e) {
            return e.isUnauthorized();
        }
        return false;
    }
}
"""


def compile_with(program, project):
    return compiled([program, *own_sources(project)], runtime(project), "-Xdoclint:all,-missing")


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    class_path = compile_with(PROGRAM, generate(SPECS / "http", tmp_path_factory.mktemp("desk"), HERE / "schemes"))
    # A small young generation makes the resident size reflect live objects, not uncollected garbage.
    java = ["java", "-ea", *FAST_START, "-Xmn16m", "-cp", joined(class_path), "Desk"]
    return lambda name, folder: run(*java, name, folder).split()


@pytest.mark.parametrize("name", CHECKS)
def test_check(check, name, tmp_path):
    assert check(name, tmp_path) == ["done"]


def test_a_gigabyte_file_streams_in_little_memory(check, tmp_path):
    *figures, _ = check(GIGABYTE_CHECK, tmp_path)
    growth = dict(zip(["as a body", "as a part", "down", "down and up again"], map(int, figures), strict=True))
    print(growth)
    assert max(growth.values()) < 100e6, growth


@pytest.mark.parametrize("is_stored", [False, True], ids=["built_in", "stored"])
def test_a_dropbox_app_compiles(tmp_path, is_stored):
    arguments = edited_templates("java", tmp_path / "old") if is_stored else []
    (tmp_path / "App.java").write_text(DROPBOX_PROGRAM)
    classes = compile_with(tmp_path / "App.java", generate(SPECS / "dropbox_app", tmp_path / "api", *arguments))[0]
    assert (classes / "App.class").is_file()


def test_a_client_template_without_the_builder_is_refused(tmp_path):
    arguments = edited_templates("java", tmp_path / "old", ["client.java.tera"])
    template = tmp_path / "old/client.java.tera"
    template.write_text(template.read_text().replace("{{ builder }}", "ClientBuilder"))
    command = [stonec(), "generate", "--backend", "java", "--out", tmp_path / "out", *arguments, SPECS / "http"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "`client.java.tera` does not use `ApiClientBuilder`" in done.stderr
    assert "access.stone:" in done.stderr and not (tmp_path / "out").exists()
