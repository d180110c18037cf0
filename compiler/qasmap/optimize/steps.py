"""What the passes share: the list of operations that they work on, and its price."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from random import Random

import numpy as np

from qasmap.circuit import Circuit, Gate, Instruction, Kind, Operation, gates

Operations = list[Operation]
"""Straight-line code. A gate that a pass does not know stays, and nothing passes it."""

CNOTS = frozenset({gates.CX, gates.BUILTIN_CX})
CX, H, X = gates.CX(), gates.H(), gates.X()


def width_of(operations: Operations) -> int:
    return 1 + max({qubit for _, qubits, _ in operations for qubit in qubits}, default=-1)


def is_plain(call: Instruction) -> bool:
    """It is a gate and nothing more."""
    return call.gate.kind is Kind.UNITARY and not (
        call.condition or call.statement or call.annotations
    )


def tokens() -> Iterator[int]:
    """Even numbers that stand for new variables: two different sums of them never meet."""
    return (bits << 1 for bits in iter(partial(Random(0).getrandbits, 80), None))


@lru_cache(maxsize=1024)
def axes_of(gate: Gate) -> str:
    """Empty unless the gate is standard: only then does each of its parts commute as it does."""
    return gate.axes if gate.matrix and gate not in (gates.ID, gates.U0) else ""


def cost(operations: Operations) -> int:
    """Gates, with all opened down to CX and one-qubit gates, and each CX counted twice."""
    return _total(operations, lambda gate: gate.size + _cx_count(gate))


def opened_size(circuit: Circuit) -> tuple[int, int]:
    """Gates and CX, with all opened. Measurements and the like do not count."""
    uses = np.bincount(circuit.codes, minlength=len(circuit.instructions)).tolist()
    used = [
        (call.gate, count)
        for call, count in zip(circuit.instructions, uses, strict=True)
        if call.gate.kind is Kind.UNITARY
    ]
    return sum(n * gate.size for gate, n in used), sum(n * _cx_count(gate) for gate, n in used)


def _total(operations: Iterable[Operation], price: Callable[[Gate], int]) -> int:
    uses = Counter([call.gate for call, _, _ in operations])
    return sum(price(gate) * count for gate, count in uses.items())


@lru_cache(maxsize=1024)
def _cx_count(gate: Gate) -> int:
    return int(len(gate.qubits) > 1) if gate.body is None else _total(gate.body, _cx_count)
