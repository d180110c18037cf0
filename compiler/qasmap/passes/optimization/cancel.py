"""Cancelling inverse pairs through the gates that they commute with.

    cx a, b;  t a;  x b;  cx a, b;      →  t a;  x b;
    cp(u) a, b;  z a;  cp(v) b, a;      →  z a;  cp(u+v) b, a;

On each qubit, gates in a row that commute with one Pauli form a *group*. Two gates can meet if
they are in the same group on every qubit. A Hadamard only renames the axes that follow it.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

from qasmap.circuit import Instruction, Operation, gates
from qasmap.circuit.commutation import commuting_axes
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import Operations, width_of
from qasmap.synthesis.rotations import ZERO_ANGLE, Angle, angle_of

_EXCHANGED = {"X": "Z", "Z": "X", "Y": "y", "-": "="}
_NO_AXIS = "-="

# These flip the sign where each qubit is at -1 on its axis, so their groups say all about them.
_REFLECTIONS = frozenset({*CNOTS, gates.X, gates.Z, gates.CZ, gates.CCX})
_INVOLUTIONS = frozenset({gates.Y, gates.CY, gates.CH, gates.SWAP, gates.CSWAP})


@dataclass(eq=False, slots=True)
class _Group:
    axis: str
    below: "_Group | None"
    size: int = 0


def cancel(operations: Operations) -> Operations:
    width = width_of(operations)
    tops = [_Group("", None) for _ in range(width)]
    has_h = [False] * width
    waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
    kept: list[Operation | None] = list(operations)
    sums: dict[int, Angle] = {}

    for index, (call, qubits, _) in enumerate(operations):
        gate = call.gate
        if gate is gates.H:
            has_h[qubits[0]] ^= True
            continue
        if gate is gates.ID:
            kept[index] = None
            continue
        axes, groups, fits = commuting_axes(gate, len(qubits)), [], True
        for place, qubit in enumerate(qubits):
            axis, group = (
                _EXCHANGED[axes[place]] if has_h[qubit] else axes[place],
                tops[qubit],
            )
            if axis != group.axis:
                fits, group = False, _Group(axis, group)
            groups.append(group)
        if fits and (twins := waiting.get(_key(call, groups, inverse=True))):
            twin = twins.pop()
            kept[twin] = kept[index] = None
            if gate in gates.ROTATIONS:
                earlier = sums.pop(twin, None) or angle_of(operations[twin].instruction)
                if (total := earlier.plus(angle_of(call))) != ZERO_ANGLE:
                    sums[index] = total
                    twins.append(index)
                    continue
            for qubit, group in zip(qubits, groups, strict=True):
                group.size -= 1
                if not group.size and group.below:
                    tops[qubit] = group.below
            continue
        for place, qubit in enumerate(qubits):
            group = groups[place]
            if group.size and group.axis in _NO_AXIS:
                group = groups[place] = _Group(group.axis, group)
            group.size += 1
            tops[qubit] = group
        waiting[_key(call, groups, inverse=False)].append(index)
    for index, total in sums.items():
        call, qubits, span = operations[index]
        kept[index] = Operation(call.gate(total.parameter()), qubits, span)
    return cancel_hadamard_pairs([each for each in kept if each])


def _key(call: Instruction, groups: list[_Group], inverse: bool) -> Hashable:
    """A key that a call shares with the `inverse` key of one that cancels or merges with it."""
    gate = call.gate
    if gate in _REFLECTIONS:
        return frozenset(groups)
    place = frozenset(groups) if gate.symmetric else tuple(groups)
    if gate in gates.ROTATIONS or gate in _INVOLUTIONS:
        return gate, place
    if gate in gates.INVERSES:
        return gates.INVERSES[gate] if inverse else gate, place
    values = tuple(each.value for each in call.parameters)
    if gate.modifier and gate.modifier.word == "inv" and not gate.is_opaque:
        return gate.modifier.base, values, place, not inverse
    return gate, values, place, inverse


def cancel_hadamard_pairs(operations: Operations) -> Operations:
    last: dict[int, int] = {}
    gone: set[int] = set()
    for index, (call, qubits, _) in enumerate(operations):
        if call.gate is not gates.H:
            for qubit in qubits:
                last.pop(qubit, None)
        elif qubits[0] in last:
            gone |= {last.pop(qubits[0]), index}
        else:
            last[qubits[0]] = index
    return [each for index, each in enumerate(operations) if index not in gone]
