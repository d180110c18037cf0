"""A Python module for ProjectQ. A definition is a function, and control flow is Python's."""

import keyword
from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.emit.export.program import (
    CREDIT,
    Barrier,
    Call,
    If,
    Measure,
    Program,
    Repeat,
    Reset,
    Step,
    Target,
    Test,
    While,
    indented,
    words,
)
from qasmap.emit.export.spelling import PYTHON

_OPENING = f'''\
"""{CREDIT}"""

import math

from projectq import MainEngine, ops


def measure(qubit):
    ops.Measure | qubit
    qubit.engine.flush()
    return int(qubit)

'''


def _write(program: Program) -> Iterator[str]:
    yield _OPENING
    for gate in program.definitions:
        yield f"def {gate.name}({', '.join([*gate.parameters, *gate.qubits])}):"
        yield from (*indented(_lines(gate.body or ()), "pass"), "", "")
    arguments = ", ".join([*program.inputs, *(each.name for each in program.qubits)])
    results = ", ".join(f'"{each.name}": {each.name}' for each in program.bits)
    yield f"def circuit({arguments}):"
    yield from indented(f"{each.name} = [0] * {each.size}" for each in program.bits)
    yield from (*indented(_lines(program.body)), f"    return {{{results}}}", "", "")
    yield f"def main({', '.join(program.inputs)}):"
    yield from indented(
        [
            "engine = MainEngine()",
            *(f"{each.name} = engine.allocate_qureg({each.size})" for each in program.qubits),
            f"bits = circuit({arguments})",
            *(f"ops.All(ops.Measure) | {each.name}" for each in program.qubits),
            "engine.flush()",
            "return bits",
        ]
    )
    if not program.inputs:
        yield from ("", "", 'if __name__ == "__main__":', "    print(main())")


def _lines(steps: Sequence[Step]) -> Iterator[str]:
    for step in steps:
        match step:
            case Call(name, _, qubits, True):
                yield f"{name} | {_operands(qubits)}"
            case Call(name, arguments, qubits):
                yield f"{name}({', '.join([*arguments, *qubits])})"
            case Measure(qubit, bit):
                yield f"{bit} = measure({qubit})"
            case Reset(qubit):
                yield from (f"if measure({qubit}):", f"    ops.X | {qubit}")
            case Barrier(qubits):
                yield f"ops.Barrier | {_operands(qubits)}"
            case If(test, then, otherwise):
                yield from _block(f"if {_test(test)}", then)
                yield from _block("else", otherwise) if otherwise else ()
            case While(test, body):
                yield from _block(f"while {_test(test)}", body)
            case Repeat(trips, body):
                yield from _block(f"for _ in range({trips})", body)


def _block(head: str, body: Sequence[Step]) -> list[str]:
    return [f"{head}:", *indented(_lines(body), "pass")]


def _operands(qubits: Sequence[str]) -> str:
    return qubits[0] if len(qubits) == 1 else f"({', '.join(qubits)})"


def _test(test: Test) -> str:
    return test.spelt(lambda bit, value: f"{bit} == {value}", " and ", " or ", "not ")


TARGET = Target(
    Language.PROJECTQ,
    "ProjectQ",
    ".py",
    _write,
    words("MainEngine measure circuit main engine bits int range print").union(keyword.kwlist),
    PYTHON,
    has_barriers=True,
)
