"""The cost of giving each logical qubit a site on the chip.

With qubit i on site j and qubit k on site l, the paper's equation 14 charges

    -ln(p_jl) · g_ik · d_jl³   for each pair of qubits, and   -ln(p_j) · g_i   for each qubit,

where g counts gates, d is the distance, and p is the chance that one such gate works.
"""

from dataclasses import dataclass

import numpy as np

from qasmap.base.arrays import Floats, FloatTable, Ints, IntTable
from qasmap.circuit import Circuit, Kind
from qasmap.circuit.counts import busy_qubits
from qasmap.mapping.components import device_components
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE
from qasmap.target.weighted_paths import weighted_paths
from qasmap.target.width import check_width

EXPONENT = 3
_HOP = 1000.0
"""More than any sum of errors, so that the cheapest path is one of the shortest."""


@dataclass(frozen=True, eq=False)
class Allocation:
    """A sample is a row with the index into `sites` for each of `qubits`."""

    circuit_qubits: int
    device_qubits: int
    qubits: Ints
    """The logical qubits that anything acts on."""
    sites: Ints
    pairs: IntTable
    """Indexes into `qubits`, each pair once."""
    pair_gates: Floats
    qubit_gates: Floats
    pair_costs: FloatTable
    """Of one gate, for every two sites."""
    site_costs: Floats
    distances: IntTable

    def energies(self, samples: IntTable) -> Floats:
        return (
            self._over_pairs(self.pair_costs, samples) + self.site_costs[samples] @ self.qubit_gates
        )

    def naive_swaps(self, samples: IntTable) -> Floats:
        """The swaps of each sample, if each gate swapped its qubits together and then back."""
        return self._over_pairs(2 * (self.distances.astype(np.float64) - 1), samples)

    def rank_samples(self, samples: IntTable) -> IntTable:
        """The distinct samples in the paper's order: by naive swaps, and then by energy."""
        samples = np.unique(samples, axis=0)
        return samples[np.lexsort([self.energies(samples), self.naive_swaps(samples)])]

    def layout(self, sample: Ints) -> tuple[int, ...]:
        """A sample as a layout of the whole circuit, with idle qubits on what is left."""
        layout = np.full(self.circuit_qubits, -1)
        layout[self.qubits] = self.sites[sample]
        vacant = np.setdiff1d(np.arange(self.device_qubits), layout)
        layout[layout < 0] = vacant[: self.circuit_qubits - len(self.qubits)]
        return tuple(layout.tolist())

    def _over_pairs(self, table: FloatTable, samples: IntTable) -> Floats:
        first, second = self.pairs.T
        return np.array([table[each[first], each[second]] @ self.pair_gates for each in samples])


def allocation_of(circuit: Circuit, target: Target, exponent: float = EXPONENT) -> Allocation:
    """The model for a circuit that has no gate on more than two qubits."""
    device, graph = target.device, target.graph
    check_width(circuit, device)
    qubits = busy_qubits(circuit)
    sites = device_components(graph)[0]
    if len(sites) < max(2, len(qubits)):
        sites = np.setdiff1d(np.arange(device.qubits), list(device.dead_qubits)).astype(np.int32)

    indexes = np.sort(qubits.searchsorted(circuit.two_qubit_gates()[1])).astype(np.int32)
    pairs, pair_gates = np.unique(indexes, axis=0, return_counts=True)
    is_single = circuit.where(lambda each: each.gate.kind is Kind.UNITARY) & (circuit.widths == 1)
    singles = np.bincount(circuit.qubits[circuit.starts[:-1][is_single]], None, circuit.qubit_count)

    distances = graph.distances[np.ix_(sites, sites)]
    costs = distances.astype(np.float64) ** exponent
    # Without a calibration, the paper leaves the chance of success out.
    if device.is_calibrated:
        costs *= _gate_log_infidelities(target)[np.ix_(sites, sites)]
    is_apart = distances == UNREACHABLE
    costs[is_apart] = (1 + pair_gates.sum()) * (1 + costs[~is_apart].max(initial=0))
    return Allocation(
        circuit.qubit_count,
        device.qubits,
        qubits,
        sites,
        pairs,
        pair_gates.astype(np.float64),
        singles[qubits].astype(np.float64),
        costs,
        target.log_infidelities.pulses[sites],
        distances,
    )


def _gate_log_infidelities(target: Target) -> FloatTable:
    """The error of a gate between every two qubits, with the swaps there and back."""
    graph, couplers = target.graph, target.log_infidelities.couplers
    paths = weighted_paths(graph, couplers + _HOP)
    lengths = np.maximum(paths.lengths - _HOP * graph.distances, 0)
    first = np.where(paths.next_hops < 0, 0, couplers[np.arange(graph.size), paths.next_hops])
    at_gate = np.maximum(first, first.T)
    totals = 2 * target.swap_cost * (lengths - at_gate) + at_gate
    return np.minimum(totals, totals.T)
