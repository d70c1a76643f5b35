"""Adds pytest's `--language` option. This file also puts `kit` on the import path of each language's tests."""

from pathlib import Path, PurePath

import pytest

pytest.register_assert_rewrite("kit")

CLIENTS = Path(__file__).resolve().parent
LANGUAGES = sorted(driver.parent.name for driver in CLIENTS.glob("*/driver"))


def pytest_addoption(parser):
    parser.addoption("--language", choices=LANGUAGES, help="run only the tests of this language's client")


def pytest_ignore_collect(collection_path, config):
    """Skips the other languages' folders, whose imports may not be installed."""
    language = config.getoption("language", None)
    if language and collection_path.parent == CLIENTS and collection_path.name in set(LANGUAGES) - {language}:
        return True
    return None


def is_test_of(language, item):
    """True if the test is in the language's folder, or a parameter is the language or one of its programs."""
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else []
    paths = [item.path, *(CLIENTS / value for value in parameters if isinstance(value, str | PurePath))]
    return any(path.is_relative_to(CLIENTS / language) for path in paths)


def pytest_collection_modifyitems(config, items):
    # `-k` would not do: it matches parts of words, such as the "rust" in "trust".
    if language := config.getoption("language", None):
        config.hook.pytest_deselected(items=[item for item in items if not is_test_of(language, item)])
        items[:] = [item for item in items if is_test_of(language, item)]
