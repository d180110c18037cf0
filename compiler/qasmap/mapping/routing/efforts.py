"""How much work each method may do at each effort. Each counts its work in units of its own."""

from typing import NamedTuple

from qasmap.base.options import Effort
from qasmap.mapping.problem import RoutingProblem


class Budgets(NamedTuple):
    """What one effort adds to those below it."""

    embedding: int
    beam: int
    network_width: int
    waypoints: int
    hot_annealing: int
    """For annealing a route whose blocks commute freely."""
    cold_annealing: int
    """For annealing any other."""
    proof: int
    demanded_proof: int
    """For `--method exact`."""


# Past these sizes a budget stops growing, so that a long circuit costs little more than one pass.
_LARGEST_SIZE = 500_000
_LARGEST_SIZE_AT_BEST = 100_000
_MOST_BLOCKS_FOR_WAYPOINTS = 10_000
_MOST_BLOCKS_TO_ANNEAL = 2_000
_MOST_QUBITS = 400


def efforts_up_to(effort: Effort) -> list[Effort]:
    return list(Effort)[: list(Effort).index(effort) + 1]


def budgets(effort: Effort, problem: RoutingProblem, moves: int) -> Budgets:
    """`moves` is the length of a known route, which tells how hard the problem is."""
    qubits, blocks = min(problem.qubits, _MOST_QUBITS), len(problem.kinds)
    pairs = qubits * qubits // 2
    # In gates. A move takes longer to find among many qubits.
    size = min(int(problem.lengths.sum()) + moves * (12 + qubits) // 22 + 2 * qubits, _LARGEST_SIZE)
    waypoint_blocks = min(blocks + pairs, _MOST_BLOCKS_FOR_WAYPOINTS)
    annealed = min(blocks, _MOST_BLOCKS_TO_ANNEAL)
    if effort is Effort.FAST:
        return Budgets(
            embedding=min(1_500 * pairs, 3 * 10**6),
            beam=5_000 * size,
            network_width=4,
            waypoints=2_000 * waypoint_blocks if qubits >= 24 else 0,
            hot_annealing=0,
            cold_annealing=0,
            proof=0,
            demanded_proof=10**8,
        )
    if effort is Effort.NORMAL:
        return Budgets(
            embedding=min(15_000 * pairs, 2 * 10**8),
            beam=15_000 * size,
            network_width=32,
            waypoints=4_000 * waypoint_blocks if qubits >= 10 else 0,
            hot_annealing=45_000 * annealed,
            cold_annealing=0,
            proof=10**5,
            demanded_proof=10**9,
        )
    return Budgets(
        embedding=min(200_000 * pairs, 10**9),
        beam=400_000 * min(size, _LARGEST_SIZE_AT_BEST),
        network_width=256,
        waypoints=150_000 * waypoint_blocks,
        hot_annealing=10**6 * annealed,
        cold_annealing=10**5 * annealed,
        proof=2 * 10**7,
        demanded_proof=10**10,
    )
