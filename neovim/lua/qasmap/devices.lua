--- Picks a file's device, from a list or from a comparison.
local client = require('qasmap.client')

local M = {}

local FAMILIES = { 'line:', 'ring:', 'grid:', 'heavy-hex:', 'all-to-all:' }
local OTHER = { name = 'Other…', description = 'such as line:5, grid:3x4 or a device file' }

--- The server writes the choice in the file's comment, which outranks every other choice.
---@param buffer integer
---@param device string?
local function use(buffer, device)
  if device and device ~= '' then
    client.execute(buffer, 'qasmap.chooseDevice', { device = device })
  end
end

---@param buffer integer
---@param prompt string
---@param devices { name: string, description: string, isCurrent: boolean? }[]
local function pick(buffer, prompt, devices)
  vim.ui.select(devices, {
    prompt = prompt,
    format_item = function(item)
      return ('%-18s %s%s'):format(item.name, item.description, item.isCurrent and ' (now)' or '')
    end,
  }, function(item)
    if item and item.name == OTHER.name then
      vim.ui.input({ prompt = 'Device: ' }, function(typed)
        use(buffer, typed)
      end)
    elseif item and not item.isCurrent then
      use(buffer, item.name)
    end
  end)
end

---@param device string? Asked for if absent.
function M.choose(device)
  local buffer = vim.api.nvim_get_current_buf()
  if device then
    return use(buffer, device)
  end
  client.request(buffer, 'qasmap/devices', { uri = vim.uri_from_bufnr(buffer) }, function(devices)
    pick(buffer, 'Device', vim.list_extend(devices, { OTHER }))
  end)
end

function M.compare()
  local buffer = vim.api.nvim_get_current_buf()
  client.request(buffer, 'qasmap/compare', { uri = vim.uri_from_bufnr(buffer) }, function(rows)
    pick(buffer, 'Pick a device to use it', rows)
  end)
end

---@param start string
---@return string[]
function M.complete(start)
  local server = client.of(0)
  local params = { uri = vim.uri_from_bufnr(0) }
  local answer = server and server:request_sync('qasmap/devices', params, 3000, 0)
  local names = vim.tbl_map(function(device)
    return device.name
  end, answer and answer.result or {})
  -- A path leads anywhere, and starts from the file's folder.
  local typed_folder = start:match('^.*/')
  if typed_folder then
    local is_absolute = vim.fn.isabsolutepath(typed_folder) == 1
    local folder = is_absolute and typed_folder or vim.fn.expand('%:p:h') .. '/' .. typed_folder
    for name, kind in vim.fs.dir(folder) do
      local path = typed_folder .. name .. (kind == 'directory' and '/' or '')
      if not vim.list_contains(names, path) then
        table.insert(names, path)
      end
    end
  end
  return vim.tbl_filter(function(name)
    return vim.startswith(name, start)
  end, vim.list_extend(names, FAMILIES))
end

return M
