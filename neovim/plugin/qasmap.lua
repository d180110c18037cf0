if vim.g.loaded_qasmap ~= nil then
  return
end
if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('qasmap needs Neovim 0.11 or later.', vim.log.levels.WARN)
  return
end
vim.g.loaded_qasmap = true

vim.api.nvim_create_user_command('QasmapDevice', function(call)
  require('qasmap.devices').choose(call.args ~= '' and call.args or nil)
end, {
  desc = 'Choose the device for this file',
  nargs = '?',
  complete = function(start)
    return require('qasmap.devices').complete(start)
  end,
})

vim.api.nvim_create_user_command('QasmapMap', function()
  require('qasmap.client').execute(vim.api.nvim_get_current_buf(), 'qasmap.map')
end, { desc = 'Map this file to its device' })

vim.api.nvim_create_user_command('QasmapOptimize', function()
  require('qasmap.client').execute(vim.api.nvim_get_current_buf(), 'qasmap.optimize')
end, { desc = 'Optimise this file' })

vim.api.nvim_create_user_command('QasmapCompare', function()
  require('qasmap.devices').compare()
end, { desc = 'List what this file costs on each device' })

vim.api.nvim_create_user_command('QasmapCosts', function(call)
  require('qasmap.costs').show(call.args ~= '' and call.args or 'lines')
end, {
  desc = 'List the costliest lines, definitions or loops',
  nargs = '?',
  complete = function(start)
    return vim.tbl_filter(function(kind)
      return vim.startswith(kind, start)
    end, require('qasmap.costs').KINDS)
  end,
})

vim.api.nvim_create_user_command('QasmapUnmap', function()
  require('qasmap.client').execute(vim.api.nvim_get_current_buf(), 'qasmap.unmap')
end, { desc = "Put this mapped file back on its source's qubits" })

vim.api.nvim_create_user_command('QasmapVerify', function()
  require('qasmap.client').execute(vim.api.nvim_get_current_buf(), 'qasmap.verify')
end, { desc = 'Check that the mapped circuit computes the same' })

vim.api.nvim_create_user_command('QasmapExport', function(call)
  require('qasmap.export').export(call.args ~= '' and call.args or nil)
end, {
  desc = 'Show this file in another language',
  nargs = '?',
  complete = function(start)
    return vim.tbl_filter(function(language)
      return vim.startswith(language, start)
    end, require('qasmap.export').LANGUAGES)
  end,
})

vim.api.nvim_create_user_command('QasmapPreview', function()
  require('qasmap.preview').show()
end, { desc = 'Show the mapped circuit as a diff' })

vim.api.nvim_create_user_command('QasmapDraw', function(call)
  require('qasmap.diagram').show(call.args)
end, {
  desc = "Show the circuit's diagram",
  nargs = '?',
  complete = function()
    return { 'mapped' }
  end,
})

vim.api.nvim_create_user_command('QasmapState', function()
  require('qasmap.state').show()
end, { desc = "Show the state after the cursor's line" })

vim.api.nvim_create_user_command('QasmapSimulate', function(call)
  require('qasmap.histogram').simulate(call.args == 'noise')
end, {
  desc = 'Simulate this file, and show a histogram',
  nargs = '?',
  complete = function()
    return { 'noise' }
  end,
})

vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('qasmap', {}),
  desc = 'Show the hints and the lenses of qasmap',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'qasmap' then
      require('qasmap.display').attach(client, event.buf)
    end
  end,
})

vim.api.nvim_create_autocmd('LspDetach', {
  group = 'qasmap',
  desc = 'Mark the histogram of a file that qasmap leaves',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'qasmap' then
      vim.schedule(function()
        require('qasmap.histogram').review(event.buf, nil)
      end)
    end
  end,
})

vim.lsp.enable('qasmap')
