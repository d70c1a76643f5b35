"""What the tests of every client language share."""

from .programs import generate, mock, roundtrip, stonec
from .specs import CLIENTS, HOSTILE, REPORTS, ROOT, SPECS, reports_spec

__all__ = ["CLIENTS", "HOSTILE", "REPORTS", "ROOT", "SPECS", "generate", "mock", "reports_spec", "roundtrip", "stonec"]
