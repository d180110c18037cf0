--- Simulates a circuit, and shows the progress and then the outcomes in a window below it.
local client = require('qasmap.client')
local scratch = require('qasmap.scratch')

local M = {}

--- The one buffer that is open, if any.
---@type integer?
local shown

--- What its histogram was made from, once it has one.
---@type { source: integer, fingerprint: string }?
local origin

---@param buffer integer
local function fit(buffer)
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    local bar = vim.wo[window].winbar == '' and 0 or 1
    local rows = vim.api.nvim_win_text_height(window, {}).all + bar
    vim.api.nvim_win_set_height(window, math.min(rows, math.floor(vim.o.lines / 2)))
  end
end

---@param buffer integer
---@param text string
local function show(buffer, text)
  if vim.api.nvim_buf_is_valid(buffer) then
    scratch.fill(buffer, text)
    fit(buffer)
  end
end

--- Says whether the histogram of this source is old.
---@param source integer
---@param fingerprint string? The source's now, or none if the server no longer follows it.
function M.review(source, fingerprint)
  if not (shown and origin and origin.source == source and vim.api.nvim_buf_is_valid(shown)) then
    return
  end
  local warning = not fingerprint and 'This may be out of date: the file is no longer followed.'
    or fingerprint ~= origin.fingerprint and 'Out of date: the file or an include has changed.'
    or nil
  scratch.warn(shown, warning)
  fit(shown)
end

---@param source integer
---@return integer
local function open(source)
  if shown and vim.api.nvim_buf_is_valid(shown) then
    vim.api.nvim_buf_delete(shown, {})
  end
  shown, origin = scratch.create('simulation', source), nil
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

---@param noise boolean
function M.simulate(noise)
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
  local params = { uri = vim.uri_from_bufnr(source), workDoneToken = token, noise = noise }
  local cancel = client.request(source, 'qasmap/simulate', params, function(histogram)
    show(buffer, histogram.text)
    if buffer == shown then
      origin = { source = source, fingerprint = histogram.fingerprint }
    end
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
