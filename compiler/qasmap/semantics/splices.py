"""One operation that stands for many, so that an edit need not go through a whole long block."""

from dataclasses import dataclass, field

from qasmap.circuit import Circuit, Gate, Instruction, Kind, Operation
from qasmap.circuit.circuit import join
from qasmap.semantics.columns import Row, circuit_of


@dataclass(frozen=True, eq=False, repr=False)
class _Splice(Gate):
    circuit: Circuit = field(kw_only=True)
    start: int = field(kw_only=True)
    """Where the span of its first operation starts."""


def splice_of(operations: list[Operation]) -> Operation:
    """It has the span of the first. Moving that moves them all."""
    circuit, first = circuit_of(list(operations)), operations[0].span
    gate = _Splice("splice", (), (), kind=Kind.CLASSICAL, circuit=circuit, start=first.start)
    return Operation(Instruction(gate), (), first)


def splice_rows(rows: list[Row]) -> Circuit:
    """The circuit of the rows, with each splice replaced by what it stands for."""
    parts, offsets, done = list[Circuit](), list[int](), 0
    for number, (instruction, _, span) in enumerate(rows):
        if isinstance(gate := instruction.gate, _Splice):
            if done < number:
                parts.append(circuit_of(rows[done:number]))
                offsets.append(0)
            parts.append(gate.circuit)
            offsets.append(span[0] - gate.start)
            done = number + 1
    return join([*parts, circuit_of(rows[done:])], [*offsets, 0])
