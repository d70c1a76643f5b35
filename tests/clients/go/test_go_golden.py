"""The golden Go modules, and those from the stored templates, pass `go vet`."""

import pytest
from go_tools import MODULE, run
from kit.golden import PROTOCOLS, golden_package, packages_from_stored_templates


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_golden_go_compiles(protocol, tmp_path):
    # The golden modules have the runtime's own module path, so its imports need no change.
    run("go", "vet", "./...", cwd=golden_package("go", protocol, tmp_path / "module", "."))


def test_go_from_stored_templates_compiles(tmp_path):
    for module in packages_from_stored_templates("go", tmp_path, package=MODULE):
        run("go", "vet", "./...", cwd=module)
