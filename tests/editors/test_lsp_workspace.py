"""Diagnostics, as files are edited, created and deleted, and which files make a spec."""

import json
import shutil
import subprocess

import pytest
from editor import ROOT, SHOP, STONEC

USER = "namespace a\nimport b\nalias A = b.B\n"
PROVIDER = "namespace b\nalias B = String\n"


def test_an_edit_shows_its_effect_in_files_that_are_not_open(start):
    editor = start(SHOP)
    assert editor.problems() == []
    editor.replace("common.stone", "alias Id", "alias Key")
    assert editor.problems() == [("pets.stone", "unknown-type", "common.Id")]
    editor.close("common.stone")
    assert editor.problems() == []


def test_diagnostics_are_those_of_check(start):
    cases = sorted((ROOT / "tests/cases").rglob("*.stone"))[::6]
    editor = start({}, encoding="utf-32")
    for case in cases:
        editor.open(f"untitled:{case.stem}", case.read_bytes().decode())
        checked = subprocess.run([STONEC, "check", "--message-format=json", case], capture_output=True, check=False)
        expected = [(of["code"], of["line"], of["column"]) for of in map(json.loads, checked.stdout.splitlines())]
        found = [(of["code"], of["range"]["start"]) for of in editor.diagnostics().get(f"untitled:{case.stem}", [])]
        assert [(code, at["line"] + 1, at["character"] + 1) for code, at in found] == expected, case
        editor.close(f"untitled:{case.stem}")
    assert len(cases) > 10


@pytest.mark.parametrize("encoding", [None, "utf-8", "utf-32"])
@pytest.mark.parametrize(("mark", "line_end"), [("", "\n"), ("\ufeff", "\r\n"), ("", "\r")])
def test_positions_count_in_the_agreed_units(start, encoding, mark, line_end):
    text = 'namespace a\nstruct Pet\n    "😀é€ :type:`Pet` 😀 :type:`Pat`"\n    n Strin'.replace("\n", line_end)
    editor = start({}, encoding=encoding)
    editor.open("a.stone", mark + text)
    assert editor.problems() == [("a.stone", "bad-doc-reference", ":type:`Pat`"), ("a.stone", "unknown-type", "Strin")]
    editor.replace("a.stone", "Pat", "Pet")
    editor.replace("a.stone", "Strin", "String")
    editor.apply(editor.at("rename", "a.stone", "😀 :type:`P¦et`", newName="Dog"))
    editor.apply(editor.at("rename", "a.stone", "namespace ¦a", newName="b"))
    expected = 'namespace b\nstruct Dog\n    "😀é€ :type:`Dog` 😀 :type:`Dog`"\n    n String'.replace("\n", line_end)
    assert (editor.text("a.stone"), editor.problems()) == (mark + expected, [])


def test_created_moved_and_deleted_files_and_folders_are_noticed(start):
    editor = start({"stonec.toml": "", "a.stone": USER, "lib/b.stone": PROVIDER + "alias C = Nope\n"})
    lost = [("a.stone", "unknown-namespace", "b")]
    assert editor.problems() == [("lib/b.stone", "unknown-type", "Nope")]
    assert editor.registered[0].registrations[0].method == "workspace/didChangeWatchedFiles"
    (editor.folder / "lib/b.stone").unlink()
    editor.report(deleted="lib/b.stone")
    assert editor.problems() == lost
    editor.write("lib/b.stone", PROVIDER)
    editor.report(created="lib/b.stone")
    assert editor.problems() == []
    (editor.folder / "lib").rename(editor.folder / "moved")
    editor.report(deleted="lib", created="moved")
    assert editor.places(editor.at("definition", "a.stone", "b.¦B")) == ["moved/b.stone: alias [B] = String"]
    editor.write("moved/b.stone", PROVIDER.replace("B", "C"))
    editor.report(changed="moved/b.stone")
    assert editor.problems() == [("a.stone", "unknown-type", "b.B")]
    shutil.rmtree(editor.folder / "moved")
    editor.report(deleted="moved")
    assert editor.problems() == lost


def test_an_open_file_overrides_the_disk_until_it_is_closed(start):
    editor = start({"a.stone": USER, "b.stone": PROVIDER})
    editor.open("b.stone")
    (editor.folder / "b.stone").unlink()
    editor.report(deleted="b.stone")
    assert editor.problems() == []
    editor.close("b.stone")
    assert editor.problems() == [("a.stone", "unknown-namespace", "b")]
    editor.open("new.stone", PROVIDER)
    assert editor.problems() == []


def test_without_file_watching_changes_are_noticed_at_the_next_edit_or_save(start):
    editor = start({"a.stone": USER, "b.stone": PROVIDER}, like=None)
    assert editor.problems() == editor.registered == []
    (editor.folder / "b.stone").unlink()
    editor.replace("a.stone", "alias A", "alias Z")
    assert editor.problems() == [("a.stone", "unknown-namespace", "b")]
    editor.write("c.stone", PROVIDER)
    editor.notify("textDocument/didSave", textDocument={"uri": editor.uri("a.stone")})
    assert editor.problems() == []


