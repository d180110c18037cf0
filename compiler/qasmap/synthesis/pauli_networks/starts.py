"""Choosing the region and the placement that a network starts from, by short trials."""

from operator import itemgetter
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.synthesis.pauli_networks.network import write_clifford
from qasmap.synthesis.pauli_networks.problem import Heuristic, Problem
from qasmap.synthesis.pauli_networks.regions import LARGEST_MESH, Region
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit
from qasmap.synthesis.pauli_networks.search import search


class Start(NamedTuple):
    region: Region
    placement: tuple[int, ...]
    """The qubit on each node."""
    moves_per_rotation: float = 0


class _Trial(NamedTuple):
    width: int
    rotations: int
    winners: int


_TRIALS = (_Trial(8, 400, 1),)
_WIDE_TRIALS = _Trial(2, 2_000, 2), _Trial(6, 2_000, 1)
"""A wide circuit's first rotations reach only some of its qubits."""


def best_start(
    circuit: PauliCircuit,
    starts: list[Start],
    heuristic: Heuristic,
    hopeless: float,
    cancellation: Cancellation,
) -> Start | None:
    """None if every start needs more moves for each rotation than `hopeless`."""
    for width, rotations, winners in _WIDE_TRIALS if circuit.width > LARGEST_MESH else _TRIALS:
        beginning = circuit.beginning(rotations)
        count = len(beginning.rotations)
        most_moves, results = int(hopeless * count), []
        for region, placement, _ in starts:
            problem = Problem.of(beginning, region, placement, may_permute=True)
            if found := search(problem, heuristic, width, most_moves, cancellation):
                results.append((found.price, Start(region, placement, len(found.moves) / count)))
                most_moves = min(most_moves, len(found.moves) * 5 // 4)
        starts = [start for _, start in sorted(results, key=itemgetter(0))[:winners]]
    return starts[0] if starts else None


def best_clifford_start(
    circuit: PauliCircuit,
    starts: list[Start],
    may_permute: bool,
    layer_price: float,
    cancellation: Cancellation,
) -> Start:
    """For a circuit with no rotations."""

    def price(start: Start) -> float:
        problem = Problem.of(circuit, start.region, start.placement, may_permute)
        effort = 2 / len(starts)
        network = write_clifford(
            circuit, start.placement, problem, layer_price, effort, cancellation
        )
        return network.price(layer_price)

    return min(starts, key=price) if len(starts) > 1 else starts[0]
