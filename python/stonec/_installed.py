"""Checks that the installed `stone` package is one that the host can work with."""

from __future__ import annotations

import importlib
import os
import re
import sys

OLDEST, FIRST_UNKNOWN = (3, 3, 1), (3, 6)
REQUIREMENT = "stone>=3.3.1,<3.6"
# The folder of templates that each of stone's backends needs beside it.
RESOURCES = {"swift_types": "swift_rsrc", "swift_client": "swift_rsrc", "obj_c_types": "obj_c_rsrc"}
# A source tree has no version, so the steps that the host replaces are looked for too.
REPLACED_STEPS = [
    "_add_imports_to_env",
    "_check_canonical_name_available",
    "_instantiate_data_type",
    "_populate_examples",
    "_populate_type_attributes",
    "_resolve_annotation_type",
    "_validate_doc_refs",
]


def require_stone() -> None:
    """Raises an `ImportError` that says what to install, unless a supported `stone` is there."""
    advice = (
        f"run `{sys.executable} -m pip install '{REQUIREMENT}'`, "
        "or set STONEC_PYTHON to a Python that has it"
    )
    try:
        stone = importlib.import_module("stone")
        version = getattr(stone, "__version__", None) or _version_in_metadata(stone.__file__)
        numbers = tuple(map(int, re.findall(r"\d+", version)[:3]))
        if any(numbers) and not OLDEST <= numbers < FIRST_UNKNOWN:
            problem = f"stonec does not support stone {version}"
        else:
            generator = importlib.import_module("stone.frontend.ir_generator")
            if all(hasattr(getattr(generator, "IRGenerator", None), it) for it in REPLACED_STEPS):
                return
            problem = f"stonec does not support the version of stone in `{stone.__path__[0]}`"
    except ImportError as error:
        problem = f"`{sys.executable}` cannot import the package `stone` ({error})"
    raise ImportError(f"{problem}; {advice}")


def _version_in_metadata(init_file: str | None) -> str:
    """The version of the distribution that `init_file` belongs to, or "" for a source tree."""
    from importlib import metadata

    folder = os.path.dirname(os.path.dirname(init_file or ""))
    return next((it.version for it in metadata.distributions(name="stone", path=[folder])), "")


def missing_templates(backend_file: str) -> str | None:
    """An explanation, if `backend_file` is one of stone's backends and its templates are absent."""
    folder, file = os.path.split(backend_file)
    name = os.path.splitext(file)[0]
    if name not in RESOURCES or os.path.isdir(os.path.join(folder, RESOURCES[name])):
        return None
    return (
        f"`{name}` needs the folder `{RESOURCES[name]}`, which is not in `{folder}`\n"
        "PyPI's stone 3.5.5 lacks the Swift and Objective-C templates that its repository has. Run "
        "`git clone https://github.com/dropbox/stone`, and set PYTHONPATH to that clone."
    )
