"""A real Neovim, with the configuration from the documentation."""

import json
import os
import re
import shutil
import subprocess
import sysconfig

import pytest

from support import BAD, ROOT, rules, write

SESSION = """
local function shown()
  return vim.tbl_map(function(each) return each.code end, vim.diagnostic.get(0))
end
local function fault()
  return vim.iter(vim.diagnostic.get(0)):find(function(each) return each.code == "unknown-attribute" end)
end

vim.cmd.edit("a.folia")
assert(vim.wait(60000, function() return fault() ~= nil end), "no diagnostics")
local before, misspelt = shown(), fault()
vim.api.nvim_win_set_cursor(0, { misspelt.lnum + 1, misspelt.col })
local function is_fix(action) return action.title:find("^Write") end
vim.lsp.buf.code_action({ filter = is_fix, context = { only = { "quickfix" } }, apply = true })
assert(vim.wait(60000, function() return fault() == nil end), "the fault has not gone")
vim.cmd.write()
local result = { before = before, after = shown(), column = misspelt.col }
vim.fn.writefile({ vim.json.encode(result) }, "result.json")
"""


@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_neovim_shows_faults_and_applies_a_quick_fix(tmp_path):
    page = (ROOT / "docs/editors.md").read_text("utf-8")
    write("init.lua", re.search(r"```lua\n(.*?)```", page, re.DOTALL)[1])
    write("session.lua", SESSION)
    text = BAD.replace('<pos set="univeral', '<!--😀--><pos st="universal').replace("\n", "\r\n")
    path = write("a.folia", text)
    homes = {f"XDG_{name}_HOME": str(tmp_path / name) for name in ("CONFIG", "DATA", "STATE")}
    search = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    done = subprocess.run(
        ["nvim", "--headless", "-u", "init.lua", "-l", "session.lua"],
        env=os.environ | homes | {"PATH": search},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=150,
    )
    assert done.returncode == 0, done.stderr
    result = json.loads((tmp_path / "result.json").read_text())
    repaired = text.replace("<pos st", "<pos set")
    assert path.read_bytes() == repaired.encode()
    assert (result["before"], result["after"]) == (rules(text), rules(repaired))
    assert result["column"] == text.splitlines()[14].encode().index(b"<pos st")
