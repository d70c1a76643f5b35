"""Generates Go modules, and builds programs against them."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
MODULE = "example.com/client"
FLAGS = f"{os.environ.get('GOFLAGS', '')} -buildvcs=false"
# Nothing is fetched.
ENVIRONMENT = {**os.environ, "GOPROXY": "off", "GOFLAGS": FLAGS, "GOWORK": "off", "GOTOOLCHAIN": "local"}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout


def generate(spec, out, *arguments, module=MODULE):
    stonec = Path(os.environ.get("STONEC", ROOT / "target/debug/stonec")).resolve()
    run(stonec, "generate", "--backend", "go", "--out", out, "--option", f"package={module}", *arguments, spec, cwd=".")
    return out


def registry(module):
    """Returns Go source that maps each type's name in the spec to a nil pointer to it."""
    packages, rows = set(), []
    for table in sorted(module.glob("*/table.go")) + sorted(module.glob("internal/*/*_table.go")):
        package = table.name.removesuffix("_table.go") if table.name != "table.go" else table.parent.name
        for name, declared in re.findall(r'(?m)^\t\{Name: (".*?"), Type: \(\*(\w+)\)', table.read_text("utf-8")):
            public = declared if table.name == "table.go" else declared[len(package) + 1 :]
            packages.add(package)
            rows.append(f"{name}: (*ns_{package}.{public})(nil),")
    imports = [f'import ns_{package} "{MODULE}/{package}"' for package in sorted(packages)]
    return "\n".join(["package main", *imports, "func init() { types = map[string]any{", *rows, "}}", ""])


def root_names(module):
    """Returns Go source that gives the driver what only some root packages declare."""
    settings = module / "settings.go"
    if not settings.exists():
        return "package main\n"
    text = settings.read_text("utf-8")
    rows = [f"no{name} = api.{name}{{}}" for name in re.findall(r"(?m)^type (\w+) struct", text)]
    rows += [f'flows[folded("{name}")] = api.New{name}Flow' for name in re.findall(r"(?m)^func New(\w+)Flow", text)]
    rows += [f'rejections["{name}"] = rejection[*api.{name}]' for name in re.findall(r"(?m)^type (\w+) = ", text)]
    return "\n".join(["package main", f'import api "{MODULE}"', "func init() {", *rows, "}", ""])


def build(program, spec, *arguments):
    """Returns the executable of a program in harness/, cached until its sources change."""
    cache = ROOT / "target/go-clients"
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        module = generate(spec, Path(folder) / "module", *arguments)
        main = shutil.copytree(HERE / "harness" / program, module / "internal/harness")
        if program == "roundtrip":
            (main / "types.go").write_text(registry(module), "utf-8")
        else:
            (main / "names.go").write_text(root_names(module), "utf-8")
        digest = hashlib.sha256(run("go", "version", cwd=module).encode())
        for path in sorted(module.rglob("*.go")):
            digest.update(path.relative_to(module).as_posix().encode() + path.read_bytes())
        executable = cache / f"{program}-{digest.hexdigest()[:24]}"
        if not executable.exists():
            tags = "webhooks" if (module / "webhooks.go").exists() else ""
            run("go", "build", f"-tags={tags}", "-o", "../built", "./internal/harness", cwd=module)
            os.replace(Path(folder) / "built", executable)
    return executable


if __name__ == "__main__":
    built = build(*sys.argv[1:])
    os.execv(built, [built])
