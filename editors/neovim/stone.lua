-- Stone in Neovim 0.7 or later. Copy this file to ~/.config/nvim/plugin/.
local client
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.stone",
  callback = function()
    vim.bo.filetype, vim.bo.commentstring = "stone", "# %s"
    vim.bo.expandtab, vim.bo.shiftwidth, vim.bo.softtabstop = true, 4, 4
    local root = vim.fs and vim.fs.root and vim.fs.root(0, { "stonec.toml", ".git" })
    local config = { name = "stonec", cmd = { "stonec", "lsp" }, root_dir = root }
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
