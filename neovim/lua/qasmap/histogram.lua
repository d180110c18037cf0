--- Simulates a circuit, and shows the progress and then the outcomes in a window below it.
local client = require('qasmap.client')
local scratch = require('qasmap.scratch')

local M = {}

--- The one buffer that is open, if any.
---@type integer?
local shown

---@param buffer integer
---@param text string
local function show(buffer, text)
  if not vim.api.nvim_buf_is_valid(buffer) then
    return
  end
  scratch.fill(buffer, text)
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    local rows = vim.api.nvim_win_text_height(window, {}).all
    vim.api.nvim_win_set_height(window, math.min(rows, math.floor(vim.o.lines / 2)))
  end
end

---@param source integer
---@return integer
local function open(source)
  if shown and vim.api.nvim_buf_is_valid(shown) then
    vim.api.nvim_buf_delete(shown, {})
  end
  shown = scratch.create('simulation', source)
  local window = vim.api.nvim_open_win(shown, true, { split = 'below', style = 'minimal' })
  vim.wo[window][0].winfixheight = true
  vim.wo[window][0].statusline = ' Simulation%=q closes '
  vim.cmd([[
    syntax match Title /\%1l.*/
    syntax match Number /\%>1l^\s*[01 ]*[01]\>/
    syntax match DiagnosticInfo /[█▉▊▋▌▍▎▏]\+/
  ]])
  return shown
end

function M.simulate()
  local source = vim.api.nvim_get_current_buf()
  if not client.of(source) then
    return client.warn(client.NO_SERVER)
  end
  local buffer = open(source)
  local token = 'qasmap-simulation-' .. buffer
  local function show_progress(percentage)
    show(buffer, ('Simulating… %d%% (q cancels)'):format(percentage))
  end
  show_progress(0)

  local listener = vim.api.nvim_create_autocmd('LspProgress', {
    callback = function(event)
      local params = event.data.params
      if params.token == token and params.value.percentage then
        show_progress(params.value.percentage)
      end
    end,
  })
  local params = { uri = vim.uri_from_bufnr(source), workDoneToken = token }
  local cancel = client.request(source, 'qasmap/simulate', params, function(histogram)
    show(buffer, histogram.text)
  end, function(refusal)
    show(buffer, refusal)
  end)
  vim.api.nvim_create_autocmd('BufWipeout', {
    buffer = buffer,
    callback = function()
      vim.api.nvim_del_autocmd(listener)
      cancel()
    end,
  })
end

return M
