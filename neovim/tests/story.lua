--- The plugin in a real Neovim with the real server: `nvim --clean -l neovim/tests/story.lua`.
--- A further argument is a pattern for the names of the tests to run.
local Editor = dofile(vim.fs.joinpath(vim.fs.dirname(arg[0]), 'editor.lua'))

-- The three qubits all meet, so a line costs one move and a ring costs none.
local CIRCUIT = [[
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
cx q[0], q[1];
cx q[1], q[2];
h q;
cz q[0], q[2];  // the far pair
]]
local ON_A_LINE = '// qasmap: device=line:3\n' .. CIRCUIT
local ON_A_RING = '// qasmap: device=ring:3\n' .. CIRCUIT
local FAR_APART = '// qasmap: device=line:5\n' .. [[
OPENQASM 2.0;
include "qelib1.inc";
qreg a[3];
cz a[0], a[1];
h a[1];
cz a[1], a[2];
h a[2];
cz a[0], a[2];
]]
local LOPSIDED = [[
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
ry(2*pi/3) q[0];
cx q[0], q[1];
]]
local LONG = [[
OPENQASM 3.0;
include "stdgates.inc";
qubit[24] q;
for int layer in [1:100] {
  rx(0.3) q;
  for int i in [0:23] { cx q[i], q[(i + 1 + layer % 20) % 24]; }
}
]]
local HINT = '%+1 %a+'
local HEADER = '// qasmap mapping'

local failures = 0

local function test(name, files, init, steps)
  if not name:find(arg[1] or '') then
    return
  end
  local editor = Editor.start(files, init)
  local passed, reason = pcall(function()
    steps(editor)
    if editor:is_running() then
      assert(not editor:messages():find('stack traceback'), editor:messages())
    end
  end)
  editor:stop()
  failures = failures + (passed and 0 or 1)
  io.write(passed and 'ok    ' or 'FAIL  ', name, '\n', passed and '' or reason .. '\n')
end

local function with_settings(settings)
  return ('vim.lsp.config("qasmap", { settings = { qasmap = %s } })'):format(
    vim.inspect(settings, { newline = ' ' })
  )
end

local function has_status(editor, pattern)
  editor:await('the status ' .. pattern, function()
    return editor:get('vim.b.qasmap_status or ""'):find(pattern) ~= nil
  end)
end

local function has_diagnostics(editor, expected)
  editor:await('the diagnostics ' .. vim.inspect(expected), function()
    local found = vim.tbl_map(function(diagnostic)
      return ('%d %s'):format(diagnostic.lnum + 1, diagnostic.code)
    end, editor:get('vim.diagnostic.get(0)'))
    return vim.deep_equal(found, expected)
  end)
end

local function becomes_mapped(editor)
  editor:await('the mapped text', function()
    return editor:text():find(HEADER, 1, true) ~= nil
  end)
  return editor:text()
end

--- Stands in for a picker, and takes the first item whose label matches.
local function will_pick(editor, ...)
  editor:get(([[(function(patterns)
    vim.ui.select = function(items, options, on_choice)
      local pattern = table.remove(patterns, 1)
      on_choice(vim.iter(items):find(function(item)
        return options.format_item(item):find(pattern)
      end))
    end
  end)(%s)]]):format(vim.inspect({ ... })))
end

local function run_lens(editor)
  editor:type('gg:lua vim.lsp.codelens.run()<CR>')
end

test(
  'the whole story',
  { ['circuit.qasm'] = ON_A_LINE },
  with_settings({ mapOnSave = 'inPlace' }),
  function(editor)
    has_diagnostics(editor, { '8 non-adjacent' })
    editor:sees(HINT)
    editor:sees('depth %d+.*Map.*Preview.*Choose.*Compare')
    has_status(editor, '^line:3 · 1 %a+$')

    editor:type(':QasmapDevice ring:3<CR>')
    editor:has_text(ON_A_RING)
    has_diagnostics(editor, {})
    editor:await('the hint to go', function()
      return not editor:screen():find(HINT)
    end)
    editor:type('u')
    editor:has_text(ON_A_LINE)
    editor:sees(HINT)

    has_diagnostics(editor, { '8 non-adjacent' })
    will_pick(editor, '^Map')
    editor:type('8Ggra')
    local mapped = becomes_mapped(editor)
    assert(mapped:find('// the far pair', 1, true), mapped)
    has_diagnostics(editor, {})
    editor:type('u')
    editor:has_text(ON_A_LINE)

    editor:type(':QasmapMap<CR>')
    editor:has_text(mapped)
    editor:type('u')
    editor:has_text(ON_A_LINE)

    -- A save does not wait long, so first see that the mapping is ready.
    editor:type(':QasmapVerify<CR>')
    editor:is_told('verified')
    editor:type(':write<CR>')
    editor:has_text(mapped)
    assert(editor:read('circuit.qasm') == mapped)
  end
)

