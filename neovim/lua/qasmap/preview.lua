--- The mapped circuit beside its source, as a diff that follows the typing.
local client = require('qasmap.client')
local scratch = require('qasmap.scratch')

local M = {}

--- Each source buffer's preview.
---@type table<integer, integer>
local previews = {}

---@param source integer
---@param window integer The one that shows the source.
local function open(source, window)
  local preview = scratch.create('preview', source)
  previews[source] = preview
  vim.bo[preview].filetype = 'openqasm'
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
    scratch.fill(previews[source], mapped.text)
  end)
end

--- Brings the buffer's preview up to date, if it has one, or else marks it as old.
---@param source integer
---@param state string That of the source's status.
function M.refresh(source, state)
  if not previews[source] or state == 'mapping' then
    return
  end
  if state ~= 'ready' then
    -- While a statement is half typed, the last mapping stays.
    return scratch.warn(previews[source], 'Out of date: the file is not mapped as it stands.')
  end
  client.request(source, 'qasmap/mapped', { uri = vim.uri_from_bufnr(source) }, function(mapped)
    if previews[source] then
      scratch.fill(previews[source], mapped.text)
      scratch.warn(previews[source], nil)
    end
  end, function() end)
end

return M
