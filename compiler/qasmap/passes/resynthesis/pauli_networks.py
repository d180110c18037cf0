"""A whole program as Pauli networks on one region of the chip.

Each block of gates becomes a network. Measurements, barriers and control flow stay between them,
on the qubits where the last network left their own. A Clifford or CX circuit is the case with no
rotations.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Objective
from qasmap.circuit import Circuit, Kind, flow
from qasmap.circuit.circuit import CircuitBuilder
from qasmap.circuit.counts import busy_qubits
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.mapping.mapping import PlacedCircuit
from qasmap.synthesis.pauli_networks.blocks import gather_blocks
from qasmap.synthesis.pauli_networks.network import Network, write_network
from qasmap.synthesis.pauli_networks.placement import candidate_placements
from qasmap.synthesis.pauli_networks.problem import Heuristic, Problem, Solution
from qasmap.synthesis.pauli_networks.regions import Region, candidate_regions, region_around
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit, is_rotations, recover_rotations
from qasmap.synthesis.pauli_networks.search import search
from qasmap.target import Target

MOST_QUBITS = 128
MOST_GATES = 2_000_000
_MOST_CLIFFORD_WORK = 200_000
"""The blocks times the square of the qubits. Each block ends in a Clifford."""
_WORK = {Effort.NORMAL: 250_000_000, Effort.BEST: 2_000_000_000}
_WIDEST_BEAM = {Effort.NORMAL: 512, Effort.BEST: 4096}
_TRIAL_WIDTH, _TRIAL_ROTATIONS = 8, 400
_HOPELESS = 2.5
"""Routing is likely to beat a network of this many times the circuit's CX."""
_FOR_DEPTH = Heuristic(depth=0.6, layer_price=2.0)
_CLIFFORD_EFFORT = {Effort.NORMAL: 10, Effort.BEST: 80}
"""For all blocks together, if none has a rotation."""


class _Block(NamedTuple):
    positions: list[int]
    rotations: PauliCircuit | None
    """None if it has only one-qubit gates."""
    followers: list[int]


class _Start(NamedTuple):
    region: Region
    placement: tuple[int, ...]
    moves_per_rotation: float