test(
  'a file with errors is saved as typed',
  { ['circuit.qasm'] = ON_A_LINE },
  with_settings({ mapOnSave = 'inPlace' }),
  function(editor)
    editor:sees(HINT)
    editor:type('Goh nowhere;<Esc>:write<CR>')
    editor:is_told('as typed')
    assert(editor:read('circuit.qasm') == ON_A_LINE .. 'h nowhere;\n')
  end
)

test(
  'a sidecar, on the device in the settings',
  { ['circuit.qasm'] = CIRCUIT },
  with_settings({ device = 'line:3', mapOnSave = 'sidecar' }),
  function(editor)
    editor:sees(HINT)
    editor:type(':write<CR>')
    editor:await('the sidecar', function()
      return (editor:read('circuit.mapped.qasm') or ''):find(HEADER, 1, true) ~= nil
    end)
    assert(editor:read('circuit.qasm') == CIRCUIT)
    editor:type(':QasmapVerify<CR>')
    editor:is_told('circuit.mapped.qasm computes the same')
  end
)

test(
  'qasmap.toml is followed, and the picker overrules it',
  { ['circuit.qasm'] = CIRCUIT, ['qasmap.toml'] = 'device = "line:3"\n' },
  nil,
  function(editor)
    has_status(editor, '^line:3')
    editor:type(':split qasmap.toml<CR>:s/line/ring/<CR>:wq<CR>')
    has_status(editor, '^ring:3 · no SWAPs$')
    assert(
      vim.list_contains(
        editor:get('vim.fn.getcompletion("QasmapDevice ibm_f", "cmdline")'),
        'ibm_fez'
      )
    )
    will_pick(editor, '^ibm_fez +156 qubits')
    editor:type(':QasmapDevice<CR>')
    has_status(editor, '^ibm_fez · 1 ')
  end
)

test('lenses choose and compare devices', { ['circuit.qasm'] = CIRCUIT }, nil, function(editor)
  has_status(editor, '^no device$')
  editor:sees('[Cc]hoose')
  editor:type(':QasmapPreview<CR>')
  editor:is_told('qasmap: .*device')
  editor:type(':QasmapDevice line:3<CR>')
  editor:sees('depth %d+.*[Cc]ompare')
  will_pick(editor, '[Cc]ompare', '^ibm_fez +%d SWAP.*, depth %d+')
  run_lens(editor)
  has_status(editor, '^ibm_fez')
end)

test(
  'the preview follows edits and leaves no trace',
  { ['circuit.qasm'] = ON_A_LINE },
  nil,
  function(editor)
    editor:sees(HINT)
    editor:type(':QasmapPreview<CR>')
    becomes_mapped(editor)
    assert(editor:get('vim.wo.diff and not vim.bo.modifiable'))
    editor:type('<C-w>hGotdg q[1];<Esc><C-w>l')
    editor:await('the new gate', function()
      return editor:text():find('tdg') ~= nil
    end)
    editor:type('q')
    editor:has_text(ON_A_LINE .. 'tdg q[1];\n')
    assert(editor:get('not vim.wo.diff and #vim.api.nvim_list_bufs() == 1'))
  end
)

test(
  'an edit made for older text is dropped',
  { ['circuit.qasm'] = ON_A_LINE },
  [[
  vim.lsp.config('qasmap', { handlers = { ['workspace/applyEdit'] = function(...)
    vim.fn.append('$', '// typed meanwhile')
    return vim.lsp.handlers['workspace/applyEdit'](...)
  end } })]],
  function(editor)
    editor:sees(HINT)
    editor:type(':QasmapMap<CR>')
    editor:has_text(ON_A_LINE .. '// typed meanwhile\n')
  end
)

test('health, with a server', { ['circuit.qasm'] = ON_A_LINE }, nil, function(editor)
  editor:sees(HINT)
  editor:type(':checkhealth qasmap<CR>')
  editor:sees('OK Server: .*qasmap%-lsp.*OK circuit.qasm: line:3')
end)

