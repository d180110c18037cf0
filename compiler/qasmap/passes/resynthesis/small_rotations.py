"""Dropping small rotations, while their angles add up to no more than a tolerance.

    cp(0.001) a, b;  rz(0.002) a;  h b;      →      rz(0.002) a;  h b;      at a tolerance of 0.002

A gate's *angle* is the length of the shortest arc that holds the phases of its eigenvalues.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate, Instruction, Kind, Operation, flow, gates
from qasmap.circuit.decomposition import body_of
from qasmap.circuit.operation import Matrix
from qasmap.circuit.operation_lists import Operations, cx_count, is_plain
from qasmap.circuit.parameter import Term
from qasmap.circuit.proof_steps import Approximation
from qasmap.circuit.unitary import unitary

_WIDEST = 5
_LONGEST = 1000
_NOISE = 1e-14
"""What double precision may take off an angle."""
_SLACK = 1 + 1e-9
"""So that three times 0.1 is within 0.3."""


class _Node(NamedTuple):
    """An operation of the circuit, or of the body of its `parent`, which is another node."""

    operation: Operation
    parent: int | None
    trips: float
    angle: float
    is_decomposed: bool


def drop_small_rotations(
    circuit: Circuit,
    tolerance: float,
    may_decompose: Callable[[Gate], bool],
    fixed: NDArray[np.bool_],
    cancellation: Cancellation,
) -> tuple[Circuit, Approximation | None]:
    """Those that save the most two-qubit gates for their angle go first. `fixed` rows stay."""
    if not tolerance:
        return circuit, None
    nodes: list[_Node] = []

    def visit(operation: Operation, parent: int | None, trips: float, is_free: bool) -> None:
        call, qubits, span = operation
        is_free = is_free and _is_gate(call)
        values = tuple(each.value for each in call.parameters)
        angle = _angle(call.gate, values) if is_free else math.inf
        is_decomposed = is_free and angle > tolerance and may_decompose(call.gate)
        nodes.append(_Node(operation, parent, trips, angle, is_decomposed))
        number = len(nodes) - 1
        for inner, operands, _ in body_of(call) if is_decomposed else ():
            visit(Operation(inner, tuple(qubits[k] for k in operands), span), number, trips, True)

    repeats = flow.repeats(circuit)
    is_free = ~(fixed | np.isnan(repeats))
    for operation, trips, free in zip(circuit, repeats.tolist(), is_free.tolist(), strict=True):
        cancellation.check()
        visit(operation, None, max(trips, 1), free)
    if not (dropped := set(_choose(nodes, tolerance))):
        return circuit, None
    operations, step = _without(nodes, dropped)
    return Circuit.of(operations).with_registers_of(circuit), step


def _is_gate(call: Instruction) -> bool:
    is_wait = call.gate in (gates.ID, gates.U0)
    is_marked = call.statement or call.annotations or call.gate.ancillas
    return call.gate.kind is Kind.UNITARY and bool(call.gate.qubits) and not (is_wait or is_marked)


@lru_cache(maxsize=4096)
def _angle(gate: Gate, values: tuple[Term, ...]) -> float:
    """Infinite if it is not known."""
    has_controls = False
    while (modifier := gate.modifier) and modifier.word != "pow":
        gate, has_controls = modifier.base, has_controls or bool(modifier.controls)
    is_small = len(gate.qubits) <= _WIDEST and gate.size <= _LONGEST
    if not is_small or (matrix := unitary(gate, values)) is None:
        return math.inf
    angle = _spread(matrix, has_controls)
    # A sequence of pulses that comes to nothing is there for its timing.
    return angle if values or angle > _NOISE * gate.size else math.inf


def _spread(matrix: Matrix, has_controls: bool) -> float:
    phases: list[float] = np.angle(np.linalg.eigvals(matrix)).tolist() + [0.0] * has_controls
    phases.sort()
    return min(
        [phases[-1] - phases[0], *(math.tau - (high - low) for low, high in pairwise(phases))]
    )


def _choose(nodes: list[_Node], tolerance: float) -> Iterator[int]:
    leaves = [number for number, node in enumerate(nodes) if not node.is_decomposed]
    ladders = _Ladders([nodes[number].operation for number in leaves])
    ranks = []
    for place, number in enumerate(leaves):
        operation, _, trips, angle, _ = nodes[number]
        if angle * trips <= tolerance * _SLACK:
            saving = cx_count(operation.gate) + ladders.cx_around(place)
            ranks.append((not saving, angle / (saving or 1), number))
    left = tolerance * _SLACK
    for _, _, number in sorted(ranks):
        if (price := (nodes[number].angle + _NOISE) * nodes[number].trips) <= left:
            left -= price
            yield number


class _Ladders:
    """Tells how many two-qubit gates would cancel round an operation if it were gone."""

    def __init__(self, operations: Operations) -> None:
        self._operations = operations
        self._before: list[dict[int, int | None]] = []
        self._after: list[dict[int, int | None]] = []
        last: dict[int, int] = {}
        for index, (_, qubits, _) in enumerate(operations):
            self._before.append({qubit: last.get(qubit) for qubit in qubits})
            self._after.append(dict.fromkeys(qubits))
            for qubit in qubits:
                if qubit in last:
                    self._after[last[qubit]][qubit] = index
                last[qubit] = index

    def cx_around(self, index: int) -> int:
        before, after = dict(self._before[index]), dict(self._after[index])
        pending, count = list(before), 0
        while pending:
            first, second = before[qubit := pending.pop()], after[qubit]
            if first is None or second is None or not self._are_inverses(first, second):
                continue
            qubits = self._operations[first].qubits
            if all(after.get(each, self._after[first][each]) == second for each in qubits):
                before |= self._before[first]
                after |= self._after[second]
                pending += qubits
                count += 2 * cx_count(self._operations[first].gate)
        return count

    def _are_inverses(self, first: int, second: int) -> bool:
        (call, qubits, _), (other, others, _) = self._operations[first], self._operations[second]
        if qubits != others or not (is_plain(call) and is_plain(other) and call.gate.matrix):
            return False
        if call.gate in gates.ROTATIONS and call.gate is other.gate:
            return (call.parameters[0] + other.parameters[0]).value == 0
        return gates.INVERSES.get(call.gate, call.gate) is other.gate and not call.parameters


def _without(nodes: list[_Node], dropped: set[int]) -> tuple[Operations, Approximation]:
    """The operations that are left. A call is decomposed only if a part of it is dropped."""
    decomposed: set[int] = set()
    for number in dropped:
        while (parent := nodes[number].parent) is not None and parent not in decomposed:
            decomposed.add(number := parent)
    operations, position = [], 0
    decomposed_positions, dropped_positions = list[int](), list[int]()
    for number, node in enumerate(nodes):
        if node.parent is not None and node.parent not in decomposed:
            continue
        if number in decomposed:
            decomposed_positions.append(position)
        elif number in dropped:
            dropped_positions.append(position)
        else:
            operations.append(node.operation)
        position += node.operation.gate.kind is not Kind.BARRIER
    return operations, Approximation(decomposed_positions, dropped_positions)
