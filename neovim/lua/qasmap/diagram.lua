--- The circuit's diagram as text, in a window below its source. It follows the typing and the cursor.
local client = require('qasmap.client')
local scratch = require('qasmap.scratch')

local M = {}

--- The buffer holds this many columns of a long diagram, and fetches others as they are needed.
local PART = 2000
local COLORS = vim.api.nvim_create_namespace('qasmap.diagram')
local LIT = vim.api.nvim_create_namespace('qasmap.diagram.lit')
local GROUPS = {
  pauli = 'Function',
  hadamard = 'Special',
  phase = 'String',
  rotation = 'Identifier',
  bridge = 'WarningMsg',
  routing = 'WarningMsg',
  swap = 'WarningMsg',
  loop = 'Statement',
  flow = 'Statement',
}

---@class qasmap.Diagram
---@field source integer
---@field buffer integer
---@field mapped boolean
---@field toggled table<string, true> The boxes that are not as they start.
---@field text? table The answer to `qasmap/diagram`.
---@field turn integer Counts the requests, so that a late answer is dropped.
---@field line? integer The source's line that is lit.

--- By source buffer.
---@type table<integer, qasmap.Diagram>
local diagrams = {}

--- For each cell of a row, the byte at which it starts.
---@param row string
local function cell_starts(row)
  local starts, widths = {}, {}
  for start, character in row:gmatch('()([^\128-\191][\128-\191]*)') do
    widths[character] = widths[character] or vim.api.nvim_strwidth('a' .. character) - 1
    for _ = 1, widths[character] do
      table.insert(starts, start - 1)
    end
  end
  return starts
end

--- The byte at which a cell starts. All three numbers count from 0.
local function byte_of(text, y, cell)
  text.starts[y] = text.starts[y] or cell_starts(text.rows[y + 1])
  return text.starts[y][cell + 1] or #text.rows[y + 1]
end

--- Colors the cells of a spot.
local function paint(diagram, namespace, spot, group, priority)
  for y = spot.top, spot.bottom do
    local left, right = byte_of(diagram.text, y, spot.left), byte_of(diagram.text, y, spot.right)
    local options = { end_col = right, hl_group = group, priority = priority }
    vim.api.nvim_buf_set_extmark(diagram.buffer, namespace, y, left, options)
  end
end

--- Lights the gates of the source's line, and scrolls to them. Says whether the buffer has any.
---@param diagram qasmap.Diagram
local function light(diagram)
  vim.api.nvim_buf_clear_namespace(diagram.buffer, LIT, 0, -1)
  local lit = vim.tbl_filter(function(spot)
    return vim.list_contains(spot.lines, diagram.line)
  end, diagram.text and diagram.text.spots or {})
  for _, spot in ipairs(lit) do
    paint(diagram, LIT, spot, 'Visual', 200)
  end
  local window = vim.fn.bufwinid(diagram.buffer)
  if lit[1] and window ~= -1 and window ~= vim.api.nvim_get_current_win() then
    vim.api.nvim_win_call(window, function()
      local width, first = vim.fn.winwidth(0) - vim.fn.getwininfo(window)[1].textoff, lit[1]
      local left = vim.fn.winsaveview().leftcol
      if first.left < left or first.right > left + width then
        left = first.right <= width and 0 or first.left - math.floor(width / 3)
      end
      local column = byte_of(diagram.text, first.top, first.left)
      vim.fn.winrestview({ lnum = first.top + 1, col = column, leftcol = math.max(0, left) })
    end)
  end
  return lit[1] ~= nil
end

