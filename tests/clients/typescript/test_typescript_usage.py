"""Users' programs: what `tsc` says of them, and what they do."""

import json
import os
import random
import re
import shutil
from datetime import datetime, timedelta, timezone

import pytest
from kit import HOSTILE, ROOT, mock
from typescript_tools import ESBUILD, HERE, compile_programs, examples_in, install, run

FORMATS = [
    "%Y-%m-%dT%H:%M:%S.%f%z",
    "%A %d %B %Y, %I:%M %p %Z",
    "%a %b %d %y (%H%%)",
    "%Y%j",
    "%Y %U %w",
    "%Y %W %a",
    "%G-W%V-%u",
    "%x %X",
    "%Y%m%d%H%M%S",
]

REST_CALLS = r"""
import assert from "node:assert/strict";
import { Client } from "api";
import * as web from "api/web";

const client = new Client({ baseUrl: "URL", maxRetries: 0 });
const arg: web.FindArg = {
  class: "a/b?c#d é$&", self: 2n ** 64n - 1n, timeout: 1e21, headers: ["a,b", "+"], options: [-1, 2],
  signal: [{ tag: "small" }, { tag: "large" }], ctx: "", oddKey: false, request: ["x", "y"], pageCursor: 0,
};
assert.equal(typeof (await web.find(client, arg)).totalCount, "number");
await assert.rejects(web.find(client, { ...arg, headers: ["a b"] }), { name: "ValidationError", path: "headers[0]" });
for (const [wanted, tag, status] of [["badInput", "bad_input", 400], ["busy", "busy", 503]] as const) {
  const error = await web.find(client, arg, { headers: { "Mock-Error": wanted } }).catch((thrown: unknown) => thrown);
  assert.ok(web.find.isError(error));
  assert.deepEqual([error.error.tag, error.status], [tag, status]);
}
await web.send(client, { body: "é", content: Uint8Array.of(0, 255), data: [new Uint8Array(), Uint8Array.of(1)] });
for (const events of [undefined, [{ tag: "signed_out" as const }]]) {
  assert.equal((await web.change(client, { url: "u", arg: events })).result.tag, "house_cat");
}
assert.equal(typeof (await web.peek(client)).size, "number");
console.log("done");
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    install(project, HERE / "spec")
    shutil.copytree(HERE / "programs", project, dirs_exist_ok=True)
    # This also proves each `@ts-expect-error` of typing.ts.
    compile_programs(project)
    return project


@pytest.mark.parametrize("program", ["values.test.js", "calls.test.js", "codings.test.js"])
def test_program(project, program):
    assert re.search(r"# pass [1-9]", run("node", "--test-reporter=tap", program, cwd=project))


def test_the_types_need_nothing_of_node(project, tmp_path):
    shutil.copytree(project, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.test.*", "server.*"))
    compile_programs(tmp_path, lib="ES2022,DOM")
    assert (tmp_path / "typing.js").exists()


def test_a_bundle_contains_only_what_it_calls(project):
    program = 'import { Client } from "api"; import * as shop from "api/shop"; await shop.delete(new Client());'
    bundle = run(ESBUILD, "--bundle", "--minify", "--format=esm", cwd=project, input=program)
    assert "/shop/delete" in bundle and "cheapest" in bundle
    for unused in ("/shop/search", "added_after", "********", "September"):
        assert unused not in bundle


def test_timestamps_agree_with_python(tmp_path):
    aliases = "".join(f'alias T{index} = Timestamp("{form}")\n' for index, form in enumerate(FORMATS))
    (tmp_path / "times.stone").write_text(f"namespace times\n\n{aliases}")
    install(tmp_path, tmp_path / "times.stone")
    rng, utc = random.Random(1), timezone.utc
    # Week numbers go wrong around the new year.
    moments = [
        datetime(year, 1, 1, tzinfo=utc) + timedelta(days) for year in range(1996, 2025) for days in range(-4, 8)
    ]
    moments += [datetime(1000, 1, 1, tzinfo=utc) + timedelta(milliseconds=rng.randrange(10**14)) for _ in range(200)]
    cases, expected = [], []
    for index, form in enumerate(FORMATS):
        for moment in moments:
            if not re.search("%[HIX]", form):
                # Any other instant stands for its day in the local time zone.
                moment = moment.replace(hour=0, minute=0, second=0, microsecond=0)
            text = moment.strftime(form)
            read = datetime.strptime(text, form).replace(tzinfo=None).isoformat(timespec="milliseconds")
            cases.append([f"T{index}", moment.isoformat(), text])
            expected.append([text, f"{read}Z"])
    (tmp_path / "main.js").write_text(
        'import { json } from "node:stream/consumers"; import * as times from "api/times";\n'
        "const both = ([name, moment, text]) => [times[name].toJson(new Date(moment)), times[name].fromJson(text)];\n"
        "console.log(JSON.stringify((await json(process.stdin)).map(both)));\n"
    )
    elsewhere = os.environ | {"TZ": "Pacific/Chatham", "LC_ALL": "th_TH.UTF-8"}
    assert json.loads(run("node", "main.js", cwd=tmp_path, input=json.dumps(cases), env=elsewhere)) == expected


def test_the_mock_accepts_every_kind_of_rest_request(tmp_path):
    install(tmp_path, HOSTILE)
    with mock(HOSTILE) as url:
        (tmp_path / "main.ts").write_text(REST_CALLS.replace("URL", url), encoding="utf-8")
        compile_programs(tmp_path)
        assert run("node", "main.js", cwd=tmp_path) == "done\n"


@pytest.mark.parametrize("package", ["library-api", "desk-api", "chat-api"])
def test_the_manuals_examples_print_what_they_say(package, tmp_path):
    page, spec = ROOT / "docs/typescript.md", ROOT / "specs"
    assert all(re.search('from "(library|desk|chat)-api', it) for it in examples_in(page))
    examples = [it for it in examples_in(page) if f'from "{package}' in it]
    assert examples
    if package != "library-api":
        spec = tmp_path / package.replace("-api", ".stone")
        spec.write_text(re.search(rf"```stone {spec.name}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)[1])
    install(tmp_path, spec, package)
    with mock(spec) as url:
        for index, example in enumerate(examples):
            (tmp_path / f"{index}.ts").write_text(example.replace("http://127.0.0.1:4010", url))
        compile_programs(tmp_path)
        for index, example in enumerate(examples):
            printed = run("node", f"{index}.js", cwd=tmp_path).splitlines()
            assert printed == re.findall(r"console\.log\(.*\); // (.*)", example)