def synthesize_pauli_networks(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> PlacedCircuit | None:
    """None if the circuit is past the budget, or if a short trial gives no hope."""
    is_wide = (circuit.widths > 1) & circuit.where(lambda each: each.gate.kind is Kind.UNITARY)
    qubits = np.unique(circuit.qubits[is_wide.repeat(circuit.widths)]).tolist()
    size, cx = unrolled_size(circuit)
    if not 1 < len(qubits) <= MOST_QUBITS or size > MOST_GATES or flow.is_pinned(circuit).any():
        return None
    if (is_wide & ~circuit.where(is_rotations)).any():
        return None
    regions = _regions(qubits, target, options.layout)
    if not regions:
        return None
    if options.layout is not None:
        # A spare qubit of the chip gets a number past the circuit's.
        logical = {physical: qubit for qubit, physical in enumerate(options.layout)}
        qubits = [logical.get(each, circuit.qubit_count + each) for each in regions[0].qubits]
    synthesis = _Synthesis(circuit, qubits, options, cancellation)
    start = synthesis.choose_start(regions, cx) if synthesis.find_blocks() else None
    return start and synthesis.write(start, target)


def _regions(qubits: list[int], target: Target, layout: Sequence[int] | None) -> list[Region]:
    graph = target.graph
    chip = tuple(tuple(each.tolist()) for each in np.split(graph.neighbors, graph.starts[1:-1]))
    if layout is None:
        return candidate_regions(chip, graph.distances, len(qubits))
    region = region_around(chip, graph.distances, [layout[each] for each in qubits])
    return [region] if region and len(region.qubits) <= min(3 * len(qubits), MOST_QUBITS) else []


class _Synthesis:
    """The networks act on `members`, and number them by their places in that list."""

    def __init__(
        self, circuit: Circuit, members: list[int], options: MapOptions, cancellation: Cancellation
    ) -> None:
        self._circuit, self._operations, self._members = circuit, list(circuit), members
        self._options, self._cancellation = options, cancellation
        self._heuristic = _FOR_DEPTH if options.objective is Objective.DEPTH else Heuristic()
        self._layer_price = 20.0 if options.objective is Objective.DEPTH else 2.0
        """In a block with no rotations."""
        self._blocks: list[_Block] = []
        self._rotation_count = 0
        has_exit = circuit.where(lambda each: each.gate is flow.END).any()
        self._may_permute = (flow.depths(circuit) == 0) & (not (has_exit or options.restore_layout))

    def find_blocks(self) -> bool:
        """False if they are too many."""
        numbers = {qubit: number for number, qubit in enumerate(self._members)}
        is_plain = self._circuit.where(is_rotations).tolist()
        belongs = [
            plain and bool(qubits) and qubits[0] in numbers
            for plain, (_, qubits, _) in zip(is_plain, self._operations, strict=True)
        ]
        room = _MOST_CLIFFORD_WORK
        for positions, followers in gather_blocks(self._operations, belongs):
            operations = [self._operations[each] for each in positions]
            rotations = None
            if any(len(qubits) > 1 for _, qubits, _ in operations):
                room -= len(numbers) ** 2
                rotations = recover_rotations(operations, numbers) if room >= 0 else None
                if rotations is None:
                    return False
                self._rotation_count += len(rotations.rotations)
            self._blocks.append(_Block(positions, rotations, followers))
        return True

    def choose_start(self, regions: list[Region], cx: int) -> _Start | None:
        """Try each region and placement with a narrow beam, on the longest block's beginning."""
        if not self._rotation_count:
            return self._choose_clifford_start(regions)
        blocks = (each.rotations for each in self._blocks if each.rotations)
        block = max(blocks, key=lambda each: len(each.rotations))
        count = min(len(block.rotations), _TRIAL_ROTATIONS)
        most_moves = int(_HOPELESS * cx * count / self._rotation_count)
        best: tuple[float, _Start] | None = None
        for region in regions:
            placements = [tuple(range(block.width))]
            if self._options.layout is None:
                placements = candidate_placements(block.strings, region, self._options.seed)
            for placement in placements:
                problem = Problem.of(block, region, placement, True).beginning(count)
                found = search(
                    problem, self._heuristic, _TRIAL_WIDTH, most_moves, self._cancellation
                )
                if found and (best is None or found.price < best[0]):
                    best = found.price, _Start(region, placement, len(found.moves) / count)
                    most_moves = min(most_moves, len(found.moves) * 5 // 4)
        return best and best[1]

    def _choose_clifford_start(self, regions: list[Region]) -> _Start:
        """Try each region and placement on the longest block, with little effort."""
        blocks = (each for each in self._blocks if each.rotations)
        positions, block, _ = max(blocks, key=lambda each: len(each.positions))
        assert block is not None
        if self._options.layout is not None:
            return _Start(regions[0], tuple(range(block.width)), 0)
        starts = [
            _Start(region, placement, 0)
            for region in regions
            for placement in candidate_placements(block.outputs, region, self._options.seed)
        ]
        may_permute, effort = bool(self._may_permute[positions[0]]), 2 / len(starts)

        def price(start: _Start) -> float:
            problem = Problem.of(block, start.region, start.placement, may_permute)
            network = self._write_clifford(block, start.placement, problem, effort)
            return network.price(self._layer_price)

        return min(starts, key=price)

    def _write_clifford(
        self, block: PauliCircuit, placement: Sequence[int], problem: Problem, effort: float
    ) -> Network:
        nothing = Solution(0, ())
        return write_network(
            block, placement, problem, nothing, self._layer_price, effort, self._cancellation
        )

    def write(self, start: _Start, target: Target) -> PlacedCircuit | None:
        region, placement, moves_per_rotation = start
        effort = Effort.BEST if self._options.effort is Effort.BEST else Effort.NORMAL
        moves = max(1.0, moves_per_rotation * self._rotation_count)
        width = min(int(_WORK[effort] / moves / region.work_per_move), _WIDEST_BEAM[effort])
        if not width:
            return None
        layout = self._initial_layout(start, target)
        initial_layout = tuple(layout)
        builder, sources = CircuitBuilder(), list[int]()
        for positions, block, followers in self._blocks:
            if block:
                problem = Problem.of(
                    block, region, placement, bool(self._may_permute[positions[0]])
                )
                share = 1 / len(self._blocks)
                if block.rotations:
                    found = search(
                        problem, self._heuristic, width, 4 * int(moves), self._cancellation
                    )
                    if found is None:
                        return None
                    depth_weight = self._heuristic.layer_price
                    network, placement = write_network(
                        block, placement, problem, found, depth_weight, share, self._cancellation
                    )
                else:
                    share *= 1 if self._rotation_count else _CLIFFORD_EFFORT[effort]
                    clifford = self._write_clifford(block, placement, problem, share)
                    network, placement = clifford.spread(len(positions))
                for call, nodes, source in network:
                    sources.append(positions[source])
                    qubits = [region.qubits[node] for node in nodes]
                    builder.append(call, qubits, self._operations[sources[-1]].span)
                self._move(layout, region, placement)
            for position in followers if block else positions + followers:
                call, logical, span = self._operations[position]
                builder.append(call, [layout[qubit] for qubit in logical], span)
                sources.append(position)
        placed = replace(builder.build(), sources=np.array(sources, np.int32))
        return PlacedCircuit(placed, initial_layout, tuple(layout))

    def _initial_layout(self, start: _Start, target: Target) -> list[int]:
        """Qubits outside the networks take what is left, and idle ones the dead qubits."""
        if self._options.layout is not None:
            return list(self._options.layout)
        layout = [0] * self._circuit.qubit_count
        self._move(layout, start.region, start.placement)
        busy = set(busy_qubits(self._circuit).tolist())
        others = sorted(set(range(len(layout))) - set(self._members), key=lambda q: q not in busy)
        vacant = set(range(target.graph.size)) - set(start.region.qubits)
        places = sorted(vacant, key=target.device.dead_qubits.__contains__)
        for qubit, physical in zip(others, places, strict=False):
            layout[qubit] = physical
        return layout

    def _move(self, layout: list[int], region: Region, placement: Sequence[int]) -> None:
        for physical, number in zip(region.qubits, placement, strict=True):
            if self._members[number] < len(layout):
                layout[self._members[number]] = physical
