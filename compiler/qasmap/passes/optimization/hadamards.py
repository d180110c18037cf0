"""Removing Hadamards, each of which cuts a parity short.

h a;  s a;  h a;                     →  sdg a;  h a;  sdg a;
h a;  h b;  cx a, b;  h a;  h b;     →  cx b, a;
"""

from collections import defaultdict

from qasmap.circuit import Gate, Operation, gates
from qasmap.circuit.gates import CNOTS, SDG, S
from qasmap.circuit.operation_lists import CX, H, Operations

# What stands on a qubit between two Hadamards, and what takes the place of all, gate for gate.
# CX is a CX with this qubit as its target.
_RULES: dict[tuple[Gate, ...], tuple[Gate | None, ...]] = {
    (S,): (SDG, gates.H, SDG),
    (SDG,): (S, gates.H, S),
    (gates.X,): (None, gates.Z, None),
    (gates.Z,): (None, gates.X, None),
    (gates.CZ,): (None, gates.CX, None),
    (S, gates.CX, SDG): (None, SDG, gates.CX, S, None),
    (SDG, gates.CX, S): (None, S, gates.CX, SDG, None),
}

_Changes = dict[int, Operations]


def reduce_hadamards(operations: Operations) -> Operations:
    wires: defaultdict[int, list[int]] = defaultdict(list)
    hadamards = []
    for position, (call, qubits, _) in enumerate(operations):
        if call.gate is gates.H:
            hadamards.append((qubits[0], len(wires[qubits[0]])))
        for qubit in qubits:
            wires[qubit].append(position)

    changes: _Changes = {}
    beside: defaultdict[int, list[int]] = defaultdict(list)
    for qubit, place in hadamards:
        wire = wires[qubit]
        for length in 3, 5:
            _apply_rule(operations, wire[place : place + length], qubit, changes)
        for neighbour in wire[max(0, place - 1) : place + 2]:
            if operations[neighbour].gate in CNOTS:
                beside[neighbour].append(wire[place])
    for position, around in beside.items():
        if len(around) > 2 and changes.keys().isdisjoint([position, *around]):
            _reverse_cx(operations, position, around, changes)
    if not changes:
        return operations
    return [new for at, old in enumerate(operations) for new in changes.get(at, (old,))]


def _apply_rule(operations: Operations, window: list[int], qubit: int, changes: _Changes) -> None:
    if operations[window[-1]].gate is not gates.H or not changes.keys().isdisjoint(window):
        return
    between = tuple(
        gates.CX if call.gate in CNOTS and qubits[1] == qubit else call.gate
        for call, qubits, _ in map(operations.__getitem__, window[1:-1])
        if call.gate not in CNOTS or qubits[1] == qubit
    )
    if len(between) == len(window) - 2 and (rule := _RULES.get(between)):
        for position, gate in zip(window, rule, strict=True):
            _, qubits, span = operations[position]
            target_last = (*(each for each in qubits if each != qubit), qubit)
            changes[position] = [Operation(gate(), target_last, span)] if gate else []


def _reverse_cx(operations: Operations, cx: int, around: list[int], changes: _Changes) -> None:
    """Reverse a CX. Of its four sides, those with a Hadamard lose it, and any other gains one."""
    _, qubits, span = operations[cx]
    had = {(operations[position].qubits[0], position > cx) for position in around}
    before, after = (
        [Operation(H, (qubit,), span) for qubit in qubits if (qubit, side) not in had]
        for side in (False, True)
    )
    changes.update({position: [] for position in around})
    changes[cx] = [*before, Operation(CX, qubits[::-1], span), *after]
