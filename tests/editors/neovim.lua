-- A session in Neovim, on the specs in the working folder. Any failure gives exit status 1.
local function codes()
  local found = vim.tbl_map(function(diagnostic) return diagnostic.code end, vim.diagnostic.get())
  return table.concat(found, " ")
end

local function text() return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n") end

local function await(what, condition) assert(vim.wait(60000, condition, 10), what .. ": " .. codes() .. "\n" .. text()) end

local function session()
  vim.o.hidden, vim.o.swapfile = true, false
  vim.cmd("edit pets.stone")
  assert(vim.bo.filetype == "stone")
  vim.cmd([[%s/An animal./😀 é :type:`Pett`/]])
  await("an error", function() return codes() == "bad-doc-reference" end)
  assert(vim.diagnostic.get(0)[1].col == #'    "😀 é ')

  vim.fn.search("Pett")
  vim.ui.select = function(choices, _, choose) choose(choices[1]) end
  vim.lsp.buf.code_action()
  await("a fix", function() return codes() == "" and text():find("é :type:`Pet`", 1, true) ~= nil end)

  vim.fn.search([[common\.\zsColour]])
  vim.lsp.buf.definition()
  await("a jump", function() return vim.api.nvim_get_current_line() == "union Colour" end)
  vim.lsp.buf.rename("Coat")
  await("a rename", function() return vim.api.nvim_get_current_line() == "union Coat" end)
  vim.cmd("wall")

  os.remove("tiers.stone")
  vim.cmd("$put ='# an edit'")
  await("a deleted file", function() return codes() == "unknown-namespace" end)
end

local ok, failure = pcall(session)
io.stderr:write(ok and "done\n" or failure)
vim.cmd(ok and "qall!" or "cquit")
