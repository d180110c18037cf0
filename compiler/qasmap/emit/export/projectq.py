"""A Python module for ProjectQ. A definition is a function, and control flow is Python's."""

import keyword
from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.emit.export import ir
from qasmap.emit.export.expressions import PYTHON
from qasmap.emit.export.ir import CREDIT, Exporter, indented, words

_OPENING = f'''\
"""{CREDIT}"""

import math

from projectq import MainEngine, ops


def measure(qubit):
    ops.Measure | qubit
    qubit.engine.flush()
    return int(qubit)

'''


def _write(program: ir.Program) -> Iterator[str]:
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


def _lines(nodes: Sequence[ir.Statement]) -> Iterator[str]:
    for node in nodes:
        match node:
            case ir.Call(name, _, qubits, True):
                yield f"{name} | {_operands(qubits)}"
            case ir.Call(name, arguments, qubits):
                yield f"{name}({', '.join([*arguments, *qubits])})"
            case ir.Measure(qubit, bit):
                yield f"{bit} = measure({qubit})"
            case ir.Reset(qubit):
                yield from (f"if measure({qubit}):", f"    ops.X | {qubit}")
            case ir.Barrier(qubits):
                yield f"ops.Barrier | {_operands(qubits)}"
            case ir.If(test, then, otherwise):
                yield from _block(f"if {_test(test)}", then)
                yield from _block("else", otherwise) if otherwise else ()
            case ir.While(test, body):
                yield from _block(f"while {_test(test)}", body)
            case ir.Repeat(trips, body):
                yield from _block(f"for _ in range({trips})", body)


def _block(head: str, body: Sequence[ir.Statement]) -> list[str]:
    return [f"{head}:", *indented(_lines(body), "pass")]


def _operands(qubits: Sequence[str]) -> str:
    return qubits[0] if len(qubits) == 1 else f"({', '.join(qubits)})"


def _test(test: ir.Test) -> str:
    return test.formula(lambda bit, value: f"{bit} == {value}", " and ", " or ", "not ")


EXPORTER = Exporter(
    Language.PROJECTQ,
    "ProjectQ",
    ".py",
    _write,
    words("MainEngine measure circuit main engine bits int range print").union(keyword.kwlist),
    PYTHON,
    has_barriers=True,
)
