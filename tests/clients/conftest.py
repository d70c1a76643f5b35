"""Puts this folder on the import path, so that each language's tests can import `kit`."""

import pytest

pytest.register_assert_rewrite("kit")
