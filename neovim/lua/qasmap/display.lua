--- Keeps hints, lenses and the status up to date.
local M = {}

--- From 0.12, Neovim refreshes lenses itself.
local HAS_LIVE_LENSES = vim.lsp.codelens.enable ~= nil

--- `vim.lsp.codelens.refresh` would drop a refresh that comes while another is under way.
---@param client vim.lsp.Client
---@param buffer integer
local function fetch_lenses(client, buffer)
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  if HAS_LIVE_LENSES then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  else
    fetch_lenses(client, buffer)
  end
end

---@type lsp.Handler
function M.on_lens_refresh(failure, result, context)
  if HAS_LIVE_LENSES then
    return vim.lsp.handlers[context.method](failure, result, context)
  end
  local client = assert(vim.lsp.get_client_by_id(context.client_id))
  for buffer in pairs(client.attached_buffers) do
    fetch_lenses(client, buffer)
  end
  return vim.NIL
end

---@type lsp.Handler
function M.on_status(_, status, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    if vim.uri_from_bufnr(buffer) == status.uri then
      -- JSON's null is `nil` or `vim.NIL`, by Neovim's version.
      status = vim.tbl_map(function(value)
        return value ~= vim.NIL and value or nil
      end, status)
      vim.b[buffer].qasmap_status = require('qasmap.words').status(status)
      vim.cmd.redrawstatus({ bang = true })
      require('qasmap.includes').note(buffer, status.includes or {})
      require('qasmap.histogram').review(buffer, status.fingerprint)
      require('qasmap.preview').refresh(buffer, status.state)
      require('qasmap.diagram').refresh(buffer, status.state)
      require('qasmap.costs').refresh(buffer, status.state)
    end
  end
end

return M
