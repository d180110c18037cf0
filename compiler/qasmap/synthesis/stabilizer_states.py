"""Gates that take state 0 to a stabilizer state.

Up to one-qubit gates it is a graph state, which takes a CZ for each edge. One CX instead gives a
qubit all the neighbors of another, so qubits that have neighbors in common take fewer gates.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from qasmap.circuit import Operation, gates

if TYPE_CHECKING:
    import stim

_ONE_QUBIT_GATES = {
    "H": gates.H, "X": gates.X, "Y": gates.Y, "Z": gates.Z, "S": gates.S, "S_DAG": gates.SDG
}  # fmt: skip


def prepare_state(tableau: "stim.Tableau") -> Iterator[Operation]:
    """Gates that make the same state of 0 as `tableau` does, up to a global phase."""
    edges = np.zeros((len(tableau), len(tableau)), np.float32)
    corrections: list[Operation] = []
    for step in tableau.to_circuit("graph_state").flattened():
        qubits = [each.value for each in step.targets_copy()]
        if step.name == "CZ":
            edges[qubits[::2], qubits[1::2]] = edges[qubits[1::2], qubits[::2]] = 1
        elif step.name not in ("RX", "TICK"):
            corrections += map(_ONE_QUBIT_GATES[step.name].on, qubits)

    undoing, common = list[Operation](), edges @ edges
    while True:
        gains = 2 * common - common.diagonal() + edges
        np.fill_diagonal(gains, 0)
        control, target = divmod(int(gains.argmax()), len(edges))
        if gains[control, target] < 2:
            break
        undoing.append(gates.CX.on(control, target))
        undoing += [gates.Z.on(control)] * int(edges[control, target])
        old, new = edges[control].copy(), abs(edges[control] - edges[target])
        new[control] = 0
        edges[control] = edges[:, control] = new
        common += np.outer(new, new) - np.outer(old, old)
        common[control] = common[:, control] = edges @ new

    yield from map(gates.H.on, range(len(edges)))
    yield from (gates.CZ.on(a, b) for a, b in np.argwhere(np.triu(edges)).tolist())
    yield from reversed(undoing)
    yield from corrections
