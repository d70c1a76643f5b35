"""What each `apis/VENDOR/calls.py` says about its API."""

import base64
import json
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).resolve().parent
DOCUMENTS = HERE.parents[1] / "target/vendor-documents"
# The working folder of the programs that make the calls.
UPLOADS = HERE / "uploads"


@dataclass
class Call:
    """One call. The SDK's program and both of ours have a function with its name."""

    route: str
    # The argument's JSON, for the drivers.
    arg: dict
    # As in tests/clients/scenarios.yaml. `{elsewhere}` in a header is the server's own URL.
    replies: list
    # What the functions return, in order. Each key is the value's dotted path in a driver's result.
    values: dict
    # "pages" or "stream". Then `values` has one path, which is in each item, and a list.
    iterates: str = ""
    # Added to the vendor's.
    different_headers: dict = field(default_factory=dict)

    def expected(self):
        return next(iter(self.values.values())) if self.iterates else list(self.values.values())


@dataclass
class Vendor:
    name: str
    document: str
    # The `client` of a driver's calls, without `base_url`.
    client: dict
    calls: dict
    # The path of the base URL.
    base_path: str = ""
    # Headers that are no telemetry but are not compared, each with the reason.
    different_headers: dict = field(default_factory=dict)
    # Other names that the vendor accepts for the `Bearer` of `Authorization`.
    bearer_names: tuple = ()

    @property
    def folder(self):
        return HERE / "apis" / self.name


@dataclass
class Example:
    """Stands in a reply for the document's example of that name, with some keys changed."""

    name: str
    changes: dict = field(default_factory=dict)


def with_examples(replies, read_document):
    """A copy of `replies` in which each `Example` is replaced."""

    def value_of(example):
        return read_document()["components"]["examples"][example.name]["value"] | example.changes

    return json.loads(json.dumps(replies, default=value_of))


def upload(name):
    """The JSON form of a file in `UPLOADS`."""
    return {"content": base64.b64encode((UPLOADS / name).read_bytes()).decode(), "name": name}
