#!/usr/bin/env python3
"""Measures what one route adds to a browser bundle. Usage: typescript_bundle.py STONEC SPEC_DIR

It generates and builds the whole package, then bundles a program for each route with `esbuild --minify`.
It fails when the route named by --route, or else the median one, takes 50 kB or more.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

TOOLS = Path(__file__).resolve().parents[1] / "tests/clients/typescript/node_modules/.bin"
LIMIT_BYTES = 50_000
ROUTE = re.compile(r'const (\w+) = .*\(\(\) => \(\{\n\s*name: "(.+)",')


def write_programs(package: Path, folder: Path) -> list[str]:
    """Writes `N.js` for each route, and returns the routes' names."""
    names: list[str] = []
    for module in sorted((package / "dist/namespaces").glob("*.js")):
        for variable, name in ROUTE.findall(module.read_text(encoding="utf-8")):
            exported = variable if variable == "then_" else variable.rstrip("_")
            (folder / f"{len(names)}.js").write_text(
                f'import {{ Client }} from "api";\nimport * as namespace from "api/{module.stem}";\n'
                f'console.log(await namespace.{exported}(new Client({{ token: "token" }}), globalThis.argument));\n'
            )
            names.append(name)
    return names


def bundle_sizes(stonec: Path, spec: Path) -> dict[str, int]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        package = folder / "node_modules/api"
        options = ["--option", "package=api", "--out", str(package)]
        subprocess.run([str(stonec), "generate", "--backend", "typescript", *options, str(spec)], check=True)
        subprocess.run([TOOLS / "tsc", "--project", package], check=True)
        names = write_programs(package, folder)
        flags = ["--bundle", "--minify", "--format=esm", "--outdir=out", "--log-level=warning"]
        # In batches, since esbuild keeps all the bundles of a run in memory.
        for start in range(0, len(names), 32):
            programs = [f"{index}.js" for index in range(start, min(start + 32, len(names)))]
            subprocess.run([str(TOOLS / "esbuild"), *flags, *programs], cwd=folder, check=True)
        return {route: (folder / f"out/{index}.js").stat().st_size for index, route in enumerate(names)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("stonec", type=Path)
    parser.add_argument("spec", type=Path)
    parser.add_argument("--route", help="as `namespace/name`")
    arguments = parser.parse_args()
    sizes = bundle_sizes(arguments.stonec, arguments.spec)
    if not sizes or (arguments.route and arguments.route not in sizes):
        parser.error("the spec has no such route")
    median = statistics.median_high(sizes.values())
    report = {
        "routes": len(sizes),
        "least_bytes": min(sizes.values()),
        "median_bytes": median,
        "over_the_limit": {route: size for route, size in sizes.items() if size >= LIMIT_BYTES},
    }
    if arguments.route:
        report[arguments.route] = sizes[arguments.route]
    print(json.dumps(report, indent=2))
    return int(sizes.get(arguments.route, median) >= LIMIT_BYTES)


if __name__ == "__main__":
    sys.exit(main())
