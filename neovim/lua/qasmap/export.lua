--- Opens an export in a new buffer, which is no file until the user writes it.
local client = require('qasmap.client')

local M = {}

M.LANGUAGES = { 'qasm2', 'qasm3', 'quil', 'projectq', 'qsharp', 'cirq', 'braket' }

--- Beside the source, and with a number if a file or a buffer has the name.
---@param source integer
---@param name string
local function free_path(source, name)
  local source_path = vim.api.nvim_buf_get_name(source)
  local folder = source_path == '' and vim.fn.getcwd() or vim.fs.dirname(source_path)
  local stem, suffix = name:match('^(.*)(%.[^.]*)$')
  local path, number = vim.fs.joinpath(folder, name), 1
  while vim.uv.fs_lstat(path) or vim.fn.bufexists(path) == 1 do
    number = number + 1
    path = vim.fs.joinpath(folder, ('%s_%d%s'):format(stem, number, suffix))
  end
  return path
end

---@param language string? Asked for if absent.
function M.export(language)
  local source = vim.api.nvim_get_current_buf()
  if not language then
    return vim.ui.select(M.LANGUAGES, { prompt = 'Export to' }, function(choice)
      return choice and M.export(choice)
    end)
  end
  local params = { uri = vim.uri_from_bufnr(source), to = language }
  client.request(source, 'qasmap/export', params, function(result)
    local buffer = vim.api.nvim_create_buf(true, false)
    vim.api.nvim_buf_set_name(buffer, free_path(source, result.name))
    local lines = vim.split(result.text:gsub('\r?\n$', ''), '\r?\n')
    vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
    vim.api.nvim_open_win(buffer, true, { split = 'right' })
    vim.bo[buffer].filetype = vim.filetype.match({ buf = buffer }) or ''
  end)
end

return M
