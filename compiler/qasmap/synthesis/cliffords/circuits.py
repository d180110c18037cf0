"""From the search's controlled Paulis to CX and one-qubit gates, with the right signs."""

from collections.abc import Iterable
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from qasmap.circuit import Gate, gates
from qasmap.circuit.operation_lists import Operations
from qasmap.synthesis.cliffords.blocks import CONTROLLED_PAULIS, X, Y, Z

if TYPE_CHECKING:
    import stim

_STIM_NAMES = {gates.X: "X", gates.Y: "Y", gates.Z: "Z", gates.H: "H", gates.S: "S",
               gates.SDG: "S_DAG", gates.SX: "SQRT_X", gates.CX: "CX"}  # fmt: skip
_EXCHANGING = {frozenset((X, Z)): gates.H, frozenset((X, Y)): gates.S, frozenset((Y, Z)): gates.SX}


class CliffordNetwork(NamedTuple):
    operations: Operations
    """CX on the graph's edges, and one-qubit gates. The global phase is not kept."""
    wires: tuple[int, ...]
    """The wire on which each of the operator's output qubits ends."""


def build_network(
    inverse: "stim.Tableau", reduction: Iterable[tuple[int, int, int]]
) -> CliffordNetwork:
    """The gates of an operator, from controlled Paulis that reduce its `inverse`."""
    import stim

    operations = _as_cx(reduction, len(inverse))
    lines = [f"{_STIM_NAMES[call.gate]} {' '.join(map(str, on))}" for call, on, _ in operations]
    circuit = stim.Circuit("\n".join([f"I {len(inverse) - 1}", *lines]))
    rest, wires = inverse.then(circuit.to_tableau()), []
    for qubit in range(len(inverse)):
        x, z = rest.x_output(qubit), rest.z_output(qubit)
        (wire,) = x.pauli_indices()
        wires.append(wire)
        word = _inverses()[x.sign, x[wire], z.sign, z[wire]]
        operations += [gate.on(wire) for gate in word]
    return CliffordNetwork(operations, tuple(wires))


def _as_cx(reduction: Iterable[tuple[int, int, int]], size: int) -> Operations:
    """Changes of basis are never undone, so a CX needs at most one on each wire."""
    operations = Operations()
    images = [{X: X, Y: Y, Z: Z} for _ in range(size)]
    for gate, a, b in reduction:
        ends = [(a, images[a][CONTROLLED_PAULIS[gate][0]])]
        ends.append((b, images[b][CONTROLLED_PAULIS[gate][1]]))
        target, control = sorted(ends, key=lambda end: (X, Y, Z).index(end[1]))
        for (wire, pauli), wanted in ((control, Z), (target, X)):
            if pauli != wanted:
                operations.append(_EXCHANGING[frozenset((pauli, wanted))].on(wire))
                exchange = {pauli: wanted, wanted: pauli}
                images[wire] = {old: exchange.get(new, new) for old, new in images[wire].items()}
        operations.append(gates.CX.on(control[0], target[0]))
    return operations


@cache
def _inverses() -> dict[tuple[complex, int, complex, int], tuple[Gate, ...]]:
    """The shortest word that undoes each one-qubit Clifford, by its images of X and Z."""
    import stim

    tableaux = {gate: stim.Tableau.from_named_gate(name) for gate, name in _STIM_NAMES.items()}
    del tableaux[gates.CX]
    words: dict[tuple[complex, int, complex, int], tuple[Gate, ...]] = {}
    for word in (word for length in range(4) for word in product(tableaux, repeat=length)):
        done = stim.Tableau(1)
        for gate in word:
            done = done.then(tableaux[gate])
        x, z = done.inverse().x_output(0), done.inverse().z_output(0)
        words.setdefault((x.sign, x[0], z.sign, z[0]), word)
    return words
