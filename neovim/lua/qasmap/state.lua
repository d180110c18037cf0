--- Shows the state after the cursor's line, in a window beside the file that follows the cursor.
local client = require('qasmap.client')
local scratch = require('qasmap.scratch')

local M = {}

local WIDTH = 48

--- The one buffer that is open, if any.
---@type integer?
local shown

function M.show()
  local source = vim.api.nvim_get_current_buf()
  if not client.of(source) then
    return client.warn(client.NO_SERVER)
  end
  if shown and vim.api.nvim_buf_is_valid(shown) then
    vim.api.nvim_buf_delete(shown, {})
  end
  local buffer = scratch.create('state', source)
  shown = buffer
  local options = { split = 'right', width = WIDTH, style = 'minimal' }
  local window = vim.api.nvim_open_win(buffer, false, options)
  vim.wo[window][0].winfixwidth = true
  vim.wo[window][0].statusline = ' State%=q closes '

  local asked, cancel = nil, function() end
  local function update()
    local line = vim.api.nvim_win_get_cursor(0)[1] - 1
    local question = line .. ' ' .. vim.b[source].changedtick
    if question == asked then
      return
    end
    asked = question
    local function fill(text)
      if question == asked and vim.api.nvim_buf_is_valid(buffer) then
        scratch.fill(buffer, text)
      end
    end
    cancel()
    local params = { uri = vim.uri_from_bufnr(source), line = line }
    cancel = client.request(source, 'qasmap/state', params, function(state)
      fill(state.text)
    end, fill)
  end

  local events = { 'CursorMoved', 'CursorMovedI', 'TextChanged', 'TextChangedI' }
  local follower = vim.api.nvim_create_autocmd(events, { buffer = source, callback = update })
  vim.api.nvim_create_autocmd('BufWipeout', {
    buffer = buffer,
    callback = function()
      pcall(vim.api.nvim_del_autocmd, follower)
      cancel()
    end,
  })
  update()
end

return M
