"""Every spec that compiles gives a project that passes `javac`'s lint, and whose types load."""

import subprocess

from java_tools import SOURCES, build, class_names, compiled, generate, joined, own_sources, run, runtime
from kit import HOSTILE, ROOT, SPECS, reports_spec, roundtrip, stonec

CASES = sorted(path for kind in ("accept", "beyond_accept") for path in (ROOT / "tests/cases" / kind).iterdir())
# Its package has every file of the runtime.
STREAMS = SPECS / "streams"

# Decoding once makes each codec build its shape and compile its patterns, which it does only on first use.
LOAD_CODECS = """
public class LoadCodecs {
    public static void main(String[] classes) throws Exception {
        for (String name : classes) {
            try {
                ((api.runtime.Codec<?>) Class.forName(name).getField("CODEC").get(null)).fromJson("{}");
            } catch (api.runtime.DecodeException expected) {
                continue;
            }
        }
    }
}
"""


def try_generate(spec, out, *arguments):
    command = [stonec(), "generate", "--backend", "java", "--out", out, *arguments, spec]
    return subprocess.run(command, capture_output=True, text=True)


def test_every_accepted_spec_builds_and_loads(tmp_path):
    specs = [(case,) for case in [*CASES, reports_spec(tmp_path / "reports"), ROOT / "tests/shapes", STREAMS]]
    specs += [(HOSTILE, "--permission", "staff", "--option", "protocol=dropbox"), (HOSTILE, "--route", "docs/explain")]
    assert len(specs) > 90
    (tmp_path / "LoadCodecs.java").write_text(LOAD_CODECS)
    sources, classes = [tmp_path / "LoadCodecs.java"], []
    # For speed, all projects share one copy of the runtime and are compiled in one run of javac.
    for index, (spec, *arguments) in enumerate(specs):
        project = generate(spec, tmp_path / str(index), *arguments, package=f"spec{index}")
        classes += [java for _, java in class_names(project)]
        for path in own_sources(project):
            path.write_text(path.read_text(encoding="ascii").replace(f"spec{index}.runtime.", "api.runtime."))
            sources.append(path)
    class_path = compiled(sources, runtime(generate(STREAMS, tmp_path / "api")), "-Xdoclint:all,-missing")
    assert len(classes) > 250
    run("java", "-cp", joined(class_path), "LoadCodecs", *classes)


def test_no_two_classes_differ_only_in_case(tmp_path):
    classes = build(generate(HOSTILE, tmp_path / "api"))[0]
    paths = [str(path).lower() for path in classes.rglob("*")]
    assert len(set(paths)) == len(paths) > 200


def test_jvm_size_limits_and_shadowed_names(tmp_path):
    def members(count, form):
        return "".join(f"    {form.format(index)}\n" for index in range(count))

    (tmp_path / "a.stone").write_text(
        f"namespace a\nstruct Wide\n{members(300, 'f{} Int64')}"
        f"struct Full\n{members(126, 'f{} Int64')}"
        f"struct Root\n    union\n        leaf Leaf\n{members(130, 'f{} Int32 = 1')}"
        "struct Leaf extends Root\n    api List(Shapes)?\n"
        f"union Many\n{members(700, 't{} String(min_length=1)')}"
        f'struct Shapes\n    text String = "{"é" * 40000}"\n'
        "union Codec\n    codec Codec\n    shapes Shapes\n    list List(Int64)\n"
        "    long Int64?\n    not_found\n    notfound\n",
        encoding="utf-8",
    )
    cases = [
        {"type": "a.Wide", "value": {f"f{index}": index for index in range(300)}},
        {"type": "a.Full", "value": {f"f{index}": index for index in range(126)}},
        {"type": "a.Root", "value": {".tag": "leaf", "f129": 2, "api": [{}]}},
        {"type": "a.Root", "value": {".tag": "new", "f0": 2, "more": 1}},
        {"type": "a.Many", "value": {".tag": "t699", "t699": "x"}},
        {"type": "a.Codec", "value": {".tag": "codec", "codec": {".tag": "list", "list": [1]}}},
    ]
    assert roundtrip("java", tmp_path / "a.stone", cases) == [{"ok": True, "value": case["value"]} for case in cases]


def test_a_pattern_that_java_cannot_express_is_left_to_the_server(tmp_path):
    (tmp_path / "a.stone").write_text('namespace a\n\nalias A = String(pattern="(<)?a(?(1)>)", max_length=3)\n')
    done = try_generate(tmp_path / "a.stone", tmp_path / "out", "--option=package=api")
    assert done.returncode == 0
    assert "conditional group" in done.stderr and "a.stone:3" in done.stderr
    alias = (tmp_path / "out" / SOURCES / "api/a/A.java").read_text()
    assert ".maxLength(3)" in alias and ".regex(" not in alias
