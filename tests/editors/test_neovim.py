"""Real Neovim, with the plugin file that the manual tells people to copy."""

import os
import shutil
import subprocess

from editor import ROOT, SHOP, STONEC


def test_neovim_fixes_follows_and_renames(tmp_path):
    for name, text in SHOP.items():
        (tmp_path / name).write_text(text)
    home = tmp_path / ".home"
    shutil.copytree(ROOT / "editors/neovim", home / ".config/nvim/plugin")
    environment = {"HOME": str(home), "PATH": f"{STONEC.parent}{os.pathsep}{os.environ['PATH']}", "LANG": "C.UTF-8"}
    command = ["nvim", "--headless", "-c", f"luafile {ROOT / 'tests/editors/neovim.lua'}"]
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0 and "done\n" in done.stderr, done.stderr
    expected = SHOP["pets.stone"].replace("Colour", "Coat").replace("An animal.", "😀 é :type:`Pet`")
    assert (tmp_path / "pets.stone").read_text() == expected
