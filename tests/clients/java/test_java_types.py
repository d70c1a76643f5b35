"""Enums, choices, constants, null and decimals, where the shared tables cannot say what Java does."""

import re
import subprocess

import pytest
from java_tools import FAST_START, HERE, build, compiled, generate, joined, own_sources, run, runtime
from kit import SPECS, stonec
from kit.stored import edited_templates

PROGRAM = HERE / "programs/Tickets.java"
LARGE_ENUMS = """
import api.a.*;

public class Large {
    public static void main(String[] args) {
        assert Airport.M19999.value().equals("m19999") && Airport.of("m1000") == Airport.M1000;
        assert Airport.values().size() == 20000 && !Airport.of("new").isKnown();
        assert Place.CODEC.fromJson("1499").equals(Place.of(Gate.M1499));
        assert Place.CODEC.fromJson("1500") instanceof Place.Other;
        assert Full.M999.known() == Full.Known.M999;
        System.out.println("done");
    }
}
"""


@pytest.fixture(scope="module")
def class_path(tmp_path_factory):
    project = generate(SPECS / "types", tmp_path_factory.mktemp("tickets"), HERE / "awkward")
    return compiled([PROGRAM, *own_sources(project)], runtime(project), "-Xdoclint:all,-missing")


@pytest.mark.parametrize("name", re.findall(r"(?m)^    static void (\w+)\(\)", PROGRAM.read_text()))
def test_check(class_path, name):
    assert run("java", "-ea", *FAST_START, "-cp", joined(class_path), "Tickets", name) == "done\n"


def test_no_two_classes_of_a_choice_differ_only_in_case(class_path):
    paths = [path.name.lower() for path in class_path[0].glob("api/clash/Second*")]
    assert len(set(paths)) == len(paths) == 6


def test_enums_with_thousands_of_members(tmp_path):
    def members(count, form):
        return "".join(f"    {form.format(index)}\n" for index in range(count))

    (tmp_path / "a.stone").write_text(
        f"namespace a\nenum Airport\n{members(20000, 'm{}')}enum Full\n{members(1000, 'm{}')}"
        f"enum_closed Gate\n{members(1500, 'm{0} = {0}')}alias Place = Gate | Airport | other\n"
    )
    (tmp_path / "Large.java").write_text(LARGE_ENUMS)
    class_path = compiled([tmp_path / "Large.java"], build(generate(tmp_path / "a.stone", tmp_path / "api")))
    assert run("java", "-ea", *FAST_START, "-cp", joined(class_path), "Large") == "done\n"


@pytest.mark.parametrize(
    ("source", "template", "method"),
    [
        ('struct A\n    kind json.Const("a")\n', "struct", "kind"),
        ("struct A\n    note String?\n        @json.Clearable\n", "struct", "clearNote"),
        ("struct A\n    note String\nalias B = A | String\n", "struct", "accept"),
        (
            "struct A\n    union\n        c C\n    n Int32\nstruct C extends A\n    m Int32\nalias B = A | String\n",
            "subtypes",
            "accept",
        ),
    ],
    ids=["constant", "clearable", "choice", "choice-with-subtypes"],
)
def test_an_older_template_is_refused_only_where_it_lacks_a_method(tmp_path, source, template, method):
    (tmp_path / "a.stone").write_text(f"namespace a\nimport json\n{source}")
    command = [stonec(), "generate", "--backend", "java", "--out", tmp_path / "out", tmp_path / "a.stone"]
    done = subprocess.run([*command, *edited_templates("java", tmp_path / "old")], capture_output=True, text=True)
    assert done.returncode == 1 and not (tmp_path / "out").exists()
    assert f"`{template}.java.tera` does not declare the method `{method}` that `a.A` needs" in done.stderr

    run(stonec(), "templates", "--backend", "java", "--out", tmp_path / "new", f"{template}.java")
    with (tmp_path / f"new/{template}.java.tera").open("a") as copy:
        copy.write("// edited\n")
    run(*command, "--option", f"templates={tmp_path / 'new'}")
    assert "// edited" in next((tmp_path / "out").rglob("A.java")).read_text()


def test_the_other_constructs_compile_with_the_stored_templates(tmp_path):
    (tmp_path / "a.stone").write_text(
        "namespace a\nimport json\nimport schema\nenum E\n    one\nalias C = E | List(S) | other\n"
        "struct S\n    c C\n    key String\n        @schema.WriteOnly\n"
        "    price schema.Decimal?\n        @json.WriteNull\n    tags List(E) = [one]\n"
    )
    project = generate(tmp_path / "a.stone", tmp_path / "api", *edited_templates("java", tmp_path / "old"))
    assert (build(project)[0] / "api/a/C$SListValue.class").is_file()
