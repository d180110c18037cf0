"""An error that comes from a known confusion names it."""

import pytest

from qasmap.semantics import analyze

V2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\n'
V3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nbit[2] c;\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (V2 + "gate g(a) w { reset w; ry(a) w; }", "a gate's body cannot hold 'reset'"),
        (V2 + "gate g w {\n  h w;\n  measure w -> c[0];\n}", "cannot hold 'measure'"),
        (V2 + "rz(0.5+0.8j) q[0];", "cannot be complex"),
        (V2 + "rz((1e-05j)) q[0];", "cannot be complex"),
        (V3 + "rz(0.8j) q[0];", "cannot be complex"),
        (V3 + "rz(0.8im) q[0];", "cannot be complex"),
        (V2 + "if(c==1) { x q[1]; z q[0]; }", "'if' takes one operation and no braces"),
        (V2 + "if(c==1)\n{\n  x q[1];\n}", "'if' takes one operation and no braces"),
        (V2 + "if(c==1 && c==2) x q;", "only one comparison"),
        (V2 + "if(c[0]) x q;", "as in if(c==1)"),
        (V2 + "gate f a { g a; }\ngate g a { z a; }", "'g' is defined on line 6, after this use"),
        (V2 + "iswap q[0],q[1];\ngate iswap a,b { }", "defined on line 6, after this use"),
        (V3 + "h r;\nqubit r;", "'r' is defined on line 6, after this use"),
        (V2 + "gate f a { f a; }", "'f' cannot call itself"),
        (V2 + "qubit[2] r;", "write qreg"),
        (V2 + "qubit r;", "needs OpenQASM 3"),
        (V2 + "bit[2] d;", "write creg"),
        (V2 + "c[0] = measure q[0];", "write measure q -> c;"),
        (V2 + "measure q;", "measures into bits"),
        (V2 + "ctrl @ x q[0], q[1];", "a gate modifier needs OpenQASM 3"),
        (V2 + "pow(2) @ x q[0];", "a gate modifier needs OpenQASM 3"),
        (V2 + "h $0;", "a physical qubit"),
        (V2 + "h q[0:1];", "a slice"),
        (V2 + "h q[i];", "a whole number"),
        (V2 + "for int i in [0:1] { h q; }", "'for' needs OpenQASM 3"),
        (V2 + "if(c==1) x q;\nelse z q;", "'else' needs OpenQASM 3"),
        (V2 + "const int n = 2;", "'const' needs OpenQASM 3"),
        (V2 + "delay[10ns] q;", "'delay' needs OpenQASM 3"),
        (V2 + "rz(2**3) q;", "with '^'"),
        (V2 + "rz(log(2)) q;", "calls it 'ln'"),
        (V2 + "qreg[2] r;", "as in qreg a[2];"),
        (V2 + "creg d(2);", "square brackets"),
        (V3 + "opaque g a;", "OpenQASM 3 has no 'opaque'"),
        (V3 + "qubit r[2];", "as in qubit[2] a;"),
        (V3 + "for i in [0:1] { h q; }", "needs a type"),
        (V3 + "for int i in range(2) { h q; }", "a range is written [0:3]"),
        (V3 + "rz(pi^2) q;", "a power is written '**'"),
        (V3 + "rz(ln(2)) q;", "calls it 'log'"),
        (V3 + "ctrl x q[0], q[1];", "expected '@' after 'ctrl'"),
        (V3 + "inv @ pow(2) x q[0];", "expected '@' after 'pow'"),
        (V3 + "if (c[0] and c[1]) x q;", "'&&'"),
        (V3 + "if (c[0]) { x q; } elif (c[1]) { z q; }", "'else if'"),
        (V3 + "const n = 2;", "needs a type"),
        *(
            (head + code, words)
            for head in (V2, V3)
            for code, words in [
                ("rz(2pi) q;", "needs its '*'"),
                ("rz pi/2 q;", "stands in brackets"),
                ("if (c=1) x q;", "written '=='"),
                ("if c==1 x q;", "round brackets"),
                ("measure q, c;", "measure q -> c;"),
                ("# a remark", "begins with '//'"),
                ("include “a.inc”;", "straight quotes"),
                ("include <a.inc>;", "in quotes"),
            ]
        ),
        ("openqasm 2.0;\nqreg q[1];", "in capitals"),
        ("OPENQASM 3;\nqubit[2] q;\nrzz(1) q[0], q[1];", 'add include "stdgates.inc";'),
    ],
)
def test_the_first_error_names_the_confusion(text, words):
    assert words in analyze(text).errors[0].message
