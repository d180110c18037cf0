"""Moving a finished circuit to the region of the chip where its error is least."""

from dataclasses import replace
from functools import partial

import numpy as np

from qasmap.base.arrays import Floats, Ints
from qasmap.base.options import Effort
from qasmap.circuit import Circuit
from qasmap.mapping.layout.matching import cheapest_match
from qasmap.mapping.mapping import Mapping, PlacedCircuit
from qasmap.target import Target
from qasmap.target.infidelity import GateCounts, gate_counts

_BUDGETS = {Effort.FAST: 10**6, Effort.NORMAL: 10**7, Effort.BEST: 10**8}
_LARGEST_ISLAND = 500
_MOST_BOUND_WORK = 200_000_000


def relocate_mapping(
    mapping: Mapping, routed: Circuit, finished: Circuit, target: Target, effort: Effort
) -> Mapping:
    """The mapping in its best region. `routed` is it applied, and `finished` the final gates."""
    permutation = _relocation(routed, finished, target, effort)
    if permutation is None:
        return mapping
    steps = mapping.steps.copy()
    steps[:, 2:] = np.where(steps[:, 2:] < 0, -1, permutation[steps[:, 2:]])
    initial, final = _moved_layouts(mapping, permutation)
    return replace(mapping, initial_layout=initial, steps=steps, final_layout=final)


def relocate_network(placed: PlacedCircuit, target: Target, effort: Effort) -> PlacedCircuit:
    """The same for a circuit that was synthesized on the couplers."""
    permutation = _relocation(placed.circuit, placed.circuit, target, effort)
    if permutation is None:
        return placed
    circuit = replace(placed.circuit, qubits=permutation[placed.circuit.qubits])
    initial, final = _moved_layouts(placed, permutation)
    return placed._replace(circuit=circuit, initial_layout=initial, final_layout=final)


def _moved_layouts(result: Mapping | PlacedCircuit, permutation: Ints) -> list[tuple[int, ...]]:
    layouts = result.initial_layout, result.final_layout
    return [tuple(permutation[list(layout)].tolist()) for layout in layouts]


def _relocation(routed: Circuit, finished: Circuit, target: Target, effort: Effort) -> Ints | None:
    """Where each physical qubit should go. None if all should stay."""
    count = partial(
        gate_counts, device=target.device, basis=target.gate_names, durations=target.durations
    )
    counts, pairs = count(finished), routed.two_qubit_gates()[1]
    # Gates that cancel in the end must still be on couplers.
    counts = replace(
        counts,
        pairs=np.concatenate([counts.pairs, pairs]),
        entanglers=np.concatenate([counts.entanglers, np.zeros(len(pairs))]),
    )
    permutation = best_permutation(counts, target, _BUDGETS[effort])
    # The matching can only estimate what slow couplers do to the schedule.
    if target.durations:
        moved = count(replace(finished, qubits=permutation[finished.qubits]))
        if target.log_infidelities.total(moved) > target.log_infidelities.total(counts):
            return None
    return permutation


def best_permutation(counts: GateCounts, target: Target, budget: int) -> Ints:
    """A permutation of the physical qubits that keeps every pair of `counts` on a coupler."""
    graph, dead = target.graph, target.device.dead_qubits
    search = _RegionSearch(counts, target, budget)
    permutation = np.full(graph.size, -1, np.int32)
    for island in search.islands:
        permutation[island] = island
    # The busiest island may choose first, if the others then still find room.
    fresh = np.full(graph.size, -1, np.int32)
    if len(search.islands) > 1 and all(search.settle(island, fresh) for island in search.islands):
        permutation = min(permutation, fresh, key=search.total_cost)
    for island in search.islands:
        search.settle(island, permutation)
    # Qubits without gates may yet be reset, so they take the dead physical qubits last.
    unused = np.flatnonzero(permutation < 0)
    vacant = np.setdiff1d(np.arange(graph.size), permutation)
    permutation[sorted(unused, key=dead.__contains__)] = sorted(vacant, key=dead.__contains__)
    return permutation


