"""Routes with two types, servers and credentials, through stone's own backends."""

import sys

CONFIG = """
    namespace stone_cfg
        @http.Server("https://api.example.com")
        @http.Bearer("token")
        @http.ApiKey("key", header="X-Key")
        @http.Auth("token")
        @http.Errors("problems.Problem")
        @http.Timeout(30)
    import http
    """
PROBLEMS = "namespace problems\nunion Problem\n    gone\n"


def generate(project, spec, problems=PROBLEMS):
    files = {"cfg.stone": CONFIG, "a.stone": "namespace a\nimport http\n" + spec, "problems.stone": problems}
    for name, text in files.items():
        project.write(name, text)
    return project.stonec("python_types", "api", *files, "--", "-p", "api")


def test_a_route_with_two_types_has_its_error_in_stones_python(project):
    spec = """
route get (Void, Void)
route either (Void, Void, Void)
    @http.Auth("key")
    @http.Auth("token")
route health (Void, Void)
    @http.Public
"""
    done = generate(project, spec)
    assert done.returncode == 0, done.stderr
    program = """
from api import a
from stone.backends.python_rsrc.stone_serializers import json_decode
print(json_decode(a.get.error_type, '{".tag": "gone"}').is_gone(), type(a.either.error_type).__name__)
"""
    assert project.run(sys.executable, "-c", program).stdout == "True Void\n"


def test_routes_that_no_one_credential_suits_are_refused(project):
    done = generate(project, 'route get (Void, Void)\nroute put (Void, Void)\n    @http.Auth("key")\n')
    assert done.returncode == 1
    assert "routes with different credentials" in done.stderr and "a.stone:4" in done.stderr
    assert not (project.path / "api").exists()


def test_an_error_that_makes_two_modules_need_each_other_is_refused(project):
    problems = "namespace problems\nimport a\nunion Problem\n    gone a.Id\n"
    done = generate(project, "alias Id = String\nroute get (Void, Void)\n", problems)
    assert done.returncode == 1
    assert "need each other" in done.stderr and "`http.Errors`" in done.stderr and "a.stone:4" in done.stderr
