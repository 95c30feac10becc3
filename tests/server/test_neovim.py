"""The set-up in docs/editors.md, under the real Neovim where it is installed."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.support import CHECKOUT, COMMAND, lay, manifest, scripts_of

SESSION = """
local seen = {}
local function await(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), "no diagnostics")
  table.insert(seen, vim.tbl_map(function(each) return each.code end, vim.diagnostic.get(0)))
end
local worked, problem = pcall(function()
  vim.cmd.edit("package.json")
  await(1)
  vim.fn.writefile({ "select = []" }, "lclint.toml")
  await(0)
  vim.fn.delete("lclint.toml")
  await(1)
  vim.cmd.LclintFixAll()
  await(0)
  vim.cmd.write()
end)
io.stdout:write(vim.json.encode(worked and seen or problem))
vim.cmd("qall!")
"""


def has_neovim():
    if not shutil.which("nvim"):
        return False
    printed = subprocess.run(["nvim", "--version"], capture_output=True, text=True).stdout
    return tuple(map(int, re.findall(r"\d+", printed)[:2])) >= (0, 11)


@pytest.mark.skipif(not has_neovim(), reason="needs Neovim 0.11 or later")
def test_the_documented_set_up(tmp_path):
    page = (CHECKOUT / "docs/editors.md").read_text(encoding="utf-8")
    lay(tmp_path, {"init.lua": re.findall(r"(?s)```lua\n(.*?)```", page)[0], "run.lua": SESSION})
    project = lay(tmp_path / "project", {"package.json": manifest({"prepublish": "tsc"})})
    path = os.pathsep.join([os.path.dirname(COMMAND), os.environ["PATH"]])
    done = subprocess.run(
        ["nvim", "--headless", "-n", "-i", "NONE", "-u", "../init.lua", "-c", "luafile ../run.lua"],
        cwd=project,
        env=os.environ | {"PATH": path, "XDG_STATE_HOME": str(tmp_path)},
        capture_output=True,
        timeout=240,
    )
    assert json.loads(done.stdout) == [["LC101"], [], ["LC101"], []], done.stderr
    assert "prepublish" not in scripts_of(project)
