"""Finds the member of an untagged union or a choice that fits a JSON value best."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple, Protocol

from .codec import Codec, Context, UnknownKeys, Violation


class Candidate(Protocol):
    codec: Codec
    is_void: bool

    def exists(self, context: Context) -> bool: ...

    def make(self, value: object = None) -> object: ...


class Match(NamedTuple):
    value: object
    unknown: UnknownKeys


def best_match(
    members: Iterable[Candidate], data: Any, context: Context, checks: bool
) -> Match | None:
    """The member that knows most of the value's keys, or the first of several."""
    trial, best = context.changed(checks=checks), None
    for member in members:
        if not member.exists(context) or (member.is_void and data is not None):
            continue
        trial.unknown = unknown = UnknownKeys(data)
        try:
            value = member.make(member.codec.decode(data, trial))
        except Violation:
            continue
        if best is None or unknown.rank < best.unknown.rank:
            best = Match(value, unknown)
        if not unknown.at_any_depth:
            break
    return best


def find_match(
    owner: Codec, members: Collection[Candidate], data: Any, context: Context
) -> Match | None:
    """Like ``best_match``, but each value is ranked only once for each ``owner``."""
    # Constraints tell members apart, so they are ignored only if no member matches with them.
    for checks in (True, context.checks):
        trial = (id(data), id(owner), checks)
        if trial not in context.trials:
            # Keeping a reference to the data stops its `id` from being reused.
            context.trials[trial] = (best_match(members, data, context, checks), data)
        found: Match | None = context.trials[trial][0]
        if found:
            if context.unknown:
                at_top, at_any_depth = found.unknown.rank
                context.unknown.add(data, at_top, at_any_depth - at_top)
            return found
    return None
