"""OpenQASM 3 with `stdgates.inc`, from OpenQASM 2 or from Braket's dialect."""

from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.emit.export import ir
from qasmap.emit.export.expressions import COMMON, calls
from qasmap.emit.export.ir import CREDIT, Exporter, braced, words
from qasmap.emit.export.qasm2 import definition, statement
from qasmap.semantics.library import CONSTANTS, FUNCTIONS
from qasmap.syntax.dialect import KEYWORDS, Dialect


def _write(program: ir.Program) -> Iterator[str]:
    yield from ("OPENQASM 3.0;", f"// {CREDIT}", 'include "stdgates.inc";', "")
    for each in program.definitions:
        yield from definition(each)
    yield from (f"input float {name};" for name in program.inputs)
    yield from (f"qubit[{each.size}] {each.name};" for each in program.qubits)
    yield from (f"bit[{each.size}] {each.name};" for each in program.bits)
    yield ""
    yield from _lines(program.body)


def _lines(nodes: Sequence[ir.Statement]) -> Iterator[str]:
    for node in nodes:
        match node:
            case ir.Measure(qubit, bit):
                yield f"{bit} = measure {qubit};"
            case ir.If(test, then, otherwise):
                yield from braced(f"if ({_test(test)})", _lines(then), [*_lines(otherwise)])
            case ir.While(test, body):
                yield from braced(f"while ({_test(test)})", _lines(body))
            case ir.Repeat(trips, body):
                yield from braced(f"for int trip in [1:{trips}]", _lines(body))
            case _:
                yield statement(node)


def _test(test: ir.Test) -> str:
    if register := test.whole_register:
        return f"{register.name} {'!=' if test.is_negated else '=='} {test.values[0]}"
    return test.formula(lambda bit, value: f"{'' if value else '!'}{bit}", " && ", " || ", "!")


EXPORTER = Exporter(
    Language.QASM3,
    "OpenQASM 3",
    ".qasm",
    _write,
    KEYWORDS[Dialect.QASM3].union(
        CONSTANTS[Dialect.QASM3], FUNCTIONS[Dialect.QASM3], words("CX trip nop")
    ),
    {"pi": "pi", "pow": "{} ** {}", "%": "mod({}, {})"}
    | calls(**COMMON, **{name: name for name in words("log arcsin arccos arctan floor ceiling")}),
    delay="delay[{}dt]",
    has_barriers=True,
    sorts_parameters=True,
)
