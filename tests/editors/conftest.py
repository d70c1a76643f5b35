"""Fixtures for the editor tests."""

import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[2] / "benches"))
pytest.register_assert_rewrite("editor")


@pytest.fixture
def start(tmp_path):
    """A function that writes files and starts a simulated editor on their folder."""
    from editor import Editor

    editors = []

    def start(files, **settings):
        editors.append(Editor(tmp_path.resolve() / "my specs é", files, **settings))
        return editors[-1]

    yield start
    for editor in editors:
        editor.quit()
