"""Specs that have only webhooks: with awkward names, and in large numbers."""

import re

from java_tools import FAST_START, HERE, compiled, generate, joined, own_sources, run, runtime

ONE_OF_MANY = """
public class OneOfMany {
    public static void main(String[] args) {
        byte[] body = "{\\"kind\\": 299}".getBytes();
        System.out.println(api.ApiWebhooks.verify(body, api.ApiWebhooks.sign(body, "s"), "s"));
    }
}
"""


def run_with(project, program, *flags):
    class_path = compiled([program, *own_sources(project)], runtime(project), "-Xdoclint:all,-missing")
    return run("java", "-ea", *FAST_START, *flags, "-cp", joined(class_path), program.stem)


def test_awkward_names(tmp_path):
    assert run_with(generate(HERE / "receiver", tmp_path), HERE / "programs/Receiving.java") == "done\n"


def test_only_the_received_type_of_many_is_loaded(tmp_path):
    form = 'route r{0} (Event{0}, Void)\n    @http.Webhook("stripe")\nstruct Event{0}\n    kind json.Const({0})\n'
    (tmp_path / "a.stone").write_text("namespace a\nimport http\nimport json\n" + "".join(map(form.format, range(300))))
    (tmp_path / "OneOfMany.java").write_text(ONE_OF_MANY)
    printed = run_with(generate(tmp_path / "a.stone", tmp_path / "out"), tmp_path / "OneOfMany.java", "-verbose:class")
    assert "R299[value=Event299[]]" in printed
    assert set(re.findall(r" api\.a\.(Event\d+) ", printed)) == {"Event299"}
