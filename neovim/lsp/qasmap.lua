local client = require('qasmap.client')
local display = require('qasmap.display')

---@type vim.lsp.Config
return {
  cmd = { client.program(), '--stdio' },
  filetypes = { 'openqasm' },
  root_markers = { 'qasmap.toml', '.git' },
  capabilities = {
    experimental = { qasmapStatus = true },
    workspace = { codeLens = { refreshSupport = true } },
  },
  -- Diagnostics change when a mapping arrives, and Neovim 0.11 cannot be told to pull them again.
  before_init = function(params)
    params.capabilities.textDocument.diagnostic = nil
  end,
  handlers = {
    ['qasmap/status'] = display.on_status,
    ['workspace/codeLens/refresh'] = display.on_lens_refresh,
  },
  -- Lenses lead to the plugin's pickers and windows, in place of the server's plain ones.
  commands = {
    ['qasmap.chooseDevice'] = function()
      require('qasmap.devices').choose()
    end,
    ['qasmap.compareDevices'] = function()
      require('qasmap.devices').compare()
    end,
    ['qasmap.export'] = function(command)
      require('qasmap.export').export(command.arguments[1].to)
    end,
    ['qasmap.preview'] = function()
      require('qasmap.preview').show()
    end,
    ['qasmap.simulate'] = function()
      require('qasmap.histogram').simulate()
    end,
  },
}
