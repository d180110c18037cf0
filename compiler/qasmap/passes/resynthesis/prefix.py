"""Replacing the Clifford gates that meet state 0 by fewer that make the same stabilizer state.

h a;  cx a, b;  cx b, a;  cx a, b;  t b;      →      h a;  cx a, b;  t b;
"""

import math
from collections.abc import Collection
from functools import lru_cache

from qasmap.circuit import Gate, Kind, Parameter, gates
from qasmap.circuit.decomposition import decompose
from qasmap.circuit.operation_lists import Operations, is_plain
from qasmap.circuit.parameter import Term
from qasmap.circuit.proof_steps import Part, Replacement, Rewiring
from qasmap.passes.optimization.cancel import cancel
from qasmap.passes.resynthesis.ends import is_worth_it, operations_of, positions_of
from qasmap.synthesis.stabilizer_states import prepare_state

_WIDEST = 256
_LONGEST_DEFINITION = 10_000
_QUARTER = math.pi / 2

_StimGates = list[tuple[str, tuple[int, ...]]]


def shorten_prefix(
    operations: Operations, fixed: Collection[int], is_bold: bool
) -> tuple[Operations, Rewiring | None]:
    """`fixed` has the `id` of each operation that must stay as it is."""
    found = _find_prefix(operations, fixed)
    joined = (operations[row] for row in found if len(operations[row].qubits) > 1)
    wires = sorted({qubit for each in joined for qubit in each.qubits})
    if not 0 < len(wires) <= _WIDEST:
        return operations, None
    import stim

    numbers = {qubit: number for number, qubit in enumerate(wires)}
    rows = [row for row in found if numbers.keys() >= set(operations[row].qubits)]
    old = [
        (name, [numbers[operations[row].qubits[k]] for k in on])
        for row in rows
        for name, on in found[row]
    ]
    lines = (f"{name} {' '.join(map(str, on))}" for name, on in [("I", range(len(wires))), *old])
    new = cancel(list(prepare_state(stim.Circuit("\n".join(lines)).to_tableau())))
    pairs = (each.qubits for each in new if len(each.qubits) == 2)
    if not is_worth_it((on for name, on in old if name == "CX"), pairs, is_bold):
        return operations, None

    replacement = Replacement(tuple(Part(each.gate, each.qubits) for each in new), tuple(wires))
    first, gone = rows[0], set(rows)
    rewritten = [
        *operations[:first],
        *operations_of(replacement, operations[first].span),
        *(operations[row] for row in range(first, len(operations)) if row not in gone),
    ]
    return rewritten, Rewiring(positions_of(gone, operations), replacement)


def _find_prefix(operations: Operations, fixed: Collection[int]) -> dict[int, _StimGates]:
    """By row, the Clifford gates that only such gates come before."""
    found: dict[int, _StimGates] = {}
    blocked: set[int] = set()
    for row, operation in enumerate(operations):
        call, qubits, _ = operation
        if call.gate.kind is Kind.CLASSICAL or call.is_boundary:
            break
        if call.gate.kind in (Kind.BARRIER, Kind.RESET) and not found:
            continue
        is_free = is_plain(call) and blocked.isdisjoint(qubits) and id(operation) not in fixed
        values = tuple(each.value for each in call.parameters)
        if is_free and qubits and (steps := _as_clifford(call.gate, values)):
            found[row] = steps
        else:
            blocked.update(qubits)
    return found


@lru_cache(maxsize=1024)
def _as_clifford(gate: Gate, values: tuple[Term, ...]) -> _StimGates:
    """Nothing unless each rotation in the gate's definition is by whole quarter turns."""
    numbers = [Parameter.number(each) for each in values if isinstance(each, float)]
    if len(numbers) < len(values) or gate.size > _LONGEST_DEFINITION or gate.ancillas:
        return []
    steps: _StimGates = []
    for call, qubits, _ in decompose(gate(*numbers).on_operands(), lambda _: True):
        if call.gate is gates.BUILTIN_CX:
            steps.append(("CX", qubits))
            continue
        if call.gate is not gates.BUILTIN_U:
            return []
        theta, phi, lam = (each.value for each in call.parameters)
        for name, angle in ("S", lam), ("SQRT_Y", theta), ("S", phi):
            if not isinstance(angle, float) or abs(angle) > 100:
                return []
            if angle != (quarters := round(angle / _QUARTER)) * _QUARTER:
                return []
            steps += [(name, qubits)] * (quarters % 4)
    # A wait has no steps, and so it stays.
    return steps