test(
  'without a server, the user is told how to install it',
  { ['circuit.qasm'] = CIRCUIT },
  'vim.lsp.config("qasmap", { cmd = { "no-such-server" } })',
  function(editor)
    editor:is_told('no%-such%-server not found.*pipx install')
    editor:type(':QasmapMap<CR>')
    editor:is_told('no server is attached')
    editor:type(':checkhealth qasmap<CR>')
    editor:sees('ERROR no%-such%-server not found')
  end
)

test(
  'file types, highlighting and help',
  {
    ['circuit.qasm'] = CIRCUIT,
    ['gates.inc'] = 'gate g a { U(0, 0, 0) a; }\n',
    ['page.inc'] = '<?php echo 1; ?>\n',
  },
  nil,
  function(editor)
    for place, group in pairs({
      ['3, 1'] = 'Type',
      ['3, 6'] = '',
      ['3, 8'] = 'Number',
      ['4, 1'] = 'Function',
      ['7, 20'] = 'Comment',
    }) do
      local found = editor:get(('vim.fn.synIDattr(vim.fn.synID(%s, 1), "name")'):format(place))
      assert(found:gsub('^openqasm', '') == group, place .. ' is ' .. found)
    end
    for name, filetype in pairs({ ['gates.inc'] = 'openqasm', ['page.inc'] = 'php' }) do
      editor:type((':edit %s<CR>'):format(name))
      editor:await(filetype, function()
        return editor:get('vim.bo.filetype') == filetype
      end)
    end
    editor:type(':help :QasmapPreview<CR>')
    editor:sees('Show the mapped circuit as a diff')
  end
)

local SIDECAR = 'circuit.mapped.qasm'
local SIDECARS = with_settings({ mapOnSave = 'sidecar' })
local INCLUDER = ON_A_LINE .. 'include "lib.inc";\n'

local function holds(editor, name, pattern)
  editor:await(name .. ' to hold ' .. pattern, function()
    return (editor:read(name) or ''):find(pattern) ~= nil
  end)
end

local function writes_sidecar(editor)
  editor:sees(HINT)
  editor:type(':write<CR>')
  holds(editor, SIDECAR, 'Checksum')
end

local function is_warned_of_sidecar(editor, name)
  editor:await('a warning on ' .. name, function()
    return vim.endswith(editor:get('vim.api.nvim_buf_get_name(0)'), '/' .. name)
      and vim.iter(editor:get('vim.diagnostic.get(0)')):any(function(diagnostic)
        return diagnostic.code == 'stale-sidecar'
      end)
  end)
end

local function server_of(editor)
  return editor:get('vim.api.nvim_get_proc_children(vim.fn.getpid())[1]')
end

test(
  'an export is no file until it is written, and then outlives the server',
  { ['circuit.qasm'] = ON_A_LINE, ['circuit_quil.quil'] = 'mine' },
  nil,
  function(editor)
    editor:sees(HINT)
    editor:type(':QasmapExport quil<CR>')
    editor:sees('CNOT 0 1')
    assert(editor:get('vim.bo.modified') and not editor:read('circuit_quil_2.quil'))
    editor:type('GoX 2<Esc>:write<CR>')
    holds(editor, 'circuit_quil_2.quil', 'CNOT 0 1.*X 2')
    editor:stop()
    assert(editor:read('circuit_quil_2.quil'):find('X 2'))
    assert(editor:read('circuit_quil.quil') == 'mine')
  end
)

test(
  'an include is read as its includer reads it, and saving it rewrites the sidecar',
  { ['circuit.qasm'] = INCLUDER, ['lib.inc'] = 'sdg q[0];\n' },
  SIDECARS,
  function(editor)
    writes_sidecar(editor)
    editor:type('G$hhh<C-]>')
    has_status(editor, '^part of circuit.qasm$')
    editor:type('otdg q[1];<CR>h nowhere;<Esc>')
    has_diagnostics(editor, { '3 undefined' })
    editor:type('dd:write<CR>')
    holds(editor, SIDECAR, 'tdg')
  end
)

test(
  'a sidecar whose source loses its qubits says so, and so does the source',
  { ['circuit.qasm'] = ON_A_LINE },
  SIDECARS,
  function(editor)
    writes_sidecar(editor)
    editor:type('4GdG:write<CR>')
    editor:is_told('has no qubits')
    is_warned_of_sidecar(editor, 'circuit.qasm')
    editor:type(':edit ' .. SIDECAR .. '<CR>')
    is_warned_of_sidecar(editor, SIDECAR)
    editor:sees('^W // OUT OF DATE')
  end
)

