--- Read-only buffers that go with their window.
local M = {}

---@param kind string
---@param source integer The buffer that it is about.
---@return integer
function M.create(kind, source)
  local buffer = vim.api.nvim_create_buf(false, true)
  local name = ('qasmap-%s://%s'):format(kind, vim.api.nvim_buf_get_name(source))
  vim.api.nvim_buf_set_name(buffer, name)
  vim.bo[buffer].bufhidden = 'wipe'
  vim.keymap.set('n', 'q', '<Cmd>quit<CR>', { buffer = buffer, desc = 'Close the ' .. kind })
  return buffer
end

---@param buffer integer
---@param text string
function M.fill(buffer, text)
  local lines = vim.split(text:gsub('\r?\n$', ''), '\r?\n')
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
  vim.bo[buffer].modifiable = false
end

--- Shows a warning above the buffer's text, or with none takes it away.
---@param buffer integer
---@param warning string?
function M.warn(buffer, warning)
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    vim.wo[window][0].winbar = warning and '%#WarningMsg#' .. warning or ''
  end
end

return M
