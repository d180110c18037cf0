"""Grammars of statements that nearly make sense, so that they get deep into the checker.

They use the names that the preludes declare. `token_programs.py` explains the notation.
"""

from tests.syntax import token_programs

PRELUDE2 = """OPENQASM 2.0; include "qelib1.inc"; include "hqslib1_dev.inc";
qreg q[3]; qreg r[3]; creg c[3]; creg d[1];
gate g(t) a, b { rz(1/t) a; cx a, b; } opaque o(t) a;
gate lent a, b { ancilla w[1]; dirty ancilla v[1]; ccx a, w[0], v[0]; }
"""
PRELUDE3 = """OPENQASM 3.0; include "stdgates.inc";
qubit[3] q; qubit r; bit[3] c; bit d; const int n = 2; int[8] i = 1; uint u; float v; angle[4] w;
input float o; bool b; complex zz; duration l; array[int, 2, 2] m = {{0, 1}, {2, 3}};
gate g(t) a, e { rz(1/t) a; cx a, e; } extern ex(int) -> bit;
def f(qubit a, int k) -> bit { if (k == 1) return 0; rx(k) a; return measure a; }
def sum(mutable array[int, #dim = 2] a) -> int { return sizeof(a, 1); }
"""
PRELUDE_BRAKET = "// dialect: braket\nOPENQASM 3.0; qubit[3] q; bit[3] c;\n"
INCLUDES = {
    "gates.inc": "gate more a { U(0, 0, 0) a; }",
    "acts.inc": "qreg inner[1]; U(0, 0, 0) inner[0];",
    "self.inc": 'include "self.inc";',
    "broken.inc": "gate {",
    "empty.inc": "",
}


def _forms(text):
    return [form.strip() for form in text.split(" ¦ ")]


_WHOLE = [*"0 0 1 1 2 2 3 8 64 65 1000 5000 2147483648".split(), "1" + "0" * 30, "9" * 400]  # noqa: SIM905
_INCLUDE = [f'include "{name}" ;' for name in (*INCLUDES, "absent", "qelib1.inc", "stdgates.inc")]

QASM2 = token_programs.QASM2 | {
    "program": ["<statement>", "<statement> <statement>"],
    "statement": _forms("""<operation> ¦ <operation> ¦ <include> ¦ barrier <operands>? ;
        ¦ qreg <name> [ <whole> ] ; ¦ creg <name> [ <whole> ] ;
        ¦ opaque k a , b , e ; k <operand>, ;
        ¦ gate k ( t ) a , b { <inner>* } k ( <value> ) q , r ; ¦ gate k a { <inner> } k q ;
        ¦ oracle k a , b { "absent.v" } ¦ if ( <bits> <compare> <whole> ) <operation>"""),
    "include": _INCLUDE,
    "operation": _forms("""<call> ¦ <call> ¦ measure <operand> -> <bits> ; ¦ reset <operand> ;
        ¦ <bits> = <word> ; ¦ c , d = seed ( <word> ) ; ¦ seed ( <word> ) ; ¦ barrier q ;"""),
    "call": _forms("""<one> <operand> ; ¦ <two> <operand> , <operand> ;
        ¦ <name> <arguments>? <operands>? ;"""),
    "inner": _forms("""<one> a ; ¦ <two> a , b ; ¦ barrier a ; ¦ ancilla e [ <whole> ] ;
        ¦ dirty ancilla e [ 2 ] ; cx e , a ; ¦ <call>"""),
    "one": _forms("h ¦ rz ( <value> ) ¦ o ( <value> ) ¦ gphase ( <value> ) ¦ sleep ( 1 )"),
    "two": _forms("cx ¦ CX ¦ g ( <value> ) ¦ lent ¦ order2 ¦ RZZ ( <value> )"),
    "operand": _forms("q [ 0 ] ¦ r [ 1 ] ¦ q ¦ r ¦ <name> ¦ <name> [ <whole> ]"),
    "bits": _forms("c ¦ d ¦ c [ 1 ] ¦ <name> ¦ <name> [ <whole> ]"),
    "compare": _forms("== ¦ == ¦ != ¦ < ¦ >="),
    "word": _forms("<whole> ¦ <bits> ¦ <bits> ¦ ~ <word> ¦ <word> <bitwise> <word> ¦ h ( <word> )"),
    "bitwise": _forms("+ ¦ - ¦ * ¦ / ¦ ** ¦ << ¦ >> ¦ & ¦ | ¦ ^"),
    "value": _forms("""pi ¦ t ¦ <whole> ¦ 0.5 ¦ 1e308 ¦ - <value> ¦ <function> ( <value> )
        ¦ <value> <op> <value> ¦ <name>"""),
    "function": _forms("sin ¦ tan ¦ ln ¦ exp ¦ sqrt ¦ acos ¦ g"),
    "whole": _WHOLE,
    "name": _forms("q ¦ c ¦ k ¦ k ¦ a ¦ g ¦ cx ¦ pi ¦ ZZ ¦ mcms ¦ JOB_shotnum ¦ ancilla ¦ gphase"),
}

