"""A package's name, version and metadata, and what is packed with it."""

import email.utils
import subprocess
import sys
import zipfile

import pytest
import tomllib
from kit import generate, stonec
from packaging.version import Version


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "spec").mkdir()
    for name in ("shop", "old"):
        text = f"namespace {name}\n\nroute ping(Void, Void, Void)\n"
        (tmp_path / f"spec/{name}.stone").write_text(text)
    return tmp_path / "spec"


def package_with(spec, *options):
    arguments = [f"--option={option}" for option in options]
    return generate("python", spec, spec.parent / "out", *arguments)


def manifest_with(spec, *options):
    return tomllib.loads((package_with(spec, *options) / "pyproject.toml").read_text("utf-8"))


def wheel_of(package, folder):
    command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, package]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return zipfile.ZipFile(next(folder.glob("*.whl")))


@pytest.mark.parametrize(
    "option",
    [
        *(f"package={name}" for name in ("class", "httpx", "email", "api-", "a b", "é")),
        *(f"version={version}" for version in ("2024-05-31", "1.0.0-nightly", "1.0+")),
        "license=DocumentRef-a:LicenseRef-b",
    ],
)
def test_options_that_python_cannot_use_are_rejected(option, spec):
    command = [stonec(), "generate", "--backend", "python", "--out", spec.parent / "out"]
    done = subprocess.run([*command, "--option", option, spec], capture_output=True, text=True)
    assert done.returncode == 2 and option.split("=")[1] in done.stderr


@pytest.mark.parametrize(
    ("option", "installed", "imported"),
    [
        ("package=Library-API", "Library-API", "library_api"),
        ("package=1password", "1password", "api_1password"),
        ("package=@1password/api", "1password-api", "api_1password_api"),
        ("title=Email", "email-client", "email_client"),
        ("title=Class", "class-client", "class_client"),
        ("title=" + "a" * 300, "a" * 100, "a" * 100),
    ],
    ids=lambda text: text[:24],
)
def test_a_name_gives_one_to_install_and_one_to_import(option, installed, imported, spec):
    manifest = manifest_with(spec, option)
    assert manifest["project"]["name"] == installed
    assert manifest["tool"]["flit"]["module"]["name"] == imported


@pytest.mark.parametrize("version", ["2024.5", "v1.0", "1.0.0-rc.1", "1.0.post1.dev2", "1.0+a.1"])
def test_a_version_that_pip_takes_is_accepted(version, spec):
    found = manifest_with(spec, f"version={version}")["project"]["version"]
    assert Version(found) == Version(version)


@pytest.mark.parametrize("license", ["MIT OR Apache-2.0", "Apache-2.0 WITH LLVM-exception"])
def test_a_wheel_has_the_metadata_and_no_stale_module(license, spec, tmp_path):
    options = [
        "package=shop-api",
        f"license={license}",
        "repository=https://example.com/team/api",
        'author=The "API" team <api@example.com>',
    ]
    subprocess.run([sys.executable, "-m", "compileall", "-q", package_with(spec, *options)])
    (spec / "old.stone").unlink()
    with wheel_of(package_with(spec, *options), tmp_path / "wheels") as wheel:
        names = wheel.namelist()
        metadata = email.message_from_bytes(wheel.read("shop_api-1.0.0.dist-info/METADATA"))
    assert "shop_api/shop.py" in names
    assert not [name for name in names if "/old." in name or name.endswith(".pyc")]
    assert metadata["License-Expression"] == license
    assert metadata["Project-URL"] == "Repository, https://example.com/team/api"
    assert email.utils.parseaddr(metadata["Author-email"]) == ('The "API" team', "api@example.com")
