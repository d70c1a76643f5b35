"""The VS Code extension: its grammar in VS Code's tokenizer, and its package."""

import json
import posixpath
import re
import subprocess
import zipfile

from editor import ROOT

EXTENSION = ROOT / "editors/vscode"
# Each part that has a scope is written «text|the last word of the scope before `.stone`».
MARKED = """\
«namespace|type» «pets|namespace» «# "no string|number-sign»
«import|import» «common|namespace»
«alias|type» «Id|type» «=|operator» «String|primitive»(«max_length|parameter»«=|operator»«9|numeric»)«?|operator»
«annotation|type» «Hide|decorator» «=|operator» «Omitted|decorator»(«"# a|double»«\\"|escape»«"|double»)
«route|type» «pets/get|function»:«2|numeric» («common|namespace».«Arg|type»,
    «Void|primitive», «Strings|type») «deprecated|modifier» «by|modifier» «get|function»
    «@|decorator»«http|namespace».«Route|decorator»(«"GET"|double», «status|parameter»«=|operator»«200|numeric»)
    «"See |docstring»«:type:|role»«`Pet`|reference»
«struct Inside|docstring»«"|docstring»
    «attrs|control»
        «tier|property» «=|operator» «free|enummember»
«route|type» «put|function» («http|namespace».«File|type», «Void|primitive»)
«namespace|type» «stone_cfg|namespace»
    «@|decorator»«http|namespace».«OAuth2|decorator»(
        «"oauth"|double»,
        «scopes|parameter»«=|operator»{
            «"pay"|double»: «"Pay"|double»
        },
        «env|parameter»«=|operator»«"DESK"|double»)
«struct|type» «Half|type» «extends|modifier» «Base|type»
    «open|member» «List|primitive»(«Pet|type»
«patch|modifier» «struct|type» «Pet|type»
    «union_closed|type»
        «cat|member» «Cat|type»
    «route|member» «Float64|primitive» «=|operator» «-1.5e3|numeric»
    «example|control» «default|label»
        «all|property» «=|operator» [«null|language», «nullable|enummember»,
            «rex|enummember»]
        «map|property» «=|operator»
            {«"a"|double»: «true|language»}
«enum_closed|type» «Level|type»
    «low|property» «=|operator» «1|numeric»
«patch|modifier» «enum|type» «Size|type»
    «other|member»
«alias|type» «Part|type» «=|operator» «other|type» «||operator» «List|primitive»(«Pet|type») «||operator» «other|other»
«struct|type» «Page|type»(«T|type») «extends|modifier» «Base|type»(«T|type»)
    «...|operator»«json|namespace».«MergePatch|type»(«T|type»)
    «enum|member» «Kind|type» «=|operator» [«a|enummember»]
        «enum|type»
"""


def scopes(*files):
    command = ["node", ROOT / "tests/editors/scopes.js", *files]
    return [json.loads(line) for line in subprocess.check_output(command, text=True).splitlines()]


def letters(tokens):
    return [(letter, scope) for text, scope in tokens for letter in text if not letter.isspace()]


def test_the_grammar_gives_each_part_its_scope(tmp_path):
    parts = re.findall(r"«(.*?)\|([\w-]+)»|([^«]+)", MARKED)
    (tmp_path / "a.stone").write_text("".join(text + plain for text, _, plain in parts))
    [found] = scopes(tmp_path / "a.stone")
    expected = [(text + plain, scope or "source") for text, scope, plain in parts]
    assert letters((text, scope.split(".")[-2]) for text, scope in found) == letters(expected)


def test_no_word_of_a_real_spec_is_left_without_a_scope():
    files = [*(ROOT / "specs").glob("*.stone"), *(ROOT / "src/ir/builtin").glob("*.stone")]
    for file, tokens in zip(files, scopes(*files), strict=True):
        assert [text for text, scope in tokens if scope == "source.stone" and re.search(r"\w", text)] == [], file


def test_the_package_contains_everything_that_the_extension_loads(tmp_path):
    subprocess.run(["npm", "run", "--silent", "package", "--", "--out", tmp_path / "a.vsix"], cwd=EXTENSION, check=True)
    with zipfile.ZipFile(tmp_path / "a.vsix") as package:
        package.extractall(tmp_path)
        names = package.namelist()
    manifest = json.loads((tmp_path / "extension/package.json").read_text())
    [language], [grammar] = manifest["contributes"]["languages"], manifest["contributes"]["grammars"]
    for path in [manifest["main"], language["configuration"], grammar["path"]]:
        assert posixpath.normpath(f"extension/{path}") in names
    assert not [name for name in names if "textmate/" in name or "/vsce/" in name]
    # Only VS Code has the module `vscode`. Here a stand-in lets the others load.
    (tmp_path / "node_modules").mkdir()
    (tmp_path / "node_modules/vscode.js").write_text(
        "module.exports = new Proxy({ __esModule: true }, { get: (own, key) => own[key] ?? class {} });"
    )
    script = "console.log(Object.keys(require('./extension')).join())"
    assert subprocess.check_output(["node", "-e", script], cwd=tmp_path, text=True) == "activate,deactivate\n"
