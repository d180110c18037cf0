"""An initial layout from the whole interaction graph, by simulated annealing.

A router that places each qubit when it is first needed cannot see a lattice's shape, and paints
itself into corners. Here every pair of qubits pulls at once, the early pairs hardest.
"""

import cython
import numpy as np

from qasmap.base.arrays import Floats as FloatArray
from qasmap.base.arrays import Ints as IntArray
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import BlockKind, RoutingProblem, inverse_layout

if not cython.compiled:
    from qasmap.base.arrays import Floats, Ints, IntTable
    from qasmap.mapping.random_generator import RandomGenerator
else:
    from cython.cimports.qasmap.base.arrays import Floats, Ints, IntTable
    from cython.cimports.qasmap.mapping.random_generator import RandomGenerator

_STAGES = 64
_FIRST_TEMPERATURE = 60.0
_COOLING = 0.92
# Long distances cost more than in proportion, which pulls the folds out of a lattice.
_CURVATURE = 0.3


def annealed_layout(
    problem: RoutingProblem, decay: float, steps: int, seed: int, cancellation: Cancellation
) -> IntArray:
    """Anneal a layout. A block weighs `decay` times the one before it on its qubits."""
    annealer = _Annealer(problem, decay, seed)
    temperature = _FIRST_TEMPERATURE
    for _ in range(_STAGES):
        cancellation.check()
        annealer.run(steps // _STAGES, temperature)
        temperature *= _COOLING
    return np.asarray(annealer.to_physical)


def _attractions(problem: RoutingProblem, decay: float) -> tuple[IntArray, IntArray, FloatArray]:
    """Starts, partners and weights: qubit q is pulled by those from `starts[q]` to the next."""
    queues, qubits = problem.queues, problem.qubits
    ranks = (queues.slots - queues.starts[problem.pairs]).max(axis=1)
    ranks = ranks[problem.kinds != BlockKind.LINK.value]
    urgencies = np.full(len(problem.pairs), decay).cumprod()[ranks - ranks.min()]
    arcs = np.concatenate([problem.gate_pairs, np.fliplr(problem.gate_pairs)]).astype(np.int64)
    keys, owners = np.unique(arcs[:, 0] * qubits + arcs[:, 1], return_inverse=True)
    weights = np.bincount(owners, np.tile(urgencies, 2))
    starts = np.searchsorted(keys, np.arange(qubits + 1) * qubits)
    # The temperatures suit a total weight of four to a qubit.
    return (
        starts.astype(np.int32),
        (keys % qubits).astype(np.int32),
        weights * 4 * qubits / weights.sum(),
    )


@cython.final
@cython.cclass
class _Annealer:
    arc_starts: Ints
    neighbors: Ints
    distances: IntTable
    costs: Floats
    starts: Ints
    partners: Ints
    weights: Floats
    random: RandomGenerator
    to_logical: Ints
    to_physical = cython.declare(Ints, visibility="readonly")

    def __init__(self, problem: RoutingProblem, decay: float, seed: int) -> None:
        graph, qubits = problem.graph, problem.qubits
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.distances, self.random = graph.distances, RandomGenerator(seed)
        lengths = np.arange(graph.size, dtype=np.float64)
        self.costs = lengths * (1 + _CURVATURE * lengths)
        self.starts, self.partners, self.weights = _attractions(problem, decay)
        layout = np.arange(qubits, dtype=np.int32) if problem.homes is None else problem.homes
        self.to_physical, self.to_logical = layout.copy(), inverse_layout(layout, graph.size)

    def run(self, steps: cython.int, temperature: cython.double) -> None:
        with cython.nogil:
            while steps:
                steps -= 1
                self._step(temperature)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _step(self, temperature: cython.double) -> cython.void:
        """Offer some qubit a place near its own or near a partner's, and so in its component."""
        qubit: cython.int = self.random.below(len(self.to_physical))
        if self.starts[qubit] == self.starts[qubit + 1]:
            return
        here: cython.int = self.to_physical[qubit]
        there: cython.int = here
        if self.random.below(2):
            there = self.to_physical[
                self.partners[self._between(self.starts[qubit], self.starts[qubit + 1])]
            ]
        hops: cython.int = 1 + self.random.below(2)
        while hops:
            hops -= 1
            there = self.neighbors[
                self._between(self.arc_starts[there], self.arc_starts[there + 1])
            ]
        other: cython.int = self.to_logical[there]
        change: cython.double = self._change(qubit, here, there) + self._change(other, there, here)
        if change <= temperature * self.random.below(1024) / 512:
            self.to_logical[here], self.to_logical[there] = other, qubit
            self.to_physical[qubit] = there
            if other >= 0:
                self.to_physical[other] = here

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _between(self, low: cython.int, high: cython.int) -> cython.int:
        return low + self.random.below(high - low)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _change(self, qubit: cython.int, here: cython.int, there: cython.int) -> cython.double:
        if qubit < 0:
            return 0
        change: cython.double = 0
        link: cython.int
        for link in range(self.starts[qubit], self.starts[qubit + 1]):
            physical: cython.int = self.to_physical[self.partners[link]]
            if physical != there:
                after: cython.double = self.costs[self.distances[there, physical]]
                change += self.weights[link] * (after - self.costs[self.distances[here, physical]])
        return change
