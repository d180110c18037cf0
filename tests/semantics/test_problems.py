"""Each case marks its problems in the text, as «code:what is underlined». No other may appear."""

import re

import pytest

from qasmap.base.limits import MAX_ERRORS
from qasmap.base.problems import Severity
from qasmap.base.source import Source
from qasmap.semantics import IncludeError, analyze

QASM2 = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2];\n'
QASM3 = 'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[2] c;\n'
FILES = {
    "loop.inc": 'include "again.inc";',
    "again.inc": 'include "loop.inc";',
    "broken.inc": "gate g a {\n  nope a;\n}",
    "secrets": "password = hunter2",
}


def read(path, _including):
    if path not in FILES:
        raise IncludeError("no such file")
    return Source(path, FILES[path])


def check(marked):
    text, expected = "", []
    for plain, code, underlined in re.findall(r"([^«]*)(?:«([\w-]+):([^»]*)»)?", marked):
        text += plain + underlined
        expected += [(code, len(text) - len(underlined), underlined)] * bool(code)
    analysis = analyze(text, read)
    assert [(p.code, p.span.start, p.span.of(text)) for p in analysis.problems] == expected
    return analysis


@pytest.mark.parametrize(
    "case",
    [
        "«undefined:hh» q[0];",
        "cx «undefined:a»[0], «undefined:b»[0];",
        "h q[«index:2»];",
        "cx q[0], «type:q[0]»;",
        "cx q[0], «type:q»;",
        "«type:cx q[0];» «type:rz q[0];» «type:h(1) q[0];»",
        "h «type:c»; «type:q» q[0];",
        "qreg r[3]; cx q, «type:r»; «type:measure r -> c;»",
        "rz(«type:1/0») q; rz(«type:ln(0)») q; rz(«type:1e999») q[0]; rz(«undefined:theta») q;",
        "qreg «type:q»[1]; gate «type:h» a { } qreg «type:pi»[1];",
        "gate g a, «type:a» { }",
        "gate g a { h «undefined:q»; «undefined:g» a; }",
        "if («type:q» == 1) x q; if («type:c[0]» == 1) x q;",
        "«too-wide:qreg r[100000];» h r;",
        "«syntax:OPENQASM 2.0;»",
        'include «undefined:"missing.inc"»; include «type:"loop.inc"»;',
        "qreg input[1]; qreg u[1]; gate swap a, b { } opaque delay(t) a; delay(2^3) input;",
        "gate g(t) x { t x; rz(t) x; barrier x; } if (c == 3) measure q -> c; reset q;",
    ],
)
def test_openqasm_2(case):
    check(QASM2 + case)


@pytest.mark.parametrize(
    "case",
    [
        "h q[-2]; h q[«index:-3»]; h q[«index:0:5»]; h q[«index:1:0»]; h q[«type:0.5»];",
        "qubit one; h one[«type:0»]; «type:h;» «type:ctrl @ x q[0];»",
        "{ int n; } «undefined:n» = 1; int m; int «type:m»; { float m; }",
        "const int n = 2; «type:n» = 3; int v; const int k = «type:v»; qubit[«type:v»] r;",
        'bit[3] b = «type:"01"»; duration d = «type:1»; float f = «type:2im»; rz(«type:1ns») q;',
        "duration d = «type:1ns + 1»; float f = 1ns / 2us; bool b = «type:0.5 & 1»;",
        "array[int, 2] a = «type:{1, 2, 3}»; a[«index:2»] = 1; int n = «type:a»;",
        "int v; def f(qubit a) { rz(«undefined:v») a; h «undefined:q»; }",
        "def f(qubit[2] a) -> bit { «type:return;» } f(«type:q[0]»); «type:f(q, 1)»; «type:f» q;",
        "def f(qubit a, qubit b) { } «type:f(q[0], q[0])»;",
        "def f(qubit[2] a, int i) { h a[i]; } f(q, 1); «index:f(q, 2)»;",
        "def f(readonly array[int, #dim = 1] a) { «type:a[0]» = sizeof(a); }",
        "for int i in [0:2] h q[«index:i»];",
        "for int i in [0:2] if (i < 2) h q[i];",
        "for int i in «type:1.5» { } switch (1) { case 1 { } case «type:1» { } }",
        "«type:let a = q ++ q[0];» let b = q[1:-1:0]; cx b[0], q[0];",
        "float f; «type:f = measure q[0];» extern e(int) -> bit; c[e(1)] = measure q[0];",
        "switch (1) { case 2, «type:2» { } } «type:switch (1) { }»",
        "qubit[0] none; bit[0] d; d = measure none; h none; x none[«index:0»]; int[«index:0»] n;",
        "array[int, 0] a; a[«index:0»] = 1; «type:array[int, 1, 1, 1, 1, 1, 1, 1, 1]» b;",
        "delay[1μs] q; delay[«type:-1ns»] q; box[«type:1ns - 1us»] { }",
        "«type:let d = c ++ c[0:0];» angle[4] a; bit[8] b = «type:bit[8](a)»;",
        "gate g(tau) a { rz(tau) a; } gate k(«type:pi») a { } float «type:tau»;",
        "x[5ns] q; gate g a { x[«unsupported:5ns»] a; }",
        "defcal g $0 { } gate g a { } { defcal «syntax:k» $0 { } } defcal «type:c» $0 { }",
        "for int i in [0:1] { cal { shift_phase(f, i); } h q[0]; }",
        "int k = 1; h q[k]; k -= 1; h q[k]; gate g a { for int i in [1:2] rz(i) a; }",
    ],
)
def test_openqasm_3(case):
    check(QASM3 + case)


