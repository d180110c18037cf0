--- Finds the language server and talks to it.
local M = {}

M.HOW_TO_INSTALL = 'Run `pipx install .` in a clone of qasmap, or see :help qasmap-server.'
M.NO_SERVER = 'no server is attached to this buffer. See :checkhealth qasmap.'

--- The server on PATH, or else the one that `make` builds in the clone that holds this plugin.
--- The project being edited is never searched: opening a file must not run what lies beside it.
---@return string
function M.program()
  local this_file = vim.uv.fs_realpath(debug.getinfo(1, 'S').source:sub(2)) or ''
  local built = vim.fn.fnamemodify(this_file, ':h:h:h:h') .. '/.venv/bin/qasmap-lsp'
  if vim.fn.executable('qasmap-lsp') == 0 and vim.fn.executable(built) == 1 then
    return built
  end
  return 'qasmap-lsp'
end

--- The configured program, if it is not there.
---@return string?
function M.missing_program()
  local command = vim.lsp.config.qasmap.cmd
  return type(command) == 'table' and vim.fn.executable(command[1]) == 0 and command[1] or nil
end

--- Runs before the server hears of a buffer.
---@param buffer integer
function M.prepare(buffer)
  -- Neovim opens a file as version 0, and applies edits for that version however stale they are.
  vim.lsp.util.buf_versions[buffer] = vim.b[buffer].changedtick
  local missing = M.missing_program()
  if missing then
    vim.notify_once(
      ('qasmap: %s not found. %s'):format(missing, M.HOW_TO_INSTALL),
      vim.log.levels.WARN
    )
  end
end

---@param buffer integer
---@return vim.lsp.Client?
function M.of(buffer)
  return vim.lsp.get_clients({ bufnr = buffer, name = 'qasmap' })[1]
end

---@param message string
function M.warn(message)
  vim.notify('qasmap: ' .. message, vim.log.levels.WARN)
end

--- Sends a request. The user is told of a refusal, unless `on_refusal` takes it.
---@param buffer integer
---@param method string
---@param params table
---@param on_result fun(result: any)
---@param on_refusal? fun(message: string)
---@return fun() cancel
function M.request(buffer, method, params, on_result, on_refusal)
  on_refusal = on_refusal or M.warn
  local client = M.of(buffer)
  if not client then
    on_refusal(M.NO_SERVER)
    return function() end
  end
  local _, id = client:request(method, params, function(refusal, result)
    if refusal then
      on_refusal(refusal.message)
    elseif vim.api.nvim_buf_is_loaded(buffer) then
      on_result(result)
    end
  end, buffer)
  return function()
    if id and client.requests[id] then
      client:cancel_request(id)
    end
  end
end

--- Runs one of the server's commands.
---@param buffer integer
---@param command string
---@param more? table
function M.execute(buffer, command, more)
  local argument = vim.tbl_extend('keep', { uri = vim.uri_from_bufnr(buffer) }, more or {})
  local params = { command = command, arguments = { argument } }
  M.request(buffer, 'workspace/executeCommand', params, function() end)
end

return M
