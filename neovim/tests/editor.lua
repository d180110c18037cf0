--- A second Neovim, worked by its keys and judged by its screen.
local Editor = {}
Editor.__index = Editor

local PLUGIN = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h')
local PATIENCE_MS = 30000

--- Starts in a new folder with these files, and opens `circuit.qasm`.
---@param files table<string, string>
---@param init? string Lua, as in the user's init.lua.
function Editor.start(files, init)
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder)
  local self = setmetatable({ folder = folder }, Editor)
  for name, text in pairs(files) do
    self:write(name, text)
  end
  local home = vim.fn.tempname()
  self.channel = vim.fn.jobstart({
    vim.v.progpath,
    '--clean',
    '-n',
    '--embed',
    '--headless',
    -- A tall command line spares most messages the hit-enter prompt.
    '--cmd',
    'set columns=200 lines=100 cmdheight=10',
    '--cmd',
    ('lua vim.opt.runtimepath:prepend(%q)'):format(PLUGIN),
    '--cmd',
    'lua ' .. (init or 'return'),
    'circuit.qasm',
  }, { rpc = true, cwd = folder, env = { XDG_STATE_HOME = home, XDG_CACHE_HOME = home } })
  return self
end

function Editor:is_running()
  return vim.fn.jobwait({ self.channel }, 0)[1] == -1
end

function Editor:stop()
  if not self:is_running() then
    return
  end
  vim.rpcnotify(self.channel, 'nvim_input', '<C-c><Esc>:qall!<CR>')
  vim.fn.jobwait({ self.channel }, 5000)
  vim.fn.jobstop(self.channel)
end

function Editor:type(keys)
  vim.rpcrequest(self.channel, 'nvim_input', keys)
end

--- The value of a Lua expression.
function Editor:get(expression)
  if vim.rpcrequest(self.channel, 'nvim_get_mode').blocking then
    self:type('<CR>')
  end
  return vim.rpcrequest(self.channel, 'nvim_exec_lua', 'return ' .. expression, {})
end

function Editor:text()
  return table.concat(self:get('vim.fn.getline(1, "$")'), '\n') .. '\n'
end

function Editor:screen()
  return self:get([[(function()
    vim.cmd.redraw()
    local rows = {}
    for row = 1, vim.o.lines do
      local cells = {}
      for column = 1, vim.o.columns do
        cells[column] = vim.fn.screenstring(row, column)
      end
      rows[row] = vim.trim(table.concat(cells))
    end
    return (table.concat(rows, '\n'):gsub('\n~', ''))
  end)()]])
end

function Editor:messages()
  return self:get('vim.fn.execute("messages")')
end

--- The text of a file, or nil.
function Editor:read(name)
  local path = vim.fs.joinpath(self.folder, name)
  return vim.uv.fs_stat(path) and table.concat(vim.fn.readfile(path, 'b'), '\n')
end

function Editor:write(name, text)
  vim.fn.writefile(vim.split(text, '\n'), vim.fs.joinpath(self.folder, name), 'b')
end

function Editor:await(what, condition)
  if not vim.wait(PATIENCE_MS, condition, 100) then
    error(('waited in vain for %s\n%s\n%s'):format(what, self:screen(), self:messages()), 0)
  end
end

--- Waits for a Lua pattern to match the screen.
function Editor:sees(pattern)
  self:await(pattern, function()
    return self:screen():find(pattern) ~= nil
  end)
end

function Editor:is_told(pattern)
  self:await('the message ' .. pattern, function()
    return self:messages():find(pattern) ~= nil
  end)
end

function Editor:has_text(text)
  self:await('the text\n' .. text, function()
    return self:text() == text
  end)
end

return Editor