@pytest.mark.parametrize(
    "case",
    [
        "input int n; h q[«unsupported:n»];",
        "int k = 0; if (c[0]) k = 1; h q[«unsupported:k»];",
        "int k = 0; while (c[0]) { h q[«unsupported:k»]; k += 1; }",
        "int k = 0; for int i in [0:1] { h q[i]; if (c[0]) break; k = i; } h q[«unsupported:k»];",
        "for int i in [0:int(c)] h q[«unsupported:i»];",
        "for int i in [«unsupported:0:1000000000»] h q[i % 2];",
        "def f(qubit[2] a, int i) { h a[«unsupported:i»]; } «unsupported:f(q, int(c))»;",
        "def f(qubit a) -> bit { return measure a; } bool b = c[0] && «unsupported:f(q[0])»;",
        "«unsupported:h $0;»",
        "for int i in [0:1] { «unsupported:cal { shift_phase(f, i); }» h q[i]; }",
        "def f(qubit a, int n) { «unsupported:cal { wait(n); }» } «unsupported:f(q[0], 2)»;",
    ],
)
def test_what_cannot_be_mapped_is_a_warning_that_stops_mapping(case):
    analysis = check(QASM3 + case)
    assert all(problem.severity is Severity.WARNING for problem in analysis.problems)
    assert analysis.errors


@pytest.mark.parametrize(
    "case",
    [
        "h q[0«syntax:]»\nh q[1];",
        "cx q[0]«syntax:,»\nh q[1];",
        "«syntax:cx»\nh q[1];",
        "rz(1 +«syntax:)» q[0]; h q[1];",
        "qreg r[«syntax:;» h r; h q[1];",
        "gate g a { h a[«syntax:;» x «syntax:a» } h q[1];",
        "gate g a «syntax:{»\n  h a;\nh q[1];",
        "«syntax:}» h q[1];",
        "h «syntax:?»; h q[1]; «syntax:/»* h q[0];",
    ],
)
def test_half_typed_text_leaves_the_rest_understood(case):
    assert list(check(QASM2 + case).circuit)[-1].qubits == (1,)


def test_messages_say_what_to_do():
    messages = [p.message for p in analyze("qreg data[1]; h dta; U(0, 0, PI) data;").problems]
    assert messages == [
        "'h' is not defined; add include \"qelib1.inc\";",
        "'dta' is not defined; did you mean 'data'?",
        "'PI' is not defined; did you mean 'pi'?",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QASM2 + "qreg r[4000000000];", "qasmap takes at most 100,000 qubits"),
        (QASM3 + "qubit[4000000000] r;", "qasmap takes at most 100,000 qubits"),
        (QASM3 + "def f(qubit a) { } f(q);", "expected 1 qubit, not 2"),
        (QASM3 + "c = measure q[0];", "cannot measure 1 qubit into 2 bits"),
        (
            QASM3 + "def f(qubit[2] a, int i) { h a[i]; } def g(qubit[2] a) { f(a, 2); } g(q);",
            "index 2 is out of range: the size is 2 (in 'f')",
        ),
    ],
    ids=range(5),
)
def test_messages_name_the_cause(text, message):
    assert [problem.message for problem in analyze(text).problems] == [message]


def test_an_included_files_error_names_its_line_but_never_quotes_foreign_text():
    broken, secrets = analyze(QASM2 + 'include "broken.inc"; include "secrets";', read).problems
    assert broken.message.startswith("broken.inc:2:3: 'nope' is not defined")
    assert not re.search("password|hunter", secrets.message)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (QASM2 + "rz(" + "(" * 5000 + "1" + ")" * 5000 + ") q;", "nests"),
        (QASM3 + "{" * 150 + "h q;" + "}" * 150, "nests"),
        (QASM2 + "qreg r[90000];" + "barrier r;" * 300, "operations"),
        (QASM2 + "nope q;" * (3 * MAX_ERRORS), "not checked from here on"),
        (QASM3 + "def f(qubit a) { f(a); } f(q[0]);", "deep"),
        (QASM3 + "const int n = 9 ** 9 ** 9;", "finite"),
    ],
    ids=range(6),
)
def test_input_past_a_limit_is_refused(text, cause):
    assert cause in analyze(text).problems[-1].message
