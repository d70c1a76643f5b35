"""The lint `not-in-stone` warns about a valid spec exactly if stone itself refuses it."""

import json
from pathlib import Path

import pytest
from stone.frontend.frontend import specs_to_ir

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = [
    *sorted(ROOT.glob("tests/cases/accept/*")),
    *sorted(ROOT.glob("tests/cases/beyond_accept/*")),
    ROOT / "specs",
    ROOT / "tests/clients/specs/types",
]

POT = "struct Pot\n    litres UInt32?\n    example small\n"
KIND = "annotation_type Kind\n    level UInt32?\n"


def example(declared, value, keyword="struct"):
    return f"{POT}{keyword} S\n    x {declared}\n    example e\n        x = {value}\n"


def counts(value):
    return example("Map(String, UInt32)", value.replace("\n", "\n        "))


# Each spec is one file of the namespace `a`, or a list of whole files.
REFUSED = [
    "enum E\n    x\n",
    "struct S\n    e E\n        enum_closed\n            x = 1\n",
    "alias A = String | Boolean\n",
    "struct Page(T)\n    x T\n",
    POT + "struct S\n    ...Pot\n",
    "import json\n",
    "route r (Void, Void)\n",
    "import schema\nalias A = schema.Decimal\n",
    "struct S\n    x List(String) = []\n",
    "struct S\n    x Map(String, String) = {}\n",
    "struct Health\n    x String\nroute health (Void, Health, Void)\n",
    "alias A = String\n",
    "    @Preview\n",
    "annotation Old = Deprecated()\nalias B = String\n    @Old\n",
    "annotation Old = Deprecated()\nroute r (Void, Void, Void)\n    @Old\n",
    "annotation Old = Deprecated()\nunion U\n    x\n        @Old()\n",
    KIND + "struct S\n    x String\n        @Kind(1)\n",
    KIND + "annotation N = Kind()\nannotation_type Other\n    @N\n    x String\n",
    "annotation_type Kind\n    levels List(UInt32)\n",
    "annotation_type Kind\n    by String\n",
    "struct annotation_type\n    x String\n",
    "union U\n    true-ish\n",
    "struct S\n    x Float64 = 1e+3\n",
    "struct S\n    x Float64 = -.5\n",
    "route r (Void,\n         Void, Void)\n",
    "route r (Void, Void, Void,)\n",
    example("List(UInt32)", "[ # none\n        ]"),
    f"{POT}struct S\n    x List(UInt32)\n    example e\n        x =\n            [1]\n",
    counts('{\n    "a": 1}'),
    counts('{"a": 1\n}'),
    counts('{"a": 1,\n    "b": 2}'),
    counts('{\n        "a": 1\n}'),
    counts('{\n    "a":\n    1\n}'),
    counts("{\n}"),
    "alias Maybe = String?\nstruct S\n    x Maybe\n    example e\n",
    example("List(Pots)", "[[small]]", "union") + "alias Pots = List(Pot)\n",
    POT + 'alias P = Pot\nalias Q = P\nstruct S\n    "See :field:`Q.litres`."\n',
    ["\ufeffnamespace a\n"],
    ["\n    namespace a\n"],
    [
        'namespace a\nimport b\nalias b = String\nstruct S\n    x b?\n    example e\n        x = ""\n',
        "namespace b\n",
    ],
    [
        "namespace a\nimport b\nstruct C extends b.P\n    y String\n",
        f"namespace b\n{KIND}annotation N = Kind()\nstruct P\n    x String\n        @N\n",
    ],
]
ACCEPTED = [
    "struct enum\n    enum_closed other\nalias other = String\n",
    "struct S\n    x Float64 = 1.e-3\n",
    "annotation Hide = RedactedBlot(null)\nalias B = String\n    @Hide\n",
    "route r (Void, # none\n\n  # odd\n    Void, List(\n    String)\n    )\n",
    counts('{"a": 1,\n"b": 2}'),
    counts('{ # all\n    "a": 1, "b": 2,\n\n    "c": 3\n}'),
    example("Map(String, Map(String, UInt32))", '{"a": {\n            "b": 1\n        }}'),
    example("List(Pot?)", "[small, null]", "union"),
    example("Pots", '{"a": small}') + "alias Pots = Map(String, Pot)\n",
    example("Names", '["a"]') + "alias Names = List(String)\n",
    'struct S\n    x String = "a    b\\n"\n',
    POT + "patch struct Pot\n    a String?\npatch struct Pot\n    b String?\n",
    ["  namespace a\n"],
    ["# Note.\n\n    namespace a\n"],
    ["namespace a\nimport json\nalias B = json.Any\n", "namespace json\nalias Any = String\n"],
    [f"namespace b\n{KIND}annotation N = Kind()\n", "namespace a\nimport b\nalias C = String\n    @b.N\n"],
]


def warnings(project, paths):
    done = project.run(project.stonec_path, "check", "--warn", "not-in-stone", "--message-format", "json", *paths)
    assert done.returncode == 0, done.stdout
    found = map(json.loads, done.stdout.splitlines())
    return [it for it in found if it.get("code") == "not-in-stone"]


def stone_refuses(paths):
    try:
        specs_to_ir([(str(path), path.read_text(encoding="utf-8")) for path in paths])
    except Exception:  # stone crashes on some valid specs.
        return True
    return False


def written(spec, folder):
    files = spec if isinstance(spec, list) else [f"namespace a\n{spec}"]
    paths = [folder / f"{index}.stone" for index in range(len(files))]
    for path, text in zip(paths, files, strict=True):
        path.write_text(text, encoding="utf-8")
    return paths


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_lint_agrees_with_stone(project, folder):
    paths = sorted(folder.glob("*.stone"))
    found = warnings(project, paths)
    assert bool(found) == stone_refuses(paths), found


@pytest.mark.parametrize("spec", REFUSED)
def test_what_stone_refuses_is_marked(project, spec):
    paths = written(spec, project.path)
    assert stone_refuses(paths)
    assert warnings(project, paths)


@pytest.mark.parametrize("spec", ACCEPTED)
def test_what_stone_accepts_is_not_marked(project, spec):
    paths = written(spec, project.path)
    assert not stone_refuses(paths)
    assert warnings(project, paths) == []
