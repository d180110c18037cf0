--- Makes a file OpenQASM to the editor when an open circuit includes it.
local M = {}

--- Each buffer is claimed once, so that the user can choose another file type.
---@param buffer integer
local function claim(buffer)
  local name, filetype = vim.api.nvim_buf_get_name(buffer), vim.bo[buffer].filetype
  -- A half-typed path may lead to a file that is in another language for good reason.
  local is_free = vim.list_contains({ '', 'text', 'conf' }, filetype) or vim.endswith(name, '.inc')
  if not is_free or vim.b[buffer].qasmap_is_claimed then
    return
  end
  local path = vim.uv.fs_realpath(name)
  for _, other in ipairs(vim.api.nvim_list_bufs()) do
    if path and vim.list_contains(vim.b[other].qasmap_includes or {}, path) then
      vim.b[buffer].qasmap_is_claimed = true
      if filetype ~= 'openqasm' then
        vim.bo[buffer].filetype = 'openqasm'
      end
      return
    end
  end
end

local function claim_all()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) then
      claim(buffer)
    end
  end
end

--- Takes note of what a circuit includes.
---@param source integer
---@param uris string[]
function M.note(source, uris)
  local paths = vim.tbl_map(vim.uri_to_fname, uris)
  if not vim.deep_equal(paths, vim.b[source].qasmap_includes or {}) then
    vim.b[source].qasmap_includes = paths
    claim_all()
  end
end

vim.api.nvim_create_autocmd('BufReadPost', {
  group = vim.api.nvim_create_augroup('qasmap-includes', {}),
  desc = 'Read an included file as OpenQASM',
  callback = function(event)
    -- Reading a file again detects its type again, and that comes first.
    vim.b[event.buf].qasmap_is_claimed = nil
    vim.schedule(claim_all)
  end,
})

return M
