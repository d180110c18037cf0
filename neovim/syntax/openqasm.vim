" OpenQASM 2 and 3. The server's semantic tokens refine this.
if exists('b:current_syntax')
  finish
endif

syntax keyword openqasmInclude OPENQASM include defcalgrammar
syntax keyword openqasmKeyword gate opaque def extern cal defcal let box inv pow ctrl negctrl
syntax keyword openqasmStatement measure reset barrier delay break continue return end
syntax keyword openqasmConditional if else switch case default
syntax keyword openqasmRepeat for in while
syntax keyword openqasmType qreg creg qubit bit bool int uint float angle complex array void
syntax keyword openqasmType duration stretch
syntax keyword openqasmStorageClass const input output readonly mutable
syntax keyword openqasmConstant pi π tau τ euler ℇ true false

" Only a gate's name is followed by an operand with nothing in between.
syntax match openqasmFunction /\<[^[:digit:][:space:]]\@=\k\+\ze\%(\s*(\|\s\+\%(in\>\)\@!\%(\k\|\$\)\)/
syntax match openqasmNumber /\%(\<\d[0-9_]*\.\=\|\.\d\)[0-9_]*\%([eE][+-]\=\d\+\)\=\%([nuµm]\=s\|dt\|im\)\=/
syntax match openqasmNumber /\<0[xXobB][0-9a-fA-F_]\+\>/
syntax match openqasmIdentifier /\$\d\+/
syntax match openqasmString /"[^"]*"\|'[^']*'/
syntax match openqasmPreProc /^\s*\%(#\=pragma\>\|@\h\).*/
syntax match openqasmComment "//.*" contains=openqasmSpecialComment,@Spell
syntax region openqasmComment start="/\*" end="\*/" contains=@Spell
syntax match openqasmSpecialComment /\cqasmap\s*:\s*device\s*=\s*\%("[^"]*"\|\S*\)/ contained
syntax sync ccomment openqasmComment minlines=100

for s:group in split('Include Keyword Statement Conditional Repeat Type StorageClass Constant'
      \ .. ' Function Number Identifier String PreProc Comment SpecialComment')
  execute 'highlight default link openqasm' .. s:group s:group
endfor

let b:current_syntax = 'openqasm'