class _RegionSearch:
    """Moves islands: sets of qubits that the circuit's couplers join."""

    def __init__(self, counts: GateCounts, target: Target, budget: int) -> None:
        self.counts = counts
        self.graph = graph = target.graph
        self.errors, self.dead = target.log_infidelities, target.device.dead_qubits
        self.couplers = self.errors.couplers + target.waiting_errors(counts)
        self.qubit_counts = np.column_stack([counts.pulses, counts.readouts, counts.idle_times])
        self.qubit_errors = np.array([self.errors.pulses, self.errors.readouts, self.errors.idling])
        keys = np.sort(counts.pairs).astype(np.int64) @ [graph.size, 1]
        couplers, owners = np.unique(keys, return_inverse=True)
        # A coupler that runs nothing in the end must still be there.
        uses = np.bincount(owners, counts.entanglers) + 1e-9
        self.uses: dict[int, dict[int, float]] = {
            qubit: {} for qubit in np.flatnonzero(counts.pulses + counts.readouts).tolist()
        }
        for coupler, count in zip(couplers.tolist(), uses.tolist(), strict=True):
            a, b = divmod(coupler, graph.size)
            self.uses.setdefault(a, {})[b] = self.uses.setdefault(b, {})[a] = count
        self.islands = self._find_islands()
        self.budget = budget // max(1, sum(len(island) > 1 for island in self.islands))

    def _find_islands(self) -> list[list[int]]:
        """The islands, busiest first. Within one, each qubit is coupled to an earlier one."""

        def load(qubit: int) -> float:
            return sum(self.uses[qubit].values()) + self.counts.readouts[qubit] / 2

        islands: list[list[int]] = []
        seen: set[int] = set()
        for root in sorted(self.uses, key=load, reverse=True):
            island, stack = [], [root]
            while stack:
                if (qubit := stack.pop()) not in seen:
                    seen.add(qubit)
                    island.append(qubit)
                    stack += sorted(self.uses[qubit], key=self.uses[qubit].__getitem__)
            islands += [island] if island else []
        return sorted(islands, key=lambda island: sum(map(load, island)), reverse=True)

    def total_cost(self, permutation: Ints) -> float:
        return sum(self.cost(island, permutation) for island in self.islands)

    def cost(self, island: list[int], permutation: Ints) -> float:
        couplers = self.couplers
        twice = sum(
            n * couplers[permutation[a], permutation[b]]
            for a in island
            for b, n in self.uses[a].items()
        )
        return float(twice / 2 + self._qubit_costs(island, permutation[island]).trace())

    def settle(self, island: list[int], permutation: Ints) -> bool:
        """Move an island to better vacant qubits, if there are any. False if it has none."""
        is_placed = bool(permutation[island[0]] >= 0)
        bound_work = len(island) * int((np.diff(self.graph.starts).astype(np.int64) ** 2).sum())
        if len(island) > _LARGEST_ISLAND or bound_work > _MOST_BOUND_WORK:
            return is_placed
        costs = self._qubit_costs(island, slice(None))
        others = np.delete(permutation, island)
        costs[:, [*others[others >= 0].tolist(), *self.dead]] = np.inf
        ceiling = self.cost(island, permutation) if is_placed else np.inf
        match = self._match(island, costs, ceiling)
        if match is not None:
            permutation[island] = match
        return is_placed or match is not None

    def _match(self, island: list[int], costs: Floats, ceiling: float) -> Ints | None:
        if len(island) == 1:
            return costs.argmin(axis=1).astype(np.int32) if costs.min() < ceiling else None
        uses = np.zeros((len(island), len(island)))
        nodes = {qubit: node for node, qubit in enumerate(island)}
        for qubit in island:
            for other, count in self.uses[qubit].items():
                uses[nodes[qubit], nodes[other]] = count
        return cheapest_match(self.graph, self.couplers, uses, costs, ceiling, self.budget)

    def _qubit_costs(self, island: list[int], physical: Ints | slice) -> Floats:
        """The pulse, readout and idle error of each of the island's qubits on each physical one."""
        costs: Floats = self.qubit_counts[island] @ self.qubit_errors[:, physical]
        return costs
