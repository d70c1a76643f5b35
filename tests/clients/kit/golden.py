"""The packages of tests/golden, which each language's tests compile."""

import shutil

from .programs import generate
from .specs import ROOT
from .stored import edited_templates, template_names

GOLDEN = ROOT / "tests/golden"
# The folders of each language's golden files: one package for each protocol, and one for the newer constructs.
PROTOCOLS = ["dropbox", "newer", "rpc"]


def golden_package(language, protocol, out, runtime_folder):
    """Copies a committed package to `out`, adds the runtime in its `runtime_folder`, and returns `out`."""
    shutil.copytree(ROOT / "runtimes" / language, out / runtime_folder, ignore=shutil.ignore_patterns("__pycache__"))
    return shutil.copytree(GOLDEN / language / protocol, out, dirs_exist_ok=True)


def packages_from_stored_templates(language, folder, package="api"):
    """Yields the golden spec's package from all the stored templates, then from each of them alone.

    A user keeps only the templates that they changed, so each must also work beside today's built-in ones. A package is
    skipped if its code equals that of the built-in templates or of an earlier package.
    """

    def generated(label, *arguments):
        out = folder / label / "client"
        generate(language, GOLDEN / "spec", out, "--option", f"package={package}", *arguments)
        files = [path for path in out.rglob("*.*") if path.is_file()]
        not_code = ("README.md", ".stonec-manifest.json")
        return out, {path.relative_to(out): path.read_bytes() for path in files if path.name not in not_code}

    out, code = generated("all", *edited_templates(language, folder / "all/templates"))
    seen = [generated("built-in")[1], code]
    yield out
    for name in template_names(language):
        out, code = generated(name, *edited_templates(language, folder / name / "templates", [name]))
        if code not in seen:
            seen.append(code)
            yield out
