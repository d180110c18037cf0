"""Quil. A definition is a DEFCIRCUIT, and control flow is jumps."""

from collections.abc import Iterator, Sequence
from itertools import count

from qasmap.base.options import Language
from qasmap.emit.export import ir
from qasmap.emit.export.expressions import calls
from qasmap.emit.export.ir import CREDIT, Exporter, bracketed, indented, words

_RESERVED = words(
    """ADD AND AS BIT CALL CAPTURE CONVERT DECLARE DEFCAL DEFCIRCUIT DEFFRAME DEFGATE DEFWAVEFORM
    DELAY DIV EQ EXCHANGE EXTERN FALSE FENCE FORKED GE GT HALT INCLUDE INTEGER IOR JUMP LABEL LE
    LOAD LT MATRIX MEASURE MOVE MUL NEG NONBLOCKING NOP NOT OCTET OFFSET OR PERMUTATION PRAGMA
    PULSE REAL RESET SEQUENCE SHARING STORE SUB TRUE WAIT XOR mut i I Pi PI cis CIS SIN COS SQRT EXP
    CPHASE00 CPHASE01 CPHASE10 ISWAP PSWAP PISWAP XY FSIM PHASEDFSIM RXX RYY RZZ CAN BLOCH U"""
)


def _write(program: ir.Program) -> Iterator[str]:
    writer = _Writer()
    yield f"# {CREDIT}"
    for each in program.qubits:
        yield f"# {each.name}: qubits {each.start} to {each.members[-1]}"
    yield from (f"DECLARE {each.name} BIT[{each.size}]" for each in program.bits)
    yield from (f"DECLARE {name} REAL[1]" for name in program.inputs)
    yield ""
    for gate in program.definitions:
        yield f"DEFCIRCUIT {gate.name}{bracketed(gate.parameters)} {' '.join(gate.qubits)}:"
        yield from (*indented(writer.lines(gate.body or ()), "NOP"), "")
    yield from writer.lines(program.body)


class _Writer:
    def __init__(self) -> None:
        self._numbers = count(1)

    def lines(self, nodes: Sequence[ir.Statement]) -> Iterator[str]:
        for node in nodes:
            match node:
                case ir.Call(name, arguments, qubits):
                    yield f"{name}{bracketed(arguments)} {' '.join(qubits)}"
                case ir.Measure(qubit, bit):
                    yield f"MEASURE {qubit} {bit}"
                case ir.Reset(qubit):
                    yield f"RESET {qubit}"
                case ir.If():
                    yield from self._branch(node)
                case ir.While(test, body):
                    top, end = self._label("while"), self._label("end")
                    yield from (f"LABEL {top}", *self._jump_unless(test, end), *self.lines(body))
                    yield from (f"JUMP {top}", f"LABEL {end}")

    def _branch(self, node: ir.If) -> Iterator[str]:
        skip = self._label("else" if node.otherwise else "end")
        yield from (*self._jump_unless(node.test, skip), *self.lines(node.then))
        if node.otherwise:
            end = self._label("end")
            yield from (f"JUMP {end}", f"LABEL {skip}", *self.lines(node.otherwise))
            skip = end
        yield f"LABEL {skip}"

    def _jump_unless(self, test: ir.Test, label: str) -> Iterator[str]:
        is_simple = len(test.values) == 1 and not test.is_negated
        matched = label if test.is_negated or is_simple else self._label("then")
        for pattern in test.patterns():
            missed = label if is_simple else self._label("next")
            for bit, value in pattern:
                yield f"JUMP-{'UNLESS' if value else 'WHEN'} {missed} {bit}"
            if not is_simple:
                yield from (f"JUMP {matched}", f"LABEL {missed}")
        if matched != label:
            yield from (f"JUMP {label}", f"LABEL {matched}")

    def _label(self, word: str) -> str:
        return f"@{word}{next(self._numbers)}"


EXPORTER = Exporter(
    Language.QUIL,
    "Quil",
    ".quil",
    _write,
    _RESERVED,
    {"pi": "pi", "pow": "{} ^ {}"} | calls(sin="sin", cos="cos", exp="exp", sqrt="sqrt"),
    # pyQuil's simulators cannot count down a loop.
    keeps_loop=lambda _body: False,
    qubit="{number}",
    parameter="%{}",
)
