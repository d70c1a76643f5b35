"""go_served.py SPEC_DIR [ARGUMENT]...: builds and runs the generated Go server, as ../README.md describes."""

import fcntl
import hashlib
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "clients/go"))

from go_tools import MODULE, ROOT, generate, run  # noqa: E402

SCRIPTED = """package scripted
import (
    "context"
    "io"
)
var Answer func(ctx context.Context, id string, arg any, content io.Reader, result any) error
var Samples = &sampleAnswers
const Contract = contractJSON
"""


def generate_server(spec, out, *arguments, module=MODULE):
    """Returns the folder of the server's package. A namespace may have taken the usual name."""
    generate(spec, out, *arguments, "--option", "server=true", module=module)
    return next(out.glob("server*/contract.go")).parent


def add_scripted(package, folder):
    """Copies the sample handlers to a package in which they call the variable `Answer`."""
    folder.mkdir()
    for path in [package / "contract.go", *package.glob("*_handlers.go")]:
        text = re.sub(r"(?m)^package \w+$", "package scripted", path.read_text("utf-8"), count=1)
        (folder / path.name).write_text(text.replace("sampleAnswers.Answer(", "Answer("), "utf-8")
    (folder / "scripted.go").write_text(SCRIPTED)


def names_of(package):
    """Returns Go source that gives the harness what differs from spec to spec."""
    text = (package / "server.go").read_text("utf-8")
    lines = ["package main", f'import api "{MODULE}/{package.name}"', 'import "net/http"']
    verifiers = re.findall(r"(?m)^\t(Verify\w*)\(ctx context.Context, (.*) string\)", text)
    lines += ['import "context"'] if verifiers else []
    samples = re.findall(r"(?m)^\tall\.(\w+) = (\w+)\{\}", text)
    lines += [f'import "{MODULE}/internal/scripted"'] if samples else []
    lines.append("type verifiers struct{}")
    for name, parts in verifiers:
        head = f"func (verifiers) {name}(_ context.Context, {parts} string) (*api.Caller, error)"
        lines.append(f"{head} {{ return verify({parts}), nil }}")
    handlers = "".join(path.read_text("utf-8") for path in sorted(package.glob("*_handlers.go")))
    bases = {own: base for base, own in re.findall(r"(?ms)^type (\w+) struct\{\}.*?^type (\w+) struct\{\}", handlers)}
    lines += ["func newServer(shared settings) (http.Handler, error) {", "handlers := api.SampleHandlers()"]
    for field, own in samples:
        lines.append(f'if options.Scripts != "" {{ handlers.{field} = scripted.{own}{{}} }}')
        lines.append(f"if options.Unimplemented {{ handlers.{field} = api.{bases[own]}{{}} }}")
    lines.append("all := api.Options{Limits: shared.limits, Middleware: shared.middleware, OnFailure: shared.hook}")
    lines += [f"all.{name} = verifyToken" for name in re.findall(r"(?m)^\t(Verify\w*) func", text)]
    lines.append(f"return api.New(handlers, {'verifiers{}, ' if verifiers else ''}all) }}")
    return "\n".join(lines) + "\n"


def build(spec, *arguments):
    """Returns the server's executable, cached until its sources change."""
    cache = ROOT / "target/go-servers"
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        module = Path(folder, "module")
        package = generate_server(spec, module, *arguments)
        add_scripted(package, module / "internal/scripted")
        main = shutil.copytree(HERE / "harness", module / "internal/harness")
        (main / "names.go").write_text(names_of(package), "utf-8")
        digest = hashlib.sha256(run("go", "version", cwd=module).encode())
        for path in sorted(module.rglob("*.go")):
            digest.update(path.relative_to(module).as_posix().encode() + path.read_bytes())
        executable = cache / digest.hexdigest()[:24]
        if not executable.exists():
            # Go's cache has the runtime's packages only for the folder that they were built in.
            with (cache / "lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                shutil.rmtree(cache / "module", ignore_errors=True)
                module = module.rename(cache / "module")
                run("go", "build", "-o", Path(folder, "built"), "./internal/harness", cwd=module)
            os.replace(Path(folder, "built"), executable)
    return executable


if __name__ == "__main__":
    built = build(*sys.argv[1:])
    os.execv(built, [built])
