"""The golden Rust crates, and those from the stored templates, pass clippy without a warning."""

import hashlib
import re

import pytest
from kit.golden import PROTOCOLS, golden_package, packages_from_stored_templates
from rust_tools import cargo, workspace


def check(crate):
    # Crates with the same name and version share a result in the target folder, and Cargo tells
    # them apart only by file times. A version made from the content stops one crate from passing
    # because of another's result.
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(crate.rglob("*.rs")))).hexdigest()
    manifest = crate / "Cargo.toml"
    manifest.write_text(re.sub(r"(?m)^version = .*", f'version = "0.0.0-h{digest[:16]}"', manifest.read_text()))
    cargo(workspace(crate.parent, {"lib.rs": ""}), "clippy", "--workspace", "--", "-D", "warnings")


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_golden_rust_compiles(protocol, tmp_path):
    check(golden_package("rust", protocol, tmp_path / "client", "src/runtime"))


def test_rust_from_stored_templates_compiles(tmp_path):
    for crate in packages_from_stored_templates("rust", tmp_path):
        check(crate)