test(
  'quitting during the mapping leaves the sidecar marked',
  { ['circuit.qasm'] = ON_A_LINE },
  SIDECARS,
  function(editor)
    writes_sidecar(editor)
    local worker = vim.api.nvim_get_proc_children(server_of(editor))[1]
    vim.uv.kill(worker, 'sigstop')
    editor:type('Gotdg q[1];<Esc>:wq<CR>')
    vim.fn.jobwait({ editor.channel }, 30000)
    local is_marked = vim.wait(30000, function()
      return editor:read(SIDECAR):find('^// OUT OF DATE') ~= nil
    end, 100)
    vim.uv.kill(worker, 'sigcont')
    assert(is_marked, editor:read(SIDECAR))
  end
)

test(
  'two sources with one stem get a sidecar each',
  { ['circuit.qasm'] = ON_A_LINE, ['circuit.qasm2'] = ON_A_LINE .. 'tdg q[1];\n' },
  SIDECARS,
  function(editor)
    writes_sidecar(editor)
    editor:type(':edit circuit.qasm2<CR>')
    editor:sees('tdg')
    has_status(editor, '^line:3')
    editor:type(':write<CR>')
    holds(editor, 'circuit.mapped.qasm2', 'tdg')
    assert(not editor:read(SIDECAR):find('tdg'))
  end
)

test('a mapped file has nothing to compare', { ['circuit.qasm'] = ON_A_LINE }, nil, function(editor)
  editor:sees(HINT)
  editor:type(':QasmapMap<CR>')
  becomes_mapped(editor)
  editor:type(':QasmapVerify<CR>')
  editor:is_told('nothing to compare')
end)

test(
  'a histogram and a preview say when they are old',
  { ['circuit.qasm'] = INCLUDER, ['lib.inc'] = 'x q[0];\n' },
  nil,
  function(editor)
    local function is_fresh()
      editor:await('the warning to go', function()
        return not editor:screen():find('Out of date')
      end)
    end
    editor:sees(HINT)
    editor:type(':QasmapSimulate<CR>')
    editor:sees('1,024 shots')
    editor:write('lib.inc', 'y q[0];\n')
    editor:sees('Out of date: the file or an include has changed.*\n1,024 shots')
    editor:write('lib.inc', 'x q[0];\n')
    is_fresh()
    editor:type('q:QasmapPreview<CR>')
    becomes_mapped(editor)
    editor:type('<C-w>hGocx q[<Esc>')
    editor:sees('Out of date: the file is not mapped')
    editor:type('u')
    is_fresh()
  end
)

local COSTLY = [[
// qasmap: device=line:5
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
cz q[2], q[4];
for int k in [1:1] {
  cp(pi / k) q[0], q[4];
}
]]

test(
  'the costs are a list that follows the edits',
  { ['circuit.qasm'] = COSTLY },
  with_settings({ method = 'shortest-path' }),
  function(editor)
    editor:sees('Simulate')
    editor:type('Gocz q[0], q[2];<CR>cz q[2], q[3];<CR>cz q[4], q[3];<Esc>:QasmapCosts<CR>')
    editor:sees('circuit.qasm|%d+| %d+%%  c.-SWAP')
    local function lines()
      return editor:get('vim.tbl_map(function(item) return item.lnum end, vim.fn.getloclist(0))')
    end
    assert(editor:get('vim.fn.line(".")') == lines()[1])
    editor:type(':QasmapDevice ring:5<CR>')
    editor:sees('device=ring:5')
    editor:type('5GdG')
    editor:await('the list to empty', function()
      return #lines() == 0
    end)
    editor:type(':QasmapCosts gates<CR>')
    editor:is_told('there is no ranking of gates')
  end
)

test(
  'a device file is completed and compared, and the file is optimised',
  { ['circuit.qasm'] = ON_A_LINE .. 'x q[0];\nx q[0];\n', ['my ring.txt'] = '0 1\n1 2\n2 0\n' },
  nil,
  function(editor)
    has_status(editor, '^line:3 · 1')
    local found = editor:get('vim.fn.getcompletion("QasmapDevice my", "cmdline")')
    assert(vim.deep_equal(found, { 'my ring.txt' }), vim.inspect(found))
    will_pick(editor, '^my ring.txt +0 SWAPs')
    editor:type(':QasmapCompare<CR>')
    has_status(editor, '^my ring · no SWAPs')
    editor:type(':QasmapOptimize<CR>')
    editor:await('the gates to cancel', function()
      return not editor:text():find('\nx q')
    end)
  end
)

