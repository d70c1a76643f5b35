"""Runs the TypeScript tools that `npm ci` installs beside this file."""

import json
import re
import subprocess
from pathlib import Path

from kit import generate

HERE = Path(__file__).resolve().parent
TSC = HERE / "node_modules/.bin/tsc"
ESBUILD = HERE / "node_modules/.bin/esbuild"


def run(*command, cwd=None, **options):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(project, spec, name="api"):
    """Makes `project` a folder whose programs can import the package for `spec`."""
    package = generate("typescript", spec, project / "node_modules" / name, "--option", f"package={name}")
    run(TSC, "--project", package)
    (project / "package.json").write_text('{"type": "module"}')
    return package


def compile_programs(project, lib="ES2022", types=()):
    """Compiles the folder's own `.ts` files as a strict user would. Without the DOM, Node's types must do."""
    options = {
        "strict": True,
        "exactOptionalPropertyTypes": True,
        "module": "NodeNext",
        "target": "ES2022",
        "lib": lib.split(","),
        "typeRoots": [str(HERE / "node_modules/@types")],
        "types": list(types) if "DOM" in lib else ["node"],
    }
    (project / "tsconfig.json").write_text(json.dumps({"compilerOptions": options, "include": ["*.ts"]}))
    run(TSC, "--project", project)


def examples_in(page):
    return re.findall(r"```ts\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
