"""Lets these tests import the clients' `kit`, which runs the compiler and the mock server."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "clients"))