def test_the_project_file_chooses_the_files_and_the_levels(start):
    files = {"api/a.stone": "namespace a\nimport b\n", "lib/b.stone": PROVIDER, "old/b.stone": PROVIDER}
    editor = start({**files, "stonec.toml": 'specs = ["api", "lib"]\n'})
    [lint] = editor.diagnostics()["api/a.stone"]
    assert (lint["code"], lint["severity"], lint["tags"]) == ("unused-import", 2, [1])
    for settings, expected in [
        ('specs = ["api", "lib"]\n[lints]\nunused-import = "deny"\n', {"api/a.stone": [("unused-import", 1)]}),
        ('specs = ["api", "lib"]\n[lints]\nunused-import = "allow"\n', {}),
        ('specs = ["api"]\n', {"api/a.stone": [("unknown-namespace", 1)]}),
        ("spex = []\n", {"stonec.toml": [("bad-setting", 1)], "api/a.stone": [("unused-import", 2)]}),
    ]:
        editor.write("stonec.toml", settings)
        editor.report(changed="stonec.toml")
        found = editor.diagnostics().items()
        assert {name: [(one["code"], one["severity"]) for one in some] for name, some in found} == expected


def test_a_listed_folder_outside_the_workspace_is_watched_and_searched_on_a_save(start):
    files = {"app/stonec.toml": 'specs = [".", "../lib"]\n', "app/a.stone": USER, "lib/c.stone": "namespace c\n"}
    editor = start(files, roots=("app",))
    editor.open("app/a.stone")
    assert editor.problems() == [("app/a.stone", "unknown-namespace", "b")]
    watchers = editor.registered[-1].registrations[0].register_options["watchers"]
    assert {editor.name(watcher["globPattern"]["baseUri"]) for watcher in watchers} == {"lib"}
    editor.write("lib/b.stone", PROVIDER)
    editor.notify("textDocument/didSave", textDocument={"uri": editor.uri("app/a.stone")})
    assert editor.problems() == []
    (editor.folder / "lib/b.stone").unlink()
    editor.report(deleted="lib/b.stone")
    assert editor.problems() == [("app/a.stone", "unknown-namespace", "b")]


def test_config_replaces_the_project_file_and_a_process_id_is_accepted(start, tmp_path):
    files = {"a.stone": "namespace a\nimport json\n", "stonec.toml": "nonsense", "ci.toml": ""}
    editor = start(files, flags=["--clientProcessId=1", f"--config={tmp_path.resolve()}/my specs é/ci.toml"])
    assert editor.problems() == [("a.stone", "unused-import", "json")]
    editor.write("ci.toml", '[lints]\nunused-import = "allow"\n')
    editor.report(changed="ci.toml")
    assert editor.problems() == []


def test_without_a_project_file_folders_are_joined_by_use_and_versions_stay_apart(start):
    files = {"v1/a.stone": USER, "v2/a.stone": USER, "shared/b.stone": PROVIDER, "node_modules/x/x.stone": "nonsense"}
    editor = start(files)
    assert editor.problems() == []
    editor.apply(editor.at("rename", "v1/a.stone", "b.¦B", newName="Shared"))
    assert [editor.text(f"{version}/a.stone") for version in ("v1", "v2")] == [USER.replace(".B", ".Shared")] * 2


def test_a_file_outside_the_workspace_is_read_with_its_neighbours(start):
    editor = start({"x/a.stone": USER, "x/b.stone": PROVIDER, "y/c.stone": "namespace c\nalias C = Nope\n"}, roots=())
    editor.open("x/a.stone")
    assert editor.problems() == []
    folder = [{"uri": editor.uri("y"), "name": "y"}]
    editor.notify("workspace/didChangeWorkspaceFolders", event={"added": folder, "removed": []})
    assert editor.problems() == [("y/c.stone", "unknown-type", "Nope")]
    editor.notify("workspace/didChangeWorkspaceFolders", event={"added": [], "removed": folder})
    assert editor.problems() == []


def test_stored_files_are_decoded_as_check_decodes_them(start):
    editor = start(
        {"a.stone": USER, "b.stone": PROVIDER.replace("\n", "\r\n").encode("utf-16"), "c.stone": b"\0\xff\0"}
    )
    assert {name: some[0]["code"] for name, some in editor.diagnostics().items()} == {"c.stone": "bad-encoding"}


def test_a_saved_ir_supplies_names_and_is_never_edited(start):
    saved = subprocess.run([STONEC, "generate", "--backend=ir", "-"], input=PROVIDER.encode(), capture_output=True)
    editor = start({"stonec.toml": 'specs = ["a.stone", "b.json"]\n', "a.stone": USER, "b.json": saved.stdout})
    assert editor.problems() == []
    assert "alias b.B = String" in editor.at("hover", "a.stone", "b.¦B")["contents"]["value"]
    with pytest.raises(Exception, match="saved IR"):
        editor.at("rename", "a.stone", "b.¦B", newName="C")
