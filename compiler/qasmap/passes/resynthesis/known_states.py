"""Following the qubits that are in a known basis state, and simplifying the gates on them.

x a;  ccx a, b, c;  cx d, e;      →      x a;  x c;          if b is 1 too, and d is 0
"""

from collections.abc import Iterable

from qasmap.circuit import Kind, Operation, gates
from qasmap.circuit.commutation import commuting_axes
from qasmap.circuit.gates import CONTROLLED
from qasmap.circuit.proof_steps import Part, Replacement

Known = dict[int, bool]
"""The value of each qubit that is sure to be in a basis state."""

_WITH_CONTROLS = {
    (base, len(gate.qubits) - len(base.qubits)): gate for gate, base in CONTROLLED.items()
} | {(gates.X, 1): gates.CX, (gates.U1, 1): gates.CP}


def simplify_on_known(operation: Operation, known: Known) -> Replacement | None:
    """A cheaper body for a standard gate, given the values of the known qubits."""
    gate, qubits = operation.gate, operation.qubits
    if known.keys() >= set(qubits) and set(commuting_axes(gate, len(qubits))) == {"Z"}:
        return Replacement((), ())
    if gate not in CONTROLLED:
        return None
    base = CONTROLLED[gate]
    count = len(qubits) - len(base.qubits)
    if gate.symmetric and qubits[1] in known:
        qubits = qubits[::-1]
    if any(known.get(qubit) is False for qubit in qubits[:count]):
        return Replacement((), ())
    controls = [qubit for qubit in qubits[:count] if qubit not in known]
    simpler = _WITH_CONTROLS.get((base, len(controls))) if controls else base
    if simpler is None or len(controls) == count:
        return None
    part = Part(simpler, tuple(range(len(simpler.qubits))))
    return Replacement((part,), (*controls, *qubits[count:]))


def follow(operations: Iterable[Operation], known: Known) -> None:
    """Bring `known` up to date with operations that run in a row."""
    for call, qubits, _ in operations:
        gate, is_plain = call.gate, not (call.condition or call.statement)
        if gate.kind is Kind.MEASURE:
            continue
        if gate.kind is Kind.RESET and is_plain:
            known[qubits[0]] = False
        elif gate in (gates.X, gates.Y) and qubits[0] in known and is_plain:
            known[qubits[0]] ^= True
        else:
            for qubit in qubits:
                known.pop(qubit, None)
