"""What the passes share: the list of operations that they work on, and its cost."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from random import Random

import numpy as np

from qasmap.circuit import Circuit, Gate, Instruction, Kind, Operation, flow, gates
from qasmap.circuit.circuit import NO_SOURCE, CircuitBuilder

Operations = list[Operation]
"""Straight-line code. A gate that a pass does not know stays, and nothing passes it."""

CX, H, X = gates.CX(), gates.H(), gates.X()


def width_of(operations: Operations) -> int:
    return 1 + max({qubit for _, qubits, _ in operations for qubit in qubits}, default=-1)


def is_plain(call: Instruction) -> bool:
    """Whether it is a gate with no condition, duration or annotation."""
    return call.gate.kind is Kind.UNITARY and not (
        call.condition or call.statement or call.annotations
    )


def tokens() -> Iterator[int]:
    """Even numbers that stand for new variables: two different sums of them never meet."""
    return (bits << 1 for bits in iter(partial(Random(0).getrandbits, 80), None))


def cost(operations: Iterable[Operation]) -> int:
    """Gates, with all decomposed to CX and one-qubit gates, and each CX counted twice."""
    uses = Counter([call.gate for call, _, _ in operations])
    return sum((gate.size + cx_count(gate)) * count for gate, count in uses.items())


def unrolled_size(circuit: Circuit) -> tuple[int, int]:
    """Gates and CX, with all decomposed. Measurements and the like do not count."""
    uses = np.bincount(circuit.codes, minlength=len(circuit.instructions)).tolist()
    pairs = zip(circuit.instructions, uses, strict=True)
    used = [(call.gate, count) for call, count in pairs if call.gate.kind is Kind.UNITARY]
    return sum(n * gate.size for gate, n in used), sum(n * cx_count(gate) for gate, n in used)


@lru_cache(maxsize=1024)
def cx_count(gate: Gate) -> int:
    if gate.body is None:
        return int(len(gate.qubits) > 1)
    return sum(cx_count(each.gate) for each in gate.body)


def rewrite_basic_blocks(circuit: Circuit, rewrite: Callable[[Operations], Operations]) -> Circuit:
    """Apply `rewrite` between the boundaries, outside verbatim boxes.

    An operation that it keeps also keeps its source. One that it makes has only its statement.
    """
    operations, builder, sources = list(circuit), CircuitBuilder(), list[int]()
    source_of = dict(zip(map(id, operations), circuit.sources_or_rows.tolist(), strict=True))
    pinned = {number for each in flow.pinned(circuit) for number in each}
    for block in flow.basic_blocks(circuit):
        part = operations[block.start : block.stop]
        if part and block.start not in pinned:
            part = rewrite(part)
        for operation in part + operations[block.stop : block.stop + 1]:
            builder.append(*operation)
            sources.append(source_of.get(id(operation), NO_SOURCE))
    return replace(builder.build().with_registers_of(circuit), sources=np.array(sources, np.int32))
