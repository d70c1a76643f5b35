"""The templates of the first release, in tests/stored/templates-1. Users have edited copies of them."""

from .specs import ROOT

STORED_TEMPLATES = ROOT / "tests/stored/templates-1"


def template_names(language):
    """The file names of a language's stored templates. A language that is newer than they are has none."""
    return sorted(path.name for path in (STORED_TEMPLATES / language).glob("*.tera"))


def edited_templates(language, folder, names=None):
    """Copies stored templates (by default all) to `folder`, and returns the arguments that make stonec use them.

    Each copy gains a comment, because stonec ignores a replacement whose text equals the built-in template's.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name in names or template_names(language):
        (folder / name).write_bytes((STORED_TEMPLATES / language / name).read_bytes() + b"{# edited -#}")
    return ["--option", f"templates={folder}"]
