"""A Clifford operator as gates on the edges of a graph."""

from collections.abc import Collection
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Gate, gates
from qasmap.circuit.operation_lists import Operations
from qasmap.synthesis.cx_networks import Graph, Pair

if TYPE_CHECKING:
    import stim

_STIM_NAMES = {gates.X: "X", gates.Y: "Y", gates.Z: "Z", gates.H: "H", gates.S: "S",
               gates.SDG: "S_DAG", gates.SX: "SQRT_X", gates.CX: "CX"}  # fmt: skip
_X, _Y, _Z = 1, 2, 3


class CliffordNetwork(NamedTuple):
    operations: Operations
    """CX on the graph's edges, and one-qubit gates. The global phase is not kept."""
    wires: tuple[int, ...]
    """The wire on which each of the operator's output qubits ends."""


def synthesize_clifford(
    tableau: "stim.Tableau",
    graph: Graph,
    cancellation: Cancellation,
    *,
    may_permute: bool = True,
    depth_weight: float = 0.0,
    effort: float = 1.0,
) -> CliffordNetwork:
    """Gates that do `tableau`, whose qubit q starts on wire q of the connected `graph`.

    A layer of CX costs as much as `depth_weight` gates. `effort` scales the work of the search.
    """
    del depth_weight, effort
    rest, operations = tableau.inverse(), Operations()

    def apply(gate: Gate, *qubits: int) -> None:
        operations.append(gate.on(*qubits))
        rest.append(_tableau_of(gate), qubits)

    left, wires = set(range(len(graph))), dict[int, int]()
    while left:
        cancellation.check()
        root = _tree(graph, left, min(left))[0][1] if len(left) > 1 else min(left)
        rows = sorted(set(range(len(graph))) - set(wires)) if may_permute else [root]
        row = min(rows, key=lambda each: rest.x_output(each).weight + rest.z_output(each).weight)
        tree = _tree(graph, left, root)
        for output, changes in (
            (rest.z_output, {_X: gates.H, _Y: gates.SX}),
            (rest.x_output, {_Z: gates.H, _Y: gates.S}),
        ):
            for wire in left:
                if output(row)[wire] in changes:
                    apply(changes[output(row)[wire]], wire)
            step = -1 if _X in changes else 1
            for parent, child in tree:
                if output(row)[child]:
                    if not output(row)[parent]:
                        apply(gates.CX, *(child, parent)[::step])
                    apply(gates.CX, *(parent, child)[::step])
        if rest.x_sign(row) == -1:
            apply(gates.Z, root)
        if rest.z_sign(row) == -1:
            apply(gates.X, root)
        wires[row] = root
        left.remove(root)
    return CliffordNetwork(operations, tuple(wires[row] for row in range(len(graph))))


def _tree(graph: Graph, wires: Collection[int], root: int) -> list[Pair]:
    """Parents and children, the farthest first."""
    edges, seen = [(root, root)], {root}
    for _, parent in edges:
        children = [each for each in graph[parent] if each in wires and each not in seen]
        seen.update(children)
        edges += [(parent, child) for child in children]
    return edges[:0:-1]


@cache
def _tableau_of(gate: Gate) -> "stim.Tableau":
    import stim

    return stim.Tableau.from_named_gate(_STIM_NAMES[gate])