---@param diagram qasmap.Diagram
local function display(diagram, text)
  local window = vim.fn.bufwinid(diagram.buffer)
  if not diagram.text and window ~= -1 then
    vim.api.nvim_win_set_height(window, math.min(#text.rows + 1, math.floor(vim.o.lines / 2)))
  end
  diagram.text, text.starts, vim.b[diagram.buffer].qasmap_names = text, {}, text.names
  scratch.fill(diagram.buffer, table.concat(text.rows, '\n') .. '\n')
  vim.api.nvim_buf_clear_namespace(diagram.buffer, COLORS, 0, -1)
  for _, spot in ipairs(text.spots) do
    -- A tall spot crosses other wires, which keep their color.
    if GROUPS[spot.family] and spot.bottom - spot.top <= 2 then
      paint(diagram, COLORS, spot, GROUPS[spot.family], 100)
    end
  end
  local about = { diagram.mapped and 'Mapped' or 'As written' }
  about[2] = text.caption ~= '' and text.caption or nil
  if text.stop - text.start < text.total then
    local share = math.floor(100 * text.stop / text.total)
    table.insert(about, ('up to %d%%; ]] and [[ show the rest'):format(share))
  end
  for _, each in ipairs(vim.fn.win_findbuf(diagram.buffer)) do
    vim.wo[each][0].winbar = table.concat(about, ' · '):gsub('%%', '%%%%')
    -- The wires' names stay in sight as the window scrolls. Setting this measures them again.
    vim.wo[each][0].statuscolumn = "%#Normal#%=%{get(b:qasmap_names, v:lnum - 1, '')}"
  end
  light(diagram)
end

---@param diagram qasmap.Diagram
---@param part? { start: integer?, line: integer? } By default, the part that it has.
local function fetch(diagram, part)
  diagram.turn = diagram.turn + 1
  local turn = diagram.turn
  local function is_wanted()
    return diagram.turn == turn and diagrams[diagram.source] == diagram
  end
  local text = vim.tbl_extend('keep', part or {}, {
    start = diagram.text and diagram.text.start or 0,
    width = PART,
    toggled = vim.tbl_keys(diagram.toggled),
  })
  local params = { uri = vim.uri_from_bufnr(diagram.source), mapped = diagram.mapped, text = text }
  client.request(diagram.source, 'qasmap/diagram', params, function(result)
    if is_wanted() then
      display(diagram, result)
    end
  end, function(message)
    if is_wanted() then
      local why = (diagram.text and 'Out of date: ' or '') .. message
      scratch.warn(diagram.buffer, (why:gsub('%%', '%%%%')))
    end
  end)
end

---@param diagram qasmap.Diagram
---@param line integer
local function follow(diagram, line)
  if line ~= diagram.line then
    diagram.line = line
    local text = diagram.text
    if not light(diagram) and text and text.stop - text.start < text.total then
      fetch(diagram, { line = line })
    end
  end
end

---@param diagram qasmap.Diagram
local function spot_at_cursor(diagram)
  local y, x = vim.fn.line('.') - 1, vim.fn.virtcol('.') - 1
  return vim.iter(diagram.text and diagram.text.spots or {}):rfind(function(spot)
    return spot.top <= y and y <= spot.bottom and spot.left <= x and x < spot.right
  end)
end

---@param diagram qasmap.Diagram
local function set_keys(diagram)
  local function map(keys, description, action)
    vim.keymap.set('n', keys, action, { buffer = diagram.buffer, desc = description })
  end
  local function go_to_line()
    local spot, window = spot_at_cursor(diagram), vim.fn.bufwinid(diagram.source)
    if spot and spot.lines[1] >= 0 and window ~= -1 then
      vim.api.nvim_set_current_win(window)
      vim.cmd(tostring(spot.lines[1] + 1))
    end
  end
  map('<CR>', "Go to the gate's line", go_to_line)
  map('<2-LeftMouse>', "Go to the gate's line", go_to_line)
  map('za', 'Open or close the box', function()
    local spot = spot_at_cursor(diagram)
    if spot and type(spot.box) == 'string' then
      diagram.toggled[spot.box] = not diagram.toggled[spot.box] or nil
      fetch(diagram)
    end
  end)
  map('m', 'Show the written or the mapped circuit', function()
    diagram.mapped = not diagram.mapped
    fetch(diagram, { start = 0, line = diagram.line })
  end)
  for keys, by in pairs({ [']]'] = 1, ['[['] = -1 }) do
    map(keys, 'Show the next or the previous part', function()
      vim.cmd('normal! ' .. (by > 0 and '0' or '$'))
      fetch(diagram, { start = (diagram.text and diagram.text.start or 0) + by * (PART - 100) })
    end)
  end
end

---@param source integer
---@return qasmap.Diagram
local function open(source)
  local buffer = scratch.create('diagram', source)
  local diagram = { source = source, buffer = buffer, mapped = false, toggled = {}, turn = 0 }
  vim.api.nvim_open_win(buffer, false, { split = 'below', height = 3, style = 'minimal' })
  vim.wo[vim.fn.bufwinid(buffer)][0].wrap = false
  vim.bo[buffer].modifiable = false
  set_keys(diagram)
  local following = vim.api.nvim_create_autocmd({ 'CursorMoved', 'CursorMovedI' }, {
    buffer = source,
    callback = function()
      follow(diagram, vim.fn.line('.') - 1)
    end,
  })
  vim.api.nvim_create_autocmd('BufWipeout', {
    buffer = buffer,
    callback = function()
      diagrams[source] = nil
      pcall(vim.api.nvim_del_autocmd, following)
    end,
  })
  return diagram
end

---@param mode string `mapped`, or empty.
function M.show(mode)
  local source = vim.api.nvim_get_current_buf()
  if mode ~= '' and mode ~= 'mapped' then
    return client.warn(('there is no diagram called %s; give mapped or nothing'):format(mode))
  elseif not client.of(source) then
    return client.warn(client.NO_SERVER)
  end
  local diagram = diagrams[source] or open(source)
  diagrams[source], diagram.mapped, diagram.line = diagram, mode == 'mapped', vim.fn.line('.') - 1
  fetch(diagram, { line = diagram.line })
end

--- Brings the buffer's diagram up to date, if it has one.
---@param source integer
---@param state string That of the source's status.
function M.refresh(source, state)
  local diagram = diagrams[source]
  -- Asking for the mapped circuit would start a cancelled mapping again.
  if diagram and not (diagram.mapped and (state == 'mapping' or state == 'cancelled')) then
    fetch(diagram)
  end
end

return M
