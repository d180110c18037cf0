"""A Python module for Cirq. A definition is a generator of operations, and each bit is a key."""

import keyword
import textwrap
from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.circuit import Register
from qasmap.emit.export import ir
from qasmap.emit.export.expressions import PYTHON
from qasmap.emit.export.ir import CREDIT, Exporter, indented, measurements, words

_WHEN = '''\
def when(test, operations):
    """Run the operations only if the measurements so far pass the test."""
    return [each.with_classical_controls(test) for each in cirq.flatten_to_ops(operations)]
'''


def _write(program: ir.Program) -> Iterator[str]:
    writer = _Writer()
    body = list(writer.lines(program.body))
    yield from (f'"""{CREDIT}"""', "", "import math", "", "import cirq")
    yield from ("import sympy", "", "", _WHEN, "") if writer.has_tests else ("", "")
    for gate in program.definitions:
        yield f"def {gate.name}({', '.join([*gate.parameters, *gate.qubits])}):"
        yield from (*indented(writer.lines(gate.body or ()), "return []"), "", "")
    registers = [line for each in program.qubits for line in _register(each, program.chip)]
    inputs = ", ".join(program.inputs)
    yield f"def operations({inputs}):"
    yield from (*indented([*registers, *(body or ["return []"])]), "", "")
    yield from (f"def build({inputs}):", f"    return cirq.Circuit(operations({inputs}))")
    if not inputs:
        yield from ("", "", "circuit = build()", "", 'if __name__ == "__main__":')
        yield "    print(circuit)"


def _register(register: Register, chip: ir.Chip) -> list[str]:
    name, start, stop = register.name, register.start, register.members.stop
    if not chip.grid_qubits:
        return [f"{name} = cirq.LineQubit.range({start}, {stop})"]
    qubits = ", ".join(
        f"cirq.GridQubit({row},{column})" for row, column in chip.grid_qubits[start:stop]
    )
    return [f"{name} = [", *indented(textwrap.wrap(qubits, 92)), "]"]


class _Writer:
    def __init__(self) -> None:
        self._measured: set[ir.Bit] = set()
        self.has_tests = False

    def lines(self, nodes: Sequence[ir.Statement], tests: Sequence[str] = ()) -> Iterator[str]:
        for node in nodes:
            match node:
                case ir.Call(name, _, qubits, True):
                    yield _yielded(f"{name}.on({', '.join(qubits)})", tests)
                case ir.Call(name, arguments, qubits):
                    yield _yielded(f"{name}({', '.join([*arguments, *qubits])})", tests)
                case ir.Reset(qubit):
                    yield _yielded(f"cirq.reset({qubit})", tests)
                case ir.Measure(qubit, bit, span):
                    if tests:
                        raise EXPORTER.refusal(span, "a measurement in a branch")
                    self._measured.add(bit)
                    yield f'yield cirq.measure({qubit}, key="{_key(bit)}")'
                case ir.If(test, then, otherwise):
                    passes, fails = self._test(test), self._test(test.opposite)
                    for check, body in ((passes, then), (fails, otherwise)):
                        if check:
                            yield from self.lines(body, tests if check is True else [*tests, check])
                case ir.While(span=span):
                    raise EXPORTER.refusal(span, "a 'while' loop")
                case ir.Repeat(trips, body):
                    yield f"for _ in range({trips}):"
                    yield from indented(self.lines(body, tests), "yield []")

    def _test(self, test: ir.Test) -> str | bool:
        """The test in SymPy, or its known result. A bit that has no key yet counts as 0."""
        cases = [
            [_has(bit, value) for bit, value in pattern if bit in self._measured]
            for pattern in test.patterns()
            if all(bit in self._measured for bit, value in pattern if value)
        ]
        if not cases or not all(cases):
            return bool(cases) != test.is_negated
        self.has_tests = True
        text = " | ".join(" & ".join(case) for case in cases)
        return f"~({text})" if test.is_negated else text


def _key(bit: ir.Bit) -> str:
    return f"{bit.register.name}_{bit.place}"


def _has(bit: ir.Bit, value: int) -> str:
    return f'sympy.Eq(sympy.Symbol("{_key(bit)}"), {value})'


def _yielded(operations: str, tests: Sequence[str]) -> str:
    for test in tests:
        operations = f"when({test}, {operations})"
    return f"yield {operations}"


EXPORTER = Exporter(
    Language.CIRQ,
    "Cirq",
    ".py",
    _write,
    words("sympy when operations build circuit range print").union(keyword.kwlist),
    PYTHON,
    # Which keys have been measured may differ from trip to trip.
    keeps_loop=lambda body: not any(measurements(body)),
)
