"""A broken rule, and where the value is. No fault quotes a value, which may be redacted."""

from __future__ import annotations

import json
import re

from .api import Failure

_SHOWN_CHARACTERS = 80
_is_plain = re.compile(r"[A-Za-z_][\w-]*", re.ASCII).fullmatch


def clipped(text: str) -> str:
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."


class Fault(Exception):
    """As this propagates, each container adds a step to its path."""

    def __init__(self, rule: str, words: str, at: str | None = None) -> None:
        """``words`` follow the path, as in "must be a string"."""
        self.rule = rule
        self.words = words
        self.steps: list[str | int] = [] if at is None else [at]

    @property
    def path(self) -> str:
        return "$" + "".join(map(_step_text, reversed(self.steps)))

    def __str__(self) -> str:
        return f"{self.path} {self.words}"

    def refusal(self) -> Failure:
        return Failure(400, str(self), rule=self.rule, path=self.path)


def _step_text(step: str | int) -> str:
    if isinstance(step, int):
        return f"[{step}]"
    return f".{clipped(step)}" if _is_plain(step) else f"[{json.dumps(clipped(step))}]"
