--- Other languages use `.inc` too, so one is ours only if it defines a gate.
local function include_file(_, buffer)
  for _, line in ipairs(buffer and vim.api.nvim_buf_get_lines(buffer, 0, 200, false) or {}) do
    if line:find('^%s*OPENQASM%s') or line:find('^%s*gate%s+[%a_].*{') then
      return 'openqasm'
    end
  end
end

vim.filetype.add({
  extension = { qasm = 'openqasm', qasm2 = 'openqasm', qasm3 = 'openqasm' },
  pattern = { ['.*%.inc'] = include_file },
})