local BOXED = [[
// qasmap: device=line:3
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
gate pair a, b { cz a, b; }
pair q[0], q[1];
]]

test('the diagram follows the file', { ['circuit.qasm'] = BOXED }, nil, function(editor)
  local function lit()
    return editor:get([[#vim.api.nvim_buf_get_extmarks(
      vim.fn.bufnr('qasmap-diagram'), vim.api.nvim_get_namespaces()['qasmap.diagram.lit'], 0, -1, {}
    )]])
  end
  editor:sees('Simulate')
  editor:type(':QasmapDraw<CR>')
  editor:sees('As written.*q%[0%] ─┤a.-pair')
  assert(lit() == 0)
  editor:type('Gosdg q[2];<Esc>')
  editor:sees('┤ S† ├')
  editor:await('its gate to light', function()
    return lit() == 1
  end)
  editor:type('<C-w>jgg/┤a<CR>za')
  editor:sees('╭ pair')
  editor:type('gg/●<CR><CR>')
  editor:await('the line of the gate', function()
    return editor:get('vim.fn.getline(".")'):find('^gate pair') ~= nil
  end)

  editor:type('Gocx q[<Esc>')
  editor:sees('Out of date: there is no diagram, because line 8')
  editor:type('ccx q[1];<Esc>yy400p')
  editor:type('Got q[1];<Esc>6G')
  editor:sees('show the rest')
  editor:type('G')
  editor:sees('┤ T ├')
  editor:type(':QasmapDraw mapped<CR>')
  editor:sees('Mapped · line:3 · no SWAPs')
  editor:type('<C-w>jq')
  assert(editor:get('#vim.api.nvim_list_bufs() == 1'))
end)

local LADDERS = '// qasmap: device=line:4\nOPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4];\n'
for _, turned in ipairs({ 0, 1, 2, 3 }) do
  LADDERS = LADDERS
    .. ('h q[%d]; cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[3];\n'):format(turned)
    .. 'rz(0.3) q[3]; // a term\n'
    .. ('cx q[2], q[3]; cx q[1], q[2]; cx q[0], q[1]; h q[%d];\n'):format(turned)
end

test(
  'a network is priced, and resynthesis is suggested',
  { ['circuit.qasm'] = LADDERS },
  with_settings({ optimize = 3 }),
  function(editor)
    editor:sees('Resynthesised: %d+ two%-qubit gates.*Map')
    editor:sees('; *%d+ two%-qubit gate')
    has_status(editor, '^line:4 · %d+ two%-qubit gates$')
    editor:await('the suggestion', function()
      return editor:get('vim.inspect(vim.diagnostic.get(0))'):find('from 24 to %d+ CX') ~= nil
    end)
    will_pick(editor, '^Resynthesise')
    editor:type('9Ggra')
    editor:await('fewer CX', function()
      return select(2, editor:text():gsub('cx ', '')) <= 16
    end)
    assert(select(2, editor:text():gsub('// a term', '')) == 4, editor:text())
  end
)

test('the lens shows a histogram', { ['circuit.qasm'] = LOPSIDED }, nil, function(editor)
  editor:sees('Simulate')
  will_pick(editor, '^Simulate')
  run_lens(editor)
  editor:sees('1,024 shots of q%[1:0%].*\n11 [^\n]*█.*\n00 [^\n]*█')
  assert(editor:get('vim.fn.winheight(0) == 3 and not vim.bo.modifiable'))
  editor:type('<C-w>kGoh nowhere;<Esc>:QasmapSimulate<CR>')
  editor:sees('nothing was simulated, because line 6')
  editor:type('q')
  editor:has_text(LOPSIDED .. 'h nowhere;\n')
  assert(editor:get('#vim.api.nvim_list_bufs() == 1'))
end)

test('a long simulation stops on q or an edit', { ['circuit.qasm'] = LONG }, nil, function(editor)
  local function processes()
    return #vim.api.nvim_get_proc_children(server_of(editor))
  end
  editor:sees('Simulate')
  editor:type(':QasmapSimulate<CR>')
  editor:sees('Simulating… [1-9]%d*%%')
  assert(processes() == 2)
  editor:type('q')
  editor:await('its process to end', function()
    return processes() == 1
  end)
  editor:type(':QasmapSimulate<CR><C-w>kA <Esc>')
  editor:sees('nothing was simulated, because the file changed')
end)

