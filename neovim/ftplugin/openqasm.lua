vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,://'
vim.b.undo_ftplugin = 'setlocal commentstring< comments<'

if vim.g.loaded_qasmap then
  require('qasmap.client').prepare(vim.api.nvim_get_current_buf())
end
