"""Helpers shared by the tests of every client language."""

from .programs import generate, ir_of, mock, roundtrip, stonec
from .specs import CLIENTS, HOSTILE, REPORTS, ROOT, SPECS, reports_spec

__all__ = [
    "CLIENTS",
    "HOSTILE",
    "REPORTS",
    "ROOT",
    "SPECS",
    "generate",
    "ir_of",
    "mock",
    "reports_spec",
    "roundtrip",
    "stonec",
]
