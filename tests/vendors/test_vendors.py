"""The clients that are generated from a vendor's document send what the vendor's own SDK sends."""

import functools
import json
import subprocess
from contextlib import ExitStack

import pytest
from apis.github.calls import GITHUB
from apis.openai.calls import OPENAI
from apis.stripe.calls import STRIPE
from apis.twilio.calls import TWILIO
from callers import Program, generated_client, sdk
from kit import stonec
from kit.scripted import ScriptedServer
from recorded import meaning_of
from vendor import DOCUMENTS, with_examples

VENDORS = [GITHUB, OPENAI, STRIPE, TWILIO]
LANGUAGES = ["python", "typescript", "go", "java", "csharp", "rust"]


class Recording:
    """One vendor's recording server, and the programs that call it, which start on first use."""

    def __init__(self, vendor, folder, stack):
        self.vendor, self.folder, self.stack = vendor, folder, stack
        self.document = DOCUMENTS / vendor.document
        assert self.document.is_file(), f"there is no {self.document}; run tests/setup"
        self.read_document = functools.cache(lambda: json.loads(self.document.read_bytes()))
        self.server = stack.enter_context(ScriptedServer([]))
        self.server.elsewhere = self.server.url
        self.clients = {}

    @functools.cached_property
    def spec(self):
        command = [stonec(), "import", "--message-format=short", "--out", self.folder / "spec", self.document]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-4000:]
        return self.folder / "spec"

    @functools.cached_property
    def sdk(self):
        return self.stack.enter_context(sdk(self.vendor, self.server.url))

    def client(self, language):
        """Starts the client again after a crash, so that a crash fails only one call."""
        if language not in self.clients or self.clients[language].has_ended():
            client = generated_client(language, self.vendor, self.server.url, self.spec, self.folder / language)
            self.clients[language] = self.stack.enter_context(client)
        return self.clients[language]

    def requests_of(self, caller, name):
        """Makes the call, checks what it read from the replies, and returns the meaning of each request."""
        call = self.vendor.calls[name]
        self.server.requests.clear()
        self.server.replies = with_examples(call.replies, self.read_document)
        assert caller.values(name) == call.expected()
        assert len(self.server.requests) == len(call.replies)
        return [meaning_of(request, self.vendor, call) for request in self.server.requests]


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    with ExitStack() as stack:
        yield {vendor.name: Recording(vendor, tmp_path_factory.mktemp(vendor.name), stack) for vendor in VENDORS}


@pytest.mark.parametrize(("vendor", "call"), [(vendor.name, call) for vendor in VENDORS for call in vendor.calls])
def test_the_sdk_accepts_the_replies(recordings, vendor, call):
    recording = recordings[vendor]
    for request in recording.requests_of(recording.sdk, call):
        assert all(request["credentials"])


@pytest.mark.parametrize(
    ("vendor", "language", "call"),
    [(vendor.name, language, name) for vendor in VENDORS for language in LANGUAGES for name in vendor.calls],
)
def test_the_requests_agree(recordings, vendor, language, call):
    recording = recordings[vendor]
    ours = recording.requests_of(recording.client(language), call)
    assert ours == recording.requests_of(recording.sdk, call)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stray.py", "from urllib.request import urlopen\nconnect = str\ndef call(_): urlopen('URL')"),
        ("stray.mjs", "export const connect = String;\nexport const call = () => fetch('URL');"),
    ],
    ids=["python", "javascript"],
)
def test_a_program_can_reach_no_other_server(tmp_path, name, text):
    with ScriptedServer([]) as allowed, ScriptedServer([{}]) as other:
        (tmp_path / name).write_text(text.replace("URL", other.url))
        with Program(tmp_path / name, allowed.url) as program, pytest.raises(AssertionError, match="not the recording"):
            program.values("call")
        assert not other.connections
