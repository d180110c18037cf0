--- The costliest lines, definitions or loops, as the window's location list.
local client = require('qasmap.client')

local M = {}

M.KINDS = { 'lines', 'definitions', 'loops' }

--- Asks for a ranking, as the properties of a location list.
---@param buffer integer
---@param kind string
---@param on_list fun(list: table)
---@param on_refusal? fun(message: string)
local function fetch(buffer, kind, on_list, on_refusal)
  client.request(buffer, 'qasmap/profile', { uri = vim.uri_from_bufnr(buffer) }, function(profile)
    local items = vim.tbl_map(function(entry)
      local text = ('%s  %s  ·  %s'):format(entry.percentage, entry.text, entry.label)
      return { bufnr = buffer, lnum = entry.line + 1, text = text }
    end, profile[kind])
    local context = { qasmap = { buffer = buffer, kind = kind } }
    on_list({ title = 'qasmap: the costliest ' .. kind, items = items, context = context })
  end, on_refusal)
end

---@param kind string
function M.show(kind)
  if not vim.list_contains(M.KINDS, kind) then
    return client.warn(('there is no ranking of %s; choose lines, definitions or loops'):format(kind))
  end
  local window = vim.api.nvim_get_current_win()
  fetch(vim.api.nvim_get_current_buf(), kind, function(list)
    if #list.items == 0 then
      vim.notify(('qasmap: no %s cost a SWAP'):format(kind))
    elseif vim.api.nvim_win_is_valid(window) then
      vim.fn.setloclist(window, {}, ' ', list)
      vim.api.nvim_set_current_win(window)
      vim.cmd('lopen | wincmd p | lfirst')
    end
  end)
end

--- Brings the buffer's rankings up to date.
---@param buffer integer
---@param state string That of the buffer's status.
function M.refresh(buffer, state)
  for _, window in ipairs(state == 'ready' and vim.fn.win_findbuf(buffer) or {}) do
    local old = vim.fn.getloclist(window, { id = 0, idx = 0, context = 0 })
    local ours = type(old.context) == 'table' and old.context.qasmap
    if ours and ours.buffer == buffer then
      fetch(buffer, ours.kind, function(list)
        list.id, list.idx = old.id, math.max(1, math.min(old.idx, #list.items))
        vim.fn.setloclist(window, {}, 'r', list)
      end, function() end)
    end
  end
end

return M
