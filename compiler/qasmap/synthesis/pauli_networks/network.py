"""The gates of a Pauli network: the search's moves, the rotations, and the last Clifford."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Instruction, gates
from qasmap.circuit.parameter import PI
from qasmap.synthesis.cliffords import price_of_pairs, synthesize_clifford
from qasmap.synthesis.pauli_networks.problem import Move, Problem, Solution
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit, axes_of
from qasmap.synthesis.pauli_networks.search import follow
from qasmap.synthesis.pauli_networks.tableau import Axis, PauliString, Tableau

if TYPE_CHECKING:
    import stim

_CX = gates.CX()
_EXCHANGES: dict[int, Instruction] = {
    Axis.X: gates.RX(PI / 2),
    Axis.Y: gates.H(),
    Axis.Z: gates.S(),
}
"""For each axis, a gate that exchanges the other two."""
_ROTATIONS = {Axis.X: gates.RX, Axis.Y: gates.RY, Axis.Z: gates.RZ}


class NetworkGate(NamedTuple):
    call: Instruction
    nodes: tuple[int, ...]
    source: int
    """That of the rotation that it leads to, or else of the last one."""


class Network(NamedTuple):
    gates: list[NetworkGate]
    final_placement: tuple[int, ...]

    def price(self, depth_weight: float) -> float:
        pairs = [nodes for _, nodes, _ in self.gates if len(nodes) == 2]
        return price_of_pairs(pairs, depth_weight)

    def spread(self, sources: int) -> "Network":
        """With its gates shared out evenly among so many sources."""
        count = len(self.gates)
        gates = [gate._replace(source=k * sources // count) for k, gate in enumerate(self.gates)]
        return self._replace(gates=gates)


def write_network(
    circuit: PauliCircuit,
    placement: Sequence[int],
    problem: Problem,
    solution: Solution,
    depth_weight: float,
    effort: float,
    cancellation: Cancellation,
) -> Network:
    """`placement` is the qubit on each node. `effort` is for the Clifford that is left."""
    writer = _Writer(placement)
    source = 0
    for step in follow(problem, solution) if circuit.rotations else ():
        if isinstance(step, Move):
            writer.move(step)
        else:
            string, angle, source = circuit.rotations[step]
            node, axis, power = writer.exposed[string[:2]]
            writer.add(_ROTATIONS[axis](angle if power == string.power else -angle), node)
            writer.charge(source)

    xs, zs = (
        [rows[qubit] for qubit in placement] for rows in (circuit.clifford.xs, circuit.clifford.zs)
    )
    rest = _as_stim(writer.tableau.xs, writer.tableau.zs).then(_as_stim(xs, zs).inverse())
    operations, wires = synthesize_clifford(
        rest,
        problem.region.graph,
        cancellation,
        may_permute=problem.may_permute,
        depth_weight=depth_weight,
        effort=effort,
    )
    for call, nodes, _ in operations:
        # Not every library has sx.
        writer.add(_EXCHANGES[Axis.X] if call.gate is gates.SX else call, *nodes)
    writer.charge(source)
    return Network(writer.gates, tuple(placement[node] for node in np.argsort(wires).tolist()))


def write_clifford(
    circuit: PauliCircuit,
    placement: Sequence[int],
    problem: Problem,
    depth_weight: float,
    effort: float,
    cancellation: Cancellation,
) -> Network:
    """The same for a circuit with no rotations."""
    nothing = Solution(0, ())
    return write_network(circuit, placement, problem, nothing, depth_weight, effort, cancellation)


class _Writer:
    """Follows the signs, which the search leaves out."""

    def __init__(self, placement: Sequence[int]) -> None:
        self.tableau = tableau = Tableau(len(placement))
        tableau.xs = [tableau.xs[qubit] for qubit in placement]
        tableau.zs = [tableau.zs[qubit] for qubit in placement]
        self.gates: list[NetworkGate] = []
        self._uncharged: list[tuple[Instruction, tuple[int, ...]]] = []
        self.exposed: dict[tuple[int, int], tuple[int, Axis, int]] = {}
        """The strings that are on one node: that node, their axis there, and their power of i."""
        self._axes = [[0, *sorted(map(int, Axis))] for _ in placement]
        """For each node, what each of the search's axes is in the gates."""
        self._keys: list[list[tuple[int, int]]] = [[] for _ in placement]
        self._expose(*range(len(placement)))

    def add(self, call: Instruction, *nodes: int) -> None:
        self._uncharged.append((call, nodes))

    def charge(self, source: int) -> None:
        self.gates += [NetworkGate(call, nodes, source) for call, nodes in self._uncharged]
        self._uncharged.clear()

    def move(self, move: Move) -> None:
        ends = [
            (move.control, self._follow_turn(move.control, move.control_axis, Axis.Z)),
            (move.target, self._follow_turn(move.target, move.target_axis, Axis.X)),
        ]
        # The gate is the same from either end, and one of them may need fewer turns.
        if ends[0][1] == Axis.X or ends[1][1] == Axis.Z:
            ends.reverse()
        (control, control_axis), (target, target_axis) = ends
        self._turn(control, control_axis, Axis.Z)
        self._turn(target, target_axis, Axis.X)
        self.add(_CX, control, target)
        self.tableau.cx(control, target)
        self._expose(control, target)

    def _follow_turn(self, node: int, axis: int, to: Axis) -> int:
        """Note that the search exchanged two axes. Returns what `axis` was in the gates."""
        axes = self._axes[node]
        axes[axis], axes[to] = axes[to], axes[axis]
        return axes[to]

    def _turn(self, node: int, axis: int, to: Axis) -> None:
        if axis == to:
            return
        third = axis ^ to
        self.add(_EXCHANGES[third], node)
        if third == Axis.Y:
            self.tableau.hadamard(node)
        else:
            self.tableau.rotate(node, third, 1)
        self._axes[node] = [
            each ^ third if each in (axis, to) else each for each in self._axes[node]
        ]

    def _expose(self, *nodes: int) -> None:
        for node in nodes:
            while self._keys[node]:
                del self.exposed[self._keys[node].pop()]
        for node in nodes:
            for axis in _ROTATIONS:
                xs, zs, power = self.tableau.string(node, axis)
                self.exposed[xs, zs] = node, axis, power
                self._keys[node].append((xs, zs))


def _as_stim(xs: list[PauliString], zs: list[PauliString]) -> "stim.Tableau":
    """The operator that turns each wire's X and Z into these strings."""
    import stim

    def convert(strings: list[PauliString]) -> list["stim.PauliString"]:
        rows = np.array([0, 1, 3, 2])[axes_of(strings, len(strings))].tolist()
        # Each Y is i times XZ.
        powers = [(power - (x & z).bit_count()) % 4 for x, z, power in strings]
        return [
            stim.PauliString(row) * (1 - power) for row, power in zip(rows, powers, strict=True)
        ]

    return stim.Tableau.from_conjugated_generators(xs=convert(xs), zs=convert(zs))
