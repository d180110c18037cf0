"""OpenQASM 3 with `stdgates.inc`, from OpenQASM 2 or from Braket's dialect."""

from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.emit.export.program import (
    CREDIT,
    If,
    Measure,
    Program,
    Repeat,
    Step,
    Target,
    Test,
    While,
    indented,
    words,
)
from qasmap.emit.export.qasm2 import definition, statement
from qasmap.emit.export.spelling import COMMON, calls
from qasmap.semantics.library import CONSTANTS, FUNCTIONS
from qasmap.syntax.dialect import KEYWORDS, Dialect


def _write(program: Program) -> Iterator[str]:
    yield from ("OPENQASM 3.0;", f"// {CREDIT}", 'include "stdgates.inc";', "")
    for each in program.definitions:
        yield from definition(each)
    yield from (f"input float {name};" for name in program.inputs)
    yield from (f"qubit[{each.size}] {each.name};" for each in program.qubits)
    yield from (f"bit[{each.size}] {each.name};" for each in program.bits)
    yield ""
    yield from _lines(program.body)


def _lines(steps: Sequence[Step]) -> Iterator[str]:
    for step in steps:
        match step:
            case Measure(qubit, bit):
                yield f"{bit} = measure {qubit};"
            case If(test, then, otherwise):
                yield from (f"if ({_test(test)}) {{", *indented(_lines(then)))
                yield from ("} else {", *indented(_lines(otherwise))) if otherwise else ()
                yield "}"
            case While(test, body):
                yield from (f"while ({_test(test)}) {{", *indented(_lines(body)), "}")
            case Repeat(trips, body):
                yield from (f"for int trip in [1:{trips}] {{", *indented(_lines(body)), "}")
            case _:
                yield statement(step)


def _test(test: Test) -> str:
    if register := test.whole_register:
        return f"{register.name} {'!=' if test.is_negated else '=='} {test.values[0]}"
    return test.spelt(lambda bit, value: f"{'' if value else '!'}{bit}", " && ", " || ", "!")


TARGET = Target(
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
