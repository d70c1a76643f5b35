"""Puts the client tests' `kit` on the import path."""

import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "clients"))


@pytest.fixture
def spec(tmp_path):
    """Writes a namespace with these annotations and declarations, and returns its path."""

    def write(text, *annotations):
        head = "".join(f"    {line}\n" for line in annotations)
        path = tmp_path / "a.stone"
        path.write_text(f"namespace a\n{head}\nimport http\nimport json\nimport schema\n\n{text}\n", encoding="utf-8")
        return path

    return write