test('a mapped file is edited and unmapped', { ['circuit.qasm'] = FAR_APART }, nil, function(editor)
  editor:sees(HINT)
  editor:type(':QasmapMap<CR>')
  editor:sees('1 SWAP, depth.*Unmap.*cz a%[%d%]: a%[0%], a%[%d%]: a%[2%];')
  editor:type('Gox a;<Esc>')
  editor:sees('x a;')
  editor:await('a warning', function()
    return editor:get('(vim.diagnostic.get(0)[1] or {}).code') == 'unused-qubit'
  end)
  editor:type(':QasmapUnmap<CR>')
  editor:is_told("holds none of the source's qubits")
  editor:type('dd:QasmapUnmap<CR>')
  editor:has_text(FAR_APART)
end)

test('the state follows the cursor', { ['circuit.qasm'] = LOPSIDED }, nil, function(editor)
  editor:sees('Simulate')
  editor:type('4G:QasmapState<CR>')
  editor:sees('After line 4.*|01⟩ +75.00%%')
  editor:type('j')
  editor:sees('After line 5.*|11⟩ +75.00%%.*q%[1%] +P%(1%) = 75%%, entangled')
  editor:type('ggO// qasmap: device=ibm_fez<Esc>:QasmapSimulate noise<CR>')
  editor:sees('ideal +noisy.*\n11 +7%d.%d%% █.*%d%% █')
end)

test(
  'a file that is mapped to native gates is exported for Braket',
  { ['circuit.qasm'] = '// qasmap: device=iqm_garnet\n' .. LOPSIDED },
  with_settings({ basis = 'native' }),
  function(editor)
    editor:sees('success on iqm_garnet')
    editor:type(':QasmapMap<CR>')
    editor:sees(HEADER)
    editor:type(':QasmapExport braket<CR>')
    editor:sees('#pragma braket verbatim.*cz %$%d+, %$%d+;')
  end
)

local ESTIMATION = [[
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] c;
h c;
for int k in [0:2] { p(2*pi*(3.0/8) * 2**k) c[2-k]; }
for int j in [0:2] {
  for int k in [0:j-1] {
    cp(-pi * (1/2**(j-k))) c[k], c[j];
  }
  h c[j];
}
// qasmap: assert probability(c == 3) == 1
bit[3] out = measure c;
]]

--- Loads nvim-dap from a clone, and sets it up with the manual's own lines.
local function with_dap(clone)
  local manual = vim.fs.joinpath(vim.fs.dirname(arg[0]), '../../docs/debugging.md')
  local lines = table.concat(vim.fn.readfile(manual), ' '):match('```lua(.-)```')
  return ('vim.opt.runtimepath:append(%q) %s'):format(clone, lines)
end

local function finds_the_bug(editor)
  local function stops_in(frame)
    editor:await(frame, function()
      return editor:get('((require("dap").session() or {}).current_frame or {}).name') == frame
    end)
  end
  editor:type('8G:DapToggleBreakpoint<CR>:DapContinue<CR>')
  stops_in('for k = 0')
  editor:type(':lua require("dap").set_breakpoint("k == 1")<CR>:DapContinue<CR>')
  stops_in('for k = 1')
  editor:type(':lua require("dap").step_back()<CR>')
  stops_in('for k = 0')
  editor:type(':lua widgets = require("dap.ui.widgets") widgets.sidebar(widgets.scopes).open()<CR>')
  editor:sees('j: 2.*k: 0.*cp c%[0%], c%[2%]: 0 ')
  editor:type(':DapClearBreakpoints<CR>:DapContinue<CR>')
  stops_in('main')
  editor:type(':DapToggleRepl<CR>')
  editor:sees('fails: probability%(c == 3%) is 0%.%d+')
  editor:type(':DapTerminate<CR>')
  editor:await('the end', function()
    return editor:get('require("dap").session() == nil')
  end)
  editor:type(':8s,(1/,(1.0/,<CR>:write<CR>:DapContinue<CR>')
  editor:sees('out = "011" %(3%)')
end

if vim.env.NVIM_DAP then
  local files = { ['circuit.qasm'] = ESTIMATION }
  test('nvim-dap steps back to a wrong angle', files, with_dap(vim.env.NVIM_DAP), finds_the_bug)
else
  io.write('skip  the debugger, since NVIM_DAP names no clone of nvim-dap\n')
end

os.exit(failures == 0 and 0 or 1)
