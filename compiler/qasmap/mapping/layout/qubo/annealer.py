"""Simulated annealing among the states that keep the QUBO's constraints.

A step moves a qubit to a vacant site or exchanges two. Flipping one variable at a time would have
to climb over a penalty for each such step.
"""

import cython
import numpy as np

from qasmap.base.arrays import IntTable as IntArray
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.layout.qubo.allocation import Allocation

if not cython.compiled:
    from qasmap.base.arrays import Floats, Ints
    from qasmap.mapping.random_generator import RandomGenerator

_NEAREST = 8
_TOLERANCES = -np.log((np.arange(1024) + 0.5) / 1024)


def anneal(
    allocation: Allocation, reads: int, sweeps: int, seed: int, cancellation: Cancellation
) -> IntArray:
    """A sample for each read. In a sweep, every qubit is offered one move."""
    samples = np.empty((reads, len(allocation.qubits)), np.int32)
    if len(allocation.qubits):
        annealer = _Annealer(allocation, seed)
        temperatures = np.geomspace(*_temperature_range(allocation), sweeps)
        for sample in samples:
            cancellation.check()
            annealer.run(sample, temperatures)
    return samples


def _temperature_range(allocation: Allocation) -> tuple[float, float]:
    """From where a typical pair can drift some way apart, to where a coupler's error matters."""
    costs, distances = allocation.pair_costs, allocation.distances
    if not len(allocation.pairs) or not (distances == 1).any():
        spread = float(np.ptp(allocation.site_costs)) + 1e-12
        return spread, spread / 1000
    reach = max(2.0, np.sqrt(len(allocation.qubits)) * 0.7)
    gates = float(np.mean(allocation.pair_gates))
    near = float(np.median(costs[distances == 1])) + 1e-12
    far = float(np.quantile(costs[(distances > 0) & (distances <= reach)], 0.75))
    return gates * max(far, near), gates * near / 10


class _Annealer:
    """Qubit q has gates with `partners[starts[q] : starts[q + 1]]`."""

    def __init__(self, allocation: Allocation, seed: int) -> None:
        arcs = np.concatenate([allocation.pairs, np.fliplr(allocation.pairs)])
        order = arcs[:, 0].argsort(kind="stable")
        qubits = np.arange(len(allocation.qubits) + 1)
        self.starts = arcs[order, 0].searchsorted(qubits).astype(np.int32)
        self.partners, self.weights = arcs[order, 1], np.tile(allocation.pair_gates, 2)[order]
        self.qubit_gates = allocation.qubit_gates
        self.pair_costs, self.site_costs = allocation.pair_costs, allocation.site_costs
        self.nearest = allocation.distances.argsort(kind="stable")[:, :_NEAREST].astype(np.int32)
        self.tolerances, self.random = _TOLERANCES, RandomGenerator(seed)
        self.to_logical = np.empty(len(allocation.sites), np.int32)

    def run(self, to_physical: Ints, temperatures: Floats) -> None:
        self.to_physical = to_physical
        sweep: cython.int
        qubit: cython.int
        with cython.nogil:
            self._scatter()
            for sweep in range(temperatures.shape[0]):
                for qubit in range(to_physical.shape[0]):
                    self._step(qubit, temperatures[sweep])

    def _scatter(self) -> None:
        self.to_logical[:] = -1
        qubit: cython.int
        for qubit in range(self.to_physical.shape[0]):
            site: cython.int = self.random.below(self.to_logical.shape[0])
            while self.to_logical[site] >= 0:
                site = self.random.below(self.to_logical.shape[0])
            self.to_physical[qubit], self.to_logical[site] = site, qubit

    def _proposal(self, qubit: cython.int) -> cython.int:
        """Mostly a site near a partner's or near its own, and now and then any."""
        degree: cython.int = self.starts[qubit + 1] - self.starts[qubit]
        kind: cython.int = self.random.below(8)
        if kind == 0 or degree == 0:
            return self.random.below(self.to_logical.shape[0])
        if kind > 3:
            qubit = self.partners[self.starts[qubit] + self.random.below(degree)]
        return self.nearest[self.to_physical[qubit], self.random.below(self.nearest.shape[1])]

    def _step(self, qubit: cython.int, temperature: cython.double) -> None:
        here: cython.int = self.to_physical[qubit]
        there: cython.int = self._proposal(qubit)
        other: cython.int = self.to_logical[there]
        rise: cython.double = self._rise(qubit, here, there)
        if other >= 0:
            rise += self._rise(other, there, here)
        if rise <= temperature * self.tolerances[self.random.below(1024)]:
            self.to_logical[here], self.to_logical[there] = other, qubit
            if other >= 0:
                self.to_physical[other] = here
            self.to_physical[qubit] = there

    def _rise(self, qubit: cython.int, start: cython.int, end: cython.int) -> cython.double:
        """The change in energy if the qubit moves. A partner at `end` trades sites at no cost."""
        rise: cython.double = self.qubit_gates[qubit] * (
            self.site_costs[end] - self.site_costs[start]
        )
        link: cython.int
        for link in range(self.starts[qubit], self.starts[qubit + 1]):
            site: cython.int = self.to_physical[self.partners[link]]
            if site != end:
                rise += self.weights[link] * (
                    self.pair_costs[end, site] - self.pair_costs[start, site]
                )
        return rise
