local M = {}

local function check_program()
  local client = require('qasmap.client')
  local missing = client.missing_program()
  if missing then
    return vim.health.error(missing .. ' not found', client.HOW_TO_INSTALL)
  end
  local command = vim.lsp.config.qasmap.cmd
  vim.health.ok('Server: ' .. (type(command) == 'table' and vim.fn.exepath(command[1]) or 'custom'))
end

local function check_buffers()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[buffer].filetype == 'openqasm' and vim.bo[buffer].buftype == '' then
      local name = vim.fn.bufname(buffer)
      if require('qasmap.client').of(buffer) then
        vim.health.ok(('%s: %s'):format(name, vim.b[buffer].qasmap_status or 'attached'))
      else
        vim.health.warn(name .. ' has no server', 'The log is ' .. vim.lsp.log.get_filename())
      end
    end
  end
end

function M.check()
  vim.health.start('qasmap')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('qasmap needs Neovim 0.11 or later')
  end
  check_program()
  local settings = vim.tbl_get(vim.lsp.config.qasmap, 'settings', 'qasmap')
  vim.health.info('Settings: ' .. (settings and vim.inspect(settings) or 'the defaults'))
  check_buffers()
end

return M