QASM3 = token_programs.QASM3 | {
    "program": ["<statement>", "<statement>", "<statement> <inner>"],
    "statement": _forms("""<inner> ¦ <inner> ¦ <inner> ¦ <inner> ¦ <global> ¦ <include>
        ¦ gate k ( j ) a , e { <in_gate> <in_gate>? } <modifier>? k ( <value> ) <operand>, ;
        ¦ def k ( qubit a , <scalar> j ) <arrow>? { <inner> <return>? } k ( r , <value> ) ;
        ¦ def k ( qubit [ 3 ] a , <reference> j ) { <inner> h a [ j [ 0 , 1 ] ] ; } k ( q , m ) ;
        ¦ array [ <scalar> , 2 ] j = { <value> , <value> } ; <inner>
        ¦ defcal k ( <scalar> j ) <defcal_qubit> {} k ( <value> ) <operand> ;"""),
    "include": _INCLUDE,
    "inner": _forms("""<call> ¦ <call> ¦ <local> ¦ <local> ¦ <local> ¦ <annotation> <local>
        ¦ <scalar> j = <value> ; ¦ const <scalar> j = <constant> ; rz ( j ) r ;
        ¦ <variable> <assign> <value> ; ¦ <variable> = measure <operand> ;
        ¦ let j = <operand> ++ <operand> ; ¦ let j = <variable> <joined>? ;
        ¦ for <scalar> j in <iterable> { h q [ <small> ] ; <inner>? <leave>? }"""),
    "leave": _forms("<jump> ¦ if ( <value> ) <jump> ¦ if ( d ) <return>"),
    "in_gate": _forms("""rz ( <value> ) a ; ¦ <modifier> x a , e ; ¦ gphase ( j ) ; ¦ barrier ;
        ¦ for int i in <iterable> { <in_gate> } ¦ if ( <value> ) h a ; ¦ <inner>"""),
    "call": _forms("""h <operand> ; ¦ rz ( <value> ) <operand> ; ¦ cx <operand> , <operand> ;
        ¦ <modifier> <modifier>? <gate> <operand> , <operand>, ; ¦ x [ <value> ] r ;
        ¦ pow ( <value> ) @ g ( <value> ) q [ 0 ] , r ;"""),
    "gate": _forms("x ¦ sx ¦ swap ¦ rz ( <value> ) ¦ g ( <value> ) ¦ gphase ( <value> ) ¦ <name>"),
    "operand": _forms("r ¦ q [ 0 ] ¦ q [ 1 ] ¦ q ¦ q <index> ¦ q <index> ¦ $1 ¦ a ¦ <indexed>"),
    "variable": _forms("<name> ¦ <name> ¦ <indexed> ¦ c <index> ¦ m <index> ¦ m [ 0 ] <index>"),
    "position": _forms("<small> ¦ <small> ¦ <small>? : <small>? ¦ <small> : <small> : <small>"),
    "iterable": _forms("[ 0 : 2 ] ¦ [ <small> : <small> ] ¦ [ <range> ] ¦ <set> ¦ <variable>"),
    "small": _forms("0 ¦ 1 ¦ - 1 ¦ n ¦ i ¦ j ¦ <whole> ¦ <value>"),
    "size": _forms("[ 1 ] ¦ [ 3 ] ¦ [ 8 ] ¦ [ <whole> ] ¦ [ <whole> ] ¦ [ <value> ]"),
    "value": _forms("""<literal> ¦ <literal> ¦ <name> ¦ <name> ¦ <variable> ¦ <constant>
        ¦ <value> <binary> <value> ¦ <unary> <value> ¦ <scalar> ( <value> )
        ¦ <function> ( <value>, ) ¦ f ( r , <value> )"""),
    "constant": _forms("""<literal> ¦ <literal> ¦ <literal> ¦ <scalar> ( <constant> )
        ¦ ( <constant> <binary> <constant> ) ¦ <function> ( <constant>, ) ¦ <unary> <constant>
        ¦ <scalar> ( <literal> ) <index>"""),
    "literal": _forms("""<whole> ¦ <whole> ¦ <whole> ¦ pi ¦ 0.5 ¦ 1e308 ¦ 2im ¦ 10ns ¦ 4dt ¦ true
        ¦ "101" ¦ "1" ¦ durationof ( { x $0 ; } )"""),
    "function": _forms("""sin ¦ log ¦ sqrt ¦ exp ¦ arccos ¦ floor ¦ mod ¦ popcount ¦ rotl ¦ real
        ¦ sizeof ¦ ex ¦ sum"""),
    "whole": _WHOLE,
    "name": [*"jjjkqcdniuvwoblmg", "zz"],
}

BRAKET = {
    "program": ["<line>", "<line> <line>"],
    "line": _forms("""#pragma braket <pragma> <end> ¦ #pragma braket <pragma> <end>
        ¦ #pragma braket verbatim <end> box { <call>* } ¦ <call> ¦ bit x ; x <qubit> ;"""),
    "pragma": _forms("""noise bit_flip(0.1) <qubit>, ¦ unitary([[0, 1im], [1, 0]]) <qubit>,
        ¦ result <result> ¦ result <result> <qubit>, ¦ result <result> all
        ¦ result expectation z( <qubit> ) @ x( <qubit> )
        ¦ result adjoint_gradient expectation(z( <qubit> )) a"""),
    "result": _forms("probability ¦ state_vector ¦ density_matrix ¦ sample ¦ adjoint_gradient"),
    "call": _forms("cnot <qubit> , <qubit> ; ¦ v <qubit> ; ¦ measure_ff ( 0 ) <qubit> ;"),
    "qubit": _forms("q[0] ¦ q[1] ¦ q ¦ $0 ¦ $1 ¦ c ¦ q[0:1] ¦ q[] ¦ q[9] ¦ q[{0,2}] ¦ measure"),
    "end": ["␤"],
}
