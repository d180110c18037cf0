--- The mapped circuit beside its source, as a diff that follows the typing.
local client = require('qasmap.client')

local M = {}

--- Each source buffer's preview.
---@type table<integer, integer>
local previews = {}

---@param preview integer
---@param text string
local function fill(preview, text)
  local lines = vim.split(text:gsub('\r?\n$', ''), '\r?\n')
  vim.bo[preview].modifiable = true
  vim.api.nvim_buf_set_lines(preview, 0, -1, false, lines)
  vim.bo[preview].modifiable = false
end

---@param source integer
---@param window integer The one that shows the source.
local function open(source, window)
  local preview = vim.api.nvim_create_buf(false, true)
  previews[source] = preview
  vim.api.nvim_buf_set_name(preview, 'qasmap-preview://' .. vim.api.nvim_buf_get_name(source))
  vim.bo[preview].bufhidden = 'wipe'
  vim.bo[preview].filetype = 'openqasm'
  vim.keymap.set('n', 'q', '<Cmd>quit<CR>', { buffer = preview, desc = 'Close the preview' })
  vim.api.nvim_create_autocmd('BufWipeout', {
    buffer = preview,
    callback = function()
      previews[source] = nil
    end,
  })
  local beside = vim.api.nvim_open_win(preview, true, { win = window, split = 'right' })
  for _, side in ipairs({ window, beside }) do
    vim.api.nvim_win_call(side, vim.cmd.diffthis)
  end
end

function M.show()
  local source, window = vim.api.nvim_get_current_buf(), vim.api.nvim_get_current_win()
  client.request(source, 'qasmap/mapped', { uri = vim.uri_from_bufnr(source) }, function(mapped)
    local has_left = vim.fn.winbufnr(window) ~= source
    if has_left then
      return
    end
    if not previews[source] then
      open(source, window)
    end
    fill(previews[source], mapped.text)
  end)
end

--- Brings the buffer's preview up to date, if it has one.
---@param source integer
function M.refresh(source)
  if not previews[source] then
    return
  end
  client.request(source, 'qasmap/mapped', { uri = vim.uri_from_bufnr(source) }, function(mapped)
    if previews[source] then
      fill(previews[source], mapped.text)
    end
  end, function() end)
end

return M
