"""The golden projects compile, and MSBuild packs a project with warnings as errors."""

import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from csharp_tools import STONEC, build, generate, msbuild
from kit import ROOT
from kit.golden import GOLDEN, PROTOCOLS


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_golden_csharp_compiles(protocol, tmp_path):
    project = shutil.copytree(GOLDEN / "csharp" / protocol, tmp_path / "golden")
    shutil.copytree(generate(ROOT / "specs", tmp_path / "fresh") / "src/Runtime", project / "src/Runtime")
    assert "T:Api.ApiClient" in build(project)[0].with_suffix(".xml").read_text()


def test_dotnet_packs_the_project_and_keeps_its_text(tmp_path):
    title = "$(Version) & <b> 100%3B @(None)"
    options = [f"title={title}", "version=2.1-rc.1", "license=MIT OR Apache-2.0", "author=A & B <api@example.com>"]
    options += ["repository=https://example.com/team/api"]
    generate(ROOT / "specs", tmp_path, *(f"--option={option}" for option in options), package="acme.shop-api")
    msbuild("pack", tmp_path, "--output", "out")
    with zipfile.ZipFile(tmp_path / "out/acme.shop-api.2.1.0-rc.1.nupkg") as package:
        assert {"README.md", "lib/net10.0/acme.shop-api.dll"} < set(package.namelist())
        docs = ElementTree.fromstring(package.read("lib/net10.0/acme.shop-api.xml"))
        manifest = ElementTree.fromstring(package.read("acme.shop-api.nuspec"))
    facts = [manifest.findtext(f".//{{*}}{name}") for name in ("description", "license", "authors", "projectUrl")]
    assert facts == [f"A typed client for {title}.", "MIT OR Apache-2.0", "A & B", "https://example.com/team/api"]
    assert manifest.find(".//{*}dependency") is None
    references = {element.get("cref") for element in docs.iterfind(".//*[@cref]")}
    assert "P:Acme.ShopApi.Catalog.SearchResult.Cursor" in references
    assert not [reference for reference in references if reference.startswith("!:")]


@pytest.mark.parametrize("option", ["package=a..b", "package=@a/b", "package=System.Shop", "version=1.x"])
def test_a_name_or_a_version_that_nuget_refuses_is_rejected(option, tmp_path):
    command = [STONEC, "generate", "--backend=csharp", "--option", option, "--out", tmp_path / "out", ROOT / "specs"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "NuGet" in done.stderr
    assert not (tmp_path / "out").exists()
