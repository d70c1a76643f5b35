"""The programs that make the calls: a vendor's SDK, and the generated clients.

Each has `values(name)`, which makes that call and returns what it read from the replies.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from kit import CLIENTS, generate
from kit.programs import Driver
from vendor import HERE, UPLOADS

NODE_TOOLS = CLIENTS / "typescript/node_modules"
TIMEOUT_SECONDS = 900


class Program:
    """A Python or JavaScript file with a function for each call."""

    def __init__(self, path, url, type_errors=None):
        self.type_errors = type_errors or {}
        runner = [sys.executable, HERE / "run_calls.py"] if path.suffix == ".py" else ["node", HERE / "run_calls.js"]
        # The SDKs would read real keys, hosts and proxies from the environment.
        environment = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
        self.process = subprocess.Popen(
            [*runner, path, url], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=UPLOADS, env=environment, text=True
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def has_ended(self):
        return self.process.poll() is not None

    def values(self, name):
        assert not self.type_errors.get(name), "\n".join(self.type_errors[name])
        print(name, file=self.process.stdin, flush=True)
        reply = json.loads(self.process.stdout.readline())
        assert "error" not in reply, reply["error"]
        return reply["values"]


def sdk(vendor, url):
    (path,) = vendor.folder.glob("theirs.*")
    return Program(path, url)


def selection(vendor):
    """The arguments that keep only the routes of the calls. A stream's pattern takes its plain route too."""
    return sorted({f"--route={re.sub('_stream$', '*', call.route)}" for call in vendor.calls.values()})


def type_errors(command, source, vendor):
    """Runs a type checker, and returns its errors by the call whose function has them. No other error may occur."""
    done = subprocess.run(command, cwd=source.parent, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    lines, errors = source.read_text(encoding="utf-8").splitlines(), {}
    for error in re.findall(r"(?m)^\S.*\berror\b.*", done.stdout):
        place = re.match(rf"{re.escape(source.name)}[:(](\d+)", error)
        above = "\n".join(lines[: int(place[1])]) if place else ""
        function = ["", *re.findall(r"(?m)^(?:def|export (?:async )?function) (\w+)", above)][-1]
        name = re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), function)
        assert name in vendor.calls, done.stdout
        errors.setdefault(name, []).append(error)
    assert errors or done.returncode == 0, done.stdout + done.stderr
    return errors


def python_client(vendor, url, spec, folder):
    generate("python", spec, folder, f"--option=package={vendor.name}_api", *selection(vendor))
    source = folder / "ours.py"
    shutil.copy(vendor.folder / source.name, source)
    mypy = [sys.executable, "-m", "mypy", "--strict", "--no-error-summary", source.name]
    return Program(source, url, type_errors(mypy, source, vendor))


def typescript_client(vendor, url, spec, folder):
    name, tsc = f"{vendor.name}-api", NODE_TOOLS / ".bin/tsc"
    package = folder / "node_modules" / name
    generate("typescript", spec, package, f"--option=package={name}", *selection(vendor))
    subprocess.run([tsc, "--project", package], check=True, timeout=TIMEOUT_SECONDS)
    source = folder / "ours.ts"
    shutil.copy(vendor.folder / source.name, source)
    (folder / "package.json").write_text('{"type": "module"}')
    options = ["--strict", "--exactOptionalPropertyTypes", "--module", "NodeNext", "--target", "ES2022"]
    types = ["--lib", "ES2022", "--typeRoots", NODE_TOOLS / "@types", "--types", "node"]
    errors = type_errors([tsc, *options, *types, source.name], source, vendor)
    return Program(source.with_suffix(".js"), url, errors)


def value_at(path, value):
    for key in path.split("."):
        value = value[int(key)] if isinstance(value, list) else value.get(key)
    return value


class DrivenClient:
    """Makes the calls through a language's driver."""

    def __init__(self, driver, vendor, url):
        self.driver, self.vendor, self.url = driver, vendor, url

    def has_ended(self):
        return self.driver.has_ended

    def values(self, name):
        call = self.vendor.calls[name]
        client = self.vendor.client | {"base_url": self.url + self.vendor.base_path, "max_retries": 0}
        line = {"route": call.route, "arg": call.arg, "client": client}
        reply = self.driver.call(line | ({call.iterates: True} if call.iterates else {}))
        assert "error" not in reply, reply["error"]
        if call.iterates:
            (path,) = call.values
            return [value_at(path, item) for item in reply["items"]]
        return [value_at(path, reply["result"]) for path in call.values]


@contextmanager
def generated_client(language, vendor, url, spec, folder):
    if build := {"python": python_client, "typescript": typescript_client}.get(language):
        with build(vendor, url, spec, folder) as program:
            yield program
    else:
        with Driver(CLIENTS / language / "driver", spec, *selection(vendor)) as driver:
            yield DrivenClient(driver, vendor, url)
